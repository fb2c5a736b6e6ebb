"""`rulings.jsonl`: append-only, a ruling a line; joining the journals of judges who worked on separate copies; and
telling this contest's rulings from those of another year or another event.

A penalty or a removal finds its entry by the call when the entry's file has been replaced. That is right for a log that
was sent again, and wrong for next year's log. So each new ruling names its contest, and an older one, which names none,
is judged by the files and the QSOs that it is about.
"""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from filelock import FileLock
from pydantic import ValidationError

from contestlib.core.dates import as_utc
from contestlib.core.errors import ContestError
from contestlib.core.history import Conflict, History, claims, parents
from contestlib.core.i18n import Message, _
from contestlib.core.records import NO_TIME, Finding, Intake, Proposal, from_minute
from contestlib.core.rulings import CountMunicipalities, EntryRuling, Rename, Ruling, parse_ruling
from contestlib.regulation import Regulation
from contestlib.storage.folder import digest, same_start
from contestlib.storage.writing import failing_as, locked, move, patiently, write_whole

_RECOVERED = "rulings-recovered-"  # begins the name of the journal as it was before it shrank

_FAR = timedelta(days=3)  # no wrong clock or time zone takes a log this far from its contest
_SEVERAL = 2  # one log with another date has a slip in it; so many are another contest's
# These kinds could reach another year's entrants. All others are tied to a file or to a dated line.
_FOUND_BY_CALL = (EntryRuling, Rename, CountMunicipalities)


class Journal:
    """The rulings in one file, in the order of their lines. Without a path they are kept in memory only."""

    def __init__(self, path: Path | None = None, lock: FileLock | None = None) -> None:
        self.path, self._lock = path, lock
        self.rulings: list[Ruling] = []
        self._parsed: dict[bytes, Ruling] = {}
        self._vanished: set[str] = set()  # ids that the file has lost while it was open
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
        if vanished := {ruling.id for ruling in self.rulings} - rulings.keys():
            self._vanished |= vanished
            self._save_what_was_read(self.path)
        self.rulings = list(rulings.values())

    def _save_what_was_read(self, path: Path) -> None:
        """An older copy has replaced the file, and this may be the only place that still has the newer rulings."""
        text = "".join(map(_as_line, self.rulings))
        with suppress(OSError):
            write_whole(path.with_name(f"{_RECOVERED}{digest(text)[:8]}.jsonl"), text.encode())

    def append(self, rulings: Sequence[Ruling]) -> None:
        """Returns once the rulings are on disk."""
        if self.path is None or self._lock is None:
            self.rulings = [*self.rulings, *rulings]
            return
        with locked(self._lock, self.path):
            seen = {ruling.id for ruling in self.rulings}
            self.read()
            unseen = [ruling for ruling in self.rulings if ruling.id not in seen]
            text = "".join(_as_line(_beside(ruling, unseen)) for ruling in rulings)
            if self._torn:
                _append(self.path.with_suffix(".torn"), self._torn + b"\n")
                os.truncate(self.path, self.path.stat().st_size - len(self._torn))
            unended = self.path.exists() and self.path.read_bytes()[-1:] not in (b"", b"\n")
            _append(self.path, b"\n" * unended + text.encode())
            self.read()

    def note_export(self, final: bool) -> None:
        """Remember the exported rulings, to notice if any go missing. Only a final export accepts a loss."""
        if self.path is None:
            return
        if final:
            self._vanished = set()
            for copy in self._copies(recovered=True):
                move(copy, copy.with_suffix(".accepted"))
        if self.rulings or self._exported.exists():
            ids = [*(ruling.id for ruling in self.rulings), *(() if final else sorted(self._lost))]
            write_whole(self._exported, "".join(f"{name}\n" for name in ids).encode())

    @property
    def _exported(self) -> Path:
        assert self.path
        return self.path.with_suffix(".exported")

    def _copies(self, recovered: bool) -> list[Path]:
        """The other journals in the folder: our own recovered ones, or such as `rulings-LAPTOP.jsonl`."""
        beside = sorted(self.path.parent.glob("*.jsonl")) if self.path else []
        others = (
            path for path in beside if path != self.path and "rulings" in path.name.lower() and path.is_file()
        )
        return [path for path in others if path.name.startswith(_RECOVERED) == recovered]

    def _only_in(self, copy: Path) -> set[str] | None:
        """The ids that another journal has and this one lacks; None if it cannot be read."""
        try:
            return {ruling.id for ruling in Journal(copy).rulings} - {ruling.id for ruling in self.rulings}
        except (ContestError, OSError):
            return None

    @property
    def _lost(self) -> set[str]:
        known = self._vanished.union(*(self._only_in(copy) or () for copy in self._copies(recovered=True)))
        if self.path and self._exported.is_file():
            known |= set(self._exported.read_text(encoding="utf-8", errors="replace").splitlines())
        return known - {ruling.id for ruling in self.rulings} - {""}

    @property
    def shrunk(self) -> Finding | None:
        """That rulings which the journal once had are gone. It proposes to bring back those that were recovered."""
        if not (self.path and (lost := self._lost)):
            return None
        if copy := next(filter(self._only_in, self._copies(recovered=True)), None):
            message = Message(
                "Rulings are missing from the journal: {count}. An older copy seems to have replaced its file. "
                "The journal as it was is saved in {file}: merge it back in.",
                count=len(lost),
                file=copy.name,
            )
        else:
            message = Message(
                "Rulings are missing from the journal: {count}. "
                "If an older copy replaced the file, merge the newer one back in.",
                count=len(lost),
            )
        proposal = Proposal("merge", {"journal": copy}) if copy else None
        return Finding("journal_shrunk", "error", message, self.path.name, proposal=proposal)

    def _second_journals(self) -> Iterator[Finding]:
        """Yield a finding for each journal beside this one that has unknown rulings, or cannot be read."""
        for copy in self._copies(recovered=False):
            if (unknown := self._only_in(copy)) is None:
                message = Message(
                    "The folder has a second journal, {file}, which cannot be read. "
                    "Look whether it holds rulings that are needed, and then take it out of the folder.",
                    file=copy.name,
                )
                yield Finding("second_journal", "error", message, copy.name)
            elif unknown:
                message = Message(
                    "The folder has a second journal, {file}, with {count} {count:ruling|rulings} that this contest "
                    "does not count. A sync program leaves such copies. Merge it, or take it out of the folder.",
                    file=copy.name,
                    count=len(unknown),
                )
                yield Finding(
                    "second_journal",
                    "error",
                    message,
                    copy.name,
                    proposal=Proposal("merge", {"journal": copy}),
                )

    @property
    def findings(self) -> list[Finding]:
        found = [*self._repeated, *filter(None, [self.shrunk]), *self._second_journals()]
        if self.path and (self._torn or self.path.with_suffix(".torn").exists()):
            message = Message(
                "A ruling was cut off while being saved and is set aside (see rulings.torn). Check the last rulings."
            )
            found.append(Finding("torn_ruling", "warning", message, self.path.name))
        return found


