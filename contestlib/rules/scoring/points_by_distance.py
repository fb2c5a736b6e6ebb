"""Points by how far apart the stations are: in km, in rings of locator squares, or in degrees."""

import re
from collections.abc import Iterator
from typing import Annotated, Literal

import maidenhead
import numpy as np
from pydantic import Field

from contestlib.core.columns import Column
from contestlib.core.i18n import Message, _
from contestlib.core.sections import Amount, Count, Section
from contestlib.rules.families import LinePoints, Qso, Worked
from contestlib.rules.records.facts import Facts
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.references import Mistake
from contestlib.rules.words import listed, sentence

_LOCATOR = re.compile(r"[A-R]{2}[0-9]{2}(?:[A-X]{2})?")
_DEGREES = re.compile(r"(\d{1,2})([NS])(\d{1,3})([EOW])")  # 57N85O: O is east too
_UNITS = {
    "km": Message("A point per km between the locators"),
    "rings": Message("A point per ring of locator squares"),
    "degrees": Message("A point per degree of latitude and of longitude"),
}
_BY = {
    "km": Message("Points by the distance in km"),
    "rings": Message("Points by the rings of locator squares"),
    "degrees": Message("Points by the degrees of latitude and of longitude"),
}


def _places(regulation: BaseRegulation) -> list[str]:
    fields = (part for field in regulation.exchange.fields for part in (field, *field.one_of))
    return [
        *(each.name for each in fields if each.kind in ("locator", "code")),
        *(each.name for each in regulation.values),
    ]


class Step(Section):
    to: Amount | None = None  # this distance included; absent: any
    points: Amount


class PointsByDistance(LinePoints):
    kind: Literal["points_by_distance"]
    field: str  # a field or a value that holds a locator, or degrees
    metric: Literal["km", "rings", "degrees"] = "km"
    same_locator: Amount | None = None  # instead, where the two are equal
    km_per_degree: Annotated[float, Field(gt=0)] = 111.2
    rounding: Literal["nearest", "iaru"] = "nearest"  # iaru: truncate, and add 1
    step: Count | None = None  # a point for each whole such distance
    steps: tuple[Step, ...] = ()  # or the points of the first that reaches
    base: Amount = 0  # added to every QSO

    # KO85SS is 55.771 N, 37.542 E and JO62QM 52.521 N, 13.375 E: an arc of 14.438 degrees.
    worked = Worked(
        'field = "locator"\nsame_locator = 5\nkm_per_degree = 10',
        [Qso("R3AB", 5), Qso("DL1EE", 10)],
        score=5 + 144,
    )

    def mistakes(self, regulation: BaseRegulation) -> Iterator[Mistake]:
        if self.field not in _places(regulation):
            choices = ", ".join(_places(regulation)) or "—"
            yield Mistake(
                "field", _("expected a field that holds a locator, one of: {choices}", choices=choices)
            )

    def points_of(self, facts: Facts) -> Column:
        own, other = facts.own(self.field), facts.partner(self.field)
        spots = np.array([self._spot(text) for text in own.words.texts])
        distance = self._distance(spots[own.ids].T, spots[other.ids].T)
        whole = (
            np.floor(distance + (1 if self.rounding == "iaru" else 0.5)) if self.metric == "km" else distance
        )
        if self.steps:
            points = np.select(
                [whole <= (np.inf if each.to is None else each.to) for each in self.steps],
                [each.points for each in self.steps],
            )
        else:
            points = np.floor(distance / self.step) if self.step else whole
        if self.same_locator is not None:
            points = np.where((own.ids == other.ids) & ~np.isnan(distance), self.same_locator, points)
        return self.base + np.nan_to_num(points).astype(np.int64)

    def _spot(self, text: str) -> tuple[float, float]:
        """Latitude and longitude in degrees: of a locator's centre."""
        if found := _DEGREES.fullmatch(text):
            return int(found[1]) * (-1 if found[2] == "S" else 1), int(found[3]) * (
                -1 if found[4] == "W" else 1
            )
        if _LOCATOR.fullmatch(text):
            return maidenhead.to_location(text[:4] if self.metric == "rings" else text, center=True)
        return np.nan, np.nan

    def _distance(self, own: Column, other: Column) -> Column:
        north, east = np.abs(own - other)
        east = np.minimum(east, 360 - east)
        if self.metric != "km":
            # A square is a degree high and two wide.
            return np.round(np.maximum(north, east / 2) if self.metric == "rings" else north + east)
        half = (
            np.sin(np.radians(north) / 2) ** 2
            + np.cos(np.radians(own[0])) * np.cos(np.radians(other[0])) * np.sin(np.radians(east) / 2) ** 2
        )
        # Rounded to a millimetre first, so that a distance of exactly n km is the same on every machine.
        return np.round(np.degrees(2 * np.arcsin(np.sqrt(np.minimum(half, 1)))) * self.km_per_degree, 6)

    def describe(self) -> str:
        steps = [
            _("up to {distance}: {points}", distance=each.to, points=each.points)
            if each.to is not None
            else _("otherwise {points}", points=each.points)
            for each in self.steps
        ]
        return sentence(
            (_BY if steps or self.step else _UNITS)[self.metric],
            self.step and not steps and _("one for each whole {step}", step=self.step),
            listed(steps),
            self.base and _("and {points} for every QSO", points=self.base),
            self.same_locator is not None and _("in the same locator: {points}", points=self.same_locator),
            *self.only,
        )
