"""Who and where each entrant is, from the header, the lines and the judge's rulings."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from contestlib.core.columns import Column, most_common
from contestlib.core.i18n import Message
from contestlib.core.radio import latin
from contestlib.core.records import Finding, Intake, Operator
from contestlib.core.rulings import Ruling, SetEntry, of_kind, stale
from contestlib.engine.entries.categories import classify
from contestlib.engine.entries.entry import Entry, by_name
from contestlib.engine.entries.header import words
from contestlib.engine.entries.selection import Received, select
from contestlib.geography.countries import RUSSIA, Countries
from contestlib.geography.rda import Districts
from contestlib.geography.subjects import federal_district, subject_of_call, subject_of_code
from contestlib.regulation import Regulation

_TOWN = re.compile(
    r"(?:\bг\.|\bгород\b|\bпос\.|\bс\.|\b\d{6},?)\s*([А-ЯЁ][А-ЯЁа-яё-]+)|([А-ЯЁ][а-яё-]+),? \d{6}"
)


@dataclass(frozen=True)
class Atlas:
    """The lists that a judge may load."""

    countries: Countries = field(default_factory=Countries.builtin)
    districts: Districts | None = None


@dataclass(frozen=True)
class Entrants:
    entries: list[Entry]  # in order of their calls; a position here is an entry's number
    files: list[Received]  # every file, with what became of it
    findings: list[Finding]


def enter(intake: Intake, regulation: Regulation, rulings: Sequence[Ruling], atlas: Atlas) -> Entrants:
    findings: list[Finding] = []
    entries, files = select(intake, regulation, rulings, findings)
    said = _said(entries, files, rulings, findings)
    sent = _steady_fields(intake, regulation)
    for number, entry in enumerate(entries):
        rows = max((log.rows for log in entry.logs), key=len)
        for name, (codes, values) in sent.items():
            own = codes[rows.start : rows.stop]
            own = own[values[own] != ""]
            entry.sent[name] = values[most_common(own)] if len(own) and not entry.listener else ""
        findings += _people(entry, regulation, said[number])
        findings += _place(entry, regulation, said[number], atlas)
        findings += _standing(entry, regulation, said[number])
        findings += _contest_name(entry, regulation)
    return Entrants(entries, files, findings)


def _said(
    entries: list[Entry], files: list[Received], rulings: Sequence[Ruling], findings: list[Finding]
) -> dict[int, dict[str, Any]]:
    """The judge's last word on each fact of each entry."""
    said: dict[int, dict[str, Any]] = defaultdict(dict)
    for number, entry in enumerate(entries):
        for category in filter(None, (files[log].category for log in entry.log_numbers)):
            said[number]["category"] = category
    numbers = by_name(entries)
    for ruling in of_kind(rulings, SetEntry):
        if ruling.station not in numbers:
            findings.append(stale(ruling, ruling.station))
        for number in numbers.get(ruling.station, ()):
            said[number] |= ruling.details
    return said


def _steady_fields(intake: Intake, regulation: Regulation) -> dict[str, tuple[Column, Column]]:
    """The sent fields that stay the same through a log, as codes and their values."""
    steady = (
        each.name for each in regulation.exchange.fields if each.kind not in ("rst", "serial", "number")
    )
    columns = {name: intake.lines[f"sent_{name}"].cat for name in steady}
    return {name: (cat.codes.to_numpy(), np.array(cat.categories, object)) for name, cat in columns.items()}


def _people(entry: Entry, regulation: Regulation, said: dict[str, Any]) -> Iterator[Finding]:
    people: tuple[Operator, ...] = said.get("operators") or max(
        (log.operators for log in entry.logs), key=len
    )
    entry.operators = tuple(person for person in people if not person.coach)
    entry.coaches = tuple(person for person in people if person.coach)
    ages = [regulation.year - person.birth_year for person in entry.operators if person.birth_year]
    complete = bool(ages) and len(ages) == len(entry.operators)
    sent_age = entry.sent.get(regulation.exchange.named("age") or "", "")
    if not complete and sent_age.isdecimal():
        ages.append(int(sent_age))
    entry.age = max(ages, default=None)
    conditions = (category.when for category in regulation.categories)
    if not complete and any(when.min_age or when.max_age for when in conditions):
        message = Message(
            "An operator's year of birth is not stated. Age taken for the category: {age}.",
            age=Message("unknown") if entry.age is None else entry.age,
        )
        yield entry.finding("no_birth_year", "warning", message)


