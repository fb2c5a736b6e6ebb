"""What a call and each kind of exchange field look like, and the value that a word stands for."""

import re
from collections.abc import Mapping

from contestlib.regulation import Regulation
from contestlib.regulation.schema import ExchangeField

HOME_CALL = r"[A-Z]{1,2}[0-9]{1,4}[A-Z]{1,6}(?:/[A-Z0-9]{1,4}){0,2}"
CALL = rf"(?:[A-Z0-9]{{1,4}}/)?[0-9]?{HOME_CALL}"
LISTENER_CALL = r"[A-Z][A-Z0-9]{0,4}(?:[-/][A-Z0-9]{1,4}){0,2}-[A-Z]?[0-9]{1,6}(?:/[A-Z0-9]{1,4})?"
ANY_CALL = r"(?=.*[A-ZА-Я])[A-ZА-Я0-9/?\-]{3,20}"  # a miscopied call may have lost its digit
LOCATOR = r"[A-R]{2}[0-9]{2}[A-X]{2}(?:[0-9]{2})?"
NUMERIC = ("rst", "serial", "number", "zone", "age")
NOT_HEARD = r"[-?_.*]+"


def pattern_of(field: ExchangeField) -> str:
    """What a field looks like as a word of its own."""
    return {
        "rst": "[1-5][1-9][1-9]?|5NN" if field.name else "[3-5][1-9]9?|5NN",
        "serial": "[0-9]{1,5}",
        "number": "[0-9]{1,6}",
        "zone": f"0?[0-9]{{1,{field.digits or 1}}}",
        "age": f"[0-9]{{1,{field.digits or 2}}}",
        "district": "[A-Z]{2}-?[0-9]{2}",
        "locator": "[A-R]{2}[0-9]{2}(?:[A-X]{2})?",
        "code": field.spelling,
    }[field.kind]


def with_tail(field: ExchangeField) -> str:
    """A whole value and then what cannot be a part of it: a spreadsheet's .0, a logger's stray bytes."""
    junk = r"[^\w?/-].{0,3}|[^A-ZА-Я0-9?]{1,4}"
    if field.kind == "locator":
        return rf"([A-R]{{2}}[0-9]{{2}}[A-X]{{2}})(?:[0-9]{{2}}(?:[A-X]{{2}})?|[А-Я].{{0,3}}|{junk})"
    if field.kind in NUMERIC:
        return rf"({pattern_of(field)})(?:[.,]0+|[^A-ZА-Я0-9?]{{1,4}})"
    return rf"({pattern_of(field)})(?:{junk})" if field.kind == "district" else "(?!)"


def has_tail(field: ExchangeField, word: str) -> bool:
    return not word.isdecimal() and bool(re.fullmatch(with_tail(field), word))


def as_sent(values: Mapping[str, str], regulation: Regulation) -> str:
    """An exchange as operators say it, from its fields' values: `6003`, `59 001 LO88EA`. A gap is `-`."""
    text, joins = "", False
    for field in regulation.exchange.fields:
        value = values.get(field.name) or ""
        width = field.digits or {"serial": 3, "age": 2}.get(field.kind, 0)
        joined = joins and field.kind == "serial" and value.isdecimal()
        text += " " * (not joined) + (value.zfill(width) if value.isdecimal() else value or "-")
        joins = field.kind in ("zone", "age") and value.isdecimal()
    return text.strip()


def value_of(field: ExchangeField, word: str) -> str:
    """The field as it is compared."""
    if re.fullmatch(NOT_HEARD, word):
        return ""
    if not word.isdecimal() and (whole := re.fullmatch(with_tail(field), word)):
        word = whole[1]
    if field.kind in (*NUMERIC, "code") and word.isascii() and word.isdigit():
        return word.lstrip("0") or "0"
    if field.kind == "locator" and field.square_only and re.fullmatch(pattern_of(field), word):
        return word[:4]
    alternatives = (each.kind for each in field.one_of)
    if field.kind == "district" or ("district" in alternatives and re.fullmatch("[A-Z]{2}-[0-9]{2}", word)):
        return word.replace("-", "")
    return "599" if field.kind == "rst" and word == "5NN" else word
