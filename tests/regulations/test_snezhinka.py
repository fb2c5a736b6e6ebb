import pytest

from tests.helpers import column, judge, log, result
from tests.regulations.scene import Scene, calls, categories, holders, person, places

A, B, SWL = "R3AA", "R3DB", "R3A-123"


def scene():
    return Scene("snezhinka-2017", "{x}{n:03}", "15", 7080, operators=person(2002))


def team(*years):
    return {"category_operator": "MULTI-OP", "operators": [person(year) for year in years]}


def run(count, written=None, spoil=lambda number: {}):
    written = written or scene()
    for number, other in enumerate(calls("R3D", count)):
        written.qso(A, other, number, **spoil(number))
    return written


@pytest.mark.parametrize(
    ("minute", "khz", "verdict"), [(30, 7080, "DUPE"), (31, 7080, "OK"), (28, 14150, "OK")]
)
def test_three_minutes_between_repeats_across_tours(minute, khz, verdict):
    assert column(scene().qso(A, B, 28).qso(A, B, minute, khz).judge(), A) == ["OK", verdict]


@pytest.mark.parametrize(
    ("khz", "verdict"), [(7000, "OK"), (7039, "OK"), (7040, "FREQ"), (7059, "FREQ"), (7060, "OK")]
)
def test_the_forbidden_segment(khz, verdict):
    assert scene().qso(A, B, 0, own_khz=khz).judge().qsos["verdict"].tolist() == [verdict, "OK"]


@pytest.mark.parametrize(("tags", "lost"), [(team(2002, 2003), 2), ({}, 0)])
def test_the_30th_and_the_31st_band_change(tags, lost):
    contest = run(
        33, scene().station(A, **tags), lambda n: {"khz": 14150 if min(n, 31) % 2 else 7080}
    ).judge()
    assert column(contest, A) == ["OK"] * (33 - lost) + ["BAND_CHANGES"] * lost


def test_kaliningrad_and_asia_are_subjects_not_countries():
    written = scene()
    for other in ("RA2FA", "R9CA", "UN7AA", "UP2BB", "EW1AA"):
        written.qso(A, other, 0)
    assert result(written.judge(), A)["score"] == 5 * (2 + 2)


@pytest.mark.parametrize(
    ("operators", "score"),
    [
        (person(2002), 10),
        (person(2002, patronymic=""), 9),
        (person(2001), 9),
        (person(""), 9),
        (person(2001, patronymic=""), 9),
    ],
)
def test_five_percent_once_rounded_half_up(operators, score):
    contest = run(10, scene().station(A, operators=operators)).judge()
    assert result(contest, A)[["category", "score"]].tolist() == ["SO-JUNIOR-19", score]


@pytest.mark.parametrize(("void", "status"), [(3, "scored"), (4, "removed")])
def test_exactly_thirty_percent_stays(void, status):
    contest = run(10, spoil=lambda n: {"nil": n < void}).judge(without=["R3DAJ"])
    assert result(contest, A)["status"] == status
    assert column(contest, "R3DAH") == ["OK"]


@pytest.mark.parametrize(("count", "status"), [(20, "scored"), (19, "removed")])
@pytest.mark.parametrize("step", [0, 2])
def test_exactly_five_percent_of_serials_stays(count, status, step):
    assert result(run(count, spoil=lambda n: {"step": step if n == 5 else 1}).judge(), A)["status"] == status


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"operators": person(1998)}, {"SO-JUNIOR-19"}),
        ({"operators": person(1997)}, {"SO-JUNIOR-25"}),
        ({"operators": person(1992)}, {"SO-JUNIOR-25"}),
        ({"operators": person(1991)}, set()),
        (team(2004, 2006), {"MO-JUNIOR-13"}),
        (team(2003, 2006), {"MO-JUNIOR-15"}),
        (team(2001, 2006) | {"category_overlay": "JR-13"}, {"MO-JUNIOR-19"}),
        (team() | {"operators": [person(2004), person(2005), person(1960) + ", тренер"]}, {"MO-JUNIOR-13"}),
    ],
)
def test_groups(tags, expected):
    assert categories(scene().station(A, **tags).judge(), A) == expected


