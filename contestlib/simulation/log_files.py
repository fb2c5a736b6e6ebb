"""A logbook as the file that its station sends: Ermak or Cabrillo, EDI, or a typed sheet."""

from dataclasses import dataclass
from functools import lru_cache
from random import Random
from zoneinfo import ZoneInfo

from contestlib.core.radio import BANDS
from contestlib.core.records import from_minute
from contestlib.regulation import Regulation
from contestlib.simulation.logbooks import Line
from contestlib.simulation.stations import Person, Station

_NOTICE = "Simulated log: the calls, people and QSOs are invented."
_RANKS = {
    "NONE": "б/р",
    "3Y": "3ю",
    "2Y": "2ю",
    "1Y": "1ю",
    "KMS": "КМС",
    "MS": "МС",
    "MSMK": "МСМК",
    "ZMS": "ЗМС",
}
_TOWNS = ("Антенновск", "Верхний Диполь", "Ключеград", "Морзянск", "Новоэфирск", "Усть-Фидер", "Герцево")
_ENCODINGS = ("utf-8", "utf-8", "cp1251", "cp1251", "cp1251", "utf-8-sig", "koi8-r")
_EDI_MODES = {"CW": 2, "AM": 5, "FM": 6, "RY": 7}
_CABRILLO_MODES = {"SSB": "PH", "PSK": "PM"}
_DECLARED_MODES = {"PH": "SSB", "RY": "RTTY", "PSK": "BPSK"}
_ASSISTED = {None: "", True: "ASSISTED", False: "NON-ASSISTED"}
_OPERATORS = {"multi": "MULTI-OP"}


@dataclass(frozen=True)
class LogFile:
    name: str
    data: bytes
    first_qso: int  # its line, from 1; the others follow with no gaps


def log_file(regulation: Regulation, station: Station, lines: list[Line], random: Random) -> LogFile:
    name = station.call
    if station.category and station.category.separate_entry:
        name += f"_{station.category.id}"
    if station.form == "edi":
        name, head, end = f"{name}.edi", _edi_header(regulation, station, len(lines)), ["[END;]"]
        body = [_edi_record(regulation, line) for line in lines]
    elif station.form == "sheet":
        name, head, end = f"{name}.csv", _sheet_header(regulation, station), []
        zone = ZoneInfo(regulation.period.timezone)
        body = [
            ";".join(
                (f"{from_minute(line.minute).astimezone(zone):%H:%M}", line.call, *line.sent, *line.received)
            )
            for line in lines
        ]
    else:
        name += random.choice((".log", ".cbr"))
        head, end = _header(regulation, station, random), ["END-OF-LOG:"]
        layout = _layout(regulation, joined=random.random() < 0.7)
        body = [_qso(station, line, layout) for line in lines]
    text = random.choice(("\r\n", "\r\n", "\n")).join([*head, *body, *end, ""])
    encoding = random.choice(_ENCODINGS)
    try:
        return LogFile(name, text.encode(encoding), len(head) + 1)
    except UnicodeEncodeError:  # the regulation names a category in another script
        return LogFile(name, text.encode(), len(head) + 1)


def _header(regulation: Regulation, station: Station, random: Random) -> list[str]:
    when, category = station.when, station.category
    clubs = regulation.protocol.show_club or any(table.of == "club" for table in regulation.tables)
    tags = {
        "START-OF-LOG": "3.0",
        "CONTEST": next(iter(regulation.logs.contest_names), regulation.id.upper()),
        "CALLSIGN": station.call,
        "CATEGORY": category.id if category and (when.named or category.may_be_declared) else "",
        "CATEGORY-OPERATOR": _OPERATORS.get(when.operators or "", "SINGLE-OP") if category else "CHECKLOG",
        "CATEGORY-BAND": "-".join(when.bands) if 0 < len(when.bands) < 6 else "ALL",
        "CATEGORY-MODE": _DECLARED_MODES.get(when.modes[0], when.modes[0]) if len(when.modes) == 1 else "",
        "CATEGORY-ASSISTED": _ASSISTED[when.assisted],
        "CATEGORY-POWER": when.power[0] if when.power else "HIGH",
        "CATEGORY-OVERLAY": when.overlay,
        "CATEGORY-TRANSMITTER": "SWL" if station.listener else next(iter(when.transmitters), ""),
        "LOCATION": station.subject,
        "ADDRESS-CITY": random.choice(_TOWNS) if station.subject else "",
        "EMAIL": f"{station.call.lower()}@example.org",
        "CLUB": f"Радиоклуб {random.choice(_TOWNS)}" if clubs and station.subject else "",
        "SOAPBOX": _NOTICE,
    }
    lines = [f"{tag}: {value}" for tag, value in tags.items() if value]
    lines += [f"OPERATORS: {_operator(station, person)}" for person in station.crew]
    if regulation.protocol.show_coach and station.subject:
        lines.append(f"OPERATORS: Наставников, Пётр, Ильич, {regulation.year - 55}, МС, ?, 1, тренер")
    return lines


