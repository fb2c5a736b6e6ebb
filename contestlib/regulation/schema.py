"""A regulation file as a whole."""

import re
from datetime import UTC, datetime, time, timedelta
from functools import cached_property
from typing import Annotated, Any, Literal, TypeVar
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator

from contestlib.core.i18n import Message, _
from contestlib.core.records import from_minute, to_minute
from contestlib.core.sections import Amount, Band, Count, Mode, Rule, Section, Text
from contestlib.regulation.calendar import Calendar
from contestlib.regulation.standings import Award, Category, Standings
from contestlib.rules.families import Kind
from contestlib.rules.kinds import AnyCheck, AnyRemoval, AnyScoring, AnyTeamRule
from contestlib.rules.recording import Recording
from contestlib.rules.validity import Validity

FORMAT = 1
_FIELD_TITLES: dict[str, Message | str] = {
    "rst": "RS(T)",
    "serial": Message("serial no."),
    "zone": Message("zone no."),
    "age": Message("age in years"),
    "district": Message("RDA district"),
    "locator": Message("QTH locator"),
}
R = TypeVar("R", bound=Rule)


class Tours(Section):
    """`count` tours back to back, after a pause."""

    minutes: Count
    count: Annotated[int, Field(ge=1, le=1000)] = 1
    pause_minutes: Amount = 0


class Period(Rule):
    start: datetime  # without an offset it is in `timezone`
    timezone: str = "UTC"  # also the time of paper sheets, unless they say UTC
    tours: Annotated[tuple[Tours, ...], Field(min_length=1)]
    # The minute between two tours belongs to the later one, unless the line's serial continues the earlier;
    # the minute after the last tour belongs to it.
    shared_boundary: bool = False

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(_("expected a time zone such as Asia/Yekaterinburg")) from None
        return name

    @cached_property
    def start_utc(self) -> datetime:
        start = self.start if self.start.tzinfo else self.start.replace(tzinfo=ZoneInfo(self.timezone))
        return start.astimezone(UTC)

    @cached_property
    def spans(self) -> tuple[tuple[int, int], ...]:
        """Each tour's first minute and the minute after its last, since 1970."""
        spans = []
        minute = to_minute(self.start_utc)
        for tours in self.tours:
            minute += tours.pause_minutes
            for _tour in range(tours.count):
                spans.append((minute, minute + tours.minutes))
                minute += tours.minutes
        return tuple(spans)

    @property
    def end_utc(self) -> datetime:
        return from_minute(self.spans[-1][1])

    def day_after(self, days: int) -> datetime:
        """The last moment (UTC) of the day that is `days` after the contest's last day."""
        last_day = (self.end_utc - timedelta(minutes=1)).date()
        return datetime.combine(last_day + timedelta(days=days), time.max, UTC)


class Air(Rule):
    bands: Annotated[tuple[Band, ...], Field(min_length=1)]
    modes: Annotated[tuple[Mode, ...], Field(min_length=1)]
    segments: tuple[tuple[float, float], ...] = ()  # kHz, ends included; other frequencies are FREQ


class ExchangeField(Section):
    """One part of the exchange.

    rst: two or three digits. serial: the QSO's number. number: any other number. zone: a number of `digits`
    digits (1 by default), age: of two; either may be joined to the serial. district: an RDA district.
    locator: a Maidenhead locator. code: a word that fits `pattern`.
    """

    name: Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$")]
    kind: Literal["rst", "serial", "number", "zone", "age", "district", "locator", "code"]
    digits: Annotated[int, Field(ge=1, le=3)] | None = None
    pattern: str = "[A-Z]+"
    compare: Literal["always", "if_both", "never"] = "always"  # if_both: only where both logs have it

    @property
    def title(self) -> Message | str:
        return _FIELD_TITLES.get(self.kind, self.name)

    @field_validator("pattern")
    @classmethod
    def _compiles(cls, pattern: str) -> str:
        try:
            re.compile(pattern)
        except re.error:
            raise ValueError(_("expected a regular expression")) from None
        return pattern


