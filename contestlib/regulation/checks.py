"""Rule kinds that decide whether a QSO counts (`[[checks]]`), or that only warn."""

from typing import Annotated, Any, Literal

from pydantic import Field

from contestlib.core.sections import Amount, Count, Rule, Scope
from contestlib.rules.conditions import Condition, FederalDistrict, SubjectCode


class Mismatch(Rule):
    """Who loses when two lines disagree. Without this rule both do."""

    kind: Literal["mismatch"]
    verdicts: tuple[Literal["CALL", "EXCH", "TIME", "BAND", "MODE"], ...]
    loses: Literal["both", "erring", "neither"] = "both"  # erring: for CALL and EXCH; else both lose
    points: Amount | None = None  # the losing side is credited after all, with these points
    single_band_loses: bool = False  # with "neither": a single-band entry loses its own side


class NotInLog(Rule):
    """Cites the clause for `NIL`."""

    kind: Literal["not_in_log"]


class NoLog(Rule):
    """A QSO with a station that sent no log: void, unless that station was worked often enough."""

    kind: Literal["no_log"]
    credited_from: Count | None = None
    count: Literal["logs", "lines"] = "logs"
    points: Amount | None = None  # instead of the usual points


class Systematic(Rule):
    """The same error in consecutive lines of one log. The partners keep their QSOs."""

    kind: Literal["systematic"]
    errors: tuple[Literal["time", "date", "band"], ...] = ()
    fields: tuple[str, ...] = ()  # sent fields that a log may record wrongly
    in_a_row: Count = 3
    partners: Count = 2
    credited: bool = False  # to the erring log too, at the partner's time


class Repeat(Rule):
    """One QSO with a station in each `per`; with `gap_minutes`, not sooner than that either."""

    kind: Literal["repeat"]
    per: tuple[Scope, ...] | None = None  # []: once in the contest; absent: only the gap limits repeats
    gap_minutes: Amount = 0
    gap_per: tuple[Literal["band", "mode"], ...] = ()
    after: Literal["credited", "logged"] = "credited"  # which earlier QSO makes this one a repeat


class RepeatedSerial(Rule):
    kind: Literal["repeated_serial"]
    voids: Literal["later", "all"] = "later"
    to_another_station: bool = False  # sending it again to the same station is no fault


class BandChanges(Rule):
    """The QSO that makes change number `limit + 1`, and all after it, are void."""

    kind: Literal["band_changes"]
    limit: Amount
    when: Condition = Field(default_factory=Condition)


class ForbiddenSegment(Rule):
    kind: Literal["forbidden_segment"]
    from_khz: float
    to_khz: float
    to_included: bool = False


class EligiblePartners(Rule):
    """QSOs count only with stations of these subjects and federal districts."""

    kind: Literal["eligible_partners"]
    subjects: tuple[SubjectCode, ...] = ()
    federal_districts: tuple[FederalDistrict, ...] = ()
    foreign: bool = False  # and with foreign stations


class ZoneOfSubject(Rule):
    """Warns when the zone that a station sent is not its subject's."""

    kind: Literal["zone_of_subject"]
    field: str
    zones: dict[str, tuple[SubjectCode, ...]]


class SerialOrder(Rule):
    """Warns when serials do not rise with time."""

    kind: Literal["serial_order"]


class ExactFrequency(Rule):
    """Warns when a log gives bands instead of frequencies."""

    kind: Literal["exact_frequency"]


class CustomCheck(Rule):
    """Voids the lines that a function registered in Python picks."""

    kind: Literal["custom"]
    function: str
    verdict: Literal["PERIOD", "FREQ", "CATEGORY", "INELIGIBLE", "BAND_CHANGES", "SERIAL"]
    settings: dict[str, Any] = Field(default_factory=dict)


Check = Annotated[
    Mismatch
    | NotInLog
    | NoLog
    | Systematic
    | Repeat
    | RepeatedSerial
    | BandChanges
    | ForbiddenSegment
    | EligiblePartners
    | ZoneOfSubject
    | SerialOrder
    | ExactFrequency
    | CustomCheck,
    Field(discriminator="kind"),
]
