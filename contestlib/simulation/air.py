"""Who works whom, when and where, and which slip each contact suffers."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import accumulate
from random import Random

from contestlib.core.radio import BANDS, band_of
from contestlib.regulation import Regulation
from contestlib.rules.checks.as_logged import AsLogged
from contestlib.rules.checks.forbidden_segment import ForbiddenSegment
from contestlib.rules.checks.repeat import Repeat
from contestlib.rules.checks.repeated_serial import RepeatedSerial
from contestlib.simulation.stations import Station

_SPELL = 10  # minutes that a station stays on a band
# The share of contacts that suffer each slip.
_SLIPS = {
    "EXCH": 0.022,
    "CALL": 0.014,
    "NIL": 0.008,
    "TIME": 0.006,
    "DUPE": 0.006,
    "BAND": 0.004,
    "FREQ": 0.004,
    "SERIAL": 0.004,
    "MODE": 0.002,
    "X_QSO": 0.002,
    "UNREADABLE": 0.002,
}
_WITHIN_BAND = {"CW": (10, 60), "PH": (110, 190)}  # kHz above the band's edge


@dataclass(slots=True)
class Contact:
    second: int  # since 1970
    tour: int
    band: str
    khz: int
    mode: str
    one: Station  # the one who slips
    other: Station
    slip: str = ""
    wrong_band: str = ""


class Air:
    def __init__(self, regulation: Regulation, stations: list[Station], random: Random) -> None:
        self._regulation, self._random = regulation, random
        self._stations = [station for station in stations if not station.listener]
        self._repeats = regulation.rules(Repeat)
        # Two contacts of one pair lie so far apart that no slip makes one look like the other.
        gap = max((rule.gap_minutes for rule in self._repeats), default=0)
        self._spacing = 60 * (gap + 2 * regulation.crosscheck.tolerance_minutes + 10)
        self._last: dict[tuple[str, str], int] = {}
        self._worked: set[tuple[object, ...]] = set()
        self._parked: dict[Station, tuple[tuple[str, str], int]] = {}  # a band and mode, and since when
        self._compared = not regulation.rule(AsLogged)
        self._just_slipped: set[Station] = set()
        self._slips, self._shares = ["", *_SLIPS], [*accumulate([1 - sum(_SLIPS.values()), *_SLIPS.values()])]
        self._allowed = {
            (band, mode): self._frequencies(band, mode)
            for band in regulation.air.bands
            for mode in regulation.air.modes
        }
        self._forbidden = {band: self._forbidden_in(band) for band in regulation.air.bands}
        if not any(self._forbidden.values()):
            # Where a whole band is allowed, the only wrong frequency is one just outside it.
            self._forbidden = {band: BANDS[band][0] - 7 for band in regulation.air.bands}

    def contacts(self, lines: int) -> list[Contact]:
        """In order of time. Fewer than asked for when the repeat rule leaves nobody to work."""
        spells = [
            (tour, minute, min(minute + _SPELL, end))
            for tour, (start, end) in enumerate(self._regulation.period.spans)
            for minute in range(start, end, _SPELL)
        ]
        contacts: list[Contact] = []
        written = 0
        for number, (tour, start, end) in enumerate(spells):
            for contact in self._spell(
                tour, start, end, (lines - written) // (len(spells) - number) // 2 + 1
            ):
                contacts.append(contact)
                written += contact.one.sends_log + contact.other.sends_log
        return sorted([*contacts, *self._after_the_end(contacts)], key=lambda contact: contact.second)

    def _spell(self, tour: int, start: int, end: int, count: int) -> list[Contact]:
        random, period = self._random, self._regulation.period
        hours = (end - period.spans[0][0]) / 60
        on_air = (station for station in self._stations if tour in station.tours and hours < station.hours)
        present = [(station, band) for station in on_air for band in self._tune(station)]
        if not present:
            return []
        on_band = defaultdict(list)
        for station, band in present:
            on_band[band].append(station)
        weights = list(accumulate(station.activity for station, _band in present))
        # Clear of the tour's edges, where a clock that is seconds ahead would change the tour.
        first = start + (period.shared_boundary and start == period.spans[tour][0])
        last = max(first * 60 + 1, end * 60 - 50 * (end == period.spans[tour][1]))
        contacts = []
        for second in sorted(random.randrange(first * 60, last) for _each in range(count)):
            for _attempt in range(8):
                one, band = random.choices(present, cum_weights=weights)[0]
                other = random.choice(on_band[band])
                mode = random.choice(self._regulation.air.modes)
                contact = Contact(
                    second, tour, band, random.choice(self._allowed[band, mode]), mode, one, other
                )
                if random.random() * 1.6 < other.activity + 0.3 and self._book(contact):
                    contacts += self._with_slip(contact, last)
                    break
        return contacts

    def _tune(self, station: Station) -> tuple[str, ...]:
        if station.habit == "restless":
            return station.bands
        strays = station.category and station.category.bands and not station.category.separate_entry
        bands = self._regulation.air.bands if strays and self._random.random() < 0.05 else station.bands
        return (self._random.choice(bands),)

    def _keys(self, contact: Contact, band: str) -> list[tuple[object, ...]]:
        pair = sorted((contact.one.call, contact.other.call))
        scope = {"band": band, "mode": contact.mode, "tour": contact.tour}
        return [
            (*pair, *(scope[name] for name in rule.per)) for rule in self._repeats if rule.per is not None
        ]

    def _book(self, contact: Contact) -> bool:
        """Whether these two may work each other now; if so, remember that they did."""
        one, other = contact.one, contact.other
        logs = one.sends_log + other.sends_log
        if one.call == other.call or logs < (2 if "clock" in (one.habit, other.habit) else 1):
            return False
        pair = (min(one.call, other.call), max(one.call, other.call))
        if pair in self._last and contact.second - self._last[pair] < self._spacing:
            return False
        keys, spot = self._keys(contact, contact.band), (contact.band, contact.mode)
        if not (self._worked.isdisjoint(keys) and contact.mode in one.modes and contact.mode in other.modes):
            return False
        moving = [
            station
            for station in (one, other)
            if station.stay and self._parked.get(station, ((), 0))[0] != spot
        ]
        # With a minute to spare for the stations' clocks.
        if any(
            contact.second - self._parked.get(station, ((), 0))[1] < 60 * (station.stay + 1)
            for station in moving
        ):
            return False
        self._parked |= dict.fromkeys(moving, (spot, contact.second))
        self._worked.update(keys)
        self._last[pair] = contact.second
        return True

    def _with_slip(self, contact: Contact, last: int) -> list[Contact]:
        """Never two slips running in a log, which could add up to a systematic error."""
        both = {contact.one, contact.other}
        slip = self._random.choices(self._slips, cum_weights=self._shares)[0]
        if not (slip and _ordinary(contact) and both.isdisjoint(self._just_slipped)):
            if contact.one.sends_log and contact.other.sends_log:
                self._just_slipped -= both
            return [contact]
        self._just_slipped |= both
        if slip == "DUPE":
            again = replace(contact, second=contact.second + 55, slip=slip)
            forbidden = any(rule.per is not None or rule.gap_minutes > 1 for rule in self._repeats)
            return [contact, again] if forbidden and again.second < last else [contact]
        if self._arrange(contact, slip):
            contact.slip = slip
        return [contact]

    def _arrange(self, contact: Contact, slip: str) -> bool:
        """Prepare the slip, if it can happen here."""
        if not self._compared or (slip == "MODE" and contact.one.category and contact.one.category.modes):
            return False
        if slip == "FREQ":
            khz = self._forbidden[contact.band] if contact.one.form == contact.other.form == "cabrillo" else 0
            contact.khz = khz or contact.khz
            return bool(khz)
        if slip == "BAND":
            for band in contact.one.bands:
                if band != contact.band and self._worked.isdisjoint(self._keys(contact, band)):
                    self._worked.update(self._keys(contact, band))
                    contact.wrong_band = band
                    return True
            return False
        if slip == "MODE" and contact.other.form == "sheet":  # a sheet states no mode to differ from
            return False
        if slip == "SERIAL":
            return bool(self._regulation.rule(RepeatedSerial))
        return slip not in ("MODE", "X_QSO", "UNREADABLE") or contact.one.form == "cabrillo"

    def _after_the_end(self, contacts: list[Contact]) -> list[Contact]:
        spans = self._regulation.period.spans
        second = spans[-1][1] * 60 + 130
        early = (
            earlier
            for earlier in contacts
            if earlier.tour == len(spans) - 1 and second - earlier.second > self._spacing
        )
        return [
            Contact(
                second,
                earlier.tour,
                earlier.band,
                earlier.khz,
                earlier.mode,
                earlier.one,
                earlier.other,
                "PERIOD",
            )
            for earlier in early
            if _ordinary(earlier) and not earlier.slip
        ][:1]

    def frequency(self, band: str, mode: str) -> int:
        return self._random.choice(self._allowed[band, mode])

    def _permitted(self, khz: int) -> bool:
        segments = self._regulation.air.segments
        return (not segments or any(low <= khz <= high for low, high in segments)) and not any(
            rule.from_khz <= khz <= rule.to_khz for rule in self._regulation.rules(ForbiddenSegment)
        )

    def _frequencies(self, band: str, mode: str) -> list[int]:
        edge = BANDS[band][0]
        low, high = _WITHIN_BAND.get(mode, _WITHIN_BAND["PH"])
        usual = [
            khz for khz in range(edge + low, edge + high) if band_of(khz) == band and self._permitted(khz)
        ]
        step = 25 if mode == "FM" else 1
        anywhere = range(edge + step, BANDS[band][1], step)
        return usual or [khz for khz in anywhere if self._permitted(khz)] or [edge]

    def _forbidden_in(self, band: str) -> int:
        """A frequency that voids a QSO, or 0. The band's edge would mean "band only"."""
        low, high = BANDS[band]
        return next((khz for khz in range(low + 7, min(high, low + 4000), 10) if not self._permitted(khz)), 0)


def _ordinary(contact: Contact) -> bool:
    """Whether both logs would confirm it, so that a slip is its only fault."""
    return all(
        station.sends_log and station.habit != "clock" and not station.stay and contact.band in station.bands
        for station in (contact.one, contact.other)
    )
