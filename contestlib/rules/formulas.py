"""Figures that may be formulas: whether one makes sense in its regulation, and what it comes to for each QSO.

A formula works on whole columns. Where it has no value, as with a missing locator or a division by zero, the column
holds NaN. Only the branch of `if` that is taken needs a value.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Annotated, Any

import numpy as np
from pydantic import GetCoreSchemaHandler, ValidatorFunctionWrapHandler
from pydantic_core import CoreSchema, core_schema

from contestlib.core.columns import Column, Words
from contestlib.core.i18n import _
from contestlib.core.radio import BAND_NAMES, MODE_NAMES, latin
from contestlib.geography.countries import english_name
from contestlib.rules.formula_syntax import FormulaError, Node, naming, parse
from contestlib.rules.records.facts import Facts, Metric, distances, places
from contestlib.rules.sections.conditions import Match, attributes, misspelt, plain
from contestlib.rules.sections.keys import Defined, Mistake, unknown

MOST_POINTS, MOST_FACTOR = 1_000_000, 1000
_DIGITS = 9  # what lies beyond them is the noise of binary fractions: 0.1 * 30 must not round up to 4
_METRICS: dict[str, Metric] = {"distance": "km", "rings": "rings", "degrees": "degrees"}
_STATIONS = ("own", "partner")
_WORDS = ("text", "mode")  # what is never a number
_SPELT = {*_STATIONS, *_WORDS, "band"}  # two of these are compared as words
_NUMBERED_KINDS = ("rst", "serial", "number", "zone", "age", "code")
_METRES = {"MM": 0.001, "CM": 0.01, "M": 1.0}


@dataclass(frozen=True)
class OrFormula:
    """Marks a key that holds a number within these limits, or a formula."""

    least: int
    most: int
    whole: bool

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        number = core_schema.int_schema if self.whole else core_schema.float_schema
        as_written = core_schema.plain_serializer_function_ser_schema(lambda figure: figure)
        return core_schema.no_info_wrap_validator_function(
            self._read, number(ge=self.least, le=self.most), serialization=as_written
        )

    @staticmethod
    def _read(figure: Any, as_number: ValidatorFunctionWrapHandler) -> Any:
        if not isinstance(figure, str):
            return as_number(figure)
        node = parse(figure)
        return as_number(node.value) if node.operation == "number" else figure


PointsFigure = Annotated[int | str, OrFormula(0, MOST_POINTS, whole=True)]
FactorFigure = Annotated[float | str, OrFormula(0, MOST_FACTOR, whole=False)]


def _rounding(to_whole: Callable[[Column], Column]) -> Callable[..., Column]:
    """As a spreadsheet rounds: alike on both sides of zero, and to so many digits."""

    def rounded(number: Column, digits: Column | float = 0.0) -> Column:
        scale = 10.0**digits
        return np.sign(number) * to_whole(np.round(np.abs(number) * scale, _DIGITS)) / scale

    return rounded


def _comparing(holds: Callable[[Column, Column], Column]) -> Callable[..., Column]:
    return lambda left, right: np.where(np.isnan(left + right), np.nan, holds(left, right))


def _any_decides(deciding: bool) -> Callable[..., Column]:
    """One false value settles `and`, and one true value `or`, even if another has no value."""

    def joined(*values: Column) -> Column:
        missing = reduce(np.logical_or, map(np.isnan, values))
        decided = reduce(np.logical_or, (~np.isnan(value) & ((value != 0) == deciding) for value in values))
        return np.where(decided, deciding, np.where(missing, np.nan, not deciding))

    return joined


_OPERATIONS: dict[str, Callable[..., Column]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": lambda base, power: np.where(np.isnan(base + power), np.nan, base**power),
    "=": _comparing(np.equal),
    "<": _comparing(np.less),
    "<=": _comparing(np.less_equal),
    ">": _comparing(np.greater),
    ">=": _comparing(np.greater_equal),
    "if": lambda test, then, otherwise: np.where(
        np.isnan(test), np.nan, np.where(test != 0, then, otherwise)
    ),
    "and": _any_decides(False),
    "or": _any_decides(True),
    "not": lambda test: np.where(np.isnan(test), np.nan, test == 0),
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "abs": np.abs,
    "round": _rounding(lambda size: np.floor(size + 0.5)),
    "rounddown": _rounding(np.floor),
    "roundup": _rounding(np.ceil),
    "floor": np.floor,
    "ceil": np.ceil,
    "mod": np.mod,
    "sqrt": np.sqrt,
    "ln": np.log,
    "log": lambda number, base=10.0: np.log(number) / np.log(base),
}


def _metres(band: str) -> float:
    """160 for 160M, and 0.7 for 70CM."""
    unit = band.lstrip("0123456789.")
    return round(float(band.removesuffix(unit)) * _METRES[unit], _DIGITS) if band else np.nan


def _spelt(text: object) -> str:
    """As values are compared: 08 is 8, Россия is Russia, and neither capitals nor Cyrillic look-alikes matter."""
    return latin(plain(english_name(str(text))))


def figure_text(number: float) -> str:
    return "?" if np.isnan(number) else f"{round(number, 3):.12g}"


def written(figure: float | str) -> str:
    return figure if isinstance(figure, str) else figure_text(figure)


class Formula:
    """A number or a formula, worked out for every line of a contest."""

    def __init__(self, figure: float | str, facts: Facts) -> None:
        self._text, self._facts = figure if isinstance(figure, str) else "", facts
        self._leaves: dict[tuple[str, object], Column] = {}
        with np.errstate(all="ignore"):
            values = self._numbers(parse(figure)) if isinstance(figure, str) else np.float64(figure)
        self.values: Column = np.broadcast_to(values, len(facts.qsos.lines))
        self._named = [node for node in parse(self._text).walk() if _is_variable(node)] if self._text else []

    def workings(self, line: int) -> str:
        """Return the formula with one line's figures in place of the names, and its value: `5 + abs(6 - 4) = 7`."""
        text = self._text
        for node in sorted(self._named, key=lambda node: -node.start):
            text = text[: node.start] + self._shown(node, line) + text[node.end :]
        value = figure_text(float(self.values[line]))
        return f"{text.strip().removeprefix('=').strip()} = {value}" if text else value

    def _shown(self, node: Node, line: int) -> str:
        if node.operation in (*_STATIONS, "mode"):
            ids, texts = self._words(node)
            return texts[ids[line]] or "—"
        return figure_text(float(self._numbers(node)[line]))

    def _numbers(self, node: Node) -> Any:
        """Return a node's value for every line, or one value for all. True is 1, and false is 0."""
        operation, operands = node.operation, node.operands
        if operation == "number":
            return np.float64(node.value)
        if _is_variable(node):
            if (operation, node.value) not in self._leaves:
                self._leaves[operation, node.value] = self._variable(node)
            return self._leaves[operation, node.value]
        if operation == "has":
            if operands[0].operation in _SPELT:
                return np.asarray(self._words(operands[0])[0] > 0, float)
            return (~np.isnan(self._numbers(operands[0]))).astype(float)
        if operation in ("=", "<>", "among"):
            equal = _OPERATIONS["or"](*(self._equal(operands[0], other) for other in operands[1:]))
            return 1 - equal if operation == "<>" else equal
        value = _OPERATIONS[operation](*map(self._numbers, operands))
        return np.where(np.isfinite(value), np.round(value, _DIGITS), np.nan)

    def _variable(self, node: Node) -> Column:
        qsos = self._facts.qsos
        if node.operation in _METRICS:
            place = str(node.value) or places(qsos.regulation)[0]
            return distances(self._facts, place, _METRICS[node.operation])
        if node.operation == "tour":
            return qsos.tour.astype(float)
        ids, texts = self._words(node)
        if node.operation == "band":
            return np.array([_metres(band) for band in texts])[ids]
        return np.array(
            [int(text) if text.isdecimal() and len(text) < 10 else np.nan for text in texts], float
        )[ids]

    def _words(self, node: Node) -> tuple[Any, list[str]]:
        """Return each line's position in a list of texts, and that list. Its first text is empty: there is none."""
        qsos = self._facts.qsos
        if node.operation in _STATIONS:
            values = getattr(self._facts, node.operation)(node.value)
            return values.ids, values.words.texts
        if node.operation == "text":
            return 1, ["", str(node.value)]
        return (qsos.band, BAND_NAMES) if node.operation == "band" else (qsos.mode, MODE_NAMES)

    def _equal(self, left: Node, right: Node) -> Any:
        """As in a condition, what a station lacks is equal to nothing, not even to what the other lacks."""
        sorts = {left.operation, right.operation}
        if sorts == {"mode", "text"}:
            name = _spelt(left.value or right.value)
            qsos = self._facts.qsos
            return np.isin(MODE_NAMES, qsos.regulation.air.modes_named([name]))[qsos.mode].astype(float)
        if sorts <= _SPELT:
            sides = [(ids, list(map(_spelt, texts))) for ids, texts in map(self._words, (left, right))]
            words = Words(text for _ids, texts in sides for text in texts)
            one, other = (np.array([words.ids[text] for text in texts])[ids] for ids, texts in sides)
            return np.asarray((one == other) & (one > 0), float)
        equal = _OPERATIONS["="](self._numbers(left), self._numbers(right))
        for node in (side for side in (left, right) if side.operation in _STATIONS):
            equal = np.where(np.isnan(self._numbers(node)), 0.0, equal)
        return equal


