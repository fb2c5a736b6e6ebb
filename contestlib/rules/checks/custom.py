"""Voids the lines that a function written in Python picks."""

from typing import Annotated, Any, Literal

from pydantic import Field

from contestlib.core.i18n import Message, _
from contestlib.rules.families import Check, Qso, Worked
from contestlib.rules.functions import apply_rule
from contestlib.rules.records.checked import Checked


class CustomCheck(Check):
    kind: Annotated[Literal["custom"], Message("a check written in Python")]
    function: Annotated[str, Message("The function's name")]
    verdict: Annotated[
        Literal["PERIOD", "FREQ", "CATEGORY", "INELIGIBLE", "BAND_CHANGES", "SERIAL"], Message("The verdict")
    ]
    settings: Annotated[dict[str, Any], Message("Its settings: one a line, name = value")] = Field(
        default_factory=dict
    )

    worked = Worked(
        'function = "worked"\nverdict = "INELIGIBLE"\nsettings = { subject = "SV" }',
        [Qso("R9CC", 5), Qso("R0CD", 10)],
        score=1,
        function=lambda qsos, subject: qsos["subject"] == subject,
    )

    def apply(self, checked: Checked) -> None:
        picked = apply_rule(self.function, checked.qsos.table(), self.settings) != 0
        checked.void(self.verdict, picked & ~checked.qsos.lines.listening, self.clause)

    def describe(self) -> str:
        return _("The Python function {name} picks the QSOs that are void.", name=self.function)
