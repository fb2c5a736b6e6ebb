"""The panel's written decision on a protest."""

from contestlib.core.i18n import _, current_language
from contestlib.core.rulings import DecideProtest
from contestlib.engine.entries.entry import Entry
from contestlib.engine.judging import Judgement
from contestlib.reports.changes import Standing, standings_of
from contestlib.reports.content import Block, Document, Signatures, Table, Text, section
from contestlib.reports.minutes import sentence
from contestlib.reports.pictures import Pictures
from contestlib.reports.wording import dates, letterhead, signers
from contestlib.storage.settings import Settings
from contestlib.tables.of_calendar import lateness
from contestlib.tables.of_station import rulings_on


def written_decision(
    judgement: Judgement,
    settings: Settings,
    pictures: Pictures,
    number: int,
    protest: DecideProtest,
    preliminary: list[Standing],
) -> Document:
    """`number` is the entry's. `preliminary` are the published standings that were protested; none if nothing was exported."""
    entry = judgement.entries[number]
    regulation, title = judgement.regulation, _("Decision on the protest of {station}", station=entry.name)
    standing = {each.id for each in judgement.rulings}
    rulings = (
        (f"{each.at:%d.%m.%Y}", sentence(each, judgement), each.reason, each.clause)
        for each in rulings_on(judgement, number)
        if each.id in standing and each.kind != "protest"
    )
    made = protest.made and _("Made on {day}.", day=f"{protest.made:%d.%m.%Y}")
    late = protest.made and lateness(regulation, settings.published, protest.made)
    clause = protest.clause and _("cl. {clause}", clause=protest.clause)
    blocks: list[Block] = [
        *letterhead(settings, pictures),
        Text(title, "title"),
        Text(f"{regulation.title}, {dates(regulation)}", "subtitle"),
        Text(_("Date: {blank}", blank=f"{protest.at:%d.%m.%Y}")),
        Text(_("The protest"), "heading"),
        *(Text(each) for each in (protest.claim, made, late) if each),
        Text(_("The decision"), "heading"),
        *(Text(each) for each in (protest.decision, protest.reason, clause) if each),
        *section(
            _("Rulings on this station"), Table((_("Date"), _("Decision"), _("Reason"), _("Clause")), rulings)
        ),
        *section(_("Standing"), _standing(entry, preliminary, standings_of(judgement))),
        Signatures([(role, member.name) for role, member in signers(settings)]),
    ]
    return Document(title, current_language(), blocks, portrait=True)


def _standing(entry: Entry, preliminary: list[Standing], now: list[Standing]) -> Table:
    rows = [
        (when, each)
        for when, standings in ((_("Preliminary results"), preliminary), (_("After the decision"), now))
        for each in standings
        if each.entry == entry.name
    ]
    header = [_("Stage"), _("Category"), *rows[-1][1].facts()]
    return Table(header, ((when, each.category, *each.facts().values()) for when, each in rows))
