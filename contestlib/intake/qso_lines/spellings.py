"""Frequencies, modes, dates, times, calls and exchange fields as people spell them, and the values that they stand for."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from contestlib.core.radio import BANDS, band_of, latin
from contestlib.core.records import DAY, to_minute
from contestlib.regulation import Regulation
from contestlib.rules.sections.exchange import ExchangeField

EPOCH = date(1970, 1, 1)
_DASHES = str.maketrans("‐‑‒–—−", "------")

MODES = {
    latin(word): mode
    for mode, words in {
        "CW": "CW A1A ТЛГ ТЕЛЕГРАФ",
        "PH": "PH PHONE FONE ТЛФ ТЕЛЕФОН",
        "SSB": "SSB USB LSB J3E ОБП",
        "FM": "FM NFM F3E ЧМ",
        "AM": "AM",
        "RY": "RY RTTY RM",
        "DG": "DG DIG DIGI DATA FT8 FT4 MFSK OL OLIVIA",
        "PSK": "PSK PS PM PO PSK31 PSK63 PSK125 BPSK BPSK31 BPSK63",
        "TV": "TV SSTV",
        "": "MIX MIXED",
    }.items()
    for word in words.split()
}

# 3630, 3,63MHZ, 1.2G, 80M
FREQUENCY = latin(r"([0-9]{1,11}(?:[.,][0-9]{1,9})?)(|G|GHZ|ГГЦ|MHZ|МГЦ|K|KHZ|КГЦ|M|CM|MM)")
# 2025-02-28, 28.02.25, 20250228, 28FEB2025
DATE = r"[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{1,4}|[0-9]{8}|[0-9]{6}|[0-9]{1,2}-?[A-ZА-Я]{3,9}-?[0-9]{2,4}"
# 1516, 15:16, 930, 15:16:59Z
TIME = r"([0-9]{1,2})[:.\-]?([0-9]{2})(?::?[0-5][0-9](?:\.[0-9]+)?)?(?:Z|UTC|\.0)?"
HOME_CALL = r"[A-Z]{1,2}[0-9]{1,4}[A-Z]{1,6}(?:/[A-Z0-9]{1,4}){0,2}"  # R0AA, R0AA/P
CALL = rf"(?:[A-Z0-9]{{1,4}}/)?[0-9]?{HOME_CALL}"  # also DL/R0AA, 4X1AA
# R3A-123, US-X-5555
LISTENER_CALL = r"[A-Z][A-Z0-9]{0,4}(?:[-/][A-Z0-9]{1,4}){0,2}-[A-Z]?[0-9]{1,6}(?:/[A-Z0-9]{1,4})?"
ANY_CALL = r"(?=.*[A-ZА-Я])[A-ZА-Я0-9/?\-]{3,20}"  # a miscopied call may have lost its digit
LOCATOR = r"[A-R]{2}[0-9]{2}[A-X]{2}(?:[0-9]{2})?"  # LO88EA, LO88EA12
NUMERIC = ("rst", "serial", "number", "zone", "age")  # kinds of field
NOT_HEARD = r"[-?_.*]+"

_KHZ_IN = {"K": 1, "M": 1e3, "G": 1e6, "Г": 1e6}
_METRES = ("160", "80", "40", "20", "15", "10", "6", "2")
_EDGES = {low for low, _high in BANDS.values()} | {430_000, 432_000, 1_296_000}
_MONTHS = {
    latin(name): number % 12 + 1
    for number, name in enumerate(
        re.findall("...", "janfebmaraprmayjunjulaugsepoctnovdecянвфевмарапрмаяиюниюлавгсеноктноядек")
    )
} | {latin("май"): 5}


def clean(word: str) -> str:
    """A word in Latin capitals, without the punctuation that strays around it."""
    word = word.upper() if word.isascii() else latin(unicodedata.normalize("NFKC", word)).translate(_DASHES)
    return word.strip("<>,;\"'«»")


def squeeze(text: str) -> str:
    """A cell that holds one value, as one word."""
    return clean("".join(text.split()))


@lru_cache(maxsize=256)
def read_frequency(word: str, bands: tuple[str, ...]) -> tuple[str, float] | None:
    """Band and kHz. A number without a unit takes the one that puts it on one of `bands`."""
    named = word.replace(",", ".")
    named = "23CM" if re.fullmatch(latin(r"1\.2(?:G|GHZ|ГГЦ)"), named) else named
    if named in BANDS:
        return named, math.nan
    if word in _METRES:
        return f"{word}M", math.nan
    if f"{word}CM" in bands and not (word == "70" and "4M" in bands):  # in Cabrillo 70 is 70 MHz
        return f"{word}CM", math.nan
    match = re.fullmatch(FREQUENCY, word)
    if not match or match[2] in ("CM", "MM") or not (number := float(match[1].replace(",", "."))):
        return None
    scales = [_KHZ_IN[match[2][0]]] if match[2] else [1e3 if number < 1300 else 1, 1e3, 1e-3, 1e6]
    scale = next((scale for scale in scales if band_of(round(number * scale, 3)) in bands), scales[0])
    khz = round(number * scale, 3)
    band = band_of(khz)
    band_only = khz in _EDGES or (scale > 1 and khz % 1000 == 0)
    return band, math.nan if band and band_only else khz


def read_date(word: str, near: date) -> int | None:
    """Days since 1970. Where the order of the parts is open, the reading nearest to the contest."""
    days = []
    for year, month, day in _date_orders(word):
        if len(year) in (2, 4) and len(day) <= 2:
            with suppress(ValueError):
                days.append(date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day)))
    days = [day for day in days if 1970 < day.year < 2200]
    return (min(days, key=lambda day: abs(day - near)) - EPOCH).days if days else None


def _date_orders(word: str) -> list[tuple[str, str, str]]:
    if re.fullmatch("[0-9]{6}|[0-9]{8}", word):
        return [(word[:-4], word[-4:-2], word[-2:]), (word[4:], word[2:4], word[:2])]
    if match := re.fullmatch(r"([0-9]{1,4})([-./])([0-9]{1,2})[-./]([0-9]{1,4})\.?", word):
        first, mark, middle, last = match.groups()
        return [(first, middle, last), (last, middle, first), *[(last, first, middle)] * (mark != ".")]
    if match := re.fullmatch(r"([0-9]{1,2})[-./]?([A-ZА-Я]{3,9})[-./]*([0-9]{2,4})(?:Г\.?)?", word):
        return [(match[3], str(_MONTHS.get(match[2][:3], 0)), match[1])]
    if match := re.fullmatch(r"([A-Z]{3,9})\.?([0-9]{1,2}),?([0-9]{4})", word):
        return [(match[3], str(_MONTHS.get(match[1][:3], 0)), match[2])]
    return []


def read_time(word: str) -> int | None:
    """Minutes since midnight."""
    half = word[-2:] if word.endswith(("AM", "PM")) else ""
    match = re.fullmatch(TIME, word.removesuffix(half))
    if not match:
        return None
    hour, minute = int(match[1]), int(match[2])
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half == "PM")
    return hour * 60 + minute if minute < 60 and hour * 60 + minute <= DAY else None


def split_moment(text: str) -> tuple[str, str]:
    """The date and the time of a cell that may hold both."""
    pattern = r"(.{6,20}?)(?:,?\s+|T)([0-9]{1,2}:[0-9:.]+(?:\s?[AP]M)?|[0-9]{3,4})\s?(?:Z|UTC|\+00:?00)?"
    match = re.fullmatch(pattern, text.strip(), re.IGNORECASE)
    return (match[1], match[2]) if match else ("", text)


def local_to_utc(minute: int, timezone: str) -> int:
    return to_minute(datetime(1970, 1, 1, tzinfo=ZoneInfo(timezone)) + timedelta(minutes=minute))


def contest_day(clock: int, timezone: str, tours: Sequence[tuple[int, int]]) -> int:
    """The day, since 1970, on which a time without a date is nearest to the contest."""
    start, end = tours[0][0], tours[-1][1]

    def distance(day: int) -> int:
        minute = local_to_utc(day * DAY + clock, timezone)
        return max(start - minute, minute - end + 1, 0)

    return min(range(start // DAY - 1, start // DAY + 3), key=distance)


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
    alternatives = (alternative.kind for alternative in field.one_of)
    if field.kind == "district" or ("district" in alternatives and re.fullmatch("[A-Z]{2}-[0-9]{2}", word)):
        return word.replace("-", "")
    return "599" if field.kind == "rst" and word == "5NN" else word
