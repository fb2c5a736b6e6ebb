"""A finding for each log whose clock was off, with the shift that would mend it and cost nobody a QSO.

Fixing a line can void another. If a QSO with R3DA at 1710 comes to count, the repeat at 1750, which counts now,
becomes a dupe in both logs. So a shift is made in three steps:

1. Each line is moved by its clock's error.
2. Lines that would plainly void a QSO are left as logged.
3. What remains is tried on the whole contest (`Trials`), and more lines are left out until nothing is voided.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from contestlib.core.columns import Column, LineNumbers, Mask, Minutes, expand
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
from contestlib.rules.records.qsos import Qsos

_LEAST_LOST_LINES = 3  # fewer are slips, not a clock
_FARTHEST_TIME_ZONE = 14 * 60  # minutes from UTC
# A trial judges the whole contest again. Past so many lines in all trials, each waits until it is accepted.
_TRIED_AT_ONCE = 30_000
# So many lines are left out for each voided one, trial after trial. After the last nothing is shifted.
_LEFT_OUT_BY_TRIAL = (1, 1, 1, 1, 2, 4, 8, 16, 64, 0)


def clock_findings(checked: Checked, marks: Marks, regulation: Regulation) -> Iterator[Finding]:
    """Yield a finding for each log whose clock cost it QSOs."""
    qsos = checked.qsos
    passes, trials = (checked.failed & ~checked.excused) == 0, Trials(checked, marks, regulation)
    lost = _lost_to_clocks(qsos)
    entries = np.unique(qsos.lines.entry[lost]).tolist()
    clocks = [_WrongClock(checked, passes, lost, trials, entry) for entry in entries]
    costly = [clock for clock in clocks if clock.costs_enough()]
    try_at_once = len(costly) * len(lost) <= _TRIED_AT_ONCE
    for clock in costly:
        if finding := clock.finding(try_at_once):
            yield finding


def _lost_to_clocks(qsos: Qsos) -> Mask:
    """Return the lines that their own log's clock parts from the partner's time, or puts outside the contest.

    A clock need not be beyond the tolerance for that. With a tolerance of 2 minutes, one that is 2 min 20 s fast
    shows 3 in every third QSO. Such a QSO is laid to the clock that is the further off, if mending it would help.
    """
    clocks, offset = qsos.comparison.clocks, qsos.comparison.offset
    tolerance = qsos.regulation.crosscheck.tolerance_minutes
    lost = qsos.paired & ((np.abs(offset) > tolerance) | ~qsos.inside)
    asked = np.flatnonzero(lost & (np.abs(clocks.error) <= tolerance))
    own, theirs = np.abs(clocks.exact[asked]), np.abs(clocks.exact[qsos.other[asked]])
    would_help = (np.abs(offset[asked]) > tolerance) & (np.abs(offset - clocks.error)[asked] <= tolerance)
    lost[asked] = (own >= np.maximum(theirs, 1)) & (own > tolerance / 2) & would_help
    return lost


class Trials:
    """Judges the contest again with one log's times shifted, to see which QSOs that would void."""

    def __init__(self, checked: Checked, marks: Marks, regulation: Regulation) -> None:
        self._checked, self._marks, self._qsos = checked, marks, checked.qsos
        self._regulation = regulation

    @cached_property
    def credited(self) -> Mask:
        """The lines that count before any shift."""
        return credit(self._checked, self._marks).credited

    def harmless_part(self, log: LineNumbers, shift: Minutes) -> Minutes:
        """Return the `shift` of one entry's lines, with 0 for those that must stay if no QSO is to be voided."""
        shift = shift.copy()
        for count in _LEFT_OUT_BY_TRIAL:
            if not shift.any() or not len(voided := self._voided_by(log, shift)):
                return shift
            moved = np.flatnonzero(shift)
            # Voided lines often share one cause, so the earliest are taken first.
            for line in voided[np.argsort(self._qsos.comparison.clocks.when[voided])][:count].tolist():
                shift[moved[self._likeliest_causes(log[moved], line)[:count]]] = 0
        return np.zeros_like(shift)

    @cached_property
    def _pairs_by_judge(self) -> list[tuple[int, int]]:
        """The pairs that the computer would not have made."""
        qsos = self._qsos
        found = pair(qsos.lines, qsos.regulation, (), qsos.entries)
        made = np.flatnonzero((qsos.partner != found) & (qsos.partner > np.arange(len(found))))
        return list(zip(made.tolist(), qsos.partner[made].tolist(), strict=True))

    def _voided_by(self, log: LineNumbers, shift: Minutes) -> LineNumbers:
        qsos, time = self._qsos, self._qsos.lines.time.copy()
        time[log] += shift
        lines, regulation = replace(qsos.lines, time=time), self._regulation
        partner = pair(lines, regulation, self._pairs_by_judge, qsos.entries)
        tried = check(qsos_of(lines, partner, qsos.entries, regulation, qsos.countries), regulation)
        return np.flatnonzero(self.credited & ~credit(tried, self._marks).credited)

    def _likeliest_causes(self, moved: LineNumbers, voided: int) -> Column:
        """Rank the positions in `moved`: a repeat of the voided QSO first, then the nearest in the logs concerned."""
        qsos, group = self._qsos, self._checked.repeats.group
        sides, theirs = np.array([voided, qsos.other[voided]]), qsos.other[moved]
        repeat = np.isin(group[moved], group[sides]) | np.isin(group[theirs], group[sides])
        logs = qsos.lines.entry[sides]
        concerned = np.isin(qsos.lines.entry[moved], logs) | np.isin(qsos.lines.entry[theirs], logs)
        when = qsos.comparison.clocks.when
        return np.lexsort((np.abs(when[moved] - when[voided]), ~qsos.paired[moved], ~concerned, ~repeat))


