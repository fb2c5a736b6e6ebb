"""Removed when skipped and repeated serials are over `percent` of the claimed QSOs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import numpy as np

from contestlib.core.i18n import Message, _
from contestlib.rules.families import Qso, Removal, Worked
from contestlib.rules.records.qsos import Qsos
from contestlib.rules.records.sheet import Limit, ScoreSheet
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.references import Mistake, needs_field
from contestlib.rules.words import sentence


class SerialShare(Removal):
    kind: Literal["serial_share"]

    # Of the numbers from 1 to 3 it never sent 3: one of three.
    worked = Worked(
        "percent = 30",
        [Qso("R3AB", 5), Qso("R9CC", 10), Qso("R0CD", 15, serial=4)],
        score=3,
        status="removed",
    )

    def mistakes(self, regulation: BaseRegulation) -> Iterator[Mistake]:
        return needs_field(regulation, "serial")

    def limit(self, sheet: ScoreSheet) -> Limit:
        claimed = sheet.claimed
        missing = np.array([_never_sent(sheet.qsos, number) for number in range(len(claimed))], np.int64)
        return Limit(
            lambda totals: (missing[totals.entry], claimed[totals.entry]),
            lambda count, total: Message(
                "Skipped or repeated serials: {count} of {total}, over {percent:g}%",
                count=count,
                total=total,
                percent=self.percent,
            ),
        )

    def describe(self) -> str:
        text = _("Removed with over {percent:g}% of serials skipped or repeated", percent=self.percent)
        return sentence(text, *self.only)


def _never_sent(qsos: Qsos, number: int) -> int:
    """How many of the numbers from 1 to N a log of N lines never sent, from each restart to the next."""
    lines, own = qsos.lines, qsos.lines.of(number)
    serial = qsos.regulation.exchange.named("serial") or ""
    sent, numbering = lines.values[serial].numbers[lines.sent[serial][own]], qsos.numbering[own]
    counted = ~lines.x_qso[own] & ~qsos.serial_copied[own]
    missing = 0
    for each in np.unique(numbering):
        wanted = np.arange(1, counted[numbering == each].sum() + 1)
        missing += int((~np.isin(wanted, sent[numbering == each])).sum())
    return missing
