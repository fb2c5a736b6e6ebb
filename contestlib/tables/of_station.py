"""Tables about one entry."""

from typing import Any

import pandas as pd

from contestlib.core.i18n import _
from contestlib.core.records import RANKS, Operator
from contestlib.core.rulings import EntryRuling, LineRuling, Ruling
from contestlib.engine.entries.entry import Entry
from contestlib.engine.judging import Judgement
from contestlib.tables.frames import frame


def header(entry: Entry) -> pd.DataFrame:
    rows = (
        (log.file, tag, value) for log in entry.logs for tag, values in log.tags.items() for value in values
    )
    return frame(rows, "file tag value")


def facts(entry: Entry) -> dict[str, Any]:
    return {
        "category": ",".join(entry.categories),
        "subject": entry.subject,
        "operators": [_operator_line(person) for person in (*entry.operators, *entry.coaches)],
        "received": entry.received,
        "check_log": entry.check_reason is not None,
        "municipality": entry.municipality,
    }


def _operator_line(person: Operator) -> str:
    rank = str(RANKS.get(person.rank, ""))
    parts = (
        person.surname,
        person.name,
        person.patronymic,
        person.birth_year,
        rank,
        person.call,
        person.licence,
    )
    line = ", ".join(str(part or "") for part in parts).strip(", ")
    return line + " (" + _("coach") + ")" if person.coach else line


def rulings_on(judgement: Judgement, number: int) -> list[Ruling]:
    """Those on the entry or one of its lines, undone ones included; not those on a namesake."""
    entry = judgement.entries[number]

    def concerns(ruling: Ruling) -> bool:
        if isinstance(ruling, EntryRuling):
            return number in judgement.targets.meant_by(ruling)
        if isinstance(ruling, LineRuling) and (found := judgement.names.find(ruling, [])):
            return any(judgement.lines.entry[line] == number for line, _name in found)
        return ruling.station in (entry.name, entry.station)

    return list(filter(concerns, judgement.journal))
