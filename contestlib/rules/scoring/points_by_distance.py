"""A point per km between the centres of the locators."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from pydantic import Field

from contestlib.core.columns import (
    Column,
)
from contestlib.core.i18n import _
from contestlib.core.sections import (
    Amount,
)
from contestlib.rules.families import LinePoints
from contestlib.rules.references import (
    FieldName,
)
from contestlib.rules.words import sentence
from contestlib.rules.worked import Qso, Worked

if TYPE_CHECKING:
    from contestlib.engine.crosscheck.qsos import Qsos


import maidenhead

_LOCATOR = re.compile(r"[A-R]{2}[0-9]{2}(?:[A-X]{2})?")


class PointsByDistance(LinePoints):
    kind: Literal["points_by_distance"]
    field: FieldName
    same_locator: Amount | None = None
    km_per_degree: Annotated[float, Field(gt=0)] = 111.2
    rounding: Literal["nearest", "iaru"] = "nearest"  # iaru: truncate, and add 1

    # KO85SS is 55.771 N, 37.542 E and JO62QM 52.521 N, 13.375 E: an arc of 14.438 degrees.
    worked = Worked(
        'field = "locator"\nsame_locator = 5\nkm_per_degree = 10',
        [Qso("R3AB", 5), Qso("DL1EE", 10)],
        score=5 + 144,
    )

    def points_of(self, qsos: Qsos) -> Column:
        centres = np.radians(
            [
                maidenhead.to_location(text, center=True) if _LOCATOR.fullmatch(text) else (np.nan, np.nan)
                for text in qsos.lines.values[self.field].texts
            ]
        )
        own, other = qsos.own(self.field), qsos.received(self.field)
        (lat, lon), (other_lat, other_lon) = centres[own].T, centres[other].T
        half = (
            np.sin((lat - other_lat) / 2) ** 2
            + np.cos(lat) * np.cos(other_lat) * np.sin((lon - other_lon) / 2) ** 2
        )
        # Rounded to a millimetre first, so that a distance of exactly n km is the same on every machine.
        km = np.round(np.degrees(2 * np.arcsin(np.sqrt(np.minimum(half, 1)))) * self.km_per_degree, 6)
        points = np.floor(km + (1 if self.rounding == "iaru" else 0.5))
        if self.same_locator is not None:
            points[(own == other) & ~np.isnan(km)] = self.same_locator
        return np.nan_to_num(points).astype(np.int64)

    def describe(self) -> str:
        same = self.same_locator is not None and _("in the same locator: {points}", points=self.same_locator)
        return sentence(_("A point per km between the locators"), same)
