"""The panel's calendar: the days that the regulation sets, for this edition."""

from collections.abc import Iterator
from datetime import date, timedelta

import pandas as pd

from contestlib.core.i18n import _
from contestlib.regulation import Regulation
from contestlib.regulation.calendar import Deadline
from contestlib.tables.frames import frame


def calendar(regulation: Regulation, published: date | None) -> pd.DataFrame:
    """A row per deadline. `published` is the day of the preliminary results, if they are out."""
    return frame(_rows(regulation, published), "event title day clause note")


def _rows(regulation: Regulation, published: date | None) -> Iterator[tuple[str, str, date | None, str, str]]:
    logs, terms, period = regulation.logs, regulation.calendar, regulation.period
    if window := terms.acknowledgement:
        note = _("days from its receipt: {days}", days=window.days)
        yield "acknowledgement", _("Acknowledge each log"), None, window.clause, note
    for event, title, days in (
        ("logs", _("Last day for logs"), logs.scored_days),
        ("check_logs", _("Last day for check logs"), logs.accepted_days),
    ):
        if days is not None:
            yield event, title, period.day_after(days).date(), logs.clause, _("until 23:59 UTC")
    if term := terms.preliminary:
        note = _("published on {day}", day=f"{published:%d.%m.%Y}") if published else ""
        yield "preliminary", _("Preliminary results"), _day(term, regulation), term.clause, note
    if window := terms.protests:
        last = _last_for_protests(regulation, published)
        note = (
            ""
            if published
            else _assumed()
            if last
            else _("days from the publication: {days}", days=window.days)
        )
        yield "protests", _("Last day for protests"), last, window.clause, note
    if term := terms.final:
        yield "final", _("Final protocol"), _day(term, regulation), term.clause, ""


def lateness(regulation: Regulation, published: date | None, made: date) -> str:
    """What the protocol says of a protest made on that day; nothing when it is in time."""
    window, last = regulation.calendar.protests, _last_for_protests(regulation, published)
    if window is None or last is None or made <= last:
        return ""
    late = _(
        "Made after the last day for protests, {day} (clause {clause})",
        day=f"{last:%d.%m.%Y}",
        clause=window.clause,
    )
    return f"{late}." if published else f"{late}, {_assumed()}."


def _assumed() -> str:
    return _("if the preliminary results were published on their last day")


def _last_for_protests(regulation: Regulation, published: date | None) -> date | None:
    terms = regulation.calendar
    opened = published or (_day(terms.preliminary, regulation) if terms.preliminary else None)
    return opened + timedelta(days=terms.protests.days) if opened and terms.protests else None


def _day(term: Deadline, regulation: Regulation) -> date:
    logs = regulation.logs
    days = max(logs.accepted_days or 0, logs.scored_days or 0) if term.after == "logs" else 0
    return term.counted_from(regulation.period.day_after(days).date())
