"""The four result files."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from contestlib import tables
from contestlib.engine.judging import Judgement
from contestlib.reports.replacing import drafting, replace_all
from contestlib.storage.writing import failing_as

_FORMULA = re.compile(r"\s*[=+\-@].|[\t\r]", re.DOTALL)
_SLICE = 500_000


def write_tables(judgement: Judgement, folder: Path) -> list[Path]:
    with drafting(folder) as drafts:
        names = draft_tables(judgement, drafts)
        replace_all(drafts, folder, names)
    return [folder / name for name in names]


def draft_tables(judgement: Judgement, drafts: Path) -> list[str]:
    frames = {
        "qsos.csv": qsos_to_publish(judgement),
        "results.csv": judgement.once(tables.results),
        "teams.csv": tables.teams(judgement),
        "findings.csv": tables.findings(judgement),
    }
    for name, frame in frames.items():
        with failing_as(drafts / name):
            write_csv(frame, drafts / name)
    return list(frames)


def qsos_to_publish(judgement: Judgement) -> pd.DataFrame:
    """Without the lines as written, and the columns that are only for pandas."""
    fields = [each.name for each in judgement.regulation.exchange.fields]
    numbers = [
        f"{side}_{name}_number"
        for side in ("sent", "rcvd")
        for name in fields
        if f"{name}_number" not in fields
    ]
    return judgement.once(tables.qsos).drop(
        columns=["text", "partner", "is_credited", *numbers], errors="ignore"
    )


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    table = pa.table({str(name): _column(column) for name, column in frame.items()})
    with path.open("wb") as file:
        # Excel reads UTF-8 only after a byte-order mark.
        file.write(("\ufeff" + ",".join(table.column_names) + "\n").encode())
        for start in range(0, len(table), _SLICE):
            pyarrow.csv.write_csv(
                table.slice(start, _SLICE),
                file,
                pyarrow.csv.WriteOptions(include_header=False, batch_size=16384),
            )


def _column(column: pd.Series) -> pa.Array:
    if pd.api.types.is_numeric_dtype(column):
        return pa.array(column, from_pandas=True)
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, values = column.cat.codes.to_numpy(), column.cat.categories
    else:
        codes, values = pd.factorize(column)
    texts = [f"{value:%Y-%m-%d %H:%M}" if isinstance(value, pd.Timestamp) else str(value) for value in values]
    # A spreadsheet would run an entrant's =1+1; behind an apostrophe it stays text.
    safe = pa.array([f"'{text}" if _FORMULA.match(text) else text or None for text in texts], pa.string())
    return pa.DictionaryArray.from_arrays(pa.array(codes.astype(np.int32), mask=codes < 0), safe)
