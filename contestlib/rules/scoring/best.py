"""Only the best tours, bands or modes count, or the best hours in a row.

The score is worked out for every possible choice, multipliers included, and the highest stands. So a ruling on one QSO
may change which bands count. QSOs outside the choice still confirm their correspondents.
"""

from collections.abc import Iterator
from itertools import combinations
from math import comb
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from contestlib.core.i18n import Message, _
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.records import from_minute
from contestlib.core.sections import Choices, Count, listed, sentence
from contestlib.rules.families import Qso, Scoring, Worked
from contestlib.rules.records.measures import Portion
from contestlib.rules.records.qsos import Qsos
from contestlib.rules.records.sheet import Candidate, ScoreSheet
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.conditions import Condition
from contestlib.rules.sections.keys import Mistake

_MOST_CHOICES = 1000  # each costs as much as scoring the contest once


class Best(Scoring):
    kind: Annotated[Literal["best"], Message("only the best tours, bands or hours")]
    count: Annotated[Count, Message("How many count")]
    of: Annotated[
        Literal["tours", "bands", "modes", "hours"],
        Message("Of what"),
        Choices(
            tours=Message("tours"),
            bands=Message("bands"),
            modes=Message("modes"),
            hours=Message("hours in a row"),
        ),
    ]
    step_minutes: Annotated[Count, Message("The hours may begin every, min")] = 1
    when: Annotated[Condition, Message("Only for entries")] = Field(default_factory=Condition)

    # 80 m has three points, and 40 m two; but once the miscopy is credited, 40 m draws level.
    worked = Worked(
        'count = 1\nof = "bands"',
        [
            *(Qso(call, minute) for call, minute in (("R3AB", 5), ("R9CC", 10), ("R0CD", 15))),
            *(Qso(call, minute, 7020) for call, minute in (("R3AB", 25), ("R9CC", 30))),
            Qso("R0CD", 35, 7020, slip="serial"),
        ],
        score=3,
    )

    def _options(self, regulation: BaseRegulation) -> dict[int, object]:
        """Return the tours, bands or modes to choose from: the number that a column has for each, and its name."""
        air = regulation.air
        if self.of == "tours":
            return {number: number for number in range(1, len(regulation.period.spans) + 1)}
        if self.of == "bands":
            return {BAND_NAMES.index(band): band for band in air.bands}
        return {MODE_NAMES.index(air.mode_of(mode)): mode for mode in air.modes}

    def _starts(self, regulation: BaseRegulation) -> range:
        """Return the minutes at which the hours may begin."""
        spans = regulation.period.spans
        first, last = spans[0][0], spans[-1][1] + regulation.period.shared_boundary - 60 * self.count
        return range(first, max(first, last) + self.step_minutes, self.step_minutes)

    def _choices(self, regulation: BaseRegulation) -> int:
        if self.of == "hours":
            return len(self._starts(regulation))
        return max(comb(len(self._options(regulation)), self.count), 1)

    def mistakes(self, regulation: BaseRegulation) -> Iterator[Mistake]:
        if (count := self._choices(regulation)) > _MOST_CHOICES:
            text = _(
                "this leaves {count} choices to compare, and the limit is {most}",
                count=count,
                most=_MOST_CHOICES,
            )
            yield Mistake("step_minutes" if self.of == "hours" else "count", text)

    def idle_figures(self, regulation: BaseRegulation) -> Iterator[Message]:
        if self._choices(regulation) == 1:
            yield Message(
                "The best {count} take in the whole contest, so this rule leaves nothing out.",
                count=self.count,
            )

    def apply(self, sheet: ScoreSheet) -> None:
        # An entry comes under the first such rule that it fits.
        applies = sheet.entries_that(self.when)
        for choice in sheet.choices:
            applies = applies & ~choice.applies
        portions = self._windows(sheet.qsos) if self.of == "hours" else self._sets(sheet.qsos)
        sheet.choices += [Candidate(portion, applies) for portion in portions if applies.any()]

    def _sets(self, qsos: Qsos) -> Iterator[Portion]:
        options, cell = self._options(qsos.regulation), getattr(qsos, self.of.removesuffix("s"))
        cells = np.arange(max(len(BAND_NAMES), len(options) + 1))
        for chosen in combinations(options, min(self.count, len(options))):
            names = listed(options[number] for number in chosen)
            text = (
                Message("Tours that count: {names}", names=names)
                if self.of == "tours"
                else Message("What counts: {names}", names=names)
            )
            yield Portion(cell, np.isin(cells, chosen), text)

    def _windows(self, qsos: Qsos) -> Iterator[Portion]:
        minutes, cell = np.unique(qsos.time, return_inverse=True)
        for start in self._starts(qsos.regulation):
            end = start + 60 * self.count
            name = Message(
                "The hours that count: {start:%H:%M}–{end:%H:%M} UTC",
                start=from_minute(start),
                end=from_minute(end - 1),
            )
            yield Portion(cell, (minutes >= start) & (minutes < end), name)

    def describe(self) -> str:
        texts = {
            "tours": _("The score is that of the best {count} {count:tour|tours}", count=self.count),
            "bands": _("The score is that of the best {count} {count:band|bands}", count=self.count),
            "modes": _("The score is that of the best {count} {count:mode|modes}", count=self.count),
            "hours": _("The score is that of the best {count} {count:hour|hours} in a row", count=self.count),
        }
        return sentence(texts[self.of], self.when.describe())
