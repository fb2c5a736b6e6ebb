"""What the judge has imposed on entries, and which of them are check logs."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from contestlib.core.i18n import Message
from contestlib.core.records import Finding
from contestlib.core.rulings import NoteRecording, Penalise, Reinstate, Ruling, StatusRuling
from contestlib.engine.entries.entry import Entry
from contestlib.engine.entries.targets import Targets
from contestlib.rules.terms import Fine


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
    recorded: set[int] = field(default_factory=set)  # and those that did


def sanctions_of(
    entries: list[Entry], targets: Targets, rulings: Sequence[Ruling], findings: list[Finding]
) -> Sanctions:
    check_logs = {
        number: Status("check", entry.check_reason, entry.check_clause)
        for number, entry in enumerate(entries)
        if entry.check_reason
    }
    sanctions = Sanctions(statuses=dict(check_logs))
    for number, fine in targets.each(rulings, Penalise, findings):
        sanctions.fines.append(
            Fine.on({number: fine.reason}, len(entries), fine.clause, fine.percent or 0, fine.points or 0)
        )
    for number, note in targets.each(rulings, NoteRecording, findings):
        gave = {number} if note.provided else set()
        sanctions.recorded = sanctions.recorded - {number} | gave
        sanctions.no_recording = (sanctions.no_recording | {number}) - gave
    for number, said in targets.each(rulings, StatusRuling, findings):
        lifted = isinstance(said, Reinstate)
        sanctions.statuses[number] = (
            check_logs.get(number, SCORED) if lifted else Status(said.status, said.reason, said.clause)
        )
    return sanctions
