"""Places in each category and each special list."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from contestlib.engine.entries.entry import Entry
from contestlib.engine.scoring.tally import Outcome
from contestlib.regulation import Regulation
from contestlib.regulation.standings import Award

Who = TypeVar("Who")


class Merit(NamedTuple):
    """The higher, the better."""

    score: int
    ratio: float  # of credited to claimed QSOs, where that breaks a tie


def merit(outcome: Outcome, regulation: Regulation) -> Merit:
    by_ratio = regulation.standings.tie_break == "ratio" and outcome.claimed
    return Merit(outcome.score, outcome.confirmed / outcome.claimed if by_ratio else 0.0)


def rank(merits: Mapping[Who, Any], first: int = 1, skip: bool = True) -> dict[Who, int]:
    """Best first; equals share a place: 1, 1, 3, or without `skip` 1, 1, 2."""
    places: dict[Who, int] = {}
    place, last = first - 1, None
    for position, who in enumerate(sorted(merits, key=merits.__getitem__, reverse=True), first):
        if merits[who] != last:
            place, last = position if skip else place + 1, merits[who]
        places[who] = place
    return places


@dataclass(frozen=True, eq=False)
class Ladder:
    """Entries that are ranked against each other."""

    category: str  # empty in a list over several
    members: tuple[int, ...]  # entries, scored or not
    least: int  # scored entries needed for places
    skip: bool  # places after a shared one
    demoted: frozenset[int] = frozenset()  # gave no recording
    below: int = 0  # the place that they drop below

    def order(self, merits: Mapping[int, Merit]) -> dict[int, int]:
        """The scored members' positions, whether or not there are enough of them for places."""
        own = {member: merits[member] for member in self.members if member in merits}
        if not self.demoted:
            return rank(own, skip=self.skip)
        recorded = rank(
            {member: each for member, each in own.items() if member not in self.demoted}, skip=self.skip
        )
        top = {member: place for member, place in recorded.items() if place <= self.below}
        rest = {member: each for member, each in own.items() if member not in top}
        return top | rank(rest, max(len(top), self.below) + 1, self.skip)


class Ladders:
    def __init__(
        self, entries: Sequence[Entry], regulation: Regulation, no_recording: Collection[int]
    ) -> None:
        self._entries, self._regulation, self._no_recording = entries, regulation, no_recording
        self.of_category = {
            category.id: self._ladder(
                [category.id],
                (category.min_entries or regulation.standings.min_entries)
                if category.places
                else len(entries) + 1,
            )
            for category in regulation.categories
        }
        self.of_award = {
            award.id: self._of_award(award) for award in regulation.awards if award.to in ("places", "placed")
        }

    def _of_award(self, award: Award) -> list[Ladder]:
        open_to = (
            each.id for each in self._regulation.categories if not (award.medal and each.out_of_competition)
        )
        categories = list(award.categories or open_to)
        if award.together:
            return [self._ladder(categories, 1, award)]
        return [
            self._ladder([name], 1, award) if award.when else self.of_category[name] for name in categories
        ]

    def _ladder(self, categories: list[str], least: int, award: Award | None = None) -> Ladder:
        members = tuple(
            number
            for number, entry in enumerate(self._entries)
            if not set(categories).isdisjoint(entry.categories)
            and not (award and award.when and not award.when.holds_for(entry))
        )
        name, rule = categories[0] if len(categories) == 1 else "", self._regulation.recording
        if rule is None or not rule.covers(categories):
            return Ladder(name, members, least, self._regulation.standings.skip_places)
        return Ladder(
            name,
            members,
            least,
            self._regulation.standings.skip_places,
            frozenset(self._no_recording).intersection(members),
            rule.below_place,
        )

    @property
    def all(self) -> list[Ladder]:
        lists = (ladder for ladders in self.of_award.values() for ladder in ladders)
        return list(dict.fromkeys([*self.of_category.values(), *lists]))
