"""The text of web pages and of DOC, DOCX, ODT and RTF documents: a line for each line shown, with tabs between cells."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator, Sequence
from html.parser import HTMLParser
from typing import NoReturn
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from contestlib.core.i18n import Message
from contestlib.intake import limits
from contestlib.intake.log_draft import RefusedError, refusing

LOCKED = Message("The document has a password. Ask for the log without one.")
DAMAGED = Message("The document is damaged. Ask for the log as plain text.")

# Web pages.
_PAGE = re.compile(r"<(?:!doctype html|html|body|table|pre|div|p)(?:\s[^<>]*)?>", re.IGNORECASE)
_BREAK = re.compile(r"</?br ?/?>[ \t]*\n?", re.IGNORECASE)
_INLINE = re.compile(r"</?(?:b|i|u|em|strong|font|span|a)(?:\s[^<>\n]*)?>", re.IGNORECASE)
_BLOCKS = {"p", "div", "br", "pre", "li", "blockquote", "table", "caption", "hr", "h1", "h2", "h3", "h4"}
_UNSEEN = {"style", "script", "title"}
# A browser would join the source's lines, but one that starts as a log's line was meant to be a line.
_WRAP = re.compile(r"\n(?![ \t]*(?:[A-Za-z-]{3,}:|\w+=|\[[A-Z]|[0-9]{6,8};))")

# Word 97-2003, by its specification [MS-DOC].
_WORD_97, _ENCRYPTED, _SECOND_TABLE, _ONE_BYTE = 0xC1, 0x100, 0x200, 0x40000000
_TEXT_LENGTH, _PARAGRAPH_PAGES, _PIECES = 0x4C, 0x102, 0x1A2  # where the file's header states them
_PAGE_BYTES = 512
_SURROGATES = range(0xD800, 0xE000)  # halves of an emoji
# A row's end is a cell's mark with sprmPFTtp, or with so many properties that they are kept elsewhere.
_ENDS_ROW = re.compile(rb"\x17\x24\x01|^..\x46\x66", re.DOTALL)
_CELL, _ROW = "\x07", "\x1d"
_PLAIN = str.maketrans({"\x0b": "\r", "\x0c": "\r", "\x1e": "-"} | dict.fromkeys("\x01\x02\x05\x08\x15\x1f"))

# DOCX and ODT, with both formats' names for the same things.
_ROWS, _CELLS = {"tr", "table-row"}, {"tc", "table-cell", "covered-table-cell"}
_MARKS = {"tab": "\t", "br": "\n", "cr": "\n", "line-break": "\n", "s": " ", "noBreakHyphen": "-"}
_UNSEEN_ELEMENTS = {
    "pPr",
    "del",
    "moveFrom",
    "instrText",
    "Fallback",
    "drawing",
    "tracked-changes",
    "annotation",
}


def is_web_page(text: str) -> bool:
    return "<" in text and bool(_PAGE.search(text)) and text[:12].upper() != "START-OF-LOG"


def without_markup(text: str) -> str:
    """Plain text without the `<br>`, `<b>` and `&nbsp;` that a web form leaves in it."""
    if "<" in text:
        text = _BREAK.sub("\n", text)
        # Markup has its closing tags; a lone <b> is something that the entrant typed.
        text = _INLINE.sub("", text) if "</" in text else text
    return text.replace("&nbsp;", " ") if "&" in text else text


def row_text(cells: Sequence[str]) -> str:
    """A row of any document's table. A lone cell keeps its lines, as it may hold a whole pasted log."""
    filled = [cell for cell in cells if cell.strip()]
    if len(filled) == 1 and "\n" in filled[0].strip():
        return filled[0]
    return "\t".join(" ".join(cell.split()) for cell in cells)


def page_text(page: str) -> str:
    """Quoted lines start with `>`, as in a plain letter."""
    reader = _Reader()
    reader.feed(page.replace("\r", ""))
    reader.close()
    while reader.tables:
        reader.handle_endtag("table")
    return "\n".join(line.strip(" ") for line in "".join(reader.parts).split("\n") if line.strip("> \t"))


class _Reader(HTMLParser):
    """Gathers a page's text in `parts`. A table is held back until it closes, and is then written a row a line."""

    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self.tables: list[list[list[list[str]]]] = []  # those open, each as rows of cells of parts
        self.open = dict.fromkeys(("pre", "blockquote", *_UNSEEN), 0)
        self.span = 1

    def _write(self, text: str) -> None:
        rows = self.tables[-1] if self.tables else []
        (rows[-1][-1] if rows and rows[-1] else self.parts).append(text)

    def _break(self) -> None:
        self._write("\n" + "> " * (bool(self.open["blockquote"]) and not self.tables))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in self.open:
            self.open[tag] += 1
        if tag in _BLOCKS:
            self._break()
        if tag == "table":
            self.tables.append([])
        elif self.tables and tag in ("tr", "td", "th"):
            rows = self.tables[-1]
            if tag == "tr" or not rows:
                rows.append([])
                self.span = 1
            if tag != "tr":
                rows[-1] += [[] for _cell in range(self.span)]  # the cell before may have spanned several
                span = dict(attrs).get("colspan") or ""
                self.span = min(int(span[:3]), limits.COLUMNS) or 1 if span.isdecimal() else 1

    def handle_endtag(self, tag: str) -> None:
        if self.open.get(tag):
            self.open[tag] -= 1
        if tag == "table" and self.tables:
            for row in self.tables.pop():
                for line in row_text(["".join(cell) for cell in row]).split("\n"):
                    self._break()
                    self._write(line)
        if tag in _BLOCKS:
            self._break()

    def handle_data(self, data: str) -> None:
        if not any(self.open[tag] for tag in _UNSEEN):
            first, *others = (
                (data if self.open["pre"] else _WRAP.sub(" ", data)).replace("\xa0", " ").split("\n")
            )
            self._write(first if self.open["pre"] else first.replace("\t", " "))
            for line in others:
                self._break()
                self._write(line)


