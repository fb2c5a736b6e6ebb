"""The tables and charts that a contest shows."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from contestlib import tables
from contestlib.contest.state import State, in_own_language
from contestlib.engine.judging import Judgement

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _table(make: Callable[[Judgement], pd.DataFrame]) -> Any:
    def get(contest: State) -> pd.DataFrame:
        return contest._table(make)

    return property(get, doc=make.__doc__)


class Views(State):
    qsos: pd.DataFrame = _table(tables.qsos)
    results: pd.DataFrame = _table(tables.results)
    teams: pd.DataFrame = _table(tables.teams)
    findings: pd.DataFrame = _table(tables.findings)
    logs: pd.DataFrame = _table(tables.logs)
    entries: pd.DataFrame = _table(tables.entries)
    awards: pd.DataFrame = _table(tables.awards)
    journal: pd.DataFrame = _table(tables.journal)
    disputes: pd.DataFrame = _table(tables.disputes)
    medals: pd.DataFrame = _table(tables.medals)
    missing_logs: pd.DataFrame = _table(tables.missing_logs)
    costly_logs: pd.DataFrame = _table(tables.costly_logs)

    @in_own_language
    def score_parts(self, station: str) -> pd.DataFrame:
        """An entry's score opened into parts whose `points` add up to it."""
        return tables.score_parts(self.judgement, self._number(station))

    @in_own_language
    def candidates(self, qso: int) -> pd.DataFrame:
        """Other lines that may be this QSO's partner, likeliest first."""
        return self.qsos.loc[tables.candidates(self.judgement, self._lines(qso)[0])]

    @in_own_language
    def neighbours(self, qso: int, lines: int = 3) -> pd.DataFrame:
        """The line with those around it in its log."""
        line = self._lines(qso)[0]
        own = self.judgement.lines.of(self.judgement.lines.entry[line])
        return self.qsos.iloc[max(own.start, line - lines) : min(own.stop, line + lines + 1)]

    @in_own_language
    def chart(
        self,
        kind: Literal["rate", "score", "errors", "clock"] = "rate",
        stations: Sequence[str] = (),
        minutes: int = 10,
    ) -> "Figure":
        """A matplotlib figure of some stations or of the contest. The rate is per `minutes`, or per tour with 0."""
        from contestlib.reports import charts

        names = [self._entry(station).name for station in stations]
        if kind == "rate":
            return charts.rate(self.judgement, names, minutes)
        draw = {"score": charts.running_score, "errors": charts.errors, "clock": charts.clock_offset}[kind]
        return draw(self.judgement, names)
