"""Which tour each line belongs to, and where serials start again.

A line is in the tour of its time (`Period.tour_at`). Near a boundary its serial has the last word. Here the second
tour begins at 0420, and the watch is a minute slow::

    0417 006     tour 1
    0419 001     tour 2: the numbering starts again, and the time is within the tolerance of the boundary
    0422 002     tour 2

The lines from one restart of the serials to the next are called a numbering.
"""

from collections import Counter, defaultdict
from itertools import count, takewhile

import numpy as np

from contestlib.core.columns import Column, LineNumbers, Mask, Minutes, starts_of
from contestlib.core.radio import BAND_NAMES
from contestlib.core.records import NO_TIME
from contestlib.engine.matching.gathering import numbered_by_band, serials_sent
from contestlib.rules.records.qsos import Comparison, Lines
from contestlib.rules.sections.base import BaseRegulation

_AN_EARLY_START = 60  # minutes before the contest, in which a station may have begun its numbering
# What it costs to put a numbering in a tour, beside the minutes by which its lines miss that tour.
_OWN_TIME_FIRST, _SAME_TOUR_AGAIN, _IMPOSSIBLE = 100, 10**5, 10**7


def stray_lines(lines: Lines, other: LineNumbers, when: Minutes, regulation: BaseRegulation) -> Mask:
    """Return the lines that are no part of this contest: trial lines, and those left from another.

    They lie outside the period by their own time, by their partner's (the `other` line's) and by their log's
    clock (`when`). Such a line still belongs to the contest if its serial has a place among those around it in the
    file: a mistyped hour between 014 and 016, or a 001 just before the start that is followed by 002.
    """
    period = regulation.period
    stray = ~period.includes(lines.time) & (lines.time != NO_TIME)
    asked = np.flatnonzero(stray)
    stray[asked] = ~period.includes(lines.time[other[asked]]) & ~period.includes(when[asked])
    asked, serial = np.flatnonzero(stray), serials_sent(lines, regulation)
    numbered = np.flatnonzero(~stray & (serial > 0))
    if not (len(asked) and len(numbered)):
        return stray

    def serial_at(place: Column) -> Column:
        """Of the numbered line at each place, or 0 if that is not in the same file."""
        line = numbered.take(place, mode="clip")
        return serial[line] * ((place >= 0) & (place < len(numbered)) & (lines.log[line] == lines.log[asked]))

    place = np.searchsorted(numbered, asked)
    previous, following = serial_at(place - 1), serial_at(place)
    just_before_the_start = np.abs(when[asked] - period.starts[0]) <= _AN_EARLY_START
    restarts_here = previous >= following
    follows_previous = np.where(
        previous > 0, (serial[asked] > previous) | restarts_here, just_before_the_start
    )
    stray[asked] = ~(follows_previous & (serial[asked] > 0) & (serial[asked] < following))
    return stray


