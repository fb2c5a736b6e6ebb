"""Clocks are solved from all pairs together, and a proposal mends only what is off."""

from itertools import combinations

import pytest

from contestlib.reports.charts import clock_offset
from tests.crosscheck.scenes import clock_findings, dfo, russia, unlike, works
from tests.helpers import column

A, OTHERS = "R0CZ", unlike("R0C", 14)


@pytest.mark.parametrize(
    ("late", "words"),
    [
        ([6] * 8, "off by +6 min."),
        ([600] * 8, "+10 h"),
        ([0] * 4 + [5] * 6, "+5 min in a part of the log, 6 QSOs"),
        ([-7] * 4 + [0] * 6, "-7 min in a part of the log, 4 QSOs"),
        ([0] * 3 + [9] * 3 + [0] * 3, "+9 min in a part of the log, 3 QSOs"),
        ([0] * 6 + [-1440] * 4, "The date is 1 day too early in a part of the log, 4 QSOs"),
        ([60] * 4 + [0] * 3 + [-5] * 4, "from -5 to +60"),
        (list(range(12)), "drifts from +3 to +11"),
        ([60, 60, 0, 60, 60, 60], "+1 h"),
    ],
)
def test_one_proposal_mends_an_offset_a_jump_or_a_drift(late, words):
    contest = works(dfo(), A, OTHERS, late, every=5, start=10).judge()
    before = column(contest, A, "time")
    assert column(contest, A) == ["OK" if abs(each) <= 2 else "TIME" for each in late]
    assert column(contest, A, "suspect") == ["" if abs(each) <= 2 else "own" for each in late]
    (finding,) = clock_findings(contest).itertuples()
    assert finding.station == A
    assert words in finding.message
    contest.accept(finding.Index)
    assert set(contest.qsos["verdict"]) == {"OK"}
    moved = [old != new for old, new in zip(before, column(contest, A, "time"), strict=True)]
    assert moved == [abs(each) > 2 for each in late]
    assert clock_findings(contest).empty


def test_two_slips_are_no_clock():
    contest = works(dfo(), A, OTHERS, [0, 0, 8, 8, 0, 0]).judge()
    assert clock_findings(contest).empty


def all_work_all(scene, clocks):
    """`late` spoils one side only, so the other side's clock goes into the minute."""
    for number, (one, other) in enumerate(combinations(clocks, 2)):
        scene.qso(one, other, 20 + number + clocks[other], late=clocks[one] - clocks[other])
    return scene


@pytest.mark.parametrize("offsets", [(9, -6, 0, 0, 0), (0, 7, 7, 0, 0), (600, 0, 0, 4, 0, 0), (0, 0, 0, 5)])
def test_each_log_gets_its_own_offset(offsets):
    contest = all_work_all(dfo(), dict(zip(OTHERS, offsets, strict=False))).judge()
    assert tuple(contest.entries["clock_offset"]) == offsets


def test_a_qso_between_two_equally_wrong_clocks_keeps_its_credit():
    contest = all_work_all(dfo(), dict(zip(OTHERS, (7, 7, 0, 0, 0, 0), strict=False))).judge()
    for _proposal in range(2):
        assert contest.qsos.loc[0, ["call", "credited"]].tolist() == [OTHERS[1], 1]
        contest.accept(clock_findings(contest).index[0])
    assert set(contest.qsos["verdict"]) == {"OK"}


def test_a_mended_qso_never_makes_a_repeat_of_one_that_counts():
    contest = works(dfo(), A, OTHERS, [9] * 4).qso(A, OTHERS[0], 20).qso(A, OTHERS[5], 21).judge()
    contest.accept(clock_findings(contest).index[0])
    assert column(contest, A) == ["TIME", "OK", "OK", "OK", "OK", "OK"]


def test_russia_13_2_the_proposal_says_what_it_overrides_and_spares_the_partners():
    contest = works(russia(), "R3AZ", unlike("R3D", 6), [10, 10, 10, 25, 10, 10]).judge()
    (finding,) = clock_findings(contest).itertuples()
    assert "(clause 13.2)" in finding.message and "overrides" in finding.message
    contest.accept(finding.Index)
    assert set(contest.qsos["verdict"]) == {"OK"}


def test_the_neighbouring_lines_show_whose_time_slipped():
    contest = works(dfo(), A, OTHERS, [0, 0, 10, 0, 0]).judge()
    assert (column(contest, A, "suspect")[2], column(contest, OTHERS[2], "suspect")) == ("own", ["partner"])


def test_the_chart_draws_the_solved_clock():
    late = [0] * 4 + [5] * 6
    _dots, clock = clock_offset(works(dfo(), A, OTHERS, late).judge().judgement).axes[0].lines
    assert clock.get_ydata().tolist() == late


@pytest.mark.parametrize(
    ("late", "words"), [((2, 3, 2), "about +2 min 20 s"), ((-2, -3, -2), "about -2 min 20 s")]
)
def test_a_clock_within_the_tolerance_that_rounding_takes_past_it(late, words):
    contest = works(dfo(), A, OTHERS, late * 4, start=10).judge()
    assert column(contest, A) == ["OK", "TIME", "OK"] * 4
    (finding,) = clock_findings(contest).itertuples()
    assert (finding.station, words in finding.message, "4 QSOs" in finding.message) == (A, True, True)
    lost = contest.qsos.query("station == @A and verdict == 'TIME'").index
    assert contest.judgement.findings[finding.Index].qsos == tuple(lost)
    contest.accept(finding.Index)
    assert set(contest.qsos["verdict"]) == {"OK"}
    assert clock_findings(contest).empty


@pytest.mark.parametrize(
    "late", [[2] * 12, [0, 3, -1, 0, -3, 1, 0, 3, 0, -3, 0, 0]], ids=["harmless", "noise"]
)
def test_no_finding_where_no_clock_costs_anything(late):
    assert clock_findings(works(dfo(), A, OTHERS, late, start=10).judge()).empty


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "late", [[0, 0, 1, 22, 31, 30], [0, -8, 1, 31, 30, 31, 31], [0, -18, 1, 61, 60, 60, 1]]
)
def test_the_search_ends_where_a_drift_would_pass_between_the_readings(late):
    contest = works(dfo(), A, OTHERS, late, every=10, start=20).judge()
    assert column(contest, A) == ["OK" if abs(minutes) <= 2 else "TIME" for minutes in late]
