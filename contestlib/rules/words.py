"""The pieces that rules' sentences are made of."""

from collections.abc import Collection, Iterable, Sequence

from contestlib.core.i18n import Message, _
from contestlib.core.verdicts import BIT, VERDICTS

_MOST_NAMED = 12
_WORDS = {
    "band": Message("band"),
    "mode": Message("mode"),
    "tour": Message("tour"),
    "time": Message("time"),
    "date": Message("date"),
    **{code: Message("“{name}”", name=VERDICTS[code]) for code in BIT},
}


def listed(values: Iterable[object]) -> str:
    return ", ".join(str(_WORDS.get(str(value), value)) for value in values)


def some(names: Sequence[object]) -> str:
    """A pattern may stand for dozens of categories."""
    return listed(names) if len(names) <= _MOST_NAMED else f"{listed(names[:3])} … {names[-1]} ({len(names)})"


def once(per: Collection[str]) -> str:
    return _("once per {scope}", scope=listed(per)) if per else _("once in the contest")


def sentence(*parts: object) -> str:
    """Empty parts are left out."""
    return "; ".join(str(part) for part in parts if part) + "."
