"""The pages for publication."""

from contestlib.core.i18n import _, current_language
from contestlib.engine.entries.selection import USES
from contestlib.engine.judging import Judgement
from contestlib.reports.content import Block, Document, Link, Pictures, Table, Text, section
from contestlib.reports.documents.protocol import Sitting, changes_section, fingerprint_line, readings_section
from contestlib.reports.documents.result_tables import Links, ResultTables
from contestlib.reports.renderers.as_page import as_site
from contestlib.reports.wording import dates, letterhead, moment, stage
from contestlib.storage.folder import Settings


def index(
    judgement: Judgement, settings: Settings, pictures: Pictures, sitting: Sitting, links: Links
) -> dict[str, bytes]:
    blocks = [
        Text(Link(_("List of the logs received"), "logs.html")),
        *ResultTables(judgement, links).blocks(),
        *readings_section(sitting.readings, _("Interpretations")),
        *changes_section(sitting.changes),
    ]
    page = _page(judgement, settings, pictures, stage(sitting.final), blocks)
    return {"site/index.html": as_site(page, [fingerprint_line(sitting.fingerprint)])}


def log_list(judgement: Judgement, settings: Settings, pictures: Pictures) -> dict[str, bytes]:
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
            _page(judgement, settings, pictures, _("List of the logs received"), blocks)
        )
    }


def _page(
    judgement: Judgement, settings: Settings, pictures: Pictures, name: str, blocks: list[Block]
) -> Document:
    regulation = judgement.regulation
    front = [
        *letterhead(settings, pictures),
        Text(str(regulation.title), "title"),
        Text(f"{dates(regulation)}. {name}", "subtitle"),
    ]
    return Document(f"{regulation.title}. {name}", current_language(), [*front, *blocks])
