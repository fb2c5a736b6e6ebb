"""What is wrong in one log alone under any regulation. It costs only that log."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from contestlib.core.columns import Column, look_up
from contestlib.core.radio import BAND_NAMES, MODE_FAMILIES, MODE_NAMES
from contestlib.core.records import NO_TIME
from contestlib.engine.crosscheck.qsos import Qsos


class Fault(NamedTuple):
    verdict: str
    lines: Column  # true for those that have it
    clause: str


def own_faults(qsos: Qsos) -> Iterator[Fault]:
    regulation, lines = qsos.regulation, qsos.lines
    yield Fault("UNREADABLE", lines.unreadable, regulation.crosscheck.clause)
    yield Fault("X_QSO", lines.x_qso, "")
    yield Fault("PERIOD", ~qsos.inside & (qsos.time != NO_TIME), regulation.period.clause)
    yield Fault("FREQ", _off_air(qsos), regulation.air.clause)
    for category in regulation.categories:
        if category.bands or category.tours:
            members = qsos.of_entry([entry.categories[:1] == (category.id,) for entry in qsos.entries])
            bands = look_up((band in (category.bands or BAND_NAMES) for band in BAND_NAMES), qsos.band, bool)
            tours = np.isin(qsos.tour, category.tours) if category.tours else True
            yield Fault("CATEGORY", members & ~(bands & tours), category.clause)


def _off_air(qsos: Qsos) -> Column:
    air, lines = qsos.regulation.air, qsos.lines

    def allowed(mode: str) -> bool:
        # PH, in the regulation or in the log, is phone of any kind.
        families = [MODE_FAMILIES[each] for each in air.modes]
        return not mode or mode in air.modes or MODE_FAMILIES[mode] in air.modes or mode in families

    on_air = look_up((band in air.bands for band in BAND_NAMES), qsos.band, bool)
    on_air &= look_up(map(allowed, MODE_NAMES), lines.mode, bool)
    if air.segments:
        inside = [(lines.khz >= low) & (lines.khz <= high) for low, high in air.segments]
        on_air &= np.logical_or.reduce([np.isnan(lines.khz), *inside])
    return ~on_air
