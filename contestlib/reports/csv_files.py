"""The four result files."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from contestlib import tables
from contestlib.engine.judging import Judgement
from contestlib.reports.replacing import drafting, replace_all
from contestlib.storage.writing import failing_as
from contestlib.tables.of_qsos import qsos_to_publish

_FORMULA = re.compile(r"\s*[=+\-@].|[\t\r]", re.DOTALL)
_SLICE = 16_000  # rows


class _Coded(NamedTuple):
    codes: np.ndarray  # by row, into `texts`; -1 for an empty cell
    texts: list[str]  # as they stand in the file


def write_tables(judgement: Judgement, folder: Path) -> list[Path]:
    with drafting(folder) as drafts:
        names = draft_tables(judgement, drafts)
        replace_all(drafts, folder, names)
    return [folder / name for name in names]


def draft_tables(judgement: Judgement, drafts: Path) -> list[str]:
    def write(columns: dict[str, _Coded], name: str) -> None:
        with failing_as(drafts / name):
            _write(columns, drafts / name)

    small = {"results.csv": tables.results, "teams.csv": tables.teams, "findings.csv": tables.findings}
    with ThreadPoolExecutor(1) as pool:
        # The long table is written on another core while the findings are looked for.
        long = pool.submit(copy_context().run, lambda: write(_coded(qsos_to_publish(judgement)), "qsos.csv"))
        for name, make in small.items():
            write(_coded(judgement.once(make)), name)
        long.result()
    return ["qsos.csv", *small]


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    _write(_coded(frame), path)


def _coded(frame: pd.DataFrame) -> dict[str, _Coded]:
    return {str(name): _column(column) for name, column in frame.items()}


def _column(column: pd.Series) -> _Coded:
    if isinstance(column.array, pd.Categorical):
        codes, values = column.array.codes, column.array.categories
    elif (numbered := _by_number(column)) is not None:
        return numbered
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


def _by_number(column: pd.Series) -> _Coded | None:
    """Small whole numbers are their own codes."""
    if not (pd.api.types.is_integer_dtype(column) and column.count() and column.min() >= 0):
        return None
    if (size := int(column.max()) + 1) > min(len(column), np.iinfo(np.int16).max):
        return None
    return _Coded(column.to_numpy(np.int16, na_value=-1), list(map(str, range(size))))


def _write(columns: dict[str, _Coded], path: Path) -> None:
    """A row is its cells' texts one after another. Gathering them takes a third of the time of Arrow's CSV writer."""
    cells: list[str] = []
    firsts = np.zeros(len(columns), np.int32)
    for number, column in enumerate(columns.values()):
        end = "," if number + 1 < len(columns) else "\n"
        firsts[number] = len(cells) + 1
        cells += [text + end for text in ("", *column.texts)]
    texts, codes = pa.array(cells, pa.large_string()), [column.codes for column in columns.values()]

    def rows_from(start: int) -> pa.Buffer:
        rows = np.array([each[start : start + _SLICE] for each in codes], np.int32).T + firsts
        taken = texts.take(rows.ravel())
        return taken.buffers()[2][: np.frombuffer(taken.buffers()[1], np.int64)[len(taken)]]

    with path.open("wb") as file, ThreadPoolExecutor(1) as pool:
        # Excel reads UTF-8 only after a byte-order mark.
        file.write(("\ufeff" + ",".join(columns) + "\n").encode())
        for start in range(0, len(codes[0]), 2 * _SLICE):
            later = pool.submit(rows_from, start + _SLICE)
            file.write(rows_from(start))
            file.write(later.result())
