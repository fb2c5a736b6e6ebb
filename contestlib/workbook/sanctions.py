"""Rulings on a whole entry. Each needs a reason."""

from collections.abc import Callable
from functools import partial
from typing import Any

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.workbook.controls import action
from contestlib.workbook.markup import row
from contestlib.workbook.outcomes import Answer, Question
from contestlib.workbook.screen import Screen

FIELDS = ("reason", "clause", "points", "percent", "minutes")


def sanctions(screen: Screen, station: str) -> list[Any]:
    contest, form = screen.contest, screen.form
    status = contest.results.loc[contest.results["entry"] == station, "status"].iloc[0]

    def rule(method: Callable[..., str], *arguments: Any) -> Answer:
        answer = screen.rule(method, station, *arguments, required=True)
        form.clear(*FIELDS)
        return answer

    def ask(question: str, yes: str, method: Callable[..., str], *arguments: Any) -> Question:
        reason = screen.why(required=True)["reason"]
        return Question(question, yes, partial(rule, method, *arguments), (f"{_('Reason')}: {reason}",))

    def shift() -> Question:
        if not (minutes := form.whole("minutes")):
            raise ContestError(_("Give the minutes to add; a minus sets the clock back."))
        question = _(
            "Shift every time in the log of {station} by {minutes:+} min? Lines: {count}.",
            station=station,
            minutes=minutes,
            count=len(contest.log_of(station)),
        )
        return ask(question, _("Shift the clock"), contest.shift_clock, minutes)

    remove = _("Remove {station} from the standings?", station=station), _("Remove from the standings")
    disqualify = _("Disqualify {station}?", station=station), _("Disqualify")
    return [
        row(screen.why_fields(placeholder=_("required"))),
        row(
            form.text("points", _("Points"), size="short", inputmode="numeric"),
            form.text("percent", _("or percent"), size="short", inputmode="decimal"),
            action(
                _("Impose a penalty"),
                lambda: rule(contest.penalise, form.whole("points"), form.number("percent")),
            ),
        ),
        row(
            form.text("minutes", _("Minutes"), size="short", placeholder="+5, -60"),
            action(_("Shift the clock"), shift),
        ),
        contest.regulation.recording
        and row(
            action(_("Recording provided"), partial(rule, contest.recording, True)),
            action(_("No recording"), partial(rule, contest.recording, False)),
        ),
        row(
            status in ("removed", "disqualified")
            and action(_("Reinstate"), partial(rule, contest.reinstate)),
            status not in ("removed", "disqualified")
            and action(remove[1], partial(ask, *remove, contest.remove), "danger"),
            status != "disqualified"
            and action(disqualify[1], partial(ask, *disqualify, contest.disqualify), "danger"),
        ),
    ]
