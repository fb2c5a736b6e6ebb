"""Whether the logs were made when the contest is said to have been held."""

from collections.abc import Iterator

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.i18n import Message
from contestlib.core.records import DAY, NO_TIME, Finding, Intake, Proposal, from_minute
from contestlib.regulation.schema import Period

_STEP = 30
# A start that is only some hours off leaves most QSOs inside, so it takes this much to show.
_LEAST_LOGS, _LEAST_SHARE = 5, 0.15


def dates_astray(intake: Intake, period: Period) -> Iterator[Finding]:
    """Every file counts here: under last year's date all of them may have been refused as late."""
    column = intake.lines["time"].to_numpy()
    spans = np.array(period.spans)
    edges = (spans + np.array([0, period.shared_boundary])).T
    timed = column != NO_TIME
    rows = np.array([(log.rows.start, log.rows.stop) for log in intake.logs], np.int64).reshape(-1, 2).T
    lines, astray = (
        np.diff(np.append(0, np.cumsum(each))[rows], axis=0)[0]
        for each in (timed, timed & ~_inside(column, edges))
    )
    outside = astray[lines > 0] / lines[lines > 0]
    mostly = (outside > 0.5).sum() * 2 > len(outside)
    if not (mostly or (len(outside) >= _LEAST_LOGS and (outside > _LEAST_SHARE).sum() * 2 > len(outside))):
        return
    times = np.concatenate([column[start:stop] for start, stop in rows.T])
    minutes, counts = np.unique(times[times != NO_TIME], return_counts=True)
    middle = int(minutes[np.searchsorted(np.cumsum(counts), counts.sum() / 2)])
    shift, fits = _best_shift(minutes, counts, middle, edges)
    if not shift or not (mostly or fits >= 0.95):
        return
    start = from_minute(spans[0, 0] + shift)
    message = Message(
        "The logs are of {day}, but the contest is set to start on {start} UTC. Did it start on {proposed} UTC?",
        day=from_minute(middle).strftime("%d.%m.%Y"),
        start=period.start_utc.strftime("%d.%m.%Y %H:%M"),
        proposed=start.strftime("%d.%m.%Y %H:%M"),
    )
    yield Finding("wrong_period", "error", message, proposal=Proposal("configure", {"start": start}))


def _inside(times: Column, edges: Column) -> Column:
    starts, ends = edges
    tour = np.searchsorted(starts, times, side="right") - 1
    return (tour >= 0) & (times < ends[tour])


def _best_shift(minutes: Column, counts: Column, middle: int, edges: Column) -> tuple[int, float]:
    """The move of the period that takes in most lines, and their share. Whole days are far the likeliest."""
    first, last = (middle - int(edges[1][-1])) // _STEP, (middle - int(edges[0][0])) // _STEP
    shares = {
        shift: counts[_inside(minutes - shift, edges)].sum() / counts.sum()
        for shift in range(last * _STEP, first * _STEP - 1, -_STEP)
    }
    best = max(shares, key=lambda shift: shares[shift] + 0.1 * (shift % DAY == 0))
    return best, shares[best]
