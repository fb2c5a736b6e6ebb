"""What each station and listener writes down, with the verdict that each line deserves; and the file in which it is
sent: Ermak or Cabrillo, EDI, or a typed sheet.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from random import Random
from string import ascii_uppercase
from zoneinfo import ZoneInfo

from contestlib.core.radio import BANDS
from contestlib.core.records import from_minute
from contestlib.regulation import Regulation
from contestlib.rules.checks.as_logged import AsLogged
from contestlib.rules.checks.band_changes import BandChanges
from contestlib.rules.checks.mismatch import Mismatch
from contestlib.rules.checks.no_log import NoLog
from contestlib.rules.checks.repeated_serial import RepeatedSerial
from contestlib.rules.checks.systematic import Systematic
from contestlib.simulation.air import Air, Contact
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


@dataclass(slots=True, eq=False)
class Line:
    minute: int
    tour: int
    band: str
    khz: int
    mode: str
    call: str
    sent: list[str]
    received: list[str]
    verdict: str = "OK"
    fault: str = ""
    partner: "Line | None" = None
    heard: str = ""  # in a listener's line, the call that sent `sent`


Logbooks = dict[Station, list[Line]]


def miscopy(text: str, random: Random) -> str:
    """The text with another last character."""
    alphabet = "123456789" if text[-1].isdigit() else ascii_uppercase[:24]
    return text[:-1] + random.choice(alphabet.replace(text[-1], ""))


def telling_field(regulation: Regulation) -> int:
    """The position of the field that best tells one QSO from another."""
    fields = regulation.exchange.fields
    ranks = [(field.compare != "always", field.kind != "serial", field.kind == "rst") for field in fields]
    return ranks.index(min(ranks))


class Scribe:
    def __init__(self, regulation: Regulation, stations: list[Station], air: Air, random: Random) -> None:
        self._regulation, self._air, self._random = regulation, air, random
        self._calls = {station.call for station in stations}
        self._serials: dict[tuple[Station, int], int] = {}
        self._compared = not regulation.rule(AsLogged)
        self._telling = telling_field(regulation)
        self.logbooks: Logbooks = {station: [] for station in stations}

    def write(self, contact: Contact) -> None:
        one, other, slip = contact.one, contact.other, contact.slip
        if slip == "SERIAL" and not self._repeat_serial(contact):
            slip = ""
        sent, received = self._exchange(one, contact), self._exchange(other, contact)
        own = self._line(contact, one, other, sent, received)
        theirs = self._line(contact, other, one, received, sent)
        self.logbooks[one].append(own)
        if slip == "NIL":
            own.verdict = slip
            self._serials[self._numbering(other, contact)] -= 1
            return
        self.logbooks[other].append(theirs)
        if one.sends_log and other.sends_log:
            own.partner, theirs.partner = theirs, own
        if slip:
            self._spoil(slip, contact, own, theirs)

    def _numbering(self, station: Station, contact: Contact) -> tuple[Station, int]:
        return station, contact.tour if self._regulation.exchange.serials_per_tour else 0

    def _repeat_serial(self, contact: Contact) -> bool:
        """Step the numbering back, if the line before is a plain one of this tour."""
        before = self.logbooks[contact.one][-1:]
        if not before or (before[0].verdict, before[0].tour) != ("OK", contact.tour):
            return False
        if before[0].call == contact.other.call or contact.one.habit == "skips":
            return False
        self._serials[self._numbering(contact.one, contact)] -= 1
        if any(rule.voids == "all" for rule in self._regulation.rules(RepeatedSerial)):
            before[0].verdict = "SERIAL"
        return True

    def _exchange(self, station: Station, contact: Contact) -> list[str]:
        numbering = self._numbering(station, contact)
        skipped = station.habit == "skips" and self._random.random() < 0.15
        serial = self._serials[numbering] = self._serials.get(numbering, 0) + 1 + skipped
        values = []
        for name, kind in station.kinds.items():
            if kind == "serial":
                values.append(f"{serial:03}")
            elif kind == "rst":
                values.append("599" if contact.mode in ("CW", "RY", "DG", "PSK") else "59")
            elif kind == "number":
                values.append(f"{self._random.randint(1, serial + 9):03}")
            else:
                values.append(station.exchange[name])
        return values

    def _line(
        self, contact: Contact, own: Station, other: Station, sent: list[str], received: list[str]
    ) -> Line:
        minute = (contact.second + own.skew) // 60
        line = Line(
            minute, contact.tour, contact.band, contact.khz, contact.mode, other.call, sent, [*received]
        )
        if contact.band not in own.bands:
            line.verdict = "CATEGORY"
        elif not other.admitted:
            line.verdict = "INELIGIBLE"
        elif self._compared and not other.sends_log:
            line.verdict = "NO_LOG"
        return line

    def _spoil(self, slip: str, contact: Contact, own: Line, theirs: Line) -> None:
        random = self._random
        if slip == "CALL":
            call = miscopy(own.call, random)
            if call in self._calls:
                return
            own.call = call
        elif slip == "EXCH":
            own.received[self._telling] = miscopy(own.received[self._telling], random)
        elif slip == "TIME":
            start, end = self._regulation.period.spans[contact.tour]
            error = self._regulation.crosscheck.tolerance_minutes + random.randint(2, 5)
            own.minute += error if own.minute < (start + end) // 2 else -error
        elif slip == "BAND":
            own.band, own.khz = contact.wrong_band, self._air.frequency(contact.wrong_band, own.mode)
        elif slip == "MODE":
            own.mode = "PH" if own.mode == "CW" else "CW"
        own.verdict = slip
        theirs.verdict = {"SERIAL": "OK", "X_QSO": "OK", "UNREADABLE": "NIL"}.get(slip, slip)
        if slip in ("CALL", "EXCH"):
            own.fault, theirs.fault = "own", "partner"


def listen(regulation: Regulation, logbooks: Logbooks, random: Random) -> None:
    listeners = [station for station in logbooks if station.listener]
    if not listeners:
        return
    audible = [
        (station.call, line)
        for station, lines in logbooks.items()
        for line in lines
        if line.partner and line.verdict == line.partner.verdict == "OK"
    ]
    per = regulation.listeners.per if regulation.listeners else ()
    for listener in listeners:
        count = min(len(audible), round(listener.activity * len(audible) / len(logbooks)))
        heard: set[tuple[object, ...]] = set()
        for call, line in sorted(random.sample(audible, count), key=lambda logged: logged[1].minute):
            keys = [(named, *(getattr(line, scope) for scope in per)) for named in (call, line.call)]
            if heard.isdisjoint(keys):
                heard.update(keys)
                logbooks[listener].append(_observation(call, line, telling_field(regulation), random))


def _observation(call: str, line: Line, telling: int, random: Random) -> Line:
    observation = replace(line, heard=call, received=[*line.received], partner=None)
    chance = random.random()
    if chance < 0.15:
        observation.received = []
    elif chance < 0.22:
        observation.received[telling] = miscopy(line.received[telling], random)
        observation.verdict, observation.fault = "EXCH", "own"
    return observation


def plant_habits(regulation: Regulation, logbooks: Logbooks, air: Air, random: Random) -> None:
    rule = regulation.rule(Systematic)
    late = regulation.crosscheck.tolerance_minutes + 5
    for station, lines in logbooks.items():
        if station.habit == "clock":
            _wrong_clock(lines, late, rule)
    if rule:
        errors = [*rule.errors, *rule.fields]
        steady = [
            station
            for station in logbooks
            if station.sends_log and not (station.habit or station.listener or station.stay)
        ]
        for error in errors * (1 + len(steady) // 100):
            random.shuffle(steady)
            for station in steady:
                run = _clean_run(logbooks[station], rule)
                if run and (error != "band" or len(station.bands) > 1):
                    _plant_run(regulation, station, run, error, late, air, random)
                    steady.remove(station)
                    break
    for limit in regulation.rules(BandChanges):
        for station, lines in logbooks.items():
            if station.fits(limit.when):
                _past_the_limit(lines, limit, regulation)


def _wrong_clock(lines: list[Line], minutes: int, rule: Systematic | None) -> None:
    known = rule and "time" in rule.errors and _long_enough(lines, rule)
    for line in lines:
        line.minute += minutes
        line.verdict = "SYSTEMATIC" if known else "TIME"
        if line.partner and not known:
            line.partner.verdict = "TIME"


def _long_enough(run: list[Line], rule: Systematic) -> bool:
    return len(run) >= rule.in_a_row and len({line.call for line in run}) >= rule.partners


def _clean_run(lines: list[Line], rule: Systematic) -> list[Line]:
    """Confirmed lines on one band, with a confirmed line on either side."""
    size = rule.in_a_row + 1
    for start in range(len(lines) // 3, len(lines) - size - 1):
        around = lines[start : start + size + 2]
        run = around[1:-1]
        clean = all(line.partner and line.verdict == line.partner.verdict == "OK" for line in around)
        # A repeat would count once the QSO before it is void.
        repeated = any(line.verdict == "DUPE" for line in lines[start : start + size + 12])
        if clean and not repeated and len({line.band for line in run}) == 1 and _long_enough(run, rule):
            return run
    return []


def _plant_run(
    regulation: Regulation, station: Station, run: list[Line], error: str, late: int, air: Air, random: Random
) -> None:
    names = [part.name for part in regulation.exchange.fields]
    wrong = miscopy(run[0].sent[names.index(error)], random) if error in names else ""
    for line in run:
        line.verdict = "SYSTEMATIC"
        if wrong:
            line.sent[names.index(error)] = wrong
        elif error == "band":
            line.band = next(band for band in station.bands if band != line.band)
            line.khz = air.frequency(line.band, line.mode)
        else:
            line.minute += late if error == "time" else -24 * 60


def _past_the_limit(lines: list[Line], rule: BandChanges, regulation: Regulation) -> None:
    # A verdict that the regulation credits gives way to one that it does not.
    yielding = ["OK", "SERIAL", "DUPE", *("NO_LOG" for rule in regulation.rules(NoLog) if rule.credited_from)]
    spared = any(rule.loses == "erring" for rule in regulation.rules(Mismatch))
    changes = 0
    counted = (line for line in lines if line.verdict not in ("UNREADABLE", "X_QSO", "PERIOD"))
    for before, line in pairwise(sorted(counted, key=lambda line: line.minute)):
        if rule.per == "hour" and before.minute // 60 != line.minute // 60:
            changes = 0
        changes += before.band != line.band
        if changes > rule.limit and (line.verdict in yielding or (spared and line.fault == "partner")):
            line.verdict, line.fault = "BAND_CHANGES", ""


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
