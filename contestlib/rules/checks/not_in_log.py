"""A QSO that the correspondent's log lacks: void, unless `factor` credits it."""

from __future__ import annotations

from typing import Annotated, Literal

from contestlib.core.i18n import Message, _
from contestlib.core.verdicts import BIT
from contestlib.rules.families import Check, Qso, Worked
from contestlib.rules.records.checked import Checked
from contestlib.rules.records.sheet import Factor, ScoreSheet


class NotInLog(Check):
    kind: Annotated[Literal["not_in_log"], Message("a QSO that the other log lacks")]
    # It is credited, with this share of its points.
    factor: Annotated[Factor | None, Message("It keeps this share of its points")] = None

    worked = Worked(
        "factor = 0.5",
        [Qso("R9CC", 5), Qso("R0CD", 10, slip="nil")],
        score=4 + 2,
        beside='[[scoring]]\nkind = "points"\nclause = "1"\npoints = 3',
    )

    def apply(self, checked: Checked) -> None:
        checked.cite("NIL", self.clause)
        if self.factor is not None:
            checked.excuse("NIL", (checked.failed & BIT["NIL"]) > 0)

    def reprice(self, sheet: ScoreSheet) -> None:
        if self.factor not in (None, 1):
            sheet.give_share("NIL", self.factor or 0)

    def describe(self) -> str:
        if self.factor is None:
            return _("A QSO that is not in the correspondent's log is void.")
        return _(
            "A QSO that is not in the correspondent's log gives its points × {factor:g}.", factor=self.factor
        )
