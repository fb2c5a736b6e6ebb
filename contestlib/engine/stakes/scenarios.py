"""The standings as they would be if some QSOs were all credited, or all voided. No ruling is made."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from contestlib.core.columns import Column, expand, group_ids
from contestlib.engine.checking.crediting import Batch, Marks, credit, overruled_by_credit
from contestlib.engine.scoring.standings import Standings
from contestlib.engine.scoring.tally import Outcome, Tally
from contestlib.rules.records.terms import Totals


class Scenario(NamedTuple):
    lines: Column  # their partners' lines go with them
    credited: bool  # or else voided


def outcomes_if(tally: Tally, marks: Marks, scenarios: Sequence[Scenario]) -> list[dict[int, Outcome]]:
    """For each scenario by itself, the outcomes that it would change, by entry.

    A line can affect only the lines that may repeat it. So each scenario gets copies of those few, and all the copies
    are credited in one go.
    """
    if not scenarios:
        return []
    qsos, group = tally.sheet.qsos, tally.sheet.checked.repeats.group
    both_sides = [np.union1d(lines, qsos.other[lines]) for lines, _credited in scenarios]
    both_sides = [lines[~qsos.lines.x_qso[lines]] for lines in both_sides]
    ruled = np.concatenate(both_sides)
    ruled_in = np.repeat(np.arange(len(scenarios)), list(map(len, both_sides)))
    pool = qsos.by_time[np.isin(group, group[ruled])[qsos.by_time]]
    pool = pool[np.argsort(group[pool], kind="stable")]
    one_of_each = np.unique(group_ids(ruled_in, group[ruled]), return_index=True)[1]
    first, last = (
        np.searchsorted(group[pool], group[ruled[one_of_each]], side) for side in ("left", "right")
    )
    world, position = expand(first, last - first)
    copied, scenario = pool[position], ruled_in[one_of_each][world]

    is_ruled = np.isin(scenario * len(group) + copied, ruled_in * len(group) + ruled)
    is_credited = np.array([credited for _lines, credited in scenarios])[scenario]
    tried, to_credit = marks.at(copied), np.flatnonzero(is_ruled & is_credited)
    tried.put_credit(to_credit, overruled_by_credit(tally.credit.lost_to[copied[to_credit]]))
    tried.put_void(is_ruled & ~is_credited)
    before = tally.credit.at(copied)
    after = credit(tally.sheet.checked, tried, Batch(copied, np.arange(len(copied)), world))

    row = group_ids(scenario, qsos.lines.entry[copied])
    of_row = np.unique(row, return_index=True)[1]
    entry = qsos.lines.entry[copied[of_row]]
    values = {
        measure: totals[entry] + measure.changes(tally.credit, before, after, row, len(entry))
        for measure, totals in tally.totals.values.items()
    }
    changed: list[dict[int, Outcome]] = [{} for _scenario in scenarios]
    rows = zip(
        scenario[of_row].tolist(), entry.tolist(), tally.outcomes_of(Totals(entry, values)), strict=True
    )
    for number, whose, outcome in rows:
        if outcome != tally.outcomes[whose]:
            changed[number][whose] = outcome
    return changed


def standings_with(now: Standings, changed: dict[int, Outcome]) -> Standings:
    outcomes = [changed.get(entry, outcome) for entry, outcome in enumerate(now.outcomes)]
    return Standings(now.entries, now.regulation, now.ladders, outcomes, now.void)


class Medal(NamedTuple):
    award: str
    category: str
    place: int | None
    entry: int | None  # None: it goes to the team
    team: str


def medals_of(standings: Standings) -> set[Medal]:
    prizes = standings.prizes(medals_only=True)
    return {Medal(prize.award.id, prize.category, prize.place, prize.entry, prize.team) for prize in prizes}
