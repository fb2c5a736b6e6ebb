"""Pair lines one to one across the whole contest. Who loses is decided afterwards.

Nearly all lines have one exact answer. Those pairs show each log's clock; only the rest are weighed.
"""

from collections.abc import Sequence

import numpy as np

from contestlib.core.columns import Column, group_ids, look_up, starts_of
from contestlib.core.radio import BAND_NAMES
from contestlib.core.records import NO_TIME
from contestlib.engine.clocks.order import order_made
from contestlib.engine.clocks.solving import clock_errors
from contestlib.engine.crosscheck.lines import Lines
from contestlib.engine.entries.entry import Entry
from contestlib.engine.entries.header import part_of
from contestlib.engine.pairing.assigning import assign
from contestlib.engine.pairing.candidates import candidates
from contestlib.engine.pairing.weighing import ENOUGH, weigh
from contestlib.regulation import Regulation


def identifying_fields(regulation: Regulation) -> list[str]:
    """The fields that tell one QSO from another. RST is left out: logs omit it, and it is nearly always 59."""
    fields = regulation.exchange.fields
    return [field.name for field in fields if field.compare == "always" and field.kind != "rst"]


def pair(
    lines: Lines,
    regulation: Regulation,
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
    def __init__(self, lines: Lines, regulation: Regulation, entries: Sequence[Entry]) -> None:
        self._lines, self._regulation, self._entries = lines, regulation, entries
        self._tolerance = regulation.crosscheck.tolerance_minutes
        self._fields = identifying_fields(regulation)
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
        starts = [start for start, _end in self._regulation.period.spans]
        again = np.flatnonzero(group[1:] == group[:-1]) + 1
        for side in (one, other):
            line, before = side[again], side[again - 1]
            time, earlier = lines.time[line], lines.time[before]
            near = (time - earlier <= tolerance) & bool(exchange.named("serial"))
            if exchange.serials_per_tour:
                # Where a tour begins, the same numbers may well be exchanged again.
                near &= np.searchsorted(starts[1:], earlier - tolerance) == np.searchsorted(
                    starts[1:], time + tolerance
                )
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
        starts, ends = np.array(regulation.period.spans).T
        tour = np.maximum(np.searchsorted(starts, true[line], side="right"), 1)
        outside = (true[line] < starts[0]) | (
            true[line] >= ends[tour - 1] + regulation.period.shared_boundary
        )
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
