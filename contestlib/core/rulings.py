"""The judge's rulings: a record for each kind, as it stands in the journal."""

from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime
from functools import cache
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar, Union
from uuid import uuid4

from pydantic import AwareDatetime, Field, TypeAdapter, model_validator

from contestlib.core.i18n import Message, _
from contestlib.core.records import Finding, Operator
from contestlib.core.sections import Percent, Section, one_of
from contestlib.core.verdicts import BIT, VERDICTS


class QsoName(Section):
    """A line by what it says, so that a ruling survives a resubmitted log."""

    station: str  # the call in its log's header
    content: str  # time, band, calls and exchange, as read
    nth: int = 0  # among the identical lines of its log
    waives: Annotated[str, one_of(BIT)] | None = None  # the verdict that a credit overrules
    reviewed: Annotated[str, one_of(VERDICTS)] | None = None  # the verdict that a confirmation lets stand
    # In place of the line named, which a log sent again has changed; never saved.
    returned: bool | None = None


class Ruling(Section):
    """One line of the journal."""

    title: ClassVar[Message]
    _bookkeeping: ClassVar[tuple[str, ...]] = ()  # fields that only find its target

    kind: str
    id: str = Field(default_factory=lambda: uuid4().hex[:12])
    at: AwareDatetime = Field(default_factory=lambda: datetime.now(UTC).replace(microsecond=0))
    judge: str = ""
    reason: str = ""
    clause: str = ""
    station: str = ""  # whom it concerns; empty where it is about the whole event
    qsos: tuple[QsoName, ...] = ()  # the lines that it names
    after: tuple[str, ...] | None = None  # once merged: the last rulings of the journal that it was made in
    unseen: tuple[str, ...] | None = None  # rulings on the same thing that another notebook had just saved
    # The regulation and the start that it was made under; an older journal has none.
    contest: str | None = None

    @property
    def details(self) -> dict[str, Any]:
        """What this kind adds to the common fields, where it is set."""
        common = *Ruling.model_fields, *self._bookkeeping
        return {name: value for name, value in self if name not in common and value is not None}


class LineRuling(Ruling):
    qsos: Annotated[tuple[QsoName, ...], Field(min_length=1)]


class Mark(LineRuling):
    """Says whether lines count. Of several on one line the last stands."""


class CreditQso(Mark):
    title = Message("QSO credited")
    kind: Literal["credit"] = "credit"


class VoidQso(Mark):
    title = Message("QSO voided")
    _bookkeeping = ("partners",)
    kind: Literal["void"] = "void"
    # Of lines struck in one log only, to find them in a log sent again.
    partners: tuple[QsoName, ...] | None = None
    not_recorded: bool | None = None  # missing from the audio recording


class ConfirmVerdict(Mark):
    title = Message("Verdict confirmed")
    kind: Literal["confirm"] = "confirm"


class PairLines(LineRuling):
    title = Message("Lines paired")
    kind: Literal["pair"] = "pair"
    qsos: Annotated[tuple[QsoName, ...], Field(min_length=2)]


class Correction(LineRuling):
    """Changes what lines say before they are checked."""


class CorrectField(Correction):
    title = Message("Field corrected")
    kind: Literal["correct"] = "correct"
    field: str  # time, band, mode, call, call2, sent_NAME or rcvd_NAME
    value: int | str  # a time is minutes since 1970


Minutes = Annotated[int, Field(ge=-(2**32), le=2**32)]


class ShiftClock(Correction):
    """With `each` it moves just the lines named. Otherwise one stands for its whole log, and two are the ends of a stretch."""

    title = Message("Clock shifted")
    _bookkeeping = ("times", "each", "spared")
    kind: Literal["shift_clock"] = "shift_clock"
    minutes: Minutes  # with `each`, the middle one of them
    each: tuple[Minutes, ...] | None = None  # for each line named
    # Of the log or stretch as logged, to tell when they have been mended.
    times: tuple[int, ...] | None = None
    # Those of `times` on which it has yielded in a conflict; never saved.
    spared: tuple[int, ...] | None = None

    @model_validator(mode="after")
    def _one_for_each_line(self) -> Self:
        if self.each is not None and len(self.each) != len(self.qsos):
            raise ValueError(_("expected as many numbers as QSOs"))
        return self


