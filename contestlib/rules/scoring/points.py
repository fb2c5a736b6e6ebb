"""Points for a QSO, as a number or a formula.

The first of `cases` that fits counts; else the figure for its band and mode, for its band, for its mode; else `points`.
"""

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from contestlib.core.i18n import Message, _
from contestlib.core.radio import MODE_FAMILIES
from contestlib.core.sections import Band, Mode, Section, sentence
from contestlib.rules.families import LinePoints, Priced, Qso, Worked
from contestlib.rules.formulas import Formula, PointsFigure
from contestlib.rules.records.facts import Facts, QsoCondition, Spot
from contestlib.rules.sections.base import BaseRegulation


class Case(Section):
    when: Annotated[QsoCondition, Message("If")] = Field(default_factory=QsoCondition)
    points: Annotated[PointsFigure, Message("Points in this case: a number or a formula")]


class _Row(NamedTuple):
    """A figure, from whichever key, with the QSOs that it is for."""

    key: str
    when: QsoCondition
    points: int | str


class Points(LinePoints):
    starter = "points = 1"

    kind: Annotated[Literal["points"], Message("points for a QSO")]
    points: Annotated[PointsFigure, Message("Points for a QSO: a number or a formula")] = 0
    by_band_and_mode: Annotated[dict[Band, dict[Mode, PointsFigure]], Message("Or by band and mode")] = Field(
        default_factory=dict
    )
    by_band: Annotated[dict[Band, PointsFigure], Message("Or by band")] = Field(default_factory=dict)
    by_mode: Annotated[dict[Mode, PointsFigure], Message("Or by mode")] = Field(default_factory=dict)
    cases: Annotated[tuple[Case, ...], Message("A special case, such as who the correspondent is")] = ()

    worked = Worked(
        'points = "partner.zone * 3"\nby_band = { 160M = 5 }\nby_mode = { CW = 2 }\n'
        'cases = [{ when.differs = ["country"], points = 10 }]',
        [Qso("R9CC", 5, 1820), Qso("R0CD", 10), Qso("R9CC", 15, 3650, "PH"), Qso("DL1EE", 20)],
        score=5 + 2 + 2 * 3 + 10,
    )

    @property
    def _rows(self) -> list[_Row]:
        """All its figures as cases, in the order in which they are tried. The last is for any QSO."""
        by_both = (
            (band, *pair) for band, by_mode in self.by_band_and_mode.items() for pair in by_mode.items()
        )
        return [
            *(
                _Row(f"cases[{number}].points", case.when, case.points)
                for number, case in enumerate(self.cases, 1)
            ),
            *(
                _Row(f"by_band_and_mode.{band}.{mode}", QsoCondition(bands=(band,), modes=(mode,)), points)
                for band, mode, points in by_both
            ),
            *(
                _Row(f"by_band.{band}", QsoCondition(bands=(band,)), points)
                for band, points in self.by_band.items()
            ),
            *(_Row(f"by_mode.{mode}", QsoCondition(modes=(mode,)), points) for mode, points in self._by_mode),
            _Row("points", QsoCondition(), self.points),
        ]

    @property
    def _by_mode(self) -> list[tuple[str, int | str]]:
        """Of two names for one mode, such as PH and SSB, the one written later counts, so it is tried first."""
        families = {MODE_FAMILIES[mode] for mode in self.by_mode}
        return list(
            self.by_mode.items() if len(families) == len(self.by_mode) else reversed(self.by_mode.items())
        )

    @property
    def figures(self) -> Mapping[str, object]:
        return {row.key: row.points for row in self._rows}

    def price(self, facts: Facts) -> Priced:
        rows = self._rows
        formulas = [Formula(row.points, facts) for row in rows]
        points, taken = formulas[-1].values.copy(), np.full(len(facts.qsos.lines), len(rows) - 1, np.int16)
        for position in reversed(range(len(rows) - 1)):
            fits = rows[position].when.holds_for(facts)
            np.copyto(points, formulas[position].values, where=fits)
            np.copyto(taken, position, where=fits)

        def workings(line: int) -> str:
            figure, condition = formulas[taken[line]].workings(line), rows[taken[line]].when.describe()
            return f"{figure} ({condition})" if condition else figure

        return Priced(points, workings)

    def _reached(self, regulation: BaseRegulation) -> Iterator[tuple[_Row, set[Spot]]]:
        """Yield each figure with the bands, modes and tours on which some QSO may get it."""
        rows, within = self._rows, (self.when or QsoCondition()).spots(regulation)
        if self.unless and self.unless.asks_no_more_than(QsoCondition()):
            within -= self.unless.spots(regulation)
        for position, row in enumerate(rows):
            taken = (
                above.when.spots(regulation)
                for above in rows[:position]
                if above.when.asks_no_more_than(row.when)
            )
            yield row, (within & row.when.spots(regulation)).difference(*taken)

    def spots_with_points(self, regulation: BaseRegulation) -> set[Spot]:
        return {spot for row, spots in self._reached(regulation) if row.points for spot in spots}

    def idle_figures(self, regulation: BaseRegulation) -> Iterator[Message]:
        for row, spots in self._reached(regulation):
            if not spots and (row.points or row.key != "points"):
                yield Message(
                    "The figure {points} for “{condition}” can never count: no QSO fits it, or an earlier figure "
                    "takes them all. A figure for a band comes before one for a mode.",
                    points=row.points,
                    condition=row.when if row.key != "points" else Message("any other QSO"),
                )

    def describe(self) -> str:
        *special, rest = self._rows
        cases = [f"{row.when.describe() or _('any QSO')} — {row.points}" for row in special]
        heading = _("QSO points, by the first that fits") if len(special) > 1 else _("QSO points")
        last = _("otherwise {points}", points=rest.points) if special else str(rest.points)
        return sentence(
            f"{heading}: " + "; ".join([*cases, last] if rest.points or not special else cases), *self.only
        )
