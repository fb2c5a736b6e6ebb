"""What an entry must be for a category, an award or a rule to apply to it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from contestlib.core.i18n import Message, _
from contestlib.core.radio import latin
from contestlib.core.records import RANKS, rank_level
from contestlib.core.sections import Amount, Count, Rank, Section, one_of
from contestlib.geography.subjects import SUBJECTS
from contestlib.rules.attributes import Match, OfStation, described, misspelt
from contestlib.rules.references import CategoryPattern, ContestBand, ContestMode, Mistake, named_by
from contestlib.rules.words import listed

if TYPE_CHECKING:
    from contestlib.engine.entries.entry import Entry
    from contestlib.regulation import Regulation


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

    def mistakes(self, regulation: Regulation) -> Iterator[Mistake]:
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
