"""The four result files."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from contestlib import tables
from contestlib.engine.judging import Judgement

_FORMULA = re.compile(r"\s*[=+\-@].|[\t\r]", re.DOTALL)
_SLICE = 500_000


def write_tables(judgement: Judgement, folder: Path) -> list[Path]:
    frames = {
        "qsos.csv": tables.qsos(judgement).drop(columns=["text", "partner"]),
        "results.csv": tables.results(judgement),
        "teams.csv": tables.teams(judgement),
        "findings.csv": tables.findings(judgement),
    }
    folder.mkdir(parents=True, exist_ok=True)
    # Drafts first, and a check that no target is held open, so that a failure leaves the earlier files whole.
    with TemporaryDirectory(dir=folder, prefix=".saving-") as drafts:
        for name, frame in frames.items():
            _write(frame, Path(drafts) / name)
            if (folder / name).exists():
                (folder / name).open("ab").close()
        return [(Path(drafts) / name).replace(folder / name) for name in frames]


def _write(frame: pd.DataFrame, path: Path) -> None:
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
