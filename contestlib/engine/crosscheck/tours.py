"""Which tour each line belongs to."""

import numpy as np

from contestlib.core.columns import Column
from contestlib.engine.crosscheck.lines import Lines
from contestlib.regulation import Regulation


def tours_of(lines: Lines, time: Column, by_time: Column, regulation: Regulation) -> tuple[Column, Column]:
    """Each line's tour from 1 (the last one begun, for a line outside them), and whether it is inside."""
    starts, ends = np.array(regulation.period.spans).T
    tour = np.maximum(np.searchsorted(starts, time, side="right"), 1).astype(np.int16)
    shared = regulation.period.shared_boundary
    inside = (time >= starts[tour - 1]) & (time < ends[tour - 1] + shared)
    serial = regulation.exchange.named("serial")
    if shared and serial:
        numbers = lines.values[serial].numbers[lines.sent[serial]]
        on_boundary = np.isin(time[by_time], np.intersect1d(starts, ends)) & ~lines.listening[by_time]
        for position in np.flatnonzero(on_boundary[1:]) + 1:
            line, before = by_time[position], by_time[position - 1]
            follows = lines.entry[before] == lines.entry[line] and tour[before] == tour[line] - 1
            if follows and inside[before] and numbers[line] > numbers[before] > 0:
                tour[line] -= 1
    return tour, inside
