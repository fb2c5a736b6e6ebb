"""Every check that each line fails, before the judge's rulings and the repeats that follow from them."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from contestlib.core.columns import Mask, expand, look_up
from contestlib.core.radio import BAND_NAMES, MODE_FAMILIES, MODE_NAMES
from contestlib.core.records import NO_TIME
from contestlib.core.verdicts import BIT, bits
from contestlib.engine.checking.listeners import noted_in_two_tours, observe
from contestlib.engine.matching.coverage import Coverage
from contestlib.regulation import Regulation
from contestlib.rules.records.checked import Checked, Fault
from contestlib.rules.records.qsos import Qsos


def check(qsos: Qsos, regulation: Regulation) -> Checked:
    """Run every check on every line: those that hold under any regulation, then the regulation's own."""
    checked, lines = Checked(qsos), qsos.lines
    if regulation.scoring:
        checked.cite("OK", regulation.scoring[0].clause)
    coverage = Coverage(lines, qsos.entries, qsos.comparison.clocks.when, regulation)
    checked.observations = observe(qsos, coverage)
    checked.repeats.heard_again = noted_in_two_tours(qsos, checked.observations)
    alone, has_log = ~qsos.paired & ~lines.listening, coverage.has_log(lines.call)
    original = qsos.comparison.original
    entered_twice = original >= 0
    checked.failed[alone & has_log & ~entered_twice] |= BIT["NIL"]
    checked.failed[alone & ~has_log & ~(entered_twice & qsos.paired[original])] |= BIT["NO_LOG"]
    checked.failed[entered_twice] |= BIT["DUPE"]
    checked.faults += own_faults(qsos)
    for rule in regulation.checks:
        rule.apply(checked)
    _enter_faults(checked)
    for line, observation in checked.observations.items():
        checked.failed[line] |= BIT.get(observation.verdict, 0)
        checked.excused[line] |= BIT["EXCH"] if observation.right else 0
    return checked


def _enter_faults(checked: Checked) -> None:
    # A time that the partner contradicts is one fault, not two: crediting it must not leave PERIOD behind.
    mistimed = (checked.failed & ~checked.excused & bits("TIME", "SYSTEMATIC")) > 0
    mistimed &= checked.qsos.inside[checked.qsos.other]
    for verdict, lines, _clause in checked.faults:
        checked.failed[lines & ~mistimed if verdict == "PERIOD" else lines] |= BIT[verdict]


def own_faults(qsos: Qsos) -> Iterator[Fault]:
    """What is wrong in one log alone under any regulation. It costs only that log."""
    regulation, lines = qsos.regulation, qsos.lines
    yield Fault("UNREADABLE", lines.unreadable, regulation.crosscheck.clause)
    yield Fault("X_QSO", lines.x_qso, "")
    yield Fault("PERIOD", ~qsos.inside & (qsos.time != NO_TIME), regulation.period.clause)
    yield Fault("FREQ", _off_air(qsos), regulation.air.clause)
    not_of_its_tour = regulation.period.forbids(qsos.tour, qsos.band, qsos.mode, regulation.air)
    yield Fault("FREQ", qsos.inside & not_of_its_tour, regulation.period.clause)
    # A grid has many categories and one clause, so the lines are gathered by clause.
    entries_in: dict[str, list[int]] = defaultdict(list)
    for number, entry in enumerate(qsos.entries):
        entries_in[entry.categories[0] if entry.categories else ""].append(number)
    outside: dict[str, Mask] = defaultdict(lambda: np.zeros(len(lines), bool))
    for category in regulation.categories:
        if category.id in entries_in and (category.bands or category.modes or category.tours):
            members = entries_in[category.id]
            own = expand(lines.bounds[members], np.diff(lines.bounds)[members])[1]
            counts = category.counts(qsos.band[own], qsos.mode[own], qsos.tour[own], regulation.air)
            outside[category.clause][own] = ~counts
    for clause, faulty in outside.items():
        yield Fault("CATEGORY", faulty, clause)


def _off_air(qsos: Qsos) -> Mask:
    air, lines = qsos.regulation.air, qsos.lines

    def allowed(mode: str) -> bool:
        # PH, in the regulation or in the log, is phone of any kind.
        families = [MODE_FAMILIES[listed] for listed in air.modes]
        return not mode or mode in air.modes or MODE_FAMILIES[mode] in air.modes or mode in families

    on_air = look_up((band in air.bands for band in BAND_NAMES), qsos.band, bool)
    on_air &= look_up(map(allowed, MODE_NAMES), lines.mode, bool)
    if air.segments:
        inside = [(lines.khz >= low) & (lines.khz <= high) for low, high in air.segments]
        on_air &= np.logical_or.reduce([np.isnan(lines.khz), *inside])
    return ~on_air
