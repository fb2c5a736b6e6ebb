"""Each case's ruling tried alone, all cases at once.

A ruling on a line reaches only the lines that can be its repeats, so each trial copies just those.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from contestlib.core.columns import Column, expand
from contestlib.engine.crosscheck.crediting import Batch, credit
from contestlib.engine.crosscheck.marks import Marks, overruled_by_credit
from contestlib.engine.scoring.tally import Outcome, Tally
from contestlib.engine.stakes.cases import Cases
from contestlib.rules.measures import Totals

_BATCH = 2_000_000  # copied lines held at once


class Side(NamedTuple):
    entry: int
    outcome: Outcome  # after the ruling


def what_if(tally: Tally, marks: Marks, cases: Cases) -> list[list[Side]]:
    """The one or two sides of each case."""
    lines = tally.sheet.qsos.lines
    second = np.flatnonzero((cases.partner >= 0) & ~lines.x_qso[cases.partner])
    case = np.concatenate([np.arange(len(cases.line)), second])
    totals = totals_if_ruled(
        tally, marks, np.concatenate([cases.line, cases.partner[second]]), cases.credit[case]
    )
    sides: list[list[Side]] = [[] for _case in cases.line]
    for number, entry, outcome in zip(
        case.tolist(), totals.entry.tolist(), tally.outcomes_of(totals), strict=True
    ):
        sides[number].append(Side(entry, outcome))
    return sides


def totals_if_ruled(tally: Tally, marks: Marks, line: Column, credits: Column) -> Totals:
    """For each line, its entry's totals if it alone were credited, or where `credits` is false, voided."""
    sheet, now = tally.sheet, tally.credit
    entry = sheet.qsos.lines.entry[line]
    totals = Totals(entry, {measure: values[entry] for measure, values in tally.totals.values.items()})
    for trial, copied in _copies(tally, line):
        tried, ruled = marks.at(copied), copied == line[trial]
        credited = np.flatnonzero(ruled & credits[trial])
        tried.put_credit(credited, overruled_by_credit(now.lost_to[copied[credited]]))
        tried.put_void(ruled & ~credits[trial])
        before, after = (
            now.at(copied),
            credit(sheet.checked, tried, Batch(copied, np.arange(len(copied)), trial)),
        )
        for measure, values in totals.values.items():
            values += measure.changes(now, before, after, trial, len(line))
    return totals


def _copies(tally: Tally, line: Column) -> Iterator[tuple[Column, Column]]:
    """For each trial its line and those that it can affect, in order of time."""
    qsos, repeats = tally.sheet.qsos, tally.sheet.checked.repeats
    pool = repeats.open_to_change(tally.credit.eligible, tally.credit.forced)
    pool = np.union1d(pool, repeats.crowded[tally.sheet.chargeable[repeats.crowded]])
    pool = pool[np.argsort(repeats.group[pool], kind="stable")]
    groups = repeats.group[line]
    first = np.searchsorted(repeats.group[pool], groups)
    count = np.searchsorted(repeats.group[pool], groups, side="right") - first
    turn = np.empty(len(qsos.by_time), np.int64)
    turn[qsos.by_time] = np.arange(len(turn))
    for batch in np.split(np.arange(len(line)), np.flatnonzero(np.diff(np.cumsum(count) // _BATCH)) + 1):
        owner, position = expand(first[batch], count[batch])
        trial, copied = batch[owner], pool[position]
        others = copied != line[trial]
        trial, copied = np.concatenate([trial[others], batch]), np.concatenate([copied[others], line[batch]])
        order = np.lexsort((turn[copied], trial))
        yield trial[order], copied[order]
