"""What the panel must see to: the days that the regulation sets, and the one check before signing."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date, timedelta
from typing import NamedTuple

import pandas as pd

from contestlib.core.i18n import _
from contestlib.core.verdicts import ARGUABLE
from contestlib.engine.checking.guesses import GUESSES
from contestlib.engine.judging import Judgement
from contestlib.recordings.holdings import deadlines, duties
from contestlib.regulation import Regulation
from contestlib.rules.sections.event import Deadline
from contestlib.storage.folder import Settings
from contestlib.tables.frames import frame
from contestlib.tables.of_agenda import APPROVE, OF_EVENT, OF_JOURNAL, Question, in_doubt, key_of, questions
from contestlib.tables.of_disputes import medal_doubts, medals, on_team_medals


def calendar(
    regulation: Regulation, published: date | None, judgement: Judgement | None = None
) -> pd.DataFrame:
    """A row per deadline. `published` is the day of the preliminary results; `judgement` tells who owes a recording."""
    return frame(_rows(regulation, published, judgement), "event title day clause note")


def _rows(
    regulation: Regulation, published: date | None, judgement: Judgement | None
) -> Iterator[tuple[str, str, date | None, str, str]]:
    """Yield the deadlines in the order in which they come. A day that depends on an unknown date is None."""
    logs, terms, period = regulation.logs, regulation.calendar, regulation.period
    if window := terms.acknowledgement:
        note = _("days from its receipt: {days}", days=window.days)
        yield "acknowledgement", _("Acknowledge each log"), None, window.clause, note
    yield from deadlines(regulation, judgement)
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


class Item(NamedTuple):
    code: str
    stops: bool  # a final export
    station: str
    message: str
    advice: str


def all_questions(judgement: Judgement, settings: Settings, regulation_text: str) -> list[Question]:
    """The agenda's questions singly: those of the judgement, and those that come up only before signing."""
    return questions(judgement, [*_on_results(judgement), *_on_set_up(settings, regulation_text)])


def _question(code: str, message: str, advice: str, station: str = "", evidence: str = "") -> Question:
    moves_medal = code == "recording"
    return Question(key_of(code, station, evidence), code, station, message, moves_medal, advice)


def _named(stations: Iterable[str]) -> str:
    names = list(dict.fromkeys(filter(None, stations)))
    return ", ".join(names[:_NAMED]) + "…" * (len(names) > _NAMED)


def _medallists(judgement: Judgement) -> list[int]:
    holders = (prize.entry for prize in judgement.prizes if prize.award.medal)
    return list(dict.fromkeys(number for number in holders if number is not None))


def _on_results(judgement: Judgement) -> Iterator[Question]:
    dated = all(finding.code != "wrong_period" for finding in judgement.findings)
    if dated and not any(
        outcome.confirmed and outcome.status.code == "scored" for outcome in judgement.outcomes
    ):
        advice = _("Check that all logs are in, and that the regulation is right.")
        yield _question("no_results", _("No entry in the standings has a credited QSO."), advice)
    held = judgement.once(medals)
    if len(waiting := held["station"][held["awaits_logs"]]):
        message = _("A log yet to come could still move the medals of {stations}.", stations=_named(waiting))
        advice = _("Ask for the missing logs, or wait for the last day for logs.")
        yield _question("missing_logs", message, advice, evidence=" ".join(waiting))
    for duty in duties(judgement):
        advice = _("Ask for it, and enter whether it was handed in.")
        yield _question("recording", duty.message, advice, duty.station, str(duty.day) * duty.is_requested)


def _on_set_up(settings: Settings, regulation_text: str) -> Iterator[Question]:
    if settings.lacks_calendar_number(regulation_text):
        message = _("The calendar number in the regulation is another edition's, so the protocol has none.")
        yield _question("calendar_number", message, _("Enter this edition's number in the set-up."))
    if not {"chief", "secretary"} <= {member.role for member in settings.panel if member.name.strip()}:
        message = _("The chief judge or the chief secretary is not named.")
        yield _question("panel", message, _("Name the panel in the set-up."))


