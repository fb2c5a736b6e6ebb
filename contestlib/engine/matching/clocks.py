"""How far each log's clock was off, found from the times of all pairs together.

A pair shows only the difference of two clocks, so the error falls on the log that disagrees with many. Here is how
many minutes each log's time is ahead of its partner's, QSO after QSO::

    R0CAA    +2  +3  +2  +2  +3  +2      2 min 20 s fast: a log has whole minutes, so that shows as 2, 2, 3
    R0CBB     0  -2   0  +1   0   0      right: the -2 is its QSO with R0CAA, and the +1 is rounding
    R0CCC     0   0   0  +9 +10  +9      it jumped
    R0CDD    -3  +1  +2  +3  +4  +5      it drifts; the -3 is its QSO with R0CAA
    R0CEE     0   0 +10   0  -9   0      right: the +10 is a slip, and the -9 is R0CCC's jump

Such a difference, once the partner's clock is allowed for, is called a reading of the log's clock.

1. Every log gets a steady offset: whole minutes where most of its readings show them, and then the fractions, for
   all logs at once. That explains nearly everything.
2. Only a log that is left with lost QSOs close together is searched for a jump or a drift.
3. A pair that no clock explains has a slip in it. The lines around the QSO in both logs show whose.
"""

from typing import NamedTuple

import numpy as np

from contestlib.core.columns import Column, LineNumbers, Mask, Minutes
from contestlib.core.records import DAY, NO_TIME
from contestlib.rules.records.qsos import Clocks, Lines
from contestlib.rules.sections.base import BaseRegulation

# Minutes between a reading and its clock. Two logs' rounding makes up to one, and hurried typing another.
_ROUNDING, _UNEXPLAINED = 1.5, 2.5
# A clock is believed when it explains more readings than it costs. One slip is no clock, but two alike in a log of
# two lines are; a stretch in the middle of a log has two ends, and so needs three. A drift needs one more.
_COST_OF_A_CLOCK, _COST_OF_A_JUMP, _COST_OF_A_DRIFT = 1.4, 0.4, 0.8
_PARTNERS_OF_A_STEADY_CLOCK, _LINES_OF_A_FRACTION, _LINES_OF_A_DRIFT = 3, 4, 5
_MOST_OFFSETS = 8  # that are tried on one log
_MOST_ASTRAY = 0.15  # a log with a greater share of readings that its clock does not account for is searched
_NO_NEWS = 0.05  # minutes by which a log's readings must have moved on average, to search it again
_ROUNDS = 2  # of the search for jumps; the second sees the partners' clocks that the first has found


def solve(lines: Lines, partner: LineNumbers, order: LineNumbers, regulation: BaseRegulation) -> Clocks:
    """Return all that is known of each line's time. `order` is that in which the QSOs were made."""
    solver = _Solver(lines, partner, order, regulation)
    exact, timed = solver.solve(), solver.timed
    error = np.rint(exact).astype(np.int64)
    ahead = np.where(timed, np.rint(lines.time - lines.time[partner] + exact[partner]), 0).astype(np.int64)
    when = lines.time - error
    slipped = timed & (np.abs(when - when[partner]) > regulation.crosscheck.tolerance_minutes)
    blame = _blame_for_slips(lines, partner, order, when, timed, slipped, regulation)
    when[blame > 0] = when[partner[blame > 0]]
    return Clocks(error, exact, ahead, blame, when, solver.creeps)


def true_times(lines: Lines, partner: LineNumbers, order: LineNumbers, regulation: BaseRegulation) -> Minutes:
    """Return each line's time with its log's clock allowed for."""
    return lines.time - np.rint(_Solver(lines, partner, order, regulation).solve()).astype(np.int64)


def _far_outside(time: Column, regulation: BaseRegulation) -> Mask:
    """Whether a time is further from every tour than a QSO begun a little early or late would be."""
    period, tolerance = regulation.period, regulation.crosscheck.tolerance_minutes
    return ~(
        period.includes(time - tolerance - 1) | period.includes(time) | period.includes(time + tolerance)
    )


class _Clock(NamedTuple):
    """What was found for one log, by paired line."""

    ahead: Column  # the readings that it was found from
    error: Column
    creeps: Mask  # it drifts there, and is known better than one reading shows it
    cost: float


