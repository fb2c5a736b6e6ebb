"""What each station and listener writes down, with the verdict that each line deserves.

Some errors span many lines of a log: a wrong clock, a run of one error, too many band changes.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from random import Random
from string import ascii_uppercase

from contestlib.regulation import Regulation
from contestlib.rules.checks.as_logged import AsLogged
from contestlib.rules.checks.band_changes import BandChanges
from contestlib.rules.checks.mismatch import Mismatch
from contestlib.rules.checks.no_log import NoLog
from contestlib.rules.checks.repeated_serial import RepeatedSerial
from contestlib.rules.checks.systematic import Systematic
from contestlib.simulation.air import Air, Contact
from contestlib.simulation.stations import Station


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
