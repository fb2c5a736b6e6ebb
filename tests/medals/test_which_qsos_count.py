"""The edges of the checks: the first and the last QSO that each of them lets through."""

import re

import pytest

from tests.helpers import column, log, result
from tests.medals.conftest import AREA, SERIAL

A, B, C, D, E = "R0AAA", "R0BBB", "R0CCC", "R0DDD", "R0EEE"
ON_80, ON_40 = 3520, 7020
LISTENERS = {"two_way_points": 3, "one_way_points": 1}


def works(scene, *qsos):
    """A works a new station at each minute and frequency."""
    for number, (minute, khz) in enumerate(qsos):
        scene.qso(A, "R0" + chr(ord("B") + number) * 3, minute, khz)
    return scene


def listener(*lines):
    """A line is the time, then each station with what it sent."""
    return log("R0-001", *(f"{ON_80} CW 2025-03-01 {line}" for line in lines), category_operator="SWL")


def test_the_first_and_the_last_minute_and_both_ends_of_a_segment_count(cup):
    scene = cup(air={"segments": [[3510, 3560]]})
    works(scene, (-1, ON_80), (0, 3510), (5, 3509), (10, 3561), (239, 3560), (240, ON_80))
    assert column(scene.judge(), A) == ["PERIOD", "OK", "FREQ", "FREQ", "OK", "PERIOD"]


def test_a_time_past_the_end_is_forgiven_with_the_time_only_where_the_partners_is_inside(cup):
    contest = cup().qso(A, B, 235, late=6).qso(A, C, 239, late=2).qso(A, D, 245, late=6).judge()
    assert column(contest, A) == ["TIME", "PERIOD", "TIME"]
    for line in (0, 2):
        contest.credit(line, reason="Heard on the recording")
    assert column(contest, A, "lost_to") == ["", "PERIOD", "PERIOD"]


@pytest.mark.parametrize("limit", [{"bands": ["40M"]}, {"tours": [2]}])
def test_a_qso_outside_the_category_is_lost_only_by_its_entrant(cup, limit):
    narrow = {"id": "NARROW", "title": "Narrow", "when": {"named": True}} | limit
    scene = cup(categories=[narrow, {"id": "ALL", "title": "Everybody"}]).station(A, category="NARROW")
    contest = works(scene, (5, ON_80), (70, ON_40)).judge()
    assert (column(contest, A), column(contest, B)) == (["CATEGORY", "OK"], ["OK"])


@pytest.mark.parametrize(
    ("rule", "credited"),
    [
        ({"per": []}, [1, 0, 0, 0]),
        ({"per": ["band"]}, [1, 1, 0, 0]),
        ({"per": ["tour"]}, [1, 0, 1, 0]),
        ({"gap_minutes": 5}, [1, 0, 1, 1]),
        ({"gap_minutes": 6}, [1, 0, 0, 1]),
        ({"gap_minutes": 6, "gap_per": ["band"]}, [1, 1, 0, 1]),
        ({"gap_minutes": 5, "per": ["tour"]}, [1, 0, 1, 0]),
    ],
)
def test_a_repeat_is_measured_from_the_last_qso_that_counted(cup, rule, credited):
    scene = cup(checks=[{"kind": "repeat"} | rule])
    for minute, khz in ((55, ON_80), (58, ON_40), (60, ON_80), (65, ON_80)):
        scene.qso(A, B, minute, khz)
    assert column(scene.judge(), A, "credited") == credited


