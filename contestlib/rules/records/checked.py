"""Every check that each line fails, and what has become of it once rulings and repeats are allowed for."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from contestlib.core.columns import Column, count_before, group_ids
from contestlib.core.i18n import Message
from contestlib.core.records import Finding
from contestlib.core.verdicts import BIT
from contestlib.rules.records.facts import Facts
from contestlib.rules.records.qsos import Qsos

_LONG_AGO = -(2**50)


@dataclass(frozen=True)
class Gap:
    """What must lie between two QSOs with one station."""

    minutes: int = 0
    qsos: int = 0  # with other stations
    needs_both: bool = False  # where both are given; otherwise either will do

    def __bool__(self) -> bool:
        return bool(self.minutes or self.qsos)

    def is_too_short(self, minutes: Column, qsos: Column) -> Column:
        soon, few = minutes < self.minutes, qsos < self.qsos
        return soon & few if self.minutes and self.qsos and not self.needs_both else soon | few


class Repeats:
    """Until a rule calls `limit`, no QSO repeats another."""

    def __init__(self, qsos: Qsos) -> None:
        self._qsos, self._time = qsos, qsos.time
        self._logged = ~(qsos.lines.x_qso | qsos.lines.unreadable) & (qsos.comparison.original < 0)
        self._slot = self._gap_slot = self._related = np.arange(len(qsos.lines))
        self._once, self._gap, self._after_void = False, Gap(), False
        self._once_per: list[Column] = []
        self._either_band = np.zeros(0, np.int64)
        self.heard_again: list[int] = []  # listeners' entries that noted one QSO in two tours

    def limit(self, once_per: list[Column] | None, gap: Gap, gap_per: list[Column], after_void: bool) -> None:
        """One QSO with a station where `once_per` is the same, and a `gap` between two where `gap_per` is.

        With `after_void` even a QSO that is not credited makes the next one a repeat.
        """
        station = self._qsos.lines.entry, self._qsos.worked
        self._once, self._gap, self._after_void = once_per is not None, gap, after_void
        self._slot = self._gap_slot = self._related = group_ids(*station, *(once_per or ()))
        self._once_per = once_per or []
        if gap:
            self._gap_slot, self._related = group_ids(*station, *gap_per), group_ids(*station)

    def allow_either_band(self, lines: Column) -> None:
        """These lines count though their bands differ, so a repeat must be one on both logs' bands."""
        self._either_band = np.flatnonzero(lines)

    @cached_property
    def _slots(self) -> list[Column]:
        """By this log's bands; and by the partners', where they differ. A repeat needs all of them used."""
        qsos, lines = self._qsos, self._either_band
        if not (len(lines) and any(column is qsos.band for column in self._once_per)):
            return [self._slot]
        theirs = qsos.band.copy()
        theirs[lines] = qsos.band[qsos.other[lines]]
        scope = (theirs if column is qsos.band else column for column in self._once_per)
        return [self._slot, group_ids(qsos.lines.entry, qsos.worked, *scope)]

    @cached_property
    def _others_before(self) -> Column:
        """By line: how many QSOs with other stations its log has before it. It is 0 where the gap does not ask."""
        qsos, others = self._qsos, np.zeros(len(self._logged), np.int64)
        if self._gap.qsos:
            order = qsos.by_time
            entry, logged = qsos.lines.entry[order], self._logged[order]
            with_this_one = count_before(group_ids(entry, qsos.worked[order]), logged)
            others[order] = count_before(entry, logged) - with_this_one
        return others

    @cached_property
    def group(self) -> Column:
        """By line. Only lines of one group can make each other repeats."""
        qsos, lines, listeners = self._qsos, self._qsos.lines, self._qsos.regulation.listeners
        related = self._related
        if len(self._slots) > 1 and not self._gap:
            scope = (column for column in self._once_per if column is not qsos.band)
            related = group_ids(lines.entry, qsos.worked, *scope)
        if not lines.listening.any():
            return related
        by_tour = listeners is not None and "tour" in listeners.per
        tour = qsos.tour * (by_tour & ~np.isin(lines.entry, self.heard_again))
        return np.where(lines.listening, len(lines) + group_ids(lines.entry, tour), related)

    @cached_property
    def crowded(self) -> Column:
        """Listeners' lines and those that share their group, in order of time."""
        crowded = (np.bincount(self.group)[self.group] > 1) | self._qsos.lines.listening
        return self._qsos.by_time[crowded[self._qsos.by_time]]

    def among(self, lines: Column, group: Column, eligible: Column, forced: Column) -> Column:
        """Which of `lines`, given in order of time within each group, repeat an earlier one.

        `eligible` lines are credited unless they are repeats; `forced` ones even then.
        """
        if not len(lines):
            return np.zeros(0, bool)
        if self._after_void:
            eligible = forced = self._logged[lines]
        slots = np.array([group_ids(group, slot[lines]) for slot in self._slots])
        if not self._gap:
            return np.logical_and.reduce([count_before(slot, eligible) > 0 for slot in slots])
        slots += len(lines) * np.arange(len(slots))[:, None]
        gap_slot, time = group_ids(group, self._gap_slot[lines]), self._time[lines]
        used = np.zeros(slots.size, bool)
        others = self._others_before[lines]
        last_time, last_others = np.full((2, len(lines)), _LONG_AGO)
        repeat = np.zeros(len(lines), bool)
        # Whether a line counts depends on the one before, so all groups advance together, a line a step.
        step = count_before(group, np.ones(len(lines), bool))
        for now in np.split(np.argsort(step, kind="stable"), np.cumsum(np.bincount(step))[:-1]):
            since = time[now] - last_time[gap_slot[now]], others[now] - last_others[gap_slot[now]]
            repeat[now] = self._gap.is_too_short(*since) | used[slots[:, now]].all(axis=0)
            counted = now[eligible[now] & (~repeat[now] | forced[now])]
            used[slots[:, counted]] = self._once
            last_time[gap_slot[counted]], last_others[gap_slot[counted]] = time[counted], others[counted]
        return repeat

    def open_to_change(self, eligible: Column, forced: Column) -> Column:
        """The lines that a ruling on one line of their group could turn into a repeat or out of one."""
        anchors = self._logged | eligible if self._after_void else eligible
        lines = self.crowded[anchors[self.crowded]]
        moment = (self._gap_slot[lines], self._time[lines], self._others_before[lines]) if self._gap else ()
        # Of lines that are alike only the first counts, or the second when the first is voided.
        alike = group_ids(*(slot[lines] for slot in self._slots), eligible[lines], *moment)
        first_two = count_before(alike, np.ones(len(lines), bool)) < 2
        return lines[first_two | forced[lines] | self._qsos.lines.listening[lines]]


