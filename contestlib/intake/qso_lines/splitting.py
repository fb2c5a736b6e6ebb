"""Cabrillo QSO lines to columns, many lines at a time.

Half a million lines have only some thousands of distinct words, and some dozens of distinct shapes:

    QSO: 3630 PH 2025-02-28 1516 R0AA 001 HK06 R0BB 002 AM01     … call serial district call serial district
    QSO: 7080 PH 2025-02-28 1519 R0AA 002 HK06 R0CC 014 PK04     the same shape
    QSO: 7080 PH 2025-02-28 1520 R0AA 003HK06 R0DD 007SL04       another: two fields in one word

So the lines are cut into words, and each word is given a number. The grammar is asked once about each word (what it
may be) and once about each shape (which word goes into which column). Its answers are spread over all the lines by
indexing arrays.
"""

import operator
from collections import deque
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import Executor, Future
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from contestlib.intake.qso_lines.cells import Cells
from contestlib.intake.qso_lines.grammar import Form, Grammar, Kind, Layout, Repair, of_spelling
from contestlib.intake.qso_lines.line_grammars import DISTRICT_DIGITS, DISTRICT_LETTERS, MAX_WORDS, Grammars
from contestlib.intake.qso_lines.spellings import clean

BATCH_LINES = 80_000
_HEAD_WORDS = 5  # frequency, mode, date and time, and one stray word among them
_Cut = tuple[pa.DictionaryArray, np.ndarray]  # all words, and where each line starts among them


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
