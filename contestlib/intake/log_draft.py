"""A log between its file and the table of lines."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime

import pyarrow as pa

from contestlib.core.i18n import Message
from contestlib.core.records import Finding, Severity
from contestlib.intake.people.operators import People


class RefusedError(Exception):
    """A file that cannot be read at all."""

    def __init__(self, code: str, message: Message, severity: Severity = "error") -> None:
        super().__init__(code)
        self.finding = Finding(code, severity, message)


@contextmanager
def refusing(damaged: Message) -> Iterator[None]:
    """Refuse the file if a library fails on it: none of them has one error for a damaged file."""
    try:
        yield
    except (RefusedError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in a library written in Rust is no Exception
        raise RefusedError("broken", damaged) from None


@dataclass(frozen=True)
class Post:
    """How a file came, where it came by mail. The fields are those of `Log`."""

    received: datetime | None = None
    other_dates: tuple[datetime, ...] = ()
    subject: str = ""
    sender: str = ""
    quoted: bool = False


@dataclass(frozen=True)
class Source:
    """A file, a member of an archive or an attachment."""

    file: str
    data: bytes
    post: Post = Post()


@dataclass
class Draft:
    """Cabrillo fills `bodies`, which are still to be split; formats with named fields fill `records`.

    A record's keys are freq, mode, date, time, own, call, call2, sent_NAME and rcvd_NAME; `sent` and `rcvd`
    hold a whole exchange, else_COLUMN fills what that leaves out, and `timezone` marks local time.
    """

    format: str
    tags: dict[str, list[str]] = field(default_factory=dict)
    people: People | None = None  # None: as the OPERATORS tag says
    numbers: list[int] = field(default_factory=list)
    span: range = range(0)  # in place of `numbers`, where they are known to follow each other
    texts: list[str] = field(default_factory=list)
    bodies: pa.Array | None = None
    rewritten: bool = False  # some body differs from its text
    records: list[dict[str, str]] = field(default_factory=list)
    x_qsos: list[int] = field(default_factory=list)  # positions among the QSO lines
    mended_tags: list[int] = field(default_factory=list)  # likewise
    wrapped: list[int] = field(default_factory=list)  # likewise
    repairs: list[Message] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def add_tag(self, name: str, value: str) -> None:
        if value := value.strip():
            self.tags.setdefault(name, []).append(value)

    def add_record(self, number: int, text: str, record: dict[str, str]) -> None:
        self.numbers.append(number)
        self.texts.append(text)
        self.records.append(record)

    def note(self, code: str, severity: Severity, message: Message, line: int | None = None) -> None:
        self.findings.append(Finding(code, severity, message, line=line))

    def note_skipped(self, numbers: list[int]) -> None:
        if numbers:
            message = Message(
                "Lines that are neither header nor QSO were left out: {lines}.", lines=enumerated(numbers)
            )
            self.note("skipped_lines", "warning", message, numbers[0])


def enumerated(numbers: list[int]) -> str:
    return ", ".join(map(str, numbers[:10])) + "…" * (len(numbers) > 10)
