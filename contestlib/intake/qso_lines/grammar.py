"""Which word of a line is which value: the cheapest way to lay the words over the expected slots.

A word's kind is the set of forms that it fits. The layout depends on kinds alone, so it is worked out once
for all lines of one shape.

With the slots serial, district, call, serial, district, the words `001HK06 R0BB AM01` are laid out so: the first fits
a form that holds a serial and a district (cost 0.1), the second is a call (0), the received serial is absent (3), and
the third is a district (0). Any other way costs more.

`Grammars` sets the slots and the costs for a regulation. Only the order of the sums matters, and the scale is:

    0          a value as the regulation spells it
    0.02       a field that only some stations send is absent
    0.05-0.6   another common spelling: joined values, an RST not asked for, a transmitter, a dash, a tail
    1-2.8      rare but whole: another order, glued words, an unusual width; an RST or the own call missing
    3-5        a value missing (3) or miscopied (3.2-3.7); any word at all taken as a value (4-5)
    6-9        the call missing (6; for a listener 9), or a word left over (8)

So a miscopied value beats a missing one plus a spare word, and two common spellings beat one rare one.
"""

import math
import re
import string
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntFlag, auto
from functools import cached_property, lru_cache
from itertools import combinations, permutations, product
from typing import NamedTuple

from contestlib.core.i18n import Message
from contestlib.intake.qso_lines.spellings import (
    ANY_CALL,
    CALL,
    DATE,
    FREQUENCY,
    HOME_CALL,
    LISTENER_CALL,
    LOCATOR,
    MODES,
    NOT_HEARD,
    NUMERIC,
    TIME,
    clean,
    pattern_of,
    squeeze,
    with_tail,
)
from contestlib.rules.sections.exchange import Exchange, ExchangeField

EXTRA_WORD_COST = 8.0
MISFIT_COST = 3.0  # from here up some value is missing or malformed
_SET = re.compile(r"\[[^\]]+\]")
_TIE = 1e-6
Kind = tuple[int, ...]  # the forms that a word fits, by their places in the grammar
Move = tuple[float, int, int, int]  # the cost from here on, words taken, slots taken, the form or -1

MAX_WORDS = 24  # after the time; a longer line's tail is left out
_USUAL_RST = "599?"
_SPARE_RST = ExchangeField.model_construct(name="", kind="rst")
# Halves of a district typed with a space.
DISTRICT_LETTERS = re.compile(r"[0-9]*[-/]?[A-Z]{2}-?")
DISTRICT_DIGITS = re.compile(r"-?[0-9]{2}")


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


def _joined_pattern(field: ExchangeField, among_digits: bool) -> str:
    """Next to other digits only its width tells where a field ends."""
    if field.kind == "code":
        return re.sub(r"(?<!\\)([+}])$", r"\1?", pattern_of(field))  # leaves a glued call its prefix
    if field.kind == "locator":
        return f"{LOCATOR}?|{pattern_of(field)}"  # eight characters only where nothing else takes the digits
    if field.kind not in NUMERIC or not among_digits:
        return pattern_of(field)
    width = field.digits or {"zone": 1, "age": 2}.get(field.kind)
    if field.kind == "rst":
        return "[3-5][1-9]9?"
    return "[0-9]{3,4}?" if not width else "[1-9]" if width == 1 else f"[0-9]{{{width}}}"


def _single_forms(field: ExchangeField, has_rst: bool) -> Iterator[Form]:
    """The ways to write one field as a word: rightly (`001`), with a tail (`59.0`), as a gap (`-`), or miscopied (`0O1`)."""
    name = field.name
    if field.kind in ("serial", "number"):
        # A lone 599 is rather a report without its serial, and 17001 an age and a serial.
        yield form(0, (name, pattern_of(field)), unless=f"{_USUAL_RST}|[0-9]{{5}}" if has_rst else "[0-9]{5}")
        yield form(2.5, (name, _USUAL_RST))
        yield form(3.4, (name, "[0-9]{5}"))
    elif name:
        yield form(0, (name, pattern_of(field)))
    else:
        yield form(0, (name, _USUAL_RST))
        yield form(0.1, (name, pattern_of(field)))
    if field.kind != "code":
        yield form(0.6, (name, with_tail(field)))
    if name:
        yield form(0.5, (name, NOT_HEARD))
        yield form(3.5, (name, "(?=.*[0-9]).{1,5}" if field.kind in NUMERIC else "(?=.*[A-ZА-Я]).{1,8}"))
        yield form(5, (name, ".+"))


