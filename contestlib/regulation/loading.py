"""From a TOML file to a validated regulation, with mistakes explained."""

import codecs
import re
import tomllib
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.core.resources import bundled_regulations
from contestlib.core.sections import Section
from contestlib.regulation.schema import FORMAT, Regulation, mistakes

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
    data = parse_toml(text, file)
    if isinstance(data.get("format"), int) and data["format"] > FORMAT:
        raise ContestError(_("{file} was saved by a newer contestlib. Upgrade to open it.", file=file))
    regulation = _validated(data, file)
    if start is None and not readings:
        return regulation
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
