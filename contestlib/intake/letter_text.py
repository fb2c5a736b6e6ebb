"""What mail programs do to a letter's text: they wrap it, quote the letter before it, and forward it."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone

from contestlib.intake import values

_MARKS = re.compile(r"(?m)^[ \t]*(?:> ?)+")
_LOG_LINE = re.compile(r"[A-Z][A-Z-]{2,}:")
_FORWARDED = re.compile(
    r"(?im)^\W*(?:(?:begin )?forwarded message|(?:пересылаемое|пересланное|перенаправленное) сообщение"
    r"|начало переадресованного (?:сообщения|письма))\W*$"
)
# Outlook marks no line of the letter before: all that follows this heading is that letter.
_ORIGINAL = re.compile(
    r"(?im)^\W*(?:original message|исходное сообщение)\W*$|^\W*(?=(?:from|от|от кого):.*\n\W*(?:sent|отправлено):)"
)
_FORWARD_SUBJECT = re.compile(r"(?i)\s*(?:fwd?|пересл\w*)\b")
_DAY = re.compile(
    r"[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{2,4}|[0-9]{1,2} [^\W\d]{3,9}\.?,? [0-9]{4}|[A-Za-z]{3,9} [0-9]{1,2}, [0-9]{4}"
)
_CLOCK = re.compile(
    r"([0-9]{1,2}:[0-9]{2})(?::[0-9]{2})?\s*([AP]M)?\s*(?:(?:GMT|UTC)?([+-])([01]?[0-9]):?([0-5][0-9])?\b|(GMT|UTC))?"
)


@dataclass(frozen=True)
class Forward:
    """The heading of a letter that is forwarded inside another's text."""

    dated: datetime | None
    subject: str
    sender: str


def unflowed(text: str, delete_space: bool) -> str:
    """Text sent as `format=flowed` (RFC 3676), where a line that ends in a space goes on in the next."""
    lines: list[str] = []
    goes_on, depth = False, 0
    for line in text.split("\n"):
        before, depth = depth, len(line) - len(line.lstrip(">"))
        content = line[depth:].removeprefix(" ")
        # Loggers pad their lines with spaces, and not every mail program trims them.
        if goes_on and depth == before and not _LOG_LINE.match(content):
            lines[-1] = lines[-1][: -1 if delete_space else None] + content
        else:
            lines.append("> " * depth + content)
        goes_on = content.endswith(" ") and content != "-- "
    return "\n".join(lines)


def own_and_quoted(text: str, forwarded: bool) -> tuple[str, str]:
    """What the letter says itself, and what it quotes. Each keeps its line numbers."""
    if forwarded:
        return _MARKS.sub("", text), ""
    original = _ORIGINAL.search(text)
    start = text.count("\n", 0, original.end()) if original else len(text)
    lines = [(at >= start or bool(_MARKS.match(line)), line) for at, line in enumerate(text.split("\n"))]
    own = "\n".join("" if quoted else line for quoted, line in lines)
    return own, "\n".join(_MARKS.sub("", line) if quoted else "" for quoted, line in lines)


def forward_in(text: str, subject: str, outer: datetime | None) -> Forward | None:
    """The innermost forwarded letter. A time without a zone is in that of the `outer` letter's date."""
    if re.match(r"(?i)\s*(?:re|отв)\b", subject):  # a reply may quote a forwarded letter
        return None
    starts = list(_FORWARDED.finditer(text))
    if not starts and _FORWARD_SUBJECT.match(subject):
        starts = list(_ORIGINAL.finditer(text))[:1]
    if not starts:
        return None
    heading = "\n".join(_MARKS.sub("", text[starts[-1].end() :][:2000]).strip().split("\n")[:8])

    def line(labels: str) -> str:
        found = re.search(rf"(?im)^\W*(?:{labels})\W*?:(.*)", heading)
        return found[1].strip() if found else ""

    first = heading.partition("\n")[0]  # Yandex writes the date and the sender there, with no labels
    dated = _moment(line("date|sent|дата|отправлено") or first, outer or datetime.now(UTC))
    return Forward(dated, line("subject|тема"), line("from|от кого|от|отправитель") or first)


def _moment(text: str, outer: datetime) -> datetime | None:
    day, clock = _DAY.search(text), _CLOCK.search(text)
    if not day or not clock:
        return None
    days = values.read_date(values.squeeze(day[0].replace(",", "")), outer.date())
    minute = values.read_time(clock[1] + (clock[2] or ""))
    if days is None or minute is None:
        return None
    zone = UTC if clock[6] else outer.tzinfo
    with suppress(ValueError):
        if clock[3]:
            zone = timezone(int(f"{clock[3]}1") * timedelta(hours=int(clock[4]), minutes=int(clock[5] or 0)))
    return datetime.combine(date(1970, 1, 1), time(), zone) + timedelta(days, minutes=minute)
