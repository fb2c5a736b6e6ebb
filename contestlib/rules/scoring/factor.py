"""Multiplies the points that the rules above it give, for the QSOs that fit."""

from collections.abc import Iterator
from itertools import takewhile
from typing import Literal

from contestlib.core.i18n import _
from contestlib.rules.families import LinePoints, Qso, Scoring, Worked
from contestlib.rules.qso_conditions import Conditional
from contestlib.rules.records.sheet import ScoreSheet
from contestlib.rules.records.terms import Factor, scaled
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.references import Mistake
from contestlib.rules.words import sentence


class PointsFactor(Scoring, Conditional):
    kind: Literal["factor"]
    factor: Factor

    worked = Worked('factor = 3\nwhen.bands = ["160M"]', [Qso("R9CC", 5, 1820), Qso("R0CD", 10)], score=3 + 1)

    def mistakes(self, regulation: BaseRegulation) -> Iterator[Mistake]:
        above = takewhile(lambda rule: rule is not self, regulation.kinds)
        if not any(isinstance(rule, LinePoints) for rule in above):
            yield Mistake("", _("expected a rule of points above it"))

    def apply(self, sheet: ScoreSheet) -> None:
        lines = self.applies_to(sheet.facts)
        sheet.full_points[lines] = scaled(sheet.full_points[lines], self.factor)

    def describe(self) -> str:
        return sentence(_("QSO points are multiplied by {factor:g}", factor=self.factor), *self.only)
