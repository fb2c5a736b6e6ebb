"""The QSO that makes change number `limit + 1` is void, and all after it: to the end, or to the end of the hour."""

from typing import Annotated, Literal

import numpy as np

from contestlib.core.columns import count_before, group_ids, starts_of
from contestlib.core.i18n import Message, _
from contestlib.core.sections import Amount, Choices, sentence
from contestlib.rules.families import BandRule, Qso, Worked
from contestlib.rules.records.checked import Checked


class BandChanges(BandRule):
    starter = "limit = 30"

    kind: Annotated[Literal["band_changes"], Message("a limit of band changes")]
    limit: Annotated[Amount, Message("Band changes, at most")]
    # hour: of the clock.
    per: Annotated[
        Literal["contest", "hour"],
        Message("Within"),
        Choices(contest=Message("the contest"), hour=Message("an hour of the clock")),
    ] = "contest"

    worked = Worked(
        'limit = 1\nper = "hour"',
        [Qso("R9CC", 5), Qso("R0CD", 10, 7020), Qso("R3AB", 15), Qso("DL1EE", 20), Qso("R9CC", 65, 7020)],
        score=1 + 1 + 1,  # the first two, and that of the next hour
    )

    def apply(self, checked: Checked) -> None:
        qsos = checked.qsos
        lines, sender, spot = self.moves(qsos)
        change = starts_of(spot) & ~starts_of(sender)
        counted_in = group_ids(sender, qsos.time[lines] // 60) if self.per == "hour" else sender
        past = np.zeros(len(qsos.lines), bool)
        past[lines] = count_before(counted_in, change) + change > self.limit
        checked.void("BAND_CHANGES", past, self.clause)

    def describe(self) -> str:
        return sentence(
            _("Band changes allowed: {limit}", limit=self.limit),
            self.per == "hour" and _("in each hour of the clock"),
            *self.how,
        )
