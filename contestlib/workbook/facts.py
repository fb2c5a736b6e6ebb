"""An entry's facts, filled in from its header, for the judge to amend."""

from functools import partial
from typing import Any

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.geography.subjects import SUBJECTS
from contestlib.reports.wording import category_title
from contestlib.workbook.controls import action
from contestlib.workbook.markup import Tag, pane, row
from contestlib.workbook.outcomes import Answer
from contestlib.workbook.screen import Screen

OPERATORS_HINT = Message("A line each: surname, name, patronymic, year of birth, rank, call")
_FACTS = ("category", "subject", "operators", "received", "check_log", "municipality")


def categories(screen: Screen) -> dict[str, str]:
    regulation = screen.contest.regulation
    return {"": "—", **{each.id: category_title(regulation, each.id) for each in regulation.categories}}


def facts_pane(screen: Screen, station: str) -> Tag:
    form, facts = screen.form, screen.contest.facts_of(station)
    subjects = {
        code: f"{each.name} ({code})"
        for code, each in sorted(SUBJECTS.items(), key=lambda each: each[1].name)
    }
    declared = {facts["category"]: facts["category"].replace(",", ", ")}
    received = f"{facts['received']:%d.%m.%Y %H:%M}" if facts["received"] else ""
    return pane(
        row(
            form.choice("category", _("Category"), declared | categories(screen), facts["category"]),
            form.choice("subject", _("Subject"), {"": "—", **subjects}, facts["subject"]),
        ),
        form.lines("operators", f"{_('Operators')}. {OPERATORS_HINT}", "\n".join(facts["operators"])),
        row(
            form.text("municipality", _("Municipality"), facts["municipality"]),
            form.date("received", _("Received, UTC"), received),
            form.tick("check_log", _("Check log"), facts["check_log"]),
        ),
        foot=row(screen.why_fields(), action(_("Save the data"), partial(_save, screen, station), "primary")),
    )


def _save(screen: Screen, station: str) -> Answer:
    form = screen.form
    changed: dict[str, Any] = {name: form[name] for name in _FACTS if form.changed(name)}
    if any(not value for name, value in changed.items() if name != "check_log"):
        raise ContestError(
            _("A fact can be replaced, but not erased. To take back your own change, undo it.")
        )
    if "check_log" in changed:
        changed["check_log"] = bool(changed["check_log"])
    answer = screen.rule(screen.contest.set_entry, station, **changed)
    form.clear(*_FACTS)
    return answer
