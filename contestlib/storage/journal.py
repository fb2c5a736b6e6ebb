"""`rulings.jsonl`: append-only, a ruling a line."""

import os
from collections.abc import Sequence
from pathlib import Path

from filelock import FileLock
from pydantic import ValidationError

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.core.records import Finding
from contestlib.core.rulings import Ruling, parse_ruling


class Journal:
    """Without a path the rulings are kept in memory only."""

    def __init__(self, path: Path | None = None, lock: FileLock | None = None) -> None:
        self.path, self._lock = path, lock
        self.rulings: list[Ruling] = []
        self._parsed: dict[bytes, Ruling] = {}
        self._torn = b""
        self.read()

    def read(self) -> None:
        """Take in what any notebook has written."""
        if self.path is None:
            return
        lines = (
            self.path.read_bytes().removeprefix(b"\xef\xbb\xbf").split(b"\n") if self.path.exists() else []
        )
        rulings, self._torn = {}, b""
        for number, line in enumerate(lines, 1):
            if not line.strip():
                continue
            try:
                ruling = self._parsed.get(line) or parse_ruling(line)
            except ValidationError:
                # A ruling is acknowledged only once its line end is on disk, so only the tail can be torn.
                if number < len(lines):
                    raise ContestError(
                        _(
                            "{file}, line {line}: this is not a ruling. Restore the file from a copy.",
                            file=self.path,
                            line=number,
                        )
                    ) from None
                self._torn = line
            else:
                rulings[ruling.id] = self._parsed[line] = ruling
        self.rulings = list(rulings.values())

    def append(self, rulings: Sequence[Ruling]) -> None:
        """Returns once the rulings are on disk."""
        if self.path is None or self._lock is None:
            self.rulings = [*self.rulings, *rulings]
            return
        text = "".join(ruling.model_dump_json(exclude_none=True) + "\n" for ruling in rulings)
        with self._lock:
            self.read()
            if self._torn:
                _append(self.path.with_suffix(".torn"), self._torn + b"\n")
                os.truncate(self.path, self.path.stat().st_size - len(self._torn))
            unended = self.path.exists() and self.path.read_bytes()[-1:] not in (b"", b"\n")
            _append(self.path, b"\n" * unended + text.encode())
            self.read()

    @property
    def findings(self) -> list[Finding]:
        if self.path is None or not (self._torn or self.path.with_suffix(".torn").exists()):
            return []
        message = Message(
            "A ruling was cut off while being saved and is set aside (see rulings.torn). Check the last rulings."
        )
        return [Finding("torn_ruling", "warning", message, self.path.name)]


def _append(path: Path, data: bytes) -> None:
    with path.open("ab") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
