"""The QSO that makes change number `limit + 1`, and all after it, are void."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field

from contestlib.core.columns import (
    count_before,
    starts_of,
)
from contestlib.core.i18n import _
from contestlib.core.sections import (
    Amount,
)
from contestlib.rules.conditions import Condition
from contestlib.rules.families import Check
from contestlib.rules.words import sentence
from contestlib.rules.worked import Qso, Worked

if TYPE_CHECKING:
    from contestlib.engine.crosscheck.checking import Checked


class BandChanges(Check):
    kind: Literal["band_changes"]
    limit: Amount
    when: Condition = Field(default_factory=Condition)

    worked = Worked(
        "limit = 1", [Qso("R9CC", 5), Qso("R0CD", 10, 7020), Qso("R3AB", 15), Qso("DL1EE", 20)], score=1 + 1
    )

    def apply(self, checked: Checked) -> None:
        qsos = checked.qsos
        lines = qsos.lines
        limited = qsos.of_entry([self.when.holds_for(entry) for entry in qsos.entries])
        order = qsos.by_time[(limited & qsos.inside & (qsos.band > 0) & ~lines.x_qso)[qsos.by_time]]
        entry = lines.entry[order]
        change = starts_of(qsos.band[order]) & ~starts_of(entry)
        past = np.zeros(len(lines), bool)
        past[order] = count_before(entry, change) + change > self.limit
        checked.void("BAND_CHANGES", past & ~lines.listening, self.clause)

    def describe(self) -> str:
        return sentence(_("Band changes allowed: {limit}", limit=self.limit), self.when.describe())