def _as_line(ruling: Ruling) -> str:
    return ruling.model_dump_json(exclude_none=True) + "\n"


def _beside(ruling: Ruling, unseen: Sequence[Ruling]) -> Ruling:
    """The ruling, with those on the same topics that its judge has not seen."""
    topics = claims(ruling).keys() if unseen and ruling.after is None else set()
    ids = tuple(other.id for other in unseen if not topics.isdisjoint(claims(other)))
    return ruling.model_copy(update={"unseen": ids}) if ids else ruling


def _append(path: Path, data: bytes) -> None:
    """All of it, or none: a ruling that was reported as failed must not turn up later."""
    with failing_as(path), patiently(lambda: path.open("ab", buffering=0)) as file:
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
    """Work out what their journal adds to ours, and which new conflicts that brings. Nothing is written."""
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
        {conflict.ids for conflict in own.conflicts},
        {ruling.id: ruling for ruling in own.rulings},
    )

    def stands_here(ruling: Ruling) -> tuple[bool, bool]:
        """At all, and whole."""
        return ruling.id in standing, standing.get(ruling.id) == ruling

    conflicts = [
        Conflict(*sorted(conflict, key=stands_here, reverse=True))
        for conflict in History([*ours, *added]).conflicts
        if conflict.ids not in open_before
    ]
    return Merge(added, conflicts)


