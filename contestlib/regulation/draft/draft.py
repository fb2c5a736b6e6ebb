"""A regulation's text, and the changes that the form makes to it. Each gives a new draft."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pydantic import ValidationError

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.sections import Section
from contestlib.regulation.draft.fields import Field, Path, at, store, words_of
from contestlib.regulation.draft.renaming import mend
from contestlib.regulation.draft.toml_text import Data, rewritten
from contestlib.regulation.schema import Regulation, parse_regulation, parse_toml
from contestlib.rules.sections.keys import keys_of

FILE = "my-regulation.toml"
_KEYS = {key.name: key for key in keys_of(Regulation)}
# The parts of a file that can be removed, by the judge or along with something else.
_REMOVABLE = (
    "values checks scoring removals categories recording validity teams tables awards readings examples"
)


def kind_of(sections: list[type[Section]], table: Data) -> type[Section]:
    """Return which of the sections that a key may hold this table is. An unknown kind raises KeyError."""
    if len(sections) == 1:
        return sections[0]
    kinds = {
        key.shape.literals: section for section in sections for key in keys_of(section) if key.name == "kind"
    }
    return kinds[table["kind"],]


def sentence_of(root: str, table: Data) -> str:
    """Return a rule as it explains itself, even while another part of the file has a mistake."""
    shape = _KEYS[root].shape
    words = words_of(table.get("title") or table.get("question") or table.get("name"))
    if root == "categories":
        return f"{table.get('id')} — {words}"
    with suppress(ValidationError, KeyError):
        rule: Any = kind_of((shape.parts[0] if shape.parts else shape).sections, table).model_validate(table)
        if hasattr(rule, "describe"):
            return str(rule.describe())
    return words


@dataclass(frozen=True)
class Draft:
    text: str
    lost: tuple[str, ...] = ()  # in words: what the last change took away besides, as it referred to that

    @cached_property
    def data(self) -> Data:
        """Raises ContestError if the text is not TOML."""
        return parse_toml(self.text, FILE)

    @cached_property
    def regulation(self) -> Regulation | None:
        """None while it has mistakes."""
        try:
            return parse_regulation(self.text, FILE)
        except ContestError:
            return None

    def mistakes(self, every_choice: bool = False) -> list[str]:
        """As the loader gives them. With `every_choice`, under each choice of a reading too, which is slow."""
        readings = self.regulation.readings if self.regulation and every_choice else ()
        choices = [{reading.id: one.id} for reading in readings for one in reading.choices if one.set]
        try:
            for choice in choices if self.regulation else [{}]:
                parse_regulation(self.text, FILE, readings=choice)
        except ContestError as error:
            return str(error).splitlines()
        return []

    def put(self, field: Field, text: str) -> "Draft":
        # A new name is followed everywhere by the field itself, and settles no reading.
        return self.changed(lambda data: field.put(data, text), mends=field.path[-1] not in ("id", "name"))

    def added(self, path: Path, table: Any) -> "Draft":
        """A section, or one more table at the end of a list, if `path` ends with -1."""

        def add(data: Data) -> None:
            if path[-1] != -1:
                store(data, path, deepcopy(table))
                if path[-2:-1] == ("grid",):
                    _name_the_axis(at(data, path[:-2]), f"{{{path[-1]}}}")
            elif (tables := at(data, path[:-1])) is None:
                store(data, path[:-1], [deepcopy(table)])
            else:
                tables.append(deepcopy(table))

        return self.changed(add)

    def removed(self, path: Path) -> "Draft":
        def remove(data: Data) -> None:
            if isinstance(path[-1], int):
                del at(data, path[:-1])[path[-1]]
            else:
                store(data, path, None)
                if path[-2:-1] == ("grid",):
                    _forget_the_axis(at(data, path[:-2]), f"{{{path[-1]}}}")

        return self.changed(remove)

    def moved_up(self, path: Path) -> "Draft":
        def move(data: Data) -> None:
            tables, number = at(data, path[:-1]), int(path[-1])
            tables.insert(number - 1, tables.pop(number))

        return self.changed(move, mends=False)

    def changed(self, change: Callable[[Data], object], mends: bool = True) -> "Draft":
        lost: list[str] = []

        def whole(data: Data) -> None:
            titled = [(own, f"{_KEYS[root].label}: {sentence_of(root, own)}") for root, own in _tables(data)]
            targets = {id(reading): _targets(data, reading) for reading in data.get("readings", ())}
            change(data)
            # A change of bands or modes removes tables by itself; any other has been asked to.
            if data.get("air") == self.data.get("air"):
                titled = [(table, title) for table, title in titled if _is_in(data, table)]
            if mends:
                mend(data, self.data)
                _drop_readings(data, targets, {reading["id"] for reading in self.data.get("readings", ())})
            if not data.get("categories"):
                raise ContestError(_("No category would be left. Add another one first."))
            for root in [root for root, value in data.items() if value == [] and self.data.get(root)]:
                del data[root]
            lost.extend(title for table, title in titled if not _is_in(data, table))

        text = rewritten(self.text, whole)
        return self if text == self.text else Draft(text, tuple(lost))


def _name_the_axis(category: Data, mark: str) -> None:
    """The categories that a block is divided into need different names and headings."""
    if mark not in category["id"]:
        category["id"] += f"-{mark}"
        category["title"] = f"{words_of(category['title'])}, {mark}"


def _forget_the_axis(category: Data, mark: str) -> None:
    for key in ("id", "title"):
        category[key] = re.sub(rf"[-, ]*{re.escape(mark)}", "", words_of(category[key])).strip("-, ") or "NEW"


def _tables(data: Data) -> Iterator[tuple[str, Data]]:
    for root in _REMOVABLE.split():
        tables = data.get(root, [])
        yield from ((root, table) for table in (tables if isinstance(tables, list) else [tables]))


def _is_in(data: Data, table: Data) -> bool:
    return any(table is own for _root, own in _tables(data))


@dataclass
class _Target:
    """A key that a reading's choice sets."""

    owner: int | None  # the identity of its rule or section; None if there is none
    value: Any  # in the file
    other: Any  # by the choice


def _targets(data: Data, reading: Data) -> list[_Target]:
    targets = []
    for path, other in (pair for choice in reading["choices"] for pair in choice.get("set", {}).items()):
        root, *steps = path.split(".")
        owner = value = data.get(root)
        for step in steps:
            if isinstance(value, list):
                named = (table for table in value if step in map(table.get, ("id", "kind", "name")))
                owner = value = next(named, None)
            else:
                value = value.get(step) if isinstance(value, dict) else None
        targets.append(_Target(None if owner is None else id(owner), deepcopy(value), deepcopy(other)))
    return targets


def _drop_readings(data: Data, before: dict[int, list[_Target]], ids: set[str]) -> None:
    """A reading's first choice tells what the file says, so it goes once the judge has settled that point."""

    def stands(reading: Data) -> bool:
        new = _targets(data, reading)
        old = before.get(id(reading), new)
        return len(old) == len(new) and all(
            was.owner in (None, now.owner) and (was.value == now.value or was.other != now.other)
            for was, now in zip(old, new, strict=True)
        )

    data.get("readings", [])[:] = filter(stands, data.get("readings", ()))
    gone = ids - {reading["id"] for reading in data.get("readings", ())}
    examples = data.get("examples", [])
    examples[:] = [example for example in examples if gone.isdisjoint(example.get("readings", ()))]
