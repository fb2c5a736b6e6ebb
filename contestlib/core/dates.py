"""Dates and times as people type them."""

import re
from datetime import UTC, datetime

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _

# With slashes the day and the month could stand either way round, so only full stops are read.
_DAY_FIRST = re.compile(r"(\d\d?)\.(\d\d?)\.(\d{4})(?:\s*г\.?)?(?:[\s,]+(\d\d?)[:.-]?(\d\d))?(?:\s*UTC)?")


def as_utc(moment: datetime | str) -> datetime:
    """Reads `27.02.2026 12:00` and `2026-02-27T12:00`. A time without an offset is taken as UTC."""
    try:
        moment = _read(moment.strip()) if isinstance(moment, str) else moment
    except ValueError:
        raise ContestError(
            _("{text} is not a date and time such as 2026-02-27T12:00.", text=moment)
        ) from None
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def _read(text: str) -> datetime:
    if found := _DAY_FIRST.fullmatch(text):
        day, month, year, hour, minute = map(int, found.groups("0"))
        return datetime(year, month, day, hour, minute)
    return datetime.fromisoformat(text)
