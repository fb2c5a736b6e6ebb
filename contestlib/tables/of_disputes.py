"""Disputed QSOs, and what is at stake in them."""

import numpy as np
import pandas as pd

from contestlib.engine.crosscheck.miscopied_calls import MAX_EDITS, call_distance
from contestlib.engine.crosscheck.pairing import identifying_fields
from contestlib.engine.judging import Judgement
from contestlib.engine.scoring.standings import Standings
from contestlib.engine.stakes.cases import cases_of
from contestlib.engine.stakes.moves import Moves, moves_of
from contestlib.engine.stakes.what_if import what_if
from contestlib.tables.frames import frame
from contestlib.tables.of_medals import flagged, on_team_medals, questions
from contestlib.tables.of_qsos import qsos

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
    bears = np.isin(cases.line, [line for each in judgement.once(questions) for line in each.disputes])
    bears |= np.isin(cases.line, judgement.once(on_team_medals))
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
    sides = [side for each in what_if(judgement.tally, judgement.marks, case) for side in each]
    now, outcomes = judgement.standings, list(judgement.outcomes)
    for entry, outcome in sides:
        outcomes[entry] = outcome
    then = Standings(now.entries, now.regulation, now.ladders, outcomes, now.void)
    rows = (
        (
            now.entries[entry].name,
            category,
            "credit" if case.credit[0] else "void",
            now.outcomes[entry].score,
            outcome.score,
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
    fields = identifying_fields(judgement.regulation)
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
