"""Whether each medal would survive if every open dispute went against its holder."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from contestlib.core.columns import Column
from contestlib.engine.crosscheck.crediting import credit
from contestlib.engine.crosscheck.marks import Marks
from contestlib.engine.scoring.places import merit
from contestlib.engine.scoring.standings import Prize, Standings
from contestlib.engine.scoring.tally import Outcome, Tally
from contestlib.engine.stakes.cases import Cases


@dataclass
class Safety:
    prize: Prize
    holder: int
    worst_score: int
    safe: bool
    threats: list[int]  # rivals who could pass the holder or draw level


def medal_safety(tally: Tally, marks: Marks, standings: Standings, cases: Cases) -> Iterator[Safety]:
    """The holder loses all of their open disputes while each rival wins all of theirs, so `safe` errs on caution."""
    regulation = standings.regulation
    open_ = cases.arguable & ~cases.reviewed
    lines = np.concatenate([cases.line[open_], cases.partner[open_ & (cases.partner >= 0)]])
    won, lost = _all_ruled(tally, marks, lines, "credit"), _all_ruled(tally, marks, lines, "void")

    def standing(outcome: Outcome) -> tuple[bool, tuple[int, float]]:
        return outcome.status.code == "scored", merit(outcome, regulation)

    best = [max(each, key=standing) for each in zip(tally.outcomes, won, lost, strict=True)]
    worst = [min(each, key=standing) for each in zip(tally.outcomes, won, lost, strict=True)]
    for prize in standings.prizes(medals_only=True):
        holder = prize.entry
        if holder is None or prize.ladder is None:
            continue
        outcomes = [worst[holder] if entry == holder else each for entry, each in enumerate(best)]
        then = Standings(standings.entries, regulation, standings.ladders, outcomes, standings.void)
        now_order, order = standings.orders[prize.ladder], then.orders[prize.ladder]
        place, last = order.get(holder), len(standings.entries) + 1
        threats = [
            rival
            for rival, position in order.items()
            if rival != holder and position <= (place or 0) and now_order.get(rival, last) > now_order[holder]
        ]
        yield Safety(
            prize, holder, worst[holder].score, place is not None and place <= now_order[holder], threats
        )


def _all_ruled(tally: Tally, marks: Marks, lines: Column, kind: str) -> list[Outcome]:
    ruled = marks.copy()
    (ruled.put_credit if kind == "credit" else ruled.put_void)(lines)
    return Tally(tally.sheet, credit(tally.sheet.checked, ruled), tally.sanctions).outcomes
