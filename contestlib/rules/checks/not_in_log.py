"""The clause for a QSO that the correspondent's log lacks."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from contestlib.core.i18n import _
from contestlib.rules.families import Check
from contestlib.rules.worked import Qso, Worked

if TYPE_CHECKING:
    from contestlib.engine.crosscheck.checking import Checked


class NotInLog(Check):
    kind: Literal["not_in_log"]

    worked = Worked("", [Qso("R9CC", 5), Qso("R0CD", 10, slip="nil")], score=1)

    def apply(self, checked: Checked) -> None:
        checked.cite("NIL", self.clause)

    def describe(self) -> str:
        return _("A QSO that is not in the correspondent's log is void.")
