"""Which word of a line is which value: the cheapest way to lay the words over the expected slots.

A word's kind is the set of forms that it fits. The layout depends on kinds alone, so it is worked out once
for all lines of one shape.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from contestlib.intake.repairs import Repair

EXTRA_WORD_COST = 8.0
Kind = tuple[int, ...]


@dataclass(frozen=True)
class Slot:
    holds: str
    column: str  # empty for what is recognised and not kept
    absence_cost: float


@dataclass(frozen=True)
class Form:
    """A way to write one value, or several in one word. Group `vN` of the pattern is the Nth value."""

    holds: tuple[str, ...]
    pattern: re.Pattern[str]
    cost: float
    repair: int = 0

    def value(self, word: str, part: int) -> str:
        match = self.pattern.fullmatch(word)
        return (match and match[f"v{part}"]) or ""


def form(cost: float, *parts: tuple[str, str], repair: int = 0, unless: str = "") -> Form:
    pattern = "[-/]?".join(f"(?P<v{index}>{part})" for index, (_holds, part) in enumerate(parts))
    guard = f"(?!(?:{unless})$)" if unless else ""
    return Form(tuple(holds for holds, _part in parts), re.compile(guard + pattern), cost, repair)


@dataclass(frozen=True)
class Layout:
    cost: float
    places: dict[str, tuple[int, int, int]]  # column: the word's position, its form, the part of the form
    words: int
    repairs: int


class Grammar:
    def __init__(
        self, forms: Sequence[Form], orders: Sequence[tuple[float, Sequence[Slot]]], open_end: bool = False
    ) -> None:
        """`orders` are the possible rows of slots, each with its cost. An open end leaves later words alone."""
        self.forms = forms
        self._matchers = [each.pattern.fullmatch for each in forms]
        self._orders = [(cost, slots, _starts(forms, slots)) for cost, slots in orders]
        self._open_end = open_end
        self._kinds: dict[str, Kind] = {}
        self._layouts: dict[tuple[Kind, ...], Layout] = {}

    def kind(self, word: str) -> Kind:
        if word not in self._kinds:
            self._kinds[word] = tuple([index for index, fits in enumerate(self._matchers) if fits(word)])
        return self._kinds[word]

    def layout(self, shape: tuple[Kind, ...]) -> Layout:
        if shape not in self._layouts:
            layouts = (self._cheapest(shape, *order) for order in self._orders)
            self._layouts[shape] = min(layouts, key=lambda layout: layout.cost)
        return self._layouts[shape]

    def read(self, words: Sequence[str]) -> tuple[dict[str, str], Layout]:
        layout = self.layout(tuple(map(self.kind, words)))
        places = layout.places.items()
        return {name: self.forms[how].value(words[at], part) for name, (at, how, part) in places}, layout

    def _cheapest(
        self, shape: tuple[Kind, ...], cost: float, slots: Sequence[Slot], starts: list[set[int]]
    ) -> Layout:
        # best[word][slot] is the cheapest way to lay out the rest: cost, words taken, slots taken, form.
        best = [[(0.0, 0, 0, -1)] * (len(slots) + 1) for _word in range(len(shape) + 1)]
        for word in reversed(range(len(shape) + 1)):
            for slot in reversed(range(len(slots) + 1)):
                moves = []
                if slot < len(slots):
                    moves.append((best[word][slot + 1][0] + slots[slot].absence_cost, 0, 1, -1))
                if word < len(shape) and not (self._open_end and slot == len(slots)):
                    after = best[word + 1]
                    for index in starts[slot].intersection(shape[word]):
                        size = len(self.forms[index].holds)
                        moves.append((after[slot + size][0] + self.forms[index].cost, 1, size, index))
                    moves.append((after[slot][0] + EXTRA_WORD_COST, 1, 0, -1))
                if moves:  # at equal cost a word takes the earlier slot
                    best[word][slot] = min(moves, key=lambda move: (round(move[0], 3), -move[3]))
        places = {}
        word = slot = repairs = 0
        while (move := best[word][slot])[1:3] != (0, 0):
            _cost, words, size, index = move
            if index >= 0:
                repairs |= self.forms[index].repair
                places |= {slots[slot + part].column: (word, index, part) for part in range(size)}
            elif words:
                repairs |= Repair.EXTRA_WORD
            word, slot = word + words, slot + size
        places.pop("", None)
        return Layout(cost + best[0][0][0], places, word, int(repairs))


def _starts(forms: Sequence[Form], slots: Sequence[Slot]) -> list[set[int]]:
    """For each slot, the forms that can begin at it."""
    holds = tuple(slot.holds for slot in slots)
    return [
        {index for index, each in enumerate(forms) if holds[at : at + len(each.holds)] == each.holds}
        for at in range(len(slots) + 1)
    ]
