"""A finding for each log whose clock was off, with the shift that would mend it and cost nobody a QSO."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from contestlib.core.columns import Column, expand
from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.core.records import DAY, NO_TIME, Finding, Proposal
from contestlib.engine.checking.checks import check
from contestlib.engine.checking.crediting import Marks, credit
from contestlib.engine.matching.comparing import qsos_of
from contestlib.engine.matching.pairing import pair
from contestlib.regulation import Regulation
from contestlib.rules.checks.repeat import Repeat
from contestlib.rules.checks.systematic import Systematic
from contestlib.rules.records.checked import Checked

# So many lines are left out for each voided one, trial after trial. After the last nothing is shifted.
_LEFT_OUT = (1, 1, 1, 1, 2, 4, 8, 16, 64, 0)


class Trials:
    def __init__(self, checked: Checked, marks: Marks, regulation: Regulation) -> None:
        self._checked, self._marks, self._qsos = checked, marks, checked.qsos
        self._regulation = regulation

    @cached_property
    def credited(self) -> Column:
        """By line, before any shift."""
        return credit(self._checked, self._marks).credited

    def harmless(self, own: Column, shift: Column) -> Column:
        """What is left of a `shift` of one entry's lines `own`, which are in the order made."""
        shift = shift.copy()
        for count in _LEFT_OUT:
            if not shift.any() or not len(voided := self._voided(own, shift)):
                return shift
            moved = np.flatnonzero(shift)
            # Voided lines often share one cause, so the earliest are taken first.
            for line in voided[np.argsort(self._qsos.comparison.clocks.when[voided])][:count].tolist():
                shift[moved[self._suspects(own[moved], line)[:count]]] = 0
        return shift * 0

    @cached_property
    def _by_judge(self) -> list[tuple[int, int]]:
        """The pairs that the computer would not have made."""
        qsos = self._qsos
        found = pair(qsos.lines, qsos.regulation, (), qsos.entries)
        made = np.flatnonzero((qsos.partner != found) & (qsos.partner > np.arange(len(found))))
        return list(zip(made.tolist(), qsos.partner[made].tolist(), strict=True))

    def _voided(self, own: Column, shift: Column) -> Column:
        qsos, time = self._qsos, self._qsos.lines.time.copy()
        time[own] += shift
        lines, regulation = replace(qsos.lines, time=time), self._regulation
        partner = pair(lines, regulation, self._by_judge, qsos.entries)
        tried = check(qsos_of(lines, partner, qsos.entries, regulation, qsos.countries), regulation)
        return np.flatnonzero(self.credited & ~credit(tried, self._marks).credited)

    def _suspects(self, moved: Column, voided: int) -> Column:
        """Positions in `moved`, the likeliest cause first: a repeat, else the nearest QSO in the logs concerned."""
        qsos, group = self._qsos, self._checked.repeats.group
        sides, theirs = np.array([voided, qsos.other[voided]]), qsos.other[moved]
        repeat = np.isin(group[moved], group[sides]) | np.isin(group[theirs], group[sides])
        logs = qsos.lines.entry[sides]
        concerned = np.isin(qsos.lines.entry[moved], logs) | np.isin(qsos.lines.entry[theirs], logs)
        when = qsos.comparison.clocks.when
        return np.lexsort((np.abs(when[moved] - when[voided]), ~qsos.paired[moved], ~concerned, ~repeat))


_LEAST_LINES = 3
# A trial judges the whole contest again. Past so many lines in all trials, each waits until it is accepted.
_TRIED_AT_ONCE = 30_000


def clock_findings(checked: Checked, marks: Marks, regulation: Regulation) -> Iterator[Finding]:
    qsos = checked.qsos
    error, tolerance = qsos.comparison.clocks.error, qsos.regulation.crosscheck.tolerance_minutes
    counts, trials = (checked.failed & ~checked.excused) == 0, Trials(checked, marks, regulation)
    entries = np.unique(qsos.lines.entry[np.abs(error) > tolerance]).tolist()
    at_once = len(entries) * len(error) <= _TRIED_AT_ONCE
    for entry in entries:
        if finding := _Clock(checked, counts, trials, entry).finding(at_once):
            yield finding


class _TriedWhenAccepted(Proposal):
    """A frozen record, so its fields are set by way of `vars`."""

    def __init__(self, arguments: Callable[[], dict[str, Any]]) -> None:
        vars(self).update(action="shift_clock", _arguments=arguments)

    @cached_property
    def arguments(self) -> dict[str, Any]:
        return vars(self)["_arguments"]()

    def __repr__(self) -> str:
        return f"Proposal(action={self.action!r}, ...)"


