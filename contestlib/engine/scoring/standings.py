"""Places, teams, awards and sport ranks, from the entries' outcomes alone.

The norms for ranks are the judge's own table. The regulations give no figures, so none are built in.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeVar

from pydantic import model_validator

from contestlib.core.i18n import Message, _
from contestlib.core.records import RANKS, Finding, rank_level
from contestlib.core.sections import Amount, Count, Percent, Rank, Section
from contestlib.engine.scoring.tally import Outcome
from contestlib.geography.countries import country_name
from contestlib.geography.subjects import SUBJECTS
from contestlib.regulation import Regulation
from contestlib.rules.entry import Entry
from contestlib.rules.families import Member, Rankings, TeamRule
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.categories import Award

Who = TypeVar("Who")


class Merit(NamedTuple):
    """The higher, the better."""

    score: int
    ratio: float  # of credited to claimed QSOs, where that breaks a tie


def merit(outcome: Outcome, regulation: BaseRegulation) -> Merit:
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
    twins: Mapping[int, tuple[int, ...]] = field(default_factory=dict)  # by member: its station's other ones

    def order(self, merits: Mapping[int, Merit]) -> dict[int, int]:
        """Return the positions of the members that have a merit, whether or not there are enough for places.

        A station takes one position, with its best entry.
        """
        own = {member: merits[member] for member in self.members if member in merits}
        for member, twins in self.twins.items():
            if member in own and any(twin in own and own[twin] > own[member] for twin in twins):
                del own[member]
            elif member in own:
                own = {other: earned for other, earned in own.items() if other not in twins}
        if not self.demoted:
            return rank(own, skip=self.skip)
        recorded = {member: earned for member, earned in own.items() if member not in self.demoted}
        top = {
            member: place for member, place in rank(recorded, skip=self.skip).items() if place <= self.below
        }
        rest = {member: earned for member, earned in own.items() if member not in top}
        return top | rank(rest, max(len(top), self.below) + 1, self.skip)


class Ladders:
    """The ranking of each category, and those in which each award is given."""

    def __init__(
        self, entries: Sequence[Entry], regulation: Regulation, no_recording: Collection[int]
    ) -> None:
        self._entries, self._regulation, self._no_recording = entries, regulation, no_recording
        self._members: dict[str, list[int]] = defaultdict(list)  # by category
        for number, entry in enumerate(entries):
            for name in entry.categories:
                self._members[name].append(number)
        usual, never = regulation.standings.min_entries, len(entries) + 1
        self.of_category = {
            category.id: self._ladder(
                [category.id], (category.min_entries or usual) if category.places else never
            )
            for category in regulation.categories
        }
        self.of_award = {
            award.id: self._of_award(award) for award in regulation.awards if award.to in ("places", "placed")
        }

    def _of_award(self, award: Award) -> list[Ladder]:
        known = self._regulation.categories
        open_to = (category.id for category in known if not (award.medal and category.out_of_competition))
        categories = list(award.categories or open_to)
        if award.together:
            return [self._ladder(categories, 1, award)]
        if award.one_each:
            # Whoever wins in a main category and in an added one keeps the main category's.
            added = {category.id for category in known if category.added_to}
            categories.sort(key=added.__contains__)
        return [
            self._ladder([name], 1, award) if award.when else self.of_category[name] for name in categories
        ]

    def _ladder(self, categories: list[str], least: int, award: Award | None = None) -> Ladder:
        """Return one ranking over these categories' members, or over those of them whom the `award` is for."""
        members = sorted({number for name in categories for number in self._members[name]})
        if award and award.when:
            members = [number for number in members if award.when.holds_for(self._entries[number])]
        by_station = defaultdict(list)
        for number in members:
            by_station[self._entries[number].station].append(number)
        twins = {
            number: tuple(twin for twin in own if twin != number)
            for own in by_station.values()
            if len(own) > 1
            for number in own
        }
        name, recording = categories[0] if len(categories) == 1 else "", self._regulation.recording
        ladder = Ladder(name, tuple(members), least, self._regulation.standings.skip_places, twins=twins)
        if recording is None or not recording.covers(categories):
            return ladder
        demoted = frozenset(self._no_recording).intersection(members)
        return replace(ladder, demoted=demoted, below=recording.below_place)

    @property
    def all(self) -> list[Ladder]:
        lists = (ladder for ladders in self.of_award.values() for ladder in ladders)
        return list(dict.fromkeys([*self.of_category.values(), *lists]))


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


