"""CSV text and XLSX, XLS and ODS workbooks as sheets of text cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import islice
from xml.etree import ElementTree

from contestlib.core.i18n import Message
from contestlib.intake import limits
from contestlib.intake.formats.text_documents import LOCKED, attribute, local_name, without_markup
from contestlib.intake.log_draft import RefusedError, refusing

Rows = list[tuple[int, list[str]]]  # the rows that are not empty, with their numbers
Sheets = dict[str, Rows]  # by name
_EXCEL_ROWS = 2**20
_ROW_LINES = 12
_DAY_ZERO = datetime(1899, 12, 30)
_LONG_TIME = re.compile(r"PT([0-9]{1,6})H([0-9]{2})M([0-9]{2}(?:\.[0-9]+)?)S")  # ODS, past 24 hours
_EXPONENT = re.compile(r"[0-9][.,][0-9]+E\+0[0-9]")
_DAMAGED = Message("The workbook is damaged. Ask for it again.")


def csv_readings(lines: list[str]) -> Iterator[Rows]:
    """The rows under each separator that the text may use, likeliest first."""
    text = "\n".join(lines)
    for separator in sorted(filter(text.count, ";\t,|"), key=text.count, reverse=True):
        rows = _csv_rows(lines, separator)
        yield [(number, row) for number, row in rows if any(row) and not row[0].startswith("sep=")]


def _csv_rows(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    at = 0
    while at < len(lines):
        # A quoted cell may run over a few lines, but a stray quote must not swallow the rows below it.
        few = [f"{line}\n" for line in lines[at : at + _ROW_LINES]]
        reader = csv.reader(few, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            row, height = next(reader), reader.line_num
        except csv.Error:
            row, height = [], 1
        if not row or (height > 1 and any(cell.count(separator) > 2 for cell in row)):
            row, height = [cell.strip(' "') for cell in lines[at].split(separator)], 1
        yield at + 1, [_text(cell) for cell in row[: limits.COLUMNS]]
        at += height


def xlsx_sheets(data: bytes) -> Sheets:
    import openpyxl

    with refusing(_DAMAGED), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
        return _sheets(
            ((each.title, each.iter_rows(values_only=True)) for each in book.worksheets), book.epoch
        )


def xls_sheets(data: bytes) -> Sheets:
    """XLS and ODS."""
    from python_calamine import CalamineWorkbook, PasswordError

    with refusing(_DAMAGED):
        if data.startswith(b"PK"):
            _check_extent(data)
        try:
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except PasswordError:
            raise RefusedError("broken", LOCKED) from None
        sheets = map(book.get_sheet_by_name, book.sheet_names)
        return _sheets(((each.name, each.to_python(skip_empty_area=False)) for each in sheets), _DAY_ZERO)


def _check_extent(ods: bytes) -> None:
    """calamine lays a whole sheet out in memory, and in ODS a few bytes can stand for a million rows."""
    row = column = width = height = cells = 0
    with zipfile.ZipFile(io.BytesIO(ods)) as package, package.open("content.xml") as content:
        for _event, element in ElementTree.iterparse(content):
            name = local_name(element.tag)
            if name.endswith("table-cell"):
                column += int(attribute(element, "number-columns-repeated") or 1)
                if len(element) or attribute(element, "value-type"):
                    width, height = max(width, column), -1
            elif name == "table-row":
                row, column = row + int(attribute(element, "number-rows-repeated") or 1), 0
                height = row if height < 0 else height
                element.clear()
            elif name == "table":
                cells += width * height
                if height > limits.LINES:
                    raise limits.too_many_lines()
                row = width = height = 0
    if cells > (limit := limits.LINES * limits.COLUMNS):
        raise RefusedError(
            "limit", Message("The sheets span more cells than the limit of {limit}.", limit=limit)
        )


def _sheets(sheets: Iterable[tuple[str, Iterable[Sequence[object]]]], epoch: datetime) -> Sheets:
    found: Sheets = {}
    filled = scanned = 0
    for name, rows in sheets:
        found[name] = []
        for number, row in enumerate(islice(rows, _EXCEL_ROWS), 1):
            cells = [_text(cell, epoch) for cell in row[: limits.COLUMNS]]
            found[name] += [(number, cells)] * any(cells)
            filled, scanned = filled + any(cells), scanned + 1
            if filled > limits.LINES or scanned > _EXCEL_ROWS * 4:
                raise limits.too_many_lines()
    return found


def pasted_text(sheets: Sheets) -> str:
    """The sheets as lines of text, for a logger's file that was opened in a spreadsheet and saved there."""
    lines: list[str] = []
    for rows in sheets.values():
        start = len(lines)
        for number, cells in rows:
            lines += [""] * min(start + number - 1 - len(lines), _ROW_LINES)
            separator = ";" if re.fullmatch("[0-9]{6}|[0-9]{8}", cells[0]) or cells[0][:1] == "[" else " "
            lines.append(separator.join(cell.removesuffix(" 00:00") for cell in cells).rstrip(separator))
    return "\n".join(lines)


def _text(cell: object, epoch: datetime = _DAY_ZERO) -> str:
    if isinstance(cell, str) and (long := _LONG_TIME.fullmatch(cell)):
        cell = timedelta(hours=int(long[1]), minutes=int(long[2]), seconds=float(long[3]))
    if isinstance(cell, date) and not isinstance(cell, datetime):
        cell = datetime.combine(cell, time())
    if isinstance(cell, datetime) and cell.year < 1912:
        # Excel counts a 29 February 1900 that never was.
        cell = cell - epoch - timedelta(days=cell < datetime(1900, 3, 1))
    if isinstance(cell, timedelta):
        days = cell / timedelta(days=1)
        # 1223 or 13.05 typed into a time cell is kept as so many days; a real time may be past one midnight.
        typed = days >= 2 or (days >= 1 and abs(days - round(days, 2)) < 1e-7)
        cell = round(days, 2) if typed else (datetime.min + cell % timedelta(days=1)).time()
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell)
    if isinstance(cell, datetime):
        cell += timedelta(milliseconds=500)  # a fraction of a day may fall just short of its minute
        return f"{cell:%H:%M}" if cell.year == 1 else f"{cell:%Y-%m-%d %H:%M}"
    if isinstance(cell, str) and _EXPONENT.fullmatch(cell):
        cell = float(cell.replace(",", "."))
    text = f"{cell:.12g}" if isinstance(cell, float) else "" if cell is None else str(cell)
    return " ".join(without_markup(text[: limits.LINE_CHARACTERS]).split())
