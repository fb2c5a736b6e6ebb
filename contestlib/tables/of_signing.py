"""What the panel must see to: the days that the regulation sets, and the one check before signing."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import NamedTuple

import pandas as pd

from contestlib.core.i18n import _
from contestlib.core.records import Finding
from contestlib.core.rulings import Disqualify, Penalise, Remove
from contestlib.engine.judging import Judgement
from contestlib.regulation import Regulation
from contestlib.rules.sections.event import Deadline
from contestlib.storage.settings import Settings
from contestlib.tables.frames import frame
from contestlib.tables.of_disputes import medals, on_team_medals, questions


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


_NAMED = 8  # stations in one message
_OF_JOURNAL = ("stale_ruling", "conflicting_rulings", "repeated_ruling", "journal_shrunk", "torn_ruling")
_OF_EVENT = ("wrong_period", "municipalities", "event_void")
# Findings that put an entry's category or zone in doubt, besides any that proposes to set its facts.
_OF_STANDING = (
    "category_differs",
    "category_by_age",
    "category_by_sex",
    "several_entries",
    "no_country",
    "no_rank",
    "no_birth_year",
    "operator_count",
    "power",
    "no_subject",
    "subject_differs",
    "zone_differs",
)


class Item(NamedTuple):
    code: str
    stops: bool  # a final export
    station: str
    message: str
    advice: str


def before_signing(judgement: Judgement, settings: Settings, regulation_text: str) -> pd.DataFrame:
    items = [
        *_event(judgement),
        *_medals(judgement),
        *_findings(judgement),
        *_sanctions(judgement),
        *_medallists(judgement),
        *_setup(settings, regulation_text),
    ]
    items.sort(key=lambda item: not item.stops)
    return frame(items, " ".join(Item._fields))


def _named(stations: Iterable[str]) -> str:
    names = list(dict.fromkeys(filter(None, stations)))
    return ", ".join(names[:_NAMED]) + "…" * (len(names) > _NAMED)


def _event(judgement: Judgement) -> Iterator[Item]:
    dated = all(finding.code != "wrong_period" for finding in judgement.findings)
    if dated and not any(each.confirmed and each.status.code == "scored" for each in judgement.outcomes):
        message = _("No entry in the standings has a credited QSO.")
        yield Item(
            "no_results",
            False,
            "",
            message,
            _("Check that all logs are in, and that the regulation is right."),
        )
    for finding in judgement.findings:
        if finding.code == "wrong_period":
            yield Item("period", True, "", str(finding.message), _("Set the start of this edition."))
        elif finding.code == "municipalities":
            advice = _("Count the municipalities that took part, and enter the number.")
            yield Item("validity", finding.severity == "error", "", str(finding.message), advice)


def _medals(judgement: Judgement) -> Iterator[Item]:
    held = judgement.once(medals)
    unsafe, open_ = held[~held["safe"]], [each for each in judgement.once(questions) if each.disputes]
    reviewing = {line for disputes in unsafe["disputes"] for line in disputes}
    if reviewing:
        message = _(
            "Unreviewed disputes could still move the medals of {stations}.",
            stations=_named(unsafe["station"]),
        )
        yield Item(
            "medals",
            True,
            "",
            message,
            _("Rule on the disputes that bear on medals: {count}.", count=len(reviewing)),
        )
    # These decide medals that nobody holds yet.
    if others := [each for each in open_ if not reviewing.issuperset(each.disputes)]:
        count = len({line for each in others for line in each.disputes} - reviewing)
        names = _named(judgement.entries[each.doubt.entry].name for each in others)
        message = _("Unreviewed disputes decide whether there is a medal for {stations}.", stations=names)
        yield Item(
            "no_medals_yet",
            True,
            "",
            message,
            _("Rule on the disputes that bear on medals: {count}.", count=count),
        )
    if lines := judgement.once(on_team_medals):
        message = _("Unreviewed disputes could still move the teams' medals.")
        yield Item(
            "team_medals",
            True,
            "",
            message,
            _("Rule on the disputes that bear on medals: {count}.", count=len(lines)),
        )
    if held["awaits_logs"].any():
        message = _(
            "A log yet to come could still move the medals of {stations}.",
            stations=_named(held["station"][held["awaits_logs"]]),
        )
        yield Item(
            "missing_logs",
            False,
            "",
            message,
            _("Ask for the missing logs, or wait for the last day for logs."),
        )


def _findings(judgement: Judgement) -> Iterator[Item]:
    unanswered: dict[str, list[Finding]] = defaultdict(list)
    for finding in judgement.findings:
        if finding.code in _OF_JOURNAL:
            yield Item(
                finding.code,
                False,
                finding.station,
                str(finding.message),
                _("Look through the journal of rulings."),
            )
        elif finding.code not in _OF_EVENT and (finding.severity == "error" or finding.proposal):
            unanswered["errors" if finding.severity == "error" else "proposals"].append(finding)
    for code, found in sorted(unanswered.items()):
        names = _named(each.station or each.file for each in found)
        if code == "errors":
            message = _("Errors among the findings: {count} ({names}).", count=len(found), names=names)
            yield Item(
                code, False, "", message, _("Mend each, ask for the log again, or withdraw a wrong file.")
            )
        else:
            message = _("Proposed rulings not accepted: {count} ({names}).", count=len(found), names=names)
            yield Item(code, False, "", message, _("Accept those that the panel agrees with."))


def _sanctions(judgement: Judgement) -> Iterator[Item]:
    for ruling in judgement.rulings:
        if isinstance(ruling, Penalise | Remove | Disqualify) and not ruling.reason.strip():
            message = _(
                "{station}: {ruling}, with no reason given.", station=ruling.station, ruling=ruling.title
            )
            yield Item(
                "no_reason",
                False,
                ruling.station,
                message,
                _("Undo the ruling and make it again with a reason."),
            )


def _medallists(judgement: Judgement) -> Iterator[Item]:
    numbers = dict.fromkeys(
        prize.entry for prize in judgement.prizes if prize.award.medal and prize.entry is not None
    )
    rule, doubts = judgement.regulation.recording, defaultdict(list)
    for finding in judgement.findings:
        if finding.code in _OF_STANDING or (finding.proposal and finding.proposal.action == "set_entry"):
            doubts[finding.file].append(finding)
    for number in numbers:
        entry = judgement.entries[number]
        for finding in (each for log in entry.logs for each in doubts[log.file]):
            message = _("The medallist {station}: {doubt}", station=entry.name, doubt=finding.message)
            yield Item(
                "doubtful_medallist",
                False,
                entry.name,
                message,
                _("Check it, and set the entry's data if it is wrong."),
            )
        if rule and rule.covers(entry.categories) and number not in judgement.tally.sanctions.recorded:
            message = _(
                "The medallist {station} owes an audio recording ({clause}).",
                station=entry.name,
                clause=rule.clause,
            )
            yield Item(
                "recording", False, entry.name, message, _("Ask for it, and enter whether it was handed in.")
            )


def _setup(settings: Settings, regulation_text: str) -> Iterator[Item]:
    if settings.lacks_calendar_number(regulation_text):
        message = _("The calendar number in the regulation is another edition's, so the protocol has none.")
        yield Item("calendar_number", False, "", message, _("Enter this edition's number in the set-up."))
    if not {"chief", "secretary"} <= {each.role for each in settings.panel if each.name.strip()}:
        yield Item(
            "panel",
            False,
            "",
            _("The chief judge or the chief secretary is not named."),
            _("Name the panel in the set-up."),
        )
