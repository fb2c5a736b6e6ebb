"""Which log of a pair has the wrong time, band or own field, line after line."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from contestlib.core.columns import Column, most_common, starts_of
from contestlib.core.records import DAY
from contestlib.rules.checks.systematic import Systematic
from contestlib.rules.records.qsos import Clocks, Lines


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


_A_DATE = DAY - 120  # minutes; a wrong date may come with a wrong clock
_PLAINLY_OFF = 30  # minutes


def band_hints(lines: Lines, order: Column, column: Column, theirs: Column, asked: Column) -> Column:
    """For each line asked about, how many of its two neighbours are where the partner says that it was."""
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    hints = np.zeros(len(asked), np.int64)
    for step in (-1, 1):
        beside = order[(place[asked] + step) % max(len(order), 1)]
        near = (lines.entry[beside] == lines.entry[asked]) & (place[beside] == place[asked] + step)
        hints += near & (column[beside] == theirs)
    return hints


@dataclass
class Disagreements:
    """The `systematic` rule moves errors from the pairs, `wrong` and `miscopied`, to the log that made them."""

    lines: Lines
    partner: Column
    order: Column  # in which the QSOs were made
    clocks: Clocks
    wrong: dict[str, Column]  # by verdict: TIME, BAND and MODE
    miscopied: dict[str, Column]  # by field
    tolerance: int

    def __post_init__(self) -> None:
        self.systematic = np.zeros(len(self.lines), bool)
        self.off_clock = np.zeros(len(self.lines), bool)  # those of them with a wrong time

    def take_out(self, rule: Systematic) -> None:
        """Runs of different kinds may overlap, so each kind is looked for by itself."""
        runs = Runs(self.lines, self.partner, self.order, rule.in_a_row, rule.partners)
        if "time" in rule.errors or "date" in rule.errors:
            self.take_times(runs, of_time="time" in rule.errors, of_date="date" in rule.errors)
        if "band" in rule.errors:
            self.take_bands(runs)
        for name in rule.fields:
            if name in self.miscopied:
                self.take_field(runs, name, rule.in_a_row)

    def take_times(self, runs: Runs, of_time: bool, of_date: bool) -> None:
        clocks, partner, differ = self.clocks, self.partner, self.wrong["TIME"]
        off = (np.abs(clocks.error) > self.tolerance) & (partner >= 0)
        # The clock as solved from many lines is believed against a minute of rounding in one.
        rounding = np.abs(clocks.ahead - clocks.error) <= 1
        by_clock, partners_slip = off & rounding, clocks.blame < 0
        beyond = (np.abs(clocks.ahead) > self.tolerance) & ~(clocks.creeps & rounding & ~off)
        own = np.where(partners_slip, off, beyond | (by_clock & differ))
        dated = np.abs(np.where(partners_slip, clocks.error, clocks.ahead)) >= _A_DATE
        run = runs.find(own & np.where(dated, of_date, of_time), off | (clocks.blame > 0), by_clock & ~own)
        right = run | ~((off & (own | by_clock)) | (clocks.blame > 0))
        # Two lines that agree confirm each other, unless both clocks are plainly off.
        run &= differ | (off[partner] & (np.abs(clocks.error) > _PLAINLY_OFF))
        # Nor is a line held to its clock where the partner's run explains all the difference.
        run &= beyond | partners_slip | ~(run & beyond)[partner]
        mended = np.flatnonzero(run & right[partner])
        differ[mended] = differ[partner[mended]] = False
        self.off_clock |= run
        self.systematic |= run

    def take_bands(self, runs: Runs) -> None:
        lines, partner, differ = self.lines, self.partner, self.wrong["BAND"]
        asked = np.flatnonzero(differ)
        hints = np.zeros(len(lines), np.int64)
        hints[asked] = band_hints(lines, self.order, lines.band, lines.band[partner[asked]], asked)

        def trim(run: Column) -> Column:
            """Without an end that is unlike the rest, and out of place in the partner's log."""
            ends, inner = run[[0, -1]], run[[min(1, len(run) - 1), max(-2, -len(run))]]
            first, last = (lines.band[ends] != lines.band[inner]) & (hints[partner[ends]] > hints[ends])
            return run[int(first) : len(run) - int(last)]

        run = runs.find(differ, np.zeros(len(lines), bool), trim=trim)
        differ[run] = differ[partner[run]] = False
        self.systematic |= run

    def take_field(self, runs: Runs, name: str, in_a_row: int) -> None:
        """Where a log records its own zone, say, otherwise than its partners copied it."""
        lines, partner = self.lines, self.partner
        sent, copy = lines.sent[name], lines.rcvd[name][partner]
        differ = (partner >= 0) & self.miscopied[name][partner] & (copy > 0)
        own, really, usual = np.zeros(len(lines), bool), np.zeros_like(sent), dict[int, int]()
        for stretch in runs.stretches(differ):
            entry = int(lines.entry[stretch[0]])
            if entry not in usual:
                span = lines.of(entry)
                copies = copy[span][(partner[span] >= 0) & (copy[span] > 0)]
                # The log's own word counts for a little more than one partner's.
                usual[entry] = most_common(np.concatenate([copies, copies, [most_common(sent[span])] * 3]))
            # Partners who all copied the same are believed; partners who each copied another are not.
            alike = np.cumsum(starts_of(copy[stretch]))
            agreed = np.bincount(alike)[alike] >= max(in_a_row, 2)
            own[stretch] = agreed | (sent[stretch] != usual[entry])
            really[stretch] = np.where(agreed, copy[stretch], usual[entry])
        run = runs.find(own, own)
        self.miscopied[name][partner[run & (copy == really)]] = False
        self.systematic |= run
