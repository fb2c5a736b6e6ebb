"""Step 2: the logs received, and what is wrong with them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.workbook.answers import added
from contestlib.workbook.controls import action, folder_button, look, upload
from contestlib.workbook.files import file_form, gravest_first
from contestlib.workbook.markup import Tag, heading, hint, pane, panes, row, tag
from contestlib.workbook.outcomes import Answer, Download
from contestlib.workbook.paper_log import PaperLog
from contestlib.workbook.screen import Badge, Screen
from contestlib.workbook.state import Desk
from contestlib.workbook.table import Table


class Logs(Screen):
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
        return Badge("✓", "good") if self.desk.stations else Badge("0", "warning", _("No logs yet"))

    def _received(self) -> pd.DataFrame:
        """The logs, after the files that could not be read as logs."""
        logs, findings = self.contest.logs, self.contest.findings
        other = findings[~findings["file"].isin([*logs["file"], ""]) & (findings["severity"] != "info")]
        unread = (
            other.groupby("file").size().reset_index(name="problems").assign(station="", note=_("not read"))
        )
        files = pd.concat([unread, logs]).astype({"lines": "Int64"}) if len(unread) else logs
        problems = files["problems"].astype("Int64")
        return (
            files.assign(problems=problems.where(problems > 0))
            .set_index("file", drop=False)
            .rename_axis(None)
        )

    def draw(self) -> Tag:
        files = self._received()
        buttons = row(
            upload(_("Add logs"), self._add, "primary", multiple=True),
            look(_("Type in a paper log"), partial(self.desk.kept, PaperLog)),
            action(_("Read the folder again"), self._reload),
        )
        table = self._files.draw(
            files,
            "station file lines received note problems",
            title=heading(
                _("Files: {count}", count=len(files)),
                tag("small", _("findings: {count}", count=len(self.contest.findings))),
            ),
            pick=self._choose,
            chosen=self.chosen,
            empty=_("Drop the logs here: many files at once, an archive, or saved letters."),
        )
        return panes(
            pane(buttons, table),
            self._of_file(self.chosen or "") if self.chosen in files.index else self._of_all(),
        )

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
        findings, missing = self.contest.findings, self.contest.missing_logs
        tabs = self.form.tabs(
            "tab",
            {
                "findings": _("Findings on the logs") + f" ({len(findings)})",
                "missing": _("Sent no log") + f" ({len(missing)})",
                "papers": _("Letters and forms"),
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
        listeners = self.contest.regulation.listeners
        contest, out = self.contest, (self.contest.folder or Path()) / "out"
        return [
            heading(_("Letters to entrants")),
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
                    ["⬇ ", _("blank-log.xlsx")],
                    lambda: Download(_("blank-log.xlsx"), self.contest.blank_sheet()),
                ),
                listeners and look(["⬇ ", _("listener-log.xlsx")], self._listeners_sheet),
            ),
        ]

    def _write(self, write: Callable[[], list[Path]]) -> str:
        if not (letters := write()):
            return _("There is nobody to write to.")
        return _(
            "Drafts written: {count}. They are in {folder}", count=len(letters), folder=letters[0].parent
        )

    def _list(self) -> Download:
        path = self.contest.export_log_list()
        return Download(path.name, path.read_bytes())

    def _listeners_sheet(self) -> Download:
        return Download(_("listener-log.xlsx"), self.contest.blank_sheet(listener=True))

    def _choose(self, file: str | None) -> None:
        self.chosen = file
        self.form.clear("reason", "clause", "call", "findings")

    def _reload(self) -> str:
        self.contest.reload()
        return _("The folder is read. Entries now: {entries}.", entries=len(self.contest.entries))

    def _add(self, files: dict[str, bytes]) -> Answer:
        if folders := [Path(name).name for name in files if name.endswith("/")]:
            raise ContestError(
                _(
                    "{name} is a folder. Open it and add its files, or pack it into an archive.",
                    name=folders[0],
                )
            )
        self._choose(None)
        return added(self.contest, partial(self.contest.add_logs, files), self.desk.judge)
