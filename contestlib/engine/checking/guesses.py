"""QSOs whose verdict does not follow from the text alone: the program had to choose, and a person may not agree."""

from typing import NamedTuple

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.i18n import Message
from contestlib.core.records import NO_TIME
from contestlib.core.verdicts import BIT, VERDICT_NAMES, bits
from contestlib.engine.matching.weighing import neighbours
from contestlib.rules.records.checked import Checked, Credit

GUESSES = {
    "written_again": Message(
        "{station} wrote its QSO with {partner} more than once, with different numbers. "
        "The line that fits the other log best was taken."
    ),
    "rival_pairing": Message(
        "The line of {station} was taken as a QSO with {partner}, but a line of another log fits it too."
    ),
    "tour_decides_repeat": Message(
        "{station} and {partner} logged a QSO in different tours, so that only {station} has a repeat."
    ),
}


class Guess(NamedTuple):
    code: str
    line: int
    beside: int  # the other line that puts it in doubt


def guesses(checked: Checked, credit: Credit) -> list[Guess]:
    """At most one for a QSO. `credit` is the whole contest's."""
    found: dict[int, Guess] = {}
    for code, (lines, beside) in (
        ("written_again", _written_again(checked)),
        ("rival_pairing", _rival_pairings(checked)),
        ("tour_decides_repeat", _repeats_in_one_log(checked, credit)),
    ):
        for line, other in zip(lines.tolist(), beside.tolist(), strict=True):
            found.setdefault(min(line, int(checked.qsos.other[line])), Guess(code, line, other))
    return list(found.values())


def _left_over(checked: Checked) -> Column:
    lines = checked.qsos.lines
    return np.flatnonzero(~checked.qsos.paired & ~lines.listening & ~lines.x_qso & (lines.time != NO_TIME))


def _written_again(checked: Checked) -> tuple[Column, Column]:
    """A paired line that agrees, beside a lone one with the same station, band and minute and another number received.

    QSO: 1900 PH 2025-02-28 1235 R0CBB 005 HK02 R0LCC 004 PK01
    QSO: 1900 PH 2025-02-28 1235 R0CBB 005 HK02 R0LCC 005 PK01     R0LCC sent 005
    """
    qsos, lines, lone = checked.qsos, checked.qsos.lines, _left_over(checked)
    agreeing = np.flatnonzero(qsos.paired & ((checked.failed & bits("CALL", "EXCH", "TIME")) == 0))
    keys = [(column, column) for column in (lines.entry, lines.call, lines.band, lines.family)]
    spare, taken = neighbours(lone, agreeing, keys, lines.time, qsos.regulation.crosscheck.tolerance_minutes)
    fields = qsos.regulation.exchange.identifying
    same_sent = np.ones(len(taken), bool)
    other_rcvd = np.zeros(len(taken), bool)
    for name in fields:
        same_sent &= lines.sent[name][spare] == lines.sent[name][taken]
        other_rcvd |= lines.rcvd[name][spare] != lines.rcvd[name][taken]
    # Under a new number of its own, and minutes later, it is a second QSO that the other log lacks.
    again = other_rcvd & (same_sent | (lines.time[spare] == lines.time[taken]))
    return taken[again], spare[again]


def _rival_pairings(checked: Checked) -> tuple[Column, Column]:
    """A line paired despite a slip, where a lone line of a third log names its station too and sent what it received."""
    qsos, lines = checked.qsos, checked.qsos.lines
    slipped = np.flatnonzero(qsos.paired & ((checked.failed & bits("CALL", "EXCH")) > 0))
    keys = [(lines.station, lines.call), (lines.band, lines.band)]
    keys += [(lines.rcvd[name], lines.sent[name]) for name in qsos.regulation.exchange.identifying]
    tolerance = qsos.regulation.crosscheck.tolerance_minutes
    taken, rival = neighbours(slipped, _left_over(checked), keys, lines.time, tolerance)
    of_third_log = lines.station[rival] != qsos.worked[taken]
    return taken[of_third_log], rival[of_third_log]


def _repeats_in_one_log(checked: Checked, credit: Credit) -> tuple[Column, Column]:
    """A repeat whose partner's line counts, because this QSO or the one that it repeats lies in two tours."""
    qsos, group = checked.qsos, checked.repeats.group
    repeat = np.flatnonzero(qsos.paired & (credit.verdict == VERDICT_NAMES.index("DUPE")))
    repeat = repeat[(credit.verdict[qsos.other[repeat]] != credit.verdict[repeat])]
    repeat = repeat[(checked.failed[repeat] | checked.failed[qsos.other[repeat]]) == 0]
    in_two_tours = np.flatnonzero(
        (qsos.tour != qsos.tour[qsos.other]) & ((checked.failed & BIT["TIME"]) == 0)
    )
    cause = dict(zip(group[in_two_tours].tolist(), in_two_tours.tolist(), strict=True))
    repeat = repeat[np.isin(group[repeat], list(cause))]
    return repeat, np.array([cause[key] for key in group[repeat].tolist()], np.int64)
