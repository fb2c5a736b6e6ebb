"""Lines entered twice. The copy is a repeat, and not a QSO that the partner's log lacks.

Each of the last three lines is a copy of the first::

    1210 R0CAA 011 R0JBB 027
    1210 R0CAA 011 R0JBB 027     pasted again
    1211 R0CAA 012 R0JBB 027     entered anew, under the logger's next number
    1211 R0CAA 011 R0JBB 029     entered with a miscopy, which the first line puts right

Pairing keeps the plainest copies out, so that they take no partner. Once the pairs are known, `originals` names
the line that each copy repeats.
"""

import numpy as np
import pandas as pd

from contestlib.core.columns import Column, LineNumbers, Mask, group_ids, starts_of
from contestlib.core.records import NO_TIME
from contestlib.engine.matching.gathering import serials_sent
from contestlib.engine.matching.weighing import SAME_FREQUENCY, neighbours
from contestlib.rules.records.qsos import Lines
from contestlib.rules.sections.base import BaseRegulation

_FIRST_SERIALS = 2  # up to this number, a serial may well open a tour


def without_copies(
    lines: Lines, free: LineNumbers, sent: Column, rcvd: Column, regulation: BaseRegulation
) -> LineNumbers:
    """Keep the first of `free` lines that are alike in everything, lest a copy be taken for a slip in another QSO."""
    same = (lines.entry, lines.call, lines.time, lines.band, lines.mode, lines.x_qso, lines.unreadable)
    alike = group_ids(*(column[free] for column in (*same, sent, rcvd)))
    first = np.flatnonzero(starts_of(np.maximum.accumulate(alike)))[alike]
    return free[(free == free[first]) | _on_two_frequencies(lines, free, free[first], regulation)]


def entered_twice_in_both_logs(
    lines: Lines, one: LineNumbers, other: LineNumbers, group: Column, regulation: BaseRegulation
) -> Mask:
    """Tell which of the pairs `one`-`other` are made of two copies.

    Pairs of one `group` differ only in time, and follow each other in its order.
    """
    tolerance = regulation.crosscheck.tolerance_minutes if regulation.exchange.named("serial") else 0
    again = np.flatnonzero(group[1:] == group[:-1]) + 1
    copies, in_next_tour = np.zeros(len(one), bool), np.ones(len(again), bool)
    copies[again] = True
    for side in (one, other):
        line, before = side[again], side[again - 1]
        copies[again] &= lines.entry[line] == lines.entry[before]
        copies[again] &= lines.time[line] - lines.time[before] <= tolerance
        in_next_tour &= _may_be_in_two_tours(lines, line, before, regulation)
    elsewhere = _on_two_frequencies(lines, one[again], one[again - 1], regulation)
    elsewhere &= _on_two_frequencies(lines, other[again], other[again - 1], regulation)
    copies[again] &= ~in_next_tour & ~elsewhere
    return copies


def _on_two_frequencies(
    lines: Lines, line: LineNumbers, twin: LineNumbers, regulation: BaseRegulation
) -> Mask:
    """With no serial, only the frequency tells two QSOs of one minute from one that was entered twice."""
    has_no_serial = regulation.exchange.named("serial") is None
    return has_no_serial & (np.abs(lines.khz[line] - lines.khz[twin]) > SAME_FREQUENCY)


def _may_be_in_two_tours(
    lines: Lines, line: LineNumbers, twin: LineNumbers, regulation: BaseRegulation
) -> Mask:
    """Whether two like lines may be two QSOs, one on each side of a boundary at which the serials restart.

    The file must have room for the restart: between two lines that send 003 stand at least 001 and 002.
    """
    if not regulation.exchange.serials_per_tour:
        return np.zeros(len(line), bool)
    period, tolerance = regulation.period, regulation.crosscheck.tolerance_minutes
    earlier, later = np.sort([lines.time[line], lines.time[twin]], axis=0)
    at_boundary = period.tour_at(earlier - tolerance - 1) != period.tour_at(later + tolerance)
    serial = serials_sent(lines, regulation)[line]
    return at_boundary & ((np.abs(line - twin) >= serial) | ((serial <= _FIRST_SERIALS) & (earlier < later)))


def originals(lines: Lines, partner: LineNumbers, regulation: BaseRegulation) -> LineNumbers:
    """Return, by line, the line that it is a copy of, or -1. The original is the paired one, else the first."""
    tolerance, serial = regulation.crosscheck.tolerance_minutes, regulation.exchange.named("serial")
    usable = (lines.time != NO_TIME) & (lines.call > 0) & ~lines.listening & ~lines.x_qso & ~lines.unreadable
    unpaired = np.flatnonzero(usable & (partner < 0))
    both_calls = lines.station.astype(np.int64) * len(lines.calls) + lines.call
    related = np.flatnonzero(usable & pd.Index(both_calls).isin(both_calls[unpaired]))
    numbers_are_unique = serial is not None and not regulation.exchange.serials_per_tour
    keys = [(both_calls, both_calls), (lines.band, lines.band), (lines.family, lines.family)]
    copy, twin = neighbours(unpaired, related, keys, lines.time, None if numbers_are_unique else tolerance)
    same_sent, same_rcvd = (
        np.logical_and.reduce([column[copy] == column[twin] for column in side.values()])
        for side in (lines.sent, lines.rcvd)
    )
    twin_is_paired, near = partner[twin] >= 0, np.abs(lines.time[copy] - lines.time[twin]) <= tolerance
    is_copy = same_sent & same_rcvd & (twin_is_paired | (twin < copy))
    is_copy &= twin_is_paired | ~_on_two_frequencies(lines, copy, twin, regulation)
    if serial:
        numbered = (lines.sent[serial][copy] > 0) & (lines.rcvd[serial][copy] > 0)
        entered_anew = twin_is_paired & near & numbered & (same_sent | same_rcvd)
        is_copy = (is_copy & (near | numbered)) | entered_anew
    if not numbers_are_unique:
        # In the next tour the same numbers may well be exchanged again, if they are its first.
        tour = regulation.period.tour_at(lines.time) * (lines.time >= regulation.period.starts[0])
        is_copy &= (serials_sent(lines, regulation)[copy] > _FIRST_SERIALS) | (tour[copy] == tour[twin])
    original = np.full(len(lines), -1, np.int64)
    for preferred in (is_copy, is_copy & twin_is_paired):
        original[copy[preferred]] = twin[preferred]
    return original