def refuse_as_locked(_data: bytes) -> NoReturn:
    raise RefusedError("broken", LOCKED)


def doc_text(data: bytes) -> str:
    """The text of a DOC file. It lies in pieces in one stream, and a second stream says where they are."""
    from olefile import OleFileIO

    file = OleFileIO(io.BytesIO(data))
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
    return "\n".join(_word_lines(text)).replace("\r", "\n")


def _part(body: bytes, table: bytes, stated_at: int) -> bytes:
    start, size = struct.unpack_from("<II", body, stated_at)
    return table[start : start + size]


def _pieces(body: bytes, table: bytes, length: int, row_ends: set[int]) -> Iterator[str]:
    """The first `length` characters of the text, with `_ROW` for the cell marks that end a table's row."""
    pieces = _part(body, table, _PIECES)
    while pieces[0] == 1:  # formatting comes first
        pieces = pieces[3 + struct.unpack_from("<H", pieces, 1)[0] :]
    count = (struct.unpack_from("<I", pieces, 1)[0] - 4) // 12
    bounds = sorted(min(bound, length) for bound in struct.unpack_from(f"<{count + 1}I", pieces, 5))
    for at in range(count):
        (place,) = struct.unpack_from("<2xI", pieces, 9 + 4 * count + 8 * at)
        start, width = ((place - _ONE_BYTE) // 2, 1) if place & _ONE_BYTE else (place, 2)
        size = (bounds[at + 1] - bounds[at]) * width
        codes = struct.unpack_from(f"<{size // width}{'B' if width == 1 else 'H'}", body, start)
        for number, code in enumerate(codes, 1):
            if code == ord(_CELL) and start + number * width in row_ends:
                yield _ROW
            elif width == 1:
                yield bytes([code]).decode("cp1252", "replace")
            elif code not in _SURROGATES:
                yield chr(code)


def _row_ends(body: bytes, table: bytes) -> Iterator[int]:
    """The places in the file just after each row's mark."""
    index = _part(body, table, _PARAGRAPH_PAGES)
    count = (len(index) - 4) // 8
    for number in struct.unpack_from(f"<{count}I", index, 4 * (count + 1)):
        page = body[number * _PAGE_BYTES : (number + 1) * _PAGE_BYTES]
        ends = struct.unpack_from(f"<4x{page[-1]}I", page)
        for at, end in enumerate(ends):
            if start := 2 * page[4 * (len(ends) + 1) + 13 * at]:
                start += not page[start]
                if _ENDS_ROW.search(page[start + 1 : start + 1 + 2 * page[start]]):
                    yield end


def _word_lines(text: str) -> Iterator[str]:
    for row in text.split(_ROW):
        first, *cells = row.split(_CELL)
        above, _mark, first = first.rpartition("\r")
        yield from filter(
            None, [above, row_text([cell.replace("\r", "\n") for cell in [first, *cells[:-1]]])]
        )


def docx_text(data: bytes) -> str:
    return _office_text(data, "word/document.xml")


def odt_text(data: bytes) -> str:
    return _office_text(data, "content.xml")


def _office_text(data: bytes, part: str) -> str:
    """`part` is the member of the package that holds the text."""
    with refusing(DAMAGED), zipfile.ZipFile(io.BytesIO(data)) as package:
        return "\n".join(_lines(ElementTree.fromstring(package.read(part))))


def local_name(name: str) -> str:
    return name.rpartition("}")[2]


def attribute(element: Element, name: str) -> str:
    return next((value for key, value in element.items() if local_name(key) == name), "")


def _lines(parent: Element) -> Iterator[str]:
    for element in parent:
        name = local_name(element.tag)
        if name in ("p", "h"):
            yield "".join(_words(element))
        elif name in _ROWS:
            yield row_text(
                [text for cell in element if local_name(cell.tag) in _CELLS for text in _cell(cell)]
            )
        elif name not in _UNSEEN_ELEMENTS:
            yield from _lines(element)


def cell_text(cell: Element) -> str:
    return "\n".join(_lines(cell))


def _cell(cell: Element) -> list[str]:
    """A cell's text, and an empty one for each further column that it spans."""
    spans = (attribute(span, "val") for span in cell.iterfind("{*}tcPr/{*}gridSpan"))
    return [cell_text(cell), *[""] * (min(int(next(spans, "1")), limits.COLUMNS) - 1)]


def _words(element: Element) -> Iterator[str]:
    # ODT has text anywhere in a paragraph; in DOCX all that stands outside <w:t> is layout.
    anywhere = "opendocument" in element.tag
    name = local_name(element.tag)
    yield _MARKS.get(name) or ((element.text or "") if anywhere or name == "t" else "")
    for child in element:
        if local_name(child.tag) not in _UNSEEN_ELEMENTS:
            yield from _words(child)
        yield (child.tail or "") if anywhere else ""


def rtf_text(source: str) -> str:
    from striprtf.striprtf import rtf_to_text

    with refusing(DAMAGED):
        text = rtf_to_text(source, encoding="cp1251", errors="replace")
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # an emoji comes in two halves
    return re.sub(r"\|$", "", text, flags=re.MULTILINE).replace("|", "\t")  # its mark for a cell's end
