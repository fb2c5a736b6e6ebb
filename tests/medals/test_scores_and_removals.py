"""The edges of a score and of a removal."""

import pytest

from contestlib import Contest, ContestError, register_rule
from tests.helpers import column, log, result
from tests.medals.conftest import AREA, SERIAL
from tests.regulations.scene import person

A, B, C, D = "R0AAA", "R0BBB", "R0CCC", "R0DDD"


def withdraw_last(scene, station):
    scene.lines[station][-1] = f"X-QSO: {scene.lines[station][-1]}"


def test_a_fine_larger_than_the_score_leaves_nothing_and_no_debt(cup):
    contest = cup().qso(A, B, 1).qso(A, C, 2).judge()
    contest.penalise(A, points=5, reason="A wide signal")
    assert result(contest, A)[["score", "penalty"]].tolist() == [0, 2]


def test_a_penalty_for_lost_qsos_takes_the_points_to_zero_and_leaves_the_bonus(cup):
    scoring = [
        {"kind": "points", "points": 1},
        {"kind": "bonus", "title": "Areas", "of": "area", "points": 10},
        {"kind": "qso_penalty", "verdicts": ["NIL"], "times": 3},
    ]
    scene = cup(scoring=scoring).station(B, "2").qso(A, B, 1).qso(A, C, 2, nil=True)
    assert result(scene.judge(), A)["score"] == 10


@pytest.mark.parametrize(
    "rule", [{"verdicts": ["NIL", "X_QSO"]}, {"verdicts": ["NIL"], "with_other_faults": True}]
)
def test_a_withdrawn_line_counts_towards_no_removal(cup, rule):
    scene = cup(removals=[{"kind": "void_share", "percent": 30} | rule]).qso(A, B, 1).qso(A, C, 2)
    withdraw_last(scene.qso(A, D, 3, nil=True), A)
    assert result(scene.judge(), A)[["status", "claimed_qsos"]].tolist() == ["scored", 2]


def test_a_withdrawn_line_counts_towards_no_removal_even_if_the_judge_strikes_it(cup):
    scene = cup(removals=[{"kind": "void_share", "percent": 30, "verdicts": ["NIL"]}])
    withdraw_last(scene.qso(A, B, 1).qso(A, C, 2).qso(A, D, 3), A)
    contest = scene.judge()
    contest.void(2, reason="Not on the recording")
    assert (column(contest, A, "ruling"), result(contest, A)["status"]) == (["", "", "void"], "scored")


def test_withdrawn_lines_do_not_thin_the_share_of_void_qsos(cup):
    scene = cup(removals=[{"kind": "void_share", "percent": 30, "verdicts": ["NIL"]}])
    withdraw_last(scene.qso(A, B, 1).qso(A, C, 2).qso(A, D, 3, nil=True).qso(A, B, 70), A)
    assert result(scene.judge(), A)["status"] == "removed"  # one of three, not of four


@pytest.mark.parametrize(
    ("rule", "status"),
    [
        ({"percent": 25}, "scored"),
        ({"percent": 24.9}, "removed"),
        ({"percent": 24.9, "to": "check_log"}, "check"),
        ({"percent": 24.9, "when": {"power": ["LOW"]}}, "scored"),
        ({"percent": 33, "base": "without_no_log"}, "removed"),
        ({"percent": 34, "base": "without_no_log"}, "scored"),
    ],
)
def test_only_a_share_over_the_limit_removes(cup, rule, status):
    """Of four QSOs one is not in the other log, and one is with a station that sent none."""
    scene = cup(removals=[{"kind": "void_share", "verdicts": ["NIL"]} | rule])
    scene.qso(A, B, 1).qso(A, C, 2).qso(A, B, 70, nil=True).qso(A, D, 75)
    assert result(scene.judge(without=[D]), A)["status"] == status


