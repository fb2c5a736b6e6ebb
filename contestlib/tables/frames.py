"""Tables from rows: of records with described columns, or of plain tuples."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import pandas as pd

from contestlib.core.i18n import Message

Record = TypeVar("Record")

# The types of a column, as pandas names them.
TEXT, NUMBER, OPTIONAL_NUMBER, YES_OR_NO, TIME = "str", "int64", "Int64", "bool", "datetime64[us, UTC]"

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


@dataclass(frozen=True)
class TableColumn(Generic[Record]):
    """All that is said of one column. The table, its heading in the desk and its row in `docs/api.md` follow from it."""

    name: str  # in pandas and in the CSV file; once released, it never changes
    type: str  # one of those named above
    label: Message  # the heading that the judge sees
    value: Callable[[Record], object]  # its cell in the row of one record
    meaning: str  # its row in `docs/api.md`


def table_of(records: Iterable[Record], columns: Sequence[TableColumn[Record]]) -> pd.DataFrame:
    """Make a table with a row per record. Its columns have the described types, even when there are no records."""
    rows = list(records)
    return pd.DataFrame(
        {column.name: pd.Series([column.value(row) for row in rows], dtype=column.type) for column in columns}
    )


def frame(rows: Iterable[tuple[Any, ...]], columns: str, optional: str = "") -> pd.DataFrame:
    """`columns` are names between spaces; the `optional` ones are whole numbers that may be empty."""
    names, cells = columns.split(), list(zip(*rows, strict=True))
    types = {name: _TYPES.get(name, None if cells else TEXT) for name in names}
    types |= dict.fromkeys(optional.split(), OPTIONAL_NUMBER)
    by_name = zip(names, cells or [()] * len(names), strict=True)
    return pd.DataFrame({name: pd.Series(own, dtype=types[name]) for name, own in by_name}, copy=False)
