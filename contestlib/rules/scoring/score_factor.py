"""Multiplies the finished score of the entries that fit."""

from typing import Annotated, Literal

from pydantic import Field

from contestlib.core.i18n import Message, _
from contestlib.core.sections import Text
from contestlib.rules.families import Qso, Scoring, Worked
from contestlib.rules.records.sheet import ScoreSheet
from contestlib.rules.records.terms import Rise
from contestlib.rules.sections.conditions import Condition
from contestlib.rules.words import sentence


class ScoreFactor(Scoring):
    kind: Literal["score_factor"]
    title: Text
    factor: Annotated[float, Field(ge=1, le=1000)]
    when: Condition = Field(default_factory=Condition)

    worked = Worked(
        'title = "Low power"\nfactor = 1.5\nwhen.power = ["QRP"]',
        [Qso("R3AB", 5), Qso("R9CC", 10), Qso("R0CD", 15)],
        score=5,  # 3 × 1.5, rounded up
        header={"CATEGORY-POWER": "QRP"},
    )

    def apply(self, sheet: ScoreSheet) -> None:
        label = Message("{title} (× {factor:g})", title=self.title, factor=self.factor)
        sheet.add(
            Rise(
                kind="bonus",
                label=label,
                clause=self.clause,
                applies=sheet.entries_that(self.when),
                factor=self.factor,
            )
        )

    def describe(self) -> str:
        return sentence(
            _("{title}: the score is multiplied by {factor:g}", title=self.title, factor=self.factor),
            self.when.describe(),
        )
