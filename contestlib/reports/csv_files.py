"""The four result files."""

import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from contestlib import tables
from contestlib.engine.judging import Judgement
from contestlib.reports.replacing import drafting, replace_all
from contestlib.storage.writing import failing_as
from contestlib.tables.of_qsos import qsos_to_publish

_FORMULA = re.compile(r"\s*[=+\-@].|[\t\r]", re.DOTALL)
_SLICE = 64_000


def write_tables(judgement: Judgement, folder: Path) -> list[Path]:
    with drafting(folder) as drafts:
        names = draft_tables(judgement, drafts)
        replace_all(drafts, folder, names)
    return [folder / name for name in names]


def draft_tables(judgement: Judgement, drafts: Path) -> list[str]:
    def write(table: pa.Table, name: str) -> None:
        with failing_as(drafts / name):
            _write(table, drafts / name)

    small = {"results.csv": tables.results, "teams.csv": tables.teams, "findings.csv": tables.findings}
    with ThreadPoolExecutor(1) as pool:
        # Arrow writes the long table on another core while the findings are looked for.
        long = pool.submit(write, _table(qsos_to_publish(judgement)), "qsos.csv")
        for name, make in small.items():
            write(_table(judgement.once(make)), name)
        long.result()
    return ["qsos.csv", *small]


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    _write(_table(frame), path)


def _table(frame: pd.DataFrame) -> pa.Table:
    return pa.table({str(name): _column(column) for name, column in frame.items()})


def _write(table: pa.Table, path: Path) -> None:
    def rows(start: int) -> pa.Buffer:
        text = pa.BufferOutputStream()
        options = pyarrow.csv.WriteOptions(include_header=False, batch_size=4096)
        pyarrow.csv.write_csv(table.slice(start, _SLICE), text, options)
        return text.getvalue()

    with path.open("wb") as file, ThreadPoolExecutor(2) as pool:
        # Excel reads UTF-8 only after a byte-order mark.
        file.write(("\ufeff" + ",".join(table.column_names) + "\n").encode())
        # Two slices at a time, so that a slow disk cannot fill the memory.
        for start in range(0, len(table), 2 * _SLICE):
            file.writelines(pool.map(rows, (start, start + _SLICE)))


def _column(column: pd.Series) -> pa.Array:
    if pd.api.types.is_numeric_dtype(column):
        return pa.array(column, from_pandas=True)
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, values = column.cat.codes.to_numpy(), column.cat.categories
    else:
        codes, values = pd.factorize(column)
    if isinstance(values, pd.DatetimeIndex):
        values = values.tz_localize(None).strftime("%Y-%m-%d %H:%M")
    texts = map(str, values.tolist())
    # A spreadsheet would run an entrant's =1+1; behind an apostrophe it stays text.
    safe = pa.array([f"'{text}" if _FORMULA.match(text) else text or None for text in texts], pa.string())
    missing = codes < 0
    return pa.DictionaryArray.from_arrays(pa.array(codes, mask=missing if missing.any() else None), safe)
