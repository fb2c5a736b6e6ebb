"""What bonuses and multipliers share: counting each new value that an entry's credited lines bring."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, NamedTuple

import numpy as np

from contestlib.core.columns import (
    Column,
    Words,
    group_ids,
    look_up,
)
from contestlib.core.radio import BAND_NAMES, MODE_NAMES
from contestlib.core.sections import (
    Scope,
    Text,
)
from contestlib.geography.countries import country_name
from contestlib.rules.families import Scoring
from contestlib.rules.measures import Distinct
from contestlib.rules.references import (
    Refers,
)
from contestlib.rules.terms import PerNew

if TYPE_CHECKING:
    from contestlib.engine.crosscheck.qsos import Qsos
    from contestlib.regulation import Regulation


from contestlib.rules.terms import TermKind

_OF_THE_STATION = ("subject", "foreign_country", "country", "call")
_SCOPE_NAMES: dict[str, Callable[[int], str]] = {
    "band": BAND_NAMES.__getitem__,
    "mode": MODE_NAMES.__getitem__,
    "tour": str,
}


def _countable(regulation: Regulation) -> list[str]:
    return [*(each.name for each in regulation.exchange.fields), *_OF_THE_STATION]


class Values(NamedTuple):
    """What each line would bring."""

    ids: Column  # in `words`; 0: nothing
    words: Words
    doubtful: Column  # miscopied


def values_of(qsos: Qsos, of: str) -> Values:
    doubtful = qsos.comparison.miscopied.get(of, np.zeros(len(qsos.lines), bool))
    if of in qsos.lines.values:
        return Values(qsos.received(of), qsos.lines.values[of], doubtful)
    if of == "subject":
        return Values(qsos.subject, qsos.subjects, doubtful)
    if of == "call":
        return Values(qsos.worked, qsos.lines.calls, doubtful)
    words = Words(qsos.country_names)
    country = look_up((words.ids[name] for name in qsos.country_names), qsos.worked)
    return Values(np.where(qsos.foreign, country, 0) if of == "foreign_country" else country, words, doubtful)


class Counted(Scoring):
    """Counts each new value once in each `per`."""

    title: Text
    of: Annotated[str, Refers(_countable)]
    per: tuple[Scope, ...] = ()

    @property
    def uses_subjects(self) -> bool:
        return self.of == "subject"

    def term(self, qsos: Qsos, kind: TermKind, each: int = 1) -> PerNew:
        return count_new(qsos, kind, self.title, self.clause, values_of(qsos, self.of), self.per, each)


def count_new(
    qsos: Qsos,
    kind: TermKind,
    title: Text,
    clause: str,
    values: Values,
    per: tuple[str, ...],
    each: int,
    alike: bool = False,
) -> PerNew:
    """`each` for every new value in each `per`; with `alike` all values are one and the same."""
    scope = qsos.scope(per)
    key = group_ids(qsos.lines.entry, *([] if alike else [values.ids]), *scope)
    key[(values.ids == 0) | qsos.lines.listening] = -1

    def named(lines: Column) -> str:
        groups: dict[tuple[int, ...], list[str]] = {}
        for line in lines:
            where = tuple(int(column[line]) for column in scope)
            groups.setdefault(where, []).append(country_name(values.words[values.ids[line]]))
        return "; ".join(
            "".join(f"{_SCOPE_NAMES[name](value)}: " for name, value in zip(per, where, strict=True))
            + ", ".join(sorted(texts))
            for where, texts in sorted(groups.items())
        )

    count = Distinct(key, values.doubtful)
    return PerNew(
        kind=kind, label=title, clause=clause, applies=qsos.transmits, count=count, each=each, named=named
    )


def zones_of(qsos: Qsos, name: str) -> tuple[Column, Column]:
    """The zone sent and the zone received, as numbers; -1 where there is none."""
    numbers = qsos.lines.values[name].numbers
    return numbers[qsos.own(name)], numbers[qsos.received(name)]
