"""How far each entry's outcome can move, whatever is ruled on some lines.

Lines affect each other only within a group of possible repeats, so every combination of rulings is tried group by
group. The bounds are true for any set of rulings, though one set may not reach them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from contestlib.core.columns import Column, count_before, expand
from contestlib.core.verdicts import BIT, VERDICT_NAMES
from contestlib.engine.checking.crediting import Batch, Marks, credit, overruled_by_credit
from contestlib.engine.scoring.standings import Merit, merit
from contestlib.engine.scoring.tally import Outcome, Tally
from contestlib.rules.records.checked import Credit
from contestlib.rules.records.measures import Measure, Totals, Trials
from contestlib.rules.sections.base import BaseRegulation

_LEAVE, _CREDIT, _VOID = _RULINGS = range(3)
# A group with more open lines, or one that would take more copies, is bounded line by line instead.
_MOST_OPEN, _MOST_COPIES = 5, 2000


class Span(NamedTuple):
    """How far one entry's outcome can move."""

    worst: Merit
    best: Merit
    may_be_scored: bool
    may_be_unscored: bool
    fewest_qsos: int  # credited
    most_qsos: int
    tables: tuple[tuple[str, "Span"], ...] = ()  # in each of its categories that has a score of its own

    def of(self, category: str) -> "Span":
        return dict(self.tables).get(category, self) if self.tables else self

    @property
    def surely_placed(self) -> bool:
        return self.fewest_qsos > 0 and not self.may_be_unscored

    @property
    def fixed(self) -> bool:
        """No ruling changes anything that its places depend on."""
        return (
            self.worst == self.best
            and self.may_be_scored != self.may_be_unscored
            and bool(self.fewest_qsos) == bool(self.most_qsos)
            and all(span.fixed for _category, span in self.tables)
        )

    def may_meet(self, other: "Span") -> bool:
        """Whether their order can change. Two that are level for good stay so."""
        return (
            self.worst <= other.best
            and other.worst <= self.best
            and not (self.worst == self.best == other.worst == other.best)
        )


@dataclass
class Reach:
    spans: list[Span]  # by entry
    raises: Column  # by line: a ruling on it can help its entry
    lowers: Column  # by line: a ruling on it can harm its entry


def reach_of(tally: Tally, marks: Marks, open_lines: Column) -> Reach:
    """Return the span of every entry, and which of the open lines can move it up or down.

    Each measure states its own bounds. A score rises or falls steadily with each measure, so an entry's worst
    outcome has all of them at their harmful ends, and its best all at their helpful ends. A measure that only a
    removal reads is tried at both ends.
    """
    sheet, trials = tally.sheet, _trials(tally, marks, open_lines)
    bounds = {measure: measure.bounds(trials) for measure in sheet.measures}
    more_is_better = sheet.rewards
    keep_in = {measure for bound in sheet.limits if bound.limit.rewards for measure in bound.limit.measures}
    open_group = trials.group[open_lines]
    raises, lowers = np.zeros((2, len(trials.group)), bool)
    for measure, (_low, _high, falls, rises) in bounds.items():
        helps, harms = (rises, falls) if more_is_better.get(measure, measure in keep_in) else (falls, rises)
        raises[open_lines] |= np.isin(open_group, helps)
        lowers[open_lines] |= np.isin(open_group, harms)
    of_removals = [measure for measure in bounds if measure not in more_is_better]
    corners = []
    for at_best, *ends in product((False, True), repeat=1 + len(of_removals)):
        is_high: dict[Measure, bool] = {
            measure: better == at_best for measure, better in more_is_better.items()
        }
        is_high |= zip(of_removals, ends, strict=True)
        values = {measure: own.high if is_high[measure] else own.low for measure, own in bounds.items()}
        corners.append(tally.outcomes_of(Totals(tally.totals.entry, values)))
    spans = [_span(outcomes, sheet.qsos.regulation) for outcomes in zip(*corners, strict=True)]
    return Reach(spans, raises, lowers)


