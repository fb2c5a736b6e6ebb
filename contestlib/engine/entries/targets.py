"""Which entry a ruling is on, after other logs have arrived and calls have been mended."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from contestlib.core.i18n import Message
from contestlib.core.records import Finding
from contestlib.core.rulings import EntryRuling, Rename, Ruling, Withdraw, of_kind, stale
from contestlib.rules.entry import Entry

if TYPE_CHECKING:
    from contestlib.engine.entries.selection import Received

E = TypeVar("E", bound=EntryRuling)


class Targets:
    def __init__(
        self, entries: Sequence[Entry], files: Sequence[Received], rulings: Sequence[Ruling]
    ) -> None:
        self._entries, self._files, self._renames = entries, files, of_kind(rulings, Rename)
        self._withdrawn = {digest for ruling in of_kind(rulings, Withdraw) for digest in ruling.digests}
        self._of_call: dict[str, list[int]] = defaultdict(list)
        self._using: dict[str, set[int]] = defaultdict(set)  # by a file's digest
        for number, entry in enumerate(entries):
            self._of_call[entry.station].append(number)
            for log in entry.logs:
                self._using[log.digest].add(number)

    def pinned(self, number: int) -> dict[str, Any]:
        """The fields that tie a new ruling to this entry."""
        entry = self._entries[number]
        rivals = (
            file.log.digest for file in self._files if file.station == entry.station and file.use != "used"
        )
        return {
            "station": entry.name,
            "part": entry.part or None,
            "digests": [log.digest for log in entry.logs],
            "rivals": sorted(set(rivals) - self._using.keys()) or None,
        }

    def named(self, name: str) -> list[int]:
        """The entries that a call, or a call and a part, may mean now. A call that was changed still serves."""
        call, _space, part = name.partition(" ")
        numbers = self._of_call.get(call) or self._of_call.get(self._renamed(call), [])
        exact = [number for number in numbers if self._entries[number].part == part]
        return exact if exact or part else numbers

    def each(
        self, rulings: Iterable[Ruling], kind: type[E], findings: list[Finding]
    ) -> Iterator[tuple[int, E]]:
        """The rulings of a kind, each with its entry. One with no entry, or with two, becomes a finding instead."""
        for ruling in of_kind(rulings, kind):
            numbers = sorted(self.meant_by(ruling))
            if len(numbers) == 1:
                yield numbers[0], ruling
            elif numbers:
                message = Message(
                    "The ruling {id} ({kind}) could mean any of: {entries}. So it is not applied. Undo it and rule again.",
                    id=ruling.id,
                    kind=ruling.title,
                    entries=", ".join(self._entries[number].name for number in numbers),
                )
                findings.append(Finding("stale_ruling", "error", message, station=ruling.station))
            else:
                findings.append(stale(ruling, ruling.station))

    def meant_by(self, ruling: EntryRuling) -> set[int]:
        """The entries that a ruling may be on."""
        call = ruling.station.partition(" ")[0]
        if ruling.digests is None:
            # A ruling saved by a release that knew only the name.
            by_header = (
                number
                for number, entry in enumerate(self._entries)
                if any(log.station == call for log in entry.logs)
            )
            return set(self.named(ruling.station) or (() if call in self._of_call else by_header))
        if own := self._holding(ruling.digests):
            # One file may be an entry on each of several bands.
            own = {number for number in own if self._entries[number].part == ruling.part} or own
            # The file has been given another call, and the one that it had pushed out has the call back.
            heirs = self._holding(ruling.rivals or ()) & set(self._of_call.get(call, ()))
            return own if any(self._entries[number].station == call for number in own) else own | heirs
        if self._withdrawn.issuperset(ruling.digests):
            # A wrong upload has no heir: the call's other logs may be somebody else's.
            return set()
        # Its files are replaced or gone: the entry goes on in the log sent instead.
        calls = {file.station for file in self._files if file.log.digest in ruling.digests} or {
            self._renamed(call)
        }
        return {
            number
            for station in calls
            for number in self._of_call.get(station, ())
            if self._entries[number].part == (ruling.part or "")
        }

    def _holding(self, digests: Iterable[str]) -> set[int]:
        return {number for digest in digests for number in self._using.get(digest, ())}

    def _renamed(self, call: str) -> str:
        for ruling in self._renames:
            call = ruling.call if ruling.station == call else call
        return call
