"""Which medals, of entrants and of teams, any set of rulings could take, change or bring into being."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations, permutations

from contestlib.engine.scoring.standings import Ladder, Merit, Standings, is_given
from contestlib.engine.stakes.reach import Span
from contestlib.rules.sections.categories import Award


@dataclass
class Doubt:
    """What may become of one entry in one award's ranking, and on whom that depends."""

    award: Award
    ladder: Ladder
    entry: int
    places: set[int | None]  # that it may get the award for; None: it may get none
    rivals: list[int] = field(default_factory=list)  # who may change places with it, or draw level
    rising: set[int] = field(default_factory=set)  # entries whose gains bear on it
    falling: set[int] = field(default_factory=set)  # and whose losses do

    @property
    def settled(self) -> bool:
        return self.places == {None} or (len(self.places) == 1 and not self.rivals)


def doubts_of(standings: Standings, spans: list[Span]) -> list[Doubt]:
    """One for each medal that an entry holds or may come to hold."""
    if standings.void:
        return []
    contenders = _Contenders(standings, spans)
    medals = (
        each for each in standings.regulation.awards if each.medal and each.id in standings.ladders.of_award
    )
    return [doubt for award in medals for doubt in contenders.of(award.id) if doubt.places != {None}]


class _Contenders:
    def __init__(self, standings: Standings, spans: list[Span]) -> None:
        self._standings, self._spans = standings, spans
        self._awards = {award.id: award for award in standings.regulation.awards}
        self.of = cache(lambda name: list(self._of(self._awards[name])))

    def _of(self, award: Award) -> Iterator[Doubt]:
        for ladder in self._standings.ladders.of_award[award.id]:
            members = {each: self._spans[each] for each in ladder.members if self._spans[each].may_be_scored}
            depth = (
                len(members)
                if award.to == "placed"
                else max((*award.places, *award.places_if_fewer), default=0)
            )
            floors = sorted(
                (
                    span.worst
                    for each, span in members.items()
                    if not span.may_be_unscored and each not in ladder.demoted
                ),
                reverse=True,
            )
            for entry, span in members.items():
                # With so many surely above it, it is out of reach of the award.
                if span.may_have_a_qso and not (
                    ladder.skip and 0 < depth <= len(floors) and span.best < floors[depth - 1]
                ):
                    yield self._barred(self._doubt(award, ladder, entry, members))

    def _doubt(self, award: Award, ladder: Ladder, entry: int, members: dict[int, Span]) -> Doubt:
        own, merits = members[entry], self._standings.merits
        others = {each: span for each, span in members.items() if each != entry}
        sure = {each: span.worst for each, span in others.items() if not span.may_be_unscored}
        best = ladder.order(sure | {entry: own.best})[entry]
        worst = ladder.order({each: span.best for each, span in others.items()} | {entry: own.worst})[entry]
        # Where no place is skipped, those above move it up by drawing level with each other, and down by parting.
        above = {each: span for each, span in others.items() if span.best >= own.worst}
        tying = (
            set()
            if ladder.skip
            else {one for one, other in permutations(above, 2) if above[one].may_meet(above[other])}
        )
        if tying:
            best, worst = max(1, best - len(tying)), worst + len(tying)
        by_size = [
            {
                place if size >= ladder.least and is_given(award, place, size) else None
                for place in range(best, max(best, worst) + 1)
            }
            for size in range(len(sure) + 1, len(members) + 1)
        ]
        doubt = Doubt(award, ladder, entry, set().union(*by_size))
        unsure = set(others) - set(sure) if any(each != by_size[0] for each in by_size) else set()
        if not own.surely_placed:
            doubt.places.add(None)
            unsure.add(entry)
        now = merits.get(entry, own.worst)
        for rival, span in others.items():
            if span.may_be_unscored and span.best >= own.worst:
                unsure.add(rival)
                doubt.rivals.append(rival)
            elif own.may_meet(span) and (rival in ladder.demoted) <= (entry in ladder.demoted):
                doubt.rivals.append(rival)
            else:
                continue
            theirs: Merit = merits.get(rival, span.worst)
            for lower, higher in [(rival, entry)] * (theirs <= now) + [(entry, rival)] * (now <= theirs):
                doubt.rising.add(lower)
                doubt.falling.add(higher)
        doubt.rising |= unsure | tying
        doubt.falling |= unsure | tying
        return doubt

    def _barred(self, doubt: Doubt) -> Doubt:
        """With the awards whose holders do not get this one taken into account."""
        for name in doubt.award.unless:
            if name not in self._standings.ladders.of_award:
                # It goes to all who are scored, as a medallist is.
                holders = (each.entry for each in self._standings.prizes() if each.award.id == name)
                doubt.places = {None} if doubt.entry in holders else doubt.places
                continue
            for other in (
                each for each in self.of(name) if each.entry == doubt.entry and each.places != {None}
            ):
                if None not in other.places:
                    doubt.places = {None}
                    return doubt
                doubt.places.add(None)
                doubt.rivals = list(dict.fromkeys([*doubt.rivals, *other.rivals]))
                doubt.rising |= other.rising
                doubt.falling |= other.falling
        return doubt


def entries_that_bear(standings: Standings, spans: list[Span]) -> set[int]:
    """Those whose outcomes could move a team's medal; it errs on caution."""
    rule, awards = standings.regulation.teams, standings.regulation.awards
    depth = max(
        (place for award in awards if award.medal and award.to == "teams" for place in award.places),
        default=0,
    )
    if rule is None or standings.void or not depth:
        return set()
    unsure = {number for number, span in enumerate(spans) if span.may_be_scored and not span.fixed}
    if rule.by_places:
        # Any change of order in any category may move a team.
        pairs = (
            pair
            for ladder in standings.ladders.of_category.values()
            for pair in combinations(ladder.members, 2)
        )
        meeting = {each for one, other in pairs if spans[one].may_meet(spans[other]) for each in (one, other)}
        return unsure & (meeting | {each for each in unsure if not spans[each].surely_placed})
    teams: dict[str, list[int]] = defaultdict(list)
    for number, entry in enumerate(standings.entries):
        if spans[number].may_be_scored and spans[number].may_have_a_qso and (name := rule.team_of(entry)):
            teams[name].append(number)

    def team_score(scores: dict[int, int]) -> int:
        """Less than nothing for a team that does not stand."""
        members = rule.members(scores, standings.rankings)
        return sum(member.brings for member in members) if members else -1

    low = {
        name: team_score({each: spans[each].worst.score for each in own if spans[each].surely_placed})
        for name, own in teams.items()
    }
    high = {name: team_score({each: spans[each].best.score for each in own}) for name, own in teams.items()}
    near = [
        name for name in teams if high[name] >= 0 and sum(each > high[name] for each in low.values()) < depth
    ]
    doubtful = {name for name in near if low[name] < 0}
    doubtful |= {
        name
        for pair in combinations(near, 2)
        if max(map(low.__getitem__, pair)) <= min(map(high.__getitem__, pair))
        for name in pair
    }
    return unsure & {each for name in doubtful if low[name] != high[name] for each in teams[name]}
