"""Runs of one kind of error in consecutive QSOs of a log. A disagreement between two logs is given to one of them."""

from collections.abc import Callable, Iterator

import numpy as np

from contestlib.core.columns import Column, starts_of
from contestlib.engine.crosscheck.lines import Lines


class Runs:
    """A line that pairs with nothing neither counts in a run nor breaks it."""

    def __init__(self, lines: Lines, partner: Column, order: Column, in_a_row: int, partners: int) -> None:
        self._lines, self._partner = lines, partner
        self._in_a_row, self._partners = in_a_row, partners
        self._paired = order[partner[order] >= 0]

    def stretches(self, wrong: Column, passed_over: Column | None = None) -> Iterator[Column]:
        """`wrong` lines in a row, if there are enough of them for a run."""
        paired = self._paired if passed_over is None else self._paired[~passed_over[self._paired]]
        position = np.flatnonzero(wrong[paired])
        lines = paired[position]
        starts = starts_of(self._lines.entry[lines])
        starts[1:] |= np.diff(position) > 1
        first = np.flatnonzero(starts)
        size = np.diff(first, append=len(lines))
        long = size >= self._in_a_row
        return (lines[start : start + count] for start, count in zip(first[long], size[long], strict=True))

    def find(
        self,
        wrong: Column,
        certain: Column,
        passed_over: Column | None = None,
        trim: Callable[[Column], Column] = lambda run: run,
    ) -> Column:
        """By line: it is in a run.

        A `wrong` line that is not `certain` may be its partner's error. The log that disagrees with the most
        stations is settled first, and what its run explains is no error of the others.
        """
        found = np.zeros(len(wrong), bool)
        stretches = map(trim, self.stretches(wrong, passed_over))
        for stretch in sorted(stretches, key=lambda each: (-self._stations(each), -len(each))):
            explained = found[self._partner[stretch]] & ~certain[stretch]
            own = np.flatnonzero(~explained)
            if len(own) >= self._in_a_row and self._stations(stretch[own]) >= self._partners:
                found[stretch[own[0] : own[-1] + 1]] = True
        return found

    def _stations(self, run: Column) -> int:
        return len(set(self._lines.station[self._partner[run]].tolist()))
