"""Phrases and names that several documents share."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from contestlib.core.i18n import Message, _, current_language
from contestlib.core.records import RANKS, Operator
from contestlib.engine.judging import Judgement
from contestlib.engine.scoring.standings import Prize
from contestlib.geography.countries import country_name
from contestlib.geography.subjects import SUBJECTS
from contestlib.regulation import Regulation
from contestlib.reports.content import Block, Letterhead, Pictures
from contestlib.rules.entry import Entry
from contestlib.storage.folder import PanelMember, Settings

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
# The words of a subject's name that decline: «Республика Коми» has one, «Еврейская автономная область» three.
_GENITIVE = (
    (re.compile(r"ая\b(?=.*(?:област|Республик))"), "ой"),
    (re.compile(r"(?:(?<=к)ий|(?<=н)ый)\b"), "ого"),
    (re.compile(r"(?<=\bобласт)ь\b|(?<=\bРеспублик)а\b"), "и"),
    (re.compile(r"(?<=\bкра)й\b|(?<=\bСевастопол)ь\b"), "я"),
    (re.compile(r"(?:(?<=\bокруг)|(?<=Петербург))\b"), "а"),
    (re.compile(r"(?<=\bМоскв)а\b"), "ы"),
)
_DEVICE = re.compile(r"CON|PRN|AUX|NUL|COM\d|LPT\d")


def stage(final: bool) -> str:
    return _("Final results") if final else _("Preliminary results")


def dates(regulation: Regulation) -> str:
    period = regulation.period
    moments = period.start_utc, period.end_utc - timedelta(minutes=1)
    days = (f"{moment.astimezone(ZoneInfo(period.timezone)):%d.%m.%Y}" for moment in moments)
    return " – ".join(dict.fromkeys(days))


def right_to_protest(regulation: Regulation, settings: Settings) -> str:
    """Until when the preliminary results may be protested; nothing where the regulation does not say."""
    if (window := regulation.calendar.protests) is None:
        return ""
    if settings.published:
        day = settings.published + timedelta(days=window.days)
        return _(
            "Protests are accepted until {day} (clause {clause}).",
            day=f"{day:%d.%m.%Y}",
            clause=window.clause,
        )
    return _(
        "Protests are accepted for {days} {days:day|days} from the publication of the preliminary results (clause {clause}).",
        days=window.days,
        clause=window.clause,
    )


def part_title(title: str, listener: bool) -> str:
    """The name of a part of the score. What a station gets for QSOs, a listener gets for observations."""
    return title.replace(_("QSO points"), _("Observation points")) if listener else title


def count_titles(listener: bool) -> tuple[str, str]:
    """The headings for an entry's claimed and credited lines. A listener makes no QSOs."""
    if listener:
        return _("Observations claimed"), _("Observations credited")
    return _("QSOs claimed"), _("QSOs credited")


def moment(time: datetime | None) -> str:
    return f"{time.astimezone(UTC):%d.%m.%Y %H:%M}" if time else ""


def band_name(band: str) -> str:
    if band.endswith("CM"):
        return _("{length} cm", length=band[:-2])
    return _("{length} m", length=band[:-1]) if band.endswith("M") else band


def letterhead(settings: Settings, pictures: Pictures) -> list[Block]:
    return (
        [Letterhead(settings.organiser, pictures.emblem)]
        if settings.organiser.strip() or pictures.emblem
        else []
    )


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
    """Also of a team that is a country or a club."""
    return SUBJECTS[code].name if code in SUBJECTS else country_name(code)


def team_of(code: str) -> str:
    """The name after the word "team": in Russian, a subject's is in the genitive."""
    name = subject_name(code)
    for ending, genitive in _GENITIVE if code in SUBJECTS and current_language() == "ru" else ():
        name = ending.sub(genitive, name)
    return name


def whereabouts(entry: Entry) -> str:
    """The subject, or a foreign entry's country."""
    return subject_name(entry.subject or (entry.country if entry.foreign else ""))


def public_name(person: Operator) -> str:
    return " ".join(_PRIVATE.sub("", person.full_name).split())


def rank_name(rank: str) -> str:
    return str(RANKS.get(rank, rank))


def person_in_full(person: Operator) -> str:
    """Not for publication."""
    return ", ".join(
        filter(None, (person.full_name or person.call, str(person.birth_year or ""), rank_name(person.rank)))
    )


def athletes(entries: Iterable[Entry]) -> list[Operator]:
    """Somebody with two entries under one call is counted once."""
    people: dict[object, Operator] = {}
    for entry in entries:
        people |= {
            (entry.station, person.full_name, person.birth_year, person.call): person
            for person in entry.operators
        }
    return list(people.values())


def holder_of(prize: Prize, judgement: Judgement) -> str:
    """An entry's name, or `team` and a subject's code."""
    return f"team {prize.team}" if prize.entry is None else judgement.entries[prize.entry].name


def signers(settings: Settings) -> list[tuple[str, PanelMember]]:
    """The chief judge and the chief secretary, nameless where the panel has none."""
    nobody = PanelMember(name="")
    return [
        (str(ROLES[role]), next((member for member in settings.panel if member.role == role), nobody))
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
