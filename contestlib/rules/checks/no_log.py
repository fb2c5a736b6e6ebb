"""A QSO with a station that sent no log: void, unless that station was worked often enough."""

from __future__ import annotations

from typing import Annotated, Literal

import numpy as np

from contestlib.core.columns import group_ids
from contestlib.core.i18n import Message, _
from contestlib.core.sections import Amount, Choices, Count, sentence
from contestlib.core.verdicts import BIT
from contestlib.rules.families import Check, Qso, Worked
from contestlib.rules.records.checked import Checked
from contestlib.rules.records.facts import Conditional
from contestlib.rules.records.sheet import Factor, ScoreSheet


class NoLog(Check, Conditional):
    only_one = True

    kind: Annotated[Literal["no_log"], Message("stations that sent no log")]
    credited_from: Annotated[Count | None, Message("Credited if logged so many times")] = None
    count: Annotated[
        Literal["logs", "lines"],
        Message("What is counted"),
        Choices(logs=Message("different logs"), lines=Message("lines of logs")),
    ] = "logs"
    points: Annotated[Amount | None, Message("Points, if not the usual")] = None
    factor: Annotated[Factor | None, Message("Or this share of the points")] = None

    worked = Worked(
        'credited_from = 2\ncount = "lines"\npoints = 3',
        [Qso("R9CC", 5, slip="no_log"), Qso("R0CD", 10, slip="no_log"), Qso("R9CC", 15, 7020, slip="no_log")],
        score=3 + 3,
    )

    def apply(self, checked: Checked) -> None:
        checked.cite("NO_LOG", self.clause)
        if self.credited_from:
            lines, no_log = checked.qsos.lines, (checked.failed & BIT["NO_LOG"]) > 0
            counted = np.flatnonzero(no_log)
            if self.count == "logs":
                in_log = group_ids(lines.call[counted], lines.station[counted])
                counted = counted[np.unique(in_log, return_index=True)[1]]
            times_worked = np.bincount(lines.call[counted], minlength=len(lines.calls))[lines.call]
            known = no_log & (times_worked >= self.credited_from)
            checked.excuse("NO_LOG", known & self.applies_to(checked.facts), self.points)

    def reprice(self, sheet: ScoreSheet) -> None:
        if self.factor not in (None, 1):
            sheet.give_share("NO_LOG", self.factor or 0)

    def describe(self) -> str:
        if not self.credited_from:
            return _("A QSO with a station that sent no log is void.")
        return sentence(
            _("A station without a log counts if it is logged this often: {count}", count=self.credited_from),
            self.points is not None and _("points kept: {points}", points=self.points),
            self.factor is not None and _("QSO points are multiplied by {factor:g}", factor=self.factor),
            *self.only,
        )