def _joined_forms(fields: Sequence[ExchangeField], to_call: bool) -> Iterator[Form]:
    """The ways to write neighbouring fields as one word: `001HK06`, `3001`, `3-1`; with `to_call` also `HK06R0BB`."""
    digits = [False, *(field.kind in NUMERIC for field in fields), False]
    parts = [
        (field.name, _joined_pattern(field, digits[at] or digits[at + 2])) for at, field in enumerate(fields)
    ]
    if to_call:
        yield form(1.5, *parts, ("CALL", HOME_CALL), repair=Repair.GLUED, unless=CALL)
    first, last = fields[0], fields[-1]
    if len(fields) == 1 or (first.kind == "rst" and last.kind in ("zone", "age")):  # 599 is not 59 and zone 9
        return
    # Where a field may be absent, 599 18 is an RST and a number rather than 59, 9 and 18.
    may_take_digits = any(field.may_be_absent and re.fullmatch(pattern_of(field), "18") for field in fields)
    yield form(2.2 if may_take_digits else 0.1, *parts)
    if len(fields) == 2 and first.kind in ("zone", "age") and last.kind == "serial":
        yield form(1.2, parts[0], (last.name, "[0-9]{2}"), unless=_USUAL_RST)  # 301 for 3001
        yield form(1.3, parts[0], (last.name, "[1-9][0-9]{4}"))  # a serial of five digits
        if first.kind == "age":  # a child's age without its zero
            yield form(1.1, (first.name, "[5-9]"), (last.name, "[0-9]{3}"))
        yield form(3, parts[0], (last.name, "(?=.*[0-9])[0-9A-Z?]{3,4}"), unless=CALL)  # 30O1
    if first.kind != "rst" and digits[-3] and not digits[-2]:  # one half is miscopied: 001HK6, 0O1HK06
        yield form(3.6, *parts[:-1], (last.name, "[A-ZА-Я].{1,6}"), unless=CALL)
        yield form(3.7, (first.name, "[0-9][0-9A-Z?]{2,3}"), *parts[1:], unless=CALL)
    if len(fields) == 2 and all(digits[1:3]):
        halves = f"(?P<v0>{pattern_of(first)})[-/](?P<v1>{pattern_of(last)})"
        yield Form((first.name, last.name), re.compile(halves), 0.05)


