import pytest

from tests.helpers import column
from tests.regulations.scene import Scene, calls

A, B = "ES1AA", "LY1BB"


@pytest.mark.parametrize(("part", "inside", "outside"), [("cw", 3560, 3561), ("ssb", 3650, 3651)])
def test_time_frequency_and_repeats(part, inside, outside):
    written = Scene(f"nrau-baltic-2022-{part}", "59 {n:03} {x}", "HR", inside)
    written.qso(A, B, 0, outside).qso(A, B, 10, late=6).qso(A, B, 30, late=5).qso(A, B, 50).qso(
        A, B, 119, 7000
    )
    assert column(written.qso(A, "LY1CC", 120).judge(), A) == ["FREQ", "TIME", "OK", "DUPE", "OK", "PERIOD"]


@pytest.mark.parametrize(("lines", "points"), [(9, 0), (10, 1)])
def test_a_station_without_a_log(lines, points):
    written = Scene("nrau-baltic-2022-cw", "599 {n:03} {x}", "HR", 3520)
    for number in range(lines):
        written.qso(calls("ES1", 5)[number % 5], B, number, 3520 if number < 5 else 7020)
    assert set(written.judge(without=[B]).qsos["points"]) == {points}
    assert set(written.judge(without=[B], no_log="logs").qsos["points"]) == {0}
