"""What is added up over an entry's lines. Scores and removals depend on the lines only through these.

So the stakes of a dispute and the running score follow for any rule, with no code of its own.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from contestlib.core.columns import Column, group_ids

if TYPE_CHECKING:
    from contestlib.engine.crosscheck.crediting import Credit


@dataclass(frozen=True, eq=False)
class Sum:
    """A whole number for each line, added up."""

    of: Callable[[Credit], Column]

    def totals(self, credit: Credit, entry: Column, size: int) -> Column:
        """For each of `size` entries, given all lines and the entry of each."""
        return np.bincount(entry, self.of(credit), size).astype(np.int64)

    def changes(self, whole: Credit, before: Credit, after: Credit, trial: Column, size: int) -> Column:
        """For each of `size` trials, given copies of the lines that it reaches and the trial of each."""
        return self.totals(after, trial, size) - self.totals(before, trial, size)

    def running(self, credit: Credit) -> Column:
        """After each of one entry's lines."""
        return np.cumsum(self.of(credit), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Distinct:
    """How many different keys the credited lines have. The methods are those of `Sum`."""

    key: Column  # by line: an id of its entry, scope and value; -1 where it brings nothing
    doubtful: Column  # by line: miscopied, so it counts only when the judge credits the line

    def counts(self, credit: Credit) -> Column:
        lines = credit.lines
        return credit.credited & (self.key[lines] >= 0) & (credit.by_judge | ~self.doubtful[lines])

    def firsts(self, credit: Credit) -> Column:
        """The position of the first line that brings each key."""
        counted = np.flatnonzero(self.counts(credit))
        return counted[np.unique(self.key[credit.lines][counted], return_index=True)[1]]

    def totals(self, credit: Credit, entry: Column, size: int) -> Column:
        counted = self.counts(credit)
        owner = np.full(len(entry), size)
        owner[self.key[counted]] = entry[counted]
        return np.bincount(owner, minlength=size + 1)[:size]

    def changes(self, whole: Credit, before: Credit, after: Credit, trial: Column, size: int) -> Column:
        change = self.counts(after).astype(np.int64) - self.counts(before)
        moved = np.flatnonzero(change)
        key, trial = self.key[after.lines][moved], trial[moved]
        ids = group_ids(trial, key)
        one = np.unique(ids, return_index=True)[1]
        lines_before = np.bincount(self.key[self.counts(whole)], minlength=len(self.key))[key[one]]
        lines_after = lines_before + np.bincount(ids, change[moved])
        return np.bincount(trial[one], (lines_after > 0).astype(int) - (lines_before > 0), size).astype(
            np.int64
        )

    def running(self, credit: Credit) -> Column:
        return np.cumsum(np.bincount(self.firsts(credit), minlength=len(credit.credited)))


Measure = Sum | Distinct


@dataclass
class Totals:
    """The measures' values, with a row per entry, or per ruling tried, or per moment of one entry's contest."""

    entry: Column  # whose each row is
    values: dict[Measure, Column]

    def __getitem__(self, measure: Measure) -> Column:
        return self.values[measure]
