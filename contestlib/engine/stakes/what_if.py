"""The flagged QSOs as cases; each case's ruling tried alone; and whether it moves a medal, a removal, a place or a team."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from contestlib.core.columns import Column, expand
from contestlib.core.verdicts import ARGUABLE, OK
from contestlib.engine.checking.crediting import Batch, Marks, credit, overruled_by_credit
from contestlib.engine.scoring.standings import Ladder, Merit, Standings, merit, scores_by_team
from contestlib.engine.scoring.tally import Outcome, Tally
from contestlib.rules.records.measures import Totals


@dataclass
class Cases:
    line: Column  # the side with more to answer for
    partner: Column  # or -1
    credit: Column  # whether the ruling that would change the case is a credit; else a void
    arguable: Column  # the logs disagree; otherwise the verdict follows from the letter of the regulation
    reviewed: Column  # the judge has ruled on either line

    @property
    def open(self) -> Column:
        return self.arguable & ~self.reviewed

    def at(self, positions: Column) -> "Cases":
        return Cases(**{name: column[positions] for name, column in vars(self).items()})

    def lines(self, positions: Column) -> Column:
        """Both sides of these cases."""
        both = np.concatenate([self.line[positions], self.partner[positions]])
        return both[both >= 0]


def cases_of(tally: Tally, marks: Marks, noted: Column) -> Cases:
    """`noted` lines are cases even with nothing against them."""
    checked, credit = tally.sheet.checked, tally.credit
    qsos = checked.qsos
    other, withdrawn = qsos.other, qsos.lines.x_qso
    flagged = ((credit.verdict != OK) | noted | marks.ruled) & ~withdrawn
    # A pair is shown from the side that has more to answer for.
    weight = 4 * flagged + 2 * (credit.verdict != OK) + (qsos.comparison.erred > 0)
    position = np.arange(len(other))
    line = np.flatnonzero(
        flagged & ((weight > weight[other]) | ((weight == weight[other]) & (position <= other)))
    )
    short = (~credit.credited | ((checked.reduced >= 0) & ~credit.by_judge)) & ~withdrawn
    short |= qsos.lines.listening & (checked.failed > 0) & ~credit.by_judge
    arguable = ((checked.failed & ARGUABLE) > 0) & ~withdrawn
    return Cases(
        line=line,
        partner=qsos.partner[line],
        credit=(short | short[other])[line],
        arguable=(arguable | arguable[other])[line],
        reviewed=(marks.ruled | marks.ruled[other])[line],
    )


_BATCH = 2_000_000  # copied lines held at once


class Side(NamedTuple):
    entry: int
    outcome: Outcome  # after the ruling


def what_if(tally: Tally, marks: Marks, cases: Cases) -> list[list[Side]]:
    """The one or two sides of each case."""
    lines = tally.sheet.qsos.lines
    second = np.flatnonzero((cases.partner >= 0) & ~lines.x_qso[cases.partner])
    case = np.concatenate([np.arange(len(cases.line)), second])
    totals = totals_if_ruled(
        tally, marks, np.concatenate([cases.line, cases.partner[second]]), cases.credit[case]
    )
    sides: list[list[Side]] = [[] for _case in cases.line]
    for number, entry, outcome in zip(
        case.tolist(), totals.entry.tolist(), tally.outcomes_of(totals), strict=True
    ):
        sides[number].append(Side(entry, outcome))
    return sides


def totals_if_ruled(tally: Tally, marks: Marks, line: Column, credits: Column) -> Totals:
    """For each line, its entry's totals if it alone were credited, or where `credits` is false, voided."""
    sheet, now = tally.sheet, tally.credit
    entry = sheet.qsos.lines.entry[line]
    totals = Totals(entry, {measure: values[entry] for measure, values in tally.totals.values.items()})
    for trial, copied in _copies(tally, line):
        tried, ruled = marks.at(copied), copied == line[trial]
        credited = np.flatnonzero(ruled & credits[trial])
        tried.put_credit(credited, overruled_by_credit(now.lost_to[copied[credited]]))
        tried.put_void(ruled & ~credits[trial])
        before, after = (
            now.at(copied),
            credit(sheet.checked, tried, Batch(copied, np.arange(len(copied)), trial)),
        )
        for measure, values in totals.values.items():
            values += measure.changes(now, before, after, trial, len(line))
    return totals


def _copies(tally: Tally, line: Column) -> Iterator[tuple[Column, Column]]:
    """For each trial its line and those that it can affect, in order of time."""
    qsos, repeats = tally.sheet.qsos, tally.sheet.checked.repeats
    pool = repeats.open_to_change(tally.credit.eligible, tally.credit.forced)
    pool = np.union1d(pool, repeats.crowded[tally.sheet.chargeable[repeats.crowded]])
    pool = pool[np.argsort(repeats.group[pool], kind="stable")]
    groups = repeats.group[line]
    first = np.searchsorted(repeats.group[pool], groups)
    count = np.searchsorted(repeats.group[pool], groups, side="right") - first
    turn = np.empty(len(qsos.by_time), np.int64)
    turn[qsos.by_time] = np.arange(len(turn))
    for batch in np.split(np.arange(len(line)), np.flatnonzero(np.diff(np.cumsum(count) // _BATCH)) + 1):
        owner, position = expand(first[batch], count[batch])
        trial, copied = batch[owner], pool[position]
        others = copied != line[trial]
        trial, copied = np.concatenate([trial[others], batch]), np.concatenate([copied[others], line[batch]])
        order = np.lexsort((turn[copied], trial))
        yield trial[order], copied[order]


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
            sums[team] = sum(member.brings for member in rule.members(scores, now.rankings))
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