class LogCorrection(Correction):
    """Its one line stands for the whole log, so that it lapses when a mended log arrives."""

    _bookkeeping: ClassVar[tuple[str, ...]] = ("only",)
    only: bool | None = None  # it is for the lines that it names, and not for the whole log


class SwapColumns(LogCorrection):
    title = Message("Sent and received columns swapped")
    kind: Literal["swap_columns"] = "swap_columns"
    field: str | None = None  # None: the whole exchange


class ReorderFields(LogCorrection):
    title = Message("Exchange fields put in order")
    kind: Literal["reorder_fields"] = "reorder_fields"
    side: Literal["sent", "rcvd", "both"]
    fields: tuple[str, ...]  # for each field of the exchange, the one whose column holds it


class DropColumn(LogCorrection):
    """What the log has there is replaced by what its correspondents have."""

    title = Message("Column left unchecked")
    kind: Literal["drop_column"] = "drop_column"
    side: Literal["sent", "rcvd"]
    field: str


class SetColumn(LogCorrection):
    title = Message("Band or mode of a log set")
    _bookkeeping = ("only", "without_rst")
    kind: Literal["set_column"] = "set_column"
    field: Literal["band", "mode"]
    value: str
    instead_of: str | None = None  # only where the log has this; empty: where it has none; None: everywhere
    without_rst: bool | None = None  # the reports went with the wrong mode, and are no longer compared


class Withdraw(Ruling):
    """A wrong upload. The contest is judged as if the file had never come."""

    title = Message("File withdrawn")
    _bookkeeping = ("digests",)
    kind: Literal["withdraw"] = "withdraw"
    file: str
    digests: tuple[str, ...] = ()  # of the logs in it


class SetLog(Ruling):
    """What is None is left as it was."""

    title = Message("Log file ruled on")
    kind: Literal["log"] = "log"
    digests: tuple[str, ...]  # of the files
    file: str | None = None  # only to show
    use: bool | None = None  # True prefers the file, False sets it aside
    received: AwareDatetime | None = None
    call: str | None = None
    category: str | None = None


class Rename(Ruling):
    title = Message("Call changed")
    _bookkeeping = ("digests",)
    kind: Literal["rename"] = "rename"
    call: str
    digests: tuple[str, ...] | None = None  # of the files that bore the old call


class EntryRuling(Ruling):
    """Concerns one entry. `station` is its name at the time; the rest finds it when calls and files have changed."""

    _bookkeeping = ("part", "digests", "rivals")
    part: str | None = None  # as in `Entry`
    digests: tuple[str, ...] | None = None  # of its files
    rivals: tuple[str, ...] | None = None  # of the other files that bore its call


class AcceptSent(EntryRuling):
    title = Message("Sent exchange taken from the correspondents")
    kind: Literal["accept_sent"] = "accept_sent"


class SetEntry(EntryRuling):
    """What is None is left as it was."""

    title = Message("Entry's data set")
    kind: Literal["entry"] = "entry"
    category: str | None = None  # ids between commas
    subject: str | None = None
    operators: tuple[Operator, ...] | None = None
    check_log: bool | None = None
    municipality: str | None = None


class Penalise(EntryRuling):
    title = Message("Penalty imposed")
    kind: Literal["penalty"] = "penalty"
    points: Annotated[int, Field(ge=0, le=10**12)] | None = None
    percent: Percent | None = None


class StatusRuling(EntryRuling):
    """Takes an entry out of the standings or puts it back. Of several the last stands."""

    status: ClassVar[str]


