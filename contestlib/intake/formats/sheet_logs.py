"""A log kept as a table: header cells, a row of headings, and a QSO per row.

    Позывной | R9AA
    Время    | Позывной | Передан       | Принят
    20:16    | R9BB     | 59 001 LO88EA | 59 002 LO88EB
    Итого    | 1

The heading may come again further down, on other sheets, or to the right, where a table was laid out to fit a page.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from contestlib.core.i18n import Message
from contestlib.core.records import DAY
from contestlib.intake import limits
from contestlib.intake.formats import adif
from contestlib.intake.formats.headings import Heading, headings_in, label_of
from contestlib.intake.formats.spreadsheets import Rows, Sheets, csv_readings
from contestlib.intake.log_draft import Draft
from contestlib.intake.people.operators import People, read_people
from contestlib.intake.people.person_names import words_of
from contestlib.intake.qso_lines import spellings
from contestlib.intake.qso_lines.spellings import CALL, pattern_of
from contestlib.regulation import Regulation

SHEET_STEP = 1000  # keeps the sheets' line numbers apart: row 12 of the second sheet is line 1012
_PEOPLE_LABELS = ("NAME", "OPERATORS", "coach", "name", "patronymic", "birth", "rank")
_SIDES = ("sent", "rcvd")
_EXCEL_EPOCH = date(1899, 12, 30)
_ROWS_FOR_HABIT = 500  # that are looked at to see how a column's times are typed
# UTC, UTC+5, МСК, МСК+2, московское
_TIME_ZONE = re.compile(r"(?i)\b(UTC|GMT|MSK|МСК|московск\w+)\b(?: ?([+-]) ?0?(1[0-2]|[0-9])\b)?")
_WORD = re.compile(r"[^\W\d_]{3}")  # Тел., Подпись
# Пермь, Street. A call or an exchange has a digit, or is typed in capitals, as the miscopied UAOCAA is.
_PROSE = re.compile(r"(?<![\w/])(?![A-Z]+\b)[^\W\d_]{4,}(?![\w/])")
_DECIMAL = re.compile(r"([0-9]{1,2})[.,]([0-9]{1,2})")  # 13.05
_MIDNIGHT = re.compile(r"[0-9]{2}([0-9]{2})-([0-9]{2})-([0-9]{2}) 00:00")


class _Qso(NamedTuple):
    number: int
    text: str
    record: dict[str, str]


def read_csv(text: str, regulation: Regulation) -> list[Draft]:
    """The log in a text of separated cells; none if no separator shows a table of QSOs."""
    readings = csv_readings(limits.split_lines(text))
    return next(filter(None, (read_sheets({"": rows}, regulation) for rows in readings)), [])


def read_sheets(sheets: Sheets, regulation: Regulation) -> list[Draft]:
    """The one log that all the sheets make; none if no sheet has a row of headings."""
    return _Reader(regulation).read(sheets)


@dataclass(eq=False)
class _Table:
    """The rows under one heading."""

    heading: Heading
    points: bool | None = None  # its times are typed as 13.05
    # By the cells above it, where another table stands beside it.
    said: dict[str, str] = field(default_factory=dict)
    above: dict[str, str] = field(default_factory=dict)  # the date and band of its rows so far
    qsos: list[_Qso] = field(default_factory=list)

    def part_of(self, row: list[str]) -> list[str]:
        return row[self.heading.start : self.heading.end]


class _Reader:
    """Reads the sheets of one log, row by row."""

    def __init__(self, regulation: Regulation) -> None:
        self.regulation = regulation
        self.draft = Draft("table")
        self.timezone = regulation.period.timezone
        self.timezone_stated = False
        self.said: dict[str, str] = {}  # the latest header cell of each label
        self.people: list[tuple[str, str]] = []  # the header cells that tell of people, by label
        self.skipped: list[int] = []

    def read(self, sheets: Sheets) -> list[Draft]:
        offset, found = 0, False
        for name, rows in sheets.items():
            found |= self._read_sheet(f"[{name}] " * (len(sheets) > 1), rows, offset)
            offset += (rows[-1][0] // SHEET_STEP + 1) * SHEET_STEP if rows else SHEET_STEP
        draft = self.draft
        draft.people = people_of(self.people) if self.people else None
        if any(draft.columns.get("call2", ())):
            draft.add_tag("CATEGORY-TRANSMITTER", "SWL")
        draft.note_skipped(self.skipped)
        for timezone in sorted(set(draft.columns.get("timezone", ()))):
            draft.note("table_time", "info", Message("The table's times are read as {zone}.", zone=timezone))
        return [draft] if found else []

    def _read_sheet(self, prefix: str, rows: Rows, offset: int) -> bool:
        """Add a sheet's QSOs to the draft, and return whether it has a heading."""
        tables: list[_Table] = []  # those that are open
        titles: list[list[str]] = []  # the rows since the latest QSO
        resume = 0
        for at, (number, row) in enumerate(rows):
            if at < resume:
                continue
            headings, height = headings_in(
                row, rows[at + 1][1] if at + 1 < len(rows) else [], self.regulation
            )
            taken = [table for table in tables if self._take_qso(table, row, offset + number, prefix)]
            if headings:
                resume = at + height
                self._take_timezone(" ".join(cell for _number, cells in rows[at:resume] for cell in cells))
                tables = self._open(headings, tables, taken, titles, rows[resume : resume + _ROWS_FOR_HABIT])
            elif taken:
                titles = []
                if _holds_qso(_outside(row, taken)):
                    self.skipped.append(offset + number)
            else:
                titles.append(row)
                if not self._take_header(row, is_title=not tables) and tables:
                    self.skipped.append(offset + number)
        self._close(tables)
        return bool(tables)

    def _open(
        self,
        headings: list[Heading],
        tables: list[_Table],
        going_on: list[_Table],
        titles: list[list[str]],
        rows: Rows,
    ) -> list[_Table]:
        """The tables that are open under new headings. Of the old `tables`, those with a QSO in that row go on."""
        above = tables[-1].above if tables else {}
        self._close([table for table in tables if table not in going_on])
        if headings[0].is_adif and not self.timezone_stated:
            self.timezone = "UTC"
        opened = [_Table(heading, above=dict(above)) for heading in headings]
        for table in opened:
            table.points = typed_with_points(self._cells(table, row)["time"] for _number, row in rows)
            if len(opened) > 1:
                table.said = dict(pair for row in titles for pair in _labelled(table.part_of(row)))
        return going_on + opened

    def _close(self, tables: list[_Table]) -> None:
        """Tables side by side are filled one after the other, or across; the order of their times tells which."""
        qsos = [qso for table in tables for qso in table.qsos]
        if len(tables) > 1:
            qsos = min(qsos, sorted(qsos, key=lambda qso: qso.number), key=_steps_back)
        for qso in qsos:
            self.draft.add_record(*qso)

    def _take_qso(self, table: _Table, row: list[str], number: int, prefix: str) -> bool:
        cells, own = self._cells(table, row), table.part_of(row)
        if not self._is_qso(cells, own):
            return False
        if table.heading.is_adif:
            adif.add_tags(self.draft, dict(zip(table.heading.columns, own, strict=False)))
        table.qsos.append(_Qso(number, prefix + " | ".join(own).strip(" |"), self._record(table, cells)))
        return True

    def _cells(self, table: _Table, row: list[str]) -> dict[str, str]:
        """A row by column; an exchange may be spread over several columns of one name."""
        cells = dict.fromkeys(table.heading.columns, "")
        for column, text in zip(table.heading.columns, table.part_of(row), strict=False):
            cells[column] = f"{cells[column]} {text}".strip() if column in _SIDES else cells[column] or text
        if table.heading.is_adif:
            cells |= {name: _day(cells[name]) for name in ("QSO_DATE", "QSO_DATE_OFF") if name in cells}
            cells |= {name: cells[name].zfill(4) for name in ("TIME_ON", "TIME_OFF") if cells.get(name)}
            return adif.record_of(cells, self.regulation)
        return cells | {"time": cells.get("end_time") or cells.get("time", "")}

    def _is_qso(self, cells: dict[str, str], row: list[str]) -> bool:
        """Whether a row under a heading is a QSO, however damaged, rather than a total, an address or a signature.

        20:16  | R9BB   | …                      a QSO: it has a time and a call
        20:17  | RABB   | 59 002 | 59 003        a QSO with a miscopied call: its time is in the contest
        2o18   | RBB    | 59 003 | 59 004        an unreadable QSO: nothing in it says otherwise
        Итого  | 3      |        | 15            no QSO: it has a label
        614000 | Пермь  | Липовая 15-27          no QSO: it has words, and neither a call nor a time in the contest
        """
        time = spellings.squeeze(clock_of(spellings.split_moment(cells["time"])[1], False, bool))
        has_time = spellings.read_time(time) is not None
        has_call = bool(re.fullmatch(CALL, spellings.squeeze(cells["call"])))
        if has_time and has_call:
            return True
        if label_of(next(filter(None, row), "").partition(":")[0]) or (
            not has_time and _WORD.search(cells["time"])
        ):
            return False
        if has_call:
            return True
        sent, received = (
            " ".join(text for column, text in cells.items() if side in column.split("_")[:2])
            for side in _SIDES
        )
        is_postcode = len(cells["time"]) == 6 and cells["time"].isdecimal()
        if is_postcode and cells["call"].isalpha():
            return False
        if has_time and not is_postcode and self._is_in_contest_hours(cells["time"]):
            return True
        is_figures = cells["call"].isdecimal() or not cells["call"]  # totals with no label
        if _PROSE.search(f"{cells['call']} {sent} {received}") or (is_figures and ":" not in cells["time"]):
            return False
        return has_time or any(map(str.isdigit, received))

    def _is_in_contest_hours(self, cell: str) -> bool:
        return self._in_contest(clock_of(spellings.split_moment(cell)[1], None, self._in_contest))

    def _take_header(self, row: list[str], is_title: bool) -> bool:
        """Take the labelled values of a row that is no QSO, and return whether it has any label."""
        for label, value in _labelled(row):
            self._take(label, value)
        has_label = any(label_of(part) for cell in row for part in _label_and_value(cell))
        if is_title and not has_label:
            self._take_timezone(" ".join(row))
        return has_label

    def _take(self, label: str, value: str) -> None:
        self.said[label] = value
        if label.isupper() and value not in self.draft.tags.get(label, ()):
            self.draft.add_tag(label, value)
        if label == "basis":
            self._take_timezone(value)
        elif label in _PEOPLE_LABELS:
            self.people.append((label, value))

    def _in_contest(self, time: str) -> bool:
        clock, spans = spellings.read_time(time), self.regulation.period.spans
        if clock is None:
            return False
        minute = spellings.contest_day(clock, self.timezone, spans) * DAY + clock
        return spans[0][0] <= spellings.local_to_utc(minute, self.timezone) <= spans[-1][1]

    def _take_timezone(self, text: str) -> None:
        if match := _TIME_ZONE.search(text):
            hours = int(match[2] + match[3]) if match[2] else 0
            hours += 0 if match[1].upper() in ("UTC", "GMT") else 3
            if abs(hours) <= 12:
                self.timezone = f"Etc/GMT{-hours:+d}" if hours else "UTC"
                self.timezone_stated = True
        elif re.search("(?i)местн|local", text):
            self.timezone, self.timezone_stated = self.regulation.period.timezone, True

    def _record(self, table: _Table, cells: dict[str, str]) -> dict[str, str]:
        """A QSO under the columns of `Draft`. A date or a band that it lacks comes from above, or from the regulation."""
        air, period = self.regulation.air, self.regulation.period
        said = self.said | table.said
        day, time = spellings.split_moment(taken_for_a_date(cells["time"], self._in_contest))
        time = clock_of(time, table.points, self._in_contest)
        given = {"date": cells.get("date") or day, "freq": cells.get("freq") or cells.get("band", "")}
        table.above |= {name: text for name, text in given.items() if text.strip('-"/»«')}
        day = _day(table.above.get("date") or said.get("date", ""))
        if not day:
            days = spellings.contest_day(
                spellings.read_time(spellings.squeeze(time)) or 0, self.timezone, period.spans
            )
            day = str(spellings.EPOCH + timedelta(days))
        frequency = table.above.get("freq") or said.get("band") or air.bands[0] * (len(air.bands) == 1)
        if known := spellings.read_frequency(spellings.squeeze(frequency), air.bands):
            table.above["freq"] = known[0]  # an empty cell below repeats the band, not the frequency
        record = {name: cells.get(name, "") for name in ("mode", "own", "call", "call2")}
        record |= {"date": day, "time": time, "freq": frequency, "timezone": self.timezone}
        spares = {column: text for column, text in cells.items() if column.startswith("else_") and text}
        return record | self._exchange("sent", cells) | self._exchange("rcvd", cells) | spares

    def _exchange(self, side: str, cells: dict[str, str]) -> dict[str, str]:
        """One side's exchange. The sent locator or district may stand only once, in a cell above the table."""
        record = {side: cells.get(side, "")}
        fields = self.regulation.exchange.fields
        homeless = [part.kind for part in fields if f"{side}_{part.name}" not in cells]
        for part in fields:
            column = f"{side}_{part.name}"
            text = cells.get(column, "")
            fits = re.fullmatch(pattern_of(part), spellings.clean(text))
            # A column headed "number" often holds the whole exchange.
            if part.kind == "serial" and homeless and (not fits or {"zone", "age"} & set(homeless)):
                record[side] = f"{text} {record[side]}"
            else:
                record[column] = text
            if side == "sent" and part.kind in ("locator", "district"):
                own = self.said.get("GRID-LOCATOR" if part.kind == "locator" else "LOCATION", "")
                record[f"else_{column}"] = (
                    own if re.fullmatch(pattern_of(part), spellings.squeeze(own)) else ""
                )
        return record


