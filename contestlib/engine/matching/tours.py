"""Which tour each line belongs to, and where serials start again."""

from collections import defaultdict

import numpy as np

from contestlib.core.columns import Column, starts_of
from contestlib.engine.matching.gathering import serials_sent
from contestlib.rules.records.qsos import Comparison, Lines
from contestlib.rules.sections.base import BaseRegulation


def tours_of(
    lines: Lines, time: Column, by_time: Column, numbering: Column, regulation: BaseRegulation
) -> tuple[Column, Column]:
    """Each line's tour, and whether it is inside one. At the boundary of two tours its serial has the last word."""
    tour, inside = regulation.period.tour_at(time), regulation.period.includes(time)
    starts, ends = np.array(regulation.period.spans).T
    boundaries = np.intersect1d(starts, ends)
    if regulation.period.shared_boundary and regulation.exchange.named("serial"):
        numbers = serials_sent(lines, regulation)
        on_boundary = np.isin(time[by_time], boundaries) & ~lines.listening[by_time]
        for position in np.flatnonzero(on_boundary[1:]) + 1:
            line, before = by_time[position], by_time[position - 1]
            follows = lines.entry[before] == lines.entry[line] and tour[before] == tour[line] - 1
            if follows and inside[before] and numbers[line] > numbers[before] > 0:
                tour[line] -= 1
    if regulation.exchange.serials_per_tour:
        _follow_numbering(tour, inside & ~lines.listening, time, numbering, regulation)
    return tour, inside


def _follow_numbering(
    tour: Column, counted: Column, time: Column, numbering: Column, regulation: BaseRegulation
) -> None:
    """A line within the tolerance of a boundary joins the side that the rest of its numbering is on."""
    tolerance = regulation.crosscheck.tolerance_minutes
    period, before, after = regulation.period, time - tolerance - 1, time + tolerance
    early, late = period.tour_at(before), period.tour_at(after)
    near = counted & period.includes(before) & period.includes(after) & (late == early + 1)
    possible = _possible_tours(numbering, tour, counted & ~near, near, early)
    if not regulation.period.shared_boundary:
        near &= ~np.isin(time, period.starts)
    for line in np.flatnonzero(near).tolist():
        if len(sides := possible[numbering[line]] & {early[line], late[line]}) == 1:
            tour[line] = sides.pop()


def _possible_tours(
    numbering: Column, tour: Column, firm: Column, near: Column, early: Column
) -> dict[int, set[int]]:
    """The tours of each numbering's `firm` lines; for one that has none, those that its neighbours leave it."""
    possible: dict[int, set[int]] = defaultdict(set)
    for own, its in set(zip(numbering[firm].tolist(), tour[firm].tolist(), strict=True)):
        possible[own].add(its)
    loose: dict[int, set[int]] = {}
    for own, before in zip(numbering[near].tolist(), early[near].tolist(), strict=True):
        if own not in possible:
            sides = {before, before + 1}
            loose[own] = loose.get(own, sides) & sides or loose[own] | sides
    possible |= loose
    for own in sorted(loose):
        earlier = min(possible[own - 1], default=0)
        possible[own] = {each for each in possible[own] if each > earlier} or possible[own]
    for own in sorted(loose, reverse=True):
        later = max(possible[own + 1], default=np.inf)
        possible[own] = {each for each in possible[own] if each < later} or possible[own]
    return possible


def numberings(lines: Lines, comparison: Comparison, regulation: BaseRegulation) -> Column:
    """By line: an id for each stretch of a log from one restart of its serials to the next.

    Ids of one entry follow each other; those of two entries never do.
    """
    if not regulation.exchange.serials_per_tour:
        return lines.entry * 2
    order, serial = comparison.order.copy(), serials_sent(lines, regulation)
    slack, when = regulation.crosscheck.tolerance_minutes + 1, comparison.clocks.when
    early, late = regulation.period.tour_at(when - slack), regulation.period.tour_at(when + slack)
    numbered = (serial > 0) & (comparison.original < 0)
    restarts = np.zeros(len(lines), bool)
    for entry in range(len(lines.bounds) - 1):
        own = order[lines.of(entry)]
        if _breaks(serial[own[numbered[own]]]):
            # The file may be sorted by call, or by the times of a clock that jumped.
            theirs = lines.time[own] - comparison.offset[own]
            orders = own, *(own[np.argsort(time, kind="stable")] for time in (when[own], theirs))
            own = order[lines.of(entry)] = min(orders, key=lambda each: _breaks(serial[each[numbered[each]]]))
        own = own[numbered[own]]
        found = _restarts(
            serial[own].tolist(), early[own].tolist(), late[own].tolist(), len(regulation.period.spans)
        )
        restarts[own[found]] = True
    ids = np.empty(len(lines), np.int64)
    ids[order] = np.cumsum(restarts[order] + 2 * starts_of(lines.entry[order]))
    return ids


def _breaks(serials: Column) -> int:
    """How many of them neither follow the one before nor begin anew."""
    return int(np.count_nonzero((np.diff(serials) != 1) & (serials[1:] != 1)))


def _restarts(serials: list[int], early: list[int], late: list[int], tours: int) -> list[int]:
    """The positions where the numbering starts again. Each line's tour is from `early` to `late`."""
    found: list[int] = []
    start = tour = 0
    for at in range(1, len(serials)):
        serial, following = serials[at], serials[at + 1] if at + 1 < len(serials) else 0
        last = min(serials[at - 1], at - start + 1)  # a slip of the pen may have made it too high
        tour = max(tour, early[at - 1])
        may_be_new, is_new = late[at] > tour, early[at] > late[at - 1]
        may_be_new |= following == 2 and early[at + 1] > tour  # where this line's own time is a slip
        goes_on = following == serials[at - 1] + 2 and not is_new
        if serial == 1:
            # A fall to 001 is a restart whatever the clock says, but no more often than there are tours.
            restart = may_be_new if last == 1 else not goes_on and (may_be_new or len(found) < tours - 1)
        else:
            skipped = 2 * serial <= last + 2 and (is_new or (serial < last and following == serial + 1))
            mistyped = following == 2 and serial != serials[at - 1] + 1
            restart = may_be_new and (skipped or mistyped)
        if restart:
            found.append(at)
            start, tour = at, tour + may_be_new
    return found
