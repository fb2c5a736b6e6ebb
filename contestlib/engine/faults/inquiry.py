"""The one way in which a fault of a log is found, whatever it is in.

A search takes the lines that disagree with the other log in one respect, such as the band. Where they form a stretch,
the search names the fault and the ruling that would fix it. The stretch with the most witnesses is settled first, and
the QSOs that it explains are held against nobody else.

A stretch is a part of a log in which one kind of disagreement is too dense to be chance. Every log has a miscopy here
and there. But independent correspondents do not err alike, nor all at once. Below, a dot is a QSO on which the two
logs agree, and an x one where the correspondent received another serial than this log sent:

    . . x . . . . . . x x x . x x x x . . . . x . .
                      `-- a stretch --'

Each x is evidence that the log is at fault there, and each dot is evidence against. An x weighs the more, the rarer
such errors are in the rest of the log, and most of all where its neighbours disagree in the very same way (all one
number lower, say). A stretch is a run of lines whose evidence adds up to `_ENOUGH`.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from contestlib.core.columns import Column, LineNumbers, Mask, starts_of
from contestlib.core.i18n import Message
from contestlib.core.records import Proposal
from contestlib.core.verdicts import bits
from contestlib.rules.records.checked import Checked

LEAST_LINES = 3
# Evidence is the natural logarithm of how much likelier the lines are in a faulty stretch than by chance.
_SPOILT = 0.9  # the share of a faulty stretch's lines that show the fault
_AGAINST = -math.log(1 - _SPOILT)  # the evidence of one line that agrees
_ENOUGH = 12.5  # chance gives this once in 270,000 lines
# How often an error comes by chance. Real logs have 1 to 4% of miscopies, and the worst tenth of them 4 to 17%.
_RAREST, _COMMONEST = 0.02, 0.10
_ALIKE_BY_CHANCE = 0.005
_NEAR = 8  # lines within which two disagreements may be alike

ANY_RESPECT = ""
LEAST_UNEXPLAINED = 6  # lines, where no correspondent shows the fault and only the verdicts do


class Order(NamedTuple):
    """Some of the contest's lines, laid out in rows: one for each log, or for each band of each log."""

    place: Column  # by line: its position along all the rows; -1 for a line that is in none
    starts: Column  # by row: the position of its first line
    size: int  # of all rows together

    @classmethod
    def of(cls, ordered: LineNumbers, row: Column, apart_by: Column | None = None) -> Self:
        """Lay out the lines `ordered`, which come row after row.

        `row` is by line of the contest, and so is `apart_by`: a band, say, for each of which a row is split.
        """
        if apart_by is not None:
            ordered = ordered[np.argsort(apart_by[ordered], kind="stable")]
        begins = starts_of(row[ordered])
        if apart_by is not None:
            begins |= starts_of(apart_by[ordered])
        place = np.full(len(row), -1, np.int32)
        place[ordered] = np.arange(len(ordered), dtype=np.int32)
        return cls(place, np.flatnonzero(begins), len(ordered))


class Disagreements(NamedTuple):
    """The lines that disagree with the other log in one respect. All columns are by those lines."""

    lines: Column
    witness: Column  # the station that says otherwise
    ways: Sequence[Column] = ()  # two lines err alike where any one of these is the same for both
    telling: Column | None = None  # weighs as much as a line that errs like its neighbours

    def only(self, chosen: Column) -> Self:
        telling = None if self.telling is None else self.telling[chosen]
        return type(self)(
            self.lines[chosen], self.witness[chosen], [way[chosen] for way in self.ways], telling
        )


class Stretch(NamedTuple):
    lines: Column  # those that disagree, in order
    alike: Column  # by those lines: it errs in the same way as its neighbours