@pytest.mark.parametrize(
    "rule", [{"kind": "band_changes", "limit": 0}, {"kind": "time_on_band", "minutes": 10}]
)
class TestLimitsOnChangingBand:
    def test_a_withdrawn_line_and_one_before_the_start_make_no_change(self, cup, rule):
        scene = works(cup(checks=[rule]), (-1, ON_40), (1, ON_80), (2, ON_40), (3, ON_80), (4, ON_40))
        scene.lines[A][2] = f"X-QSO: {scene.lines[A][2]}"
        assert column(scene.judge(), A) == ["PERIOD", "OK", "X_QSO", "OK", "BAND_CHANGES"]

    def test_a_line_whose_band_cannot_be_read_makes_no_change(self, cup, rule):
        scene = cup(checks=[rule]).qso(A, B, 1, own_khz="35?0").qso(A, C, 2).qso(A, D, 3)
        assert column(scene.judge(), A) == ["UNREADABLE", "OK", "OK"]

    def test_a_line_outside_every_band_makes_no_change(self, cup, rule):
        assert column(works(cup(checks=[rule]), (1, 5000), (2, ON_80)).judge(), A) == ["FREQ", "OK"]

    def test_it_holds_only_for_the_entries_named(self, cup, rule):
        scene = works(cup(checks=[rule | {"when": {"operators": "multi"}}]), (1, ON_80), (2, ON_40))
        assert column(scene.judge(), A) == ["OK", "OK"]

    @pytest.mark.parametrize(("apart", "verdict"), [(True, "OK"), (False, "BAND_CHANGES")])
    def test_transmitters_may_be_counted_apart(self, cup, rule, apart, verdict):
        scene = works(cup(checks=[rule | {"per_transmitter": apart}]), (1, ON_80), (2, ON_40))
        scene.lines[A] = [f"{line} {number}" for number, line in enumerate(scene.lines[A])]
        assert column(scene.judge(), A) == ["OK", verdict]

    @pytest.mark.parametrize(("counts", "verdict"), [(True, "BAND_CHANGES"), (False, "OK")])
    def test_a_change_of_mode_may_count(self, cup, rule, counts, verdict):
        scene = cup(checks=[rule | {"with_mode": counts}]).qso(A, B, 1)
        scene.mode = "PH"
        assert column(scene.qso(A, C, 2).judge(), A) == ["OK", verdict]


def test_only_a_new_multiplier_may_be_worked_on_another_band_too_soon(cup):
    scoring = [{"kind": "points", "points": 1}, {"kind": "multiplier", "title": "Areas", "of": "area"}]
    scene = cup(
        scoring=scoring, checks=[{"kind": "time_on_band", "minutes": 10, "unless_new_multiplier": True}]
    )
    works(scene.station(C, "2").station(D, "2"), (1, ON_80), (2, ON_40), (3, ON_40), (4, ON_80))
    assert column(scene.judge(), A) == ["OK", "OK", "BAND_CHANGES", "OK"]


def test_operating_time_is_not_used_up_by_a_withdrawn_line_or_before_the_start(cup):
    scene = cup(checks=[{"kind": "operating_time", "hours": 0.5, "min_break_minutes": 30}])
    works(scene, *((minute, ON_80) for minute in (-10, 0, 20, 40, 60, 69, 70)))
    scene.lines[A][3] = f"X-QSO: {scene.lines[A][3]}"
    assert column(scene.judge(), A) == ["PERIOD", "OK", "OK", "X_QSO", "OK", "OK", "CATEGORY"]


@pytest.mark.parametrize(
    ("rule", "credited"),
    [
        ({}, [1, 0, 1, 0]),
        ({"voids": "all"}, [0, 0, 0, 0]),
        ({"to_another_station": True}, [1, 0, 1, 1]),
        ({"to_another_station": True, "voids": "all"}, [0, 0, 1, 1]),
    ],
)
def test_a_serial_sent_again_voids_the_lines_that_the_rule_names(cup, rule, credited):
    scene = cup(checks=[{"kind": "repeated_serial"} | rule])
    scene.qso(A, B, 1).qso(A, C, 5, step=0).qso(A, D, 10).qso(A, D, 70, step=0)
    assert column(scene.judge(), A, "credited") == credited


@pytest.mark.parametrize(
    ("rule", "credited"),
    [({}, [1, 1, 0]), ({"subjects": ["AM"]}, [1, 0, 0]), ({"subjects": ["AM"], "foreign": True}, [1, 0, 1])],
)
def test_only_admitted_partners_count(cup, rule, credited):
    scene = (
        cup(checks=[{"kind": "eligible_partners"} | rule]).station(B, location="AM").station(C, location="HK")
    )
    assert column(scene.qso(A, B, 1).qso(A, C, 5).qso(A, "DL1AAA", 10).judge(), A, "credited") == credited


