"""`rulings.jsonl`: append-only, a ruling a line; and joining the journals of judges who worked on separate copies."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock
from pydantic import ValidationError

from contestlib.core.errors import ContestError
from contestlib.core.history import Conflict, History, claims, parents
from contestlib.core.i18n import Message, _
from contestlib.core.records import Finding
from contestlib.core.rulings import Ruling, parse_ruling
from contestlib.storage.writing import failing_as, locked, write_whole


class Journal:
    """Without a path the rulings are kept in memory only."""

    def __init__(self, path: Path | None = None, lock: FileLock | None = None) -> None:
        self.path, self._lock = path, lock
        self.rulings: list[Ruling] = []
        self._parsed: dict[bytes, Ruling] = {}
        self._torn = b""
        self._repeated: list[Finding] = []
        self.read()

    def read(self) -> None:
        """Take in what any notebook has written."""
        if self.path is None:
            return
        lines = (
            self.path.read_bytes().removeprefix(b"\xef\xbb\xbf").split(b"\n") if self.path.exists() else []
        )
        rulings: dict[str, Ruling] = {}
        self._torn, self._repeated = b"", []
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
                if ruling.id in rulings:
                    message = Message(
                        "The ruling {id} stands in the journal twice; only this line counts. Delete the wrong one.",
                        id=ruling.id,
                    )
                    self._repeated.append(
                        Finding("repeated_ruling", "error", message, self.path.name, number)
                    )
                rulings[ruling.id] = self._parsed[line] = ruling
        self.rulings = list(rulings.values())

    def append(self, rulings: Sequence[Ruling]) -> None:
        """Returns once the rulings are on disk."""
        if self.path is None or self._lock is None:
            self.rulings = [*self.rulings, *rulings]
            return
        with locked(self._lock, self.path):
            seen = {ruling.id for ruling in self.rulings}
            self.read()
            unseen = [ruling for ruling in self.rulings if ruling.id not in seen]
            text = "".join(
                _beside(ruling, unseen).model_dump_json(exclude_none=True) + "\n" for ruling in rulings
            )
            if self._torn:
                _append(self.path.with_suffix(".torn"), self._torn + b"\n")
                os.truncate(self.path, self.path.stat().st_size - len(self._torn))
            unended = self.path.exists() and self.path.read_bytes()[-1:] not in (b"", b"\n")
            _append(self.path, b"\n" * unended + text.encode())
            self.read()

    def note_export(self, final: bool) -> None:
        """Remember the exported rulings, to notice if any go missing. Only a final export accepts a loss."""
        if self.path and (self.rulings or self._exported.exists()):
            ids = [*(ruling.id for ruling in self.rulings), *(() if final else self._lost)]
            write_whole(self._exported, "".join(f"{each}\n" for each in ids).encode())

    @property
    def _exported(self) -> Path:
        assert self.path
        return self.path.with_suffix(".exported")

    @property
    def _lost(self) -> list[str]:
        if self.path is None or not self._exported.is_file():
            return []
        then = self._exported.read_text(encoding="utf-8", errors="replace").splitlines()
        return sorted(set(then) - {ruling.id for ruling in self.rulings} - {""})

    @property
    def shrunk(self) -> Finding | None:
        lost = self._lost
        message = Message(
            "Rulings that an earlier export had are missing from the journal: {count}. "
            "If an older copy replaced the file, merge the newer one back in.",
            count=len(lost),
        )
        return Finding("journal_shrunk", "error", message, self.path.name) if self.path and lost else None

    @property
    def findings(self) -> list[Finding]:
        found = [*self._repeated, *filter(None, [self.shrunk])]
        if self.path and (self._torn or self.path.with_suffix(".torn").exists()):
            message = Message(
                "A ruling was cut off while being saved and is set aside (see rulings.torn). Check the last rulings."
            )
            found.append(Finding("torn_ruling", "warning", message, self.path.name))
        return found


def _beside(ruling: Ruling, unseen: Sequence[Ruling]) -> Ruling:
    """The ruling, with those on the same topics that its judge has not seen."""
    topics = claims(ruling).keys() if unseen and ruling.after is None else set()
    ids = tuple(each.id for each in unseen if not topics.isdisjoint(claims(each)))
    return ruling.model_copy(update={"unseen": ids}) if ids else ruling


def _append(path: Path, data: bytes) -> None:
    """All of it, or none: a ruling that was reported as failed must not turn up later."""
    with failing_as(path), path.open("ab", buffering=0) as file:
        size = file.tell()
        try:
            while data:
                data = data[file.write(data) :]
            os.fsync(file.fileno())
        except OSError:
            file.truncate(size)
            raise


class Merge(NamedTuple):
    added: list[Ruling]  # to append: theirs that are new, each with its place in their history
    conflicts: list[Conflict]  # those that this would bring


def merge(ours: Sequence[Ruling], theirs: Sequence[Ruling]) -> Merge:
    known = {ruling.id: ruling for ruling in ours}
    for ruling in theirs:
        if ruling.id in known and known[ruling.id].model_dump(exclude={"after"}) != ruling.model_dump(
            exclude={"after"}
        ):
            raise ContestError(
                _(
                    "The ruling {id} is not the same in the two journals: one was edited. Nothing was merged.",
                    id=ruling.id,
                )
            )
    after = parents(theirs)
    added = [
        ruling.model_copy(update={"after": after[ruling.id]}) for ruling in theirs if ruling.id not in known
    ]
    own = History(ours)
    open_before, standing = (
        {each.ids for each in own.conflicts},
        {ruling.id: ruling for ruling in own.rulings},
    )

    def stands_here(ruling: Ruling) -> tuple[bool, bool]:
        """At all, and whole."""
        return ruling.id in standing, standing.get(ruling.id) == ruling

    conflicts = [
        Conflict(*sorted(each, key=stands_here, reverse=True))
        for each in History([*ours, *added]).conflicts
        if each.ids not in open_before
    ]
    return Merge(added, conflicts)
