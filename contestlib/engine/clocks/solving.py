"""All clocks together: the log whose clock explains the most is settled first, so its partners are not blamed."""

import heapq
from dataclasses import dataclass

import numpy as np

from contestlib.core.columns import Column, starts_of
from contestlib.core.records import DAY, NO_TIME
from contestlib.engine.clocks.creeping import refine
from contestlib.engine.clocks.fitting import Evidence, Fit, Gauge, fit, plain_stories
from contestlib.engine.crosscheck.lines import Lines
from contestlib.regulation import Regulation

_SWEEPS = 4
_WORTH_IT = 0.01
_FEW_LOGS, _FEW_LINES = 8, 200  # paired ones; in a larger contest the right clocks outvote the wrong
_NEARLY_RIGHT = 30  # minutes


@dataclass
class Clocks:
    """By line, in minutes."""

    error: Column  # how far its log's clock was ahead when the QSO was made
    ahead: Column  # its time less the partner's, once the partner's clock is allowed for; 0 without a pair
    blame: (
        Column  # where no clock explains a pair: 1 if this line is the mistimed one, -1 if the other; else 0
    )
    when: Column  # the best guess at when the QSO was really made
    creeps: Column  # the clock drifts, and is known better than this line's own minute shows it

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
    return _Solver(lines, partner, order, gauge_of(regulation)).solve(thorough=False)


def solve(lines: Lines, partner: Column, order: Column, regulation: Regulation) -> Clocks:
    gauge, timed = gauge_of(regulation), _timed(lines, partner)
    error = _Solver(lines, partner, order, gauge).solve(thorough=True)
    error, creeps = refine(lines, partner, timed, order, error, gauge)
    true = lines.time - error
    ahead = np.where(timed, lines.time - true[partner], 0)
    doubtful = timed & (np.abs(ahead - error) > gauge.tolerance)
    blame, asked = np.zeros(len(lines), np.int8), np.flatnonzero(doubtful)
    # Each of the two times is held against the sound lines around the QSO in both logs.
    twin = np.searchsorted(asked, partner[asked])
    time = true[asked]
    misfit = gauge.outside(time) * float(DAY)
    # Lines that no other log bears out may be mistimed themselves, so they only break a tie.
    for sound, weight in ((timed & ~doubtful, 1), (_unchallenged(lines, order, timed, doubtful), 1e-4)):
        earliest, latest = _room(lines, order, sound, true, asked)
        for side in (slice(None), twin):
            misfit += weight * np.clip(np.maximum(earliest[side] - time, time - latest[side]), 0, DAY)
    blame[asked] = np.sign(misfit - misfit[twin])
    mistimed = np.flatnonzero(blame > 0)
    true[mistimed] = true[partner[mistimed]]
    return Clocks(error, ahead, blame, true, creeps)


def _timed(lines: Lines, partner: Column) -> Column:
    known = lines.time != NO_TIME
    return (partner >= 0) & known & known[partner]


