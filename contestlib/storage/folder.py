"""The contest folder on disk, and what the judge sets up in it once: the contents of `contest.toml`."""

import hashlib
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any, Literal

from filelock import FileLock
from pydantic import Field, ValidationError, field_validator

from contestlib.core.dates import as_utc
from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.core.records import Finding
from contestlib.core.resources import bundled_regulations
from contestlib.core.sections import Section, Text
from contestlib.engine.scoring.standings import Norm, unknown_categories
from contestlib.regulation import Regulation, parse_regulation
from contestlib.regulation.schema import explain_errors, parse_toml, read_toml_text
from contestlib.storage.writing import locked, write_whole

FORMAT = 1
_SAME_CONTEST = timedelta(days=1)  # a start that is moved by less only has its hour corrected

# What Windows forbids in a name, and the # by which the reader numbers the logs within one file.
_UNSAFE = re.compile(
    r'[<>:"|?*#\x00-\x1f\ud800-\udfff]|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))', re.IGNORECASE
)


def same_start(one: datetime, other: datetime) -> bool:
    """Whether two starts are of one contest, and not of two years or two rounds."""
    return abs(one - other) < _SAME_CONTEST


class PanelMember(Section):
    role: Literal["chief", "secretary", "deputy", "judge"] = "judge"
    name: str
    category: str = ""  # the judging category
    town: str = ""


class Settings(Section):
    format: int = FORMAT
    regulation: str  # the id that `regulation.toml` was copied from
    start: datetime | None = None  # UTC; None: the regulation's own
    language: Literal["ru", "en"] | None = None  # of the workbook; None: the system's
    title: str = ""  # of this edition; empty: the regulation's
    calendar_number: str = ""  # of this edition; empty: the regulation's, on the regulation's own date
    organiser: str = ""  # the heading of the documents; it may have several lines
    published: date | None = None  # the day of the preliminary results, which opens the time for protests
    approved_by: str = ""
    place: str = ""
    readings: dict[str, str] = Field(default_factory=dict)
    panel: tuple[PanelMember, ...] = ()
    norms: tuple[Norm, ...] = ()

    @field_validator("start")
    @classmethod
    def _in_utc(cls, start: datetime | None) -> datetime | None:
        return start and as_utc(start)

    @field_validator("published", mode="before")
    @classmethod
    def _as_typed(cls, day: object) -> object:
        if isinstance(day, str):
            return as_utc(day).date() if day.strip() else None
        return day

    def edition(self, text: str, file: str) -> Regulation:
        """The regulation in `text` for this edition: with what the judge has set, and no fact of another."""
        own, regulation = (
            parse_regulation(text, file),
            parse_regulation(text, file, self.start, self.readings),
        )
        if not same_start(regulation.period.start_utc, own.period.start_utc):
            protocol = regulation.protocol.model_copy(update={"calendar_number": ""})
            title = Text(
                ru=_in_year(own.title.ru, own.year, regulation.year),
                en=_in_year(own.title.en, own.year, regulation.year),
            )
            regulation = regulation.model_copy(update={"protocol": protocol, "title": title})
        return self.applied_to(regulation)

    def lacks_calendar_number(self, text: str, file: str = "regulation.toml") -> bool:
        """The event is one that has a number in the calendar, and this edition's is not known."""
        numbered = parse_regulation(text, file).protocol.calendar_number
        return bool(numbered) and not self.edition(text, file).protocol.calendar_number

    def changed(self, changes: dict[str, Any], text: str, file: str) -> "Settings":
        """With `changes`, for the regulation in `text`. What was set for another edition is not carried over."""
        new = validate_settings(self.model_dump() | changes)
        own = parse_regulation(text, file)
        if "norms" in changes and (unknown := unknown_categories(new.norms, own)):
            raise ContestError("\n".join(map(str, unknown)))
        was, now = ((settings.start or own.period.start_utc).year for settings in (self, new))
        if (self.regulation, was) == (new.regulation, now):
            return new
        title = _in_year(self.title, was, now) if self.regulation == new.regulation else ""
        fresh = {"calendar_number": "", "published": None, "title": title}
        return validate_settings(self.model_dump() | fresh | changes)

    def applied_to(self, regulation: Regulation) -> Regulation:
        number = self.calendar_number or regulation.protocol.calendar_number
        return regulation.model_copy(
            update={
                "title": Text(ru=self.title, en=self.title) if self.title else regulation.title,
                "protocol": regulation.protocol.model_copy(update={"calendar_number": number}),
            }
        )

    def to_toml(self) -> str:
        import tomlkit

        return tomlkit.dumps(
            {key: value for key, value in self.model_dump(exclude_none=True).items() if value}
        )


def _in_year(title: str, was: int, now: int) -> str:
    return re.sub(rf"(?<!\d){was}(?!\d)", str(now), title)


def validate_settings(data: dict[str, Any], file: str = "contest.toml") -> Settings:
    try:
        return Settings.model_validate(data)
    except ValidationError as error:
        raise ContestError(explain_errors(error, data, file)) from None


def parse_settings(text: str, file: str) -> Settings:
    data = parse_toml(text, file)
    if isinstance(data.get("format"), int) and data["format"] > FORMAT:
        raise ContestError(_("{file} was saved by a newer contestlib. Upgrade to open it.", file=file))
    return validate_settings(data, file)


