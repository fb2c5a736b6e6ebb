"""Which medals, of entrants and of teams, any set of rulings could take, change or bring into being.

It works from each entry's span alone, and errs on caution. If A may end with 90 to 100 points, B with 95 to 120 and C
with at most 80, then A and B may each be first or second, and C is surely third.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations, permutations

from contestlib.engine.scoring.standings import Ladder, Merit, Standings, is_given
from contestlib.engine.stakes.reach import Span
from contestlib.rules.families import TeamRule
from contestlib.rules.sections.categories import Award

_NO_TEAM = -1  # the score of a team that does not stand: less than nothing


@dataclass
class Doubt:
    """What may become of one entry in one award's ranking, and on whom that depends."""

    award: Award
    ladder: Ladder
    entry: int
    span: Span  # the entry's, in this ranking
    places: set[int | None]  # that it may get the award for; None: it may get none
    rivals: list[int] = field(default_factory=list)  # who may change places with it, or draw level
    rising: set[int] = field(default_factory=set)  # entries whose gains bear on it
    falling: set[int] = field(default_factory=set)  # and whose losses do

    @property
    def may_win(self) -> bool:
        return self.places != {None}

    @property
    def settled(self) -> bool:
        return not self.may_win or (len(self.places) == 1 and not self.rivals)


@dataclass
class _Bar:
    """What may deny an entry an award that its place would bring: another award, or too few QSOs."""

    certain: bool = False
    rivals: list[int] = field(default_factory=list)  # those whom it depends on, as in `Doubt`
    rising: set[int] = field(default_factory=set)
    falling: set[int] = field(default_factory=set)


def _add_causes(to: Doubt | _Bar, other: Doubt | _Bar) -> None:
    to.rivals = list(dict.fromkeys([*to.rivals, *other.rivals]))
    to.rising |= other.rising
    to.falling |= other.falling


def doubts_of(standings: Standings, spans: list[Span]) -> list[Doubt]:
    """Return a doubt for each medal that an entry holds or may come to hold, given the spans by entry."""
    if standings.void:
        return []
    contenders = _Contenders(standings, spans)
    ranked = standings.ladders.of_award
    medals = (award for award in standings.regulation.awards if award.medal and award.id in ranked)
    return [doubt for award in medals for doubt in contenders.of(award)]


