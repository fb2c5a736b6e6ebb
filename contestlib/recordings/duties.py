"""Who owes the panel a recording, and by when."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from contestlib.core.i18n import _
from contestlib.core.rulings import RequestRecording
from contestlib.engine.judging import Judgement
from contestlib.regulation import Regulation


class Duty(NamedTuple):
    entry: int
    station: str  # the entry's name
    day: date | None  # the last; None where the regulation sets no term
    clause: str
    is_requested: bool  # by the panel; otherwise it is owed for a medal

    @property
    def term(self) -> str:
        """Such as `by 17.04.2023 (clause 9.6)`; it may be empty."""
        day = _("by {day}", day=f"{self.day:%d.%m.%Y}") if self.day else ""
        clause = self.clause and _("(clause {clause})", clause=self.clause)
        return f"{day} {clause}".strip()

    @property
    def message(self) -> str:
        if self.is_requested:
            text = _("{station} was asked for an audio recording, and owes it {term}", **self._words)
        else:
            text = _("The medallist {station} owes an audio recording {term}", **self._words)
        return text.rstrip() + "."

    @property
    def _words(self) -> dict[str, str]:
        return {"station": self.station, "term": self.term}


def duties(judgement: Judgement) -> list[Duty]:
    """Return what is owed for medals, and then what is owed on request; one entry may owe on both counts.

    A duty ends when the panel enters that the recording was provided. The files alone do not end it.
    """
    owed = *_for_medals(judgement), *_on_request(judgement)
    return [duty for duty in owed if duty.entry not in judgement.tally.sanctions.recorded]


def _for_medals(judgement: Judgement) -> Iterator[Duty]:
    if (rule := judgement.regulation.recording) is None:
        return
    day = judgement.regulation.period.day_after(rule.due_days).date()
    for number in dict.fromkeys(prize.entry for prize in judgement.prizes if prize.award.medal):
        if number is not None and rule.covers(judgement.entries[number].categories):
            yield Duty(number, judgement.entries[number].name, day, rule.clause, is_requested=False)


def _on_request(judgement: Judgement) -> Iterator[Duty]:
    """Of several requests to one entry the last stands."""
    rule = judgement.regulation.recording
    for number, request in dict(judgement.targets.each(judgement.rulings, RequestRecording, [])).items():
        if judgement.outcomes[number].status.code != "disqualified":
            day = request.made + timedelta(days=rule.request_days) if rule else None
            clause = rule.request_clause if rule else ""
            yield Duty(number, judgement.entries[number].name, day, clause, is_requested=True)


def deadlines(
    regulation: Regulation, judgement: Judgement | None
) -> Iterator[tuple[str, str, date | None, str, str]]:
    """Yield the calendar's rows on recordings. Only with a `judgement` do they name anybody."""
    if (rule := regulation.recording) is None:
        return
    owed = duties(judgement) if judgement else []
    medallists = ", ".join(duty.station for duty in owed if not duty.is_requested)
    note = _("until 23:59 UTC") + (medallists and _("; owed by {stations}", stations=medallists))
    day = regulation.period.day_after(rule.due_days).date()
    yield "recordings", _("Last day for the medallists' recordings"), day, rule.clause, note
    for duty in owed:
        if duty.is_requested:
            title = _("Last day for the recording of {station}", station=duty.station)
            yield "recording_request", title, duty.day, duty.clause, _("on the panel's request")
