"""What the two lines of each pair disagree in, and whose fault that is.

A disagreement is a systematic error where one log has the wrong time, band or own field, line after line.
A run is several QSOs in a row, with more than one partner, in which one log has the same kind of error. Here R3AZ
has a run of three wrong times::

    R3AZ's log     the partner's log
    1701 R3DA      1701
    1713 R3DB      1703      the run begins
    1715 R6XYZ     no log    a line that pairs with nothing neither counts nor breaks the run
    1717 R3DC      1707
    1719 R3DD      1709
    1711 R3DE      1711

The three lines become `SYSTEMATIC`, and the pairs no longer disagree on the time, so the partners keep their QSOs.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from contestlib.core.columns import Column, LineNumbers, Mask, meanwhile, most_common, order_by, starts_of
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.records import DAY, NO_TIME
from contestlib.core.verdicts import BIT
from contestlib.engine.matching.clocks import solve
from contestlib.engine.matching.copies import originals
from contestlib.engine.matching.gathering import order_made
from contestlib.engine.matching.tours import numberings, stray_lines, tours_of
from contestlib.geography.countries import Countries
from contestlib.rules.checks.mismatch import Mismatch
from contestlib.rules.checks.systematic import Systematic
from contestlib.rules.entry import Entry
from contestlib.rules.records.qsos import Clocks, Comparison, Lines, Qsos, Run
from contestlib.rules.sections.base import BaseRegulation

_NOT_ALLOWED = 8  # outweighs any doubt that the neighbouring lines can raise

_A_WRONG_DATE = DAY - 120  # minutes; a wrong date may come with a wrong clock
_PLAINLY_OFF = 30  # minutes; two clocks that are so far off agree by a common mistake, such as local time


def qsos_of(
    lines: Lines, partner: Column, entries: list[Entry], regulation: BaseRegulation, countries: Countries
) -> Qsos:
    """Compare the paired lines, and place each in time: at which minute it counts, and in which tour."""
    comparison = compare(lines, partner, regulation)
    other = np.where(partner >= 0, partner, np.arange(len(lines)))
    time, off_clock = lines.time.copy(), np.flatnonzero(comparison.off_clock)
    # Where the partner's time is wrong as well, only the clocks can tell.
    both_wrong = comparison.off_clock[other[off_clock]] | (comparison.failed[off_clock] & BIT["TIME"] > 0)
    time[off_clock] = np.where(both_wrong, comparison.clocks.when[off_clock], lines.time[other[off_clock]])
    stray = stray_lines(lines, other, comparison.clocks.when, regulation)
    by_time, numbering = order_by(lines.entry, time), numberings(lines, comparison, stray, regulation)
    tour, inside = tours_of(lines, time, other, by_time, numbering, regulation)
    tour = np.where(~inside & inside[other], tour[other], tour)
    qsos = Qsos(
        lines,
        partner,
        comparison,
        entries,
        regulation,
        countries,
        time,
        by_time,
        numbering,
        tour,
        inside,
        stray,
    )
    _one_band_and_mode(qsos)
    return qsos


def _one_band_and_mode(qsos: Qsos) -> None:
    """One QSO was made on one band and in one mode. If the judge credits a pair that disagrees, both count on that.

    It is the value of the log that is not suspected: one that the contest allows, then one that the neighbouring
    lines bear out, and with no evidence at all that of the call first in the alphabet. A regulation that has a rule of
    its own for such pairs counts each line as logged.
    """
    lines, air = qsos.lines, qsos.regulation.air
    own_rule = {
        verdict for rule in qsos.regulation.rules(Mismatch) if rule.credits for verdict in rule.verdicts
    }
    for verdict, logged, counted, allowed in (
        ("BAND", lines.band, qsos.band, np.isin(BAND_NAMES, air.bands)),
        ("MODE", lines.family, qsos.mode, np.isin(MODE_NAMES, air.modes_named(air.modes))),
    ):
        if verdict not in own_rule:
            differing = np.flatnonzero(qsos.comparison.failed & BIT[verdict])
            other, doubt = qsos.other[differing], np.zeros(len(lines), np.int8)
            hints = band_hints(lines, qsos.comparison.order, logged, logged[other], differing)
            doubt[differing] = _NOT_ALLOWED * ~allowed[logged[differing]] + 2 * hints + (differing > other)
            suspected = differing[doubt[differing] > doubt[other]]
            counted[suspected] = logged[qsos.other[suspected]]


def compare(lines: Lines, partner: Column, regulation: BaseRegulation) -> Comparison:
    """Return what each pair disagrees in and whose error that is, with the systematic errors taken out."""
    paired = partner >= 0
    other = np.where(paired, partner, np.arange(len(lines)))
    order = order_made(lines, regulation)
    solving = meanwhile(lambda: solve(lines, partner, order, regulation))

    def differs(column: Column) -> Column:
        return (column != column[other]) & (column > 0) & (column[other] > 0)

    timed = (lines.time != NO_TIME) & (lines.time[other] != NO_TIME)
    offset = np.where(timed, lines.time - lines.time[other], 0)
    # A frequency outside every band is known, and is not the partner's band.
    band = np.where((lines.band == 0) & ~np.isnan(lines.khz), 127, lines.band)
    wrong = {
        "TIME": np.abs(offset) > regulation.crosscheck.tolerance_minutes,
        "BAND": differs(band),
        "MODE": differs(lines.family),
    }
    miscopied, unsent = _exchange_errors(lines, other, paired, regulation)
    original, clocks = originals(lines, partner, regulation), solving.result()
    found = Disagreements(
        lines, partner, order, clocks, wrong, miscopied, regulation.crosscheck.tolerance_minutes
    )
    if rule := regulation.rule(Systematic):
        found.take_out(rule)
    erring = {
        "CALL": paired & (lines.call != lines.station[other]) & (lines.call > 0),
        "EXCH": np.logical_or.reduce([unsent, *miscopied.values()]),
    }
    failed = found.systematic * np.int32(BIT["SYSTEMATIC"])
    erred = np.zeros(len(lines), np.int32)
    for verdict, lost in wrong.items():
        failed[lost] |= BIT[verdict]
    for verdict, own in erring.items():
        failed[own | own[other]] |= BIT[verdict]
        erred[own] |= BIT[verdict]
    return Comparison(failed, erred, offset, miscopied, found.off_clock, order, clocks, original, found.runs)


def _exchange_errors(
    lines: Lines, other: Column, paired: Column, regulation: BaseRegulation
) -> tuple[dict[str, Column], Column]:
    """Which fields each line miscopied, and which lines lack a part of what they sent."""
    miscopied = {}
    unsent = np.zeros(len(lines), bool)
    for field in regulation.exchange.fields:
        if field.compare == "never":
            continue
        copy, original = lines.rcvd[field.name], lines.sent[field.name][other]
        miscopied[field.name] = paired & (copy != original) & (copy > 0) & (original > 0)
        # What a damaged line has lost is held against nobody.
        sound = paired & ~lines.unreadable
        if field.compare == "always" and field.optional:
            miscopied[field.name] |= sound & ((copy == 0) != (original == 0)) & ~lines.unreadable[other]
        elif field.compare == "always" and field.kind != "rst":
            miscopied[field.name] |= sound & (copy == 0)
            unsent |= sound & (lines.sent[field.name] == 0)
    return miscopied, unsent


class Runs:
    """Finds the runs among lines that have one kind of error."""

    def __init__(self, lines: Lines, partner: LineNumbers, order: LineNumbers, rule: Systematic) -> None:
        self._lines, self._partner, self._rule = lines, partner, rule
        self._paired = order[partner[order] >= 0]
        self.found: list[Run] = []

    def stretches(self, wrong: Mask, passed_over: Mask | None = None) -> Iterator[LineNumbers]:
        """Yield each stretch of `wrong` lines of one log that is long enough for a run.

        Lines that are `passed_over` neither count in a stretch nor break it.
        """
        paired = self._paired if passed_over is None else self._paired[~passed_over[self._paired]]
        position = np.flatnonzero(wrong[paired])
        wrong_lines = paired[position]
        begins = starts_of(self._lines.entry[wrong_lines])
        begins[1:] |= np.diff(position) > 1
        first = np.flatnonzero(begins)
        size = np.diff(first, append=len(wrong_lines))
        long = size >= self._rule.in_a_row
        for start, count in zip(first[long], size[long], strict=True):
            yield wrong_lines[start : start + count]

    def find(
        self,
        error: str,
        wrong: Mask,
        surely_own: Mask,
        passed_over: Mask | None = None,
        trim: Callable[[LineNumbers], LineNumbers] = lambda stretch: stretch,
    ) -> Mask:
        """Return the lines that are in a run of this `error`, and add the runs to `found`.

        The error of a `wrong` line that is not `surely_own` may be its partner's. The log that disagrees with the
        most stations is settled first, and what its run explains is no error of the others.
        """
        in_run = np.zeros(len(wrong), bool)
        stretches = map(trim, self.stretches(wrong, passed_over))
        for stretch in sorted(stretches, key=lambda lines: (-self._count_partners(lines), -len(lines))):
            explained = in_run[self._partner[stretch]] & ~surely_own[stretch]
            own = np.flatnonzero(~explained)
            if len(own) >= self._rule.in_a_row and self._count_partners(stretch[own]) >= self._rule.partners:
                run = stretch[own[0] : own[-1] + 1]
                in_run[run] = True
                self.found.append(Run(error, run, self._count_partners(run)))
        return in_run

    def _count_partners(self, stretch: LineNumbers) -> int:
        return len(set(self._lines.station[self._partner[stretch]].tolist()))


def band_hints(
    lines: Lines, order: LineNumbers, logged: Column, theirs: Column, asked: LineNumbers
) -> Column:
    """Count, for each line asked about, how many of its two neighbours are where the partner says that it was.

    `logged` is the band or the mode of every line, and `theirs` is the partner's for each of `asked`. A line on
    40 m between two on 20 m, whose partner logged 20 m, gets 2: it is the likelier of the pair to be wrong.
    """
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    hints = np.zeros(len(asked), np.int64)
    for step in (-1, 1):
        beside = order[(place[asked] + step) % max(len(order), 1)]
        in_same_log = (lines.entry[beside] == lines.entry[asked]) & (place[beside] == place[asked] + step)
        hints += in_same_log & (logged[beside] == theirs)
    return hints


@dataclass
class Disagreements:
    """What the pairs disagree in. `take_out` moves systematic errors from the pairs to the log that made them."""

    lines: Lines
    partner: LineNumbers
    order: LineNumbers  # in which the QSOs were made
    clocks: Clocks
    wrong: dict[str, Mask]  # by verdict: TIME, BAND and MODE
    miscopied: dict[str, Mask]  # by field
    tolerance: int

    def __post_init__(self) -> None:
        self.systematic = np.zeros(len(self.lines), bool)
        self.off_clock = np.zeros(len(self.lines), bool)  # those of them with a wrong time
        self.runs: list[Run] = []

    def take_out(self, rule: Systematic) -> None:
        """Runs of different kinds may overlap, so each kind is looked for by itself."""
        runs = Runs(self.lines, self.partner, self.order, rule)
        if "time" in rule.errors or "date" in rule.errors:
            self._take_out_times(runs, rule)
        if "band" in rule.errors:
            self._take_out_bands(runs)
        for name in rule.fields:
            if name in self.miscopied:
                self._take_out_field(runs, name, rule.in_a_row)
        self.runs = runs.found

    def _take_out_times(self, runs: Runs, rule: Systematic) -> None:
        """Find the runs of wrong times. With a tolerance of 2 minutes, for a QSO made at 1700:

        ======  =======  ===========  ====================================================================
        Logged  Partner  Own clock    This line
        ======  =======  ===========  ====================================================================
        1710    1700     10 ahead     is mistimed
        1710    1700     right        is mistimed, unless the neighbouring lines show the partner's slip
        1710    1720     10 ahead     is mistimed, and so is the partner's, which keeps its `TIME`
        1700    1710     right        is right, if the partner's clock is 10 ahead
        1702    1700     3 ahead      is passed over: the clock is wrong, but this pair agrees
        1703    1703     3 ahead      counts in the run, yet stays confirmed, as the two lines agree
        ======  =======  ===========  ====================================================================
        """
        clocks, partner, times_differ = self.clocks, self.partner, self.wrong["TIME"]
        own_slip, partners_slip = clocks.blame > 0, clocks.blame < 0
        clock_is_off = (np.abs(clocks.error) > self.tolerance) & (partner >= 0)
        # The clock as solved from many lines is believed against a minute of rounding in one.
        follows_clock = np.abs(clocks.ahead - clocks.error) <= 1
        follows_wrong_clock = clock_is_off & follows_clock
        only_rounding = clocks.creeps & follows_clock & ~clock_is_off
        line_is_off = (np.abs(clocks.ahead) > self.tolerance) & ~only_rounding
        mistimed = np.where(partners_slip, clock_is_off, line_is_off | (follows_wrong_clock & times_differ))

        wrong_date = np.abs(np.where(partners_slip, clocks.error, clocks.ahead)) >= _A_WRONG_DATE
        rule_covers = np.where(wrong_date, "date" in rule.errors, "time" in rule.errors)
        in_run = runs.find(
            "TIME",
            mistimed & rule_covers,
            surely_own=clock_is_off | own_slip,
            passed_over=follows_wrong_clock & ~mistimed,
        )
        at_fault = (clock_is_off & (mistimed | follows_clock)) | own_slip
        has_ordinary_error = at_fault & ~in_run

        # Two lines that agree confirm each other, unless both clocks are plainly off.
        both_plainly_off = clock_is_off[partner] & (np.abs(clocks.error) > _PLAINLY_OFF)
        in_run &= times_differ | both_plainly_off
        # Nor is a line held to its clock where the partner's run explains all the difference.
        explained_by_partner = (in_run & line_is_off)[partner] & ~line_is_off & ~partners_slip
        in_run &= ~explained_by_partner

        settled = np.flatnonzero(in_run & ~has_ordinary_error[partner])
        times_differ[settled] = times_differ[partner[settled]] = False
        self.off_clock |= in_run
        self.systematic |= in_run

    def _take_out_bands(self, runs: Runs) -> None:
        """Find the runs of wrong bands, as of a logger that was left on 40 m while the station worked on 20."""
        lines, partner, bands_differ = self.lines, self.partner, self.wrong["BAND"]
        asked = np.flatnonzero(bands_differ)
        hints = np.zeros(len(lines), np.int64)
        hints[asked] = band_hints(lines, self.order, lines.band, lines.band[partner[asked]], asked)

        def without_partners_slips(stretch: LineNumbers) -> LineNumbers:
            """Drop an end that is unlike the rest, and out of place in the partner's log."""
            ends = stretch[[0, -1]]
            next_to_ends = stretch[[min(1, len(stretch) - 1), max(-2, -len(stretch))]]
            unlike_the_rest = lines.band[ends] != lines.band[next_to_ends]
            drop_first, drop_last = unlike_the_rest & (hints[partner[ends]] > hints[ends])
            return stretch[int(drop_first) : len(stretch) - int(drop_last)]

        in_run = runs.find(
            "BAND", bands_differ, surely_own=np.zeros(len(lines), bool), trim=without_partners_slips
        )
        bands_differ[in_run] = bands_differ[partner[in_run]] = False
        self.systematic |= in_run

    def _take_out_field(self, runs: Runs, name: str, in_a_row: int) -> None:
        """Find the runs in which a log records its own zone, say, otherwise than its partners copied it.

        A log says that it sent 4 where three partners in a row copied 2: that is a run. Had they copied 3, 5 and 6
        from a station that always sends 4, each would have miscopied.
        """
        lines, partner = self.lines, self.partner
        recorded, copied = lines.sent[name], lines.rcvd[name][partner]
        was_copied = (partner >= 0) & (copied > 0)
        own_error, really_sent = np.zeros(len(lines), bool), np.zeros_like(recorded)
        usually_sent: dict[int, int] = {}
        for stretch in runs.stretches(was_copied & self.miscopied[name][partner]):
            entry = int(lines.entry[stretch[0]])
            if entry not in usually_sent:
                log = lines.of(entry)
                copies, own_word = copied[log][was_copied[log]], most_common(recorded[log])
                # Each partner has two votes and the log itself three, so that its word beats one partner's.
                usually_sent[entry] = most_common(np.concatenate([copies, copies, [own_word] * 3]))
            same_copy = np.cumsum(starts_of(copied[stretch]))
            partners_agree = np.bincount(same_copy)[same_copy] >= max(in_a_row, 2)
            own_error[stretch] = partners_agree | (recorded[stretch] != usually_sent[entry])
            really_sent[stretch] = np.where(partners_agree, copied[stretch], usually_sent[entry])
        in_run = runs.find(name, own_error, surely_own=own_error)
        self.miscopied[name][partner[in_run & (copied == really_sent)]] = False
        self.systematic |= in_run
