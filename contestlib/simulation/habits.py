"""Errors that span many lines of a log: a wrong clock, a run of one error, too many band changes."""

from itertools import pairwise
from random import Random

from contestlib.regulation import Regulation
from contestlib.rules.checks.band_changes import BandChanges
from contestlib.rules.checks.mismatch import Mismatch
from contestlib.rules.checks.no_log import NoLog
from contestlib.rules.checks.systematic import Systematic
from contestlib.simulation.air import Air
from contestlib.simulation.logbooks import Line, Logbooks, miscopy
from contestlib.simulation.stations import Station


def plant_habits(regulation: Regulation, logbooks: Logbooks, air: Air, random: Random) -> None:
    rule = regulation.rule(Systematic)
    late = regulation.crosscheck.tolerance_minutes + 5
    for station, lines in logbooks.items():
        if station.habit == "clock":
            _wrong_clock(lines, late, rule)
    if rule:
        errors = [*rule.errors, *rule.fields]
        steady = [
            each for each in logbooks if each.sends_log and not (each.habit or each.listener or each.stay)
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
    yielding = ["OK", "SERIAL", "DUPE", *("NO_LOG" for each in regulation.rules(NoLog) if each.credited_from)]
    spared = any(each.loses == "erring" for each in regulation.rules(Mismatch))
    changes = 0
    counted = (line for line in lines if line.verdict not in ("UNREADABLE", "X_QSO", "PERIOD"))
    for before, line in pairwise(sorted(counted, key=lambda line: line.minute)):
        if rule.per == "hour" and before.minute // 60 != line.minute // 60:
            changes = 0
        changes += before.band != line.band
        if changes > rule.limit and (line.verdict in yielding or (spared and line.fault == "partner")):
            line.verdict, line.fault = "BAND_CHANGES", ""
