"""A systematic error belongs to one log, and is measured against the contest as a whole."""

import pytest

from contestlib.core.i18n import speaking
from contestlib.tables.of_qsos import systematic_reasons
from tests.crosscheck.scenes import copies_for, irkutsk, russia, unlike, works
from tests.helpers import column

A, OTHERS = "R3AZ", unlike("R3D", 8)
S, SIBERIANS = "R0SZ", unlike("R0S", 8)


def test_a_faultless_log_is_not_blamed_for_its_partners_clocks():
    scene = russia()
    for number, local in enumerate(OTHERS[:2]):
        works(scene, local, OTHERS[2:6], [240] * 4, start=10 * number)
    for minute, (local, khz) in enumerate([(OTHERS[0], 7020), (OTHERS[1], 7020), (OTHERS[1], 14020)], 30):
        scene.qso(local, A, minute, khz, late=240)
    contest = scene.qso(A, OTHERS[2], 40).judge()
    assert column(contest, A) == ["OK"] * 4
    assert set(column(contest, OTHERS[0]) + column(contest, OTHERS[1])) == {"SYSTEMATIC"}


@pytest.mark.parametrize("late", [[0, 5, 5, 5, 0], [0, 4, 30, -9, 0], [3, 3, 3, 0, 0], [0, 0, 3, 4, 5]])
def test_three_in_a_row_are_a_run_by_any_amount(late):
    contest = works(russia(), A, OTHERS, late, start=20).judge()
    assert column(contest, A) == ["SYSTEMATIC" if each else "OK" for each in late]
    assert copies_for(contest, A) == ["OK"] * 5


@pytest.mark.parametrize(("late", "verdict"), [(5, "OK"), (180, "SYSTEMATIC")])
def test_two_wrong_clocks_that_agree_confirm_each_other_unless_both_are_hours_off(late, verdict):
    scene, second = russia(), "R3BZ"
    works(scene, A, OTHERS, [late] * 8)
    works(scene, second, OTHERS, [late] * 8, start=2)
    contest = scene.qso(A, second, 20 + late).judge()
    assert column(contest, A)[-1] == column(contest, second)[-1] == verdict


def test_two_partners_are_enough_even_where_one_has_no_other_qso():
    scene = russia().qso(A, OTHERS[0], 1).qso(A, OTHERS[1], 3, late=6).qso(A, OTHERS[1], 4, 14020, late=6)
    contest = scene.qso(A, OTHERS[2], 5, late=6).qso(A, OTHERS[3], 15).judge()
    assert column(contest, A) == ["OK", "SYSTEMATIC", "SYSTEMATIC", "SYSTEMATIC", "OK"]


def test_three_partners_slips_in_a_row_are_no_run_of_this_log():
    scene = russia().qso(A, OTHERS[5], 19)
    for number, late in enumerate((10, -10, 20)):
        scene.qso(OTHERS[number], A, 20 + number, late=late)
    contest = scene.qso(A, OTHERS[6], 23).judge()
    assert column(contest, A) == ["OK", "TIME", "TIME", "TIME", "OK"]


def test_a_partner_who_erred_as_well_does_not_break_the_run():
    scene = irkutsk()
    for number, other in enumerate(SIBERIANS[:5]):
        slip = 10 * (number == 2)
        scene.qso(S, other, 2 * number + slip, late=480 - slip)
    contest = scene.judge()
    assert column(contest, S, "credited") == copies_for(contest, S, "credited") == [1, 1, 0, 1, 1]
    assert column(contest, SIBERIANS[2]) == ["TIME"]


def test_a_run_is_in_the_order_of_serials_in_a_log_sorted_by_band():
    scene = irkutsk()
    for number, other in enumerate(SIBERIANS[:7]):
        scene.qso(S, other, 3 * number, (3630, 7080)[number % 2], late=12 * (2 <= number <= 4))
    scene.lines[S].sort()
    contest = scene.judge()
    assert column(contest, S).count("SYSTEMATIC") == 3
    assert set(contest.qsos["credited"]) == {1}


def test_runs_of_different_kinds_overlap():
    scene = russia()
    for number, other in enumerate(OTHERS[:4]):
        scene.qso(A, other, number, late=180, sent="4", own_khz=14020 if number else None)
    contest = scene.judge()
    assert (column(contest, A), copies_for(contest, A)) == (["SYSTEMATIC"] * 4, ["OK"] * 4)


