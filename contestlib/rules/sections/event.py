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
from contestlib.core.i18n import Message, _
from contestlib.core.radio import BAND_NAMES, MODE_FAMILIES, MODE_NAMES
from contestlib.core.records import from_minute, to_minute
from contestlib.core.sections import Amount, Band, Choices, Count, Mode, Rule, Section, Text

Days = Annotated[int, Field(ge=0, le=3660)]


class Tours(Section):
    """`count` tours of one length, after a pause."""

    starter = "minutes = 60"

    minutes: Annotated[Count, Message("Minutes in a tour")]
    count: Annotated[int, Field(ge=1, le=1000), Message("Number of tours")] = 1
    pause_minutes: Annotated[Amount, Message("Pause before them, min")] = 0
    break_minutes: Annotated[Amount, Message("Break between them, min")] = 0
    bands: Annotated[tuple[Band, ...], Message("Only on these bands")] = ()
    modes: Annotated[tuple[Mode, ...], Message("Only in these modes")] = ()


class Period(Rule):
    # Without an offset it is in `timezone`.
    start: Annotated[datetime, Message("Start, UTC")]
    # Also the time of paper sheets, unless they say UTC.
    timezone: Annotated[str, Message("Time of paper logs")] = "UTC"
    tours: Annotated[tuple[Tours, ...], Field(min_length=1), Message("Further tours")]
    # The minute between two tours belongs to the later one, unless the line's serial continues the earlier;
    # the minute after the last tour belongs to it.
    shared_boundary: Annotated[bool, Message("The minute between two tours may belong to either")] = False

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
    bands: Annotated[tuple[Band, ...], Field(min_length=1), Message("Bands")]
    modes: Annotated[tuple[Mode, ...], Field(min_length=1), Message("Modes")]
    segments: Annotated[
        tuple[tuple[float, float], ...], Message("Only these segments, kHz: 3510–3560; 7010–7040")
    ] = ()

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

    tolerance_minutes: Annotated[Amount, Message("Times may differ by, min")]


class Logs(Rule):
    # Expected in CONTEST; another name is a warning.
    contest_names: Annotated[tuple[str, ...], Message("The contest's name in a log (CONTEST)")] = ()
    # EDI files are always per band.
    file_per: Annotated[
        Literal["entry", "band", "tour"],
        Message("Files of a log"),
        Choices(
            entry=Message("one for the contest"),
            band=Message("one for each band"),
            tour=Message("one for each tour"),
        ),
    ] = "entry"
    # Of one log that is sent in two formats, the one asked for counts. Ermak is cabrillo.
    formats: Annotated[
        tuple[Literal["cabrillo", "edi", "adif", "table"], ...],
        Message("Formats asked for"),
        Choices(cabrillo=Message("Cabrillo or Ermak"), edi="EDI", adif="ADIF", table=Message("a table")),
    ] = ()
    # A log that declares up to so many bands is an entry on each.
    single_band_entries: Annotated[Count, Message("Single-band entries from one log")] = 1
    # Until 23:59 UTC so many days after the contest; later: a check log.
    scored_days: Annotated[Amount | None, Message("Days to send a log")] = None
    accepted_days: Annotated[Amount | None, Message("Days to send a check log")] = None
    # `may_be_declared` holds for logs received this soon after the end.
    declare_hours: Annotated[Amount | None, Message("Hours to declare a category")] = None


class Listeners(Rule):
    two_way_points: Annotated[Amount, Message("Points for a two-way observation")] = 3
    one_way_points: Annotated[Amount, Message("Points for a one-way observation")] = 1
    per: Annotated[tuple[Literal["band", "tour"], ...], Message("A call gives points once in each")] = (
        "band",
        "tour",
    )
    # In a tour, of the call that gives no points in one-way observations.
    max_appearances: Annotated[Count, Message("Times a tour that a call may give no points")] = 5


class Protocol(Section):
    """What the protocol says of the event."""

    discipline: Annotated[Text | None, Message("Sport discipline")] = None
    discipline_code: Annotated[str, Message("Code of the discipline")] = ""
    calendar_number: Annotated[str, Message("Calendar number")] = ""
    place: Annotated[Text | None, Message("Venue")] = None
    documents: Annotated[tuple[Text, ...], Message("Documents that the judging follows: one a line")] = ()
    show_coach: Annotated[bool, Message("Name the coach")] = False
    show_club: Annotated[bool, Message("Name the club")] = False


class Deadline(Rule):
    """So many months and days after the contest's last day, or after the last day that logs are accepted."""

    starter = "days = 10"

    days: Annotated[Days, Message("Days")] = 0
    months: Annotated[int, Field(ge=0, le=120), Message("Months")] = 0
    after: Annotated[
        Literal["contest", "logs"],
        Message("Counted from"),
        Choices(contest=Message("the contest's last day"), logs=Message("the last day for logs")),
    ] = "contest"

    def counted_from(self, day: date) -> date:
        """Where the last month has no such day, the term ends with that month."""
        years, month = divmod(day.month - 1 + self.months, 12)
        year, month = day.year + years, month + 1
        return date(year, month, min(day.day, monthrange(year, month)[1])) + timedelta(days=self.days)


class Window(Rule):
    """So many days after something happens."""

    starter = "days = 10"

    days: Annotated[Days, Message("Days")]


class Calendar(Section):
    acknowledgement: Annotated[Window | None, Message("Acknowledging a log, from its receipt")] = None
    # For publishing the preliminary results.
    preliminary: Annotated[Deadline | None, Message("Preliminary results")] = None
    protests: Annotated[Window | None, Message("Protests, from the preliminary results")] = None
    final: Annotated[Deadline | None, Message("Final protocol")] = None
