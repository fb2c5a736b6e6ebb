"""Invented stations, enough of them in each category for places, with their operators and what they send."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from random import Random
from string import ascii_uppercase, digits

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.radio import BANDS
from contestlib.core.records import RANKS
from contestlib.geography.countries import Countries
from contestlib.geography.subjects import SUBJECTS, federal_district, subject_of_call
from contestlib.regulation import Regulation
from contestlib.rules.checks.as_logged import AsLogged
from contestlib.rules.checks.eligible_partners import EligiblePartners
from contestlib.rules.checks.operating_time import OperatingTime
from contestlib.rules.checks.time_on_band import TimeOnBand
from contestlib.rules.checks.zone_of_subject import ZoneOfSubject
from contestlib.rules.sections.categories import Category
from contestlib.rules.sections.conditions import Condition
from contestlib.rules.sections.exchange import ExchangeField, Part
from contestlib.rules.sections.keys import named_by

_SURNAMES = "Антеннов Балунов Волнов Герцев Диполев Катушкин Ключев Контуров Лампов Мачтов Фидеров Эфиров"
_MEN = "Алексей Борис Виктор Глеб Денис Егор Иван Кирилл Максим Олег Павел Роман Степан Фёдор"
_WOMEN = "Анна Вера Дарья Елена Ирина Ксения Мария Нина Ольга Полина"
_FATHERS = "Андреев Борисов Викторов Иванов Львов Олегов Павлов Петров Романов Сергеев"
_FOREIGN_SURNAMES = "Aerial Balun Coax Dipole Feeder Keyer Paddle Toroid Tuner Varactor"
_FOREIGN_NAMES = "Alex Dana Kim Mika Nikola Robin Sasha Toni"


@dataclass(frozen=True)
class Person:
    surname: str
    name: str
    patronymic: str
    born: int
    rank: str
    licence: str


def invent_crew(when: Condition, year: int, ranked: bool, random: Random) -> list[Person]:
    """Operators who meet `when`, the oldest first."""
    count = 1
    if when.operators == "multi" or (when.min_operators or 1) > 1:
        fewest = when.min_operators or 2
        count = random.randint(fewest, max(fewest, min(when.max_operators or 3, 3)))
    age = _age(when, random)
    ages = [age, *(age - random.randint(0, 2) for _other in range(count - 1))]
    return [_person(when, year - age, _rank(when, ranked, random), random) for age in ages]


def fit_to_category(crew: list[Person], for_women: bool) -> list[Person]:
    """Return the crew as it must be where women have categories of their own: all women there, and not all elsewhere."""
    if for_women:
        return [person if _is_woman(person) else _of_the_other_sex(person) for person in crew]
    return [_of_the_other_sex(crew[0]), *crew[1:]] if all(map(_is_woman, crew)) else crew


def _is_woman(person: Person) -> bool:
    return person.name in _WOMEN.split()


def _of_the_other_sex(person: Person) -> Person:
    """Nothing is drawn by lot here, so the rest of the contest stays as its seed makes it."""
    men, women = _MEN.split(), _WOMEN.split()
    father = person.patronymic[:-2]
    if _is_woman(person):
        name = men[women.index(person.name)]
        return replace(person, surname=person.surname[:-1], name=name, patronymic=father + "ич")
    if person.name in men:
        name = women[men.index(person.name) % len(women)]
        return replace(person, surname=person.surname + "а", name=name, patronymic=father + "на")
    return person  # a foreigner, whose name shows no sex


# An entrant declares these overlays himself, and the regulation's file asks for no age.
_AGE_OF_OVERLAY = {"JUNIOR": 18, "SENIOR": 78}


def _age(when: Condition, random: Random) -> int:
    # Close to the upper limit, so that a younger group does not claim the entry.
    if when.max_age is not None:
        return max(when.max_age - random.randint(0, 1), when.min_age or 0)
    youngest = when.min_age or 28
    age = random.randint(youngest, max(youngest + 9, 65))
    return _AGE_OF_OVERLAY.get(when.overlay, age)


def _rank(when: Condition, ranked: bool, random: Random) -> str:
    ranks = list(RANKS)
    if when.below_rank or not (ranked or when.min_rank):
        return when.min_rank or ranks[0]
    lowest = ranks.index(when.min_rank or "3")
    return random.choice(ranks[lowest : lowest + 5])


def _person(when: Condition, born: int, rank: str, random: Random) -> Person:
    def any_of(names: str) -> str:
        return random.choice(names.split())

    licence = when.licence or random.choice("123")
    if when.foreign:
        return Person(any_of(_FOREIGN_SURNAMES), any_of(_FOREIGN_NAMES), "", born, rank, licence)
    if when.overlay == "YL" or random.random() < 0.1:
        return Person(any_of(_SURNAMES) + "а", any_of(_WOMEN), any_of(_FATHERS) + "на", born, rank, licence)
    return Person(any_of(_SURNAMES), any_of(_MEN), any_of(_FATHERS) + "ич", born, rank, licence)


HOME_SUBJECT, _HOME_SQUARE = "PM", "LO88"
_OF_RUSSIANS = ("subject", "district")


def on_vhf(regulation: Regulation) -> bool:
    """With locators, so that everyone must be within reach."""
    return bool(regulation.exchange.named("locator")) and BANDS[regulation.air.bands[0]][0] >= BANDS["6M"][0]


def part_sent(field: ExchangeField, when: Condition, subject: str) -> Part:
    """The alternative that the category asks for; else a Russian's subject or district; else the first."""
    return min(
        field.one_of or [field],
        key=lambda part: (
            not (part.name in when.own and when.own[part.name].known),
            (part.kind in _OF_RUSSIANS) != bool(subject),
        ),
    )


