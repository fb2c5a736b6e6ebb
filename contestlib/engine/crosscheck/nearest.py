"""One-to-one matching by nearest time."""

import heapq
from collections import deque
from itertools import pairwise

import numpy as np

from contestlib.core.columns import Column, order_by, starts_of


def nearest(lines: Column, group: Column, side: Column, time: Column, limit: int | None) -> Column:
    """Pairs of `lines` of one group and opposite sides, nearest in time first, at most `limit` minutes apart."""
    order = order_by(group, time)
    lines, side, time = lines[order], side[order], time[order]
    starts = starts_of(group[order])
    if limit is not None:
        starts[1:] |= np.diff(time) > limit
    first = np.flatnonzero(starts)
    if not len(first):
        return np.zeros((0, 2), np.int64)
    size = np.diff(first, append=len(lines))
    on_one_side = np.add.reduceat(side.astype(np.int64), first)
    mixed = (on_one_side > 0) & (on_one_side < size)
    # Nearly every cluster is one line of each side.
    plain = first[mixed & (size == 2)]
    crowded = mixed & (size > 2)
    rest: list[tuple[int, int]] = []
    for start, count in zip(first[crowded].tolist(), size[crowded].tolist(), strict=True):
        part = slice(start, start + count)
        rest += _crowd(lines[part].tolist(), side[part].tolist(), time[part].tolist(), limit)
    return np.concatenate(
        [np.column_stack([lines[plain], lines[plain + 1]]), np.array(rest, int).reshape(-1, 2)]
    )


def _crowd(lines: list[int], sides: list[bool], times: list[int], limit: int | None) -> list[tuple[int, int]]:
    """The nearest free pair is always between neighbouring minutes, so only those are queued."""
    pairs = []
    minutes: dict[int, tuple[bool, deque[int]]] = {}  # the lines of each minute that are still free
    for line, side, time in zip(lines, sides, times, strict=True):
        if time in minutes and minutes[time][0] != side:
            pairs.append((minutes[time][1].popleft(), line))
            if not minutes[time][1]:
                del minutes[time]
        else:
            minutes.setdefault(time, (side, deque()))[1].append(line)
    after = dict(pairwise(minutes))
    before = {late: early for early, late in after.items()}
    queue = sorted((late - early, early, late) for early, late in after.items())
    while queue and (limit is None or queue[0][0] <= limit):
        _gap, early, late = heapq.heappop(queue)
        (early_side, early_lines), (late_side, late_lines) = minutes[early], minutes[late]
        if early_side == late_side or not (early_lines and late_lines):
            continue
        while early_lines and late_lines:
            pairs.append((early_lines.popleft(), late_lines.popleft()))
        left = early if early_lines else before.get(early)
        right = late if late_lines else after.get(late)
        if left is not None and right is not None:
            after[left], before[right] = right, left
            heapq.heappush(queue, (right - left, left, right))
        elif left is not None:
            del after[left]
        elif right is not None:
            del before[right]
    return pairs
