"""A log kept as a table: header cells, a row of headings, and a QSO per row."""

import re
from datetime import date, timedelta

from contestlib.core.i18n import Message
from contestlib.core.records import DAY
from contestlib.intake import values
from contestlib.intake.draft import Draft
from contestlib.intake.headings import columns_of, label_of
from contestlib.intake.sheet_people import LABELS, people_of
from contestlib.intake.sheet_times import clock_of, taken_for_a_date, typed_with_points
from contestlib.intake.spellings import CALL, pattern_of
from contestlib.intake.spreadsheets import Rows, csv_readings
from contestlib.regulation import Regulation

SHEET_STEP = 1000  # keeps line numbers unique: row 12 of the second sheet is line 1012
_EXCEL_EPOCH = date(1899, 12, 30)


def read_csv(lines: list[str], regulation: Regulation) -> Draft | None:
    return next(filter(None, (_Table(regulation).read({"": rows}) for rows in csv_readings(lines))), None)


def read_sheets(sheets: dict[str, Rows], regulation: Regulation) -> Draft | None:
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

    def read(self, sheets: dict[str, Rows]) -> Draft | None:
        offset, found = 0, False
        for name, rows in sheets.items():
            found |= self._read_sheet(f"[{name}] " * (len(sheets) > 1), rows, offset)
            offset += (rows[-1][0] // SHEET_STEP + 1) * SHEET_STEP if rows else SHEET_STEP
        draft = self.draft
        draft.people = people_of(self.people)
        if any(record["call2"] for record in draft.records):
            draft.add_tag("CATEGORY-TRANSMITTER", "SWL")
        draft.note_skipped(self.skipped)
        for timezone in sorted({record["timezone"] for record in draft.records}):
            draft.note("table_time", "info", Message("The table's times are read as {zone}.", zone=timezone))
        return draft if found else None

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
        clock, spans = values.read_time(time), self.regulation.period.spans
        if clock is None:
            return False
        minute = values.contest_day(clock, self.timezone, spans) * DAY + clock
        return spans[0][0] <= values.local_to_utc(minute, self.timezone) <= spans[-1][1]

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
        day, time = values.split_moment(taken_for_a_date(cells["time"], self._in_contest))
        time = clock_of(time, self.points, self._in_contest)
        given = {"date": cells.get("date") or day, "freq": cells.get("freq") or cells.get("band", "")}
        self.above |= {name: text for name, text in given.items() if text.strip('-"/»«')}
        day = _day(self.above.get("date") or self.said.get("date", ""))
        if not day:
            days = values.contest_day(
                values.read_time(values.squeeze(time)) or 0, self.timezone, period.spans
            )
            day = str(values.EPOCH + timedelta(days))
        frequency = self.above.get("freq") or self.said.get("band") or air.bands[0] * (len(air.bands) == 1)
        if known := values.read_frequency(values.squeeze(frequency), air.bands):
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
            fits = re.fullmatch(pattern_of(field), values.clean(text))
            # A column headed "number" often holds the whole exchange.
            if field.kind == "serial" and homeless and (not fits or {"zone", "age"} & set(homeless)):
                record[side] = f"{text} {record[side]}"
            else:
                record[column] = text
            if side == "sent" and field.kind in ("locator", "district"):
                own = self.said.get("GRID-LOCATOR" if field.kind == "locator" else "LOCATION", "")
                record[f"else_{column}"] = own if re.fullmatch(pattern_of(field), values.squeeze(own)) else ""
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
    time = values.squeeze(clock_of(values.split_moment(cells["time"])[1], False, bool))
    if values.read_time(time) is not None:
        return True
    if re.fullmatch(CALL, values.squeeze(cells["call"])):
        return not label_of(cells["time"])
    received = "".join(text for column, text in cells.items() if column.startswith("rcvd"))
    return bool(cells["call"]) and any(map(str.isdigit, received))


def _day(text: str) -> str:
    if re.fullmatch("[0-9]{5}", text):
        return str(_EXCEL_EPOCH + timedelta(int(text)))
    day, time = values.split_moment(text)
    return day if ":" in time and day else text
