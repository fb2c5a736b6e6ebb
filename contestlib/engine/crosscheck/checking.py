"""Every check that each line fails, before the judge's rulings and the repeats that follow from them."""

from typing import NamedTuple

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.i18n import Message
from contestlib.core.records import Finding
from contestlib.core.verdicts import BIT, bits
from contestlib.engine.crosscheck.facts import Facts
from contestlib.engine.crosscheck.listeners import noted_in_two_tours, observe
from contestlib.engine.crosscheck.own_faults import Fault, own_faults
from contestlib.engine.crosscheck.qsos import Qsos
from contestlib.engine.crosscheck.repeats import Repeats


class Remark(NamedTuple):
    """Becomes one finding for each log that has such lines."""

    code: str
    lines: Column
    what: Message


class Checked:
    """The regulation's checks enter their effects here. Sets of verdicts are numbers, with the bits of `BIT`."""

    def __init__(self, qsos: Qsos) -> None:
        self.qsos, self.facts, lines = qsos, Facts(qsos), qsos.lines
        self.failed = qsos.comparison.failed.copy()  # by line: every check that it fails
        self.excused = np.zeros_like(self.failed)  # those of them that the regulation credits all the same
        self.reduced = np.full(len(lines), -1, np.int32)  # the points then given; -1: the usual ones
        self.faults: list[Fault] = []  # one log's own, each with its clause
        self.repeats = Repeats(qsos)
        self.remarks: list[Remark] = []
        self.findings: list[Finding] = []
        self.observations = observe(qsos)  # by a listener's line
        self.repeats.heard_again = noted_in_two_tours(qsos, self.observations)
        self._clauses: dict[str, str] = {}
        alone, has_log = ~qsos.paired & ~lines.listening, qsos.has_log[lines.call]
        original = qsos.comparison.original
        copy = original >= 0
        self.failed[alone & has_log & ~copy] |= BIT["NIL"]
        self.failed[alone & ~has_log & ~(copy & qsos.paired[original])] |= BIT["NO_LOG"]
        self.failed[copy] |= BIT["DUPE"]
        self.faults += own_faults(qsos)
        for rule in qsos.regulation.checks:
            rule.apply(self)
        self._enter_faults()
        for line, observation in self.observations.items():
            self.failed[line] |= BIT.get(observation.verdict, 0)
            self.excused[line] |= BIT["EXCH"] if observation.right else 0

    def void(self, verdict: str, lines: Column, clause: str) -> None:
        """These lines fail a check. That costs only their own log."""
        self.faults.append(Fault(verdict, lines, clause))

    def excuse(self, verdict: str, lines: Column, points: int | None = None) -> None:
        """These lines count despite the verdict: in full, or with so many points."""
        self.excused[lines] |= BIT[verdict]
        if points is not None:
            self.reduced[lines] = points

    def cite(self, verdict: str, clause: str) -> None:
        """The first clause given for a verdict is the one that reports quote."""
        self._clauses.setdefault(verdict, clause)

    def warn(self, code: str, lines: Column, what: Message) -> None:
        self.remarks.append(Remark(code, lines, what))

    def clause_of(self, verdict: str) -> str:
        """For the verdicts that are not among `faults`."""
        regulation = self.qsos.regulation
        if verdict == "OK" and regulation.scoring:
            return regulation.scoring[0].clause
        return self._clauses.get(verdict, regulation.crosscheck.clause)

    def _enter_faults(self) -> None:
        # A time that the partner contradicts is one fault, not two: crediting it must not leave PERIOD behind.
        mistimed = (self.failed & ~self.excused & bits("TIME", "SYSTEMATIC")) > 0
        mistimed &= self.qsos.inside[self.qsos.other]
        for verdict, lines, _clause in self.faults:
            self.failed[lines & ~mistimed if verdict == "PERIOD" else lines] |= BIT[verdict]
