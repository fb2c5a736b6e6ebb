"""The tables of results: the standings, the teams, the awards and the parts of a score.

Each table is a record that holds what one row is about, a list that describes its columns, and a function that puts
the records in order. To add a column, add one description to the end of its list.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from contestlib.core.i18n import Message
from contestlib.engine.judging import Judgement
from contestlib.engine.scoring.standings import Prize, Team, ranks_fulfilled
from contestlib.engine.scoring.tally import Outcome
from contestlib.rules.entry import Entry
from contestlib.rules.records.sheet import Term
from contestlib.tables.frames import NUMBER, OPTIONAL_NUMBER, TEXT, YES_OR_NO, TableColumn, table_of

_THOUSANDS_SEPARATOR = re.compile(r"[\s,.](?=\d{3})")
_MOST_DIGITS = 14  # a longer claimed score is no score, and might not fit its column


class _Result(NamedTuple):
    """An entry in one category."""

    category: str
    out_of_competition: bool
    place: int | None
    entry: Entry
    outcome: Outcome
    sums: Counter[str]  # of the parts of its score, by their kind
    rank_fulfilled: str


class _TeamResult(NamedTuple):
    table: str
    team: Team
    members: str


class _Award(NamedTuple):
    prize: Prize
    station: str


class ScorePart(NamedTuple):
    term: Term
    counted: int | None
    change: int
    details: str


# A column takes two lines: its name, type, label and value, and then its meaning.
# fmt: off
_RESULTS: Sequence[TableColumn[_Result]] = (
    TableColumn("category", TEXT, Message("Category"), lambda row: row.category,
        "The category's id. It is empty for an entry that stands in none"),
    TableColumn("place", OPTIONAL_NUMBER, Message("Place"), lambda row: row.place,
        "Absent in a category too small for places, and for an entry that is not scored or has no credited QSO"),
    TableColumn("station", TEXT, Message("Call"), lambda row: row.entry.station,
        "The entry's call"),
    TableColumn("status", TEXT, Message("Status"), lambda row: row.outcome.status.code,
        "`scored`, `check`, `removed` or `disqualified`"),
    TableColumn("claimed_qsos", NUMBER, Message("Claimed"), lambda row: row.outcome.claimed,
        "All its QSO lines, except those that the entrant withdrew"),
    TableColumn("confirmed_qsos", NUMBER, Message("Credited"), lambda row: row.outcome.confirmed,
        "The lines that are credited"),
    TableColumn("score", NUMBER, Message("Score"), lambda row: row.outcome.score,
        "The score after checking"),
    TableColumn("entry", TEXT, Message("Call"), lambda row: row.entry.name,
        "The entry's name, as in `qsos`"),
    TableColumn("subject", TEXT, Message("Federal subject"), lambda row: row.entry.subject,
        "The code of its federal subject"),
    TableColumn("claimed_score", OPTIONAL_NUMBER, Message("Claimed score"), lambda row: _claimed_score(row.entry),
        "The score that the log's header states"),
    TableColumn("points", NUMBER, Message("Points"), lambda row: row.sums["points"],
        "The points for QSOs"),
    TableColumn("bonus", NUMBER, Message("Bonus"), lambda row: row.sums["bonus"],
        "The sum of the bonuses"),
    TableColumn("multiplier", OPTIONAL_NUMBER, Message("Multiplier"), lambda row: row.sums.get("multiplier"),
        "The sum of the multipliers. It is absent where the regulation has none"),
    TableColumn("penalty", NUMBER, Message("Penalty"), lambda row: row.sums["penalty"],
        "The sum of the penalties"),
    TableColumn("rank_fulfilled", TEXT, Message("Rank fulfilled"), lambda row: row.rank_fulfilled,
        "The sport rank that it earns by the judge's norms"),
    TableColumn("reason", TEXT, Message("Reason"), lambda row: str(row.outcome.status.reason),
        "Why it is not scored"),
    TableColumn("clause", TEXT, Message("Clause"), lambda row: row.outcome.status.clause,
        "The clause under which it is not scored"),
    TableColumn("out_of_competition", YES_OR_NO, Message("Out of competition"), lambda row: row.out_of_competition,
        "Whether the category is outside the official standings"),
)
_TEAMS: Sequence[TableColumn[_TeamResult]] = (
    TableColumn("place", NUMBER, Message("Place"), lambda row: row.team.place,
        "The team's place in its table"),
    TableColumn("team", TEXT, Message("Team"), lambda row: row.team.subject,
        "The code of a federal subject, or a club or a region"),
    TableColumn("score", NUMBER, Message("Score"), lambda row: row.team.score,
        "The sum of the members' scores, or of their places"),
    TableColumn("name", TEXT, Message("Team"), lambda row: row.team.name,
        "The team's name"),
    TableColumn("members", TEXT, Message("Who counted"), lambda row: row.members,
        "The entries that counted, each with its category and what it brings"),
    TableColumn("table", TEXT, Message("Table of teams"), lambda row: row.table,
        "Empty for the official teams, and otherwise the id of a table of clubs or regions"),
)
_AWARDS: Sequence[TableColumn[_Award]] = (
    TableColumn("award", TEXT, Message("Award"), lambda row: row.prize.award.id,
        "The award's id in the regulation"),
    TableColumn("title", TEXT, Message("Award"), lambda row: str(row.prize.award.title),
        "The award's name"),
    TableColumn("category", TEXT, Message("Category"), lambda row: row.prize.category,
        "The category in which it was won"),
    TableColumn("place", OPTIONAL_NUMBER, Message("Place"), lambda row: row.prize.place,
        "The place that won it. It is absent for an award that is given for taking part"),
    TableColumn("station", TEXT, Message("Call"), lambda row: row.station,
        "The holder's call. It is empty for a team's award"),
    TableColumn("team", TEXT, Message("Team"), lambda row: row.prize.team,
        "The team that holds it. It is empty for an entrant's award"),
    TableColumn("medal", YES_OR_NO, Message("Medal"), lambda row: row.prize.award.medal,
        "Whether it is a medal"),
    TableColumn("clause", TEXT, Message("Clause"), lambda row: row.prize.award.clause,
        "The clause that gives it"),
)
_SCORE_PARTS: Sequence[TableColumn[ScorePart]] = (
    TableColumn("kind", TEXT, Message("Kind"), lambda row: row.term.kind,
        "`points`, `bonus`, `multiplier` or `penalty`"),
    TableColumn("part", TEXT, Message("Part of the score"), lambda row: str(row.term.label),
        "The part's name"),
    TableColumn("count", OPTIONAL_NUMBER, Message("Number"), lambda row: row.counted,
        "How many QSOs, districts or the like it counted"),
    TableColumn("points", NUMBER, Message("Points"), lambda row: row.change,
        "What it changes in the score. This column adds up to the score"),
    TableColumn("clause", TEXT, Message("Clause"), lambda row: row.term.clause,
        "The clause that gives it"),
    TableColumn("details", TEXT, Message("Details"), lambda row: row.details,
        "A list of what it counted"),
)
# fmt: on

# By the name that each table has in `Contest`.
DESCRIBED: dict[str, Sequence[TableColumn[Any]]] = {
    "results": _RESULTS,
    "teams": _TEAMS,
    "awards": _AWARDS,
    "score_parts": _SCORE_PARTS,
}
HEADINGS = {column.name: column.label for columns in DESCRIBED.values() for column in columns}


def results(judgement: Judgement) -> pd.DataFrame:
    """A row per entry and category that it stands in, in the order of the protocol."""
    standings, tally, entries = judgement.standings, judgement.tally, judgement.entries
    ranks = ranks_fulfilled(standings, judgement.norms)
    unofficial = {category.id for category in judgement.regulation.categories if category.out_of_competition}

    def result(category: str, number: int) -> _Result:
        sums: Counter[str] = Counter()
        for part in tally.parts(number, category):
            sums[part.term.kind] += part.value
        return _Result(
            category=category,
            out_of_competition=category in unofficial,
            place=standings.places.get(category, {}).get(number),
            entry=entries[number],
            outcome=tally.outcomes[number].of(category),
            sums=sums,
            rank_fulfilled=ranks.get((category, number), ""),
        )

    def by_score(category: str, numbers: Iterable[int]) -> list[int]:
        return sorted(numbers, key=lambda number: -tally.outcomes[number].of(category).score)

    rows = []
    for category, ladder in standings.ladders.of_category.items():
        scored = standings.orders[ladder]
        unscored = by_score(category, (number for number in ladder.members if number not in scored))
        rows += [result(category, number) for number in (*scored, *unscored)]
    in_no_category = by_score("", (number for number, entry in enumerate(entries) if not entry.categories))
    rows += [result("", number) for number in in_no_category]
    return table_of(rows, _RESULTS)


def _claimed_score(entry: Entry) -> int | None:
    """The sum over its files, or None unless every one of them states a number."""
    claims = [_THOUSANDS_SEPARATOR.sub("", log.tag("CLAIMED-SCORE")) for log in entry.logs]
    readable = all(claim.isdecimal() and len(claim) <= _MOST_DIGITS for claim in claims)
    return sum(map(int, claims)) if readable else None


def teams(judgement: Judgement) -> pd.DataFrame:
    """A row per team, with who counted. `table` is empty for the official teams, and else the id of a club or regional table."""
    standings = judgement.standings

    def members(team: Team) -> str:
        calls = (
            "—" if member.entry is None else judgement.entries[member.entry].station
            for member in team.members
        )
        return "; ".join(
            f"{call} ({member.category}: {member.brings})"
            for call, member in zip(calls, team.members, strict=True)
        )

    rankings = [("", standings.teams), *((rule.id, ranked) for rule, ranked in standings.tables)]
    return table_of(
        (_TeamResult(table, team, members(team)) for table, ranked in rankings for team in ranked), _TEAMS
    )


def awards(judgement: Judgement) -> pd.DataFrame:
    """A row per title, medal, diploma or certificate."""
    rows = (
        _Award(prize, "" if prize.entry is None else judgement.entries[prize.entry].station)
        for prize in judgement.prizes
    )
    return table_of(rows, _AWARDS)


def score_parts(judgement: Judgement, number: int) -> pd.DataFrame:
    """A row per part of the score of the entry with this number. The column `points` adds up to the score."""
    return table_of(parts_of_score(judgement, number), _SCORE_PARTS)


def parts_of_score(judgement: Judgement, number: int) -> list[ScorePart]:
    return [
        ScorePart(term, count, change, judgement.tally.details(term, number))
        for term, count, _value, change in judgement.tally.parts(number)
    ]
