"""Removed when checking cuts over `percent` off the score that the log would have if all of it were confirmed."""

from typing import Annotated, Literal

from contestlib.core.i18n import Message, _
from contestlib.core.sections import sentence
from contestlib.rules.families import Qso, Removal, Worked
from contestlib.rules.records.sheet import Limit, ScoreSheet


class ScoreDrop(Removal):
    kind: Annotated[Literal["score_drop"], Message("removal for a drop in the score")]

    worked = Worked(
        'percent = 50\nto = "check_log"',
        [Qso("R3AB", 5), Qso("R9CC", 10, slip="serial"), Qso("R0CD", 15, slip="nil")],
        score=1,
        status="check",  # 2 of 3 points
    )

    def limit(self, sheet: ScoreSheet) -> Limit:
        claimed = sheet.score(sheet.totals(sheet.as_claimed()))
        return Limit(
            lambda totals: (claimed[totals.entry] - sheet.score(totals), claimed[totals.entry]),
            lambda lost, total: Message(
                "Checking cut the score by {lost} of {total}, over {percent:g}%",
                lost=lost,
                total=total,
                percent=self.percent,
            ),
            list(sheet.measures),
        )

    def describe(self) -> str:
        return sentence(
            _("Removed when checking cuts the score by over {percent:g}%", percent=self.percent), *self.only
        )