@pytest.mark.parametrize(("days", "credited"), [(-2, [0, 0]), (-1, [1, 0]), (1, [1, 0]), (2, [0, 0])])
def test_a_log_scored_as_logged_may_be_misdated_by_so_many_days_and_no_more(cup, days, credited):
    scene = cup(checks=[{"kind": "as_logged", "days_off": 1}])
    scene.qso(A, B, 0, late=days * 24 * 60).qso(A, C, 240, late=days * 24 * 60)
    assert column(scene.judge(), A, "credited") == credited


@pytest.mark.parametrize(
    ("heard", "verdict", "points"),
    [
        (f"1008 {A} 1 1 {B} 1 2", "OK", 3),
        (f"1012 {B} 1 2 {A} 1 1", "OK", 3),
        (f"1007 {A} 1 1 {B} 1 2", "TIME", 0),
        (f"1013 {A} 1 1 {B} 1 2", "TIME", 0),
        (f"1010 {A} 1 1 {B} 9 2", "EXCH", 1),
        (f"1010 {A} 9 1 {B} 9 2", "EXCH", 0),
        (f"1020 {A} 2 1 {C} 1 1", "OK", 3),  # C sent no log, so A's copy decides
        (f"1030 {B} 5 2 {C} 5 1", "NIL", 0),
        (f"1030 {C} 5 1 {D} 5 1", "NO_LOG", 0),
    ],
)
def test_a_listener_is_checked_against_the_logs_of_the_stations_heard(cup, heard, verdict, points):
    scene = cup(listeners=LISTENERS).station(B, "2").qso(A, B, 10).qso(A, C, 20)
    contest = scene.judge(listener(heard), without=[C])
    assert (column(contest, "R0-001"), column(contest, "R0-001", "points")) == ([verdict], [points])


def test_the_judge_may_credit_a_listener_with_two_qsos_that_no_log_has(cup):
    scene = cup(listeners=LISTENERS | {"per": ["band"]}).qso(A, B, 10)
    heard = (f"{khz} CW 2025-03-01 1030 {C} 5 1 {D} 5 1" for khz in (ON_80, ON_40))
    contest = scene.judge(log("R0-001", *heard, category_operator="SWL"))
    contest.credit(contest.qsos["station"] == "R0-001", reason="Heard on the recording")
    assert column(contest, "R0-001", "points") == [3, 3]


def test_a_damaged_line_counts_once_the_judge_has_mended_all_of_it(cup):
    scene = cup().qso(A, B, 10, own_khz="35?0")
    contest = scene.judge()
    contest.correct(0, "rcvd_area", "1", reason="By letter")
    assert (column(contest, A), column(contest, B)) == (["UNREADABLE"], ["OK"])
    contest.correct(0, "band", "80M", reason="By letter")
    assert column(contest, A) == ["OK"]


@pytest.mark.parametrize(
    ("received", "status", "verdict"),
    [
        ("2025-03-06T23:59Z", "scored", "OK"),
        ("2025-03-07T00:01Z", "check", "OK"),
        ("2025-03-11T23:59Z", "check", "OK"),
        ("2025-03-12T00:01Z", None, "NO_LOG"),
    ],
)
def test_a_late_log_is_a_check_log_and_a_later_one_is_not_sent(cup, received, status, verdict):
    contest = cup(logs={"scored_days": 5, "accepted_days": 10}).qso(A, B, 1).judge()
    contest.set_log("001.log", received=received, reason="By post")
    assert contest.entries.set_index("station")["status"].get(A) == status
    assert column(contest, B) == [verdict]


def test_the_judge_may_score_a_late_log_and_make_a_check_log_of_any(cup):
    contest = cup(logs={"scored_days": 5}).qso(A, B, 1).judge()
    contest.set_log("001.log", received="2025-04-01T00:00Z", reason="By post")
    contest.set_entry(A, check_log=False, reason="The post was slow")
    contest.set_entry(B, check_log=True, reason="At its own request")
    assert [result(contest, station)["status"] for station in (A, B)] == ["scored", "check"]


