"""The sorts of field: how each shows a key's value as text, and writes the text back."""

import re
import tomllib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from datetime import UTC, datetime
from typing import Any

from contestlib.core.errors import ContestError
from contestlib.core.i18n import NO_CLAUSE, _, current_language
from contestlib.core.radio import latin
from contestlib.geography.countries import country_name, english_name
from contestlib.geography.subjects import subject_of_name
from contestlib.regulation.draft.toml_text import Data, as_toml
from contestlib.rules.sections.conditions import OF_COUNTRY_FILE, Match
from contestlib.rules.sections.event import Period

Path = tuple[str | int, ...]
_OPTIONAL_SECTIONS = ("logs", "standings")  # made when their first field is filled in
_LARGEST = 1_000_000
_PRESENCE = {"any": True, "yes": True, "есть": True, "да": True, "none": False, "no": False, "нет": False}


def at(data: Any, path: Path, default: Any = None) -> Any:
    try:
        for step in path:
            data = data[step]
    except LookupError:
        return default
    return data


def store(data: Any, path: Path, value: Any) -> None:
    """None takes the key out, and with it a table that is left empty."""
    *above, key = path
    if value is None:
        table = at(data, tuple(above), {})
        if table.pop(key, None) is not None and not table and above and isinstance(above[-1], str):
            store(data, tuple(above), None)
        return
    table = data
    for step in above:
        if isinstance(step, str) and step not in table:
            table[step] = {"clause": NO_CLAUSE} if table is data and step in _OPTIONAL_SECTIONS else {}
        table = table[step]
    table[key] = value


def words_of(text: Any) -> str:
    return str(text.get(current_language(), "") if isinstance(text, dict) else text or "")


@dataclass
class Field:
    """Plain text. The other sorts differ in `show` and `read`."""

    path: Path
    label: str
    _: KW_ONLY
    default: Any = None  # what the file means without the key
    required: bool = False
    size: str = ""  # short, long or full
    example: str = ""  # shown while it is empty
    rare: bool = False  # it is offered in a list, and comes into sight once it is asked for or has a value
    check: Callable[[Any], object] | None = None  # raises ContestError for a value that the key cannot have
    write: Callable[[Data, Any], None] | None = None  # for a value that other keys must follow

    @property
    def name(self) -> str:
        return ".".join(map(str, self.path))

    def is_set(self, data: Data) -> bool:
        return at(data, self.path) is not None

    def shown(self, data: Data) -> str:
        value = at(data, self.path, self.default)
        return "" if value is None else self.show(value)

    def put(self, data: Data, text: str) -> None:
        if (text := text.strip()) == self.shown(data):
            return
        value = self.read(text) if text else None
        if value is None and self.required:
            raise ContestError(_("This cannot be left empty."))
        if value is not None and self.check:
            self.check(value)
        if self.write:
            self.write(data, value)
        else:
            store(data, self.path, None if value == self.default and not self.required else value)

    def show(self, value: Any) -> str:
        return str(value)

    def read(self, text: str) -> Any:
        return text


class Words(Field):
    """What is typed stands for both languages: the other one would go on naming the old contest."""

    def show(self, value: Any) -> str:
        return words_of(value)


class Lines(Field):
    """A list of texts, one a line."""

    def show(self, value: Any) -> str:
        return "\n".join(map(words_of, value))

    def read(self, text: str) -> Any:
        return [line.strip() for line in text.splitlines() if line.strip()]


class Paragraphs(Lines):
    """A list of texts of several lines each, with an empty line between them."""

    def show(self, value: Any) -> str:
        return "\n\n".join(text.strip() for text in value)

    def read(self, text: str) -> Any:
        return [f"{paragraph.strip()}\n" for paragraph in re.split(r"\n\s*\n", text)]


