"""The record that an export leaves of itself, with the standings in brief; and how two such standings differ."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from pydantic import BaseModel, Field, ValidationError

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.engine.judging import Judgement
from contestlib.reports.content import Cell
from contestlib.reports.wording import STATUS_NAMES, subject_name
from contestlib.tables import results

MANIFEST = "manifest.json"
INPUTS = {
    "logs": Message("logs"),
    "regulation": Message("regulation"),
    "rulings": Message("rulings"),
    "settings": Message("settings"),
}
PYTHON_RULES = Message("rules in Python")
# The next export deletes the files named here, so no name may lead out of the folder.
_Inside = Annotated[str, Field(pattern=r"^([a-z]+/)*[\w-][\w.-]*$")]


class Standing(BaseModel):
    """An entry in one category, or a team. It holds codes only, so that it serves both languages."""

    entry: str = ""
    team: str = ""
    category: str = ""
    status: str = "scored"
    place: int | None = None
    credited: int | None = None
    score: int

    def facts(self) -> dict[str, Cell]:
        return {
            _("Status"): str(STATUS_NAMES.get(self.status, self.status)),
            _("Place"): self.place,
            _("QSOs credited"): self.credited,
            _("Total"): self.score,
        }


class Change(NamedTuple):
    who: str
    category: str
    what: str
    was: Cell
    now: Cell
    of_team: bool


def standings_of(judgement: Judgement) -> list[Standing]:
    entries = [
        Standing(
            entry=row["entry"],
            category=row["category"],
            status=row["status"],
            place=row["place"],
            credited=row["confirmed_qsos"],
            score=row["score"],
        )
        for row in judgement.once(results).to_dict("records")
    ]
    teams = [
        Standing(team=each.subject, place=each.place, score=each.score) for each in judgement.standings.teams
    ]
    return entries + teams


def changes_between(before: list[Standing], after: list[Standing]) -> Iterator[Change]:
    old, new = (
        {
            (each.entry or subject_name(each.team), each.category, bool(each.team)): each.facts()
            for each in side
        }
        for side in (before, after)
    )
    for key in new | old:
        was, now = old.get(key, {}), new.get(key, {})
        who, category, of_team = key
        for what in now | was:
            if was.get(what) != now.get(what):
                yield Change(who, category, what, _or_none(was.get(what)), _or_none(now.get(what)), of_team)


def _or_none(cell: Cell) -> Cell:
    return _("none") if cell is None else cell


class Manifest(BaseModel):
    format: Literal[1] = 1
    final: bool
    fingerprint: dict[str, str]
    standings: list[Standing]
    preliminary: list[Standing] | None  # of the last preliminary export
    files: dict[_Inside, str]  # SHA-256 by path


def read_manifest(out: Path) -> Manifest | None:
    path = out / MANIFEST
    try:
        return Manifest.model_validate_json(path.read_bytes()) if path.is_file() else None
    except (ValidationError, OSError):
        raise ContestError(
            _(
                "{file} is damaged or from a newer contestlib. Delete it or export to another folder.",
                file=path,
            )
        ) from None


def file_digest(path: Path) -> str:
    """Empty where there is no such file."""
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
