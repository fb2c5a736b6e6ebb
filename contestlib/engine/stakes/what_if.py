"""Each case's ruling tried alone, all cases at once.

A ruling on a line reaches only the lines that can be its repeats, so each trial copies just those.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from contestlib.core.columns import Column, expand, group_ids
from contestlib.core.verdicts import BIT
from contestlib.engine.crosscheck.crediting import CODES, CREDIT_WAIVES, OK, first_verdict, listen
from contestlib.engine.scoring.tally import Outcome, Tally, Totals
from contestlib.engine.stakes.cases import Cases

Sides = list[tuple[int, Outcome]]  # the entries of a case, each with its outcome after the ruling
_BATCH = 2_000_000  # copied lines held at once
_DUPE = CODES.index("DUPE")


@dataclass
class _Trials:
    """A ruled line each, as it would stand."""

    line: Column
    credit: Column
    standing: Column  # its failed checks that are not waived, repeats aside
    forced: Column

    @property
    def eligible(self) -> Column:
        return self.credit & (self.standing == 0)


def what_if(tally: Tally, cases: Cases) -> list[Sides]:
    checked, lines = tally.worth.checked, tally.worth.checked.qsos.lines
    second = np.flatnonzero((cases.partner >= 0) & ~lines.x_qso[cases.partner])
    case = np.concatenate([np.arange(len(cases.line)), second])
    line, credit = np.concatenate([cases.line, cases.partner[second]]), cases.credit[case]
    lost_to = tally.lost_to[line].astype(np.int32)
    waived = CREDIT_WAIVES | np.where(lost_to == OK, 0, 1 << lost_to)
    trials = _Trials(
        line,
        credit,
        np.where(credit, tally.credit.blocked[line] & ~waived, (checked.failed & ~checked.excused)[line])
        & ~BIT["DUPE"],
        credit & (tally.credit.forced[line] | (lost_to == _DUPE)),
    )
    entry, now = lines.entry[line], tally.totals
    totals = Totals(now.points[entry], now.confirmed[entry], now.counts[entry], now.void[entry])
    # Repeats are left out of `void` here: no removal rule can count them.
    totals.void[np.arange(len(line)), lost_to] -= 1
    totals.void[np.arange(len(line)), first_verdict(trials.standing.astype(np.int32))] += 1
    for trial, copied in _copies(tally, line, np.flatnonzero(~lines.listening[line])):
        _try(tally, trials, trial, copied, totals)
    for number in np.flatnonzero(lines.listening[line]).tolist():
        _try_listener(tally, trials, number, totals)
    sides: list[Sides] = [[] for _case in cases.line]
    for number, owner, outcome in zip(
        case.tolist(), entry.tolist(), tally.outcomes_of(entry, totals), strict=True
    ):
        sides[number].append((owner, outcome))
    return sides


def _copies(tally: Tally, line: Column, trials: Column) -> Iterator[tuple[Column, Column]]:
    """For each trial its line and those that it can affect, in order of time."""
    qsos, repeats = tally.worth.checked.qsos, tally.worth.checked.repeats
    pool = repeats.that_matter(tally.credit.eligible, tally.credit.forced)
    pool = pool[np.argsort(repeats.group[pool], kind="stable")]
    groups = repeats.group[line[trials]]
    first = np.searchsorted(repeats.group[pool], groups)
    count = np.searchsorted(repeats.group[pool], groups, side="right") - first
    turn = np.empty(len(qsos.by_time), np.int64)
    turn[qsos.by_time] = np.arange(len(turn))
    for batch in np.split(np.arange(len(trials)), np.flatnonzero(np.diff(np.cumsum(count) // _BATCH)) + 1):
        owner, position = expand(first[batch], count[batch])
        trial, copied = trials[batch][owner], pool[position]
        others = copied != line[trial]
        trial = np.concatenate([trial[others], trials[batch]])
        copied = np.concatenate([copied[others], line[trials[batch]]])
        order = np.lexsort((turn[copied], trial))
        yield trial[order], copied[order]


def _try(tally: Tally, trials: _Trials, trial: Column, copied: Column, totals: Totals) -> None:
    now, worth = tally.credit, tally.worth
    ruled = copied == trials.line[trial]
    eligible = np.where(ruled, trials.eligible[trial], now.eligible[copied])
    forced = np.where(ruled, trials.forced[trial], now.forced[copied])
    by_judge = np.where(ruled, trials.credit[trial], now.by_judge[copied])
    credited = eligible & (forced | ~worth.checked.repeats.among(copied, trial, eligible, forced))
    was = now.credited[copied]
    np.add.at(totals.confirmed, trial, credited.astype(np.int64) - was)
    np.add.at(
        totals.points,
        trial,
        np.where(by_judge, worth.full[copied], worth.usual[copied]) * credited - tally.points[copied],
    )
    for position, counter in enumerate(worth.counters):
        change = (credited & counter.brought(copied, by_judge)).astype(np.int64)
        change -= was & counter.brought(copied, now.by_judge[copied])
        rows = np.flatnonzero(change)
        thing = counter.thing[copied[rows]]
        ids = group_ids(trial[rows], thing)
        one = np.unique(ids, return_index=True)[1]
        before = tally.bringers[position][thing[one]]
        after = before + np.bincount(ids, change[rows])
        np.add.at(totals.counts[:, position], trial[rows][one], (after > 0).astype(np.int64) - (before > 0))


def _try_listener(tally: Tally, trials: _Trials, trial: int, totals: Totals) -> None:
    checked, now, line = tally.worth.checked, tally.credit, trials.line[trial]
    qsos = checked.qsos
    order = qsos.by_time[qsos.lines.of(qsos.lines.entry[line])]
    if qsos.regulation.listeners and "tour" in qsos.regulation.listeners.per:
        order = order[qsos.tour[order] == qsos.tour[line]]
    ruled = order == line
    eligible = np.where(ruled, trials.eligible[trial], now.eligible[order])
    forced = np.where(ruled, trials.forced[trial], now.forced[order])
    heard = listen(
        checked, order.tolist(), eligible, forced, np.where(ruled, trials.credit[trial], now.by_judge[order])
    )
    totals.points[trial] += sum(heard.values()) - tally.points[order].sum()
    totals.confirmed[trial] += sum(map(bool, heard.values())) - now.credited[order].sum()
