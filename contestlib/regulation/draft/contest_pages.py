"""The pages about the event: its title and tours, the air, the exchange and the deadlines."""

import re
from functools import partial
from typing import Any

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.core.radio import BANDS, MODE_FAMILIES
from contestlib.regulation.draft.cards import (
    MODES,
    Card,
    Offer,
    Page,
    clause,
    numbered,
    section_clause,
    unused,
)
from contestlib.regulation.draft.fields import (
    NO_CLAUSE,
    Field,
    Flag,
    Lines,
    Names,
    One,
    Path,
    Segments,
    Several,
    Start,
    Whole,
    Words,
    at,
    start_of,
    store,
)
from contestlib.regulation.draft.renaming import field_names, rename_field, set_air
from contestlib.regulation.draft.toml_text import Data
from contestlib.rules.sections.conditions import OF_ANY_STATION

FIELD_KINDS = {
    "rst": "RS(T)",
    "serial": Message("serial no."),
    "district": Message("RDA district"),
    "zone": Message("zone no."),
    "locator": Message("QTH locator"),
    "age": Message("age in years"),
    "number": Message("another number"),
    "code": Message("a code word"),
}
_USUAL_BANDS = ("160M", "80M", "40M", "20M", "15M", "10M", "2M", "70CM")
# Russia's zones, from UTC+2 on.
_ZONES = (
    "Europe/Kaliningrad Europe/Moscow Europe/Samara Asia/Yekaterinburg Asia/Omsk Asia/Krasnoyarsk Asia/Irkutsk "
    "Asia/Yakutsk Asia/Vladivostok Asia/Magadan Asia/Kamchatka"
)


def event(data: Data) -> Page:
    zones = [
        (name, _("UTC+{hours} (Moscow {shift:+d})", hours=hours, shift=hours - 3))
        for hours, name in enumerate(_ZONES.split(), 2)
    ]
    tours = numbered(data, "period", "tours")
    return [
        Card((), "", [Words(("title",), _("Title of the contest"), required=True, size="full")]),
        Card(
            ("period",),
            _("Date and tours"),
            [
                Start(("period", "start"), _("Start, UTC"), required=True),
                One(
                    ("period", "timezone"),
                    _("Time of paper logs"),
                    [("UTC", "UTC"), *zones],
                    default="UTC",
                    write=_set_zone,
                ),
                clause(("period",)),
            ],
            parts=[
                *(_tours(path, len(tours) > 1) for path, _table in tours),
                Offer(
                    {
                        _("tours after a pause, or of another length"): (
                            ("period", "tours", -1),
                            {"minutes": 60},
                        )
                    }
                ),
            ],
        ),
        Card(
            ("protocol",),
            _("For the protocol"),
            [
                Words(("protocol", "discipline"), _("Sport discipline"), size="long"),
                Field(("protocol", "discipline_code"), _("Code of the discipline")),
                Field(("protocol", "calendar_number"), _("Calendar number")),
                Words(("protocol", "place"), _("Venue"), size="long"),
                One(
                    ("language",),
                    _("Language of the documents"),
                    [("ru", "Русский"), ("en", "English")],
                    default="en",
                ),
                Lines(("protocol", "documents"), _("Documents that the judging follows, one a line")),
                Flag(("protocol", "show_coach"), _("Name the coach")),
                Flag(("protocol", "show_club"), _("Name the club")),
            ],
        ),
    ]


def _set_zone(data: Data, zone: str) -> None:
    if zone != at(data, ("period", "timezone"), "UTC"):
        data["period"]["start"] = start_of(data)  # a start in local time would move with the zone
    store(data, ("period", "timezone"), None if zone == "UTC" else zone)


def _tours(path: Path, removable: bool) -> Card:
    fields: list[Field] = [
        Whole((*path, "count"), _("Number of tours"), 1, 1000, default=1),
        Whole((*path, "minutes"), _("Minutes in a tour"), 1, required=True),
        Whole((*path, "pause_minutes"), _("Pause before them, min"), default=0),
    ]
    return Card(path, "", fields, removable=removable)