class _WrongClock:
    """One log whose clock may be off. Its columns are by the log's timed lines, in the order made."""

    def __init__(self, checked: Checked, passes: Mask, lost: Mask, trials: Trials, entry: int) -> None:
        """Of all lines of the contest, `passes` are those that fail no check, and `lost` those that a clock costs."""
        self._qsos = qsos = checked.qsos
        self._entry, self._passes, self._trials = qsos.entries[entry], passes, trials
        self._tolerance = qsos.regulation.crosscheck.tolerance_minutes
        log = qsos.comparison.order[qsos.lines.of(entry)]
        self._log = log = log[qsos.lines.time[log] != NO_TIME]
        self._other, self._paired = qsos.other[log], qsos.paired[log]
        self._error = qsos.comparison.clocks.error[log]
        self._in_run = qsos.comparison.off_clock[log]
        self._lost = lost[log]
        # A steady clock is mended in the whole log; one that changes, only where it matters.
        steady = np.ptp(self._error) == 0
        self._clock_is_off = (np.abs(self._error) > self._tolerance) | self._lost | steady
        self._times_differ = np.abs(qsos.comparison.offset[log]) > self._tolerance

    def finding(self, try_at_once: bool) -> Finding | None:
        """Return the finding, if a shift would help. Unless `try_at_once`, its shift is tried when accepted."""
        if not (wanted := self._wanted_shift())[self._lost].any():
            return None
        shift = self._with_copies(np.where(self._would_void(wanted), 0, wanted))
        if try_at_once:
            shift = self._trials.harmless_part(self._log, shift)
        code, message = self._describe(int(np.count_nonzero(wanted)))
        costs = tuple(self._log[self._lost].tolist())
        if not shift[self._lost].any():
            message = Message(
                "{fault} No shift is proposed: it would void a QSO that counts now.", fault=message
            )
            return replace(self._entry.finding(code, "warning", message), qsos=costs)
        if left := int(np.count_nonzero(wanted != shift)):
            message = Message(
                "{fault} {count} {count:line is|lines are} left as logged, so as not to void a QSO that counts now.",
                fault=message,
                count=left,
            )
        if (rule := self._qsos.regulation.rule(Systematic)) and self._in_run.any():
            message = rule.overridden(message)

        def tried_arguments() -> dict[str, Any]:
            return self._arguments(self._trials.harmless_part(self._log, shift))

        proposal = Proposal("shift_clock", self._arguments(shift), None if try_at_once else tried_arguments)
        return replace(self._entry.finding(code, "warning", message, proposal), qsos=costs)

    def costs_enough(self) -> bool:
        qsos, lost = self._qsos, self._log[self._lost]
        # Outside the contest's time, where its partner is inside, even one line shows whose clock is wrong.
        mostly_outside = len(lost) * 2 > self._paired.sum() and not qsos.inside[lost].any()
        return mostly_outside or (len(lost) >= _LEAST_LOST_LINES and len(np.unique(qsos.worked[lost])) > 1)

    def _arguments(self, shift: Minutes) -> dict[str, Any]:
        """Return the arguments of `Contest.shift_clock` that make this shift."""
        if not shift[self._lost].any():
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
        if not (steady and len(moved) == len(self._log)):
            arguments["qsos"] = self._log[moved].tolist()
        return arguments

    def _wanted_shift(self) -> Minutes:
        """Return the minutes to add to each line. A line that counts stays, if moving it would spoil it."""
        qsos, log, other, tolerance = self._qsos, self._log, self._other, self._tolerance
        time, period = qsos.lines.time[log], qsos.regulation.period
        shift = np.where(self._clock_is_off | self._times_differ, -self._rounded_error(), 0)
        changes_tour = period.tour_at(time + shift) != qsos.tour[log]
        changes_tour |= period.includes(time + shift) != qsos.inside[log]
        either_side_passes = self._passes[log] | self._passes[other]

        # A systematic error counts with the partner's time already, and must not lose by the mending.
        misses_partners_time = np.abs(time + shift - qsos.time[log]) > tolerance
        to_partners_time = self._in_run & (changes_tour | misses_partners_time) & either_side_passes
        shift[to_partners_time] = (qsos.time[log] - time)[to_partners_time]

        parts_the_pair = self._paired & (np.abs(time + shift - qsos.lines.time[other]) > tolerance)
        would_be_spoilt = (self._passes[log] & changes_tour) | (parts_the_pair & either_side_passes)
        single_slip = (qsos.comparison.clocks.blame[log] > 0) & ~self._clock_is_off
        # What is left of a run would be too short for one, so its lines always move.
        shift[(would_be_spoilt | single_slip) & ~self._in_run] = 0
        return self._with_copies(shift)

    def _with_copies(self, shift: Minutes) -> Minutes:
        """A line entered twice stays with its original, or the copy might take the partner."""
        original = self._qsos.comparison.original[self._log]
        shift_of_line = dict(zip(self._log.tolist(), shift.tolist(), strict=True))
        shift[original >= 0] = [shift_of_line.get(line, 0) for line in original[original >= 0].tolist()]
        return shift

    def _would_void(self, shift: Minutes) -> Mask:
        """Return the lines that must stay as logged, as far as that shows without a trial.

        They are those that would make a repeat of a later QSO. If one is in a run, its nearest neighbours stay
        too: alone it would be an ordinary error, which voids the partner's QSO.
        """
        qsos, run = self._qsos, np.flatnonzero(self._in_run)
        stays = self._would_make_repeats(qsos.lines.time[self._log] + shift, shift != 0)
        if rule := qsos.regulation.rule(Systematic):
            place, worked = np.cumsum(self._paired)[run], qsos.worked[self._log[run]]
            for at in np.flatnonzero((stays & self._passes[self._other])[run]).tolist():
                nearest = np.argsort(np.abs(place - place[at]), kind="stable")
                size = rule.in_a_row
                while size < len(run) and len(np.unique(worked[nearest[:size]])) < rule.partners:
                    size += 1
                stays[run[nearest[:size]]] = True
        return stays

    def _would_make_repeats(self, new_time: Minutes, moved: Mask) -> Mask:
        """Return the lines that, once mended, would make a repeat of a later QSO that counts now in either log."""
        qsos, log, other = self._qsos, self._log, self._other
        makes_repeat, rule = np.zeros(len(log), bool), qsos.regulation.rule(Repeat)
        mended, worked = moved & self._paired & ~self._passes[log], qsos.worked[log]
        if rule is None or not mended.any():
            return makes_repeat
        own_side = log, new_time, qsos.regulation.period.tour_at(new_time)
        partners_side = other, qsos.time[other], qsos.tour[other]
        for side, time, tour in (own_side, partners_side):
            # Each line that comes to count is held against each that counts now and is with the same station.
            counting = np.flatnonzero(self._paired & self._trials.credited[side])
            counting = counting[np.argsort(worked[counting], kind="stable")]
            coming = np.flatnonzero(mended & ~self._passes[side])
            first = np.searchsorted(worked[counting], worked[coming], "left")
            owner, position = expand(
                first, np.searchsorted(worked[counting], worked[coming], "right") - first
            )
            new, rival = coming[owner], counting[position]
            scope = {"tour": tour, "band": qsos.band[side], "mode": qsos.mode[side]}
            same = {name: column[rival] == column[new] for name, column in scope.items()}
            later_by = time[rival] - time[new]
            same_slot = rule.per is not None and np.all(
                [same.get(name, later_by >= 0) for name in rule.per], 0
            )
            too_soon = np.all([same[name] for name in rule.gap_per], axis=0) & (later_by < rule.gap_minutes)
            makes_repeat[new[(later_by >= 0) & (same_slot | too_soon)]] = True
        return makes_repeat

    def _rounded_error(self) -> Minutes:
        """A clock on local time is mended by whole hours, where that brings every line within the tolerance."""
        error, ahead = self._error, self._qsos.comparison.clocks.ahead[self._log]
        hours = np.rint(error / 60).astype(np.int64) * 60
        follows_clock = self._paired & (np.abs(ahead - error) <= self._tolerance)
        mends_all = (np.abs(ahead - hours)[follows_clock] <= self._tolerance).all()
        return hours if mends_all and (np.abs(error - hours) <= 1).all() else error

    def _describe(self, count: int) -> tuple[str, Message]:
        """Return the finding's code, and what is wrong with the clock of `count` lines."""
        errors, in_whole_log = self._rounded_error()[self._clock_is_off], self._clock_is_off.all()
        first, last = int(errors[0]), int(errors[-1])
        if len(np.unique(errors)) > 1:
            steps = np.diff(errors)
            one_way = (steps >= 0).all() or (steps <= 0).all()
            if one_way and np.abs(steps).max() <= self._tolerance + 1:
                return "clock_offset", Message(
                    "The clock drifts from {first:+d} to {last:+d} min in {count} {count:QSO|QSOs}.",
                    first=first,
                    last=last,
                    count=count,
                )
            return "clock_offset", Message(
                "The clock is off by varying amounts, from {least:+d} to {most:+d} min, in {count} {count:QSO|QSOs}.",
                least=int(errors.min()),
                most=int(errors.max()),
                count=count,
            )
        if not in_whole_log and first % DAY == 0:
            return "clock_offset", Message(
                "The date is {wrong_by} in a part of the log, {count} {count:QSO|QSOs}.",
                wrong_by=_days_off(first),
                count=count,
            )
        if not in_whole_log:
            return "clock_offset", Message(
                "The clock is off by {minutes:+d} min in a part of the log, {count} {count:QSO|QSOs}.",
                minutes=first,
                count=count,
            )
        if first % DAY == 0:
            return "wrong_date", Message("The date is {wrong_by}.", wrong_by=_days_off(first))
        if first % 60 == 0 and abs(first) <= _FARTHEST_TIME_ZONE:
            return "local_time", Message(
                "The times are off by {hours:+d} h: local time instead of UTC?", hours=first // 60
            )
        if abs(first) > self._tolerance:
            return "clock_offset", Message("The clock is off by {minutes:+d} min.", minutes=first)
        exact = float(self._qsos.comparison.clocks.exact[self._log].mean())
        minutes, seconds = divmod(round(abs(exact) * 6) * 10, 60)
        return "clock_offset", Message(
            "The clock is off by about {minutes:+d} min {seconds} s. That takes {count} {count:QSO|QSOs} past the "
            "tolerance.",
            minutes=minutes if exact > 0 else -minutes,
            seconds=seconds,
            count=int(self._lost.sum()),
        )


def _days_off(minutes: int) -> Message:
    if minutes > 0:
        return Message("{days} {days:day|days} too late", days=minutes // DAY)
    return Message("{days} {days:day|days} too early", days=-minutes // DAY)
