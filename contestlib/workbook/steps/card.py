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
from contestlib.workbook.steps.player import listen_column
from contestlib.workbook.steps.qso_pane import one_qso
from contestlib.workbook.steps.recording_tab import recording_panes
from contestlib.workbook.steps.upload import file_form, gravest_first
from contestlib.workbook.toolkit.answers import Answer, Download
from contestlib.workbook.toolkit.labels import TONES, VALUE_LABELS
from contestlib.workbook.toolkit.markup import (
    Tag,
    action,
    figures,
    heading,
    look,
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
    """Everything about one entry, in tabs. A tab is a line in `draw`: its title, and what draws its panes."""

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
        """Return the entry's people, status and places."""
        if (entry := self._entry()) is None:
            return None
        results = self.contest.results
        places = [
            f"{result.category}: "
            + (_("no place") if pd.isna(result.place) else _("place {place}", place=result.place))
            for result in records(results[results["entry"] == self.station])
            if result.category
        ]
        about = " · ".join(filter(None, (entry.operators, subject_name(entry.subject))))
        status = pill(VALUE_LABELS["status"][entry.status], TONES["status"].get(entry.status, "error"))
        return [tag("span.about", about, title=about), status, [pill(place, "info") for place in places]]

    def draw(self) -> Tag:
        if (entry := self._entry()) is None:
            return nothing(_("{station} is no longer among the entrants.", station=self.station))
        findings, rulings = self.contest.findings, self.contest.rulings_on(self.station)
        findings = findings[findings["station"].isin((entry.station, entry.entry))]
        tabs: dict[str, tuple[str, Callable[[], Any]]] = {
            "log": (_("Log and score"), partial(self._log, entry)),
            "facts": (_("Entrant's data"), self._facts),
            "findings": (_("Findings on the log") + f" ({len(findings)})", partial(self._findings, findings)),
            "rulings": (_("Rulings") + f" ({rulings['in_force'].sum()})", partial(self._rulings, rulings)),
            "rate": (_("QSO rate"), lambda: pane(picture(self.contest.chart("rate", [self.station])))),
            "files": (_("Files"), partial(self._files, entry)),
            "recording": (_("Audio recording"), partial(recording_panes, self, self.station)),
        }
        bar = self.form.tabs("tab", {name: title for name, (title, _draw) in tabs.items()})
        _title, draw = tabs[self.form["tab"]]
        return tag("div.tabbed", bar, panes(draw()))

    def _findings(self, findings: pd.DataFrame) -> Tag:
        return pane(self._tables["findings"].draw(gravest_first(findings), "file line severity message"))

    def _rulings(self, rulings: pd.DataFrame) -> list[Tag]:
        made = journal_table(self._tables["rulings"], self, rulings)
        return [pane(made), pane(sanctions(self, self.station), width="side")]

    def _log(self, entry: Any) -> list[Tag]:
        """Return the log as sent, with each line's verdict; and beside it the parts of the score."""
        log, results = self.contest.log_of(self.station), self.contest.results
        only = self.form.choice(
            "lines", "", {"": _("All lines"), "lost": _("Lines not credited")}, then=lambda: None
        )
        table = self._tables["log"].draw(
            log[log["credited"] == 0] if self.form["lines"] else log,
            "line text verdict credited points",
            title=only,
            pick=partial(one_qso, self.desk),
            button=listen_column(self.desk),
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
                tag("p.hint", tag("b", part.part), f": {part.details}")
                for part in records(parts)
                if part.details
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
    """One station's case. Its fields are named after the station, so that a look at another's loses nothing."""

    title = Message("Protests")
    keeps_typing = True

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._tables = {name: Table(self, name) for name in ("lost", "rulings", "standings")}
        self._standings_before: dict[str, pd.DataFrame] = {}  # when each station's case was first opened

    def draw(self) -> Tag:
        entries = self.contest.entries["entry"]
        choice = self.form.choice(
            "station", _("Who protests"), {"": "—", **{name: name for name in entries}}, then=lambda: None
        )
        if not (station := self.form["station"]):
            lack = _("Choose the station that protests, look at its lost QSOs, rule, and write the decision.")
            return panes(pane(choice, self._decided(), width="side"), pane(nothing(lack)))
        self._standings_before.setdefault(
            station, self.contest.results[["category", "entry", "place", "score"]]
        )
        left = pane(
            choice,
            self.form.lines(f"claim {station}", _("The protest")),
            self.form.lines(f"decision {station}", _("The decision")),
            self._decided(),
            foot=row(
                self.form.date(f"made {station}", _("Day of the protest"), timed=False),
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

    def _table(self, station: str) -> Tag:
        """Return the chosen tab's table: the lost QSOs, the rulings, or the standings before and now."""
        contest, table = self.contest, self._tables[self.form["tab"]]
        if self.form["tab"] == "rulings":
            return journal_table(table, self, contest.rulings_on(station))
        if self.form["tab"] == "lost":
            log = contest.log_of(station)
            lost = log[(log["verdict"] != "OK") | (log["ruling"] != "")]
            return table.draw(
                lost,
                "line time band call verdict fault credited ruling",
                pick=partial(one_qso, self.desk),
                button=listen_column(self.desk),
            )
        both = contest.results.merge(
            self._standings_before[station], "left", ["category", "entry"], suffixes=("", "_before")
        )
        own = both[both["entry"] == station]
        rivals = both[both["category"].isin(own["category"])].astype({"score_before": "Int64"})
        return table.draw(rivals, "category entry place_before place score_before score", chosen=own.index[0])

    def _decided(self) -> list[Any]:
        """Return the protests that are decided, each with its written decision to download."""
        journal = self.contest.journal
        decided = journal[(journal["kind"] == "protest") & journal["in_force"]].iloc[::-1]
        papers = (
            notice(
                row(
                    tag("p", call_link(self.desk, protest.station), tag("small", f"{protest.at:%d.%m.%Y}")),
                    (
                        look(f"⬇ {form.upper()}", partial(self._paper, protest, form), "small")
                        for form in ("pdf", "docx")
                    ),
                ),
                kind="info",
            )
            for protest in records(decided)
        )
        return [heading(_("Protests decided")), *papers] if len(decided) else []

    def _paper(self, protest: Any, form: Any) -> Download:
        name = _(
            "Decision on the protest of {station}", station=file_stems([protest.station])[protest.station]
        )
        return Download(f"{name}.{form}", self.contest.written_decision(protest.id, form))

    def _decide(self, station: str) -> Answer:
        """Record the protest and the decision, and warn if the protest came late. An undo brings the texts back."""
        typed = {
            name: self.form[name] for name in (f"claim {station}", f"decision {station}", f"made {station}")
        }
        claim, decision, made = typed.values()
        if not (claim and decision):
            raise ContestError(_("Write both the protest and the decision."))
        answer = self.rule(self.contest.decide_protest, station, claim, decision, made=made or None)
        if made:
            late = lateness(self.contest.regulation, self.contest.settings.published, as_utc(made).date())
            answer.text, answer.kind = f"{answer.text} {late}".strip(), "warning" if late else "good"
        self.form.clear(*typed)
        answer.after_undo = lambda: self.form.typed.update(typed)
        return answer
