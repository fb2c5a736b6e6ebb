"""Removed with fewer than `least` credited QSOs, or fewer of a certain sort, such as those with the host country."""

from typing import Annotated, Literal

import numpy as np

from contestlib.core.i18n import Message, _
from contestlib.core.sections import Count, sentence
from contestlib.rules.families import Exclusion, Qso, Worked
from contestlib.rules.records.facts import QsoCondition
from contestlib.rules.records.measures import Sum
from contestlib.rules.records.sheet import Limit, ScoreSheet


class FewQsos(Exclusion):
    kind: Annotated[Literal["few_qsos"], Message("removal for too few QSOs")]
    least: Annotated[Count, Message("Credited QSOs, at least")]
    qsos: Annotated[QsoCondition | None, Message("Counting only QSOs")] = None

    worked = Worked(
        'least = 2\nqsos.partner.country = "Russia"\nto = "check_log"',
        [Qso("R9CC", 5), Qso("DL1EE", 10), Qso("R0CD", 15, slip="serial")],
        score=1 + 1,
        status="check",  # the second QSO with Russia is void
    )

    def limit(self, sheet: ScoreSheet) -> Limit:
        fits = (self.qsos or QsoCondition()).holds_for(sheet.facts)
        made = Sum(lambda credit: credit.credited & fits[credit.lines])

        def reason(lacking: int, least: int) -> Message:
            text = Message("Credited QSOs: {count} of the {least} needed", count=least - lacking, least=least)
            return Message("{text} ({condition})", text=text, condition=self.qsos) if self.qsos else text

        return Limit(
            lambda totals: (self.least - totals[made], np.full(len(totals.entry), self.least)),
            reason,
            [made],
            rewards=True,
        )

    def describe(self) -> str:
        text = _("Removed without {count} credited {count:QSO|QSOs}", count=self.least)
        return sentence(f"{text} ({self.qsos})" if self.qsos else text, *self.only)
