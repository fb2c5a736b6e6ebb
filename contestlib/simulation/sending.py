"""What an invented station sends."""

import re
from random import Random
from string import ascii_uppercase, digits

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _
from contestlib.core.radio import BANDS
from contestlib.regulation import Regulation
from contestlib.regulation.exchange import ExchangeField, Part
from contestlib.rules.checks.zone_of_subject import ZoneOfSubject
from contestlib.rules.conditions import Condition

HOME_SUBJECT, _HOME_SQUARE = "PM", "LO88"
_OF_RUSSIANS = ("subject", "district")


def on_vhf(regulation: Regulation) -> bool:
    """With locators, so that everyone must be within reach."""
    return bool(regulation.exchange.named("locator")) and BANDS[regulation.air.bands[0]][0] >= BANDS["6M"][0]


def part_sent(field: ExchangeField, when: Condition, subject: str) -> Part:
    """The alternative that the category asks for; else a Russian's subject or district; else the first."""
    return min(
        field.one_of or [field],
        key=lambda part: (
            not (part.name in when.own and when.own[part.name].known),
            (part.kind in _OF_RUSSIANS) != bool(subject),
        ),
    )


def steady_value(part: Part, subject: str, age: int, regulation: Regulation, random: Random) -> str:
    """Empty for a part that changes from QSO to QSO."""
    if part.kind == "zone":
        tables = (rule.zones for rule in regulation.rules(ZoneOfSubject) if rule.field == part.name)
        zones = [zone for table in tables for zone, codes in table.items() if subject in codes]
        return (zones[0] if zones else str(random.randint(1, 7))).zfill(getattr(part, "digits", None) or 1)
    if part.kind == "age":
        return f"{age:02}"
    if part.kind == "subject":
        return subject or HOME_SUBJECT
    if part.kind == "district":
        return f"{subject or HOME_SUBJECT}{random.randint(1, 6):02}"
    if part.kind == "locator":
        return _locator(regulation, random)
    return _code(part, random) if part.kind == "code" else ""


def _locator(regulation: Regulation, random: Random) -> str:
    if not on_vhf(regulation):
        return f"{random.choice('JKLMN')}{random.choice('NO')}{random.randrange(100):02}"
    square = (
        _HOME_SQUARE if len(regulation.air.bands) == 1 else f"JN{random.randint(6, 9)}{random.randint(7, 9)}"
    )
    return square + "".join(random.choices("ABCDEFGH", k=2))


def _code(part: Part, random: Random) -> str:
    """One of the values or of the words that the pattern lists, else a random one that fits it."""
    words = re.findall(r"[A-Z]\w+", part.pattern)
    if listed := part.values or [word for word in words if re.fullmatch(part.pattern, word)]:
        return str(random.choice(listed))
    for attempt in range(100_000):
        letters, size = (
            (ascii_uppercase, 2) if attempt < 20 else (ascii_uppercase + digits * 3, attempt % 6 + 1)
        )
        word = "".join(random.choices(letters, k=size))
        if re.fullmatch(part.pattern, word):
            return word
    raise ContestError(_("Cannot invent a value for the exchange field {field}.", field=part.name))
