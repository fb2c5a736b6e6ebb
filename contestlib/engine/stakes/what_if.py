"""The standings as they would be if some QSOs were credited or voided. No ruling is made.

A scenario does that to many QSOs at once. A case is one flagged QSO: its ruling is tried alone, to see whether it
moves a medal, a removal, a place or a team.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from contestlib.core.columns import Column, expand, group_ids
from contestlib.core.verdicts import ARGUABLE, OK
from contestlib.engine.checking.crediting import Batch, Marks, credit, overruled_by_credit
from contestlib.engine.scoring.standings import Ladder, Standings, merit, scores_by_team
from contestlib.engine.scoring.tally import Outcome, Tally
from contestlib.rules.records.measures import Totals

_BATCH = 2_000_000  # copied lines held at once


class Scenario(NamedTuple):
    lines: Column  # their partners' lines go with them
    credited: bool  # or else voided


def outcomes_if(tally: Tally, marks: Marks, scenarios: Sequence[Scenario]) -> list[dict[int, Outcome]]:
    """For each scenario by itself, the outcomes that it would change, by entry.

    A line can affect only the lines that may repeat it. So each scenario gets copies of those few, and all the copies
    are credited in one go.
    """
    if not scenarios:
        return []
    qsos, group = tally.sheet.qsos, tally.sheet.checked.repeats.group
    both_sides = [np.union1d(lines, qsos.other[lines]) for lines, _credited in scenarios]
    both_sides = [lines[~qsos.lines.x_qso[lines]] for lines in both_sides]
    ruled = np.concatenate(both_sides)
    ruled_in = np.repeat(np.arange(len(scenarios)), list(map(len, both_sides)))
    pool = qsos.by_time[np.isin(group, group[ruled])[qsos.by_time]]
    pool = pool[np.argsort(group[pool], kind="stable")]
    one_of_each = np.unique(group_ids(ruled_in, group[ruled]), return_index=True)[1]
    first, last = (
        np.searchsorted(group[pool], group[ruled[one_of_each]], side) for side in ("left", "right")
    )
    world, position = expand(first, last - first)
    copied, scenario = pool[position], ruled_in[one_of_each][world]

    is_ruled = np.isin(scenario * len(group) + copied, ruled_in * len(group) + ruled)
    is_credited = np.array([credited for _lines, credited in scenarios])[scenario]
    tried, to_credit = marks.at(copied), np.flatnonzero(is_ruled & is_credited)
    tried.put_credit(to_credit, overruled_by_credit(tally.credit.lost_to[copied[to_credit]]))
    tried.put_void(is_ruled & ~is_credited)
    before = tally.credit.at(copied)
    after = credit(tally.sheet.checked, tried, Batch(copied, np.arange(len(copied)), world))

    row = group_ids(scenario, qsos.lines.entry[copied])
    of_row = np.unique(row, return_index=True)[1]
    entry = qsos.lines.entry[copied[of_row]]
    values = {
        measure: totals[entry] + measure.changes(tally.credit, before, after, row, len(entry))
        for measure, totals in tally.totals.values.items()
    }
    changed: list[dict[int, Outcome]] = [{} for _scenario in scenarios]
    rows = zip(
        scenario[of_row].tolist(), entry.tolist(), tally.outcomes_of(Totals(entry, values)), strict=True
    )
    for number, whose, outcome in rows:
        if outcome != tally.outcomes[whose]:
            changed[number][whose] = outcome
    return changed


def standings_with(now: Standings, changed: dict[int, Outcome]) -> Standings:
    outcomes = [changed.get(entry, outcome) for entry, outcome in enumerate(now.outcomes)]
    return Standings(now.entries, now.regulation, now.ladders, outcomes, now.void)


class Medal(NamedTuple):
    award: str
    category: str
    place: int | None
    entry: int | None  # None: it goes to the team
    team: str


def medals_of(standings: Standings) -> set[Medal]:
    prizes = standings.prizes(medals_only=True)
    return {Medal(prize.award.id, prize.category, prize.place, prize.entry, prize.team) for prize in prizes}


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
    """Return a case for each QSO that has a verdict against it or a ruling on it, or whose line is `noted`."""
    checked, credit = tally.sheet.checked, tally.credit
    qsos = checked.qsos
    other, withdrawn = qsos.other, qsos.lines.x_qso
    flagged = ((credit.verdict != OK) | noted | marks.ruled) & ~withdrawn
    # A pair is shown from the side that has more to answer for.
    weight = 4 * flagged + 2 * (credit.verdict != OK) + (qsos.comparison.erred > 0)
    first_of_equals = (weight == weight[other]) & (np.arange(len(other)) <= other)
    line = np.flatnonzero(flagged & ((weight > weight[other]) | first_of_equals))
    # A credit would raise a line that is void, or that has only a part of its points.
    has_fewer_points = (checked.reduced >= 0) & ~credit.by_judge
    partly_heard = qsos.lines.listening & (checked.failed > 0) & ~credit.by_judge
    short = ((~credit.credited | has_fewer_points) & ~withdrawn) | partly_heard
    arguable = ((checked.failed & ARGUABLE) > 0) & ~withdrawn
    return Cases(
        line=line,
        partner=qsos.partner[line],
        credit=(short | short[other])[line],
        arguable=(arguable | arguable[other])[line],
        reviewed=(marks.ruled | marks.ruled[other])[line],
    )


class Side(NamedTuple):
    entry: int
    outcome: Outcome  # after the ruling


def what_if(tally: Tally, marks: Marks, cases: Cases) -> list[list[Side]]:
    """Return for each case its one or two sides, with the outcomes that they would have after its ruling alone."""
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
    """Yield batches of copied lines, each copy with the number of its trial.

    A trial holds its own line and those that a ruling on it can turn into repeats or out of them, in order of time.
    """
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


class _Spot(NamedTuple):
    above: int  # how many are above an entry or a team
    level: int  # and how many are level with it, itself included


class _Table:
    """Who is above whom, so that a trial costs a search and not a sort."""

    def __init__(self, merits: Mapping[Any, Any]) -> None:
        self._merits, self._sorted = merits, sorted(merits.values())

    def spots(self, changed: Mapping[Any, Any]) -> tuple[_Spot, ...]:
        """Return where some would stand with these new merits."""
        old, new = [self._merits[who] for who in changed], list(changed.values())
        spots = []
        for value in new:
            high, low = bisect_right(self._sorted, value), bisect_left(self._sorted, value)
            newly_above = sum(other > value for other in new) - sum(other > value for other in old)
            newly_level = new.count(value) - old.count(value)
            spots.append(_Spot(len(self._sorted) - high + newly_above, high - low + newly_level))
        return tuple(spots)

    def shift(self, changed: Mapping[Any, Any]) -> tuple[_Spot, ...]:
        """Return their old spots and their new ones; nothing when the order stays."""
        before, after = self.spots({who: self._merits[who] for who in changed}), self.spots(changed)
        return () if before == after else before + after


class _Shift(NamedTuple):
    """A change of order in one ranking."""

    ladder: Ladder
    entries: tuple[int, ...]
    spots: tuple[_Spot, ...]


class _Mover:
    """Tells what a ruling would move. Drawing up the whole standings is slow, so it is done only near the medals."""

    def __init__(self, standings: Standings) -> None:
        self._now, regulation = standings, standings.regulation
        self._medals = medals_of(standings)
        self._tables: dict[Ladder, _Table] = {}
        self._ladders: dict[int, list[Ladder]] = defaultdict(list)  # by entry
        for ladder, order in standings.orders.items():
            merits = standings.merits_in(ladder)
            self._tables[ladder] = _Table({entry: merits[entry] for entry in order})
            for entry in merits:
                self._ladders[entry].append(ladder)
        self._placed = {
            ladder for name, ladder in standings.ladders.of_category.items() if standings.places[name]
        }
        self._depths = _depths(standings)
        # To reach or to miss such a number of QSOs changes more than the order.
        self._thresholds = {1, *(award.min_qsos for award in regulation.awards)}
        self._by_places = bool(regulation.teams and regulation.teams.by_places)
        self._team_medals = any(award.medal and award.to == "teams" for award in regulation.awards)
        self._team_scores = scores_by_team(regulation.teams, standings) if regulation.teams else {}
        self._teams = _Table({team.subject: team.score for team in standings.teams})
        self._ranked_teams = {team.subject for team in standings.teams}
        self._known: dict[Hashable, Moves] = {}

    def moves(self, sides: Sequence[Side]) -> Moves:
        if self._removes(sides) or any(map(self._changes_more_than_order, sides)):
            return self._in_full(sides)
        scored = {entry: outcome for entry, outcome in sides if entry in self._now.merits}
        shifts, team = tuple(self._shifts(scored)), self._moves_team(scored)
        if team and self._team_medals:
            return self._in_full(sides)
        if not any(self._by_places or self._is_near_medals(shift) for shift in shifts):
            place = any(shift.ladder in self._placed for shift in shifts)
            return Moves(medal=False, removal=False, place=place, team=team)
        # The same change of order has the same effect, whatever the scores.
        if shifts not in self._known:
            self._known[shifts] = self._in_full(sides)
        return self._known[shifts] if self._by_places else self._known[shifts]._replace(team=team)

    def _in_full(self, sides: Sequence[Side]) -> Moves:
        now, then = self._now, standings_with(self._now, dict(sides))
        teams_now, teams_then = ({team.subject: team.place for team in one.teams} for one in (now, then))
        return Moves(
            medal=medals_of(then) != self._medals,
            removal=self._removes(sides),
            place=then.places != now.places,
            team=teams_now != teams_then,
        )

    def _removes(self, sides: Sequence[Side]) -> bool:
        return any(outcome.status.code != self._now.outcomes[entry].status.code for entry, outcome in sides)

    def _changes_more_than_order(self, side: Side) -> bool:
        """Whether it crosses a least number of QSOs, or changes which of a station's entries takes the place."""
        now, regulation = self._now.outcomes[side.entry], self._now.regulation
        for category in ("", *dict(now.tables)):
            fewer, more = sorted((now.of(category).confirmed, side.outcome.of(category).confirmed))
            if not fewer or any(fewer < least <= more for least in self._thresholds):
                return True
        for ladder in self._ladders[side.entry]:
            for twin in ladder.twins.get(side.entry, ()):
                old, new, twins = (
                    merit(outcome.of(ladder.category), regulation)
                    for outcome in (now, side.outcome, self._now.outcomes[twin])
                )
                if min(old, new) <= twins <= max(old, new):
                    return True
        return False

    def _shifts(self, scored: Mapping[int, Outcome]) -> Iterator[_Shift]:
        now = self._now
        for ladder in dict.fromkeys(ladder for entry in scored for ladder in self._ladders[entry]):
            changed = {
                entry: merit(outcome.of(ladder.category), now.regulation)
                for entry, outcome in scored.items()
                if entry in now.orders[ladder]
            }
            if spots := self._tables[ladder].shift(changed):
                yield _Shift(ladder, tuple(changed), spots)

    def _is_near_medals(self, shift: _Shift) -> bool:
        """Whether it is near enough to the top for medals, or for those dropped below them, to matter."""
        ladder, highest = shift.ladder, min(spot.above for spot in shift.spots)
        return not ladder.skip or highest < max(self._depths[ladder], ladder.below) + len(ladder.demoted)

    def _moves_team(self, scored: Mapping[int, Outcome]) -> bool:
        """Whether the order of teams changes, where they are ranked by scores."""
        now, rule, sums = self._now, self._now.regulation.teams, {}
        if rule is None or rule.by_places:
            return False
        for team in {rule.team_of(now.entries[entry]) for entry in scored} & self._ranked_teams:
            scores = self._team_scores[team]
            scores = scores | {entry: outcome.score for entry, outcome in scored.items() if entry in scores}
            sums[team] = sum(member.brings for member in rule.members(scores, now.rankings))
        return bool(sums and self._teams.shift(sums))