def _label_and_value(cell: str) -> list[str]:
    label, _colon, value = cell.partition(":")
    return [label, value] if value.strip() and label_of(label) else [cell]


def _labelled(row: list[str]) -> list[tuple[str, str]]:
    """The labels of a row with their values: of `Позывной | R9AA` as of `Позывной: R9AA`."""
    cells = [part.strip() for cell in row if cell for part in _label_and_value(cell)]
    pairs = ((label_of(cell), value) for cell, value in pairwise(cells))
    return [(label, value) for label, value in pairs if label and not label_of(value)]


def _outside(row: list[str], tables: list[_Table]) -> list[str]:
    """The row's cells that lie in no column that these tables read."""
    read = {
        at
        for table in tables
        for at, column in enumerate(table.heading.columns, table.heading.start)
        if column
    }
    return [spellings.squeeze(cell) for at, cell in enumerate(row) if cell and at not in read]


def _holds_qso(cells: list[str]) -> bool:
    """Whether stray cells look like a QSO of a table that has no heading."""
    has_time = any(len(cell) > 3 and spellings.read_time(cell) is not None for cell in cells)
    return len(cells) > 3 and has_time and any(re.fullmatch(CALL, cell) for cell in cells)


def _steps_back(qsos: list[_Qso]) -> int:
    minutes = [spellings.read_time(qso.record["time"]) or 0 for qso in qsos]
    return sum(later < earlier for earlier, later in pairwise(minutes))


