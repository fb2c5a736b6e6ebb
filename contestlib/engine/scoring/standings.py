"""Places, teams and awards, from the entries' outcomes alone."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from contestlib.engine.entries.entry import Entry
from contestlib.engine.scoring.places import Ladder, Ladders, merit
from contestlib.engine.scoring.tally import Outcome
from contestlib.engine.scoring.teams import Team, rank_teams
from contestlib.regulation import Regulation
from contestlib.regulation.standings import Award
from contestlib.rules.families import TeamRule


class Prize(NamedTuple):
    award: Award
    category: str  # empty for a team, and in a list over several categories
    place: int | None  # None: it is given for taking part
    entry: int | None  # None: it goes to a team
    team: str = ""
    ladder: Ladder | None = None  # the ranking that it was won in


class Standings:
    """In a void event nobody has a place, and only the entrants' certificates are given.

    An entry with no credited QSO counts among the entrants, and gets no place or award itself.
    """

    def __init__(
        self,
        entries: Sequence[Entry],
        regulation: Regulation,
        ladders: Ladders,
        outcomes: Sequence[Outcome],
        void: bool,
    ) -> None:
        self.entries, self.regulation, self.ladders = entries, regulation, ladders
        self.outcomes, self.void = outcomes, void
        # Of the scored entries only.
        self.merits = {
            number: merit(each, regulation)
            for number, each in enumerate(outcomes)
            if each.status.code == "scored"
        }
        # Positions in every ranking; `places` are those of the categories large enough to give them.
        self.orders = {ladder: ladder.order(self.merits) for ladder in ladders.all}
        self.places = {name: self._places(ladder) for name, ladder in ladders.of_category.items()}
        self.teams = rank_teams(regulation.teams, self) if regulation.teams and not void else []

    @cached_property
    def tables(self) -> list[tuple[TeamRule, list[Team]]]:
        """The further rankings of teams, such as those of clubs and regions."""
        return [(rule, rank_teams(rule, self)) for rule in self.regulation.tables if not self.void]

    def _places(self, ladder: Ladder) -> dict[int, int]:
        order = self.orders[ladder]
        if len(order) < ladder.least or self.void:
            return {}
        return {number: place for number, place in order.items() if self.outcomes[number].confirmed}

    def prizes(self, medals_only: bool = False) -> list[Prize]:
        awards = self.regulation.awards
        if medals_only:
            awards = awards[
                : max((number for number, award in enumerate(awards, 1) if award.medal), default=0)
            ]
        prizes = []
        holders: dict[str, set[int | None]] = defaultdict(set)
        for award in awards:
            barred = set().union(*(holders[name] for name in award.unless)) - {None}
            for prize in self._won(award):
                if prize.entry not in barred:
                    holders[award.id].add(prize.entry)
                    prizes.append(prize)
        return [prize for prize in prizes if prize.award.medal or not medals_only]

    def _won(self, award: Award) -> Iterator[Prize]:
        if award.to == "teams":
            yield from (
                Prize(award, "", team.place, None, team.subject)
                for team in self.teams
                if team.place in award.places
            )
        elif award.to in ("scored", "entrants"):
            for number, entry in enumerate(self.entries):
                status = self.outcomes[number].status.code
                admitted = status == "scored" or (award.to == "entrants" and status != "disqualified")
                within = not award.categories or not set(award.categories).isdisjoint(entry.categories)
                if (
                    admitted
                    and within
                    and self.outcomes[number].confirmed
                    and (award.when is None or award.when.holds_for(entry))
                ):
                    yield Prize(award, next(iter(entry.categories), ""), None, number)
        else:
            for ladder in self.ladders.of_award[award.id]:
                for number, place in self._places(ladder).items():
                    if is_given(award, place, len(self.orders[ladder])):
                        yield Prize(award, ladder.category, place, number, ladder=ladder)


def is_given(award: Award, place: int, scored: int) -> bool:
    """Whether an award goes to a place in a ranking of so many scored entries."""
    if scored < award.min_entries:
        return place in award.places_if_fewer
    return award.to == "placed" or place in award.places
