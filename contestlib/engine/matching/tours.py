"""Which tour each line belongs to, and where serials start again.

A line is in the tour of its time (`Period.tour_at`). Near a boundary its serial has the last word. Here the second
tour begins at 0420, and the watch is a minute slow::

    0417 006     tour 1
    0419 001     tour 2: the numbering starts again, and the time is within the tolerance of the boundary
    0422 002     tour 2

The lines from one restart of the serials to the next are called a numbering.
"""

from collections import defaultdict

import numpy as np

from contestlib.core.columns import Column, LineNumbers, Mask, Minutes, starts_of
from contestlib.engine.matching.gathering import serials_sent
from contestlib.rules.records.qsos import Comparison, Lines
from contestlib.rules.sections.base import BaseRegulation


def tours_of(
    lines: Lines, time: Minutes, by_time: LineNumbers, numbering: Column, regulation: BaseRegulation
) -> tuple[Column, Mask]:
    """Return each line's tour, from 1, and whether the line is inside a tour at all."""
    period = regulation.period
    tour, inside = period.tour_at(time), period.includes(time)
    if period.shared_boundary and regulation.exchange.named("serial"):
        # A line on the shared minute stays in the earlier tour if its serial continues that tour's.
        serial, shared_minutes = serials_sent(lines, regulation), np.intersect1d(*np.array(period.spans).T)
        on_boundary = np.isin(time[by_time], shared_minutes) & ~lines.listening[by_time]
        for position in np.flatnonzero(on_boundary[1:]) + 1:
            line, before = by_time[position], by_time[position - 1]
            follows = lines.entry[before] == lines.entry[line] and tour[before] == tour[line] - 1
            if follows and inside[before] and serial[line] > serial[before] > 0:
                tour[line] -= 1
    if regulation.exchange.serials_per_tour:
        _follow_numbering(tour, inside & ~lines.listening, time, numbering, regulation)
    return tour, inside


def _follow_numbering(
    tour: Column, counted: Mask, time: Minutes, numbering: Column, regulation: BaseRegulation
) -> None:
    """Move each line within the tolerance of a boundary to the side that the rest of its numbering is on."""
    period, tolerance = regulation.period, regulation.crosscheck.tolerance_minutes
    before, after = time - tolerance - 1, time + tolerance
    earliest, latest = period.tour_at(before), period.tour_at(after)
    near_boundary = counted & period.includes(before) & period.includes(after) & (latest == earliest + 1)
    possible = _possible_tours(numbering, tour, counted & ~near_boundary, near_boundary, earliest)
    if not period.shared_boundary:
        near_boundary &= ~np.isin(time, period.starts)
    for line in np.flatnonzero(near_boundary).tolist():
        if len(sides := possible[numbering[line]] & {earliest[line], latest[line]}) == 1:
            tour[line] = sides.pop()


def _possible_tours(
    numbering: Column, tour: Column, firm: Mask, near_boundary: Mask, earliest: Column
) -> dict[int, set[int]]:
    """Return the tours that each numbering may be in.

    They are those of its `firm` lines. A numbering that lies wholly near a boundary may be on either side of it,
    but comes after the numbering before it in the log, and before the next one.
    """
    possible: dict[int, set[int]] = defaultdict(set)
    for own, its_tour in set(zip(numbering[firm].tolist(), tour[firm].tolist(), strict=True)):
        possible[own].add(its_tour)
    loose: dict[int, set[int]] = {}
    for own, before in zip(numbering[near_boundary].tolist(), earliest[near_boundary].tolist(), strict=True):
        if own not in possible:
            sides = {before, before + 1}
            loose[own] = loose.get(own, sides) & sides or loose[own] | sides
    possible |= loose
    for own in sorted(loose):
        previous_tour = min(possible[own - 1], default=0)
        possible[own] = {side for side in possible[own] if side > previous_tour} or possible[own]
    for own in sorted(loose, reverse=True):
        next_tour = max(possible[own + 1], default=np.inf)
        possible[own] = {side for side in possible[own] if side < next_tour} or possible[own]
    return possible


def numberings(lines: Lines, comparison: Comparison, regulation: BaseRegulation) -> Column:
    """Return, by line, an id for each stretch of a log from one restart of its serials to the next.

    Ids of one entry follow each other; those of two entries never do.
    """
    if not regulation.exchange.serials_per_tour:
        return lines.entry * 2
    period, order, serial = regulation.period, comparison.order.copy(), serials_sent(lines, regulation)
    slack, when = regulation.crosscheck.tolerance_minutes + 1, comparison.clocks.when
    earliest, latest = period.tour_at(when - slack), period.tour_at(when + slack)
    numbered = (serial > 0) & (comparison.original < 0)
    restarts = np.zeros(len(lines), bool)

    def count_breaks(log: LineNumbers) -> int:
        """Count the serials that neither follow the one before nor begin anew."""
        sent = serial[log[numbered[log]]]
        return int(np.count_nonzero((np.diff(sent) != 1) & (sent[1:] != 1)))

    for entry in range(len(lines.bounds) - 1):
        log = order[lines.of(entry)]
        if count_breaks(log):
            # The file may be sorted by call, or by the times of a clock that jumped.
            partners_time = lines.time[log] - comparison.offset[log]
            resorted = (log[np.argsort(time, kind="stable")] for time in (when[log], partners_time))
            log = order[lines.of(entry)] = min(log, *resorted, key=count_breaks)
        log = log[numbered[log]]
        found = _restarts(
            serial[log].tolist(), earliest[log].tolist(), latest[log].tolist(), len(period.spans)
        )
        restarts[log[found]] = True
    ids = np.empty(len(lines), np.int64)
    ids[order] = np.cumsum(restarts[order] + 2 * starts_of(lines.entry[order]))
    return ids


def _restarts(serials: list[int], earliest: list[int], latest: list[int], tours: int) -> list[int]:
    """Return the positions at which one log's numbering starts again.

    Each line's tour is one from `earliest` to `latest`. Where a new tour may have begun, `4 1 2` restarts at the 1,
    `4 2 3` at the 2 (001 was skipped) and `4 7 2` at the 7 (001 was mistyped); `3 1 5` is a slip of the pen.
    """
    found: list[int] = []
    start = tour = 0
    for at in range(1, len(serials)):
        previous, serial = serials[at - 1], serials[at]
        following = serials[at + 1] if at + 1 < len(serials) else 0
        reached = min(previous, at - start + 1)  # a slip of the pen may have made the previous one too high
        tour = max(tour, earliest[at - 1])
        surely_new_tour = earliest[at] > latest[at - 1]
        # This line's own time may be a slip, so the next line's counts too.
        maybe_new_tour = latest[at] > tour or (following == 2 and earliest[at + 1] > tour)
        if serial == 1 and reached == 1:
            restart = maybe_new_tour
        elif serial == 1:
            old_numbering_goes_on = following == previous + 2 and not surely_new_tour
            # A fall to 001 is a restart whatever the clock says, but no more often than there are tours.
            restart = not old_numbering_goes_on and (maybe_new_tour or len(found) < tours - 1)
        else:
            nearer_to_the_start = 2 * serial <= reached + 2
            falls_and_goes_on = serial < reached and following == serial + 1
            first_skipped = nearer_to_the_start and (surely_new_tour or falls_and_goes_on)
            first_mistyped = following == 2 and serial != previous + 1
            restart = maybe_new_tour and (first_skipped or first_mistyped)
        if restart:
            found.append(at)
            start, tour = at, tour + maybe_new_tour
    return found
