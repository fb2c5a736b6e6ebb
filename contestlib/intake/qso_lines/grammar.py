"""Which word of a line is which value: the cheapest way to lay the words over the expected slots.

A word's kind is the set of forms that it fits. The layout depends on kinds alone, so it is worked out once
for all lines of one shape.

With the slots serial, district, call, serial, district, the words `001HK06 R0BB AM01` are laid out so: the first fits
a form that holds a serial and a district (cost 0.1), the second is a call (0), the received serial is absent (3), and
the third is a district (0). Any other way costs more. The costs are in `line_grammars.py`.
"""

import math
import re
import string
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntFlag, auto
from typing import NamedTuple

from contestlib.core.i18n import Message

EXTRA_WORD_COST = 8.0
MISFIT_COST = 3.0  # from here up some value is missing or malformed
_SET = re.compile(r"\[[^\]]+\]")
_TIE = 1e-6
Kind = tuple[int, ...]  # the forms that a word fits, by their places in the grammar
Move = tuple[float, int, int, int]  # the cost from here on, words taken, slots taken, the form or -1


class Repair(IntFlag):
    """What was put right in a line."""

    LOWER_CASE = auto()
    LOOK_ALIKE = auto()
    PUNCTUATION = auto()
    GLUED = auto()
    EXTRA_WORD = auto()
    TAG = auto()
    MODE = auto()
    ORDER = auto()
    TAIL = auto()
    WRAPPED = auto()


NAMES = {
    Repair.LOWER_CASE: Message("lower-case letters"),
    Repair.LOOK_ALIKE: Message("Cyrillic or look-alike letters"),
    Repair.PUNCTUATION: Message("stray punctuation"),
    Repair.GLUED: Message("words glued together"),
    Repair.EXTRA_WORD: Message("an extra word left out"),
    Repair.TAG: Message("a misspelt or missing QSO tag"),
    Repair.MODE: Message("an unknown mode taken as any mode"),
    Repair.ORDER: Message("exchange fields in another order"),
    Repair.TAIL: Message("the end of a value left out, as in 59.0 or LO88EA12"),
    Repair.WRAPPED: Message("a wrapped line joined"),
}


class Listing:
    """Messages in a row, translated when shown."""

    def __init__(self, items: Sequence[Message | str]) -> None:
        self.items = items

    def __str__(self) -> str:
        return "; ".join(map(str, self.items))

    def __repr__(self) -> str:
        return f"Listing({self.items!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Listing) and self.items == other.items


def of_spelling(written: str, cleaned: str) -> int:
    """The repairs that turned a word as written into the cleaned one."""
    if written == cleaned:
        return 0
    upper = written.upper()
    repairs = Repair.PUNCTUATION.value * (len(cleaned) < len(written))
    repairs |= Repair.LOWER_CASE.value * (written != upper)
    return repairs | Repair.LOOK_ALIKE.value * (cleaned not in upper)


@dataclass(frozen=True)
class Slot:
    """A place in a line for one value."""

    holds: str
    column: str  # empty for what is recognised and not kept
    absence_cost: float


Orders = Sequence[tuple[float, Sequence[Slot]]]  # the possible rows of slots, each with its cost


@dataclass(frozen=True)
class Form:
    """A way to write one value, or several in one word. Group `vN` of the pattern is the Nth value."""

    holds: tuple[str, ...]
    pattern: re.Pattern[str]
    cost: float
    repair: int = 0

    def value(self, word: str, part: int) -> str:
        if len(self.holds) == 1:
            return word
        match = self.pattern.fullmatch(word)
        return (match and match[f"v{part}"]) or ""


def form(cost: float, *parts: tuple[str, str], repair: int = 0, unless: str = "") -> Form:
    """A form from what each part holds and its pattern. A word that matches `unless` does not fit it."""
    pattern = "[-/]?".join(f"(?P<v{index}>{part})" for index, (_holds, part) in enumerate(parts))
    guard = f"(?!(?:{unless})$)" if unless else ""
    return Form(tuple(holds for holds, _part in parts), re.compile(guard + pattern), cost, repair)


class Place(NamedTuple):
    """Where a value stands: in which word of the line, read by which form, as which part of it."""

    word: int
    form: int
    part: int


@dataclass(frozen=True)
class Layout:
    places: dict[str, Place]  # by column
    words: int  # how many it takes
    repairs: int


