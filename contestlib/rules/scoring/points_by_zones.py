"""Points from a table: the row is the zone sent, the column the zone received, both from 1."""

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np

from contestlib.core.i18n import Message, _
from contestlib.core.sections import Amount, listed, sentence
from contestlib.rules.families import LinePoints, Priced, Qso, Worked, zones_of
from contestlib.rules.records.facts import Facts
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.keys import Mistake, ZoneField


class PointsByZones(LinePoints):
    starter = "table = [[1, 2], [2, 1]]"

    kind: Annotated[Literal["points_by_zones"], Message("points by a table of zones")]
    field: Annotated[ZoneField, Message("The part of the exchange")]
    table: Annotated[
        tuple[tuple[Amount, ...], ...],
        Message("Points: a line for each zone sent, a column for each zone received"),
    ]

    worked = Worked(
        'field = "zone"\ntable = [[1, 2, 4], [8, 1, 2], [9, 9, 1]]',
        [Qso("R3AB", 5), Qso("R9CC", 10), Qso("R0CD", 15)],
        score=1 + 2 + 4,
    )

    def mistakes(self, regulation: BaseRegulation) -> Iterator[Mistake]:
        if {len(row) for row in self.table} != {len(self.table)}:
            yield Mistake("table", _("expected as many columns as rows"))

    def price(self, facts: Facts) -> Priced:
        size = len(self.table)
        own, other = (
            np.where((zone >= 1) & (zone <= size), zone, 0) for zone in zones_of(facts.qsos, self.field)
        )
        points = np.pad(np.array(self.table), (1, 0))[own, other]
        return Priced(points, lambda line: f"{points[line]} ({own[line] or '?'} ↔ {other[line] or '?'})")

    def describe(self) -> str:
        rows = (f"{zone}: {listed(row)}" for zone, row in enumerate(self.table, 1))
        return sentence(_("Points by the zones sent and received"), *rows, *self.only)
