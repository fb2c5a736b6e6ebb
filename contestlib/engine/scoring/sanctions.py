"""What the judge has imposed on entries, and which of them are check logs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from contestlib.core.i18n import Message
from contestlib.core.records import Finding
from contestlib.core.rulings import (
    EntryRuling,
    NoteRecording,
    Penalise,
    Reinstate,
    Ruling,
    StatusRuling,
    of_kind,
    stale,
)
from contestlib.engine.entries.entry import Entry, by_name
from contestlib.rules.terms import Fine

E = TypeVar("E", bound=EntryRuling)


@dataclass(frozen=True)
class Status:
    code: str  # scored, check, removed or disqualified
    reason: Message | str = ""
    clause: str = ""


SCORED = Status("scored")


@dataclass
class Sanctions:
    fines: list[Fine] = field(default_factory=list)  # the last terms of the score sheet
    statuses: dict[int, Status] = field(default_factory=dict)  # by entry; these stand whatever is credited
    no_recording: set[int] = field(default_factory=set)  # entries that gave no audio recording


def sanctions_of(entries: list[Entry], rulings: Sequence[Ruling], findings: list[Finding]) -> Sanctions:
    check_logs = {
        number: Status("check", entry.check_reason, entry.check_clause)
        for number, entry in enumerate(entries)
        if entry.check_reason
    }
    sanctions, numbers = Sanctions(statuses=dict(check_logs)), by_name(entries)

    def on_entries(kind: type[E]) -> Iterator[tuple[int, E]]:
        for ruling in of_kind(rulings, kind):
            if ruling.station not in numbers:
                findings.append(stale(ruling, ruling.station))
            yield from ((number, ruling) for number in numbers.get(ruling.station, ()))

    for number, fine in on_entries(Penalise):
        sanctions.fines.append(
            Fine.on({number: fine.reason}, len(entries), fine.clause, fine.percent or 0, fine.points or 0)
        )
    for number, note in on_entries(NoteRecording):
        (sanctions.no_recording.discard if note.provided else sanctions.no_recording.add)(number)
    for number, said in on_entries(StatusRuling):
        lifted = isinstance(said, Reinstate)
        sanctions.statuses[number] = (
            check_logs.get(number, SCORED) if lifted else Status(said.status, said.reason, said.clause)
        )
    return sanctions
