"""For each step of pairing, logs in which somebody loses a QSO or takes the blame if that step is left out."""

from datetime import datetime, timedelta

import pytest

from tests.crosscheck.scenes import russia, unlike, works
from tests.helpers import column, judge, log
from tests.medals.conftest import AREA, SERIAL

A, B = "R0AAA", "R0BBB"
OTHERS = ["R0CCC", "R0DDD", "R0EEE", "R0FFF", "R0GGG"]
ONCE_PER_BAND_AND_TOUR = {"kind": "repeat", "per": ["band", "tour"]}


def line(minute, own, sent, call, copied, khz=3520, mode="CW"):
    time = datetime(2025, 3, 1, 10) + timedelta(minutes=minute)
    return f"{khz} {mode} {time:%Y-%m-%d %H%M} {own} {sent} {call} {copied}"


def withdrawn(text):
    return f"X-QSO: {text}"


def answers(contest, station):
    """For each line of a station, which line of the other log it is paired with, counted from 1; else None."""
    qsos = contest.qsos
    position = qsos.groupby("station", observed=True).cumcount() + 1
    return [position.get(partner) for partner in qsos.loc[qsos["station"] == station, "partner"].fillna(-1)]


@pytest.fixture
def two_logs(cup):
    def judged(ours, theirs, **sections):
        regulation = cup(**{"checks": [ONCE_PER_BAND_AND_TOUR]} | sections).regulation
        return judge(regulation, log(A, *ours), log(B, *theirs))

    return judged


def test_the_judges_later_pairing_takes_a_line_from_the_earlier(two_logs):
    theirs = [line(40, B, "64 1", A, "58 1"), line(90, B, "75 1", A, "93 1")]
    contest = two_logs([line(10, A, "11 1", B, "27 1")], theirs)
    contest.pair(0, 1, reason="Heard on the recording")
    assert answers(contest, B) == [1, None]
    contest.pair(0, 2, reason="Heard again")
    assert answers(contest, B) == [None, 1]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        pytest.param(("R0BBX", "7 1"), (A, "9 1"), id="our call and their number"),
        pytest.param(("R0BBX", "9 1"), (A, "1 1"), id="our call and our number"),
        pytest.param(("R0BBX", "7 1"), ("R0AAX", "1 1"), id="both calls"),
        pytest.param((B, "9 1"), (A, "4 1"), id="both numbers"),
        pytest.param((B, "94 1"), (A, "58 1"), id="both numbers beyond recognition"),
        pytest.param(("R0BXX", "7 1"), (A, "1 1"), id="two letters of a call"),
    ],
)
def test_two_miscopies_at_one_time_are_one_qso(two_logs, ours, theirs):
    contest = two_logs([line(10, A, "1 1", *ours)], [line(10, B, "7 1", *theirs)])
    assert answers(contest, A) == [1]
    assert contest.qsos["credited"].tolist() == [0, 0]


@pytest.mark.parametrize(
    "ours",
    [
        pytest.param(line(10, A, "1 1", "R0XXX", "7 1"), id="three letters of a call"),
        pytest.param(line(45, A, "1 1", "R0BBX", "9 1"), id="call, number and time"),
        pytest.param(line(45, A, "1 1", B, "94 1", khz=7020), id="number, band and time"),
    ],
)
def test_lines_too_unlike_are_not_taken_for_one_qso(two_logs, ours):
    contest = two_logs([ours], [line(10, B, "7 1", A, "1 1")])
    assert column(contest, B) == ["NIL"]


def test_lines_that_name_each_other_are_one_qso_though_the_time_and_both_areas_are_wrong(two_logs):
    contest = two_logs([line(10, A, "1 1", B, "7 2")], [line(16, B, "7 1", A, "1 3")])
    assert column(contest, A) == column(contest, B) == ["TIME"]


def test_where_the_exchange_never_changes_a_miscopy_on_time_beats_a_clean_line_far_off(two_logs):
    theirs = [line(10, B, "1", "R0AAX", "1"), line(95, B, "1", A, "1")]
    erring_side_loses = {"kind": "mismatch", "verdicts": ["CALL"], "loses": "erring"}
    contest = two_logs(
        [line(10, A, "1", B, "1")], theirs, exchange={"fields": [AREA]}, checks=[erring_side_loses]
    )
    assert (column(contest, B), column(contest, A, "credited")) == (["CALL", "NIL"], [1])


