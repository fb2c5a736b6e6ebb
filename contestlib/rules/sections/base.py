"""A regulation as its own rules see it."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Annotated, Literal, TypeVar

from pydantic import Field, ValidationInfo, field_validator

from contestlib.core.i18n import Message
from contestlib.core.sections import Choices, Rule, Section, Text
from contestlib.rules.sections.categories import Category, Standings, spread
from contestlib.rules.sections.conditions import Value
from contestlib.rules.sections.event import Air, Calendar, Crosscheck, Listeners, Logs, Period, Protocol
from contestlib.rules.sections.exchange import Exchange

R = TypeVar("R", bound=Rule)


class BaseRegulation(Section):
    """The sections that have no kinds. `Regulation` adds those that do, so a kind can read these without a cycle."""

    id: Annotated[str, Field(min_length=1)]
    title: Annotated[Text, Message("Title of the contest")]
    language: Annotated[
        Literal["ru", "en"],
        Message("Language of the documents"),
        Choices(ru=Message("Russian"), en=Message("English")),
    ] = "en"
    protocol: Annotated[Protocol, Message("For the protocol")] = Field(default_factory=Protocol)
    period: Annotated[Period, Message("Date and tours")]
    air: Annotated[Air, Message("Bands and modes")]
    exchange: Annotated[Exchange, Message("The exchange, in the order sent")]
    crosscheck: Annotated[Crosscheck, Message("Comparing the logs")]
    logs: Annotated[Logs, Message("Logs")] = Field(default_factory=lambda: Logs(clause="-"))
    calendar: Annotated[Calendar, Message("The panel's deadlines")] = Field(default_factory=Calendar)
    values: Annotated[tuple[Value, ...], Message("Derived value")] = ()
    listeners: Annotated[Listeners | None, Message("Listeners")] = None
    categories: Annotated[tuple[Category, ...], Field(min_length=1), Message("Category")]
    standings: Annotated[Standings, Message("Giving places")] = Field(
        default_factory=lambda: Standings(clause="-")
    )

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
