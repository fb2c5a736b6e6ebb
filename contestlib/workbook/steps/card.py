"""A station's card, with everything about one entry; and its case in a protest after the preliminary results."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from contestlib.core.dates import as_utc
from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.reports.wording import file_stems, subject_name
from contestlib.tables.of_signing import lateness
from contestlib.workbook.steps import entrants_step
from contestlib.workbook.steps.charts_step import picture
from contestlib.workbook.steps.entrants_step import sanctions
from contestlib.workbook.steps.journal_screen import journal_table
from contestlib.workbook.steps.qso_pane import OneQso
from contestlib.workbook.steps.upload import file_form, gravest_first
from contestlib.workbook.toolkit.answers import Answer, Download
from contestlib.workbook.toolkit.controls import action, look
from contestlib.workbook.toolkit.labels import TONES, VALUE_LABELS
from contestlib.workbook.toolkit.markup import (
    Tag,
    figures,
    heading,
    nothing,
    notice,
    pane,
    panes,
    pill,
    row,
    tag,
)
from contestlib.workbook.toolkit.screen import Desk, Screen
from contestlib.workbook.toolkit.table import Table, call_link, records


class Card(Screen):
    def __init__(self, desk: Desk, station: str) -> None:
        super().__init__(desk)
        self.station, self.title = station, station
        self._tables = {
            name: Table(self, name) for name in ("log", "parts", "header", "findings", "rulings", "files")
        }
        self._file: str | None = None

    def _entry(self) -> Any:
        entries = self.contest.entries
        return next(entries[entries["entry"] == self.station].itertuples(), None)

    def subtitle(self) -> Any:
        if (entry := self._entry()) is None:
            return None
        results = self.contest.results
        places = [
            f"{each.category}: " + ("—" if pd.isna(each.place) else _("place {place}", place=each.place))
            for each in records(results[results["entry"] == self.station])
            if each.category
        ]
        about = " · ".join(filter(None, (entry.operators, subject_name(entry.subject))))
        status = pill(VALUE_LABELS["status"][entry.status], TONES["status"].get(entry.status, "error"))
        return [tag("span.about", about, title=about), status, [pill(each, "info") for each in places]]

    def draw(self) -> Tag:
        if (entry := self._entry()) is None:
            return nothing(_("{station} is no longer among the entrants.", station=self.station))
        findings, rulings = self.contest.findings, self.contest.rulings_on(self.station)
        findings = findings[findings["station"].isin((entry.station, entry.entry))]
        tabs = self.form.tabs(
            "tab",
            {
                "log": _("Log and score"),
                "facts": _("Entrant's data"),
                "findings": _("Findings on the log") + f" ({len(findings)})",
                "rulings": _("Rulings") + f" ({rulings['in_force'].sum()})",
                "rate": _("QSO rate"),
                "files": _("Files"),
            },
        )
        shown: dict[str, Callable[[], Any]] = {
            "log": partial(self._log, entry),
            "facts": self._facts,
            "findings": lambda: pane(
                self._tables["findings"].draw(gravest_first(findings), "file line severity message")
            ),
            "rulings": lambda: [
                pane(journal_table(self._tables["rulings"], self, rulings)),
                pane(sanctions(self, self.station), width="side"),
            ],
            "rate": lambda: pane(picture(self.contest.chart("rate", [self.station]))),
            "files": partial(self._files, entry),
        }
        return tag("div.tabbed", tabs, panes(shown[self.form["tab"]]()))

    def _log(self, entry: Any) -> list[Tag]:
        log, results = self.contest.log_of(self.station), self.contest.results
        only = self.form.choice(
            "lines", "", {"": _("All lines"), "lost": _("Lines not credited")}, then=lambda: None
        )
        table = self._tables["log"].draw(
            log[log["credited"] == 0] if self.form["lines"] else log,
            "line text verdict credited points",
            title=only,
            pick=partial(OneQso, self.desk),
        )
        reason = results.loc[results["entry"] == self.station, "reason"].iloc[0]
        parts = self.contest.score_parts(self.station)
        totals = {
            _("score"): entry.score,
            _("QSOs credited of {count}", count=entry.claimed_qsos): entry.confirmed_qsos,
        }
        side = [
            figures(totals),
            reason and notice(reason, kind="warning"),
            self._tables["parts"].draw(parts, "part count points clause"),
            [
                tag("p.hint", tag("b", each.part), f": {each.details}")
                for each in records(parts)
                if each.details
            ],
        ]
        return [pane(table, width="wider"), pane(tag("div.stack", side), width="side")]

    def _facts(self) -> list[Tag]:
        header = self._tables["header"].draw(
            self.contest.header_of(self.station), "tag value", title=heading(_("The header as sent"))
        )
        return [entrants_step.facts_pane(self, self.station), pane(header, width="half")]

    def _files(self, entry: Any) -> list[Tag]:
        logs = self.contest.logs
        logs = logs[logs["station"] == entry.station].set_index("file", drop=False).rename_axis(None)
        file = self._file if self._file and self._file in logs.index else entry.file
        table = self._tables["files"].draw(
            logs, "file format lines received note", pick=self._choose, chosen=file
        )
        return [pane(table), pane(file_form(self, file), width="half")]

    def _choose(self, file: str) -> None:
        self._file = file
        self.form.clear("reason", "clause", "call")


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
