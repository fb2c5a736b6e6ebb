"""Pairs in which a call was miscopied."""

import numpy as np
from rapidfuzz.distance import OSA

from contestlib.core.columns import Column, expand, group_ids
from contestlib.core.radio import base_call
from contestlib.engine.crosscheck.lines import Lines

MAX_EDITS = 2
# Real lines have one or two candidates; the cap keeps a log of identical lines from making this quadratic.
_MAX_CANDIDATES = 32


def call_distance(logged: str, real: str) -> int:
    """Edits between two calls; a lost `/P` or `/3` is one."""
    if logged == real:
        return 0
    return (
        1 if base_call(logged) == base_call(real) else OSA.distance(logged, real, score_cutoff=MAX_EDITS + 1)
    )


def miscopied_calls(lines: Lines, free: Column, sent: Column, rcvd: Column, tolerance: int) -> Column:
    """Pairs among the `free` lines: same band, time within the tolerance, an exchange equal, a call near."""
    joins = (
        ([lines.station, sent], [lines.call, rcvd]),
        ([lines.station, rcvd], [lines.call, sent]),
        ([sent, rcvd], [rcvd, sent]),  # both miscopied the call
    )
    found = [_close_in_time(lines, free, mine, theirs, tolerance) for mine, theirs in joins]
    one, other = np.concatenate([each[0] for each in found]), np.concatenate([each[1] for each in found])
    apart = lines.station[one] != lines.station[other]
    one, other = one[apart], other[apart]
    edits = _edits(lines, one, other), _edits(lines, other, one)
    near = np.maximum(*edits) <= MAX_EDITS
    one, other, total = one[near], other[near], (edits[0] + edits[1])[near]
    disagreements = (sent[one] != rcvd[other]).astype(int) + (rcvd[one] != sent[other])
    gap = np.abs(lines.time[one] - lines.time[other])
    best_first = np.lexsort((other, one, gap, total, disagreements))
    taken: set[int] = set()
    pairs = []
    for pair in zip(one[best_first].tolist(), other[best_first].tolist(), strict=True):
        if taken.isdisjoint(pair):
            taken.update(pair)
            pairs.append(pair)
    return np.array(pairs, np.int64).reshape(-1, 2)


def _close_in_time(
    lines: Lines, free: Column, mine: list[Column], theirs: list[Column], tolerance: int
) -> tuple[Column, Column]:
    left = free[np.logical_and.reduce([column[free] >= 0 for column in mine])]
    right = free[np.logical_and.reduce([column[free] >= 0 for column in theirs])]
    both = np.concatenate([left, right])
    keys = (np.concatenate([one[left], other[right]]) for one, other in zip(mine, theirs, strict=True))
    # Any two dates are less than 2**34 minutes apart, so groups cannot meet.
    spot = group_ids(lines.band[both], *keys) * 2**35 + lines.time[both]
    wanted, offered = spot[: len(left)], spot[len(left) :]
    order = np.argsort(offered, kind="stable")
    first = np.searchsorted(offered[order], wanted - tolerance)
    last = np.searchsorted(offered[order], wanted + tolerance, side="right")
    owner, position = expand(first, np.minimum(last - first, _MAX_CANDIDATES))
    return left[owner], right[order[position]]


def _edits(lines: Lines, writer: Column, partner: Column) -> Column:
    size = len(lines.calls)
    distinct, position = np.unique(
        lines.call[writer].astype(np.int64) * size + lines.station[partner], return_inverse=True
    )
    distances = [
        call_distance(lines.calls[key // size], lines.calls[key % size]) for key in distinct.tolist()
    ]
    return np.array(distances, np.int64)[position]
