"""Every check that each line fails, before the judge's rulings and the repeats that follow from them.

A station's line is checked against its partner's. A listener's is checked against the logs of the stations heard.
A fault that voids nothing, such as an unknown district, is a remark: one finding for each log and kind.
"""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from contestlib.core.columns import Mask, expand, look_up, starts_of
from contestlib.core.i18n import Message
from contestlib.core.radio import BAND_NAMES, MODE_FAMILIES, MODE_NAMES
from contestlib.core.records import NO_TIME, Finding, Intake
from contestlib.core.verdicts import BIT, bits
from contestlib.engine.matching.absentees import Coverage
from contestlib.geography.subjects import Districts, subject_of_code
from contestlib.regulation import Regulation
from contestlib.regulation.schema import idle_figures
from contestlib.rules.records.checked import Checked, Fault, Observation
from contestlib.rules.records.qsos import Qsos
from contestlib.rules.sections.conditions import OF_COUNTRY_FILE


def check(qsos: Qsos, regulation: Regulation) -> Checked:
    """Run every check on every line: those that hold under any regulation, then the regulation's own."""
    checked, lines = Checked(qsos), qsos.lines
    if regulation.scoring:
        checked.cite("OK", regulation.scoring[0].clause)
    coverage = Coverage(lines, qsos.entries, qsos.comparison.clocks.when, regulation)
    checked.observations = observe(qsos, coverage)
    checked.repeats.heard_again = noted_in_two_tours(qsos, checked.observations)
    alone, has_log = ~qsos.paired & ~lines.listening, coverage.has_log(lines.call)
    original = qsos.comparison.original
    entered_twice = original >= 0
    checked.failed[alone & has_log & ~entered_twice] |= BIT["NIL"]
    checked.failed[alone & ~has_log & ~(entered_twice & qsos.paired[original])] |= BIT["NO_LOG"]
    checked.failed[entered_twice] |= BIT["DUPE"]
    checked.faults += own_faults(qsos)
    for rule in regulation.checks:
        rule.apply(checked)
    _enter_faults(checked)
    for line, observation in checked.observations.items():
        checked.failed[line] |= BIT.get(observation.verdict, 0)
        checked.excused[line] |= BIT["EXCH"] if observation.right else 0
    return checked


def _enter_faults(checked: Checked) -> None:
    # A time that the partner contradicts is one fault, not two: crediting it must not leave PERIOD behind.
    mistimed = (checked.failed & ~checked.excused & bits("TIME", "SYSTEMATIC")) > 0
    mistimed &= checked.qsos.inside[checked.qsos.other]
    for verdict, lines, _clause in checked.faults:
        checked.failed[lines & ~mistimed if verdict == "PERIOD" else lines] |= BIT[verdict]


def own_faults(qsos: Qsos) -> Iterator[Fault]:
    """What is wrong in one log alone under any regulation. It costs only that log."""
    regulation, lines = qsos.regulation, qsos.lines
    yield Fault("UNREADABLE", lines.unreadable, regulation.crosscheck.clause)
    yield Fault("X_QSO", lines.x_qso, "")
    yield Fault("PERIOD", ~qsos.inside & (qsos.time != NO_TIME), regulation.period.clause)
    yield Fault("FREQ", _off_air(qsos), regulation.air.clause)
    not_of_its_tour = regulation.period.forbids(qsos.tour, qsos.band, qsos.mode, regulation.air)
    yield Fault("FREQ", qsos.inside & not_of_its_tour, regulation.period.clause)
    # A grid has many categories and one clause, so the lines are gathered by clause.
    entries_in: dict[str, list[int]] = defaultdict(list)
    for number, entry in enumerate(qsos.entries):
        entries_in[entry.categories[0] if entry.categories else ""].append(number)
    outside: dict[str, Mask] = defaultdict(lambda: np.zeros(len(lines), bool))
    for category in regulation.categories:
        if category.id in entries_in and (category.bands or category.modes or category.tours):
            members = entries_in[category.id]
            own = expand(lines.bounds[members], np.diff(lines.bounds)[members])[1]
            counts = category.counts(qsos.band[own], qsos.mode[own], qsos.tour[own], regulation.air)
            outside[category.clause][own] = ~counts
    for clause, faulty in outside.items():
        yield Fault("CATEGORY", faulty, clause)


def _off_air(qsos: Qsos) -> Mask:
    air, lines = qsos.regulation.air, qsos.lines

    def allowed(mode: str) -> bool:
        # PH, in the regulation or in the log, is phone of any kind.
        families = [MODE_FAMILIES[listed] for listed in air.modes]
        return not mode or mode in air.modes or MODE_FAMILIES[mode] in air.modes or mode in families

    on_air = look_up((band in air.bands for band in BAND_NAMES), qsos.band, bool)
    on_air &= look_up(map(allowed, MODE_NAMES), lines.mode, bool)
    if air.segments:
        inside = [(lines.khz >= low) & (lines.khz <= high) for low, high in air.segments]
        on_air &= np.logical_or.reduce([np.isnan(lines.khz), *inside])
    return ~on_air


