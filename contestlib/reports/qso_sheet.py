"""The table of QSOs as XLSX, for an Excel that opens a CSV file as one column.

XlsxWriter makes the book, its headings and styles. It writes some 200,000 cells a second and a contest has millions,
so the rows are put together a column at a time and set into its empty sheets.
"""

from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
import xlsxwriter

from contestlib.core.i18n import _
from contestlib.core.verdicts import VERDICTS
from contestlib.reports.content import printable

ROWS_IN_A_SHEET = 1_048_575  # Excel's limit, less the headings
_SLICE, _LONGEST_CELL = 20_000, 32_767
_EXCEL_EPOCH = pd.Timestamp("1899-12-30", tz="UTC")
_TIME_STYLE = 2  # styles are numbered in the order of their first use: the headings, then this


def write_qso_sheet(qsos: pd.DataFrame, path: Path) -> None:
    parts = [
        qsos.iloc[start : start + ROWS_IN_A_SHEET] for start in range(0, max(1, len(qsos)), ROWS_IN_A_SHEET)
    ]
    sheets = {f"xl/worksheets/sheet{number}.xml": part for number, part in enumerate(parts, 1)}
    with ZipFile(_empty_book(parts)) as empty, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as book:
        for name in empty.namelist():
            with book.open(name, "w") as file:
                head, mark, tail = empty.read(name).partition(b"</sheetData>")
                if name in sheets:
                    # Its last row is there only to state the sheet's full size and the style of a time.
                    file.write(head[: head.index(b"</row>")] + b"</row>")
                    file.writelines(_rows(sheets[name]))
                else:
                    file.write(head)
                file.write(mark + tail)


def _empty_book(parts: list[pd.DataFrame]) -> BytesIO:
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        time = book.add_format({"num_format": "dd.mm.yyyy hh:mm"})
        heading = book.add_format({"bold": True, "bg_color": "#EBEBEB"})
        meanings = _meanings()
        for number, part in enumerate(parts, 1):
            sheet = book.add_worksheet(_("Table of QSOs") + (f" {number}" if len(parts) > 1 else ""))
            for column, name in enumerate(map(str, part.columns)):
                sheet.write_string(0, column, name, heading)
                sheet.set_column(column, column, max(len(name) + 4, 17 if name in ("time", "file") else 10))
                if name in meanings:
                    size = {"width": 340, "height": 24 * (2 + meanings[name].count("\n"))}
                    sheet.write_comment(0, column, meanings[name], size)
            if len(part):
                sheet.write_blank(len(part), 0, None, time)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(part), len(part.columns) - 1)
    return file


def _meanings() -> dict[str, str]:
    """Notes on the headings, which are those of `qsos.csv`."""
    verdicts = "\n".join(f"{code} — {name}" for code, name in VERDICTS.items())
    return {
        "station": _("Whose log the line is in"),
        "time": _("Time, UTC"),
        "call": _("The call that was logged"),
        "verdict": verdicts,
        "fault": _("Whose error: own is this station's, partner the correspondent's"),
        "credited": _("1 if the QSO is credited, otherwise 0"),
        "points": _("Points"),
        "clause": _("Clause"),
        "lost_to": _("The verdict that the QSO was lost to"),
    }


def _rows(part: pd.DataFrame) -> Iterator[bytes]:
    for start in range(0, len(part), _SLICE):
        piece = part.iloc[start : start + _SLICE]
        columns = [_cells(column) for _name, column in piece.items()]
        rows = enumerate(map("".join, zip(*columns, strict=True)), start + 2)
        yield "".join(f'<row r="{number}">{cells}</row>' for number, cells in rows).encode()


def _cells(column: pd.Series) -> list[str]:
    codes, values = pd.factorize(column)
    return list(np.array([*map(_cell, values.tolist()), "<c/>"], object)[codes].tolist())


def _cell(value: object) -> str:
    """Text is stored as text, so an entrant's =1+1 is never run."""
    if isinstance(value, pd.Timestamp):
        return f'<c s="{_TIME_STYLE}"><v>{(value.timestamp() - _EXCEL_EPOCH.timestamp()) / 86400}</v></c>'
    if isinstance(value, int | float):
        return f"<c><v>{value + 0}</v></c>"
    text = escape(printable(str(value))[:_LONGEST_CELL])
    return f'<c t="inlineStr"><is><t>{text}</t></is></c>' if text else "<c/>"