@dataclass
class Pairs(Lines):
    """A table whose keys the judge names, a line for each: `name = value`. `item` shows and reads a value."""

    item: Field

    def show(self, value: Any) -> str:
        return "\n".join(f"{name} = {self.item.show(item)}" for name, item in value.items())

    def read(self, text: str) -> Any:
        pairs = {}
        for line in super().read(text):
            name, _sign, item = (part.strip() for part in line.partition("="))
            if not (name and item):
                raise ContestError(_("“{text}”: expected a name, the sign = and a value.", text=line))
            pairs[name] = self.item.read(item)
        return pairs


class Anything(Field):
    """Any value, as the file would have it."""

    def show(self, value: Any) -> str:
        return as_toml(value)

    def read(self, text: str) -> Any:
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(f"value = {text}")["value"]
        raise ContestError(
            _("“{text}”: expected a number, a word in quotes, or a list in square brackets.", text=text)
        )


class Test(Field):
    """What an attribute must be: `MA, SP`, `18–25`, `≥ 66`, `any`, `none`, or `~` and a regular expression.

    Several of these may stand together, with semicolons between them.
    """

    def show(self, value: Any) -> str:
        match = Match.model_validate(value)
        parts = (
            ", ".join(map(country_name, match.among)),
            match.min is not None and f"≥ {match.min}",
            match.max is not None and f"≤ {match.max}",
            match.pattern and f"~{match.pattern}",
        )
        return "; ".join(part for part in parts if part) or match.describe()

    def read(self, text: str) -> Any:
        if text.lower() in _PRESENCE or text.lower() in (_("any"), _("none")):
            return _PRESENCE.get(text.lower(), text.lower() == _("any"))
        tests, _sign, pattern = text.partition("~")
        match: Data = {"pattern": pattern.strip()} if pattern else {}
        for part in filter(None, map(str.strip, tests.split(";"))):
            if found := re.fullmatch(r"([0-9]{1,7})\s*[-–—]\s*([0-9]{1,7})", part):
                match |= {"min": int(found[1]), "max": _whole(found[2], int(found[1]))}
            elif found := re.fullmatch(r"(?:(≥|>=?)|≤|<=?)\s*(.*)", part):
                strict = part[0] in "<>" and part[1:2] != "="
                number = _whole(found[2], 0)
                match |= {"min": number + strict} if found[1] else {"max": number - strict}
            else:
                match.setdefault("among", []).extend(map(self._value, filter(str.strip, part.split(","))))
        return match["among"] if list(match) == ["among"] else match or None

    def _value(self, word: str) -> str:
        """Countries and subjects may be typed by their Russian names."""
        word = word.strip()
        if self.path[-1] in OF_COUNTRY_FILE and self.path[-1] != "continent":
            return english_name(word)
        return (self.path[-1] == "subject" and subject_of_name(word)) or latin(word)


class Names(Field):
    def show(self, value: Any) -> str:
        return ", ".join(map(str, value))

    def read(self, text: str) -> Any:
        return [name.strip() for name in re.split("[,;]", text) if name.strip()] or None


def _whole(text: str, least: int, most: int = _LARGEST) -> int:
    if not (re.fullmatch(r"[0-9]{1,7}", text) and least <= int(text) <= most):
        raise ContestError(
            _("“{text}”: expected a whole number from {least} to {most}.", text=text, least=least, most=most)
        )
    return int(text)


@dataclass
class Whole(Field):
    least: int = 0
    most: int = _LARGEST

    def read(self, text: str) -> Any:
        return _whole(text, self.least, self.most)


@dataclass
class Wholes(Names):
    """Places or tours: `1, 2, 3` or `1-3`."""

    least: int = 1

    def read(self, text: str) -> Any:
        numbers: set[int] = set()
        for part in filter(None, re.split(r"[,;\s]+", re.sub(r"\s*[-–—]\s*", "-", text))):
            first, dash, last = part.partition("-")
            low = _whole(first, self.least, 1000)
            numbers |= {*range(low, _whole(last, low, 1000) + 1)} if dash else {low}
        return sorted(numbers) or None


