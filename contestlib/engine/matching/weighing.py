"""How strongly two lines look like one QSO: what agrees speaks for it, and each slip against.

The evidence is a sum of points. These two lines, of R0CAA and R0JBB, have 1 + 4 for the calls, 3 + 3 for the
exchanges and 3 for the time. That is 14, well over `ENOUGH`, so they are one QSO with a miscopied call::

    1210 R0CAA 011 HK06  R0JBV 027 AM13
    1210 R0JBB 027 AM13  R0CAA 011 HK06
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import OSA

from contestlib.core.columns import Column, LineNumbers, Mask, Minutes, Words, expand, group_ids
from contestlib.core.radio import base_call
from contestlib.rules.records.qsos import Lines
from contestlib.rules.sections.base import BaseRegulation

MAX_EDITS = 2  # between a call and its miscopy
SAME_FREQUENCY = 3  # kHz; a wider gap is another QSO, or a logger that does not follow the radio
# Real lines have one or two candidates; the cap keeps a log of like lines from making the search quadratic.
_NEIGHBOURS_EACH_WAY = 4
_ANY_TIME = 2**34  # any two dates are fewer minutes apart

# Points of evidence. Any one slip leaves enough, and so do two where the rest agrees. Three seldom do.
ENOUGH = 7
_CALL_BY_EDITS = np.array([4, 1, 0, -100])
_TIME_AGREES, _TIME_SLIPPED, _TIME_UNLIKE = 3, 0, -1.5
_USUAL_SLIP = 10  # minutes beyond the tolerance; whole hours are a usual slip too
_OTHER_BAND, _NO_BAND, _OTHER_MODE = -2, -0.5, -1
# An exchange with a serial is nearly unique to its QSO. One without it is the same all day.
_SERIAL_AGREES, _STEADY_AGREES, _EXCHANGE_NEARLY, _EXCHANGE_UNLIKE = 3, 1, -1, -2

# What a pair is worth to the assignment, beside its evidence.
_FREQUENCY_AGREES = 2  # as so many more points of evidence
_CONFIRMED, _SAME_CALLS_AND_NUMBERS = 1000, 200
# Shares of `_CONFIRMED`. Times that agree in both ways are not parted for two pairs that agree in one.
_AGREE_AS_LOGGED_ONLY, _AGREE_BY_CLOCKS_ONLY, _AGREE_BOTH_WAYS = 0.4, 1, 2.5


def call_distance(logged: str, real: str) -> int:
    """Count the edits between two calls; a lost `/P` or `/3` is one."""
    if logged == real:
        return 0
    if "/" in logged + real and base_call(logged) == base_call(real):
        return 1
    return OSA.distance(logged, real, score_cutoff=MAX_EDITS + 1)


def neighbours(
    left: LineNumbers,
    right: LineNumbers,
    keys: Sequence[tuple[Column, Column]],
    time: Minutes,
    limit: int | None,
) -> tuple[LineNumbers, LineNumbers]:
    """Pair each `left` line with the few `right` ones nearest in time, at most `limit` minutes away.

    Of each pair of `keys` the first is read at the left line and the second at the right, and the two must be
    equal: `(lines.call, lines.station)` finds lines in the log of the station that the left line names.
    """
    for mine, theirs in keys:
        left, right = left[mine[left] >= 0], right[theirs[right] >= 0]
    group = group_ids(*(np.concatenate([mine[left], theirs[right]]) for mine, theirs in keys))
    # All groups are laid along one axis of time, too far apart to meet.
    spot = group * (4 * _ANY_TIME) + time[np.concatenate([left, right])]
    reach = _ANY_TIME if limit is None else limit
    has_right = np.bincount(group[len(left) :], minlength=len(group))[group[: len(left)]] > 0
    order = np.argsort(spot[len(left) :], kind="stable")
    left, wanted, offered = left[has_right], spot[: len(left)][has_right], spot[len(left) :][order]
    middle = np.searchsorted(offered, wanted)
    first = np.maximum(np.searchsorted(offered, wanted - reach), middle - _NEIGHBOURS_EACH_WAY)
    last = np.minimum(np.searchsorted(offered, wanted + reach, side="right"), middle + _NEIGHBOURS_EACH_WAY)
    owner, position = expand(first, last - first)
    return left[owner], right[order[position]]


def candidates(
    lines: Lines, free: LineNumbers, sent: Column, rcvd: Column, true_time: Minutes, tolerance: int
) -> tuple[LineNumbers, LineNumbers]:
    """Return the pairs of `free` lines that are worth weighing, each pair once.

    `sent` and `rcvd` are the whole exchanges as ids, and `true_time` has each log's clock allowed for.
    """
    has_log = np.zeros(len(lines.calls), bool)
    has_log[lines.station[free]] = True
    naming_a_log = free[has_log[lines.call[free]]]
    names_it, named_back = (lines.call, lines.station), (lines.station, lines.call)
    copied_there, copied_here = (sent, rcvd), (rcvd, sent)
    found = [
        # The two lines name each other.
        neighbours(naming_a_log, naming_a_log, [names_it, named_back], true_time, None),
        neighbours(naming_a_log, naming_a_log, [names_it, named_back], lines.time, tolerance),
        # The other line may have miscopied the call.
        neighbours(naming_a_log, free, [names_it, copied_there], true_time, None),
        neighbours(naming_a_log, free, [names_it, copied_here], true_time, None),
        # Both may have.
        neighbours(free, free, [copied_there, copied_here, (lines.band, lines.band)], true_time, tolerance),
    ]
    one, other = (np.concatenate(side) for side in zip(*found, strict=True))
    two_stations = lines.station[one] != lines.station[other]
    pairs = np.unique((np.minimum(one, other) * len(lines) + np.maximum(one, other))[two_stations])
    return pairs // max(len(lines), 1), pairs % max(len(lines), 1)


class Weighed(NamedTuple):
    """By candidate pair."""

    evidence: Column  # at least `ENOUGH` for one QSO
    slips: Column  # how many things the two lines disagree in
    worth: Column  # what the assignment makes the most of


def weigh(
    lines: Lines, one: LineNumbers, other: LineNumbers, true_time: Minutes, regulation: BaseRegulation
) -> Weighed:
    """Weigh each candidate pair of the lines `one` and `other`."""
    tolerance, exchange = regulation.crosscheck.tolerance_minutes, regulation.exchange
    fields, serial = exchange.identifying, exchange.named("serial")
    evidence, miscopies = np.zeros(len(one)), np.zeros(len(one), np.int64)
    for copier, sender in ((one, other), (other, one)):
        edits = _distances(lines.call[copier], lines.station[sender], lines.calls, call_distance)
        points, miscopied = _weigh_exchange(lines, copier, sender, fields, serial)
        evidence += _CALL_BY_EDITS[np.minimum(edits, MAX_EDITS + 1)] + points
        miscopies += (edits > 0).astype(np.int64) + miscopied

    gap, logged_gap = np.abs(true_time[one] - true_time[other]), np.abs(lines.time[one] - lines.time[other])
    in_time = np.minimum(gap, logged_gap) <= tolerance
    minutes_slipped = gap <= tolerance + _USUAL_SLIP
    hours_slipped = np.abs((gap + 30) % 60 - 30) <= tolerance
    evidence += np.select(
        [in_time, minutes_slipped | hours_slipped], [_TIME_AGREES, _TIME_SLIPPED], _TIME_UNLIKE
    )

    other_band, other_mode = _differ(lines.band, one, other), _differ(lines.family, one, other)
    no_band = (lines.band[one] != lines.band[other]) & ~other_band
    evidence += other_band * _OTHER_BAND + no_band * _NO_BAND + other_mode * _OTHER_MODE
    slips = miscopies + ~in_time + other_band + other_mode

    # Numbers that come round again say less when the times are far apart.
    numbers_are_unique = serial in fields and not (exchange.serials_per_tour or exchange.serials_per_band)
    same_calls_and_numbers = (miscopies == 0) & (numbers_are_unique | in_time | minutes_slipped)
    # Where no serial tells one QSO from the next, the frequency does. It only chooses among likely pairs.
    preference = evidence
    if serial not in fields:
        met_on_the_air = in_time & (np.abs(lines.khz[one] - lines.khz[other]) <= SAME_FREQUENCY)
        preference = evidence + _FREQUENCY_AGREES * met_on_the_air
        same_calls_and_numbers &= ~other_band
    agreement = np.select(
        [gap > tolerance, logged_gap > tolerance],
        [_AGREE_AS_LOGGED_ONLY, _AGREE_BY_CLOCKS_ONLY],
        _AGREE_BOTH_WAYS,
    )
    worth = (
        # Squared, so that two doubtful pairs do not outweigh a good one.
        (preference - ENOUGH + 2) ** 2
        + _SAME_CALLS_AND_NUMBERS * same_calls_and_numbers
        + _CONFIRMED * ((slips == 0) & ~no_band) * agreement
        - _tie_break(gap)
    )
    return Weighed(evidence, slips, worth)


def _tie_break(gap: Minutes) -> Column:
    """Less than a point, so that the nearer time wins among equals. The square keeps pairs from crossing."""
    return (np.minimum(gap, 30) / 30) ** 2 / 4 + np.log1p(gap) / 200


def _differ(column: Column, one: LineNumbers, other: LineNumbers) -> Mask:
    return (column[one] != column[other]) & (column[one] > 0) & (column[other] > 0)


def _weigh_exchange(
    lines: Lines, copier: LineNumbers, sender: LineNumbers, fields: list[str], serial: str | None
) -> tuple[Column, Mask]:
    """Return the points of evidence in one side's copy of the exchange, and whether that copy is wrong."""
    edits = np.zeros(len(copier), np.int64)
    incomplete, right_call_and_serial = np.zeros((2, len(copier)), bool)
    for name in fields:
        copy, original = lines.rcvd[name][copier], lines.sent[name][sender]
        known = (copy > 0) & (original > 0)
        edits += known * _distances(copy, original, lines.values[name], _value_distance)
        incomplete |= ~known
        if name == serial:
            # With another call as well, another zone or district points to another station.
            right_call_and_serial = known & (copy == original) & (lines.call[copier] == lines.station[sender])
    agrees = _SERIAL_AGREES if serial in fields else _STEADY_AGREES
    points = np.select(
        [(edits == 0) & ~incomplete, right_call_and_serial, edits == 0, edits == 1],
        [agrees, _STEADY_AGREES, 0, _EXCHANGE_NEARLY],
        _EXCHANGE_UNLIKE,
    )
    return points, (edits > 0) | incomplete


def _value_distance(copy: str, original: str) -> int:
    # Serials are sent with their leading zeros.
    return OSA.distance(copy.zfill(3), original.zfill(3), score_cutoff=1)


def _distances(copy: Column, original: Column, words: Words, distance: Callable[[str, str], int]) -> Column:
    """Return the edits between two columns of `words`. Each distinct pair of texts is measured once."""
    edits, unlike = np.zeros(len(copy), np.int64), np.flatnonzero(copy != original)
    size, texts = len(words), words.texts
    keys, position = np.unique(copy[unlike].astype(np.int64) * size + original[unlike], return_inverse=True)
    found = [distance(texts[key // size], texts[key % size]) for key in keys.tolist()]
    edits[unlike] = np.array(found, np.int64)[position]
    return edits
