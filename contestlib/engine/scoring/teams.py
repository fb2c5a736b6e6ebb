"""Teams of the subjects."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from contestlib.engine.entries.entry import Entry
from contestlib.engine.scoring.places import Ladders, rank
from contestlib.regulation.standings import BestScores, SumOfPlaces


class Member(NamedTuple):
    entry: int | None  # None: the team has nobody in the category
    category: str
    brings: int


class Team(NamedTuple):
    subject: str
    place: int
    score: int
    members: list[Member]


def best_of(rule: BestScores, scores: Mapping[int, int], entries: Sequence[Entry]) -> list[Member]:
    """Who counts for one subject, given the scores of its scored entries."""
    members, calls = [], set()
    best_first = sorted(scores, key=lambda number: (-scores[number], number))
    for group in rule.groups:
        room = group.best
        for number in best_first:
            entry = entries[number]
            category = next((name for name in entry.categories if name in group.categories), None)
            if room and category and entry.station not in calls:
                members.append(Member(number, category, scores[number]))
                calls.add(entry.station)
                room -= 1
    return members


def by_subject(
    rule: BestScores, scores: Mapping[int, int], entries: Sequence[Entry]
) -> dict[str, dict[int, int]]:
    subjects: dict[str, dict[int, int]] = defaultdict(dict)
    for number, score in scores.items():
        entry = entries[number]
        if entry.subject and (not rule.federal_districts or entry.federal_district in rule.federal_districts):
            subjects[entry.subject][number] = score
    return subjects


def by_best_scores(rule: BestScores, scores: Mapping[int, int], entries: Sequence[Entry]) -> list[Team]:
    teams = {
        subject: best_of(rule, own, entries) for subject, own in by_subject(rule, scores, entries).items()
    }
    return _ranked({subject: members for subject, members in teams.items() if members}, 1)


def by_sum_of_places(
    rule: SumOfPlaces, orders: Mapping[str, Mapping[int, int]], ladders: Ladders, entries: Sequence[Entry]
) -> list[Team]:
    counted = [
        name
        for name in rule.categories
        if rule.small_categories or len(orders[name]) >= ladders.of_category[name].least
    ]
    best = {
        (entries[number].subject, name): Member(number, name, place)
        for name in counted
        for number, place in reversed(list(orders[name].items()))
    }
    teams = {
        subject: [best.get((subject, name), Member(None, name, len(orders[name]) + 1)) for name in counted]
        for subject in {subject for subject, _name in best} - {""}
    }
    return _ranked(teams, -1)


def _ranked(teams: dict[str, list[Member]], sign: int) -> list[Team]:
    sums = {subject: sum(member.brings for member in teams[subject]) for subject in sorted(teams)}
    places = rank({subject: sign * total for subject, total in sums.items()})
    return [Team(subject, place, sums[subject], teams[subject]) for subject, place in places.items()]