def _depths(standings: Standings) -> dict[Ladder, int]:
    """Return for each ranking the lowest place that can bear on a medal."""
    awards = standings.regulation.awards
    barring = {name for award in awards for name in award.unless if award.medal}
    deciding = [award for award in awards if award.medal or (award.id in barring and award.to == "places")]
    deepest = (
        len(standings.entries)
        if award.to == "placed"
        else max((*award.places, *award.places_if_fewer), default=0)
        for award in deciding
    )
    depths = dict.fromkeys(standings.orders, max(deepest, default=0))
    for prize in standings.prizes() if any(award.passes_down for award in deciding) else ():
        if prize.ladder and prize.award.passes_down:
            depths[prize.ladder] = max(depths[prize.ladder], prize.place or 0)
    return depths


def moves_of(standings: Standings, cases: Sequence[Sequence[Side]]) -> Column:
    """Return a row per case, with a column for each of the fields of `Moves`."""
    mover = _Mover(standings)
    known: dict[Hashable, Moves] = {}
    rows = []
    for sides in cases:
        key = tuple((entry, own.score, own.confirmed, own.status.code, own.tables) for entry, own in sides)
        if key not in known:
            known[key] = mover.moves(sides)
        rows.append(known[key])
    return np.array(rows, bool).reshape(-1, len(Moves._fields))