def _place(entry: Entry, regulation: Regulation, said: dict[str, Any], atlas: Atlas) -> Iterator[Finding]:
    entry.country = RUSSIA if said.get("subject") else atlas.countries.country_of(entry.station)
    entry.foreign = entry.country not in (RUSSIA, "")
    if entry.foreign:
        return
    location = entry.tag("LOCATION")
    if regulation.exchange.named("locator") and re.fullmatch(r"[A-R]{2}\d\d", latin(location)):
        location = ""
    district = entry.sent.get(regulation.exchange.named("district") or "", "")
    sources = {
        Message("the header"): subject_of_code(location),
        Message("the district sent"): subject_of_code(district),
        Message("the call area"): subject_of_call(entry.station),
    }
    known = [(source, subject) for source, subject in sources.items() if subject]
    entry.subject = said.get("subject") or (known[0][1] if known else "")
    entry.federal_district = federal_district(entry.subject, regulation.period.start_utc.date())
    entry.municipality = said.get("municipality") or _municipality(entry, district or location, atlas)
    if said.get("subject") or not regulation.uses_subjects or entry.listener:
        return
    if not known:
        message = Message(
            "The station's subject is unknown. Set it: QSOs with this station may depend on it."
        )
        yield entry.finding("no_subject", "error", message)
    for source, subject in known[1:]:
        if subject != entry.subject:
            message = Message(
                "The subject is {subject} by {source}, but {other} by {other_source}. {subject} is used.",
                subject=entry.subject,
                source=known[0][0],
                other=subject,
                other_source=source,
            )
            yield entry.finding("subject_differs", "warning", message)
    if known and location and not sources[Message("the header")]:
        message = Message(
            "LOCATION ({location}) names no subject; {subject} is taken from {source}.",
            location=location,
            subject=entry.subject,
            source=known[0][0],
        )
        yield entry.finding("location", "info", message)


def _municipality(entry: Entry, district: str, atlas: Atlas) -> str:
    """A suggestion for the judge to confirm."""
    code = re.sub(r"\W", "", latin(district))
    if atlas.districts and code in atlas.districts.active:
        return atlas.districts.municipality(code).title()
    if city := entry.tag("ADDRESS-CITY"):
        return re.sub(r"^г\.\s*", "", city).title()
    if town := _TOWN.search(entry.tag("ADDRESS")):
        return (town[1] or town[2]).title()
    return code if len(code) == 4 and subject_of_code(code) else ""


def _standing(entry: Entry, regulation: Regulation, said: dict[str, Any]) -> Iterator[Finding]:
    ids = [name.strip() for name in said.get("category", "").split(",") if name.strip()]
    assigned = [category for category in regulation.categories if category.id in ids]
    if len(assigned) < len(set(ids)):
        message = Message(
            "The judge assigned {category}, which the regulation no longer has.", category=", ".join(ids)
        )
        yield entry.finding("stale_ruling", "error", message)
    yield from classify(entry, regulation, assigned, scored=said.get("check_log") is False)
    days = regulation.logs.scored_days
    if said.get("check_log"):
        entry.check_reason, entry.check_clause = Message("A check log by the judge's ruling"), ""
    elif "check_log" in said or days is None:
        return
    elif entry.received and entry.received > regulation.period.day_after(days):
        entry.check_reason, entry.check_clause = Message("Received late"), regulation.logs.clause
        message = Message(
            "Received on {day} UTC, after the deadline ({clause}); it is a check log.",
            day=f"{entry.received:%Y-%m-%d %H:%M}",
            clause=regulation.logs.clause,
        )
        yield entry.finding("late", "warning", message)


def _contest_name(entry: Entry, regulation: Regulation) -> Iterator[Finding]:
    name = entry.tag("CONTEST")
    expected = regulation.logs.contest_names
    if name and expected and not any(words(each) in words(name) for each in expected):
        message = Message(
            "The log names the contest {name}; expected {expected}.", name=name, expected=expected[0]
        )
        yield entry.finding("contest_name", "warning", message)
