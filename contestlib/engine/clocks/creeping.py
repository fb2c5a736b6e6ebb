"""Where a slowly drifting clock passes the tolerance.

Times are logged in whole minutes, so a clock 2.3 minutes fast shows as 2 in most QSOs and as 3 in some. No one line
can say on which side of the tolerance it is. A straight line through the whole log can.
"""

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.records import NO_TIME
from contestlib.engine.clocks.fitting import Gauge
from contestlib.engine.crosscheck.lines import Lines

_LEAST_LINES = 8
_LEAST_DRIFT = 1.5  # minutes over the whole log
_A_SLIP = 1.6  # minutes from the clock; nearer than that is rounding
_ROUNDING = 0.125  # the mean square by which a clock in whole minutes may fit better than the straight line


def refine(
    lines: Lines, partner: Column, timed: Column, order: Column, error: Column, gauge: Gauge
) -> tuple[Column, Column]:
    """By line: the clock's error, and whether it is known better than the line's own minute shows it."""
    creeps = np.zeros(len(lines), bool)
    at_edge = timed & (error != 0) & (np.abs(np.abs(error) - gauge.tolerance - 0.5) < 1)
    if not at_edge.any():
        return error, creeps
    ahead = lines.time - (lines.time - error)[partner]
    sound = timed & (np.abs(ahead - error) <= 1)
    # A good watch is still some seconds out, and that shows in the mean of its pairs.
    owner, size = lines.entry[sound], len(lines.bounds)
    seconds = np.bincount(owner, (ahead - error)[sound], size) / (np.bincount(owner, minlength=size) + 3)
    refined = error.copy()
    for entry in np.unique(lines.entry[at_edge]).tolist():
        own = order[lines.of(entry)]
        own = own[lines.time[own] != NO_TIME]
        steps = np.diff(ahead[own[sound[own]]])
        # Times that never step back carry no rounding, and say themselves where the tolerance is passed.
        if len(steps) < _LEAST_LINES or not steps.min() < 0 < steps.max():
            continue
        seen = ahead[own] + seconds[lines.entry[partner[own]]]
        true, known = lines.time[own] - error[own], np.flatnonzero(sound[own])
        # A mistimed line was made between its neighbours.
        true = np.where(timed[own], np.interp(np.arange(len(own)), known, true[known]), true)
        clock = _straight(gauge.scales(true), seen, timed[own], sound[own], error[own])
        if clock is not None:
            refined[own], creeps[own] = np.rint(clock), True
    return refined, creeps


def _straight(
    scales: list[Column], seen: Column, timed: Column, sound: Column, error: Column
) -> Column | None:
    """The drift along the best of the scales, unless the clock as solved in whole minutes is the better story."""

    def misfit(clock: Column) -> float:
        return float((np.minimum(np.abs(seen - clock), 2 * _A_SLIP)[timed] ** 2).mean())

    def through(along: Column, chosen: Column) -> Column:
        centred, mean = along - along[chosen].mean(), seen[chosen].mean()
        return mean + centred * (centred[chosen] @ seen[chosen]) / max(centred[chosen] @ centred[chosen], 1)

    clocks = []
    for along in scales:
        clock = through(along, sound)
        near = timed & (np.abs(seen - clock) < _A_SLIP)
        clocks.append(through(along, near) if near.any() else clock)
    best = min(clocks, key=misfit)
    return best if np.ptp(best) >= _LEAST_DRIFT and misfit(best) <= misfit(error) + _ROUNDING else None
