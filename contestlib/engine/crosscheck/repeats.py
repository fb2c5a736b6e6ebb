"""Repeat QSOs. They depend on what is credited, so they are found again after every ruling."""

from functools import cached_property

import numpy as np

from contestlib.core.columns import Column, count_before, group_ids
from contestlib.engine.crosscheck.qsos import Qsos


class Repeats:
    """Until a rule calls `limit`, no QSO repeats another."""

    def __init__(self, qsos: Qsos) -> None:
        self._qsos, self._time = qsos, qsos.time
        self._logged = ~(qsos.lines.x_qso | qsos.lines.unreadable)
        self._slot = self._gap_slot = self._related = np.arange(len(qsos.lines))
        self._once, self._gap, self._after_void = False, 0, False

    def limit(self, once_per: list[Column] | None, gap: int, gap_per: list[Column], after_void: bool) -> None:
        """One QSO with a station where `once_per` is the same, and `gap` minutes between two where `gap_per` is.

        With `after_void` even a QSO that is not credited makes the next one a repeat.
        """
        station = self._qsos.lines.entry, self._qsos.worked
        self._once, self._gap, self._after_void = once_per is not None, gap, after_void
        self._slot = self._gap_slot = self._related = group_ids(*station, *(once_per or ()))
        if gap:
            self._gap_slot, self._related = group_ids(*station, *gap_per), group_ids(*station)

    @cached_property
    def group(self) -> Column:
        """By line. Only lines of one group can make each other repeats."""
        qsos, lines, listeners = self._qsos, self._qsos.lines, self._qsos.regulation.listeners
        if not lines.listening.any():
            return self._related
        tour = [qsos.tour] if listeners and "tour" in listeners.per else []
        return np.where(lines.listening, len(lines) + group_ids(lines.entry, *tour), self._related)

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
        if not self._gap:
            return count_before(group, eligible) > 0
        slot, gap_slot = group_ids(group, self._slot[lines]), group_ids(group, self._gap_slot[lines])
        time = self._time[lines]
        used = np.zeros(len(lines), bool)
        last = np.full(len(lines), -(2**50))
        repeat = np.zeros(len(lines), bool)
        # Whether a line counts depends on the one before, so all groups advance together, a line a step.
        step = count_before(group, np.ones(len(lines), bool))
        for now in np.split(np.argsort(step, kind="stable"), np.cumsum(np.bincount(step))[:-1]):
            repeat[now] = (time[now] - last[gap_slot[now]] < self._gap) | used[slot[now]]
            counted = now[eligible[now] & (~repeat[now] | forced[now])]
            used[slot[counted]] = self._once
            last[gap_slot[counted]] = time[counted]
        return repeat

    def open_to_change(self, eligible: Column, forced: Column) -> Column:
        """The lines that a ruling on one line of their group could turn into a repeat or out of one."""
        anchors = self._logged | eligible if self._after_void else eligible
        lines = self.crowded[anchors[self.crowded]]
        moment = (self._gap_slot[lines], self._time[lines]) if self._gap else ()
        # Of lines that are alike only the first counts, or the second when the first is voided.
        alike = group_ids(self._slot[lines], eligible[lines], *moment)
        first_two = count_before(alike, np.ones(len(lines), bool)) < 2
        return lines[first_two | forced[lines] | self._qsos.lines.listening[lines]]
