"""A finding for each log whose clock was off, with the shift that would mend it and cost nobody a QSO."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.i18n import Message
from contestlib.core.records import NO_TIME, Finding, Proposal
from contestlib.engine.clocks.solving import DAY
from contestlib.engine.crosscheck.checking import Checked
from contestlib.engine.crosscheck.tours import tour_at
from contestlib.rules.checks.repeat import Repeat
from contestlib.rules.checks.systematic import Systematic

_LEAST_LINES = 3


def clock_findings(checked: Checked) -> Iterator[Finding]:
    qsos = checked.qsos
    error, tolerance = qsos.comparison.clocks.error, qsos.regulation.crosscheck.tolerance_minutes
    counts = (checked.failed & ~checked.excused) == 0
    for entry in np.unique(qsos.lines.entry[np.abs(error) > tolerance]).tolist():
        if finding := _Clock(checked, counts, entry).finding():
            yield finding


class _Clock:
    """Its columns are by the entry's timed lines, in the order in which they were made."""

    def __init__(self, checked: Checked, counts: Column, entry: int) -> None:
        self._qsos = qsos = checked.qsos
        self._entry, self._counts = qsos.entries[entry], counts
        self._tolerance = qsos.regulation.crosscheck.tolerance_minutes
        own = qsos.comparison.order[qsos.lines.of(entry)]
        self._own = own = own[qsos.lines.time[own] != NO_TIME]
        self._other, self._paired = qsos.other[own], qsos.paired[own]
        self._error = qsos.comparison.clocks.error[own]
        self._systematic = qsos.comparison.off_clock[own]
        self._apart = np.abs(qsos.comparison.offset[own]) > self._tolerance

    def finding(self) -> Finding | None:
        qsos, own = self._qsos, self._own
        off = np.abs(self._error) > self._tolerance
        lost = off & self._paired & (self._apart | ~qsos.inside[own])
        # Outside the contest's time, where its partner is inside, even one line shows whose clock is wrong.
        evident = lost.sum() * 2 > self._paired.sum() and not qsos.inside[own[lost]].any()
        if not (evident or (lost.sum() >= _LEAST_LINES and len(np.unique(qsos.worked[own[lost]])) > 1)):
            return None
        shift = self._shift()
        if not shift[lost].any():
            return None
        code, message = self._fault(off, int(np.count_nonzero(shift)))
        if (rule := qsos.regulation.rule(Systematic)) and self._systematic.any():
            message = rule.overridden(message)
        moved = np.flatnonzero(shift)
        steady = len(np.unique(shift[moved])) == 1
        minutes = int(shift[moved[0]]) if steady else shift[moved].tolist()
        arguments: dict[str, Any] = {"station": self._entry.name, "minutes": minutes}
        if not (steady and len(moved) == len(own)):
            arguments["qsos"] = own[moved].tolist()
        return self._entry.finding(code, "warning", message, Proposal("shift_clock", arguments))

    def _shift(self) -> Column:
        """Minutes to add to each line."""
        qsos, own, other, tolerance = self._qsos, self._own, self._other, self._tolerance
        time, clocks = qsos.lines.time[own], qsos.comparison.clocks
        off = np.abs(self._error) > tolerance
        shift = np.where(off | self._apart, -self._rounded(), 0)
        tour, inside = tour_at(time + shift, qsos.regulation)
        moves = (tour != qsos.tour[own]) | (inside != qsos.inside[own])
        # A systematic error counts with the partner's time already, and must not lose by the mending.
        astray = np.abs(time + shift - qsos.time[own]) > tolerance
        pinned = self._systematic & (moves | astray) & (self._counts[own] | self._counts[other])
        shift[pinned] = (qsos.time[own] - time)[pinned]
        parted = np.abs(time + shift - qsos.lines.time[other]) > tolerance
        kept = (self._counts[own] & moves) | (
            self._paired & parted & (self._counts[own] | self._counts[other])
        )
        # What is left of a run would be too short for one, so its lines always move.
        shift[kept & ~self._systematic] = 0
        shift[(clocks.blame[own] > 0) & ~off & ~self._systematic] = 0
        shift[self._displaces(time + shift, (shift != 0) & ~self._systematic)] = 0
        # A line entered twice stays with its original, or the copy might take the partner.
        original = qsos.comparison.original[own]
        of_line = dict(zip(own.tolist(), shift.tolist(), strict=True))
        shift[original >= 0] = [of_line.get(line, 0) for line in original[original >= 0].tolist()]
        return shift

    def _rounded(self) -> Column:
        """A clock on local time is mended by whole hours, where that brings every line within the tolerance."""
        error, ahead = self._error, self._qsos.comparison.clocks.ahead[self._own]
        hours = np.rint(error / 60).astype(np.int64) * 60
        fits = self._paired & (np.abs(ahead - error) <= self._tolerance)
        whole = (np.abs(error - hours) <= 1).all() and (np.abs(ahead - hours)[fits] <= self._tolerance).all()
        return hours if whole else error

    def _displaces(self, time: Column, moved: Column) -> Column:
        """The lines that, once mended, would make a repeat of a later QSO that counts now in either log."""
        qsos, own, other = self._qsos, self._own, self._other
        displaces, rule = np.zeros(len(own), bool), qsos.regulation.rule(Repeat)
        if rule is None:
            return displaces
        by_station = defaultdict(list)
        for position in np.flatnonzero(self._paired & (self._counts[own] | self._counts[other])).tolist():
            by_station[qsos.worked[own[position]]].append(position)
        sides = (own, time, tour_at(time, qsos.regulation)[0]), (other, qsos.time[other], qsos.tour[other])
        for position in np.flatnonzero(moved & self._paired & ~self._counts[own]).tolist():
            if not (rivals := by_station[qsos.worked[own[position]]]):
                continue
            for line, minute, tour in sides:
                scope = {"tour": tour, "band": qsos.band[line], "mode": qsos.mode[line]}
                same = {name: column[rivals] == column[position] for name, column in scope.items()}
                later = minute[rivals] - minute[position]
                once = np.all([same.get(name, later >= 0) for name in rule.per or ()], axis=0) & (
                    rule.per is not None
                )
                soon = np.all([same[name] for name in rule.gap_per], axis=0) & (later < rule.gap_minutes)
                displaces[position] |= ((later >= 0) & (once | soon) & self._counts[line[rivals]]).any()
        return displaces

    def _fault(self, off: Column, count: int) -> tuple[str, Message]:
        error = self._rounded()
        first, last = (int(each) for each in error[off][[0, -1]])
        if len(np.unique(error[off])) > 1:
            steps = np.diff(error[off])
            if (steps >= 0).all() != (steps <= 0).all() and np.abs(steps).max() <= self._tolerance + 1:
                return "clock_offset", Message(
                    "The clock drifts from {first:+d} to {last:+d} min. QSOs: {count}.",
                    first=first,
                    last=last,
                    count=count,
                )
            return "clock_offset", Message(
                "The clock is off by varying amounts, from {least:+d} to {most:+d} min. QSOs: {count}.",
                least=int(error[off].min()),
                most=int(error[off].max()),
                count=count,
            )
        if not off.all():
            return "clock_offset", Message(
                "The clock is off by {minutes:+d} min in a part of the log. QSOs: {count}.",
                minutes=first,
                count=count,
            )
        if first % DAY == 0:
            return "wrong_date", Message("The date is wrong. Days off: {days:+d}.", days=first // DAY)
        if first % 60 == 0 and abs(first) <= 14 * 60:
            return "local_time", Message(
                "The times are off by {hours:+d} h: local time instead of UTC?", hours=first // 60
            )
        return "clock_offset", Message("The clock is off by {minutes:+d} min.", minutes=first)
