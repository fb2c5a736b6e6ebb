"""Which lines count: the checks, then the judge's rulings, then the repeats."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.records import Finding
from contestlib.core.rulings import MARKS, Ruling, of_kind
from contestlib.core.verdicts import ARGUABLE, BIT, VERDICTS
from contestlib.engine.crosscheck.checking import Checked
from contestlib.engine.crosscheck.naming import Names

CODES = list(VERDICTS)
OK = CODES.index("OK")
# A credit says that the QSO took place. Any other check still applies, unless it is the one overruled.
CREDIT_WAIVES = ARGUABLE | BIT["NO_LOG"]


def first_verdict(failed: Column) -> Column:
    """The position in `CODES` of each set's first verdict."""
    return np.minimum(np.bitwise_count((failed & -failed).astype(np.uint32) - np.uint32(1)), OK).astype(
        np.int8
    )


@dataclass
class Marks:
    """The judge's last word on each line."""

    waived: Column
    kind: Column  # 0, or 1 + the position in `MARKS`
    not_recorded: Column

    def are(self, kind: str) -> Column:
        return self.kind == 1 + MARKS.index(kind)


def marks_of(size: int, names: Names, rulings: Sequence[Ruling], findings: list[Finding]) -> Marks:
    marks = Marks(np.zeros(size, np.int32), np.zeros(size, np.int8), np.zeros(size, bool))
    for ruling in of_kind(rulings, *MARKS):
        for line, name in names.find(ruling, findings):
            credit = marks.waived[line] | CREDIT_WAIVES | BIT.get(name.waives or "", 0)
            marks.waived[line] = credit if ruling.kind == "credit" else 0
            marks.kind[line] = 1 + MARKS.index(ruling.kind)
            marks.not_recorded[line] = bool(ruling.not_recorded)
    return marks


@dataclass
class Credit:
    eligible: Column  # credited unless a repeat
    forced: Column  # credited even as a repeat
    credited: Column
    by_judge: Column  # has a credit ruling, so gets its full points
    blocked: Column  # the failed checks that withhold credit now
    verdict: Column  # the computer's finding, as a position in `CODES`
    heard: dict[int, int]  # a listener's points by line


def credit(checked: Checked, marks: Marks) -> Credit:
    standing: Column = checked.failed & ~checked.excused
    eligible = ((standing & ~marks.waived) == 0) & ~marks.are("void")
    forced, by_judge = (marks.waived & BIT["DUPE"]) > 0, marks.are("credit")
    repeat = checked.repeats.find(eligible, forced)
    heard: dict[int, int] = {}
    for number, entry in enumerate(checked.qsos.entries):
        if entry.listener:
            order = checked.qsos.by_time[checked.qsos.lines.of(number)].tolist()
            heard |= listen(checked, order, eligible[order], forced[order], by_judge[order])
    repeat[[line for line, points in heard.items() if not points]] = True
    standing[repeat] |= BIT["DUPE"]
    verdict = first_verdict(np.where(standing > 0, standing, checked.failed))
    credited = eligible & (~repeat | forced)
    return Credit(eligible, forced, credited, by_judge, standing & ~marks.waived, verdict, heard)


def listen(
    checked: Checked, order: list[int], eligible: Column, forced: Column, by_judge: Column
) -> dict[int, int]:
    """The points of one listener's eligible lines, given in order of time; 0 for a repeat."""
    qsos, rule = checked.qsos, checked.qsos.regulation.listeners
    if rule is None:
        return {}
    scope = qsos.scope(rule.per)
    credited: set[tuple[int, ...]] = set()
    appearances: dict[tuple[int, int], int] = {}
    points = {}
    for position in np.flatnonzero(eligible):
        line = order[position]
        observation = checked.observations[line]
        calls = observation.logged if by_judge[position] else observation.right
        slot = [int(column[line]) for column in scope]
        new = [call for call in calls if forced[position] or (call, *slot) not in credited]
        if len(new) == 1 and not forced[position]:
            silent = int(qsos.tour[line]), int(qsos.lines.call[line] + qsos.lines.call2[line]) - new[0]
            appearances[silent] = appearances.get(silent, 0) + 1
            new = new if appearances[silent] <= rule.max_appearances else []
        credited.update((call, *slot) for call in new)
        points[line] = (0, rule.one_way_points, rule.two_way_points)[len(new)]
    return points
