"""Whether a change in one or two outcomes moves a medal, a removal, a place or a team."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from contestlib.core.columns import Column
from contestlib.engine.scoring.places import Ladder, Merit, merit
from contestlib.engine.scoring.standings import Standings
from contestlib.engine.scoring.teams import scores_by_team
from contestlib.engine.stakes.what_if import Side


class Moves(NamedTuple):
    """What a ruling would move, the weightiest first."""

    medal: bool
    removal: bool
    place: bool
    team: bool


class _Table:
    """Who is above whom, so that a trial costs a search and not a sort."""

    def __init__(self, merits: Mapping[Any, Any]) -> None:
        self._merits, self._sorted = merits, sorted(merits.values())

    def spots(self, changed: Mapping[Any, Any]) -> tuple[tuple[int, int], ...]:
        """For each changed one, how many would be above it and how many level with it."""
        old, new = [self._merits[who] for who in changed], list(changed.values())
        spots = []
        for value in new:
            high, low = bisect_right(self._sorted, value), bisect_left(self._sorted, value)
            above = (
                len(self._sorted)
                - high
                + sum(each > value for each in new)
                - sum(each > value for each in old)
            )
            spots.append((above, high - low + new.count(value) - old.count(value)))
        return tuple(spots)

    def shift(self, changed: Mapping[Any, Any]) -> tuple[tuple[int, int], ...]:
        """The old and the new spots; nothing when the order stays."""
        before, after = self.spots({who: self._merits[who] for who in changed}), self.spots(changed)
        return () if before == after else before + after


class _Mover:
    def __init__(self, standings: Standings) -> None:
        self._now = standings
        self._medals = self._medals_of(standings)
        self._tables = {
            ladder: _Table({each: standings.merits[each] for each in order})
            for ladder, order in standings.orders.items()
        }
        self._ladders: dict[int, list[Ladder]] = defaultdict(list)
        for ladder, order in standings.orders.items():
            for entry in order:
                self._ladders[entry].append(ladder)
        self._placed = {
            ladder for name, ladder in standings.ladders.of_category.items() if standings.places[name]
        }
        regulation = standings.regulation
        medals = [award for award in regulation.awards if award.medal]
        deepest = (
            len(standings.entries)
            if each.to == "placed"
            else max((*each.places, *each.places_if_fewer), default=0)
            for each in medals
        )
        self._depth = max(deepest, default=0)
        self._by_places = bool(regulation.teams and regulation.teams.by_places)
        self._team_medals = any(award.to == "teams" for award in medals)
        self._team_scores = scores_by_team(regulation.teams, standings) if regulation.teams else {}
        self._teams = _Table({team.subject: team.score for team in standings.teams})
        self._ranked_teams = {team.subject for team in standings.teams}
        self._known: dict[Hashable, Moves] = {}

    @staticmethod
    def _medals_of(standings: Standings) -> set[Hashable]:
        return {
            (each.award.id, each.category, each.place, each.entry, each.team)
            for each in standings.prizes(medals_only=True)
        }

    def _in_full(self, sides: Sequence[Side]) -> Moves:
        now, outcomes = self._now, list(self._now.outcomes)
        for entry, outcome in sides:
            outcomes[entry] = outcome
        then = Standings(now.entries, now.regulation, now.ladders, outcomes, now.void)
        teams = [{team.subject: team.place for team in each.teams} for each in (now, then)]
        return Moves(
            medal=self._medals_of(then) != self._medals,
            removal=self._removes(sides),
            place=then.places != now.places,
            team=teams[0] != teams[1],
        )

    def _removes(self, sides: Sequence[Side]) -> bool:
        return any(outcome.status.code != self._now.outcomes[entry].status.code for entry, outcome in sides)

    def moves(self, sides: Sequence[Side]) -> Moves:
        now = self._now
        merits = {entry: merit(outcome, now.regulation) for entry, outcome in sides if entry in now.merits}
        if self._removes(sides) or any(
            not (each.confirmed and now.outcomes[entry].confirmed) for entry, each in sides
        ):
            return self._in_full(sides)
        shifts = []
        for ladder in dict.fromkeys(ladder for entry in merits for ladder in self._ladders[entry]):
            changed = {entry: value for entry, value in merits.items() if entry in now.orders[ladder]}
            if shift := self._tables[ladder].shift(changed):
                shifts.append((ladder, tuple(changed), shift))
        team = self._moves_team(merits)
        if team and self._team_medals:
            return self._in_full(sides)
        if not any(self._by_places or self._delicate(ladder, shift) for ladder, _who, shift in shifts):
            return Moves(
                medal=False,
                removal=False,
                place=any(ladder in self._placed for ladder, *_rest in shifts),
                team=team,
            )
        # The same change of order has the same effect, whatever the scores.
        key = tuple(shifts)
        if key not in self._known:
            self._known[key] = self._in_full(sides)
        return self._known[key] if self._by_places else self._known[key]._replace(team=team)

    def _delicate(self, ladder: Ladder, shift: tuple[tuple[int, int], ...]) -> bool:
        """Near enough to the top for medals, or for those dropped below them, to matter."""
        return not ladder.skip or min(above for above, _level in shift) < max(
            self._depth, ladder.below
        ) + len(ladder.demoted)

    def _moves_team(self, merits: Mapping[int, Merit]) -> bool:
        """Where teams are ranked by scores."""
        now, rule, sums = self._now, self._now.regulation.teams, {}
        if rule is None or rule.by_places:
            return False
        for team in {rule.team_of(now.entries[entry]) for entry in merits} & self._ranked_teams:
            scores = self._team_scores[team]
            scores = scores | {entry: each.score for entry, each in merits.items() if entry in scores}
            sums[team] = sum(member.brings for member in rule.members(scores, now))
        return bool(sums and self._teams.shift(sums))


def moves_of(standings: Standings, cases: Sequence[Sequence[Side]]) -> Column:
    """A row per case, a column for each of the fields of `Moves`."""
    mover = _Mover(standings)
    known: dict[Hashable, Moves] = {}
    rows = []
    for sides in cases:
        key = tuple((entry, each.score, each.confirmed, each.status.code) for entry, each in sides)
        if key not in known:
            known[key] = mover.moves(sides)
        rows.append(known[key])
    return np.array(rows, bool).reshape(-1, len(Moves._fields))