def _is_variable(node: Node) -> bool:
    return not node.operands and node.operation not in ("number", "text")


def attributes_named(*figures: object) -> set[str]:
    """Return the stations' attributes that these numbers or formulas depend on."""
    return {str(node.value) for figure in figures if isinstance(figure, str) for node in naming(figure)}


def formula_mistakes(
    key: str, figure: object, regulation: Defined, of_entry: bool = False
) -> Iterator[Mistake]:
    """Yield what a formula names that the regulation lacks, and each word that stands where a number must.

    With `of_entry` it is worked out once for an entry, so it may name only that station's own attributes.
    """
    if isinstance(figure, str):
        for node, cause in _faults(parse(figure), regulation, of_entry, needs_number=True):
            yield Mistake(key, str(FormulaError(figure, node.start, cause)))


def _faults(
    node: Node, regulation: Defined, of_entry: bool, needs_number: bool
) -> Iterator[tuple[Node, str]]:
    """Yield each node of a tree that is wrong, with the cause. Only in a comparison may a node be a word."""
    operation, operands, name = node.operation, node.operands, str(node.value)
    if of_entry and _is_variable(node) and operation != "own":
        yield node, _("here only the station's own attributes can be used")
    elif operation in _STATIONS and name not in attributes(regulation):
        yield from ((node, cause) for _key, cause in unknown("", [name], attributes(regulation)))
    elif operation in _METRICS and name:
        yield from ((node, cause) for _key, cause in unknown("", [name], places(regulation)))
    elif operation == "distance" and not any(part.kind == "locator" for part in regulation.exchange.parts):
        yield node, _("the exchange has no locator; name the value that holds one, as in distance(home)")
    elif needs_number and not _may_be_number(node, regulation):
        yield node, _("this is a word, and a number is needed here")
    is_equality = operation in ("=", "<>", "among")
    for other in operands[1:] if is_equality else ():
        for variable, constant in ((operands[0], other), (other, operands[0])):
            yield from ((constant, cause) for cause in _never_equal(variable, constant, regulation))
    for position, operand in enumerate(operands):
        compared_with = operands[:1] if position else operands[1:]
        beside_words = is_equality and all(other.operation in _SPELT for other in compared_with)
        yield from _faults(
            operand, regulation, of_entry, needs_number=not (beside_words or operation == "has")
        )


