"""What the protocol says, on paper and in the pages for publication.

Of the regulation's readings it states those that made a difference. A reading did so when judging the same logs and
rulings under another of its choices gives somebody another score, place, status or award.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from typing import NamedTuple

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _, current_language
from contestlib.core.rulings import DecideProtest, of_kind
from contestlib.engine.entries.selection import USES
from contestlib.engine.judging import Judgement
from contestlib.regulation import Regulation
from contestlib.reports.changes import INPUTS, PYTHON_RULES, Change, Comparison, Standing
from contestlib.reports.content import Block, Document, Link, Pictures, Signatures, Table, Text, section
from contestlib.reports.documents.minutes import protests_section, rulings_section
from contestlib.reports.documents.result_tables import Links, ResultTables
from contestlib.reports.renderers.as_page import as_site
from contestlib.reports.wording import (
    ROLES,
    dates,
    holder_of,
    letterhead,
    moment,
    right_to_protest,
    signers,
    stage,
    subject_name,
    venue,
)
from contestlib.storage.folder import Settings

_DIGEST_SHOWN = 16  # digits
_PRIZE_PLACES = 3  # a move to or from one of these always has a row of its own
_SHORTEST_RUN = 4  # fewer who moved together are listed by name

_NAMED = 6  # entrants in a row of the table; more are only counted


class _Run(NamedTuple):
    category: str
    step: int  # the new place less the old
    places: list[int]  # the old ones, in order
    names: list[str]


class TellingReading(NamedTuple):
    """A reading of the regulation that made a difference in this contest."""

    clause: str
    question: str
    taken: str  # the choice, in words
    affected: list[str]  # the entries and teams whose result depends on it


class Sitting(NamedTuple):
    """What a protocol records besides the judgement."""

    day: date
    final: bool
    readings: list[TellingReading]
    changes: list[Comparison]  # against the earlier editions; only a final protocol has any
    fingerprint: dict[str, str]


def protocol(judgement: Judgement, settings: Settings, pictures: Pictures, sitting: Sitting) -> Document:
    """The minutes of the panel's sitting: who sat, what they considered and under which documents, and what they resolved."""
    blocks = [
        *letterhead(settings, pictures),
        *_front(judgement, settings, sitting),
        *panel_section(settings),
        *_considered(judgement),
        *logs_section(judgement),
        *readings_section(sitting.readings),
        *ResultTables(judgement).blocks(),
        *rulings_section(judgement),
        *protests_section(judgement, settings),
        *changes_section(sitting.changes),
        *_resolution(judgement, settings, sitting.final),
        fingerprint_line(sitting.fingerprint),
        signatures(settings),
    ]
    return Document(f"{judgement.regulation.title}. {stage(sitting.final)}", current_language(), blocks)


def _front(judgement: Judgement, settings: Settings, sitting: Sitting) -> Iterator[Block]:
    regulation = judgement.regulation
    approval = _("APPROVED"), settings.approved_by or "_" * 34, "_" * 34, _("Date: {blank}", blank="_" * 20)
    yield Text("\n".join(approval), "approval", _("Protocol"))
    yield Text(_("PROTOCOL") + " " + _("of the sitting of the panel of judges"), "title")
    yield Text(str(regulation.title), "title")
    yield Text(stage(sitting.final), "subtitle")
    chiefs_town = next((member.town for member in settings.panel if member.role == "chief"), "")
    town = settings.place or chiefs_town or "_" * 24
    yield Text(_("Date and place of the sitting: {day}, {town}", day=f"{sitting.day:%d.%m.%Y}", town=town))
    yield from event_facts(regulation, settings)


def _considered(judgement: Judgement) -> Iterator[Block]:
    matters = [_("the entrants' logs"), _("the results of their cross-check")]
    if of_kind(judgement.rulings, DecideProtest):
        matters.append(_("the protests received"))
    yield Text(_("Matters considered"), "heading")
    yield Text(
        _("The panel considered {matters} and {last}.", matters=", ".join(matters[:-1]), last=matters[-1])
    )
    yield Text(_("Documents relied on"), "heading")
    documents = judgement.regulation.protocol.documents or [_("The contest's regulation")]
    yield from (Text(f"{number}. {document}") for number, document in enumerate(documents, 1))


def _resolution(judgement: Judgement, settings: Settings, final: bool) -> Iterator[Block]:
    """Yield what the panel resolves: that the event is void, or that the results are approved."""
    regulation = judgement.regulation
    if judgement.standings.void and regulation.validity:
        points = [
            _(
                "Declare the event void, and award no places (clause {clause}).",
                clause=regulation.validity.clause,
            )
        ]
    elif final:
        points = [_("Approve the final results as they are set out in this protocol.")]
        if judgement.prizes:
            points.append(_("Confer the titles and awards that are listed in it."))
    else:
        points = [_("Approve for publication the preliminary results as they are set out in this protocol.")]
        points += filter(None, [right_to_protest(regulation, settings)])
    yield Text(_("The panel has resolved:"), "heading", _("Resolution"))
    yield from (Text(f"{number}. {point}") for number, point in enumerate(points, 1))


