"""Which medals, of entrants and of teams, any set of rulings could take, change or bring into being.

First comes how far each entry's outcome can move, its span. Lines affect each other only within a group of
possible repeats, so every combination of rulings is tried group by group. The bounds are true for any set of
rulings, though one set may not reach them.

Medals are judged from the spans alone, erring on caution. If A may end with 90 to 100 points, B with 95 to 120 and C
with at most 80, then A and B may each be first or second, and C is surely third.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np

from contestlib.core.columns import Column, count_before, expand
from contestlib.core.verdicts import BIT, VERDICT_NAMES
from contestlib.engine.checking.crediting import Batch, Marks, credit, overruled_by_credit
from contestlib.engine.scoring.standings import Ladder, Merit, Standings, is_given, merit
from contestlib.engine.scoring.tally import Outcome, Tally
from contestlib.rules.families import TeamRule
from contestlib.rules.records.checked import Credit
from contestlib.rules.records.measures import Measure, Totals, Trials
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.categories import Award

_LEAVE, _CREDIT, _VOID = _RULINGS = range(3)
# A group with more open lines, or one that would take more copies, is bounded line by line instead.
_MOST_OPEN, _MOST_COPIES = 5, 2000

_NO_TEAM = -1  # the score of a team that does not stand: less than nothing


class Span(NamedTuple):
    """How far one entry's outcome can move."""

    worst: Merit
    best: Merit
    may_be_scored: bool
    may_be_unscored: bool
    fewest_qsos: int  # credited
    most_qsos: int
    tables: tuple[tuple[str, "Span"], ...] = ()  # in each of its categories that has a score of its own

    def of(self, category: str) -> "Span":
        return dict(self.tables).get(category, self) if self.tables else self

    @property
    def surely_placed(self) -> bool:
        return self.fewest_qsos > 0 and not self.may_be_unscored

    @property
    def fixed(self) -> bool:
        """No ruling changes anything that its places depend on."""
        return (
            self.worst == self.best
            and self.may_be_scored != self.may_be_unscored
            and bool(self.fewest_qsos) == bool(self.most_qsos)
            and all(span.fixed for _category, span in self.tables)
        )

    def may_meet(self, other: "Span") -> bool:
        """Whether their order can change. Two that are level for good stay so."""
        return (
            self.worst <= other.best
            and other.worst <= self.best
            and not (self.worst == self.best == other.worst == other.best)
        )


@dataclass
class Reach:
    spans: list[Span]  # by entry
    raises: Column  # by line: a ruling on it can help its entry
    lowers: Column  # by line: a ruling on it can harm its entry


def reach_of(tally: Tally, marks: Marks, open_lines: Column) -> Reach:
    """Return the span of every entry, and which of the open lines can move it up or down.

    Each measure states its own bounds. A score rises or falls steadily with each measure, so an entry's worst
    outcome has all of them at their harmful ends, and its best all at their helpful ends. A measure that only a
    removal reads is tried at both ends.
    """
    sheet, trials = tally.sheet, _trials(tally, marks, open_lines)
    bounds = {measure: measure.bounds(trials) for measure in sheet.measures}
    more_is_better = sheet.rewards
    keep_in = {measure for bound in sheet.limits if bound.limit.rewards for measure in bound.limit.measures}
    open_group = trials.group[open_lines]
    raises, lowers = np.zeros((2, len(trials.group)), bool)
    for measure, (_low, _high, falls, rises) in bounds.items():
        helps, harms = (rises, falls) if more_is_better.get(measure, measure in keep_in) else (falls, rises)
        raises[open_lines] |= np.isin(open_group, helps)
        lowers[open_lines] |= np.isin(open_group, harms)
    of_removals = [measure for measure in bounds if measure not in more_is_better]
    corners = []
    for at_best, *ends in product((False, True), repeat=1 + len(of_removals)):
        is_high: dict[Measure, bool] = {
            measure: better == at_best for measure, better in more_is_better.items()
        }
        is_high |= zip(of_removals, ends, strict=True)
        values = {measure: own.high if is_high[measure] else own.low for measure, own in bounds.items()}
        corners.append(tally.outcomes_of(Totals(tally.totals.entry, values)))
    spans = [_span(outcomes, sheet.qsos.regulation) for outcomes in zip(*corners, strict=True)]
    return Reach(spans, raises, lowers)


