"""Removed when skipped and repeated serials are over `percent` of the claimed QSOs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Literal, NamedTuple

import numpy as np

from contestlib.core.columns import Column, starts_of
from contestlib.core.i18n import Message, _
from contestlib.core.sections import sentence
from contestlib.rules.families import Qso, Removal, Worked
from contestlib.rules.records.qsos import Qsos
from contestlib.rules.records.sheet import Limit, ScoreSheet
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.keys import Mistake, needs_field


class SerialShare(Removal):
    kind: Annotated[Literal["serial_share"], Message("removal for skipped serials")]

    # It skipped 3: one of three.
    worked = Worked(
        "percent = 30",
        [Qso("R3AB", 5), Qso("R9CC", 10), Qso("R0CD", 15, serial=4)],
        score=3,
        status="removed",
    )

    def mistakes(self, regulation: BaseRegulation) -> Iterator[Mistake]:
        return needs_field(regulation, "serial")

    def limit(self, sheet: ScoreSheet) -> Limit:
        faults, base = _skipped_or_repeated(sheet.qsos), sheet.qsos.base
        return Limit(
            lambda totals: (faults[totals.entry], base[totals.entry]),
            lambda count, total: Message(
                "Skipped or repeated serials: {count} of {total}, over {percent:g}%",
                count=count,
                total=total,
                percent=self.percent,
            ),
        )

    def describe(self) -> str:
        text = _("Removed with over {percent:g}% of serials skipped or repeated", percent=self.percent)
        return sentence(text, *self.only)


def _skipped_or_repeated(qsos: Qsos) -> Column:
    """Count them for each entry, among its lines of this contest, from each restart of its serials to the next."""
    lines, field = qsos.lines, qsos.regulation.exchange.named("serial") or ""
    serial, copied = lines.values[field].numbers[lines.sent[field]], lines.rcvd[field][qsos.other]
    contradicted = qsos.paired & (copied > 0) & (copied != lines.sent[field])
    # These lines make no fault, and their numbers are not skipped either.
    excused = lines.x_qso | qsos.serial_copied
    unnumbered = (serial < 0) & ~qsos.serial_copied
    counted = np.flatnonzero(~qsos.stray)
    counted = counted[
        np.lexsort((serial[counted], qsos.comparison.clocks.when[counted], qsos.numbering[counted]))
    ]
    faults = np.zeros(len(qsos.entries), np.int64)
    for own in np.split(counted, np.flatnonzero(starts_of(qsos.numbering[counted])))[1:]:
        numbered = own[(serial[own] >= 0) & ~excused[own]]
        taken = set(serial[own[excused[own]]].tolist())
        count = _count_faults(serial[numbered].tolist(), contradicted[numbered].tolist(), taken)
        # A line whose serial is missing or unreadable may have had one of the skipped numbers.
        faults[lines.entry[own[0]]] += count.others + max(count.skipped - int(unnumbered[own].sum()), 0)
    return faults


class _Faults(NamedTuple):
    skipped: int
    others: int  # repeats and slips of the pen


def _count_faults(serials: list[int], contradicted: list[bool], taken: set[int]) -> _Faults:
    """Count the faults of one numbering, given in order of time. The numbers `taken` by other lines are not skipped.

    ===================  =======  ====================================================
    1 2 4 5              1        3 is skipped
    1 2 2 3              1        2 is repeated
    1 2 2 4, 1 2 77 4    1        a slip of the pen stands in the place of 3
    1 2 2 3 5 6          2        a repeat, and a skip elsewhere
    1 2 60 61            57       the next line continues the jump, so it is no slip
    ===================  =======  ====================================================
    """
    times_sent = Counter(serials)
    used, reached = times_sent.keys() | taken, _reached(serials, contradicted)
    while reached + 1 in used:
        reached += 1
    in_range = {serial for serial in times_sent if 1 <= serial <= reached}
    others = len(serials) - len(in_range)
    skipped = reached - sum(1 <= serial <= reached for serial in used)

    def is_skipped(serial: int) -> bool:
        return 1 <= serial <= reached and serial not in used

    in_place_of_skipped = sum(
        (times_sent[serial] > 1 or serial not in in_range)
        and (is_skipped(before + 1) or is_skipped(after - 1))
        for before, serial, after in zip([0, *serials], serials, [*serials[1:], 0], strict=False)
    )
    return _Faults(skipped - min(in_place_of_skipped, others, skipped), others)


def _reached(serials: list[int], contradicted: list[bool]) -> int:
    """Return the number that a numbering really came to: the last serial that is no slip of the pen.

    That is one which the next line goes on from; or that of the last line, if it goes on from those before it.
    A serial that the partner copied otherwise (`contradicted`) is not taken at its word.
    """
    for at in reversed(range(len(serials))):
        serial = serials[at]
        if at + 1 < len(serials):
            goes_on = serials[at + 1] > serial
        else:
            goes_on = serial == len(serials) or any(
                0 < serial - before <= 2 for before in [0, *serials][-3:-1]
            )
        if goes_on and not contradicted[at]:
            return serial
    return 0
