"""Tables from rows."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

# By a column's name, in whichever table; any other is text. Rows alone cannot give an empty table its types.
_TYPES = {
    name: kind
    for kind, names in {
        "int64": "bonus claimed_qsos clock_offset confirmed_qsos lines new_score penalty "
        "place points problems qsos score worst_score",
        "bool": "awaits_logs in_force medal out_of_competition safe stops",
        "datetime64[us, UTC]": "at received",
        "object": "day disputes",
    }.items()
    for name in names.split()
}


def frame(rows: Iterable[tuple[Any, ...]], columns: str, optional: str = "") -> pd.DataFrame:
    """`columns` are names between spaces; the `optional` ones are whole numbers that may be empty."""
    table = pd.DataFrame(list(rows), columns=columns.split())
    types = {name: _TYPES.get(name, "str") for name in columns.split() if table.empty or name in _TYPES}
    return table.astype(types | dict.fromkeys(optional.split(), "Int64"))
