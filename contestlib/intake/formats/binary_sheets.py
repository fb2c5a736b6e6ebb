"""How much memory an XLS or XLSB workbook would take, found from its records before the library opens it.

calamine lays a sheet out as a whole rectangle, with a copy of its text in every cell. One stray cell at IV65536 so makes
16 million cells of a file of 6 KB, and a failure to get the memory ends the whole process. The records are described in
[MS-XLS] and [MS-XLSB].
"""

import io
import struct
import zipfile
from collections.abc import Iterator

from contestlib.intake import limits
from contestlib.intake.formats.text_documents import LOCKED
from contestlib.intake.log_draft import RefusedError

# The kinds of record in XLS. Every cell begins with its row and its column.
_SHEET, _STATED_SIZE, _PASSWORD, _SHARED_TEXTS, _CONTINUED = 0x85, 0x200, 0x2F, 0xFC, 0x3C
_SHARED_TEXT_CELL, _ROW_OF_NUMBERS = 0xFD, 0xBD
_CELLS = {0x06, 0xD6, 0x203, 0x204, 0x205, 0x27E, _SHARED_TEXT_CELL, _ROW_OF_NUMBERS}
_IGNORED = 0xFFFF  # a kind that no reader knows
_WIDE, _PHONETIC, _RICH = 1, 4, 8  # the flags of a shared text
# The kinds of record in XLSB. A cell begins with its column, and lies in the row that was named last.
_XLSB_ROW, _XLSB_SHARED_TEXT_CELL, _XLSB_SHARED_TEXT = 0, 7, 19
_XLSB_CELLS = range(2, 12)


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
    for count in range(most_bytes):
        number |= (part[at + count] & 0x7F) << 7 * count
        if part[at + count] < 0x80:
            break
    return number, at + count + 1
