"""Step 2: the logs received, what is wrong with them, and a paper log typed in."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.regulation import Regulation
from contestlib.workbook.steps.entrants_step import OPERATORS_HINT, categories
from contestlib.workbook.steps.mailbox_screen import MailboxScreen
from contestlib.workbook.steps.recording_tab import with_audio_told
from contestlib.workbook.toolkit.answers import Answer, Download, Question, added
from contestlib.workbook.toolkit.markup import (
    Tag,
    action,
    folder_button,
    heading,
    hint,
    look,
    notice,
    pane,
    panes,
    row,
    tag,
    upload,
)
from contestlib.workbook.toolkit.screen import Badge, Desk, Screen
from contestlib.workbook.toolkit.table import Table


def example(regulation: Regulation, local_time: bool) -> dict[str, str]:
    """Return the words of a paper line that this regulation takes, under their names."""
    period, air, fields = regulation.period, regulation.air, regulation.exchange.fields
    start = period.start_utc.astimezone(ZoneInfo(period.timezone if local_time else "UTC"))
    words = {_("time"): f"{start:%H%M}"}
    words |= {_("band"): air.bands[0]} if len(air.bands) > 1 else {}
    words |= {_("mode"): air.modes[0]} if len(air.modes) > 1 else {}
    words[_("call")] = "RA9AAA"
    for side, title in enumerate((Message("sent: {field}"), Message("received: {field}"))):
        values = [field.example(side) for field in fields]
        words[_(title.text, field=", ".join(str(field.title) for field in fields))] = " ".join(values)
    return words


class PaperLog(Screen):
    """A log typed in from paper. The text is kept until it is saved as a log, even if the program is closed."""

    title = Message("A paper log")
    keeps_typing = True

    def draw(self) -> Tag:
        form, regulation = self.form, self.contest.regulation
        timezone = regulation.period.timezone
        clocks = {"local": _("local time") + f" ({timezone})"} if timezone != "UTC" else {}
        header = pane(
            form.text("call", _("Call")),
            form.choice("category", _("Category"), categories(self)),
            form.lines("operators", f"{_('Operators')}. {OPERATORS_HINT}"),
            form.choice("clock", _("The log's time"), clocks | {"utc": "UTC"}, then=lambda: None),
            width="side",
        )
        words = example(regulation, form["clock"] == "local")
        line = " ".join(words.values())
        lines = pane(
            notice(
                _("A line for each QSO, like this:"),
                " ",
                tag("code", tag("b", line)),
                tag("small", " · ".join(words)),
                kind="info",
            ),
            form.lines("qsos", _("QSOs of the log"), rows=13, placeholder=line, data_code=True),
            foot=row(
                action(_("Save the log"), self._save, "primary"),
                hint(_("Write - for what the log leaves out.")),
            ),
        )
        return panes(header, lines)

    def _save(self) -> Answer:
        form = self.form
        form.require("call", _("Call"))
        typed = form["call"], form["qsos"], form["category"], form["operators"], form["clock"] == "local"
        answer = added(self.contest, lambda: [self.contest.add_paper_log(*typed)], partial(_take_out, self))
        answer.after_undo = partial(self._retype, dict(form.typed))
        form.clear("call", "qsos", "operators")
        return answer

    def _retype(self, typed: dict[str, str]) -> None:
        """Bring back the text of a log whose saving was undone, unless the next one is already being typed."""
        if not self.form["qsos"]:
            self.form.typed = typed
            self.remember_typing()


def _take_out(screen: Screen, files: list[str]) -> None:
    screen.contest.withdraw(files, judge=screen.desk.judge)


def gravest_first(findings: pd.DataFrame) -> pd.DataFrame:
    return findings.sort_values(
        "severity", key=lambda column: column.map(["error", "warning", "info"].index), kind="stable"
    )


def file_form(screen: Screen, file: str) -> list[Any]:
    """Return the fields and buttons that rule on a file: a log, or one that could not be read as a log."""
    contest, form = screen.contest, screen.form
    log = next(contest.logs[contest.logs["file"] == file].itertuples(), None)
    stored = _stored(screen, file)

    def give_call() -> Answer:
        form.require("call", _("Call"))
        answer = screen.rule(contest.set_log, file, call=form["call"])
        form.clear("call")
        return answer

    return [
        row(
            heading(file),
            stored and look(_("Download"), lambda: Download(stored.name, stored.read_bytes()), "small"),
        ),
        row(screen.why_fields()),
        log
        and row(
            form.text("call", _("Whose log it is"), log.station), action(_("Give it this call"), give_call)
        ),
        row(
            log
            and log.use != "used"
            and action(_("Use this file"), partial(screen.rule, contest.set_log, file, use=True)),
            log
            and log.use == "used"
            and action(
                _("Refuse the log"), partial(screen.rule, contest.set_log, file, use=False, required=True)
            ),
            stored
            and action(_("Take out a wrong upload"), partial(_ask_to_withdraw, screen, file), "danger"),
        ),
    ]


def _stored(screen: Screen, file: str) -> Path | None:
    """Return the file of `logs/` that holds it: itself, or its archive or letter."""
    folder, inner = (screen.contest.folder or Path()) / "logs", Path(file)
    return next((folder / path for path in (inner, *inner.parents) if (folder / path).is_file()), None)


def _ask_to_withdraw(screen: Screen, file: str) -> Question:
    def withdraw() -> Answer:
        answer = screen.rule(screen.contest.withdraw, file)
        answer.text = _("{file} is taken out of the contest.", file=file)
        return answer

    return Question(
        _("Take {file} out of the contest?", file=file),
        _("Take the file out"),
        withdraw,
        (_("It will not be judged, and the protocol will not mention it. The file is kept."),),
    )


class Logs(Screen):
    """The files at the left, under the ways to add more; at the right the findings on the chosen one, or on all."""

    title = Message("Logs")

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._files = Table(self, "files", searched=partial(self._choose, None))
        self._findings, self._missing = Table(self, "findings"), Table(self, "missing")
        self.chosen: str | None = None

    def badge(self) -> Badge:
        findings = self.contest.findings
        if errors := findings.loc[findings["severity"] == "error", "file"].nunique():
            return Badge(f"⚠ {errors}", "warning", _("Files with errors"))
        if self.desk.kept(PaperLog).form["qsos"]:
            return Badge("⚠", "warning", _("Finish the paper log: it is not saved"))
        return Badge("✓", "good") if self.desk.stations else Badge("0", "warning", _("No logs yet"))

    def _received(self) -> pd.DataFrame:
        """Return the logs, after the files that could not be read as logs."""
        logs, findings = self.contest.logs, self.contest.findings
        other = findings[~findings["file"].isin([*logs["file"], ""]) & (findings["severity"] != "info")]
        unread = (
            other.groupby("file").size().reset_index(name="problems").assign(station="", note=_("not read"))
        )
        files = pd.concat([unread, logs]).astype({"lines": "Int64"}) if len(unread) else logs
        problems = files["problems"].astype("Int64")
        files = files.assign(note=files["note"].where(files["use"] != "used", ""))  # that goes without saying
        return (
            files.assign(problems=problems.where(problems > 0))
            .set_index("file", drop=False)
            .rename_axis(None)
        )

    def draw(self) -> Tag:
        files = self._received()
        ways_to_add = row(
            upload(_("Add logs"), self._add, "primary", multiple=True),
            look(_("Fetch from the mailbox"), partial(self.desk.kept, MailboxScreen)),
            self._paper_log_button(),
        )
        table = self._files.draw(
            files,
            "station file lines received note problems",
            title=heading(
                _("{count} {count:file|files}", count=len(files)),
                tag("small", _("{count} {count:finding|findings}", count=len(self.contest.findings))),
            ),
            pick=self._choose,
            chosen=self.chosen,
            empty=_("Drop the logs here: many files at once, an archive, or saved e-mails."),
        )
        return panes(
            pane(ways_to_add, table),
            self._of_file(self.chosen or "") if self.chosen in files.index else self._of_all(),
        )

    def _paper_log_button(self) -> Tag:
        paper_log = self.desk.kept(PaperLog)
        label = (
            _("Finish the paper log: it is not saved") if paper_log.form["qsos"] else _("Type in a paper log")
        )
        return look(label, lambda: paper_log)

    def _of_file(self, file: str) -> Tag:
        findings = self.contest.findings
        table = self._findings.draw(
            gravest_first(findings[findings["file"] == file]),
            "line severity message",
            title=look(["← ", _("All findings")], partial(self._choose, None), "small", "Escape"),
            empty=_("Nothing is wrong with this file."),
        )
        return pane(table, foot=file_form(self, file))

    def _of_all(self) -> Tag:
        """Return the pane that shows while no file is chosen: all findings, the missing logs, or the papers."""
        findings, missing = self.contest.findings, self.contest.missing_logs
        tabs = self.form.tabs(
            "tab",
            {
                "findings": _("Findings on the logs") + f" ({len(findings)})",
                "missing": _("Sent no log") + f" ({len(missing)})",
                "papers": _("E-mails and forms"),
            },
        )
        if self.form["tab"] == "papers":
            return pane(tabs, self._papers())
        if self.form["tab"] == "missing":
            return pane(tabs, self._missing.draw(missing))
        title = hint(_("The gravest come first. Click a file at the left to rule on it."))
        return pane(
            tabs, self._findings.draw(gravest_first(findings), "file line severity message", title=title)
        )

    def _papers(self) -> list[Any]:
        """Return the buttons for letters, the list of logs received, and the blank forms."""
        listeners = self.contest.regulation.listeners
        contest, out = self.contest, (self.contest.folder or Path()) / "out"
        return [
            heading(_("E-mails to entrants")),
            hint(_("They are written as drafts for your mail program. Nothing is sent.")),
            row(
                action(_("Confirm receipt"), partial(self._write, contest.write_acknowledgements)),
                action(_("Ask for missing logs"), partial(self._write, contest.write_log_requests)),
                (out / "letters").exists() and folder_button(out / "letters"),
            ),
            heading(_("The list of logs received")),
            hint(_("A page to publish before the results. It shows no score and no QSO.")),
            row(look(["⬇ ", _("Download the list")], self._list)),
            heading(_("A form for entrants without a logger")),
            row(
                look(
                    ["⬇ ", _("A blank log")],
                    lambda: Download(_("A blank log") + ".xlsx", self.contest.blank_sheet()),
                ),
                listeners and look(["⬇ ", _("A listener's blank log")], self._listeners_sheet),
            ),
        ]

    def _write(self, write: Callable[[], list[Path]]) -> str:
        if not (letters := write()):
            return _("There is nobody to write to.")
        return _("{count} {count:draft is|drafts are} written. Press “Open the folder”.", count=len(letters))

    def _list(self) -> Download:
        path = self.contest.export_log_list()
        return Download(_("The list of logs received") + path.suffix, path.read_bytes())

    def _listeners_sheet(self) -> Download:
        return Download(_("A listener's blank log") + ".xlsx", self.contest.blank_sheet(listener=True))

    def _choose(self, file: str | None) -> None:
        self.chosen = file
        self.form.clear("reason", "clause", "call", "findings")

    def _add(self, files: dict[str, bytes]) -> Answer:
        if folders := [Path(name).name for name in files if name.endswith("/")]:
            raise ContestError(
                _(
                    "{name} is a folder. Open it and add its files, or pack it into an archive.",
                    name=folders[0],
                )
            )
        self._choose(None)
        answer = added(self.contest, partial(self.contest.add_logs, files), partial(_take_out, self))
        return with_audio_told(self.contest, answer, files)
