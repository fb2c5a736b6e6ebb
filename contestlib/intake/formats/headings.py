"""The words that name a table's columns and header cells, in Russian and English."""

import re
from itertools import pairwise, zip_longest
from typing import NamedTuple

from contestlib.regulation import Regulation

_SIDES = {
    "sent": r"перед|отпр|\b(?:sent|snt|tx|stx|my|own|мой|свой|прд)\b",
    "rcvd": r"прин|получ|\b(?:rcvd|rcv|recd|recv|received|rx|srx|прм)\b",
}
_COLUMNS = {
    "call2": r"(?:позывной|call|callsign) ?2|второй позывной|second call",
    "own": r"(?:мой|свой|my|own|station) ?(?:позывной|call)",
    "call": r"позывн|\bcall|^корр|^station$|^worked",
    "time": r"врем|time|^(?:utc|gmt|мск|msk)$",
    "date": r"дата|date",
    "freq": r"частот|freq|qrg|[km]hz|[км]гц",
    "band": r"диап|band",
    "mode": r"\bвид\b|\bмода\b|режим|модуляц|\bmode\b",
}
_KINDS = {
    "rst": r"\b(?:rst?|рст?|рапорт|report)\b",
    "locator": r"локатор|квадрат|\b(?:loc|locator|grid|gridsquare|qth|wwl)\b",
    "district": r"район|\b(?:rda|district)\b",
    "zone": r"зона|zone",
    "age": r"возраст|\bage\b",
    "serial": r"номер|№|\b(?:serial|nr|no|number|num)\b",
}
# What a header cell's label stands for: a Cabrillo tag, a part of an operator, or the sheet's own setting.
_LABELS = {
    "CALLSIGN": r"(?:(?:мой|свой|my|own|station) )?(?:позывной|call ?sign|call)(?: участника| станции)?",
    "NAME": r"ф ?и ?о(?: участника| оператора)?|фамилия(?: имя)?(?: отчество)?|(?:full |last |sur)?name|участник",
    "name": r"имя(?: отчество)?|first name",
    "patronymic": r"отчество|patronymic",
    "coach": r"(?:ф ?и ?о )?тренера?|coach",
    "OPERATORS": r"операторы?(?: [0-9])?|operators?(?: [0-9])?",
    "birth": r"(?:год|дата) рождения|birth year|(?:year|date) of birth|born",
    "rank": r"(?:спортивный )?разряд|(?:sport )?rank",
    "CATEGORY": r"категория|вид программы|зач[её]т|(?:под|зач[её]тная )?группа|category",
    "GRID-LOCATOR": r"(?:(?:мой|свой|my|qth|ww|grid) )?(?:локатор|locator)",
    "LOCATION": r"район|субъект|регион|rda|location|district|место работы",
    "CONTEST": r"соревновани[ея]|contest",
    "CLUB": r"клуб|club",
    "EMAIL": r"e ?mail",
    "ADDRESS": r"(?:домашний |почтовый |home |postal )?(?:адрес|address)",
    "total": r"(?:итого?|всего|сумма|totals?)(?: .*)?",
    "basis": r"(?:время|time)(?: .*)?",
    "date": r"дата|date",
    "band": r"диапазон|band",
}
_END_TIME = re.compile(r"\b(?:off|end|окончани[ея]|конец|конца)\b")  # Time off, Время окончания
_ADIF_TIMES = {"TIME_ON", "TIME_OFF"}
_ADIF_RECEIVED = {"SRX", "SRX_STRING", "APP_N1MM_EXCHANGE1", "GRIDSQUARE", "CNTY", "AGE"}


class Heading(NamedTuple):
    """The heading of one table. A sheet may have several tables side by side."""

    start: int  # the first column of the sheet that belongs to it
    columns: list[str]  # as `column_of` names them, or ADIF's own fields
    is_adif: bool = False

    @property
    def end(self) -> int:
        return self.start + len(self.columns)


