"""All clocks together: the log whose clock explains the most is settled first, so its partners are not blamed."""

import heapq
from dataclasses import dataclass

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.records import NO_TIME
from contestlib.engine.clocks.fitting import Evidence, Fit, Gauge, fit
from contestlib.engine.crosscheck.lines import Lines
from contestlib.regulation import Regulation

DAY = 24 * 60
_SWEEPS = 4
_WORTH_IT = 0.01


@dataclass
class Clocks:
    """By line, in minutes."""

    error: Column  # how far its log's clock was ahead when the QSO was made
    ahead: Column  # its time less the partner's, once the partner's clock is allowed for; 0 without a pair
    blame: (
        Column  # where no clock explains a pair: 1 if this line is the mistimed one, -1 if the other; else 0
    )
    when: Column  # the best guess at when the QSO was really made

    def usual(self, lines: Lines) -> Column:
        """By entry: the median error of its clock."""
        usual = np.zeros(len(lines.bounds) - 1, np.int64)
        for entry in np.unique(lines.entry[self.error != 0]).tolist():
            usual[entry] = round(np.median(self.error[lines.of(entry)]))
        return usual


def gauge_of(regulation: Regulation) -> Gauge:
    starts, ends = np.array(regulation.period.spans).T
    return Gauge(regulation.crosscheck.tolerance_minutes, starts, ends)


def clock_errors(lines: Lines, partner: Column, order: Column, regulation: Regulation) -> Column:
    """By line: how far its log's clock was ahead. `order` is that in which the QSOs were made."""
    return _Solver(lines, partner, order, gauge_of(regulation)).solve()


def solve(lines: Lines, partner: Column, order: Column, regulation: Regulation) -> Clocks:
    gauge, error = gauge_of(regulation), clock_errors(lines, partner, order, regulation)
    timed, true = _timed(lines, partner), lines.time - error
    ahead = np.where(timed, lines.time - true[partner], 0)
    doubtful = timed & (np.abs(ahead - error) > gauge.tolerance)
    blame, asked = np.zeros(len(lines), np.int8), np.flatnonzero(doubtful)
    # Each of the two times is held against the sound lines around the QSO in both logs.
    earliest, latest = _room(lines, order, timed & ~doubtful, true, asked)
    twin = np.searchsorted(asked, partner[asked])
    time = true[asked]
    misfit = gauge.outside(time) * DAY
    for side in (slice(None), twin):
        misfit += np.maximum(np.maximum(earliest[side] - time, time - latest[side]), 0)
    blame[asked] = np.sign(misfit - misfit[twin])
    mistimed = np.flatnonzero(blame > 0)
    true[mistimed] = true[partner[mistimed]]
    return Clocks(error, ahead, blame, true)


def _timed(lines: Lines, partner: Column) -> Column:
    known = lines.time != NO_TIME
    return (partner >= 0) & known & known[partner]


def _room(lines: Lines, order: Column, sound: Column, true: Column, asked: Column) -> tuple[Column, Column]:
    """The times of the sound lines made just before and just after each of those asked about."""
    earliest, latest = np.full(len(asked), NO_TIME), np.full(len(asked), -NO_TIME)
    places = np.flatnonzero(sound[order])
    if len(places) and len(asked):
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        after = np.searchsorted(places, place[asked])
        for limit, at in ((earliest, after - 1), (latest, after)):
            line = order[places[np.clip(at, 0, len(places) - 1)]]
            there = (at >= 0) & (at < len(places)) & (lines.entry[line] == lines.entry[asked])
            limit[there] = true[line[there]]
    return earliest, latest


