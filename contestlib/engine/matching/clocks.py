"""All clocks together: the log whose clock explains the most is settled first, so its partners are not blamed."""

import heapq
from typing import NamedTuple

import numpy as np

from contestlib.core.columns import Column, starts_of
from contestlib.core.records import DAY, NO_TIME
from contestlib.rules.records.qsos import Clocks, Lines
from contestlib.rules.sections.base import BaseRegulation

_GOES_WRONG = 1.65  # the clock is off from here on, or off by another amount
_IS_SET_RIGHT = 0.45
_FROM_THE_START = -0.2  # it is likelier to be wrong all along than to jump
_DRIFTS = 0.75  # on top of going wrong
_PER_LINE = 0.02  # of two logs that disagree throughout, the shorter is the likelier to be off
_MOST_OFFSETS = 12
_LEAST_DRIFTING = 5  # lines


class Evidence(NamedTuple):
    """Of one log's paired lines, in the order in which they were made."""

    time: Column  # as logged
    ahead: Column  # of the partner's time, once the partner's clock is allowed for


class Gauge(NamedTuple):
    """What a clock is measured by."""

    tolerance: int
    starts: Column  # of the tours
    ends: Column

    def outside(self, time: Column) -> Column:
        """Further from every tour than a QSO begun a little early or late would be."""
        tour = np.maximum(np.searchsorted(self.starts - self.tolerance, time, side="right") - 1, 0)
        return (time < self.starts[0] - self.tolerance) | (time > self.ends[tour] + self.tolerance)

    def scales(self, true: Column) -> list[Column]:
        """A watch loses with the hour of the day; a logger only while a tour runs, or with each QSO."""
        running = np.clip(true[:, None] - self.starts, 0, self.ends - self.starts).sum(axis=1)
        return [true, running, np.arange(len(true))]

    def missed(self, by: Column) -> Column:
        """What a pair costs whose times, with both clocks allowed for, are so far apart."""
        return np.minimum(np.abs(by) / (self.tolerance + 1), 1) ** 1.5

    def costs(self, evidence: Evidence, error: Column) -> Column:
        """By line, if the clock were so far ahead. `error` may have a row for each of several clocks."""
        missed, outside = self.missed(evidence.ahead - error), self.outside(evidence.time - error)
        # A time logged outside the contest speaks against a right clock even where it is one slip.
        return np.where(error == 0, missed + outside, np.maximum(missed, outside) + _PER_LINE)


class Fit(NamedTuple):
    error: Column  # by line: minutes that the clock is ahead
    cost: float  # of the story itself, without the lines that it leaves unexplained


def fit(evidence: Evidence, gauge: Gauge) -> Fit:
    size = len(evidence.time)
    offsets, drifts = _offsets(evidence, gauge), _drifts(evidence, gauge)
    clocks = np.array([*(np.full(size, offset) for offset in (0, *offsets)), *drifts])
    entering = [_IS_SET_RIGHT, *[_GOES_WRONG] * len(offsets), *[_GOES_WRONG + _DRIFTS] * len(drifts)]
    costs = gauge.costs(evidence, clocks)
    # Neighbours that one clock suits best are never parted, so they are weighed together.
    first = np.flatnonzero(starts_of(costs.argmin(axis=0)))
    path = np.array(_cheapest(np.add.reduceat(costs, first, axis=1).T.tolist(), entering))
    story = np.array(entering)[path[starts_of(path)]].sum() + (_FROM_THE_START if path[0] else -_IS_SET_RIGHT)
    return Fit(clocks[np.repeat(path, np.diff(first, append=size)), np.arange(size)], float(story))


def plain_stories(evidence: Evidence, gauge: Gauge) -> list[Fit]:
    """The likeliest clocks that are wrong in one way all along."""
    size, cost = len(evidence.time), _GOES_WRONG + _FROM_THE_START
    steady = [Fit(np.full(size, offset), cost) for offset in _offsets(evidence, gauge)[:2]]
    drifts = sorted(_drifts(evidence, gauge), key=lambda each: gauge.costs(evidence, each).sum())
    return steady + [Fit(drift, cost + _DRIFTS) for drift in drifts[:1]]


def _offsets(evidence: Evidence, gauge: Gauge) -> list[int]:
    """The commonest, and of equals the smallest. Not those a minute from a commoner one, nor single slips."""
    values, counts = np.unique(evidence.ahead, return_counts=True)
    seen, outside = set(values.tolist()), set(evidence.ahead[gauge.outside(evidence.time)].tolist())
    found: list[int] = []
    for at in np.lexsort((np.abs(values), -counts)).tolist():
        value = int(values[at])
        borne_out = counts[at] > 1 or value in outside or not seen.isdisjoint((value - 1, value + 1))
        if borne_out and (abs(value) == gauge.tolerance + 1 or all(abs(value - each) > 1 for each in found)):
            found.append(value)
            if len(found) == _MOST_OFFSETS:
                break
    return [each for each in found if each]


def _drifts(evidence: Evidence, gauge: Gauge) -> list[Column]:
    """Straight lines through all the offsets, and through the larger ones alone."""
    ahead, drifts = evidence.ahead, []
    larger = np.flatnonzero(np.abs(ahead) > 1)
    for chosen in (np.arange(len(ahead)), larger) if len(larger) >= 3 else ():
        if len(chosen) >= _LEAST_DRIFTING and np.ptp(np.quantile(ahead[chosen], (0.1, 0.9))) > 1:
            # The middle of three, as a slip in the partner's time must not move the line along the drift.
            true = evidence.time - ahead
            true[1:-1] = np.sort([true[:-2], true[1:-1], true[2:]], axis=0)[1]
            lines = (_line(along - along[chosen[0]], ahead, chosen) for along in gauge.scales(true))
            drifts += [np.rint(line).astype(np.int64) for line in lines if line[0] != line[-1]]
    return drifts


