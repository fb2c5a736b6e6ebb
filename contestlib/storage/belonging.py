"""Telling this contest's rulings from those of another year or another event.

A penalty or a removal finds its entry by the call when the entry's file has been replaced. That is right for a log that
was sent again, and wrong for next year's log. So each new ruling names its contest, and an older one, which names none,
is judged by the files and the QSOs that it is about.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from contestlib.core.dates import as_utc
from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message
from contestlib.core.records import NO_TIME, Finding, Intake, from_minute
from contestlib.core.rulings import CountMunicipalities, EntryRuling, Rename, Ruling
from contestlib.regulation import Regulation
from contestlib.storage.settings import same_start

_FAR = timedelta(days=3)  # no wrong clock or time zone takes a log this far from its contest
_SEVERAL = 2  # one log with another date has a slip in it; so many are another contest's
# These kinds could reach another year's entrants. All others are tied to a file or to a dated line.
_FOUND_BY_CALL = (EntryRuling, Rename, CountMunicipalities)


def contest_name(regulation: Regulation) -> str:
    """What a ruling calls its contest, such as `dfo-ssb-2025 2026-02-27T12:00`."""
    return f"{regulation.id} {regulation.period.start_utc:%Y-%m-%dT%H:%M}"


def _moment(text: str) -> datetime | None:
    try:
        return as_utc(text)
    except ContestError:
        return None


class Belonging:
    """Weighs rulings against one contest's regulation and logs."""

    def __init__(self, regulation: Regulation, intake: Intake) -> None:
        self._regulation, self._intake, self._period = regulation, intake, regulation.period

    def of_other_years(self, rulings: Sequence[Ruling]) -> list[Ruling]:
        """Those of a folder's own rulings that were made before its date was moved on to the next contest."""
        return [
            ruling for ruling in rulings if isinstance(ruling, _FOUND_BY_CALL) and self._is_left_over(ruling)
        ]

    def is_foreign(self, theirs: Sequence[Ruling]) -> bool:
        """Whether another journal shows signs of another contest, and none of this one.

        A copy of this folder whose start or regulation was corrected is not foreign: its rulings name our files.
        """
        if any(map(self._is_ours, theirs)):
            return False
        return any(
            ruling.contest or ruling.qsos or _files(ruling) or self._made_before_the_start(ruling)
            for ruling in theirs
        )

    def _is_left_over(self, ruling: Ruling) -> bool:
        if self._names_this_date(ruling):
            return False
        if present := _files(ruling) & self._dates.keys():
            return present <= self._other_years_files
        return bool(ruling.contest) or self._made_before_the_start(ruling)

    def _is_ours(self, ruling: Ruling) -> bool:
        if _files(ruling) & self._dates.keys() - self._other_years_files:
            return True
        if self._names_this_date(ruling) and (ruling.contest or "").rpartition(" ")[0] == self._regulation.id:
            return True
        # A line's name begins with its time, so this also finds a log that has a wrong date in both copies.
        times = ((name.station, _moment(name.content.partition(" ")[0])) for name in ruling.qsos)
        return any(time and self._has_a_line(station, time) for station, time in times)

    def _has_a_line(self, station: str, time: datetime) -> bool:
        minute = int(time.timestamp()) // 60
        current = (log for log in self._intake.logs if log.digest not in self._other_years_files)
        logs = (log for log in current if log.station in (station, ""))
        return any(minute in self._times[log.rows.start : log.rows.stop] for log in logs)

    def _names_this_date(self, ruling: Ruling) -> bool:
        start = _moment(ruling.contest.rpartition(" ")[2]) if ruling.contest else None
        return start is not None and same_start(start, self._period.start_utc)

    def _made_before_the_start(self, ruling: Ruling) -> bool:
        return ruling.at < self._period.start_utc

    @cached_property
    def _times(self) -> np.ndarray:
        return self._intake.lines["time"].to_numpy()

    @cached_property
    def _dates(self) -> dict[str, datetime | None]:
        """The middle of each file's QSOs, by its digest; None for a file with no readable time."""
        dates = {}
        for log in self._intake.logs:
            times = self._times[log.rows.start : log.rows.stop]
            times = np.sort(times[times != NO_TIME])
            dates[log.digest] = from_minute(int(times[len(times) // 2])) if len(times) else None
        return dates

    @cached_property
    def _other_years_files(self) -> set[str]:
        """Files of another date that lie among this contest's. While none fits, it is the start that is wrong."""
        first, last = self._period.start_utc - _FAR, self._period.end_utc + _FAR
        dated = {digest: date for digest, date in self._dates.items() if date}
        astray = {digest for digest, date in dated.items() if not first <= date <= last}
        days = [dated[digest].date() for digest in astray]
        shared = {digest for digest in astray if days.count(dated[digest].date()) >= _SEVERAL}
        return shared if len(astray) < len(dated) else set()


def _files(ruling: Ruling) -> set[str]:
    return set(getattr(ruling, "digests", None) or ())


def left_over_finding(ruling: Ruling) -> Finding:
    message = Message(
        "The ruling “{kind}” ({whom}) was made for a contest of another date, so it is not applied. "
        "If it holds for this contest too, make it again.",
        kind=ruling.title,
        whom=", ".join(filter(None, (ruling.station, f"{ruling.at:%d.%m.%Y}"))),
    )
    return Finding("other_years_rulings", "warning", message, station=ruling.station)
