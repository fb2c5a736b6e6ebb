"""A bonus for QSOs between two groups of zones."""

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np

from contestlib.core.columns import look_up
from contestlib.core.i18n import Message, _
from contestlib.core.radio import BAND_NAMES
from contestlib.core.sections import Amount, Band, Choices, Count, Text, listed, once, sentence
from contestlib.rules.families import Qso, Scoring, Worked, count_new, zones_of
from contestlib.rules.records.sheet import ScoreSheet
from contestlib.rules.scoring.bonus import Bonus
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.keys import Mistake, ZoneField


class ZonePairBonus(Scoring):
    starter = 'between = [[1], [2]]\ncounts = "once"'

    kind: Annotated[Literal["zone_pair_bonus"], Message("a bonus for far zones")]
    title: Annotated[Text, Message("Heading in the protocol")]
    field: Annotated[ZoneField, Message("The part of the exchange")]
    bands: Annotated[tuple[Band, ...], Message("Bands")]
    between: Annotated[
        tuple[tuple[Count, ...], tuple[Count, ...]], Message("Two groups of zones, one a line")
    ]
    points: Annotated[Amount, Message("Points")]
    # instead: each such new zone is worth `points` in place of its usual bonus; once: `points` on top, once
    counts: Annotated[
        Literal["instead", "once"],
        Message("It counts"),
        Choices(instead=Message("instead of the usual bonus"), once=Message("on top, once")),
    ] = "instead"

    worked = Worked(
        'title = "Far zones"\nfield = "zone"\nbands = ["160M"]\nbetween = [[1], [3]]\npoints = 150',
        [Qso("R0CD", 5, 1820), Qso("R0CD", 10), Qso("R9CC", 15, 1820)],
        score=3 + 150 + 100 + 100,
        beside='[[scoring]]\nkind = "bonus"\nclause = "1"\ntitle = "Zones"\nof = "zone"\nper = ["band"]\npoints = 100',
    )

    def _usual(self, regulation: BaseRegulation) -> Bonus | None:
        return next((bonus for bonus in regulation.rules(Bonus) if bonus.of == self.field), None)

    def mistakes(self, regulation: BaseRegulation) -> Iterator[Mistake]:
        if self.counts == "instead" and not self._usual(regulation):
            yield Mistake("", _("expected a bonus for {field} that this one replaces", field=self.field))

    def apply(self, sheet: ScoreSheet) -> None:
        """In place of the usual bonus it adds only the difference, since that bonus has counted the zone already."""
        qsos, (near, far) = sheet.qsos, self.between
        own, other = zones_of(qsos, self.field)
        between = (np.isin(own, near) & np.isin(other, far)) | (np.isin(own, far) & np.isin(other, near))
        between &= look_up((band in self.bands for band in BAND_NAMES), qsos.band, bool)
        values = sheet.facts.partner(self.field)
        values = values._replace(ids=np.where(between, values.ids, 0))
        usual = self._usual(qsos.regulation) if self.counts == "instead" else None
        per, worth = (usual.per, self.points - usual.points) if usual else ((), self.points)
        title: object = self.title
        if usual:
            title = Message(
                "{title}: {extra} more for each ({points} instead of {usual})",
                title=title,
                extra=worth,
                points=self.points,
                usual=usual.points,
            )
        sheet.add(count_new(qsos, "bonus", title, self.clause, values, per, worth, alike=not usual))

    def describe(self) -> str:
        how = _("instead of the usual bonus") if self.counts == "instead" else once(())
        return sentence(
            f"{self.title}: {self.points}", listed(self.bands), " ↔ ".join(map(listed, self.between)), how
        )
