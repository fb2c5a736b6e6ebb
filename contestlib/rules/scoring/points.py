"""Points for a QSO: by the first of `cases` that fits, else by its band, else by its mode, else `points`."""

from typing import Literal

import numpy as np
from pydantic import Field

from contestlib.core.columns import Column, look_up
from contestlib.core.i18n import _
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.sections import Amount, Band, Mode, Section
from contestlib.rules.families import LinePoints, Qso, Worked
from contestlib.rules.qso_conditions import QsoCondition
from contestlib.rules.records.facts import Facts
from contestlib.rules.words import listed, sentence


class Case(Section):
    when: QsoCondition
    points: Amount


class Points(LinePoints):
    kind: Literal["points"]
    points: Amount = 0
    cases: tuple[Case, ...] = ()
    by_band: dict[Band, Amount] = Field(default_factory=dict)
    by_mode: dict[Mode, Amount] = Field(default_factory=dict)

    worked = Worked(
        'points = 1\nby_band = { 160M = 5 }\nby_mode = { CW = 2 }\ncases = [{ when.differs = ["country"], points = 10 }]',
        [Qso("R9CC", 5, 1820), Qso("R0CD", 10), Qso("R3AB", 15, 3650, "PH"), Qso("DL1EE", 20)],
        score=5 + 2 + 1 + 10,
    )

    def points_of(self, facts: Facts) -> Column:
        qsos = facts.qsos
        by_mode = {
            mode: points
            for name, points in self.by_mode.items()
            for mode in qsos.regulation.air.modes_named([name])
        }
        usual = look_up((by_mode.get(mode, self.points) for mode in MODE_NAMES), qsos.mode)
        by_band = look_up((self.by_band.get(band, -1) for band in BAND_NAMES), qsos.band)
        points = np.where(by_band >= 0, by_band, usual)
        for case in reversed(self.cases):
            points[case.when.holds_for(facts)] = case.points
        return points

    def describe(self) -> str:
        cases = (f"{case.when.describe()} — {case.points}" for case in self.cases)
        special = [f"{name}: {points}" for name, points in (self.by_band | self.by_mode).items()]
        rest = _("otherwise {points}", points=self.points) if self.cases or special else self.points
        return sentence(_("QSO points"), *cases, listed(special), self.points and rest, *self.only)