class Remove(StatusRuling):
    title = Message("Removed from the standings")
    status = "removed"
    kind: Literal["remove"] = "remove"


class Disqualify(StatusRuling):
    title = Message("Disqualification")
    status = "disqualified"
    kind: Literal["disqualify"] = "disqualify"


class Reinstate(StatusRuling):
    title = Message("Reinstated")
    status = "scored"
    kind: Literal["reinstate"] = "reinstate"


class NoteRecording(EntryRuling):
    title = Message("Audio recording")
    kind: Literal["recording"] = "recording"
    provided: bool


class RequestRecording(EntryRuling):
    """Starts the term in which an entrant must hand in a recording. It changes no result."""

    title = Message("Audio recording requested")
    kind: Literal["recording_request"] = "recording_request"
    made: date  # the day that the request was sent


class NoteListening(LineRuling):
    """Says whether QSOs are in their station's recording. It changes no result: striking them is another ruling."""

    title = Message("Listened to")
    kind: Literal["listened"] = "listened"
    heard: bool


class DecideProtest(EntryRuling):
    title = Message("Protest decided")
    kind: Literal["protest"] = "protest"
    claim: str | None = None
    decision: str
    made: date | None = None  # the day that the protest came


class CountMunicipalities(Ruling):
    title = Message("Municipalities counted")
    kind: Literal["municipalities"] = "municipalities"
    count: Annotated[int, Field(ge=0)]


class ApproveCheck(Ruling):
    """Lets stand every verdict that the regulation settles. It lapses when the computer's check comes out otherwise."""

    title = Message("Computer's check approved")
    _bookkeeping = ("check",)
    kind: Literal["approve_check"] = "approve_check"
    check: str  # a digest of the logs, and of what their lines disagree in


class LeaveQuestion(Ruling):
    """Answers questions of the agenda with "leave as it is". It changes no result, and no document mentions it."""

    title = Message("Question left as it is")
    _bookkeeping = ("keys",)
    kind: Literal["leave"] = "leave"
    keys: tuple[str, ...]  # digests of their evidence
    question: str  # its station and subject, only to show


class Settle(Ruling):
    """Decides a conflict: where two rulings differ, one stands. The rest of the other stays in force."""

    title = Message("Conflict settled")
    kind: Literal["settle"] = "settle"
    stands: str  # an id
    yields: str  # an id


class Undo(Ruling):
    title = Message("Ruling undone")
    kind: Literal["undo"] = "undo"
    undoes: str  # an id


R = TypeVar("R", bound=Ruling)


def _records(family: type[Ruling]) -> list[type[Ruling]]:
    return [record for sub in family.__subclasses__() for record in _records(sub)] or [family]


KINDS: dict[str, Message] = {record.model_fields["kind"].default: record.title for record in _records(Ruling)}


@cache
def _any_ruling() -> TypeAdapter[Ruling]:
    union: Any = Annotated[Union[*_records(Ruling)], Field(discriminator="kind")]
    return TypeAdapter(union)


def parse_ruling(line: bytes) -> Ruling:
    return _any_ruling().validate_json(line)


def in_force(journal: Sequence[Ruling]) -> list[Ruling]:
    """The rulings that are not undone, in order. An undo can itself be undone."""
    undone: set[str] = set()
    standing = []
    for ruling in reversed(journal):
        if ruling.id in undone:
            continue
        if isinstance(ruling, Undo):
            undone.add(ruling.undoes)
        else:
            standing.append(ruling)
    return standing[::-1]


def of_kind(rulings: Iterable[Ruling], kind: type[R]) -> list[R]:
    return [ruling for ruling in rulings if isinstance(ruling, kind)]


def stale(ruling: Ruling, target: str) -> Finding:
    message = Message(
        "The ruling {id} ({kind}) no longer fits {target}, so it is not applied there. Undo it or rule again.",
        id=ruling.id,
        kind=ruling.title,
        target=target,
    )
    return Finding("stale_ruling", "error", message, station=ruling.station)
