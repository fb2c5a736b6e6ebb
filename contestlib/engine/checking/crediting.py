"""Which lines count: the checks, then the judge's rulings, then the repeats. Real rulings and tried ones alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from contestlib.core.columns import Column, starts_of
from contestlib.core.i18n import Message
from contestlib.core.records import Finding
from contestlib.core.rulings import CreditQso, Mark, Ruling, VoidQso, of_kind
from contestlib.core.verdicts import ARGUABLE, BIT, OK, VERDICT_NAMES, first_verdict
from contestlib.engine.matching.corrections import Names
from contestlib.rules.records.checked import Checked, Credit

# A credit says that the QSO took place. Any other check still applies, unless it is the one overruled.
CREDIT_WAIVES = ARGUABLE | BIT["NO_LOG"]


def overruled_by_credit(lost_to: Column) -> Column:
    """The verdict that withholds each line's credit now, as a set."""
    return np.where(lost_to == OK, 0, 1 << lost_to.astype(np.int32))


class Review(NamedTuple):
    """A line whose last mark lets the computer's verdict stand."""

    ruling: Ruling
    verdict: str | None  # that was reviewed; None: the ruling does not say
    whole: bool  # all the lines that the ruling names are still there


@dataclass
class Marks:
    """By line."""

    ruled: Column  # credited, voided or confirmed
    credit: Column
    void: Column
    waived: Column  # the checks that its credits overrule
    not_recorded: Column  # voided as missing from the audio recording

    @classmethod
    def none(cls, size: int) -> Self:
        ruled, credit, void, not_recorded = np.zeros((4, size), bool)
        return cls(ruled, credit, void, np.zeros(size, np.int32), not_recorded)

    def at(self, lines: Column) -> Self:
        """A copy for these lines, to try rulings on."""
        return type(self)(**{name: column[lines] for name, column in vars(self).items()})

    def copy(self) -> Self:
        return type(self)(**{name: column.copy() for name, column in vars(self).items()})

    def put_confirm(self, lines: Column) -> None:
        self.ruled[lines], self.waived[lines] = True, 0
        self.credit[lines] = self.void[lines] = self.not_recorded[lines] = False

    def put_credit(self, lines: Column, overruled: Column | int = 0) -> None:
        """Credits add up: a second one overrules a further fault."""
        waived = self.waived[lines] | CREDIT_WAIVES | overruled
        self.put_confirm(lines)
        self.credit[lines], self.waived[lines] = True, waived

    def put_void(self, lines: Column, not_recorded: bool = False) -> None:
        self.put_confirm(lines)
        self.void[lines], self.not_recorded[lines] = True, not_recorded


def marks_of(
    size: int, names: Names, rulings: Sequence[Ruling], findings: list[Finding]
) -> tuple[Marks, dict[int, Review]]:
    """The marks, and by line the reviews among them."""
    marks, reviews = Marks.none(size), dict[int, Review]()
    for ruling in of_kind(rulings, Mark):
        found = names.find(ruling, findings)
        lines = np.array([line for line, _name in found], np.int64)
        for line in lines.tolist():
            reviews.pop(line, None)
        if isinstance(ruling, CreditQso):
            marks.put_credit(
                lines, np.array([BIT.get(name.waives or "", 0) for _line, name in found], np.int32)
            )
        elif isinstance(ruling, VoidQso):
            marks.put_void(lines, bool(ruling.not_recorded))
            # It simply stays struck: it is no dispute again, which a review of all disputes would take back.
            marks.ruled[[line for line, name in found if name.returned]] = False
        else:
            marks.put_confirm(lines)
            reviews |= {
                line: Review(ruling, name.reviewed, len(found) == len(ruling.qsos)) for line, name in found
            }
    return marks, reviews


def lapse_reviews(
    marks: Marks, reviews: dict[int, Review], verdict: Column, other: Column
) -> Iterator[Finding]:
    """Reopen each reviewed QSO whose verdict is no longer the one reviewed, or whose other line has been replaced."""
    changed = {
        line
        for line, review in reviews.items()
        if review.verdict not in (None, VERDICT_NAMES[verdict[line]])
        or not (review.whole or other[line] in reviews)
    }
    lapsed = [line for line in reviews if line in changed or other[line] in changed]
    marks.ruled[lapsed] = False
    for ruling in {reviews[line].ruling.id: reviews[line].ruling for line in lapsed}.values():
        message = Message(
            "A verdict has changed since the review {id}, so that QSO is open again.", id=ruling.id
        )
        yield Finding("review_lapsed", "info", message, station=ruling.station)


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


def as_claimed(checked: Checked) -> Credit:
    """What would count if every correspondent confirmed every line."""
    trusted = Marks.none(len(checked.qsos.lines))
    trusted.put_credit(np.flatnonzero(~checked.qsos.lines.unreadable))
    return credit(checked, trusted)
