"""CSV text and XLSX, XLSB, XLS and ODS workbooks as sheets of text cells.

The memory that an XLS or XLSB workbook would take is found from its records before the library opens it.
calamine lays a sheet out as a whole rectangle, with a copy of its text in every cell. One stray cell at IV65536 so makes
16 million cells of a file of 6 KB, and a failure to get the memory ends the whole process. The records are described in
[MS-XLS] and [MS-XLSB].
"""

import csv
import io
import re
import struct
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import count, islice
from xml.etree import ElementTree

from contestlib.core.i18n import Message
from contestlib.intake import limits
from contestlib.intake.formats.text_documents import LOCKED, attribute, cell_text, local_name, without_markup
from contestlib.intake.log_draft import RefusedError, refusing

Rows = list[tuple[int, list[str]]]  # the rows that are not empty, with their numbers
Sheets = dict[str, Rows]  # by name
_RawRows = Iterable[tuple[int, Sequence[object]]]  # the same, as a library gives their cells
_EXCEL_ROWS = 2**20
_ROW_LINES = 12  # the most that one row of CSV may take
_DAY_ZERO = datetime(1899, 12, 30)
_LONG_TIME = re.compile(r"PT([0-9]{1,6})H([0-9]{1,2})M([0-9]{1,2}(?:\.[0-9]+)?)S")  # as ODS keeps a time
_EXPONENT = re.compile(r"[0-9][.,][0-9]+E\+0[0-9]")  # 3,53E+03
# "Strict Open XML" differs from the usual XLSX, for what is read here, only in the names of its namespaces.
_STRICT_NAMESPACE = re.compile(rb"purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_USUAL_NAMESPACE = rb"schemas.openxmlformats.org/\1/2006/"
_DAMAGED = Message("The workbook is damaged. Ask for it again.")

# The kinds of record in XLS. Every cell begins with its row and its column.
_SHEET, _STATED_SIZE, _PASSWORD, _SHARED_TEXTS, _CONTINUED = 0x85, 0x200, 0x2F, 0xFC, 0x3C
_SHARED_TEXT_CELL, _ROW_OF_NUMBERS = 0xFD, 0xBD
_CELLS = {0x06, 0xD6, 0x203, 0x204, 0x205, 0x27E, _SHARED_TEXT_CELL, _ROW_OF_NUMBERS}
_IGNORED = 0xFFFF  # a kind that no reader knows
_WIDE, _PHONETIC, _RICH = 1, 4, 8  # the flags of a shared text
# The kinds of record in XLSB. A cell begins with its column, and lies in the row that was named last.
_XLSB_ROW, _XLSB_SHARED_TEXT_CELL, _XLSB_SHARED_TEXT = 0, 7, 19
_XLSB_CELLS = range(2, 12)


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
        book = openpyxl.load_workbook(_as_usual_xlsx(data), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
        sheets = ((sheet.title, enumerate(sheet.iter_rows(values_only=True), 1)) for sheet in book.worksheets)
        return _sheets(sheets, book.epoch)


def _as_usual_xlsx(data: bytes) -> io.BytesIO:
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        if not _STRICT_NAMESPACE.search(package.read("xl/workbook.xml")):
            return io.BytesIO(data)
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as usual:
            for name in package.namelist():
                usual.writestr(name, _STRICT_NAMESPACE.sub(_USUAL_NAMESPACE, package.read(name)))
    return copy


def xls_sheets(data: bytes) -> Sheets:
    with refusing(_DAMAGED):
        return _by_calamine(*compacted_xls(data))


def xlsb_sheets(data: bytes) -> Sheets:
    with refusing(_DAMAGED):
        check_xlsb(data)
        return _by_calamine(data, range(1, limits.CELLS + 1))


def _by_calamine(data: bytes, row_numbers: Sequence[int]) -> Sheets:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = map(book.get_sheet_by_name, book.sheet_names)
    return _sheets(
        (sheet.name, zip(row_numbers, sheet.to_python(skip_empty_area=False), strict=False))
        for sheet in sheets
    )


def ods_sheets(data: bytes) -> Sheets:
    """Read a row at a time, not by calamine: in ODS a few bytes can stand for a million rows."""
    with refusing(_DAMAGED), zipfile.ZipFile(io.BytesIO(data)) as package:
        content = package.read("content.xml")
        # Each tag costs memory.
        limits.check_sheets(cells=content.count(b"<") - content.count(b"</"), characters=0)
        tables = ElementTree.fromstring(content).iterfind("{*}body/{*}spreadsheet/{*}table")
        return _sheets((attribute(table, "name"), _ods_rows(table)) for table in tables)


def _ods_rows(table: ElementTree.Element) -> _RawRows:
    number = 1
    for row in table.iterfind(".//{*}table-row"):
        cells: list[object] = []
        for cell in (cell for cell in row if local_name(cell.tag).endswith("table-cell")):
            repeated = int(attribute(cell, "number-columns-repeated") or 1)
            cells += [_ods_value(cell)] * min(repeated, limits.COLUMNS - len(cells))
        while cells and cells[-1] == "":
            cells.pop()
        repeated = max(int(attribute(row, "number-rows-repeated") or 1), 1)
        if cells:
            yield from ((copy, cells) for copy in range(number, number + repeated))
        number = min(number + repeated, _EXCEL_ROWS * 16)


def _ods_value(cell: ElementTree.Element) -> object:
    """A time stays as it is written, such as PT15H16M00S, for `_text` to read."""
    if number := attribute(cell, "value"):
        return float(number)
    if day := attribute(cell, "date-value"):
        with suppress(ValueError):
            return datetime.fromisoformat(day).replace(tzinfo=None)
    return attribute(cell, "time-value") or cell_text(cell)


def _sheets(sheets: Iterable[tuple[str, _RawRows]], epoch: datetime = _DAY_ZERO) -> Sheets:
    """The filled rows of each sheet as text. The limits are checked row by row, before the memory is spent."""
    found: Sheets = {}
    scanned, filled = count(1), count(1)
    cells = characters = 0
    for name, rows in sheets:
        found[name] = []
        for number, row in islice(rows, _EXCEL_ROWS):
            texts = [_text(cell, epoch) for cell in row[: limits.COLUMNS]]
            if next(scanned) > _EXCEL_ROWS * 4 or (any(texts) and next(filled) > limits.LINES):
                raise limits.too_many_lines()
            if any(texts):
                found[name].append((number, texts))
                cells, characters = cells + len(texts), characters + sum(map(len, texts))
                limits.check_sheets(cells, characters)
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
    """A cell as its writer meant it: a time as 15:16, a date as 2025-02-28 00:00, a number without a needless .0."""
    if cell is None or cell == "":
        return ""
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
    text = f"{cell:.12g}" if isinstance(cell, float) else str(cell)
    return " ".join(without_markup(text[: limits.LINE_CHARACTERS]).split())


def compacted_xls(data: bytes) -> tuple[bytes, list[int]]:
    """A copy of an XLS file without its empty rows and the columns that are not read, and the real number of each row.

    Raises `RefusedError` if even that is too large, or if the file has a password.
    """
    from olefile import OleFileIO

    copy = io.BytesIO(data)
    file = OleFileIO(copy, write_mode=True)
    name = "Workbook" if file.exists("Workbook") else "Book"
    stream = bytearray(file.openstream(name).read())
    records = list(_xls_records(stream))
    if any(kind == _PASSWORD for kind, _start, _end in records):
        raise RefusedError("broken", LOCKED)
    lengths = _xls_text_lengths(stream, records)
    cells: list[tuple[int, int]] = []  # where each starts in the stream, and its row
    width = characters = 0
    for kind, start, end in records:
        row, column = struct.unpack_from("<HH", stream, start) if kind in _CELLS else (0, 0)
        if kind == _STATED_SIZE or column >= limits.COLUMNS:
            struct.pack_into("<H", stream, start - 4, _IGNORED)
        elif kind in _CELLS:
            cells.append((start, row))
            width = max(width, column + ((end - start - 6) // 6 if kind == _ROW_OF_NUMBERS else 1))
            if kind == _SHARED_TEXT_CELL:
                characters += lengths.get(struct.unpack_from("<I", stream, start + 6)[0], 0)
    rows = sorted({row for _start, row in cells})
    sheets = [struct.unpack_from("<I", stream, start)[0] for kind, start, _end in records if kind == _SHEET]
    if len(set(sheets)) < len(sheets) or not {start - 4 for _kind, start, _end in records}.issuperset(sheets):
        raise ValueError("a sheet begins where another does, or in the middle of a record")
    limits.check_sheets(len(sheets) * len(rows) * width, characters)
    places = {row: place for place, row in enumerate(rows)}
    for start, row in cells:
        struct.pack_into("<H", stream, start, places[row])
    file.write_stream(name, bytes(stream))
    return copy.getvalue(), [row + 1 for row in rows]


def _xls_records(stream: bytearray) -> Iterator[tuple[int, int, int]]:
    """Each record's kind, and where its content starts and ends."""
    end = 0
    while end + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, end)
        start, end = end + 4, end + 4 + size
        yield kind, start, end


def _xls_text_lengths(stream: bytearray, records: list[tuple[int, int, int]]) -> dict[int, int]:
    """The length of each shared text, by its number."""
    table, breaks, inside = bytearray(), [], False
    for kind, start, end in records:
        if inside := kind == _SHARED_TEXTS or (inside and kind == _CONTINUED):
            table += stream[start:end]
            breaks.append(len(table))
    lengths: dict[int, int] = {}
    at, ends = 8, iter(breaks)
    end = next(ends, 0)
    while at + 3 <= len(table):
        left, flags = struct.unpack_from("<HB", table, at)
        lengths[len(lengths)], at, formatting = left, at + 3, 0
        if flags & _RICH:
            formatting, at = 4 * struct.unpack_from("<H", table, at)[0], at + 2
        if flags & _PHONETIC:
            formatting, at = formatting + struct.unpack_from("<I", table, at)[0], at + 4
        while end < at:
            end = next(ends)
        # A text may go on in the next record, which first says anew whether its characters take two bytes.
        while left > (fitting := (end - at) // (1 + (flags & _WIDE))) and end < len(table):
            left, flags, at, end = left - fitting, table[end], end + 1, next(ends)
        at += left * (1 + (flags & _WIDE)) + formatting
    return lengths


def check_xlsb(data: bytes) -> None:
    """Raise `RefusedError` if the sheets of an XLSB file span too many cells or hold too much text."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        parts = {
            name.lower(): package.read(name) for name in package.namelist() if name.lower().endswith(".bin")
        }
    shared = parts.get("xl/sharedstrings.bin", b"")
    texts = (start for kind, start in _xlsb_records(shared) if kind == _XLSB_SHARED_TEXT)
    lengths = dict(enumerate(struct.unpack_from("<xI", shared, start)[0] for start in texts))
    cells = characters = 0
    for sheet in (part for name, part in parts.items() if "sheets/" in name and "binaryindex" not in name):
        row = height = width = 0
        for kind, start in _xlsb_records(sheet):
            if kind == _XLSB_ROW:
                (row,) = struct.unpack_from("<I", sheet, start)
            elif kind in _XLSB_CELLS:
                height, width = (
                    max(height, row + 1),
                    max(width, struct.unpack_from("<I", sheet, start)[0] + 1),
                )
                if kind == _XLSB_SHARED_TEXT_CELL:
                    characters += lengths.get(struct.unpack_from("<I", sheet, start + 8)[0], 0)
        cells += height * width
    limits.check_sheets(cells, characters)


def _xlsb_records(part: bytes) -> Iterator[tuple[int, int]]:
    """Each record's kind, and where its content starts."""
    at = 0
    while at < len(part):
        kind, at = _xlsb_number(part, at, most_bytes=2)
        size, at = _xlsb_number(part, at, most_bytes=4)
        yield kind, at
        at += size


def _xlsb_number(part: bytes, at: int, most_bytes: int) -> tuple[int, int]:
    """The number at a place, and the place after it. A byte holds seven bits; its eighth says that more follow."""
    number = 0
    for byte in range(most_bytes):
        number |= (part[at + byte] & 0x7F) << 7 * byte
        if part[at + byte] < 0x80:
            break
    return number, at + byte + 1
