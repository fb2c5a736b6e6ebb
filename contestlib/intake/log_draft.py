"""A log on its way from a file to the table of lines, and the refusal of a file that holds none."""

import logging
from array import array
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from contestlib.core.i18n import Message
from contestlib.core.records import Finding, Severity
from contestlib.intake.people.operators import People

_MOST_LISTED = 10  # line numbers in one finding


@dataclass(frozen=True)
class Post:
    """How a file came by e-mail. The fields are those of `Log`."""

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
    post: Post | None = None  # None unless it came in an e-mail


@dataclass
class Draft:
    """What a format's reader makes of one log: its header, and its QSO lines with their values still as text.

    A format whose fields have names or fixed places calls `add_record` or `add_records`. The columns are freq, mode,
    date, time, own, call, call2, and sent_NAME and rcvd_NAME for each field of the exchange; any may be left out.
    `sent` and `rcvd` hold a whole exchange that is still to be split, and else_sent_NAME or else_rcvd_NAME fills
    what that leaves out. `timezone` marks a local time.

    Cabrillo has no columns. It calls `add_lines`, and its lines are split by the regulation's grammar.
    """

    format: str
    tags: dict[str, list[str]] = field(default_factory=dict)  # under Cabrillo's names
    people: People | None = None  # None: as the OPERATORS tag says
    numbers: "array[int]" = field(default_factory=lambda: array("i"))  # of the QSO lines in the file, from 1
    texts: list[str] = field(default_factory=list)  # the QSO lines as written; an item may hold several
    columns: dict[str, list[str]] = field(default_factory=dict)  # each as long as `numbers`
    # The next four go by a line's position among the QSO lines.
    retagged: dict[int, str] = field(default_factory=dict)  # the line to split, where its tag is misspelt
    x_qsos: list[int] = field(default_factory=list)
    mended_tags: list[int] = field(default_factory=list)
    wrapped: list[int] = field(default_factory=list)
    repairs: list[Message] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def add_tag(self, name: str, value: str) -> None:
        if value := value.strip():
            self.tags.setdefault(name, []).append(value)

    def add_lines(self, first_number: int, text: str) -> None:
        """Add QSO lines that follow each other in the file."""
        numbers = np.arange(first_number, first_number + text.count("\n") + 1, dtype=np.int32)
        self.numbers.frombytes(numbers.tobytes())
        self.texts.append(text)

    def add_record(self, number: int, text: str, record: Mapping[str, str]) -> None:
        """Add one QSO: its line's number, the line as written, and its values by column."""
        columns = {column: [value] for column, value in record.items()}
        self.add_records([number], [text.replace("\n", " ")], columns)

    def add_records(self, numbers: list[int], texts: list[str], columns: Mapping[str, Sequence[str]]) -> None:
        """Add many QSOs at once, which is quicker. Each column has a value for every line."""
        for column in columns.keys() - self.columns.keys():
            self.columns[column] = [""] * len(self.numbers)
        for column, values in self.columns.items():
            values += columns.get(column) or [""] * len(texts)
        self.numbers.extend(numbers)
        self.texts += texts

    def note(self, code: str, severity: Severity, message: Message, line: int | None = None) -> None:
        self.findings.append(Finding(code, severity, message, line=line))

    def note_skipped(self, numbers: list[int]) -> None:
        if numbers:
            listed = ", ".join(map(str, numbers[:_MOST_LISTED])) + "…" * (len(numbers) > _MOST_LISTED)
            message = Message("Lines that are neither header nor QSO were left out: {lines}.", lines=listed)
            self.note("skipped_lines", "warning", message, numbers[0])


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


def finding_of(error: Exception, file: str, post: Post | None = None) -> Finding:
    """The finding on a file whose reading raised `error`, be it a refusal or a fault in the reader itself."""
    if isinstance(error, RefusedError):
        finding = error.finding
    else:
        logging.getLogger(__name__).info("Reading %s failed", file, exc_info=error)
        message = Message(
            "The program failed while reading this file ({error}). Ask for the log in another format.",
            error=f"{type(error).__name__}: {error}"[:200].encode(errors="replace").decode(),
        )
        finding = Finding("reader_failed", "error", message)
    return replace(finding, file=file, sender=post.sender if post else "")
