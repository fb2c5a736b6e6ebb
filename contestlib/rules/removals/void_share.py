"""Removed when over `percent` of the claimed QSOs are void with one of `verdicts`, or struck by the judge."""

from __future__ import annotations

from typing import Annotated, Literal

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.i18n import Message, _
from contestlib.core.sections import Choices, listed, one_of, sentence
from contestlib.core.verdicts import BIT, VERDICT_NAMES, bits
from contestlib.rules.families import Qso, Removal, Worked
from contestlib.rules.records.checked import Credit
from contestlib.rules.records.sheet import Limit, ScoreSheet, Sum


class VoidShare(Removal):
    kind: Annotated[Literal["void_share"], Message("removal for void QSOs")]
    verdicts: Annotated[
        tuple[Annotated[str, one_of([verdict for verdict in BIT if verdict != "DUPE"])], ...],
        Message("For QSOs lost as"),
    ]
    base: Annotated[
        Literal["claimed", "without_no_log"],
        Message("A share of"),
        Choices(
            claimed=Message("all claimed QSOs"), without_no_log=Message("those with stations that sent a log")
        ),
    ] = "claimed"
    struck: Annotated[bool, Message("QSOs that the panel strikes count too")] = True
    # So do those that have such a fault, but are lost to another first.
    with_other_faults: Annotated[bool, Message("Even if they have other faults too")] = False

    worked = Worked(
        'percent = 30\nverdicts = ["NIL"]',
        [Qso("R3AB", 5), Qso("R9CC", 10), Qso("R0CD", 15, slip="nil")],
        score=1 + 1,
        status="removed",  # one of three
    )

    def limit(self, sheet: ScoreSheet) -> Limit:
        in_base, base = sheet.qsos.in_base, sheet.qsos.base
        counts = np.isin(VERDICT_NAMES, self.verdicts)
        hidden = bits(*self.verdicts) * self.with_other_faults
        left_out = np.isin(VERDICT_NAMES, ["NO_LOG"] if self.base == "without_no_log" else [])

        def is_void(credit: Credit) -> Column:
            faulty = counts[credit.lost_to] | ((credit.blocked & hidden) > 0)
            return (faulty | (credit.struck & self.struck)) & in_base[credit.lines]

        void = Sum(is_void)
        unclaimed = Sum(lambda credit: left_out[credit.lost_to] & ~credit.struck & in_base[credit.lines])
        return Limit(
            lambda totals: (totals[void], base[totals.entry] - totals[unclaimed]),
            lambda count, total: Message(
                "Void QSOs: {count} of {total}, over {percent:g}%",
                count=count,
                total=total,
                percent=self.percent,
            ),
            [void, unclaimed],
        )

    def describe(self) -> str:
        text = _(
            "Removed with over {percent:g}% of QSOs void as {verdicts}",
            percent=self.percent,
            verdicts=listed(self.verdicts),
        )
        return sentence(text, self.with_other_faults and _("even if they have other faults too"), *self.only)