def observe(qsos: Qsos, coverage: Coverage) -> dict[int, Observation]:
    """Return what the logs say of each observation, by the listener's line."""
    listening = np.flatnonzero(qsos.lines.listening)
    if not len(listening):
        return {}
    witnesses = _Witnesses(qsos, coverage)
    return {line: witnesses.judge(line) for line in listening.tolist()}


def noted_in_two_tours(qsos: Qsos, observations: dict[int, Observation]) -> list[int]:
    """The listeners' entries that have one QSO on both sides of a tour's boundary."""
    tours: dict[tuple[int, int], set[int]] = defaultdict(set)
    for line, observation in observations.items():
        if observation.qso >= 0:
            tours[int(qsos.lines.entry[line]), observation.qso].add(int(qsos.tour[line]))
    return sorted({entry for (entry, _qso), found in tours.items() if len(found) > 1})


class _Witnesses:
    def __init__(self, qsos: Qsos, coverage: Coverage) -> None:
        self._qsos = qsos
        lines = qsos.lines
        self._either_has_log = coverage.has_log(lines.call) | coverage.has_log(lines.call2)
        self._sent, self._rcvd = lines.exchanges(qsos.regulation.exchange.identifying)
        heard = np.union1d(lines.call[lines.listening], lines.call2[lines.listening])
        order = np.flatnonzero(~lines.listening & np.isin(lines.station, heard))
        # A station's wrong clock is not the listener's mistake: its lines stand at their true time as well.
        when = qsos.comparison.clocks.when
        moved = order[when[order] != qsos.time[order]]
        order, time = np.append(order, moved), np.append(qsos.time[order], when[moved])
        meeting = lines.station[order].astype(np.int64) * len(lines.calls) + qsos.worked[order]
        by_meeting = np.argsort(meeting, kind="stable")
        self._meetings, self._times, self._lines = meeting[by_meeting], time[by_meeting], order[by_meeting]

    def _logged(self, station: int, call: int) -> list[tuple[int, int]]:
        """Return the time and the number of each line that one station has with another, in order of time."""
        meeting = station * len(self._qsos.lines.calls) + call
        found = slice(*self._meetings.searchsorted([meeting, meeting + 1]))
        return sorted(
            zip(self._times[found].tolist(), self._lines[found].tolist(), strict=True), key=itemgetter(0)
        )

    def judge(self, line: int) -> Observation:
        """Check both numbers of one observation. If neither is borne out at that time, look for the cause."""
        qsos, lines = self._qsos, self._qsos.lines
        one, other = int(lines.call[line]), int(lines.call2[line])
        numbers = [(one, other, self._sent[line]), (other, one, self._rcvd[line])]
        numbers = [(call, partner, number) for call, partner, number in numbers if number >= 0]
        right, wrong, witness, qso = [], False, -1, -1
        for call, partner, number in numbers:
            # The sender's own log decides; only without it does the partner's copy.
            own = [heard for heard in self._near(call, partner, line) if self._sent[heard] >= 0]
            said = {self._sent[heard]: heard for heard in own} or {
                self._rcvd[heard]: heard
                for heard in self._near(partner, call, line)
                if self._rcvd[heard] >= 0
            }
            if number in said:
                right.append(call)
                qso = self._qso_of(said[number])
                witness = said[number] if witness < 0 else witness
            elif said:
                wrong, witness = True, next(iter(said.values()))
        logged = tuple(call for call, _partner, _number in numbers)
        if right or wrong:
            return Observation(tuple(right), logged, "EXCH" if wrong else "OK", witness, qso)
        if not numbers:
            return Observation((), logged, "EXCH", -1)
        for call, partner, number in numbers:
            for _minute, heard in self._logged(call, partner):
                if self._sent[heard] == number:
                    return Observation(
                        (), logged, "BAND" if qsos.band[heard] != lines.band[line] else "TIME", heard
                    )
        return Observation((), logged, "NIL" if self._either_has_log[line] else "NO_LOG", -1)

    def _qso_of(self, line: int) -> int:
        original = self._qsos.comparison.original[line]
        line = line if original < 0 else original
        return int(min(line, self._qsos.other[line]))

    def _near(self, station: int, call: int, line: int) -> list[int]:
        qsos = self._qsos
        tolerance = qsos.regulation.crosscheck.tolerance_minutes
        logged = self._logged(station, call)
        first = bisect_left(logged, int(qsos.time[line]) - tolerance, key=itemgetter(0))
        last = bisect_right(logged, int(qsos.time[line]) + tolerance, key=itemgetter(0))
        return [heard for _minute, heard in logged[first:last] if qsos.band[heard] == qsos.band[line]]


