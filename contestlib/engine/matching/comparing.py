"""What the two lines of each pair disagree in, and whose fault that is."""

import numpy as np

from contestlib.core.columns import Column, meanwhile, order_by
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.records import NO_TIME
from contestlib.core.verdicts import BIT
from contestlib.engine.matching.clocks import solve
from contestlib.engine.matching.copies import originals
from contestlib.engine.matching.gathering import order_made
from contestlib.engine.matching.runs import Disagreements, band_hints
from contestlib.engine.matching.tours import numberings, stray_lines, tours_of
from contestlib.geography.countries import Countries
from contestlib.rules.checks.mismatch import Mismatch
from contestlib.rules.checks.systematic import Systematic
from contestlib.rules.entry import Entry
from contestlib.rules.records.qsos import Comparison, Lines, Qsos
from contestlib.rules.sections.base import BaseRegulation

_NOT_ALLOWED = 8  # outweighs any doubt that the neighbouring lines can raise


def qsos_of(
    lines: Lines, partner: Column, entries: list[Entry], regulation: BaseRegulation, countries: Countries
) -> Qsos:
    """Compare the paired lines, and place each in time: at which minute it counts, and in which tour."""
    comparison = compare(lines, partner, regulation)
    other = np.where(partner >= 0, partner, np.arange(len(lines)))
    time, off_clock = lines.time.copy(), np.flatnonzero(comparison.off_clock)
    # Where the partner's time is wrong as well, only the clocks can tell.
    both_wrong = comparison.off_clock[other[off_clock]] | (comparison.failed[off_clock] & BIT["TIME"] > 0)
    time[off_clock] = np.where(both_wrong, comparison.clocks.when[off_clock], lines.time[other[off_clock]])
    stray = stray_lines(lines, other, comparison.clocks.when, regulation)
    by_time, numbering = order_by(lines.entry, time), numberings(lines, comparison, stray, regulation)
    tour, inside = tours_of(lines, time, other, by_time, numbering, regulation)
    tour = np.where(~inside & inside[other], tour[other], tour)
    qsos = Qsos(
        lines,
        partner,
        comparison,
        entries,
        regulation,
        countries,
        time,
        by_time,
        numbering,
        tour,
        inside,
        stray,
    )
    _one_band_and_mode(qsos)
    return qsos


def _one_band_and_mode(qsos: Qsos) -> None:
    """One QSO was made on one band and in one mode. If the judge credits a pair that disagrees, both count on that.

    It is the value of the log that is not suspected: one that the contest allows, then one that the neighbouring
    lines bear out, and with no evidence at all that of the call first in the alphabet. A regulation that has a rule of
    its own for such pairs counts each line as logged.
    """
    lines, air = qsos.lines, qsos.regulation.air
    own_rule = {
        verdict for rule in qsos.regulation.rules(Mismatch) if rule.credits for verdict in rule.verdicts
    }
    for verdict, logged, counted, allowed in (
        ("BAND", lines.band, qsos.band, np.isin(BAND_NAMES, air.bands)),
        ("MODE", lines.family, qsos.mode, np.isin(MODE_NAMES, air.modes_named(air.modes))),
    ):
        if verdict not in own_rule:
            differing = np.flatnonzero(qsos.comparison.failed & BIT[verdict])
            other, doubt = qsos.other[differing], np.zeros(len(lines), np.int8)
            hints = band_hints(lines, qsos.comparison.order, logged, logged[other], differing)
            doubt[differing] = _NOT_ALLOWED * ~allowed[logged[differing]] + 2 * hints + (differing > other)
            suspected = differing[doubt[differing] > doubt[other]]
            counted[suspected] = logged[qsos.other[suspected]]


def compare(lines: Lines, partner: Column, regulation: BaseRegulation) -> Comparison:
    """Return what each pair disagrees in and whose error that is, with the systematic errors taken out."""
    paired = partner >= 0
    other = np.where(paired, partner, np.arange(len(lines)))
    order = order_made(lines, regulation)
    solving = meanwhile(lambda: solve(lines, partner, order, regulation))

    def differs(column: Column) -> Column:
        return (column != column[other]) & (column > 0) & (column[other] > 0)

    timed = (lines.time != NO_TIME) & (lines.time[other] != NO_TIME)
    offset = np.where(timed, lines.time - lines.time[other], 0)
    # A frequency outside every band is known, and is not the partner's band.
    band = np.where((lines.band == 0) & ~np.isnan(lines.khz), 127, lines.band)
    wrong = {
        "TIME": np.abs(offset) > regulation.crosscheck.tolerance_minutes,
        "BAND": differs(band),
        "MODE": differs(lines.family),
    }
    miscopied, unsent = _exchange_errors(lines, other, paired, regulation)
    original, clocks = originals(lines, partner, regulation), solving.result()
    found = Disagreements(
        lines, partner, order, clocks, wrong, miscopied, regulation.crosscheck.tolerance_minutes
    )
    if rule := regulation.rule(Systematic):
        found.take_out(rule)
    erring = {
        "CALL": paired & (lines.call != lines.station[other]) & (lines.call > 0),
        "EXCH": np.logical_or.reduce([unsent, *miscopied.values()]),
    }
    failed = found.systematic * np.int32(BIT["SYSTEMATIC"])
    erred = np.zeros(len(lines), np.int32)
    for verdict, lost in wrong.items():
        failed[lost] |= BIT[verdict]
    for verdict, own in erring.items():
        failed[own | own[other]] |= BIT[verdict]
        erred[own] |= BIT[verdict]
    return Comparison(failed, erred, offset, miscopied, found.off_clock, order, clocks, original, found.runs)


def _exchange_errors(
    lines: Lines, other: Column, paired: Column, regulation: BaseRegulation
) -> tuple[dict[str, Column], Column]:
    """Which fields each line miscopied, and which lines lack a part of what they sent."""
    miscopied = {}
    unsent = np.zeros(len(lines), bool)
    for field in regulation.exchange.fields:
        if field.compare == "never":
            continue
        copy, original = lines.rcvd[field.name], lines.sent[field.name][other]
        miscopied[field.name] = paired & (copy != original) & (copy > 0) & (original > 0)
        # What a damaged line has lost is held against nobody.
        sound = paired & ~lines.unreadable
        if field.compare == "always" and field.optional:
            miscopied[field.name] |= sound & ((copy == 0) != (original == 0)) & ~lines.unreadable[other]
        elif field.compare == "always" and field.kind != "rst":
            miscopied[field.name] |= sound & (copy == 0)
            unsent |= sound & (lines.sent[field.name] == 0)
    return miscopied, unsent
