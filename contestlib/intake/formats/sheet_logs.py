"""A log kept as a table: header cells, a row of headings, and a QSO per row."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date, timedelta

from contestlib.core.i18n import Message
from contestlib.core.records import DAY
from contestlib.intake import limits
from contestlib.intake.formats.headings import columns_of, label_of
from contestlib.intake.formats.spreadsheets import Rows, Sheets, csv_readings
from contestlib.intake.log_draft import Draft
from contestlib.intake.people.header_words import words_of
from contestlib.intake.people.operators import People, read_people
from contestlib.intake.qso_lines import spellings
from contestlib.intake.qso_lines.spellings import CALL, pattern_of
from contestlib.regulation import Regulation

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
    if not as_points or points is False or spellings.read_time(as_points) is None:
        return usual
    return as_points if points or (in_contest(as_points) and not in_contest(usual)) else usual


def taken_for_a_date(text: str, in_contest: Callable[[str], bool]) -> str:
    """Russian Excel makes 13 October of 13.10, and December 1955 of 12.55. The time, or the text as it is."""
    if not (match := _MIDNIGHT.fullmatch(text)) or in_contest("0000"):
        return text
    year, month, day = match.groups()
    return next(filter(in_contest, [day + month, *[month + year] * (day == "01")]), text)


LABELS = ("NAME", "OPERATORS", "coach", "name", "patronymic", "birth", "rank")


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
        people.found += [
            person for person in read.found if person not in people.found
        ]  # each sheet may repeat them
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


SHEET_STEP = 1000  # keeps line numbers unique: row 12 of the second sheet is line 1012
_EXCEL_EPOCH = date(1899, 12, 30)


def read_csv(text: str, regulation: Regulation) -> list[Draft]:
    """The log in a text of separated cells; none if no separator shows a table of QSOs."""
    readings = csv_readings(limits.split_lines(text))
    return next(filter(None, (read_sheets({"": rows}, regulation) for rows in readings)), [])


def read_sheets(sheets: Sheets, regulation: Regulation) -> list[Draft]:
    """The one log that all the sheets make; none if no sheet has a row of headings."""
    return _Table(regulation).read(sheets)


class _Table:
    def __init__(self, regulation: Regulation) -> None:
        self.regulation = regulation
        self.draft = Draft("table")
        self.timezone = regulation.period.timezone
        self.said: dict[str, str] = {}  # the latest header cell of each label
        self.above: dict[str, str] = {}  # the date and band of the rows above
        self.people: list[tuple[str, str]] = []  # the header cells that tell of people, by label
        self.points: bool | None = None  # the times below the heading are typed as 13.05
        self.skipped: list[int] = []

    def read(self, sheets: Sheets) -> list[Draft]:
        offset, found = 0, False
        for name, rows in sheets.items():
            found |= self._read_sheet(f"[{name}] " * (len(sheets) > 1), rows, offset)
            offset += (rows[-1][0] // SHEET_STEP + 1) * SHEET_STEP if rows else SHEET_STEP
        draft = self.draft
        draft.people = people_of(self.people)
        if any(draft.columns.get("call2", ())):
            draft.add_tag("CATEGORY-TRANSMITTER", "SWL")
        draft.note_skipped(self.skipped)
        for timezone in sorted(set(draft.columns.get("timezone", ()))):
            draft.note("table_time", "info", Message("The table's times are read as {zone}.", zone=timezone))
        return [draft] if found else []

    def _read_sheet(self, prefix: str, rows: Rows, offset: int) -> bool:
        columns: list[str] = []
        unused: list[int] = []
        resume = 0
        self.above = {}
        for at, (number, row) in enumerate(rows):
            if at < resume:
                continue
            heading, height = columns_of(row, rows[at + 1][1] if at + 1 < len(rows) else [], self.regulation)
            if heading:
                columns, resume, unused = heading, at + height, unused if columns else []
                self.points = typed_with_points(
                    _cells(columns, each)["time"] for _number, each in rows[resume:][:500]
                )
                self._take_timezone(" ".join(cell for _number, cells in rows[at:resume] for cell in cells))
            elif columns and _is_qso(cells := _cells(columns, row)):
                self.draft.add_record(
                    offset + number, prefix + " | ".join(row).strip(" |"), self._record(cells)
                )
            elif not self._take_header(row, is_title=not columns):
                unused.append(offset + number)
        self.skipped += unused
        return bool(columns)

    def _take_header(self, row: list[str], is_title: bool) -> bool:
        cells = [part.strip() for cell in row if cell for part in _label_and_value(cell)]
        labels = [label_of(cell) for cell in cells]
        for label, value, next_label in zip(labels, cells[1:], labels[1:], strict=False):
            if label and not next_label:
                self._take(label, value)
        if is_title and not any(labels):
            self._take_timezone(" ".join(cells))
        return any(labels)

    def _take(self, label: str, value: str) -> None:
        self.said[label] = value
        if label.isupper() and value not in self.draft.tags.get(label, ()):
            self.draft.add_tag(label, value)
        if label == "basis":
            self._take_timezone(value)
        elif label in LABELS:
            self.people.append((label, value))

    def _in_contest(self, time: str) -> bool:
        clock, spans = spellings.read_time(time), self.regulation.period.spans
        if clock is None:
            return False
        minute = spellings.contest_day(clock, self.timezone, spans) * DAY + clock
        return spans[0][0] <= spellings.local_to_utc(minute, self.timezone) <= spans[-1][1]

    def _take_timezone(self, text: str) -> None:
        if match := re.search(
            r"(?i)\b(UTC|GMT|MSK|МСК|московск\w+)\b(?: ?([+-]) ?0?(1[0-2]|[0-9])\b)?", text
        ):
            hours = int(match[2] + match[3]) if match[2] else 0
            hours += 0 if match[1].upper() in ("UTC", "GMT") else 3
            if abs(hours) <= 12:
                self.timezone = f"Etc/GMT{-hours:+d}" if hours else "UTC"
        elif re.search("(?i)местн|local", text):
            self.timezone = self.regulation.period.timezone

    def _record(self, cells: dict[str, str]) -> dict[str, str]:
        air, period = self.regulation.air, self.regulation.period
        day, time = spellings.split_moment(taken_for_a_date(cells["time"], self._in_contest))
        time = clock_of(time, self.points, self._in_contest)
        given = {"date": cells.get("date") or day, "freq": cells.get("freq") or cells.get("band", "")}
        self.above |= {name: text for name, text in given.items() if text.strip('-"/»«')}
        day = _day(self.above.get("date") or self.said.get("date", ""))
        if not day:
            days = spellings.contest_day(
                spellings.read_time(spellings.squeeze(time)) or 0, self.timezone, period.spans
            )
            day = str(spellings.EPOCH + timedelta(days))
        frequency = self.above.get("freq") or self.said.get("band") or air.bands[0] * (len(air.bands) == 1)
        if known := spellings.read_frequency(spellings.squeeze(frequency), air.bands):
            self.above["freq"] = known[0]  # an empty cell below repeats the band, not the frequency
        record = {name: cells.get(name, "") for name in ("mode", "own", "call", "call2")}
        record |= {"date": day, "time": time, "freq": frequency, "timezone": self.timezone}
        return record | self._exchange("sent", cells) | self._exchange("rcvd", cells)

    def _exchange(self, side: str, cells: dict[str, str]) -> dict[str, str]:
        record = {side: cells.get(side, "")}
        fields = self.regulation.exchange.fields
        homeless = [field.kind for field in fields if f"{side}_{field.name}" not in cells]
        for field in fields:
            column = f"{side}_{field.name}"
            text = cells.get(column, "")
            fits = re.fullmatch(pattern_of(field), spellings.clean(text))
            # A column headed "number" often holds the whole exchange.
            if field.kind == "serial" and homeless and (not fits or {"zone", "age"} & set(homeless)):
                record[side] = f"{text} {record[side]}"
            else:
                record[column] = text
            if side == "sent" and field.kind in ("locator", "district"):
                own = self.said.get("GRID-LOCATOR" if field.kind == "locator" else "LOCATION", "")
                record[f"else_{column}"] = (
                    own if re.fullmatch(pattern_of(field), spellings.squeeze(own)) else ""
                )
        return record


def _label_and_value(cell: str) -> list[str]:
    label, _colon, value = cell.partition(":")
    return [label, value] if value.strip() and label_of(label) else [cell]


def _cells(columns: list[str], row: list[str]) -> dict[str, str]:
    """A row by column; an exchange may be spread over several columns of one name."""
    cells = dict.fromkeys(columns, "")
    for column, text in zip(columns, row, strict=False):
        cells[column] = (
            f"{cells[column]} {text}".strip() if column in ("sent", "rcvd") else cells[column] or text
        )
    return cells


def _is_qso(cells: dict[str, str]) -> bool:
    time = spellings.squeeze(clock_of(spellings.split_moment(cells["time"])[1], False, bool))
    if spellings.read_time(time) is not None:
        return True
    if re.fullmatch(CALL, spellings.squeeze(cells["call"])):
        return not label_of(cells["time"])
    received = "".join(text for column, text in cells.items() if column.startswith("rcvd"))
    return bool(cells["call"]) and any(map(str.isdigit, received))


def _day(text: str) -> str:
    if re.fullmatch("[0-9]{5}", text):
        return str(_EXCEL_EPOCH + timedelta(int(text)))
    day, time = spellings.split_moment(text)
    return day if ":" in time and day else text
