import pytest

from tests.helpers import column, result
from tests.regulations.scene import Scene, calls, categories, holders, person

A, B, C = "R9FA", "R9FB", "R9FC"


def scene():
    return Scene("perm-vhf-2013", "59 {n:03} {x}", "LO88EA", 145300)


def test_2_3_local_time():
    assert f"{scene().start:%H:%M}" == "04:00"
    assert column(scene().qso(A, B, -1).qso(A, B, 120).qso(A, C, 121).judge(), A) == [
        "PERIOD",
        "OK",
        "PERIOD",
    ]


@pytest.mark.parametrize(("restarts", "verdict", "tour"), [(True, "OK", 2), (False, "DUPE", 1)])
def test_2_3_the_boundary_minute_follows_the_serial(restarts, verdict, tour):
    written = scene().qso(A, B, 5)
    if restarts:
        written.serial.clear()
    contest = written.qso(A, B, 20).judge()
    assert (column(contest, A), column(contest, A, "tour")) == (["OK", verdict], [1, tour])
    assert result(contest, A)["status"] == "scored"


@pytest.mark.parametrize(
    ("khz", "verdict"), [(145175, "FREQ"), (145200, "OK"), (145575, "OK"), (145600, "FREQ"), (144, "OK")]
)
def test_2_6_1_frequencies(khz, verdict):
    assert column(scene().qso(A, B, 0, khz).judge(), A) == [verdict]


@pytest.mark.parametrize(
    ("error", "verdict"),
    [
        ({"late": 3}, "OK"),
        ({"late": 4}, "TIME"),
        ({"copied": "57 001 LO88EA"}, "EXCH"),
        ({"copied": "001 LO88EA"}, "OK"),
    ],
)
def test_2_7_exchange_and_time(error, verdict):
    contest = scene().qso(A, B, 0, **error).judge()
    assert (column(contest, B), column(contest, B, "points")) == ([verdict], [5 * (verdict == "OK")])


@pytest.mark.parametrize(("count", "status"), [(10, "scored"), (9, "removed")])
def test_2_7_5_serials_per_tour(count, status):
    written = scene()
    for minute, size in ((5, 10), (25, count)):
        written.serial.clear()
        for number, other in enumerate(calls("UA9F", size)):
            written.qso(A, other, minute, step=2 if (minute, number) == (5, 3) else 1)
    assert result(written.judge(), A)["status"] == status


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"category": "SOMY", "operators": person(1994)}, "SOMY"),
        ({"category": "SOMY", "operators": person(1993)}, "SOMO"),
        ({"category": "SOW"}, "SOW"),
        ({}, "SO"),
        ({"category_operator": "MULTI-OP"}, "MO"),
    ],
)
def test_2_5_2_groups(tags, expected):
    assert categories(scene().station(A, **tags).judge(), A) == {expected}


@pytest.mark.parametrize(("count", "champions"), [(7, 0), (8, 1)])
def test_2_10_awards_and_2_9_3_deadline(count, champions):
    entrants, partners, written = calls("R9F", count), calls("UA9F", 8), scene()
    for call in partners:
        written.station(call, category_operator="CHECKLOG")
    contest = written.ladder(entrants, partners).judge()
    contest.set_entry(entrants[0], received="2013-06-05T23:59")
    assert (holders(contest, "champion"), holders(contest, "diploma")) == (entrants[:champions], entrants[:3])
    contest.set_entry(entrants[0], received="2013-06-06T00:00")
    assert holders(contest, "diploma") == entrants[1:4]