def stretches(found: Disagreements, order: Order) -> Iterator[Stretch]:
    """The stretches within the rows of `order`. None has fewer than three lines, or rests on one station's word."""
    place = order.place[found.lines]
    in_order = np.flatnonzero(place >= 0)[np.argsort(place[place >= 0])]
    found, place = found.only(in_order), place[in_order]
    row = np.searchsorted(order.starts, place, "right") - 1
    dense = _dense(place, row)
    if not dense.any():
        return
    alike = _alike(found, place, row)
    length = np.diff(order.starts, append=order.size)
    scattered = np.bincount(row[~dense], minlength=len(length))
    usual = max(scattered.sum() / order.size, _RAREST)
    chance = np.clip(scattered[row] / length[row], min(usual, _COMMONEST), _COMMONEST)
    evidence = np.log(_SPOILT / np.where(alike, _ALIKE_BY_CHANCE, chance))
    for suspect in np.unique(row[dense]).tolist():
        start, end = np.searchsorted(row, [suspect, suspect + 1])
        for first, last in _runs(place[start:end].tolist(), evidence[start:end].tolist()):
            run = slice(start + first, start + last + 1)
            witnesses = len(set(found.witness[run].tolist()))
            if last - first + 1 >= LEAST_LINES and witnesses >= (2 if alike[run].all() else 3):
                yield Stretch(found.lines[run], alike[run])


def _dense(place: Column, row: Column) -> Column:
    """The disagreements that are three of four lines in a row. Only their rows are worth a closer look."""
    first = np.flatnonzero((place[2:] - place[:-2] <= 3) & (row[2:] == row[:-2]))
    dense = np.zeros(len(place), bool)
    dense[first] = dense[first + 1] = dense[first + 2] = True
    return dense


def _alike(found: Disagreements, place: Column, row: Column) -> Column:
    """The disagreements that two others near them repeat. One station that repeats its own error does not count."""
    alike = np.zeros(len(place), bool) if found.telling is None else found.telling.copy()
    for way in found.ways:
        repeated, by_another = np.zeros(len(place), int), np.zeros(len(place), bool)
        for step in range(1, LEAST_LINES + 1):
            earlier, later = slice(None, -step), slice(step, None)
            same = (way[earlier] == way[later]) & (row[earlier] == row[later])
            same &= place[later] - place[earlier] <= _NEAR
            for side in (earlier, later):
                repeated[side] += same
                by_another[side] |= same & (found.witness[earlier] != found.witness[later])
        alike |= (repeated >= 2) & by_another
    return alike


def _runs(places: list[int], evidence: list[float]) -> Iterator[tuple[int, int]]:
    """The first and last disagreement of each run with enough evidence.

    A run ends when the lines that agree have outweighed all of it, or have by themselves said enough against it.
    """
    first = last = 0
    total = best = 0.0
    for number, weight in enumerate(evidence):
        total -= _AGAINST * (places[number] - places[number - 1] - 1) if number else 0
        if total <= 0 or best - total >= _ENOUGH:
            if best >= _ENOUGH:
                yield first, last
            first, total, best = number, 0.0, 0.0
        total += weight
        if total > best:
            last, best = number, total
    if best >= _ENOUGH:
        yield first, last


@dataclass(frozen=True)
class LogFault:
    """One cause for which a log loses QSOs, or its correspondents do."""

    code: str
    entry: int
    what: Message
    own: LineNumbers  # the log's lines that show it; none where the log lacks them
    theirs: LineNumbers  # the correspondents' lines of the same QSOs
    proposal: Proposal | None = None

    @property
    def cause(self) -> object:
        """The same for two stretches of one log that differ only in their lines."""
        ruling = self.proposal
        but_for_lines = ruling and (ruling.action, ruling.arguments | {"qsos": "qsos" in ruling.arguments})
        return self.entry, repr(self.what), repr(but_for_lines)

    def joined(self, other: "LogFault") -> "LogFault":
        ruling = self.proposal
        if ruling and other.proposal and "qsos" in ruling.arguments:
            named = ruling.arguments["qsos"] + other.proposal.arguments["qsos"]
            ruling = Proposal(ruling.action, ruling.arguments | {"qsos": named})
        own, theirs = np.append(self.own, other.own), np.append(self.theirs, other.theirs)
        return replace(self, own=own, theirs=theirs, proposal=ruling)


