"""What the desk remembers of a contest between runs: the step that was open, and what was typed but not saved."""

import json
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

import platformdirs

from contestlib.core.errors import ContestError
from contestlib.storage.writing import write_whole


class Memory:
    """A small JSON file among the user's own, so that half-typed text never travels with a copy of the contest.

    Without a folder nothing is remembered. A file that cannot be read or written never stops the work.
    """

    def __init__(self, folder: Path | None) -> None:
        home = platformdirs.user_state_path("contestlib", appauthor=False) / "desks"
        self._path = home / f"{sha256(bytes(folder)).hexdigest()[:16]}.json" if folder else None
        self._notes = self._read()

    def recall(self, key: str) -> Any:
        """Return what was noted under the key, or None."""
        return self._notes.get(key)

    def note(self, key: str, value: object) -> None:
        """Save one note. The others are read again first, since another window may have changed them."""
        if self._path and (value or None) != (self.recall(key) or None):
            self._notes[key] = value
            with suppress(OSError, ContestError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                write_whole(self._path, json.dumps(self._read() | {key: value}).encode())

    def _read(self) -> dict[str, Any]:
        with suppress(OSError, ValueError, TypeError):
            return dict(json.loads(self._path.read_bytes())) if self._path else {}
        return {}
