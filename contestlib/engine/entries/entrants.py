"""Who and where each entrant is, from the header, the lines and the rulings; and which entry a ruling is on."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from contestlib.core.columns import Column, most_common
from contestlib.core.i18n import Message
from contestlib.core.radio import BAND_NAMES, latin
from contestlib.core.records import Finding, Intake, Log, Operator
from contestlib.core.rulings import EntryRuling, Rename, Ruling, SetEntry, SetLog, Withdraw, of_kind, stale
from contestlib.engine.entries.categorising import Header, Headers, classify, drop_empty_tables, words
from contestlib.engine.entries.selection import Received, select
from contestlib.geography.countries import RUSSIA, Countries
from contestlib.geography.subjects import (
    Districts,
    federal_district,
    may_be_district,
    subject_of_call,
    subject_of_code,
    subject_of_name,
)
from contestlib.regulation import Regulation
from contestlib.rules.entry import Entry

E = TypeVar("E", bound=EntryRuling)

_OTHER_TAGS = ("RDA-SECTION", "X-RUSOBL", "RDA", "X-RDA", "SECTION", "ARRL-SECTION")
_LATIN_LETTER = re.compile("[A-Za-z]")
# г. Энск; 680000, Энск; Энск 680000
_TOWN = re.compile(
    r"(?:\bг\.|\bгород\b|\bпос\.|\bс\.|\b\d{6},?)\s*([А-ЯЁ][А-ЯЁа-яё-]+)|([А-ЯЁ][а-яё-]+),? \d{6}"
)
# Энск, or г. Верхний Энск, as all that ADDRESS-CITY says.
_TOWN_ALONE = re.compile(r"(?:г\.\s*)?([^\W\d]+(?:[ -][^\W\d]+){0,2})")


class Targets:
    def __init__(
        self, entries: Sequence[Entry], files: Sequence[Received], rulings: Sequence[Ruling]
    ) -> None:
        self._entries, self._files, self._renames = entries, files, of_kind(rulings, Rename)
        self._withdrawn = {digest for ruling in of_kind(rulings, Withdraw) for digest in ruling.digests}
        self._of_call: dict[str, list[int]] = defaultdict(list)
        self._using: dict[str, set[int]] = defaultdict(set)  # by a file's digest
        for number, entry in enumerate(entries):
            self._of_call[entry.station].append(number)
            for log in entry.logs:
                self._using[log.digest].add(number)

    def pinned(self, number: int) -> dict[str, Any]:
        """The fields that tie a new ruling to this entry."""
        entry = self._entries[number]
        rivals = (
            file.log.digest for file in self._files if file.station == entry.station and file.use != "used"
        )
        return {
            "station": entry.name,
            "part": entry.part or None,
            "digests": [log.digest for log in entry.logs],
            "rivals": sorted(set(rivals) - self._using.keys()) or None,
        }

    def named(self, name: str) -> list[int]:
        """The entries that a call, or a call and a part, may mean now. A call that was changed still serves."""
        call, _space, part = name.partition(" ")
        numbers = self._of_call.get(call) or self._of_call.get(self._renamed(call), [])
        exact = [number for number in numbers if self._entries[number].part == part]
        return exact if exact or part else numbers

    def each(
        self, rulings: Iterable[Ruling], kind: type[E], findings: list[Finding]
    ) -> Iterator[tuple[int, E]]:
        """The rulings of a kind, each with its entry. One with no entry, or with two, becomes a finding instead."""
        for ruling in of_kind(rulings, kind):
            numbers = sorted(self.meant_by(ruling))
            if len(numbers) == 1:
                yield numbers[0], ruling
            elif numbers:
                message = Message(
                    "The ruling {id} ({kind}) could mean any of: {entries}. So it is not applied. Undo it and rule again.",
                    id=ruling.id,
                    kind=ruling.title,
                    entries=", ".join(self._entries[number].name for number in numbers),
                )
                findings.append(Finding("stale_ruling", "error", message, station=ruling.station))
            else:
                findings.append(stale(ruling, ruling.station))

    def meant_by(self, ruling: EntryRuling) -> set[int]:
        """The entries that a ruling may be on."""
        call = ruling.station.partition(" ")[0]
        if ruling.digests is None:
            # A ruling saved by a release that knew only the name.
            by_header = (
                number
                for number, entry in enumerate(self._entries)
                if any(log.station == call for log in entry.logs)
            )
            return set(self.named(ruling.station) or (() if call in self._of_call else by_header))
        if own := self._holding(ruling.digests):
            # One file may be an entry on each of several bands.
            own = {number for number in own if self._entries[number].part == ruling.part} or own
            # The file has been given another call, and the one that it had pushed out has the call back.
            heirs = self._holding(ruling.rivals or ()) & set(self._of_call.get(call, ()))
            return own if any(self._entries[number].station == call for number in own) else own | heirs
        if self._withdrawn.issuperset(ruling.digests):
            # A wrong upload has no heir: the call's other logs may be somebody else's.
            return set()
        # Its files are replaced or gone: the entry goes on in the log sent instead.
        calls = {file.station for file in self._files if file.log.digest in ruling.digests} or {
            self._renamed(call)
        }
        return {
            number
            for station in calls
            for number in self._of_call.get(station, ())
            if self._entries[number].part == (ruling.part or "")
        }

    def _holding(self, digests: Iterable[str]) -> set[int]:
        return {number for digest in digests for number in self._using.get(digest, ())}

    def _renamed(self, call: str) -> str:
        for ruling in self._renames:
            call = ruling.call if ruling.station == call else call
        return call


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
    """Make entries of the logs: choose the files that count, then find each entry's place, people and categories."""
    findings: list[Finding] = []
    headers = Headers(regulation)
    entries, files = select(intake, regulation, headers, rulings, findings)
    entries = list(by_band(entries, files, regulation, headers))
    said = _said(entries, files, rulings, findings)
    sent = _steady_fields(intake, regulation)
    has_age_groups = any(category.when.min_age or category.when.max_age for category in regulation.categories)
    for number, entry in enumerate(entries):
        rows = max((log.rows for log in entry.logs), key=len)
        for name, (codes, values, filled) in sent.items():
            own = codes[rows.start : rows.stop]
            own = own[filled[own]]
            entry.sent[name] = values[most_common(own)] if len(own) and not entry.listener else ""
        findings += place(entry, regulation, said[number], atlas)
        findings += name_people(entry, regulation, said[number], has_age_groups)
        findings += _standing(entry, headers.of(entry.logs), regulation, said[number])
        drop_empty_tables(entry, intake, regulation)
        findings += _contest_name(entry, regulation)
    findings += _doubtful_dates(files, regulation, rulings)
    return Entrants(entries, files, findings)


