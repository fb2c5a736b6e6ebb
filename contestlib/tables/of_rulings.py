"""The journal in words."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from contestlib.core.history import Conflict
from contestlib.core.i18n import Message, _
from contestlib.core.records import from_minute
from contestlib.core.rulings import LogCorrection, Ruling, ShiftClock
from contestlib.engine.judging import Judgement
from contestlib.tables.frames import frame

_SHOWN_QSOS = 4
_TIME_MARK = re.compile(r"(?<=^\d{4}-\d\d-\d\d)T")
_DETAILS = {
    "not_recorded": Message("missing from the recording"),
    "field": Message("field"),
    "value": Message("new value"),
    "minutes": Message("minutes"),
    "file": Message("file"),
    "use": Message("in use"),
    "received": Message("received"),
    "call": Message("call"),
    "category": Message("category"),
    "subject": Message("federal subject"),
    "operators": Message("operators"),
    "check_log": Message("check log"),
    "municipality": Message("municipality"),
    "points": Message("points"),
    "percent": Message("percent"),
    "provided": Message("provided"),
    "count": Message("number"),
    "claim": Message("protest"),
    "decision": Message("decision"),
    "undoes": Message("ruling"),
    "side": Message("side of the exchange"),
    "fields": Message("fields in order"),
    "instead_of": Message("instead of"),
    "stands": Message("stands"),
    "yields": Message("yields"),
    "heard": Message("heard"),
    "question": Message("question"),
}


def journal(judgement: Judgement) -> pd.DataFrame:
    """A row per ruling ever made, undone ones included."""
    standing = {ruling.id for ruling in judgement.rulings}
    rows = (
        (
            ruling.id,
            ruling.at,
            ruling.kind,
            ruling.station,
            str(ruling.title),
            details(ruling),
            ruling.reason,
            ruling.judge,
            ruling.clause,
            ruling.id in standing,
        )
        for ruling in judgement.journal
    )
    return frame(rows, "id at kind station ruling details reason judge clause in_force")


def conflicts(found: Sequence[Conflict]) -> pd.DataFrame:
    rows = (
        (
            ours.station,
            *(
                part
                for ruling in (ours, theirs)
                for part in (ruling.id, ruling.judge, f"{ruling.title}: {details(ruling)}")
            ),
        )
        for ours, theirs in found
    )
    return frame(rows, "station our_id our_judge ours their_id their_judge theirs")


def details(ruling: Ruling) -> str:
    """Return a ruling's first few lines and its values, as the journal's table shows them."""
    # A single line in these is only an anchor for the whole log.
    anchor = (isinstance(ruling, LogCorrection) and not ruling.only) or (
        isinstance(ruling, ShiftClock) and len(ruling.qsos) == 1 and not ruling.each
    )
    parts = (
        []
        if anchor
        else [f"{name.station}: {_TIME_MARK.sub(' ', name.content)}" for name in ruling.qsos[:_SHOWN_QSOS]]
    )
    if len(ruling.qsos) > _SHOWN_QSOS:
        parts.append(_("lines in all: {count}", count=len(ruling.qsos)))
    parts += [
        f"{_DETAILS[key]}: {_shown(ruling, key, value)}"
        for key, value in ruling.details.items()
        if key in _DETAILS
    ]
    return "; ".join(parts)


def _shown(ruling: Ruling, key: str, value: Any) -> str:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if key == "side":
        return {"sent": _("as sent"), "rcvd": _("as received"), "both": _("as sent and as received")}[value]
    if key == "fields":
        return ", ".join(value)
    if key == "percent":
        return f"{value:g}"
    if key == "operators":
        return ", ".join(person.full_name or person.call for person in value)
    if key == "value" and ruling.details["field"] == "time" and isinstance(value, int):
        return f"{from_minute(value):%Y-%m-%d %H:%M}"
    return f"{value:%Y-%m-%d %H:%M}" if key == "received" else str(value)
