"""A document as XLSX, a sheet per part. Numbers are numbers, and no text becomes a formula or a link."""

import re
from io import BytesIO
from itertools import zip_longest
from textwrap import wrap
from typing import Any

import xlsxwriter

from contestlib.reports.content import Block, Document, Signatures, Table, Text, shown

_LEAST_ROOM, _ROOM = 120, 210  # characters across a sheet
_A4, _TALLEST_ROW = 9, 409
_BOXED = {"border": 1, "valign": "vcenter"}
_FORMATS: dict[str, dict[str, Any]] = {
    "plain": {},
    "approval": {"align": "right"},
    "title": {"bold": True, "font_size": 14, "align": "center"},
    "subtitle": {"font_size": 12, "align": "center"},
    "heading": {"bold": True, "font_size": 12},
    "small": {"font_size": 9},
    "header": _BOXED | {"align": "center", "bg_color": "#EBEBEB"},
    "words": _BOXED | {"num_format": "@"},
    "whole": _BOXED | {"align": "center", "num_format": "0"},
    "fraction": _BOXED | {"align": "center", "num_format": "0.0"},
}


def as_xlsx(document: Document) -> bytes:
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": document.title})
        formats = {name: book.add_format(each | {"text_wrap": True}) for name, each in _FORMATS.items()}
        for name, blocks in _sheets(document).items():
            sheet = book.add_worksheet(name)
            sheet.set_landscape()
            sheet.set_paper(_A4)
            sheet.fit_to_pages(1, 0)
            sheet.set_footer(f"&L&8 {document.title[-110:].replace('&', '&&')}&R&P / &N")
            _fill(sheet, blocks, formats)
    return file.getvalue()


def _sheets(document: Document) -> dict[str, list[Block]]:
    sheets: dict[str, list[Block]] = {}
    for block in document.blocks:
        if isinstance(block, Text) and block.sheet:
            name = re.sub(r"[\[\]:*?/\\']", "-", block.sheet)[:27]
            if name.lower() in map(str.lower, sheets):
                name = f"{name} {len(sheets)}"
            sheets[name] = []
        sheets[next(reversed(sheets))].append(block)
    return sheets


def _fill(sheet: Any, blocks: list[Block], formats: dict[str, Any]) -> None:
    tables = [block for block in blocks if isinstance(block, Table)]
    needs = (table.widths(min(table.natural_width, _ROOM)) for table in tables)
    widths = [max(column) for column in zip_longest(*needs, fillvalue=0)]
    widths += [1.0] * (2 - len(widths))
    widths = [width * max(1, _LEAST_ROOM / sum(widths)) for width in widths]
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    row = 0

    def across(text: str, style: str, spare: int = 0) -> None:
        nonlocal row
        sheet.merge_range(row, 0, row, len(widths) - 1, "", formats[style])
        sheet.write_string(row, 0, text, formats[style])
        sheet.set_row(row, _height(text, sum(widths), _FORMATS[style].get("font_size", 11), spare))
        row += 1

    for block in blocks:
        if isinstance(block, Text):
            across(block.text, block.style, 10 if block.style == "heading" else 0)
        elif isinstance(block, Signatures):
            for role, name in block.lines:
                across(f"{role}  {'_' * 30}  {name}", "plain", 20)
        elif isinstance(block, Table):
            if len(tables) == 1:
                sheet.repeat_rows(row)
            _table(sheet, row, block, formats)
            for cells in block.with_header:
                sheet.set_row(row, max(map(_height, map(shown, cells), widths)))
                row += 1


def _height(text: str, width: float, size: int = 11, spare: int = 0) -> float:
    """In points. Not every spreadsheet fits a row to its text, and none does for merged cells."""
    fitting = max(1, int(width * 10 / size))
    lines = sum(len(wrap(line, fitting)) or 1 for line in text.split("\n"))
    return min(_TALLEST_ROW, lines * size * 1.4 + 2 + spare)


def _table(sheet: Any, top: int, table: Table, formats: dict[str, Any]) -> None:
    for column, title in enumerate(table.header):
        sheet.write_string(top, column, title, formats["header"])
    for row, cells in enumerate(table.rows, top + 1):
        for column, cell in enumerate(cells):
            if cell is None or cell == "":
                sheet.write_blank(row, column, None, formats["words"])
            elif isinstance(cell, str):
                sheet.write_string(row, column, cell, formats["words"])
            else:
                sheet.write_number(
                    row, column, cell, formats["whole" if isinstance(cell, int) else "fraction"]
                )
