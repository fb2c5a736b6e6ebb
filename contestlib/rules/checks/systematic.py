"""The same error in consecutive lines of one log. The partners keep their QSOs."""

from __future__ import annotations

from typing import Annotated, Literal

from contestlib.core.i18n import Message, _
from contestlib.core.sections import Count, listed, sentence
from contestlib.core.verdicts import BIT
from contestlib.rules.checks.mismatch import LOSERS
from contestlib.rules.families import Check, Qso, Worked
from contestlib.rules.records.checked import Checked
from contestlib.rules.sections.keys import FieldName


class Systematic(Check):
    only_one = True

    kind: Annotated[Literal["systematic"], Message("systematic errors")]
    errors: Annotated[tuple[Literal["time", "date", "band"], ...], Message("Errors of")] = ()
    fields: Annotated[tuple[FieldName, ...], Message("And of these parts of the exchange")] = ()
    in_a_row: Annotated[Count, Message("QSOs in a row, at least")] = 3
    partners: Annotated[Count, Message("Correspondents, at least")] = 2
    # To the erring log too, at the partner's time.
    credited: Annotated[bool, Message("Credited to the erring log too")] = False

    worked = Worked(
        'errors = ["time"]\ncredited = true',
        [
            Qso("R3AB", 1, slip="serial"),
            Qso("R9CC", 5, late=20),
            Qso("R0CD", 10, late=20),
            Qso("DL1EE", 15, late=20),
        ],
        score=1 + 1 + 1,
    )

    def overridden(self, fault: Message) -> Message:
        """A finding about a log's clock, with what its proposal would do to this rule."""
        if self.credited:
            return fault
        return Message(
            "{fault} The regulation (clause {clause}) gives such QSOs no points; accepting the proposal overrides that.",
            fault=fault,
            clause=self.clause,
        )

    def apply(self, checked: Checked) -> None:
        checked.cite("SYSTEMATIC", self.clause)
        if self.credited:
            checked.excuse("SYSTEMATIC", (checked.failed & BIT["SYSTEMATIC"]) > 0)

    def describe(self) -> str:
        errors = listed((*self.errors, *self.fields))
        run = _(
            "The same error ({errors}) is systematic from {count} in a row",
            errors=errors,
            count=self.in_a_row,
        )
        return sentence(run, LOSERS["neither" if self.credited else "erring"])
