"""The words of all QSO lines by column, and the values that they stand for. Each distinct word is read once."""

import math
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd

from contestlib.core.i18n import Message
from contestlib.core.records import DAY, NO_TIME
from contestlib.intake.qso_lines import spellings
from contestlib.intake.qso_lines.grammar import Repair, of_spelling
from contestlib.intake.qso_lines.line_grammars import Grammars
from contestlib.intake.qso_lines.spellings import ANY_CALL, has_tail, value_of
from contestlib.regulation import Regulation

_SIDES = ("sent", "rcvd")
_COLUMNS = ("freq", "mode", "date", "time", "timezone", "own", "call", "call2", "transmitter")
_ANY_CALL = re.compile(ANY_CALL)
_MISSING = {
    "freq": Message("the frequency is missing"),
    "date": Message("the date is missing"),
    "time": Message("the time is missing"),
    "call": Message("the call is missing"),
    "call2": Message("the second call is missing"),
}


class Cells:
    """`codes[column][row]` indexes the column's distinct words; 0 is the empty one."""

    def __init__(self, spans: list[range], regulation: Regulation) -> None:
        """`spans` are the rows of each log, by its number."""
        self.regulation, self._spans = regulation, spans
        self.fields = {
            f"{side}_{field.name}": field for side in _SIDES for field in regulation.exchange.fields
        }
        names, size = [*_COLUMNS, *self.fields], sum(map(len, spans))
        self.codes = {name: np.zeros(size, np.int32) for name in names}
        self.words = {name: {"": 0} for name in names}
        self.repairs = np.zeros(size, np.uint16)

    def code(self, column: str, word: str) -> int:
        words = self.words[column]
        return words.setdefault(word, len(words))

    def rows_of(self, logs: Sequence[int]) -> np.ndarray:
        """The rows of these logs, one log after another."""
        starts = np.array([self._spans[log].start for log in logs], np.int64)
        sizes = np.array([len(self._spans[log]) for log in logs], np.int64)
        return np.repeat(starts - (sizes.cumsum() - sizes), sizes) + np.arange(sizes.sum())

    def map(self, column: str, read: Callable[[str], Any], dtype: type) -> np.ndarray:
        """What `read` makes of each row's word."""
        return np.array([read(word) for word in self.words[column]], dtype).take(self.codes[column])

    def category(self, column: str, read: Callable[[str], str]) -> pd.Categorical:
        """The same for texts, with the categories in alphabetical order."""
        texts = [read(word) for word in self.words[column]]
        used = np.flatnonzero(np.bincount(self.codes[column]))
        categories = sorted({texts[code] for code in used.tolist()})
        place = {text: at for at, text in enumerate(categories)}
        narrow = np.min_scalar_type(-len(categories) - 2)  # the type that pandas would give them
        codes = np.array([place.get(text, 0) for text in texts], narrow).take(self.codes[column])
        return pd.Categorical.from_codes(codes, pd.Index(categories, dtype="str"), validate=False)


class _Gathered(dict[Any, int]):
    """One column of many logs: its distinct values, numbered as they come, and the number of each line's value."""

    def __init__(self) -> None:
        self.logs: list[int] = []
        self.numbers = array("i")

    def __missing__(self, value: Any) -> int:
        return self.setdefault(value, len(self))

    def add(self, log: int, values: Iterable[Any]) -> None:
        self.logs.append(log)
        self.numbers.extend(map(self.__getitem__, values))


class NamedColumns:
    """Gathers the logs whose readers gave `Draft.columns`, and puts their words into the cells."""

    def __init__(self, grammars: Grammars) -> None:
        self._grammars = grammars
        self._columns: dict[str, _Gathered] = defaultdict(_Gathered)

    def add(self, log: int, columns: Mapping[str, Sequence[str]]) -> None:
        """Take the columns of the log with this number."""
        for column, texts in columns.items():
            if column in _SIDES:
                spares = (
                    columns.get(f"else_{column}_{field.name}", repeat("")) for field in self._grammars.fields
                )
                self._columns[column].add(log, zip(texts, *spares, strict=False))
            elif not column.startswith("else_"):
                self._columns[column].add(log, texts)

    def fill(self, cells: Cells) -> None:
        """Whole exchanges go in first, so that a field's own column overrides them."""
        for column in sorted(self._columns, key=lambda column: column not in _SIDES):
            values = self._columns[column]
            rows, numbers = cells.rows_of(values.logs), np.asarray(values.numbers)
            if column in _SIDES:
                self._put_exchanges(column, values, rows, numbers, cells)
            elif column in cells.codes:
                self._put_words(column, list(values), rows, numbers, cells)

    def _put_exchanges(
        self,
        side: str,
        values: Iterable[tuple[str, ...]],
        rows: np.ndarray,
        numbers: np.ndarray,
        cells: Cells,
    ) -> None:
        """Split each distinct whole exchange into its fields once, and put those into all the rows that have it."""
        names = [field.name for field in self._grammars.fields]
        read = [
            self._grammars.read_side(text, dict(zip(names, spares, strict=True))) for text, *spares in values
        ]
        cells.repairs[rows] |= np.array([repairs for _words, repairs in read], np.uint16)[numbers]
        for name in names:
            codes = [cells.code(f"{side}_{name}", words.get(name, "")) for words, _repairs in read]
            cells.codes[f"{side}_{name}"][rows] = np.array(codes)[numbers]

    @staticmethod
    def _put_words(
        column: str, texts: list[str], rows: np.ndarray, numbers: np.ndarray, cells: Cells
    ) -> None:
        words = texts if column == "timezone" else list(map(spellings.squeeze, texts))
        filled = np.array([bool(text.strip()) for text in texts])[numbers]
        cells.codes[column][rows[filled]] = np.array([cells.code(column, word) for word in words])[
            numbers[filled]
        ]
        if column == "call":
            repairs = [
                of_spelling("".join(text.split()), word) for text, word in zip(texts, words, strict=True)
            ]
            cells.repairs[rows] |= np.array(repairs, np.uint16)[numbers]


