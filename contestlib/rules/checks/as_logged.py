"""No cross-check: each line is scored as it was logged, whatever the other log says."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from contestlib.core.i18n import _
from contestlib.core.verdicts import bits
from contestlib.rules.families import Check
from contestlib.rules.worked import Qso, Worked

if TYPE_CHECKING:
    from contestlib.engine.crosscheck.checking import Checked


class AsLogged(Check):
    only_one = True

    kind: Literal["as_logged"]

    worked = Worked(
        "", [Qso("R9CC", 5, slip="call"), Qso("R0CD", 10, slip="nil"), Qso("R3AB", 15, late=9)], score=3
    )

    def apply(self, checked: Checked) -> None:
        # With this rule no lines are paired, so these two are all that a comparison could find.
        checked.failed &= ~bits("NIL", "NO_LOG")

    def describe(self) -> str:
        return _("Logs are not compared: each line is scored as logged.")
