"""The one way in which a fault of a log is found, whatever it is in.

A search takes the lines that disagree with the other log in one respect, such as the band. Where they form a stretch
(see `stretches`), the search names the fault and the ruling that would fix it. The stretch with the most witnesses is
settled first, and the QSOs that it explains are held against nobody else.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from contestlib.core.columns import LineNumbers, Mask
from contestlib.core.i18n import Message
from contestlib.core.records import Proposal
from contestlib.core.verdicts import bits
from contestlib.engine.faults.stretches import LEAST_LINES, Disagreements, Order, Stretch, stretches
from contestlib.rules.records.checked import Checked

ANY_RESPECT = ""
LEAST_UNEXPLAINED = 6  # lines, where no correspondent shows the fault and only the verdicts do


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
