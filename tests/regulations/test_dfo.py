import pytest

from tests.helpers import column, judge, result
from tests.regulations.scene import Scene, calls, categories, holders, person, places

A, B, C = "R0CA", "R0CB", "R0CC"


def scene():
    return Scene("dfo-ssb-2025", "{n:03} {x}", "HK06", 3650)


@pytest.mark.parametrize(("minute", "verdict"), [(-1, "PERIOD"), (0, "OK"), (239, "OK"), (240, "PERIOD")])
def test_7_5_period(minute, verdict):
    assert column(scene().qso(A, B, minute).judge(), A) == [verdict]


def test_7_1_bands_and_districts():
    contest = (
        scene().station("R3AA", "MA01").qso(A, B, 1, 14200).qso(A, "R3AA", 2).qso(A, C, 3).judge(without=[C])
    )
    assert column(contest, A) == ["FREQ", "INELIGIBLE", "NO_LOG"]
    assert column(contest, A, "clause") == ["7.1", "7.1", "12.3"]


def test_7_6_repeats():
    contest = scene().qso(A, B, 0).qso(A, B, 20, 7080).qso(A, B, 29).qso(A, B, 30).judge()
    assert column(contest, A) == ["OK", "OK", "DUPE", "OK"]


def test_a_void_qso_makes_no_repeat_unless_read_so():
    written = scene().qso(A, B, 0, copied="009 HK06").qso(A, B, 9)
    assert column(written.judge(), A) == ["EXCH", "OK"]
    assert column(written.judge(repeat="logged"), A) == ["EXCH", "DUPE"]
    assert column(written.judge(miscopy="erring"), B, "credited") == [1, 0]


def test_a_pair_across_two_tours_is_flagged():
    contest = scene().qso(A, B, 0).qso(A, B, 29, late=1).judge()
    assert (column(contest, A), column(contest, B)) == (["OK", "OK"], ["OK", "DUPE"])
    assert column(contest, A, "straddles") == [0, 1]


def test_9_2_repeated_serial():
    written = scene().qso(A, B, 0).qso(A, C, 5, step=0)
    assert column(written.judge(), A) + column(written.judge(), C) == ["OK", "SERIAL", "OK"]
    assert column(written.judge(serial="all"), A) == ["SERIAL", "SERIAL"]


@pytest.mark.parametrize(
    ("district", "tags", "expected"),
    [
        ("HK06", {"operators": person(rank="3"), "category_power": "QRP"}, {"SOAB", "SOAB-LP"}),
        ("HK06", {"operators": person(rank="1ю"), "category_power": "LOW"}, {"SO-DX-DFO"}),
        ("HK06", {"operators": person(rank="")}, {"SO-DX-DFO"}),
        ("IR01", {}, {"SO-DX-SFO"}),
        ("BU01", {}, {"SOAB"}),
        ("HK06", {"category_operator": "MULTI-OP", "operators": [person(), person(1971, "3")]}, {"MOAB"}),
        ("HK06", {"category_operator": "MULTI-OP", "operators": [person(), person(1971, "б/р")]}, set()),
        ("HK06", {"category_operator": "MULTI-OP", "operators": [person(1970 + n) for n in range(4)]}, set()),
    ],
)
def test_8_categories(district, tags, expected):
    contest = scene().station(A, district, location=district, **tags).qso(A, B, 0).judge()
    assert categories(contest, A) == expected
    assert result(contest, A)["status"] == ("scored" if expected else "check")


@pytest.mark.parametrize(
    ("received", "status", "verdict"),
    [
        ("03-05T23:59", ["scored"], "OK"),
        ("03-06T00:00", ["check"], "OK"),
        ("03-10T23:59", ["check"], "OK"),
        ("03-11T00:00", [], "NO_LOG"),
    ],
)
def test_11_1_deadlines(received, status, verdict):
    contest = scene().qso(A, B, 0).judge()
    contest.set_entry(A, received=f"2025-{received}")
    assert contest.entries.loc[contest.entries["station"] == A, "status"].tolist() == status
    assert column(contest, B) == [verdict]


def test_another_edition_moves_the_deadline():
    logs = [text.replace("2025-02-28", "2026-02-27") for text in scene().qso(A, B, 0).logs()]
    contest = judge("dfo-ssb-2025", *logs, start="2026-02-27T12:00")
    contest.set_entry(A, received="2026-03-04T23:59")
    contest.set_entry(B, received="2026-03-05T00:00")
    assert contest.entries[["status", "score"]].to_numpy().tolist() == [["scored", 5], ["check", 5]]


def test_13_1_ties():
    written = scene().qso(A, B, 0).qso(C, "R0CD", 0).qso(A, C, 9, nil=True)
    assert places(written.judge(), "SOAB") == {B: 1, C: 1, "R0CD": 1, A: 4}


def field(low_power):
    """Eight singles with 12 points down to 5, and two teams with 6 and 5."""
    singles, teams, partners = calls("R0C", 8), calls("RK0C", 2), calls("UA0C", 8)
    written = scene().ladder(singles, partners).ladder(teams, partners[:2])
    for call in partners:
        written.station(call, category_operator="CHECKLOG")
    for call in teams:
        written.station(call, category_operator="MULTI-OP", operators=[person(), person(1971)])
    for call in singles[2 : 2 + low_power]:
        written.station(call, category_power="LOW")
    return written.judge(), singles, teams


def test_13_2_team_and_14_awards():
    contest, singles, teams = field(5)
    assert contest.teams[["place", "team", "score"]].to_numpy().tolist() == [[1, "HK", 12 + 11 + 10 + 6]]
    assert holders(contest, "champion") == singles[:1]
    assert holders(contest, "soab-medal") == singles[:3]
    assert holders(contest, "moab-medal") == teams
    assert holders(contest, "lp-medal") == singles[3:5]
    assert holders(contest, "certificate") == singles[5:]
    assert holders(contest, "team-diploma") == ["HK"]


def test_14_4_four_entrants_get_diplomas_but_no_medals():
    contest, singles, _ = field(4)
    assert (holders(contest, "lp-medal"), holders(contest, "lp-diploma")) == ([], singles[3:5])


def test_13_3_the_judges_norms():
    contest, _, _ = field(0)
    contest.configure(
        norms=[
            {"category": "SOAB", "rank": "MS", "places": 1, "min_rivals": 8, "rival_rank": "KMS"},
            {"category": "SOAB", "rank": "KMS", "places": 2, "min_rivals": 7, "rival_rank": "KMS"},
            {"category": "SOAB", "rank": "1", "share": 75},
            {"category": "SOAB", "rank": "2", "min_qsos": 3},
        ]
    )
    assert contest.results["rank_fulfilled"][:8].tolist() == ["KMS", "KMS", "1", "1", "2", "2", "", ""]
