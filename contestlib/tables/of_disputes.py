"""Disputed QSOs, and what is at stake in them."""

import numpy as np
import pandas as pd

from contestlib.engine.crosscheck.miscopied_calls import MAX_EDITS, call_distance
from contestlib.engine.crosscheck.pairing import identifying_fields
from contestlib.engine.judging import Judgement
from contestlib.engine.stakes.cases import cases_of
from contestlib.engine.stakes.medals import medal_safety
from contestlib.engine.stakes.moves import Moves, moves_of
from contestlib.engine.stakes.what_if import what_if
from contestlib.tables.frames import frame
from contestlib.tables.of_qsos import qsos, straddles

_SHOWN = "file line station entry time band tour call verdict fault suspect credited points clause ruling straddles partner"
_MOST_CANDIDATES = 8


def disputes(judgement: Judgement) -> pd.DataFrame:
    """A row per flagged QSO, the weightiest first, indexed by one of its lines in `qsos`.

    `action` (credit or void, both sides) is the ruling that would change it. `gain` and `partner_gain` are what
    that ruling alone would add to each score, and the `moves_` columns what it would move.
    """
    cases = cases_of(judgement.tally, judgement.marks, straddles(judgement))
    sides = what_if(judgement.tally, judgement.marks, cases)
    moves = moves_of(judgement.standings, sides)
    table = qsos(judgement).loc[cases.line, _SHOWN.split()]
    outcomes = judgement.outcomes
    gains = np.array(
        [
            [new.score - outcomes[entry].score for entry, new in case] + [0] * (2 - len(case))
            for case in sides
        ],
        np.int64,
    ).reshape(-1, 2)
    table = table.assign(
        partner_station=np.array(judgement.lines.calls.texts, object)[judgement.qsos.worked[cases.line]],
        reviewed=cases.reviewed,
        arguable=cases.arguable,
        action=np.where(cases.credit, "credit", "void"),
        gain=gains[:, 0],
        partner_gain=gains[:, 1],
        **{f"moves_{name}": moves[:, position] for position, name in enumerate(Moves._fields)},
    )
    weightiest = np.lexsort((-np.abs(gains).sum(axis=1), *(~moves.T[::-1]), ~cases.arguable, cases.reviewed))
    return table.iloc[weightiest]


def medals(judgement: Judgement) -> pd.DataFrame:
    """A row per medal: whether it is `safe` even if all open disputes went against its holder, and from whom not."""
    cases = cases_of(judgement.tally, judgement.marks, straddles(judgement))
    entries, outcomes = judgement.entries, judgement.outcomes
    rows = (
        (
            each.prize.award.id,
            str(each.prize.award.title),
            each.prize.category,
            each.prize.place,
            entries[each.holder].name,
            outcomes[each.holder].score,
            each.worst_score,
            each.safe,
            ", ".join(entries[rival].name for rival in each.threats),
        )
        for each in medal_safety(judgement.tally, judgement.marks, judgement.standings, cases)
    )
    return frame(rows, "award title category place station score worst_score safe threats").astype(
        {"safe": bool}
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