class _Contenders:
    """Finds who may win each award. One award may depend on those above it, so each is worked out once."""

    def __init__(self, standings: Standings, spans: list[Span]) -> None:
        self._standings, self._spans = standings, spans
        self._known: dict[str, list[Doubt]] = {}

    def of(self, award: Award) -> list[Doubt]:
        if award.id not in self._known:
            doubts: list[Doubt] = []
            for ladder in self._standings.ladders.of_award[award.id]:
                doubts += [doubt for doubt in self._in_ladder(award, ladder, doubts) if doubt.may_win]
            self._known[award.id] = doubts
        return self._known[award.id]

    def _in_ladder(self, award: Award, ladder: Ladder, earlier: list[Doubt]) -> Iterator[Doubt]:
        """`earlier` are the doubts about the same award in the rankings before this one."""
        spans = self._spans
        members = {
            entry: spans[entry].of(ladder.category) for entry in ladder.members if spans[entry].may_be_scored
        }
        if not members:
            return
        bars = self._bars(award, members, earlier)
        # Where the award passes down, whoever is barred from it stands in nobody's way.
        stepping_aside = bars if award.passes_down else {}
        running = {
            entry: span for entry, span in members.items() if not _is_certain(stepping_aside.get(entry))
        }
        present = {
            entry for entry, span in running.items() if not (span.may_be_unscored or entry in stepping_aside)
        }
        floors = sorted(
            (
                members[entry].worst
                for entry in present
                if entry not in ladder.demoted and entry not in ladder.twins
            ),
            reverse=True,
        )
        depth = (
            len(members) if award.to == "placed" else max((*award.places, *award.places_if_fewer), default=0)
        )
        for entry, span in running.items():
            out_of_reach = ladder.skip and 0 < depth <= len(floors) and span.best < floors[depth - 1]
            if out_of_reach or not span.most_qsos or _is_certain(bars.get(entry)):
                continue
            doubt = Doubt(award, ladder, entry, span, set())
            self._find_places(doubt, members, running, present)
            self._find_rivals(doubt, running, stepping_aside)
            if entry in bars:
                doubt.places.add(None)
                _add_causes(doubt, bars[entry])
            yield doubt

    def _bars(self, award: Award, members: Mapping[int, Span], earlier: list[Doubt]) -> dict[int, _Bar]:
        """Return a bar for each member that is, or may be, denied the award."""
        standings = self._standings
        bars: dict[int, _Bar] = defaultdict(_Bar)
        won: list[tuple[int, Doubt]] = []  # each member with an award that would bar it
        for above in (other for other in standings.regulation.awards if other.id in award.unless):
            if above.id in standings.ladders.of_award:
                won += [(doubt.entry, doubt) for doubt in self.of(above) if doubt.entry in members]
                continue
            # It is given for taking part, which a medallist does, so only a least number of QSOs leaves a doubt.
            holders = {prize.entry for prize in standings.prizes() if prize.award.id == above.id}
            for entry in members:
                whole = self._spans[entry]
                if whole.fewest_qsos < above.min_qsos <= whole.most_qsos:
                    _add_causes(bars[entry], _Bar(rising={entry}, falling={entry}))
                elif entry in holders:
                    bars[entry].certain = True
        if award.one_each:
            by_station = defaultdict(list)
            for doubt in earlier:
                by_station[standings.entries[doubt.entry].station].append(doubt)
            won += [
                (entry, doubt) for entry in members for doubt in by_station[standings.entries[entry].station]
            ]
        for entry, doubt in won:
            bars[entry].certain |= None not in doubt.places
            _add_causes(bars[entry], doubt)
        for entry, span in members.items():
            if span.fewest_qsos < award.min_qsos:
                bars[entry].certain |= span.most_qsos < award.min_qsos
                _add_causes(bars[entry], _Bar(rising={entry}, falling={entry}))
        return dict(bars)

    def _find_places(
        self, doubt: Doubt, members: Mapping[int, Span], running: Mapping[int, Span], present: set[int]
    ) -> None:
        """Fill in the places that the award may come for: from its best against the others' worst, to the reverse.

        `members` may be scored, `running` may stand in its way, and `present` surely do if they are above it.
        """
        award, ladder, entry, own = doubt.award, doubt.ladder, doubt.entry, doubt.span
        twins = [twin for twin in ladder.twins.get(entry, ()) if twin in members]
        others = {other: span for other, span in running.items() if other != entry and other not in twins}
        at_worst = {other: span.worst for other, span in others.items() if other in present}
        at_best = {other: span.best for other, span in others.items()}
        highest = ladder.order(at_worst | {entry: own.best})[entry]
        lowest = ladder.order(at_best | {entry: own.worst})[entry]
        # Where no place is skipped, those above move it up by drawing level with each other, and down by parting.
        above = [other for other, span in others.items() if span.best >= own.worst and not ladder.skip]
        tying = {one for one, other in permutations(above, 2) if others[one].may_meet(others[other])}
        positions = range(max(1, highest - len(tying)), max(highest, lowest + len(tying)) + 1)
        # How many stations are scored decides whether there are places at all, and which of them are awarded.
        station = {other: self._standings.entries[other].station for other in members}
        may_leave = {other for other, span in members.items() if span.may_be_unscored} - {entry}
        fewest = len({station[other] for other in members if other not in may_leave})
        by_size = [
            {place if size >= ladder.least and is_given(award, place, size) else None for place in positions}
            for size in range(fewest, len(set(station.values())) + 1)
        ]
        doubt.places = set().union(*by_size)
        unsure = tying | (may_leave if any(places != by_size[0] for places in by_size) else set())
        # A station takes one place, so its other entry may take this one's.
        stronger = [twin for twin in twins if _may_displace(members[twin], twin, own, entry)]
        if not own.surely_placed or stronger:
            doubt.places.add(None)
            unsure |= {entry, *stronger}
        if any(members[twin].worst > own.best and not members[twin].may_be_unscored for twin in stronger):
            doubt.places = {None}
        doubt.rising |= unsure
        doubt.falling |= unsure

    def _find_rivals(
        self, doubt: Doubt, running: Mapping[int, Span], stepping_aside: Mapping[int, _Bar]
    ) -> None:
        """Fill in who may change places with the entry, and whose gains or losses would bring that about."""
        ladder, entry, own = doubt.ladder, doubt.entry, doubt.span
        merits = self._standings.merits_in(ladder)
        now = merits.get(entry, own.worst)
        for rival, span in running.items():
            if rival == entry or span.best < own.worst:
                continue
            cannot_pass = rival in ladder.demoted and entry not in ladder.demoted
            if span.may_be_unscored:
                doubt.rising.add(rival)
                doubt.falling.add(rival)
            elif rival not in stepping_aside and (cannot_pass or not own.may_meet(span)):
                continue
            doubt.rivals.append(rival)
            if rival in stepping_aside:
                _add_causes(doubt, stepping_aside[rival])
            theirs: Merit = merits.get(rival, span.worst)
            if theirs <= now:
                doubt.rising.add(rival)
                doubt.falling.add(entry)
            if now <= theirs:
                doubt.rising.add(entry)
                doubt.falling.add(rival)
        doubt.rivals = [rival for rival in dict.fromkeys(doubt.rivals) if rival != entry]


