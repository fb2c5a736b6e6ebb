"""What each station writes down, with the verdict that each line deserves."""

from dataclasses import dataclass
from random import Random
from string import ascii_uppercase

from contestlib.regulation import Regulation
from contestlib.rules.checks.as_logged import AsLogged
from contestlib.rules.checks.repeated_serial import RepeatedSerial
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
    ranks = [(each.compare != "always", each.kind != "serial", each.kind == "rst") for each in fields]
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
