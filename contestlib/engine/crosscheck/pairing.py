"""Pair lines one to one across the whole contest, from strict to loose. Who loses is decided afterwards."""

from collections.abc import Sequence

import numpy as np

from contestlib.core.columns import Column, group_ids
from contestlib.core.records import NO_TIME
from contestlib.engine.crosscheck.lines import Lines
from contestlib.engine.crosscheck.miscopied_calls import miscopied_calls
from contestlib.engine.crosscheck.nearest import nearest
from contestlib.regulation import Regulation


def identifying_fields(regulation: Regulation) -> list[str]:
    """The fields that tell one QSO from another. RST is left out: logs omit it, and it is nearly always 59."""
    fields = regulation.exchange.fields
    return [field.name for field in fields if field.compare == "always" and field.kind != "rst"]


def pair(lines: Lines, regulation: Regulation, by_judge: Sequence[tuple[int, int]] = ()) -> Column:
    """Each line's partner line, or -1."""
    partner = np.full(len(lines), -1, np.int64)
    for one, other in reversed(by_judge):
        if partner[one] < 0 and partner[other] < 0:
            partner[one], partner[other] = other, one
    usable = (lines.time != NO_TIME) & (lines.call > 0) & (lines.call != lines.station) & ~lines.listening
    free = np.flatnonzero(usable & (partner < 0))
    tolerance = regulation.crosscheck.tolerance_minutes
    sent, rcvd = lines.exchanges(identifying_fields(regulation))
    # Seen from the station that is first in the alphabet, both lines of a QSO have the same keys.
    low = lines.station < lines.call
    stations = np.minimum(lines.station, lines.call), np.maximum(lines.station, lines.call)
    there, back = np.where(low, sent, rcvd), np.where(low, rcvd, sent)

    def join(pairs: Column) -> None:
        nonlocal free
        partner[pairs[:, 0]], partner[pairs[:, 1]] = pairs[:, 1], pairs[:, 0]
        free = free[partner[free] < 0]

    def match(*keys: Column, limit: int | None = tolerance, among: Column | None = None) -> None:
        pool = free if among is None else free[among[free]]
        for key in keys:
            pool = pool[key[pool] >= 0]
        group = group_ids(*(key[pool] for key in (*stations, *keys)))
        join(nearest(pool, group, low[pool], lines.time[pool], limit))

    band, mode = lines.band, lines.family
    # A withdrawn or damaged line must not take the partner of a sound one.
    match(band, mode, there, back, among=~(lines.x_qso | lines.unreadable))
    match(band, there, back)
    match(band, mode, there)
    match(band, mode, back)
    join(miscopied_calls(lines, free, sent, rcvd, tolerance))
    match(there, back)
    match(band, there, back, limit=None)
    if regulation.exchange.named("serial"):
        match(there, back, limit=None)
    # Last, because a line that agrees in nothing may well belong to another QSO, found above.
    match(band, mode)
    match(band)
    for lacks_band in (low, ~low):
        match(among=((band == 0) & lines.unreadable & lacks_band) | ~lacks_band)
    return partner
