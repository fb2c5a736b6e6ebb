"""Warns when a log gives bands instead of frequencies."""

from typing import Annotated, Literal

import numpy as np

from contestlib.core.i18n import Message, _
from contestlib.rules.families import Check, Qso, Worked
from contestlib.rules.records.checked import Checked


class ExactFrequency(Check):
    kind: Annotated[Literal["exact_frequency"], Message("exact frequencies")]

    worked = Worked("", [Qso("R9CC", 5, 3500)], score=1, finding="band_only")

    def apply(self, checked: Checked) -> None:
        lines = checked.qsos.lines
        what = Message("The band is given instead of the frequency ({clause}).", clause=self.clause)
        checked.warn("band_only", np.isnan(lines.khz) & ~lines.unreadable, what)

    def describe(self) -> str:
        return _("A band given instead of a frequency is reported.")