def test_a_copy_of_a_line_is_not_taken_for_a_miscopy_of_the_next_qso(two_logs):
    theirs = [line(59, B, "7 1", A, "1 1"), line(60, B, "8 1", A, "2 1")]
    contest = two_logs([line(59, A, "1 1", B, "7 1")] * 2, theirs)
    assert (column(contest, A), column(contest, B)) == (["OK", "DUPE"], ["OK", "NIL"])


def test_a_qso_that_both_logs_have_twice_is_one_qso_even_where_repeats_are_allowed(two_logs):
    ours = [line(minute, A, "1 1", B, "7 1") for minute in (10, 12)]
    theirs = [line(minute, B, "7 1", A, "1 1") for minute in (10, 12)]
    contest = two_logs(ours, theirs, checks=[])
    assert column(contest, A) == column(contest, B) == ["OK", "DUPE"]


def test_the_same_numbers_on_both_sides_of_a_tours_start_are_two_qsos_where_serials_restart(two_logs):
    ours = [line(minute, A, "1 1", B, "1 1") for minute in (59, 60)]
    theirs = [line(minute, B, "1 1", A, "1 1") for minute in (59, 60)]
    contest = two_logs(ours, theirs, exchange={"serials_per_tour": True})
    assert column(contest, A) == column(contest, B) == ["OK", "OK"]


def test_like_lines_are_not_paired_first_with_first_where_each_log_lacks_one(two_logs):
    ours = [line(minute, A, "1", B, "1") for minute in (10, 70, 130)]
    theirs = [line(minute, B, "1", A, "1") for minute in (70, 130, 205)]
    contest = two_logs(ours, theirs, exchange={"fields": [AREA]})
    assert (column(contest, A, "credited"), column(contest, B, "credited")) == ([0, 1, 1], [1, 1, 0])


@pytest.mark.parametrize("elsewhere", [{"khz": 7020}, {"mode": "PH"}])
def test_two_qsos_a_minute_apart_are_told_apart_by_band_or_mode(two_logs, elsewhere):
    ours = [line(10, A, "1", B, "1"), line(11, A, "1", B, "1", **elsewhere)]
    theirs = [line(10, B, "1", A, "1", **elsewhere), line(11, B, "1", A, "1")]
    contest = two_logs(ours, theirs, exchange={"fields": [AREA]}, checks=[])
    assert (answers(contest, A), column(contest, A)) == ([2, 1], ["OK", "OK"])


@pytest.mark.parametrize(
    "nearer",
    [
        pytest.param(withdrawn(line(0, A, "1 1", B, "7 1")), id="withdrawn"),
        pytest.param(line(-1, A, "1 1", B, "7 1"), id="before the start"),
    ],
)
def test_a_line_that_can_count_beats_a_nearer_copy_that_cannot(two_logs, nearer):
    contest = two_logs([nearer, line(2, A, "1 1", B, "7 1")], [line(0, B, "7 1", A, "1 1")])
    assert column(contest, A, "credited") == [0, 1]


def test_a_line_before_the_end_beats_a_nearer_copy_after_it(two_logs):
    ours = [line(minute, A, "1 1", B, "7 1") for minute in (237, 240)]
    assert column(two_logs(ours, [line(239, B, "7 1", A, "1 1")]), A, "credited") == [1, 0]


def test_a_line_and_its_withdrawn_copy_in_both_logs_are_still_a_qso(two_logs):
    ours, theirs = line(10, A, "1 1", B, "7 1"), line(10, B, "7 1", A, "1 1")
    contest = two_logs([withdrawn(ours), ours], [withdrawn(theirs), theirs])
    assert column(contest, A) == column(contest, B) == ["X_QSO", "OK"]


@pytest.mark.parametrize(("minute", "paired"), [(10, [1, None]), (12, [None, 1])])
def test_of_two_like_lines_the_nearer_in_time_is_paired(two_logs, minute, paired):
    ours = [line(10, A, "1", B, "1"), line(12, A, "1", B, "1")]
    contest = two_logs(ours, [line(minute, B, "1", A, "1")], exchange={"fields": [AREA]})
    assert answers(contest, A) == paired


def test_a_pair_that_agrees_in_everything_is_not_parted_for_two_that_do_not(two_logs):
    ours = [line(minute, A, "1", B, "1") for minute in (52, 60, 200)]
    theirs = [line(minute, B, "1", A, "1") for minute in (60, 68)]
    contest = two_logs(ours, theirs, exchange={"fields": [AREA]})
    assert column(contest, A, "credited") == [0, 1, 0]


