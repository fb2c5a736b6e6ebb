"""Frequencies within a band on which QSOs are void."""

from typing import Annotated, Literal

from contestlib.core.i18n import Message, _
from contestlib.rules.families import Check, Qso, Worked
from contestlib.rules.records.checked import Checked


class ForbiddenSegment(Check):
    kind: Annotated[Literal["forbidden_segment"], Message("a forbidden segment")]
    from_khz: Annotated[float, Message("From, kHz")]
    to_khz: Annotated[float, Message("To, kHz")]
    to_included: Annotated[bool, Message("The upper end is forbidden too")] = False

    worked = Worked("from_khz = 7040\nto_khz = 7060", [Qso("R9CC", 5, 7040), Qso("R0CD", 10, 7060)], score=1)

    def apply(self, checked: Checked) -> None:
        khz = checked.qsos.lines.khz
        below_top = khz <= self.to_khz if self.to_included else khz < self.to_khz
        checked.void("FREQ", (khz >= self.from_khz) & below_top, self.clause)

    def describe(self) -> str:
        return _("QSOs from {low:g} to {high:g} kHz are void.", low=self.from_khz, high=self.to_khz)
