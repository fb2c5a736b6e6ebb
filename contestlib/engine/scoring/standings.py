"""Places, teams and awards, from the entries' outcomes alone."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from contestlib.engine.entries.categories import fits
from contestlib.engine.entries.entry import Entry
from contestlib.engine.scoring.places import Ladder, Ladders, merit
from contestlib.engine.scoring.tally import Outcome
from contestlib.engine.scoring.teams import Team, by_best_scores, by_sum_of_places
from contestlib.regulation import Regulation
from contestlib.regulation.standings import Award, BestScores


class Prize(NamedTuple):
    award: Award
    category: str
    place: int | None
    entry: int | None
    team: str = ""
    ladder: Ladder | None = None


class Standings:
    """In a void event nobody has a place, and only the entrants' certificates are given."""

    def __init__(
        self,
        entries: Sequence[Entry],
        regulation: Regulation,
        ladders: Ladders,
        outcomes: Sequence[Outcome],
        void: bool,
    ) -> None:
        self.entries, self.regulation, self.ladders, self.outcomes, self.void = (
            entries,
            regulation,
            ladders,
            outcomes,
            void,
        )
        self.merits = {
            number: merit(each, regulation)
            for number, each in enumerate(outcomes)
            if each.status.code == "scored"
        }
        self.orders = {ladder: ladder.order(self.merits) for ladder in ladders.all}
        self.places = {name: self._places(ladder) for name, ladder in ladders.of_category.items()}
        self.teams = self._teams()

    def _places(self, ladder: Ladder) -> dict[int, int]:
        order = self.orders[ladder]
        return order if len(order) >= ladder.least and not self.void else {}

    def _teams(self) -> list[Team]:
        rule = self.regulation.teams
        if rule is None or self.void:
            return []
        if isinstance(rule, BestScores):
            return by_best_scores(
                rule, {number: each[0] for number, each in self.merits.items()}, self.entries
            )
        orders = {name: self.orders[ladder] for name, ladder in self.ladders.of_category.items()}
        return by_sum_of_places(rule, orders, self.ladders, self.entries)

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
                if admitted and within and (award.when is None or fits(entry, award.when)):
                    yield Prize(award, next(iter(entry.categories), ""), None, number)
        else:
            for ladder in self.ladders.of_award[award.id]:
                places = self._places(ladder)
                enough = len(places) >= award.min_entries
                for number, place in places.items():
                    if (enough and award.to == "placed") or place in (
                        award.places if enough else award.places_if_fewer
                    ):
                        yield Prize(award, ladder.category, place, number, ladder=ladder)