def _span(corners: Sequence[Outcome], regulation: BaseRegulation) -> Span:
    merits = [merit(outcome, regulation) for outcome in corners]
    scored = [outcome.status.code == "scored" for outcome in corners]
    confirmed = [outcome.confirmed for outcome in corners]
    tables = tuple(
        (name, _span([outcome.of(name) for outcome in corners], regulation))
        for name, _own in corners[0].tables
    )
    return Span(
        min(merits), max(merits), any(scored), not all(scored), min(confirmed), max(confirmed), tables
    )


def _trials(tally: Tally, marks: Marks, open_lines: Column) -> Trials:
    """Copy each group that holds an open line, once for every combination of rulings on its open lines.

    A trial's number within its group, written in base 3, says what is ruled. With two open lines there are nine
    trials, and number 7 is 21: the second line is voided, and the first credited.
    """
    qsos, group = tally.sheet.qsos, tally.sheet.checked.repeats.group
    is_open = np.zeros(len(group), bool)
    is_open[open_lines] = True
    lines = qsos.by_time[np.isin(group, group[open_lines])[qsos.by_time]]
    lines = lines[np.argsort(group[lines], kind="stable")]
    open_groups, first, size = np.unique(group[lines], return_index=True, return_counts=True)
    member_of = np.repeat(np.arange(len(first)), size)
    open_count = np.bincount(member_of, is_open[lines], len(first)).astype(np.int64)
    combinations = len(_RULINGS) ** np.minimum(open_count, _MOST_OPEN)
    is_small = (open_count <= _MOST_OPEN) & (combinations * size <= _MOST_COPIES)
    ways = np.where(is_small, combinations, 0)
    tried, number = expand(np.zeros(len(first), np.int64), ways)
    trial, position = expand(first[tried], size[tried])
    copied, digit = lines[position], count_before(member_of, is_open[lines])[position]
    ruling = np.where(is_open[copied], number[trial] // len(_RULINGS) ** digit % len(_RULINGS), _LEAVE)
    loose = lines[~is_small[member_of]]
    return Trials(
        now=tally.credit,
        entries=len(qsos.entries),
        entry=qsos.lines.entry,
        group=group,
        open_groups=open_groups,
        owner=qsos.lines.entry[lines[first]],
        ways=ways,
        tried=tried,
        trial=trial,
        before=tally.credit.at(copied),
        after=_ruled(tally, marks, copied, trial, ruling),
        loose=loose,
        fates=_fates(tally, marks, loose, is_open[loose]),
    )


def _ruled(tally: Tally, marks: Marks, lines: Column, trial: Column, ruling: Column) -> Credit:
    """Return what becomes of copies of lines, each in a trial and with one of `_RULINGS`."""
    now, tried = tally.credit, marks.at(lines)
    credited = np.flatnonzero(ruling == _CREDIT)
    # Other rulings may first make a sound line a repeat, and a credit then overrules that.
    as_repeat = now.eligible[lines[credited]] * np.int32(BIT["DUPE"])
    tried.put_credit(credited, overruled_by_credit(now.lost_to[lines[credited]]) | as_repeat)
    tried.put_void(ruling == _VOID)
    return credit(tally.sheet.checked, tried, Batch(lines, np.arange(len(lines)), trial))


def _fates(tally: Tally, marks: Marks, lines: Column, is_open: Column) -> list[Credit]:
    """Return all that can become of each line, whatever becomes of its neighbours: as now, credited, a repeat, void."""
    alone = np.arange(len(lines))
    credited = _ruled(tally, marks, lines, alone, np.where(is_open, _CREDIT, _LEAVE))
    repeat = replace(
        credited,
        credited=np.zeros(len(lines), bool),
        heard=np.zeros_like(credited.heard),
        blocked=credited.blocked | BIT["DUPE"],
        lost_to=np.minimum(credited.lost_to, VERDICT_NAMES.index("DUPE")),
    )
    voided = _ruled(tally, marks, lines, alone, np.where(is_open, _VOID, _LEAVE))
    return [tally.credit.at(lines), credited, repeat, voided]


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
