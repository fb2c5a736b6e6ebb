"""The section about the panel's own deadlines. Those of the logs are in `[logs]`."""

from calendar import monthrange
from datetime import date, timedelta
from typing import Annotated, Literal

from pydantic import Field

from contestlib.core.sections import Rule, Section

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
