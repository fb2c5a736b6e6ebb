"""How far apart two stations are: in kilometres, in rings of locator squares, or in degrees."""

import re
from typing import Literal

import maidenhead
import numpy as np

from contestlib.core.columns import Column
from contestlib.rules.records.facts import Facts
from contestlib.rules.sections.keys import Defined

Metric = Literal["km", "rings", "degrees"]
KM_PER_DEGREE = 111.2
_LOCATOR = re.compile(r"[A-R]{2}[0-9]{2}(?:[A-X]{2})?")
_DEGREES = re.compile(r"(\d{1,2})([NS])(\d{1,3})([EOW])")  # 57N85O: O is east too


def places(regulation: Defined) -> list[str]:
    """Return the names of the fields and values that may hold a place, the locators first."""
    parts = regulation.exchange.parts
    return [
        *(part.name for kind in ("locator", "code") for part in parts if part.kind == kind),
        *regulation.value_names,
    ]


def distances(facts: Facts, name: str, metric: Metric, km_per_degree: float = KM_PER_DEGREE) -> Column:
    """Return each line's distance between the places that an attribute holds; NaN where either is missing."""
    own, other = facts.own(name), facts.partner(name)
    spots = np.array([_spot(text, metric) for text in own.words.texts])
    here, there = spots[own.ids].T, spots[other.ids].T
    north, east = np.abs(here - there)
    east = np.minimum(east, 360 - east)
    if metric != "km":
        # A square is a degree high and two wide.
        return np.round(np.maximum(north, east / 2) if metric == "rings" else north + east)
    haversine = (
        np.sin(np.radians(north) / 2) ** 2
        + np.cos(np.radians(here[0])) * np.cos(np.radians(there[0])) * np.sin(np.radians(east) / 2) ** 2
    )
    # Rounded to a millimetre, so that a distance of exactly n km is the same on every machine.
    return np.round(np.degrees(2 * np.arcsin(np.sqrt(np.minimum(haversine, 1)))) * km_per_degree, 6)


def _spot(text: str, metric: Metric) -> tuple[float, float]:
    """Return the latitude and longitude in degrees; of a locator, those of its centre."""
    if found := _DEGREES.fullmatch(text):
        latitude, north_or_south, longitude, east_or_west = found.groups()
        return int(latitude) * (-1 if north_or_south == "S" else 1), int(longitude) * (
            -1 if east_or_west == "W" else 1
        )
    if _LOCATOR.fullmatch(text):
        return maidenhead.to_location(text[:4] if metric == "rings" else text, center=True)
    return np.nan, np.nan
