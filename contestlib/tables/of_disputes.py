"""Disputed QSOs and what is at stake in them; whether each medal is safe, and which disputes bear on it."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from contestlib.core.columns import Column
from contestlib.core.rulings import ApproveCheck, of_kind
from contestlib.core.verdicts import ARGUABLE, BIT
from contestlib.engine.checking.guesses import Guess, guesses
from contestlib.engine.judging import Judgement
from contestlib.engine.matching.weighing import MAX_EDITS, call_distance
from contestlib.engine.scoring.tally import Outcome
from contestlib.engine.stakes.medals import Doubt, Reach, doubts_of, entries_that_bear, reach_of
from contestlib.engine.stakes.what_if import (
    Cases,
    Moves,
    Scenario,
    Side,
    cases_of,
    moves_of,
    outcomes_if,
    standings_with,
    what_if,
)
from contestlib.storage.folder import digest
from contestlib.tables.frames import frame
from contestlib.tables.of_qsos import qsos, straddles


class MedalDoubt(NamedTuple):
    doubt: Doubt
    disputes: tuple[int, ...]  # the open ones that bear on it, the largest first; none when it is settled


class WeightyGuess(NamedTuple):
    guess: Guess
    changed: dict[int, Outcome]  # by entry, under the ruling that moves the most
    if_credited: bool  # which ruling that is
    moves_medal: bool


def _guesses(judgement: Judgement) -> list[Guess]:
    return guesses(judgement.checked, judgement.credit)


def weighty_guesses(judgement: Judgement) -> list[WeightyGuess]:
    """The guessed QSOs on which one ruling alone, a credit or a void, would move a place."""
    tried = [(guess, credited) for guess in judgement.once(_guesses) for credited in (False, True)]
    scenarios = [Scenario(np.array([guess.line]), credited) for guess, credited in tried]
    outcomes = outcomes_if(judgement.tally, judgement.marks, scenarios)
    moved = moves_of(judgement.standings, [[Side(*side) for side in changed.items()] for changed in outcomes])
    weighty: dict[Guess, WeightyGuess] = {}
    for (guess, credited), changed, moves in zip(
        tried, outcomes, map(Moves._make, moved.tolist()), strict=True
    ):
        if (moves.medal or moves.place or moves.removal) and not (
            guess in weighty and weighty[guess].moves_medal
        ):
            weighty[guess] = WeightyGuess(guess, changed, credited, moves.medal)
    return list(weighty.values())


def check_digest(judgement: Judgement) -> str:
    """Of the computer's check: the logs in use, and what their lines disagree in. No ruling on a QSO changes it."""
    logs = (log.digest for entry in judgement.entries for log in entry.logs)
    return digest(*logs, (judgement.checked.failed & ARGUABLE).astype("<i4").tobytes())[:16]


def approval(judgement: Judgement) -> ApproveCheck | None:
    """The panel's approval of the check as it now stands."""
    approvals = reversed(of_kind(judgement.rulings, ApproveCheck))
    return next((ruling for ruling in approvals if ruling.check == judgement.once(check_digest)), None)


def flagged(judgement: Judgement) -> Cases:
    """A guess that moves a place is open even where the two lines agree; the panel's approval reviews all the rest."""
    guessed = np.zeros(len(judgement.lines), bool)
    guessed[[weighty.guess.line for weighty in judgement.once(weighty_guesses)]] = True
    cases = cases_of(judgement.tally, judgement.marks, straddles(judgement) | guessed)
    is_guess = (guessed | guessed[judgement.qsos.other])[cases.line]
    approved = cases.arguable & ~is_guess & (judgement.once(approval) is not None)
    return replace(cases, arguable=cases.arguable | is_guess, reviewed=cases.reviewed | approved)


def bearing_on_medals(judgement: Judgement) -> list[int]:
    """The open disputes that bear on any medal: one that is held, one that may come to be, or a team's."""
    on_entrants = (line for question in judgement.once(medal_doubts) for line in question.disputes)
    return [*on_entrants, *judgement.once(on_team_medals)]


def _open_lines(judgement: Judgement) -> Column:
    cases = judgement.once(flagged)
    return cases.lines(cases.open)


def _reach(judgement: Judgement) -> Reach:
    return reach_of(judgement.tally, judgement.marks, _open_lines(judgement))


