"""An entry: one station's part in the contest."""

from dataclasses import dataclass, field
from datetime import datetime

from contestlib.core.i18n import Message
from contestlib.core.records import Finding, Log, Operator, Proposal, Severity
from contestlib.geography.countries import Home


@dataclass
class Entry:
    station: str  # its call
    part: str  # tells two entries of one call apart: a category's id, a band, or SWL
    log_numbers: tuple[int, ...]  # into `Intake.logs`
    logs: tuple[Log, ...]  # its files, the earliest QSOs first
    received: datetime | None = None  # of the last of them; None: unknown, so in time
    leaves: tuple[str, ...] = ()  # its files' lines on these bands belong to another entry of the call
    name: str = ""  # the call, with `part` where the call has two entries
    operators: tuple[Operator, ...] = ()  # without the coaches
    coaches: tuple[Operator, ...] = ()
    sent: dict[str, str] = field(default_factory=dict)  # the commonest value of each sent field
    country: str = ""  # empty: the call names none
    home: Home = field(default_factory=Home)  # by its call
    foreign: bool = False  # of a known country other than Russia
    subject: str = ""  # a code of `SUBJECTS`; empty: foreign or unknown
    federal_district: str = ""  # on the day of the contest
    municipality: str = ""  # a suggestion, for the judge to confirm
    age: int | None = None  # of the oldest operator
    kind: str = ""  # as declared: single, multi or listener
    power: str = "HIGH"  # as declared
    bands: frozenset[str] = frozenset()  # as declared; all of the contest's where it names none
    modes: frozenset[str] = frozenset()  # as declared; likewise
    assisted: bool = False  # as declared
    transmitters: str = "ONE"  # as declared: ONE, TWO or UNLIMITED
    facts: dict[str, str] = field(default_factory=dict)  # its attributes, for conditions
    overlays: frozenset[str] = frozenset()  # as declared, of those that the regulation knows
    categories: tuple[str, ...] = ()  # the main one first
    check_reason: Message | None = None  # set in a check log
    check_clause: str = ""  # the clause that makes it one

    @property
    def listener(self) -> bool:
        return self.logs[0].listener

    @property
    def file(self) -> str:
        return self.logs[0].file

    def tag(self, name: str) -> str:
        for log in self.logs:
            if text := log.tag(name):
                return text
        return ""

    def finding(
        self, code: str, severity: Severity, message: Message, proposal: Proposal | None = None
    ) -> Finding:
        return Finding(code, severity, message, self.file, None, self.station, proposal)