def _may_be_number(node: Node, regulation: Defined) -> bool:
    if node.operation not in _STATIONS:
        return node.operation not in _WORDS
    kinds = {part.name: part.kind for part in regulation.exchange.parts}
    if node.value in kinds:
        return kinds[str(node.value)] in _NUMBERED_KINDS
    return node.value in (*regulation.value_names, "cq_zone", "itu_zone")


def _never_equal(variable: Node, constant: Node, regulation: Defined) -> Iterator[str]:
    """A comparison with a band, a mode or a place that does not exist would be false, and nobody would notice."""
    if constant.operation not in ("number", "text"):
        return
    air, is_text = regulation.air, constant.operation == "text"
    wanted = _spelt(constant.value) if is_text else figure_text(float(constant.value))
    known = {
        "band": air.bands if is_text else [figure_text(_metres(band)) for band in air.bands],
        "mode": air.mode_names,
        "tour": [str(number) for number in range(1, len(regulation.period.spans) + 1)],
    }
    if variable.operation in known:
        yield from (cause for _key, cause in unknown("", [wanted], known[variable.operation]))
    elif variable.operation in _STATIONS and is_text:
        value = wanted if variable.value in ("subject", "continent") else english_name(str(constant.value))
        yield from (cause for _key, cause in misspelt("", {str(variable.value): Match(among=(value,))}))