def _said(
    entries: list[Entry], files: list[Received], rulings: Sequence[Ruling], findings: list[Finding]
) -> dict[int, dict[str, Any]]:
    """The judge's last word on each fact of each entry."""
    said: dict[int, dict[str, Any]] = defaultdict(dict)
    for number, entry in enumerate(entries):
        for category in filter(None, (files[log].category for log in entry.log_numbers)):
            said[number]["category"] = category
    for number, ruling in Targets(entries, files, rulings).each(rulings, SetEntry, findings):
        said[number] |= ruling.details
    return said


def _steady_fields(intake: Intake, regulation: Regulation) -> dict[str, tuple[Column, Column, Column]]:
    """The sent fields that stay the same through a log, as codes, their values, and which are not empty."""
    named = regulation.attributes
    steady = (
        field.name
        for field in regulation.exchange.fields
        if field.kind not in ("rst", "serial")
        and (field.kind != "number" or field.optional or field.name in named)
    )
    columns = {name: intake.lines[f"sent_{name}"].cat for name in steady}
    return {
        name: (cat.codes.to_numpy(), np.array(cat.categories, object), np.asarray(cat.categories != ""))
        for name, cat in columns.items()
    }


def place(entry: Entry, regulation: Regulation, said: dict[str, Any], atlas: Atlas) -> Iterator[Finding]:
    """Fill in where the entry is. `said` is the judge's word."""
    entry.home = atlas.countries.locate(entry.station)
    entry.country = RUSSIA if said.get("subject") else entry.home.country
    entry.foreign = entry.country not in (RUSSIA, "")
    if entry.foreign:
        return
    stated = _stated(entry, regulation, atlas)
    district = entry.sent.get(regulation.exchange.named("district") or "", "")
    sent_place = regulation.exchange.place_in(entry.sent)
    # A code that the regulation adds to the subjects', such as FJ for Franz Josef Land, lies in none of them.
    outside_subjects = (
        sent_place.isalpha() and not subject_of_code(sent_place) and _is_listed(sent_place, regulation)
    )
    sources = [
        *((Message("the header"), _subject_of(text)) for text in stated),
        (Message("the district sent"), subject_of_code(sent_place)),
        (Message("the call area"), "" if outside_subjects else subject_of_call(entry.station)),
    ]
    known: dict[str, Message] = {}  # each subject, with the first source that gives it
    for source, subject in sources:
        if subject:
            known.setdefault(subject, source)
    entry.subject = said.get("subject") or next(iter(known), "")
    entry.federal_district = federal_district(entry.subject, regulation.period.start_utc.date())
    district = district or next((text for text in stated if text[-1].isdecimal()), "")
    entry.municipality = said.get("municipality") or _municipality(entry, district, atlas)
    if said.get("subject") or not regulation.uses_subjects or entry.listener or outside_subjects:
        return
    if not known:
        message = Message(
            "The station's federal subject is unknown. Set it: QSOs with this station may depend on it."
        )
        yield entry.finding("no_subject", "error", message)
    for subject, source in known.items():
        if subject != entry.subject:
            message = Message(
                "The federal subject is {subject} by {source}, but {other} by {other_source}. {subject} is used.",
                subject=entry.subject,
                source=known[entry.subject],
                other=subject,
                other_source=source,
            )
            yield entry.finding("subject_differs", "warning", message)
    if known and not stated and (location := entry.tag("LOCATION")):
        message = Message(
            "LOCATION ({location}) names no federal subject; {subject} is taken from {source}.",
            location=location,
            subject=entry.subject,
            source=known[entry.subject],
        )
        yield entry.finding("location", "info", message)


