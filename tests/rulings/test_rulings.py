import pytest

from contestlib import Contest, ContestError
from tests.engine.tiny import DFO, A, B, C, dfo, entry, files, qso, round_robin
from tests.faults.air import Air
from tests.helpers import column, result


def miscopy_then_repeat():
    return (
        entry(A, qso(A, "1205", 1, B, 1, district="AM99"), qso(A, "1210", 2, B, 2)),
        entry(B, qso(B, "1205", 1, A, 1), qso(B, "1210", 2, A, 2)),
    )


def test_a_credit_turns_the_repeat_into_a_dupe_and_counts_the_true_district():
    contest = dfo(*miscopy_then_repeat())
    contest.credit(0)
    assert column(contest, A) == ["EXCH", "DUPE"]
    assert column(contest, A, "credited") == [1, 0]
    assert column(contest, A, "ruling") == ["credit", ""]
    assert contest.score_parts(A)["details"].tolist() == ["", "80M: AM13"]
    contest.credit(1)
    assert result(contest, A)["score"] == 2 + 4


def test_one_side_can_be_voided():
    contest = dfo(*round_robin())
    contest.void(0, both=False)
    assert column(contest, A, "credited") == [0, 1, 1, 1, 1, 1]
    assert column(contest, B, "credited") == [1, 1]


def test_a_corrected_field_is_checked_again():
    contest = dfo(*miscopy_then_repeat())
    contest.correct(0, "rcvd_district", "ам-13")
    assert column(contest, B) == ["OK", "DUPE"]


def test_lines_paired_by_the_judge_are_compared():
    contest = dfo(entry(A, qso(A, "1210", 1, "UA0JV", 7, district="AM13")), entry(B, qso(B, "1210", 7, A, 1)))
    contest.pair(0, 1)
    assert contest.qsos["verdict"].tolist() == ["CALL", "CALL"]


def test_penalties_round_half_up_and_reinstatement_restores_the_place():
    contest = dfo(*round_robin())
    contest.penalise(A, percent=25)
    assert result(contest, A)["score"] == 18 - 5
    contest.disqualify(A)
    assert result(contest, A)["status"] == "disqualified"
    assert column(contest, B) == ["OK", "OK"]
    contest.reinstate(A)
    assert result(contest, A)["place"] == 1


def test_a_ruling_follows_its_qso_into_a_resubmitted_log(tmp_path):
    contest = Contest.create(tmp_path, DFO)
    contest.add_logs(files(miscopy_then_repeat()))
    contest.credit(0)
    contest.void(1, both=False)
    again = entry(
        A, qso(A, "1201", 9, C, 1), qso(A, "1205", 1, B, 1, district="AM99"), qso(A, "1240", 3, C, 2)
    )
    contest.add_logs({"0.log": again.encode()})
    assert column(contest, A, "ruling") == ["", "credit", ""]
    assert contest.findings["code"].tolist().count("stale_ruling") == 1


def test_a_clock_shift_lapses_when_a_mended_log_arrives(tmp_path):
    contest = Contest.create(tmp_path, DFO)
    contest.add_logs(files(round_robin(lambda lines: [x.replace("28 12", "28 13") for x in lines])))
    contest.shift_clock(A, -60)
    contest.add_logs({"mended.log": round_robin()[0].encode()})
    contest.set_log("mended.log", use=True)
    assert set(contest.qsos["verdict"]) == {"OK"}
    assert "stale_ruling" in contest.findings["code"].tolist()


@pytest.mark.parametrize(
    ("ruling", "message"),
    [
        (lambda c: c.credit(99), "Choose a QSO"),
        (lambda c: c.remove("R9ZZ"), "no entry R9ZZ"),
        (lambda c: c.set_entry(A, category="QRO"), "QRO is unknown"),
        (lambda c: c.penalise(A, percent=150), "too large"),
        (lambda c: c.pair(0, 1), "two different"),
        (lambda c: c.undo(), "no such ruling"),
    ],
)
def test_a_wrong_ruling_never_enters_the_journal(ruling, message):
    contest = dfo(*round_robin())
    with pytest.raises(ContestError, match=message):
        ruling(contest)
    assert contest.journal.empty


@pytest.mark.parametrize("written", [1900, 14200])
def test_a_credited_qso_is_on_the_band_of_the_log_that_is_not_suspected(written):
    """R0CAA wrote another band in the middle of its QSOs on 80 m, where a QSO is worth 1 point and not 2."""
    air = Air().everybody()
    air.lines["R0CAA"][1]["khz"] = written
    contest = air.judged()
    stake = contest.stake(1)
    contest.credit(1)
    both = contest.qsos.loc[[1, contest.qsos.loc[1, "partner"]]]
    assert both["points"].tolist() == [1, 1] and set(both["verdict"]) == {"BAND"}
    assert (
        stake["new_score"].tolist()
        == [20, 20]
        == [result(contest, call)["score"] for call in both["station"]]
    )
