"""What the two lines of each pair disagree in, and whose fault that is."""

from dataclasses import dataclass

import numpy as np

from contestlib.core.columns import Column, meanwhile
from contestlib.core.records import NO_TIME
from contestlib.core.verdicts import BIT
from contestlib.engine.clocks.order import order_made
from contestlib.engine.clocks.solving import Clocks, solve
from contestlib.engine.crosscheck.copies import originals
from contestlib.engine.crosscheck.lines import Lines
from contestlib.engine.crosscheck.systematic import Disagreements
from contestlib.regulation import Regulation
from contestlib.rules.checks.systematic import Systematic


@dataclass
class Comparison:
    """Sets of verdicts are numbers, with the bits of `verdicts.BIT`."""

    failed: Column  # what the two lines disagree in
    erred: Column  # CALL and EXCH, where this line is the wrong one
    offset: Column  # this line's time less its partner's, in minutes
    miscopied: dict[str, Column]  # by field: what this line received is not what was sent
    off_clock: Column  # in a systematic run of time errors
    order: Column  # all lines, entry after entry, each in the order in which its QSOs were made
    clocks: Clocks  # how far each log's clock was off
    original: Column  # of a line entered twice; else -1


def compare(lines: Lines, partner: Column, regulation: Regulation) -> Comparison:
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
        rule.take_out(found)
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
    return Comparison(failed, erred, offset, miscopied, found.off_clock, order, clocks, original)


def _exchange_errors(
    lines: Lines, other: Column, paired: Column, regulation: Regulation
) -> tuple[dict[str, Column], Column]:
    """Which fields each line miscopied, and which lines lack a part of what they sent."""
    miscopied = {}
    unsent = np.zeros(len(lines), bool)
    for field in regulation.exchange.fields:
        if field.compare == "never":
            continue
        copy, original = lines.rcvd[field.name], lines.sent[field.name][other]
        miscopied[field.name] = paired & (copy != original) & (copy > 0) & (original > 0)
        if field.compare == "always" and field.kind != "rst":
            # What a damaged line has lost is held against nobody.
            sound = paired & ~lines.unreadable
            miscopied[field.name] |= sound & (copy == 0)
            unsent |= sound & (lines.sent[field.name] == 0)
    return miscopied, unsent
