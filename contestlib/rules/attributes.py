"""What can be known of a station, and how a condition tests it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, Field, model_validator

from contestlib.core.i18n import Message, _
from contestlib.core.sections import Rule, Section
from contestlib.geography.countries import CONTINENTS, Countries, country_name
from contestlib.geography.subjects import SUBJECTS
from contestlib.rules.references import Mistake, Refers, unknown
from contestlib.rules.words import listed, sentence

if TYPE_CHECKING:
    from contestlib.regulation import Regulation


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


def attributes(regulation: Regulation) -> list[str]:
    """The exchange's fields and their alternatives, the regulation's `[[values]]`, and those of any station."""
    return [*regulation.exchange.names, *(each.name for each in regulation.values), *OF_ANY_STATION]


Attribute = Annotated[str, Refers(attributes)]


def title_of(name: str) -> str:
    return str(OF_ANY_STATION.get(name, name))


def compiles(pattern: str) -> str:
    try:
        re.compile(pattern)
    except re.error:
        raise ValueError(_("expected a regular expression")) from None
    return pattern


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

    def mistakes(self, regulation: Regulation) -> Iterator[Mistake]:
        above = [each.name for each in regulation.values[: regulation.values.index(self)]]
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
