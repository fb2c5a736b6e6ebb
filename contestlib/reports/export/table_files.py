"""The four result files; and the table of QSOs as XLSX, for an Excel that opens a CSV file as one column."""

import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from html import escape
from io import BytesIO
from pathlib import Path
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
import pyarrow as pa

from contestlib import tables
from contestlib.core.i18n import _
from contestlib.core.verdicts import VERDICTS
from contestlib.engine.judging import Judgement
from contestlib.reports.content import printable
from contestlib.storage.writing import drafting, failing_as, replace_all
from contestlib.tables.of_qsos import qsos_to_publish

_FORMULA = re.compile(r"\s*[=+\-@].|[\t\r]", re.DOTALL)
_SLICE = 16_000  # rows
ROWS_IN_A_SHEET = 1_048_575  # Excel's limit, less the headings
_SHEET_SLICE, _LONGEST_CELL = 20_000, 32_767
_EXCEL_EPOCH = pd.Timestamp("1899-12-30", tz="UTC")
_TIME_STYLE = 2  # styles are numbered in the order of their first use: the headings, then this


class _Coded(NamedTuple):
    """A column as its distinct texts, and the number of the text in each row."""

    codes: np.ndarray  # by row, into `texts`; -1 for an empty cell
    texts: list[str]  # as they stand in the file


def write_tables(judgement: Judgement, folder: Path) -> list[Path]:
    """Put the four CSV files into `folder`, all of them or none, and return their paths."""
    with drafting(folder) as drafts:
        names = draft_tables(judgement, drafts)
        replace_all(drafts, folder, names)
    return [folder / name for name in names]


def draft_tables(judgement: Judgement, drafts: Path) -> list[str]:
    """Write the four CSV files into the folder of drafts, and return their names."""

    def write(columns: dict[str, _Coded], name: str) -> None:
        with failing_as(drafts / name):
            _write(columns, drafts / name)

    small = {"results.csv": tables.results, "teams.csv": tables.teams, "findings.csv": tables.findings}
    judgement.faults()  # both threads need them, and each would work them out
    with ThreadPoolExecutor(1) as pool:
        # The long table is written on another core while the findings are looked for.
        long = pool.submit(copy_context().run, lambda: write(_coded(fit_to_publish(judgement)), "qsos.csv"))
        for name, make in small.items():
            write(_coded(judgement.once(make)), name)
        long.result()
    return ["qsos.csv", *small]


def fit_to_publish(judgement: Judgement) -> pd.DataFrame:
    """The table of QSOs with nothing that may be private: no name from an e-mail, and no word of an unreadable line."""
    qsos = qsos_to_publish(judgement)
    if renamed := {
        log.file: log.public_name for log in judgement.intake.logs if log.public_name not in ("", log.file)
    }:
        for name in ("file", "partner_file"):
            qsos[name] = qsos[name].map(lambda file: renamed.get(file, file))
    unreadable = judgement.lines.unreadable
    if unreadable.any():
        # A call that the partner's log bears out is a call, and no stray word. A postcode reads as a frequency.
        hidden = {"call": unreadable & (judgement.qsos.partner < 0)}
        hidden |= {
            name: unreadable for name in qsos.columns if name.startswith(("sent_", "rcvd_", "call2", "khz"))
        }
        for name, rows in hidden.items():
            qsos[name] = qsos[name].mask(rows)
    return qsos


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    _write(_coded(frame), path)


def _coded(frame: pd.DataFrame) -> dict[str, _Coded]:
    return {str(name): _column(column) for name, column in frame.items()}


def _column(column: pd.Series) -> _Coded:
    """Turn each distinct value of a column into its text in the file. A column has few of them, however long it is."""
    if isinstance(column.array, pd.Categorical):
        codes, values = column.array.codes, column.array.categories
    else:
        codes, values = pd.factorize(column, size_hint=1024)
        codes = codes.astype(np.min_scalar_type(-len(values) - 1))
    if pd.api.types.is_numeric_dtype(values):
        return _Coded(codes, pa.array(values).cast(pa.string()).to_pylist())
    if isinstance(values, pd.DatetimeIndex):
        values = values.tz_localize(None).strftime("%Y-%m-%d %H:%M")
    # A spreadsheet would run an entrant's =1+1; behind an apostrophe it stays text.
    safe = (f"'{text}" if _FORMULA.match(text) else text for text in map(str, values.tolist()))
    return _Coded(codes, [text and '"' + text.replace('"', '""') + '"' for text in safe])


def _write(columns: dict[str, _Coded], path: Path) -> None:
    """Write the columns as a CSV file.

    Every distinct text of every column is put into one list, with the comma or the line end that follows it. A row of
    the file is then a few items of that list, one after another, and Arrow gathers them without visiting a cell in
    Python. This takes under half the time of Arrow's own CSV writer, which is a twentieth of `judge --tables-only`.
    """
    cells: list[str] = []
    firsts = np.zeros(len(columns), np.int32)  # where in `cells` each column has its code 0
    for number, column in enumerate(columns.values()):
        end = "," if number + 1 < len(columns) else "\n"
        firsts[number] = len(cells) + 1
        cells += [text + end for text in ("", *column.texts)]
    texts, codes = pa.array(cells, pa.large_string()), [column.codes for column in columns.values()]

    def rows_from(start: int) -> pa.Buffer:
        rows = np.array([column[start : start + _SLICE] for column in codes], np.int32).T + firsts
        taken = texts.take(rows.ravel())
        # Arrow keeps the texts end to end in one buffer, which is just what the file needs.
        _nulls, offsets, characters = taken.buffers()
        return characters[: np.frombuffer(offsets, np.int64)[len(taken)]]

    with path.open("wb") as file, ThreadPoolExecutor(1) as pool:
        # Excel reads UTF-8 only after a byte-order mark.
        file.write(("\ufeff" + ",".join(columns) + "\n").encode())
        for start in range(0, len(codes[0]), 2 * _SLICE):
            later = pool.submit(rows_from, start + _SLICE)
            file.write(rows_from(start))
            file.write(later.result())


def write_qso_sheet(qsos: pd.DataFrame, path: Path) -> None:
    """Write the QSOs as XLSX, going on in another sheet where Excel's rows end.

    XlsxWriter makes a book that has only the headings. The rows are put into its sheets as ready XML, because writing
    millions of cells one by one would take longer than all the rest of the export.
    """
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
    """Return a workbook with a sheet of headings for each part, sized for rows that it does not have yet."""
    import xlsxwriter  # slow to import, and the tables alone do not need it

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
    for start in range(0, len(part), _SHEET_SLICE):
        piece = part.iloc[start : start + _SHEET_SLICE]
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
    text = escape(printable(str(value))[:_LONGEST_CELL], quote=False)
    return f'<c t="inlineStr"><is><t>{text}</t></is></c>' if text else "<c/>"