@pytest.mark.parametrize(
    ("received", "counts"),
    [
        ((None, None), "long"),
        (("2025-03-02T10:00Z", "2025-03-03T10:00Z"), "short"),
        (("2025-03-03T10:00Z", "2025-03-02T10:00Z"), "long"),
        (("2025-03-02T10:00Z", "2025-03-08T10:00Z"), "long"),
        ((None, "2025-03-03T10:00Z"), "long"),
    ],
)
def test_of_two_logs_the_later_in_time_counts_and_else_the_longer(cup, received, counts):
    scene = cup(logs={"scored_days": 5}).qso(A, B, 1).qso(A, C, 5)
    contest = scene.judge(log(A, scene.lines[A][0]))
    files = {"long": "001.log", "short": "004.log"}
    for file, when in zip(files.values(), received, strict=True):
        if when:
            contest.set_log(file, received=when, reason="By post")
    assert set(column(contest, A, "file")) == {files[counts]}


def test_a_credited_qso_cites_the_clause_of_its_points_and_a_lost_one_that_of_its_check(cup):
    contest = works(cup(), (1, ON_80), (300, ON_80)).judge()
    assert column(contest, A, "clause") == ["scoring", "period"]


def test_each_credit_lifts_one_more_fault_of_a_line(cup):
    contest = works(cup(), (300, 14020)).judge()
    for still_lost_to in ("FREQ", ""):
        contest.credit(0, reason="Allowed by the panel")
        assert column(contest, A, "lost_to") == [still_lost_to]


@pytest.mark.parametrize(
    ("file_per", "second", "late"),
    [
        ("band", (5, ON_40), 0),
        ("band", (5, ON_40), 10_000),
        ("tour", (70, ON_80), 0),
        ("tour", (70, ON_80), 420),
    ],
)
def test_files_for_different_bands_or_tours_all_count_even_with_a_wrong_clock(cup, file_per, second, late):
    scene = cup(logs={"file_per": file_per}).qso(A, B, 1, late=late).qso(A, C, *second, late=late)
    contest = scene.judge(*(log(A, line) for line in scene.lines[A]), without=[A])
    assert column(contest, A, "call") == [B, C]


def test_a_tours_file_in_local_time_counts_though_one_line_strays_among_the_others(cup):
    scene = cup(logs={"file_per": "tour"})
    works(scene, *((minute + 420, ON_80) for minute in (1, 75, 70, 80, 85, 90)))
    first, second = scene.lines[A][:2], scene.lines[A][2:]
    contest = scene.judge(log(A, *first), log(A, *second), without=[A])
    assert len(column(contest, A)) == 6


def test_a_file_that_names_no_station_is_not_shown_as_in_use(cup):
    contest = cup().qso(A, B, 1).judge("START-OF-LOG: 3.0\nCONTEST: CUP\nEND-OF-LOG:\n")
    assert contest.logs.set_index("file")["use"]["003.log"] == "no_call"


def test_where_serials_restart_the_same_numbers_in_a_later_tour_are_no_copy(cup):
    scene = cup(exchange={"serials_per_tour": True})
    for tour_starts, nil in ((0, False), (60, True)):
        scene.serial.clear()
        scene.qso(A, C, tour_starts + 1).qso(A, D, tour_starts + 5)
        scene.qso(A, B, tour_starts + 10, copied="001 1", nil=nil)
    assert column(scene.judge(), A) == ["OK"] * 5 + ["NIL"]


@pytest.mark.parametrize(("shared", "tour"), [(True, 1), (False, 2)])
def test_a_shared_minute_belongs_to_the_earlier_tour_only_if_the_serial_continues_it(cup, shared, tour):
    contest = works(cup(period={"shared_boundary": shared}), (55, ON_80), (60, ON_80), (61, ON_80)).judge()
    assert (column(contest, A, "tour"), column(contest, C, "tour")) == ([1, tour, 2], [2])


