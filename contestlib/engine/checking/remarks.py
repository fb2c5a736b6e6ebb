"""What the regulation asks of a log without voiding anything: a finding per log and kind."""

import re
from collections.abc import Iterator

import numpy as np

from contestlib.core.columns import look_up, starts_of
from contestlib.core.i18n import Message
from contestlib.core.records import Finding, Intake
from contestlib.geography.subjects import Districts, subject_of_code
from contestlib.regulation import Regulation
from contestlib.regulation.schema import idle_figures
from contestlib.rules.records.checked import Checked
from contestlib.rules.records.qsos import Qsos
from contestlib.rules.sections.conditions import OF_COUNTRY_FILE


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