class Fault(NamedTuple):
    verdict: str
    lines: Column  # true for those that have it
    clause: str


class Remark(NamedTuple):
    """Becomes one finding for each log that has such lines."""

    code: str
    lines: Column
    what: Message


@dataclass(frozen=True)
class Observation:
    right: tuple[int, ...]  # the calls whose number a log bears out
    logged: tuple[int, ...]  # the calls whose number the listener wrote down
    verdict: str  # with a call in `right` it is credited all the same
    witness: int  # a line of the QSO heard, or -1
    qso: int = -1  # the same for both lines of that QSO; -1 where no number is right


class Checked:
    """The regulation's checks enter their effects here. Sets of verdicts are numbers, with the bits of `BIT`."""

    def __init__(self, qsos: Qsos) -> None:
        self.qsos, self.facts, lines = qsos, Facts(qsos), qsos.lines
        self.failed = qsos.comparison.failed.copy()  # by line: every check that it fails
        self.excused = np.zeros_like(self.failed)  # those of them that the regulation credits all the same
        self.reduced = np.full(len(lines), -1, np.int32)  # the points then given; -1: the usual ones
        self.faults: list[Fault] = []  # one log's own, each with its clause
        self.repeats = Repeats(qsos)
        self.remarks: list[Remark] = []
        self.findings: list[Finding] = []
        self.observations: dict[int, Observation] = {}  # by a listener's line
        self._clauses: dict[str, str] = {}

    def void(self, verdict: str, lines: Column, clause: str) -> None:
        """These lines fail a check. That costs only their own log."""
        self.faults.append(Fault(verdict, lines, clause))

    def excuse(self, verdict: str, lines: Column, points: int | None = None) -> None:
        """These lines count despite the verdict: in full, or with so many points."""
        self.excused[lines] |= BIT[verdict]
        if points is not None:
            self.reduced[lines] = points

    def cite(self, verdict: str, clause: str) -> None:
        """The first clause given for a verdict is the one that reports quote."""
        self._clauses.setdefault(verdict, clause)

    def warn(self, code: str, lines: Column, what: Message) -> None:
        self.remarks.append(Remark(code, lines, what))

    def clause_of(self, verdict: str) -> str:
        """For the verdicts that are not among `faults`."""
        return self._clauses.get(verdict, self.qsos.regulation.crosscheck.clause)


@dataclass
class Credit:
    """What has become of each of some lines."""

    lines: Column | slice  # which: use it to index any column of the contest
    eligible: Column  # credited unless a repeat
    forced: Column  # credited even as a repeat
    credited: Column
    by_judge: Column  # has a credit ruling, so gets its full points
    struck: Column  # voided by the judge
    blocked: Column  # the failed checks that withhold credit now
    lost_to: Column  # the first of them, in `VERDICT_NAMES`; OK where there is none
    verdict: Column  # the computer's finding, in `VERDICT_NAMES`
    heard: Column  # a listener's points

    def numbers(self, positions: Column) -> Column:
        """The lines that stand at these positions."""
        return positions if isinstance(self.lines, slice) else self.lines[positions]

    def at(self, positions: Column) -> Self:
        columns = {name: column[positions] for name, column in vars(self).items() if name != "lines"}
        return type(self)(self.numbers(positions), **columns)
