import pytest

from tests.helpers import column, result
from tests.regulations.scene import Scene, calls, categories, holders, person, places

A, OTHERS = "R3AA", calls("R3D", 6)
TEAM = {"category_operator": "MULTI-OP", "operators": [person(2004), person(2005)]}


def scene():
    return Scene("russia-cw-2023", "{x}{n:03}", "2", 7020)


@pytest.mark.parametrize(
    ("minute", "verdict"),
    [(239, "OK"), (240, "PERIOD"), (719, "PERIOD"), (720, "OK"), (959, "OK"), (960, "PERIOD")],
)
def test_6_1_tours(minute, verdict):
    assert column(scene().qso(A, OTHERS[0], minute).judge(), A) == [verdict]


def test_7_3_repeats_and_13_1_tolerance():
    written = (
        scene().qso(A, "R3DA", 0, late=2).qso(A, "R3DA", 239).qso(A, "R3DA", 720).qso(A, "R3DB", 730, late=3)
    )
    assert column(written.judge(), A) == ["OK", "DUPE", "OK", "TIME"]


@pytest.mark.parametrize(
    ("error", "ordinary"),
    [({"late": 3}, "TIME"), ({"late": -1440}, "TIME"), ({"own_khz": 3520}, "BAND"), ({"sent": "3"}, "EXCH")],
)
@pytest.mark.parametrize("count", [2, 3])
def test_13_2_three_in_a_row_and_two(error, ordinary, count):
    written = scene()
    for number, other in enumerate(OTHERS[:4]):
        written.qso(A, other, 10 * number, **(error if number < count else {}))
    contest = written.judge()
    assert column(contest, A) == ["SYSTEMATIC" if count == 3 else ordinary] * count + ["OK"] * (4 - count)
    assert column(contest, A, "credited") == [0] * count + [1] * (4 - count)
    assert result(contest, OTHERS[0])["score"] == (11 + 50 + 50 if count == 3 else 0)


def test_13_2_neither_an_unpaired_line_nor_another_offset_breaks_a_run():
    def verdicts(third):
        written = scene().qso(A, "R3DA", 0, late=10).qso(A, "R3DB", 1, nil=True).qso(A, "R3DC", 2, late=10)
        return column(written.qso(A, "R3DD", 3, late=third).judge(), A)

    assert verdicts(12) == verdicts(40) == ["SYSTEMATIC", "NIL", "SYSTEMATIC", "SYSTEMATIC"]
    assert verdicts(2) == ["TIME", "NIL", "TIME", "OK"]


def test_13_2_one_partner_makes_no_run():
    written = scene()
    for number, khz in enumerate((1820, 3520, 7020)):
        written.qso(A, "R3DA", 20 * number, khz, late=5)
    assert column(written.judge(), A) == ["TIME"] * 3


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"operators": person(2003), "category_power": "LOW"}, {"SOAB", "SOAB-LP"}),
        ({"operators": person(2004), "category_overlay": "YL"}, {"YL-SOAB", "Y-SOAB"}),
        (TEAM, {"MOST", "Y-MOST", "2-MOST"}),
        (
            TEAM | {"operators": [person(2003), person(2005), person(2006)], "category_overlay": "YL"},
            {"YL-MOST"},
        ),
        ({"category_band": "160M-80M-40M"}, {"SOLB"}),
        ({"category": "SOHB"}, {"SOHB"}),
        ({"category": "SOHB", "category_overlay": "YL"}, {"SOHB"}),
    ],
)
def test_5_categories(tags, expected):
    assert categories(scene().station(A, **tags).judge(), A) == expected


def test_5_2_two_entries_from_one_call_count_once_in_the_team():
    low = scene().station(A, category_band="160M-80M-40M").qso(A, "R3DA", 0).qso(A, "R3DA", 5, 14020)
    high = (
        scene().station(A, category_band="20M-15M-10M").qso(A, "R3DB", 720, 14020).qso(A, "R3DB", 725, 21020)
    )
    contest = low.judge(*high.qso(A, "R3DB", 730).logs())
    assert column(contest, A) == ["OK", "OK", "CATEGORY", "OK", "CATEGORY"]
    assert contest.entries.set_index("entry")["score"][[f"{A} SOLB", f"{A} SOHB"]].tolist() == [111, 172]
    assert contest.teams.set_index("team")["score"]["MA"] == 172


def test_8_1_and_10_4_findings():
    contest = scene().station(A, "1").qso(A, "R3DA", 0, 7000, step=5).qso(A, "R3DB", 5, step=-1).judge()
    assert {"zone_differs", "serial_order", "band_only"} <= set(
        contest.findings.query("station == @A")["code"]
    )
    assert column(contest, A, "points") == [12, 12]


@pytest.mark.parametrize(
    ("received", "status"),
    [("19T23:59", ["scored"]), ("20T00:00", ["check"]), ("23T23:59", ["check"]), ("24T00:00", [])],
)
def test_10_3_deadlines(received, status):
    contest = scene().station(A).judge()
    contest.set_entry(A, received=f"2023-04-{received}")
    assert contest.entries["status"].tolist() == status


def field(count):
    entrants, written = calls("R3A", count), scene()
    for call in OTHERS:
        written.station(call, category_operator="CHECKLOG")
    return written.ladder(entrants, OTHERS).judge(), entrants


def test_12_7_five_stations_for_places():
    assert places(field(4)[0], "SOAB") == {}
    contest, entrants = field(5)
    assert holders(contest, "medal") == holders(contest, "diploma") == entrants[:3]
    assert holders(contest, "champion") == holders(contest, "plaque") == entrants[:1]
    assert len(holders(contest, "certificate")) == 5 + len(OTHERS)
    assert contest.teams["score"].tolist() == [11 * (6 + 5 + 4) + 3 * 100]


def test_9_6_no_recording_drops_below_third():
    contest, (first, second, third, fourth, fifth) = field(5)
    contest.recording(first, provided=False)
    assert places(contest, "SOAB") == {second: 1, third: 2, fourth: 3, first: 4, fifth: 5}


def test_9_9_a_warning_above_five_percent():
    written = scene()
    for number, other in enumerate(calls("R3D", 20)):
        written.qso(A, other, number)
    contest = written.judge()
    for line, warned in ((0, False), (1, True)):
        contest.void(line, not_recorded=True)
        assert ("recording" in contest.findings["code"].tolist()) == warned
    assert contest.qsos["credited"].sum() == 38
