"""The measures by which a score sheet reads an entry's lines.

Scores and removals depend on the lines only through measures. A measure says what it comes to, what a ruling would
change it by, and how far any rulings can move it. So the stakes of a dispute, the running score and whether a medal is
safe follow for any rule, with no code of its own.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from contestlib.core.columns import Column, group_ids
from contestlib.rules.records.checked import Credit


@dataclass(frozen=True)
class Trials:
    """Every combination of rulings on the open lines, tried group by group.

    A group is the lines that can make each other repeats, so a ruling reaches no line outside its own group. Each
    trial holds a copy of one group. A group that is too large to try has `loose` lines instead, each with all that
    can become of it.
    """

    now: Credit  # of the whole contest
    entries: int  # how many there are
    entry: Column  # by line
    group: Column  # by line
    open_groups: Column  # those that hold an open line, in order
    owner: Column  # by open group: its entry
    ways: Column  # by open group: how many trials it has
    tried: Column  # by trial: the position of its group in `open_groups`
    trial: Column  # by copied line
    before: Credit  # the copied lines as they are now
    after: Credit  # and under their trials' rulings
    loose: Column  # the lines of the groups that were not tried
    fates: list[Credit]  # of the loose lines; the first is what they are now


class Bounds(NamedTuple):
    """No rulings take a measure beyond these, though perhaps none reach them."""

    low: Column  # by entry
    high: Column  # by entry
    falls: Column  # the groups in which a ruling can lower it
    rises: Column  # and raise it


class Measure(ABC):
    """A whole number that an entry's lines come to. One that lacks a method cannot be made."""

    @abstractmethod
    def totals(self, credit: Credit, entry: Column, size: int) -> Column:
        """Return its value for each of `size` entries, given all lines and the entry of each."""

    @abstractmethod
    def changes(self, whole: Credit, before: Credit, after: Credit, trial: Column, size: int) -> Column:
        """Return its change in each of `size` trials, given copies of the lines reached and the trial of each copy."""

    @abstractmethod
    def running(self, credit: Credit) -> Column:
        """Return its value after each of one entry's lines."""

    @abstractmethod
    def bounds(self, trials: Trials) -> Bounds:
        """Return how low and how high it can go for each entry, whatever is ruled on the open lines."""


@dataclass(frozen=True, eq=False)
class Sum(Measure):
    """A whole number for each line, added up."""

    of: Callable[[Credit], Column]

    def totals(self, credit: Credit, entry: Column, size: int) -> Column:
        return np.bincount(entry, self.of(credit), size).astype(np.int64)

    def changes(self, whole: Credit, before: Credit, after: Credit, trial: Column, size: int) -> Column:
        return self.totals(after, trial, size) - self.totals(before, trial, size)

    def running(self, credit: Credit) -> Column:
        return np.cumsum(self.of(credit), dtype=np.int64)

    def bounds(self, trials: Trials) -> Bounds:
        """Groups do not affect each other, so the worst trials of all groups add up, and so do the best."""
        change = self.changes(trials.now, trials.before, trials.after, trials.trial, len(trials.tried))
        least, most = np.zeros((2, len(trials.open_groups)), np.int64)
        np.minimum.at(least, trials.tried, change)
        np.maximum.at(most, trials.tried, change)
        by_fate = np.array([self.of(fate) for fate in trials.fates], np.int64)
        loose_group = np.searchsorted(trials.open_groups, trials.group[trials.loose])
        np.add.at(least, loose_group, by_fate.min(axis=0) - by_fate[0])
        np.add.at(most, loose_group, by_fate.max(axis=0) - by_fate[0])
        now = self.totals(trials.now, trials.entry, trials.entries)
        low, high = (
            now + np.bincount(trials.owner, shift, trials.entries).astype(np.int64) for shift in (least, most)
        )
        return Bounds(low, high, trials.open_groups[least < 0], trials.open_groups[most > 0])


class Prospects(NamedTuple):
    """What may become of the keys of a `Distinct`."""

    certain: Column  # by key: it is brought whatever is ruled
    possible: Column  # by key: some rulings bring it; true of the certain ones too
    falls: Column  # the groups in which a ruling can take a key away
    rises: Column  # and bring a new one


