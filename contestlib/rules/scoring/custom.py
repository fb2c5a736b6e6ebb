"""Points from a function written in Python."""

from typing import Annotated, Any, Literal

from pydantic import Field

from contestlib.core.i18n import Message, _
from contestlib.core.sections import sentence
from contestlib.rules.families import LinePoints, Priced, Qso, Worked
from contestlib.rules.functions import apply_rule
from contestlib.rules.records.facts import Facts


class CustomPoints(LinePoints):
    kind: Annotated[Literal["custom"], Message("points written in Python")]
    function: Annotated[str, Message("The function's name")]
    settings: Annotated[dict[str, Any], Message("Its settings: one a line, name = value")] = Field(
        default_factory=dict
    )

    worked = Worked(
        'function = "worked"\nsettings = { extra = 10 }',
        [Qso("R9CC", 5), Qso("R0CD", 10)],
        score=1 + 11,
        function=lambda qsos, extra: 1 + (qsos["subject"] == "HK") * extra,
    )

    def price(self, facts: Facts) -> Priced:
        return Priced(apply_rule(self.function, facts.qsos.table(), self.settings))

    def describe(self) -> str:
        return sentence(_("The Python function {name} gives points", name=self.function), *self.only)
