"""Whole-column operations that the engine is built from."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Column = NDArray[Any]
# Columns by what they hold. The names are for the reader; a type checker does not tell them apart.
Mask = Column  # true or false for each line
LineNumbers = Column  # positions in the columns of `Lines`; -1 stands for no line
Minutes = Column  # times since 1970 UTC, or the differences of two
T = TypeVar("T")
_SMALL_TABLE = 4  # cells for each row; a table with a cell for every possible key pays up to this size


class Words:
    """Texts by number, in alphabetical order so that no result depends on the order of files. 0 is absent."""

    def __init__(self, texts: Iterable[str]) -> None:
        self.texts = sorted({"", *texts})
        self.ids = {text: number for number, text in enumerate(self.texts)}

    def __getitem__(self, number: int) -> str:
        return self.texts[number]

    def __len__(self) -> int:
        return len(self.texts)

    @cached_property
    def numbers(self) -> Column:
        """Each text as a number; -1 where it is none."""
        return np.array([int(text) if text.isdecimal() and len(text) < 10 else -1 for text in self.texts])


def meanwhile(work: Callable[[], T]) -> Future[T]:
    """Start work on another core. It pays only for work on whole columns, which lets other threads run."""
    pool = ThreadPoolExecutor(1)
    started = pool.submit(work)
    pool.shutdown(wait=False)
    return started


def _dense(keys: Column, size: int) -> Column:
    """Number the distinct keys, all from 0 to `size`, in the order in which they first come.

    The keys 7, 3, 7, 5 become 0, 1, 0, 2. A hash table does that too, but takes several times as long.
    """
    rows, shift = np.arange(len(keys)), len(keys).bit_length()
    if size << shift >= 2**63:
        return pd.factorize(keys)[0]
    if size <= _SMALL_TABLE * len(keys):
        by_key = np.full(size, len(keys))
        np.minimum.at(by_key, keys, rows)
        first_row = by_key.take(keys)
    else:
        # Each key carries its row in its lowest bits, so one sort brings equal keys together, the first in front.
        packed = np.sort(keys << shift | rows)
        order, starts = packed & (1 << shift) - 1, starts_of(packed >> shift)
        first_row = np.empty_like(rows)
        first_row[order] = order[starts].take(np.cumsum(starts) - 1)
    return (np.cumsum(first_row == rows) - 1).take(first_row)


def group_ids(*columns: Column) -> Column:
    """Ids from 0 that are equal exactly where all the integer columns are."""
    key = np.zeros(len(columns[0]), np.int64)
    if not len(key):
        return key
    size = 1
    for column in columns:
        low = int(column.min())
        span = int(column.max()) - low + 1
        if size * span >= 2**62:
            key = _dense(key, size)
            size = int(key.max()) + 1
        key *= span
        key += column if not low else column.astype(np.int64) - low
        size *= span
    return _dense(key, size)


def order_by(group: Column, time: Column) -> Column:
    """Positions sorted by group, then time, then position."""
    if not len(time):
        return np.zeros(0, np.int64)
    # Ranks, because a mistyped year makes the span of times too wide to pack.
    ranks, distinct = pd.factorize(time, sort=True, size_hint=1024)
    return np.argsort(group.astype(np.int64) * len(distinct) + ranks, kind="stable")


def starts_of(ordered: Column) -> Column:
    """True where a run of equal values begins."""
    starts = np.ones(len(ordered), bool)
    starts[1:] = ordered[1:] != ordered[:-1]
    return starts


def count_before(group: Column, counted: Column) -> Column:
    """For each row, how many earlier rows of its group are `counted`."""
    order = np.argsort(group, kind="stable")
    flags = counted[order].astype(np.int64)
    running = np.cumsum(flags) - flags
    before = np.empty_like(running)
    before[order] = running - np.maximum.accumulate(np.where(starts_of(group[order]), running, 0))
    return before


def expand(starts: Column, counts: Column) -> tuple[Column, Column]:
    """Every position of several ranges, and which range it is of."""
    owner = np.repeat(np.arange(len(starts)), counts)
    return owner, np.arange(len(owner)) + np.repeat(starts - (np.cumsum(counts) - counts), counts)


def look_up(values: Iterable[Any], ids: Column, dtype: Any = np.int64) -> Column:
    """`values[id]` for every id."""
    return np.array(list(values), dtype).take(ids, axis=0)


def most_common(ids: Column, default: int = 0) -> int:
    """The commonest of non-negative ids; the lowest of equals."""
    return int(np.bincount(ids).argmax()) if len(ids) else default


def exceeds_percent(count: Any, total: Any, percent: float) -> Any:
    """For numbers or columns; in whole numbers, so that no binary fraction tips it."""
    return count * 100_000 > total * round(percent * 1000)
