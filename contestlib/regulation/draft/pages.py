"""The form as a whole, and a file's mistakes told by the form's own labels."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from textwrap import shorten

from contestlib.core.errors import ContestError
from contestlib.core.i18n import Message, _
from contestlib.regulation.draft import contest_pages, rule_pages, standings_pages
from contestlib.regulation.draft.cards import Card, Page
from contestlib.regulation.draft.draft import FILE, Draft
from contestlib.regulation.draft.fields import Field, Path

_PAGES = {
    "event": (Message("Title and tours"), contest_pages.event),
    "air": (Message("Bands and exchange"), contest_pages.air),
    "checking": (Message("Repeats and checks"), rule_pages.checking),
    "scoring": (Message("Points and bonuses"), rule_pages.scoring),
    "categories": (Message("Categories"), standings_pages.categories),
    "places": (Message("Places and teams"), standings_pages.places),
    "awards": (Message("Awards"), standings_pages.awards),
    "deadlines": (Message("Deadlines"), contest_pages.deadlines),
}
TITLES = {name: title for name, (title, _page) in _PAGES.items()}
_LONGEST = 240  # a mistake may list a hundred categories


@dataclass
class Problem:
    text: str
    page: str = ""  # where the form can mend it; empty if only the text can
    card: Path = ()


def pages_of(draft: Draft) -> dict[str, Page]:
    """Empty when the text is too far from a regulation for fields to show it."""
    try:
        pages = {name: page(draft.data) for name, (_title, page) in _PAGES.items()}
        if draft.regulation is None:
            for field in fields_in(pages).values():
                field.shown(draft.data)
    except (ContestError, LookupError, TypeError, AttributeError, ValueError):
        if draft.regulation:
            raise
        return {}
    return pages


def cards_in(parts: Iterable[object]) -> Iterator[Card]:
    for card in parts:
        if isinstance(card, Card):
            yield card
            yield from cards_in(card.parts)


def fields_in(pages: dict[str, Page]) -> dict[str, Field]:
    return {field.name: field for page in pages.values() for card in cards_in(page) for field in card.fields}


def problems(mistakes: Iterable[str], pages: dict[str, Page]) -> list[Problem]:
    return [_located(each, pages) for each in mistakes]


def _located(mistake: str, pages: dict[str, Page]) -> Problem:
    key, _colon, expected = mistake.removeprefix(f"{FILE}: ").partition(": ")
    expected = shorten(expected, _LONGEST, placeholder=" …")
    path = tuple(
        int(number) - 1 if number else name for number, name in re.findall(r"\[(\d+)\]|([^.\[]+)", key)
    )
    for name, page in pages.items():
        for card in (each for each in page if isinstance(each, Card)):
            if card.path and path[: len(card.path)] == card.path:
                fields = (field for each in cards_in([card]) for field in each.fields)
                label = next((each.label for each in fields if path[: len(each.path)] == each.path), "")
                if not label and path != card.path:
                    label = _("the key {key} in the text", key=key)
                where = " → ".join(filter(None, (str(TITLES[name]), card.title.rstrip("."), label)))
                return Problem(f"{where}: {expected}", name, card.path)
    return Problem(mistake.removeprefix(f"{FILE}: "))
