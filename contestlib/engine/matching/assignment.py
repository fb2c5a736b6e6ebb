"""Choose among candidate pairs so that no line is in two, and their total worth is the greatest.

Of the candidates A-B (worth 5), B-C (6) and C-D (5), the best choice is A-B and C-D, though B-C is the best pair.
Most pairs beat all their rivals and are taken at once. The rest form small knots, each searched by itself.
"""

from collections import defaultdict
from collections.abc import Iterator
from heapq import nlargest

import numpy as np

from contestlib.core.columns import Column, LineNumbers, Mask, Minutes

# So many ways of pairing are kept in view. That is all of them in a knot of the size that real logs make.
_WAYS, _WAYS_IN_A_LARGE_KNOT, _LINES_OF_A_LARGE_KNOT = 256, 4, 24
_LITTLE_PROGRESS = 0.9  # the share of candidates left, after which another round of sure pairs does not pay

_Rivals = dict[int, list[tuple[int, int]]]  # by line: each candidate line, and the number of that pair
_Chosen = tuple[int, "_Chosen"] | None  # a linked list of the numbers of pairs


def assign(one: LineNumbers, other: LineNumbers, worth: Column, time: Minutes) -> Column:
    """Return the positions of the pairs chosen among the candidates `one`-`other`. `time` is by line."""
    chosen, left = [], np.arange(len(one))
    while len(sure := left[_beats_all_rivals(one[left], other[left], worth[left])]):
        chosen.append(sure)
        taken = np.concatenate([one[sure], other[sure]])
        left, count_before = left[~np.isin(one[left], taken) & ~np.isin(other[left], taken)], len(left)
        if len(left) > _LITTLE_PROGRESS * count_before:
            break
    rivals: _Rivals = defaultdict(list)
    for number, first, second in zip(left.tolist(), one[left].tolist(), other[left].tolist(), strict=True):
        rivals[first].append((second, number))
        rivals[second].append((first, number))
    worths = dict(zip(left.tolist(), worth[left].tolist(), strict=True))
    for knot in _knots(rivals):
        knot.sort(key=lambda line: (time[line], line))
        chosen.append(np.array(_untie(knot, rivals, worths), np.int64))
    return np.concatenate([left[:0], *chosen])


def _beats_all_rivals(one: LineNumbers, other: LineNumbers, worth: Column) -> Mask:
    """Whether a pair is worth more than the best other pairs of its two lines together. Every best choice has it."""
    line, worth_to_line = np.concatenate([one, other]), np.tile(worth, 2)
    order = np.lexsort((-worth_to_line, line))
    same_line = line[order][1:] == line[order][:-1]
    better, worse = order[:-1][same_line], order[1:][same_line]
    best_rival = np.zeros(len(line))
    best_rival[better] = worth_to_line[worse]
    best_rival[worse] = np.inf
    return worth > best_rival[: len(one)] + best_rival[len(one) :]


def _knots(rivals: _Rivals) -> Iterator[list[int]]:
    """Yield each set of lines that candidates tie together."""
    seen: set[int] = set()
    for start in rivals:
        if start not in seen:
            seen.add(start)
            knot = [start]
            for line in knot:
                fresh = [other for other, _number in rivals[line] if other not in seen]
                seen.update(fresh)
                knot += fresh
            yield knot


def _untie(knot: list[int], rivals: _Rivals, worth: dict[int, float]) -> list[int]:
    """Return the numbers of the best pairs of one knot, whose lines are in order of time.

    The lines are settled one by one. For each set of later lines already taken, only the best way to it is kept.
    """
    width = _WAYS if len(knot) <= _LINES_OF_A_LARGE_KNOT else _WAYS_IN_A_LARGE_KNOT
    ways: dict[frozenset[int], tuple[float, _Chosen]] = {frozenset(): (0.0, None)}
    settled: set[int] = set()
    for line in knot:
        settled.add(line)
        later = [(other, number) for other, number in rivals[line] if other not in settled]
        grown: dict[frozenset[int], tuple[float, _Chosen]] = {}
        for taken, (total, chosen) in ways.items():
            paired_now = [
                (taken | {other}, (total + worth[number], (number, chosen)))
                for other, number in (() if line in taken else later)
                if other not in taken
            ]
            for now_taken, way in [*paired_now, (taken - {line}, (total, chosen))]:
                if now_taken not in grown or way[0] > grown[now_taken][0]:
                    grown[now_taken] = way
        ways = dict(nlargest(width, grown.items(), key=lambda taken_and_way: taken_and_way[1][0]))
    numbers, chosen = [], ways[frozenset()][1]
    while chosen:
        number, chosen = chosen
        numbers.append(number)
    return numbers
