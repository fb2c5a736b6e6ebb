"""Pair lines one to one across the whole contest. Who loses is decided afterwards.

Nearly all lines have one exact answer. Those pairs show each log's clock; only the rest are weighed.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import nlargest

import numpy as np

from contestlib.core.columns import Column, group_ids, look_up, starts_of
from contestlib.core.radio import BAND_NAMES
from contestlib.core.records import NO_TIME
from contestlib.engine.entries.header import part_of
from contestlib.engine.matching.clocks import clock_errors
from contestlib.engine.matching.gathering import order_made
from contestlib.engine.matching.weighing import ENOUGH, candidates, weigh
from contestlib.rules.entry import Entry
from contestlib.rules.records.qsos import Lines
from contestlib.rules.sections.base import BaseRegulation

# So many ways of pairing are kept in view. That is all of them in a knot of the size that real logs make.
_WAYS, _WAYS_IN_A_LARGE_KNOT, _LARGE = 256, 4, 24

_Edges = dict[int, list[tuple[int, int]]]  # by line: each candidate line, and the number of that pair
_Chosen = tuple[int, "_Chosen"] | None


def assign(one: Column, other: Column, worth: Column, time: Column) -> Column:
    """The positions of the pairs chosen; no line is in two of them."""
    chosen, left = [], np.arange(len(one))
    while len(sure := left[_beats_all_rivals(one[left], other[left], worth[left])]):
        chosen.append(sure)
        taken = np.concatenate([one[sure], other[sure]])
        left, before = left[~np.isin(one[left], taken) & ~np.isin(other[left], taken)], len(left)
        if len(left) > 0.9 * before:
            break
    edges: _Edges = defaultdict(list)
    for number, a, b in zip(left.tolist(), one[left].tolist(), other[left].tolist(), strict=True):
        edges[a].append((b, number))
        edges[b].append((a, number))
    worths = dict(zip(left.tolist(), worth[left].tolist(), strict=True))
    for knot in _knots(edges):
        knot.sort(key=lambda line: (time[line], line))
        chosen.append(np.array(_untie(knot, edges, worths), np.int64))
    return np.concatenate([left[:0], *chosen])


def _beats_all_rivals(one: Column, other: Column, worth: Column) -> Column:
    """Worth more than the best other pairs of its two lines together, so every best assignment has it."""
    line, both = np.concatenate([one, other]), np.tile(worth, 2)
    order = np.lexsort((-both, line))
    same = line[order][1:] == line[order][:-1]
    rival = np.zeros(len(line))
    rival[order[:-1][same]] = both[order[1:][same]]
    rival[order[1:][same]] = np.inf
    return worth > rival[: len(one)] + rival[len(one) :]


def _knots(edges: _Edges) -> Iterator[list[int]]:
    seen: set[int] = set()
    for start in edges:
        if start not in seen:
            seen.add(start)
            knot = [start]
            for line in knot:
                fresh = [other for other, _number in edges[line] if other not in seen]
                seen.update(fresh)
                knot += fresh
            yield knot


def _untie(knot: list[int], edges: _Edges, worth: dict[int, float]) -> list[int]:
    """Line by line, keeping the best way to reach each set of later lines already taken."""
    width = _WAYS if len(knot) <= _LARGE else _WAYS_IN_A_LARGE_KNOT
    ways: dict[frozenset[int], tuple[float, _Chosen]] = {frozenset(): (0.0, None)}
    done: set[int] = set()
    for line in knot:
        done.add(line)
        later = [edge for edge in edges[line] if edge[0] not in done]
        grown: dict[frozenset[int], tuple[float, _Chosen]] = {}
        for taken, (total, chosen) in ways.items():
            steps = [
                (taken | {other}, (total + worth[number], (number, chosen)))
                for other, number in (() if line in taken else later)
                if other not in taken
            ]
            for key, way in [*steps, (taken - {line}, (total, chosen))]:
                if key not in grown or way[0] > grown[key][0]:
                    grown[key] = way
        ways = dict(nlargest(width, grown.items(), key=lambda each: each[1][0]))
    numbers, chosen = [], ways[frozenset()][1]
    while chosen:
        number, chosen = chosen
        numbers.append(number)
    return numbers


def pair(
    lines: Lines,
    regulation: BaseRegulation,
    by_judge: Sequence[tuple[int, int]] = (),
    entries: Sequence[Entry] = (),
) -> Column:
    """Each line's partner line, or -1."""
    partner = np.full(len(lines), -1, np.int64)
    for one, other in reversed(by_judge):
        if partner[one] < 0 and partner[other] < 0:
            partner[one], partner[other] = other, one
    return _Pairing(lines, regulation, entries).complete(partner)