@pytest.mark.parametrize(
    ("received", "category", "status"),
    [
        ("11T11:00", "15", "scored"),
        ("11T11:01", "13", "scored"),
        ("20T23:59", "13", "scored"),
        ("21T00:00", "13", "check"),
    ],
)
def test_an_older_group_is_declared_within_a_day(received, category, status):
    contest = scene().station(A, category_overlay="JUNIOR-15", **team(2004, 2005)).judge()
    contest.set_entry(A, received=f"2017-12-{received}")
    assert result(contest, A)[["category", "status"]].tolist() == [f"MO-JUNIOR-{category}", status]


@pytest.mark.parametrize("count", [7, 8])
def test_places_teams_and_lists(count):
    singles, foreigners = ["R0OA", "R0CA", *calls("R3A", count - 2)], calls("UN7", 8)
    written = scene().station("R3AAB", operators=person(2002, licence=3)).station("RK3AA", **team(2004, 2005))
    contest = written.ladder(singles, foreigners).qso("RK3AA", foreigners[0], 1).judge()
    assert holders(contest, "medal") == (singles[:3] if count == 8 else [])
    # Moscow: third, first, and two empty groups. The others have nobody in a group of one.
    assert contest.teams[["place", "team", "score"]].to_numpy().tolist() == [
        [1, "BU", 5],
        [2, "HK", 6],
        [2, "MA", 6],
    ]
    assert holders(contest, "siberia-single-op") == ["R0OA"]
    assert holders(contest, "far-east-single-op") == ["R0CA"]
    assert holders(contest, "third-category") == ["R3AAB"]
    assert places(contest, "FOREIGN")[foreigners[0]] == 1


def listener(*heard, year=2000, day="2017-12-10"):
    lines = (f"7080 PH {day} {each}" for each in heard)
    return log(SWL, *lines, category_transmitter="SWL", operators=person(year))


@pytest.mark.parametrize(
    ("heard", "points"),
    [
        ([f"0712 {A} 15001 {B} 15001"], [3]),
        ([f"0713 {A} 15001 {B} 15001"], [0]),
        ([f"0710 {A} 15001 {B} 15009"], [1]),
        ([f"0710 {A} - {B} 15001"], [1]),
        ([f"0710 {A} 15008 {B} 15009"], [0]),
        ([f"0710 {A} 15001 {B} 15001", f"0711 {B} 15001 {A} 15001", f"0715 {A} 15002 R3DC 15001"], [3, 0, 1]),
    ],
)
def test_observations(heard, points):
    contest = scene().qso(A, B, 10).qso(A, "R3DC", 15).judge(listener(*heard))
    assert column(contest, SWL, "points") == points
    assert result(contest, SWL)["score"] == sum(points)


def test_a_sixth_appearance_is_a_repeat():
    heard = (f"070{n} {A} - {other} 15001" for n, other in enumerate(calls("R3D", 6)))
    assert column(run(6).judge(listener(*heard)), SWL) == ["OK"] * 5 + ["DUPE"]


@pytest.mark.parametrize(
    ("year", "received", "status"),
    [(1997, "21T23:59", "scored"), (1997, "22T00:00", "check"), (1996, "12T00:00", "check")],
)
def test_2016_ranks_listeners_only(year, received, status):
    logs = [text.replace("2017-12-10", "2016-12-11") for text in scene().qso(A, B, 10).logs()]
    contest = judge(
        "snezhinka-swl-2016", *logs, listener(f"0710 {A} 15001 {B} 15001", year=year, day="2016-12-11")
    )
    contest.set_entry(SWL, received=f"2016-12-{received}")
    assert contest.entries.set_index("station")["status"].to_dict() == {SWL: status, A: "check", B: "check"}
    assert holders(contest, "medal") == [SWL] * (status == "scored")
