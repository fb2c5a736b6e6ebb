"""CSV text and XLSX workbooks as sheets of text cells."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

from contestlib.core.i18n import Message
from contestlib.intake import limits
from contestlib.intake.draft import RefusedError

Rows = list[tuple[int, list[str]]]  # the rows that are not empty, with their numbers
_EXCEL_ROWS = 2**20
_ROW_LINES = 12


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


def workbook_sheets(data: bytes) -> dict[str, Rows]:
    entries = zipfile.ZipFile(io.BytesIO(data)).infolist()
    if not any(entry.filename == "xl/workbook.xml" for entry in entries):
        message = Message("This is a Word or other office document. Ask for the log as plain text or XLSX.")
        raise RefusedError("not_a_log", message)
    if len(data) > limits.FILE_BYTES or sum(entry.file_size for entry in entries) > limits.WORKBOOK_BYTES:
        raise limits.too_large(limits.FILE_BYTES)
    import openpyxl

    sheets = {}
    try:
        with warnings.catch_warnings(action="ignore"):
            room = _EXCEL_ROWS * 4
            for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                sheets[sheet.title], scanned = _rows(sheet)
                room -= scanned
                if room < 0 or sum(map(len, sheets.values())) > limits.LINES:
                    raise limits.too_many_lines()
    except RefusedError:
        raise
    except Exception:  # openpyxl has no one error for a damaged file
        raise RefusedError("broken", Message("The workbook is damaged. Ask for it again.")) from None
    return sheets


def _rows(sheet: Any) -> tuple[Rows, int]:
    sheet.reset_dimensions()  # some programs state them wrongly
    rows: Rows = []
    number = 0
    for number, row in enumerate(islice(sheet.iter_rows(values_only=True), _EXCEL_ROWS), 1):
        if any(cells := [_text(cell) for cell in row[: limits.COLUMNS]]):
            rows.append((number, cells))
        if len(rows) > limits.LINES:
            break
    return rows, number


def _text(cell: object) -> str:
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell)
    if isinstance(cell, timedelta):
        cell = datetime.min + cell % timedelta(days=1)
    if isinstance(cell, datetime):
        cell += timedelta(milliseconds=500)  # a fraction of a day may fall just short of its minute
        return f"{cell:%H:%M}" if cell.year <= 1904 else f"{cell:%Y-%m-%d %H:%M}"
    text = f"{cell:.12g}" if isinstance(cell, float) else "" if cell is None else str(cell)
    return " ".join(text[: limits.LINE_CHARACTERS].split())
