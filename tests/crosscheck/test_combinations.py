"""Several faults at once, and the edges of rules. Each contest is judged in both orders of its files."""

from itertools import combinations

import pytest

from tests.crosscheck.scenes import copies_for, dfo, irkutsk, perm, russia, snezhinka, unlike, works
from tests.helpers import column, judge, log, result
from tests.regulations.scene import person

R, RUSSIANS = "R3AZ", unlike("R3D", 12)
S, SIBERIANS = "R0SZ", unlike("R0S", 12)
D, EASTERN = "R0CZ", unlike("R0C", 12)
P, PERMIANS = "R9FZ", unlike("R9F", 12)


def judged(scene, *more, without=()):
    logs = [*scene.logs(without), *more]
    one, other = (judge(scene.regulation, *each) for each in (logs, logs[::-1]))
    shown = ["station", "call", "verdict", "credited"]
    assert one.qsos[shown].values.tolist() == other.qsos[shown].values.tolist()
    return one


def edit(scene, station, at, old, new):
    assert old in scene.lines[station][at]
    scene.lines[station][at] = scene.lines[station][at].replace(old, new)


def double(scene, station, at):
    scene.lines[station].insert(at, scene.lines[station][at])


def perm_tours(late, tours=3, each=4, start=0):
    scene = perm()
    for tour in range(tours):
        scene.serial.clear()
        for number in range(each):
            scene.qso(P, PERMIANS[number], 20 * tour + start + 5 * number, late=late(tour, number))
    return scene


# Clocks and runs


@pytest.mark.parametrize(("late", "verdict"), [(2, "OK"), (-2, "OK"), (3, "SYSTEMATIC"), (-3, "SYSTEMATIC")])
def test_a_steady_clock_at_the_edge_of_the_tolerance(late, verdict):
    contest = judged(works(russia(), R, RUSSIANS, [late] * 6, start=10))
    assert (column(contest, R), copies_for(contest, R)) == ([verdict] * 6, ["OK"] * 6)


@pytest.mark.parametrize(
    "late",
    [
        [0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5],
        [2] * 8 + [3] * 3,
        [2, 2, 2, 2, 3, 3, 3, 2, 2, 2, 2],
        [5, 4, 3, 2, 1, 0],
    ],
)
def test_a_drift_is_a_run_from_where_it_passes_the_tolerance(late):
    contest = judged(works(russia(), R, RUSSIANS, late, every=9))
    assert column(contest, R) == ["SYSTEMATIC" if each > 2 else "OK" for each in late]
    assert set(copies_for(contest, R)) == {"OK"}


def test_one_minute_of_rounding_does_not_begin_the_run_of_a_slow_drift():
    """The line through these passes 2.5 minutes between the thirteenth and the fourteenth."""
    late = [0, 0, 1, 0, 1, 1, 1, 2, 1, 2, 2, 2, 3, 3, 3, 2, 3, 3, 4, 3, 4, 4]
    contest = judged(works(russia(), R, unlike("R3D", 22), late, every=9))
    assert column(contest, R)[11:15] == ["OK", "TIME", "SYSTEMATIC", "SYSTEMATIC"]


@pytest.mark.parametrize("late", [[9, 9, 0, 0, 0, 0], [0, 0, 0, 0, 9, 9], [0, 9, 9, 0, 9, 9, 0]])
def test_two_in_a_row_are_ordinary_errors_wherever_they_stand(late):
    contest = judged(works(russia(), R, RUSSIANS, late, every=12))
    assert column(contest, R) == copies_for(contest, R) == ["TIME" if each else "OK" for each in late]


def test_three_in_a_row_with_one_partner_are_no_run():
    scene = russia().qso(R, RUSSIANS[1], 1).qso(RUSSIANS[0], RUSSIANS[1], 2)
    for number, khz in enumerate((3520, 7020, 14020)):
        scene.qso(R, RUSSIANS[0], 10 + number, khz, late=8)
    contest = judged(scene.qso(R, RUSSIANS[2], 30))
    assert column(contest, R) == ["OK", "TIME", "TIME", "TIME", "OK"]