@pytest.mark.parametrize(("struck", "status"), [(True, "removed"), (False, "scored")])
def test_a_struck_qso_counts_towards_removal_only_where_the_rule_says_so(cup, struck, status):
    scene = cup(removals=[{"kind": "void_share", "percent": 30, "verdicts": ["NIL"], "struck": struck}])
    contest = scene.qso(A, B, 1).qso(A, C, 2).judge()
    contest.void(0, reason="Not on the recording")
    assert result(contest, A)["status"] == status


@pytest.mark.parametrize(("percent", "status"), [(50, "scored"), (49, "removed")])
def test_a_drop_is_measured_from_the_score_with_every_qso_confirmed(cup, percent, status):
    scene = cup(removals=[{"kind": "score_drop", "percent": percent}]).qso(A, B, 1).qso(A, C, 2, nil=True)
    assert result(scene.judge(), A)["status"] == status


def test_a_withdrawn_line_needs_no_transmitter_and_transmitter_0_is_one(cup):
    scene = cup(removals=[{"kind": "no_transmitter"}]).qso(A, B, 1).qso(A, C, 2)
    scene.lines[A][0] += " 0"
    withdraw_last(scene, A)
    assert [result(scene.judge(), station)["status"] for station in (A, B)] == ["scored", "removed"]


def test_a_damaged_line_needs_no_transmitter(cup):
    scene = cup(removals=[{"kind": "no_transmitter"}]).qso(A, B, 1).qso(A, C, 2)
    scene.lines[A] = [scene.lines[A][0] + " 0", scene.lines[A][1].partition(C)[0] + C]
    contest = scene.judge()
    assert (column(contest, A), result(contest, A)["status"]) == (["OK", "UNREADABLE"], "scored")


def test_an_empty_log_gets_no_factor_on_its_score(cup):
    scoring = [
        {"kind": "points", "points": 1},
        {"kind": "score_factor", "title": "Area", "factor": "own.area"},
    ]
    contest = cup(scoring=scoring).station(A, "3").station(B, "2").station(C).qso(A, B, 1).judge()
    assert [result(contest, station)["score"] for station in (A, B, C)] == [3, 2, 0]


def test_a_withdrawn_line_skips_no_serial_and_its_number_may_be_sent_again(cup):
    scene = cup(removals=[{"kind": "serial_share", "percent": 0}], checks=[{"kind": "repeated_serial"}])
    withdraw_last(scene.qso(A, B, 1).qso(A, C, 5), A)
    contest = scene.qso(A, D, 10, step=0).judge()
    assert (column(contest, A), result(contest, A)["status"]) == (["OK", "X_QSO", "OK"], "scored")


@pytest.mark.parametrize(
    ("rule", "points"),
    [
        ({}, (0, 0)),
        ({"loses": "erring"}, (0, 10)),
        ({"loses": "neither"}, (10, 10)),
        ({"loses": "erring", "points": 3}, (3, 10)),
        ({"loses": "erring", "factor": 0.25}, (3, 10)),
        ({"factor": 0.5}, (5, 5)),
        ({"points": 0}, (0, 0)),
    ],
)
def test_a_miscopy_costs_each_side_what_the_rule_says(cup, rule, points):
    scene = cup(
        checks=[{"kind": "mismatch", "verdicts": ["EXCH"]} | rule], scoring=[{"kind": "points", "points": 10}]
    )
    contest = scene.qso(A, B, 1, copied="009 1").qso(A, B, 70).judge()
    assert (column(contest, A, "points"), column(contest, B, "points")) == ([points[0], 10], [points[1], 10])
    contest.credit(0, reason="Heard on the recording")
    assert column(contest, A, "points") == [10, 10]


@pytest.mark.parametrize(
    ("rule", "points"),
    [
        ({"credited_from": 2}, 10),
        ({"credited_from": 3}, 0),
        ({"credited_from": 3, "count": "lines"}, 10),
        ({"credited_from": 2, "factor": 0.5}, 5),
        ({"credited_from": 2, "when": {"bands": ["40M"]}}, 0),
    ],
)
def test_a_station_without_a_log_counts_once_it_is_logged_often_enough(cup, rule, points):
    scene = cup(checks=[{"kind": "no_log"} | rule], scoring=[{"kind": "points", "points": 10}])
    contest = scene.qso(A, D, 1).qso(A, B, 5).qso(B, D, 10).qso(B, D, 70).judge(without=[D])
    assert column(contest, A, "points") == [points, 10]


