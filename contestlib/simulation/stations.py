"""Invented stations, enough of them in each category for places."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from random import Random
from string import ascii_uppercase, digits

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.geography.subjects import SUBJECTS, federal_district, subject_of_call
from contestlib.regulation import Regulation
from contestlib.regulation.schema import ExchangeField
from contestlib.regulation.standings import Category
from contestlib.rules.checks.eligible_partners import EligiblePartners
from contestlib.rules.checks.zone_of_subject import ZoneOfSubject
from contestlib.rules.conditions import Condition
from contestlib.simulation.people import Person, invent_crew

PREFIXES = ("EW", "UN", "LY", "YL", "ES", "OH", "SM", "LZ", "OK", "DL")
_RUSSIAN_PREFIXES = ("R", "RA", "RK", "RN", "RU", "RV", "RW", "RX", "RZ", "UA", "UB")
_CLAIMED = ("RK", "SE", "DO", "LU", "ZP", "HE")
# Where locators are exchanged everyone must be within reach on VHF.
_HOME_SUBJECT, _HOME_SQUARE = "PM", "LO88"


@dataclass(eq=False)
class Station:
    call: str
    subject: str  # empty abroad
    category: Category | None  # the main one; without it the log is a check log
    when: Condition  # what it is, its added category included
    crew: list[Person]
    bands: tuple[str, ...]
    tours: tuple[int, ...]  # from 0
    activity: float
    skew: int  # seconds that its clock is ahead
    exchange: dict[str, str] = field(default_factory=dict)  # the fields that never change
    sends_log: bool = True
    admitted: bool = True
    habit: str = ""  # clock, restless, skips or no_patronymic
    form: str = "cabrillo"  # or edi, or sheet

    @property
    def listener(self) -> bool:
        return self.when.operators == "listener"


class Roster:
    def __init__(self, regulation: Regulation, random: Random, prefixes: Sequence[str]) -> None:
        self._regulation, self._random, self._prefixes = regulation, random, prefixes
        self._calls: set[str] = set()
        self._subjects = [code for code, each in SUBJECTS.items() if each.call_areas and code not in _CLAIMED]
        random.shuffle(self._subjects)

    def invent(self, count: int) -> list[Station]:
        """`count` stations that send a log, and besides them listeners and stations that send none."""
        regulation = self._regulation
        stations = [self._station(category, count) for category in self._categories(count)]
        self._share_a_call(stations)
        self._give_habits(stations)
        if regulation.exchange.named("locator") and len(regulation.air.bands) == 1:
            for number, station in enumerate(stations):
                station.form = ("edi", "cabrillo", "sheet" if len(station.crew) == 1 else "edi")[number % 3]
        for _absent in range(count // 8):
            stations.append(replace(self._station(None, count), sends_log=False, activity=0.3))
        if outside := [code for code in self._subjects if not self._admitted(code)]:
            outsider = self._station(None, count, outside[0])
            stations.append(replace(outsider, sends_log=False, admitted=False, activity=0.2))
        for category in regulation.categories:
            if category.when.operators == "listener":
                stations += [self._station(category, count) for _each in range(self._needed(category) + 2)]
        return stations

    def _needed(self, category: Category) -> int:
        return (category.min_entries or self._regulation.standings.min_entries) if category.places else 1

    def _categories(self, count: int) -> list[Category | None]:
        """One of each, then as many as places need, then mostly the first ones."""
        categories = [each for each in self._regulation.categories if each.when.operators != "listener"]
        if not categories:
            return [None] * count
        wanted: list[Category | None] = [*categories]
        for category in categories:
            wanted += [category] * self._needed(category)
        weights = [1 / number for number in range(1, len(categories) + 1)]
        return [*wanted, *self._random.choices(categories, weights, k=count)][:count]

    def _station(self, category: Category | None, count: int, subject: str = "") -> Station:
        regulation, random = self._regulation, self._random
        when = category.when if category else Condition()
        if category and category.added_to:
            category = regulation.category(category.added_to[0])
            when = category.when.model_copy(update=when.model_dump(exclude_defaults=True))
        if when.foreign is None and regulation.language != "ru" and not regulation.uses_subjects:
            when = when.model_copy(update={"foreign": True})
        subject = subject or ("" if when.foreign else self._subject(when, count))
        # Where ranks decide the category, an entry meant for a category without them has none.
        ranked = not any(each.when.min_rank for each in regulation.categories)
        tours = [tour - 1 for tour in category.tours] if category else []
        station = Station(
            call=self._call(subject, when.operators == "listener"),
            subject=subject,
            category=category,
            when=when,
            crew=invent_crew(when, regulation.year, ranked, random),
            bands=(category.bands if category else ()) or when.bands or regulation.air.bands,
            tours=tuple(tours or range(len(regulation.period.spans))),
            activity=random.uniform(0.4, 1.6),
            skew=random.randrange(50) if regulation.crosscheck.tolerance_minutes else 0,
        )
        station.exchange = {each.name: self._value(each, station) for each in regulation.exchange.fields}
        return station

    def _within(self, code: str, rule: Condition | EligiblePartners) -> bool:
        district = federal_district(code, self._regulation.period.start_utc.date())
        anywhere = not (rule.subjects or rule.federal_districts)
        return anywhere or code in rule.subjects or district in rule.federal_districts

    def _admitted(self, code: str) -> bool:
        return all(self._within(code, rule) for rule in self._regulation.rules(EligiblePartners))

    def _subject(self, when: Condition, count: int) -> str:
        fitting = [code for code in self._subjects if self._within(code, when) and self._admitted(code)]
        if self._regulation.exchange.named("locator") and _HOME_SUBJECT in fitting:
            return _HOME_SUBJECT
        # A few stations to a subject, so that teams form.
        return self._random.choice(fitting[: max(6, count // 4)] or when.subjects or self._subjects)

    def _call(self, subject: str, listener: bool) -> str:
        random = self._random
        while True:
            if subject:
                areas = SUBJECTS[subject].call_areas or ("3A",)
                area = random.choice(
                    [each for each in areas if subject_of_call(f"R{each}") == subject] or areas
                )
                start = ("R" if listener else random.choice(_RUSSIAN_PREFIXES)) + area
            else:
                start = (
                    f"{random.choice(self._prefixes)}{random.randint(1, 9)}{random.choice(ascii_uppercase)}"
                )
            letters = "".join(random.choices(ascii_uppercase, k=random.choice((1, 2, 2))))
            call = f"{start}-{random.randint(100, 999)}" if listener else start + letters
            if call not in self._calls:
                self._calls.add(call)
                return call

    def _value(self, part: ExchangeField, station: Station) -> str:
        random = self._random
        if part.kind == "zone":
            tables = (rule.zones for rule in self._regulation.rules(ZoneOfSubject) if rule.field == part.name)
            zones = [zone for table in tables for zone, codes in table.items() if station.subject in codes]
            return (zones[0] if zones else str(random.randint(1, 7))).zfill(part.digits or 1)
        if part.kind == "age":
            return f"{self._regulation.year - station.crew[0].born:02}"
        if part.kind == "district":
            return f"{station.subject or self._subjects[0]}{random.randint(1, 6):02}"
        if part.kind == "locator":
            return _HOME_SQUARE + "".join(random.choices("ABCDEFGH", k=2))
        return self._code(part) if part.kind == "code" else ""

    def _code(self, part: ExchangeField) -> str:
        """A word that the pattern lists, else a random one that fits it."""
        listed = [word for word in re.findall(r"\w{2,}", part.pattern) if re.fullmatch(part.pattern, word)]
        if listed:
            return str(self._random.choice(listed))
        for attempt in range(100_000):
            letters, size = (
                (ascii_uppercase, 2) if attempt < 20 else (ascii_uppercase + digits * 3, attempt % 6 + 1)
            )
            word = "".join(self._random.choices(letters, k=size))
            if re.fullmatch(part.pattern, word):
                return word
        raise ContestError(_("Cannot invent a value for the exchange field {field}.", field=part.name))

    def _share_a_call(self, stations: list[Station]) -> None:
        """One station sends a log for each of two categories that allow it."""
        separate = [each for each in stations if each.category and each.category.separate_entry]
        for other in separate[1:]:
            first = separate[0]
            if not set(first.tours) & set(other.tours):
                other.call, other.subject, other.crew = first.call, first.subject, first.crew
                other.exchange = first.exchange
                return

    def _give_habits(self, stations: list[Station]) -> None:
        whole = (len(self._regulation.air.bands), len(self._regulation.period.spans))
        plain = [each for each in stations if (len(each.bands), len(each.tours)) == whole]
        if len(plain) < 12:
            return
        plain[-1].habit, plain[-1].activity = "clock", 0.4
        plain[-2].habit, plain[-3].habit = "skips", "no_patronymic"
        for station in [each for each in plain[:-3] if each.when.operators == "multi"][-1:]:
            station.habit, station.activity = "restless", 1.6
