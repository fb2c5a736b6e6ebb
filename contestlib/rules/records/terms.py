"""The terms that a score sheet is made of, and the measures by which they read an entry's lines.

Scores and removals depend on the lines only through measures. So the stakes of a dispute and the running score follow
for any rule, with no code of its own.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from contestlib.core.columns import Column, group_ids
from contestlib.core.i18n import Message, _
from contestlib.rules.records.checked import Credit

Factor = Annotated[float, Field(ge=0, le=1000)]


def scaled(points: Column, factor: float) -> Column:
    """In whole numbers, so that no binary fraction tips it."""
    return (points * round(factor * 1000) + 500) // 1000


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


TermKind = Literal["points", "bonus", "multiplier", "penalty"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Term(ABC):
    """A row of the score sheet. Its kind is its operation: points and bonuses add, a penalty subtracts, and the
    multipliers are summed and multiply all that stands above them."""

    closing: ClassVar[bool] = False  # worked out on the finished score, below all other terms

    kind: TermKind
    label: object  # text in the reader's language
    clause: str
    applies: Column  # by entry
    count: Measure | None = None  # what it counts, for the reader

    @property
    def measures(self) -> list[Measure]:
        """All that `value` reads."""
        return [self.count] if self.count else []

    def counted(self, totals: Totals) -> Column | None:
        return totals[self.count] if self.count else None

    @property
    def heading(self) -> str:
        """Of its column in the protocol. Terms with one heading share the column."""
        return str(self.label)

    @abstractmethod
    def value(self, totals: Totals, so_far: Column) -> Column:
        """What it adds, subtracts or multiplies by, in each row."""

    def details(self, entry: int, credit: Credit) -> str:
        """What was counted, given the entry's lines."""
        return ""


@dataclass(frozen=True, eq=False, kw_only=True)
class PerQso(Term):
    """Each line has an amount of its own."""

    amount: Sum

    @property
    def measures(self) -> list[Measure]:
        return [*super().measures, self.amount]

    def value(self, totals: Totals, so_far: Column) -> Column:
        return totals[self.amount]


@dataclass(frozen=True, eq=False, kw_only=True)
class PerNew(Term):
    """So much for each new zone, district or the like."""

    count: Distinct
    each: int
    named: Callable[[Column], str]  # what these lines bring, in words
    own: Distinct | None = None  # the entry's own value, which counts without being worked
    most: int | None = None  # that count

    @property
    def measures(self) -> list[Measure]:
        return [self.count, *([self.own] if self.own else [])]

    def counted(self, totals: Totals) -> Column:
        count = totals[self.count] + (totals[self.own] if self.own else 0)
        return count if self.most is None else np.minimum(count, self.most)

    @property
    def heading(self) -> str:
        if self.kind == "multiplier":
            return _("{title}, multiplier", title=self.label)
        return _("{title}, points", title=self.label)

    def value(self, totals: Totals, so_far: Column) -> Column:
        return self.counted(totals) * self.each

    def details(self, entry: int, credit: Credit) -> str:
        named = self.named(credit.numbers(self.count.firsts(credit)))
        own = _("and the station's own") if self.own and credit.credited.any() else ""
        return "; ".join(filter(None, (named, own)))


@dataclass(frozen=True, eq=False, kw_only=True)
class Rise(Term):
    """The finished score times a factor over 1, shown as the points that this adds."""

    closing = True

    factor: float

    def value(self, totals: Totals, so_far: Column) -> Column:
        return scaled(so_far, self.factor) - so_far


@dataclass(frozen=True, eq=False, kw_only=True)
class Fine(Term):
    """Points, and a share of the score rounded half up."""

    closing = True

    percent: float
    points: int
    reasons: Mapping[int, object]  # by entry

    @classmethod
    def on(
        cls, reasons: Mapping[int, object], entries: int, clause: str, percent: float, points: int = 0
    ) -> Fine:
        return cls(
            kind="penalty",
            label=Message("Penalty of {percent:g}%", percent=percent) if percent else Message("Penalty"),
            clause=clause,
            applies=np.isin(np.arange(entries), list(reasons)),
            percent=percent,
            points=points,
            reasons=reasons,
        )

    @property
    def heading(self) -> str:
        return _("Penalty")

    def value(self, totals: Totals, so_far: Column) -> Column:
        # In whole numbers, so that no binary fraction tips it.
        return self.points + (so_far * round(self.percent * 1000) + 50_000) // 100_000

    def details(self, entry: int, credit: Credit) -> str:
        return str(self.reasons[entry])