def test_agreeing_calls_and_numbers_beat_a_guess_at_a_miscopied_call(two_logs):
    ours = [line(10, A, "1 1", "R0BBX", "7 1"), line(45, A, "1 1", B, "7 1")]
    contest = two_logs(ours, [line(10, B, "7 1", A, "1 1")])
    assert (answers(contest, B), column(contest, B)) == ([2], ["TIME"])


def test_a_log_with_a_wrong_area_throughout_still_shows_its_clock(cup):
    """No line of A agrees with its partner. The last has a miscopied call too, and is found only by the clock."""
    scene = cup()
    for turn, partner in enumerate(OTHERS):
        scene.qso(A, partner, 5 * turn, late=25, sent="2")
    scene.lines[A][-1] = scene.lines[A][-1].replace("R0GGG", "R0GXX")
    assert answers(scene.judge(), A) == [1] * 5


def test_times_that_agree_as_logged_are_evidence_though_one_clock_was_wrong_until_then(cup):
    scene = cup("{x}", exchange={"fields": [AREA]})
    for turn, partner in enumerate(OTHERS):
        scene.qso(A, partner, 5 * turn, late=25)
    scene.qso(A, B, 50)
    scene.lines[A][-1] = scene.lines[A][-1].replace(B, "R0BBX")
    assert column(scene.judge(), B) == ["CALL"]


def test_a_number_that_was_not_copied_is_no_evidence_of_one_qso(two_logs):
    contest = two_logs([line(45, A, "1 1", "R0BBX", "- 1")], [line(10, B, "7 1", A, "1 1")])
    assert column(contest, B) == ["NIL"]


def test_a_listeners_line_is_no_stations_half_of_a_qso(cup):
    heard = log("R0BBX", f"3520 CW 2025-03-01 1010 {A} 1 1 {B} 7 1", category_operator="SWL")
    regulation = cup(listeners={"two_way_points": 3, "one_way_points": 1}).regulation
    contest = judge(regulation, log(A, line(10, A, "7 1", B, "1 1")), log(B), heard)
    assert column(contest, A) == ["NIL"]


@pytest.mark.parametrize(
    "nearer",
    [
        pytest.param(withdrawn(line(10, A, "1 1", B, "7 1")), id="withdrawn"),
        pytest.param(line(10, A, "1 1", B, "7 1", khz="35?0"), id="damaged"),
        pytest.param(line(10, A, "1 1", B, "7 1").replace("-03-", "-0?-"), id="with a damaged date"),
    ],
)
def test_a_partners_miscopy_is_set_against_the_line_that_can_count(two_logs, nearer):
    contest = two_logs([nearer, line(12, A, "1 1", B, "7 1")], [line(10, B, "7 1", A, "4 1")])
    assert answers(contest, A) == [None, 1]


def test_like_lines_two_minutes_apart_in_both_logs_are_two_qsos_where_there_is_no_serial(two_logs):
    ours, theirs = (
        [line(minute, own, "1", call, "1") for minute in (10, 12)] for own, call in ((A, B), (B, A))
    )
    contest = two_logs(ours, theirs, exchange={"fields": [AREA]}, checks=[])
    assert column(contest, A) == column(contest, B) == ["OK", "OK"]


def test_one_slip_is_a_qso_even_where_two_lines_fit_equally(two_logs):
    theirs = [line(15, B, "27 1", A, "12 1"), line(16, B, "28 1", A, "11 1")]
    assert column(two_logs([line(15, A, "11 1", B, "27 1")], theirs), A) == ["EXCH"]


@pytest.mark.parametrize(("minute", "slip"), [(15, {}), (20, {"khz": 7020}), (20, {"mode": "PH"})])
def test_two_slips_are_no_qso_where_two_lines_fit_equally(two_logs, minute, slip):
    theirs = [line(20, B, "27 1", A, "12 1"), line(21, B, "28 1", A, "11 1")]
    assert column(two_logs([line(minute, A, "11 1", B, "27 1", **slip)], theirs), A) == ["NIL"]


def test_two_slips_are_a_qso_where_the_only_other_line_that_fits_is_a_copy(two_logs):
    theirs = [line(minute, B, "27 1", A, "12 1") for minute in (20, 21)]
    assert column(two_logs([line(15, A, "11 1", B, "27 1")], theirs), A) == ["TIME"]


