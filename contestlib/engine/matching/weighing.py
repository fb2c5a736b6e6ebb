"""How strongly two lines look like one QSO: what agrees speaks for it, and each slip against."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import OSA

from contestlib.core.columns import Column, Words, expand, group_ids
from contestlib.core.radio import base_call
from contestlib.rules.records.qsos import Lines
from contestlib.rules.sections.base import BaseRegulation

MAX_EDITS = 2


def call_distance(logged: str, real: str) -> int:
    """Edits between two calls; a lost `/P` or `/3` is one."""
    if logged == real:
        return 0
    return (
        1 if base_call(logged) == base_call(real) else OSA.distance(logged, real, score_cutoff=MAX_EDITS + 1)
    )


# Real lines have one or two candidates; the cap keeps a log of like lines from making this quadratic.
_EACH_WAY = 4


def neighbours(
    left: Column, right: Column, keys: Sequence[tuple[Column, Column]], time: Column, limit: int | None
) -> tuple[Column, Column]:
    """For each `left` line the few `right` ones nearest in time, at most `limit` minutes away.

    Of each pair of `keys` the first is read at the left line, the second at the right, and they must be equal.
    """
    for mine, theirs in keys:
        left, right = left[mine[left] >= 0], right[theirs[right] >= 0]
    group = group_ids(*(np.concatenate([mine[left], theirs[right]]) for mine, theirs in keys))
    # Any two dates are less than 2**34 minutes apart, so groups cannot meet.
    spot = group * 2**36 + time[np.concatenate([left, right])]
    reach = 2**34 if limit is None else limit
    offered = np.bincount(group[len(left) :], minlength=len(group))[group[: len(left)]] > 0
    order = np.argsort(spot[len(left) :], kind="stable")
    left, wanted, spots = left[offered], spot[: len(left)][offered], spot[len(left) :][order]
    middle = np.searchsorted(spots, wanted)
    first = np.maximum(np.searchsorted(spots, wanted - reach), middle - _EACH_WAY)
    last = np.minimum(np.searchsorted(spots, wanted + reach, side="right"), middle + _EACH_WAY)
    owner, position = expand(first, last - first)
    return left[owner], right[order[position]]


def candidates(
    lines: Lines, free: Column, sent: Column, rcvd: Column, true: Column, tolerance: int
) -> tuple[Column, Column]:
    """Each pair of `free` lines once. `true` are the times with each log's clock allowed for."""
    has_log = np.zeros(len(lines.calls), bool)
    has_log[lines.station[free]] = True
    naming = free[has_log[lines.call[free]]]
    names_it, named_back = (lines.call, lines.station), (lines.station, lines.call)
    there, back = (sent, rcvd), (rcvd, sent)
    found = [
        neighbours(naming, naming, [names_it, named_back], true, None),
        neighbours(naming, naming, [names_it, named_back], lines.time, tolerance),
        # The other line may have miscopied the call.
        neighbours(naming, free, [names_it, there], true, None),
        neighbours(naming, free, [names_it, back], true, None),
        # Both may have.
        neighbours(free, free, [there, back, (lines.band, lines.band)], true, tolerance),
    ]
    one, other = (np.concatenate(side) for side in zip(*found, strict=True))
    apart = lines.station[one] != lines.station[other]
    keys = np.unique(np.minimum(one, other)[apart] * len(lines) + np.maximum(one, other)[apart])
    return keys // max(len(lines), 1), keys % max(len(lines), 1)


# Any one slip reaches it, and so do two where the rest agrees. Three seldom do.
ENOUGH = 7
_CALL = np.array([4, 1, 0, -100])  # by the edits between the call logged and the station's
_TIME_AGREES, _TIME_SLIPPED, _TIME_UNLIKE = 3, 0, -1.5
_USUAL_SLIP = 10  # minutes; or whole hours
_OTHER_BAND, _NO_BAND, _OTHER_MODE = -2, -0.5, -1
# An exchange with a serial is nearly unique to its QSO. One without it is the same all day.
_SERIAL_AGREES, _STEADY_AGREES, _NEARLY, _UNLIKE = 3, 1, -1, -2
_CONFIRMED, _SAME_CALLS_AND_NUMBERS = 1000, 200


class Weighed(NamedTuple):
    """By candidate pair."""

    evidence: Column  # at least `ENOUGH` for one QSO
    slips: Column  # how many
    worth: Column  # what the assignment makes the most of


