"""Every check that each line fails, before the judge's rulings and the repeats that follow from them."""

from dataclasses import dataclass

import numpy as np

from contestlib.core.columns import Column, group_ids
from contestlib.core.sections import Rule
from contestlib.core.verdicts import BIT
from contestlib.engine.crosscheck.comparing import excuse
from contestlib.engine.crosscheck.listeners import Observation, observe
from contestlib.engine.crosscheck.own_faults import Fault, own_faults
from contestlib.engine.crosscheck.qsos import Qsos
from contestlib.engine.crosscheck.repeats import Repeats
from contestlib.regulation.checks import Mismatch, NoLog, NotInLog, Repeat, Systematic


@dataclass
class Checked:
    """Sets of verdicts are numbers, with the bits of `verdicts.BIT`."""

    qsos: Qsos
    failed: Column
    excused: Column  # failures that the regulation credits all the same
    reduced: Column  # the points then given; -1: the usual ones
    faults: list[Fault]  # for the clauses
    repeats: Repeats
    observations: dict[int, Observation]

    def clause_of(self, verdict: str) -> str:
        """For the verdicts that are not among `faults`."""
        regulation = self.qsos.regulation
        kinds: dict[str, type[Rule]] = {
            "NO_LOG": NoLog,
            "NIL": NotInLog,
            "SYSTEMATIC": Systematic,
            "DUPE": Repeat,
        }
        cited = [rule.clause for rule in regulation.rules(Mismatch) if verdict in rule.verdicts]
        if verdict in kinds:
            cited = [rule.clause for rule in regulation.rules(kinds[verdict])]
        elif verdict == "OK":
            cited = [rule.clause for rule in regulation.scoring]
        return cited[0] if cited else regulation.crosscheck.clause


def check(qsos: Qsos) -> Checked:
    lines, regulation = qsos.lines, qsos.regulation
    single_band = [
        bool(entry.categories) and len(regulation.category(entry.categories[0]).bands) == 1
        for entry in qsos.entries
    ]
    excused, reduced = excuse(qsos.comparison, qsos.of_entry(single_band), regulation)
    failed = qsos.comparison.failed.copy()
    # A time that the partner contradicts is one fault, not two: crediting it must not leave PERIOD behind.
    mistimed = ((failed & ~excused & BIT["TIME"]) > 0) | ((failed & ~excused & BIT["SYSTEMATIC"]) > 0)
    mistimed &= qsos.inside[qsos.other]
    faults = list(own_faults(qsos))
    for verdict, faulty, _clause in faults:
        failed[faulty & ~mistimed if verdict == "PERIOD" else faulty] |= BIT[verdict]
    alone = ~qsos.paired & ~lines.listening
    no_log = alone & ~qsos.has_log[lines.call]
    failed[alone & ~no_log] |= BIT["NIL"]
    failed[no_log] |= BIT["NO_LOG"]
    rule = regulation.rule(NoLog)
    if rule and rule.credited_from:
        often = no_log & (_times_worked(qsos, no_log, rule) >= rule.credited_from)
        excused[often] |= BIT["NO_LOG"]
        reduced[often] = -1 if rule.points is None else rule.points
    observations = observe(qsos)
    for line, observation in observations.items():
        failed[line] |= BIT.get(observation.verdict, 0)
        excused[line] |= BIT["EXCH"] if observation.right else 0
    return Checked(qsos, failed, excused, reduced, faults, Repeats(qsos), observations)


def _times_worked(qsos: Qsos, no_log: Column, rule: NoLog) -> Column:
    lines = qsos.lines
    counted = np.flatnonzero(no_log)
    if rule.count == "logs":
        counted = counted[
            np.unique(group_ids(lines.call[counted], lines.station[counted]), return_index=True)[1]
        ]
    return np.bincount(lines.call[counted], minlength=len(lines.calls))[lines.call]