class Number(Field):
    def show(self, value: Any) -> str:
        return f"{value:.12g}"

    def read(self, text: str) -> Any:
        if not re.fullmatch(r"[0-9]{1,9}([.,][0-9]*)?", text):
            raise ContestError(_("“{text}” is not a number.", text=text))
        number = float(text.replace(",", "."))
        return number if number % 1 else int(number)


class Figure(Number):
    """A number or a formula."""

    def show(self, value: Any) -> str:
        return value if isinstance(value, str) else super().show(value)

    def read(self, text: str) -> Any:
        with suppress(ContestError):
            return super().read(text)
        return text


class Segments(Number):
    def show(self, value: Any) -> str:
        return "; ".join(f"{low:.12g}–{high:.12g}" for low, high in value)

    def read(self, text: str) -> Any:
        segments = []
        for part in filter(str.strip, re.split(r";|,\s|,(?=[0-9]{4})", text)):
            ends = [Number.read(self, end.strip()) for end in re.split("[-–—]", part)]
            if len(ends) != 2 or ends[0] > ends[1]:
                raise ContestError(_("“{text}”: expected a segment such as 3510–3560.", text=part.strip()))
            segments.append(ends)
        return segments or None


class Matrix(Lines):
    def show(self, value: Any) -> str:
        return "\n".join(" ".join(map(str, row)) for row in value)

    def read(self, text: str) -> Any:
        return [[_whole(word, 0) for word in line.replace(",", " ").split()] for line in super().read(text)]


class Start(Field):
    """In UTC, as on the set-up step, though the file may have it in local time."""

    def shown(self, data: Data) -> str:
        start = start_of(data) if self.path[0] == "period" else at(data, self.path)
        return f"{start:%d.%m.%Y %H:%M}"

    def read(self, text: str) -> Any:
        with suppress(ValueError):
            return datetime.strptime(text, "%d.%m.%Y %H:%M").replace(tzinfo=UTC)
        raise ContestError(_("Expected a day and a time such as 27.02.2026 12:00."))


def start_of(data: Data) -> datetime:
    keys = {key: value for key, value in data["period"].items() if key in ("start", "timezone")}
    return Period.model_validate({**keys, "clause": NO_CLAUSE, "tours": [{"minutes": 1}]}).start_utc


class Flag(Field):
    def shown(self, data: Data) -> str:
        return "1" if at(data, self.path, self.default) else ""

    def put(self, data: Data, text: str) -> None:
        if text != self.shown(data):
            store(data, self.path, None if bool(text) == bool(self.default) else bool(text))


@dataclass
class One(Field):
    """One of `options`: each a value, which None leaves out of the file, and its words."""

    options: Sequence[tuple[Any, object]] = ()

    def choices(self, data: Data) -> dict[str, object]:
        """A value that only the text can give is offered as it is."""
        known = {"" if value is None else self.show(value): words for value, words in self.options}
        return known if (now := self.shown(data)) in known else known | {now: now}

    def show(self, value: Any) -> str:
        return f"[{' '.join(sorted(value))}]" if isinstance(value, list) else str(value)

    def read(self, text: str) -> Any:
        return next((value for value, _words in self.options if self.show(value) == text), text)


@dataclass
class Several(Field):
    """Any of `options`. Its text has one a line."""

    options: Sequence[tuple[str, object]] = ()
    usual: Sequence[str] | None = None  # of many options, those that are always in sight

    def choices(self, data: Data) -> dict[str, object]:
        known = dict(self.options)
        return known | {chosen: chosen for chosen in at(data, self.path, ()) if chosen not in known}

    def show(self, value: Any) -> str:
        return "\n".join(value)

    def read(self, text: str) -> Any:
        place = {value: number for number, (value, _words) in enumerate(self.options)}
        return sorted(set(text.split("\n")), key=lambda chosen: (place.get(chosen, -1), chosen))
