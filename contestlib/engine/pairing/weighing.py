"""How strongly two lines look like one QSO: what agrees speaks for it, and each slip against."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import OSA

from contestlib.core.columns import Column, Words
from contestlib.engine.crosscheck.lines import Lines
from contestlib.engine.crosscheck.miscopied_calls import MAX_EDITS, call_distance
from contestlib.regulation import Regulation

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
    lines: Lines, one: Column, other: Column, true: Column, fields: list[str], regulation: Regulation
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
