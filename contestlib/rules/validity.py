"""`[validity]`: the event is void with too few municipalities among the scored entries."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from contestlib.core.i18n import Message, _
from contestlib.core.records import Finding
from contestlib.core.rulings import CountMunicipalities, Ruling, of_kind
from contestlib.core.sections import Count, Rule

if TYPE_CHECKING:
    from contestlib.engine.scoring.standings import Standings


def _confirmed(rulings: Sequence[Ruling]) -> int | None:
    return next((each.count for each in reversed(of_kind(rulings, CountMunicipalities))), None)


def municipalities(standings: Standings) -> list[str]:
    """Suggested by the scored entries' districts and addresses."""
    return sorted({standings.entries[number].municipality for number in standings.merits} - {""})


class Validity(Rule):
    min_municipalities: Count

    def voids(self, rulings: Sequence[Ruling]) -> bool:
        """Only the judge's count does: the logs merely suggest one."""
        count = _confirmed(rulings)
        return count is not None and count < self.min_municipalities

    @property
    def why_void(self) -> Message:
        return Message("The event is void: too few municipalities took part ({clause}).", clause=self.clause)

    def findings(self, standings: Standings, rulings: Sequence[Ruling]) -> Iterator[Finding]:
        if self.voids(rulings):
            yield Finding("event_void", "error", self.why_void)
        elif _confirmed(rulings) is None:
            found = municipalities(standings)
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
