"""What the form's pages are made of, and what it calls the parts of a regulation."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from typing import get_args

from pydantic import ValidationError

from contestlib.core.i18n import Message, _
from contestlib.geography.subjects import SUBJECTS
from contestlib.regulation.draft.fields import NO_CLAUSE, Field, Path, Several, at, words_of
from contestlib.regulation.draft.toml_text import Data
from contestlib.rules.event_rules import Recording, Validity
from contestlib.rules.kinds import KINDS
from contestlib.rules.sections.conditions import FederalDistrict, Value

# Those that can be removed, by the judge or along with something else.
SECTIONS = {
    "values": Message("Derived value"),
    "checks": Message("Check of QSOs"),
    "scoring": Message("Part of the score"),
    "removals": Message("Removal from the standings"),
    "categories": Message("Category"),
    "recording": Message("Audio recording"),
    "validity": Message("Validity of the event"),
    "teams": Message("Team standings"),
    "tables": Message("Further team standings"),
    "awards": Message("Award"),
    "readings": Message("Reading"),
    "examples": Message("Worked example"),
}
_WITHOUT_KINDS = {"values": Value, "recording": Recording, "validity": Validity}


def sentence_of(root: str, table: Data) -> str:
    """A rule as it explains itself, even while another part of the file has a mistake."""
    kinds = KINDS.get("teams" if root == "tables" else root, ())
    for kind in [_WITHOUT_KINDS[root]] if root in _WITHOUT_KINDS else kinds:
        with suppress(ValidationError):
            return str(kind.model_validate(table).describe())  # type: ignore[attr-defined]
    words = words_of(table.get("title") or table.get("question") or table.get("kind") or table.get("name"))
    return f"{table.get('id')} — {words}" if root == "categories" else words


def title_of(root: str, table: Data) -> str:
    return f"{SECTIONS[root]}: {sentence_of(root, table)}"


MODES = {
    "CW": Message("CW (telegraphy)"),
    "PH": Message("phone of any kind"),
    "RY": "RTTY",
    "DG": Message("digital"),
}


@dataclass
class Card:
    """The fields of one table of the file."""

    path: Path
    title: str
    fields: list[Field]
    folded: bool = False  # one of a list: only its title is shown until it is opened
    removable: bool = False
    movable: bool = False  # its place in the list matters, and it is not the first
    parts: list["Card | Offer"] = field(default_factory=list)  # the tables within it
    about: str = ""  # beside the title
    note: str = ""  # below the fields


@dataclass
class Offer:
    """Tables that may be added, by their words. Each has its path, which ends with -1 in a list."""

    tables: Mapping[str, tuple[Path, Data]]


Page = list[Card | Offer | str]  # a text is a remark between the cards


def clause(path: Path) -> Field:
    return Field((*path, "clause"), _("Clause"), required=True, size="short")


def section_clause(data: Data, root: str) -> list[Field]:
    return [clause((root,))] if root in data else []


def new_rule(kind: str, **keys: object) -> Data:
    return {"kind": kind, "clause": NO_CLAUSE, **keys}


def unused(stem: str, taken: Iterable[str]) -> str:
    names = set(taken)
    return next(name for n in count(1) if (name := f"{stem}{n if n > 1 else ''}") not in names)


def numbered(data: Data, *path: str) -> list[tuple[Path, Data]]:
    """The tables of a list, each with its path."""
    return [((*path, number), table) for number, table in enumerate(at(data, path, ()))]


def of_air(data: Data, key: str) -> dict[str, object]:
    """The contest's bands or modes, with their words."""
    return {name: MODES.get(name, name) for name in data["air"][key]}


def districts(path: Path) -> Several:
    options = {each: each for each in get_args(FederalDistrict)}
    return Several((*path, "federal_districts"), _("Federal districts"), options=options, usual=())


def regions(path: Path) -> list[Field]:
    subjects = {each.code: each.name for each in sorted(SUBJECTS.values(), key=lambda each: each.name)}
    return [
        Several((*path, "subjects"), _("Subjects of Russia"), options=subjects, usual=()),
        districts(path),
    ]