@pytest.mark.parametrize(
    ("rule", "score"),
    [
        ({}, 3),
        ({"per": ["band"]}, 4),
        ({"per": ["tour"]}, 4),
        ({"max": 2}, 2),
        ({"own": True}, 3),
        ({"own": True, "per": ["band"]}, 5),
        ({"when": {"bands": ["40M"]}}, 1),
        ({"unless": {"bands": ["40M"]}, "own": True, "per": ["band"]}, 3),
    ],
)
def test_a_bonus_counts_each_new_value_as_its_keys_say(cup, rule, score):
    """A, of area 1, works areas 1, 2 and 3 on 80 m, and area 2 on 40 m in the next tour."""
    bonus = {"kind": "bonus", "title": "Areas", "of": "area", "points": 1} | rule
    scene = cup(scoring=[{"kind": "points", "points": 0}, bonus]).station(C, "2").station(D, "3")
    scene.qso(A, B, 1).qso(A, C, 5).qso(A, D, 10).qso(A, C, 70, 7020)
    assert result(scene.judge(), A)["score"] == score


def test_multipliers_add_up_and_reach_only_the_bonuses_written_above_them(cup):
    areas, calls = {"title": "Areas", "of": "area"}, {"title": "Calls", "of": "call"}
    scoring = [
        {"kind": "score_factor", "title": "Doubled", "factor": 2},
        {"kind": "points", "points": 1},
        {"kind": "bonus", "points": 10} | areas,
        {"kind": "multiplier"} | areas,
        {"kind": "bonus", "points": 100} | calls,
        {"kind": "multiplier"} | calls,
    ]
    contest = cup(scoring=scoring).station(D, "2").qso(A, B, 1).qso(A, C, 5).qso(A, D, 10).judge()
    assert result(contest, A)["score"] == ((3 + 20) * (2 + 3) + 300) * 2
    kinds = ["points", "bonus", "multiplier", "multiplier", "bonus", "bonus"]
    assert contest.score_parts(A)["kind"].tolist() == kinds


def test_a_miscopy_is_charged_only_to_its_maker_and_only_if_the_qso_could_have_counted(cup):
    penalty = {"kind": "qso_penalty", "verdicts": ["EXCH"], "times": 2}
    scene = cup(scoring=[{"kind": "points", "points": 1}, penalty])
    scene.qso(A, B, -5, copied="009 1").qso(A, B, 1, copied="009 1")
    for minute in (10, 70, 130, 190, 220):
        scene.qso(A, B, minute)
    assert [result(scene.judge(), station)["score"] for station in (A, B)] == [5 - 2, 5]


@pytest.mark.parametrize(
    ("station", "operators", "score"),
    [
        (A, person(1970), 10),
        (A, [person(2000), person(1970)], 10),
        (A, person(1971), 8),
        (A, "Образцов, Иван, , 1970, КМС", 8),
        (A, "Образцов, Иван, Ильич, , КМС", 8),
        (A, [person(1970), "Примеров, Пётр"], 8),
        (A, [], 8),
        ("DL1AAA", "Muster, Hans, , 1970", 10),
    ],
)
def test_missing_data_of_any_operator_or_a_wrong_age_costs_a_share(cup, station, operators, score):
    penalty = {"kind": "penalty", "percent": 20, "causes": ["operator_data", "sent_age"]}
    exchange = {"fields": [SERIAL, {"name": "age", "kind": "age"}]}
    scene = cup(exchange=exchange, scoring=[{"kind": "points", "points": 10}, penalty]).station(B, "55")
    assert (
        result(scene.station(station, "55", operators=operators).qso(station, B, 1).judge(), station)["score"]
        == score
    )