class Folder:
    """Where each file of a contest lies. Making one reads and writes nothing."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self.settings = self.path / "contest.toml"
        self.regulation = self.path / "regulation.toml"
        self.logs = self.path / "logs"
        self.rulings = self.path / "rulings.jsonl"
        self.rda_list = self.path / "rda.txt"
        self.country_file = self.path / "cty.dat"
        self.diploma = self.path / "diploma.typ"
        self.out = self.path / "out"
        self.editions = self.path / "editions"
        self.last_export = self.path / ".last-export"
        self.lock = FileLock(self.path / ".lock", timeout=30)
        # The disk's own number for the folder, when it was read.
        self._identity: tuple[int, int] | None = None

    @property
    def read_only(self) -> bool:
        return not all(os.access(path, os.W_OK) for path in (self.path, self.rulings) if path.exists())

    def remember_identity(self) -> None:
        self._identity = _identity(self.path)

    def refuse_if_moved(self, stamp: object) -> None:
        """Raise if the folder has left its place since it was read and had this `stamp`.

        Otherwise a ruling would make the old path anew, and be saved where no contest is.
        """
        if self._identity is None:
            return
        # Some network disks number a folder anew now and then, so another number alone proves nothing.
        if self.settings.is_file() and (_identity(self.path) == self._identity or self.stamp() == stamp):
            return
        beside = (path for path in self.path.parent.glob("*") if path != self.path)
        if renamed := next((path for path in beside if _identity(path) == self._identity), None):
            raise ContestError(
                _(
                    "The contest's folder {old} has been renamed to {new}, so nothing was saved. "
                    "Open the contest again under its new name.",
                    old=self.path.name,
                    new=renamed.name,
                )
            )
        raise ContestError(
            _(
                "The contest is no longer in {folder}: it was moved, replaced or deleted, or its disk is unplugged. "
                "Nothing was saved. Open it again from where it is now.",
                folder=self.path,
            )
        )

    def refuse_if_read_only(self) -> None:
        if self.read_only:
            raise ContestError(
                _(
                    "The contest in {folder} is open only for reading, so nothing was saved. "
                    "To change it, copy its folder to a place that you may write to.",
                    folder=self.path,
                )
            )

    def second_settings(self) -> list[Finding]:
        """A finding for each other version of `contest.toml` that a sync program has left beside it."""
        found = []
        for path in sorted(set(self.path.glob("*contest*.toml")) - {self.settings}):
            # A regulation of the judge's own may have such a name too, and is no set-up.
            with suppress(ContestError, OSError):
                if parse_settings(read_toml_text(path), path.name) != self.read_settings():
                    message = Message(
                        "The folder has a second, different set-up, {file}, which is not used. A sync program leaves "
                        "such copies. Compare it with the set-up, and then delete it.",
                        file=path.name,
                    )
                    found.append(Finding("second_settings", "warning", message, path.name))
        return found

    def read_settings(self) -> Settings:
        if not self.settings.is_file():
            raise ContestError(
                _("{folder} is not a contest folder: it has no contest.toml.", folder=self.path)
            )
        return parse_settings(read_toml_text(self.settings), self.settings.name)

    def stamp(self) -> tuple[object, ...]:
        """Changes whenever a log, a setting or a list does."""
        logs = sorted((path, *_size_and_time(path)) for path in self.logs.rglob("*") if path.is_file())
        own = self.settings, self.regulation, self.rda_list, self.country_file
        return logs, *(path.read_bytes() if path.is_file() else None for path in own)

    def copy_of_regulation(self, new: str) -> dict[Path, bytes]:
        """Where to keep the present regulation before `new` replaces it; nothing if it is to be had elsewhere."""
        if not self.regulation.is_file():
            return {}
        data, copies = self.regulation.read_bytes(), list(self.path.glob("regulation.before-*.toml"))
        if data == new.encode() or any(
            data == path.read_bytes() for path in (*copies, *bundled_regulations().values())
        ):
            return {}
        names = (self.path / f"regulation.before-{number}.toml" for number in count(1))
        return {next(path for path in names if not path.exists()): data}

    def shares_a_log_with(self, other: "Folder") -> bool:
        own = {digest(path.read_bytes()) for path in self.logs.rglob("*") if path.is_file()}
        return any(digest(path.read_bytes()) in own for path in other.logs.rglob("*") if path.is_file())

    def add_logs(self, files: Mapping[str, bytes]) -> list[str]:
        """Keep the files exactly as received. A taken name gets a number: no log is ever overwritten."""
        self.logs.mkdir(exist_ok=True)
        stored = []
        with locked(self.lock, self.logs):
            for name, data in files.items():
                plain = (
                    _UNSAFE.sub("_", PurePosixPath(name.replace("\\", "/")).name).strip(". ")[-100:] or "log"
                )
                path, number = self.logs / plain, 1
                while path.exists() and not (path.is_file() and path.read_bytes() == data):
                    number += 1
                    path = self.logs / f"{Path(plain).stem} ({number}){Path(plain).suffix}"
                # Writing an identical log again would only make a sync program send it again.
                if not path.exists():
                    write_whole(path, data, self.path)
                stored.append(path.name)
        return stored


def _identity(path: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        about = path.stat()
        return about.st_dev, about.st_ino
    return None


def _size_and_time(path: Path) -> tuple[int, int]:
    about = path.stat()
    return about.st_size, about.st_mtime_ns


def files_under(path: Path) -> dict[str, bytes]:
    if not path.exists():
        raise ContestError(_("There is no file or folder {path}.", path=path))
    found = sorted(file for file in path.rglob("*") if file.is_file()) if path.is_dir() else [path]
    return {file.relative_to(path.parent).as_posix(): file.read_bytes() for file in found}


def digest(*parts: str | bytes) -> str:
    hashes = (hashlib.sha256(part.encode() if isinstance(part, str) else part).digest() for part in parts)
    return hashlib.sha256(b"".join(hashes)).hexdigest()