def _is_listed(code: str, regulation: Regulation) -> bool:
    parts = (part for field in regulation.exchange.fields for part in field.one_of)
    return any(code == str(value).upper() for part in parts for value in part.values)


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


def name_people(
    entry: Entry, regulation: Regulation, said: dict[str, Any], has_age_groups: bool
) -> Iterator[Finding]:
    """Fill in the entry's people and age. `said` is the judge's word, which settles every doubt about them."""
    people: tuple[Operator, ...] = said.get("operators") or max(entry.logs, key=_fullness).operators
    entry.operators = tuple(person for person in people if not person.coach)
    entry.coaches = tuple(person for person in people if person.coach)
    if not said.get("operators"):
        yield from _doubts(entry)
    ages = [regulation.year - person.birth_year for person in entry.operators if person.birth_year]
    complete = bool(ages) and len(ages) == len(entry.operators)
    sent_age = entry.sent.get(regulation.exchange.named("age") or "", "")
    if not complete and sent_age.isdecimal():
        ages.append(int(sent_age))
    entry.age = max(ages, default=None)
    if not complete and has_age_groups:
        message = Message(
            "An operator's year of birth is not stated. Age taken for the category: {age}.",
            age=Message("unknown") if entry.age is None else entry.age,
        )
        yield entry.finding("no_birth_year", "warning", message)


def _fullness(log: Log) -> tuple[int, int]:
    return len(log.operators), sum(
        bool(person.full_name) + bool(person.birth_year) for person in log.operators
    )


def _doubts(entry: Entry) -> Iterator[Finding]:
    """Yield what was uncertain in reading the entry's people, and names that are not written in Russian."""
    if unplaced := dict.fromkeys(words for log in entry.logs for words in log.unplaced):
        message = Message(
            "Among the operators stand words that are no name, year, rank or call: “{words}”. "
            "They are left out of all documents. If they name a person, state the operators yourself.",
            words="”, “".join(unplaced)[:300],
        )
        yield entry.finding("people_words", "warning", message)
    for doubt in dict.fromkeys(doubt for log in entry.logs for doubt in log.doubts):
        yield entry.finding("people_doubt", "warning", doubt)
    in_latin = [name for person in entry.operators if _LATIN_LETTER.search(name := person.full_name)]
    if in_latin and entry.country == RUSSIA:
        message = Message(
            "A name has Latin letters: {names}. An application for a sport rank needs it in Russian.",
            names=", ".join(in_latin),
        )
        yield entry.finding("latin_name", "warning", message)


