"""Keys that must name something else in the regulation."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Annotated, Any, NamedTuple, Protocol, get_args

from pydantic import BaseModel

from contestlib.core.i18n import _
from contestlib.core.sections import Band, Mode
from contestlib.rules.sections.event import Air, Period
from contestlib.rules.sections.exchange import FIELD_KINDS, Exchange


class Defined(Protocol):
    """What a regulation defines for its other keys to name."""

    @property
    def period(self) -> Period: ...
    @property
    def air(self) -> Air: ...
    @property
    def exchange(self) -> Exchange: ...
    @property
    def category_ids(self) -> list[str]: ...
    @property
    def value_names(self) -> list[str]: ...


class Mistake(NamedTuple):
    key: str  # within the section or rule; empty for the whole of it
    expected: str


@dataclass(frozen=True)
class Refers:
    """Marks a key's type: its value must be one of those that `choices` finds in the regulation."""

    choices: Callable[[Defined], Collection[object]]
    patterns: bool = False  # `*` in a name stands for any letters


def fields_of(*kinds: str) -> Refers:
    """The exchange's fields of these kinds, or all of them."""
    return Refers(
        lambda regulation: [
            field.name for field in regulation.exchange.fields if field.kind in kinds or not kinds
        ]
    )


FieldName = Annotated[str, fields_of()]
ZoneField = Annotated[str, fields_of("zone", "number", "age", "code")]
CategoryId = Annotated[str, Refers(lambda regulation: regulation.category_ids)]
CategoryPattern = Annotated[str, Refers(lambda regulation: regulation.category_ids, patterns=True)]
ContestBand = Annotated[Band, Refers(lambda regulation: regulation.air.bands)]
ContestMode = Annotated[Mode, Refers(lambda regulation: regulation.air.mode_names)]


def named_by(patterns: Iterable[str], names: Iterable[str]) -> list[str]:
    """The names that fit any of the patterns."""
    return [
        name
        for name in names
        if any(name == pattern or ("*" in pattern and fnmatchcase(name, pattern)) for pattern in patterns)
    ]


def unknown(
    key: str, names: Iterable[object], known: Collection[object], patterns: bool = False
) -> Iterator[Mistake]:
    for name in names:
        if name not in known and not (patterns and named_by([str(name)], map(str, known))):
            choices = ", ".join(map(str, known)) or "—"
            yield Mistake(key, _("{name} is unknown; expected one of: {choices}", name=name, choices=choices))


def needs_field(regulation: Defined, kind: str) -> Iterator[Mistake]:
    if not regulation.exchange.named(kind):
        yield Mistake("", _("expected the exchange to have this: {kind}", kind=FIELD_KINDS[kind]))


def mistakes_in(section: BaseModel, regulation: Defined, path: str = "") -> Iterator[Mistake]:
    """Names that point at nothing, and what any section's own `mistakes` finds, however deep they lie."""
    for name, declared in type(section).model_fields.items():
        key, value = f"{path}.{name}".lstrip("."), getattr(section, name)
        # Of a table it is the keys that name things.
        items = value if isinstance(value, tuple | dict) else () if value is None else (value,)
        for reference in _references([*declared.metadata, declared.annotation]) if items else ():
            yield from unknown(key, items, reference.choices(regulation), reference.patterns)
        for number, item in enumerate(items, 1):
            if isinstance(item, BaseModel):
                number = getattr(item, "written_at", None) or number  # a grid is written once
                yield from mistakes_in(item, regulation, f"{key}[{number}]" if items is value else key)
    for key, expected in section.mistakes(regulation) if hasattr(section, "mistakes") else ():
        yield Mistake(f"{path}.{key}".strip("."), expected)


def _references(annotations: Iterable[Any]) -> Iterator[Refers]:
    for annotation in annotations:
        yield from [annotation] if isinstance(annotation, Refers) else _references(get_args(annotation))