def medal_doubts(judgement: Judgement) -> list[MedalDoubt]:
    """One for each medal that an entry holds, and for each that may be given besides those."""
    if not any(award.medal for award in judgement.regulation.awards):
        return []
    reach, cases = judgement.once(_reach), judgement.once(flagged)
    doubts, held = doubts_of(judgement.standings, reach.spans), _held(judgement)
    # Who else may get a medal matters only once its present holder has lost it.
    contested = {
        (doubt.award.id, doubt.ladder) for doubt in doubts if _key(doubt) in held and not doubt.settled
    }
    doubts = [
        doubt for doubt in doubts if _key(doubt) in held or (doubt.award.id, doubt.ladder) not in contested
    ]
    entry, cases = judgement.lines.entry, cases.at(cases.open)
    involved = [line for doubt in doubts if not doubt.settled for line in doubt.rising | doubt.falling]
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

    return [MedalDoubt(doubt, () if doubt.settled else disputes(doubt)) for doubt in doubts]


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
    asked = {_key(found.doubt): found for found in judgement.once(medal_doubts)}
    waiting = _awaiting_logs(judgement) if asked else set()

    def row(question: MedalDoubt) -> tuple[Any, ...]:
        doubt, disputes = question

        def score_of(entry: int) -> int:
            return judgement.outcomes[entry].of(doubt.ladder.category).score

        score, rivals = score_of(doubt.entry), doubt.rivals if disputes else []
        near = rivals or [rival for rival in standings.orders[doubt.ladder] if rival != doubt.entry]
        return (
            doubt.award.id,
            str(doubt.award.title),
            doubt.ladder.category,
            standings.orders[doubt.ladder][doubt.entry],
            entries[doubt.entry].name,
            score,
            doubt.span.worst.score,
            not disputes,
            ", ".join(entries[rival].name for rival in rivals),
            min((abs(score_of(rival) - score) for rival in near), default=None),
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


_SHOWN = "file line station entry time band tour call verdict fault suspect credited points clause ruling straddles partner"
_MOST_CANDIDATES = 8


def disputes(judgement: Judgement) -> pd.DataFrame:
    """A row per flagged QSO, the weightiest first, indexed by one of its lines in `qsos`.

    `action` (credit or void, both sides) is the ruling that would change it. `gain` and `partner_gain` are what
    that ruling alone would add to each score, and the `moves_` columns what it would move. `bears_on_medal`: it is
    open, and alone or with others could move a medal.
    """
    cases = judgement.once(flagged)
    sides = what_if(judgement.tally, judgement.marks, cases)
    moves = moves_of(judgement.standings, sides)
    table = judgement.once(qsos).loc[cases.line, _SHOWN.split()]
    outcomes = judgement.outcomes
    gains = np.array(
        [
            [new.score - outcomes[entry].score for entry, new in case] + [0] * (2 - len(case))
            for case in sides
        ],
        np.int64,
    ).reshape(-1, 2)
    bears = np.isin(cases.line, judgement.once(bearing_on_medals))
    bears |= cases.open & moves[:, Moves._fields.index("medal")]
    table = table.assign(
        partner_station=pd.array(judgement.lines.calls.texts, "str").take(judgement.qsos.worked[cases.line]),
        reviewed=cases.reviewed,
        arguable=cases.arguable,
        action=pd.array(np.where(cases.credit, "credit", "void"), "str"),
        gain=gains[:, 0],
        partner_gain=gains[:, 1],
        **{f"moves_{name}": moves[:, position] for position, name in enumerate(Moves._fields)},
        bears_on_medal=bears,
    )
    weightiest = np.lexsort(
        (-np.abs(gains).sum(axis=1), *(~moves.T[::-1]), ~bears, ~cases.arguable, cases.reviewed)
    )
    return table.iloc[weightiest]


def stake(judgement: Judgement, line: int) -> pd.DataFrame:
    """What `disputes` says of one QSO, with the places; the line's own side first."""
    noted = np.zeros(len(judgement.lines), bool)
    noted[line] = True
    cases = cases_of(judgement.tally, judgement.marks, noted)
    case = cases.at((cases.line == line) | (cases.partner == line))
    sides = [side for sides in what_if(judgement.tally, judgement.marks, case) for side in sides]
    now = judgement.standings
    then = standings_with(now, dict(sides))
    rows = (
        (
            now.entries[entry].name,
            category,
            "credit" if case.credit[0] else "void",
            now.outcomes[entry].of(category).score,
            outcome.of(category).score,
            now.places.get(category, {}).get(entry),
            then.places.get(category, {}).get(entry),
            now.outcomes[entry].status.code,
            outcome.status.code,
        )
        for entry, outcome in sorted(sides, key=lambda side: side.entry != judgement.lines.entry[line])
        for category in now.entries[entry].categories or [""]
    )
    return frame(
        rows, "entry category action score new_score place new_place status new_status", "place new_place"
    )


def candidates(judgement: Judgement, line: int) -> list[int]:
    """Lines of other logs that share enough with this one to be worth a look."""
    lines, partner = judgement.lines, judgement.qsos.partner
    tolerance = judgement.regulation.crosscheck.tolerance_minutes
    gap = np.abs(lines.time - lines.time[line])
    named, naming = lines.station == lines.call[line], lines.call == lines.station[line]
    pool = (named & naming) | ((named | naming) & (gap <= 5 * max(tolerance, 1)))
    pool &= (lines.station != lines.station[line]) & ~lines.listening & (partner != line)
    fields = judgement.regulation.exchange.identifying
    scored = []
    for other in np.flatnonzero(pool)[np.argsort(gap[pool], kind="stable")][:500].tolist():
        edits = sum(
            call_distance(lines.calls[lines.call[a]], lines.calls[lines.station[b]])
            for a, b in ((line, other), (other, line))
        )
        agreeing = sum(
            all(lines.rcvd[name][a] == lines.sent[name][b] for name in fields)
            for a, b in ((line, other), (other, line))
        )
        if agreeing or edits <= MAX_EDITS:
            same_spot = int(lines.band[other] == lines.band[line]) + int(gap[other] <= tolerance)
            scored.append(
                (edits - 2 * agreeing - same_spot + 3 * int(partner[other] >= 0), gap[other], other)
            )
    return [other for *_likeness, other in sorted(scored)[:_MOST_CANDIDATES]]
