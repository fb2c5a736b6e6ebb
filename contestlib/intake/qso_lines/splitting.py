"""QSO lines to columns of words and of their values, many lines at a time. Each distinct word is read once.

Half a million lines have only some thousands of distinct words, and some dozens of distinct shapes:

    QSO: 3630 PH 2025-02-28 1516 R0AA 001 HK06 R0BB 002 AM01     … call serial district call serial district
    QSO: 7080 PH 2025-02-28 1519 R0AA 002 HK06 R0CC 014 PK04     the same shape
    QSO: 7080 PH 2025-02-28 1520 R0AA 003HK06 R0DD 007SL04       another: two fields in one word

So the lines are cut into words, and each word is given a number. The grammar is asked once about each word (what it
may be) and once about each shape (which word goes into which column). Its answers are spread over all the lines by
indexing arrays.
"""

import math
import operator
import re
from array import array
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from concurrent.futures import Executor, Future
from functools import partial
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from contestlib.core.i18n import Message
from contestlib.core.records import DAY, NO_TIME
from contestlib.intake.qso_lines import spellings
from contestlib.intake.qso_lines.grammar import (
    DISTRICT_DIGITS,
    DISTRICT_LETTERS,
    MAX_WORDS,
    Form,
    Grammar,
    Grammars,
    Kind,
    Layout,
    Repair,
    of_spelling,
)
from contestlib.intake.qso_lines.spellings import ANY_CALL, clean, has_tail, value_of
from contestlib.regulation import Regulation
from contestlib.rules.records.qsos import as_texts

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

BATCH_LINES = 80_000
_HEAD_WORDS = 5  # frequency, mode, date and time, and one stray word among them
_Cut = tuple[pa.DictionaryArray, np.ndarray]  # all words, and where each line starts among them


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
        return as_texts(codes, categories)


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


class Cutter:
    """Arrow cuts lines into words on another core, while Python goes on reading files."""

    def __init__(self, pool: Executor, grammars: Grammars) -> None:
        self._pool, self._grammars = pool, grammars
        # Both are by whether the logs are listeners', whose lines have another grammar.
        self._waiting: dict[bool, list[tuple[int, bytes]]] = {False: [], True: []}
        self._lines = {False: 0, True: 0}
        self._batches: deque[tuple[list[int], bool, Future[_Cut]]] = deque()

    def add(self, log: int, text: bytes, lines: int, listener: bool) -> None:
        """Take the log with this number: a text of so many lines, each beginning with a tag."""
        self._waiting[listener].append((log, text))
        self._lines[listener] += lines
        if self._lines[listener] >= BATCH_LINES:
            self._send(listener)

    def _send(self, listener: bool) -> None:
        logs, texts = zip(*self._waiting[listener], strict=True)
        self._batches.append((list(logs), listener, self._pool.submit(_cut, texts)))
        self._waiting[listener], self._lines[listener] = [], 0

    def finish(self) -> None:
        """Have the last lines cut: no more will come."""
        for listener in [listener for listener, lines in self._lines.items() if lines]:
            self._send(listener)

    def fill(self, cells: Cells) -> None:
        """After `finish`, put the words of all the lines into their columns."""
        vocabulary = _Vocabulary()
        while self._batches:
            logs, listener, cut = self._batches.popleft()
            _split(_Words(*cut.result(), vocabulary), cells.rows_of(logs), listener, self._grammars, cells)


def lines_of(texts: Sequence[bytes]) -> pa.Array:
    """The lines of these UTF-8 texts, one text after another."""
    return pc.split_pattern(pa.array(texts, pa.large_binary()), "\n").flatten().view(pa.large_string())


def _cut(texts: Sequence[bytes]) -> _Cut:
    lists = pc.ascii_split_whitespace(lines_of(texts))
    return lists.flatten().dictionary_encode(), lists.offsets.to_numpy().astype(np.int64)


