"""Lines that could be one QSO, found by joins so that the work grows with the lines and not with their square."""

from collections.abc import Sequence

import numpy as np

from contestlib.core.columns import Column, expand, group_ids
from contestlib.engine.crosscheck.lines import Lines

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