def by_band(
    entries: Sequence[Entry], files: Sequence[Received], regulation: Regulation, headers: Headers
) -> Iterator[Entry]:
    """An entry for each band that such a log declares. The first also has the lines of all undeclared bands."""
    if regulation.logs.single_band_entries == 1:
        yield from entries
        return
    for entry in entries:
        # The judge's word on a file's category keeps it whole.
        assigned = any(files[number].category for number in entry.log_numbers)
        bands = [] if assigned or entry.part else _declared(headers.of(entry.logs), regulation)
        for band in bands:
            others = set(bands if band == bands[0] else BAND_NAMES) - {band}
            yield replace(entry, part=band, name=f"{entry.station} {band}", leaves=tuple(sorted(others)))
        if not bands:
            yield entry


def _declared(header: Header, regulation: Regulation) -> list[str]:
    """The bands on each of which the log stands as an entry of its own; none for a usual log."""
    bands = header.bands
    if (
        not 1 < len(bands) <= regulation.logs.single_band_entries
        or header.check_log
        or header.kind == "multi"
    ):
        return []
    if any(set(category.when.bands) == bands for category in regulation.categories):
        return []
    return [band for band in regulation.air.bands if band in bands]


def _standing(
    entry: Entry, header: Header, regulation: Regulation, said: dict[str, Any]
) -> Iterator[Finding]:
    """Fill in the entry's categories, and make it a check log if the judge says so or it came late."""
    ids = [name.strip() for name in said.get("category", "").split(",") if name.strip()]
    assigned = [category for category in regulation.categories if category.id in ids]
    if len(assigned) < len(set(ids)):
        message = Message(
            "The judge assigned {category}, which the regulation no longer has.", category=", ".join(ids)
        )
        yield entry.finding("stale_ruling", "error", message)
    yield from classify(entry, header, regulation, assigned, scored=said.get("check_log") is False)
    days = regulation.logs.scored_days
    if said.get("check_log"):
        entry.check_reason, entry.check_clause = Message("A check log by the judge's ruling"), ""
    elif "check_log" in said or days is None:
        return
    elif entry.received and entry.received > regulation.period.day_after(days):
        entry.check_reason, entry.check_clause = Message("Received late"), regulation.logs.clause
        message = Message(
            "Received on {day} UTC, after the deadline ({clause}); it is a check log.",
            day=f"{entry.received:%d.%m.%Y %H:%M}",
            clause=regulation.logs.clause,
        )
        yield entry.finding("late", "warning", message)


def _doubtful_dates(
    files: list[Received], regulation: Regulation, rulings: Sequence[Ruling]
) -> Iterator[Finding]:
    """Letters whose dates fall on different sides of a deadline, until the judge states the time of receipt."""
    logs, period = regulation.logs, regulation.period
    deadlines = [
        period.day_after(days) for days in (logs.scored_days, logs.accepted_days) if days is not None
    ]
    if logs.declare_hours is not None:
        deadlines.append(period.end_utc + timedelta(hours=logs.declare_hours))
    stated = {digest for ruling in of_kind(rulings, SetLog) if ruling.received for digest in ruling.digests}
    for file in files:
        taken = file.log.received
        if not taken or file.log.digest in stated or file.log.quoted or file.use == "copy":
            continue
        across = [
            date for date in file.log.other_dates if any((date > end) != (taken > end) for end in deadlines)
        ]
        if across:
            message = Message(
                "The log is taken as received on {day} UTC, but its e-mail also bears the date {other} UTC, "
                "on the other side of a deadline ({clause}).",
                day=f"{taken:%d.%m.%Y %H:%M}",
                other=f"{across[0]:%d.%m.%Y %H:%M}",
                clause=logs.clause,
            )
            yield Finding("mail_dates", "warning", message, file.log.file, None, file.station)


def _contest_name(entry: Entry, regulation: Regulation) -> Iterator[Finding]:
    name = entry.tag("CONTEST")
    expected = regulation.logs.contest_names
    if name and expected and not any(words(known) in words(name) for known in expected):
        message = Message(
            "The log names the contest {name}; expected {expected}.", name=name, expected=expected[0]
        )
        yield entry.finding("contest_name", "warning", message)
