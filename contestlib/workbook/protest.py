"""One station's case after the preliminary results."""

from functools import partial
from typing import Any

import pandas as pd

from contestlib.core.dates import as_utc
from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.reports.wording import file_stems
from contestlib.tables.of_calendar import lateness
from contestlib.workbook.controls import action, look
from contestlib.workbook.journal import journal_table
from contestlib.workbook.markup import Tag, heading, nothing, notice, pane, panes, row, tag
from contestlib.workbook.outcomes import Answer, Download
from contestlib.workbook.qso_rulings import OneQso
from contestlib.workbook.screen import Screen
from contestlib.workbook.state import Desk
from contestlib.workbook.table import Table, call_link, records


class Protest(Screen):
    title = Message("Protests")

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._tables = {name: Table(self, name) for name in ("lost", "rulings", "standings")}
        self._before = pd.DataFrame()  # the standings when the station was chosen

    def draw(self) -> Tag:
        entries = self.contest.entries["entry"]
        choice = self.form.choice(
            "station", _("Who protests"), {"": "—", **{name: name for name in entries}}, then=self._begin
        )
        if not (station := self.form["station"]):
            lack = _("Choose the station that protests, look at its lost QSOs, rule, and write the decision.")
            return panes(pane(choice, self._decided(), width="side"), pane(nothing(lack)))
        left = pane(
            choice,
            self.form.lines("claim", _("The protest")),
            self.form.lines("decision", _("The decision")),
            self._decided(),
            foot=row(
                self.form.date("made", _("Day of the protest"), timed=False),
                action(_("Record the decision"), partial(self._decide, station), "primary"),
            ),
            width="side",
        )
        titles = {
            "lost": _("QSOs not credited"),
            "rulings": _("Rulings on this station"),
            "standings": _("Standing"),
        }
        return panes(left, pane(self.form.tabs("tab", titles), self._table(station)))

    def _begin(self) -> None:
        self._before = self.contest.results[["category", "entry", "place", "score"]]
        self.form.clear("claim", "decision", "made")

    def _table(self, station: str) -> Tag:
        contest, table = self.contest, self._tables[self.form["tab"]]
        if self.form["tab"] == "rulings":
            return journal_table(table, self, contest.rulings_on(station))
        if self.form["tab"] == "lost":
            log = contest.log_of(station)
            lost = log[(log["verdict"] != "OK") | (log["ruling"] != "")]
            return table.draw(
                lost, "line time band call verdict fault credited ruling", pick=partial(OneQso, self.desk)
            )
        both = contest.results.merge(self._before, "left", ["category", "entry"], suffixes=("", "_before"))
        own = both[both["entry"] == station]
        rivals = both[both["category"].isin(own["category"])].astype({"score_before": "Int64"})
        return table.draw(rivals, "category entry place_before place score_before score", chosen=own.index[0])

    def _decided(self) -> list[Any]:
        journal = self.contest.journal
        decided = journal[(journal["kind"] == "protest") & journal["in_force"]].iloc[::-1]
        papers = (
            notice(
                row(
                    tag("p", call_link(self.desk, each.station), tag("small", f"{each.at:%d.%m.%Y}")),
                    (
                        look(f"⬇ {form.upper()}", partial(self._paper, each, form), "small")
                        for form in ("pdf", "docx")
                    ),
                ),
                kind="info",
            )
            for each in records(decided)
        )
        return [heading(_("Protests decided: {count}", count=len(decided))), *papers]

    def _paper(self, protest: Any, form: Any) -> Download:
        name = _("decision-{station}", station=file_stems([protest.station])[protest.station])
        return Download(f"{name}.{form}", self.contest.written_decision(protest.id, form))

    def _decide(self, station: str) -> Answer:
        claim, decision = self.form["claim"], self.form["decision"]
        if not (claim and decision):
            raise ContestError(_("Write both the protest and the decision."))
        answer = self.rule(
            self.contest.decide_protest, station, claim, decision, made=self.form["made"] or None
        )
        if made := self.form["made"]:
            late = lateness(self.contest.regulation, self.contest.settings.published, as_utc(made).date())
            answer.text, answer.kind = f"{answer.text} {late}".strip(), "warning" if late else "good"
        self.form.clear("claim", "decision", "made")
        answer.after_undo = partial(self.form.typed.update, claim=claim, decision=decision)
        return answer
