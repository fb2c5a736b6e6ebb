"""Whether each medal is safe, and which disputes bear on those that are not."""

from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from contestlib.core.columns import Column
from contestlib.core.verdicts import BIT
from contestlib.engine.judging import Judgement
from contestlib.engine.stakes.cases import Cases, cases_of
from contestlib.engine.stakes.medals import Doubt, doubts_of
from contestlib.engine.stakes.reach import Reach, reach_of
from contestlib.engine.stakes.team_medals import entries_that_bear
from contestlib.engine.stakes.what_if import what_if
from contestlib.tables.frames import frame
from contestlib.tables.of_qsos import straddles


class Question(NamedTuple):
    doubt: Doubt
    disputes: tuple[int, ...]  # the open ones that bear on it, the largest first; none when it is settled


def flagged(judgement: Judgement) -> Cases:
    return cases_of(judgement.tally, judgement.marks, straddles(judgement))


def _open_lines(judgement: Judgement) -> Column:
    cases = judgement.once(flagged)
    return cases.lines(cases.open)


def _reach(judgement: Judgement) -> Reach:
    return reach_of(judgement.tally, judgement.marks, _open_lines(judgement))


def questions(judgement: Judgement) -> list[Question]:
    """One for each medal that an entry holds, and for each that may be given besides those."""
    if not any(award.medal for award in judgement.regulation.awards):
        return []
    reach, cases = judgement.once(_reach), judgement.once(flagged)
    doubts, held = doubts_of(judgement.standings, reach.spans), _held(judgement)
    # Who else may get a medal matters only once its present holder has lost it.
    contested = {(each.award.id, each.ladder) for each in doubts if _key(each) in held and not each.settled}
    doubts = [each for each in doubts if _key(each) in held or (each.award.id, each.ladder) not in contested]
    entry, cases = judgement.lines.entry, cases.at(cases.open)
    involved = [each for doubt in doubts if not doubt.settled for each in doubt.rising | doubt.falling]
    sides = np.array([cases.line, judgement.qsos.other[cases.line]])
    near = np.flatnonzero(np.isin(entry[sides], involved).any(axis=0))
    cases, sides = cases.at(near), sides[:, near]
    gains = np.zeros(sides.shape, np.int64)
    for position, case in enumerate(what_if(judgement.tally, judgement.marks, cases)):
        gains[: len(case), position] = [
            abs(side.outcome.score - judgement.outcomes[side.entry].score) for side in case
        ]

    def disputes(doubt: Doubt) -> tuple[int, ...]:
        bears = np.isin(entry[sides], list(doubt.rising)) & reach.raises[sides]
        bears |= np.isin(entry[sides], list(doubt.falling)) & reach.lowers[sides]
        chosen = np.flatnonzero(bears.any(axis=0))
        return tuple(
            cases.line[chosen[np.argsort(-(gains * bears).sum(axis=0)[chosen], kind="stable")]].tolist()
        )

    return [Question(doubt, () if doubt.settled else disputes(doubt)) for doubt in doubts]


def on_team_medals(judgement: Judgement) -> list[int]:
    """The open disputes that bear on a medal for teams."""
    if not any(award.medal and award.to == "teams" for award in judgement.regulation.awards):
        return []
    reach, cases = judgement.once(_reach), judgement.once(flagged)
    lines = cases.line[cases.open]
    sides = np.array([lines, judgement.qsos.other[lines]])
    bears = np.isin(judgement.lines.entry[sides], list(entries_that_bear(judgement.standings, reach.spans)))
    return lines[(bears & (reach.raises | reach.lowers)[sides]).any(axis=0)].tolist()


def medals(judgement: Judgement) -> pd.DataFrame:
    """A row per medal. It is `safe` if no rulings on open disputes can take it or change it.

    `disputes` are those that bear on it, the largest first, and `margin` is the points to the nearest of `threats`.
    `awaits_logs`: logs are still accepted, and a missing one could move it.
    """
    entries, standings = judgement.entries, judgement.standings
    asked = {_key(each.doubt): each for each in judgement.once(questions)}
    waiting = _awaiting_logs(judgement) if asked else set()

    def row(question: Question) -> tuple[Any, ...]:
        doubt, disputes = question
        score, rivals = judgement.outcomes[doubt.entry].score, doubt.rivals if disputes else []
        near = rivals or [each for each in standings.orders[doubt.ladder] if each != doubt.entry]
        return (
            doubt.award.id,
            str(doubt.award.title),
            doubt.ladder.category,
            standings.orders[doubt.ladder][doubt.entry],
            entries[doubt.entry].name,
            score,
            judgement.once(_reach).spans[doubt.entry].worst.score,
            not disputes,
            ", ".join(entries[rival].name for rival in rivals),
            min((abs(judgement.outcomes[each].score - score) for each in near), default=None),
            disputes,
            _key(doubt) in waiting,
        )

    columns = "award title category place station score worst_score safe threats margin disputes awaits_logs"
    return frame((row(asked[key]) for key in _held(judgement) if key in asked), columns, "margin")


def _held(judgement: Judgement) -> list[tuple[object, ...]]:
    return [(prize.award.id, prize.ladder, prize.entry) for prize in judgement.prizes if prize.award.medal]


def _key(doubt: Doubt) -> tuple[object, ...]:
    return doubt.award.id, doubt.ladder, doubt.entry


def _awaiting_logs(judgement: Judgement) -> set[tuple[object, ...]]:
    """The medals that a log yet to come could move: by confirming QSOs, or as a new rival."""
    regulation, lines = judgement.regulation, judgement.lines
    days = regulation.logs.accepted_days
    days = regulation.logs.scored_days if days is None else days
    unanswered = np.flatnonzero((judgement.checked.failed & BIT["NO_LOG"]) > 0)
    if not len(unanswered) or (days is not None and datetime.now(UTC) > regulation.period.day_after(days)):
        return set()
    reach = reach_of(judgement.tally, judgement.marks, np.union1d(_open_lines(judgement), unanswered))
    busiest = np.bincount(lines.call[unanswered]).max()
    return {
        _key(doubt)
        for doubt in doubts_of(judgement.standings, reach.spans)
        if not doubt.settled or busiest * 2 >= judgement.outcomes[doubt.entry].confirmed
    }
