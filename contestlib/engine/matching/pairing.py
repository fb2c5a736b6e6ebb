"""Pair lines one to one across the whole contest. Who loses is decided afterwards.

1. Nearly every line has one exact answer: the same calls, band, mode and exchanges.
2. Those pairs show each log's clock, and so the true time of every line.
3. The lines left over are weighed against each other (`weighing`), and the best set of pairs is chosen (`assign`).
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import nlargest
from typing import NamedTuple, Self

import numpy as np

from contestlib.core.columns import Column, LineNumbers, Mask, Minutes, group_ids, look_up, starts_of
from contestlib.core.radio import BAND_NAMES
from contestlib.core.records import NO_TIME
from contestlib.engine.entries.categorising import part_of
from contestlib.engine.matching.absentees import Coverage, may_be_one_qso
from contestlib.engine.matching.clocks import true_times
from contestlib.engine.matching.copies import entered_twice_in_both_logs, without_copies
from contestlib.engine.matching.gathering import order_made
from contestlib.engine.matching.weighing import ENOUGH, candidates, weigh
from contestlib.rules.entry import Entry
from contestlib.rules.records.qsos import Lines
from contestlib.rules.sections.base import BaseRegulation

# What a line that cannot count takes off the worth of its pair: less than any slip, more than a nearer time.
_WITHDRAWN_OR_DAMAGED, _OUTSIDE_THE_PERIOD, _OUTSIDE_ITS_ENTRY = 0.7, 0.4, 0.3
# So many weighed pairs that disagree on the time, and such a share of a log, show a clock that was missed.
_LINES_OF_A_MISSED_CLOCK, _SHARE_OF_A_MISSED_CLOCK = 3, 0.25

# So many ways of pairing are kept in view. That is all of them in a knot of the size that real logs make.
_WAYS, _WAYS_IN_A_LARGE_KNOT, _LINES_OF_A_LARGE_KNOT = 256, 4, 24
_LITTLE_PROGRESS = 0.9  # the share of candidates left, after which another round of sure pairs does not pay

_Rivals = dict[int, list[tuple[int, int]]]  # by line: each candidate line, and the number of that pair
_Chosen = tuple[int, "_Chosen"] | None  # a linked list of the numbers of pairs


def pair(
    lines: Lines,
    regulation: BaseRegulation,
    by_judge: Sequence[tuple[int, int]],
    entries: Sequence[Entry],
) -> LineNumbers:
    """Return each line's partner line, or -1. The pairs made `by_judge` are kept; of two that clash, the later."""
    partner = np.full(len(lines), -1, np.int64)
    for one, other in reversed(by_judge):
        if partner[one] < 0 and partner[other] < 0:
            partner[one], partner[other] = other, one
    return _Pairing(lines, regulation, entries).complete(partner)


def _joined(partner: LineNumbers, one: LineNumbers, other: LineNumbers) -> LineNumbers:
    partner = partner.copy()
    partner[one], partner[other] = other, one
    return partner


class _ExactPairs(NamedTuple):
    one: LineNumbers
    other: LineNumbers
    group: Column  # the same for pairs that differ only in time; those follow each other, in order of time

    def only(self, kept: Mask) -> Self:
        return type(self)(self.one[kept], self.other[kept], self.group[kept])


