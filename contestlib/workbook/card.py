"""A station's card: everything about one entry."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from contestlib.core.i18n import _
from contestlib.reports.wording import subject_name
from contestlib.workbook import facts
from contestlib.workbook.charts import picture
from contestlib.workbook.files import file_form, gravest_first
from contestlib.workbook.journal import journal_table
from contestlib.workbook.labels import TONES, VALUE_LABELS
from contestlib.workbook.markup import Tag, figures, heading, nothing, notice, pane, panes, pill, tag
from contestlib.workbook.qso_rulings import OneQso
from contestlib.workbook.sanctions import sanctions
from contestlib.workbook.screen import Screen
from contestlib.workbook.state import Desk
from contestlib.workbook.table import Table, records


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
        return [facts.facts_pane(self, self.station), pane(header, width="half")]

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
