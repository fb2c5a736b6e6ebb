"""Lines entered twice. The copy is a repeat, and not a QSO that the partner's log lacks."""

import numpy as np
import pandas as pd

from contestlib.core.columns import Column
from contestlib.core.records import NO_TIME
from contestlib.engine.matching.gathering import serials_sent
from contestlib.engine.matching.weighing import neighbours
from contestlib.rules.records.qsos import Lines
from contestlib.rules.sections.base import BaseRegulation


def originals(lines: Lines, partner: Column, regulation: BaseRegulation) -> Column:
    """By line: the line that it is a copy of, or -1. The original is the paired one, else the first."""
    tolerance, serial = regulation.crosscheck.tolerance_minutes, regulation.exchange.named("serial")
    usable = (lines.time != NO_TIME) & (lines.call > 0) & ~lines.listening & ~lines.x_qso & ~lines.unreadable
    alone = np.flatnonzero(usable & (partner < 0))
    worked = lines.station.astype(np.int64) * len(lines.calls) + lines.call
    related = np.flatnonzero(usable & pd.Index(worked).isin(worked[alone]))
    unique = serial is not None and not regulation.exchange.serials_per_tour
    keys = [(worked, worked), (lines.band, lines.band), (lines.family, lines.family)]
    copy, twin = neighbours(alone, related, keys, lines.time, None if unique else tolerance)
    sent, rcvd = (
        np.logical_and.reduce([column[copy] == column[twin] for column in side.values()])
        for side in (lines.sent, lines.rcvd)
    )
    paired, near = partner[twin] >= 0, np.abs(lines.time[copy] - lines.time[twin]) <= tolerance
    same = sent & rcvd & (paired | (twin < copy))
    if serial:
        # Entered anew: under the logger's next number, or with a miscopy put right.
        numbered = (lines.sent[serial][copy] > 0) & (lines.rcvd[serial][copy] > 0)
        same = (same & (near | numbered)) | (paired & near & numbered & (sent | rcvd))
    if not unique:
        # In the next tour the same numbers may well be exchanged again, if they are its first.
        begun = regulation.period.tour_at(lines.time) * (lines.time >= regulation.period.starts[0])
        same &= (serials_sent(lines, regulation)[copy] > 2) | np.equal(
            *(begun[each] for each in (copy, twin))
        )
    original = np.full(len(lines), -1, np.int64)
    for preferred in (same, same & paired):
        original[copy[preferred]] = twin[preferred]
    return original