@pytest.mark.parametrize(
    ("own", "other", "rule", "points"),
    [
        ("57N85O", "50N80E", {"metric": "degrees"}, 7 + 5),
        ("10S20W", "10N20E", {"metric": "degrees"}, 20 + 40),
        ("0N170W", "0N170E", {"metric": "degrees"}, 20),
        ("0N0E", "3N0E", {}, 334),  # 3 × 111.2 km
        ("0N0E", "1N0E", {}, 111),
        ("0N0E", "1N0E", {"rounding": "iaru"}, 112),
        ("0N0E", "3N0E", {"step": 100, "base": 2}, 3 + 2),
        ("0N0E", "1N0E", {"steps": [{"to": 111, "points": 5}, {"points": 9}]}, 5),
        ("0N0E", "1N0E", {"steps": [{"to": 110, "points": 5}, {"points": 9}]}, 9),
        ("KO85AA", "KO66XX", {"metric": "rings"}, 2),
        ("KO85AA", "KO82XX", {"metric": "rings"}, 3),
        ("NOWHERE", "NOWHERE", {"same_locator": 5}, 0),
    ],
)
def test_points_by_distance_are_the_same_from_both_ends(cup, own, other, rule, points):
    exchange = {"fields": [SERIAL, {"name": "place", "kind": "code", "pattern": "[0-9A-Z]+"}]}
    scene = cup(exchange=exchange, scoring=[{"kind": "points_by_distance", "field": "place"} | rule])
    contest = scene.station(A, own).station(B, other).qso(A, B, 1).judge()
    assert contest.qsos[["verdict", "points"]].values.tolist() == [["OK", points]] * 2


@pytest.mark.parametrize(("factor", "points"), [(0, 0), (0.5, 5), (1, 10)])
def test_a_qso_that_the_other_log_lacks_gets_the_share_that_the_rule_gives(cup, factor, points):
    scene = cup(checks=[{"kind": "not_in_log", "factor": factor}], scoring=[{"kind": "points", "points": 10}])
    assert column(scene.qso(A, B, 1, nil=True).judge(), A, "points") == [points]


def test_a_fraction_of_a_point_from_a_rule_in_python_is_refused_and_not_cut_off(cup):
    register_rule("halves", lambda qsos: qsos["tour"] / 2)
    with pytest.raises(ContestError, match="halves"):
        result(cup(scoring=[{"kind": "custom", "function": "halves"}]).qso(A, B, 1).judge(), A)


def test_a_miscopied_value_that_the_judge_credits_counts_as_what_was_sent(cup):
    scoring = [
        {"kind": "points", "points": 0},
        {"kind": "bonus", "title": "Areas", "of": "area", "points": 1},
    ]
    contest = cup(scoring=scoring).qso(A, B, 1).qso(A, C, 5, copied="001 2").judge()
    contest.credit(1, reason="Heard on the recording")
    assert result(contest, A)["score"] == 1


def test_a_fine_in_percent_is_named_with_its_figure(cup):
    contest = cup(scoring=[{"kind": "points", "points": 10}]).qso(A, B, 1).judge()
    contest.penalise(A, percent=20, reason="A wide signal")
    assert contest.score_parts(A)[["part", "points"]].values.tolist()[-1] == ["Penalty of 20%", -2]


def test_a_pasted_copy_of_the_contests_first_line_does_not_thin_the_share_of_void_qsos(cup):
    scene = cup(removals=[{"kind": "void_share", "percent": 30, "verdicts": ["NIL"]}])
    scene.qso(A, B, 1).qso(A, C, 2).qso(A, D, 3, nil=True).lines[A].insert(1, scene.lines[A][0])
    assert result(scene.judge(), A)["status"] == "removed"  # one of three, not of four


@pytest.mark.parametrize(("zone", "points"), [("2", 7), ("3", 0), ("0", 0)])
def test_a_zone_that_the_table_of_points_lacks_brings_none(cup, zone, points):
    scene = cup(scoring=[{"kind": "points_by_zones", "field": "area", "table": [[5, 7], [7, 5]]}])
    assert column(scene.station(B, zone).qso(A, B, 1).judge(), A, "points") == [points]