def tours_of(
    lines: Lines,
    time: Minutes,
    other: LineNumbers,
    by_time: LineNumbers,
    numbering: Column,
    regulation: BaseRegulation,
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
        _follow_numbering(
            tour, inside & ~lines.listening, np.array([time, time[other]]), numbering, regulation
        )
    return tour, inside


def _follow_numbering(
    tour: Column, counted: Mask, times: Minutes, numbering: Column, regulation: BaseRegulation
) -> None:
    """Move each line within the tolerance of a boundary to the side that the rest of its numbering is on.

    `times` has a row of each line's own time, and a row of its partner's.
    """
    period, tolerance, time = regulation.period, regulation.crosscheck.tolerance_minutes, times[0]
    before, after = time - tolerance - 1, time + tolerance
    earliest, latest = period.tour_at(before), period.tour_at(after)
    near_boundary = counted & period.includes(before) & period.includes(after) & (latest == earliest + 1)
    firm = counted & ~near_boundary
    tours_held: dict[int, set[int]] = defaultdict(set)
    for own, its_tour in zip(numbering[firm].tolist(), tour[firm].tolist(), strict=True):
        tours_held[own].add(its_tour)

    # A numbering that lies wholly near boundaries may be on either side. The two logs' times say which is likelier.
    minutes_off: dict[int, Counter[int]] = defaultdict(Counter)
    loose = np.flatnonzero(near_boundary & ~np.isin(numbering, list(tours_held)))
    for number, (start, end) in enumerate(period.spans, 1):
        distance = np.clip(np.maximum(start - times[:, loose], times[:, loose] - end + 1), 0, tolerance + 1)
        impossible = (earliest[loose] > number) | (latest[loose] < number)
        cost = _OWN_TIME_FIRST * distance[0] + distance[1] + _IMPOSSIBLE * impossible
        for own, minutes in zip(numbering[loose].tolist(), cost.tolist(), strict=True):
            minutes_off[own][number] += minutes
    for first in sorted(own for own in minutes_off if own - 1 not in minutes_off):
        chain = list(takewhile(minutes_off.__contains__, count(first)))
        after_tour = max(tours_held[first - 1], default=0)
        before_tour = min(tours_held[chain[-1] + 1], default=len(period.spans) + 1)
        chosen = _in_rising_tours([minutes_off[own] for own in chain], after_tour, before_tour)
        tours_held.update((own, {its_tour}) for own, its_tour in zip(chain, chosen, strict=True))

    if not period.shared_boundary:
        near_boundary &= ~np.isin(time, period.starts)
    for line in np.flatnonzero(near_boundary).tolist():
        if len(sides := tours_held[numbering[line]] & {earliest[line], latest[line]}) == 1:
            tour[line] = sides.pop()


def _in_rising_tours(costs: list[Counter[int]], after_tour: int, before_tour: int) -> list[int]:
    """Return the cheapest tour for each of several numberings in a row, each later than the one before if it can be.

    A 001 at 0440 may be in tour 2 or 3, and the next 001, at 0459, in 3 or 4. They are not both in 3.
    """
    ways = {after_tour: (0, list[int]())}  # by the last tour: the cost so far, and the tours chosen
    for cost_in in [*costs, Counter({before_tour: 0})]:
        ways = {
            tour: min(
                (total + cost + _SAME_TOUR_AGAIN * (tour <= last), [*chosen, tour])
                for last, (total, chosen) in ways.items()
            )
            for tour, cost in cost_in.items()
        }
    return ways[before_tour][1][:-1]


def numberings(lines: Lines, comparison: Comparison, stray: Mask, regulation: BaseRegulation) -> Column:
    """Return, by line, an id for each stretch of a log from one restart of its serials to the next.

    Ids that restart with the tours follow each other; those of two entries, or of two bands, never do.
    """
    own_band = lines.band * numbered_by_band(lines, regulation)[lines.entry]
    strand = lines.entry.astype(np.int64) * len(BAND_NAMES) + own_band
    if not regulation.exchange.serials_per_tour:
        return strand * 2
    period, serial = regulation.period, serials_sent(lines, regulation)
    order = comparison.order[np.argsort(strand[comparison.order], kind="stable")]
    new_strand = starts_of(strand[order])
    slack, when = regulation.crosscheck.tolerance_minutes + 1, comparison.clocks.when
    earliest, latest = period.tour_at(when - slack), period.tour_at(when + slack)
    numbered = (serial > 0) & (comparison.original < 0) & ~stray
    restarts = np.zeros(len(lines), bool)

    def count_breaks(log: LineNumbers) -> int:
        """Count the serials that neither follow the one before nor begin anew."""
        sent = serial[log[numbered[log]]]
        return int(np.count_nonzero((np.diff(sent) != 1) & (sent[1:] != 1)))

    for log in np.split(order, np.flatnonzero(new_strand)[1:]):
        if count_breaks(log):
            # The file may be sorted by call, or by the times of a clock that jumped.
            partners_time = lines.time[log] - comparison.offset[log]
            resorted = (log[np.argsort(time, kind="stable")] for time in (when[log], partners_time))
            log[:] = min(log, *resorted, key=count_breaks)
        sent = log[numbered[log]]
        found = _restarts(
            serial[sent].tolist(), earliest[sent].tolist(), latest[sent].tolist(), len(period.spans)
        )
        restarts[sent[found]] = True
    ids = np.empty(len(lines), np.int64)
    ids[order] = np.cumsum(restarts[order] + 2 * new_strand)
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