class Search(NamedTuple):
    disagreements: Disagreements
    name: Callable[[Stretch], LogFault | None]  # None: on a closer look the stretch is no fault of this log


class Inquiry:
    """The checked contest, and the faults that have been found in it so far."""

    def __init__(self, checked: Checked) -> None:
        self.checked, self.qsos, self.lines = checked, checked.qsos, checked.qsos.lines
        self.failing = np.flatnonzero((checked.failed > 0) & ~self.lines.listening & ~self.lines.x_qso)
        self.disputed = self.failing[self.qsos.paired[self.failing]]
        self.faults: dict[object, LogFault] = {}  # one for each cause
        # By respect, then by line: a fault found earlier accounts for this disagreement.
        self.explained: dict[str, Mask] = defaultdict(lambda: np.zeros(len(self.lines), bool))

    def settle(self, respect: str, searches: Sequence[Search], orders: Sequence[Order]) -> None:
        """Add a fault for each stretch that the searches find in any of the orders, unless it is mostly explained."""
        found = [
            (stretch, search)
            for search in searches
            for order in orders
            for stretch in stretches(search.disagreements, order)
        ]

        def weight(stretch: Stretch) -> tuple[int, int]:
            return len(set(self.qsos.worked[stretch.lines].tolist())), len(stretch.lines)

        for (lines, alike), search in sorted(found, key=lambda item: weight(item[0]), reverse=True):
            new = ~self.explained[respect][lines]
            is_news = new.sum() >= LEAST_LINES and new.mean() > 0.5
            if is_news and (fault := search.name(Stretch(lines[new], alike[new]))):
                self.add(fault, respect)

    def add(self, fault: LogFault, respect: str = ANY_RESPECT) -> None:
        self.explain(fault, respect)
        self.explain(fault, ANY_RESPECT)
        earlier = self.faults.get(cause := fault.cause)
        self.faults[cause] = earlier.joined(fault) if earlier else fault

    def explain(self, fault: LogFault, respect: str) -> None:
        self.explained[respect][fault.own] = self.explained[respect][fault.theirs] = True

    def fault(self, code: str, what: Message, own: LineNumbers, proposal: Proposal | None = None) -> LogFault:
        """Return a fault that one log's lines `own` show."""
        theirs = self.qsos.partner[own]
        return LogFault(code, int(self.lines.entry[own[0]]), what, own, theirs[theirs >= 0], proposal)

    def ruling(self, action: str, own: LineNumbers, whole_log: bool, **arguments: Any) -> Proposal:
        """Return the ruling `Contest.<action>` on the lines `own` alone, or on the whole log that has them."""
        arguments = {"station": self.qsos.entries[self.lines.entry[own[0]]].name, **arguments}
        return Proposal(action, arguments if whole_log else arguments | {"qsos": own.tolist()})

    def having(self, lines: LineNumbers, *verdicts: str) -> LineNumbers:
        """Return those of the lines that fail any of these checks."""
        return lines[(self.checked.failed[lines] & bits(*verdicts)) > 0]

    def paired_in_log(self, own: LineNumbers) -> LineNumbers:
        """Return all paired lines of the entry that has the lines `own`."""
        log = self.lines.of(self.lines.entry[own[0]])
        return np.flatnonzero(self.qsos.paired[log]) + log.start

    def orders(self, counted: Mask) -> list[Order]:
        """Return each file's `counted` lines as filed, and each entry's as made where that may be another order."""
        lines, made = self.lines, self.qsos.comparison.order
        filed, made = np.flatnonzero(counted), made[counted[made]]
        orders = [Order.of(filed, lines.log)]
        if any(len(entry.logs) > 1 for entry in self.qsos.entries) or (made != filed).any():
            orders.append(Order.of(made, lines.entry))
        return orders

    @cached_property
    def paired_orders(self) -> list[Order]:
        return self.orders(self.qsos.paired & ~self.lines.x_qso)
