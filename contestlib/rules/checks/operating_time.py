"""QSOs after so many hours of operating do not count. The time runs from the first QSO, and stops for a break."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from contestlib.core.columns import starts_of
from contestlib.core.i18n import Message, _
from contestlib.core.sections import Count, sentence
from contestlib.rules.families import Check, Qso, Worked
from contestlib.rules.records.checked import Checked
from contestlib.rules.sections.conditions import Condition


class OperatingTime(Check):
    starter = "hours = 12\nmin_break_minutes = 60"

    kind: Annotated[Literal["operating_time"], Message("a limit of operating time")]
    hours: Annotated[float, Field(gt=0, le=10000), Message("Hours, at most")]
    # Two QSOs so far apart have a break between them.
    min_break_minutes: Annotated[Count, Message("The shortest break, min")]
    when: Annotated[Condition, Message("Only for entries")] = Field(default_factory=Condition)

    worked = Worked(
        "hours = 0.5\nmin_break_minutes = 30",
        [Qso("R9CC", 0), Qso("R0CD", 20), Qso("R3AB", 50), Qso("DL1EE", 59), Qso("R9CC", 60, 7020)],
        score=4,  # the last falls in the 31st minute of operating
    )

    def apply(self, checked: Checked) -> None:
        qsos = checked.qsos
        limited = qsos.of_entry([not entry.listener and self.when.holds_for(entry) for entry in qsos.entries])
        order = qsos.by_time[(limited & qsos.inside & ~qsos.lines.x_qso)[qsos.by_time]]
        first, gap = starts_of(qsos.lines.entry[order]), np.diff(qsos.time[order], prepend=0)
        running = np.cumsum(np.where(first | (gap >= self.min_break_minutes), 0, gap))
        late = np.zeros(len(qsos.lines), bool)
        late[order] = running - np.maximum.accumulate(running * first) >= round(self.hours * 60)
        checked.void("CATEGORY", late, self.clause)

    def describe(self) -> str:
        text = _(
            "At most {hours:g} h of operating; a break is {minutes} min or more",
            hours=self.hours,
            minutes=self.min_break_minutes,
        )
        return sentence(text, self.when.describe())
