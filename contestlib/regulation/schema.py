"""A regulation file as a whole, and the mistakes that span its sections."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from typing import Annotated, Any

from pydantic import Field, ValidationInfo, field_validator

from contestlib.core.i18n import NO_CLAUSE, Message, _
from contestlib.core.sections import Rule, Section, Text
from contestlib.rules.event_rules import Recording, Validity
from contestlib.rules.families import Kind
from contestlib.rules.kinds import AnyCheck, AnyRemoval, AnyScoring, AnyTeamRule
from contestlib.rules.qso_conditions import Conditional
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.categories import Award
from contestlib.rules.sections.conditions import attributes_in
from contestlib.rules.sections.keys import Mistake, mistakes_in, named_by, unknown
from contestlib.rules.teams.best_scores import BestScores

FORMAT = 1


class Choice(Section):
    id: Annotated[str, Message("Short name")]
    text: Annotated[Text, Message("The answer")]
    # Keys are paths such as "scoring.zone_pair_bonus.counts"; a rule is found by its id or kind.
    set: Annotated[dict[str, Any], Message("What it changes in the file, one a line: path = value")] = Field(
        default_factory=dict
    )


class Reading(Rule):
    """A point that the text leaves open. The first choice is what the file says; the judge may take another."""

    id: Annotated[str, Field(min_length=1), Message("Short name")]
    question: Annotated[Text, Message("The question")]
    choices: Annotated[tuple[Choice, ...], Field(min_length=1), Message("An answer")]


class Expected(Section):
    score: int | None = None
    verdicts: tuple[str, ...] | None = None
    categories: tuple[str, ...] | None = None
    status: str | None = None


class Example(Rule):
    """A tiny contest worked out from the text. It has its own start, so that it outlives an edition."""

    starter = 'logs = ["CALLSIGN: R3AA"]\nexpect.R3AA.score = 0'

    title: Annotated[Text, Message("Its title")]
    start: Annotated[datetime, Message("Start, UTC")]
    logs: Annotated[tuple[str, ...], Message("Its logs, with an empty line between them")]
    readings: Annotated[dict[str, str], Message("Interpretations taken, one a line: name = answer")] = Field(
        default_factory=dict
    )
    expect: Annotated[
        dict[str, Expected],
        Field(min_length=1),
        Message("What it comes to, one a line: call = { score = 10 }"),
    ]


class Regulation(BaseRegulation):
    """The whole file: the base sections, and the rules of all kinds that are built on them."""

    format: int = FORMAT
    checks: Annotated[tuple[AnyCheck, ...], Message("Check of QSOs")] = ()
    scoring: Annotated[tuple[AnyScoring, ...], Message("Part of the score")] = ()
    removals: Annotated[tuple[AnyRemoval, ...], Message("Removal from the standings")] = ()
    recording: Annotated[Recording | None, Message("Audio recording")] = None
    validity: Annotated[Validity | None, Message("Validity of the event")] = None
    teams: Annotated[AnyTeamRule | None, Message("Team standings")] = None
    # Further rankings of teams: clubs, regions.
    tables: Annotated[tuple[AnyTeamRule, ...], Message("Further team standings")] = ()
    awards: Annotated[tuple[Award, ...], Message("Award")] = ()
    readings: Annotated[tuple[Reading, ...], Message("Interpretation")] = ()
    examples: Annotated[tuple[Example, ...], Message("Worked example")] = ()

    @field_validator("awards")
    @classmethod
    def _by_pattern(cls, awards: tuple[Award, ...], info: ValidationInfo) -> tuple[Award, ...]:
        ids = [category.id for category in info.data.get("categories", ())]
        named = (
            [name for pattern in award.categories for name in named_by([pattern], ids) or [pattern]]
            for award in awards
        )
        return tuple(
            award.model_copy(update={"categories": tuple(dict.fromkeys(own))})
            for award, own in zip(awards, named, strict=True)
        )

    @cached_property
    def attributes(self) -> set[str]:
        """Those of the stations that any rule or category depends on."""
        used = {name for rule in (*self.kinds, *self.categories) for name in attributes_in(rule)}
        for value in reversed(self.values):
            used |= {value.source} if value.name in used else set()
        return used

    @property
    def uses_subjects(self) -> bool:
        return not self.attributes.isdisjoint(("subject", "federal_district", "cq_zone"))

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
    for number, tours in enumerate(regulation.period.tours, 1):
        yield from unknown(f"period.tours[{number}].bands", tours.bands, regulation.air.bands)
        yield from unknown(f"period.tours[{number}].modes", tours.modes, regulation.air.mode_names)
    yield from _in_standings(regulation)


def idle_figures(regulation: Regulation) -> Iterator[Message]:
    """Yield a warning for each figure that loads but can never count, or does not do what it seems to."""
    first = regulation.period.tours[0]
    if first.pause_minutes and first.count > 1 and not first.break_minutes:
        yield Message(
            "The pause of {minutes} min on the first tours is taken as a break between them. It does not move the start.",
            minutes=first.pause_minutes,
        )
    elif first.pause_minutes:
        yield Message(
            "The pause of {minutes} min before the first tour can never count.", minutes=first.pause_minutes
        )
    for rule in regulation.kinds:
        for warning in rule.idle_figures(regulation):
            yield (
                warning
                if rule.clause == NO_CLAUSE
                else Message("Clause {clause}. {warning}", clause=rule.clause, warning=warning)
            )
        if isinstance(rule, Conditional) and rule.when and not rule.when.spots(regulation):
            yield Message("No QSO can fit “{condition}”, so that rule never applies.", condition=rule.when)
    own_scores = [category.id for category in regulation.categories if category.has_own_score]
    for teams in regulation.rules(BestScores):
        for name in named_by([name for group in teams.groups for name in group.categories], own_scores):
            yield Message(
                "A team gets an entry's whole score, not the one that it has in {category}.", category=name
            )


def _in_standings(regulation: Regulation) -> Iterator[Mistake]:
    main = [category.id for category in regulation.categories if not category.added_to]
    tours = range(1, len(regulation.period.spans) + 1)
    for category in regulation.categories:
        key = f"categories[{category.written_at}]"
        yield from unknown(f"{key}.added_to", category.added_to, main)
        yield from unknown(f"{key}.tours", category.tours, tours)
        if category.added_to and category.separate_entry:
            yield Mistake(f"{key}.separate_entry", _("a second standing cannot have a log of its own"))
        if category.when.categories:
            yield Mistake(
                f"{key}.when.categories", _("make it a second standing for those categories instead")
            )
        if category.when.operators == "listener" and regulation.listeners is None:
            yield Mistake(key, _("expected the listeners' points to be set"))
    for number, table in enumerate(regulation.tables, 1):
        if not (table.id and table.title):
            yield Mistake(f"tables[{number}]", _("expected a short name and a heading"))
    for number, award in enumerate(regulation.awards, 1):
        above = [other.id for other in regulation.awards[: number - 1]]
        yield from unknown(f"awards[{number}].unless", award.unless, above)
        if award.to == "teams" and regulation.teams is None:
            yield Mistake(f"awards[{number}]", _("expected team standings to be set"))
