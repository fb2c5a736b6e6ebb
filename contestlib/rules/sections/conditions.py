"""What can be known of a station, and what an entry must be for a category, an award or a rule to apply to it."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, model_validator

from contestlib.core.i18n import Message, _
from contestlib.core.radio import latin
from contestlib.core.records import rank_level
from contestlib.core.sections import (
    Amount,
    Choices,
    Count,
    Rank,
    Rule,
    Section,
    compiles,
    listed,
    one_of,
    sentence,
)
from contestlib.geography.countries import CONTINENTS, Countries, country_name
from contestlib.geography.subjects import SUBJECTS
from contestlib.rules.entry import Entry
from contestlib.rules.sections.keys import (
    CategoryPattern,
    ContestBand,
    ContestMode,
    Defined,
    Mistake,
    Refers,
    keys_of,
    named_by,
    unknown,
)

OF_ANY_STATION = {
    "call": Message("call"),
    "prefix": Message("prefix"),
    "subject": Message("federal subject"),
    "federal_district": Message("federal district"),
    "country": Message("country"),
    "foreign_country": Message("foreign country"),
    "dxcc": Message("DXCC entity"),
    "wae": Message("DXCC or WAE entity"),
    "continent": Message("continent"),
    "itu_zone": Message("ITU zone by the call"),
    "cq_zone": Message("CQ zone"),
}
OF_COUNTRY_FILE = ("country", "foreign_country", "dxcc", "wae", "continent")

SubjectCode = Annotated[str, one_of(SUBJECTS)]
FederalDistrict = Literal["ЦФО", "СЗФО", "ЮФО", "СКФО", "ПФО", "УФО", "СФО", "ДФО"]


def attributes(regulation: Defined) -> list[str]:
    """The exchange's fields and their alternatives, the regulation's `[[values]]`, and those of any station."""
    return [*regulation.exchange.names, *regulation.value_names, *OF_ANY_STATION]


Attribute = Annotated[str, Refers(attributes)]


def title_of(name: str) -> str:
    return str(OF_ANY_STATION.get(name, name))


def plain(text: str) -> str:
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
            return {"among": [str(item) for item in (value if isinstance(value, list) else [value])]}
        return value

    def holds_for(self, text: str) -> bool:
        if not (text and self.known):
            return not (text or self.known)
        number = int(text) if text.isdecimal() and len(text) < 10 else None
        return (
            (not self.among or plain(text) in map(plain, self.among))
            and (self.min is None or (number is not None and number >= self.min))
            and (self.max is None or (number is not None and number <= self.max))
            and (self.pattern is None or bool(re.fullmatch(self.pattern, text)))
        )

    def __str__(self) -> str:
        return self.describe()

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
            yield from unknown(f"{key}.{name}", map(plain, match.among), SUBJECTS)
        elif name in OF_COUNTRY_FILE and match.among:
            known = Countries.builtin().names[name.removeprefix("foreign_")]
            for text in (text for text in match.among if text not in known):
                near = [
                    *sorted(place for place in known if text in place),
                    *get_close_matches(text, known, 5, 0.3),
                ]
                yield from unknown(f"{key}.{name}", [text], dict.fromkeys(near))


class Value(Rule):
    """`[[values]]`: an attribute made from another, or from a tag of the station's header."""

    starter = 'from = "call"'

    name: Annotated[str, Field(pattern="^[a-z][a-z0-9_]*$"), Message("Name, in Latin letters")]
    source: Annotated[str, Message("Made from: a name, or a header's tag in capitals")] = Field(alias="from")
    pattern: Annotated[
        Annotated[str, AfterValidator(compiles)] | None, Message("The part to take (a regular expression)")
    ] = None
    # Then replaced by this; a value not listed stays.
    map: Annotated[dict[str, str], Message("Replacements: one a line, old = new")] = Field(
        default_factory=dict
    )

    def of(self, text: str) -> str:
        if self.pattern:
            found = re.match(self.pattern, text)
            text = (found[1] if found.groups() else found[0]) or "" if found else ""
        return self.map.get(text, plain(text) if text.isdecimal() else text)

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


