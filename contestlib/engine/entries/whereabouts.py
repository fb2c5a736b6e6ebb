"""Where an entrant is: the country, the subject and the municipality."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from contestlib.core.i18n import Message
from contestlib.core.radio import latin
from contestlib.core.records import Finding
from contestlib.engine.entries.entry import Entry
from contestlib.geography.countries import RUSSIA, Countries
from contestlib.geography.rda import Districts
from contestlib.geography.subjects import (
    federal_district,
    may_be_district,
    subject_of_call,
    subject_of_code,
    subject_of_name,
)
from contestlib.regulation import Regulation

_OTHER_TAGS = ("RDA-SECTION", "X-RUSOBL", "RDA", "X-RDA", "SECTION", "ARRL-SECTION")
_TOWN = re.compile(
    r"(?:\bг\.|\bгород\b|\bпос\.|\bс\.|\b\d{6},?)\s*([А-ЯЁ][А-ЯЁа-яё-]+)|([А-ЯЁ][а-яё-]+),? \d{6}"
)
_TOWN_ALONE = re.compile(r"(?:г\.\s*)?([^\W\d]+(?:[ -][^\W\d]+){0,2})")


@dataclass(frozen=True)
class Atlas:
    """The lists that a judge may load."""

    countries: Countries = field(default_factory=Countries.builtin)
    districts: Districts | None = None


def place(entry: Entry, regulation: Regulation, said: dict[str, Any], atlas: Atlas) -> Iterator[Finding]:
    """Fill in where the entry is. `said` is the judge's word."""
    entry.home = atlas.countries.locate(entry.station)
    entry.country = RUSSIA if said.get("subject") else entry.home.country
    entry.foreign = entry.country not in (RUSSIA, "")
    if entry.foreign:
        return
    stated = _stated(entry, regulation, atlas)
    district = entry.sent.get(regulation.exchange.named("district") or "", "")
    sources = [
        *((Message("the header"), _subject_of(text)) for text in stated),
        (Message("the district sent"), subject_of_code(entry.sent.get(regulation.exchange.place, ""))),
        (Message("the call area"), subject_of_call(entry.station)),
    ]
    known = list(dict.fromkeys((source, subject) for source, subject in sources if subject))
    entry.subject = said.get("subject") or (known[0][1] if known else "")
    entry.federal_district = federal_district(entry.subject, regulation.period.start_utc.date())
    district = district or next((text for text in stated if text[-1].isdecimal()), "")
    entry.municipality = said.get("municipality") or _municipality(entry, district, atlas)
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
    if known and not stated and (location := entry.tag("LOCATION")):
        message = Message(
            "LOCATION ({location}) names no subject; {subject} is taken from {source}.",
            location=location,
            subject=entry.subject,
            source=known[0][0],
        )
        yield entry.finding("location", "info", message)


@lru_cache(maxsize=4096)
def _subject_of(text: str) -> str:
    return subject_of_code(text) or subject_of_name(text)


def _stated(entry: Entry, regulation: Regulation, atlas: Atlas) -> list[str]:
    """The header's values that name a subject, LOCATION first."""
    others = list(filter(_subject_of, map(entry.tag, _OTHER_TAGS)))
    location = entry.tag("LOCATION")
    if re.fullmatch(r"[A-R]{2}\d\d", code := latin(location)):
        listed = may_be_district(code) or bool(atlas.districts and code in atlas.districts.active)
        contradicted = others and _subject_of(others[0]) != subject_of_code(code)
        own_square = latin(entry.tag("GRID-LOCATOR")).startswith(code)
        if not listed or contradicted or own_square or regulation.exchange.named("locator"):
            return others
    return [location, *others] if _subject_of(location) else others


def _municipality(entry: Entry, district: str, atlas: Atlas) -> str:
    """A suggestion for the judge to confirm. It may be printed, so it is a town's name and never an address."""
    code = re.sub(r"\W", "", latin(district))
    if atlas.districts and code in atlas.districts.active:
        return atlas.districts.municipality(code).title()
    city = entry.tag("ADDRESS-CITY")
    if town := _TOWN_ALONE.fullmatch(city.partition(",")[0].strip()):
        return town[1].title()
    if town := _TOWN.search(f"{city} {entry.tag('ADDRESS')}"):
        return (town[1] or town[2]).title()
    return code if len(code) == 4 and subject_of_code(code) else ""
