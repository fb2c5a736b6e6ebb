"""Reading a formula as a judge would write it in a spreadsheet, in English or in Russian.

    if(band = 160, 2, 1) * floor(distance / 500)
    ЕСЛИ(диапазон = 160; 2; 1) * ЦЕЛОЕ(расстояние / 500)

The text becomes a tree of nodes from a fixed list of operations. Nothing in it is ever run as code.
"""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from contestlib.core.i18n import _

MOST_LETTERS, MOST_DEPTH = 1000, 25
_MANY = MOST_LETTERS

# Each function's other names, and the least and the most values that it takes.
FUNCTIONS = {
    "if": ("если", 3, 3),
    "and": ("и", 2, _MANY),
    "or": ("или", 2, _MANY),
    "not": ("не", 1, 1),
    "among": ("среди", 2, _MANY),
    "has": ("есть", 1, 1),
    "min": ("мин", 2, _MANY),
    "max": ("макс", 2, _MANY),
    "abs": ("модуль", 1, 1),
    "round": ("округл", 1, 2),
    "rounddown": ("округлвниз trunc отбр", 1, 2),
    "roundup": ("округлвверх", 1, 2),
    "floor": ("целое int", 1, 1),
    "ceil": ("", 1, 1),
    "mod": ("остат", 2, 2),
    "sqrt": ("корень", 1, 1),
    "ln": ("", 1, 1),
    "log": ("log10 lg", 1, 2),
    "distance": ("расстояние", 1, 1),
    "rings": ("кольца", 1, 1),
    "degrees": ("градусы", 1, 1),
}
_FUNCTION_NAMED = {
    word: name for name, (others, *_counts) in FUNCTIONS.items() for word in (name, *others.split())
}
_OF_THE_QSO = {
    **{name: name for name in ("band", "mode", "tour", "distance")},
    **{"диапазон": "band", "вид": "mode", "тур": "tour", "расстояние": "distance"},
}
_SIDES = {"own": "own", "свой": "own", "partner": "partner", "корр": "partner"}
_ATTRIBUTES = {
    "позывной": "call",
    "префикс": "prefix",
    "субъект": "subject",
    "округ": "federal_district",
    "страна": "country",
    "континент": "continent",
    "зона_cq": "cq_zone",
    "зона_itu": "itu_zone",
}

COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
# From the loosest binding to the tightest.
_LEVELS = (COMPARISONS, ("+", "-"), ("*", "/"))
_SAME_SIGN = {"==": "=", "!=": "<>", "≠": "<>", "≤": "<=", "≥": ">=", "×": "*", "·": "*", "−": "-", "–": "-"}
_TOKEN = r"""(?P<number>[0-9]+(?:{point}[0-9]+)?%?)(?!\w)
    | (?P<text>"[^"]*"|'[^']*'|«[^»]*»|“[^”]*”)
    | (?P<name>\w+(?:\.\w+)?)
    | (?P<sign><=|>=|<>|==|!=|\S)"""


class Node(NamedTuple):
    """A number, a text, something known of the QSO or of a station, or a sign or function with its operands."""

    operation: str  # number, text, band, mode, tour, distance, own, partner; a sign; a key of `FUNCTIONS`
    start: int  # in the formula's text
    end: int
    value: float | str = ""  # of a number or a text; for `own` and `partner`, the attribute's name
    operands: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        yield self
        for operand in self.operands:
            yield from operand.walk()


class FormulaError(ValueError):
    def __init__(self, text: str, at: int, cause: str) -> None:
        rest = text[at:].strip()
        near = rest if len(rest) <= 20 else f"{rest[:20]}…"
        place = _("character {number}, at “{near}”", number=at + 1, near=near) if rest else _("at its end")
        super().__init__(_("in the formula, {place}: {cause}", place=place, cause=cause))


class _Token(NamedTuple):
    sort: str  # number, text, name, sign or end
    text: str
    start: int
    end: int


@lru_cache(maxsize=256)
def parse(text: str) -> Node:
    """Return the tree of a formula, or raise `FormulaError` with the place and the cause."""
    if len(text) > MOST_LETTERS:
        raise FormulaError(text, MOST_LETTERS, _("it is longer than {count} characters", count=MOST_LETTERS))
    return _Parser(text).whole()


