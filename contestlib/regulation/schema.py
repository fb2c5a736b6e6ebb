"""A regulation file as a whole."""

from collections.abc import Collection
from datetime import UTC, datetime, time, timedelta
from functools import cached_property
from typing import Annotated, Any, Literal, TypeVar
from zoneinfo import ZoneInfo

from pydantic import Field, ValidationInfo, field_validator

from contestlib.core.i18n import _
from contestlib.core.radio import MODE_FAMILIES
from contestlib.core.records import from_minute, to_minute
from contestlib.core.sections import Amount, Band, Count, Mode, Rule, Section, Text
from contestlib.regulation.calendar import Calendar
from contestlib.regulation.categories import Category, spread
from contestlib.regulation.exchange import Exchange, ExchangeField
from contestlib.regulation.standings import Award, Standings
from contestlib.rules.attributes import Value, attributes_in
from contestlib.rules.families import Kind
from contestlib.rules.kinds import AnyCheck, AnyRemoval, AnyScoring, AnyTeamRule
from contestlib.rules.recording import Recording
from contestlib.rules.references import named_by
from contestlib.rules.validity import Validity

__all__ = ["FORMAT", "ExchangeField", "Period", "Regulation"]

FORMAT = 1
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

    def mode_of(self, logged: str) -> str:
        """The mode that a logged one counts as: its family, unless several of that family are listed."""
        family = MODE_FAMILIES.get(logged, "")
        own = [mode for mode in self.modes if MODE_FAMILIES[mode] == family]
        if len(own) < 2 or logged in own:
            return logged if len(own) > 1 else family
        # Cabrillo's PH is SSB; any other falls to the family's general name.
        return next(
            (mode for mode in ("SSB" if logged == "PH" else family, family) if mode in own),
            own[0] if logged == family else logged,
        )

    @property
    def mode_names(self) -> list[str]:
        """Those that a rule may name: the listed ones, and any that counts as one of them."""
        counting = set(map(self.mode_of, self.modes))
        return [mode for mode in MODE_FAMILIES if not counting.isdisjoint(self.modes_named([mode]))]

    def modes_named(self, names: Collection[str]) -> list[str]:
        """The modes that a rule means by these names: a family's name that is not itself listed means all of it."""
        whole = [name for name in names if name not in self.modes]
        if "DG" in whole:  # Cabrillo's DIGI takes in RTTY
            whole.append("RY")
        return [
            *map(self.mode_of, names),
            *(self.mode_of(mode) for name in whole for mode in MODE_FAMILIES if MODE_FAMILIES[mode] == name),
        ]


class Crosscheck(Rule):
    """Its clause is cited for every verdict that no check cites another for."""

    tolerance_minutes: Amount


class Logs(Rule):
    contest_names: tuple[str, ...] = ()  # expected in CONTEST; another name is a warning
    file_per: Literal["entry", "band", "tour"] = "entry"  # EDI files are always per band
    single_band_entries: Count = 1  # a log that declares up to so many bands is an entry on each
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
    values: tuple[Value, ...] = ()
    checks: tuple[AnyCheck, ...] = ()
    scoring: tuple[AnyScoring, ...] = ()
    listeners: Listeners | None = None
    removals: tuple[AnyRemoval, ...] = ()
    categories: Annotated[tuple[Category, ...], Field(min_length=1)]
    standings: Standings = Field(default_factory=lambda: Standings(clause="-"))
    recording: Recording | None = None
    validity: Validity | None = None
    teams: AnyTeamRule | None = None
    tables: tuple[AnyTeamRule, ...] = ()  # further rankings of teams: clubs, regions
    awards: tuple[Award, ...] = ()
    readings: tuple[Reading, ...] = ()
    examples: tuple[Example, ...] = ()

    @field_validator("categories")
    @classmethod
    def _spread(cls, categories: tuple[Category, ...], info: ValidationInfo) -> tuple[Category, ...]:
        return spread(categories, info.data["air"]) if "air" in info.data else categories

    @field_validator("awards")
    @classmethod
    def _by_pattern(cls, awards: tuple[Award, ...], info: ValidationInfo) -> tuple[Award, ...]:
        ids = [each.id for each in info.data.get("categories", ())]
        named = (
            [name for each in award.categories for name in named_by([each], ids) or [each]]
            for award in awards
        )
        return tuple(
            award.model_copy(update={"categories": tuple(dict.fromkeys(own))})
            for award, own in zip(awards, named, strict=True)
        )

    @property
    def year(self) -> int:
        """The year that ages are counted in."""
        return self.period.start_utc.year

    @cached_property
    def attributes(self) -> set[str]:
        """Those of the stations that any rule or category depends on."""
        used = {name for each in (*self.kinds, *self.categories) for name in attributes_in(each)}
        for value in reversed(self.values):
            used |= {value.source} if value.name in used else set()
        return used

    @property
    def uses_subjects(self) -> bool:
        return not self.attributes.isdisjoint(("subject", "federal_district"))

    @property
    def kinds(self) -> list[Kind]:
        """Every rule that has a kind, in the order written."""
        return [*self.checks, *self.scoring, *self.removals, *filter(None, [self.teams]), *self.tables]

    def rules(self, kind: type[R]) -> list[R]:
        return [rule for rule in self.kinds if isinstance(rule, kind)]

    def rule(self, kind: type[R]) -> R | None:
        return next(iter(self.rules(kind)), None)

    def category(self, name: str) -> Category:
        return next(category for category in self.categories if category.id == name)