def test_two_lines_of_one_log_never_answer_each_other(two_logs):
    ours = [line(10, A, "1 1", "R0AAX", "2 1"), line(11, A, "2 1", "R0AAY", "1 1")]
    assert column(two_logs(ours, []), A) == ["NO_LOG", "NO_LOG"]


def test_a_line_entered_anew_much_later_is_a_copy_only_if_both_its_numbers_are_the_same(two_logs):
    ours = [line(10, A, "1 1", B, "7 1"), line(70, A, "1 1", B, "7 1"), line(130, A, "1 1", B, "9 1")]
    assert column(two_logs(ours, [line(10, B, "7 1", A, "1 1")]), A) == ["OK", "DUPE", "NIL"]


@pytest.mark.parametrize(("serial", "verdict"), [(2, "NIL"), (3, "DUPE")])
def test_where_serials_restart_only_a_tours_first_numbers_can_come_again(two_logs, serial, verdict):
    ours = [line(minute, A, f"{serial} 1", B, "1 1") for minute in (59, 60)]
    contest = two_logs(ours, [line(59, B, "1 1", A, f"{serial} 1")], exchange={"serials_per_tour": True})
    assert column(contest, A) == ["OK", verdict]


@pytest.mark.parametrize("minute", [0, 1])
def test_a_copy_in_the_contests_first_minutes_is_a_repeat_where_serials_restart(two_logs, minute):
    ours = [line(at, A, "1 1", B, "1 1") for at in (minute, minute + 1)]
    contest = two_logs(ours, [line(minute, B, "1 1", A, "1 1")], exchange={"serials_per_tour": True})
    assert column(contest, A) == ["OK", "DUPE"]


def test_a_call_with_a_log_of_this_band_is_no_absent_station_because_another_band_s_is_missing(cup):
    scene = cup("{x}", exchange={"fields": [AREA]}, logs={"file_per": "band"})
    scene.qso("R0CZ", "R0CBX", 1, nil=True).qso("R0CBB", "R0CZ", 1, nil=True).qso("R0CBX", "R0CBB", 20)
    for witness in unlike("R0J", 4):
        scene.qso(witness, "R0CBX", 30, 7020, nil=True)
    assert column(scene.judge(), "R0CZ") == ["CALL"]


def test_a_qso_that_both_logs_have_twice_in_one_minute_is_one_qso_even_at_a_tours_end(two_logs):
    ours, theirs = [line(59, A, "2 1", B, "2 1")] * 2, [line(59, B, "2 1", A, "2 1")] * 2
    contest = two_logs(ours, theirs, exchange={"serials_per_tour": True}, checks=[])
    assert column(contest, A) == column(contest, B) == ["OK", "DUPE"]


def test_the_judges_pairing_parts_even_two_lines_that_agree_in_everything(two_logs):
    theirs = [line(10, B, "7 1", A, "1 1"), line(90, B, "75 1", A, "93 1")]
    contest = two_logs([line(10, A, "1 1", B, "7 1")], theirs)
    contest.pair(0, 2, reason="Heard on the recording")
    assert (answers(contest, A), answers(contest, B)) == ([2], [None, 1])


def test_an_exchange_that_never_changes_does_not_make_one_qso_of_a_miscopy_at_another_time(two_logs):
    ours, theirs = [line(10, A, "1", "R0BBX", "1")], [line(45, B, "1", A, "1")]
    assert column(two_logs(ours, theirs, exchange={"fields": [AREA]}), B) == ["NIL"]


@pytest.mark.parametrize(
    ("field", "sent", "copied"),
    [
        pytest.param({"kind": "rst"}, "599", "579", id="a report"),
        pytest.param({"kind": "code", "compare": "never"}, "IVAN", "IGOR", id="a field that is not compared"),
    ],
)
def test_a_field_that_tells_no_qso_from_another_does_not_hide_two_miscopied_calls(
    two_logs, field, sent, copied
):
    ours = [line(10, A, f"{sent} 1", "R0BBX", f"{copied} 7")]
    theirs = [line(10, B, f"{sent} 7", "R0AAX", f"{sent} 1")]
    contest = two_logs(ours, theirs, exchange={"fields": [{"name": "first"} | field, SERIAL]})
    assert column(contest, A) == column(contest, B) == ["CALL"]


