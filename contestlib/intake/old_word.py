"""The text of a Word 97-2003 document, by Microsoft's [MS-DOC].

The libraries that need no system program run a table's cells and rows together, which loses the log.
"""

import re
import struct
from collections.abc import Iterator
from typing import Any

from contestlib.core.i18n import Message
from contestlib.intake import limits
from contestlib.intake.draft import RefusedError
from contestlib.intake.web_pages import row_text

LOCKED = Message("The document has a password. Ask for the log without one.")
_WORD_97, _ENCRYPTED, _SECOND_TABLE, _ONE_BYTE = 0xC1, 0x100, 0x200, 0x40000000
_TEXT_LENGTH, _PARAGRAPH_PAGES, _PIECES = 0x4C, 0x102, 0x1A2  # where the file's header states them
_PAGE = 512
# A row's end is a cell's mark with sprmPFTtp, or with so many properties that they are kept elsewhere.
_ENDS_ROW = re.compile(rb"\x17\x24\x01|^..\x46\x66", re.DOTALL)
_CELL, _ROW = "\x07", "\x1d"
_PLAIN = str.maketrans({"\x0b": "\r", "\x0c": "\r", "\x1e": "-"} | dict.fromkeys("\x01\x02\x05\x08\x15\x1f"))


def doc_text(file: Any) -> str:
    """`file` is an open `olefile.OleFileIO`."""
    body = file.openstream("WordDocument").read()
    version, flags = struct.unpack_from("<2xH6xH", body)
    if version < _WORD_97:
        raise RefusedError("not_a_log", Message("This document is older than Word 97. Ask for plain text."))
    if flags & _ENCRYPTED:
        raise RefusedError("broken", LOCKED)
    table = file.openstream("1Table" if flags & _SECOND_TABLE else "0Table").read()
    (length,) = struct.unpack_from("<I", body, _TEXT_LENGTH)
    if length > limits.FILE_BYTES:
        raise limits.too_large(limits.FILE_BYTES)
    text = "".join(_pieces(body, table, length, set(_row_ends(body, table))))
    text = re.sub("\x13[^\x13-\x15]*\x14?", "", text).translate(_PLAIN)  # a field's code is not shown
    return "\n".join(_lines(text)).replace("\r", "\n")


def _part(body: bytes, table: bytes, stated_at: int) -> bytes:
    start, size = struct.unpack_from("<II", body, stated_at)
    return table[start : start + size]


def _pieces(body: bytes, table: bytes, length: int, row_ends: set[int]) -> Iterator[str]:
    pieces = _part(body, table, _PIECES)
    while pieces[0] == 1:  # formatting comes first
        pieces = pieces[3 + struct.unpack_from("<H", pieces, 1)[0] :]
    count = (struct.unpack_from("<I", pieces, 1)[0] - 4) // 12
    bounds = sorted(min(each, length) for each in struct.unpack_from(f"<{count + 1}I", pieces, 5))
    for at in range(count):
        (place,) = struct.unpack_from("<2xI", pieces, 9 + 4 * count + 8 * at)
        start, width = ((place - _ONE_BYTE) // 2, 1) if place & _ONE_BYTE else (place, 2)
        size = (bounds[at + 1] - bounds[at]) * width
        codes = struct.unpack_from(f"<{size // width}{'B' if width == 1 else 'H'}", body, start)
        for number, code in enumerate(codes, 1):
            if code == ord(_CELL) and start + number * width in row_ends:
                yield _ROW
            else:
                yield (
                    bytes([code]).decode("cp1252", "replace")
                    if width == 1
                    else chr(code) * (code >> 11 != 27)
                )


def _row_ends(body: bytes, table: bytes) -> Iterator[int]:
    """The places in the file just after each row's mark."""
    index = _part(body, table, _PARAGRAPH_PAGES)
    count = (len(index) - 4) // 8
    for number in struct.unpack_from(f"<{count}I", index, 4 * (count + 1)):
        page = body[number * _PAGE : (number + 1) * _PAGE]
        ends = struct.unpack_from(f"<4x{page[-1]}I", page)
        for at, end in enumerate(ends):
            if start := 2 * page[4 * (len(ends) + 1) + 13 * at]:
                start += not page[start]
                if _ENDS_ROW.search(page[start + 1 : start + 1 + 2 * page[start]]):
                    yield end


def _lines(text: str) -> Iterator[str]:
    for row in text.split(_ROW):
        first, *cells = row.split(_CELL)
        above, _mark, first = first.rpartition("\r")
        yield from filter(
            None, [above, row_text([each.replace("\r", "\n") for each in [first, *cells[:-1]]])]
        )