def _split(words: "_Words", rows: np.ndarray, listener: bool, grammars: Grammars, cells: Cells) -> None:
    """Read each line's head, which ends with the time, and then its calls and exchanges."""
    cells.repairs[rows] |= words.repairs
    if grammars.has_district:
        words.join_districts()
    starts, ends = words.offsets[:-1] + 1, words.offsets[1:]  # the first word is the tag
    starts = starts + words.lay_out(
        grammars.head, starts, np.minimum(ends, starts + _HEAD_WORDS), rows, cells
    )
    cells.repairs[rows[ends - starts > MAX_WORDS]] |= int(Repair.EXTRA_WORD)
    grammar = grammars.listener if listener else grammars.station
    words.lay_out(grammar, starts, np.minimum(ends, starts + MAX_WORDS), rows, cells)


class _Vocabulary:
    """The words met in all batches, by number, with all that has been worked out about each."""

    def __init__(self) -> None:
        self.written: list[str] = []
        self.texts: list[str] = []  # cleaned
        self.kinds: dict[Kind, int] = {}  # numbered from 1
        self._numbers: dict[str, int] = {}
        self._known: dict[Hashable, np.ndarray] = {}

    def numbers(self, words: list[str]) -> np.ndarray:
        for word in words:
            if word not in self._numbers:
                self._numbers[word] = len(self.texts)
                self.written.append(word)
                self.texts.append(clean(word))
        return np.array([self._numbers[word] for word in words], np.int64)

    def ask(self, question: Hashable, numbers: np.ndarray, answer: Callable[[int], int]) -> np.ndarray:
        """For each of these words. `answer` is never negative, and is not asked twice about one word."""
        known = self._known.get(question, np.zeros(0, np.int32))
        known = self._known[question] = np.append(known, np.full(len(self.texts) - len(known), -1, np.int32))
        new = numbers[known[numbers] < 0]
        known[new] = [answer(number) for number in new.tolist()]
        return known[numbers]


