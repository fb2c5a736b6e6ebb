"""Step 7: the standings, the check before signing, and the protocol."""

from functools import partial
from pathlib import Path
from typing import Any

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.reports.changes import read_manifest
from contestlib.reports.wording import category_title, stage, subject_name
from contestlib.workbook.toolkit.answers import Download, Question
from contestlib.workbook.toolkit.controls import action, folder_button, look
from contestlib.workbook.toolkit.markup import Tag, heading, notice, pane, panes, tag
from contestlib.workbook.toolkit.screen import Badge, Desk, Screen
from contestlib.workbook.toolkit.table import Table, call_link, records

_AT_HAND = ("protocol.pdf", "protocol.docx", "protocol.xlsx", "diplomas.pdf")


class Standings(Screen):
    title = Message("Results")

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._tables = {name: Table(self, name) for name in ("entrants", "teams", "awards", "medals")}
        self._out = (self.contest.folder or Path()) / "out"

    def _exported(self) -> tuple[bool, bool] | None:
        """Whether the last export is final, and whether it still follows from the folder."""
        try:
            manifest = read_manifest(self._out)
        except ContestError:
            return None  # the next export says what is wrong with it
        return (manifest.final, manifest.fingerprint == self.contest.fingerprint) if manifest else None

    def badge(self) -> Badge | None:
        if self._exported() == (True, True):
            return Badge("✓", "good")
        stops = self.contest.before_signing["stops"].sum() if self.desk.stations else 0
        return Badge(f"⚠ {stops}", "warning", _("Before signing")) if stops else None

    def draw(self) -> Tag:
        teams = {"teams": _("Teams")} if len(self.contest.teams) else {}
        tabs = self.form.tabs(
            "tab",
            {
                "entrants": _("Individual standings"),
                **teams,
                "awards": _("Awards"),
                "medals": _("Are the medals safe?"),
            },
        )
        return panes(
            pane(tabs, self._table(self._tables[self.form["tab"]]), width="wider"),
            pane(heading(_("Before signing")), self._checks(), foot=self._export_form(), width="side"),
        )

    def _table(self, table: Table) -> Tag:
        contest, tab = self.contest, self.form["tab"]
        if tab == "teams":
            teams = contest.teams
            titles = {each.id: each.title for each in contest.regulation.tables}
            rankings = {name: titles.get(name) or name or _("Teams") for name in teams["table"].unique()}
            choice = self.form.choice("ranking", "", rankings, then=lambda: None)
            teams = teams[teams["table"] == self.form["ranking"]]
            return table.draw(teams, "place name score members", title=len(rankings) > 1 and choice)
        if tab == "awards":
            awards = contest.awards
            return table.draw(
                awards.assign(name=awards["team"].map(subject_name)),
                "title category place station name clause",
            )
        if tab == "medals":
            return table.draw(contest.medals, "category place station score margin worst_score safe threats")
        results, regulation = contest.results, contest.regulation
        held = [each for each in results["category"].unique() if each]
        options = {"": _("All categories"), **{each: category_title(regulation, each) for each in held}}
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

    def _checks(self) -> list[Tag]:
        checks = self.contest.before_signing.sort_values("stops", ascending=False, kind="stable")
        listed = [
            notice(
                each.station
                and each.station not in each.message
                and [call_link(self.desk, each.station), ": "],
                each.message,
                tag("small", each.advice),
                kind="error" if each.stops else "warning",
            )
            for each in records(checks)
        ]
        return listed or [notice(_("Nothing stands in the way of signing."))]

    def _export_form(self) -> list[Any]:
        languages = {"": _("In the regulation's language"), "ru": "На русском", "en": "In English"}
        return [
            self._last_export(),
            self.form.choice("language", "", languages),
            tag(
                "div.row.even",
                action(_("Preliminary protocol"), partial(self._export, final=False)),
                action(_("Final protocol"), self._ask, "primary"),
            ),
        ]

    def _last_export(self) -> Any:
        if not (exported := self._exported()):
            return None
        final, holds = exported
        if not holds:
            return notice(
                _("The contest has changed since the last protocol. Make it again."), kind="warning"
            )
        files = (self._out / name for name in _AT_HAND)
        links = [look(f"⬇ {path.name}", partial(_download, path), "small") for path in files if path.exists()]
        return [tag("p", tag("b", f"✓ {stage(final)}")), tag("div.files", links, folder_button(self._out))]

    def _ask(self) -> Question | str:
        checks = self.contest.before_signing
        if stops := tuple(checks.loc[checks["stops"], "message"]):
            return Question(
                _("Make the final protocol despite this?"),
                _("Make it all the same"),
                partial(self._export, final=True, despite=True),
                stops,
            )
        return self._export(final=True)

    def _export(self, final: bool, despite: bool = False) -> str:
        language = self.form["language"] or None
        self.contest.export(
            final=final, language=language, progress=self.desk.progress, despite_disputes=despite
        )
        self.desk.badges_are_old = True
        return _("Everything, with the entrants' reports and the site, is in {folder}", folder=self._out)


def _download(path: Path) -> Download:
    return Download(path.name, path.read_bytes())
