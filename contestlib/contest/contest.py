"""The one object that notebooks, panels and the command line use."""

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

import pandas as pd

from contestlib import tables
from contestlib.contest.decisions import Decisions
from contestlib.contest.paperwork import Paperwork
from contestlib.contest.state import in_own_language
from contestlib.core.dates import as_utc
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.geography.countries import Countries
from contestlib.geography.rda import Districts
from contestlib.intake import blank_sheet, typed_log
from contestlib.regulation import parse_regulation
from contestlib.regulation.loading import read_toml_text, regulation_path
from contestlib.storage.folder import Folder, files_under, write_whole
from contestlib.storage.journal import Journal
from contestlib.storage.merging import conflicts, merged
from contestlib.storage.settings import validate_settings

if TYPE_CHECKING:
    pass

Logs = str | Path | Mapping[str, bytes]


class Contest(Decisions, Paperwork):
    """A contest folder, judged. Its tables follow every ruling and every new log."""

    def __init__(self, folder: str | Path, language: str | None = None) -> None:
        self._begin(Folder(Path(folder)), language)
        self.reload()

    @classmethod
    def create(
        cls,
        folder: str | Path,
        regulation: str | Path,
        start: datetime | str | None = None,
        language: str | None = None,
    ) -> Self:
        """Make a contest folder, with its own copy of the regulation."""
        place, path = Folder(Path(folder)), regulation_path(regulation)
        if place.settings.exists():
            raise ContestError(_("{folder} already holds a contest.", folder=place.path))
        text = read_toml_text(path)
        name = parse_regulation(text, path.name).id
        settings = validate_settings(
            {"regulation": name, "start": as_utc(start) if start else None, "language": language or None}
        )
        place.logs.mkdir(parents=True, exist_ok=True)
        write_whole(place.regulation, text.encode())
        write_whole(place.settings, settings.to_toml().encode())
        return cls(folder)

    @classmethod
    def from_logs(
        cls,
        logs: Logs,
        regulation: str | Path,
        start: datetime | str | None = None,
        readings: Mapping[str, str] | None = None,
        language: str | None = None,
    ) -> Self:
        """Judge a folder, an archive or `{name: bytes}` in memory. The logs are untouched, and rulings are not saved."""
        contest = cls.__new__(cls)
        contest._begin(None, language)
        if not isinstance(logs, Mapping) and not Path(logs).exists():
            raise ContestError(_("There is no file or folder {path}.", path=logs))
        contest._source = dict(logs) if isinstance(logs, Mapping) else Path(logs)
        path = regulation_path(regulation)
        data = {
            "regulation": path.stem,
            "start": as_utc(start) if start else None,
            "readings": dict(readings or {}),
        }
        contest._adopt(validate_settings(data), read_toml_text(path), path.name)
        return contest

    @in_own_language
    def add_logs(self, logs: Logs) -> list[str]:
        """Copy in a file, an archive, a folder's files or `{name: bytes}`; returns their names in `logs/`."""
        stored = self._saved().add_logs(logs if isinstance(logs, Mapping) else files_under(Path(logs)))
        self.reload()
        return stored

    @in_own_language
    def configure(
        self,
        regulation: str | Path | None = None,
        rda_list: str | Path | bytes | None = None,
        country_file: str | Path | bytes | None = None,
        **settings: Any,
    ) -> None:
        """Change the regulation, load a list, or set start, language, readings, panel, norms, approved_by or place."""
        if isinstance(settings.get("start"), str):
            settings["start"] = as_utc(settings["start"]) if settings["start"] else None
        text, file = self._regulation_text, "regulation.toml"
        if regulation is not None:
            path = regulation_path(regulation)
            text, file = read_toml_text(path), path.name
            settings = {
                "regulation": parse_regulation(text, file).id,
                "start": None,
                "readings": {},
            } | settings
        lists = {}
        for given, name, parse in (
            (rda_list, "rda.txt", Districts.from_list),
            (country_file, "cty.dat", Countries.from_cty),
        ):
            if given is not None:
                lists[self._saved().path / name] = data = (
                    given if isinstance(given, bytes) else Path(given).read_bytes()
                )
                parse(data, name)
        before = self.regulation
        if folder := self._folder:
            with folder.lock:
                text = text if regulation is not None else read_toml_text(folder.regulation)
                self._adopt(validate_settings(folder.read_settings().model_dump() | settings), text, file)
                lists |= {folder.regulation: text.encode()} if regulation is not None else {}
                for target, data in {**lists, folder.settings: self.settings.to_toml().encode()}.items():
                    write_whole(target, data)
        else:
            self._adopt(validate_settings(self.settings.model_dump() | settings), text, file)
        self._language = settings.get("language", self._language)
        self._changed(reread=bool(lists) or self.regulation.model_dump() != before.model_dump())

    @in_own_language
    def merge(self, journal: str | Path, prefer: Literal["ours", "theirs"] | None = None) -> pd.DataFrame:
        """Take in another copy's `rulings.jsonl`; returns the conflicts. With conflicts it merges only given `prefer`."""
        path = Folder(Path(journal)).rulings if Path(journal).is_dir() else Path(journal)
        if not path.is_file():
            raise ContestError(_("There is no file or folder {path}.", path=path))
        self._journal.read()
        ours, theirs = self._journal.rulings, Journal(path).rulings
        found = conflicts(ours, theirs)
        if prefer in ("ours", "theirs") or not found:
            self._enter(merged(ours, theirs, prefer == "ours", _("Journals merged")))
        return tables.conflicts(found)

    @in_own_language
    def add_paper_log(
        self, call: str, qsos: str, category: str = "", operators: str = "", local_time: bool = False
    ) -> str:
        """Save a typed log, a QSO a line: time, band (if there are several), call, sent, received."""
        tags = {tag: text for tag, text in (("CATEGORY", category), ("OPERATORS", operators)) if text}
        data = typed_log(call, tags, qsos, self.regulation, local_time)
        return self.add_logs({f"{call.strip().upper().replace('/', '-')}.log": data})[0]

    @in_own_language
    def blank_sheet(self) -> bytes:
        """An XLSX form for entrants without a logger."""
        return blank_sheet(self.regulation)

    def __repr__(self) -> str:
        return f"<Contest {self.regulation.id}>"
