"""A regulation file as a whole: its sections, how it is loaded from TOML, and its mistakes, each explained."""

import codecs
import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Union, get_args

from pydantic import Field, ValidationError, ValidationInfo, field_validator
from pydantic_core import ErrorDetails

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.core.resources import bundled_regulations
from contestlib.core.sections import Rule, Section, Text
from contestlib.rules.event_rules import Recording, Validity
from contestlib.rules.families import Check, Exclusion, Kind, Scoring, TeamRule, kinds_of
from contestlib.rules.records.facts import Conditional
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.categories import Award
from contestlib.rules.sections.conditions import attributes_in
from contestlib.rules.sections.keys import Mistake, mistakes_in, named_by, unknown
from contestlib.rules.teams.best_scores import BestScores

FORMAT = 1

_FAMILIES: dict[str, Any] = {"checks": Check, "scoring": Scoring, "removals": Exclusion, "teams": TeamRule}
KINDS = {section: kinds_of(section, family) for section, family in _FAMILIES.items()}

if TYPE_CHECKING:
    AnyCheck = Check
    AnyScoring = Scoring
    AnyRemoval = Exclusion
    AnyTeamRule = TeamRule
else:
    AnyCheck, AnyScoring, AnyRemoval, AnyTeamRule = (
        Annotated[Union[*kinds], Field(discriminator="kind")] for kinds in KINDS.values()
    )

# By the start of pydantic's error type.
_EXPECTED = {
    "missing": Message("this key is required"),
    "union_tag_not_found": Message("the key kind is required"),
    "extra_forbidden": Message("there is no such key; check its spelling"),
    "int_": Message("expected a whole number"),
    "float_": Message("expected a number"),
    "bool_": Message("expected true or false"),
    "string_pattern": Message("expected a name in small Latin letters"),
    "string_too_short": Message("this cannot be empty"),
    "string_": Message("expected text in quotes"),
    "tuple_": Message("expected a list in square brackets"),
    "too_short": Message("the list is too short"),
    "too_long": Message("the list is too long"),
    "datetime_": Message("expected a date and time such as 2025-02-28T12:00:00Z"),
    "dict_": Message("expected a table of keys"),
    "model_": Message("expected a table of keys"),
}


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
            yield Message("{warning} (clause {clause})", clause=rule.clause, warning=warning)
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


def regulation_path(name: str | Path) -> Path:
    """The file of a bundled id, or of a path."""
    bundled = bundled_regulations()
    path = bundled.get(str(name), Path(name))
    if not path.is_file():
        raise ContestError(
            _(
                "There is no regulation {name}. Give a file, or one of: {choices}",
                name=name,
                choices=", ".join(bundled),
            )
        )
    return path


def read_toml_text(path: Path) -> str:
    """A TOML file's text, as Notepad may have saved it."""
    data = path.read_bytes()
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ContestError(
            _("{file}, line {line}: save the file in the UTF-8 encoding.", file=path.name, line=line)
        ) from None


