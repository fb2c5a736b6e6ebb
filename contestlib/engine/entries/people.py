"""Who an entrant's operators are, and how old."""

import re
from collections.abc import Iterator
from typing import Any

from contestlib.core.i18n import Message
from contestlib.core.records import Finding, Log, Operator
from contestlib.engine.entries.entry import Entry
from contestlib.geography.countries import RUSSIA
from contestlib.regulation import Regulation


def name_people(entry: Entry, regulation: Regulation, said: dict[str, Any]) -> Iterator[Finding]:
    """Fill in the entry's people and age. `said` is the judge's word, which settles every doubt about them."""
    people: tuple[Operator, ...] = said.get("operators") or max(entry.logs, key=_fullness).operators
    entry.operators = tuple(person for person in people if not person.coach)
    entry.coaches = tuple(person for person in people if person.coach)
    if not said.get("operators"):
        yield from _doubts(entry)
    ages = [regulation.year - person.birth_year for person in entry.operators if person.birth_year]
    complete = bool(ages) and len(ages) == len(entry.operators)
    sent_age = entry.sent.get(regulation.exchange.named("age") or "", "")
    if not complete and sent_age.isdecimal():
        ages.append(int(sent_age))
    entry.age = max(ages, default=None)
    conditions = (category.when for category in regulation.categories)
    if not complete and any(when.min_age or when.max_age for when in conditions):
        message = Message(
            "An operator's year of birth is not stated. Age taken for the category: {age}.",
            age=Message("unknown") if entry.age is None else entry.age,
        )
        yield entry.finding("no_birth_year", "warning", message)


def _fullness(log: Log) -> tuple[int, int]:
    return len(log.operators), sum(bool(each.full_name) + bool(each.birth_year) for each in log.operators)


def _doubts(entry: Entry) -> Iterator[Finding]:
    if unplaced := dict.fromkeys(words for log in entry.logs for words in log.unplaced):
        message = Message(
            "Among the operators stand words that are no name, year, rank or call: “{words}”. "
            "They are left out of all documents. If they name a person, state the operators yourself.",
            words="”, “".join(unplaced)[:300],
        )
        yield entry.finding("people_words", "warning", message)
    for doubt in dict.fromkeys(each for log in entry.logs for each in log.doubts):
        yield entry.finding("people_doubt", "warning", doubt)
    in_latin = [each.full_name for each in entry.operators if re.search("[A-Za-z]", each.full_name)]
    if in_latin and entry.country == RUSSIA:
        message = Message(
            "A name has Latin letters: {names}. An application for a sport rank needs it in Russian.",
            names=", ".join(in_latin),
        )
        yield entry.finding("latin_name", "warning", message)
