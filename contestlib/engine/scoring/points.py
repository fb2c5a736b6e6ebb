"""What each line is worth if it counts, without bonuses."""

import re

import maidenhead
import numpy as np

from contestlib.core.columns import Column, look_up
from contestlib.core.radio import MODE_FAMILIES
from contestlib.engine.crosscheck.lines import BAND_NAMES, MODE_NAMES
from contestlib.engine.crosscheck.qsos import Qsos
from contestlib.regulation.scoring import CustomPoints, Points, PointsByDistance, PointsByZones
from contestlib.rules.functions import apply_rule

_LOCATOR = re.compile(r"[A-R]{2}[0-9]{2}(?:[A-X]{2})?")


def points_of(qsos: Qsos) -> Column:
    points = np.zeros(len(qsos.lines), np.int64)
    for rule in qsos.regulation.scoring:
        if isinstance(rule, Points):
            points += _by_band(qsos, rule)
        elif isinstance(rule, PointsByZones):
            points += _by_zones(qsos, rule)
        elif isinstance(rule, PointsByDistance):
            points += _by_distance(qsos, rule)
        elif isinstance(rule, CustomPoints):
            points += apply_rule(rule.function, qsos.table(), rule.settings)
    return points


def zones_of(qsos: Qsos, field: str) -> tuple[Column, Column]:
    """The zone sent and the zone received, as numbers; -1 where there is none."""
    numbers = qsos.lines.values[field].numbers
    return numbers[_own(qsos, field)], numbers[qsos.received(field)]


def _own(qsos: Qsos, field: str) -> Column:
    sent = qsos.lines.sent[field]
    return np.where((sent == 0) & qsos.paired, qsos.lines.rcvd[field][qsos.other], sent)


def _by_band(qsos: Qsos, rule: Points) -> Column:
    by_family = {MODE_FAMILIES[mode]: points for mode, points in rule.by_mode.items()}
    by_mode = look_up((by_family.get(mode, rule.points) for mode in MODE_NAMES), qsos.mode)
    by_band = look_up((rule.by_band.get(band, -1) for band in BAND_NAMES), qsos.band)
    return np.where(by_band >= 0, by_band, by_mode)


def _by_zones(qsos: Qsos, rule: PointsByZones) -> Column:
    size = len(rule.table)
    own, other = (np.where((zone >= 1) & (zone <= size), zone, 0) for zone in zones_of(qsos, rule.field))
    return np.pad(np.array(rule.table), (1, 0))[own, other]


def _by_distance(qsos: Qsos, rule: PointsByDistance) -> Column:
    centres = np.radians(
        [
            maidenhead.to_location(text, center=True) if _LOCATOR.fullmatch(text) else (np.nan, np.nan)
            for text in qsos.lines.values[rule.field].texts
        ]
    )
    own, other = _own(qsos, rule.field), qsos.received(rule.field)
    (lat, lon), (other_lat, other_lon) = centres[own].T, centres[other].T
    half = (
        np.sin((lat - other_lat) / 2) ** 2
        + np.cos(lat) * np.cos(other_lat) * np.sin((lon - other_lon) / 2) ** 2
    )
    # Rounded to a millimetre first, so that a distance of exactly n km is the same on every machine.
    km = np.round(np.degrees(2 * np.arcsin(np.sqrt(np.minimum(half, 1)))) * rule.km_per_degree, 6)
    points = np.floor(km + (1 if rule.rounding == "iaru" else 0.5))
    if rule.same_locator is not None:
        points[(own == other) & ~np.isnan(km)] = rule.same_locator
    return np.nan_to_num(points).astype(np.int64)
