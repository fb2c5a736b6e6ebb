"""Accepting a proposed shift never voids a QSO that counts, in any log."""

from random import Random

import pytest

from contestlib import Contest
from contestlib.core.errors import ContestError
from contestlib.engine.checking import clock_proposals
from tests.crosscheck.scenes import clock_findings, copies_for, dfo, russia, snezhinka, unlike, works
from tests.helpers import column
from tests.messy.mess import simulate_mess
from tests.regulations.scene import person

A, OTHERS = "R3AZ", unlike("R3D", 10)


@pytest.fixture(params=["small", "large"])
def size(request, monkeypatch):
    """In a large contest a shift is tried only when it is accepted."""
    if request.param == "large":
        monkeypatch.setattr(clock_proposals, "_TRIED_AT_ONCE", 0)
    return request.param


def accept_all(contest):
    """How many lines came to count."""
    at_first = contest.qsos["credited"].sum()
    for _proposal in range(12):
        if (found := clock_findings(contest)).empty:
            return contest.qsos["credited"].sum() - at_first
        before = contest.qsos["credited"]
        try:
            contest.accept(found.index[0])
        except ContestError:
            return contest.qsos["credited"].sum() - at_first
        assert (contest.qsos["credited"] >= before).all()
    pytest.fail("the proposals do not come to an end")


def test_a_line_of_a_run_does_not_take_the_place_of_its_later_repeat(size):
    """It stays, and so do two neighbours: alone it would be an ordinary error, and void the partner's QSO."""
    contest = works(russia(), A, OTHERS, [10] * 7).qso(A, OTHERS[0], 60).qso(A, OTHERS[8], 62).judge()
    assert "3 lines are left as logged" in clock_findings(contest).message.item()
    accept_all(contest)
    assert column(contest, A) == ["SYSTEMATIC"] * 3 + ["OK"] * 6
    assert copies_for(contest, A).count("OK") == 8


def test_where_nothing_can_be_mended_the_finding_says_why(size):
    contest = works(russia(), A, OTHERS, [10] * 3).qso(A, OTHERS[1], 60).qso(A, OTHERS[8], 62).judge()
    (finding,) = contest.findings.query("code == 'clock_offset'").itertuples()
    assert "No shift is proposed" in finding.message
    assert finding.proposal == ""


def test_a_mended_line_makes_no_band_change_too_many(size):
    """Six QSOs on 20 m are logged after the end. Back in their place they would add two changes to the thirty."""
    scene, others = snezhinka(), unlike("R3D", 26) + unlike("R3F", 11)
    scene.station(A, category_operator="MULTI-OP", operators=[person(2002)] * 2)
    for number, other in enumerate(others[:3]):
        scene.qso(A, other, number)
    for number, other in enumerate(others[3:7]):
        scene.qso(A, other, 5 + number, 14150, late=300)
    for number, other in enumerate([others[0], *others[7:]]):
        scene.qso(A, other, 40 + number, (7080, 14150)[number % 2])
    contest = scene.judge()
    assert column(contest, A) == ["OK"] * 3 + ["TIME"] * 4 + ["OK"] * 31
    assert len(contest.findings.query("code == 'clock_offset'")) == 1
    assert accept_all(contest) == 0


def test_a_pair_made_by_the_judge_stays_in_the_trial(size):
    scene = works(dfo(), "R0CZ", unlike("R0C", 5), [9] * 5).qso("R0CZ", "R0CAAA", 40, nil=True)
    contest = scene.qso("R0CAAA", "R0JXY", 40, nil=True, copied="077 AM13").judge()
    lines = contest.qsos
    contest.pair(*lines.index[lines["verdict"] == "NIL"])
    assert accept_all(contest) == 10


def test_a_qso_that_the_judge_has_credited_is_not_made_a_repeat(size):
    others = unlike("R0C", 5)
    scene = works(dfo(), "R0CZ", others, [9] * 5).qso("R0CZ", others[0], 25, copied="002 AM13")
    contest = scene.judge()
    assert not clock_findings(contest).empty
    contest.credit(contest.qsos.query("verdict == 'EXCH'"))
    assert accept_all(contest) == 2 * 4


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 7])
def test_on_messy_contests(seed, monkeypatch):
    random = Random(seed)
    regulation = ("russia-cw-2023", "irkutsk-ssb-2025", "russia-cw-2023", "snezhinka-2017", "perm-vhf-2013")
    monkeypatch.setattr(clock_proposals, "_TRIED_AT_ONCE", random.choice((0, clock_proposals._TRIED_AT_ONCE)))
    files = simulate_mess(regulation[seed % 5], 10, 700, seed, wrong_clocks=0.35).files
    contest = Contest.from_logs(files, regulation[seed % 5])
    assert not clock_findings(contest).empty
    accept_all(contest)
