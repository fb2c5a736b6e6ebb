"""Who loses when two lines disagree. Without this rule both do."""

from collections.abc import Iterator
from typing import Annotated, Literal

from contestlib.core.columns import Column
from contestlib.core.i18n import Message, _
from contestlib.core.sections import Amount, Choices, listed, sentence
from contestlib.core.verdicts import BIT
from contestlib.rules.families import Check, Qso, Worked
from contestlib.rules.records.checked import Checked
from contestlib.rules.records.qsos import Qsos
from contestlib.rules.records.sheet import Factor, ScoreSheet, scaled
from contestlib.rules.sections.base import BaseRegulation

LOSERS = {
    "both": Message("both sides lose the QSO"),
    "erring": Message("only the side that erred loses"),
    "neither": Message("credited to both sides"),
}


class Mismatch(Check):
    starter = 'verdicts = ["CALL", "EXCH"]'

    kind: Annotated[Literal["mismatch"], Message("who loses a miscopied QSO")]
    verdicts: Annotated[
        tuple[Literal["CALL", "EXCH", "TIME", "BAND", "MODE"], ...], Message("The logs differ in")
    ]
    # erring: for CALL and EXCH; else both lose.
    loses: Annotated[Literal["both", "erring", "neither"], Message("Who loses"), Choices(**LOSERS)] = "both"
    # The losing side is credited after all, with these points.
    points: Annotated[Amount | None, Message("The loser keeps these points")] = None
    factor: Annotated[Factor | None, Message("Or this share of the points")] = None
    # With "neither": a single-band entry loses its own side.
    single_band_loses: Annotated[bool, Message("A single-band entry loses its own side")] = False

    worked = Worked(
        'verdicts = ["TIME"]\nloses = "neither"',
        [Qso("R9CC", 5, late=4), Qso("R0CD", 10), Qso("R3AB", 15, slip="serial")],
        score=1 + 1,
    )

    @property
    def credits(self) -> bool:
        """Whether a pair that disagrees on the band or the mode counts under it, in full or in part."""
        return self.loses == "neither" or self.points is not None or self.factor is not None

    def apply(self, checked: Checked) -> None:
        qsos = checked.qsos
        for verdict in self.verdicts:
            checked.cite(verdict, self.clause)
            fails = (qsos.comparison.failed & BIT[verdict]) > 0
            loses = fails & self._may_lose(qsos, verdict)
            checked.excuse(verdict, fails & ~loses)
            if verdict == "BAND" and self.loses == "neither":
                checked.repeats.allow_either_band(fails)
            if self.points is not None or self.factor is not None:
                checked.excuse(verdict, loses, self.points)

    def idle_figures(self, regulation: BaseRegulation) -> Iterator[Message]:
        nobody_loses = self.loses == "neither" and not self.single_band_loses
        if self.points is not None and (self.factor is not None or nobody_loses):
            yield Message("The points kept, {points}, can never count.", points=self.points)

    def reprice(self, sheet: ScoreSheet) -> None:
        if self.factor is not None:
            for verdict in self.verdicts:
                fails = (sheet.qsos.comparison.failed & BIT[verdict]) > 0
                loses = fails & self._may_lose(sheet.qsos, verdict)
                sheet.checked.reduced[loses] = scaled(sheet.full_points[loses], self.factor)

    def _may_lose(self, qsos: Qsos, verdict: str) -> Column | bool:
        if self.loses == "neither":
            mains = (
                qsos.regulation.category(entry.categories[0]) if entry.categories else None
                for entry in qsos.entries
            )
            return self.single_band_loses and qsos.of_entry(
                [bool(main and len(main.bands) == 1) for main in mains]
            )
        if self.loses == "erring" and verdict in ("CALL", "EXCH"):
            return (qsos.comparison.erred & BIT[verdict]) > 0
        return True

    def describe(self) -> str:
        kept = self.points is not None and _("points kept: {points}", points=self.points)
        share = self.factor is not None and _("QSO points are multiplied by {factor:g}", factor=self.factor)
        return sentence(f"{listed(self.verdicts)}: {LOSERS[self.loses]}", kept, share)
