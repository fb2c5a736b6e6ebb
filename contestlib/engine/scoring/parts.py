"""One entry's score sheet, filled in: as rows, as the protocol's columns and as a sum."""

from collections.abc import Sequence
from typing import NamedTuple, assert_never

from contestlib.core.i18n import _
from contestlib.rules.terms import Term


class Part(NamedTuple):
    term: Term
    counted: int | None  # how many of what the term counts
    value: int  # what it adds, subtracts or multiplies by
    change: int  # in the score; the changes add up to it


def columns(terms: Sequence[Term], parts: Sequence[Part]) -> list[tuple[str, int | None]]:
    """The same headings for every entry; a value is None where no term under it applies."""
    keys, multiplied = {}, False
    for term in terms:
        multiplied |= term.kind == "multiplier"
        keys[term] = term.heading, term.kind, multiplied or term.closing
    values: dict[tuple[str, str, bool], int | None] = dict.fromkeys(keys.values())
    # A judge can fine anybody, so this column is always there.
    values[_("Penalty"), "penalty", True] = 0
    for part in parts:
        values[keys[part.term]] = (values[keys[part.term]] or 0) + part.value
    return [(heading, value) for (heading, _kind, _below), value in values.items()]


def arithmetic(parts: Sequence[Part]) -> str:
    """Such as `(120 + 30) × (4 + 2) + 50 − 48 = 902`."""
    text = ""
    multipliers = [part for part in parts if part.term.kind == "multiplier"]
    for part in parts:
        match part.term.kind:
            case "points" | "bonus":
                text += f" + {part.value}" if text else str(part.value)
            case "penalty":
                text += f" − {part.value}"
            case "multiplier":
                if part is multipliers[0]:
                    text = f"{_bracketed(text)} × {_bracketed(' + '.join(str(each.value) for each in multipliers))}"
            case _:
                assert_never(part.term.kind)
    return f"{text} = {sum(part.change for part in parts)}" if len(parts) > 1 else text


def _bracketed(text: str) -> str:
    return f"({text})" if " " in text else text