def test_a_line_just_past_a_boundary_is_of_the_earlier_tour_if_the_serials_restart_after_it(cup):
    scene = cup(exchange={"serials_per_tour": True}).qso(A, B, 61)
    scene.serial.clear()
    assert column(scene.qso(A, C, 70).qso(A, D, 75).judge(), A, "tour") == [1, 2, 2]


@pytest.mark.parametrize(
    ("error", "late", "verdict"),
    [("time", 20, "OK"), ("time", 24 * 60, "TIME"), ("date", 24 * 60, "OK"), ("date", 20, "TIME")],
)
def test_partners_keep_their_qsos_only_for_the_kind_of_run_that_the_rule_names(cup, error, late, verdict):
    scene = cup(checks=[{"kind": "systematic", "errors": [error]}])
    for turn, partner in enumerate((B, C, D, E)):
        scene.qso(A, partner, 5 * turn, late=late)
    assert column(scene.judge(), B) == [verdict]


@pytest.mark.parametrize(("rule", "credited"), [({"loses": "neither"}, [1, 1]), ({"points": 1}, [1, 0])])
def test_a_qso_credited_to_both_despite_its_band_is_a_repeat_only_on_both_logs_bands(cup, rule, credited):
    scene = cup(
        checks=[{"kind": "mismatch", "verdicts": ["BAND"]} | rule, {"kind": "repeat", "per": ["band"]}]
    )
    scene.qso(A, B, 1).qso(A, B, 20, ON_40, own_khz=ON_80)
    assert column(scene.judge(), A, "credited") == credited


def test_a_line_with_no_time_does_not_use_up_its_serial(cup):
    scene = cup(checks=[{"kind": "repeated_serial", "voids": "all"}]).qso(A, B, 1).qso(A, C, 5, step=0)
    scene.lines[A][0] = scene.lines[A][0].replace(" 1001 ", " 99?9 ")
    assert column(scene.judge(), A) == ["UNREADABLE", "OK"]


def test_a_qso_credited_despite_its_band_is_a_repeat_once_both_bands_are_used(cup):
    checks = [
        {"kind": "mismatch", "verdicts": ["BAND"], "loses": "neither"},
        {"kind": "repeat", "per": ["band"]},
    ]
    scene = cup(checks=checks).qso(A, B, 1).qso(A, B, 10, ON_40).qso(A, B, 20, ON_40, own_khz=ON_80)
    assert column(scene.judge(), A, "credited") == [1, 1, 0]


def test_a_run_of_wrong_times_counts_at_the_partners_times(cup):
    """B's clock is five hours ahead. D's watch is two minutes slow, which puts its QSO in the first tour."""
    scene = cup(checks=[{"kind": "systematic", "errors": ["time"], "credited": True}])
    scene.qso(B, A, 5, late=300).qso(B, C, 10, late=300).qso(B, E, 15, late=300).qso(B, D, 59, late=302)
    contest = scene.judge()
    assert (column(contest, B, "credited"), column(contest, B, "tour")) == ([1] * 4, [1] * 4)


def test_a_run_does_not_take_in_the_next_line_whose_error_is_the_partners(cup):
    """A's logger was on 40 m for three QSOs. In its fourth, with E, it is E's logger that was."""
    scene = cup(checks=[{"kind": "systematic", "errors": ["band"]}])
    for turn, partner in enumerate((B, C, D)):
        scene.qso(A, partner, turn, own_khz=ON_40)
    for turn, partner in enumerate((B, C, A, D, "R0FFF")):
        scene.qso(E, partner, 10 + turn, own_khz=ON_40)
    scene.lines[A][3] = scene.lines[A][3].replace(str(ON_80), str(ON_40))
    scene.lines[E] = [line.replace(str(ON_40), "1820") for line in scene.lines[E]]
    assert column(scene.judge(), A) == ["SYSTEMATIC"] * 3 + ["OK"]


