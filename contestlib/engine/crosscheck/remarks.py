"""What the regulation asks of a log without voiding anything: a finding per log and kind."""

import re
from collections.abc import Iterator

import numpy as np

from contestlib.core.columns import Column, look_up, starts_of
from contestlib.core.i18n import Message
from contestlib.core.records import Finding, Intake
from contestlib.engine.crosscheck.qsos import Qsos
from contestlib.geography.rda import Districts
from contestlib.geography.subjects import subject_of_code
from contestlib.regulation.checks import ExactFrequency, SerialOrder, ZoneOfSubject


def remarks(qsos: Qsos, intake: Intake, districts: Districts | None) -> Iterator[Finding]:
    regulation, lines = qsos.regulation, qsos.lines

    def per_log(code: str, faulty: Column, what: Message) -> Iterator[Finding]:
        found = np.flatnonzero(faulty)
        for part in np.split(found, np.flatnonzero(starts_of(lines.log[found])))[1:]:
            line = int(intake.lines["line"].iloc[lines.row[part[0]]])
            message = Message(
                "{what} Lines: {count}, the first is {line}.", what=what, count=len(part), line=line
            )
            station = qsos.entries[lines.entry[part[0]]].station
            yield Finding(code, "warning", message, intake.logs[lines.log[part[0]]].file, line, station)

    if exact := regulation.rule(ExactFrequency):
        what = Message("The band is given instead of the frequency ({clause}).", clause=exact.clause)
        yield from per_log("band_only", np.isnan(lines.khz) & ~lines.unreadable, what)
    if order := regulation.rule(SerialOrder):
        what = Message("Serials do not rise with time ({clause}).", clause=order.clause)
        yield from per_log("serial_order", _out_of_order(qsos), what)
    for zones in regulation.rules(ZoneOfSubject):
        yield from _wrong_zones(qsos, zones)
    if field := regulation.exchange.named("district"):
        yield from _wrong_districts(qsos, field, districts)


def _out_of_order(qsos: Qsos) -> Column:
    lines, exchange = qsos.lines, qsos.regulation.exchange
    serial = exchange.named("serial") or ""
    numbers = lines.values[serial].numbers[lines.sent[serial]]
    order = qsos.by_time[((numbers > 0) & ~lines.listening & ~lines.unreadable)[qsos.by_time]]
    goes_on = ~starts_of(lines.entry[order])
    if exchange.serials_per_tour:
        goes_on &= ~starts_of(qsos.tour[order])
    falls = np.zeros(len(lines), bool)
    falls[order[1:]] = goes_on[1:] & (np.diff(numbers[order]) < 0)
    return falls


def _wrong_zones(qsos: Qsos, rule: ZoneOfSubject) -> Iterator[Finding]:
    zones = {subject: zone for zone, subjects in rule.zones.items() for subject in subjects}
    for entry in qsos.entries:
        sent, expected = entry.sent.get(rule.field), zones.get(entry.subject)
        if sent and expected and sent != expected:
            message = Message(
                "The station sent zone {sent}, but the subject {subject} is in zone {zone} ({clause}).",
                sent=sent,
                subject=entry.subject,
                zone=expected,
                clause=rule.clause,
            )
            yield entry.finding("zone_differs", "warning", message)


def _wrong_districts(qsos: Qsos, field: str, districts: Districts | None) -> Iterator[Finding]:
    def fault(code: str) -> Message | None:
        if districts and code in districts.deleted:
            return Message("The district sent, {code}, is deleted from the RDA list.", code=code)
        if districts and code not in districts.active:
            return Message("The district sent, {code}, is not in the RDA list.", code=code)
        if not (re.fullmatch(r"[A-Z]{2}\d\d", code) and subject_of_code(code)):
            return Message("The district sent, {code}, is not a subject's code and two digits.", code=code)
        return None

    lines = qsos.lines
    faults = [fault(code) if code else None for code in lines.values[field].texts]
    faulty = look_up(map(bool, faults), lines.sent[field], bool) & ~lines.listening
    for entry, code in sorted(
        set(zip(lines.entry[faulty].tolist(), lines.sent[field][faulty].tolist(), strict=True))
    ):
        if message := faults[code]:
            yield qsos.entries[entry].finding("district", "warning", message)
