"""Points for each new value."""

from typing import Annotated, Literal

from contestlib.core.i18n import Message
from contestlib.core.sections import Amount, sentence
from contestlib.rules.families import Counted, Qso, Worked
from contestlib.rules.records.sheet import ScoreSheet


class Bonus(Counted):
    kind: Annotated[Literal["bonus"], Message("a bonus")]
    points: Annotated[Amount, Message("Points")]

    worked = Worked(
        'title = "Zones"\nof = "zone"\nper = ["band"]\npoints = 50',
        [Qso("R3AB", 5), Qso("DL1EE", 10), Qso("R3AB", 15, 7020), Qso("R0CD", 20, slip="serial")],
        score=3 + 2 * 50,
    )

    def apply(self, sheet: ScoreSheet) -> None:
        sheet.add(self.term(sheet.facts, "bonus", self.points))

    def describe(self) -> str:
        return sentence(f"{self.title}: +{self.points}", *self.how)