class _Words:
    """All words of some lines. `numbers[codes]` are theirs in the vocabulary; line N starts at `offsets[N]`."""

    def __init__(self, encoded: pa.DictionaryArray, offsets: np.ndarray, vocabulary: _Vocabulary) -> None:
        self.vocabulary, self.texts = vocabulary, vocabulary.texts
        self.numbers = vocabulary.numbers(encoded.dictionary.to_pylist())
        self.codes = encoded.indices.to_numpy()
        self.offsets = offsets
        mended = vocabulary.ask(
            "repairs",
            self.numbers,
            lambda word: of_spelling(vocabulary.written[word], self.texts[word]),
        ).astype(np.uint16)
        self.repairs = np.zeros(len(offsets) - 1, np.uint16)
        places = np.flatnonzero((mended > 0).take(self.codes)) if mended.any() else offsets[:0]
        np.bitwise_or.at(
            self.repairs, np.searchsorted(offsets, places, "right") - 1, mended[self.codes[places]]
        )
        if "" in self.texts:
            self._drop(self._where(operator.not_))  # words that were nothing but punctuation

    def _where(self, test: Callable[[str], object]) -> np.ndarray:
        passed = self.vocabulary.ask(test, self.numbers, lambda word: bool(test(self.texts[word])))
        return (passed > 0).take(self.codes)

    def _text(self, code: int) -> str:
        return self.texts[self.numbers[code]]

    def _drop(self, unwanted: np.ndarray) -> None:
        if len(places := np.flatnonzero(unwanted)):
            self.offsets = self.offsets - np.searchsorted(places, self.offsets)
            self.codes = self.codes[~unwanted]

    def join_districts(self) -> None:
        """Make one word of a district typed as `HK 06`."""
        tails = self._where(DISTRICT_DIGITS.fullmatch)
        tails &= np.roll(self._where(DISTRICT_LETTERS.fullmatch), 1)
        places = np.flatnonzero(tails)
        size = len(self.numbers)
        inverse, pairs = pd.factorize(self.codes[places - 1].astype(np.int64) * size + self.codes[places])
        joined = [self._text(pair // size) + self._text(pair % size) for pair in pairs.tolist()]
        self.numbers = np.append(self.numbers, self.vocabulary.numbers(joined))
        self.codes = self.codes.copy()
        self.codes[places - 1] = size + inverse
        self._drop(tails)

    def lay_out(
        self, grammar: Grammar, starts: np.ndarray, ends: np.ndarray, rows: np.ndarray, cells: Cells
    ) -> np.ndarray:
        """Read each line's words from its start to its end; returns how many of them the grammar took."""
        shape_of, shapes = self._shapes(grammar, starts, ends)
        layouts = [grammar.layout(shape) for shape in shapes]
        cells.repairs[rows] |= np.array([layout.repairs for layout in layouts], np.uint16)[shape_of]
        target = slice(rows[0], rows[-1] + 1) if (np.diff(rows) == 1).all() else rows  # a slice is quicker
        for column in {column for layout in layouts for column in layout.places}:
            cells.codes[column][target] = self._column(column, grammar, layouts, shape_of, starts, cells)
        return np.array([layout.words for layout in layouts])[shape_of]

    def _column(
        self,
        column: str,
        grammar: Grammar,
        layouts: list[Layout],
        shape_of: np.ndarray,
        starts: np.ndarray,
        cells: Cells,
    ) -> np.ndarray:
        """Each line's code in one column of `cells`.

        A value depends on the word and on the way in which it is read: `001HK06` gives 001 as the first part of one
        form. So a table is made with a row per way and a column per word, and only the pairs that occur are worked out.
        """
        size = len(self.numbers)
        places = [layout.places.get(column) for layout in layouts]
        # The first way is that of the lines without this column. Its row stays 0, the code of the empty word.
        ways = [None, *dict.fromkeys((place.form, place.part) for place in places if place)]
        row = _by_line([ways.index((place.form, place.part)) if place else 0 for place in places], shape_of)
        position = _by_line([place.word if place else -1 for place in places], shape_of)
        pairs = np.add(self.codes.take(starts + position), row * size, dtype=np.intp)
        occurs = np.zeros((len(ways), size), bool)
        occurs.ravel()[pairs] = True

        def code(form: Form, part: int, word: int) -> int:
            return cells.code(column, form.value(self.texts[word], part))

        table = np.zeros(occurs.shape, np.int32)
        for at, way in enumerate(ways):
            if way:
                answer = partial(code, grammar.forms[way[0]], way[1])
                table[at, occurs[at]] = self.vocabulary.ask(
                    (grammar, column, way), self.numbers[occurs[at]], answer
                )
        return table.take(pairs)

    def _shapes(
        self, grammar: Grammar, starts: np.ndarray, ends: np.ndarray
    ) -> tuple[np.ndarray, list[tuple[Kind, ...]]]:
        """The number of each line's shape, and the distinct shapes: the kinds of a line's words, in order."""
        lengths = ends - starts
        size, kinds = len(self.numbers), self.vocabulary.kinds
        # The first word of every line, the second, and so on. `size` stands for no word, past a line's end.
        shortest = max(lengths.min(), 0)
        columns = [self.codes[at:].take(starts, mode="clip").astype(np.intp) for at in range(lengths.max())]
        for at, column in enumerate(columns[shortest:], shortest):
            column[at >= lengths] = size
        met = np.zeros(size + 1, bool)
        for column in columns:
            met[column] = True
        asked, kind_of = np.flatnonzero(met[:size]), np.zeros(size + 1, np.int64)
        kind_of[asked] = self.vocabulary.ask(
            grammar,
            self.numbers[asked],
            lambda word: kinds.setdefault(grammar.kind(self.texts[word]), len(kinds) + 1),
        )
        # A line's kinds are the digits of one number. Before that would overflow, the numbers so far are made small.
        keys = np.zeros(len(starts), np.int64)
        bound = 1
        for column in columns:
            if bound >= 2**62 // (len(kinds) + 1):
                keys, bound = pd.factorize(keys)[0], len(keys)
            keys *= len(kinds) + 1
            keys += kind_of.take(column)
            bound *= len(kinds) + 1
        shape_of, distinct = pd.factorize(keys)
        examples = np.zeros(len(distinct), np.int64)
        examples[shape_of] = np.arange(len(starts))
        return shape_of, [
            tuple(grammar.kind(self._text(code)) for code in self.codes[starts[line] : ends[line]].tolist())
            for line in examples
        ]


def _by_line(values: list[int], shape_of: np.ndarray) -> np.ndarray | int:
    """Spread a value per shape over the lines; one value for all of them needs no array."""
    return values[0] if len(set(values)) == 1 else np.array(values).take(shape_of)