def test_a_fast_clock_keeps_its_run_where_one_partners_watch_is_slow(cup):
    """A is three minutes fast. With C, a minute slow, it rounds to two: the logs are still three minutes apart."""
    scene = cup(checks=[{"kind": "systematic", "errors": ["time"]}])
    partners = ["R0" + letter * 3 for letter in "BDEFGH"]
    for turn, partner in enumerate(partners):
        scene.qso(A, partner, 10 + turn, late=3).qso(C, partner, 30 + turn, late=-1)
        scene.qso(partner, partners[turn - 1], 50 + turn).qso(partner, partners[turn - 2], 70 + turn)
    contest = scene.qso(A, C, 90, late=3).judge()
    assert column(contest, C)[-1] == "OK"


def test_a_mistyped_hour_keeps_its_serial_only_if_that_follows_the_line_before_it(cup):
    """The line of another day sends 002 between 002 and 003, so it is a stray one, and takes no number."""
    scene = works(
        cup(checks=[{"kind": "repeated_serial", "voids": "all"}]), (1, ON_80), (2, ON_80), (3, ON_80)
    )
    scene.lines[A].insert(2, f"{ON_80} CW 2025-02-22 1000 {A} 002 1 R0ZZZ 001 1")
    assert column(scene.judge(), A, "credited") == [1, 1, 0, 1]


@pytest.mark.parametrize(
    ("minutes", "serials", "credited"),
    [
        pytest.param((50, 55, 59, 61), (1, 2, 2, 3), [1, 1, 0, 1], id="a number sent twice at a tour's end"),
        pytest.param((40, 45, 50, 59, 61), (1, 2, 3, 2, 5), [1, 1, 1, 0, 1], id="a slip at a tour's end"),
        pytest.param((1, 2, 61, 62, 70, 71), (1, 2) * 3, [1, 1, 1, 1, 0, 0], id="a third start in two tours"),
    ],
)
def test_what_looks_like_a_restart_of_the_serials_may_be_a_repeated_number(cup, minutes, serials, credited):
    sections = {"period": {"tours": [{"minutes": 60, "count": 2}]}, "exchange": {"serials_per_tour": True}}
    scene = cup(checks=[{"kind": "repeated_serial"}], **sections)
    for turn, (minute, serial) in enumerate(zip(minutes, serials, strict=True)):
        scene.qso(A, "R0" + chr(ord("B") + turn) * 3, minute, step=serial - scene.serial[A])
    assert column(scene.judge(), A, "credited") == credited


def test_a_qso_at_a_tours_end_is_missing_from_a_log_that_was_sent_for_the_next_tour(cup):
    scene = cup(logs={"file_per": "tour"}).qso(A, B, 59, nil=True).qso(A, B, 40, nil=True).qso(B, C, 80)
    assert column(scene.judge(), A) == ["NIL", "NO_LOG"]


def test_a_mistyped_serial_keeps_its_line_within_a_run(cup):
    scene = cup(checks=[{"kind": "systematic", "errors": ["band"]}])
    for turn, letter in enumerate("BCDEFGH"):
        scene.qso(A, "R0" + letter * 3, turn, own_khz=ON_40 if turn in (1, 2, 3) else None)
    scene.lines[A][2] = scene.lines[A][2].replace(f"{A} 003", f"{A} 093")
    assert column(scene.judge(), A)[1:4] == ["SYSTEMATIC"] * 3


def test_numbering_each_band_anew_in_one_file_repeats_the_serials(cup):
    scene = cup(checks=[{"kind": "repeated_serial"}]).qso(A, B, 1).qso(A, C, 2)
    scene.qso(A, D, 10, ON_40, step=-1).qso(A, E, 11, ON_40)
    assert column(scene.judge(), A) == ["OK", "OK", "SERIAL", "SERIAL"]


