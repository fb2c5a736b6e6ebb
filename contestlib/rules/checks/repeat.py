"""One QSO with a station in each `per`; with `gap_minutes`, not sooner than that either."""

from typing import Literal

from contestlib.core.i18n import _
from contestlib.core.sections import Amount, Scope
from contestlib.rules.families import Check, Qso, Worked
from contestlib.rules.records.checked import Checked
from contestlib.rules.words import once, sentence


class Repeat(Check):
    only_one = True

    kind: Literal["repeat"]
    per: tuple[Scope, ...] | None = None  # []: once in the contest; absent: only the gap limits repeats
    gap_minutes: Amount = 0
    gap_per: tuple[Literal["band", "mode"], ...] = ()
    after: Literal["credited", "logged"] = "credited"  # which earlier QSO makes this one a repeat

    worked = Worked(
        'per = ["band"]',
        [Qso("R9CC", 5, slip="serial"), Qso("R9CC", 15), Qso("R9CC", 25), Qso("R9CC", 35, 7020)],
        score=1 + 1,  # the second and the last
    )

    def apply(self, checked: Checked) -> None:
        qsos = checked.qsos
        checked.cite("DUPE", self.clause)
        checked.repeats.limit(
            once_per=None if self.per is None else qsos.scope(self.per),
            gap=self.gap_minutes,
            gap_per=qsos.scope(self.gap_per),
            after_void=self.after == "logged",
        )

    def describe(self) -> str:
        gap = self.gap_minutes and _("not sooner than {minutes} min after the last", minutes=self.gap_minutes)
        return sentence(_("QSOs with one station"), self.per is not None and once(self.per), gap)