def _lowest_rank(entry: Entry) -> int:
    return min((rank_level(person.rank) for person in entry.operators), default=0)


class Condition(Section):
    """What an entry must be. Every key that is given must hold."""

    # What the entrant declares. Naming a category in the header declares these too.
    operators: Annotated[
        Literal["single", "multi", "listener"] | None,
        Message("Who operates"),
        Choices(
            single=Message("one operator"), multi=Message("several operators"), listener=Message("a listener")
        ),
    ] = None
    power: Annotated[
        tuple[Literal["HIGH", "LOW", "QRP"], ...],
        Message("Declares this power"),
        Choices(HIGH=Message("high"), LOW=Message("low")),
    ] = ()
    # Exactly these; ALL or nothing in the header is every band.
    bands: Annotated[tuple[ContestBand, ...], Message("Declares exactly these bands")] = ()
    # Exactly these; MIXED or nothing in the header is every mode.
    modes: Annotated[tuple[ContestMode, ...], Message("Declares exactly these modes")] = ()
    assisted: Annotated[bool | None, Message("Uses spotting networks")] = None
    transmitters: Annotated[
        tuple[Literal["ONE", "TWO", "UNLIMITED"], ...],
        Message("Transmitters"),
        Choices(ONE=Message("one"), TWO=Message("two"), UNLIMITED=Message("any number")),
    ] = ()
    overlay: Annotated[str, Message("Overlay, such as YL")] = ""
    tags: Annotated[dict[str, Match], Message("Tags of the header: one a line, TAG = values")] = Field(
        default_factory=dict
    )
    # What the entry is.
    # The header or the letter's subject names this category.
    named: Annotated[bool, Message("Only if the log names it")] = False
    min_operators: Annotated[Count | None, Message("Operators, at least")] = None
    max_operators: Annotated[Count | None, Message("Operators, at most")] = None
    # Of the oldest operator.
    min_age: Annotated[Amount | None, Message("Age from")] = None
    max_age: Annotated[Amount | None, Message("Age to")] = None
    min_rank: Annotated[Rank | None, Message("Rank, at least")] = None
    below_rank: Annotated[Rank | None, Message("Rank below")] = None
    licence: Annotated[str, Message("Licence category")] = ""
    subjects: Annotated[tuple[SubjectCode, ...], Message("Federal subjects of Russia")] = ()
    federal_districts: Annotated[tuple[FederalDistrict, ...], Message("Federal districts")] = ()
    foreign: Annotated[bool | None, Message("A foreign station")] = None
    # Its attributes; a field is what it sent most often.
    own: Annotated[OfStation, Message("Own station")] = Field(default_factory=dict)
    # It stands in one of them; not for a category's own condition.
    categories: Annotated[tuple[CategoryPattern, ...], Message("Categories")] = ()

    @property
    def attributes(self) -> set[str]:
        return {*self.own, *(["subject"] if self.subjects or self.federal_districts else [])}

    def mistakes(self, regulation: Defined) -> Iterator[Mistake]:
        return misspelt("own", self.own)

    def together_with(self, other: "Condition") -> "Condition":
        keys = {key: getattr(other, key) for key in other.model_fields_set}
        return self.model_copy(update=keys | {"own": self.own | other.own, "tags": self.tags | other.tags})

    def holds_for(self, entry: Entry, named: bool = False) -> bool:
        """Whether the entry meets every key. `named` says that its log names the category that has this condition."""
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
        said = [
            key.word_for(self.operators) if key.name == "operators" else key.said(getattr(self, key.name))
            for key in keys_of(Condition)
            if key.name not in ("own", "tags") and getattr(self, key.name) != key.default
        ]
        return "; ".join(filter(None, (*said, described(self.own), described(self.tags))))
