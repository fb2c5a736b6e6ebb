"""Points for a QSO: by its band if listed, else by its mode if listed, else `points`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field

from contestlib.core.columns import (
    Column,
    look_up,
)
from contestlib.core.i18n import _
from contestlib.core.radio import BAND_NAMES, MODE_FAMILIES, MODE_NAMES
from contestlib.core.sections import (
    Amount,
    Band,
    Mode,
)
from contestlib.rules.families import LinePoints
from contestlib.rules.words import listed, sentence
from contestlib.rules.worked import Qso, Worked

if TYPE_CHECKING:
    from contestlib.engine.crosscheck.qsos import Qsos


class Points(LinePoints):
    kind: Literal["points"]
    points: Amount = 0
    by_band: dict[Band, Amount] = Field(default_factory=dict)
    by_mode: dict[Mode, Amount] = Field(default_factory=dict)

    worked = Worked(
        "points = 1\nby_band = { 160M = 5 }\nby_mode = { CW = 2 }",
        [Qso("R9CC", 5, 1820), Qso("R0CD", 10), Qso("R3AB", 15, 3650, "PH")],
        score=5 + 2 + 1,
    )

    def points_of(self, qsos: Qsos) -> Column:
        by_family = {MODE_FAMILIES[mode]: points for mode, points in self.by_mode.items()}
        by_mode = look_up((by_family.get(mode, self.points) for mode in MODE_NAMES), qsos.mode)
        by_band = look_up((self.by_band.get(band, -1) for band in BAND_NAMES), qsos.band)
        return np.where(by_band >= 0, by_band, by_mode)

    def describe(self) -> str:
        special = (f"{name}: {points}" for name, points in (self.by_band | self.by_mode).items())
        return sentence(_("QSO points"), listed(special), self.points)
