"""The 10-minute rule: a station stays on a band so long from its first QSO there. A QSO elsewhere before that is void."""

from typing import Annotated, Literal

import numpy as np

from contestlib.core.columns import Column, count_before, starts_of
from contestlib.core.i18n import Message, _
from contestlib.core.sections import Amount, Count, sentence
from contestlib.rules.families import BandRule, Qso, Worked
from contestlib.rules.records.checked import Checked
from contestlib.rules.scoring.multiplier import Multiplier


class TimeOnBand(BandRule):
    starter = "minutes = 10"

    kind: Annotated[Literal["time_on_band"], Message("least time on a band")]
    minutes: Annotated[Count, Message("Minutes on a band, at least")]
    # A QSO that brings one may be on any band, and does not move the station.
    unless_new_multiplier: Annotated[bool, Message("Except for a new multiplier")] = False
    # This one may work nothing but new multipliers.
    multiplier_transmitter: Annotated[Amount | None, Message("The transmitter for multipliers only")] = None

    worked = Worked(
        "minutes = 10",
        [Qso("R9CC", 5), Qso("R0CD", 14, 7020), Qso("R3AB", 15, 7020), Qso("DL1EE", 20)],
        score=1 + 1,  # the second is a minute early, the last five
    )

    def apply(self, checked: Checked) -> None:
        """Follow each sender through the contest. A QSO made too early elsewhere does not move it to that band."""
        qsos = checked.qsos
        lines, sender, spot = self.moves(qsos)
        needs_new = self.unless_new_multiplier or self.multiplier_transmitter is not None
        new = self._new_multipliers(checked)[lines] if needs_new else np.zeros(len(lines), bool)
        faulty = (qsos.lines.transmitter[lines] == self.multiplier_transmitter) & ~new
        here, since = None, 0
        rows = zip(
            starts_of(sender).tolist(),
            spot.tolist(),
            qsos.time[lines].tolist(),
            (new & self.unless_new_multiplier).tolist(),
            strict=True,
        )
        for position, (first, where, time, exempt) in enumerate(rows):
            if first or (where != here and time - since >= self.minutes and not faulty[position]):
                here, since = where, time
            elif where != here and not exempt:
                faulty[position] = True
        early = np.zeros(len(qsos.lines), bool)
        early[lines] = faulty
        checked.void("BAND_CHANGES", early, self.clause)

    @staticmethod
    def _new_multipliers(checked: Checked) -> Column:
        """By line: no earlier line of its log that the other log bears out has brought the same."""
        qsos, order = checked.qsos, checked.qsos.by_time
        sound = (checked.failed & ~checked.excused)[order] == 0
        new = np.zeros(len(order), bool)
        for rule in qsos.regulation.rules(Multiplier):
            key = rule.term(checked.facts, "multiplier").count.key[order]
            new[order] |= (key >= 0) & (count_before(key, sound) == 0)
        return new

    def describe(self) -> str:
        return sentence(
            _("At least {minutes} min on a band", minutes=self.minutes),
            self.unless_new_multiplier and _("except for a new multiplier"),
            self.multiplier_transmitter is not None
            and _("transmitter {number} works new multipliers only", number=self.multiplier_transmitter),
            *self.how,
        )