def scores_by_team(rule: TeamRule, standings: "Standings") -> dict[str, dict[int, int]]:
    """Each team's scored entries that have a credited QSO, with their scores."""
    teams: dict[str, dict[int, int]] = defaultdict(dict)
    for number, earned in standings.merits.items():
        if standings.outcomes[number].confirmed and (team := rule.team_of(standings.entries[number])):
            teams[team][number] = earned.score
    return teams


def rank_teams(rule: TeamRule, standings: "Standings") -> list[Team]:
    members = {
        name: rule.members(scores, standings.rankings)
        for name, scores in sorted(scores_by_team(rule, standings).items())
    }
    sums = {name: sum(member.brings for member in own) for name, own in members.items() if own}
    places = rank({name: -total if rule.by_places else total for name, total in sums.items()})
    return [Team(name, place, sums[name], members[name], rule.of) for name, place in places.items()]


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
            number: merit(outcome, regulation)
            for number, outcome in enumerate(outcomes)
            if outcome.status.code == "scored"
        }
        # Positions in every ranking; `places` are those of the categories large enough to give them.
        self.orders = {ladder: ladder.order(self.merits_in(ladder)) for ladder in ladders.all}
        self.places = {name: self._places(ladder) for name, ladder in ladders.of_category.items()}

    @cached_property
    def teams(self) -> list[Team]:
        rule = self.regulation.teams
        return rank_teams(rule, self) if rule and not self.void else []

    def merits_in(self, ladder: Ladder) -> dict[int, Merit]:
        """Return the merits of a ranking's scored members, by the score that they have in its category."""
        return {
            number: merit(outcome.of(ladder.category), self.regulation)
            if outcome.tables
            else self.merits[number]
            for number in ladder.members
            if number in self.merits
            for outcome in [self.outcomes[number]]
        }

    @cached_property
    def rankings(self) -> Rankings:
        ladders = self.ladders.of_category
        orders = {name: self.orders[ladder] for name, ladder in ladders.items()}
        return Rankings(
            self.entries, orders, {name for name in ladders if len(orders[name]) < ladders[name].least}
        )

    @property
    def municipalities(self) -> list[str]:
        """Those that the scored entries' districts and addresses suggest."""
        return sorted({self.entries[number].municipality for number in self.merits} - {""})

    @cached_property
    def tables(self) -> list[tuple[TeamRule, list[Team]]]:
        """The further rankings of teams, such as those of clubs and regions."""
        return [(rule, rank_teams(rule, self)) for rule in self.regulation.tables if not self.void]

    def _places(self, ladder: Ladder) -> dict[int, int]:
        order = self.orders[ladder]
        if len(order) < ladder.least or self.void:
            return {}
        return {number: place for number, place in order.items() if self._qsos(number, ladder.category)}

    def _qsos(self, entry: int, category: str) -> int:
        return self.outcomes[entry].of(category).confirmed

    def prizes(self, medals_only: bool = False) -> list[Prize]:
        """Return who gets what, award after award as they are written, since one may depend on those above it."""
        awards = self.regulation.awards
        if medals_only:
            last_medal = max((number for number, award in enumerate(awards, 1) if award.medal), default=0)
            awards = awards[:last_medal]
        prizes: list[Prize] = []
        for award in awards:
            barred = (
                {prize.entry for prize in prizes if prize.award.id in award.unless} if award.unless else set()
            )
            if award.to == "teams":
                placed = (team for team in self.teams if team.place in award.places)
                prizes += (Prize(award, "", team.place, None, team.subject) for team in placed)
            elif award.to in ("scored", "entrants"):
                prizes += (prize for prize in self._for_taking_part(award) if prize.entry not in barred)
            else:
                prizes += self._for_places(award, barred)
        return [prize for prize in prizes if prize.award.medal or not medals_only]

    def _for_taking_part(self, award: Award) -> Iterator[Prize]:
        for number, entry in enumerate(self.entries):
            status, qsos = self.outcomes[number].status.code, self.outcomes[number].confirmed
            admitted = status == "scored" or (award.to == "entrants" and status != "disqualified")
            within = not award.categories or not set(award.categories).isdisjoint(entry.categories)
            fits = award.when is None or award.when.holds_for(entry)
            if admitted and within and fits and qsos >= max(award.min_qsos, 1):
                yield Prize(award, next(iter(entry.categories), ""), None, number)

    def _for_places(self, award: Award, barred: Collection[int | None]) -> Iterator[Prize]:
        """A prize that has passed down still names the place that its holder took."""
        holders: set[str] = set()  # the stations that have it already, where each may have only one
        for ladder in self.ladders.of_award[award.id]:
            places = self._places(ladder)
            eligible = {
                number: place
                for number, place in places.items()
                if number not in barred
                and self.entries[number].station not in holders
                and self._qsos(number, ladder.category) >= award.min_qsos
            }
            if award.passes_down and len(eligible) < len(places):
                merits = self.merits_in(ladder)
                eligible = ladder.order({number: merits[number] for number in eligible})
            for number, position in eligible.items():
                if is_given(award, position, len(self.orders[ladder])):
                    holders |= {self.entries[number].station} if award.one_each else set()
                    yield Prize(award, ladder.category, places[number], number, ladder=ladder)


