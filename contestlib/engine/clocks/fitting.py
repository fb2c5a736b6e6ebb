"""One log's clock: the simplest story of steady offsets, jumps and drift that explains its times.

Costs are counted in lines left unexplained, so three lines off by the same amount make a story and two do not.
"""

from typing import NamedTuple

import numpy as np

from contestlib.core.columns import Column, starts_of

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
