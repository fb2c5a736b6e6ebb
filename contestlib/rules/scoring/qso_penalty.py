"""A lost QSO costs its points again, so many times over. They come off before the multipliers."""

from typing import Annotated, Literal

from contestlib.core.columns import Column
from contestlib.core.i18n import Message, _
from contestlib.core.sections import listed
from contestlib.core.verdicts import bits
from contestlib.rules.families import Qso, Scoring, Worked
from contestlib.rules.records.checked import Credit
from contestlib.rules.records.measures import Sum
from contestlib.rules.records.sheet import Factor, PerQso, ScoreSheet, scaled

_MISCOPIES = bits("CALL", "EXCH")
# A line that could not have counted anyway is not charged for.
_NO_GAIN = bits("PERIOD", "FREQ", "CATEGORY", "INELIGIBLE", "BAND_CHANGES", "X_QSO", "UNREADABLE")


class QsoPenalty(Scoring):
    kind: Annotated[Literal["qso_penalty"], Message("a penalty for lost QSOs")]
    # For a miscopy only the side that erred pays.
    verdicts: Annotated[
        tuple[Literal["CALL", "EXCH", "NIL", "TIME", "BAND", "MODE"], ...], Message("For QSOs lost as")
    ]
    times: Annotated[Factor, Message("Times their points")] = 1

    worked = Worked(
        'verdicts = ["CALL", "NIL"]\ntimes = 2',
        [
            *(Qso("R3AB", minute) for minute in (1, 11, 21, 31)),
            Qso("R9CC", 40, slip="call"),
            Qso("R0CD", 50, slip="serial"),
        ],
        score=(4 - 2) * 1,
        beside='[[scoring]]\nkind = "multiplier"\nclause = "1"\ntitle = "Zones"\nof = "zone"',
    )

    def apply(self, sheet: ScoreSheet) -> None:
        checked, erred = sheet.checked, sheet.qsos.comparison.erred
        # By line: the verdicts that it would pay for.
        paying = bits(*self.verdicts) & (erred | ~_MISCOPIES) * ((checked.failed & _NO_GAIN) == 0)
        sheet.chargeable |= (paying & checked.failed) > 0

        def pays(credit: Credit) -> Column:
            # Nor is a repeat, which the other side often leaves out of its log.
            return ((paying[credit.lines] & credit.blocked) > 0) & ((credit.blocked & bits("DUPE")) == 0)

        amount = Sum(lambda credit: pays(credit) * scaled(sheet.full_points[credit.lines], self.times))
        label = Message("Penalty for errors")
        sheet.add(
            PerQso(
                kind="penalty",
                label=label,
                clause=self.clause,
                applies=sheet.qsos.transmits,
                count=Sum(pays),
                amount=amount,
            ),
            off_points=True,
        )

    def describe(self) -> str:
        return _(
            "A QSO lost as {verdicts} also costs {times:g} times its points.",
            verdicts=listed(self.verdicts),
            times=self.times,
        )
