"""The order in which each entry's QSOs were made. A file may be sorted by band, and its times may be wrong."""

import numpy as np

from contestlib.core.columns import Column
from contestlib.engine.crosscheck.lines import Lines
from contestlib.regulation import Regulation


def serials_sent(lines: Lines, regulation: Regulation) -> Column:
    """By line; -1 where there is none."""
    name = regulation.exchange.named("serial")
    return lines.values[name].numbers[lines.sent[name]] if name else np.full(len(lines), -1)


def order_made(lines: Lines, regulation: Regulation) -> Column:
    """All lines, entry after entry: by serial where one numbering runs through the log, else as filed or timed."""
    order, serial = np.arange(len(lines)), serials_sent(lines, regulation)
    through = regulation.exchange.named("serial") and not regulation.exchange.serials_per_tour
    known = np.flatnonzero(serial > 0) if through else order
    key, owner = (serial if through else lines.time)[known], lines.entry[known]
    shuffled = np.bincount(owner, minlength=len(lines.bounds) - 1) * 2 < np.diff(lines.bounds)
    shuffled[owner[1:][(key[1:] < key[:-1]) & (owner[1:] == owner[:-1])]] = True
    for entry in np.flatnonzero(shuffled).tolist():
        own = lines.of(entry)
        numbers = serial[own]
        if through and len(np.unique(numbers[numbers > 0])) > 0.7 * len(numbers):
            order[own] = own.start + np.argsort(_mended(numbers), kind="stable")
        elif not _filed_as_made(lines, own):
            order[own] = own.start + np.argsort(lines.time[own], kind="stable")
    return order


def _mended(serials: Column) -> Column:
    """A line whose serial is missing, or mistyped between two that leave room for it, keeps its place."""
    known = np.maximum.accumulate(np.where(serials > 0, np.arange(len(serials)), 0))
    mended = serials[known]
    before, after = mended[:-2], mended[2:]
    vacant = (after - before == 2) & ~np.isin(before + 1, serials)
    mended[1:-1] = np.where(vacant, before + 1, mended[1:-1])
    return mended


def _filed_as_made(lines: Lines, own: slice) -> bool:
    """Whether the times fall only where a slip or a reset clock would make them."""
    falls = np.diff(lines.time[own]) < 0
    band, log = lines.band[own], lines.log[own]
    by_band = 0 < np.count_nonzero(np.diff(band)) < len(np.unique(band))
    return not by_band and log[0] == log[-1] and falls.sum() <= 1 + len(falls) // 5