def signatures(settings: Settings) -> Signatures:
    return Signatures(
        [
            (role, ", ".join(filter(None, (member.name, member.category, member.town))))
            for role, member in signers(settings)
        ]
    )


def event_facts(regulation: Regulation, settings: Settings) -> Iterator[Block]:
    about = regulation.protocol
    # In the register of sports, 000 in a discipline's place stands for the sport as a whole.
    code = _("Code of the sport") if about.discipline_code[3:6] == "000" else _("Discipline code")
    facts = {
        _("Discipline"): about.discipline,
        code: about.discipline_code,
        _("Calendar number"): about.calendar_number,
        _("Dates"): dates(regulation),
        _("Venue"): venue(regulation, settings),
    }
    yield from (Text(f"{name}: {value}") for name, value in facts.items() if value)


def panel_section(settings: Settings) -> Iterator[Block]:
    members = sorted(settings.panel, key=lambda member: list(ROLES).index(member.role))
    rows = ((str(ROLES[member.role]), member.name, member.category, member.town) for member in members)
    header = _("Position"), _("Full name"), _("Judging category"), _("Town")
    yield from section(_("Panel of judges"), Table(header, rows))


def logs_section(judgement: Judgement) -> Iterator[Block]:
    """An entry is one log however many files it came in, and a copy or a replaced file is none."""
    statuses = Counter(outcome.status.code for outcome in judgement.outcomes)
    refused = [file for file in judgement.entrants.files if file.use in ("refused", "set_aside", "no_call")]
    counts = {
        _("Logs received"): len(judgement.entries) + len(refused),
        _("Scored"): statuses["scored"],
        _("For checking"): statuses["check"],
        _("Removed or disqualified"): statuses["removed"] + statuses["disqualified"],
        _("Refused"): len(refused),
    }
    yield from section(_("Entrants' logs"), Table(list(counts), [list(counts.values())]))
    if refused:
        names = "; ".join(
            f"{file.station or file.log.public_name or file.log.file} ({USES[file.use]})" for file in refused
        )
        yield Text(_("Refused: {names}.", names=names), "small")
    read = {log.file for log in judgement.intake.logs} | {""}
    if unread := sorted(
        {finding.file for finding in judgement.intake.findings if finding.severity == "error"} - read
    ):
        yield Text(_("Files that could not be read as logs: {count}.", count=len(unread)), "small")


def changes_section(comparisons: list[Comparison]) -> Iterator[Block]:
    for comparison in comparisons:
        yield Text(comparison.title, "heading", comparison.sheet)
        yield Text(" ".join(comparison.notes))
        yield from _changes(comparison.changes)


def _changes(changes: list[Change]) -> Iterator[Block]:
    """A row per line of the standings, with only what has changed in it.

    One removal moves everybody below it up by a place. Those who only moved, below the prize places, are therefore told
    in a sentence for each run of them, such as "SOAB: those in places 5–41 move up by 1 place".
    """
    lines: dict[tuple[str, str], list[Change]] = defaultdict(list)
    for change in changes:
        lines[change.who, _("Team standings") if change.of_team else change.category].append(change)
    runs = _runs_of_places(lines)
    told = {(who, run.category) for run in runs for who in run.names}
    facts = list(Standing(score=0).facts())
    rows = [
        (
            *line,
            *(
                next((f"{change.was} → {change.now}" for change in own if change.what == fact), "")
                for fact in facts
            ),
        )
        for line, own in lines.items()
        if line not in told
    ]
    if rows:
        yield Table((_("Call or team"), _("Category"), *facts), rows)
    for run in runs:
        said = {
            "category": run.category,
            "first": run.places[0],
            "last": run.places[-1],
            "count": abs(run.step),
        }
        if run.step < 0:
            yield Text(
                _(
                    "{category}: those in places {first}–{last} move up by {count} {count:place|places}.",
                    **said,
                )
            )
        else:
            yield Text(
                _(
                    "{category}: those in places {first}–{last} move down by {count} {count:place|places}.",
                    **said,
                )
            )


def _runs_of_places(lines: dict[tuple[str, str], list[Change]]) -> list[_Run]:
    """The runs of neighbours in one category whose places all moved by the same step, and nothing else of theirs."""
    moves = []
    for (who, category), (change, *others) in lines.items():
        was, now = change.was, change.now
        only_moved = not others and change.what == _("Place")
        if only_moved and isinstance(was, int) and isinstance(now, int) and min(was, now) > _PRIZE_PLACES:
            moves.append((category, now - was, was, who))
    runs: list[_Run] = []
    for category, step, place, who in sorted(moves):
        last = runs[-1] if runs else None
        # After two who share a place the next place may be skipped.
        if (
            last
            and (last.category, last.step) == (category, step)
            and place - last.places[-1] <= last.places.count(last.places[-1])
        ):
            last.places.append(place)
            last.names.append(who)
        else:
            runs.append(_Run(category, step, [place], [who]))
    return [run for run in runs if len(run.names) >= _SHORTEST_RUN]


