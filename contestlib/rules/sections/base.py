"""A regulation as its own rules see it."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Annotated, Literal, TypeVar

from pydantic import Field, ValidationInfo, field_validator

from contestlib.core.sections import Rule, Section, Text
from contestlib.rules.sections.categories import Category, Standings, spread
from contestlib.rules.sections.conditions import Value
from contestlib.rules.sections.event import Air, Calendar, Crosscheck, Listeners, Logs, Period, Protocol
from contestlib.rules.sections.exchange import Exchange

R = TypeVar("R", bound=Rule)


class BaseRegulation(Section):
    """The sections that have no kinds. `Regulation` adds those that do, so a kind can read these without a cycle."""

    id: Annotated[str, Field(min_length=1)]
    title: Text
    language: Literal["ru", "en"] = "en"  # of the documents
    protocol: Protocol = Field(default_factory=Protocol)
    period: Period
    air: Air
    exchange: Exchange
    crosscheck: Crosscheck
    logs: Logs = Field(default_factory=lambda: Logs(clause="-"))
    calendar: Calendar = Field(default_factory=Calendar)
    values: tuple[Value, ...] = ()
    listeners: Listeners | None = None
    categories: Annotated[tuple[Category, ...], Field(min_length=1)]
    standings: Standings = Field(default_factory=lambda: Standings(clause="-"))

    @field_validator("categories")
    @classmethod
    def _spread(cls, categories: tuple[Category, ...], info: ValidationInfo) -> tuple[Category, ...]:
        return spread(categories, info.data["air"]) if "air" in info.data else categories

    @property
    def year(self) -> int:
        """The year that ages are counted in."""
        return self.period.start_utc.year

    @property
    @abstractmethod
    def kinds(self) -> Sequence[Rule]:
        """Every rule that has a kind, in the order written."""

    def rules(self, kind: type[R]) -> list[R]:
        return [rule for rule in self.kinds if isinstance(rule, kind)]

    def rule(self, kind: type[R]) -> R | None:
        return next(iter(self.rules(kind)), None)

    def category(self, name: str) -> Category:
        return next(category for category in self.categories if category.id == name)

    @property
    def category_ids(self) -> list[str]:
        return [category.id for category in self.categories]

    @property
    def value_names(self) -> list[str]:
        return [value.name for value in self.values]
