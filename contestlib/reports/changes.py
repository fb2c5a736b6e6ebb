"""The record that an export leaves of itself, with the standings in brief; and how two such standings differ."""

import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from pydantic import AwareDatetime, BaseModel, Field, ValidationError

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.core.records import Finding
from contestlib.core.rulings import Ruling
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
_NAMED = 8  # lines of the standings in one message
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


class Comparison(NamedTuple):
    """A section of a final protocol that sets it against an earlier edition."""

    title: str
    sheet: str  # its short name, for a spreadsheet and the site
    notes: list[str]
    changes: list[Change]


def standings_of(judgement: Judgement) -> list[Standing]:
    """Return a line for each entry in each of its categories, and then one for each team."""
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
        Standing(team=team.subject, place=team.place, score=team.score) for team in judgement.standings.teams
    ]
    return entries + teams


def changes_between(before: list[Standing], after: list[Standing]) -> Iterator[Change]:
    """Each status, place, count of QSOs and score that differs, in the order of the later standings."""
    old, new = (
        {
            (line.entry or subject_name(line.team), line.category, bool(line.team)): line.facts()
            for line in side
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
    """The contents of `manifest.json`, in an export and in each edition."""

    format: Literal[1] = 1
    final: bool
    fingerprint: dict[str, str]
    standings: list[Standing]
    preliminary: list[Standing] | None  # that changes are counted from
    files: dict[_Inside, str]  # SHA-256 by path
    start: AwareDatetime | None = None  # of the contest; version 0.1.0 did not note it

    @property
    def version(self) -> str:
        return self.fingerprint.get("version", "")

    def as_bytes(self) -> bytes:
        return self.model_dump_json(indent=1).encode()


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


def changed_inputs(then: dict[str, str], now: dict[str, str]) -> list[str]:
    """The names of the inputs that differ between two fingerprints."""
    names = INPUTS | {"rules": PYTHON_RULES}
    return [str(name) for key, name in names.items() if key in then and then[key] != now.get(key)]


def journal_digests(journal: Sequence[Ruling]) -> list[str]:
    """The digest of the empty journal, of its first ruling, of its first two, and so on to the whole of it."""
    running = hashlib.sha256()
    digests = [running.hexdigest()]
    for ruling in journal:
        running.update(hashlib.sha256(ruling.model_dump_json(exclude_none=True).encode()).digest())
        digests.append(running.hexdigest())
    return digests


def rulings_then(export: Manifest, journal: Sequence[Ruling]) -> Sequence[Ruling] | None:
    """The beginning of the journal that an export was made with; None if the journal does not begin so."""
    digests, wanted = journal_digests(journal), export.fingerprint.get("rulings", "")
    return journal[: digests.index(wanted)] if wanted in digests else None


def judged_differently(
    issued: Manifest, number: int, standings: list[Standing], fingerprint: dict[str, str]
) -> list[Finding]:
    """Say how this version's standings differ from those that another version issued as edition `number`.

    The first finding sums it up. Where it cannot name every line of the standings, a finding for each further line
    follows it. There are none when the two agree.
    """
    lines: dict[str, list[Change]] = {}
    for change in changes_between(issued.standings, standings):
        lines.setdefault(f"{change.who} {change.category}".strip(), []).append(change)
    if not lines:
        return []
    # Those who were only overtaken come last.
    ordered = sorted(lines.items(), key=lambda line: [change.what for change in line[1]] == [_("Place")])
    said = [
        f"{name}: " + ", ".join(f"{change.what.lower()} {change.was} → {change.now}" for change in changes)
        for name, changes in ordered
    ]
    named, further = said[:_NAMED], said[_NAMED:]
    if further:
        named.append(_("{count} more {count:line is|lines are} among the findings.", count=len(further)))
    if inputs := changed_inputs(issued.fingerprint, fingerprint):
        named.append(_("These have changed since too, and may be the cause: {what}.", what=", ".join(inputs)))
    summary = Message(
        "Edition {number} was issued by contestlib {old}, and version {new} judges the contest differently. "
        "What was issued is kept as it was; the panel decides whether to issue a correction.\n{differences}",
        number=number,
        old=issued.version,
        new=fingerprint["version"],
        differences="\n".join(named),
    )
    rest = (
        Message("Judged differently than in edition {number}. {line}", number=number, line=line)
        for line in further
    )
    return [
        Finding("judged_differently", "warning", summary),
        *(Finding("judged_differently", "info", line) for line in rest),
    ]
