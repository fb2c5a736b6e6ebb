"""The sections about the event itself: its time and tours, the air, the logs, listeners, the protocol and deadlines."""

from calendar import monthrange
from collections.abc import Collection
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

import numpy as np
from pydantic import Field, field_validator

from contestlib.core.columns import Column
from contestlib.core.i18n import _
from contestlib.core.radio import BAND_NAMES, MODE_FAMILIES, MODE_NAMES
from contestlib.core.records import from_minute, to_minute
from contestlib.core.sections import Amount, Band, Count, Mode, Rule, Section, Text


class Tours(Section):
    """`count` tours of one length, after a pause."""

    minutes: Count
    count: Annotated[int, Field(ge=1, le=1000)] = 1
    pause_minutes: Amount = 0
    break_minutes: Amount = 0
    bands: tuple[Band, ...] = ()
    modes: tuple[Mode, ...] = ()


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
        spans: list[tuple[int, int]] = []
        minute = to_minute(self.start_utc)
        for tours in self.tours:
            is_first = not spans
            # Nothing comes before the start, so a pause on the first tours can only be one between them.
            between = tours.break_minutes or (tours.pause_minutes if is_first else 0)
            minute += 0 if is_first else tours.pause_minutes
            for number in range(tours.count):
                minute += between if number else 0
                spans.append((minute, minute + tours.minutes))
                minute += tours.minutes
        return tuple(spans)

    @cached_property
    def each_tour(self) -> tuple[Tours, ...]:
        """For each tour, the block that it is of."""
        return tuple(tours for tours in self.tours for _tour in range(tours.count))

    def forbids(self, tour: Column, band: Column, mode: Column, air: "Air") -> Column:
        """Whether each QSO is on a band or in a mode that its tour is not held on. One with no mode passes."""
        forbidden = np.zeros(len(tour), bool)
        for number, tours in enumerate(self.each_tour, 1):
            if tours.bands:
                forbidden |= (tour == number) & ~np.isin(BAND_NAMES, tours.bands)[band]
            if tours.modes:
                forbidden |= (tour == number) & ~np.isin(MODE_NAMES, ["", *air.modes_named(tours.modes)])[
                    mode
                ]
        return forbidden

    @cached_property
    def starts(self) -> tuple[int, ...]:
        """Each tour's first minute."""
        return tuple(start for start, _end in self.spans)

    def tour_at(self, minutes: Column) -> Column:
        """The tour of each time, from 1: the last one that has begun, or the first for a time before them all."""
        return np.maximum(np.searchsorted(self.starts, minutes, side="right"), 1).astype(np.int16)

    def includes(self, minutes: Column) -> Column:
        """Whether each time lies in a tour."""
        starts, ends = np.array(self.spans).T
        tour = self.tour_at(minutes) - 1
        return (minutes >= starts[tour]) & (minutes < ends[tour] + self.shared_boundary)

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
    # Of one log that is sent in two formats, the one asked for counts. Ermak is cabrillo.
    formats: tuple[Literal["cabrillo", "edi", "adif", "table"], ...] = ()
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


Days = Annotated[int, Field(ge=0, le=3660)]


class Deadline(Rule):
    """So many months and days after the contest's last day, or after the last day that logs are accepted."""

    days: Days = 0
    months: Annotated[int, Field(ge=0, le=120)] = 0
    after: Literal["contest", "logs"] = "contest"

    def counted_from(self, day: date) -> date:
        """Where the last month has no such day, the term ends with that month."""
        years, month = divmod(day.month - 1 + self.months, 12)
        year, month = day.year + years, month + 1
        return date(year, month, min(day.day, monthrange(year, month)[1])) + timedelta(days=self.days)


class Window(Rule):
    """So many days after something happens."""

    days: Days


class Calendar(Section):
    acknowledgement: Window | None = None  # from a log's receipt
    preliminary: Deadline | None = None  # for publishing the preliminary results
    protests: Window | None = None  # from the day that those were published
    final: Deadline | None = None  # for the final protocol