def _unchallenged(lines: Lines, order: Column, timed: Column, doubtful: Column) -> Column:
    """Lines whose time no partner disputes. Not an unpaired one beside its like, which may be a copy."""
    found = (lines.time != NO_TIME) & ~doubtful
    again = np.flatnonzero(np.diff(lines.call[order]) == 0)
    alike = order[np.append(again, again + 1)]
    found[alike] &= timed[alike]
    return found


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
        self._bounds = np.searchsorted(self._entry, np.arange(len(lines.bounds), dtype=self._entry.dtype))
        self._time = lines.time[self._paired]
        self._offset = self._time - lines.time[self._other]
        self._error = np.zeros(len(lines), np.int64)
        self._stories: dict[int, float] = {}  # the cost of each log's story so far
        self._fitted: dict[tuple[int, bytes], Fit] = {}

    def solve(self, thorough: bool) -> Column:
        self._settle(self._offset * 0)
        logs = np.flatnonzero(np.diff(self._bounds)).tolist()
        if thorough and self._stories and len(logs) <= _FEW_LOGS and len(self._paired) <= _FEW_LINES:
            for _round in range(_SWEEPS):
                if not sum(self._rethink(entry) for entry in logs):
                    break
        for entry in self._stories:
            self._spread(entry)
        return self._error

    def _rethink(self, entry: int) -> bool:
        """Try a plain story for this log and fit the others to it. Whether the whole became simpler.

        Among a few logs, two wrong clocks can each take a part of the other's error, and neither be mended alone.
        """
        own = slice(self._bounds[entry], self._bounds[entry + 1])
        lines, theirs = self._paired[own], self._error[self._other[own]]
        ahead = self._offset + self._error[self._other]
        if (np.abs(self._offset[own]) > self._gauge.tolerance).sum() < 2 or not self._untidy(ahead)[
            own
        ].any():
            return False
        views = ahead[own], self._offset[own] + theirs * (np.abs(theirs) > _NEARLY_RIGHT)
        stories = [
            each for view in views for each in plain_stories(Evidence(self._time[own], view), self._gauge)
        ]
        tried = {each.error.tobytes(): each for each in (Fit(theirs * 0, 0), *stories)}
        tried.pop(self._error[lines].tobytes(), None)
        start = best = self._total(), self._error, self._stories
        for story in tried.values():
            self._error, self._stories = start[1].copy(), start[2] | {entry: story.cost}
            self._error[lines] = story.error
            self._settle(ahead, but=entry)
            self._settle(ahead)
            if (total := self._total()) < best[0] - _WORTH_IT:
                best = total, self._error, self._stories
        _total, self._error, self._stories = best
        return best is not start

    def _untidy(self, ahead: Column) -> Column:
        """By paired line: no clock explains it, or one of its two logs' clocks changes."""
        error, changes = self._error[self._paired], np.zeros(len(self._bounds), bool)
        changes[self._entry[~starts_of(self._entry) & starts_of(error)]] = True
        unexplained = np.abs(ahead - error) > self._gauge.tolerance
        return unexplained | changes[self._entry] | changes[self._lines.entry[self._other]]

    def _total(self) -> float:
        """The cost of all stories, and of all that they leave unexplained, each pair once."""
        evidence = Evidence(self._time, self._offset + self._error[self._other])
        error = self._error[self._paired]
        costs = self._gauge.costs(evidence, error) - self._gauge.missed(evidence.ahead - error) / 2
        return float(costs.sum()) + sum(self._stories.values())

    def _settle(self, settled: Column, but: int = -1) -> None:
        """Fit again each log whose evidence is no longer `settled`, until nothing changes."""
        for _sweep in range(_SWEEPS):
            ahead = self._offset + self._error[self._other] if self._stories else self._offset
            changed = np.diff(np.searchsorted(np.flatnonzero(ahead != settled), self._bounds))
            settled = ahead
            if not self._sweep([each for each in self._suspects(ahead, changed > 0) if each[1] != but]):
                break

    def _suspects(self, ahead: Column, changed: Column) -> list[tuple[float, int]]:
        """The logs worth fitting, each with the most that a fit could gain, negated. Few logs are."""
        entry, gauge, size = self._entry, self._gauge, np.diff(self._bounds)
        missed = ahead - self._error[self._paired] if self._stories else ahead
        inexact = np.flatnonzero(missed)
        odd = inexact[np.abs(missed[inexact]) >= min(2, gauge.tolerance + 1)]
        near = (np.diff(odd) <= 2) & (np.abs(np.diff(missed[odd])) <= gauge.tolerance)
        outside = odd[gauge.outside(self._time[odd] - self._error[self._paired[odd]])]
        leaning = np.bincount(entry[inexact], np.sign(missed[inexact]), len(size))
        suspect = np.abs(leaning) > 0.6 * size
        suspect[entry[odd[1:][near]]] = suspect[entry[outside]] = suspect[list(self._stories)] = True
        hope = np.abs(leaning) / 4 + np.bincount(entry[np.concatenate([odd, outside])], minlength=len(size))
        return [(-hope[each], each) for each in np.flatnonzero(suspect & changed).tolist()]

    def _sweep(self, queue: list[tuple[float, int]]) -> bool:
        """Whether any clock changed."""
        heapq.heapify(queue)
        changed = False
        while queue:
            entry = heapq.heappop(queue)[1]
            own = slice(self._bounds[entry], self._bounds[entry + 1])
            evidence = Evidence(self._time[own], self._offset[own] + self._error[self._other[own]])
            if not self._worth_fitting(entry, own, evidence):
                continue
            if (key := (entry, evidence.ahead.tobytes())) not in self._fitted:
                self._fitted[key] = fit(evidence, self._gauge)
            found = self._fitted[key]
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