def _day(text: str) -> str:
    if re.fullmatch("[0-9]{5}", text):
        return str(_EXCEL_EPOCH + timedelta(int(text)))
    day, time = spellings.split_moment(text)
    return day if ":" in time and day else text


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
    if not as_points or points is False or spellings.read_time(as_points) is None:
        return usual
    return as_points if points or (in_contest(as_points) and not in_contest(usual)) else usual


def taken_for_a_date(text: str, in_contest: Callable[[str], bool]) -> str:
    """Russian Excel makes 13 October of 13.10, and December 1955 of 12.55. The time, or the text as it is."""
    if not (match := _MIDNIGHT.fullmatch(text)) or in_contest("0000"):
        return text
    year, month, day = match.groups()
    return next(filter(in_contest, [day + month, *[month + year] * (day == "01")]), text)


def people_of(cells: list[tuple[str, str]]) -> People:
    """`cells` are labels and values. A year or a rank tells of the names in the cell above it."""
    groups: list[tuple[str, list[tuple[str, str]]]] = []
    for label, value in cells:
        if label in ("name", "patronymic") and groups:
            groups[-1] = f"{groups[-1][0]} {value}", groups[-1][1]
        elif label not in ("birth", "rank"):
            groups.append((f"тренер: {value}" if label == "coach" else value, []))
        elif groups:
            groups[-1][1].append((label, value))
    people = People()
    for names, facts in groups:
        read = read_people([names])
        for label, value in facts:
            _deal(read, "birth_year" if label == "birth" else "rank", value)
        # Each sheet may repeat them.
        people.found += [person for person in read.found if person not in people.found]
        people.unplaced += [words for words in read.unplaced if words not in people.unplaced]
        people.doubts += read.doubts
    return people


def _deal(people: People, fact: str, text: str) -> None:
    """A value to each person, where there are as many values as people."""
    kinds = ("rank", "digit") if fact == "rank" else (fact,)
    words = [word for word in words_of(re.sub(r" 00:00$", "", text)) if word.kind not in ("gap", "next")]
    if any(word.kind not in kinds for word in words) or len(words) not in (0, len(people.found)):
        people.unplaced.append(text)
        return
    for at, word in enumerate(words):
        person = people.found[at]
        if fact == "rank":
            people.found[at] = replace(person, rank=person.rank or word.value.strip("4"))
        else:
            people.found[at] = replace(person, birth_year=person.birth_year or int(word.value))
