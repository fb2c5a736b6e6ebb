"""Points from a function written in Python."""

from typing import Any, Literal

from pydantic import Field

from contestlib.core.columns import Column
from contestlib.core.i18n import _
from contestlib.rules.families import LinePoints, Qso, Worked
from contestlib.rules.functions import apply_rule
from contestlib.rules.records.facts import Facts
from contestlib.rules.words import sentence


class CustomPoints(LinePoints):
    kind: Literal["custom"]
    function: str
    settings: dict[str, Any] = Field(default_factory=dict)

    worked = Worked(
        'function = "worked"\nsettings = { extra = 10 }',
        [Qso("R9CC", 5), Qso("R0CD", 10)],
        score=1 + 11,
        function=lambda qsos, extra: 1 + (qsos["subject"] == "HK") * extra,
    )

    def points_of(self, facts: Facts) -> Column:
        return apply_rule(self.function, facts.qsos.table(), self.settings)

    def describe(self) -> str:
        return sentence(_("The Python function {name} gives points", name=self.function), *self.only)