class _Clock:
    """Its columns are by the entry's timed lines, in the order in which they were made."""

    def __init__(self, checked: Checked, counts: Column, trials: Trials, entry: int) -> None:
        self._qsos = qsos = checked.qsos
        self._entry, self._counts, self._trials = qsos.entries[entry], counts, trials
        self._tolerance = qsos.regulation.crosscheck.tolerance_minutes
        own = qsos.comparison.order[qsos.lines.of(entry)]
        self._own = own = own[qsos.lines.time[own] != NO_TIME]
        self._other, self._paired = qsos.other[own], qsos.paired[own]
        self._error = qsos.comparison.clocks.error[own]
        self._systematic = qsos.comparison.off_clock[own]
        self._apart = np.abs(qsos.comparison.offset[own]) > self._tolerance

    def finding(self, at_once: bool) -> Finding | None:
        qsos, own = self._qsos, self._own
        off = np.abs(self._error) > self._tolerance
        lost = off & self._paired & (self._apart | ~qsos.inside[own])
        # Outside the contest's time, where its partner is inside, even one line shows whose clock is wrong.
        evident = lost.sum() * 2 > self._paired.sum() and not qsos.inside[own[lost]].any()
        if not (evident or (lost.sum() >= _LEAST_LINES and len(np.unique(qsos.worked[own[lost]])) > 1)):
            return None
        wanted = self._shift()
        if not wanted[lost].any():
            return None
        shift = self._with_copies(np.where(self._left_out(wanted), 0, wanted))
        shift = self._trials.harmless(own, shift) if at_once else shift
        code, message = self._fault(off, int(np.count_nonzero(wanted)))
        if not shift[lost].any():
            message = Message(
                "{fault} No shift is proposed: it would void a QSO that counts now.", fault=message
            )
            return self._entry.finding(code, "warning", message)
        if left := int(np.count_nonzero(wanted != shift)):
            message = Message(
                "{fault} Left as logged, so as not to void a QSO that counts now: {count}.",
                fault=message,
                count=left,
            )
        if (rule := qsos.regulation.rule(Systematic)) and self._systematic.any():
            message = rule.overridden(message)
        proposal = (
            Proposal("shift_clock", self._arguments(shift, lost))
            if at_once
            else _TriedWhenAccepted(lambda: self._arguments(self._trials.harmless(own, shift), lost))
        )
        return self._entry.finding(code, "warning", message, proposal)

    def _arguments(self, shift: Column, lost: Column) -> dict[str, Any]:
        if not shift[lost].any():
            raise ContestError(
                _(
                    "The clock of {station} was not shifted: that would void a QSO that counts now.",
                    station=self._entry.name,
                )
            )
        moved = np.flatnonzero(shift)
        steady = len(np.unique(shift[moved])) == 1
        minutes = int(shift[moved[0]]) if steady else shift[moved].tolist()
        arguments: dict[str, Any] = {"station": self._entry.name, "minutes": minutes}
        if not (steady and len(moved) == len(self._own)):
            arguments["qsos"] = self._own[moved].tolist()
        return arguments

    def _shift(self) -> Column:
        """Minutes to add to each line."""
        qsos, own, other, tolerance = self._qsos, self._own, self._other, self._tolerance
        time, clocks = qsos.lines.time[own], qsos.comparison.clocks
        off = np.abs(self._error) > tolerance
        shift = np.where(off | self._apart, -self._rounded(), 0)
        tour, inside = (
            qsos.regulation.period.tour_at(time + shift),
            qsos.regulation.period.includes(time + shift),
        )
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
        return self._with_copies(shift)

    def _with_copies(self, shift: Column) -> Column:
        """A line entered twice stays with its original, or the copy might take the partner."""
        own = self._own
        original = self._qsos.comparison.original[own]
        of_line = dict(zip(own.tolist(), shift.tolist(), strict=True))
        shift[original >= 0] = [of_line.get(line, 0) for line in original[original >= 0].tolist()]
        return shift

    def _left_out(self, shift: Column) -> Column:
        """Lines that would make a repeat of a later QSO; and with one of a run, enough of it to remain a run."""
        qsos, run = self._qsos, np.flatnonzero(self._systematic)
        left = self._displaces(qsos.lines.time[self._own] + shift, shift != 0)
        if rule := qsos.regulation.rule(Systematic):
            rank, worked = np.cumsum(self._paired)[run], qsos.worked[self._own[run]]
            for at in np.flatnonzero((left & self._counts[self._other])[run]).tolist():
                nearest = np.argsort(np.abs(rank - rank[at]), kind="stable")
                size = rule.in_a_row
                while size < len(run) and len(np.unique(worked[nearest[:size]])) < rule.partners:
                    size += 1
                left[run[nearest[:size]]] = True
        return left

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
        mended, worked = moved & self._paired & ~self._counts[own], qsos.worked[own]
        sides = (own, time, qsos.regulation.period.tour_at(time)), (other, qsos.time[other], qsos.tour[other])
        for line, minute, tour in sides:
            # Each line that comes to count, with each that counts now and is with the same station.
            counted = np.flatnonzero(self._paired & self._trials.credited[line])
            counted = counted[np.argsort(worked[counted], kind="stable")]
            asked = np.flatnonzero(mended & ~self._counts[line])
            first, last = (
                np.searchsorted(worked[counted], worked[asked], side) for side in ("left", "right")
            )
            owner, position = expand(first, last - first)
            new, rival = asked[owner], counted[position]
            scope = {"tour": tour, "band": qsos.band[line], "mode": qsos.mode[line]}
            same = {name: column[rival] == column[new] for name, column in scope.items()}
            later = minute[rival] - minute[new]
            once = np.all([same.get(name, later >= 0) for name in rule.per or ()], axis=0) & (
                rule.per is not None
            )
            soon = np.all([same[name] for name in rule.gap_per], axis=0) & (later < rule.gap_minutes)
            displaces[new[(later >= 0) & (once | soon)]] = True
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
        if not off.all() and first % DAY == 0:
            return "clock_offset", Message(
                "The date is wrong in a part of the log. Days off: {days:+d}. QSOs: {count}.",
                days=first // DAY,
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
