"""What a section's keys say of themselves: their labels, their types, their values, and what they must name."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Protocol, TypeVar, Union, get_args, get_origin

from pydantic import AfterValidator, BaseModel
from pydantic.fields import FieldInfo

from contestlib.core.i18n import Message, _
from contestlib.core.records import RANKS
from contestlib.core.sections import Among, Band, Choices, Mode, Section, Text, listed, some
from contestlib.core.verdicts import VERDICTS
from contestlib.geography.subjects import SUBJECTS
from contestlib.rules.sections.event import Air, Period
from contestlib.rules.sections.exchange import FIELD_KINDS, Exchange

M = TypeVar("M")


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
    for name, references in _references_by_key(type(section)).items():
        value = getattr(section, name)
        # Of a table it is the keys that name things.
        items = value if isinstance(value, tuple | dict) else () if value is None else (value,)
        if not items:
            continue
        key = f"{path}.{name}".lstrip(".")
        for reference in references:
            yield from unknown(key, items, reference.choices(regulation), reference.patterns)
        for number, item in enumerate(items, 1):
            if isinstance(item, BaseModel):
                number = getattr(item, "written_at", None) or number  # a grid is written once
                yield from mistakes_in(item, regulation, f"{key}[{number}]" if items is value else key)
    for key, expected in section.mistakes(regulation) if hasattr(section, "mistakes") else ():
        yield Mistake(f"{path}.{key}".strip("."), expected)


@cache
def _references_by_key(section: type[BaseModel]) -> dict[str, list[Refers]]:
    fields = section.model_fields.items()
    return {name: list(_references([*field.metadata, field.annotation])) for name, field in fields}


def _references(annotations: Iterable[Any]) -> Iterator[Refers]:
    for annotation in annotations:
        yield from [annotation] if isinstance(annotation, Refers) else _references(get_args(annotation))


@dataclass(frozen=True, eq=False)
class Shape:
    """A type taken apart.

    `Annotated[tuple[Band, ...] | None, Message("Bands")]` is an optional tuple with a label among its marks, and its
    one part is a text with the list of bands among its own.
    """

    annotation: Any
    types: tuple[Any, ...]  # several for a union; `tuple`, `dict` or `Literal` for those
    optional: bool  # it may be None
    marks: tuple[Any, ...]
    parts: tuple["Shape", ...]  # a tuple's items; a table's keys and values
    literals: tuple[Any, ...]

    @staticmethod
    def of(annotation: Any) -> "Shape":
        marks: list[Any] = []
        members = list(_members(annotation, marks))
        first, *others = (member for member in members if member is not NoneType)
        origin, arguments = get_origin(first), [part for part in get_args(first) if part is not ...]
        parts = tuple(map(Shape.of, arguments)) if origin in (tuple, dict) else ()
        literals = tuple(arguments) if origin is Literal else ()
        return Shape(
            annotation, (origin or first, *others), NoneType in members, tuple(marks), parts, literals
        )

    def mark(self, sort: type[M]) -> M | None:
        return next((mark for mark in self.marks if isinstance(mark, sort)), None)

    def limit(self, *names: str) -> Any:
        """Return the first such limit that it has, by pydantic's names: ge, gt, le, min_length."""
        found = (getattr(mark, name, None) for mark in self.marks for name in names)
        return next((limit for limit in found if limit is not None), None)

    @property
    def sections(self) -> list[type[Section]]:
        """The tables that it may be. A text in two languages is none."""
        classes = (member for member in self.types if isinstance(member, type))
        return [member for member in classes if issubclass(member, Section) and member is not Text]

    @property
    def choices(self) -> Any:
        """The fixed list of its values; empty if it has none."""
        among = self.mark(Among)
        return self.literals or (among.choices if among else ())


def _members(annotation: Any, marks: list[Any]) -> Iterator[Any]:
    """Yield the plain types of a union, and collect the marks on the way."""
    if get_origin(annotation) is Annotated:
        annotation, *own = get_args(annotation)
        for mark in own:
            unwrapped = mark.func if isinstance(mark, AfterValidator) else mark
            marks += mark.metadata if isinstance(mark, FieldInfo) else [unwrapped]
        yield from _members(annotation, marks)
    elif get_origin(annotation) in (Union, UnionType):
        for member in get_args(annotation):
            yield from _members(member, marks)
    else:
        yield annotation


@dataclass(frozen=True, eq=False)
class Key:
    name: str  # in Python
    written: str  # in the file
    shape: Shape
    required: bool
    default: Any

    @property
    def label(self) -> str:
        """Without one of its own it goes by its name in the file, and a rule's kind by that kind."""
        name = self.shape.literals[0] if self.name == "kind" else self.written
        return str(self.shape.mark(Message) or name)

    def word_for(self, value: Any) -> str:
        """Return the words for one of its values."""
        own = self.shape.mark(Choices)
        choices = (self.shape.parts[0] if self.shape.parts else self.shape).choices
        if own and value in own.words:
            return str(own.words[value])
        if choices is RANKS or (value in VERDICTS and value in choices):
            return str((RANKS if choices is RANKS else VERDICTS)[value])
        return SUBJECTS[value].name if choices is SUBJECTS and value in SUBJECTS else listed([value])

    def said(self, value: Any) -> str:
        """Return the key with a value as a part of a sentence, such as “age to: 19”."""
        label = self.label.partition(": ")[0]
        label = label[0].lower() + label[1:]
        return label if value is True else f"{label}: {self.spelt(value)}"

    def spelt(self, value: Any) -> str:
        """Return any value of it in words."""
        if isinstance(value, bool):
            return _("yes") if value else _("no")
        if isinstance(value, dict):
            return "; ".join(f"{name} = {self.spelt(item)}" for name, item in value.items())
        if isinstance(value, tuple | list):
            return some([self.spelt(item) for item in value])
        return (
            self.word_for(value)
            if isinstance(value, str)
            else f"{value:g}"
            if isinstance(value, float)
            else str(value)
        )


@cache
def keys_of(section: type[Section]) -> Sequence[Key]:
    """Return the keys that a file may give a section, in the order in which its classes declare them."""
    return [
        Key(
            name,
            field.alias or name,
            Shape.of(Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation),
            field.is_required(),
            None if field.is_required() else field.get_default(call_default_factory=True),
        )
        for name, field in section.model_fields.items()
        if not field.exclude
    ]
