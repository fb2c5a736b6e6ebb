"""One QSO with a station in each `per`; with a gap in minutes or in QSOs, not sooner than that either."""

from collections.abc import Collection, Iterator
from typing import Annotated, Literal

from contestlib.core.i18n import Message, _
from contestlib.core.sections import Amount, Choices, Scope, listed, once, sentence
from contestlib.rules.families import Check, Qso, Worked
from contestlib.rules.records.checked import Checked, Gap
from contestlib.rules.sections.base import BaseRegulation
from contestlib.rules.sections.conditions import Attribute, title_of


class Repeat(Check):
    only_one = True
    starter = 'per = ["band"]'

    kind: Annotated[Literal["repeat"], Message("repeated QSOs")]
    # []: once in the contest; absent: only the gap limits repeats.
    per: Annotated[
        tuple[Scope, ...] | None,
        Message("QSOs with one station"),
        Choices(none=Message("any number, with the gap")),
    ] = None
    gap_minutes: Annotated[Amount, Message("Gap, min")] = 0
    gap_qsos: Annotated[Amount, Message("Gap, QSOs with others")] = 0
    gap_needs: Annotated[
        Literal["either", "both"],
        Message("If both gaps are given"),
        Choices(either=Message("either will do"), both=Message("both are needed")),
    ] = "either"
    gap_per: Annotated[tuple[Literal["band", "mode"], ...], Message("The gap holds within one")] = ()
    unless_changed: Annotated[tuple[Attribute, ...], Message("It is no repeat if this has changed")] = ()
    # Which earlier QSO makes this one a repeat.
    after: Annotated[
        Literal["credited", "logged"],
        Message("A repeat is one after"),
        Choices(credited=Message("a credited QSO"), logged=Message("any logged QSO")),
    ] = "credited"

    worked = Worked(
        'per = ["band"]',
        [Qso("R9CC", 5, slip="serial"), Qso("R9CC", 15), Qso("R9CC", 25), Qso("R9CC", 35, 7020)],
        score=1 + 1,  # the second and the last
    )

    @property
    def attributes(self) -> Collection[str]:
        return self.unless_changed

    def idle_figures(self, regulation: BaseRegulation) -> Iterator[Message]:
        if (
            (self.gap_minutes or self.gap_qsos)
            and self.per is not None
            and set(self.per) <= set(self.gap_per)
        ):
            yield Message("The gap can never count: no second QSO is allowed where it holds.")

    def apply(self, checked: Checked) -> None:
        qsos, facts = checked.qsos, checked.facts
        checked.cite("DUPE", self.clause)
        changing = [side(name).ids for name in self.unless_changed for side in (facts.own, facts.partner)]
        checked.repeats.limit(
            once_per=None if self.per is None else [*qsos.scope(self.per), *changing],
            gap=Gap(self.gap_minutes, self.gap_qsos, self.gap_needs == "both"),
            gap_per=[*qsos.scope(self.gap_per), *changing],
            after_void=self.after == "logged",
        )

    def describe(self) -> str:
        minutes = self.gap_minutes and _(
            "not sooner than {minutes} min after the last", minutes=self.gap_minutes
        )
        qsos = self.gap_qsos and _("after {count} {count:QSO|QSOs} with others", count=self.gap_qsos)
        if minutes and qsos:
            joined = _("{one}, and {other}") if self.gap_needs == "both" else _("{one}, or {other}")
            minutes, qsos = joined.format(one=minutes, other=qsos), ""
        changed = self.unless_changed and _(
            "anew when either station changes its {names}", names=listed(map(title_of, self.unless_changed))
        )
        return sentence(
            _("QSOs with one station"), self.per is not None and once(self.per), minutes, qsos, changed
        )