def test_a_call_is_real_though_its_lines_resemble_qsos_that_have_their_answers(cup):
    """R0BBX sent no log. Three stations worked both it and R0BBB, and miscopied the zone of R0BBB."""
    scene = cup("{x}", exchange={"fields": [AREA]})
    for turn, station in enumerate(OTHERS[:3]):
        scene.qso(station, "R0BBX", 10 * turn).qso(station, B, 10 * turn, copied="2")
    contest = scene.qso(A, "R0BBX", 50).qso(B, A, 50, nil=True).judge(without=["R0BBX"])
    assert column(contest, A) == ["NO_LOG"]


def test_two_miscopied_calls_on_different_frequencies_are_one_qso_if_both_serials_tell(cup):
    logs = (
        log(A, line(10, A, "037 1", "R0BBV", "052 1")),
        log(B, line(10, B, "052 1", "R0AAV", "037 1", khz=3535)),
    )
    contest = judge(cup().regulation, *logs)
    assert (answers(contest, A), column(contest, A)) == ([1], ["CALL"])


@pytest.mark.parametrize(("minutes", "lines_judged"), [((30, 40, 50), 6), ((15, 25, 35), 3)])
def test_two_files_that_both_begin_at_001_are_one_log_only_if_their_times_do_not_overlap(
    cup, minutes, lines_judged
):
    def file(minutes, partners):
        qsos = enumerate(zip(minutes, partners, strict=True), 1)
        return log(A, *(line(minute, A, f"{serial:03} 1", call, "001 1") for serial, (minute, call) in qsos))

    contest = judge(cup().regulation, file((1, 10, 20), OTHERS[:3]), file(minutes, [B, *OTHERS[3:]]))
    assert len(column(contest, A)) == lines_judged


def test_two_logs_kept_in_local_time_do_not_confirm_each_other_s_time():
    """Both are an hour ahead of four others. By 13.2 each has a systematic error, in their own QSO too."""
    scene, others = russia(), unlike("R3", 4)
    for first, station in ((1, A), (2, B)):
        works(scene, station, others, [60] * 4, start=first)
    contest = scene.qso(A, B, 70).judge()
    assert column(contest, A) == column(contest, B) == ["SYSTEMATIC"] * 5


def test_a_line_with_two_slips_keeps_its_partner_though_it_was_entered_twice(cup):
    twice = (line(minute, A, "007 1", B, "099 1", khz=7020) for minute in (10, 11))
    contest = judge(cup().regulation, log(A, *twice), log(B, line(10, B, "012 1", A, "007 1")))
    assert answers(contest, A) == [1, None]


def test_where_serials_restart_a_miscopy_on_time_beats_the_same_numbers_in_another_tour(two_logs):
    theirs = [line(10, B, "1 1", "R0AAX", "1 1"), line(95, B, "1 1", A, "1 1")]
    contest = two_logs([line(10, A, "1 1", B, "1 1")], theirs, exchange={"serials_per_tour": True})
    assert column(contest, B) == ["CALL", "NIL"]


def test_a_number_that_was_not_copied_does_not_beat_a_line_that_agrees_in_all_but_the_time(two_logs):
    ours = [line(10, A, "11 1", B, "- 1"), line(45, A, "11 1", B, "27 1")]
    assert answers(two_logs(ours, [line(10, B, "27 1", A, "11 1")]), B) == [2]


def test_a_line_that_has_its_own_pair_is_no_rival_to_a_qso_with_two_slips(two_logs):
    ours = [line(21, A, "12 1", B, "28 1"), line(15, A, "11 1", B, "27 1")]
    theirs = [line(21, B, "28 1", A, "11 1"), line(20, B, "27 1", A, "19 1")]
    assert answers(two_logs(ours, theirs), A) == [1, 2]


def test_a_station_is_real_on_the_band_of_its_missing_log_however_busy_it_was_on_the_other(cup):
    scene, witnesses = cup("{x}", exchange={"fields": [AREA]}, logs={"file_per": "band"}), unlike("R0J", 6)
    scene.qso("R0CZ", "R0CBX", 1, 7020, nil=True).qso("R0CBB", "R0CZ", 1, 7020, nil=True)
    for turn, witness in enumerate(witnesses):
        scene.qso(witness, "R0CBX", 20 + turn)
    for witness in witnesses[:3]:
        scene.qso(witness, "R0CBX", 60, 7020, nil=True)
    assert column(scene.judge(), "R0CZ") == ["NO_LOG"]