def weigh(
    lines: Lines, one: Column, other: Column, true: Column, fields: list[str], regulation: BaseRegulation
) -> Weighed:
    tolerance, serial = regulation.crosscheck.tolerance_minutes, regulation.exchange.named("serial")
    sides = (one, other), (other, one)
    edits = [_distances(lines.call[a], lines.station[b], lines.calls, call_distance) for a, b in sides]
    numbers = [_exchange(lines, a, b, fields, serial) for a, b in sides]
    gap, logged_gap = np.abs(true[one] - true[other]), np.abs(lines.time[one] - lines.time[other])
    in_time = np.minimum(gap, logged_gap) <= tolerance
    usual = gap <= tolerance + _USUAL_SLIP
    hours = np.abs((gap + 30) % 60 - 30) <= tolerance
    band, mode = _differ(lines.band, one, other), _differ(lines.family, one, other)
    no_band = (lines.band[one] != lines.band[other]) & ~band
    evidence = (
        sum(_CALL[np.minimum(each, MAX_EDITS + 1)] for each in edits)
        + sum(score for score, _wrong in numbers)
        + np.select([in_time, usual | hours], [_TIME_AGREES, _TIME_SLIPPED], _TIME_UNLIKE)
        + band * _OTHER_BAND
        + no_band * _NO_BAND
        + mode * _OTHER_MODE
    )
    miscopies = np.sum([*(each > 0 for each in edits), *(wrong for _score, wrong in numbers)], axis=0)
    slips = miscopies + ~in_time + band + mode
    # Numbers that come round again say less when the times are far apart.
    unique = serial in fields and not regulation.exchange.serials_per_tour
    # Times that agree both as logged and by the clocks are not parted for two pairs that need the clocks.
    standing = np.where(gap > tolerance, 0.4, np.where(logged_gap > tolerance, 1, 2.5))
    worth = (
        # Squared, so that two doubtful pairs do not outweigh a good one.
        (evidence - ENOUGH + 2) ** 2
        + _SAME_CALLS_AND_NUMBERS * ((miscopies == 0) & (unique | in_time | usual))
        + _CONFIRMED * ((slips == 0) & ~no_band) * standing
        - (np.minimum(gap, 30) / 30) ** 2 / 4
        - np.log1p(gap) / 200
    )
    return Weighed(evidence, slips, worth)


def _differ(column: Column, one: Column, other: Column) -> Column:
    return (column[one] != column[other]) & (column[one] > 0) & (column[other] > 0)


def _exchange(
    lines: Lines, copier: Column, sender: Column, fields: list[str], serial: str | None
) -> tuple[Column, Column]:
    """What one copy of an exchange speaks for the pair, and whether it is wrong."""
    edits, absent, numbered = (np.zeros(len(copier), kind) for kind in (np.int64, bool, bool))
    for name in fields:
        copy, original = lines.rcvd[name][copier], lines.sent[name][sender]
        known = (copy > 0) & (original > 0)
        edits += known * _distances(copy, original, lines.values[name], _value_distance)
        absent |= ~known
        if name == serial:
            # With another call as well, another zone or district points to another station.
            numbered = known & (copy == original) & (lines.call[copier] == lines.station[sender])
    agrees = _SERIAL_AGREES if serial in fields else _STEADY_AGREES
    score = np.select(
        [(edits == 0) & ~absent, numbered, edits == 0, edits == 1],
        [agrees, _STEADY_AGREES, 0, _NEARLY],
        _UNLIKE,
    )
    return score, (edits > 0) | absent


def _value_distance(copy: str, original: str) -> int:
    # Serials are sent with their leading zeros.
    return OSA.distance(copy.zfill(3), original.zfill(3), score_cutoff=1)


def _distances(copy: Column, original: Column, words: Words, distance: Callable[[str, str], int]) -> Column:
    edits, unlike = np.zeros(len(copy), np.int64), np.flatnonzero(copy != original)
    size, texts = len(words), words.texts
    keys, position = np.unique(copy[unlike].astype(np.int64) * size + original[unlike], return_inverse=True)
    found = [distance(texts[key // size], texts[key % size]) for key in keys.tolist()]
    edits[unlike] = np.array(found, np.int64)[position]
    return edits