def steady_value(part: Part, subject: str, age: int, regulation: Regulation, random: Random) -> str:
    """Empty for a part that changes from QSO to QSO."""
    if part.kind == "zone":
        tables = (rule.zones for rule in regulation.rules(ZoneOfSubject) if rule.field == part.name)
        zones = [zone for table in tables for zone, codes in table.items() if subject in codes]
        return (zones[0] if zones else str(random.randint(1, 7))).zfill(getattr(part, "digits", None) or 1)
    if part.kind == "age":
        return f"{age:02}"
    if part.kind == "subject":
        return subject or HOME_SUBJECT
    if part.kind == "district":
        return f"{subject or HOME_SUBJECT}{random.randint(1, 6):02}"
    if part.kind == "locator":
        return _locator(regulation, random)
    return _code(part, random) if part.kind == "code" else ""


def _locator(regulation: Regulation, random: Random) -> str:
    if not on_vhf(regulation):
        return f"{random.choice('JKLMN')}{random.choice('NO')}{random.randrange(100):02}"
    square = (
        _HOME_SQUARE if len(regulation.air.bands) == 1 else f"JN{random.randint(6, 9)}{random.randint(7, 9)}"
    )
    return square + "".join(random.choices("ABCDEFGH", k=2))


def _code(part: Part, random: Random) -> str:
    """One of the values or of the words that the pattern lists, else a random one that fits it."""
    words = re.findall(r"[A-Z]\w+", part.pattern)
    if listed := part.values or [word for word in words if re.fullmatch(part.pattern, word)]:
        return str(random.choice(listed))
    for attempt in range(100_000):
        letters, size = (
            (ascii_uppercase, 2) if attempt < 20 else (ascii_uppercase + digits * 3, attempt % 6 + 1)
        )
        word = "".join(random.choices(letters, k=size))
        if re.fullmatch(part.pattern, word):
            return word
    raise ContestError(_("Cannot invent a value for the exchange field {field}.", field=part.name))


