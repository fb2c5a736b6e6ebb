"""The judge's decisions."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import Annotated, Any, Self
from uuid import uuid4

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, model_validator

from contestlib.core.i18n import Message
from contestlib.core.records import Finding, Operator
from contestlib.core.sections import one_of
from contestlib.core.verdicts import BIT

KINDS: dict[str, Message] = {
    "credit": Message("QSO credited"),
    "void": Message("QSO voided"),
    "confirm": Message("Verdict confirmed"),
    "pair": Message("Lines paired"),
    "correct": Message("Field corrected"),
    "shift_clock": Message("Clock shifted"),
    "swap_columns": Message("Sent and received columns swapped"),
    "accept_sent": Message("Sent exchange taken from the correspondents"),
    "log": Message("Log file ruled on"),
    "rename": Message("Call changed"),
    "entry": Message("Entry's data set"),
    "penalty": Message("Penalty imposed"),
    "remove": Message("Removed from the standings"),
    "disqualify": Message("Disqualification"),
    "reinstate": Message("Reinstated"),
    "recording": Message("Audio recording"),
    "municipalities": Message("Municipalities counted"),
    "protest": Message("Protest decided"),
    "undo": Message("Ruling undone"),
}
MARKS = ("credit", "void", "confirm")
CORRECTIONS = ("correct", "shift_clock", "swap_columns")
STATUSES = ("remove", "disqualify", "reinstate")

_REQUIRED = {
    "correct": ("field", "value"),
    "shift_clock": ("minutes",),
    "log": ("digests",),
    "rename": ("call",),
    "recording": ("provided",),
    "municipalities": ("count",),
    "protest": ("decision",),
    "undo": ("undoes",),
}
_LEAST_QSOS = {"pair": 2} | dict.fromkeys((*MARKS, *CORRECTIONS), 1)


class _Record(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class QsoName(_Record):
    """A line by what it says, so that a ruling survives a resubmitted log."""

    station: str
    content: str
    nth: int = 0  # among the identical lines of its log
    waives: Annotated[str, one_of(BIT)] | None = None  # the verdict that a credit overrules


class Ruling(_Record):
    """One line of the journal. Of the optional fields each kind uses a few."""

    kind: Annotated[str, one_of(KINDS)]
    id: str = Field(default_factory=lambda: uuid4().hex[:12])
    at: AwareDatetime = Field(default_factory=lambda: datetime.now(UTC).replace(microsecond=0))
    judge: str = ""
    reason: str = ""
    clause: str = ""
    station: str = ""
    qsos: tuple[QsoName, ...] = ()
    not_recorded: bool | None = None  # void: missing from the audio recording
    field: str | None = None
    value: int | str | None = None
    minutes: Annotated[int, Field(ge=-(2**32), le=2**32)] | None = None
    digests: tuple[str, ...] | None = None
    file: str | None = None  # only to show; the digests identify
    use: bool | None = None
    received: AwareDatetime | None = None
    call: str | None = None
    category: str | None = None
    subject: str | None = None
    operators: tuple[Operator, ...] | None = None
    check_log: bool | None = None
    municipality: str | None = None
    points: Annotated[int, Field(ge=0, le=10**12)] | None = None
    percent: Annotated[float, Field(ge=0, le=100)] | None = None
    provided: bool | None = None
    count: Annotated[int, Field(ge=0)] | None = None
    claim: str | None = None
    decision: str | None = None
    undoes: str | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        missing = [name for name in _REQUIRED.get(self.kind, ()) if getattr(self, name) is None]
        if missing or len(self.qsos) < _LEAST_QSOS.get(self.kind, 0):
            raise ValueError(f"{self.kind}: {', '.join(missing) or 'qsos'}?")
        return self

    @property
    def details(self) -> dict[str, Any]:
        """The optional fields that are set."""
        optional = (name for name, field in type(self).model_fields.items() if field.default is None)
        return {name: getattr(self, name) for name in optional if getattr(self, name) is not None}


def in_force(journal: Sequence[Ruling]) -> list[Ruling]:
    """The rulings that are not undone, in order. An undo can itself be undone."""
    undone: set[str | None] = set()
    standing = []
    for ruling in reversed(journal):
        if ruling.id in undone:
            continue
        if ruling.kind == "undo":
            undone.add(ruling.undoes)
        else:
            standing.append(ruling)
    return standing[::-1]


def of_kind(rulings: Iterable[Ruling], *kinds: str) -> list[Ruling]:
    return [ruling for ruling in rulings if ruling.kind in kinds]


def stale(ruling: Ruling, target: str) -> Finding:
    message = Message(
        "The ruling {id} ({kind}) no longer fits {target}, so it is not applied there. Undo it or rule again.",
        id=ruling.id,
        kind=KINDS[ruling.kind],
        target=target,
    )
    return Finding("stale_ruling", "error", message, station=ruling.station)