def _joined(partner: Column, one: Column, other: Column) -> Column:
    partner = partner.copy()
    partner[one], partner[other] = other, one
    return partner


class _Pairing:
    def __init__(self, lines: Lines, regulation: BaseRegulation, entries: Sequence[Entry]) -> None:
        self._lines, self._regulation, self._entries = lines, regulation, entries
        self._tolerance = regulation.crosscheck.tolerance_minutes
        self._fields = regulation.exchange.identifying
        self._sent, self._rcvd = lines.exchanges(self._fields)
        self._order = order_made(lines, regulation)

    def complete(self, partner: Column) -> Column:
        lines = self._lines
        usable = (lines.time != NO_TIME) & (lines.call > 0) & (lines.call != lines.station) & ~lines.listening
        sound = usable & ~lines.x_qso & ~lines.unreadable & (self._sent >= 0) & (self._rcvd >= 0)
        one, other, group = self._exact(np.flatnonzero(sound & (partner < 0)))
        if len(twice := self._entered_twice(one, other, group)):
            usable[one[twice]] = usable[other[twice]] = False
            one, other, group = (np.delete(each, twice) for each in (one, other, group))
        true = self._true_times(_joined(partner, one, other))
        doubtful = np.zeros(len(lines), bool)
        doubtful[group[np.abs(true[one] - true[other]) > self._tolerance]] = True
        partner = _joined(partner, one[~doubtful[group]], other[~doubtful[group]])
        free = self._without_copies(np.flatnonzero(usable & (partner < 0)))
        one, other = self._weighed(free, true)
        # A log with a second fault throughout has no exact pairs, and shows its clock only now.
        late = np.abs(true[one] - true[other]) > self._tolerance
        count = np.bincount(lines.entry[np.append(one[late], other[late])], minlength=len(lines.bounds) - 1)
        if ((count >= 3) & (count * 4 > np.diff(lines.bounds))).any():
            one, other = self._weighed(free, self._true_times(_joined(partner, one, other)))
        return _joined(partner, one, other)

    def _true_times(self, partner: Column) -> Column:
        return self._lines.time - clock_errors(self._lines, partner, self._order, self._regulation)

    def _exact(self, free: Column) -> tuple[Column, Column, Column]:
        """Pairs that agree in all but time, where both logs have equally many such lines; and their groups."""
        lines = self._lines
        station, call, sent, rcvd = lines.station[free], lines.call[free], self._sent[free], self._rcvd[free]
        # Seen from the station that is first in the alphabet, both lines of a QSO have the same keys.
        low = station < call
        group = group_ids(
            np.minimum(station, call),
            np.maximum(station, call),
            lines.band[free],
            lines.family[free],
            np.where(low, sent, rcvd),
            np.where(low, rcvd, sent),
        )
        size = np.bincount(group)
        even = np.bincount(group[low], minlength=len(size)) * 2 == size
        ends = np.empty((2, len(size)), np.int64)
        ends[low.astype(np.int8), group] = free
        plain = np.flatnonzero(even & (size == 2))
        # The same numbers exchanged again, as where serials restart: first with first, and so on.
        again = np.flatnonzero((even & (size > 2))[group])
        again = again[np.lexsort((lines.time[free[again]], group[again]))]
        first, second = again[~low[again]], again[low[again]]
        # That is only a guess where it does not leave all of them about equally far apart.
        apart = lines.time[free[first]] - lines.time[free[second]]
        uneven = ~starts_of(group[first])[1:] & (np.abs(np.diff(apart)) > self._tolerance)
        steady = ~np.isin(group[first], group[first][1:][uneven])
        first, second = first[steady], second[steady]
        return (
            np.append(ends[0, plain], free[first]),
            np.append(ends[1, plain], free[second]),
            np.append(plain, group[first]),
        )

    def _entered_twice(self, one: Column, other: Column, group: Column) -> Column:
        """The pairs made of two copies, where both logs have entered a QSO twice."""
        lines, exchange, tolerance = self._lines, self._regulation.exchange, self._tolerance
        period = self._regulation.period
        again = np.flatnonzero(group[1:] == group[:-1]) + 1
        for side in (one, other):
            line, before = side[again], side[again - 1]
            time, earlier = lines.time[line], lines.time[before]
            near = (time - earlier <= tolerance) & bool(exchange.named("serial"))
            if exchange.serials_per_tour:
                # Where a tour begins, the same numbers may well be exchanged again.
                near &= period.tour_at(earlier - tolerance - 1) == period.tour_at(time + tolerance - 1)
            again = again[(lines.entry[line] == lines.entry[before]) & (near | (time == earlier))]
        return again

    def _without_copies(self, free: Column) -> Column:
        """A line entered twice must not be taken for a slip in another QSO."""
        lines = self._lines
        same = (lines.entry, lines.call, lines.time, lines.band, lines.mode, lines.x_qso, lines.unreadable)
        alike = group_ids(*(column[free] for column in (*same, self._sent, self._rcvd)))
        return free[starts_of(np.maximum.accumulate(alike))]

    def _weighed(self, free: Column, true: Column) -> tuple[Column, Column]:
        lines = self._lines
        one, other = candidates(lines, free, self._sent, self._rcvd, true, self._tolerance)
        weighed = weigh(lines, one, other, true, self._fields, self._regulation)
        likely = weighed.evidence >= ENOUGH
        one, other, evidence, slips, worth = (each[likely] for each in (one, other, *weighed))
        chosen = assign(one, other, worth - self._handicap(one, true) - self._handicap(other, true), true)
        # Two slips make one QSO only where no line left over, unless it is a copy, fits as well.
        taken = np.full(len(lines), -1)
        taken[one[chosen]] = taken[other[chosen]] = chosen
        for mine, spare in ((one, other), (other, one)):
            rival = np.flatnonzero((taken[mine] >= 0) & (taken[spare] < 0))
            held = taken[mine[rival]]
            winner, loser = one[held] + other[held] - mine[rival], spare[rival]
            unlike = (self._sent[winner] != self._sent[loser]) & (self._rcvd[winner] != self._rcvd[loser])
            unlike |= lines.station[winner] != lines.station[loser]
            chosen = np.setdiff1d(
                chosen, held[(slips[held] > 1) & (evidence[rival] >= evidence[held]) & unlike]
            )
        return one[chosen], other[chosen]

    def _handicap(self, line: Column, true: Column) -> Column:
        """A line that can count beats its copy that cannot, whichever is nearer in time."""
        lines, regulation = self._lines, self._regulation
        tour, outside = regulation.period.tour_at(true[line]), ~regulation.period.includes(true[line])
        # Of one call's entries: that of a separate category within its limits, then any other, then the rest.
        standing = np.zeros(len(line))
        for category in regulation.categories:
            if category.separate_entry and self._entries:
                part = part_of(category, regulation)
                member = look_up((each.part == part for each in self._entries), lines.entry[line], bool)
                allowed = (name in (category.bands or BAND_NAMES) for name in BAND_NAMES)
                within = look_up(allowed, lines.band[line], bool) & np.isin(tour, category.tours or tour)
                standing[member] = np.where(within, -0.3, 0.3)[member]
        return standing + 0.4 * outside + 0.7 * (lines.x_qso[line] | lines.unreadable[line])
