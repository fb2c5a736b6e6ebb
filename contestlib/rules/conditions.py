"""What an entry must be for a category, an award or a rule to apply to it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Literal

from contestlib.core.i18n import Message, _
from contestlib.core.records import RANKS, rank_level
from contestlib.core.sections import (
    Amount,
    Count,
    Rank,
    Section,
    one_of,
)
from contestlib.geography.subjects import SUBJECTS
from contestlib.rules.references import (
    ContestBand,
)
from contestlib.rules.words import listed

if TYPE_CHECKING:
    from contestlib.engine.entries.entry import Entry


_OPERATORS = {
    "single": Message("one operator"),
    "multi": Message("several operators"),
    "listener": Message("a listener"),
}
_KEYS = {
    "power": Message("power"),
    "bands": Message("bands"),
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


class Condition(Section):
    """What an entry must be. Every key that is given must hold."""

    # What the entrant declares. Naming a category in the header declares these too.
    operators: Literal["single", "multi", "listener"] | None = None
    power: tuple[Literal["HIGH", "LOW", "QRP"], ...] = ()  # unstated power is HIGH
    bands: tuple[ContestBand, ...] = ()  # exactly these; ALL or nothing in the header is every band
    overlay: str = ""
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

    def holds_for(self, entry: Entry, named: bool = False) -> bool:
        count = len(entry.operators)
        lowest = min((rank_level(person.rank) for person in entry.operators), default=0)
        return (
            self.operators in (None, entry.kind)
            and (not self.power or entry.power in self.power)
            and (not self.bands or set(self.bands) == entry.bands)
            and (not self.overlay or self.overlay in entry.overlays)
            and (named or not self.named)
            and (self.min_operators is None or count >= self.min_operators)
            and (self.max_operators is None or count <= self.max_operators)
            and (self.min_age is None or (entry.age is not None and entry.age >= self.min_age))
            and (self.max_age is None or (entry.age is not None and entry.age <= self.max_age))
            and (self.min_rank is None or lowest >= rank_level(self.min_rank))
            and (self.below_rank is None or lowest < rank_level(self.below_rank))
            and (not self.licence or {person.licence for person in entry.operators} == {self.licence})
            and (not self.subjects or entry.subject in self.subjects)
            and (not self.federal_districts or entry.federal_district in self.federal_districts)
            and self.foreign in (None, entry.foreign)
        )

    def describe(self) -> str:
        parts = [str(_OPERATORS[self.operators])] if self.operators else []
        for key, value in self.model_dump(exclude_defaults=True, exclude={"operators"}).items():
            if isinstance(value, bool):
                value = _("yes") if value else _("no")
            shown = (
                listed(value) if isinstance(value, tuple) else RANKS[value] if key.endswith("rank") else value
            )
            parts.append(f"{_KEYS[key]}: {shown}")
        return "; ".join(parts)
