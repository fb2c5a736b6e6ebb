"""Tables of results."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from contestlib.core.i18n import _
from contestlib.engine.crosscheck.lines import BAND_NAMES, MODE_NAMES
from contestlib.engine.entries.entry import Entry
from contestlib.engine.judging import Judgement
from contestlib.engine.scoring.counters import Counter
from contestlib.engine.scoring.norms import ranks_fulfilled
from contestlib.geography.countries import country_name
from contestlib.geography.subjects import SUBJECTS
from contestlib.tables.frames import frame


def results(judgement: Judgement) -> pd.DataFrame:
    """A row per entry and category that it stands in, in the order of the protocol."""
    standings, tally, entries = judgement.standings, judgement.tally, judgement.entries
    ranks = ranks_fulfilled(standings, judgement.norms)
    before = tally.before_penalties(np.arange(len(entries)), tally.totals).tolist()
    counters = tally.worth.counters
    bonus = (tally.totals.counts @ np.array([each.each or 0 for each in counters], int)).tolist()
    multiplies = np.array([each.each is None for each in counters], bool)
    multiplier = tally.totals.counts[:, multiplies].sum(axis=1).tolist()

    def row(category: str, number: int) -> tuple[Any, ...]:
        entry, outcome = entries[number], tally.outcomes[number]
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
            tally.totals.points[number],
            bonus[number],
            multiplier[number] if multiplies.any() and not entry.listener else None,
            before[number] - outcome.score,
            ranks.get((category, number), ""),
            str(outcome.status.reason),
            outcome.status.clause,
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
        "points bonus multiplier penalty rank_fulfilled reason clause",
        "place claimed_score multiplier",
    )


def _claimed_score(entry: Entry) -> int | None:
    claims = [re.sub(r"[\s,.](?=\d{3})", "", log.tag("CLAIMED-SCORE")) for log in entry.logs]
    return sum(map(int, claims)) if all(claim.isdecimal() and len(claim) < 15 for claim in claims) else None


def teams(judgement: Judgement) -> pd.DataFrame:
    """A row per team, with who counted."""
    entries = judgement.entries
    rows = (
        (
            team.place,
            team.subject,
            team.score,
            SUBJECTS[team.subject].name,
            "; ".join(
                f"{'—' if each.entry is None else entries[each.entry].station} ({each.category}: {each.brings})"
                for each in team.members
            ),
        )
        for team in judgement.standings.teams
    )
    return frame(rows, "place team score name members")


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
    return frame(_parts(judgement, number), "kind part count points clause details", "count")


def _parts(judgement: Judgement, number: int) -> Iterator[tuple[Any, ...]]:
    tally, regulation = judgement.tally, judgement.regulation
    listeners = regulation.listeners if judgement.entries[number].listener else None
    score = int(tally.totals.points[number])
    clause = listeners.clause if listeners else judgement.checked.clause_of("OK")
    yield "points", _("QSO points"), tally.totals.confirmed[number], score, clause, ""
    base = None  # what the multipliers multiply
    for counter, count in zip(
        () if listeners else tally.worth.counters, tally.totals.counts[number].tolist(), strict=False
    ):
        if counter.each is not None:
            kind, points = "bonus", count * counter.each
        elif base is None:
            kind, points, base = "multiplier", score * (count - 1), score
        else:
            kind, points = "multiplier", base * count
        score += points
        yield (
            kind,
            str(counter.rule.title),
            count,
            points,
            counter.rule.clause,
            _counted(judgement, number, counter),
        )
    for fine in tally.sanctions.fines.get(number, ()):
        title = _("Penalty of {percent:g}%", percent=fine.percent) if fine.percent else _("Penalty")
        yield "penalty", title, None, -fine.of(score), fine.clause, str(fine.reason)
        score -= fine.of(score)


def _counted(judgement: Judgement, number: int, counter: Counter) -> str:
    credit, own, qsos = judgement.tally.credit, judgement.lines.of(number), judgement.qsos
    lines = np.flatnonzero(credit.credited[own]) + own.start
    lines = lines[counter.brought(lines, credit.by_judge[lines])]
    groups: dict[tuple[int, ...], list[str]] = {}
    for line in lines[np.unique(counter.thing[lines], return_index=True)[1]]:
        scope = tuple(int(column[line]) for column in qsos.scope(counter.per))
        groups.setdefault(scope, []).append(country_name(counter.words[counter.value[line]]))
    names: dict[str, Callable[[int], str]] = {
        "band": BAND_NAMES.__getitem__,
        "mode": MODE_NAMES.__getitem__,
        "tour": str,
    }
    return "; ".join(
        "".join(f"{names[per](value)}: " for per, value in zip(counter.per, scope, strict=True))
        + ", ".join(sorted(values))
        for scope, values in sorted(groups.items())
    )
