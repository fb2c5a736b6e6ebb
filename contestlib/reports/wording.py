"""Phrases and names that several documents share."""

import re
from collections.abc import Iterable
from datetime import timedelta
from zoneinfo import ZoneInfo

from contestlib.core.i18n import Message, _
from contestlib.core.records import Operator
from contestlib.geography.subjects import SUBJECTS
from contestlib.regulation import Regulation
from contestlib.storage.settings import PanelMember, Settings

ROLES = {
    "chief": Message("Chief judge"),
    "deputy": Message("Deputy chief judge"),
    "secretary": Message("Chief secretary"),
    "judge": Message("Judge"),
}
STATUS_NAMES = {
    "scored": Message("in the standings"),
    "check": Message("check log"),
    "removed": Message("removed from the standings"),
    "disqualified": Message("disqualified"),
}
# An e-mail, a date, a year or a phone number, which entrants sometimes type beside a name.
_PRIVATE = re.compile(r"\S+@\S+|\+?\d(?:[ ().\-/]{0,2}\d){3,}")
_DEVICE = re.compile(r"CON|PRN|AUX|NUL|COM\d|LPT\d")


def stage(final: bool) -> str:
    return _("Final results") if final else _("Preliminary results")


def dates(regulation: Regulation) -> str:
    period = regulation.period
    moments = period.start_utc, period.end_utc - timedelta(minutes=1)
    days = (f"{moment.astimezone(ZoneInfo(period.timezone)):%d.%m.%Y}" for moment in moments)
    return " – ".join(dict.fromkeys(days))


def venue(regulation: Regulation, settings: Settings) -> str:
    return settings.place or str(regulation.protocol.place or "")


def category_title(regulation: Regulation, name: str) -> str:
    title = str(regulation.category(name).title) if name else ""
    title = title if title.startswith(name) else f"{name} — {title}"
    mark = _("out of competition")
    return (
        f"{title} ({mark})"
        if name and regulation.category(name).out_of_competition and mark not in title.lower()
        else title
    )


def subject_name(code: str) -> str:
    return SUBJECTS[code].name if code in SUBJECTS else code


def public_name(person: Operator) -> str:
    return " ".join(_PRIVATE.sub("", person.full_name).split())


def signers(settings: Settings) -> list[tuple[str, PanelMember]]:
    """The chief judge and the chief secretary, nameless where the panel has none."""
    nobody = PanelMember(name="")
    return [
        (str(ROLES[role]), next((each for each in settings.panel if each.role == role), nobody))
        for role in ("chief", "secretary")
    ]


def file_stems(names: Iterable[str]) -> dict[str, str]:
    """A file name for each call: legal everywhere, and distinct even where letter case is ignored."""
    stems: dict[str, str] = {}
    taken = set()
    for name in dict.fromkeys(names):
        plain = re.sub(r"[^A-Z0-9-]", "_", name.upper())[:40]
        plain += "_" if not plain or _DEVICE.fullmatch(plain) else ""
        stem, number = plain, 1
        while stem in taken:
            number += 1
            stem = f"{plain}.{number}"
        taken.add(stem)
        stems[name] = stem
    return stems