def remarks(
    checked: Checked, intake: Intake, regulation: Regulation, districts: Districts | None
) -> Iterator[Finding]:
    """Yield the warnings that the checks have entered, and those on countries, districts and values sent."""
    qsos, lines = checked.qsos, checked.qsos.lines
    numbers = intake.lines["line"].to_numpy()
    for code, faulty, what in checked.remarks:
        found = np.flatnonzero(faulty)
        for part in np.split(found, np.flatnonzero(starts_of(lines.log[found])))[1:]:
            line = int(numbers[lines.row[part[0]]])
            message = Message(
                "{what} Lines: {count}, the first is {line}.", what=what, count=len(part), line=line
            )
            station = qsos.entries[lines.entry[part[0]]].station
            yield Finding(code, "warning", message, intake.logs[lines.log[part[0]]].file, line, station)
    yield from checked.findings
    yield from _no_country(checked, regulation)
    yield from _not_allowed(qsos)
    yield from _strange_values(qsos)
    yield from (Finding("idle_figure", "warning", warning) for warning in idle_figures(regulation))
    if field := qsos.regulation.exchange.named("district"):
        yield from _wrong_districts(qsos, field, districts)


def _wrong_districts(qsos: Qsos, field: str, districts: Districts | None) -> Iterator[Finding]:
    """Yield a finding for each district that an entry sent and that cannot be one. `districts` is the RDA list."""

    def fault(code: str) -> Message | None:
        if districts and code in districts.deleted:
            return Message("The district sent, {code}, is deleted from the RDA list.", code=code)
        if districts and code not in districts.active:
            return Message("The district sent, {code}, is not in the RDA list.", code=code)
        if not (re.fullmatch(r"[A-Z]{2}\d\d", code) and subject_of_code(code)):
            return Message(
                "The district sent, {code}, is not a federal subject's code and two digits.", code=code
            )
        return None

    lines = qsos.lines
    faults = [fault(code) if code else None for code in lines.values[field].texts]
    faulty = look_up(map(bool, faults), lines.sent[field], bool) & ~lines.listening
    for entry, code in sorted(
        set(zip(lines.entry[faulty].tolist(), lines.sent[field][faulty].tolist(), strict=True))
    ):
        if message := faults[code]:
            yield qsos.entries[entry].finding("district", "warning", message)


def _no_country(checked: Checked, regulation: Regulation) -> Iterator[Finding]:
    """Entrants of no known country are always reported; their correspondents only where the score turns on it."""
    qsos = checked.qsos
    for entry in (entry for entry in qsos.entries if not (entry.country or entry.listener)):
        yield entry.finding(
            "no_country", "warning", Message("The call {call} is of no known country.", call=entry.station)
        )
    if not regulation.attributes.isdisjoint(OF_COUNTRY_FILE):
        counting = (
            ((checked.failed & ~checked.excused) == 0) & ~qsos.lines.listening & ~qsos.has_log[qsos.worked]
        )
        calls, first = np.unique(qsos.worked[counting], return_index=True)
        for call, entry_number in zip(
            calls.tolist(), qsos.lines.entry[counting][first].tolist(), strict=True
        ):
            if not qsos.country_names[call]:
                message = Message("The call {call} is of no known country.", call=qsos.lines.calls[call])
                yield qsos.entries[entry_number].finding("no_country", "warning", message)


def _not_allowed(qsos: Qsos) -> Iterator[Finding]:
    for field in (field for field in qsos.regulation.exchange.fields if field.kind == "code" or field.values):
        for entry in qsos.entries:
            if (sent := entry.sent.get(field.name)) and not field.holds(sent, field):
                message = Message(
                    "The station sent {value} as {field}, which the regulation does not allow. "
                    "It brings nobody a bonus or a multiplier.",
                    value=sent,
                    field=field.title,
                )
                yield entry.finding("value_not_allowed", "warning", message)


def _strange_values(qsos: Qsos) -> Iterator[Finding]:
    """Yield a finding for each value received that is not among the usual ones, where the regulation lists those."""
    lines = qsos.lines
    for field in qsos.regulation.exchange.fields:
        parts = field.one_of or (field,)
        if not any(part.usual for part in parts):
            continue
        texts = lines.values[field.name].texts
        expected = (
            any(field.holds(text, part) and text in (part.usual or [text]) for part in parts)
            for text in texts
        )
        received = qsos.received(field.name)
        strange = np.flatnonzero(~look_up(expected, received, bool) & (received > 0) & ~lines.x_qso)
        values, first, counts = np.unique(received[strange], return_index=True, return_counts=True)
        for value, line, count in zip(values.tolist(), strange[first].tolist(), counts.tolist(), strict=True):
            fate = (
                Message("It counts until you rule otherwise.")
                if field.holds(texts[value], field)
                else Message("It brings nobody a bonus or a multiplier.")
            )
            message = Message(
                "{value} was received from {call} ({count} {count:QSO|QSOs} in all), but the regulation does not list it. {fate}",
                value=texts[value],
                call=lines.calls[qsos.worked[line]],
                count=count,
                fate=fate,
            )
            yield qsos.entries[lines.entry[line]].finding("strange_value", "warning", message)