def test_unpaired_and_doubled_lines_neither_break_nor_make_a_run():
    scene = works(russia(), R, RUSSIANS, [0, 9, 9, 9, 9, 0, 7, 7, 0], every=12)
    double(scene, R, 6)
    contest = judged(scene, without=[RUSSIANS[2]])
    run = ["SYSTEMATIC", "NO_LOG", "SYSTEMATIC", "SYSTEMATIC"]
    assert column(contest, R) == ["OK", *run, "OK", "TIME", "DUPE", "TIME", "OK"]


@pytest.mark.parametrize(
    ("scene", "station", "others", "theirs"), [(russia, R, RUSSIANS, 1), (irkutsk, S, SIBERIANS, 0)]
)
def test_a_wrong_date_is_systematic_in_russia_and_not_in_irkutsk(scene, station, others, theirs):
    contest = judged(works(scene(), station, others, [-1440] * 5))
    assert (column(contest, station, "credited"), copies_for(contest, station, "credited")) == (
        [0] * 5,
        [theirs] * 5,
    )


def test_a_miscopy_inside_a_run_still_voids_that_qso_for_both():
    scene = works(irkutsk(), S, SIBERIANS, [480] * 5)
    edit(scene, S, 2, f"{SIBERIANS[2]} 5001", f"{SIBERIANS[2]} 5007")
    edit(scene, SIBERIANS[3], 0, f" {S} ", " R0SY ")
    contest = judged(scene)
    assert column(contest, S, "credited") == [1, 1, 0, 0, 1]
    assert [column(contest, each)[0] for each in SIBERIANS[:5]] == ["OK", "OK", "EXCH", "CALL", "OK"]


def test_irkutsk_a_run_takes_its_tours_from_the_partners():
    """An hour fast: by its own times the log would repeat nothing, and its last QSOs be outside the contest."""
    scene = irkutsk()
    for minute, other in [(50, 0), (55, 1), (58, 0), (61, 0), (170, 1), (175, 2)]:
        scene.qso(S, SIBERIANS[other], minute, late=5)
    assert column(judged(scene), S, "credited") == [1, 1, 0, 1, 1, 1]


def test_a_run_goes_on_across_the_break_between_tours():
    scene = russia().qso(R, RUSSIANS[0], 200)
    for minute, other in zip((220, 225, 725), RUSSIANS[1:], strict=False):
        scene.qso(R, other, minute, late=6)
    contest = judged(scene.qso(R, RUSSIANS[5], 760))
    assert column(contest, R) == ["OK", "SYSTEMATIC", "SYSTEMATIC", "SYSTEMATIC", "OK"]


@pytest.mark.parametrize(
    "clocks", [(480, 9, 0, 0, 0), (15, 15, 0, 0, 0), (-7, 7, 0, 0, 0), (480, 480, 0, 0, 0)]
)
def test_two_wrong_clocks_among_five_logs_cost_the_right_ones_nothing(clocks):
    scene, clock = russia(), dict(zip(RUSSIANS, clocks, strict=False))
    for turn, khz in enumerate((7020, 14020)):
        for number, (one, other) in enumerate(combinations(clock, 2)):
            minute = 20 + 60 * turn + 3 * number
            scene.qso(one, other, minute + clock[other], khz, late=clock[one] - clock[other])
    contest = judged(scene)
    for station in RUSSIANS[2:5]:
        assert column(contest, station) == ["OK"] * 8
    for station in RUSSIANS[:2]:
        qsos = contest.qsos
        with_right = qsos[(qsos["station"] == station) & qsos["call"].isin(RUSSIANS[2:5])]
        assert with_right["verdict"].tolist() == ["SYSTEMATIC"] * 6


