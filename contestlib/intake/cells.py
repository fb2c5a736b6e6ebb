"""The words of every QSO line, column by column, and the values that they stand for."""

import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from contestlib.core.i18n import Message
from contestlib.core.records import DAY, NO_TIME
from contestlib.intake import values
from contestlib.intake.exchange import Grammars
from contestlib.intake.repairs import Repair, of_spelling
from contestlib.intake.spellings import ANY_CALL, has_tail, value_of
from contestlib.regulation import Regulation


class Cells:
    """`codes[column][row]` indexes the column's distinct words; 0 is the empty one."""

    def __init__(self, size: int, regulation: Regulation) -> None:
        self.regulation = regulation
        sides = ("sent", "rcvd")
        self.fields = {f"{side}_{each.name}": each for side in sides for each in regulation.exchange.fields}
        names = [
            "freq",
            "mode",
            "date",
            "time",
            "timezone",
            "own",
            "call",
            "call2",
            "transmitter",
            *self.fields,
        ]
        self.codes = {name: np.zeros(size, np.int32) for name in names}
        self.words = {name: {"": 0} for name in names}
        self.repairs = np.zeros(size, np.uint16)

    def code(self, column: str, word: str) -> int:
        words = self.words[column]
        return words.setdefault(word, len(words))

    def put_record(self, row: int, record: dict[str, str], grammars: Grammars) -> None:
        words: dict[str, str] = {}
        for side in ("sent", "rcvd"):
            spare = {each.name: record.get(f"else_{side}_{each.name}", "") for each in grammars.fields}
            found, repairs = grammars.read_side(record.get(side, ""), spare)
            words |= {f"{side}_{name}": word for name, word in found.items()}
            self.repairs[row] |= repairs
        for column, text in record.items():
            if column in self.codes and text.strip():
                words[column] = text if column == "timezone" else values.squeeze(text)
        self.repairs[row] |= of_spelling("".join(record.get("call", "").split()), words.get("call", ""))
        for column, word in words.items():
            self.codes[column][row] = self.code(column, word)

    def map(self, column: str, read: Callable[[str], Any], dtype: type) -> np.ndarray:
        return np.array([read(word) for word in self.words[column]], dtype).take(self.codes[column])

    def category(self, column: str, read: Callable[[str], str]) -> pd.Categorical:
        texts = [read(word) for word in self.words[column]]
        used = np.flatnonzero(np.bincount(self.codes[column]))
        categories = sorted({texts[code] for code in used.tolist()})
        place = {text: at for at, text in enumerate(categories)}
        narrow = np.min_scalar_type(-len(categories) - 2)  # the type that pandas would give them
        codes = np.array([place.get(text, 0) for text in texts], narrow).take(self.codes[column])
        return pd.Categorical.from_codes(codes, pd.Index(categories, dtype="str"), validate=False)


def read_call(word: str) -> str:
    return word if re.fullmatch(ANY_CALL, word) else ""


class Meanings:
    """The columns of `Intake.lines` that come from words, and why a line is unreadable."""

    def __init__(self, cells: Cells, spans: list[range], listener: np.ndarray) -> None:
        self._cells = cells
        self._words = {column: list(words) for column, words in cells.words.items()}
        self._faults: dict[str, np.ndarray] = {}
        self.columns: dict[str, Any] = {"time": self._times(spans), **self._frequencies()}
        self.columns["mode"] = cells.category("mode", lambda word: values.MODES.get(word, ""))
        cells.repairs |= cells.map(
            "mode", lambda word: word not in ("", *values.MODES), np.uint16
        ) * np.uint16(Repair.MODE)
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
        self.unreadable = np.any(list(self._faults.values()), axis=0)

    def _frequencies(self) -> dict[str, Any]:
        cells = self._cells
        read = {word: values.read_frequency(word, cells.regulation.air.bands) for word in cells.words["freq"]}
        self._faults["freq"] = cells.map("freq", lambda word: read[word] is None, bool)
        known = {word: each or ("", math.nan) for word, each in read.items()}
        return {
            "khz": cells.map("freq", lambda word: known[word][1], np.float64),
            "band": cells.category("freq", lambda word: known[word][0]),
        }

    def _times(self, spans: list[range]) -> np.ndarray:
        cells = self._cells
        start = cells.regulation.period.start_utc.date()
        days = cells.map("date", lambda word: values.read_date(word, start) or -1, np.int64)
        clock = cells.map("time", lambda word: -1 if (at := values.read_time(word)) is None else at, np.int64)
        self._faults |= {"date": days < 0, "time": clock < 0}
        for span in spans if self._faults["date"].any() else ():
            part = slice(span.start, span.stop)
            _borrow_dates(days[part], clock[part])
        times = np.where((days < 0) | (clock < 0), NO_TIME, days * DAY + clock)
        for row in np.flatnonzero((cells.codes["timezone"] > 0) & (times != NO_TIME)).tolist():
            times[row] = values.local_to_utc(int(times[row]), self._word("timezone", row))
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


_MISSING = {
    "freq": Message("the frequency is missing"),
    "date": Message("the date is missing"),
    "time": Message("the time is missing"),
    "call": Message("the call is missing"),
    "call2": Message("the second call is missing"),
}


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
