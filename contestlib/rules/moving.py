"""What the limits on changing band have in common."""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from contestlib.core.columns import Column, group_ids
from contestlib.core.i18n import Message, _
from contestlib.rules.families import Check
from contestlib.rules.records.qsos import Qsos
from contestlib.rules.sections.conditions import Condition


class Moves(NamedTuple):
    """The lines that a rule holds for: sender after sender, each in order of time."""

    lines: Column
    sender: Column  # an id of the entry, or of its transmitter
    spot: Column  # an id of the band, or of the band and mode


class BandRule(Check):
    # It holds for these entries only.
    when: Annotated[Condition, Message("Only for entries")] = Field(default_factory=Condition)
    # A change of mode counts as a change too.
    with_mode: Annotated[bool, Message("A change of mode counts too")] = False
    per_transmitter: Annotated[bool, Message("For each transmitter apart")] = False

    def moves(self, qsos: Qsos) -> Moves:
        """Withdrawn lines and those outside the period make no change."""
        lines = qsos.lines
        limited = qsos.of_entry([not entry.listener and self.when.holds_for(entry) for entry in qsos.entries])
        order = qsos.by_time[(limited & qsos.inside & (qsos.band > 0) & ~lines.x_qso)[qsos.by_time]]
        sender = group_ids(lines.entry[order], np.maximum(lines.transmitter[order], 0) * self.per_transmitter)
        together = np.argsort(sender, kind="stable")
        order = order[together]
        # A station's changes are those of its own log, whatever a correspondent has for one QSO.
        band = np.where(lines.band[order] > 0, lines.band[order], qsos.band[order])
        mode = np.where(lines.family[order] > 0, lines.family[order], qsos.mode[order])
        return Moves(order, sender[together], group_ids(band, mode * self.with_mode))

    @property
    def how(self) -> list[str]:
        return [
            _("a change of mode counts too") if self.with_mode else "",
            _("for each transmitter") if self.per_transmitter else "",
            self.when.describe(),
        ]