class _Readings(NamedTuple):
    """One log's paired lines, in the order in which they were made."""

    time: Minutes  # as logged
    ahead: Column  # of the partner's time, once the partner's clock is allowed for
    regulation: BaseRegulation

    def unexplained(self, clock: Column) -> Column:
        """By line: 0 if the `clock` fits, up to 1 for a slip, and 1 more if it puts the QSO outside the contest."""
        missed = np.minimum(((self.ahead - clock) / _UNEXPLAINED) ** 2, 1)
        return missed + _far_outside(self.time - np.rint(clock), self.regulation)

    def offsets(self) -> list[float]:
        """Return the likeliest steady clocks: the means of the readings around the commonest whole minutes."""
        minutes, counts = np.unique(np.rint(self.ahead), return_counts=True)
        commonest = minutes[np.lexsort((np.abs(minutes), -counts))[:_MOST_OFFSETS]]
        near = np.abs(self.ahead - commonest[:, None]) < _ROUNDING
        return ((near * self.ahead).sum(axis=1) / near.sum(axis=1)).tolist()

    def drifts(self) -> list[Column]:
        """Return straight lines through the readings.

        A watch loses with the hour of the day; a logger only while a tour runs, or with each QSO.
        """
        if len(self.time) < _LINES_OF_A_DRIFT:
            return []
        starts, ends = np.array(self.regulation.period.spans).T
        hour = np.sort(self.time - self.ahead)  # sorted, lest a slip move its line along the drift
        running = np.clip(hour[:, None] - starts, 0, ends - starts).sum(axis=1)
        return [
            _straight_line(along, self.ahead) for along in (hour - hour[0], running, np.arange(len(hour)))
        ]

    def best_clock(self) -> _Clock:
        """Return the clock that explains these readings best.

        The clock is right to begin with. Then, for as long as that pays, the stretch of the log that some other
        offset or drift explains best is given to it.
        """
        size = len(self.time)
        steady = [np.full(size, offset) for offset in (0.0, *self.offsets())]
        clocks = np.array([*steady, *self.drifts()])
        is_drift = np.arange(len(clocks)) >= len(steady)
        unexplained, line = self.unexplained(clocks), np.arange(size)
        cost = (_COST_OF_A_CLOCK + _COST_OF_A_DRIFT * is_drift)[:, None]
        chosen, spent = np.zeros(size, np.int64), 0.0
        while True:
            # What each clock would gain from the log's start up to each place; a stretch gains the difference.
            gained = np.zeros((len(clocks), size + 1))
            np.cumsum(unexplained[chosen, line] - unexplained, axis=1, out=gained[:, 1:])
            at_start, at_end = gained.copy(), gained - cost
            at_start[:, 1:] += _COST_OF_A_JUMP
            at_end[:, :-1] -= _COST_OF_A_JUMP
            gain = at_end - np.minimum.accumulate(at_start, axis=1)
            clock, end = np.unravel_index(gain.argmax(), gain.shape)
            if gain[clock, end] <= 0:
                break
            start = int(at_start[clock, :end].argmin())
            chosen[start:end] = clock
            spent += gained[clock, end] - gained[clock, start] - gain[clock, end]
        error = clocks[chosen, line]
        # Readings that never step back carry no rounding, and say themselves where the tolerance is passed.
        steps = np.diff(np.rint(self.ahead[np.abs(self.ahead - error) < _ROUNDING]))
        return _Clock(self.ahead, error, is_drift[chosen] & (steps < 0).any() & (steps > 0).any(), spent)


def _straight_line(along: Column, ahead: Column) -> Column:
    """Fit it first by medians, so that slips do not bend it; then by least squares of the readings near it."""
    half = len(ahead) // 2
    slopes = (ahead[half:] - ahead[:-half]) / np.maximum(along[half:] - along[:-half], 1)
    line = along * _middle(slopes)
    line += _middle(ahead - line)
    for _round in range(2):
        near = np.abs(ahead - line) < _ROUNDING
        if not near.any():  # it runs between two groups of readings, and will explain neither
            break
        centred = along - along[near].mean()
        slope = (centred[near] @ ahead[near]) / max(centred[near] @ centred[near], 1)
        line = ahead[near].mean() + centred * slope
    return line