def test_a_partner_who_miscopied_the_zone_loses_and_the_run_goes_on():
    scene = russia()
    for number, other in enumerate(OTHERS[:4]):
        scene.qso(A, other, number, sent="4")
    scene.lines[OTHERS[1]] = [line.replace(f"{A} 2002", f"{A} 6002") for line in scene.lines[OTHERS[1]]]
    contest = scene.judge()
    assert (column(contest, A), copies_for(contest, A)) == (["SYSTEMATIC"] * 4, ["OK", "EXCH", "OK", "OK"])


def test_three_different_miscopies_of_a_zone_are_no_run():
    scene = russia()
    for number, other in enumerate(OTHERS[:3]):
        scene.qso(other, A, number, copied=f"{number + 3}00{number + 1}")
    assert column(scene.judge(), A) == ["EXCH"] * 3


def test_a_band_that_the_partners_runs_explain_is_no_error_of_this_log():
    scene = russia()
    for number, erring in enumerate(OTHERS[:3]):
        for other in (*OTHERS[3:6], A):
            scene.qso(erring, other, 10 * number, own_khz=14020)
    assert column(scene.judge(), A) == ["OK"] * 3


@pytest.mark.parametrize(("reading", "credited"), [("two-partners", 0), ("two-in-a-row", 1)])
def test_irkutsk_offers_two_in_a_row(reading, credited):
    contest = works(irkutsk(), S, SIBERIANS, [0, 9, 9, 0]).judge(systematic=reading)
    assert column(contest, S, "credited") == [1, credited, credited, 1]


@pytest.mark.parametrize(
    ("bands", "credited"),
    [
        ([(3630, 3630), (3630, 7080)], [1, 1]),
        ([(3630, 7080), (3630, 3630)], [1, 1]),
        ([(3630, 3630), (7080, 7080), (3630, 7080)], [1, 1, 0]),
    ],
)
def test_irkutsk_8_6_2_a_repeat_must_be_one_on_both_logs_bands(bands, credited):
    scene = irkutsk()
    for number, (own, theirs) in enumerate(bands):
        scene.qso(S, SIBERIANS[0], 5 * number, theirs, own_khz=own)
    contest = scene.judge()
    assert column(contest, S, "credited") == copies_for(contest, S, "credited") == credited


@pytest.mark.parametrize(
    ("slip", "error"),
    [
        ({"late": 10}, "The log has the time 17:14, and the correspondent 17:04."),
        ({"late": -1440}, "The log has the time 2023-04-14 17:04, and the correspondent 2023-04-15 17:04."),
        ({"own_khz": 14020}, "The log has the band 20M, and the correspondent 40M."),
        ({"sent": "4"}, "The log says that 4 was sent, and the correspondent copied 2."),
    ],
)
def test_a_systematic_line_has_a_reason_that_its_entrant_can_check(slip, error):
    scene = russia()
    for number, other in enumerate(OTHERS[:5]):
        scene.qso(A, other, 2 * number, **(slip if 1 <= number <= 3 else {}))
    contest = scene.judge()
    own = contest.qsos[contest.qsos["station"] == A]
    first, last = own["line"].iloc[[1, 3]]
    run = (
        f"The same kind of error stands in 3 QSOs in a row with 3 stations, from line {first} to line {last}"
    )
    with speaking("en"):
        assert systematic_reasons(contest.judgement, own.index[2]) == [f"{error} {run} of the log."]
        assert systematic_reasons(contest.judgement, own.index[0]) == []


def test_a_short_log_that_is_wrong_throughout_is_settled_before_a_jump_in_its_partner():
    """Three of its four QSOs are in a row with one right log, which has as many disagreements in all."""
    short, right, *others = OTHERS
    scene = works(russia(), right, others[:3], [0] * 3)
    scene.qso(short, others[0], 10, late=12)
    for minute, khz in ((12, 3520), (13, 7020), (14, 14020)):
        scene.qso(short, right, minute, khz, late=12)
    contest = works(scene.qso(others[5], right, 30, late=40), right, others[3:5], [0] * 2, start=32).judge()
    assert (column(contest, short), copies_for(contest, short)) == (["SYSTEMATIC"] * 4, ["OK"] * 4)