def test_lines_that_lack_their_serial_do_not_repeat_each_other_s(cup):
    scene = cup("{x} {n:03}", exchange={"fields": [AREA, SERIAL]}, checks=[{"kind": "repeated_serial"}])
    scene.qso(A, B, 1).qso(A, C, 2).qso(A, D, 3)
    scene.lines[A][1:] = [re.sub(rf"{A} 1 \d+", f"{A} 1 -", line) for line in scene.lines[A][1:]]
    contest = scene.judge()
    contest.credit([1, 2])
    assert column(contest, A, "credited") == [1, 1, 1]


def test_a_qso_after_a_break_is_in_the_new_tour_though_its_serial_goes_on(cup):
    scene = cup(
        period={"tours": [{"minutes": 60, "count": 2, "break_minutes": 30}]},
        exchange={"serials_per_tour": True},
        checks=[{"kind": "repeat", "per": ["tour"]}],
    )
    assert column(scene.qso(A, B, 30).qso(A, B, 91).judge(), A) == ["OK", "OK"]


def test_partners_who_copied_no_area_do_not_make_a_run_of_the_sender(cup):
    scene = works(cup(checks=[{"kind": "systematic", "fields": ["area"]}]), *((n, ON_80) for n in range(4)))
    for partner in (C, D, E):
        scene.lines[partner][0] = scene.lines[partner][0].removesuffix(" 1")
    assert column(scene.judge(), A, "fault") == ["", "partner", "partner", "partner"]


def test_a_run_is_found_in_the_order_of_time_in_a_shuffled_file(cup):
    scene = cup("{x}", exchange={"fields": [AREA]}, checks=[{"kind": "systematic", "fields": ["area"]}])
    for turn, letter in enumerate("BCDEFGHIJ"):
        scene.qso(A, "R0" + letter * 3, turn, sent="2" if turn in (3, 4, 5) else None)
    scene.lines[A] = [scene.lines[A][turn] for turn in (3, 8, 1, 4, 7, 0, 5, 6, 2)]
    assert column(scene.judge(), E) == ["OK"]


def test_a_qso_in_both_entries_of_a_call_goes_to_the_one_whose_tour_it_is_in(cup):
    halves = [
        {"id": name, "title": name, "separate_entry": True, "when": {"bands": [band]}, "tours": [tour]}
        for name, band, tour in (("FIRST", "80M", 1), ("SECOND", "40M", 2))
    ]
    scene = cup(categories=[*halves, {"id": "ALL", "title": "All"}]).qso(A, B, 30).qso(A, C, 90)
    contest = scene.judge(
        *(log(A, *scene.lines[A], category_band=band) for band in ("80M", "40M")), without=[A]
    )
    assert contest.results.query("station == @A")["score"].tolist() == [1, 1]


def test_a_run_is_found_in_the_order_of_time_in_a_file_that_is_sorted_by_band(cup):
    """With no serial, the three wrong areas are in a row only by their times."""
    exchange, rule = (
        {"fields": [{"name": "area", "kind": "number"}]},
        {"kind": "systematic", "fields": ["area"]},
    )
    scene = cup("{x}", exchange=exchange, checks=[rule])
    for turn, letter in enumerate("BCDEFGHIJ"):
        scene.qso(
            A, "R0" + letter * 3, turn, (ON_80, ON_40)[turn % 2], sent="2" if turn in (3, 4, 5) else None
        )
    scene.lines[A].sort(key=lambda line: line[:4])
    assert column(scene.judge(), E) == ["OK"]


def test_a_listeners_line_is_shown_beside_a_line_of_the_qso_heard(cup):
    scene = cup(listeners=LISTENERS).qso(A, B, 10).qso(A, B, 70).qso(C, D, 20)
    contest = scene.judge(listener(f"1020 {C} 1 1 {D} 1 1"))
    assert contest.qsos.loc[column(contest, "R0-001", "partner"), "station"].tolist() == [C]


def test_a_shift_between_two_qsos_moves_them_and_all_that_lie_between(cup):
    contest = works(cup(), *((minute, ON_80) for minute in (1, 2, 3, 4, 5))).judge()
    contest.shift_clock(A, 10, first=1, last=3, reason="The clock jumped")
    assert [time.minute for time in column(contest, A, "time")] == [1, 12, 13, 14, 5]