def read_call(word: str) -> str:
    return word if _ANY_CALL.fullmatch(word) else ""


class Meanings:
    """The columns of `Intake.lines` that come from words, and why a line is unreadable."""

    def __init__(self, cells: Cells, spans: list[range], listener: np.ndarray) -> None:
        """`spans` are the logs' rows in order, and `listener` marks the rows of listeners' logs."""
        self._cells = cells
        self._words = {column: list(words) for column, words in cells.words.items()}
        self._faults: dict[str, np.ndarray] = {}
        self.columns: dict[str, Any] = {"time": self._times(spans), **self._frequencies()}
        self.columns["mode"] = cells.category("mode", lambda word: spellings.MODES.get(word, ""))
        unknown_mode = cells.map("mode", lambda word: bool(word) and word not in spellings.MODES, bool)
        cells.repairs[unknown_mode] |= int(Repair.MODE)
        self.columns["transmitter"] = cells.map("transmitter", lambda word: int(word or -1), np.int8)
        for column in ("call", "call2"):
            self.columns[column] = cells.category(column, read_call)
            self._faults[column] = np.asarray(self.columns[column] == "")
        self._faults["call2"] = self._faults["call2"] & listener
        for column, field in cells.fields.items():
            self.columns[column] = cells.category(column, partial(value_of, field))
            cells.repairs[cells.map(column, partial(has_tail, field), bool)] |= int(Repair.TAIL)
        received = [cells.codes[column] == 0 for column in cells.fields if column.startswith("rcvd_")]
        self._faults["rcvd"] = np.all(received, axis=0) & ~listener
        self._faults["rcvd"] &= not all(field.may_be_absent for field in cells.fields.values())
        self.unreadable = np.any(list(self._faults.values()), axis=0)

    def _frequencies(self) -> dict[str, Any]:
        cells = self._cells
        read = {
            word: spellings.read_frequency(word, cells.regulation.air.bands) for word in cells.words["freq"]
        }
        self._faults["freq"] = cells.map("freq", lambda word: read[word] is None, bool)
        known = {word: found or ("", math.nan) for word, found in read.items()}
        return {
            "khz": cells.map("freq", lambda word: known[word][1], np.float64),
            "band": cells.category("freq", lambda word: known[word][0]),
        }

    def _times(self, spans: list[range]) -> np.ndarray:
        """Return each row's minute in UTC, or NO_TIME. A row that has a time and no date borrows its neighbour's."""
        cells = self._cells
        start = cells.regulation.period.start_utc.date()
        days = cells.map("date", lambda word: spellings.read_date(word, start) or -1, np.int64)
        clock = cells.map(
            "time", lambda word: -1 if (at := spellings.read_time(word)) is None else at, np.int64
        )
        self._faults |= {"date": days < 0, "time": clock < 0}
        undated = np.flatnonzero(days < 0)
        for log in np.unique(np.searchsorted([span.stop for span in spans], undated, "right")).tolist():
            part = slice(spans[log].start, spans[log].stop)
            _borrow_dates(days[part], clock[part])
        times = np.where((days < 0) | (clock < 0), NO_TIME, days * DAY + clock)
        for row in np.flatnonzero((cells.codes["timezone"] > 0) & (times != NO_TIME)).tolist():
            times[row] = spellings.local_to_utc(int(times[row]), self._word("timezone", row))
        return times

    def _word(self, column: str, row: int) -> str:
        return self._words[column][self._cells.codes[column][row]][:40]

    def causes(self, row: int) -> list[Message]:
        return [self._cause(column, row) for column, faulty in self._faults.items() if faulty[row]]

    def _cause(self, column: str, row: int) -> Message:
        if column == "rcvd":
            return Message("the received exchange is missing")
        word = self._word(column, row)
        return misfit(column, word) if word else _MISSING[column]


def misfit(column: str, word: str) -> Message:
    return {
        "freq": Message("“{word}” is not a frequency or a band", word=word),
        "date": Message("“{word}” is not a date", word=word),
        "time": Message("“{word}” is not a time", word=word),
    }.get(column, Message("“{word}” is not a call", word=word))


def _borrow_dates(days: np.ndarray, clock: np.ndarray) -> None:
    """Give a line without a date the day that puts it nearest to its neighbour in the log."""
    lacking = np.flatnonzero(days < 0)
    if len(lacking) and len(whole := np.flatnonzero((days >= 0) & (clock >= 0))):
        neighbour = whole[np.maximum(np.searchsorted(whole, lacking) - 1, 0)]
        days[lacking] = days[neighbour] + np.round((clock[neighbour] - clock[lacking]) / DAY)