def _middle(values: Column) -> float:
    return float(np.sort(values)[len(values) // 2])


class _Solver:
    """Its columns are by paired line: log after log, each in the order in which its QSOs were made."""

    def __init__(
        self, lines: Lines, partner: LineNumbers, order: LineNumbers, regulation: BaseRegulation
    ) -> None:
        self._lines, self._order, self._regulation = lines, order, regulation
        has_time = lines.time != NO_TIME
        # By line of the contest, as are the next two.
        self.timed = (partner >= 0) & has_time & has_time[partner]
        self.creeps = np.zeros(len(lines), bool)
        self._error = np.zeros(len(lines))
        self._own = order[self.timed[order]]
        self._other = partner[self._own]
        self._entry, self._their_entry = lines.entry[self._own], lines.entry[self._other]
        self._time = lines.time[self._own]
        self._difference = self._time - lines.time[self._other]
        self._bounds = np.searchsorted(self._entry, np.arange(len(lines.bounds), dtype=self._entry.dtype))
        self._size = np.diff(self._bounds)
        self._searched: dict[int, _Clock] = {}  # by the logs that were searched for jumps

    def solve(self) -> Column:
        """Return, by line of the contest, the minutes that its log's clock was ahead."""
        if not self._difference.any():
            return self._error
        far_apart = self._count(np.abs(self._difference) > _ROUNDING)
        # The log that disagrees most is settled first, so that its partners are not blamed.
        mostly_apart = np.flatnonzero(far_apart * 2 > self._size)
        for entry in mostly_apart[np.argsort(-far_apart[mostly_apart], kind="stable")].tolist():
            self._find_steady_offset(entry)
        self._add_fractions()
        for _round in range(_ROUNDS):
            if not (suspects := self._suspects()):
                break
            for entry in sorted(suspects, key=self._gain, reverse=True):
                clock, log = self._search(entry), self._own[self._of(entry)]
                self._error[log], self.creeps[log] = clock.error, clock.creeps
            self._add_fractions()
        for entry in self._searched:
            self._spread(entry)
        return self._error

    def _of(self, entry: int) -> slice:
        return slice(self._bounds[entry], self._bounds[entry + 1])

    def _count(self, chosen: Mask) -> Column:
        return np.diff(np.searchsorted(np.flatnonzero(chosen), self._bounds))

    def _readings(self, entry: int) -> _Readings:
        log = self._of(entry)
        return _Readings(
            self._time[log], self._difference[log] + self._error[self._other[log]], self._regulation
        )

    def _find_steady_offset(self, entry: int) -> None:
        """Give the log its middle reading, if most readings are near that, with several partners among them."""
        readings = self._readings(entry)
        offset = _middle(readings.ahead)
        near = np.abs(readings.ahead - offset) < _ROUNDING
        partners = set(self._their_entry[self._of(entry)][near].tolist())
        if near.mean() > 0.5 and len(partners) >= _PARTNERS_OF_A_STEADY_CLOCK:
            if_right, if_off = readings.unexplained(np.array([[0], [offset]])).sum(axis=1)
            if if_right - if_off > _COST_OF_A_CLOCK:
                self._error[self._lines.of(entry)] = offset

    def _add_fractions(self) -> None:
        """Move every clock by the mean of what is left over in its pairs, all at once and again until they agree."""
        left_over = self._difference + self._error[self._other] - self._error[self._own]
        sound = np.abs(left_over) < _UNEXPLAINED
        entry, theirs, count = self._entry[sound], self._their_entry[sound], self._count(sound)
        logs = np.flatnonzero(count)
        first = (np.cumsum(count) - count)[logs]
        if not len(entry):
            return
        several_partners = np.minimum.reduceat(theirs, first) < np.maximum.reduceat(theirs, first)
        measurable = several_partners & (count[logs] >= _LINES_OF_A_FRACTION)
        total, fraction = np.add.reduceat(left_over[sound], first), np.zeros(len(count))
        for _round in range(12):
            mean = (total + np.add.reduceat(fraction[theirs], first)) / count[logs]
            # Only a part of the way, or two partners would overshoot each other for ever.
            step = (mean * measurable - fraction[logs]) * 0.8
            fraction[logs] += step
            if np.abs(step).max() < 0.05:
                break
        # Pairs cannot tell all clocks fast from all right, so the good clocks are taken to be right on average.
        clock = fraction[logs] + self._error[self._own[self._bounds[logs]]]
        good = clock[np.abs(clock) < _UNEXPLAINED]
        fraction[logs] -= good[np.abs(good - _middle(good)) < 1].mean() if len(good) else 0
        self._error += fraction[self._lines.entry]

    def _suspects(self) -> list[int]:
        """Return the logs in which a jump or a drift may hide, and those searched before."""
        limit = self._regulation.crosscheck.tolerance_minutes + 0.5
        ahead, error = self._difference + self._error[self._other], self._error[self._own]
        astray = (np.abs(ahead - error) > _UNEXPLAINED) | ((np.abs(ahead) > limit) != (np.abs(error) > limit))
        at, count = np.flatnonzero(astray), self._count(astray)
        suspect = (count > _MOST_ASTRAY * self._size) & ((count > 1) | (self._size <= 2))
        # Three of four lines in a row that are astray the same way.
        way = np.sign(ahead[at] - error[at])
        close_together = (at[2:] - at[:-2] < 4) & (way[2:] == way[1:-1]) & (way[:-2] == way[1:-1])
        suspect[self._entry[at[1:-1][close_together]]] = True
        outside = self._entry[at[_far_outside(self._time[at] - np.rint(error[at]), self._regulation)]]
        suspect[outside] = suspect[list(self._searched)] = True
        return list(filter(self._can_be_told, np.flatnonzero(suspect).tolist()))

    def _search(self, entry: int) -> _Clock:
        """Return the clock that suits the log best. It is worked out again only if the readings have moved."""
        readings, known = self._readings(entry), self._searched.get(entry)
        if known is None or np.abs(readings.ahead - known.ahead).clip(max=1).mean() > _NO_NEWS:
            known = self._searched[entry] = readings.best_clock()
        return known

    def _gain(self, entry: int) -> float:
        """Return how many more readings the log's best clock explains than its present one, less its cost."""
        clock, present = self._search(entry), self._error[self._own[self._of(entry)]]
        now, then = self._readings(entry).unexplained(np.array([present, clock.error])).sum(axis=1)
        return float(now - then) - clock.cost

    def _can_be_told(self, entry: int) -> bool:
        """Two logs that know only each other cannot say which is off, unless the period does."""
        log = self._of(entry)
        theirs = self._their_entry[log]
        alone = (theirs == theirs[0]).all() and self._size[theirs[0]] == len(theirs)
        return not alone or bool(_far_outside(self._time[log], self._regulation).any())

    def _spread(self, entry: int) -> None:
        """An unpaired line has the clock of the pair before it, or of the one after where that fits better."""
        log = self._order[self._lines.of(entry)]
        known, time, error = self.timed[log], self._lines.time[log], self._error[log]
        places, asked = np.flatnonzero(known), np.flatnonzero(~known)
        following = np.searchsorted(places, asked)
        before, after = places[np.maximum(following - 1, 0)], places[np.minimum(following, len(places) - 1)]
        true, tried = time - error, time[asked] - np.array([error[before], error[after]])
        misfit = np.maximum(np.maximum(true[before] - tried, tried - true[after]), 0)
        self._error[log[asked]] = np.where(misfit[1] < misfit[0], error[after], error[before])


def _blame_for_slips(
    lines: Lines,
    partner: LineNumbers,
    order: LineNumbers,
    when: Minutes,
    timed: Mask,
    slipped: Mask,
    regulation: BaseRegulation,
) -> Column:
    """By line of a `slipped` pair: 1 if its time fits worse among its neighbours in both logs, -1 if better.

    A line at 1720 between 1709 and 1711, whose partner logged 1710, gets 1. Lines that no other log bears out may be
    mistimed themselves, so they only break a tie; an unpaired one beside its like may be a copy, and says nothing.
    """
    blame, asked = np.zeros(len(lines), np.int8), np.flatnonzero(slipped)
    time, twin = when[asked], np.searchsorted(asked, partner[asked])
    undisputed, again = (lines.time != NO_TIME) & ~slipped, np.flatnonzero(np.diff(lines.call[order]) == 0)
    beside_its_like = order[np.append(again, again + 1)]
    undisputed[beside_its_like] &= timed[beside_its_like]
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    misfit = _far_outside(time, regulation) * float(DAY)
    for witnesses, weight in ((timed & ~slipped, 1), (undisputed, 1e-4)):
        places = np.flatnonzero(witnesses[order])
        following = np.searchsorted(places, place[asked])
        for at, direction in ((following - 1, -1), (following, 1)) if len(places) else ():
            witness = order[places.take(at, mode="clip")]
            there = (at >= 0) & (at < len(places)) & (lines.entry[witness] == lines.entry[asked])
            for side in (slice(None), twin):
                misfit += weight * there[side] * np.clip(direction * (time - when[witness][side]), 0, DAY)
    blame[asked] = np.sign(misfit - misfit[twin])
    return blame