class _Solver:
    def __init__(self, lines: Lines, partner: Column, order: Column, gauge: Gauge) -> None:
        self._lines, self._order, self._gauge = lines, order, gauge
        self._timed = _timed(lines, partner)
        self._paired = order[self._timed[order]]
        self._other = partner[self._paired]
        self._entry = lines.entry[self._paired]
        self._bounds = np.searchsorted(self._entry, np.arange(len(lines.bounds)))
        self._time = lines.time[self._paired]
        self._offset = self._time - lines.time[self._other]
        self._error = np.zeros(len(lines), np.int64)
        self._stories: dict[int, float] = {}  # the cost of each log's story so far

    def solve(self) -> Column:
        settled = self._offset * 0
        for _sweep in range(_SWEEPS):
            ahead = self._offset + self._error[self._other]
            changed = np.bincount(self._entry[ahead != settled], minlength=len(self._bounds) - 1)
            settled = ahead
            if not self._sweep(self._suspects(ahead, changed > 0)):
                break
        for entry in self._stories:
            self._spread(entry)
        return self._error

    def _suspects(self, ahead: Column, changed: Column) -> list[tuple[float, int]]:
        """The logs worth fitting, each with the most that a fit could gain, negated. Few logs are."""
        entry, gauge, size = self._entry, self._gauge, np.diff(self._bounds)
        missed = ahead - self._error[self._paired]
        odd = np.flatnonzero(np.abs(missed) >= min(2, gauge.tolerance + 1))
        near = (np.diff(odd) <= 2) & (np.abs(np.diff(missed[odd])) <= gauge.tolerance)
        outside = odd[gauge.outside(self._time[odd] - self._error[self._paired[odd]])]
        leaning = np.bincount(entry, np.sign(missed), len(size))
        suspect = np.abs(leaning) > 0.6 * size
        suspect[entry[odd[1:][near]]] = suspect[entry[outside]] = suspect[list(self._stories)] = True
        hope = np.abs(leaning) / 4 + np.bincount(entry[np.concatenate([odd, outside])], minlength=len(size))
        return [(-hope[each], each) for each in np.flatnonzero(suspect & changed).tolist()]

    def _sweep(self, queue: list[tuple[float, int]]) -> bool:
        """Whether any clock changed."""
        heapq.heapify(queue)
        fitted: dict[int, tuple[Column, Fit]] = {}
        changed = False
        while queue:
            entry = heapq.heappop(queue)[1]
            own = slice(self._bounds[entry], self._bounds[entry + 1])
            evidence = Evidence(self._time[own], self._offset[own] + self._error[self._other[own]])
            if not self._worth_fitting(entry, own, evidence):
                continue
            if entry not in fitted or not np.array_equal(fitted[entry][0], evidence.ahead):
                fitted[entry] = evidence.ahead, fit(evidence, self._gauge)
            found = fitted[entry][1]
            now, then = self._gauge.costs(evidence, np.array([self._error[self._paired[own]], found.error]))
            gain = now.sum() + self._stories.get(entry, 0) - then.sum() - found.cost
            if gain < _WORTH_IT:
                continue
            # A log that may explain twice as much goes first; among the small ones any that explains more.
            if queue and -queue[0][0] > (gain * 2 if gain > 20 else gain):
                heapq.heappush(queue, (-gain, entry))
                continue
            self._error[self._paired[own]], self._stories[entry], changed = found.error, found.cost, True
        return changed

    def _worth_fitting(self, entry: int, own: slice, evidence: Evidence) -> bool:
        if entry not in self._stories:
            missed = np.minimum(np.abs(evidence.ahead), 2)
            # Its partners' clocks may have explained it meanwhile.
            if not ((missed[1:] + missed[:-1] > 2).any() or missed.mean() > 0.5):
                return False
        # Two logs that know only each other cannot say which is off, unless the period does.
        theirs = self._lines.entry[self._other[own]]
        alone = (theirs == theirs[0]).all() and np.diff(self._bounds[theirs[0] :][:2])[0] == len(theirs)
        return not alone or bool(self._gauge.outside(evidence.time).any())

    def _spread(self, entry: int) -> None:
        """An unpaired line has the clock of the pair before it, or of the one after where that fits better."""
        own = self._order[self._lines.of(entry)]
        known, time = self._timed[own], self._lines.time[own]
        places, asked = np.flatnonzero(known), np.flatnonzero(~known & (time != NO_TIME))
        following = np.searchsorted(places, asked)
        before, after = places[np.maximum(following - 1, 0)], places[np.minimum(following, len(places) - 1)]
        error = self._error[own]
        true = time - error
        tried = time[asked] - np.array([error[before], error[after]])
        misfit = np.maximum(np.maximum(true[before] - tried, tried - true[after]), 0)
        self._error[own[asked]] = np.where(misfit[1] < misfit[0], error[after], error[before])
