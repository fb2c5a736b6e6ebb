"""The score sheet: the one place that says how a score is made up."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, assert_never

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.i18n import Message
from contestlib.core.verdicts import BIT
from contestlib.rules.records.checked import Checked, Credit
from contestlib.rules.records.measures import Measure, Sum, Totals
from contestlib.rules.records.terms import PerQso, Term, scaled
from contestlib.rules.sections.conditions import Condition


@dataclass(frozen=True)
class Limit:
    """A share that an entry must not pass."""

    share: Callable[[Totals], tuple[Column, Column]]  # the count and its base, in each row
    reason: Callable[[int, int], Message]  # from those two
    measures: Sequence[Measure] = ()  # all that `share` reads


class Bound(NamedTuple):
    """A rule of removal, made ready."""

    limit: Limit
    percent: float
    status: Literal["removed", "check"]  # of an entry that passes it
    clause: str
    applies: Column  # by entry


class ScoreSheet:
    """The regulation's terms, in the order in which they are worked out. No ruling on a QSO changes it."""

    def __init__(self, checked: Checked, as_claimed: Callable[[], Credit]) -> None:
        self.as_claimed = as_claimed  # what would count if every correspondent confirmed every line
        self.checked, self.qsos, self.facts = checked, checked.qsos, checked.facts
        lines, regulation = self.qsos.lines, self.qsos.regulation
        self.claimed = np.bincount(
            lines.entry[~lines.x_qso], minlength=len(self.qsos.entries)
        )  # QSOs, by entry
        self.full_points = np.zeros(len(lines), np.int64)  # by line, if it counts with no remark
        self.chargeable = np.zeros(
            len(lines), bool
        )  # by line: while void it costs points, unless it is a repeat
        self.confirmed = Sum(lambda credit: credit.credited)
        self.terms: list[Term] = []
        self.limits: list[Bound] = []
        points = Sum(self.points)
        for applies, clause in (
            (self.qsos.transmits, checked.clause_of("OK")),
            (
                ~self.qsos.transmits,
                regulation.listeners.clause if regulation.listeners else checked.clause_of("OK"),
            ),
        ):
            label = Message("QSO points")
            self.add(
                PerQso(
                    kind="points",
                    label=label,
                    clause=clause,
                    applies=applies,
                    count=self.confirmed,
                    amount=points,
                )
            )

    @property
    def measures(self) -> list[Measure]:
        """All that the terms and the limits read."""
        readers: list[Term | Limit] = [*self.terms, *(bound.limit for bound in self.limits)]
        return list(dict.fromkeys(measure for reader in readers for measure in reader.measures))

    def add(self, term: Term, off_points: bool = False) -> None:
        """Below the terms written above it; but multipliers stand together, and closing terms stay last.

        With `off_points` it stands right below the QSO points.
        """
        multipliers = [number for number, each in enumerate(self.terms, 1) if each.kind == "multiplier"]
        if off_points:
            self.terms.insert(sum(isinstance(each, PerQso) for each in self.terms), term)
        elif term.kind == "multiplier" and multipliers:
            self.terms.insert(multipliers[-1], term)
        else:
            self.terms = sorted([*self.terms, term], key=lambda each: each.closing)

    def give_share(self, verdict: str, factor: float) -> None:
        """The lines that count despite this verdict get only a share of their points."""
        lines = (self.checked.excused & BIT[verdict]) > 0
        self.checked.reduced[lines] = scaled(self.full_points[lines], factor)

    def entries_that(self, when: Condition) -> Column:
        """By entry: it transmits, and fits the condition."""
        return self.qsos.transmits & np.array([when.holds_for(entry) for entry in self.qsos.entries], bool)

    def score(self, totals: Totals) -> Column:
        """Before the closing terms."""
        return work_out([term for term in self.terms if not term.closing], totals)[-1].score

    def points(self, credit: Credit) -> Column:
        """What each of these lines gets, without bonuses."""
        reduced, full = self.checked.reduced[credit.lines], self.full_points[credit.lines]
        points = np.where((reduced >= 0) & ~credit.by_judge, reduced, full) * credit.credited
        return np.where(self.qsos.lines.listening[credit.lines], credit.heard, points)

    def totals(self, credit: Credit) -> Totals:
        """A row per entry, given the whole contest."""
        entry, size = self.qsos.lines.entry, len(self.claimed)
        return Totals(np.arange(size), {each: each.totals(credit, entry, size) for each in self.measures})

    def running_score(self, credit: Credit, entry: int) -> Column:
        """After each of an entry's lines, before the closing terms."""
        totals = Totals(
            np.full(len(credit.credited), entry), {each: each.running(credit) for each in self.measures}
        )
        return self.score(totals)


class Step(NamedTuple):
    """A term worked out, for each row of some totals."""

    term: Term
    value: Column  # what it adds, subtracts or multiplies by; 0 where it does not apply
    change: Column  # in the score
    score: Column  # after it


def work_out(terms: Sequence[Term], totals: Totals) -> list[Step]:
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
