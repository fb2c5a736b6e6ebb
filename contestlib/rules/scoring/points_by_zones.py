"""Points from a table: the row is the zone sent, the column the zone received, both from 1."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from contestlib.core.columns import Column
from contestlib.core.i18n import _
from contestlib.core.sections import Amount
from contestlib.rules.counting import zones_of
from contestlib.rules.families import LinePoints, Qso, Worked
from contestlib.rules.records.facts import Facts
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.references import Mistake, ZoneField
from contestlib.rules.words import listed, sentence


class PointsByZones(LinePoints):
    kind: Literal["points_by_zones"]
    field: ZoneField
    table: tuple[tuple[Amount, ...], ...]

    worked = Worked(
        'field = "zone"\ntable = [[1, 2, 4], [8, 1, 2], [9, 9, 1]]',
        [Qso("R3AB", 5), Qso("R9CC", 10), Qso("R0CD", 15)],
        score=1 + 2 + 4,
    )

    def mistakes(self, regulation: BaseRegulation) -> Iterator[Mistake]:
        if {len(row) for row in self.table} != {len(self.table)}:
            yield Mistake("table", _("expected as many columns as rows"))

    def points_of(self, facts: Facts) -> Column:
        size = len(self.table)
        own, other = (
            np.where((zone >= 1) & (zone <= size), zone, 0) for zone in zones_of(facts.qsos, self.field)
        )
        return np.pad(np.array(self.table), (1, 0))[own, other]

    def describe(self) -> str:
        rows = (f"{zone}: {listed(row)}" for zone, row in enumerate(self.table, 1))
        return sentence(_("Points by the zones sent and received"), *rows, *self.only)
