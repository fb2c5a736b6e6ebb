"""No cross-check: each line is scored as it was logged, whatever the other log says."""

from typing import Annotated, Literal

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.i18n import Message, _
from contestlib.core.records import DAY
from contestlib.core.sections import Amount
from contestlib.core.verdicts import bits
from contestlib.rules.families import Check, Qso, Worked
from contestlib.rules.records.checked import Checked
from contestlib.rules.records.qsos import Qsos


class AsLogged(Check):
    only_one = True

    kind: Annotated[Literal["as_logged"], Message("no cross-check")]
    # A log with no QSO in the contest's time may be dated so far from it.
    days_off: Annotated[Amount, Message("Days by which a log may be misdated")] = 0

    worked = Worked(
        "", [Qso("R9CC", 5, slip="call"), Qso("R0CD", 10, slip="nil"), Qso("R3AB", 15, late=9)], score=3
    )

    def apply(self, checked: Checked) -> None:
        # With this rule no lines are paired, so these two are all that a comparison could find.
        checked.failed &= ~bits("NIL", "NO_LOG")
        if self.days_off:
            checked.excuse("PERIOD", self._misdated(checked.qsos))

    def _misdated(self, qsos: Qsos) -> Column:
        """By line: in the contest's hours on its log's own day, which is the day with the most such lines."""
        misdated = np.zeros(len(qsos.lines), bool)
        for number in range(len(qsos.entries)):
            own = qsos.lines.of(number)
            if not qsos.inside[own].any():
                moved = qsos.time[own] + DAY * np.arange(-self.days_off, self.days_off + 1)[:, None]
                spans = qsos.regulation.period.spans
                inside = np.logical_or.reduce([(moved >= start) & (moved < end) for start, end in spans])
                misdated[own] = inside[inside.sum(axis=1).argmax()]
        return misdated

    def describe(self) -> str:
        text = _("Logs are not compared: each line is scored as logged.")
        if self.days_off:
            text += " " + _("Days by which a whole log may be misdated: {days}.", days=self.days_off)
        return text
