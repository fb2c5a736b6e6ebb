"""Invented contests as messy as real ones: wrong clocks, slips on both sides, doubled lines, similar calls."""

from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path
from random import Random

import pandas as pd

from contestlib.regulation import Regulation, load_regulation
from contestlib.simulation import Simulated
from contestlib.simulation.air import Air
from contestlib.simulation.logbooks import Line, log_file, miscopy
from contestlib.simulation.stations import PREFIXES, Roster, Station
from tests.messy.likeness import MESSY, Likeness
from tests.messy.mess_faults import Written, spoil
from tests.messy.mess_truth import settle

_SPELL = 10  # minutes that a station stays on a band
_SORTED_BY_BAND, _MOVES, _REPEATS = 0.15, 0.03, 0.02
_COLUMNS = ["file", "line", "qso", "credited", "causes", "faults", "open", "late", "worked", "apart"]


def simulate_mess(
    regulation: Regulation | str | Path,
    stations: int = 40,
    qsos: int = 3000,
    seed: int = 1,
    *,
    like: Likeness = MESSY,
    wrong_clocks: float | None = None,
) -> Simulated:
    """Invent `stations` logs with about `qsos` lines, `like` some kind of contest, but for `wrong_clocks`.

    `truth` comes from what was planted. It has a row per line: `file`, `line`; `qso`, which the two lines of one QSO
    share (-1 for a copy); `credited`; the true `causes` of a disagreement, as a set of verdicts; the number of
    `faults` in the QSO; `open` where the texts do not settle the line; the minutes that its time is `late`; the station
    really `worked`; and the minutes that the two lines are `apart`, if there are two. Every log sends its serials rightly.
    """
    if not isinstance(regulation, Regulation):
        regulation = load_regulation(regulation)
    random = Random(seed)
    like = like if wrong_clocks is None else replace(like, wrong_clocks=wrong_clocks)
    roster = _roster(regulation, stations, like, random)
    _make_alike(roster, like.similar_calls, random)
    air = Air(regulation, roster, random)
    books = _operate(regulation, roster, air, round(qsos / (1 - (like.absent or 0))), random)
    spoil(regulation, books, air, like, random)
    settle(regulation, books)
    files, truth = {}, []
    for station, book in books.items():
        if random.random() < _SORTED_BY_BAND:
            book.sort(key=lambda each: each.line.band)
        file = log_file(regulation, station, [each.line for each in book], random)
        files[file.name] = file.data
        truth += [
            (
                file.name,
                at,
                each.qso,
                int(each.credited),
                frozenset(each.causes),
                each.faults,
                each.open,
                each.late,
                each.worked.call,
                abs(each.line.minute - each.partner.line.minute) if each.partner else None,
            )
            for at, each in enumerate(book, file.first_qso)
        ]
    return Simulated(files, pd.DataFrame(truth, columns=_COLUMNS))


def _roster(regulation: Regulation, logs: int, like: Likeness, random: Random) -> list[Station]:
    invented = Roster(regulation, random, PREFIXES).invent(round(logs / (1 - (like.absent or 0))))
    roster = [station for station in invented if not station.listener]
    if like.absent is not None:
        roster = [station for station in roster if station.sends_log]
        for station in random.sample(roster, len(roster) - logs):
            station.sends_log = False
    for station in roster if like.uneven else ():
        station.activity = random.lognormvariate(0, 0.7)
    return roster


def _make_alike(roster: list[Station], share: float, random: Random) -> None:
    """Some neighbours' calls differ in the last letter only."""
    calls = Counter(station.call for station in roster)
    neighbour: dict[str, str] = {}
    for station in roster:
        station.habit = ""
        like = miscopy(neighbour.setdefault(station.subject, station.call), random)
        if random.random() < share and like not in calls and calls[station.call] == 1:
            station.call, calls[like] = like, 1


def _operate(
    regulation: Regulation, roster: list[Station], air: Air, lines: int, random: Random
) -> dict[Station, list[Written]]:
    """The faultless logs of the stations that send one. QSOs go on to a tour's last second."""
    books: dict[Station, list[Written]] = defaultdict(list)
    serials: Counter[tuple[Station, int]] = Counter()
    worked: set[tuple[object, ...]] = set()
    spans = regulation.period.spans
    spells = [
        (tour, minute, min(minute + _SPELL, end))
        for tour, (start, end) in enumerate(spans)
        for minute in range(start, end, _SPELL)
    ]

    def exchange(station: Station, tour: int, mode: str) -> list[str]:
        numbering = station, tour * regulation.exchange.serials_per_tour
        serials[numbering] += 1
        varying = dict.fromkeys(("serial", "number"), f"{serials[numbering]:03}")
        varying["rst"] = "599" if mode == "CW" else "59"
        return [varying.get(part.kind) or station.exchange[part.name] for part in regulation.exchange.fields]

    def work(one: Station, other: Station, second: int, tour: int, band: str) -> None:
        key = (*sorted((one.call, other.call)), band, tour)
        if one.call == other.call or (key in worked and random.random() > _REPEATS):
            return
        worked.add(key)
        mode = random.choice(regulation.air.modes)
        khz, number = air.frequency(band, mode), serials.total()
        says = {each: exchange(each, tour, mode) for each in (one, other)}
        for own, its in ((one, other), (other, one)):
            line = Line(second // 60, tour, band, khz, mode, its.call, [*says[own]], [*says[its]])
            books[own].append(Written(own, its, number, second, line, replace(line, sent=says[own])))
        books[one][-1].partner, books[other][-1].partner = books[other][-1], books[one][-1]

    for tour, start, end in spells:
        present = [each for each in roster if tour in each.tours]
        tuned = {each: random.choice(each.bands) for each in present}
        on_band = defaultdict(list)
        for station, band in tuned.items():
            on_band[band].append(station)
        count = round(lines / len(spells) / 2 + random.random()) if present else 0
        callers = random.choices(present, [each.activity for each in present], k=count) if count else []
        for one, second in zip(
            callers, sorted(random.randrange(start * 60, end * 60) for _ in callers), strict=True
        ):
            other = random.choice(on_band[tuned[one]])
            work(one, other, second, tour, tuned[one])
            # "Let us try 160 as well."
            elsewhere = [band for band in one.bands if band in other.bands and band != tuned[one]]
            if elsewhere and random.random() < _MOVES:
                work(one, other, second, tour, random.choice(elsewhere))
    return {station: books[station] for station in roster if station.sends_log}