def before_signing(judgement: Judgement, settings: Settings, regulation_text: str) -> pd.DataFrame:
    """The open questions as a check list. What stops a final export does so whatever the panel has answered."""
    asked = all_questions(judgement, settings, regulation_text)
    items = [*_on_event(judgement, asked), *_on_medals(judgement), *_the_rest(judgement, asked)]
    items.sort(key=lambda item: not item.stops)
    return frame(items, " ".join(Item._fields))


def _on_event(judgement: Judgement, asked: list[Question]) -> Iterator[Item]:
    for question in asked:
        if question.code == "wrong_period":
            yield Item("period", True, "", question.message, _("Set the start of this edition."))
        elif question.code == "municipalities" and question.finding is not None:
            too_few = judgement.findings[question.finding].severity == "error"
            advice = _("Count the municipalities that took part, and enter the number.")
            yield from [Item("validity", too_few, "", question.message, advice)] * (
                too_few or question.is_open
            )


def _on_medals(judgement: Judgement) -> Iterator[Item]:
    """Only disputes on which the two logs disagree stop an export. A guess where they agree is just a question."""
    disagree = (judgement.checked.failed & ARGUABLE) > 0
    disagree |= disagree[judgement.qsos.other]

    def item(code: str, message: str, lines: Collection[int]) -> list[Item]:
        advice = _(
            "Approve the computer's check, or rule on the {count} {count:dispute that bears|disputes that bear} on medals.",
            count=len(lines),
        )
        return [Item(code, True, "", message, advice)] if lines else []

    held = judgement.once(medals)
    unsafe = held[~held["safe"]]
    on_held = {line for disputes in unsafe["disputes"] for line in disputes if disagree[line]}
    message = _(
        "Unreviewed disputes could still move the medals of {stations}.", stations=_named(unsafe["station"])
    )
    yield from item("medals", message, on_held)
    # These decide medals that nobody holds yet.
    others = {
        line: judgement.entries[doubt.entry].name
        for doubt, disputes in judgement.once(medal_doubts)
        for line in disputes
        if disagree[line] and line not in on_held
    }
    message = _(
        "Unreviewed disputes decide whether there is a medal for {stations}.",
        stations=_named(others.values()),
    )
    yield from item("no_medals_yet", message, others)
    on_teams = [line for line in judgement.once(on_team_medals) if disagree[line]]
    yield from item("team_medals", _("Unreviewed disputes could still move the teams' medals."), on_teams)


def _the_rest(judgement: Judgement, asked: list[Question]) -> Iterator[Item]:
    """Errors and proposals make a row each, however many; other findings get one only where a medal turns on them."""
    medallists = {
        log.file: judgement.entries[n].name
        for n in _medallists(judgement)
        for log in judgement.entries[n].logs
    }
    errors, proposals = [], []
    for question in asked:
        if not question.is_open or question.code in (APPROVE, *OF_EVENT):
            continue
        code, station, message, advice = question.code, question.station, question.message, question.advice
        if question.finding is not None:
            finding = judgement.findings[question.finding]
            if code in OF_JOURNAL:
                advice = _("Look through the journal of rulings.")
            elif finding.severity == "error":
                errors.append(station or finding.file)
                continue
            else:
                proposals += [station or finding.file] * bool(finding.proposal)
                advice = _("Answer this question on the agenda.")
                if in_doubt(finding) and finding.file in medallists:
                    code, station = "doubtful_medallist", medallists[finding.file]
                    message = _("The medallist {station}: {doubt}", station=station, doubt=message)
                    advice = _("Check it, and set the entry's data if it is wrong.")
                elif question.moves_medal:
                    message = message if station in message else f"{station}: {message}"
                else:
                    continue
        elif code in GUESSES and not question.moves_medal:
            continue
        yield Item(code, False, station, message, advice)
    if errors:
        message = _("Errors among the findings: {count} ({names}).", count=len(errors), names=_named(errors))
        yield Item(
            "errors", False, "", message, _("Fix each, ask for the log again, or withdraw a wrong file.")
        )
    if proposals:
        message = _(
            "Proposed rulings not accepted: {count} ({names}).", count=len(proposals), names=_named(proposals)
        )
        yield Item("proposals", False, "", message, _("Accept those that the panel agrees with."))