def _span(corners: Sequence[Outcome], regulation: BaseRegulation) -> Span:
    merits = [merit(outcome, regulation) for outcome in corners]
    scored = [outcome.status.code == "scored" for outcome in corners]
    confirmed = [outcome.confirmed for outcome in corners]
    tables = tuple(
        (name, _span([outcome.of(name) for outcome in corners], regulation))
        for name, _own in corners[0].tables
    )
    return Span(
        min(merits), max(merits), any(scored), not all(scored), min(confirmed), max(confirmed), tables
    )


def _trials(tally: Tally, marks: Marks, open_lines: Column) -> Trials:
    """Copy each group that holds an open line, once for every combination of rulings on its open lines.

    A trial's number within its group, written in base 3, says what is ruled. With two open lines there are nine
    trials, and number 7 is 21: the second line is voided, and the first credited.
    """
    qsos, group = tally.sheet.qsos, tally.sheet.checked.repeats.group
    is_open = np.zeros(len(group), bool)
    is_open[open_lines] = True
    lines = qsos.by_time[np.isin(group, group[open_lines])[qsos.by_time]]
    lines = lines[np.argsort(group[lines], kind="stable")]
    open_groups, first, size = np.unique(group[lines], return_index=True, return_counts=True)
    member_of = np.repeat(np.arange(len(first)), size)
    open_count = np.bincount(member_of, is_open[lines], len(first)).astype(np.int64)
    combinations = len(_RULINGS) ** np.minimum(open_count, _MOST_OPEN)
    is_small = (open_count <= _MOST_OPEN) & (combinations * size <= _MOST_COPIES)
    ways = np.where(is_small, combinations, 0)
    tried, number = expand(np.zeros(len(first), np.int64), ways)
    trial, position = expand(first[tried], size[tried])
    copied, digit = lines[position], count_before(member_of, is_open[lines])[position]
    ruling = np.where(is_open[copied], number[trial] // len(_RULINGS) ** digit % len(_RULINGS), _LEAVE)
    loose = lines[~is_small[member_of]]
    return Trials(
        now=tally.credit,
        entries=len(qsos.entries),
        entry=qsos.lines.entry,
        group=group,
        open_groups=open_groups,
        owner=qsos.lines.entry[lines[first]],
        ways=ways,
        tried=tried,
        trial=trial,
        before=tally.credit.at(copied),
        after=_ruled(tally, marks, copied, trial, ruling),
        loose=loose,
        fates=_fates(tally, marks, loose, is_open[loose]),
    )


def _ruled(tally: Tally, marks: Marks, lines: Column, trial: Column, ruling: Column) -> Credit:
    """Return what becomes of copies of lines, each in a trial and with one of `_RULINGS`."""
    now, tried = tally.credit, marks.at(lines)
    credited = np.flatnonzero(ruling == _CREDIT)
    # Other rulings may first make a sound line a repeat, and a credit then overrules that.
    as_repeat = now.eligible[lines[credited]] * np.int32(BIT["DUPE"])
    tried.put_credit(credited, overruled_by_credit(now.lost_to[lines[credited]]) | as_repeat)
    tried.put_void(ruling == _VOID)
    return credit(tally.sheet.checked, tried, Batch(lines, np.arange(len(lines)), trial))


def _fates(tally: Tally, marks: Marks, lines: Column, is_open: Column) -> list[Credit]:
    """Return all that can become of each line, whatever becomes of its neighbours: as now, credited, a repeat, void."""
    alone = np.arange(len(lines))
    credited = _ruled(tally, marks, lines, alone, np.where(is_open, _CREDIT, _LEAVE))
    repeat = replace(
        credited,
        credited=np.zeros(len(lines), bool),
        heard=np.zeros_like(credited.heard),
        blocked=credited.blocked | BIT["DUPE"],
        lost_to=np.minimum(credited.lost_to, VERDICT_NAMES.index("DUPE")),
    )
    voided = _ruled(tally, marks, lines, alone, np.where(is_open, _VOID, _LEAVE))
    return [tally.credit.at(lines), credited, repeat, voided]