def fingerprint_line(fingerprint: dict[str, str]) -> Text:
    parts = "; ".join(f"{name} {fingerprint[key][:_DIGEST_SHOWN]}" for key, name in INPUTS.items())
    if "rules" in fingerprint:
        parts += f"; {PYTHON_RULES} {fingerprint['rules']}"
    return Text(
        _("Fingerprint: {parts}; contestlib {version}.", parts=parts, version=fingerprint["version"]), "small"
    )


def telling_readings(
    judgement: Judgement, settings: Settings, judged_under: Callable[[dict[str, str]], Judgement]
) -> Iterator[TellingReading]:
    """Try each choice that was not taken. `judged_under` judges the contest under a set of readings, given by ids."""
    now = _results(judgement)
    for reading in judgement.regulation.readings:
        taken = settings.readings.get(reading.id, reading.choices[0].id)
        differing: set[tuple[object, ...]] = set()
        for choice in reading.choices:
            if choice.id != taken:
                try:
                    differing |= now ^ _results(judged_under(settings.readings | {reading.id: choice.id}))
                except ContestError:
                    continue  # it does not go with the other readings, so the panel could not have taken it
        if differing:
            text = next(str(choice.text) for choice in reading.choices if choice.id == taken)
            affected = sorted({str(result[0]) for result in differing})
            yield TellingReading(reading.clause, str(reading.question), text, affected)


def _results(judgement: Judgement) -> set[tuple[object, ...]]:
    """Every score, place and award, each as a tuple that begins with its holder's name."""
    standings, names = judgement.standings, [entry.name for entry in judgement.entries]
    teams = [*standings.teams, *(team for _rule, ranked in standings.tables for team in ranked)]
    return {
        *(
            (name, outcome.status.code, outcome.confirmed, outcome.score)
            for name, outcome in zip(names, judgement.outcomes, strict=True)
        ),
        *(
            (names[number], category, place, judgement.outcomes[number].of(category).score)
            for category, places in standings.places.items()
            for number, place in places.items()
        ),
        *((team.name, team.place, team.score) for team in teams),
        *(
            (subject_name(prize.team) or holder_of(prize, judgement), prize.award.id)
            for prize in judgement.prizes
        ),
    }


def readings_section(readings: list[TellingReading], sheet: str = "") -> list[Block]:
    def whom(names: list[str]) -> str:
        return (
            ", ".join(names)
            if len(names) <= _NAMED
            else _("{names} and {count} more", names=", ".join(names[:_NAMED]), count=len(names) - _NAMED)
        )

    rows = ((reading.clause, reading.question, reading.taken, whom(reading.affected)) for reading in readings)
    header = (
        _("Clause"),
        _("What the regulation leaves open"),
        _("The panel's interpretation"),
        _("Whose results depend on it"),
    )
    return section(
        _("Interpretations of the regulation that bear on the results"), Table(header, rows), sheet
    )


def site_index(
    judgement: Judgement, settings: Settings, pictures: Pictures, sitting: Sitting, links: Links
) -> dict[str, bytes]:
    blocks = [
        Text(Link(_("List of the logs received"), "logs.html")),
        *ResultTables(judgement, links).blocks(),
        *readings_section(sitting.readings, _("Interpretations")),
        *changes_section(sitting.changes),
    ]
    page = _site_page(judgement, settings, pictures, stage(sitting.final), blocks)
    return {"site/index.html": as_site(page, [fingerprint_line(sitting.fingerprint)])}


def site_log_list(judgement: Judgement, settings: Settings, pictures: Pictures) -> dict[str, bytes]:
    """It may be published before the deadline, so it has nothing of the cross-check, and no link to what has."""
    rows = [
        (
            entry.name,
            ", ".join(entry.categories),
            moment(entry.received),
            _("check log") if entry.check_reason else "",
        )
        for entry in judgement.entries
    ]
    listed = {entry.station for entry in judgement.entries} | {""}
    refused = {
        file.station: file
        for file in judgement.entrants.files
        if file.station not in listed and file.use != "copy"
    }
    rows += [(call, "", moment(file.received), str(USES[file.use])) for call, file in refused.items()]
    header = _("Call"), _("Category"), _("Received, UTC"), _("Remark")
    title = _("Logs received: {count}", count=len(rows))
    blocks = section(title, Table(header, sorted(rows), header[:3]), title) or [Text(title)]
    return {
        "site/logs.html": as_site(
            _site_page(judgement, settings, pictures, _("List of the logs received"), blocks)
        )
    }


def _site_page(
    judgement: Judgement, settings: Settings, pictures: Pictures, name: str, blocks: list[Block]
) -> Document:
    regulation = judgement.regulation
    front = [
        *letterhead(settings, pictures),
        Text(str(regulation.title), "title"),
        Text(f"{dates(regulation)}. {name}", "subtitle"),
    ]
    return Document(f"{regulation.title}. {name}", current_language(), [*front, *blocks])
