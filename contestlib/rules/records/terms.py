"""The terms that a score sheet is made of. Each reads an entry's lines through its measures."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field

from contestlib.core.columns import Column
from contestlib.core.i18n import Message, _
from contestlib.rules.records.checked import Credit
from contestlib.rules.records.measures import Distinct, Measure, Sum, Totals

Factor = Annotated[float, Field(ge=0, le=1000)]
TermKind = Literal["points", "bonus", "multiplier", "penalty"]


def scaled(points: Column, factor: float | Column) -> Column:
    """Return points times a factor, rounded half up. It works in thousandths, so that no binary fraction tips it."""
    return (points * np.round(np.multiply(factor, 1000)).astype(np.int64) + 500) // 1000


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

    @property
    def rewards(self) -> bool:
        """The score rises with its measures; otherwise it falls with them."""
        return self.kind != "penalty"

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
    worth: int
    named: Callable[[Column], str]  # what these lines bring, in words
    own: Distinct | None = None  # the entry's own value, which counts without being worked
    most: int | None = None  # that count

    @property
    def measures(self) -> list[Measure]:
        return [self.count, *([self.own] if self.own else [])]

    @property
    def rewards(self) -> bool:
        return self.worth >= 0

    def counted(self, totals: Totals) -> Column:
        count = totals[self.count] + (totals[self.own] if self.own else 0)
        return count if self.most is None else np.minimum(count, self.most)

    @property
    def heading(self) -> str:
        if self.kind == "multiplier":
            return _("{title}, multiplier", title=self.label)
        return _("{title}, points", title=self.label)

    def value(self, totals: Totals, so_far: Column) -> Column:
        return self.counted(totals) * self.worth

    def details(self, entry: int, credit: Credit) -> str:
        named = self.named(credit.numbers(self.count.firsts(credit)))
        own = _("and the station's own") if self.own and credit.credited.any() else ""
        return "; ".join(filter(None, (named, own)))


@dataclass(frozen=True, eq=False, kw_only=True)
class Rise(Term):
    """The finished score times a factor over 1, shown as the points that this adds."""

    closing = True

    factor: Column  # by entry
    workings: Callable[[int], str]  # how an entry's factor comes about

    def value(self, totals: Totals, so_far: Column) -> Column:
        return scaled(so_far, self.factor[totals.entry]) - so_far

    def details(self, entry: int, credit: Credit) -> str:
        return self.workings(entry)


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
    ) -> Self:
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