def air(data: Data) -> Page:
    def set_to(key: str, data: Data, chosen: list[str]) -> None:
        set_air(data, key, chosen)

    modes = {name: MODES.get(name, name) for name in MODE_FAMILIES}
    fields = numbered(data, "exchange", "fields")
    new = {
        str(words): (("exchange", "fields", -1), {"name": unused(kind, field_names(data)), "kind": kind})
        for kind, words in FIELD_KINDS.items()
        if kind in ("number", "code") or all(each.get("kind") != kind for _path, each in fields)
    }
    return [
        Card(
            ("air",),
            "",
            [
                Several(
                    ("air", "bands"),
                    _("Bands"),
                    {each: each for each in BANDS},
                    _USUAL_BANDS,
                    required=True,
                    write=partial(set_to, "bands"),
                ),
                Several(
                    ("air", "modes"),
                    _("Modes"),
                    modes,
                    ("CW", "PH", "SSB", "FM", "RY"),
                    required=True,
                    write=partial(set_to, "modes"),
                ),
                Segments(
                    ("air", "segments"), _("Only these segments, kHz: 3510–3560; 7010–7040"), size="long"
                ),
                clause(("air",)),
            ],
        ),
        Card(
            ("exchange",),
            _("The exchange, in the order sent"),
            [
                Flag(("exchange", "serials_per_tour"), _("Serials start anew in each tour")),
                clause(("exchange",)),
            ],
            parts=[*(_exchange_field(path, each, len(fields) > 1) for path, each in fields), Offer(new)],
        ),
    ]


def _exchange_field(path: Path, table: Data, removable: bool) -> Card:
    compare = [("always", _("always")), ("if_both", _("if both logs have it")), ("never", _("never"))]
    fields = [
        Field(
            (*path, "name"), _("Name, in Latin letters"), required=True, write=partial(_rename_field, path)
        ),
        One((*path, "compare"), _("It is compared"), compare, default="always"),
    ]
    if table.get("kind") == "zone":
        fields.append(Whole((*path, "digits"), _("Digits"), 1, 3, size="short"))
    if table.get("kind") == "code" and "one_of" not in table:
        fields.append(Names((*path, "values"), _("Allowed values, with commas")))
    title = " / ".join(
        str(FIELD_KINDS.get(each["kind"], each["name"])) for each in table.get("one_of", [table])
    )
    return Card(path, title, fields, removable=removable, movable=path[-1] != 0)


def _rename_field(path: Path, data: Data, name: Any) -> None:
    if not re.fullmatch("[a-z][a-z0-9_]*", name):
        raise ContestError(_("Expected a name in small Latin letters, such as serial."))
    if name in (*field_names(data), *OF_ANY_STATION):
        raise ContestError(_("The name {name} is taken.", name=name))
    rename_field(data, at(data, path), name)


_DEADLINES = {
    "acknowledgement": Message("Acknowledge each log"),
    "preliminary": Message("Preliminary results"),
    "protests": Message("Last day for protests"),
    "final": Message("Final protocol"),
}


def deadlines(data: Data) -> Page:
    files = [
        ("entry", _("one for the contest")),
        ("band", _("one for each band")),
        ("tour", _("one for each tour")),
    ]
    terms = data.get("calendar", {})
    new = {
        str(words): (("calendar", key), {"clause": NO_CLAUSE, "days": 10})
        for key, words in _DEADLINES.items()
        if key not in terms
    }
    return [
        Card(
            ("logs",),
            _("Logs"),
            [
                Whole(("logs", "scored_days"), _("Days to send a log"), most=3660),
                Whole(("logs", "accepted_days"), _("Days to send a check log"), most=3660),
                One(("logs", "file_per"), _("Files of a log"), files, default="entry"),
                *section_clause(data, "logs"),
                Names(("logs", "contest_names"), _("The contest's name in a log (CONTEST)"), size="long"),
            ],
            note=_(
                "Days are counted from the contest's last day, until 23:59 UTC. An empty field sets no limit."
            ),
        ),
        *(_deadline(key) for key in _DEADLINES if key in terms),
        Offer(new),
    ]


def _deadline(key: str) -> Card:
    path = ("calendar", key)
    since = {
        "acknowledgement": _("Days from its receipt"),
        "protests": _("Days from the preliminary results"),
    }
    after = [("contest", _("the contest's last day")), ("logs", _("the last day for logs"))]
    fields: list[Field] = (
        [Whole((*path, "days"), since[key], most=3660, required=True)]
        if key in since
        else [
            Whole((*path, "months"), _("Months"), most=120, default=0, size="short"),
            Whole((*path, "days"), _("Days"), most=3660, default=0, size="short"),
            One((*path, "after"), _("Counted from"), after, default="contest"),
        ]
    )
    return Card(path, str(_DEADLINES[key]), [*fields, clause(path)], removable=True)
