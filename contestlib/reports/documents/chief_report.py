"""The chief judge's report: the event in figures, with room for the judge's own words."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from contestlib.core.i18n import _, current_language
from contestlib.core.records import RANKS, rank_level
from contestlib.engine.judging import Judgement
from contestlib.engine.scoring.standings import ranks_fulfilled
from contestlib.geography.countries import country_name
from contestlib.reports.content import Blank, Block, Cell, Document, Pictures, Table, Text, section
from contestlib.reports.documents.minutes import protests_section
from contestlib.reports.documents.on_recordings import listening_section
from contestlib.reports.documents.protocol import event_facts, logs_section, panel_section, signatures
from contestlib.reports.documents.result_tables import ResultTables
from contestlib.reports.wording import athletes, category_title, letterhead, rank_name, stage, subject_name
from contestlib.storage.folder import Settings

CHIEF_REPORT = "chief-judge-report.docx"


def chief_report(judgement: Judgement, settings: Settings, pictures: Pictures, final: bool) -> Document:
    regulation = judgement.regulation
    blocks = [
        *letterhead(settings, pictures),
        Text(_("REPORT OF THE CHIEF JUDGE"), "title"),
        Text(str(regulation.title), "title"),
        Text(stage(final), "subtitle"),
        *event_facts(regulation, settings),
        *(
            [Text(str(regulation.validity.why_void))]
            if regulation.validity and judgement.standings.void
            else []
        ),
        *logs_section(judgement),
        *_by_subject(judgement),
        *_by_category(judgement),
        *_by_rank(judgement),
        *_or_none(_("Protests"), protests_section(judgement, settings)),
        *_or_none(
            _("Removed stations"),
            ResultTables(judgement).removed() or [Text(_("Nobody was removed or disqualified."))],
        ),
        *listening_section(judgement),
        *panel_section(settings),
        Text(_("The chief judge's remarks and proposals"), "heading"),
        Blank(8),
        signatures(settings),
    ]
    return Document(
        _("Report of the chief judge") + f". {regulation.title}", current_language(), blocks, portrait=True
    )


def _or_none(title: str, blocks: list[Block]) -> list[Block]:
    """A lone sentence gets the heading that a table would have had."""
    return [Text(title, "heading"), *blocks] if len(blocks) == 1 else blocks


def _counts(judgement: Judgement, numbers: list[int]) -> tuple[int, int, int]:
    scored = sum(judgement.outcomes[number].status.code == "scored" for number in numbers)
    return len(numbers), scored, len(athletes(judgement.entries[number] for number in numbers))


def _count_titles() -> tuple[str, str, str]:
    return _("Logs accepted"), _("Scored"), _("Athletes named")


def _by_subject(judgement: Judgement) -> list[Block]:
    """Return the counts for each federal subject, then each foreign country, then the entries of unknown origin."""
    groups: dict[tuple[int, str], list[int]] = defaultdict(list)
    for number, entry in enumerate(judgement.entries):
        if entry.subject:
            groups[0, subject_name(entry.subject)].append(number)
        else:
            groups[(1, country_name(entry.country)) if entry.foreign else (2, _("not established"))].append(
                number
            )
    rows = [(name, *_counts(judgement, numbers)) for (_order, name), numbers in sorted(groups.items())]
    rows += [(_("In all"), *_counts(judgement, list(range(len(judgement.entries)))))] if rows else []
    title, where = (
        (_("Entrants by federal subject and country"), _("Federal subject or country"))
        if any(entry.foreign for entry in judgement.entries)
        else (_("Entrants by federal subject"), _("Federal subject"))
    )
    blocks = section(title, Table((where, *_count_titles()), rows))
    subjects = sum(order == 0 for order, _name in groups)
    return (
        [*blocks, Text(_("Federal subjects represented: {count}.", count=subjects))] if subjects else blocks
    )


def _by_category(judgement: Judgement) -> Iterator[Block]:
    standings, entries = judgement.standings, judgement.entries
    rows: list[tuple[Cell, ...]] = [
        (
            category_title(judgement.regulation, name),
            *_counts(judgement, list(ladder.members)),
            ", ".join(entries[number].name for number, place in standings.places[name].items() if place == 1),
        )
        for name, ladder in standings.ladders.of_category.items()
        if ladder.members
    ]
    if loose := [number for number, entry in enumerate(entries) if not entry.categories]:
        rows.append((_("Without a category"), *_counts(judgement, loose), ""))
    yield from section(_("Entrants by category"), Table((_("Category"), *_count_titles(), _("Winner")), rows))
    if any(len(entry.categories) > 1 for entry in entries):
        yield Text(_("An entry that stands in several categories is counted in each."), "small")


def _by_rank(judgement: Judgement) -> list[Block]:
    people = athletes(judgement.entries)
    held = Counter(person.rank if person.rank in RANKS else "" for person in people)
    fulfilled: dict[str, set[int]] = defaultdict(set)
    for (_category, number), rank in ranks_fulfilled(judgement.standings, judgement.norms).items():
        fulfilled[rank].add(number)
    ranks = sorted({*held, *fulfilled}, key=lambda rank: (rank_level(rank), rank), reverse=True)
    rows = ((rank_name(rank) or _("not stated"), held[rank], len(fulfilled[rank]) or None) for rank in ranks)
    header = _("Rank or title"), _("Athletes named"), _("Entries that fulfilled its norm")
    return section(_("Entrants by rank"), Table(header, rows))
