"""What the protocol says."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from contestlib.core.i18n import _, current_language
from contestlib.engine.entries.selection import USES
from contestlib.engine.judging import Judgement
from contestlib.regulation import Regulation
from contestlib.reports.changes import INPUTS, PYTHON_RULES, Change, Comparison, Standing
from contestlib.reports.content import Block, Document, Pictures, Signatures, Table, Text, section
from contestlib.reports.documents.minutes import protests_section, rulings_section
from contestlib.reports.documents.result_tables import ResultTables
from contestlib.reports.wording import ROLES, dates, letterhead, signers, stage, venue
from contestlib.storage.settings import Settings

_DIGEST_SHOWN = 16


def protocol(
    judgement: Judgement,
    settings: Settings,
    pictures: Pictures,
    final: bool,
    fingerprint: dict[str, str],
    changes: list[Comparison],
) -> Document:
    """`changes` set a final protocol against the earlier editions."""
    blocks = [
        *letterhead(settings, pictures),
        *_front(judgement, settings, final),
        *panel_section(settings),
        *_documents(judgement.regulation),
        *logs_section(judgement),
        *ResultTables(judgement).blocks(),
        *rulings_section(judgement),
        *protests_section(judgement, settings),
        *changes_section(changes),
        fingerprint_line(fingerprint),
        signatures(settings),
    ]
    return Document(f"{judgement.regulation.title}. {stage(final)}", current_language(), blocks)


def _front(judgement: Judgement, settings: Settings, final: bool) -> Iterator[Block]:
    regulation = judgement.regulation
    approval = _("APPROVED"), settings.approved_by or "_" * 34, "_" * 34, _("Date: {blank}", blank="_" * 20)
    yield Text("\n".join(approval), "approval", _("Protocol"))
    yield Text(_("PROTOCOL"), "title")
    yield Text(str(regulation.title), "title")
    yield Text(stage(final), "subtitle")
    yield from event_facts(regulation, settings)


def signatures(settings: Settings) -> Signatures:
    return Signatures(
        [
            (role, ", ".join(filter(None, (each.name, each.category, each.town))))
            for role, each in signers(settings)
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
    members = sorted(settings.panel, key=lambda each: list(ROLES).index(each.role))
    rows = ((str(ROLES[each.role]), each.name, each.category, each.town) for each in members)
    header = _("Position"), _("Full name"), _("Judging category"), _("Town")
    yield from section(_("Panel of judges"), Table(header, rows))


def _documents(regulation: Regulation) -> Iterator[Block]:
    if documents := regulation.protocol.documents:
        yield Text(_("Documents relied on"), "heading")
        yield from (Text(f"{number}. {each}") for number, each in enumerate(documents, 1))


def logs_section(judgement: Judgement) -> Iterator[Block]:
    """An entry is one log however many files it came in, and a copy or a replaced file is none."""
    statuses = Counter(each.status.code for each in judgement.outcomes)
    refused = [each for each in judgement.entrants.files if each.use in ("refused", "set_aside", "no_call")]
    counts = {
        _("Logs received"): len(judgement.entries) + len(refused),
        _("Scored"): statuses["scored"],
        _("For checking"): statuses["check"],
        _("Removed or disqualified"): statuses["removed"] + statuses["disqualified"],
        _("Refused"): len(refused),
    }
    yield from section(_("Entrants' logs"), Table(list(counts), [list(counts.values())]))
    if refused:
        names = "; ".join(f"{each.station or each.log.public_name or each.log.file} ({USES[each.use]})" for each in refused)
        yield Text(_("Refused: {names}.", names=names), "small")
    read = {log.file for log in judgement.intake.logs} | {""}
    if unread := sorted({each.file for each in judgement.intake.findings if each.severity == "error"} - read):
        yield Text(_("Files that could not be read as logs: {count}.", count=len(unread)), "small")


def changes_section(comparisons: list[Comparison]) -> Iterator[Block]:
    for comparison in comparisons:
        yield Text(comparison.title, "heading", comparison.sheet)
        yield Text(" ".join(comparison.notes))
        if comparison.changes:
            yield _changes(comparison.changes)


def _changes(changes: list[Change]) -> Table:
    """A row per line of the standings, with only what has changed in it."""
    moved: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for each in changes:
        category = _("Team standings") if each.of_team else each.category
        moved[each.who, category][each.what] = f"{each.was} → {each.now}"
    facts = list(Standing(score=0).facts())
    rows = ((*line, *(own.get(fact, "") for fact in facts)) for line, own in moved.items())
    return Table((_("Call or team"), _("Category"), *facts), rows)


def fingerprint_line(fingerprint: dict[str, str]) -> Text:
    parts = "; ".join(f"{name} {fingerprint[key][:_DIGEST_SHOWN]}" for key, name in INPUTS.items())
    if "rules" in fingerprint:
        parts += f"; {PYTHON_RULES} {fingerprint['rules']}"
    return Text(
        _("Fingerprint: {parts}; contestlib {version}.", parts=parts, version=fingerprint["version"]), "small"
    )