class _Pairing:
    def __init__(self, lines: Lines, regulation: BaseRegulation, entries: Sequence[Entry]) -> None:
        self._lines, self._regulation, self._entries = lines, regulation, entries
        self._tolerance = regulation.crosscheck.tolerance_minutes
        self._sent, self._rcvd = lines.exchanges(regulation.exchange.identifying)
        self._order = order_made(lines, regulation)

    def complete(self, partner: LineNumbers) -> LineNumbers:
        """Return `partner` with all the pairs that the computer finds among the lines that have none."""
        lines = self._lines
        usable = (lines.time != NO_TIME) & (lines.call > 0) & (lines.call != lines.station) & ~lines.listening
        whole = usable & ~lines.x_qso & ~lines.unreadable & (self._sent >= 0) & (self._rcvd >= 0)
        exact = self._exact_pairs(np.flatnonzero(whole & (partner < 0)))
        copies = entered_twice_in_both_logs(lines, *exact, self._regulation)
        usable[exact.one[copies]] = usable[exact.other[copies]] = False
        exact = exact.only(~copies)

        true_time = self._true_times(_joined(partner, exact.one, exact.other))
        # Where no clock explains the times, some other line may fit better, so the whole group is weighed.
        in_doubt = np.zeros(len(lines), bool)
        in_doubt[exact.group[self._apart(exact.one, exact.other, true_time)]] = True
        exact = exact.only(~in_doubt[exact.group])
        partner = _joined(partner, exact.one, exact.other)

        free = without_copies(
            lines, np.flatnonzero(usable & (partner < 0)), self._sent, self._rcvd, self._regulation
        )
        one, other = self._weighed_pairs(free, true_time)
        if self._show_a_missed_clock(one, other, true_time):
            one, other = self._weighed_pairs(free, self._true_times(_joined(partner, one, other)))
        return _joined(partner, one, other)

    def _true_times(self, partner: LineNumbers) -> Minutes:
        return true_times(self._lines, partner, self._order, self._regulation)

    def _apart(self, one: LineNumbers, other: LineNumbers, time: Minutes) -> Mask:
        return np.abs(time[one] - time[other]) > self._tolerance

    def _show_a_missed_clock(self, one: LineNumbers, other: LineNumbers, true_time: Minutes) -> bool:
        """A log with a second fault throughout has no exact pairs, and shows its clock only in the weighed ones."""
        apart, log_size = self._apart(one, other, true_time), np.diff(self._lines.bounds)
        count = np.bincount(self._lines.entry[np.append(one[apart], other[apart])], minlength=len(log_size))
        return bool(
            ((count >= _LINES_OF_A_MISSED_CLOCK) & (count > _SHARE_OF_A_MISSED_CLOCK * log_size)).any()
        )

    def _exact_pairs(self, free: LineNumbers) -> _ExactPairs:
        """Return the pairs that agree in all but time, where both logs have equally many such lines."""
        lines = self._lines
        station, call, sent, rcvd = lines.station[free], lines.call[free], self._sent[free], self._rcvd[free]
        # Seen from the station that is first in the alphabet, both lines of a QSO have the same keys.
        is_first = station < call
        group = group_ids(
            np.minimum(station, call),
            np.maximum(station, call),
            lines.band[free],
            lines.family[free],
            np.where(is_first, sent, rcvd),
            np.where(is_first, rcvd, sent),
        )
        size = np.bincount(group)
        balanced = np.bincount(group[is_first], minlength=len(size)) * 2 == size
        line_of_side = np.empty((2, len(size)), np.int64)
        line_of_side[is_first.astype(np.int8), group] = free
        single = np.flatnonzero(balanced & (size == 2))

        # The same numbers exchanged again, as where serials restart: first with first, and so on.
        repeated = np.flatnonzero((balanced & (size > 2))[group])
        repeated = repeated[np.lexsort((lines.time[free[repeated]], group[repeated]))]
        one, other = repeated[~is_first[repeated]], repeated[is_first[repeated]]
        # That is only a guess where it does not leave all of them about equally far apart.
        offset = lines.time[free[one]] - lines.time[free[other]]
        offset_jumps = ~starts_of(group[one])[1:] & (np.abs(np.diff(offset)) > self._tolerance)
        steady = ~np.isin(group[one], group[one][1:][offset_jumps])
        one, other = one[steady], other[steady]
        return _ExactPairs(
            np.append(line_of_side[0, single], free[one]),
            np.append(line_of_side[1, single], free[other]),
            np.append(single, group[one]),
        )

    def _weighed_pairs(self, free: LineNumbers, true_time: Minutes) -> tuple[LineNumbers, LineNumbers]:
        """Return the best pairs among the `free` lines that have evidence enough."""
        lines = self._lines
        one, other = candidates(lines, free, self._sent, self._rcvd, true_time, self._tolerance)
        weighed = weigh(lines, one, other, true_time, self._regulation)
        no_log = np.zeros(len(lines), bool)
        no_log[free] = ~Coverage(lines, self._entries, true_time, self._regulation).has_log(lines.call)[free]
        likely = weighed.evidence >= ENOUGH
        likely[likely] = may_be_one_qso(
            lines, one[likely], other[likely], no_log, true_time, self._regulation
        )
        one, other, evidence, slips, worth = (column[likely] for column in (one, other, *weighed))
        worth = worth - self._handicap(one, true_time) - self._handicap(other, true_time)
        chosen = assign(one, other, worth, true_time)

        # Two slips make one QSO only where no line left over, unless it is a copy, fits as well.
        pair_of = np.full(len(lines), -1)
        pair_of[one[chosen]] = pair_of[other[chosen]] = chosen
        for taken, spare in ((one, other), (other, one)):
            rival = np.flatnonzero((pair_of[taken] >= 0) & (pair_of[spare] < 0))
            held = pair_of[taken[rival]]
            winner, loser = np.where(one[held] == taken[rival], other[held], one[held]), spare[rival]
            shares_a_number = (self._sent[winner] == self._sent[loser]) | (
                self._rcvd[winner] == self._rcvd[loser]
            )
            is_copy = shares_a_number & (lines.station[winner] == lines.station[loser])
            undecided = (slips[held] > 1) & (evidence[rival] >= evidence[held]) & ~is_copy
            chosen = np.setdiff1d(chosen, held[undecided])
        return one[chosen], other[chosen]

    def _handicap(self, asked: LineNumbers, true_time: Minutes) -> Column:
        """A line that can count beats its copy that cannot, whichever is nearer in time."""
        lines, regulation = self._lines, self._regulation
        tour = regulation.period.tour_at(true_time[asked])
        # Of one call's entries: that of a separate category within its limits, then any other, then the rest.
        handicap = np.zeros(len(asked))
        for category in regulation.categories:
            if category.separate_entry:
                part = part_of(category, regulation)
                member = look_up((entry.part == part for entry in self._entries), lines.entry[asked], bool)
                allowed = (name in (category.bands or BAND_NAMES) for name in BAND_NAMES)
                within = look_up(allowed, lines.band[asked], bool) & np.isin(tour, category.tours or tour)
                handicap[member] = np.where(within, -_OUTSIDE_ITS_ENTRY, _OUTSIDE_ITS_ENTRY)[member]
        handicap += _OUTSIDE_THE_PERIOD * ~regulation.period.includes(true_time[asked])
        return handicap + _WITHDRAWN_OR_DAMAGED * (lines.x_qso[asked] | lines.unreadable[asked])


