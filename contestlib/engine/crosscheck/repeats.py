"""Repeat QSOs. They depend on what is credited, so they are found again after every ruling."""

import numpy as np

from contestlib.core.columns import Column, count_before, group_ids
from contestlib.engine.crosscheck.qsos import Qsos
from contestlib.regulation.checks import Repeat


class Repeats:
    def __init__(self, qsos: Qsos) -> None:
        lines = qsos.lines
        self._rule = rule = qsos.regulation.rule(Repeat)
        self._time = qsos.time
        self._logged = ~(lines.x_qso | lines.unreadable)
        # A listener's line is a group of its own: listeners have their own rule.
        alone = np.where(lines.listening | (rule is None), np.arange(len(lines)), -1)
        station = lines.entry, np.where(alone < 0, qsos.worked, -1 - alone)
        self._slot = group_ids(*station, *qsos.scope(rule.per or ()) if rule else ())
        self._gap = rule.gap_minutes if rule else 0
        self._gap_slot = group_ids(*station, *qsos.scope(rule.gap_per)) if rule and self._gap else self._slot
        # Only lines of one group can make each other repeats.
        self.group = group_ids(*station) if self._gap else self._slot
        crowded = np.bincount(self.group)[self.group] > 1
        self.crowded = qsos.by_time[crowded[qsos.by_time]]

    def among(self, lines: Column, group: Column, eligible: Column, forced: Column) -> Column:
        """Which of `lines`, given in order of time within each group, repeat an earlier one.

        `eligible` lines are credited unless they are repeats; `forced` ones even then.
        """
        rule = self._rule
        if rule is None or not len(lines):
            return np.zeros(len(lines), bool)
        if rule.after == "logged":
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
            used[slot[counted]] = rule.per is not None
            last[gap_slot[counted]] = time[counted]
        return repeat

    def find(self, eligible: Column, forced: Column) -> Column:
        lines = self.crowded
        repeat = np.zeros(len(eligible), bool)
        repeat[lines] = self.among(lines, self.group[lines], eligible[lines], forced[lines])
        return repeat

    def that_matter(self, eligible: Column, forced: Column) -> Column:
        """The lines that a change to one line of their group could turn into a repeat or out of one."""
        anchors = self._logged | eligible if self._rule and self._rule.after == "logged" else eligible
        lines = self.crowded[anchors[self.crowded]]
        moment = (self._gap_slot[lines], self._time[lines]) if self._gap else ()
        # Of lines that are alike only the first counts, or the second when the first is voided.
        alike = group_ids(self._slot[lines], eligible[lines], *moment)
        return lines[(count_before(alike, np.ones(len(lines), bool)) < 2) | forced[lines]]