class _Parser:
    """Reads from left to right, with a method for each level of binding."""

    def __init__(self, text: str) -> None:
        # A comma parts a function's values only in a formula that is written the English way throughout.
        english = re.search(r"\w\s*\(", text) and not re.search("[;а-яё]", re.sub('".*?"', "", text.lower()))
        self._text, self._separator, self._depth = text, "," if english else ";", 0
        found = re.finditer(_TOKEN.format(point=r"\." if english else "[.,]"), text, re.VERBOSE)
        tokens = [
            _Token(str(word.lastgroup), _SAME_SIGN.get(word[0], word[0]), *word.span()) for word in found
        ]
        self._ahead = [_Token("end", "", len(text), len(text)), *reversed(tokens)]

    def _error(self, at: int, cause: str) -> FormulaError:
        return FormulaError(self._text, at, cause)

    def _take(self, *signs: str) -> _Token | None:
        return self._ahead.pop() if self._ahead[-1].sort == "sign" and self._ahead[-1].text in signs else None

    def whole(self) -> Node:
        self._take("=")
        node = self._binary()
        if self._ahead[-1].sort != "end":
            raise self._error(self._ahead[-1].start, _("expected a sign such as + or *, or the end"))
        if _height(node) > 4 * MOST_DEPTH:
            raise self._error(0, _("it has too many operations"))
        return node

    def _binary(self, level: int = 0) -> Node:
        if level == len(_LEVELS):
            return self._signed()
        node, compared = self._binary(level + 1), False
        while sign := self._take(*_LEVELS[level]):
            # In a spreadsheet 100 < x < 800 is always true, which nobody means.
            if compared:
                raise self._error(sign.start, _("join two comparisons with and(…)"))
            right, compared = self._binary(level + 1), sign.text in COMPARISONS
            node = Node(sign.text, node.start, right.end, operands=(node, right))
        return node

    def _signed(self) -> Node:
        """A minus or a power, or neither. Every kind of nesting passes through here."""
        self._depth += 1
        if self._depth > MOST_DEPTH:
            raise self._error(self._ahead[-1].start, _("it has too many brackets within each other"))
        if minus := self._take("-"):
            right = self._signed()
            node = Node(
                "-", minus.start, right.end, operands=(Node("number", minus.start, minus.start, 0.0), right)
            )
        elif (node := self._value()) and self._take("^"):
            right = self._signed()
            node = Node("^", node.start, right.end, operands=(node, right))
        self._depth -= 1
        return node

    def _value(self) -> Node:
        if self._take("("):
            node = self._binary()
            self._closing()
            return node
        sort, word, start, end = self._ahead.pop()
        if sort == "number":
            number = float(word.replace(",", ".").removesuffix("%"))
            return Node(sort, start, end, number / 100 if word.endswith("%") else number)
        if sort == "text":
            return Node(sort, start, end, word[1:-1])
        if sort != "name":
            raise self._error(start, _("expected a number, a name or an opening bracket"))
        return self._call(word, start) if self._take("(") else self._name(word, start, end)

    def _closing(self) -> _Token:
        if bracket := self._take(")"):
            return bracket
        raise self._error(
            self._ahead[-1].start, _("expected “{sign}” or a closing bracket", sign=self._separator)
        )

    def _name(self, word: str, start: int, end: int) -> Node:
        side, _dot, attribute = word.lower().partition(".")
        if side in _SIDES and attribute:
            return Node(_SIDES[side], start, end, _ATTRIBUTES.get(attribute, attribute))
        if word.lower() in _OF_THE_QSO:
            return Node(_OF_THE_QSO[word.lower()], start, end)
        cause = _(
            "{name} is unknown; write band, mode, tour, distance, own.NAME or partner.NAME, and put a word in quotes",
            name=word,
        )
        raise self._error(start, cause)

    def _call(self, word: str, start: int) -> Node:
        """Read a function's values, after its opening bracket, and check how many there are."""
        if (name := _FUNCTION_NAMED.get(word.lower())) is None:
            near = get_close_matches(word.lower(), _FUNCTION_NAMED, 3, 0)
            cause = _(
                "there is no function {name}; the nearest are: {choices}", name=word, choices=", ".join(near)
            )
            raise self._error(start, cause)
        if name in ("distance", "rings", "degrees") and self._ahead[-1].sort == "name":
            place = self._ahead.pop().text.lower()
            return Node(name, start, self._closing().end, place)
        operands = [self._binary()]
        while self._take(self._separator):
            operands.append(self._binary())
        end, (_others, least, most) = self._closing().end, FUNCTIONS[name]
        if name in ("distance", "rings", "degrees") or (name == "has" and operands[0].operands):
            raise self._error(start, _("expected a name in the brackets of {name}", name=word))
        if not least <= len(operands) <= most:
            count = str(least) if least == most else f"{least}–{most}" if most < _MANY else f"≥ {least}"
            cause = _(
                "the number of values in {name} must be {count}, with “{sign}” between them",
                name=word,
                count=count,
                sign=self._separator,
            )
            raise self._error(start, cause)
        return Node(name, start, end, operands=tuple(operands))


def _height(node: Node) -> int:
    """Without recursion, since a long sum is a tall tree."""
    height, level = 0, [node]
    while level:
        height, level = height + 1, [operand for above in level for operand in above.operands]
    return height


def renamed(text: str, old: str, new: str) -> str:
    """Return a formula with another name for one of the stations' attributes."""
    for node in sorted(naming(text, old), key=lambda node: -node.start):
        written = text[node.start : node.end]
        at = written.lower().rindex(old)
        text = text[: node.start] + written[:at] + new + written[at + len(old) :] + text[node.end :]
    return text


def naming(text: str, attribute: str | None = None) -> list[Node]:
    """Return the nodes of a formula that name an attribute, or any."""
    named = (node for node in parse(text).walk() if node.operation not in ("number", "text") and node.value)
    return [node for node in named if attribute in (None, node.value)]