def assign(one: LineNumbers, other: LineNumbers, worth: Column, time: Minutes) -> Column:
    """Choose among the candidates `one`-`other` so that no line is in two pairs and their total worth is the greatest.

    Returns the positions of those chosen. `time` is by line. Of the candidates A-B (worth 5), B-C (6) and C-D (5), the
    best choice is A-B and C-D, though B-C is the best pair. Most pairs beat all their rivals and are taken at once. The
    rest form small knots, each searched by itself.
    """
    chosen, left = [], np.arange(len(one))
    while len(sure := left[_beats_all_rivals(one[left], other[left], worth[left])]):
        chosen.append(sure)
        taken = np.concatenate([one[sure], other[sure]])
        left, count_before = left[~np.isin(one[left], taken) & ~np.isin(other[left], taken)], len(left)
        if len(left) > _LITTLE_PROGRESS * count_before:
            break
    rivals: _Rivals = defaultdict(list)
    for number, first, second in zip(left.tolist(), one[left].tolist(), other[left].tolist(), strict=True):
        rivals[first].append((second, number))
        rivals[second].append((first, number))
    worths = dict(zip(left.tolist(), worth[left].tolist(), strict=True))
    for knot in _knots(rivals):
        knot.sort(key=lambda line: (time[line], line))
        chosen.append(np.array(_untie(knot, rivals, worths), np.int64))
    return np.concatenate([left[:0], *chosen])


def _beats_all_rivals(one: LineNumbers, other: LineNumbers, worth: Column) -> Mask:
    """Whether a pair is worth more than the best other pairs of its two lines together. Every best choice has it."""
    line, worth_to_line = np.concatenate([one, other]), np.tile(worth, 2)
    order = np.lexsort((-worth_to_line, line))
    same_line = line[order][1:] == line[order][:-1]
    better, worse = order[:-1][same_line], order[1:][same_line]
    best_rival = np.zeros(len(line))
    best_rival[better] = worth_to_line[worse]
    best_rival[worse] = np.inf
    return worth > best_rival[: len(one)] + best_rival[len(one) :]


def _knots(rivals: _Rivals) -> Iterator[list[int]]:
    """Yield each set of lines that candidates tie together."""
    seen: set[int] = set()
    for start in rivals:
        if start not in seen:
            seen.add(start)
            knot = [start]
            for line in knot:
                fresh = [other for other, _number in rivals[line] if other not in seen]
                seen.update(fresh)
                knot += fresh
            yield knot


def _untie(knot: list[int], rivals: _Rivals, worth: dict[int, float]) -> list[int]:
    """Return the numbers of the best pairs of one knot, whose lines are in order of time.

    The lines are settled one by one. For each set of later lines already taken, only the best way to it is kept.
    """
    width = _WAYS if len(knot) <= _LINES_OF_A_LARGE_KNOT else _WAYS_IN_A_LARGE_KNOT
    ways: dict[frozenset[int], tuple[float, _Chosen]] = {frozenset(): (0.0, None)}
    settled: set[int] = set()
    for line in knot:
        settled.add(line)
        later = [(other, number) for other, number in rivals[line] if other not in settled]
        grown: dict[frozenset[int], tuple[float, _Chosen]] = {}
        for taken, (total, chosen) in ways.items():
            paired_now = [
                (taken | {other}, (total + worth[number], (number, chosen)))
                for other, number in (() if line in taken else later)
                if other not in taken
            ]
            for now_taken, way in [*paired_now, (taken - {line}, (total, chosen))]:
                if now_taken not in grown or way[0] > grown[now_taken][0]:
                    grown[now_taken] = way
        ways = dict(nlargest(width, grown.items(), key=lambda taken_and_way: taken_and_way[1][0]))
    numbers, chosen = [], ways[frozenset()][1]
    while chosen:
        number, chosen = chosen
        numbers.append(number)
    return numbers
