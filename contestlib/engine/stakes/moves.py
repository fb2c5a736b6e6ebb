"""Whether a change in one or two outcomes moves a medal, a removal, a place or a team."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from contestlib.core.columns import Column
from contestlib.engine.scoring.places import Ladder, merit
from contestlib.engine.scoring.standings import Standings
from contestlib.engine.scoring.teams import best_of, by_subject
from contestlib.engine.stakes.what_if import Sides
from contestlib.regulation.standings import BestScores

MOVES = ("medal", "removal", "place", "team")  # weightiest first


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
        self._rule = regulation.teams
        self._team_medals = any(award.to == "teams" for award in medals)
        if isinstance(self._rule, BestScores):
            scores = {entry: each[0] for entry, each in standings.merits.items()}
            self._subjects = by_subject(self._rule, scores, standings.entries)
            self._teams = _Table({team.subject: team.score for team in standings.teams})
            self._counted = {team.subject for team in standings.teams}
        self._known: dict[Hashable, tuple[bool, bool, bool]] = {}

    @staticmethod
    def _medals_of(standings: Standings) -> set[Hashable]:
        return {
            (each.award.id, each.category, each.place, each.entry, each.team)
            for each in standings.prizes(medals_only=True)
        }

    def _in_full(self, sides: Sides) -> tuple[bool, bool, bool]:
        now, outcomes = self._now, list(self._now.outcomes)
        for entry, outcome in sides:
            outcomes[entry] = outcome
        then = Standings(now.entries, now.regulation, now.ladders, outcomes, now.void)
        teams = [{team.subject: team.place for team in each.teams} for each in (now, then)]
        return self._medals_of(then) != self._medals, then.places != now.places, teams[0] != teams[1]

    def moves(self, sides: Sides) -> tuple[bool, bool, bool, bool]:
        now = self._now
        if any(outcome.status.code != now.outcomes[entry].status.code for entry, outcome in sides):
            medal, place, team = self._in_full(sides)
            return medal, True, place, team
        merits = {entry: merit(outcome, now.regulation) for entry, outcome in sides if entry in now.merits}
        shifts = []
        for ladder in dict.fromkeys(ladder for entry in merits for ladder in self._ladders[entry]):
            changed = {entry: value for entry, value in merits.items() if entry in now.orders[ladder]}
            if shift := self._tables[ladder].shift(changed):
                shifts.append((ladder, tuple(changed), shift))
        by_sum = isinstance(self._rule, BestScores)
        medal, place, team = (
            False,
            any(ladder in self._placed for ladder, _who, _shift in shifts),
            self._moves_team(merits),
        )
        if team and self._team_medals:
            medal = self._in_full(sides)[0]
        elif any(
            self._delicate(ladder, shift) or (self._rule and not by_sum) for ladder, _who, shift in shifts
        ):
            # The same change of order has the same effect, whatever the scores.
            key = tuple(shifts)
            if key not in self._known:
                self._known[key] = self._in_full(sides)
            medal, place, by_places = self._known[key]
            team = team if by_sum else by_places
        return medal, False, place, team

    def _delicate(self, ladder: Ladder, shift: tuple[tuple[int, int], ...]) -> bool:
        """Near enough to the top for medals, or for those dropped below them, to matter."""
        return min(above for above, _level in shift) < max(self._depth, ladder.below) + len(ladder.demoted)

    def _moves_team(self, merits: Mapping[int, tuple[int, float]]) -> bool:
        if not isinstance(self._rule, BestScores):
            return False
        entries, sums = self._now.entries, {}
        for subject in {entries[entry].subject for entry in merits} & self._counted:
            scores = self._subjects[subject]
            scores = scores | {entry: each[0] for entry, each in merits.items() if entry in scores}
            sums[subject] = sum(member.brings for member in best_of(self._rule, scores, entries))
        return bool(sums and self._teams.shift(sums))


def moves_of(standings: Standings, cases: Sequence[Sides]) -> Column:
    """A row per case, a column for each of `MOVES`."""
    mover = _Mover(standings)
    known: dict[Hashable, tuple[bool, ...]] = {}
    rows = []
    for sides in cases:
        key = tuple((entry, each.score, each.confirmed, each.status.code) for entry, each in sides)
        if key not in known:
            known[key] = mover.moves(sides)
        rows.append(known[key])
    return np.array(rows, bool).reshape(-1, len(MOVES))
