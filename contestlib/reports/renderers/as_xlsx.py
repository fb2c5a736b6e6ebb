"""A document as XLSX, a sheet per part. Numbers are numbers, and no text becomes a formula or a link."""

import re
from io import BytesIO
from itertools import accumulate, pairwise
from math import ceil
from textwrap import wrap
from typing import Any

import xlsxwriter

from contestlib.reports.content import (
    Block,
    Cell,
    Document,
    Letterhead,
    Signatures,
    Table,
    Text,
    shown,
    size_of,
)

# Across an A4 sheet that is printed at full size: in units of column width, and in characters of a table.
_WIDTH, _ROOM, _TYPE = 140, 150, 10
_A4, _TALLEST_ROW, _EMBLEM_PIXELS = 9, 409, 68
# Fonts that every office suite has or can match: the first sets the unit of width, 7 pixels.
_UNIT_FONT, _FONT = {"font_name": "Arial", "font_size": 10}, {"font_name": "Times New Roman", "font_size": 11}
_LINES_IN_A_ROW, _LONGEST_MARK = 20, 4
# Capitals are broader than other letters. Most small letters are narrow enough to make up for one at a word's start.
_CAPITALS, _CAPITAL_BREADTH = re.compile("[A-ZА-ЯЁ]{2,}|[MWЖФШЩЮ]"), 1.4
_BOXED = {"border": 1, "valign": "vcenter"}
_FORMATS: dict[str, dict[str, Any]] = {
    "plain": {},
    "item": {"valign": "top"},
    "approval": {"align": "right"},
    "organiser": {"bold": True, "font_size": 12, "align": "center", "valign": "top"},
    "title": {"bold": True, "font_size": 14, "align": "center"},
    "subtitle": {"font_size": 12, "align": "center"},
    "heading": {"bold": True, "font_size": 12},
    "small": {"font_size": 9},
    "header": _BOXED | {"align": "center", "bg_color": "#EBEBEB"},
    "words": _BOXED | {"num_format": "@"},
    "mark": _BOXED | {"align": "center", "num_format": "@"},
    "whole": _BOXED | {"align": "center", "num_format": "0"},
    "fraction": _BOXED | {"align": "center", "num_format": "0.0"},
}


def as_xlsx(document: Document) -> bytes:
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_format_properties": _UNIT_FONT}) as book:
        book.set_properties({"title": document.title})
        for name, blocks in _sheets(document).items():
            sheet = book.add_worksheet(name)
            sheet.set_landscape()
            sheet.set_paper(_A4)
            sheet.set_margins(0.4, 0.4, 0.5, 0.7)
            sheet.fit_to_pages(1, 0)
            sheet.set_footer(f"&L&8 {document.title[:150].replace('&', '&&')}&R&8&P / &N")
            _Sheet(book, sheet, blocks).fill()
    return file.getvalue()


def _sheets(document: Document) -> dict[str, list[Block]]:
    sheets: dict[str, list[Block]] = {}
    waiting: list[Block] = []  # what comes before the first name
    for block in document.blocks:
        if isinstance(block, Text) and block.sheet:
            name = re.sub(r"[\[\]:*?/\\']", "-", block.sheet.replace(": ", ". "))
            # Long names differ at their ends, as those of numbered groups do.
            name = name if len(name) <= 27 else f"{name[:17]}…{name[-9:]}"
            if name.lower() in map(str.lower, sheets):
                name = f"{name} {len(sheets)}"
            sheets[name] = [] if sheets else waiting
        next(reversed(sheets.values()), waiting).append(block)
    return sheets


