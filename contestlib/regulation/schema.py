"""A regulation file as a whole, and the mistakes that span its sections."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from typing import Annotated, Any

from pydantic import Field, ValidationInfo, field_validator

from contestlib.core.i18n import _
from contestlib.core.sections import Rule, Section, Text
from contestlib.rules.event_rules import Recording, Validity
from contestlib.rules.families import Kind
from contestlib.rules.kinds import AnyCheck, AnyRemoval, AnyScoring, AnyTeamRule
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.categories import Award
from contestlib.rules.sections.conditions import attributes_in
from contestlib.rules.sections.references import Mistake, mistakes_in, named_by, unknown

FORMAT = 1


class Choice(Section):
    id: str
    text: Text
    # Keys are paths such as "scoring.zone_pair_bonus.counts"; a rule is found by its id or kind.
    set: dict[str, Any] = Field(default_factory=dict)


class Reading(Rule):
    """A point that the text leaves open. The first choice is what the file says; the judge may take another."""

    id: Annotated[str, Field(min_length=1)]
    question: Text
    choices: Annotated[tuple[Choice, ...], Field(min_length=1)]


class Expected(Section):
    score: int | None = None
    verdicts: tuple[str, ...] | None = None
    categories: tuple[str, ...] | None = None
    status: str | None = None


class Example(Rule):
    """A tiny contest worked out from the text. It has its own start, so that it outlives an edition."""

    title: Text
    start: datetime
    logs: tuple[str, ...]
    readings: dict[str, str] = Field(default_factory=dict)
    expect: Annotated[dict[str, Expected], Field(min_length=1)]


class Regulation(BaseRegulation):
    """The whole file: the base sections, and the rules of all kinds that are built on them."""

    format: int = FORMAT
    checks: tuple[AnyCheck, ...] = ()
    scoring: tuple[AnyScoring, ...] = ()
    removals: tuple[AnyRemoval, ...] = ()
    recording: Recording | None = None
    validity: Validity | None = None
    teams: AnyTeamRule | None = None
    tables: tuple[AnyTeamRule, ...] = ()  # further rankings of teams: clubs, regions
    awards: tuple[Award, ...] = ()
    readings: tuple[Reading, ...] = ()
    examples: tuple[Example, ...] = ()

    @field_validator("awards")
    @classmethod
    def _by_pattern(cls, awards: tuple[Award, ...], info: ValidationInfo) -> tuple[Award, ...]:
        ids = [each.id for each in info.data.get("categories", ())]
        named = (
            [name for each in award.categories for name in named_by([each], ids) or [each]]
            for award in awards
        )
        return tuple(
            award.model_copy(update={"categories": tuple(dict.fromkeys(own))})
            for award, own in zip(awards, named, strict=True)
        )

    @cached_property
    def attributes(self) -> set[str]:
        """Those of the stations that any rule or category depends on."""
        used = {name for each in (*self.kinds, *self.categories) for name in attributes_in(each)}
        for value in reversed(self.values):
            used |= {value.source} if value.name in used else set()
        return used

    @property
    def uses_subjects(self) -> bool:
        return not self.attributes.isdisjoint(("subject", "federal_district"))

    @property
    def kinds(self) -> list[Kind]:
        """Every rule that has a kind, in the order written."""
        return [*self.checks, *self.scoring, *self.removals, *filter(None, [self.teams]), *self.tables]


def mistakes(regulation: Regulation) -> Iterator[Mistake]:
    for key, names in (
        ("exchange.fields", [*regulation.exchange.names, *(value.name for value in regulation.values)]),
        ("tables", [table.id for table in regulation.tables]),
        ("checks", [rule.kind for rule in regulation.kinds if rule.only_one]),
        ("categories", [category.id for category in regulation.categories]),
        ("awards", [award.id for award in regulation.awards]),
        ("readings", [reading.id for reading in regulation.readings]),
    ):
        for name in (name for name, count in Counter(names).items() if count > 1):
            yield Mistake(key, _("expected different names, but {name} stands twice", name=name))
    yield from mistakes_in(regulation, regulation)
    yield from _in_standings(regulation)


def _in_standings(regulation: Regulation) -> Iterator[Mistake]:
    main = [category.id for category in regulation.categories if not category.added_to]
    tours = range(1, len(regulation.period.spans) + 1)
    for category in regulation.categories:
        key = f"categories[{category.written_at}]"
        yield from unknown(f"{key}.added_to", category.added_to, main)
        yield from unknown(f"{key}.tours", category.tours, tours)
        if category.added_to and (
            category.bands or category.modes or category.tours or category.separate_entry
        ):
            yield Mistake(key, _("expected bands, tours and separate_entry in a main category only"))
        if category.when.categories:
            yield Mistake(f"{key}.when.categories", _("expected added_to in its place"))
        if category.when.operators == "listener" and regulation.listeners is None:
            yield Mistake(key, _("expected a section [{section}]", section="listeners"))
    for number, table in enumerate(regulation.tables, 1):
        if not (table.id and table.title):
            yield Mistake(f"tables[{number}]", _("expected an id and a title"))
    for number, award in enumerate(regulation.awards, 1):
        above = [other.id for other in regulation.awards[: number - 1]]
        yield from unknown(f"awards[{number}].unless", award.unless, above)
        if award.to == "teams" and regulation.teams is None:
            yield Mistake(f"awards[{number}]", _("expected a section [{section}]", section="teams"))
