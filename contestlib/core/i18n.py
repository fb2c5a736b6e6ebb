"""Russian and English text, through the gettext catalogues in `locale/`."""

import locale
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any

import polib

LANGUAGES = ("ru", "en")
CATALOGUES = Path(__file__).parents[1] / "locale" / "ru"
NO_CLAUSE = "-"  # where the regulation has none to cite

_CITED_IN_BRACKETS = re.compile(r" ?\([^(){}]*\{clause\}[^(){}]*\)")
_CITED = re.compile(r"(?:\b(?:clause|cl\.|п\.) )?\{clause\}")

_chosen: ContextVar[str | None] = ContextVar("language", default=None)


def system_language() -> str:
    """Russian where the system speaks it, else English."""
    names = (os.environ.get(variable) for variable in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))
    name = next(filter(None, names), None)
    if name is None:
        # Windows sets none of the variables, and calls its locale "Russian_Russia".
        with suppress(ValueError):
            name = locale.getlocale()[0]
    return "ru" if (name or "").lower().startswith("ru") else "en"


def current_language() -> str:
    return _chosen.get() or system_language()


@contextmanager
def speaking(language: str | None) -> Iterator[None]:
    """Render all text inside the block in `language`; None keeps the current one."""
    token = _chosen.set(language or _chosen.get())
    try:
        yield
    finally:
        _chosen.reset(token)


@cache
def _russian() -> dict[str, str]:
    # Read on first use, so that no stale compiled catalogue can exist.
    catalogues = (polib.pofile(str(path), encoding="utf-8") for path in sorted(CATALOGUES.glob("*.po")))
    return {entry.msgid: entry.msgstr for catalogue in catalogues for entry in catalogue}


def word_for(number: float, words: list[str]) -> str:
    """The form that goes with a number: of two for English (1, 2), or of three for Russian (1, 2, 5)."""
    size = abs(number)
    if len(words) == 2:
        return words[size != 1]
    one, few, many = words
    if size % 1:
        return few
    if 11 <= size % 100 <= 14:
        return many
    return one if size % 10 == 1 else few if 2 <= size % 10 <= 4 else many


class _Agreeing(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        return word_for(value, format_spec.split("|")) if "|" in format_spec else format(value, format_spec)


def _citing(text: str, clause: str) -> str:
    """Fit a text to the clause that it cites.

    `Late (clause {clause}).` is right for 9.4 or VII. For a regulation with headings in place of numbers it becomes
    `Late (section “Logs”).`, and with no clause to cite, `Late.`
    """
    if clause in ("", NO_CLAUSE):
        return _CITED_IN_BRACKETS.sub("", text)
    is_heading = clause[0].isalpha() and not clause.isupper() and not any(map(str.isdigit, clause))
    return _CITED.sub(_("section “{clause}”"), text) if is_heading else text


def _(text: str, /, **values: object) -> str:
    """Translate now, and fill the `{placeholders}`.

    A placeholder that lists words gives the one that agrees with its number: `{count} {count:QSO|QSOs}` in English,
    and `{count} {count:связь|связи|связей}` in Russian.
    """
    if text and current_language() == "ru":
        text = _russian().get(text) or text
    if not values:
        return text
    if "clause" in values:
        text = _citing(text, str(values["clause"]))
    return _Agreeing().format(text, **values) if "|" in text else text.format(**values)


class Message:
    """Text that is translated when shown, so that one result serves both languages."""

    def __init__(self, text: str, /, **values: object) -> None:
        self.text = text
        self.values = values

    def __str__(self) -> str:
        return _(self.text, **self.values)

    def __repr__(self) -> str:
        return f"Message({self.text!r}, **{self.values!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and (self.text, self.values) == (other.text, other.values)

    def __hash__(self) -> int:
        return hash(self.text)
