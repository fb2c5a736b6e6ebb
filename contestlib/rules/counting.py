"""What bonuses and multipliers share: counting each new value that an entry's credited lines bring."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, cast

from contestlib.core.columns import Column, group_ids
from contestlib.core.i18n import Message, _
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.sections import Count, Scope, Text
from contestlib.geography.countries import country_name
from contestlib.rules.families import Scoring
from contestlib.rules.qso_conditions import Conditional
from contestlib.rules.records.facts import Facts, Values
from contestlib.rules.records.measures import Distinct
from contestlib.rules.records.qsos import Qsos
from contestlib.rules.records.sheet import PerNew, TermKind
from contestlib.rules.sections.conditions import Attribute
from contestlib.rules.words import once

_SCOPE_NAMES: dict[str, Callable[[int], str]] = {
    "band": BAND_NAMES.__getitem__,
    "mode": MODE_NAMES.__getitem__,
    "tour": str,
}


class Counted(Scoring, Conditional):
    """Counts each new value of the correspondents once in each `per`."""

    title: Annotated[Text, Message("Heading in the protocol")]
    of: Annotated[Attribute, Message("For each new")]
    per: Annotated[tuple[Scope, ...], Message("Anew in each")] = ()
    # The station's own value counts too, in each `per` in which it has a credited QSO.
    own: Annotated[bool, Message("The station's own counts too")] = False
    max: Annotated[Count | None, Message("At most so many count")] = None

    @property
    def attributes(self) -> list[str]:
        return [self.of]

    def term(self, facts: Facts, kind: TermKind, worth: int = 1) -> PerNew:
        """Worked out once, since a limit on changing band may ask for the multipliers before the score does."""
        if (key := (id(self), kind, worth)) not in facts.terms:
            facts.terms[key] = self._term(facts, kind, worth)
        return cast(PerNew, facts.terms[key])

    def _term(self, facts: Facts, kind: TermKind, worth: int) -> PerNew:
        qsos, values, applies = facts.qsos, facts.partner(self.of), self.applies_to(facts)
        own = None
        if self.own:
            home = facts.own(self.of)
            own = _distinct(qsos, home._replace(ids=home.ids * applies), self.per, alike=True)
            applies &= values.ids != home.ids
        term = count_new(
            qsos, kind, self.title, self.clause, values._replace(ids=values.ids * applies), self.per, worth
        )
        return replace(term, own=own, most=self.max)

    @property
    def how(self) -> list[str]:
        """The keys, as parts of a sentence."""
        return [
            once(self.per),
            _("the station's own counts too") if self.own else "",
            _("at most {count}", count=self.max) if self.max else "",
            *self.only,
        ]


def _distinct(qsos: Qsos, values: Values, per: tuple[str, ...], alike: bool) -> Distinct:
    key = group_ids(qsos.lines.entry, *([] if alike else [values.ids]), *qsos.scope(per))
    key[(values.ids == 0) | qsos.lines.listening] = -1
    return Distinct(key, values.doubtful)


def count_new(
    qsos: Qsos,
    kind: TermKind,
    title: object,
    clause: str,
    values: Values,
    per: tuple[str, ...],
    worth: int,
    alike: bool = False,
) -> PerNew:
    """`worth` for every new value in each `per`; with `alike` all values are one and the same."""
    scope = qsos.scope(per)

    def named(lines: Column) -> str:
        groups: dict[tuple[int, ...], list[str]] = {}
        for line in lines:
            where = tuple(int(column[line]) for column in scope)
            groups.setdefault(where, []).append(country_name(values.words[values.ids[line]]))
        said = []
        for where, texts in sorted(groups.items()):
            place = " ".join(str(_SCOPE_NAMES[name](value)) for name, value in zip(per, where, strict=True))
            said.append(": ".join(filter(None, (place, ", ".join(sorted(texts))))))
        return "; ".join(said)

    count = _distinct(qsos, values, per, alike)
    return PerNew(
        kind=kind, label=title, clause=clause, applies=qsos.transmits, count=count, worth=worth, named=named
    )


def zones_of(qsos: Qsos, name: str) -> tuple[Column, Column]:
    """The zone sent and the zone received, as numbers; -1 where there is none."""
    numbers = qsos.lines.values[name].numbers
    return numbers[qsos.own(name)], numbers[qsos.received(name)]
