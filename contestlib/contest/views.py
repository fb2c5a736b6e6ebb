"""The tables and charts that a contest shows, and what a notebook shows for the contest itself."""

from collections.abc import Callable, Sequence
from html import escape
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from contestlib import tables
from contestlib.contest.state import State, choose, in_own_language
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.records import from_minute
from contestlib.engine.judging import Judgement
from contestlib.tables import of_logs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LEADERS = 3


def table(make: Callable[[Judgement], pd.DataFrame]) -> Any:
    """A property of `Contest` that shows one table, under the docstring of the function that makes it."""

    def get(contest: State) -> pd.DataFrame:
        return contest._table(make)

    return property(get, doc=make.__doc__)


@in_own_language
def score_parts(self: State, station: str) -> pd.DataFrame:
    """An entry's score opened into parts whose `points` add up to it.

    Parameters
    ----------
    station
        The entry's call.

    Examples
    --------
    >>> leader = contest.results.iloc[0]
    >>> bool(contest.score_parts(leader["entry"])["points"].sum() == leader["score"])
    True
    """
    return tables.score_parts(self.judgement, self._number(station))


@in_own_language
def candidates(self: State, qso: int) -> pd.DataFrame:
    """Other lines that may be this QSO's partner, likeliest first.

    Parameters
    ----------
    qso
        An index of `qsos`.

    Examples
    --------
    >>> others = contest.candidates(contest.log_of("R0DJ").index[0])
    >>> "R0DJ" in set(others["station"])
    False
    """
    return self._table(tables.qsos).loc[tables.candidates(self.judgement, self._lines(qso)[0])]


@in_own_language
def neighbours(self: State, qso: int, lines: int = 3) -> pd.DataFrame:
    """The line with those around it in its log.

    Parameters
    ----------
    qso
        An index of `qsos`.
    lines
        How many on each side.

    Examples
    --------
    >>> contest.neighbours(5, lines=1).index.tolist()
    [4, 5, 6]
    """
    line = self._lines(qso)[0]
    own = self.judgement.lines.of(self.judgement.lines.entry[line])
    return self._table(tables.qsos).iloc[max(own.start, line - lines) : min(own.stop, line + lines + 1)]


@in_own_language
def log_of(self: State, station: str) -> pd.DataFrame:
    """An entry's rows of `qsos`: each line as sent (`text`), with its verdict.

    Parameters
    ----------
    station
        The entry's call.

    Examples
    --------
    >>> contest.log_of("R0DJ")["call"].iloc[0]
    'RN0XP'
    """
    return self._table(tables.qsos).iloc[self.judgement.lines.of(self._number(station))]


@in_own_language
def header_of(self: State, station: str) -> pd.DataFrame:
    """A row per line of an entry's headers: `file`, `tag` (Cabrillo's name, in every format) and `value`.

    Parameters
    ----------
    station
        The entry's call.

    Examples
    --------
    >>> contest.header_of("R0DJ").set_index("tag").loc["LOCATION", "value"]
    'EA'
    """
    return of_logs.header(self._entry(station))


@in_own_language
def facts_of(self: State, station: str) -> dict[str, Any]:
    """An entry's facts as they now stand, under the names and in the form that `set_entry` takes.

    Parameters
    ----------
    station
        The entry's call.

    Examples
    --------
    >>> contest.facts_of("R0DJ")["subject"]
    'EA'
    """
    return of_logs.facts(self._entry(station))


@in_own_language
def rulings_on(self: State, station: str) -> pd.DataFrame:
    """The rows of `journal` that name an entry or one of its lines.

    Parameters
    ----------
    station
        The entry's call.

    Examples
    --------
    >>> ruling = contest.penalise("R0DJ", points=5, reason="Late start")
    >>> contest.rulings_on("R0DJ")["reason"].iloc[-1]
    'Late start'
    """
    about = [ruling.id for ruling in of_logs.rulings_on(self.judgement, self._number(station))]
    journal = self._table(tables.journal)
    return journal[journal["id"].isin(about)]


@in_own_language
def chart(
    self: State,
    kind: Literal["rate", "score", "errors", "clock", "sources", "contacts"] = "rate",
    stations: Sequence[str] = (),
    minutes: int = 10,
) -> "Figure":
    """A matplotlib figure of some stations or of the contest.

    Parameters
    ----------
    kind
        The QSO rate, the running score, the errors by kind, the clocks' offsets, where one station's points came from,
        or who worked whom.
    stations
        Calls. With none it shows the whole contest, its leaders, or its worst clocks.
    minutes
        The interval of the rate; 0 gives a bar to each tour.

    Examples
    --------
    >>> figure = contest.chart("rate", ["R0DJ"], minutes=30)
    >>> figure.savefig(tmp / "rate.png")
    """
    from contestlib.reports import charts

    choose(kind, ["rate", "score", "errors", "clock", "sources", "contacts"])
    if minutes < 0:
        raise ContestError(_("The interval is a number of minutes, or 0 for a tour."))
    names = [self._entry(station).name for station in ([stations] if isinstance(stations, str) else stations)]
    if kind == "rate":
        return charts.rate(self.judgement, names, minutes)
    draw: dict[str, Callable[[Judgement, Sequence[str]], Figure]] = {
        "score": charts.running_score,
        "errors": charts.errors,
        "clock": charts.clock_offset,
        "sources": charts.sources,
        "contacts": charts.contacts,
    }
    return draw[kind](self.judgement, names)


@in_own_language
def as_html(contest: State) -> str:
    """Return what a notebook shows for the contest: its dates, its counts and each category's leaders."""
    regulation, qsos, results = (
        contest.regulation,
        contest._table(tables.qsos),
        contest._table(tables.results),
    )
    first, last = regulation.period.start_utc, from_minute(regulation.period.spans[-1][1] - 1)
    facts = {
        _("Dates"): f"{first:%d.%m.%Y %H:%M} – {last:%d.%m.%Y %H:%M} UTC",
        _("Entries"): len(contest.judgement.entries),
        _("QSO lines"): len(qsos),
        _("QSOs credited"): qsos["credited"].sum(),
        _("Errors and warnings"): (contest._table(tables.findings)["severity"] != "info").sum(),
        _("Rulings in force"): contest._table(tables.journal)["in_force"].sum(),
    }
    for category, rows in results[results["place"] <= _LEADERS].groupby("category", sort=False):
        facts[str(category)] = ", ".join(
            f"{row.place}. {row.entry} ({row.score})" for row in rows.head(2 * _LEADERS).itertuples()
        )
    cells = "".join(
        f'<tr><th>{escape(name)}</th><td style="text-align: left">{escape(str(value))}</td></tr>'
        for name, value in facts.items()
    )
    # The class keeps Jupyter from reading dollar signs in an entrant's text as a formula.
    return f'<div class="mathjax_ignore"><b>{escape(str(regulation.title))}</b><table>{cells}</table></div>'