def contest_name(regulation: Regulation) -> str:
    """What a ruling calls its contest, such as `dfo-ssb-2025 2026-02-27T12:00`."""
    return f"{regulation.id} {regulation.period.start_utc:%Y-%m-%dT%H:%M}"


def _moment(text: str) -> datetime | None:
    try:
        return as_utc(text)
    except ContestError:
        return None


class Belonging:
    """Weighs rulings against one contest's regulation and logs."""

    def __init__(self, regulation: Regulation, intake: Intake) -> None:
        self._regulation, self._intake, self._period = regulation, intake, regulation.period

    def of_other_years(self, rulings: Sequence[Ruling]) -> list[Ruling]:
        """Those of a folder's own rulings that were made before its date was moved on to the next contest."""
        return [
            ruling for ruling in rulings if isinstance(ruling, _FOUND_BY_CALL) and self._is_left_over(ruling)
        ]

    def is_foreign(self, theirs: Sequence[Ruling]) -> bool:
        """Whether another journal shows signs of another contest, and none of this one.

        A copy of this folder whose start or regulation was corrected is not foreign: its rulings name our files.
        """
        if any(map(self._is_ours, theirs)):
            return False
        return any(
            ruling.contest or ruling.qsos or _files(ruling) or self._made_before_the_start(ruling)
            for ruling in theirs
        )

    def _is_left_over(self, ruling: Ruling) -> bool:
        if self._names_this_date(ruling):
            return False
        if present := _files(ruling) & self._dates.keys():
            return present <= self._other_years_files
        return bool(ruling.contest) or self._made_before_the_start(ruling)

    def _is_ours(self, ruling: Ruling) -> bool:
        if _files(ruling) & self._dates.keys() - self._other_years_files:
            return True
        if self._names_this_date(ruling) and (ruling.contest or "").rpartition(" ")[0] == self._regulation.id:
            return True
        # A line's name begins with its time, so this also finds a log that has a wrong date in both copies.
        times = ((name.station, _moment(name.content.partition(" ")[0])) for name in ruling.qsos)
        return any(time and self._has_a_line(station, time) for station, time in times)

    def _has_a_line(self, station: str, time: datetime) -> bool:
        minute = int(time.timestamp()) // 60
        current = (log for log in self._intake.logs if log.digest not in self._other_years_files)
        logs = (log for log in current if log.station in (station, ""))
        return any(minute in self._times[log.rows.start : log.rows.stop] for log in logs)

    def _names_this_date(self, ruling: Ruling) -> bool:
        start = _moment(ruling.contest.rpartition(" ")[2]) if ruling.contest else None
        return start is not None and same_start(start, self._period.start_utc)

    def _made_before_the_start(self, ruling: Ruling) -> bool:
        return ruling.at < self._period.start_utc

    @cached_property
    def _times(self) -> np.ndarray:
        return self._intake.lines["time"].to_numpy()

    @cached_property
    def _dates(self) -> dict[str, datetime | None]:
        """The middle of each file's QSOs, by its digest; None for a file with no readable time."""
        dates = {}
        for log in self._intake.logs:
            times = self._times[log.rows.start : log.rows.stop]
            times = np.sort(times[times != NO_TIME])
            dates[log.digest] = from_minute(int(times[len(times) // 2])) if len(times) else None
        return dates

    @cached_property
    def _other_years_files(self) -> set[str]:
        """Files of another date that lie among this contest's. While none fits, it is the start that is wrong."""
        first, last = self._period.start_utc - _FAR, self._period.end_utc + _FAR
        dated = {digest: date for digest, date in self._dates.items() if date}
        astray = {digest for digest, date in dated.items() if not first <= date <= last}
        days = [dated[digest].date() for digest in astray]
        shared = {digest for digest in astray if days.count(dated[digest].date()) >= _SEVERAL}
        return shared if len(astray) < len(dated) else set()


def _files(ruling: Ruling) -> set[str]:
    return set(getattr(ruling, "digests", None) or ())


def left_over_finding(ruling: Ruling) -> Finding:
    message = Message(
        "The ruling “{kind}” ({whom}) was made for a contest of another date, so it is not applied. "
        "If it holds for this contest too, make it again.",
        kind=ruling.title,
        whom=", ".join(filter(None, (ruling.station, f"{ruling.at:%d.%m.%Y}"))),
    )
    return Finding("other_years_rulings", "warning", message, station=ruling.station)