def test_a_zone_that_was_not_copied_brings_no_points_though_the_qso_counts(cup):
    scene = cup(
        exchange={"fields": [SERIAL, AREA | {"compare": "if_both"}]},
        scoring=[{"kind": "points_by_zones", "field": "area", "table": [[5, 7], [7, 5]]}],
    )
    contest = scene.qso(A, B, 1).qso(A, C, 2, copied="001").judge(without=[C])
    contest.credit(1, reason="Heard on the recording")
    assert (column(contest, A, "credited"), column(contest, A, "points")) == ([1, 1], [5, 0])


def test_the_share_for_one_kind_of_fault_is_not_given_for_another(cup):
    checks = [{"kind": "no_log", "credited_from": 1}, {"kind": "not_in_log", "factor": 0.5}]
    scene = cup(checks=checks, scoring=[{"kind": "points", "points": 10}])
    contest = scene.qso(A, B, 1, nil=True).qso(A, C, 2).judge(without=[C])
    assert column(contest, A, "points") == [5, 10]


def test_of_two_bands_that_are_equally_good_the_first_is_taken(cup):
    scene = cup(scoring=[{"kind": "points", "points": 1}, {"kind": "best", "count": 1, "of": "bands"}])
    assert column(scene.qso(A, B, 1).qso(A, C, 2, 7020).judge(), A, "points") == [1, 0]


def test_a_rule_in_python_sees_what_was_sent_and_what_was_received(cup):
    register_rule("areas", lambda qsos: qsos["sent_area"].astype(int) * 10 + qsos["rcvd_area"].astype(int))
    scene = cup(scoring=[{"kind": "custom", "function": "areas"}]).station(B, "2")
    assert scene.qso(A, B, 1).judge().qsos["points"].tolist() == [12, 21]


def test_a_condition_on_the_value_zero_fits_however_many_zeros_are_written(cup):
    scene = cup(scoring=[{"kind": "points", "points": 1, "when": {"partner": {"area": "00"}}}])
    assert column(scene.station(B, "000").qso(A, B, 1).qso(A, C, 2).judge(), A, "points") == [1, 0]


def test_an_absent_station_is_placed_by_its_call_where_the_district_received_names_no_subject(cup):
    scene = cup(
        exchange={"fields": [SERIAL, {"name": "district", "kind": "district"}]},
        checks=[{"kind": "no_log", "credited_from": 1}],
        scoring=[{"kind": "points", "points": 1, "when": {"partner": {"subject": "HK"}}}],
    )
    scene.station(A, "AM01").station("R0CAA", "QQ01").station("R0CBB", "PK01")
    contest = scene.qso(A, "R0CAA", 1).qso(A, "R0CBB", 2).judge(without=["R0CAA", "R0CBB"])
    assert column(contest, A, "points") == [1, 0]


@pytest.mark.parametrize(("minute", "status"), [(-60, "scored"), (-61, "removed")])
def test_a_numbering_may_begin_an_hour_before_the_start_and_no_earlier(cup, minute, status):
    scene = cup(removals=[{"kind": "serial_share", "percent": 0}]).qso(A, B, minute, nil=True)
    assert result(scene.qso(A, C, 1).qso(A, D, 2).judge(), A)["status"] == status


def test_a_fine_follows_a_log_that_was_given_another_call_and_then_replaced(cup, tmp_path):
    scene = cup(scoring=[{"kind": "points", "points": 10}]).qso(D, B, 1).qso(D, C, 2)
    contest = Contest.create(tmp_path / "contest", scene.regulation)
    first = log(A, scene.lines[D][0].replace(D, A))
    contest.add_logs({f"{n}.log": text.encode() for n, text in enumerate([first, *scene.logs(without=[D])])})
    contest.penalise(A, points=3, reason="A wide signal")
    contest.set_log("0.log", call=D, reason="The header has the wrong call")
    contest.add_logs({"again.log": log(D, *scene.lines[D]).encode()})
    assert result(contest, D)["score"] == 20 - 3
