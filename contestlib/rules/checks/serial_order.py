"""Warns when serials do not start from 001, or do not rise with time."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np

from contestlib.core.columns import order_by, starts_of
from contestlib.core.i18n import Message, _
from contestlib.rules.families import Check, Qso, Worked
from contestlib.rules.records.checked import Checked
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.keys import Mistake, needs_field


class SerialOrder(Check):
    kind: Annotated[Literal["serial_order"], Message("the order of serials")]

    worked = Worked(
        "", [Qso("R9CC", 5, serial=2), Qso("R0CD", 10, serial=1)], score=1 + 1, finding="serial_order"
    )

    def mistakes(self, regulation: BaseRegulation) -> Iterator[Mistake]:
        return needs_field(regulation, "serial")

    def apply(self, checked: Checked) -> None:
        qsos = checked.qsos
        lines, exchange = qsos.lines, qsos.regulation.exchange
        serial = exchange.named("serial") or ""
        numbers = lines.values[serial].numbers[lines.sent[serial]]
        counted = (numbers > 0) & ~lines.listening & ~lines.unreadable & ~qsos.serial_copied & ~qsos.stray
        # Within a minute the order of a file sorted by band says nothing.
        order = qsos.comparison.order[counted[qsos.comparison.order]]
        order = order[order_by(qsos.numbering[order], qsos.time[order])]
        goes_on = ~starts_of(qsos.numbering[order])
        falls = np.zeros(len(lines), bool)
        falls[order[1:]] = goes_on[1:] & (np.diff(numbers[order]) < 0)
        checked.warn(
            "serial_order", falls, Message("Serials do not rise with time ({clause}).", clause=self.clause)
        )
        first = np.flatnonzero(starts_of(lines.entry[order]))
        lowest = np.minimum.reduceat(numbers[order], first) if len(order) else first
        # A line that could not be read may have had the first number.
        unread = np.bincount(lines.entry[(numbers <= 0) | lines.unreadable], minlength=len(qsos.entries))
        late = np.zeros(len(lines), bool)
        late[order[first[lowest > 1 + unread[lines.entry[order[first]]]]]] = True
        checked.warn(
            "first_serial", late, Message("Serials do not start from 001 ({clause}).", clause=self.clause)
        )

    def describe(self) -> str:
        return _("Serials out of order are reported.")