def _is_certain(bar: _Bar | None) -> bool:
    return bar is not None and bar.certain


def _may_displace(twin: Span, twin_entry: int, own: Span, entry: int) -> bool:
    """Of a station's two entries with equal merits the first stands."""
    return twin.best > own.worst or (twin.best == own.worst and twin_entry < entry)


def entries_that_bear(standings: Standings, spans: list[Span]) -> set[int]:
    """Return the entries whose outcomes could move a team's medal."""
    rule, awards = standings.regulation.teams, standings.regulation.awards
    team_medals = (award for award in awards if award.medal and award.to == "teams")
    depth = max((place for award in team_medals for place in award.places), default=0)
    if rule is None or standings.void or not depth:
        return set()
    unsure = {entry for entry, span in enumerate(spans) if span.may_be_scored and not span.fixed}
    if rule.by_places:
        return unsure & _that_may_change_places(standings, spans)
    return unsure & _of_teams_in_doubt(rule, standings, spans, depth)


def _that_may_change_places(standings: Standings, spans: list[Span]) -> set[int]:
    """Where teams are ranked by places, any change of order in any category may move one."""
    moving = {entry for entry, span in enumerate(spans) if not span.surely_placed}
    for name, ladder in standings.ladders.of_category.items():
        for one, other in combinations(ladder.members, 2):
            if spans[one].of(name).may_meet(spans[other].of(name)):
                moving |= {one, other}
    return moving


def _of_teams_in_doubt(rule: TeamRule, standings: Standings, spans: list[Span], depth: int) -> set[int]:
    """Return the members of the teams that may reach the first `depth` places, and may not stand or may meet another."""
    teams: dict[str, list[int]] = defaultdict(list)
    for number, entry in enumerate(standings.entries):
        if spans[number].may_be_scored and spans[number].most_qsos and (name := rule.team_of(entry)):
            teams[name].append(number)

    def team_score(scores: dict[int, int]) -> int:
        members = rule.members(scores, standings.rankings)
        return sum(member.brings for member in members) if members else _NO_TEAM

    low, high = {}, {}
    for name, entries in teams.items():
        low[name] = team_score(
            {entry: spans[entry].worst.score for entry in entries if spans[entry].surely_placed}
        )
        high[name] = team_score({entry: spans[entry].best.score for entry in entries})
    near = [
        name
        for name in teams
        if high[name] != _NO_TEAM and sum(floor > high[name] for floor in low.values()) < depth
    ]
    doubtful = {name for name in near if low[name] == _NO_TEAM}
    for one, other in combinations(near, 2):
        if max(low[one], low[other]) <= min(high[one], high[other]):
            doubtful |= {one, other}
    return {entry for name in doubtful if low[name] != high[name] for entry in teams[name]}
