"""The contest folder on disk."""

import hashlib
import re
from collections.abc import Mapping
from itertools import count
from pathlib import Path, PurePosixPath

from filelock import FileLock

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.resources import bundled_regulations
from contestlib.regulation.loading import read_toml_text
from contestlib.storage.settings import Settings, parse_settings
from contestlib.storage.writing import locked, write_whole

_UNSAFE = re.compile(
    r'[<>:"|?*\x00-\x1f\ud800-\udfff]|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))', re.IGNORECASE
)


class Folder:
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
        self.lock = FileLock(self.path / ".lock", timeout=30)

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
                write_whole(path, data, self.path)
                stored.append(path.name)
        return stored


def _size_and_time(path: Path) -> tuple[int, int]:
    about = path.stat()
    return about.st_size, about.st_mtime_ns


def files_under(path: Path) -> dict[str, bytes]:
    if not path.exists():
        raise ContestError(_("There is no file or folder {path}.", path=path))
    found = sorted(each for each in path.rglob("*") if each.is_file()) if path.is_dir() else [path]
    return {each.relative_to(path.parent).as_posix(): each.read_bytes() for each in found}


def digest(*parts: str | bytes) -> str:
    hashes = (hashlib.sha256(part.encode() if isinstance(part, str) else part).digest() for part in parts)
    return hashlib.sha256(b"".join(hashes)).hexdigest()
