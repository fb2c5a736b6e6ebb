"""A serial that was sent before voids the line."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np

from contestlib.core.columns import count_before, group_ids
from contestlib.core.i18n import Message, _
from contestlib.core.records import NO_TIME
from contestlib.core.sections import Choices
from contestlib.rules.families import Check, Qso, Worked
from contestlib.rules.records.checked import Checked
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.keys import Mistake, needs_field


class RepeatedSerial(Check):
    only_one = True

    kind: Annotated[Literal["repeated_serial"], Message("repeated serials")]
    voids: Annotated[
        Literal["later", "all"],
        Message("Void are"),
        Choices(later=Message("all but the first"), all=Message("all of them")),
    ] = "later"
    # Sending it again to the same station is no fault.
    to_another_station: Annotated[bool, Message("Only if it went to another station")] = False

    worked = Worked("", [Qso("R9CC", 5), Qso("R0CD", 10, serial=1), Qso("R3AB", 15)], score=1 + 1)

    def mistakes(self, regulation: BaseRegulation) -> Iterator[Mistake]:
        return needs_field(regulation, "serial")

    def apply(self, checked: Checked) -> None:
        """Serials are compared within one numbering, in the order in which the QSOs were really made."""
        qsos = checked.qsos
        lines, exchange = qsos.lines, qsos.regulation.exchange
        serial = lines.sent[exchange.named("serial") or ""]
        uses_a_number = (
            (serial > 0) & (qsos.time != NO_TIME) & ~lines.x_qso & ~qsos.serial_copied & ~qsos.stray
        )
        order = np.flatnonzero(uses_a_number)
        number = group_ids(qsos.numbering[order], serial[order])
        again = np.flatnonzero(np.bincount(number)[number] > 1)
        again = again[np.argsort(qsos.comparison.clocks.when[order[again]], kind="stable")]
        order, number = order[again], number[again]
        # Lines that share a number harmlessly: those to the same station, or else only the line itself.
        harmless = group_ids(number, qsos.worked[order]) if self.to_another_station else np.arange(len(order))
        if self.voids == "all":
            clash = np.bincount(number)[number] > np.bincount(harmless)[harmless]
        else:
            every = np.ones(len(order), bool)
            clash = count_before(number, every) > count_before(harmless, every)
        repeated = np.zeros(len(lines), bool)
        repeated[order] = clash
        checked.void("SERIAL", repeated & ~lines.listening, self.clause)

    def describe(self) -> str:
        return _("A QSO with a serial that was sent before is void.")
