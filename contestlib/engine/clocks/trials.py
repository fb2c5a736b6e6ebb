"""A proposed shift is tried on the whole contest, and loses the lines whose mending would void a QSO that counts.

Mending one line can reach far: through repeats, band changes, other logs' runs and the clocks solved anew.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from contestlib.core.columns import Column
from contestlib.engine.crosscheck.checking import Checked
from contestlib.engine.crosscheck.comparing import compare
from contestlib.engine.crosscheck.crediting import credit
from contestlib.engine.crosscheck.marks import Marks
from contestlib.engine.crosscheck.pairing import pair
from contestlib.engine.crosscheck.qsos import Qsos

# So many lines are left out for each voided one, trial after trial. After the last nothing is shifted.
_LEFT_OUT = (1, 1, 1, 1, 2, 4, 8, 16, 64, 0)


class Trials:
    def __init__(self, checked: Checked, marks: Marks) -> None:
        self._checked, self._marks, self._qsos = checked, marks, checked.qsos

    @cached_property
    def credited(self) -> Column:
        """By line, before any shift."""
        return credit(self._checked, self._marks).credited

    def harmless(self, own: Column, shift: Column) -> Column:
        """What is left of a `shift` of one entry's lines `own`, which are in the order made."""
        shift = shift.copy()
        for count in _LEFT_OUT:
            if not shift.any() or not len(voided := self._voided(own, shift)):
                return shift
            moved = np.flatnonzero(shift)
            # Voided lines often share one cause, so the earliest are taken first.
            for line in voided[np.argsort(self._qsos.comparison.clocks.when[voided])][:count].tolist():
                shift[moved[self._suspects(own[moved], line)[:count]]] = 0
        return shift * 0

    @cached_property
    def _by_judge(self) -> list[tuple[int, int]]:
        """The pairs that the computer would not have made."""
        qsos = self._qsos
        found = pair(qsos.lines, qsos.regulation, (), qsos.entries)
        made = np.flatnonzero((qsos.partner != found) & (qsos.partner > np.arange(len(found))))
        return list(zip(made.tolist(), qsos.partner[made].tolist(), strict=True))

    def _voided(self, own: Column, shift: Column) -> Column:
        qsos, time = self._qsos, self._qsos.lines.time.copy()
        time[own] += shift
        lines, regulation = replace(qsos.lines, time=time), qsos.regulation
        partner = pair(lines, regulation, self._by_judge, qsos.entries)
        comparison = compare(lines, partner, regulation)
        tried = Checked(Qsos(lines, partner, comparison, qsos.entries, regulation, qsos.countries))
        return np.flatnonzero(self.credited & ~credit(tried, self._marks).credited)

    def _suspects(self, moved: Column, voided: int) -> Column:
        """Positions in `moved`, the likeliest cause first: a repeat, else the nearest QSO in the logs concerned."""
        qsos, group = self._qsos, self._checked.repeats.group
        sides, theirs = np.array([voided, qsos.other[voided]]), qsos.other[moved]
        repeat = np.isin(group[moved], group[sides]) | np.isin(group[theirs], group[sides])
        logs = qsos.lines.entry[sides]
        concerned = np.isin(qsos.lines.entry[moved], logs) | np.isin(qsos.lines.entry[theirs], logs)
        when = qsos.comparison.clocks.when
        return np.lexsort((np.abs(when[moved] - when[voided]), ~qsos.paired[moved], ~concerned, ~repeat))
