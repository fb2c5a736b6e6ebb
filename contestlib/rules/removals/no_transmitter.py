"""Removed when over `percent` of the claimed QSOs do not say which transmitter made them."""

from typing import Annotated, Literal

import numpy as np

from contestlib.core.i18n import Message, _
from contestlib.core.sections import Amount, Percent, listed, sentence
from contestlib.rules.families import Qso, Removal, Worked
from contestlib.rules.records.sheet import Limit, ScoreSheet


class NoTransmitter(Removal):
    kind: Annotated[Literal["no_transmitter"], Message("removal for no transmitter numbers")]
    percent: Annotated[Percent, Message("Over this share, %")] = 0
    # Any other is as good as none.
    numbers: Annotated[tuple[Amount, ...], Message("The numbers allowed")] = ()

    worked = Worked('to = "check_log"', [Qso("R9CC", 5)], score=1, status="check")

    def limit(self, sheet: ScoreSheet) -> Limit:
        lines, claimed = sheet.qsos.lines, sheet.qsos.base
        stated = np.isin(lines.transmitter, self.numbers) if self.numbers else lines.transmitter >= 0
        missing = np.bincount(
            lines.entry[~stated & sheet.qsos.in_base & ~lines.unreadable], minlength=len(claimed)
        )
        allowed = f" ({listed(self.numbers)})" * bool(self.numbers)
        return Limit(
            lambda totals: (missing[totals.entry], claimed[totals.entry]),
            lambda count, total: Message(
                "QSOs with no transmitter number{allowed}: {count} of {total}",
                allowed=allowed,
                count=count,
                total=total,
            ),
        )

    def describe(self) -> str:
        return sentence(
            _("Removed when QSOs lack the transmitter's number"), listed(self.numbers), *self.only
        )
