"""Undo what a spreadsheet does to a time: 0005 becomes 5, 13.00 becomes 13, 12:00 becomes 0.5, 13.10 a date."""

import re
from collections.abc import Callable, Iterable

from contestlib.intake import values

_DECIMAL = re.compile(r"([0-9]{1,2})[.,]([0-9]{1,2})")
_MIDNIGHT = re.compile(r"[0-9]{2}([0-9]{2})-([0-9]{2})-([0-9]{2}) 00:00")


def typed_with_points(column: Iterable[str]) -> bool | None:
    """Whether a column's times were typed as 13.05 rather than as 1305; None where it does not show."""
    texts = list(column)
    points = sum(bool(_DECIMAL.fullmatch(text)) and text[0] != "0" for text in texts)
    bare = sum(bool(re.fullmatch("[0-9]{3,4}", text)) for text in texts)
    return points > bare if points != bare else None


def clock_of(text: str, points: bool | None, in_contest: Callable[[str], bool]) -> str:
    """The time as HHMM. Of two readings the column's habit decides, or else the contest's hours."""
    text = re.sub(r"^([0-9]{3,4})[.,]0+$", r"\1", text)
    decimal = _DECIMAL.fullmatch(f"{text}.0" if text.isdecimal() else text)
    as_points = f"{int(decimal[1]):02}{decimal[2]:0<2}" if decimal else ""
    if fraction := re.fullmatch(r"(?:0|[0-9]{5})[.,]([0-9]+)", text):
        hour, minute = divmod(round(float(f"0.{fraction[1]}") * 86400) // 60, 60)
        usual = f"{hour:02}{minute:02}"
    else:
        usual = text.zfill(4) if text.isdecimal() else as_points or text
    if not as_points or points is False or values.read_time(as_points) is None:
        return usual
    return as_points if points or (in_contest(as_points) and not in_contest(usual)) else usual


def taken_for_a_date(text: str, in_contest: Callable[[str], bool]) -> str:
    """Russian Excel makes 13 October of 13.10, and December 1955 of 12.55. The time, or the text as it is."""
    if not (match := _MIDNIGHT.fullmatch(text)) or in_contest("0000"):
        return text
    year, month, day = match.groups()
    return next(filter(in_contest, [day + month, *[month + year] * (day == "01")]), text)
