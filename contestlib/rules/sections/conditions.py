"""What can be known of a station, and what an entry must be for a category, an award or a rule to apply to it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, model_validator

from contestlib.core.i18n import Message, _
from contestlib.core.radio import latin
from contestlib.core.records import RANKS, rank_level
from contestlib.core.sections import Amount, Count, Rank, Rule, Section, compiles, one_of
from contestlib.geography.countries import CONTINENTS, Countries, country_name
from contestlib.geography.subjects import SUBJECTS
from contestlib.rules.entry import Entry
from contestlib.rules.sections.references import (
    CategoryPattern,
    ContestBand,
    ContestMode,
    Defined,
    Mistake,
    Refers,
    named_by,
    unknown,
)
from contestlib.rules.words import listed, sentence

OF_ANY_STATION = {
    "call": Message("call"),
    "prefix": Message("prefix"),
    "subject": Message("subject"),
    "federal_district": Message("federal district"),
    "country": Message("country"),
    "foreign_country": Message("foreign country"),
    "dxcc": Message("DXCC entity"),
    "wae": Message("DXCC or WAE entity"),
    "continent": Message("continent"),
    "itu_zone": Message("ITU zone by the call"),
}
OF_COUNTRY_FILE = ("country", "foreign_country", "dxcc", "wae", "continent")


def attributes(regulation: Defined) -> list[str]:
    """The exchange's fields and their alternatives, the regulation's `[[values]]`, and those of any station."""
    return [*regulation.exchange.names, *regulation.value_names, *OF_ANY_STATION]


Attribute = Annotated[str, Refers(attributes)]


def title_of(name: str) -> str:
    return str(OF_ANY_STATION.get(name, name))


def _plain(text: str) -> str:
    """As the exchange is compared: 08 is 8."""
    return (text.lstrip("0") or "0") if text.isdecimal() else text.upper()


class Match(Section):
    """Written as a value, a list of values, true (any value), false (none), or a table of these keys."""

    among: tuple[str, ...] = ()
    min: int | None = None
    max: int | None = None
    pattern: Annotated[str, AfterValidator(compiles)] | None = None
    known: bool = True

    @model_validator(mode="before")
    @classmethod
    def _short(cls, value: Any) -> Any:
        if isinstance(value, bool):
            return {"known": value}
        if isinstance(value, str | int | list):
            return {"among": [str(each) for each in (value if isinstance(value, list) else [value])]}
        return value

    def holds_for(self, text: str) -> bool:
        if not (text and self.known):
            return not (text or self.known)
        number = int(text) if text.isdecimal() and len(text) < 10 else None
        return (
            (not self.among or _plain(text) in map(_plain, self.among))
            and (self.min is None or (number is not None and number >= self.min))
            and (self.max is None or (number is not None and number <= self.max))
            and (self.pattern is None or bool(re.fullmatch(self.pattern, text)))
        )

    def describe(self) -> str:
        parts = (
            listed(map(country_name, self.among)),
            self.min is not None and f"≥ {self.min}",
            self.max is not None and f"≤ {self.max}",
            self.pattern and _("like {pattern}", pattern=self.pattern),
        )
        return " ".join(part for part in parts if part) or (_("any") if self.known else _("none"))


OfStation = dict[Attribute, Match]


def described(tests: OfStation) -> str:
    return ", ".join(f"{title_of(name)}: {match.describe()}" for name, match in tests.items())


def misspelt(key: str, tests: OfStation) -> Iterator[Mistake]:
    """A place that does not exist would never fit, and nobody would notice."""
    for name, match in tests.items():
        if name == "continent":
            yield from unknown(f"{key}.{name}", match.among, CONTINENTS)
        elif name == "subject":
            yield from unknown(f"{key}.{name}", map(_plain, match.among), SUBJECTS)
        elif name in OF_COUNTRY_FILE and match.among:
            known = Countries.builtin().names[name.removeprefix("foreign_")]
            for text in (each for each in match.among if each not in known):
                near = [
                    *sorted(each for each in known if text in each),
                    *get_close_matches(text, known, 5, 0.3),
                ]
                yield from unknown(f"{key}.{name}", [text], dict.fromkeys(near))


class Value(Rule):
    """`[[values]]`: an attribute made from another, or from a tag of the station's header."""

    name: Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$")]
    source: str = Field(alias="from")  # an attribute written above, or a tag in capitals
    pattern: Annotated[str, AfterValidator(compiles)] | None = (
        None  # what its group finds at the start is the value
    )
    map: dict[str, str] = Field(default_factory=dict)  # then replaced by this; a value not listed stays

    def of(self, text: str) -> str:
        if self.pattern:
            found = re.match(self.pattern, text)
            text = (found[1] if found.groups() else found[0]) or "" if found else ""
        return self.map.get(text, _plain(text) if text.isdecimal() else text)

    def mistakes(self, regulation: Defined) -> Iterator[Mistake]:
        above = regulation.value_names[: regulation.value_names.index(self.name)]
        if not self.source.isupper():
            yield from unknown("from", [self.source], [*regulation.exchange.names, *above, *OF_ANY_STATION])

    def describe(self) -> str:
        made = _("{name} is made from {source}", name=self.name, source=title_of(self.source))
        return sentence(
            made,
            self.pattern and _("like {pattern}", pattern=self.pattern),
            listed(f"{old} → {new}" for old, new in self.map.items()),
        )


