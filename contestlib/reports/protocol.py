"""What the protocol says."""

from collections import Counter
from collections.abc import Iterator

from contestlib.core.i18n import _, current_language
from contestlib.core.rulings import ConfirmVerdict, DecideProtest, of_kind
from contestlib.engine.entries.selection import USES
from contestlib.engine.judging import Judgement
from contestlib.reports.changes import Change
from contestlib.reports.content import Block, Document, Signatures, Table, Text, section
from contestlib.reports.manifest import INPUTS, PYTHON_RULES
from contestlib.reports.result_tables import ResultTables
from contestlib.reports.wording import ROLES, dates, signers, stage, venue
from contestlib.storage.settings import Settings
from contestlib.tables.of_rulings import details

_DIGEST_SHOWN = 16


def protocol(
    judgement: Judgement,
    settings: Settings,
    final: bool,
    fingerprint: dict[str, str],
    changes: list[Change] | None,
) -> Document:
    """`changes` are those since the preliminary results; None where there is nothing to compare with."""
    signatures = [
        (role, ", ".join(filter(None, (each.name, each.category, each.town))))
        for role, each in signers(settings)
    ]
    blocks = [
        *_front(judgement, settings, final),
        *_panel(judgement, settings),
        *_logs(judgement),
        *ResultTables(judgement).blocks(),
        *_rulings(judgement),
        *changes_section(changes),
        fingerprint_line(fingerprint),
        Signatures(signatures),
    ]
    return Document(f"{judgement.regulation.title}. {stage(final)}", current_language(), blocks)


def _front(judgement: Judgement, settings: Settings, final: bool) -> Iterator[Block]:
    regulation, about = judgement.regulation, judgement.regulation.protocol
    approval = _("APPROVED"), settings.approved_by or "_" * 34, "_" * 34, _("Date: {blank}", blank="_" * 20)
    yield Text("\n".join(approval), "approval", _("Protocol"))
    yield Text(_("PROTOCOL"), "title")
    yield Text(str(regulation.title), "title")
    yield Text(stage(final), "subtitle")
    facts = {
        _("Discipline"): about.discipline,
        _("Discipline code"): about.discipline_code,
        _("Calendar number"): about.calendar_number,
        _("Dates"): dates(regulation),
        _("Venue"): venue(regulation, settings),
    }
    yield from (Text(f"{name}: {value}") for name, value in facts.items() if value)


def _panel(judgement: Judgement, settings: Settings) -> Iterator[Block]:
    members = sorted(settings.panel, key=lambda each: list(ROLES).index(each.role))
    rows = ((str(ROLES[each.role]), each.name, each.category, each.town) for each in members)
    header = _("Position"), _("Full name"), _("Judging category"), _("Town")
    yield from section(_("Panel of judges"), Table(header, rows))
    if documents := judgement.regulation.protocol.documents:
        yield Text(_("Documents relied on"), "heading")
        yield from (Text(f"{number}. {each}") for number, each in enumerate(documents, 1))


def _logs(judgement: Judgement) -> Iterator[Block]:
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
        names = "; ".join(f"{each.station or each.log.file} ({USES[each.use]})" for each in refused)
        yield Text(_("Refused: {names}.", names=names), "small")
    read = {log.file for log in judgement.intake.logs} | {""}
    if unread := sorted({each.file for each in judgement.intake.findings if each.severity == "error"} - read):
        yield Text(_("Files that could not be read as logs: {count}.", count=len(unread)), "small")


def _rulings(judgement: Judgement) -> Iterator[Block]:
    made = [each for each in judgement.rulings if each.kind not in ("protest", "confirm")]
    rows = (
        (
            f"{each.at:%d.%m.%Y}",
            each.station,
            str(each.title),
            details(each),
            each.reason,
            each.clause,
            each.judge,
        )
        for each in made
    )
    header = _("Date"), _("Call"), _("Decision"), _("Details"), _("Reason"), _("Clause"), _("Judge")
    yield Text(_("Rulings and protests"), "heading", _("Rulings"))
    yield Table(header, rows) if made else Text(_("The panel made no rulings that change the results."))
    if confirmed := of_kind(judgement.rulings, ConfirmVerdict):
        count = len({name for each in confirmed for name in each.qsos})
        yield Text(_("Lines reviewed and left as the computer judged them: {count}.", count=count))
    protests = [
        (f"{each.at:%d.%m.%Y}", each.station, each.claim, each.decision, each.reason, each.clause, each.judge)
        for each in of_kind(judgement.rulings, DecideProtest)
    ]
    header = _("Date"), _("Call"), _("Protest"), _("Decision"), _("Reason"), _("Clause"), _("Judge")
    yield from section(_("Protests"), Table(header, protests)) or [Text(_("No protests are on record."))]


def changes_section(changes: list[Change] | None) -> Iterator[Block]:
    if changes is not None:
        yield Text(_("Changes since the preliminary results"), "heading", _("Changes"))
        header = _("Call or team"), _("Category"), _("What changed"), _("Was"), _("Now")
        yield Table(header, changes) if changes else Text(_("The standings are unchanged."))


def fingerprint_line(fingerprint: dict[str, str]) -> Text:
    parts = "; ".join(f"{name} {fingerprint[key][:_DIGEST_SHOWN]}" for key, name in INPUTS.items())
    if "rules" in fingerprint:
        parts += f"; {PYTHON_RULES} {fingerprint['rules']}"
    return Text(
        _("Fingerprint: {parts}; contestlib {version}.", parts=parts, version=fingerprint["version"]), "small"
    )