class Grammars:
    """The grammar of each part of a line. Each is built when it is first needed."""

    def __init__(self, exchange: Exchange) -> None:
        self.fields = exchange.fields
        self.has_district = bool(exchange.named("district"))
        self._has_rst = bool(exchange.named("rst"))
        self._has_locator = bool(exchange.named("locator"))
        # Loggers write a report whatever the regulation says.
        self._variants = [(0.0, self.fields), *[(0.15, (_SPARE_RST, *self.fields))] * (not self._has_rst)]

    @staticmethod
    @lru_cache(maxsize=8)
    def of(exchange: Exchange) -> "Grammars":
        """The logs are read again whenever one arrives, so the layouts that were worked out are kept."""
        return Grammars(exchange)

    @cached_property
    def head(self) -> Grammar:
        """Frequency, mode, date and time."""
        modes = "|".join(MODES)
        patterns = {"freq": FREQUENCY, "mode": modes, "date": DATE, "time": TIME}
        forms = [form(0, part) for part in patterns.items()]
        forms += [form(4, (name, ".+"), unless=f"{CALL}|{LISTENER_CALL}") for name in patterns]
        forms.append(form(1.5, ("mode", "[^0-9]+")))
        forms.append(form(1, ("freq", "[0-9.]+"), ("mode", modes), repair=Repair.GLUED))
        forms.append(form(1, ("date", "[0-9]{4}-[0-9]{2}-[0-9]{2}"), ("time", TIME), repair=Repair.GLUED))
        slots = [Slot(name, name, 2 if name == "mode" else 5) for name in patterns]
        return Grammar(forms, [(0, slots)], open_end=True)

    @cached_property
    def station(self) -> Grammar:
        """What follows the time: the own call, the sent exchange, the call, the received one, the transmitter."""
        own, call, transmitter = Slot("CALL", "own", 2), Slot("CALL", "call", 6), Slot("TX", "transmitter", 0)

        def line(sent: Sequence[ExchangeField], rcvd: Sequence[ExchangeField]) -> list[Slot]:
            return [own, *_slots(sent, "sent_"), call, *_slots(rcvd, "rcvd_"), transmitter]

        unusual = [
            (cost + 1 + 0.2 * (sent != rcvd), line(sent, rcvd))
            for cost, fields in self._variants
            for other in _other_orders(fields)
            for sent, rcvd in product((other, fields), repeat=2)
            # A number out of place on one side alone may as well be a transmitter's.
            if other in (sent, rcvd) and (sent == rcvd or _numbers(other) == _numbers(fields))
        ]
        return Grammar(
            self._forms, [(cost, line(order, order)) for cost, order in self._variants], unusual=unusual
        )

    @cached_property
    def listener(self) -> Grammar:
        """What follows the time in a listener's line: the own call, then each station heard with what it sent."""
        own, first, second = Slot("OWN", "own", 0.2), Slot("CALL", "call", 9), Slot("CALL", "call2", 9)
        orders = [
            (cost, [own, first, *_slots(fields, "sent_", 1), second, *_slots(fields, "rcvd_", 1)])
            for cost, fields in self._variants
        ]
        own_forms = [form(0, ("OWN", LISTENER_CALL)), form(2.5, ("OWN", ANY_CALL))]
        return Grammar([*self._forms, *own_forms], orders)

    @cached_property
    def side(self) -> Grammar:
        """One station's exchange alone."""
        orders: Orders = [(cost, _slots(fields, "")) for cost, fields in self._variants]
        unusual = [
            (cost + 1, _slots(order, ""))
            for cost, fields in self._variants
            for order in _other_orders(fields)
        ]
        return Grammar(self._forms, orders, unusual=unusual)

    @cached_property
    def typed(self) -> Grammar:
        """Both exchanges with no call between them, as on paper."""
        orders = [(cost, _slots(order, "sent_") + _slots(order, "rcvd_")) for cost, order in self._variants]
        return Grammar(self._forms, orders)

    def read_side(self, text: str, spare: dict[str, str]) -> tuple[dict[str, str], int]:
        """An exchange's words by field, and its repairs; `spare` has values for fields that it leaves out."""
        words = self.words(text)
        spare = {name: squeeze(word) for name, word in spare.items() if word}
        rest = [field for field in self.fields if field.name not in spare]
        if spare and len(words) == len(rest) and all(map(re.fullmatch, map(pattern_of, rest), words)):
            return spare | {field.name: word for field, word in zip(rest, words, strict=True)}, 0
        found, layout = self.side.read(words)
        return spare | found, layout.repairs

    def words(self, text: str) -> list[str]:
        words: list[str] = []
        for word in filter(None, map(clean, text.split()[:MAX_WORDS])):
            halves = words and DISTRICT_LETTERS.fullmatch(words[-1]) and DISTRICT_DIGITS.fullmatch(word)
            words.append(words.pop() + word if self.has_district and halves else word)
        return words

    @cached_property
    def _forms(self) -> list[Form]:
        """All the ways in which a word after the time may be written: a call, a field, or several of them joined."""
        fields = self._variants[-1][1]
        forms = [
            form(0, ("CALL", CALL), unless=LOCATOR if self._has_locator else ""),
            form(3.2, ("CALL", ANY_CALL), unless=LISTENER_CALL),
            form(0.2, ("TX", "[0-9]")),
        ]
        for field in fields:
            forms += _single_forms(field, self._has_rst)
            if field.kind in NUMERIC:
                number = (field.name, _USUAL_RST if field.kind == "rst" else _joined_pattern(field, True))
                forms.append(form(2.8, ("CALL", HOME_CALL), number, repair=Repair.GLUED, unless=CALL))
        for start, end in combinations(range(len(fields) + 1), 2):
            forms += _joined_forms(fields[start:end], to_call=end == len(fields))
        for first, second in product(fields, repeat=2):  # HK06001 for 001HK06
            if first.kind in ("district", "locator") and second.kind == "serial":
                forms.append(form(0.2, (first.name, pattern_of(first)), (second.name, "[0-9]{3}")))
        return forms


def _numbers(fields: Sequence[ExchangeField]) -> list[str]:
    return [field.name for field in fields if field.kind in NUMERIC]


def _other_orders(fields: Sequence[ExchangeField]) -> list[tuple[ExchangeField, ...]]:
    """Orders that shapes can tell from the regulation's. A leading RST stays, and long exchanges are left alone."""
    fixed = int(fields[0].kind == "rst")
    orders = permutations(fields[fixed:]) if len(fields) - fixed <= 3 else ()
    return [(*fields[:fixed], *order) for order in orders][1:]


def _slots(fields: Sequence[ExchangeField], side: str, absence_cost: float = 3) -> list[Slot]:
    def slot(field: ExchangeField) -> Slot:
        if not field.name:
            # A logger that adds a report adds it to both exchanges, so a lone 59 opposite one is a report too.
            return Slot("", "", absence_cost + 0.05)
        cost = 0.02 if field.may_be_absent else 1 if field.kind == "rst" else absence_cost
        return Slot(field.name, side + field.name, cost)

    return list(map(slot, fields))
