"""The score sheet: the one place that says how a score is made up.

It is made of terms, and each term reads an entry's lines through its measures.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, ClassVar, Literal, NamedTuple, Self, assert_never

import numpy as np
from pydantic import Field

from contestlib.core.columns import Column, group_ids
from contestlib.core.i18n import Message, _
from contestlib.core.verdicts import BIT
from contestlib.rules.records.checked import Checked, Credit
from contestlib.rules.records.measures import Distinct, Measure, Portion, Sum, Totals, Within
from contestlib.rules.sections.conditions import Condition

Factor = Annotated[float, Field(ge=0, le=1000)]
TermKind = Literal["points", "bonus", "multiplier", "penalty"]

MAIN = ""  # stands for the table of an entry's main category, and for all that share its score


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


@dataclass(frozen=True)
class Limit:
    """A share that an entry must not pass."""

    share: Callable[[Totals], tuple[Column, Column]]  # the count and its base, in each row
    reason: Callable[[int, int], Message]  # from those two
    measures: Sequence[Measure] = ()  # all that `share` reads
    rewards: bool = False  # higher measures keep an entry in; otherwise they take it out


class Bound(NamedTuple):
    """A rule of removal, made ready."""

    limit: Limit
    percent: float
    status: Literal["removed", "check"]  # of an entry that passes it
    clause: str
    applies: Column  # by entry


class Candidate(NamedTuple):
    """A portion of the log that may be the one to count."""

    portion: Portion
    applies: Column  # by entry


class Step(NamedTuple):
    """A term worked out, for each row of some totals."""

    term: Term
    value: Column  # what it adds, subtracts or multiplies by; 0 where it does not apply
    change: Column  # in the score
    score: Column  # after it


class ScoreSheet:
    """The regulation's terms, in the order in which they are worked out. No ruling on a QSO changes it.

    Usually the terms read the whole log. Where only the best bands or tours count, they are worked out for each
    candidate, and the highest score stands. An added category that is limited to some bands, modes or tours is a
    *table* with a score of its own, worked out from those lines alone.
    """

    def __init__(self, checked: Checked, as_claimed: Callable[[], Credit]) -> None:
        self.as_claimed = as_claimed  # what would count if every correspondent confirmed every line
        self.checked, self.qsos, self.facts = checked, checked.qsos, checked.facts
        lines, listeners = self.qsos.lines, self.qsos.regulation.listeners
        # By entry: its QSOs.
        self.claimed = np.bincount(lines.entry[~lines.x_qso], minlength=len(self.qsos.entries))
        # By line: its points if it counts with no remark; and whether it costs points while void, unless a repeat.
        self.full_points = np.zeros(len(lines), np.int64)
        self.chargeable = np.zeros(len(lines), bool)
        self.workings: list[Callable[[int], str]] = []  # for each rule of points, what it does to a line
        self.has_formulas = False
        self.confirmed = Sum(lambda credit: credit.credited)
        self.terms: list[Term] = []
        self.limits: list[Bound] = []
        self.choices: list[Candidate] = []  # an entry that none applies to is scored on its whole log
        points, clause = Sum(self.points), checked.clause_of("OK")
        for applies, own_clause in (
            (self.qsos.transmits, clause),
            (~self.qsos.transmits, listeners.clause if listeners else clause),
        ):
            self.add(
                PerQso(
                    kind="points",
                    label=Message("QSO points"),
                    clause=own_clause,
                    applies=applies,
                    count=self.confirmed,
                    amount=points,
                )
            )

    def add(self, term: Term, off_points: bool = False) -> None:
        """Put a term below those written above it; but multipliers stand together, and closing terms stay last.

        With `off_points` it stands right below the QSO points.
        """
        multipliers = [number for number, above in enumerate(self.terms, 1) if above.kind == "multiplier"]
        if off_points:
            self.terms.insert(sum(isinstance(above, PerQso) for above in self.terms), term)
        elif term.kind == "multiplier" and multipliers:
            self.terms.insert(multipliers[-1], term)
        else:
            self.terms = sorted([*self.terms, term], key=lambda term: term.closing)

    def give_share(self, verdict: str, factor: float) -> None:
        """The lines that count despite this verdict get only a share of their points."""
        lines = (self.checked.excused & BIT[verdict]) > 0
        self.checked.reduced[lines] = scaled(self.full_points[lines], factor)

    def entries_that(self, when: Condition) -> Column:
        """By entry: it transmits, and fits the condition."""
        return self.qsos.transmits & np.array([when.holds_for(entry) for entry in self.qsos.entries], bool)

    def explain(self, line: int) -> str:
        """Return how a line's full points come about, with the figures put into each formula."""
        steps = [text for workings in self.workings if (text := workings(line))]
        text = " → ".join(steps).removeprefix("+ ")
        return f"{text} → {self.full_points[line]}" if len(steps) > 1 else text or "0"

    def points(self, credit: Credit) -> Column:
        """What each of these lines gets, without bonuses."""
        reduced, full = self.checked.reduced[credit.lines], self.full_points[credit.lines]
        points = np.where((reduced >= 0) & ~credit.by_judge, reduced, full) * credit.credited
        return np.where(self.qsos.lines.listening[credit.lines], credit.heard, points)

    @cached_property
    def tables(self) -> dict[str, Candidate]:
        """By the id of each category that has a score of its own: its lines and its members."""
        qsos, regulation, tables = self.qsos, self.qsos.regulation, {}
        if not (categories := [category for category in regulation.categories if category.has_own_score]):
            return {}
        cell = group_ids(qsos.band, qsos.mode, qsos.tour)
        first = np.unique(cell, return_index=True)[1]
        for category in categories:
            holds = category.counts(qsos.band[first], qsos.mode[first], qsos.tour[first], regulation.air)
            members = np.array([category.id in entry.categories for entry in qsos.entries], bool)
            tables[category.id] = Candidate(Portion(cell, holds), members)
        return tables

    @cached_property
    def candidates(self) -> dict[str, list[Candidate]]:
        """By table. For an entry to which none applies, the table's own lines count."""
        candidates = {MAIN: self.choices}
        for name, (table, members) in self.tables.items():
            candidates[name] = [
                Candidate(replace(portion, inside=table), applies)
                for portion, applies in self.choices
                if (applies & members).any()
            ]
        return candidates

    @cached_property
    def rewards(self) -> dict[Measure, bool]:
        """Every measure that a score reads, in any portion, and whether the score rises with it."""
        whole = {measure: term.rewards for term in self.terms for measure in term.measures}
        portions = [
            candidate.portion
            for own in (self.tables.values(), *self.candidates.values())
            for candidate in own
        ]
        return whole | {Within(measure, portion): whole[measure] for portion in portions for measure in whole}

    @property
    def measures(self) -> list[Measure]:
        """All that the terms and the limits read."""
        of_limits = (measure for bound in self.limits for measure in bound.limit.measures)
        return list(dict.fromkeys([*self.rewards, *of_limits]))

    def totals(self, credit: Credit) -> Totals:
        """A row per entry, given the whole contest."""
        entry, size = self.qsos.lines.entry, len(self.claimed)
        return Totals(
            np.arange(size), {measure: measure.totals(credit, entry, size) for measure in self.measures}
        )

    def counting(self, totals: Totals, table: str = MAIN) -> tuple[Totals, Column]:
        """Return the totals of the lines that count in a table, for the terms to read.

        With them comes, for each row, the position of the candidate that was taken, or -1. Of candidates with equal
        scores the first is taken.
        """
        counting = totals if table == MAIN else self._within(totals, self.tables[table].portion)
        taken, highest = np.full((2, len(totals.entry)), -1)
        for position, (portion, applies) in enumerate(self.candidates[table]):
            tried = self._within(totals, portion)
            score = self._before_closing(tried)
            better = applies[totals.entry] & (score > highest)
            taken[better], highest[better] = position, score[better]
            values = {
                measure: np.where(better, own, counting[measure]) for measure, own in tried.values.items()
            }
            counting = Totals(totals.entry, values)
        return counting, taken

    def _within(self, totals: Totals, portion: Portion) -> Totals:
        measures = (measure for term in self.terms for measure in term.measures)
        return Totals(totals.entry, {measure: totals[Within(measure, portion)] for measure in measures})

    def _before_closing(self, counting: Totals) -> Column:
        return work_out([term for term in self.terms if not term.closing], counting)[-1].score

    def score(self, totals: Totals) -> Column:
        """In the main category, before the closing terms."""
        return self._before_closing(self.counting(totals)[0])

    def running_score(self, credit: Credit, entry: int) -> Column:
        """After each of an entry's lines, before the closing terms."""
        values = {measure: measure.running(credit) for measure in self.rewards}
        return self.score(Totals(np.full(len(credit.credited), entry), values))


def work_out(terms: Sequence[Term], totals: Totals) -> list[Step]:
    """Return each term's figures, and the score after it, for each row of the totals."""
    score = multiplied = np.zeros(len(totals.entry), np.int64)
    begun = np.zeros(len(score), bool)  # a multiplier has applied
    steps = []
    for term in terms:
        applies = term.applies[totals.entry]
        value = term.value(totals, score) * applies
        match term.kind:
            case "points" | "bonus":
                change = value
            case "penalty":
                value = np.minimum(value, score)
                change = -value
            case "multiplier":
                multiplied = np.where(begun, multiplied, score)
                change = multiplied * (value - (applies & ~begun))
                begun = begun | applies
            case _:
                assert_never(term.kind)
        score = score + change
        steps.append(Step(term, value, change, score))
    return steps