def is_given(award: Award, place: int, scored: int) -> bool:
    """Whether an award goes to a place in a ranking of so many scored entries."""
    if scored < award.min_entries:
        return place in award.places_if_fewer
    return award.to == "placed" or place in award.places


class Norm(Section):
    """Every condition that is given must hold."""

    category: str
    rank: Rank
    places: Count | None = None  # this place or better
    share: Percent | None = None  # of the leader's score
    min_qsos: Amount = 0  # credited
    min_rivals: Amount = 0  # other scored entries of the category, of `rival_rank` or higher
    rival_rank: Rank = "NONE"
    min_age: Amount = 0  # of every operator, reached in the contest's year
    min_entrants: Amount = 0  # scored entries of the category, this one included

    @model_validator(mode="after")
    def _demands_something(self) -> Self:
        if self.places is None and self.share is None and not self.min_qsos:
            raise ValueError(_("expected places, share or min_qsos"))
        return self


def ranks_fulfilled(standings: Standings, norms: Sequence[Norm]) -> dict[tuple[str, int], str]:
    """The highest rank fulfilled, by category and entry."""
    return {
        (norm.category, number): norm.rank
        for norm in sorted(norms, key=lambda norm: rank_level(norm.rank))
        for number in _reached(standings, norm)
        if (_youngest(standings.entries[number], standings.regulation) or 0) >= norm.min_age
    }


def unknown_categories(norms: Sequence[Norm], regulation: Regulation) -> list[Message]:
    known = [category.id for category in regulation.categories]
    return [
        Message(
            "A norm names the category {name}, which the regulation does not have. Expected one of: {choices}",
            name=name,
            choices=", ".join(known),
        )
        for name in dict.fromkeys(norm.category for norm in norms)
        if name not in known
    ]


def norm_findings(standings: Standings, norms: Sequence[Norm]) -> Iterator[Finding]:
    """Norms that cannot apply, and ranks that are withheld only because an age is unknown."""
    for message in unknown_categories(norms, standings.regulation):
        yield Finding("unknown_norm_category", "error", message)
    for norm in norms:
        for number in _reached(standings, norm) if norm.min_age else ():
            entry = standings.entries[number]
            if _youngest(entry, standings.regulation) is None:
                message = Message(
                    "The result meets the norm for {rank} in {category}, but the norm has a least age and a year "
                    "of birth is missing. Set the entry's operators.",
                    rank=RANKS[norm.rank],
                    category=norm.category,
                )
                yield entry.finding("norm_age_unknown", "warning", message)


def _reached(standings: Standings, norm: Norm) -> list[int]:
    """The entries that meet all of a norm, leaving age aside."""
    ladder = standings.ladders.of_category.get(norm.category)
    if ladder is None or standings.void:
        return []
    category = standings.regulation.category(norm.category)
    scored, places = standings.orders[ladder], standings.places[norm.category]
    if category.out_of_competition or (category.places and not places) or len(scored) < norm.min_entrants:
        return []
    outcomes = {number: standings.outcomes[number].of(norm.category) for number in scored}
    leader = max((outcomes[number].score for number in scored), default=0)
    strong = {number for number in scored if _level(standings.entries[number]) >= rank_level(norm.rival_rank)}
    return [
        number
        for number in scored
        if (norm.places is None or places.get(number, norm.places + 1) <= norm.places)
        and (norm.share is None or outcomes[number].score * 100_000 >= leader * round(norm.share * 1000))
        and outcomes[number].confirmed >= max(1, norm.min_qsos)
        and len(strong) - (number in strong) >= norm.min_rivals
    ]


def _youngest(entry: Entry, regulation: Regulation) -> int | None:
    """None where anybody's year of birth is unknown."""
    years = [person.birth_year or 0 for person in entry.operators]
    return regulation.year - max(years) if years and all(years) else None


def _level(entry: Entry) -> int:
    return min((rank_level(person.rank) for person in entry.operators), default=0)
