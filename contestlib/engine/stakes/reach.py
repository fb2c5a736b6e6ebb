"""How far each entry's outcome can move, whatever is ruled on some lines.

Lines affect each other only within a group of possible repeats, so every combination of rulings is tried group by
group. The bounds are true for any set of rulings, though one set may not reach them.
"""

from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from contestlib.core.columns import Column, count_before, expand, group_ids
from contestlib.core.verdicts import BIT, VERDICT_NAMES
from contestlib.engine.checking.crediting import Batch, Marks, credit, overruled_by_credit
from contestlib.engine.scoring.standings import Merit, merit
from contestlib.engine.scoring.tally import Tally
from contestlib.rules.records.checked import Credit
from contestlib.rules.records.terms import Distinct, Measure, Sum, Totals

_LEAVE, _CREDIT, _VOID = _RULINGS = range(3)
# A group with more open lines, or one that would take more copies, is bounded line by line instead.
_MOST_OPEN, _MOST_COPIES = 5, 2000


class Span(NamedTuple):
    """Of one entry."""

    worst: Merit
    best: Merit
    may_be_scored: bool
    may_be_unscored: bool
    may_have_no_qso: bool  # credited
    may_have_a_qso: bool

    @property
    def surely_placed(self) -> bool:
        return not (self.may_be_unscored or self.may_have_no_qso)

    @property
    def fixed(self) -> bool:
        """No ruling changes anything that its place depends on."""
        return (
            self.worst == self.best
            and self.may_be_scored != self.may_be_unscored
            and self.may_have_a_qso != self.may_have_no_qso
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


class _Range(NamedTuple):
    """Of one measure."""

    low: Column  # by entry
    high: Column  # by entry
    falls: Column  # the groups in which it can fall
    rises: Column


def reach_of(tally: Tally, marks: Marks, open_lines: Column) -> Reach:
    sheet, trials = tally.sheet, _Trials(tally, marks, open_lines)
    ranges = {
        each: trials.of_sum(each) if isinstance(each, Sum) else trials.of_distinct(each)
        for each in sheet.measures
    }
    scored = {
        each: term.kind != "penalty" for term in tally.terms for each in term.measures
    }  # whether more is better
    group = sheet.checked.repeats.group
    raises, lowers = np.zeros((2, len(group)), bool)
    for measure, span in ranges.items():
        helps, harms = (span.rises, span.falls) if scored.get(measure, False) else (span.falls, span.rises)
        raises[open_lines] |= np.isin(group[open_lines], helps)
        lowers[open_lines] |= np.isin(group[open_lines], harms)
    # A score rises or falls steadily with each measure, so the extremes lie at the corners.
    others = [each for each in ranges if each not in scored]
    corners = []
    for good, *highs in product((False, True), repeat=1 + len(others)):
        high: dict[Measure, bool] = {each: better == good for each, better in scored.items()} | dict(
            zip(others, highs, strict=True)
        )
        values = {each: span.high if high[each] else span.low for each, span in ranges.items()}
        corners.append(tally.outcomes_of(Totals(tally.totals.entry, values)))
    spans = []
    for outcomes in zip(*corners, strict=True):
        merits = [merit(each, sheet.qsos.regulation) for each in outcomes]
        ranked, counts = (
            {each.status.code == "scored" for each in outcomes},
            {each.confirmed > 0 for each in outcomes},
        )
        spans.append(
            Span(min(merits), max(merits), True in ranked, False in ranked, False in counts, True in counts)
        )
    return Reach(spans, raises, lowers)


class _Trials:
    """Copies of the groups that hold an open line, each copy with a combination of rulings."""

    def __init__(self, tally: Tally, marks: Marks, open_lines: Column) -> None:
        self._tally, self._marks, qsos = tally, marks, tally.sheet.qsos
        self._entry, self._group = qsos.lines.entry, tally.sheet.checked.repeats.group
        self._open = np.zeros(len(self._group), bool)
        self._open[open_lines] = True
        lines = qsos.by_time[np.isin(self._group, self._group[open_lines])[qsos.by_time]]
        lines = lines[np.argsort(self._group[lines], kind="stable")]
        self._groups, first, size = np.unique(self._group[lines], return_index=True, return_counts=True)
        member = np.repeat(np.arange(len(first)), size)
        opened = np.bincount(member, self._open[lines], len(first)).astype(np.int64)
        ways = len(_RULINGS) ** np.minimum(opened, _MOST_OPEN)
        exact = (opened <= _MOST_OPEN) & (ways * size <= _MOST_COPIES)
        self._owner, self._ways = self._entry[lines[first]], np.where(exact, ways, 0)
        # Each trial's number, in base 3, says what is ruled on each open line of its group.
        self._tried, number = expand(np.zeros(len(first), np.int64), self._ways)
        self._trial, position = expand(first[self._tried], size[self._tried])
        digit = count_before(member, self._open[lines])[position]
        copied = lines[position]
        ruling = np.where(
            self._open[copied], number[self._trial] // len(_RULINGS) ** digit % len(_RULINGS), _LEAVE
        )
        self._before, self._after = tally.credit.at(copied), self._ruled(copied, self._trial, ruling)
        self._loose = lines[~exact[member]]
        self._fates = self._fates_of(self._loose)

    def _ruled(self, lines: Column, group: Column, ruling: Column) -> Credit:
        now, marks = self._tally.credit, self._marks.at(lines)
        credited = np.flatnonzero(ruling == _CREDIT)
        # Other rulings may first make a sound line a repeat, and a credit then overrules that.
        as_repeat = now.eligible[lines[credited]] * np.int32(BIT["DUPE"])
        marks.put_credit(credited, overruled_by_credit(now.lost_to[lines[credited]]) | as_repeat)
        marks.put_void(ruling == _VOID)
        return credit(self._tally.sheet.checked, marks, Batch(lines, np.arange(len(lines)), group))

    def _fates_of(self, lines: Column) -> list[Credit]:
        """All that can become of each line, whatever becomes of its neighbours; the first is what it is now."""
        now, alone, opened = self._tally.credit.at(lines), np.arange(len(lines)), self._open[lines]
        best = self._ruled(lines, alone, np.where(opened, _CREDIT, _LEAVE))
        repeat = replace(
            best,
            credited=np.zeros(len(lines), bool),
            heard=np.zeros_like(best.heard),
            blocked=best.blocked | BIT["DUPE"],
            lost_to=np.minimum(best.lost_to, VERDICT_NAMES.index("DUPE")),
        )
        return [now, best, repeat, self._ruled(lines, alone, np.where(opened, _VOID, _LEAVE))]

    def of_sum(self, measure: Sum) -> _Range:
        now, size = self._tally.totals[measure], len(self._tally.outcomes)
        change = measure.changes(self._tally.credit, self._before, self._after, self._trial, len(self._tried))
        least, most = np.zeros((2, len(self._groups)), np.int64)
        np.minimum.at(least, self._tried, change)
        np.maximum.at(most, self._tried, change)
        values = np.array([measure.of(each) for each in self._fates], np.int64)
        member = np.searchsorted(self._groups, self._group[self._loose])
        np.add.at(least, member, values.min(axis=0) - values[0])
        np.add.at(most, member, values.max(axis=0) - values[0])
        low, high = (now + np.bincount(self._owner, each, size).astype(np.int64) for each in (least, most))
        return _Range(low, high, self._groups[least < 0], self._groups[most > 0])

    def of_distinct(self, measure: Distinct) -> _Range:
        key, counted = measure.key, measure.counts(self._tally.credit)
        now, certain, possible = np.zeros((3, len(key)), bool)  # by key
        now[key[counted]] = True
        certain[key[counted & ~np.isin(self._group, self._groups)]] = True
        rows = np.flatnonzero(measure.counts(self._after))
        # A key is certain too where a group brings it in every one of its trials.
        rows = rows[
            np.unique(group_ids(self._trial[rows], key[self._after.numbers(rows)]), return_index=True)[1]
        ]
        tried, member = self._after.numbers(rows), self._tried[self._trial[rows]]
        pair = group_ids(member, key[tried])
        certain[key[tried][np.bincount(pair)[pair] == self._ways[member]]] = True
        bringing = np.concatenate(
            [tried, self._loose[np.logical_or.reduce([measure.counts(each) for each in self._fates])]]
        )
        possible[key[bringing]] = True
        owner = np.zeros(len(key), np.int64)
        owner[key[key >= 0]] = self._entry[key >= 0]
        low, high = (
            np.bincount(owner[each], minlength=len(self._tally.outcomes))
            for each in (certain, certain | possible)
        )
        doubtful = bringing[~certain[key[bringing]]]
        return _Range(
            low, high, self._group[doubtful[now[key[doubtful]]]], self._group[doubtful[~now[key[doubtful]]]]
        )
