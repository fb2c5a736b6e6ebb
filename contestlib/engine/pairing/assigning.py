"""Of pairs that compete for lines, those that together are worth the most."""

from collections import defaultdict
from collections.abc import Iterator
from heapq import nlargest

import numpy as np

from contestlib.core.columns import Column

# So many ways of pairing are kept in view. That is all of them in a knot of the size that real logs make.
_WAYS, _WAYS_IN_A_LARGE_KNOT, _LARGE = 256, 4, 24

_Edges = dict[int, list[tuple[int, int]]]  # by line: each candidate line, and the number of that pair
_Chosen = tuple[int, "_Chosen"] | None


def assign(one: Column, other: Column, worth: Column, time: Column) -> Column:
    """The positions of the pairs chosen; no line is in two of them."""
    chosen, left = [], np.arange(len(one))
    while len(sure := left[_beats_all_rivals(one[left], other[left], worth[left])]):
        chosen.append(sure)
        taken = np.concatenate([one[sure], other[sure]])
        left, before = left[~np.isin(one[left], taken) & ~np.isin(other[left], taken)], len(left)
        if len(left) > 0.9 * before:
            break
    edges: _Edges = defaultdict(list)
    for number, a, b in zip(left.tolist(), one[left].tolist(), other[left].tolist(), strict=True):
        edges[a].append((b, number))
        edges[b].append((a, number))
    worths = dict(zip(left.tolist(), worth[left].tolist(), strict=True))
    for knot in _knots(edges):
        knot.sort(key=lambda line: (time[line], line))
        chosen.append(np.array(_untie(knot, edges, worths), np.int64))
    return np.concatenate([left[:0], *chosen])


def _beats_all_rivals(one: Column, other: Column, worth: Column) -> Column:
    """Worth more than the best other pairs of its two lines together, so every best assignment has it."""
    line, both = np.concatenate([one, other]), np.tile(worth, 2)
    order = np.lexsort((-both, line))
    same = line[order][1:] == line[order][:-1]
    rival = np.zeros(len(line))
    rival[order[:-1][same]] = both[order[1:][same]]
    rival[order[1:][same]] = np.inf
    return worth > rival[: len(one)] + rival[len(one) :]


def _knots(edges: _Edges) -> Iterator[list[int]]:
    seen: set[int] = set()
    for start in edges:
        if start not in seen:
            seen.add(start)
            knot = [start]
            for line in knot:
                fresh = [other for other, _number in edges[line] if other not in seen]
                seen.update(fresh)
                knot += fresh
            yield knot


def _untie(knot: list[int], edges: _Edges, worth: dict[int, float]) -> list[int]:
    """Line by line, keeping the best way to reach each set of later lines already taken."""
    width = _WAYS if len(knot) <= _LARGE else _WAYS_IN_A_LARGE_KNOT
    ways: dict[frozenset[int], tuple[float, _Chosen]] = {frozenset(): (0.0, None)}
    done: set[int] = set()
    for line in knot:
        done.add(line)
        later = [edge for edge in edges[line] if edge[0] not in done]
        grown: dict[frozenset[int], tuple[float, _Chosen]] = {}
        for taken, (total, chosen) in ways.items():
            steps = [
                (taken | {other}, (total + worth[number], (number, chosen)))
                for other, number in (() if line in taken else later)
                if other not in taken
            ]
            for key, way in [*steps, (taken - {line}, (total, chosen))]:
                if key not in grown or way[0] > grown[key][0]:
                    grown[key] = way
        ways = dict(nlargest(width, grown.items(), key=lambda each: each[1][0]))
    numbers, chosen = [], ways[frozenset()][1]
    while chosen:
        number, chosen = chosen
        numbers.append(number)
    return numbers
