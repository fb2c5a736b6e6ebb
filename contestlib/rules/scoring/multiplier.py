"""Each new value adds 1 to the multiplier, or its weight."""

from typing import Annotated, Literal

from contestlib.core.i18n import Message, _
from contestlib.core.sections import Count, sentence
from contestlib.rules.families import Counted, Qso, Worked
from contestlib.rules.records.sheet import ScoreSheet


class Multiplier(Counted):
    kind: Annotated[Literal["multiplier"], Message("a multiplier")]
    weight: Annotated[Count, Message("Each adds")] = 1

    worked = Worked(
        'title = "Subjects"\nof = "subject"',
        [
            Qso("R3AB", 5),
            Qso("R9CC", 10),
            Qso("R9CC", 15, 7020),
            Qso("DL1EE", 20),
            Qso("R0CD", 25, slip="nil"),
        ],
        score=4 * 2,
    )

    def apply(self, sheet: ScoreSheet) -> None:
        sheet.add(self.term(sheet.facts, "multiplier", self.weight))

    def describe(self) -> str:
        return sentence(
            _("{title}: each adds {weight} to the multiplier", title=self.title, weight=self.weight),
            *self.how,
        )