def test_two_wrong_clocks_do_not_share_out_each_others_error():
    """The two work each other late in the contest, with one QSO of a right log after it."""
    scene, (local, fast, *right) = russia(), RUSSIANS[:5]
    for number, other in enumerate(right * 2):
        scene.qso(local, other, 10 + 4 * number, (7020, 14020)[number // 3], late=540)
        scene.qso(fast, other, 12 + 4 * number, (7020, 14020)[number // 3], late=9)
    for number, khz in enumerate((7020, 14020, 21020)):
        scene.qso(local, fast, 69 + 4 * number, khz, late=531)
    contest = judged(scene.qso(fast, right[0], 90, 21020, late=9))
    assert column(contest, right[0]) == ["OK"] * 5


def test_an_unpaired_neighbour_shows_whose_time_slipped():
    """The partner's next line, with a station that sent no log, is earlier than the time that it logged."""
    scene = works(russia(), R, RUSSIANS, [60] * 2, every=30).qso(R, RUSSIANS[2], 70, late=50)
    scene.qso(RUSSIANS[2], "R6XYZ", 62)
    contest = judged(works(scene, R, RUSSIANS[3:], [60] * 2, every=30, start=90), without=["R6XYZ"])
    assert column(contest, RUSSIANS[2]) == ["TIME", "NO_LOG"]


def test_a_logger_left_on_a_band_while_the_clock_is_wrong():
    scene = russia()
    for number, other in enumerate(RUSSIANS[:6]):
        scene.qso(R, other, 5 * number, 14020, own_khz=7020 if number >= 3 else None, late=20 * (number < 4))
    contest = judged(scene)
    assert (column(contest, R), copies_for(contest, R)) == (["SYSTEMATIC"] * 6, ["OK"] * 6)


def test_three_different_kinds_of_error_in_a_row_are_no_run():
    scene = (
        russia().qso(R, RUSSIANS[0], 1).qso(R, RUSSIANS[1], 3, late=9).qso(R, RUSSIANS[2], 5, own_khz=14020)
    )
    contest = judged(scene.qso(R, RUSSIANS[3], 7, sent="4").qso(R, RUSSIANS[4], 9))
    assert column(contest, R) == copies_for(contest, R) == ["OK", "TIME", "BAND", "EXCH", "OK"]


# Two slips


@pytest.mark.parametrize(
    ("scene", "station", "others"), [(dfo, D, EASTERN), (snezhinka, R, RUSSIANS), (perm, P, PERMIANS)]
)
def test_a_miscopied_call_in_a_log_with_a_wrong_clock(scene, station, others):
    scene = works(scene(), station, others, [60] * 5)
    edit(scene, station, 2, others[2], others[2][:-1] + "X")
    contest = judged(scene)
    assert column(contest, station) == ["TIME", "TIME", "CALL", "TIME", "TIME"]
    assert column(contest, others[2]) == ["CALL"]


@pytest.mark.parametrize(
    ("slips", "verdict"),
    [
        ({"late": 10, "copied": "007 HK06"}, "TIME"),
        ({"own_khz": 7080, "copied": "007 HK06"}, "BAND"),
        ({"own_khz": 7080, "late": 10}, "BAND"),
    ],
)
def test_two_slips_beside_a_clean_qso_with_the_same_station(slips, verdict):
    contest = judged(dfo().qso(D, EASTERN[0], 25, **slips).qso(D, EASTERN[0], 35))
    assert column(contest, D) == column(contest, EASTERN[0]) == [verdict, "OK"]


def test_each_miscopies_the_others_call():
    scene = dfo().qso(D, EASTERN[1], 2).qso(D, EASTERN[0], 5)
    edit(scene, D, 1, EASTERN[0], "R0CAAB")
    edit(scene, EASTERN[0], 0, f" {D} ", " R0CS ")
    contest = judged(scene)
    assert (column(contest, D), column(contest, EASTERN[0])) == (["OK", "CALL"], ["CALL"])


def test_a_call_miscopied_into_that_of_a_station_worked_next():
    scene = dfo().qso(D, "R0CA", 5).qso(D, "R0CB", 6)
    edit(scene, D, 0, " R0CA ", " R0CB ")
    contest = judged(scene)
    assert [column(contest, each) for each in (D, "R0CA", "R0CB")] == [["CALL", "OK"], ["CALL"], ["OK"]]


def test_two_qsos_that_each_log_lacks_one_of_are_not_joined():
    scene = dfo().qso(D, EASTERN[0], 5, nil=True)
    works(works(scene, D, EASTERN[1:4], [0] * 3, start=20), EASTERN[0], EASTERN[1:6], [0] * 5, start=50)
    contest = judged(scene.qso(EASTERN[0], D, 200, 7080, nil=True))
    assert column(contest, D)[0] == column(contest, EASTERN[0])[-1] == "NIL"


# Lines entered twice


@pytest.mark.parametrize(
    ("scene", "station", "others"), [(dfo, D, EASTERN), (irkutsk, S, SIBERIANS), (perm, P, PERMIANS)]
)
def test_both_logs_double_the_same_qso(scene, station, others):
    scene = works(scene(), station, others, [0] * 3)
    double(scene, station, 1)
    double(scene, others[1], 0)
    contest = judged(scene)
    assert (column(contest, station), column(contest, others[1])) == (
        ["OK", "OK", "DUPE", "OK"],
        ["OK", "DUPE"],
    )
    assert "removed" not in set(contest.entries["status"])


def test_a_whole_log_pasted_twice_under_a_wrong_clock():
    scene = works(irkutsk(), S, SIBERIANS, [7] * 4)
    scene.lines[S] *= 2
    contest = judged(scene)
    assert column(contest, S) == ["SYSTEMATIC"] * 4 + ["DUPE"] * 4
    assert (column(contest, S, "credited"), copies_for(contest, S)) == ([1] * 4 + [0] * 4, ["OK"] * 4)


@pytest.mark.parametrize("first", [0, 1])
def test_a_miscopied_line_entered_again_rightly(first):
    scene = works(snezhinka(), R, RUSSIANS, [0] * 2)
    double(scene, R, 0)
    edit(scene, R, first, f"{RUSSIANS[0]} 15001", f"{RUSSIANS[0]} 15007")
    contest = judged(scene)
    assert (column(contest, R)[first], column(contest, R)[1 - first]) == ("DUPE", "OK")
    assert (column(contest, RUSSIANS[0]), result(contest, R)["status"]) == (["OK"], "scored")


@pytest.mark.parametrize(("gap", "verdict"), [(2, "DUPE"), (3, "OK")])
def test_snezhinka_three_minutes_across_a_tours_boundary(gap, verdict):
    contest = judged(snezhinka().qso(R, RUSSIANS[0], 29).qso(R, RUSSIANS[0], 29 + gap))
    assert column(contest, R) == copies_for(contest, R) == ["OK", verdict]


# Serials that restart


@pytest.mark.parametrize("late", [-3, 3])
def test_perm_a_watch_at_the_tolerance_and_the_same_stations_in_every_tour(late):
    contest = judged(perm_tours(lambda _tour, _number: late, start=3 * (late < 0) + 4 * (late > 0)))
    assert set(contest.qsos["verdict"]) == {"OK"}
    assert set(contest.entries["status"]) == {"scored"}


def test_perm_a_jump_of_the_clock_and_a_doubled_line_skip_no_serial():
    scene = perm_tours(lambda tour, number: -9 * ((tour, number) >= (1, 2)), start=1)
    double(scene, P, 4)
    contest = judged(scene)
    assert column(contest, P) == ["OK"] * 5 + ["DUPE", "OK"] + ["TIME"] * 6
    assert set(contest.entries["status"]) == {"scored"}


def test_perm_one_qso_in_each_of_some_tours():
    scene = perm()
    for minute in (19, 21, 60, 100, 120):
        scene.serial.clear()
        scene.qso(P, PERMIANS[minute == 120], minute)
    edit(scene, P, 4, f"{P} 59 001", f"{P} 59 002")
    edit(scene, PERMIANS[1], 0, f"{P} 59 001", f"{P} 59 002")
    contest = judged(scene)
    assert (column(contest, P), column(contest, P, "tour")) == (["OK"] * 5, [1, 2, 4, 6, 6])
    assert result(contest, P)["status"] == "scored"


def test_perm_both_logs_double_a_qso_and_one_a_minute_later():
    scene = works(perm(), P, PERMIANS, [0] * 3)
    double(scene, P, 1)
    double(scene, PERMIANS[1], 0)
    edit(scene, P, 2, " 0403 ", " 0404 ")
    contest = judged(scene)
    assert column(contest, P) == ["OK", "OK", "DUPE", "OK"]
    assert set(contest.entries["status"]) == {"scored"}


@pytest.mark.parametrize(("jump", "sorted_by"), [(0, 8), (-12, 3)], ids=["by call", "by time"])
def test_perm_a_sorted_file_skips_no_serial(jump, sorted_by):
    scene = perm_tours(lambda tour, number: jump * ((tour, number) >= (1, 1)), start=1)
    scene.lines[P].sort(key=lambda line: line.split()[sorted_by])
    assert result(judged(scene), P)["status"] == "scored"


# Rival files


def test_perm_one_sheet_in_local_time_is_no_rival_of_the_others():
    scene = perm_tours(lambda tour, _number: 360 * (tour == 1), tours=3, start=2)
    sheets = (log(P, *scene.lines[P][start : start + 4], operators=person()) for start in (0, 4, 8))
    assert column(judged(scene, *sheets, without=[P]), P) == ["OK"] * 8 + ["TIME"] * 4


def test_russia_a_file_for_each_tour_in_local_time():
    scene = works(works(russia(), R, RUSSIANS, [300] * 3), R, RUSSIANS[3:], [300] * 3, start=725)
    files = (log(R, *scene.lines[R][start : start + 3], **scene.tags[R]) for start in (0, 3))
    assert copies_for(judged(scene, *files, without=[R]), R) == ["OK"] * 6


def test_perm_sheets_of_a_slow_watch_are_no_rivals():
    scene = perm_tours(lambda _tour, _number: -2, start=0)
    sheets = (log(P, *scene.lines[P][start : start + 4], operators=person()) for start in (0, 4, 8))
    contest = judged(scene, *sheets, without=[P])
    assert copies_for(contest, P) == ["OK"] * 12
    assert result(contest, P)[["claimed_qsos", "status"]].tolist() == [12, "scored"]


def test_perm_sheets_and_the_whole_log_beside_them():
    scene = perm_tours(lambda _tour, _number: 0, start=2)
    sheets = (log(P, *scene.lines[P][start : start + 4], operators=person()) for start in (0, 4, 8))
    assert column(judged(scene, *sheets), P) == ["OK"] * 12


def test_perm_a_log_in_local_time_sent_again_in_utc():
    scene, local = (perm_tours(lambda _tour, _number, late=late: late, start=2) for late in (0, 360))
    assert column(judged(scene, log(P, *local.lines[P], operators=person())), P) == ["OK"] * 12


def test_perm_sheets_all_in_local_time_are_no_rivals():
    scene = perm_tours(lambda _tour, _number: 360, start=2)
    sheets = (log(P, *scene.lines[P][start : start + 4], operators=person()) for start in (0, 4, 8))
    assert column(judged(scene, *sheets, without=[P]), P) == ["TIME"] * 12


def test_a_short_log_in_local_time_beats_a_long_one_of_last_month():
    scene, old = works(irkutsk(), S, SIBERIANS, [480] * 3), works(irkutsk(), S, SIBERIANS, [-30 * 1440] * 9)
    assert column(judged(scene, log(S, *old.lines[S], operators=person())), S, "credited") == [1] * 3


def test_russia_both_entries_of_one_call_list_every_qso():
    scene = russia()
    for number, (minute, khz) in enumerate([(5, 7020), (9, 3520), (725, 14020), (729, 21020)]):
        scene.qso(R, RUSSIANS[number], minute, khz)
    tags = {"category_operator": "SINGLE-OP", "operators": person()}
    files = (
        log(R, *scene.lines[R], category_band=bands, **tags) for bands in ("160M-80M-40M", "20M-15M-10M")
    )
    contest = judged(scene, *files, without=[R])
    assert copies_for(contest, R) == ["OK"] * 4
    counted = contest.qsos.query("station == @R and credited == 1")
    assert sorted(zip(counted["entry"], counted["call"], strict=True)) == [
        *((f"{R} SOHB", each) for each in RUSSIANS[2:4]),
        *((f"{R} SOLB", each) for each in RUSSIANS[:2]),
    ]
