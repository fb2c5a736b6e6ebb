"""`[recording]`: audio recordings, which the judge rules on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from contestlib.core.columns import Column, exceeds_percent
from contestlib.core.i18n import Message, _
from contestlib.core.records import Finding
from contestlib.core.sections import Count, Percent, Rule
from contestlib.rules.references import CategoryId
from contestlib.rules.words import listed, sentence

if TYPE_CHECKING:
    from contestlib.engine.crosscheck.qsos import Qsos


class Recording(Rule):
    categories: tuple[CategoryId, ...]
    below_place: Count = 3  # an entry marked "no recording" drops below this place
    missing_percent: Percent = 5  # warn when more of its QSOs are missing from the recording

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
