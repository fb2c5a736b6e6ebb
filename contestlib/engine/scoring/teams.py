"""The teams' standings."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

from contestlib.engine.scoring.places import rank
from contestlib.geography.countries import country_name
from contestlib.geography.subjects import SUBJECTS
from contestlib.rules.families import Member, TeamRule

if TYPE_CHECKING:
    from contestlib.engine.scoring.standings import Standings


class Team(NamedTuple):
    subject: str  # or whatever else the rule makes teams of
    place: int
    score: int  # the sum of what the members bring
    members: list[Member]
    of: str  # the attribute that `subject` is

    @property
    def name(self) -> str:
        """In the current language."""
        return SUBJECTS[self.subject].name if self.of == "subject" else country_name(self.subject)


def scores_by_team(rule: TeamRule, standings: Standings) -> dict[str, dict[int, int]]:
    """Each team's scored entries that have a credited QSO, with their scores."""
    teams: dict[str, dict[int, int]] = defaultdict(dict)
    for number, merit in standings.merits.items():
        if standings.outcomes[number].confirmed and (team := rule.team_of(standings.entries[number])):
            teams[team][number] = merit.score
    return teams


def rank_teams(rule: TeamRule, standings: Standings) -> list[Team]:
    members = {
        name: rule.members(scores, standings)
        for name, scores in sorted(scores_by_team(rule, standings).items())
    }
    sums = {name: sum(member.brings for member in own) for name, own in members.items() if own}
    places = rank({name: -total if rule.by_places else total for name, total in sums.items()})
    return [Team(name, place, sums[name], members[name], rule.of) for name, place in places.items()]