PREFIXES = ("EW", "UN", "LY", "YL", "ES", "OH", "SM", "LZ", "OK", "DL")
FAR_PREFIXES = ("JA", "VK", "K", "PY", "ZS")
_RUSSIAN_PREFIXES = ("R", "RA", "RK", "RN", "RU", "RV", "RW", "RX", "RZ", "UA", "UB")
_CLAIMED = ("RK", "SE", "DO", "LU", "ZP", "HE")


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
    kinds: dict[str, str] = field(default_factory=dict)  # by field: of the alternative that it sends
    modes: tuple[str, ...] = ()
    stay: int = 0  # minutes that it must stay on a band and mode
    hours: float = float("inf")  # that it may operate
    sends_log: bool = True
    admitted: bool = True
    habit: str = ""  # clock, restless, skips or no_patronymic
    form: str = "cabrillo"  # or edi, or sheet

    @property
    def listener(self) -> bool:
        return self.when.operators == "listener"

    def fits(self, when: Condition) -> bool:
        """Whether a rule with this condition is meant for it."""
        named = not when.categories or bool(self.category and named_by(when.categories, [self.category.id]))
        return named and when.operators in (None, self.when.operators)


class Roster:
    def __init__(self, regulation: Regulation, random: Random, prefixes: Sequence[str]) -> None:
        self._regulation, self._random, self._prefixes = regulation, random, prefixes
        self._calls: set[str] = set()
        self._subjects = [
            code for code, subject in SUBJECTS.items() if subject.call_areas and code not in _CLAIMED
        ]
        random.shuffle(self._subjects)

    def invent(self, count: int) -> list[Station]:
        """`count` stations that send a log, and besides them listeners and stations that send none."""
        regulation = self._regulation
        stations = [self._station(category, count) for category in self._categories(count)]
        self._share_a_call(stations)
        self._give_habits(stations)
        for number, station in enumerate(stations if on_vhf(regulation) else ()):
            if len(regulation.air.bands) == 1:
                station.form = ("edi", "cabrillo", "sheet" if len(station.crew) == 1 else "edi")[number % 3]
            elif len(station.bands) == 1:
                station.form, station.modes = "edi", station.modes[:2]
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
        categories = [
            category for category in self._regulation.categories if category.when.operators != "listener"
        ]
        if not categories:
            return [None] * count
        wanted: list[Category | None] = [*categories]
        blocks = {category.written_at: category for category in reversed(categories)}
        if len(blocks) < len(categories):
            # A grid may have more cells than there are stations: one of each block will do.
            wanted, categories = [*reversed(blocks.values())], categories[: max(count // 2, 1)]
        else:
            for category in categories:
                wanted += [category] * self._needed(category)
        weights = [1 / number for number in range(1, len(categories) + 1)]
        return [*wanted, *self._random.choices(categories, weights, k=count)][:count]

    def _station(self, category: Category | None, count: int, subject: str = "") -> Station:
        regulation, random = self._regulation, self._random
        when = category.when if category else Condition()
        if category and category.added_to:
            category = regulation.category(category.added_to[0])
            when = category.when.together_with(when)
        if when.foreign is None and regulation.language != "ru" and not regulation.uses_subjects:
            when = when.model_copy(update={"foreign": True})
        subject, call = (subject, self._call(subject, when)) if subject else self._home(when, count)
        # Where ranks decide the category, an entry meant for a category without them has none.
        ranked = not any(category.when.min_rank for category in regulation.categories)
        tours = [tour - 1 for tour in category.tours] if category else []
        station = Station(
            call=call,
            subject=subject,
            category=category,
            when=when,
            crew=invent_crew(when, regulation.year, ranked, random),
            bands=(category.bands if category else ()) or when.bands or regulation.air.bands,
            tours=tuple(tours or range(len(regulation.period.spans))),
            activity=random.uniform(0.4, 1.6),
            skew=random.randrange(50) if regulation.crosscheck.tolerance_minutes else 0,
            modes=(category.modes if category else ()) or regulation.air.modes,
        )
        if self._women_stand_apart(station):
            station.crew = fit_to_category(
                station.crew, when.overlay == "YL" or bool(category and category.women)
            )
        age = regulation.year - station.crew[0].born
        for exchanged in regulation.exchange.fields:
            part = part_sent(exchanged, when, subject)
            station.kinds[exchanged.name] = part.kind
            station.exchange[exchanged.name] = steady_value(part, subject, age, regulation, random)
        for stay in (rule for rule in regulation.rules(TimeOnBand) if station.fits(rule.when)):
            station.stay = stay.minutes
        for limit in (rule for rule in regulation.rules(OperatingTime) if station.fits(rule.when)):
            station.hours = limit.hours
        return station

    def _women_stand_apart(self, station: Station) -> bool:
        """Whether women in this station's place have a category of their own. Listeners are one group."""
        groups = [group for group in self._regulation.categories if group.for_women and not station.listener]
        main = station.category.id if station.category else ""
        return any(main in group.added_to or not station.when.bands for group in groups)

    def _home(self, when: Condition, count: int) -> tuple[str, str]:
        """A subject and a call that fit the condition, if trying finds any."""
        for attempt in range(400):
            # At home and abroad in turn: at first among the usual subjects and prefixes, then anywhere.
            far, abroad = attempt > 40, bool(when.foreign or attempt % 2)
            subject = "" if abroad else self._subject(when, 4 * len(SUBJECTS) if far else count)
            call = self._call(subject, when, FAR_PREFIXES if far else ())
            facts = self._facts(subject, call) if when.own else {}
            fits = all(match.holds_for(facts[name]) for name, match in when.own.items() if name in facts)
            if fits and when.foreign in (None, abroad):
                break
            self._calls.remove(call)
        self._calls.add(call)
        return subject, call

    def _facts(self, subject: str, call: str) -> dict[str, str]:
        """Return the attributes that follow from a subject and a call."""
        facts = Countries.current().locate(call)._asdict() | {"call": call, "subject": subject}
        for value in self._regulation.values:
            if value.source in facts:
                facts[value.name] = facts[value.source] and value.of(facts[value.source])
        return facts

    def _within(self, code: str, rule: Condition | EligiblePartners) -> bool:
        district = federal_district(code, self._regulation.period.start_utc.date())
        anywhere = not (rule.subjects or rule.federal_districts)
        return anywhere or code in rule.subjects or district in rule.federal_districts

    def _admitted(self, code: str) -> bool:
        return all(self._within(code, rule) for rule in self._regulation.rules(EligiblePartners))

    def _subject(self, when: Condition, count: int) -> str:
        fitting = [code for code in self._subjects if self._within(code, when) and self._admitted(code)]
        if on_vhf(self._regulation) and HOME_SUBJECT in fitting:
            return HOME_SUBJECT
        # A few stations to a subject, so that teams form.
        return self._random.choice(fitting[: max(6, count // 4)] or when.subjects or self._subjects)

    def _call(self, subject: str, when: Condition, further: Sequence[str] = ()) -> str:
        random, listener = self._random, when.operators == "listener"
        while True:
            if subject:
                areas = SUBJECTS[subject].call_areas or ("3A",)
                area = random.choice(
                    [area for area in areas if subject_of_call(f"R{area}") == subject] or areas
                )
                start = ("R" if listener else random.choice(_RUSSIAN_PREFIXES)) + area
            else:
                prefix = random.choice([*self._prefixes, *further])
                start = f"{prefix}{random.randint(1, 9)}{random.choice(ascii_uppercase)}"
            letters = "".join(random.choices(ascii_uppercase, k=random.choice((1, 2, 2))))
            call = f"{start}-{random.randint(100, 999)}" if listener else start + letters
            if call not in self._calls:
                self._calls.add(call)
                return call

    def _share_a_call(self, stations: list[Station]) -> None:
        """One station sends a log for each of two categories that allow it."""
        separate = [station for station in stations if station.category and station.category.separate_entry]
        for other in separate[1:]:
            first = separate[0]
            if not set(first.tours) & set(other.tours):
                other.call, other.subject, other.crew = first.call, first.subject, first.crew
                other.exchange = first.exchange
                return

    def _give_habits(self, stations: list[Station]) -> None:
        whole = (len(self._regulation.air.bands), len(self._regulation.period.spans))
        plain = [station for station in stations if (len(station.bands), len(station.tours)) == whole]
        if len(plain) < 12 or self._regulation.rule(AsLogged):
            return
        plain[-1].habit, plain[-1].activity = "clock", 0.4
        plain[-2].habit, plain[-3].habit = "skips", "no_patronymic"
        for station in [station for station in plain[:-3] if station.when.operators == "multi"][-1:]:
            station.habit, station.activity = "restless", 1.6