def parse_toml(text: str, file: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        found = re.search(r"at line (\d+)", str(error))
        line = found[1] if found else len(text.splitlines())
        raise ContestError(
            _("{file}, line {line}: not valid TOML: {cause}", file=file, line=line, cause=error)
        ) from None


def load_regulation(
    name: str | Path, start: datetime | None = None, readings: Mapping[str, str] | None = None
) -> Regulation:
    """Load a bundled id or a file, moved to `start` (UTC) and with the judge's choice of readings."""
    path = regulation_path(name)
    return parse_regulation(read_toml_text(path), path.name, start, readings)


def parse_regulation(
    text: str, file: str, start: datetime | None = None, readings: Mapping[str, str] | None = None
) -> Regulation:
    regulation = _as_written(text, file)
    if start is None and not readings:
        return regulation
    data = parse_toml(text, file)
    if start is not None:
        data["period"]["start"] = start if start.tzinfo else start.replace(tzinfo=UTC)
    choices = {
        (reading.id, choice.id): choice for reading in regulation.readings for choice in reading.choices
    }
    for reading, choice in (readings or {}).items():
        if (reading, choice) not in choices:
            raise ContestError(
                _("{file} has no choice {choice} for {reading}.", file=file, choice=choice, reading=reading)
            )
        for path, value in choices[reading, choice].set.items():
            _set(data, path, value, file)
    return _validated(data, file)


@lru_cache(maxsize=32)  # a contest asks for it again with each setting and each reading that it tries
def _as_written(text: str, file: str) -> Regulation:
    data = parse_toml(text, file)
    if isinstance(data.get("format"), int) and data["format"] > FORMAT:
        raise ContestError(_("{file} was saved by a newer contestlib. Upgrade to open it.", file=file))
    return _validated(data, file)


def _set(data: Any, path: str, value: Any, file: str) -> None:
    *steps, key = path.split(".")
    for step in steps:
        if isinstance(data, list):
            tables = (item for item in data if isinstance(item, dict))
            data = next((item for item in tables if step in map(item.get, ("id", "kind", "name"))), None)
        elif isinstance(data, dict):
            data = data.setdefault(step, {})
    if not isinstance(data, dict):
        raise ContestError(
            _("{file}: an interpretation sets {key}, which is not in the file.", file=file, key=path)
        )
    data[key] = value


def _validated(data: dict[str, Any], file: str) -> Regulation:
    try:
        regulation = Regulation.model_validate(data)
    except ValidationError as error:
        raise ContestError(explain_errors(error, data, file)) from None
    if found := dict.fromkeys(mistakes(regulation)):
        raise ContestError("\n".join(f"{file}: {key}: {expected}" for key, expected in found))
    return regulation


def explain_errors(error: ValidationError, data: Any, file: str) -> str:
    """A line per mistake: the file, the key and what was expected."""
    details = error.errors()
    # A list whose items all failed is also reported as too short, which would only confuse.
    causes = [detail for detail in details if detail["type"] != "too_short" or not detail["input"]] or details
    return "\n".join(
        f"{file}: {_key(detail, data)}: {expected_by(detail)}{_allowed(detail, error.title)}"
        for detail in causes
    )


def _allowed(error: ErrorDetails, root: str) -> str:
    """For a wrong key, those that its table may have."""
    if error["type"] != "extra_forbidden":
        return ""
    sections = [section for section in _sections(Section) if section.__name__ == root]
    for step in error["loc"][:-1]:
        fields = [
            section.model_fields[step].annotation for section in sections if step in section.model_fields
        ]
        of_kind = [
            section
            for section in sections
            if "kind" in section.model_fields and get_args(section.model_fields["kind"].annotation) == (step,)
        ]
        sections = of_kind or [section for field in fields for section in _sections_in(field)] or sections
    keys = (
        field.alias or name
        for section in sections[:1]
        for name, field in section.model_fields.items()
        if not field.exclude
    )
    return ". " + _("Allowed here: {keys}", keys=", ".join(keys))


def _sections(family: type[Section]) -> list[type[Section]]:
    return [section for sub in family.__subclasses__() for section in (sub, *_sections(sub))]


def _sections_in(annotation: Any) -> list[type[Section]]:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, Section):
        return [annotation]
    return [section for part in get_args(annotation) for section in _sections_in(part)]


def _key(error: ErrorDetails, data: Any) -> str:
    """Return the key as the file has it, such as `scoring[2].points`."""
    key, kind_passed = "", False
    for step in error["loc"]:
        if isinstance(step, int):
            key, kind_passed = f"{key}[{step + 1}]", False
            data = data[step] if isinstance(data, list) and step < len(data) else None
        elif not kind_passed and isinstance(data, dict) and data.get("kind") == step:
            kind_passed = True  # pydantic names a rule's kind before its keys
        elif step != "[key]":
            key += f".{step}"
            data = data.get(step) if isinstance(data, dict) else None
    return key.lstrip(".")


def expected_by(error: ErrorDetails) -> str:
    """Return in the current language what pydantic expected in place of a wrong value."""
    kind, context = error["type"], error.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if choices := context.get("expected") or context.get("expected_tags"):
        return _("expected one of: {choices}", choices=choices.replace(" or ", ", "))
    if kind.startswith("greater_than"):
        return _("the number is too small (the limit is {limit})", limit=context.get("ge", context.get("gt")))
    if kind.startswith("less_than"):
        return _("the number is too large (the limit is {limit})", limit=context.get("le"))
    return next((str(text) for start, text in _EXPECTED.items() if kind.startswith(start)), error["msg"])
