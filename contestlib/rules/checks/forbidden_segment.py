"""Frequencies within a band on which QSOs are void."""

from typing import Literal

from contestlib.core.i18n import _
from contestlib.rules.families import Check, Qso, Worked
from contestlib.rules.records.checked import Checked


class ForbiddenSegment(Check):
    kind: Literal["forbidden_segment"]
    from_khz: float
    to_khz: float
    to_included: bool = False

    worked = Worked("from_khz = 7040\nto_khz = 7060", [Qso("R9CC", 5, 7040), Qso("R0CD", 10, 7060)], score=1)

    def apply(self, checked: Checked) -> None:
        khz = checked.qsos.lines.khz
        below_top = khz <= self.to_khz if self.to_included else khz < self.to_khz
        checked.void("FREQ", (khz >= self.from_khz) & below_top, self.clause)

    def describe(self) -> str:
        return _("QSOs from {low:g} to {high:g} kHz are void.", low=self.from_khz, high=self.to_khz)
