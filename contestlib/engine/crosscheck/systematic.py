"""Runs of the same error in consecutive lines of one log."""

from bisect import insort
from collections.abc import Iterator

import numpy as np

from contestlib.core.columns import Column, group_ids, starts_of
from contestlib.engine.crosscheck.lines import Lines


class Runs:
    """A line that pairs with nothing neither counts in a run nor breaks it."""

    def __init__(self, lines: Lines, partner: Column, in_a_row: int, partners: int) -> None:
        self._lines, self._partner = lines, partner
        self._in_a_row, self._partners = in_a_row, partners
        self._paired = np.flatnonzero(partner >= 0)

    def of_error(self, wrong: Column, *error: Column) -> Iterator[Column]:
        """Runs of `wrong` lines in which the `error` columns stay the same."""
        position = np.flatnonzero(wrong[self._paired])
        lines = self._paired[position]
        starts = starts_of(group_ids(self._lines.log[lines], *(column[lines] for column in error)))
        starts[1:] |= np.diff(position) > 1
        first = np.flatnonzero(starts)
        size = np.diff(first, append=len(lines))
        long = size >= self._in_a_row
        runs = (lines[start : start + count] for start, count in zip(first[long], size[long], strict=True))
        return filter(self._counts, runs)

    def of_time(self, wrong: Column, offset: Column, tolerance: int) -> Iterator[Column]:
        """Runs in which every offset is within the tolerance of the run's median."""
        for run in self.of_error(wrong):
            offsets = offset[run].tolist()
            start = 0
            while start + self._in_a_row <= len(run):
                end = _steady_until(offsets, start, tolerance)
                if self._counts(run[start:end]):
                    yield run[start:end]
                # Only a stretch too short is tried again from its second line, which keeps this linear.
                start = end if end - start >= self._in_a_row else start + 1

    def _counts(self, run: Column) -> bool:
        stations = self._lines.station[self._partner[run]]
        return len(run) >= self._in_a_row and len(set(stations.tolist())) >= self._partners


def _steady_until(offsets: list[int], start: int, tolerance: int) -> int:
    """The end of the longest stretch from `start` that keeps within the tolerance of its median."""
    seen: list[int] = []
    end = start + 1
    for position in range(start, len(offsets)):
        insort(seen, offsets[position])
        if seen[-1] - seen[0] > 2 * tolerance:
            break
        median = (seen[len(seen) // 2] + seen[(len(seen) - 1) // 2]) / 2
        if seen[-1] - median <= tolerance and median - seen[0] <= tolerance:
            end = position + 1
    return end