def attributes_in(section: object) -> Iterator[str]:
    """What a section, and those within it, say that they depend on."""
    if isinstance(section, Section):
        yield from getattr(section, "attributes", ())
        for _key, value in section:
            for item in value if isinstance(value, tuple) else (value,):
                yield from attributes_in(item)


_OPERATORS = {
    "single": Message("one operator"),
    "multi": Message("several operators"),
    "listener": Message("a listener"),
}
_KEYS = {
    "power": Message("power"),
    "bands": Message("bands"),
    "modes": Message("modes"),
    "assisted": Message("assisted"),
    "transmitters": Message("transmitters"),
    "categories": Message("categories"),
    "overlay": Message("overlay"),
    "named": Message("named in the log"),
    "min_operators": Message("operators, at least"),
    "max_operators": Message("operators, at most"),
    "min_age": Message("age, at least"),
    "max_age": Message("age, at most"),
    "min_rank": Message("rank, at least"),
    "below_rank": Message("rank below"),
    "licence": Message("licence category"),
    "subjects": Message("subjects"),
    "federal_districts": Message("federal districts"),
    "foreign": Message("foreign"),
}

SubjectCode = Annotated[str, one_of(SUBJECTS)]
FederalDistrict = Literal["ЦФО", "СЗФО", "ЮФО", "СКФО", "ПФО", "УФО", "СФО", "ДФО"]


def _lowest_rank(entry: Entry) -> int:
    return min((rank_level(person.rank) for person in entry.operators), default=0)


class Condition(Section):
    """What an entry must be. Every key that is given must hold."""

    # What the entrant declares. Naming a category in the header declares these too.
    operators: Literal["single", "multi", "listener"] | None = None
    power: tuple[Literal["HIGH", "LOW", "QRP"], ...] = ()  # unstated power is HIGH
    bands: tuple[ContestBand, ...] = ()  # exactly these; ALL or nothing in the header is every band
    modes: tuple[ContestMode, ...] = ()  # exactly these; MIXED or nothing in the header is every mode
    assisted: bool | None = None
    transmitters: tuple[Literal["ONE", "TWO", "UNLIMITED"], ...] = ()  # unstated is ONE
    overlay: str = ""
    tags: dict[str, Match] = Field(default_factory=dict)  # any tag of the header
    # What the entry is.
    named: bool = False  # the header or the letter's subject names this category
    min_operators: Count | None = None
    max_operators: Count | None = None
    min_age: Amount | None = None  # of the oldest operator
    max_age: Amount | None = None
    min_rank: Rank | None = None  # of every operator
    below_rank: Rank | None = None  # of some operator
    licence: str = ""  # of every operator
    subjects: tuple[SubjectCode, ...] = ()
    federal_districts: tuple[FederalDistrict, ...] = ()
    foreign: bool | None = None
    own: OfStation = Field(default_factory=dict)  # its attributes; a field is what it sent most often
    categories: tuple[
        CategoryPattern, ...
    ] = ()  # it stands in one of them; not for a category's own condition

    @property
    def attributes(self) -> set[str]:
        return {*self.own, *(["subject"] if self.subjects or self.federal_districts else [])}

    def mistakes(self, regulation: Defined) -> Iterator[Mistake]:
        return misspelt("own", self.own)

    def together_with(self, other: Condition) -> Condition:
        keys = {key: getattr(other, key) for key in other.model_fields_set}
        return self.model_copy(update=keys | {"own": self.own | other.own, "tags": self.tags | other.tags})

    def holds_for(self, entry: Entry, named: bool = False) -> bool:
        count = len(entry.operators)
        return (
            self.operators in (None, entry.kind)
            and (not self.power or entry.power in self.power)
            and (not self.bands or set(self.bands) == entry.bands)
            and (not self.modes or set(self.modes) == entry.modes)
            and self.assisted in (None, entry.assisted)
            and (not self.transmitters or entry.transmitters in self.transmitters)
            and all(match.holds_for(latin(entry.tag(tag.upper()))) for tag, match in self.tags.items())
            and all(match.holds_for(entry.facts[name]) for name, match in self.own.items())
            and (not self.categories or bool(named_by(self.categories, entry.categories)))
            and (not self.overlay or self.overlay in entry.overlays)
            and (named or not self.named)
            and (self.min_operators is None or count >= self.min_operators)
            and (self.max_operators is None or count <= self.max_operators)
            and (self.min_age is None or (entry.age is not None and entry.age >= self.min_age))
            and (self.max_age is None or (entry.age is not None and entry.age <= self.max_age))
            and (self.min_rank is None or _lowest_rank(entry) >= rank_level(self.min_rank))
            and (self.below_rank is None or _lowest_rank(entry) < rank_level(self.below_rank))
            and (not self.licence or {person.licence for person in entry.operators} == {self.licence})
            and (not self.subjects or entry.subject in self.subjects)
            and (not self.federal_districts or entry.federal_district in self.federal_districts)
            and self.foreign in (None, entry.foreign)
        )

    def describe(self) -> str:
        parts = [str(_OPERATORS[self.operators])] if self.operators else []
        for key, value in self.model_dump(
            exclude_defaults=True, exclude={"operators", "own", "tags"}
        ).items():
            if isinstance(value, bool):
                value = _("yes") if value else _("no")
            shown = (
                listed(value) if isinstance(value, tuple) else RANKS[value] if key.endswith("rank") else value
            )
            parts.append(f"{_KEYS[key]}: {shown}")
        return "; ".join(filter(None, (*parts, described(self.own), described(self.tags))))
