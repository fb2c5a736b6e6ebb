import pytest

from contestlib import Contest
from tests.engine.tiny import DFO, A, B, C, dfo, entry, qso, round_robin
from tests.helpers import column, result


@pytest.mark.parametrize(
    ("line", "verdict", "faults"),
    [
        (qso(A, "1212", 1, B, 7), "OK", ["", ""]),
        (qso(A, "1213", 1, B, 7), "TIME", ["", ""]),
        (qso(A, "1210", 1, B, 7, date="2024-02-28"), "TIME", ["", ""]),
        (qso(A, "1210", 1, B, 8), "EXCH", ["own", "partner"]),
        (qso(A, "1210", 1, B, 7, district="AM14"), "EXCH", ["own", "partner"]),
        (qso(A, "1210", 2, B, 7), "EXCH", ["partner", "own"]),
        (qso(A, "1210", 2, B, 8), "EXCH", ["own", "own"]),
        (qso(A, "1210", 1, "R0JV", 7, district="AM13"), "CALL", ["own", "partner"]),
        (qso(A, "1210", 1, "R0JB/QRP", 7, district="AM13"), "CALL", ["own", "partner"]),
        (qso(A, "1210", 1, B, 7, khz=7080), "BAND", ["", ""]),
        (qso(A, "1210", 1, B, 7, mode="CW"), "MODE", ["", ""]),
    ],
)
def test_both_lines_get_the_real_cause(line, verdict, faults):
    qsos = dfo(entry(A, line), entry(B, qso(B, "1210", 7, A, 1))).qsos
    assert qsos["verdict"].tolist() == [verdict] * 2
    assert qsos["fault"].tolist() == faults
    assert qsos["partner"].tolist() == [1, 0]
    assert qsos["credited"].tolist() == [int(verdict == "OK")] * 2


def test_a_call_three_edits_away_is_another_station():
    contest = dfo(entry(A, qso(A, "1210", 1, "UA0JV", 7, district="AM13")), entry(B, qso(B, "1210", 7, A, 1)))
    assert contest.qsos["verdict"].tolist() == ["NO_LOG", "NIL"]
    assert contest.candidates(0).index.tolist() == [1]


def test_agreeing_exchanges_beat_nearer_time():
    contest = dfo(
        entry(A, qso(A, "1210", 1, B, 9), qso(A, "1212", 2, B, 7)), entry(B, qso(B, "1210", 7, A, 2))
    )
    assert column(contest, A) == ["NIL", "OK"]


def test_a_withdrawn_line_confirms_its_partner():
    contest = dfo(entry(A, "X-QSO: " + qso(A, "1210", 1, B, 7)), entry(B, qso(B, "1210", 7, A, 1)))
    assert contest.qsos["verdict"].tolist() == ["X_QSO", "OK"]
    assert result(contest, A)["claimed_qsos"] == 0


def test_a_cut_line_confirms_its_partner():
    contest = dfo(entry(A, f"3650 PH 2025-02-28 1210 {A} 001 HK06 {B}"), entry(B, qso(B, "1210", 7, A, 1)))
    assert contest.qsos["verdict"].tolist() == ["UNREADABLE", "OK"]


def test_a_contest_without_lines_has_empty_tables():
    for logs in ({}, {"a.log": entry(A).encode()}):
        contest = Contest.from_logs(logs, DFO)
        assert len(contest.results) == len(logs)
        for name in ("qsos", "disputes", "missing_logs", "costly_logs", "journal"):
            assert getattr(contest, name).empty


def hours_later(lines):
    return [line.replace(" 2025-02-28 12", " 2025-02-28 22") for line in lines]


def swapped(lines):
    return [" ".join([*f[:5], *f[8:], f[7], *f[5:7]]) for f in map(str.split, lines)]


@pytest.mark.parametrize(
    ("mend", "code"),
    [
        (hours_later, "local_time"),
        (lambda lines: [line.replace("2025-02-28", "2025-02-27") for line in lines], "wrong_date"),
        (lambda lines: [f"{x[:19]}{int(x[19:23]) + 7}{x[23:]}" for x in lines], "clock_offset"),
        (lambda lines: [" ".join([*f[:5], *f[7:]]) for f in map(str.split, lines)], "no_sent_exchange"),
        (swapped, "swapped_columns"),
        (
            lambda lines: [" ".join([*f[:4], *f[7:], *f[4:7]]) for f in map(str.split, lines)],
            "swapped_columns",
        ),
        (
            lambda lines: [" ".join([*f[:5], f[8], *f[6:8], f[5], f[9]]) for f in map(str.split, lines)],
            "swapped_columns",
        ),
    ],
)
def test_a_whole_log_fault_is_mended_only_by_its_proposed_ruling(mend, code):
    contest = dfo(*round_robin(mend))
    assert result(contest, A)["confirmed_qsos"] <= 1
    (finding,) = contest.findings.index[contest.findings["proposal"] != ""]
    assert contest.findings.loc[finding, ["code", "station"]].tolist() == [code, A]
    contest.accept(finding)
    assert set(contest.qsos["verdict"]) == {"OK"}
    assert result(contest, A)["score"] == 6 + 3 * 4
    assert not contest.findings["proposal"].any()


def test_a_suffix_signed_but_not_logged_is_proposed():
    own, *others = round_robin()
    contest = dfo(own, *(text.replace(f" {A} ", f" {A}/0 ") for text in others))
    assert set(contest.qsos["verdict"]) == {"CALL"}
    contest.accept(contest.findings.index[contest.findings["code"] == "other_call"][0])
    assert column(contest, f"{A}/0") == ["OK"] * 6


def test_a_log_of_another_contest_can_be_set_aside():
    stray = entry(C, *(qso(C, "0900", n, "UA0ZZZ", n, date="2024-11-02") for n in range(1, 5)))
    contest = dfo(entry(A, qso(A, "1210", 1, C, 1)), stray)
    contest.accept(contest.findings.index[contest.findings["code"] == "other_contest"][0])
    assert contest.qsos["verdict"].tolist() == ["NO_LOG"]


def test_of_two_logs_the_longer_counts_until_the_judge_chooses():
    short = entry(A, qso(A, "1210", 1, B, 7))
    contest = dfo(short, entry(A, qso(A, "1210", 1, B, 7), qso(A, "1211", 2, C, 1)), short)
    assert contest.logs["use"].tolist() == ["superseded", "used", "copy"]
    contest.set_log("001.log", use=True)
    assert contest.logs["use"].tolist() == ["used", "superseded", "copy"]