class _Sheet:
    """Its columns are cut wherever any of its tables needs an edge, so that each table fills the page."""

    def __init__(self, book: Any, sheet: Any, blocks: list[Block]) -> None:
        self._book, self._sheet, self._blocks, self._row = book, sheet, blocks, 0
        edges = {edge for block in blocks if isinstance(block, Table) for edge in _edges(block)}
        self._edges = sorted(edges or {0, _WIDTH // 2, _WIDTH})

    def fill(self) -> None:
        for column, (left, right) in enumerate(pairwise(self._edges)):
            self._sheet.set_column_pixels(column, column, 7 * (right - left))
        for block in self._blocks:
            match block:
                case Text(style="item"):
                    # A row cannot be taller than some thirty lines.
                    for line in block.text.split("\n"):
                        for piece in wrap(line, _LINES_IN_A_ROW * _WIDTH):
                            self._across(piece, "item")
                case Text():
                    self._across(block.text, block.style, 10 if block.style == "heading" else 0)
                case Signatures():
                    for role, name in block.lines:
                        self._across(f"{role}  {'_' * 30}  {name}", "plain", 20)
                case Letterhead():
                    self._letterhead(block)
                case Table():
                    # With its heading. A sheet repeats one set of rows, so that of its last table stands.
                    self._sheet.repeat_rows(max(0, self._row - 1), self._row)
                    self._table(block)

    def _format(self, style: str, **more: Any) -> Any:
        return self._book.add_format(_FONT | _FORMATS[style] | {"text_wrap": True} | more)

    def _across(self, text: str, style: str, spare: int = 0) -> None:
        self._put(0, len(self._edges) - 2, text, self._format(style))
        self._sheet.set_row(self._row, _height(text, _WIDTH, _FORMATS[style].get("font_size", 11), spare))
        self._row += 1

    def _letterhead(self, block: Letterhead) -> None:
        if block.emblem:
            width, height = size_of(block.emblem)
            scale = _EMBLEM_PIXELS / height
            place = {"x_scale": scale, "y_scale": scale, "x_offset": int(7 * _WIDTH - width * scale) // 2}
            self._sheet.set_row_pixels(self._row, _EMBLEM_PIXELS + 4)
            self._sheet.insert_image(
                self._row, 0, "emblem.png", place | {"image_data": BytesIO(block.emblem)}
            )
            self._row += 1
        if block.organiser:
            self._across(block.organiser, "organiser", 6)

    def _table(self, table: Table) -> None:
        size = round(2 * _TYPE * table.scale(_ROOM)) / 2
        formats = {
            name: self._format(name, font_size=size)
            for name in ("header", "words", "mark", "whole", "fraction")
        }
        spans = list(pairwise(_edges(table)))
        # Set against the rule, the rank I would pass for a part of it.
        texts = [
            "mark" if all(len(shown(row[column])) <= _LONGEST_MARK for row in table.rows) else "words"
            for column in range(len(spans))
        ]
        for cells in table.with_header:
            for (left, right), cell, text in zip(spans, cells, texts, strict=True):
                style = {int: "whole", float: "fraction"}.get(type(cell), text)
                first, last = self._edges.index(left), self._edges.index(right) - 1
                self._put(first, last, cell, formats["header" if cells is table.header else style])
            heights = (
                _height(shown(cell), right - left, size)
                for (left, right), cell in zip(spans, cells, strict=True)
            )
            self._sheet.set_row(self._row, max(heights))
            self._row += 1

    def _put(self, first: int, last: int, cell: Cell, form: Any) -> None:
        if last > first:
            self._sheet.merge_range(self._row, first, self._row, last, "", form)
        if cell is None or cell == "":
            self._sheet.write_blank(self._row, first, None, form)
        elif isinstance(cell, str):
            self._sheet.write_string(self._row, first, cell, form)
        else:
            self._sheet.write_number(self._row, first, cell, form)


def _edges(table: Table) -> list[int]:
    """In whole units of width, at least one to a column."""
    sums = accumulate(table.widths(_ROOM), initial=0.0)
    return list(
        accumulate((round(edge * _WIDTH / _ROOM) for edge in sums), lambda left, right: max(left + 1, right))
    )


def _height(text: str, width: float, size: float = 11, spare: int = 0) -> float:
    """In points. Not every spreadsheet fits a row to its text, and none does for merged cells."""
    fitting = max(1, int(width * _ROOM / _WIDTH * _TYPE / size))
    stretched = _CAPITALS.sub(lambda found: "x" * ceil(_CAPITAL_BREADTH * len(found[0])), text)
    lines = sum(len(wrap(line, fitting)) or 1 for line in stretched.split("\n"))
    return min(_TALLEST_ROW, lines * size * 1.3 + 3 + spare)
