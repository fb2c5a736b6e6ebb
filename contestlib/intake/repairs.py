"""The kinds of spelling that are put right while reading."""

from collections.abc import Sequence
from enum import IntFlag, auto

from contestlib.core.i18n import Message


class Repair(IntFlag):
    LOWER_CASE = auto()
    LOOK_ALIKE = auto()
    PUNCTUATION = auto()
    GLUED = auto()
    EXTRA_WORD = auto()
    TAG = auto()
    MODE = auto()
    ORDER = auto()
    TAIL = auto()
    WRAPPED = auto()


NAMES = {
    Repair.LOWER_CASE: Message("lower-case letters"),
    Repair.LOOK_ALIKE: Message("Cyrillic or look-alike letters"),
    Repair.PUNCTUATION: Message("stray punctuation"),
    Repair.GLUED: Message("words glued together"),
    Repair.EXTRA_WORD: Message("an extra word left out"),
    Repair.TAG: Message("a misspelt or missing QSO tag"),
    Repair.MODE: Message("an unknown mode taken as any mode"),
    Repair.ORDER: Message("exchange fields in another order"),
    Repair.TAIL: Message("the end of a value left out, as in 59.0 or LO88EA12"),
    Repair.WRAPPED: Message("a wrapped line joined"),
}


class Listing:
    """Messages in a row, translated when shown."""

    def __init__(self, items: Sequence[Message | str]) -> None:
        self.items = items

    def __str__(self) -> str:
        return "; ".join(map(str, self.items))

    def __repr__(self) -> str:
        return f"Listing({self.items!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Listing) and self.items == other.items


def of_spelling(written: str, cleaned: str) -> int:
    if written == cleaned:
        return 0
    upper = written.upper()
    repairs = Repair.PUNCTUATION.value * (len(cleaned) < len(written))
    repairs |= Repair.LOWER_CASE.value * (written != upper)
    return repairs | Repair.LOOK_ALIKE.value * (cleaned not in upper)
