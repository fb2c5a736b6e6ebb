"""The rules that only the judge's word sets off: `[recording]`, on audio recordings, and `[validity]` of the event."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated

import numpy as np

from contestlib.core.columns import Column, exceeds_percent
from contestlib.core.i18n import Message, _
from contestlib.core.records import Finding
from contestlib.core.rulings import CountMunicipalities, Ruling, of_kind
from contestlib.core.sections import Amount, Count, Percent, Rule, listed, sentence
from contestlib.rules.records.qsos import Qsos
from contestlib.rules.sections.event import Days
from contestlib.rules.sections.keys import CategoryId


class Recording(Rule):
    categories: Annotated[tuple[CategoryId, ...], Message("Categories")]
    # An entry marked "no recording" drops below this place.
    below_place: Annotated[Count, Message("Without it, below this place")] = 3
    # Warn when more of its QSOs are missing from the recording.
    missing_percent: Annotated[Percent, Message("Warn when more is missing, %")] = 5
    due_days: Annotated[Days, Message("Medallists owe it, days after the contest")] = 1
    request_days: Annotated[Days, Message("On request, days")] = 3
    request_clause: Annotated[str, Message("The clause on a request")] = ""
    # For this and the next, 0 sets no limit.
    fragment_minutes: Annotated[Amount, Message("A fragment lasts at least, min")] = 60
    tour_megabytes: Annotated[Amount, Message("A tour's files weigh at most, MB")] = 100
    files_clause: Annotated[str, Message("The clause on the files")] = ""

    def covers(self, categories: Iterable[str]) -> bool:
        return not set(categories).isdisjoint(self.categories)

    def findings(self, qsos: Qsos, not_recorded: Column, claimed: Column) -> Iterator[Finding]:
        """`not_recorded` is by line, `claimed` by entry."""
        struck = np.bincount(qsos.lines.entry[not_recorded], minlength=len(claimed))
        for number in np.flatnonzero(exceeds_percent(struck, claimed, self.missing_percent)):
            message = Message(
                "QSOs missing from the recording: {count} of {total}, over {percent:g}%. It may be refused ({clause}).",
                count=int(struck[number]),
                total=int(claimed[number]),
                percent=self.missing_percent,
                clause=self.clause,
            )
            yield qsos.entries[number].finding("recording", "warning", message)

    def describe(self) -> str:
        text = _("Without a recording an entry drops below place {place}", place=self.below_place)
        return sentence(text, listed(self.categories))


def _confirmed(rulings: Sequence[Ruling]) -> int | None:
    return next((ruling.count for ruling in reversed(of_kind(rulings, CountMunicipalities))), None)


class Validity(Rule):
    min_municipalities: Annotated[Count, Message("Municipalities, at least")]

    def voids(self, rulings: Sequence[Ruling]) -> bool:
        """Only the judge's count does: the logs merely suggest one."""
        count = _confirmed(rulings)
        return count is not None and count < self.min_municipalities

    @property
    def why_void(self) -> Message:
        return Message("The event is void: too few municipalities took part ({clause}).", clause=self.clause)

    def findings(self, found: Sequence[str], rulings: Sequence[Ruling]) -> Iterator[Finding]:
        """`found` are the municipalities that the logs suggest."""
        if self.voids(rulings):
            yield Finding("event_void", "error", self.why_void)
        elif _confirmed(rulings) is None:
            message = Message(
                "Municipalities needed: {least} ({clause}). Found in the logs: {count} ({names}). Confirm the number.",
                least=self.min_municipalities,
                clause=self.clause,
                count=len(found),
                names=", ".join(found),
            )
            yield Finding(
                "municipalities", "warning" if len(found) >= self.min_municipalities else "error", message
            )

    def describe(self) -> str:
        return _("Municipalities needed for the event to stand: {count}.", count=self.min_municipalities)
