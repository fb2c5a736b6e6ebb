"""Multiplies the points that the rules above it give, for the QSOs that fit."""

from collections.abc import Iterator, Mapping
from itertools import takewhile
from typing import Annotated, Literal

import numpy as np

from contestlib.core.i18n import Message, _
from contestlib.core.sections import sentence
from contestlib.rules.families import LinePoints, LineRule, Priced, Qso, Worked
from contestlib.rules.formulas import MOST_FACTOR, FactorFigure, Formula, written
from contestlib.rules.records.sheet import ScoreSheet, scaled
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.keys import Mistake


class PointsFactor(LineRule):
    starter = "factor = 2"

    kind: Annotated[Literal["factor"], Message("a factor on QSO points")]
    factor: Annotated[FactorFigure, Message("Factor: a number or a formula")]

    worked = Worked('factor = 3\nwhen.bands = ["160M"]', [Qso("R9CC", 5, 1820), Qso("R0CD", 10)], score=3 + 1)

    @property
    def figures(self) -> Mapping[str, object]:
        return {"factor": self.factor}

    def mistakes(self, regulation: BaseRegulation) -> Iterator[Mistake]:
        yield from super().mistakes(regulation)
        above = takewhile(lambda rule: rule is not self, regulation.kinds)
        if not any(isinstance(rule, LinePoints) for rule in above):
            yield Mistake("", _("expected a rule of points above it"))

    def apply(self, sheet: ScoreSheet) -> None:
        formula = Formula(self.factor, sheet.facts)
        lines, factors = self.enter(sheet, Priced(formula.values, formula.workings), "×", MOST_FACTOR)
        points, factors = sheet.full_points[lines], factors[lines]
        # A formula's value, such as a third, may have more digits than the three of a factor that is written out.
        exact = np.floor(np.round(points * factors, 5) + 0.5)
        sheet.full_points[lines] = exact if isinstance(self.factor, str) else scaled(points, factors)

    def describe(self) -> str:
        return sentence(_("QSO points are multiplied by {factor}", factor=written(self.factor)), *self.only)
