"""Cabrillo QSO lines to columns, many lines at a time. Each distinct word and shape is looked at once."""

import math
import operator
import re
from collections import deque
from collections.abc import Callable, Hashable
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from contestlib.core.i18n import Message
from contestlib.core.records import DAY, NO_TIME
from contestlib.intake.qso_lines import spellings
from contestlib.intake.qso_lines.grammar import Form, Grammar, Kind, Repair, of_spelling
from contestlib.intake.qso_lines.line_grammars import DISTRICT_DIGITS, DISTRICT_LETTERS, MAX_WORDS, Grammars
from contestlib.intake.qso_lines.spellings import ANY_CALL, clean, has_tail, value_of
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
                words[column] = text if column == "timezone" else spellings.squeeze(text)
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
        self.columns["mode"] = cells.category("mode", lambda word: spellings.MODES.get(word, ""))
        cells.repairs |= cells.map(
            "mode", lambda word: word not in ("", *spellings.MODES), np.uint16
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
        read = {
            word: spellings.read_frequency(word, cells.regulation.air.bands) for word in cells.words["freq"]
        }
        self._faults["freq"] = cells.map("freq", lambda word: read[word] is None, bool)
        known = {word: each or ("", math.nan) for word, each in read.items()}
        return {
            "khz": cells.map("freq", lambda word: known[word][1], np.float64),
            "band": cells.category("freq", lambda word: known[word][0]),
        }

    def _times(self, spans: list[range]) -> np.ndarray:
        cells = self._cells
        start = cells.regulation.period.start_utc.date()
        days = cells.map("date", lambda word: spellings.read_date(word, start) or -1, np.int64)
        clock = cells.map(
            "time", lambda word: -1 if (at := spellings.read_time(word)) is None else at, np.int64
        )
        self._faults |= {"date": days < 0, "time": clock < 0}
        for span in spans if self._faults["date"].any() else ():
            part = slice(span.start, span.stop)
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


BATCH_LINES = 80_000
_HEAD_WORDS = 5
Owner = TypeVar("Owner")
_Cut = tuple[pa.DictionaryArray, np.ndarray]  # all words, and where each line starts among them


class Cutter(Generic[Owner]):
    """Arrow cuts lines into words on another core, while Python goes on reading files."""

    def __init__(self, pool: Executor) -> None:
        self._pool = pool
        # Both are by whether the logs are listeners'.
        self._waiting: dict[bool, list[tuple[Owner, pa.Array]]] = {False: [], True: []}
        self._lines = {False: 0, True: 0}
        self._batches: deque[tuple[list[Owner], bool, Future[_Cut]]] = deque()

    def add(self, log: Owner, bodies: pa.Array, listener: bool) -> None:
        """`bodies` are a log's lines, each beginning with a tag."""
        self._waiting[listener].append((log, bodies))
        self._lines[listener] += len(bodies)
        if self._lines[listener] >= BATCH_LINES:
            self._send(listener)

    def _send(self, listener: bool) -> None:
        logs, bodies = zip(*self._waiting[listener], strict=True)
        self._batches.append((list(logs), listener, self._pool.submit(_cut, list(bodies))))
        self._waiting[listener], self._lines[listener] = [], 0

    def fill(self, cells: Cells, grammars: Grammars, rows_of: Callable[[Owner], range]) -> None:
        for listener in [each for each, lines in self._lines.items() if lines]:
            self._send(listener)
        vocabulary = _Vocabulary()
        while self._batches:
            logs, listener, cut = self._batches.popleft()
            rows = np.concatenate([np.arange(each.start, each.stop) for each in map(rows_of, logs)])
            _split(_Words(*cut.result(), vocabulary), rows, listener, grammars, cells)


def _cut(bodies: list[pa.Array]) -> _Cut:
    lists = pc.ascii_split_whitespace(pa.concat_arrays(bodies))
    return lists.flatten().dictionary_encode(), lists.offsets.to_numpy().astype(np.int64)


def _split(words: "_Words", rows: np.ndarray, listener: bool, grammars: Grammars, cells: Cells) -> None:
    cells.repairs[rows] |= words.repairs
    if grammars.has_district:
        words.join_districts()
    starts, ends = words.offsets[:-1] + 1, words.offsets[1:]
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
            self._drop(self._where(operator.not_))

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
        size = len(self.numbers)
        target = slice(rows[0], rows[-1] + 1) if (np.diff(rows) == 1).all() else rows  # a slice is quicker

        def code(column: str, form: Form, part: int, word: int) -> int:
            return cells.code(column, form.value(self.texts[word], part))

        for column in {column for layout in layouts for column in layout.places}:
            places = [layout.places.get(column) for layout in layouts]
            ways = list({None: None} | dict.fromkeys(place[1:] for place in places if place))
            way = _by_line([ways.index(place and place[1:]) * size for place in places], shape_of)
            position = _by_line([place[0] if place else -1 for place in places], shape_of)
            keys = np.add(self.codes.take(starts + position), way, dtype=np.intp)
            met = np.zeros((len(ways), size), bool)
            met.ravel()[keys] = True
            codes = np.zeros(met.shape, np.int32)
            for at, how in enumerate(ways):
                if how:
                    value = partial(code, column, grammar.forms[how[0]], how[1])
                    codes[at, met[at]] = self.vocabulary.ask(
                        (grammar, column, how), self.numbers[met[at]], value
                    )
            cells.codes[column][target] = codes.take(keys)
        return np.array([layout.words for layout in layouts])[shape_of]

    def _shapes(
        self, grammar: Grammar, starts: np.ndarray, ends: np.ndarray
    ) -> tuple[np.ndarray, list[tuple[Kind, ...]]]:
        lengths = ends - starts
        size, kinds = len(self.numbers), self.vocabulary.kinds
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
    return values[0] if len(set(values)) == 1 else np.array(values).take(shape_of)