@dataclass(frozen=True, eq=False)
class Distinct(Measure):
    """How many different keys the credited lines have."""

    key: Column  # by line: an id of its entry, scope and value; -1 where it brings nothing
    doubtful: Column  # by line: miscopied, so it counts only when the judge credits the line

    def counts(self, credit: Credit) -> Column:
        """Return which of these lines bring their key."""
        lines = credit.lines
        return credit.credited & (self.key[lines] >= 0) & (credit.by_judge | ~self.doubtful[lines])

    def firsts(self, credit: Credit) -> Column:
        """Return the position of the first line that brings each key."""
        counted = np.flatnonzero(self.counts(credit))
        return counted[np.unique(self.key[credit.lines][counted], return_index=True)[1]]

    def totals(self, credit: Credit, entry: Column, size: int) -> Column:
        counted = self.counts(credit)
        owner = np.full(len(entry), size)
        owner[self.key[counted]] = entry[counted]
        return np.bincount(owner, minlength=size + 1)[:size]

    def changes(self, whole: Credit, before: Credit, after: Credit, trial: Column, size: int) -> Column:
        change = self.counts(after).astype(np.int64) - self.counts(before)
        moved = np.flatnonzero(change)
        key, trial = self.key[after.lines][moved], trial[moved]
        key_in_trial = group_ids(trial, key)
        first = np.unique(key_in_trial, return_index=True)[1]
        lines_before = np.bincount(self.key[self.counts(whole)], minlength=len(self.key))[key[first]]
        lines_after = lines_before + np.bincount(key_in_trial, change[moved])
        gained = (lines_after > 0).astype(int) - (lines_before > 0)
        return np.bincount(trial[first], gained, size).astype(np.int64)

    def running(self, credit: Credit) -> Column:
        return np.cumsum(np.bincount(self.firsts(credit), minlength=len(credit.credited)))

    def bounds(self, trials: Trials) -> Bounds:
        certain, possible, falls, rises = self.prospects(trials)
        owner = np.zeros(len(self.key), np.int64)
        owner[self.key[self.key >= 0]] = trials.entry[self.key >= 0]
        low, high = (np.bincount(owner[keys], minlength=trials.entries) for keys in (certain, possible))
        return Bounds(low, high, falls, rises)

    def prospects(self, trials: Trials) -> Prospects:
        """Return which keys are certain and which are possible.

        A key is certain if a line outside the open groups brings it, or if one group brings it in all its trials.
        """
        key, counted = self.key, self.counts(trials.now)
        held, certain, possible = np.zeros((3, len(key)), bool)
        held[key[counted]] = True
        certain[key[counted & ~np.isin(trials.group, trials.open_groups)]] = True
        copies = np.flatnonzero(self.counts(trials.after))
        key_in_trial = group_ids(trials.trial[copies], key[trials.after.numbers(copies)])
        copies = copies[np.unique(key_in_trial, return_index=True)[1]]
        lines, group = trials.after.numbers(copies), trials.tried[trials.trial[copies]]
        key_in_group = group_ids(group, key[lines])
        in_every_trial = np.bincount(key_in_group)[key_in_group] == trials.ways[group]
        certain[key[lines][in_every_trial]] = True
        may_count = np.logical_or.reduce([self.counts(fate) for fate in trials.fates])
        bringing = np.concatenate([lines, trials.loose[may_count]])
        possible[key[bringing]] = True
        in_doubt = bringing[~certain[key[bringing]]]
        is_held = held[key[in_doubt]]
        return Prospects(
            certain, certain | possible, trials.group[in_doubt[is_held]], trials.group[in_doubt[~is_held]]
        )


@dataclass(frozen=True, eq=False)
class Portion:
    """Some of each log's lines, which are scored as if the log had no others: a band, three tours, four hours."""

    cell: Column  # by line: an id that lines share if no portion parts them
    holds: Column  # by cell
    name: object = ""  # in the reader's language
    inside: "Portion | None" = None  # it has only lines of this one

    def has(self, lines: Column | slice) -> Column:
        held = self.holds[self.cell[lines]]
        return held & self.inside.has(lines) if self.inside else held

    def only(self, credit: Credit) -> Credit:
        """Return the credit with the other lines made to bring nothing and to cost nothing."""
        inside = self.has(credit.lines)
        return replace(
            credit,
            credited=credit.credited & inside,
            heard=credit.heard * inside,
            blocked=credit.blocked * inside,
        )


@dataclass(frozen=True)
class Within(Measure):
    """Another measure, taken of a portion of the lines."""

    measure: Measure
    portion: Portion

    def totals(self, credit: Credit, entry: Column, size: int) -> Column:
        return self.measure.totals(self.portion.only(credit), entry, size)

    def changes(self, whole: Credit, before: Credit, after: Credit, trial: Column, size: int) -> Column:
        only = self.portion.only
        return self.measure.changes(only(whole), only(before), only(after), trial, size)

    def running(self, credit: Credit) -> Column:
        return self.measure.running(self.portion.only(credit))

    def bounds(self, trials: Trials) -> Bounds:
        only = self.portion.only
        now, before, after, *fates = map(only, (trials.now, trials.before, trials.after, *trials.fates))
        return self.measure.bounds(replace(trials, now=now, before=before, after=after, fates=fates))


@dataclass
class Totals:
    """The measures' values, with a row per entry, or per ruling tried, or per moment of one entry's contest."""

    entry: Column  # whose each row is
    values: dict[Measure, Column]

    def __getitem__(self, measure: Measure) -> Column:
        return self.values[measure]
