"""A column is described once, and its table and its heading follow from that."""

import pytest

from contestlib.core.i18n import Message
from contestlib.tables.frames import OPTIONAL_NUMBER, TEXT, TableColumn, table_of
from contestlib.tables.of_results import DESCRIBED, HEADINGS


def test_a_name_has_one_heading_in_every_table():
    assert all(HEADINGS[column.name] == column.label for columns in DESCRIBED.values() for column in columns)


@pytest.mark.parametrize("calls", [[], ["R0AA", ""]])
def test_a_table_has_the_described_types_with_rows_and_without(calls):
    columns = [
        TableColumn("call", TEXT, Message("Call"), str, ""),
        TableColumn("letters", OPTIONAL_NUMBER, Message("Number"), lambda call: len(call) or None, ""),
    ]
    table = table_of(calls, columns)
    assert table.dtypes.map(str).to_dict() == {"call": "str", "letters": "Int64"}
    assert table["letters"].dropna().tolist() == [4] * bool(calls)