class Exchange(Rule):
    fields: Annotated[tuple[ExchangeField, ...], Field(min_length=1)]
    serials_per_tour: bool = False

    def named(self, kind: str) -> str | None:
        """The name of the first field of a kind."""
        return next((field.name for field in self.fields if field.kind == kind), None)


class Crosscheck(Rule):
    """Its clause is cited for every verdict that no check cites another for."""

    tolerance_minutes: Amount


class Logs(Rule):
    contest_names: tuple[str, ...] = ()  # expected in CONTEST; another name is a warning
    file_per: Literal["entry", "band", "tour"] = "entry"  # EDI files are always per band
    scored_days: Amount | None = None  # until 23:59 UTC so many days after the contest; later: a check log
    accepted_days: Amount | None = None  # later: refused
    declare_hours: Amount | None = None  # `may_be_declared` holds for logs received this soon after the end


class Listeners(Rule):
    two_way_points: Amount = 3
    one_way_points: Amount = 1
    per: tuple[Literal["band", "tour"], ...] = ("band", "tour")  # a call gives points once in each
    max_appearances: Count = 5  # in a tour, of the call that gives no points in one-way observations


class Protocol(Section):
    """What the protocol says of the event."""

    discipline: Text | None = None
    discipline_code: str = ""
    calendar_number: str = ""
    place: Text | None = None
    documents: tuple[Text, ...] = ()
    show_coach: bool = False
    show_club: bool = False


class Choice(Section):
    id: str
    text: Text
    # Keys are paths such as "scoring.zone_pair_bonus.counts"; a rule is found by its id or kind.
    set: dict[str, Any] = Field(default_factory=dict)


class Reading(Rule):
    """A point that the text leaves open. The first choice is what the file says; the judge may take another."""

    id: Annotated[str, Field(min_length=1)]
    question: Text
    choices: Annotated[tuple[Choice, ...], Field(min_length=1)]


class Expected(Section):
    score: int | None = None
    verdicts: tuple[str, ...] | None = None
    categories: tuple[str, ...] | None = None
    status: str | None = None


class Example(Rule):
    """A tiny contest worked out from the text. It has its own start, so that it outlives an edition."""

    title: Text
    start: datetime
    logs: tuple[str, ...]
    readings: dict[str, str] = Field(default_factory=dict)
    expect: Annotated[dict[str, Expected], Field(min_length=1)]


class Regulation(Section):
    format: int = FORMAT
    id: Annotated[str, Field(min_length=1)]
    title: Text
    language: Literal["ru", "en"] = "en"  # of the documents
    protocol: Protocol = Field(default_factory=Protocol)
    period: Period
    air: Air
    exchange: Exchange
    crosscheck: Crosscheck
    logs: Logs = Field(default_factory=lambda: Logs(clause="-"))
    calendar: Calendar = Field(default_factory=Calendar)
    checks: tuple[AnyCheck, ...] = ()
    scoring: tuple[AnyScoring, ...] = ()
    listeners: Listeners | None = None
    removals: tuple[AnyRemoval, ...] = ()
    categories: Annotated[tuple[Category, ...], Field(min_length=1)]
    standings: Standings = Field(default_factory=lambda: Standings(clause="-"))
    recording: Recording | None = None
    validity: Validity | None = None
    teams: AnyTeamRule | None = None
    awards: tuple[Award, ...] = ()
    readings: tuple[Reading, ...] = ()
    examples: tuple[Example, ...] = ()

    @property
    def year(self) -> int:
        """The year that ages are counted in."""
        return self.period.start_utc.year

    @cached_property
    def uses_subjects(self) -> bool:
        conditions = (category.when for category in self.categories)
        return any(rule.uses_subjects for rule in self.kinds) or any(
            when.subjects or when.federal_districts for when in conditions
        )

    @property
    def kinds(self) -> list[Kind]:
        """Every rule that has a kind, in the order written."""
        return [*self.checks, *self.scoring, *self.removals, *filter(None, [self.teams])]

    def rules(self, kind: type[R]) -> list[R]:
        return [rule for rule in self.kinds if isinstance(rule, kind)]

    def rule(self, kind: type[R]) -> R | None:
        return next(iter(self.rules(kind)), None)

    def category(self, name: str) -> Category:
        return next(category for category in self.categories if category.id == name)
