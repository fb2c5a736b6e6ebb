"""A subject's best scores in each group, each call once; the highest sum wins."""

from collections.abc import Mapping
from typing import Annotated, Literal

from contestlib.core.i18n import Message, _
from contestlib.core.sections import Count, Section, listed, sentence
from contestlib.rules.entry import Entry
from contestlib.rules.families import Member, Qso, Rankings, TeamRule, Worked
from contestlib.rules.sections.conditions import FederalDistrict
from contestlib.rules.sections.keys import CategoryPattern, named_by


class TeamGroup(Section):
    categories: Annotated[tuple[CategoryPattern, ...], Message("Categories")]
    best: Annotated[Count, Message("Best scores")]


class BestScores(TeamRule):
    kind: Annotated[Literal["best_scores"], Message("by the sum of best scores")]
    groups: Annotated[tuple[TeamGroup, ...], Message("A group of categories")]
    federal_districts: Annotated[tuple[FederalDistrict, ...], Message("Federal districts")] = ()

    # R3AA has 2 points and R3AB, of the same subject, 1.
    worked = Worked(
        'groups = [{ categories = ["ALL"], best = 2 }]', [Qso("R3AB", 5), Qso("R9CC", 10)], score=2 + 1
    )

    def team_of(self, entry: Entry) -> str:
        return (
            super().team_of(entry)
            if not self.federal_districts or entry.federal_district in self.federal_districts
            else ""
        )

    def members(self, scores: Mapping[int, int], rankings: Rankings) -> list[Member]:
        members, calls = [], set()
        best_first = sorted(scores, key=lambda number: (-scores[number], number))
        for group in self.groups:
            room = group.best
            for number in best_first:
                entry = rankings.entries[number]
                category = next(iter(named_by(group.categories, entry.categories)), None)
                if room and category and entry.station not in calls:
                    members.append(Member(number, category, scores[number]))
                    calls.add(entry.station)
                    room -= 1
        return members

    def describe(self) -> str:
        groups = (f"{group.best} × {listed(group.categories)}" for group in self.groups)
        return sentence(self.title, _("A team's score is the sum of its best scores"), *groups)
