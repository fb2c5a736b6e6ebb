"""A written table reads back cell for cell, wherever its slices end."""

import csv
import random

import pandas as pd
import pytest

from contestlib.reports.export import table_files


@pytest.mark.parametrize("size", [0, 1, 6, 7, 8, 14, 15, 300])
def test_rows_read_back(size, tmp_path, monkeypatch):
    monkeypatch.setattr(table_files, "_SLICE", 7)
    chance = random.Random(size)
    choices = {
        "small": ("int64", [0, 1, 5]),
        "signed": ("int64", [-1, 0, 3]),
        "large": ("int64", [0, 70_000, 2**40]),
        "optional": ("Int64", [None, 0, 2]),
        "absent": ("Int64", [None]),
        "text": ("str", [None, "", 'a "b", c', "две\nстроки"]),
        "kind": ("category", [None, "OK", "NIL"]),
    }
    cells = {name: chance.choices(values, k=size) for name, (_type, values) in choices.items()}
    table = pd.DataFrame({name: pd.Series(cells[name], dtype=choices[name][0]) for name in cells})
    table_files.write_csv(table, tmp_path / "table.csv")
    with (tmp_path / "table.csv").open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == list(cells)
    assert rows == [
        ["" if cell is None else str(cell) for cell in row] for row in zip(*cells.values(), strict=True)
    ]
