"""Which lines count: the checks, then the judge's rulings, then the repeats. Real rulings and tried ones alike."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from contestlib.core.columns import Column, starts_of
from contestlib.core.verdicts import BIT, first_verdict
from contestlib.engine.crosscheck.checking import Checked
from contestlib.engine.crosscheck.marks import Marks


@dataclass
class Credit:
    """What has become of each of some lines."""

    lines: Column | slice  # which: use it to index any column of the contest
    eligible: Column  # credited unless a repeat
    forced: Column  # credited even as a repeat
    credited: Column
    by_judge: Column  # has a credit ruling, so gets its full points
    struck: Column  # voided by the judge
    blocked: Column  # the failed checks that withhold credit now
    lost_to: Column  # the first of them, in `VERDICT_NAMES`; OK where there is none
    verdict: Column  # the computer's finding, in `VERDICT_NAMES`
    heard: Column  # a listener's points

    def numbers(self, positions: Column) -> Column:
        """The lines that stand at these positions."""
        return _numbers(self.lines, positions)

    def at(self, positions: Column) -> Self:
        columns = {name: column[positions] for name, column in vars(self).items() if name != "lines"}
        return type(self)(self.numbers(positions), **columns)


class Batch(NamedTuple):
    """Lines that are credited together. One line may stand in several groups, each a world of its own."""

    lines: Column | slice
    ordered: Column  # the positions of those that can be repeats, in order of time within each group
    group: Column  # of each of `ordered`


def _numbers(lines: Column | slice, positions: Column) -> Column:
    return positions if isinstance(lines, slice) else lines[positions]


def credit(checked: Checked, marks: Marks, batch: Batch | None = None) -> Credit:
    """Of the whole contest; or of a batch, whose lines `marks` are then given for."""
    repeats = checked.repeats
    lines, ordered, group = batch or Batch(slice(None), repeats.crowded, repeats.group[repeats.crowded])
    failed = checked.failed[lines]
    standing: Column = failed & ~checked.excused[lines]
    eligible = ((standing & ~marks.waived) == 0) & ~marks.void
    forced = (marks.waived & BIT["DUPE"]) > 0
    listening = checked.qsos.lines.listening[_numbers(lines, ordered)]
    repeat, sending = np.zeros(len(failed), bool), ordered[~listening]
    repeat[sending] = repeats.among(
        _numbers(lines, sending), group[~listening], eligible[sending], forced[sending]
    )
    heard = np.zeros(len(failed), np.int32)
    rule = checked.qsos.regulation.listeners
    counted = np.flatnonzero(listening & eligible[ordered] & (rule is not None))
    counted = counted[np.argsort(group[counted], kind="stable")]
    for own in np.split(ordered[counted], np.flatnonzero(starts_of(group[counted])))[1:]:
        heard[own] = _listen(checked, _numbers(lines, own), forced[own], marks.credit[own])
        repeat[own] = heard[own] == 0
    standing[repeat] |= BIT["DUPE"]
    blocked = standing & ~marks.waived
    return Credit(
        lines=lines,
        eligible=eligible,
        forced=forced,
        credited=eligible & (~repeat | forced),
        by_judge=marks.credit,
        struck=marks.void,
        blocked=blocked,
        lost_to=first_verdict(blocked),
        verdict=first_verdict(np.where(standing > 0, standing, failed)),
        heard=heard,
    )


def _listen(checked: Checked, lines: Column, forced: Column, by_judge: Column) -> list[int]:
    """The points of one listener's eligible lines, given in order of time; 0 for a repeat."""
    qsos, rule = checked.qsos, checked.qsos.regulation.listeners
    assert rule is not None
    scope = qsos.scope(rule.per)
    credited: set[tuple[int, ...]] = set()
    noted: set[tuple[int, int]] = set()  # one QSO noted twice counts once, even across two tours
    appearances: dict[tuple[int, int], int] = {}
    points = []
    for position, line in enumerate(lines.tolist()):
        observation = checked.observations[line]
        calls = observation.logged if by_judge[position] else observation.right
        slot = [int(column[line]) for column in scope]
        fresh = (
            call for call in calls if (call, *slot) not in credited and (call, observation.qso) not in noted
        )
        new = list(calls if forced[position] else fresh)
        if len(new) == 1 and not forced[position]:
            silent = int(qsos.tour[line]), int(qsos.lines.call[line] + qsos.lines.call2[line]) - new[0]
            appearances[silent] = appearances.get(silent, 0) + 1
            new = new if appearances[silent] <= rule.max_appearances else []
        credited.update((call, *slot) for call in new)
        noted.update((call, observation.qso) for call in new if observation.qso >= 0)
        points.append((0, rule.one_way_points, rule.two_way_points)[len(new)])
    return points
