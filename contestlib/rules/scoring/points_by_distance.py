"""Points by how far apart the stations are: in km, in rings of locator squares, or in degrees."""

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from contestlib.core.i18n import Message, _
from contestlib.core.sections import Amount, Choices, Count, Section, listed, sentence
from contestlib.rules.families import LinePoints, Priced, Qso, Worked
from contestlib.rules.formulas import figure_text
from contestlib.rules.records.facts import KM_PER_DEGREE, Facts, Metric, distances, places
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.keys import Refers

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


class Step(Section):
    # This distance included; absent: any.
    to: Annotated[Amount | None, Message("Up to this distance")] = None
    points: Annotated[Amount, Message("Points")]

    @property
    def reach(self) -> float:
        return np.inf if self.to is None else self.to


class PointsByDistance(LinePoints):
    kind: Annotated[Literal["points_by_distance"], Message("points by distance")]
    # A field or a value that holds a locator, or degrees.
    field: Annotated[str, Refers(places), Message("Where the locator is")]
    metric: Annotated[
        Metric,
        Message("Measured in"),
        Choices(km=Message("kilometres"), rings=Message("rings of squares"), degrees=Message("degrees")),
    ] = "km"
    same_locator: Annotated[Amount | None, Message("Points within one locator")] = None
    km_per_degree: Annotated[float, Field(gt=0), Message("Km in a degree")] = KM_PER_DEGREE
    # iaru: truncate, and add 1.
    rounding: Annotated[
        Literal["nearest", "iaru"],
        Message("Rounding"),
        Choices(nearest=Message("to the nearest kilometre"), iaru=Message("down, and 1 more (IARU)")),
    ] = "nearest"
    # A point for each whole such distance.
    step: Annotated[Count | None, Message("A point for each whole")] = None
    # Or the points of the first that reaches.
    steps: Annotated[tuple[Step, ...], Message("A step of distance")] = ()
    base: Annotated[Amount, Message("Added to every QSO")] = 0

    # KO85SS is 55.771 N, 37.542 E and JO62QM 52.521 N, 13.375 E: an arc of 14.44 degrees.
    worked = Worked(
        'field = "locator"\nsame_locator = 5\nkm_per_degree = 10',
        [Qso("R3AB", 5), Qso("DL1EE", 10)],
        score=5 + 144,
    )

    def idle_figures(self, regulation: BaseRegulation) -> Iterator[Message]:
        reached = -1.0
        for step in self.steps:
            if step.reach <= reached:
                yield Message(
                    "The step with {points} points can never count: one above it reaches as far.",
                    points=step.points,
                )
            reached = max(reached, step.reach)
        if self.steps and self.step:
            yield Message("A point for each whole {step} can never count beside the steps.", step=self.step)

    def price(self, facts: Facts) -> Priced:
        """The points are those of `steps`, or one for each `step`, or one for each unit. With no place there are none."""
        distance = distances(facts, self.field, self.metric, self.km_per_degree)
        whole = (
            np.floor(distance + (1 if self.rounding == "iaru" else 0.5)) if self.metric == "km" else distance
        )
        if self.steps:
            points = np.select(
                [whole <= step.reach for step in self.steps], [step.points for step in self.steps]
            )
        else:
            points = np.floor(distance / self.step) if self.step else whole
        if self.same_locator is not None:
            same = (facts.own(self.field).ids == facts.partner(self.field).ids) & ~np.isnan(distance)
            points = np.where(same, self.same_locator, points)
        points = self.base + np.nan_to_num(points).astype(np.int64)

        def workings(line: int) -> str:
            return _(
                "{points} (distance {distance})", points=points[line], distance=figure_text(distance[line])
            )

        return Priced(points, workings)

    def describe(self) -> str:
        steps = [
            _("up to {distance}: {points}", distance=step.to, points=step.points)
            if step.to is not None
            else _("otherwise {points}", points=step.points)
            for step in self.steps
        ]
        return sentence(
            (_BY if steps or self.step else _UNITS)[self.metric],
            self.step and not steps and _("one for each whole {step}", step=self.step),
            listed(steps),
            self.base and _("and {points} for every QSO", points=self.base),
            self.same_locator is not None and _("in the same locator: {points}", points=self.same_locator),
            *self.only,
        )