def _line(along: Column, ahead: Column, chosen: Column) -> Column:
    """First by medians, so that slips do not bend it; then by least squares of the lines near it."""
    half = len(chosen) // 2
    early, late = chosen[:-half], chosen[half:]
    line = along * np.median((ahead[late] - ahead[early]) / np.maximum(along[late] - along[early], 1))
    line += np.median((ahead - line)[chosen])
    near = np.abs(ahead - line) < 1.6
    if not near.any() or not np.ptp(along[near]):
        return line
    centred = along - along[near].mean()
    return ahead[near].mean() + centred * (centred[near] @ ahead[near]) / (centred[near] @ centred[near])


def _cheapest(costs: list[list[float]], entering: list[float]) -> list[int]:
    """The clock of each step that makes the lowest sum (Viterbi). Clock 0, the right one, is free at the start."""
    totals, steps = [0.0, *(cost + _FROM_THE_START for cost in entering[1:])], []
    for step in costs:
        lowest = min(totals)
        switched = [lowest + cost < total for cost, total in zip(entering, totals, strict=True)]
        steps.append((totals.index(lowest), switched))
        totals = [
            min(total, lowest + enter) + cost
            for total, enter, cost in zip(totals, entering, step, strict=True)
        ]
    clock, path = totals.index(min(totals)), []
    for best, switched in reversed(steps):
        path.append(clock)
        clock = best if switched[clock] else clock
    return path[::-1]


_LEAST_LINES = 8
_LEAST_DRIFT = 1.5  # minutes over the whole log
_A_SLIP = 1.6  # minutes from the clock; nearer than that is rounding
_ROUNDING = 0.125  # the mean square by which a clock in whole minutes may fit better than the straight line


def refine(
    lines: Lines, partner: Column, timed: Column, order: Column, error: Column, gauge: Gauge
) -> tuple[Column, Column]:
    """By line: the clock's error, and whether it is known better than the line's own minute shows it."""
    creeps = np.zeros(len(lines), bool)
    at_edge = timed & (error != 0) & (np.abs(np.abs(error) - gauge.tolerance - 0.5) < 1)
    if not at_edge.any():
        return error, creeps
    ahead = lines.time - (lines.time - error)[partner]
    sound = timed & (np.abs(ahead - error) <= 1)
    # A good watch is still some seconds out, and that shows in the mean of its pairs.
    owner, size = lines.entry[sound], len(lines.bounds)
    seconds = np.bincount(owner, (ahead - error)[sound], size) / (np.bincount(owner, minlength=size) + 3)
    refined = error.copy()
    for entry in np.unique(lines.entry[at_edge]).tolist():
        own = order[lines.of(entry)]
        own = own[lines.time[own] != NO_TIME]
        steps = np.diff(ahead[own[sound[own]]])
        # Times that never step back carry no rounding, and say themselves where the tolerance is passed.
        if len(steps) < _LEAST_LINES or not steps.min() < 0 < steps.max():
            continue
        seen = ahead[own] + seconds[lines.entry[partner[own]]]
        true, known = lines.time[own] - error[own], np.flatnonzero(sound[own])
        # A mistimed line was made between its neighbours.
        true = np.where(timed[own], np.interp(np.arange(len(own)), known, true[known]), true)
        clock = _straight(gauge.scales(true), seen, timed[own], sound[own], error[own])
        if clock is not None:
            refined[own], creeps[own] = np.rint(clock), True
    return refined, creeps


def _straight(
    scales: list[Column], seen: Column, timed: Column, sound: Column, error: Column
) -> Column | None:
    """The drift along the best of the scales, unless the clock as solved in whole minutes is the better story."""

    def misfit(clock: Column) -> float:
        return float((np.minimum(np.abs(seen - clock), 2 * _A_SLIP)[timed] ** 2).mean())

    def through(along: Column, chosen: Column) -> Column:
        centred, mean = along - along[chosen].mean(), seen[chosen].mean()
        return mean + centred * (centred[chosen] @ seen[chosen]) / max(centred[chosen] @ centred[chosen], 1)

    clocks = []
    for along in scales:
        clock = through(along, sound)
        near = timed & (np.abs(seen - clock) < _A_SLIP)
        clocks.append(through(along, near) if near.any() else clock)
    best = min(clocks, key=misfit)
    return best if np.ptp(best) >= _LEAST_DRIFT and misfit(best) <= misfit(error) + _ROUNDING else None


_SWEEPS = 4
_WORTH_IT = 0.01
_FEW_LOGS, _FEW_LINES = 8, 200  # paired ones; in a larger contest the right clocks outvote the wrong
_NEARLY_RIGHT = 30  # minutes


def gauge_of(regulation: BaseRegulation) -> Gauge:
    starts, ends = np.array(regulation.period.spans).T
    return Gauge(regulation.crosscheck.tolerance_minutes, starts, ends)


def clock_errors(lines: Lines, partner: Column, order: Column, regulation: BaseRegulation) -> Column:
    """By line: how far its log's clock was ahead. `order` is that in which the QSOs were made."""
    return _Solver(lines, partner, order, gauge_of(regulation)).solve(thorough=False)


def solve(lines: Lines, partner: Column, order: Column, regulation: BaseRegulation) -> Clocks:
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