def _operator(station: Station, person: Person) -> str:
    patronymic = "" if station.habit == "no_patronymic" else person.patronymic
    rank = _RANKS.get(person.rank, person.rank) if station.subject else "?"
    call = station.call if len(station.crew) == 1 else "?"
    return f"{person.surname}, {person.name}, {patronymic or '?'}, {person.born}, {rank}, {call}, {person.licence}"


def _layout(regulation: Regulation, joined: bool) -> str:
    """A format for the exchange. Most loggers join a zone or an age to the serial."""
    kinds = [part.kind for part in regulation.exchange.fields]
    return "".join(
        "{}" if joined and kind in ("zone", "age") and following == "serial" else "{} "
        for kind, following in zip(kinds, [*kinds[1:], ""], strict=True)
    ).strip()


@lru_cache(maxsize=4096)
def _stamp(minute: int) -> str:
    return f"{from_minute(minute):%Y-%m-%d %H%M}"


def _qso(station: Station, line: Line, layout: str) -> str:
    tag = "X-QSO" if line.verdict == "X_QSO" else "QSO"
    start = f"{tag}: {line.khz:5} {_CABRILLO_MODES.get(line.mode, line.mode)} {_stamp(line.minute)}"
    if line.verdict == "UNREADABLE":
        return start[:-3]
    received = layout.format(*line.received) if line.received else "-"
    received += " 0" if station.when.transmitters else ""
    return f"{start} {line.heard or station.call:10} {layout.format(*line.sent)} {line.call:10} {received}"


def _by_kind(regulation: Regulation, values: list[str]) -> dict[str, str]:
    return {part.kind: value for part, value in zip(regulation.exchange.fields, values, strict=True)}


def _full_name(person: Person) -> str:
    return f"{person.surname} {person.name} {person.patronymic}".strip()


def _edi_header(regulation: Regulation, station: Station, count: int) -> list[str]:
    period = regulation.period
    crew = [f"{_full_name(person)} {person.born}" for person in station.crew]
    return [
        "[REG1TEST;1]",
        f"TName={next(iter(regulation.logs.contest_names), regulation.id)}",
        f"TDate={period.start_utc:%Y%m%d};{period.end_utc:%Y%m%d}",
        f"PCall={station.call}",
        f"PWWLo={station.exchange[regulation.exchange.named('locator') or '']}",
        f"PSect={station.category.id if station.category else 'CHECKLOG'}",
        f"PBand={BANDS[station.bands[0]][0] // 1000} MHz",
        f"RName={_full_name(station.crew[0])}",
        f"MOpe1={';'.join(crew)}",
        "[Remarks]",
        _NOTICE,
        f"[QSORecords;{count}]",
    ]


def _edi_record(regulation: Regulation, line: Line) -> str:
    sent, received = _by_kind(regulation, line.sent), _by_kind(regulation, line.received)
    numbers = ";".join(side.get(kind, "") for side in (sent, received) for kind in ("rst", "serial"))
    start = f"{from_minute(line.minute):%y%m%d;%H%M};{line.call};{_EDI_MODES.get(line.mode, 1)}"
    return f"{start};{numbers};;{received['locator']};0;;;;"


def _sheet_header(regulation: Regulation, station: Station) -> list[str]:
    person = station.crew[0]
    words = {"rst": "RS", "serial": "номер", "locator": "локатор"}
    names = [words.get(part.kind, part.name) for part in regulation.exchange.fields]
    columns = [f"{side} {name}" for side in ("Передано:", "Принято:") for name in names]
    return [
        _NOTICE,
        f"Позывной;{station.call}",
        f"ФИО;{_full_name(person)}",
        f"Год рождения;{person.born}",
        f"Категория;{station.category.id if station.category else 'CHECKLOG'}",
        ";".join(("Время", "Позывной", *columns)),
    ]
