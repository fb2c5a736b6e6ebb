"""Step 7: the standings, the check before signing, and the protocol."""

import io
import webbrowser
from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from contestlib.contest.decisions import open_on_medals, shown_questions
from contestlib.core.i18n import Message, _
from contestlib.reports.wording import category_title, stage, subject_name
from contestlib.workbook.launcher.contests import site_address
from contestlib.workbook.steps.crosscheck import Crosscheck
from contestlib.workbook.toolkit.answers import Download, Question
from contestlib.workbook.toolkit.markup import (
    Tag,
    action,
    folder_button,
    heading,
    look,
    notice,
    pane,
    panes,
    row,
    tag,
)
from contestlib.workbook.toolkit.screen import Badge, Desk, Screen
from contestlib.workbook.toolkit.table import Table, records

# The documents that are offered for download: what each is, its file's stem, and its forms.
_AT_HAND = (
    (Message("Protocol"), "protocol", ("pdf", "docx", "xlsx")),
    (Message("The chief judge's report"), "chief-judge-report", ("docx",)),
    (Message("Diplomas"), "diplomas", ("pdf",)),
)


class Standings(Screen):
    """The tables at the left; at the right what is still open, over the protocol's buttons and its files."""

    title = Message("Results")

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._tables = {name: Table(self, name) for name in ("entrants", "teams", "awards", "medals")}
        self._out = (self.contest.folder or Path()) / "out"

    def _exported(self) -> tuple[bool, bool] | None:
        """Return whether the last export is final, and whether it still follows from the folder; None without one."""
        manifest = self.contest._last_draft()
        return (manifest.final, self.contest._still_holds(manifest)) if manifest else None

    def badge(self) -> Badge | None:
        if self._exported() == (True, True):
            return Badge("✓", "good")
        count = len(open_on_medals(self.contest)) if self.desk.stations else 0
        return Badge(f"⚠ {count}", "warning", _("Before signing")) if count else None

    def draw(self) -> Tag:
        titles = {
            "entrants": _("Individual standings"),
            "teams": len(self.contest.teams) > 0 and _("Teams"),
            "awards": _("Awards"),
            "medals": _("Are the medals safe?"),
            "editions": len(self.contest.editions) > 0 and _("Issued"),
        }
        tabs = self.form.tabs("tab", {name: title for name, title in titles.items() if title})
        tab, exported = self.form["tab"], self._exported()
        signing = [self._what_is_open(), exported and self._last_export(*exported)]
        return panes(
            pane(
                tabs, self._editions() if tab == "editions" else self._table(self._tables[tab]), width="wider"
            ),
            pane(signing, foot=self._buttons(), width="side", key=exported),
        )

    def _table(self, table: Table) -> Tag:
        """Return the chosen tab's table."""
        contest, tab = self.contest, self.form["tab"]
        if tab == "teams":
            teams = contest.teams
            titles = {ranking.id: ranking.title for ranking in contest.regulation.tables}
            rankings = {name: titles.get(name) or name or _("Teams") for name in teams["table"].unique()}
            choice = self.form.choice("ranking", "", rankings, then=lambda: None)
            teams = teams[teams["table"] == self.form["ranking"]]
            return table.draw(teams, "place name score members", title=choice)
        if tab == "awards":
            awards = contest.awards
            return table.draw(
                awards.assign(name=awards["team"].map(subject_name)),
                "title category place station name clause",
            )
        if tab == "medals":
            return table.draw(contest.medals, "category place station score margin worst_score safe threats")
        return self._individual_standings(table)

    def _individual_standings(self, table: Table) -> Tag:
        """Return the standings of all categories or of the chosen one. A click on a row opens the card."""
        contest, results = self.contest, self.contest.results
        held = {
            name: category_title(contest.regulation, name) for name in results["category"].unique() if name
        }
        options = {"": _("All categories")} | (held if len(held) > 1 else {})
        choice = self.form.choice("category", "", options, then=lambda: None)
        results = results.assign(
            operators=results["entry"].map(contest.entries.set_index("entry")["operators"]),
            subject=results["subject"].map(subject_name),
            status=results["status"].where(results["status"] != "scored", ""),
        )
        if self.form["category"]:
            results = results[results["category"] == self.form["category"]].assign(category="")
        columns = "category place entry operators subject confirmed_qsos score status"
        return table.draw(
            results, columns, title=choice, pick=lambda at: self.desk.card(results["entry"][at])
        )

    def _open_questions(self) -> list[Any]:
        return [question for question in shown_questions(self.contest) if question.is_open]

    def _what_is_open(self) -> Tag:
        """Return how many questions of the agenda are open, with the way to them."""
        if not (questions := self._open_questions()):
            return notice(_("Nothing stands in the way of signing."))
        said = [_("{count} {count:question is|questions are} open.", count=len(questions))]
        if on_medals := sum(question.moves_medal for question in questions):
            said.append(_("{count} of them can move a medal.", count=on_medals))
        go = look(_("Go to the questions"), partial(self.desk.kept, Crosscheck), "small")
        return notice(tag("p", " ".join(said)), go, kind="warning" if on_medals else "info")

    def _buttons(self) -> Tag:
        return tag(
            "div.row.even",
            action(_("Preliminary protocol"), self._ask_for_preliminary),
            action(_("Final protocol"), self._ask_for_final, "primary"),
        )

    # Getting the results out.

    def _last_export(self, final: bool, holds: bool) -> Any:
        """Return the last protocol's files and its site; or a warning, if the contest has changed since."""
        if not holds:
            return notice(
                _("The contest has changed since the last protocol. Make it again."), kind="warning"
            )
        can_be_published = not (final or self.contest.settings.published)
        return [
            heading(f"✓ {stage(final)}"),
            _downloads(self._out, stage(final).lower(), self._site_preview()),
            can_be_published
            and row(
                self.form.date("published", _("Published on"), f"{date.today():%d.%m.%Y}", timed=False),
                action(_("Mark as published"), self._publish),
            ),
        ]

    def _site_preview(self) -> Tag:
        if address := site_address(self._out.parent):
            return tag("a.button.mute", _("Preview"), href=address, target="_blank", rel="noopener")
        return look(
            _("Preview"), partial(webbrowser.open, (self._out / "site" / "index.html").as_uri()), "small"
        )

    def _editions(self) -> Iterator[Tag]:
        """Yield a card with the files of each edition that was issued, the latest first."""
        for edition in reversed(records(self.contest.editions)):
            day, name = f"{edition.day:%d.%m.%Y}", edition.stage.lower()
            title = _("Edition {number}: {stage}, {day}", number=edition.edition, stage=name, day=day)
            yield notice(
                tag("b", title),
                tag("small", f"contestlib {edition.version}"),
                _downloads(Path(edition.folder), f"{name}, {day}"),
                kind="good" if edition.final else "info",
            )

    def _publish(self) -> str:
        """Mark the last protocol as published. There is no undo, since an edition stays."""
        self.form.require("published", _("Published on"))
        self.contest.configure(published=self.form["published"])
        # An earlier undo of the set-up would take the day away.
        self.desk.undoable.clear()
        return _("The preliminary results are kept as an edition. Changes will be counted from them.")

    # Making a protocol.

    def _ask_for_preliminary(self) -> Question | str:
        export = partial(self._export, final=False)
        if self.contest.editions["final"].any():
            text = _("A final protocol has been issued. Make a preliminary one?")
            details = (_("The final protocol stays among the editions."),)
            return Question(text, _("Preliminary protocol"), export, details)
        return export()

    def _ask_for_final(self) -> Question | str:
        """Ask before a protocol that corrects an issued one; then go on to what else stands in the way."""
        finals = [edition for edition in self.contest._issued() if edition.manifest.final]
        if finals and not self.contest._still_holds(finals[-1].manifest):
            details = (_("It will say what it corrects. The earlier one is kept."),)
            return Question(_("Issue a corrected final protocol?"), _("Issue it"), self._ask_despite, details)
        return self._ask_despite()

    def _ask_despite(self) -> Question | str:
        """Make the final protocol; but ask first while anything open can move a medal."""
        checks = self.contest.before_signing
        if stops := tuple(
            dict.fromkeys([*checks.loc[checks["stops"], "message"], *open_on_medals(self.contest)])
        ):
            return Question(
                _("Make the final protocol despite this?"),
                _("Make it all the same"),
                partial(self._export, final=True, despite=True),
                stops,
            )
        return self._export(final=True)

    def _export(self, final: bool, despite: bool = False) -> str:
        self.contest.export(final=final, progress=self.desk.progress, despite_disputes=despite)
        self.desk.badges_are_old = True
        return _("The protocol, the entrants' reports, the diplomas and the site are ready.")


