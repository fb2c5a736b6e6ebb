"""Frequencies, modes, dates and times as people spell them."""

import math
import re
import unicodedata
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from contestlib.core.radio import BANDS, band_of, latin
from contestlib.core.records import DAY, to_minute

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

FREQUENCY = latin(r"([0-9]{1,11}(?:[.,][0-9]{1,9})?)(|G|GHZ|ГГЦ|MHZ|МГЦ|K|KHZ|КГЦ|M|CM|MM)")
DATE = r"[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{1,4}|[0-9]{8}|[0-9]{6}|[0-9]{1,2}-?[A-ZА-Я]{3,9}-?[0-9]{2,4}"
TIME = r"([0-9]{1,2})[:.\-]?([0-9]{2})(?::?[0-5][0-9](?:\.[0-9]+)?)?(?:Z|UTC|\.0)?"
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


def read_frequency(word: str, bands: Collection[str]) -> tuple[str, float] | None:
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
    scale = next((each for each in scales if band_of(round(number * each, 3)) in bands), scales[0])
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
