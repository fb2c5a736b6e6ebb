"""QSOs that fit a condition do not count."""

from collections.abc import Iterator
from typing import Annotated, Literal

from contestlib.core.i18n import Message, _
from contestlib.core.sections import sentence
from contestlib.rules.families import Check, Qso, Worked
from contestlib.rules.records.checked import Checked
from contestlib.rules.records.facts import Conditional
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.keys import Mistake


class Void(Check, Conditional):
    kind: Annotated[Literal["void"], Message("QSOs that do not count")]
    verdict: Annotated[
        Literal["INELIGIBLE", "CATEGORY", "FREQ", "PERIOD", "UNREADABLE"], Message("The verdict")
    ] = "INELIGIBLE"

    worked = Worked(
        'when.same = ["subject"]\nunless.modes = ["PH"]',
        [Qso("R3AB", 5), Qso("R9CC", 10), Qso("R3AB", 15, 3650, "PH")],
        score=1 + 1,
    )

    def mistakes(self, regulation: BaseRegulation) -> Iterator[Mistake]:
        if not (self.when or self.unless):
            yield Mistake("", _("expected a condition that says which QSOs are void"))

    def apply(self, checked: Checked) -> None:
        lines = checked.qsos.lines
        # This verdict alone would hide that the entrant has withdrawn the line.
        spared = lines.listening | (lines.x_qso & (self.verdict == "UNREADABLE"))
        checked.void(self.verdict, self.applies_to(checked.facts) & ~spared, self.clause)

    def describe(self) -> str:
        return sentence(_("QSOs are void"), *self.only)
