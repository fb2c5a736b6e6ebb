"""The faults of a messy contest. Each log gets its own, whatever its partners have."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from random import Random

from contestlib.regulation import Regulation
from contestlib.simulation.air import Air
from contestlib.simulation.logbooks import Line, miscopy, telling_field
from contestlib.simulation.stations import Station
from tests.messy.likeness import Likeness

# The share of lines that are entered twice, and of logs that have a run of each error.
_DOUBLED, _BAND_RUNS, _ZONE_RUNS = 0.004, 0.04, 0.04
_CARELESSNESS = (
    0.8  # the spread of its logarithm: one log in ten miscopies three times as often as the median
)


@dataclass(eq=False)
class Written:
    """One side of a QSO."""

    station: Station
    worked: Station
    qso: int  # the same on both sides; -1 in a copy
    second: int  # when it was made, since 1970
    line: Line  # as logged
    true: Line  # as it happened
    partner: Written | None = None  # None where the other station sent no log, or forgot the QSO
    late: int = 0  # minutes that its clock, and a slip, put it ahead
    # What the line deserves.
    credited: bool = False
    causes: set[str] = field(default_factory=set)  # verdicts that name a true fault of the QSO
    faults: int = 0  # of both sides
    open: bool = False  # the texts do not settle it


def spoil(
    regulation: Regulation, books: dict[Station, list[Written]], air: Air, like: Likeness, random: Random
) -> None:
    for station, book in books.items():
        _forget(book, regulation, like.forgotten, random)
        clock = _wrong_clock(regulation, random) if random.random() < like.wrong_clocks else lambda _share: 0
        # A good watch is still some seconds out.
        watch = (station.skew - 25) * like.watch // 25
        if like.slightly_off and random.random() < like.slightly_off:
            watch = random.choice((-1, 1)) * (45 + round(random.expovariate(1 / 25)))
        for each in book:
            each.partner = each.partner if each.worked.sends_log else None
            ahead = watch + clock(_share(each, regulation)) + 60 * _mistyped_by(like.hurried, random)
            each.line.minute, each.late = (each.second + ahead) // 60, round(ahead / 60)
        _runs(station, book, regulation, air, random)
    for book in books.values():
        careless = random.lognormvariate(-(_CARELESSNESS**2) / 2, _CARELESSNESS) if like.uneven else 1
        for each in book:
            for slip, share in like.slips.items():
                if random.random() < share * careless:
                    _slip(slip, each, regulation, air, random)
        for at in reversed(range(len(book))):
            if random.random() < _DOUBLED:
                book.insert(at + 1, replace(book[at], qso=-1, partner=None, causes=set()))


def _mistyped_by(shares: tuple[float, ...], random: Random) -> int:
    if not shares:
        return 0
    (minutes,) = random.choices(range(len(shares) + 1), (1 - sum(shares), *shares))
    return minutes and random.choice((-minutes, minutes))


def _share(written: Written, regulation: Regulation) -> float:
    """How much of the operating time had passed."""
    spans = regulation.period.spans
    passed = sum(min(max(written.second / 60 - start, 0), end - start) for start, end in spans)
    return passed / sum(end - start for start, end in spans)


def _wrong_clock(regulation: Regulation, random: Random) -> Callable[[float], int]:
    """Seconds ahead, by the share of the contest that has passed."""
    tolerance = regulation.crosscheck.tolerance_minutes
    hours, moment = random.randint(2, 10), random.uniform(0.1, 0.9)
    off = random.choice((-60, 60)) * random.randint(tolerance + 1, tolerance + 18)
    late = random.random() < 0.5
    return random.choice(
        [
            lambda _share: hours * 3600,
            lambda _share: off,
            lambda share: off * ((share > moment) == late),
            lambda share: round(off * share),
        ]
    )


def _forget(book: list[Written], regulation: Regulation, share: float, random: Random) -> None:
    """A station that does not log a QSO sends the same number in its next one."""
    kinds = [part.kind for part in regulation.exchange.fields]
    kept: list[Written] = []
    unused, tour = 0, 0
    for each in book:
        if each.true.tour != tour and regulation.exchange.serials_per_tour:
            unused, tour = 0, each.true.tour
        if unused and "serial" in kinds:
            at = kinds.index("serial")
            each.line.sent[at] = each.true.sent[at] = f"{int(each.true.sent[at]) - unused:03}"
            if each.partner:
                each.partner.line.received[at] = each.line.sent[at]
        if each.partner and random.random() < share:
            each.partner.partner = None
            unused += 1
        else:
            kept.append(each)
    book[:] = kept


def _runs(station: Station, book: list[Written], regulation: Regulation, air: Air, random: Random) -> None:
    def some() -> list[Written]:
        start = random.randrange(len(book) or 1)
        return book[start : start + random.randint(2, 9)]

    if random.random() < _BAND_RUNS and len(station.bands) > 1:
        band = random.choice(station.bands)  # the logger is left on it
        for each in some():
            each.line.band, each.line.khz = band, air.frequency(band, each.line.mode)
    for at, part in enumerate(regulation.exchange.fields):
        if part.kind == "zone" and random.random() < _ZONE_RUNS:
            zone = _other_zone(station.exchange[part.name], random)
            for each in book if random.random() < 0.3 else some():
                each.line.sent[at] = zone


def _other_zone(zone: str, random: Random) -> str:
    return zone[:-1] + random.choice("1234567".replace(zone[-1], ""))


def _slip(slip: str, written: Written, regulation: Regulation, air: Air, random: Random) -> None:
    line, station, fields = written.line, written.station, regulation.exchange.fields
    if slip == "CALL":
        at = random.choice((-1, -1, -2))
        call = miscopy(line.call[: len(line.call) + at + 1], random) + line.call[len(line.call) + at + 1 :]
        line.call = line.call if call == station.call else call
    elif slip == "EXCH":
        steady = [at for at, part in enumerate(fields) if part.kind in ("zone", "age", "district", "locator")]
        at = random.choice([telling_field(regulation)] * 3 + steady)
        line.received[at] = (_other_zone if fields[at].kind == "zone" else miscopy)(line.received[at], random)
    elif slip == "TIME":
        tolerance = regulation.crosscheck.tolerance_minutes
        minutes = random.choice((-1, 1)) * random.choice((*range(tolerance + 2, 11), 10, 20, 60))
        line.minute, written.late = line.minute + minutes, written.late + minutes
    elif slip == "BAND" and (others := [band for band in regulation.air.bands if band != line.band]):
        line.band = random.choice(others)
        line.khz = air.frequency(line.band, line.mode)
    elif slip == "MODE" and station.form == "cabrillo" and written.worked.form != "sheet":
        line.mode = "PH" if line.mode == "CW" else "CW"