class Grammar:
    def __init__(
        self, forms: Sequence[Form], orders: Orders, open_end: bool = False, unusual: Orders = ()
    ) -> None:
        """An open end leaves later words alone. `unusual` orders are tried only where the others misfit."""
        self.forms = forms
        self._matchers = [way.pattern.fullmatch for way in forms]
        self._orders = [_Order(forms, cost, slots, open_end) for cost, slots in orders]
        self._unusual = [_Order(forms, cost, slots, open_end) for cost, slots in unusual]
        self._alike = _alike([way.pattern.pattern for way in forms])
        self._kinds: dict[str, Kind] = {}
        self._layouts: dict[tuple[Kind, ...], Layout] = {}

    def kind(self, word: str) -> Kind:
        word = word.translate(self._alike)
        if word not in self._kinds:
            self._kinds[word] = tuple([index for index, fits in enumerate(self._matchers) if fits(word)])
        return self._kinds[word]

    def layout(self, shape: tuple[Kind, ...]) -> Layout:
        if shape not in self._layouts:
            usual = best = min(self._orders, key=lambda order: order.cost(shape))
            if usual.cost(shape) >= MISFIT_COST:
                # Only where it makes every word fit, or mends two: one stray word shows no other order.
                fitting = (order for order in self._unusual if order.mends(shape, usual.cost(shape)))
                best = min(fitting, key=lambda order: order.cost(shape), default=usual)
            layout = best.layout(shape)
            self._layouts[shape] = (
                layout if best is usual else replace(layout, repairs=layout.repairs | Repair.ORDER.value)
            )
        return self._layouts[shape]

    def read(self, words: Sequence[str]) -> tuple[dict[str, str], Layout]:
        """The values of these words by column, and the layout that gave them."""
        layout = self.layout(tuple(map(self.kind, words)))
        places = layout.places.items()
        return {name: self.forms[how].value(words[at], part) for name, (at, how, part) in places}, layout


def _alike(patterns: Sequence[str]) -> dict[int, str]:
    """One stand-in for all the letters or digits that no pattern tells apart, so that few words need matching."""
    text = re.sub(r"\(\?P<v[0-9]+>|\{[0-9,]+\}|\\[dw]", "", " ".join(patterns))
    if re.search(r"\\[^.*?+/()-]|\(\?[^:=!P]|\(\?P=|\[\^?\]", text):  # a regulation's pattern may do anything
        return {}
    sets = set(_SET.findall("".join(patterns)))
    literal = _SET.sub("", text)
    first: dict[tuple[bool, ...], str] = {}
    return {
        ord(sign): first.setdefault((sign.isdigit(), *(bool(re.match(one, sign)) for one in sets)), sign)
        for sign in string.digits + string.ascii_uppercase
        if sign not in literal
    }


class _Order:
    """One row of slots. Shapes that end alike share the work on their ends."""

    def __init__(self, forms: Sequence[Form], cost: float, slots: Sequence[Slot], open_end: bool) -> None:
        self._forms, self._cost, self._slots, self._open_end = forms, cost, slots, open_end
        holds = tuple(slot.holds for slot in slots)
        self._starts = [
            [at for at in range(len(slots)) if holds[at : at + len(way.holds)] == way.holds] for way in forms
        ]
        self._known: dict[tuple[Kind, ...], list[Move]] = {}

    def cost(self, shape: tuple[Kind, ...]) -> float:
        return self._cost + self._moves(shape)[0][0]

    def mends(self, shape: tuple[Kind, ...], usual_cost: float) -> bool:
        return self.cost(shape) < max(MISFIT_COST, usual_cost - MISFIT_COST)

    def _moves(self, shape: tuple[Kind, ...]) -> list[Move]:
        """From each slot, the first move of the cheapest way to lay out `shape`."""
        if shape in self._known:
            return self._known[shape]
        moves = [(math.inf, 0, 0, -1)] * len(self._slots) + [(0.0, 0, 0, -1)]
        if shape:
            after = self._moves(shape[1:])
            moves = [(move[0] + EXTRA_WORD_COST, 1, 0, -1) for move in after]
            if self._open_end:
                moves[-1] = (0.0, 0, 0, -1)
            for index in shape[0]:
                size, cost = len(self._forms[index].holds), self._forms[index].cost
                for slot in self._starts[index]:
                    if (total := after[slot + size][0] + cost) < moves[slot][0] + _TIE:
                        moves[slot] = (total, 1, size, index)
        for slot in reversed(range(len(self._slots))):
            # At equal cost a word takes the earlier slot.
            if (total := moves[slot + 1][0] + self._slots[slot].absence_cost) < moves[slot][0] - _TIE:
                moves[slot] = (total, 0, 1, -1)
        self._known[shape] = moves
        return moves

    def layout(self, shape: tuple[Kind, ...]) -> Layout:
        places: dict[str, Place] = {}
        word = slot = repairs = 0
        while (move := self._moves(shape[word:])[slot])[1:3] != (0, 0):
            _cost, words, size, index = move
            if index >= 0:
                repairs |= self._forms[index].repair
                places |= {self._slots[slot + part].column: Place(word, index, part) for part in range(size)}
            elif words:
                repairs |= Repair.EXTRA_WORD
            word, slot = word + words, slot + size
        places.pop("", None)
        return Layout(places, word, int(repairs))
