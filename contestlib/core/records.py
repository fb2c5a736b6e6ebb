"""The plain records that every layer shares."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, Any, Literal

from contestlib.core.i18n import Message

if TYPE_CHECKING:
    import pandas as pd

Severity = Literal["error", "warning", "info"]

# Sport ranks, lowest first. NONE is a stated "no rank"; an unstated rank is an empty string.
RANKS: dict[str, Message] = {
    "NONE": Message("no rank"),
    "3Y": Message("youth III"),
    "2Y": Message("youth II"),
    "1Y": Message("youth I"),
    "3": Message("III"),
    "2": Message("II"),
    "1": Message("I"),
    "KMS": Message("CMS"),
    "MS": Message("MS"),
    "MSMK": Message("MSIC"),
    "ZMS": Message("HMS"),
}

EMAIL = re.compile(r"[\w.+-]{1,64}@[\w-]{1,63}(?:\.[\w-]{1,63})+")
NO_TIME = -(2**40)
DAY = 24 * 60  # minutes
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def rank_level(rank: str) -> int:
    """A rank's position among `RANKS`; an unstated one equals no rank."""
    return list(RANKS).index(rank) if rank in RANKS else 0


def to_minute(moment: datetime) -> int:
    """Whole minutes since 1970 UTC, the unit of all QSO times."""
    return (moment - _EPOCH) // timedelta(minutes=1)


def from_minute(minute: int) -> datetime:
    return _EPOCH + timedelta(minutes=int(minute))


@dataclass(frozen=True)
class Proposal:
    """A ruling that would settle a finding: a method of `Contest`, and its arguments."""

    action: str
    arguments: dict[str, Any]
    # In a large contest a proposal waits for its trial until it is wanted. This runs the trial.
    refine: Callable[[], dict[str, Any]] | None = field(default=None, compare=False, repr=False)

    def final_arguments(self) -> dict[str, Any]:
        """The arguments once tried. It may judge the contest again, and raises if the ruling would do harm."""
        return self.refine() if self.refine else self.arguments


@dataclass(frozen=True)
class Finding:
    """A problem in the input."""

    code: str  # one of those in `docs/finding_codes.toml`
    severity: Severity
    message: Message
    file: str = ""
    line: int | None = None
    station: str = ""
    proposal: Proposal | None = None
    qsos: tuple[int, ...] = ()  # the lines that show it, by their indexes in the table of QSOs
    sender: str = ""  # the address of the e-mail that the file came in, where no log could be read in it


@dataclass(frozen=True)
class Operator:
    """A person named in a log; what the log leaves out is empty."""

    surname: str = ""
    name: str = ""
    patronymic: str = ""
    birth_year: int | None = None
    rank: str = ""
    call: str = ""
    licence: str = ""
    coach: bool = False

    @property
    def full_name(self) -> str:
        return " ".join(filter(None, (self.surname, self.name, self.patronymic)))


@dataclass(frozen=True)
class Log:
    """One log file as read. Its QSO lines are the `rows` of `Intake.lines`."""

    file: str  # relative, with forward slashes; `mail.zip/R0AA.log` inside an archive or a letter
    digest: str  # SHA-256 of the log's bytes
    format: str  # cabrillo, edi, adif or table
    station: str  # empty when nothing in the file names one
    rows: range
    tags: dict[str, list[str]] = field(default_factory=dict)  # under Cabrillo's names, in every format
    operators: tuple[Operator, ...] = ()  # coaches included
    listener: bool = False
    received: datetime | None = None  # when the receiving server took its letter, else the letter's date; UTC
    other_dates: tuple[datetime, ...] = ()  # the letter's own date, and those of letters that forwarded it
    mail_subject: str = ""
    sender: str = ""  # the address that its letter came from
    quoted: bool = False  # only quoted in a letter's text, as a reply quotes the letter before it
    unplaced: tuple[str, ...] = ()  # words among the people that are no part of anyone; never published
    doubts: tuple[Message, ...] = ()  # readings of the people that the judge should check
    public_name: str = ""  # stands for `file` in what is published: a name from an e-mail may hold an address

    def tag(self, name: str) -> str:
        return " ".join(self.tags[name]).strip() if name in self.tags else ""

    @property
    def email(self) -> str:
        """Where to write to the entrant: the letter's sender, else the address in the header."""
        found = EMAIL.search(f"{self.sender} {self.tag('EMAIL')}")
        return found[0] if found else ""


@dataclass(frozen=True)
class Intake:
    """All logs of a contest as read. `lines` has a row per QSO line, log after log, in file order.

    line                int32     from 1 (the row, in a table)
    text                str       as written
    time                int64     minutes since 1970 UTC, or NO_TIME
    khz                 float64   NaN where the log gives the band only
    band, mode          category  keys of `radio.BANDS` and `radio.MODE_FAMILIES`
    call, call2         category  call2: a listener's second station; or the own-call column, where `call` is the own
    sent_NAME           category  one per exchange field; for a listener, what `call` sent
    rcvd_NAME           category  one per exchange field; for a listener, what `call2` sent
    transmitter         int8      the digit that ends a Cabrillo line, or -1
    x_qso, unreadable   bool

    Absent values are empty strings, never NaN. Numbers in the exchange have no leading zeros.
    """

    logs: tuple[Log, ...]
    lines: pd.DataFrame
    findings: tuple[Finding, ...]
