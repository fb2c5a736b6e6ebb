"""Tables of results."""

import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from contestlib.engine.judging import Judgement
from contestlib.engine.scoring.norms import ranks_fulfilled
from contestlib.rules.entry import Entry
from contestlib.tables.frames import frame


def results(judgement: Judgement) -> pd.DataFrame:
    """A row per entry and category that it stands in, in the order of the protocol."""
    standings, tally, entries = judgement.standings, judgement.tally, judgement.entries
    ranks = ranks_fulfilled(standings, judgement.norms)
    apart = {each.id for each in judgement.regulation.categories if each.out_of_competition}

    def row(category: str, number: int) -> tuple[Any, ...]:
        entry, outcome = entries[number], tally.outcomes[number]
        sums: Counter[str] = Counter()
        for part in tally.parts(number):
            sums[part.term.kind] += part.value
        return (
            category,
            standings.places.get(category, {}).get(number),
            entry.station,
            outcome.status.code,
            outcome.claimed,
            outcome.confirmed,
            outcome.score,
            entry.name,
            entry.subject,
            _claimed_score(entry),
            sums["points"],
            sums["bonus"],
            sums.get("multiplier"),
            sums["penalty"],
            ranks.get((category, number), ""),
            str(outcome.status.reason),
            outcome.status.clause,
            category in apart,
        )

    def by_score(numbers: Any) -> list[int]:
        return sorted(numbers, key=lambda number: -tally.outcomes[number].score)

    rows = []
    for category, ladder in standings.ladders.of_category.items():
        order = standings.orders[ladder]
        rows += [
            row(category, number)
            for number in (*order, *by_score(each for each in ladder.members if each not in order))
        ]
    rows += [
        row("", number)
        for number in by_score(each for each, entry in enumerate(entries) if not entry.categories)
    ]
    return frame(
        rows,
        "category place station status claimed_qsos confirmed_qsos score entry subject claimed_score "
        "points bonus multiplier penalty rank_fulfilled reason clause out_of_competition",
        "place claimed_score multiplier",
    )


def _claimed_score(entry: Entry) -> int | None:
    claims = [re.sub(r"[\s,.](?=\d{3})", "", log.tag("CLAIMED-SCORE")) for log in entry.logs]
    return sum(map(int, claims)) if all(claim.isdecimal() and len(claim) < 15 for claim in claims) else None


def teams(judgement: Judgement) -> pd.DataFrame:
    """A row per team, with who counted. `table` is empty for the official teams, and else the id of a club or regional table."""
    entries = judgement.entries
    rows = (
        (
            team.place,
            team.subject,
            team.score,
            team.name,
            "; ".join(
                f"{'—' if each.entry is None else entries[each.entry].station} ({each.category}: {each.brings})"
                for each in team.members
            ),
            table,
        )
        for table, ranked in (
            ("", judgement.standings.teams),
            *((rule.id, each) for rule, each in judgement.standings.tables),
        )
        for team in ranked
    )
    return frame(rows, "place team score name members table")


def awards(judgement: Judgement) -> pd.DataFrame:
    """A row per title, medal, diploma or certificate."""
    rows = (
        (
            each.award.id,
            str(each.award.title),
            each.category,
            each.place,
            "" if each.entry is None else judgement.entries[each.entry].station,
            each.team,
            each.award.medal,
            each.award.clause,
        )
        for each in judgement.prizes
    )
    return frame(rows, "award title category place station team medal clause", "place")


def score_parts(judgement: Judgement, number: int) -> pd.DataFrame:
    """`points` add up to the score; `details` list what was counted."""
    own = judgement.lines.of(number)
    credit = judgement.credit.at(np.arange(own.start, own.stop))
    rows = (
        (term.kind, str(term.label), count, change, term.clause, term.details(number, credit))
        for term, count, _value, change in judgement.tally.parts(number)
    )
    return frame(rows, "kind part count points clause details", "count")
