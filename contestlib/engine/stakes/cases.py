"""The flagged QSOs, a case for each pair of lines or lone line."""

from dataclasses import dataclass

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.verdicts import ARGUABLE, OK
from contestlib.engine.crosscheck.marks import Marks
from contestlib.engine.scoring.tally import Tally


@dataclass
class Cases:
    line: Column  # the side with more to answer for
    partner: Column  # or -1
    credit: Column  # whether the ruling that would change the case is a credit; else a void
    arguable: Column  # the logs disagree; otherwise the verdict follows from the letter of the regulation
    reviewed: Column  # the judge has ruled on either line

    @property
    def open(self) -> Column:
        return self.arguable & ~self.reviewed

    def at(self, positions: Column) -> "Cases":
        return Cases(**{name: column[positions] for name, column in vars(self).items()})

    def lines(self, positions: Column) -> Column:
        """Both sides of these cases."""
        both = np.concatenate([self.line[positions], self.partner[positions]])
        return both[both >= 0]


def cases_of(tally: Tally, marks: Marks, noted: Column) -> Cases:
    """`noted` lines are cases even with nothing against them."""
    checked, credit = tally.sheet.checked, tally.credit
    qsos = checked.qsos
    other, withdrawn = qsos.other, qsos.lines.x_qso
    flagged = ((credit.verdict != OK) | noted | marks.ruled) & ~withdrawn
    # A pair is shown from the side that has more to answer for.
    weight = 4 * flagged + 2 * (credit.verdict != OK) + (qsos.comparison.erred > 0)
    position = np.arange(len(other))
    line = np.flatnonzero(
        flagged & ((weight > weight[other]) | ((weight == weight[other]) & (position <= other)))
    )
    short = (~credit.credited | ((checked.reduced >= 0) & ~credit.by_judge)) & ~withdrawn
    short |= qsos.lines.listening & (checked.failed > 0) & ~credit.by_judge
    arguable = ((checked.failed & ARGUABLE) > 0) & ~withdrawn
    return Cases(
        line=line,
        partner=qsos.partner[line],
        credit=(short | short[other])[line],
        arguable=(arguable | arguable[other])[line],
        reviewed=(marks.ruled | marks.ruled[other])[line],
    )
