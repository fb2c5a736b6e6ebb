"""Tables from rows."""

from collections.abc import Iterable
from typing import Any

import pandas as pd


def frame(rows: Iterable[tuple[Any, ...]], columns: str, optional: str = "") -> pd.DataFrame:
    """`columns` are names between spaces; the `optional` ones are whole numbers that may be empty."""
    return pd.DataFrame(list(rows), columns=columns.split()).astype(dict.fromkeys(optional.split(), "Int64"))
