import pytest

from tests.helpers import column, result
from tests.regulations.scene import Scene, calls, categories, holders, person

A, B, C, D = "R0SA", "R0CB", "R0CC", "R0CD"


def scene():
    return Scene("irkutsk-ssb-2025", "{x}{n:03}", "2", 3630)


def test_2_3_subtours_and_8_5_3_tolerance():
    written = (
        scene()
        .qso(A, B, 0, late=2)
        .qso(A, B, 59)
        .qso(A, B, 60)
        .qso(A, C, 70, late=3)
        .qso(A, B, 179)
        .qso(A, D, 180)
    )
    assert column(written.judge(), A) == ["OK", "DUPE", "OK", "TIME", "OK", "PERIOD"]


def test_5_1_2_regions():
    assert column(scene().qso(A, "R9OA", 0).qso(A, "R9CA", 1).judge(), A) == ["OK", "INELIGIBLE"]


def test_7_3_far_zones_on_160():
    written = scene().station(B, "6").station(C, "7").station(D, "5")
    for other in (B, C, D):
        written.qso(A, other, 0, 1880)
    assert result(written.judge(), A)["score"] == 14 + 17 + 13 + 150 + 150 + 100
    assert result(written.judge(far_zones="once"), A)["score"] == 14 + 17 + 13 + 300 + 150


def test_8_5_4_a_serial_sent_again_to_another_station():
    written = scene().qso(A, B, 0).qso(A, B, 5, 7080, step=0).qso(A, C, 9, step=0)
    assert column(written.judge(), A) == ["OK", "OK", "SERIAL"]


@pytest.mark.parametrize(
    ("late", "verdict", "credited"), [(60, "SYSTEMATIC", 1), (480, "SYSTEMATIC", 1), (1440, "TIME", 0)]
)
def test_8_6_1_a_systematic_time_is_credited_in_the_partners_tour(late, verdict, credited):
    written = scene().qso(A, B, 0, late=late).qso(A, C, 5, late=late).qso(A, D, 9, late=late).qso(A, B, 60)
    contest = written.judge()
    assert column(contest, A) == [verdict] * 3 + ["OK"]
    assert column(contest, A, "credited")[:3] == [credited] * 3
    assert column(contest, C, "credited") == [credited]


@pytest.mark.parametrize(("band", "credited"), [("ALL", 1), ("80M-40M", 1), ("40M", 0)])
def test_8_6_2_a_band_mismatch(band, credited):
    contest = scene().station(A, category_band=band).qso(A, B, 0, own_khz=7080).judge()
    assert contest.qsos[["station", "verdict", "credited"]].to_numpy().tolist() == [
        [B, "BAND", 1],
        [A, "BAND", credited],
    ]


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"operators": person(1956)}, {"B2-HIGH"}),
        ({"operators": person(1955), "category_power": "LOW"}, {"B2-LOW", "B9-LOW"}),
        ({"operators": person(1955), "category_band": "80M-40M"}, {"B3-HIGH"}),
        ({"category_overlay": "YL"}, {"B2-HIGH", "B10-HIGH"}),
        ({"category": "B8", "category_power": "LOW"}, {"B8-LOW"}),
        ({"category_operator": "MULTI-OP", "operators": [person(), person(1971)]}, {"A1"}),
        ({"category_transmitter": "SWL"}, {"C1"}),
        ({"operators": person(rank="б/р")}, set()),
        ({"location": "KK"}, set()),
    ],
)
def test_5_groups(tags, expected):
    assert categories(scene().station(A, **tags).judge(), A) == expected


@pytest.mark.parametrize(("count", "medals", "diplomas"), [(4, 1, 0), (5, 3, 3)])
def test_9_awards(count, medals, diplomas):
    low, *high = calls("R0S", count + 1)
    contest = scene().station(low, category_power="LOW").ladder([low, *high], calls("R0C", 6)).judge()
    assert holders(contest, "champion") == [low]
    assert holders(contest, "medal") == [*high[:medals], low]
    assert holders(contest, "diploma") == high[:diplomas]


def test_7_5_validity_and_8_3_deadline():
    contest = scene().station(A, address="665700, г. Братск").qso(A, B, 0).judge()
    assert "Братск" in contest.findings.set_index("code").loc["municipalities", "message"]
    contest.count_municipalities(4)
    assert contest.results["place"].count() == 1
    contest.count_municipalities(3)
    assert contest.results["place"].count() == 0
    for received, status in (("17T23:59", "scored"), ("18T00:00", "check")):
        contest.set_entry(A, received=f"2025-11-{received}")
        assert result(contest, A)["status"] == status
