"""The judge's last word on each line."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.records import Finding
from contestlib.core.rulings import CreditQso, Mark, Ruling, VoidQso, of_kind
from contestlib.core.verdicts import ARGUABLE, BIT, OK
from contestlib.engine.crosscheck.naming import Names

# A credit says that the QSO took place. Any other check still applies, unless it is the one overruled.
CREDIT_WAIVES = ARGUABLE | BIT["NO_LOG"]


def overruled_by_credit(lost_to: Column) -> Column:
    """The verdict that withholds each line's credit now, as a set."""
    return np.where(lost_to == OK, 0, 1 << lost_to.astype(np.int32))


@dataclass
class Marks:
    """By line."""

    ruled: Column  # credited, voided or confirmed
    credit: Column
    void: Column
    waived: Column  # the checks that its credits overrule
    not_recorded: Column  # voided as missing from the audio recording

    @classmethod
    def none(cls, size: int) -> Self:
        ruled, credit, void, not_recorded = np.zeros((4, size), bool)
        return cls(ruled, credit, void, np.zeros(size, np.int32), not_recorded)

    def at(self, lines: Column) -> Self:
        """A copy for these lines, to try rulings on."""
        return type(self)(**{name: column[lines] for name, column in vars(self).items()})

    def copy(self) -> Self:
        return type(self)(**{name: column.copy() for name, column in vars(self).items()})

    def put_confirm(self, lines: Column) -> None:
        self.ruled[lines], self.waived[lines] = True, 0
        self.credit[lines] = self.void[lines] = self.not_recorded[lines] = False

    def put_credit(self, lines: Column, overruled: Column | int = 0) -> None:
        """Credits add up: a second one overrules a further fault."""
        waived = self.waived[lines] | CREDIT_WAIVES | overruled
        self.put_confirm(lines)
        self.credit[lines], self.waived[lines] = True, waived

    def put_void(self, lines: Column, not_recorded: bool = False) -> None:
        self.put_confirm(lines)
        self.void[lines], self.not_recorded[lines] = True, not_recorded


def marks_of(size: int, names: Names, rulings: Sequence[Ruling], findings: list[Finding]) -> Marks:
    marks = Marks.none(size)
    for ruling in of_kind(rulings, Mark):
        found = names.find(ruling, findings)
        lines = np.array([line for line, _name in found], np.int64)
        if isinstance(ruling, CreditQso):
            marks.put_credit(
                lines, np.array([BIT.get(name.waives or "", 0) for _line, name in found], np.int32)
            )
        elif isinstance(ruling, VoidQso):
            marks.put_void(lines, bool(ruling.not_recorded))
        else:
            marks.put_confirm(lines)
    return marks