def _plain(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+|№", text[:100].lower()))


def _first(patterns: dict[str, str], text: str) -> str:
    return next((name for name, pattern in patterns.items() if re.search(pattern, text)), "")


def label_of(text: str) -> str:
    return next((name for name, pattern in _LABELS.items() if re.fullmatch(pattern, _plain(text))), "")


def column_of(heading: str, regulation: Regulation) -> str:
    """A column of `Draft`, `band`, `end_time`, or an empty string for a column that is not read."""
    text = _plain(heading)
    if column := _first(_COLUMNS, text):
        return "end_time" if column == "time" and _END_TIME.search(text) else column
    side, kind = _first(_SIDES, text), _first(_KINDS, text)
    if heard := re.search(r"(?:позывного|станции|station|номер|number) ([12])\b", text):  # a listener's sheet
        side = "sent" if heard[1] == "1" else "rcvd"
    named = [field.name for field in regulation.exchange.fields if f" {_plain(field.name)} " in f" {text} "]
    name = max(named, key=len, default=None) or regulation.exchange.named(kind)
    if not side and kind == "serial":  # the row's own number
        return ""
    if name:
        return f"{side or 'rcvd'}_{name}"
    return "" if kind == "rst" else side or ("rcvd" if text in ("exchange", "exch") else "")


def has_table(text: str) -> bool:
    """Whether some line of a text heads a table of QSOs."""
    rows = (re.split("[\t;]", line) for line in text.split("\n", 200)[:200] if len(line) < 1000)
    headed = ({_first(_COLUMNS, _plain(cell)) for cell in row} for row in rows if len(row) > 2)
    return any({"time", "call"} <= columns for columns in headed)


def headings_in(row: list[str], below: list[str], regulation: Regulation) -> tuple[list[Heading], int]:
    """The tables that a row heads, from left to right, and how many rows their headings take.

    A heading takes two rows where the lower one names the parts of a cell above: RS and № under Передано.
    """
    if not any(re.search(_COLUMNS["time"], _plain(cell)) for cell in row):
        return [], 0
    names = [cell.upper() for cell in row]
    if "CALL" in names and _ADIF_TIMES.intersection(names) and _ADIF_RECEIVED.intersection(names):
        return [Heading(0, names, is_adif=True)], 1
    height = 1
    has_parts = any(_first(_KINDS | _SIDES, _plain(cell)) for cell in below)
    names_call = any(re.search(_COLUMNS["call"], _plain(cell)) for cell in row)
    repeats_time = any(re.search("врем|time", _plain(cell)) for cell in below)
    if has_parts and names_call and not repeats_time and not re.search("[0-9]{2}", "".join(below)):
        merged, above = [], ""
        for upper, lower in zip_longest(row, below, fillvalue=""):
            above = upper or (above if lower else "")
            merged.append(f"{above} {lower}")
        row, height = merged, 2
    columns = [column_of(cell, regulation) for cell in row]
    return (_side_by_side(columns, row), height) if _is_whole(columns) else ([], 0)


def _is_whole(columns: list[str]) -> bool:
    has_exchange = any(column.startswith(("sent", "rcvd")) for column in columns)
    return has_exchange and "call" in columns and ("time" in columns or "end_time" in columns)


def _side_by_side(columns: list[str], row: list[str]) -> list[Heading]:
    """A further table begins where the first one's first column comes again, with a whole table on either side."""
    first = next(at for at, column in enumerate(columns) if column)
    starts = [0]
    for at, column in enumerate(columns):
        if column == columns[first] and _is_whole(columns[starts[-1] : at]) and _is_whole(columns[at:]):
            # A column that is not read, such as №, may stand before each table.
            starts.append(at - 1 if first and row[at - 1] == row[first - 1] and not columns[at - 1] else at)
    return [Heading(start, columns[start:end]) for start, end in pairwise([*starts, len(columns)])]
