"""Every check that each line fails, before the judge's rulings and the repeats that follow from them."""

from collections.abc import Iterator

import numpy as np

from contestlib.core.columns import Column, look_up
from contestlib.core.radio import BAND_NAMES, MODE_FAMILIES, MODE_NAMES
from contestlib.core.records import NO_TIME
from contestlib.core.verdicts import BIT, bits
from contestlib.engine.checking.listeners import noted_in_two_tours, observe
from contestlib.regulation import Regulation
from contestlib.rules.records.checked import Checked, Fault
from contestlib.rules.records.qsos import Qsos
from contestlib.rules.sections.categories import Category


def check(qsos: Qsos, regulation: Regulation) -> Checked:
    """Run every check on every line: those that hold under any regulation, then the regulation's own."""
    checked, lines = Checked(qsos), qsos.lines
    if regulation.scoring:
        checked.cite("OK", regulation.scoring[0].clause)
    checked.observations = observe(qsos)
    checked.repeats.heard_again = noted_in_two_tours(qsos, checked.observations)
    alone, has_log = ~qsos.paired & ~lines.listening, qsos.has_log[lines.call]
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
    mains = {entry.categories[0] for entry in qsos.entries if entry.categories}
    limited = [
        each
        for each in regulation.categories
        if each.id in mains and (each.bands or each.modes or each.tours)
    ]
    # A grid has many categories and one clause, so the work is done once for each clause.
    for clause in dict.fromkeys(category.clause for category in limited):
        yield Fault(
            "CATEGORY", _outside(qsos, {each.id: each for each in limited if each.clause == clause}), clause
        )


def _outside(qsos: Qsos, categories: dict[str, Category]) -> Column:
    """The lines of these categories' entries that are not on their bands, in their modes or in their tours."""
    air, tours = qsos.regulation.air, range(len(qsos.regulation.period.spans) + 1)
    own = [categories.get(entry.categories[0]) if entry.categories else None for entry in qsos.entries]
    inside = np.ones(len(qsos.lines), bool)
    for names, column, counting in (
        (BAND_NAMES, qsos.band, lambda each: each.bands),
        (MODE_NAMES, qsos.mode, lambda each: each.modes and ["", *air.modes_named(each.modes)]),
        (tours, qsos.tour, lambda each: each.tours),
    ):
        allowed = {name: np.isin(names, counting(each) or names) for name, each in categories.items()}
        table = np.array([allowed[each.id] if each else np.ones(len(names), bool) for each in own])
        inside &= table[qsos.lines.entry, column]
    return ~inside


def _off_air(qsos: Qsos) -> Column:
    air, lines = qsos.regulation.air, qsos.lines

    def allowed(mode: str) -> bool:
        # PH, in the regulation or in the log, is phone of any kind.
        families = [MODE_FAMILIES[each] for each in air.modes]
        return not mode or mode in air.modes or MODE_FAMILIES[mode] in air.modes or mode in families

    on_air = look_up((band in air.bands for band in BAND_NAMES), qsos.band, bool)
    on_air &= look_up(map(allowed, MODE_NAMES), lines.mode, bool)
    if air.segments:
        inside = [(lines.khz >= low) & (lines.khz <= high) for low, high in air.segments]
        on_air &= np.logical_or.reduce([np.isnan(lines.khz), *inside])
    return ~on_air
