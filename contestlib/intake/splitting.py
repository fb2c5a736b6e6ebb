"""Cabrillo QSO lines to columns, many lines at a time. Each distinct word and shape is looked at once."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Generic, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from contestlib.intake import repairs
from contestlib.intake.cells import Cells
from contestlib.intake.exchange import DISTRICT_DIGITS, DISTRICT_LETTERS, MAX_WORDS, Grammars
from contestlib.intake.grammar import Grammar, Kind
from contestlib.intake.values import clean

BATCH_LINES = 130_000
_HEAD_WORDS = 5
Owner = TypeVar("Owner")


class Cutter(Generic[Owner]):
    """Arrow cuts lines into words on another core, while Python goes on reading files."""

    def __init__(self, pool: Executor) -> None:
        self._pool = pool
        self._waiting: dict[bool, list[tuple[Owner, pa.Array]]] = {
            False: [],
            True: [],
        }  # by whether they listen
        self._lines = {False: 0, True: 0}
        self._batches: deque[tuple[list[Owner], bool, Future[tuple[pa.DictionaryArray, np.ndarray]]]] = (
            deque()
        )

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
        while self._batches:
            logs, listener, cut = self._batches.popleft()
            rows = np.concatenate([np.arange(each.start, each.stop) for each in map(rows_of, logs)])
            _split(_Words(*cut.result()), rows, listener, grammars, cells)


def _cut(bodies: list[pa.Array]) -> tuple[pa.DictionaryArray, np.ndarray]:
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
    cells.repairs[rows[ends - starts > MAX_WORDS]] |= int(repairs.Repair.EXTRA_WORD)
    grammar = grammars.listener if listener else grammars.station
    words.lay_out(grammar, starts, np.minimum(ends, starts + MAX_WORDS), rows, cells)


class _Words:
    """All words of the lines, as `codes` into the distinct `texts`; line N starts at `offsets[N]`."""

    def __init__(self, encoded: pa.DictionaryArray, offsets: np.ndarray) -> None:
        written = encoded.dictionary.to_pylist()
        self.texts = [clean(word) for word in written]
        self.codes = encoded.indices.to_numpy()
        self.offsets = offsets
        mended = np.array(list(map(repairs.of_spelling, written, self.texts)), np.uint16)
        self.repairs = np.bitwise_or.reduceat(mended.take(self.codes), self.offsets[:-1])
        if "" in self.texts:
            self._drop(self._where(lambda word: not word))

    def _where(self, test: Callable[[str], object]) -> np.ndarray:
        return np.array([bool(test(word)) for word in self.texts]).take(self.codes)

    def _drop(self, unwanted: np.ndarray) -> None:
        if len(places := np.flatnonzero(unwanted)):
            self.offsets = self.offsets - np.searchsorted(places, self.offsets)
            self.codes = self.codes[~unwanted]

    def join_districts(self) -> None:
        tails = self._where(DISTRICT_DIGITS.fullmatch)
        tails &= np.roll(self._where(DISTRICT_LETTERS.fullmatch), 1)
        places = np.flatnonzero(tails)
        size = len(self.texts)
        inverse, pairs = pd.factorize(self.codes[places - 1].astype(np.int64) * size + self.codes[places])
        self.texts += [self.texts[pair // size] + self.texts[pair % size] for pair in pairs.tolist()]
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
        size = len(self.texts)
        for column in {column for layout in layouts for column in layout.places}:
            places = [layout.places.get(column) for layout in layouts]
            ways = list({None: None} | dict.fromkeys(place[1:] for place in places if place))
            way = np.array([ways.index(place and place[1:]) for place in places])[shape_of]
            position = np.array([place[0] if place else -1 for place in places])[shape_of]
            keys = way * size + self.codes[starts + position]
            codes = np.zeros(len(ways) * size, np.int32)
            for key in np.flatnonzero(np.bincount(keys)).tolist():
                if how := ways[key // size]:
                    codes[key] = cells.code(
                        column, grammar.forms[how[0]].value(self.texts[key % size], how[1])
                    )
            cells.codes[column][rows] = codes[keys]
        return np.array([layout.words for layout in layouts])[shape_of]

    def _shapes(
        self, grammar: Grammar, starts: np.ndarray, ends: np.ndarray
    ) -> tuple[np.ndarray, list[tuple[Kind, ...]]]:
        lengths = ends - starts
        size = len(self.texts)
        shortest = lengths.min()
        columns = [self.codes.take(starts + at, mode="clip") for at in range(lengths.max())]
        for at, column in enumerate(columns[max(shortest, 0) :], max(shortest, 0)):
            column[at >= lengths] = size
        met = np.zeros(size + 1, bool)
        for column in columns:
            met[column] = True
        kinds: dict[Kind, int] = {}
        kind_of = np.zeros(size + 1, np.int64)
        for code in np.flatnonzero(met[:size]).tolist():
            kind_of[code] = kinds.setdefault(grammar.kind(self.texts[code]), len(kinds) + 1)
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
            tuple(grammar.kind(self.texts[code]) for code in self.codes[starts[line] : ends[line]].tolist())
            for line in examples
        ]