def _downloads(folder: Path, edition: str, site_preview: Tag | None = None) -> Tag:
    """Return a row for each document in an export's folder, with a button for each of its forms.

    A file is saved under what it is and the words `edition`: `Protocol (final results).pdf`.
    """

    def button(what: object, form: str, read: Callable[[], bytes]) -> Tag:
        name = f"{what} ({edition}).{form}"
        return look(f"⬇ {form.upper()}", lambda: Download(name, read()), "small", title=name)

    rows: list[tuple[object, list[Any]]] = []
    for what, stem, forms in _AT_HAND:
        paths = {form: folder / f"{stem}.{form}" for form in forms}
        rows.append(
            (what, [button(what, form, path.read_bytes) for form, path in paths.items() if path.exists()])
        )
    if (site := folder / "site").is_dir():
        rows.append((_("Site"), [site_preview, button(_("Site"), "zip", partial(_zipped, site))]))
    rows.append((_("All files"), [folder_button(folder)]))
    return tag(
        "div.downloads.mute",
        (tag("div.files", tag("span", what), buttons) for what, buttons in rows if buttons),
    )


def _zipped(folder: Path) -> bytes:
    """Return a zip of the folder's contents, ready to be unpacked on a web server."""
    archive = io.BytesIO()
    with ZipFile(archive, "w", ZIP_DEFLATED, strict_timestamps=False) as packed:
        for path in sorted(folder.rglob("*")):
            if path.is_file() and not path.is_symlink():
                packed.write(path, path.relative_to(folder).as_posix())
    return archive.getvalue()
