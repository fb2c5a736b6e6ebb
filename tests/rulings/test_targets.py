"""A ruling reaches its target and nothing else."""

import json

import numpy as np
import pytest

from contestlib import Contest, ContestError
from tests.engine.tiny import DFO, A, B, C, D, dfo, entry, files, qso, round_robin
from tests.helpers import column, log, result
from tests.regulations.scene import Scene, calls, person


def statuses(contest):
    return contest.entries.set_index("entry")["status"].to_dict()


def codes(contest):
    return contest.findings["code"].tolist()


def namesakes():
    """B's header carries A's call."""
    own, mate, *others = round_robin()
    return dfo(own, mate.replace(f"CALLSIGN: {B}", f"CALLSIGN: {A}"), *others)


def test_a_file_that_once_bore_the_call_is_not_reached():
    contest = namesakes()
    contest.set_log("002.log", call=B)
    contest.disqualify(A)
    assert statuses(contest) == {A: "disqualified", B: "scored", C: "scored", D: "scored"}


def test_a_ruling_stays_when_the_namesake_is_mended_afterwards():
    contest = namesakes()
    contest.disqualify(A)
    contest.set_log("002.log", call=B)
    assert (statuses(contest)[A], statuses(contest)[B]) == ("disqualified", "scored")


def test_a_ruling_made_while_the_wrong_file_held_the_call_is_reported():
    contest = namesakes()
    contest.set_log("002.log", use=True)
    contest.disqualify(A)
    contest.set_log("002.log", call=B)
    assert set(statuses(contest).values()) == {"scored"}
    assert f"could mean any of: {A}, {B}" in " ".join(contest.findings["message"])


def test_a_ruling_follows_two_renames_and_a_resubmission(contest):
    contest.remove(B)
    contest.rename(B, "R0JB/P")
    contest.rename("R0JB/P", "R0JB/M")
    contest.add_logs({"again.log": round_robin()[1].replace("END-OF", "SOAPBOX: again\nEND-OF").encode()})
    contest.set_log("again.log", use=True)
    assert statuses(contest)["R0JB/M"] == "removed"
    assert "stale_ruling" not in codes(contest)


def two_entries(tmp_path):
    def sent(bands, line):
        return log("R3AZ", line, category_operator="SINGLE-OP", category_band=bands, location="MA").encode()

    contest = Contest.create(tmp_path, "russia-cw-2023")
    contest.add_logs({"night.log": sent("160M-80M-40M", "3520 CW 2023-04-15 1716 R3AZ 2001 R3BZ 2001")})
    return contest, {"day.log": sent("20M-15M-10M", "14020 CW 2023-04-16 0716 R3AZ 2001 R3BZ 2002")}


def test_a_ruling_does_not_reach_the_calls_later_entry(tmp_path):
    contest, later = two_entries(tmp_path)
    contest.remove("R3AZ")
    contest.set_entry("R3AZ", subject="MO")
    contest.add_logs(later)
    assert contest.entries[["entry", "status", "subject"]].to_numpy().tolist() == [
        ["R3AZ SOHB", "scored", "MA"],
        ["R3AZ SOLB", "removed", "MO"],
    ]
    contest.set_log("night.log", use=False)
    assert statuses(contest) == {"R3AZ": "scored"}
    assert codes(contest).count("stale_ruling") == 2


def test_a_saved_ruling_that_knows_only_the_call_is_not_applied_to_two_entries(tmp_path):
    contest, later = two_entries(tmp_path)
    saved = {"kind": "remove", "id": "1", "at": "2023-04-20T10:00:00Z", "station": "R3AZ", "qsos": []}
    (tmp_path / "rulings.jsonl").write_text(json.dumps(saved) + "\n", encoding="utf-8")
    contest.reload()
    assert statuses(contest) == {"R3AZ": "removed"}
    contest.add_logs(later)
    assert set(statuses(contest).values()) == {"scored"}
    assert "stale_ruling" in codes(contest)


def an_hour_fast(lines):
    return [line.replace("28 12", "28 13") for line in lines]


def resubmit(contest, text):
    contest.set_log(contest.add_logs({"again.log": text.encode()})[0], use=True)


@pytest.mark.parametrize("shift_first", [False, True])
def test_a_time_set_by_hand_is_not_shifted(shift_first):
    contest = dfo(*round_robin(an_hour_fast))
    steps = [lambda: contest.correct(2, "time", "2025-02-28 12:15"), lambda: contest.shift_clock(A, -60)]
    for step in reversed(steps) if shift_first else steps:
        step()
    assert column(contest, A) == ["OK"] * 6


def test_a_shift_lapses_with_mended_times_though_the_first_line_is_the_same(contest):
    resubmit(contest, round_robin(lambda lines: lines[:1] + an_hour_fast(lines[1:]))[0])
    contest.shift_clock(A, -60)
    resubmit(contest, round_robin()[0] + "\n")
    assert column(contest, A) == ["OK"] * 6
    assert "stale_ruling" in codes(contest)


def test_a_shift_stays_when_a_forgotten_qso_is_added(contest):
    resubmit(contest, round_robin(lambda lines: an_hour_fast(lines[:-1]))[0])
    contest.shift_clock(A, -60)
    resubmit(contest, round_robin(an_hour_fast)[0])
    assert column(contest, A) == ["OK"] * 6


def test_chosen_lines_are_shifted_each_by_its_own_minutes(contest):
    contest.shift_clock(A, [10, -20], qsos=[4, 1])
    assert [f"{time:%H%M}" for time in column(contest, A, "time")] == [
        "1205",
        "1150",
        "1215",
        "1235",
        "1250",
        "1245",
    ]
    with pytest.raises(ContestError, match="as many"):
        contest.shift_clock(A, [1, 2, 3], qsos=[0, 1])


def test_a_review_lapses_when_its_verdict_changes(contest):
    resubmit(contest, entry(A, qso(A, "1205", 1, B, 1), qso(A, "1220", 2, "R0ZZ", 1)))
    contest.confirm(1)
    assert contest.disputes.loc[1, "reviewed"]
    contest.add_logs({"new.log": log("R0ZZ", location="HK01").encode()})
    assert contest.disputes.loc[1, ["verdict", "reviewed", "ruling"]].tolist() == ["NIL", False, ""]


def test_a_review_lapses_when_the_other_line_is_replaced(contest):
    resubmit(contest, entry(B, qso(B, "1205", 1, A, 8)))
    contest.confirm(0)
    resubmit(contest, entry(B, qso(B, "1205", 1, A, 9)))
    assert contest.qsos.loc[0, ["verdict", "ruling"]].tolist() == ["EXCH", ""]


@pytest.mark.parametrize(
    "select",
    [
        lambda qsos: qsos.index == 10,
        lambda qsos: (qsos["station"] == C) & (qsos["line"] == qsos.loc[10, "line"]),
        lambda qsos: list(qsos.index == 10),
        lambda qsos: (qsos["line"] == qsos.loc[10, "line"])[qsos["station"] == C],
        lambda qsos: qsos.loc[[10]],
        lambda qsos: qsos.loc[[10]].reset_index(),
        lambda qsos: qsos.loc[10],
        lambda qsos: "10",
        lambda qsos: np.int32(10),
    ],
)
def test_qsos_are_selected_as_in_pandas(contest, select):
    contest.void(select(contest.qsos), both=False)
    assert contest.qsos.query("credited == 0").index.tolist() == [10]


@pytest.mark.parametrize(
    "select",
    [
        lambda contest: "R0CA",
        lambda contest: True,
        lambda contest: 1.5,
        lambda contest: [True, False],
        lambda contest: contest.qsos["credited"],
        lambda contest: contest.qsos["station"] == "nobody",
        lambda contest: contest.results,
        lambda contest: contest.qsos.loc[[10]].reset_index(drop=True),
    ],
)
def test_what_could_be_misread_is_refused(contest, select):
    with pytest.raises(ContestError):
        contest.void(select(contest))
    assert contest.journal.empty


def test_a_withdrawn_upload_is_as_if_it_never_came(contest):
    before = contest.results
    wrong = contest.add_logs(
        {"mine.txt": b"Dear judges", "long.log": round_robin(lambda x: x * 2)[0].encode()}
    )
    assert not contest.results.equals(before)
    rulings = [contest.withdraw(file) for file in wrong]
    assert contest.results.equals(before)
    assert set(contest.findings.query("file in @wrong")["code"]) == {"withdrawn"}
    assert all((contest.folder / "logs" / file).exists() for file in wrong)
    contest.undo(rulings[1])
    assert "long.log" in set(contest.logs["file"])


def test_withdrawing_one_of_two_copies_leaves_the_other(contest):
    contest.add_logs({"copy.log": files(round_robin())["0.log"]})
    contest.withdraw("0.log")
    assert set(column(contest, A, "file")) == {"copy.log"}


def test_a_column_of_a_whole_log_can_be_mended():
    contest = dfo(*round_robin(lambda lines: [line[:-4].replace("3650", "7080") + "HK99" for line in lines]))
    contest.set_band(A, "80M", instead_of="40M")
    assert column(contest, A) == ["EXCH"] * 6
    contest.drop_column(A, "rcvd", "district")
    assert set(contest.qsos["verdict"]) == {"OK"}
    assert result(contest, A)["score"] == 6 + 3 * 4


def test_struck_qsos_count_towards_a_removal():
    written = Scene("snezhinka-2017", "{x}{n:03}", "15", 7080, operators=person(2002))
    for number, other in enumerate(calls("R3D", 10)):
        written.qso("R3AA", other, number)
    contest = written.judge()
    contest.void([0, 1, 2])
    assert result(contest, "R3AA")["status"] == "scored"  # exactly 30%
    contest.void(3)
    assert result(contest, "R3AA")["status"] == "removed"


def test_a_sanction_on_a_withdrawn_upload_does_not_pass_to_the_calls_owner():
    contest = namesakes()
    contest.set_log("002.log", use=True)
    contest.disqualify(A)
    contest.withdraw("002.log")
    assert statuses(contest)[A] == "scored"
    assert codes(contest).count("stale_ruling") == 2


@pytest.mark.parametrize(
    "choose",
    [
        lambda qsos: qsos["station"] == D,
        lambda qsos: qsos[qsos["station"] == D],
        lambda qsos: qsos.iloc[0],
    ],
)
def test_rows_chosen_before_a_new_log_renumbered_the_qsos_are_refused(tmp_path, choose):
    first, *others = round_robin()
    contest = Contest.create(tmp_path, DFO)
    contest.add_logs(files(others))
    chosen = choose(contest.qsos)
    contest.penalise(B, points=1)
    contest.undo(contest.void(chosen))
    contest.add_logs({"later.log": first.encode()})
    with pytest.raises(ContestError, match="numbered anew"):
        contest.void(chosen)


def test_a_sorted_mask_and_a_renumbered_row_keep_their_qsos(contest):
    by_time = contest.qsos.rename_axis(None).sort_values("time")
    contest.void(by_time["station"] == D, both=False)
    contest.void(contest.qsos.query("station == @C").reset_index().iloc[0], both=False)
    assert contest.qsos.query("credited == 0")["station"].tolist() == [D, D, C]


@pytest.mark.parametrize(
    "choose",
    [lambda qsos: qsos["line"][:2], lambda qsos: qsos["credited"][:2], lambda qsos: qsos[["station"]] == D],
)
def test_a_column_of_numbers_or_a_table_of_truths_selects_nothing(contest, choose):
    with pytest.raises(ContestError):
        contest.void(choose(contest.qsos))


def test_a_changed_call_does_not_reach_the_log_of_the_old_calls_owner(tmp_path):
    own, mate, *others = round_robin()
    contest = Contest.create(tmp_path, DFO)
    contest.add_logs(files([mate.replace(f"CALLSIGN: {B}", f"CALLSIGN: {A}"), *others]))
    contest.rename(A, B)
    contest.add_logs({"own.log": own.encode()})
    assert statuses(contest) == dict.fromkeys([A, B, C, D], "scored")
    assert "rename_in_doubt" in codes(contest)


def test_a_released_ruling_on_an_adif_line_still_finds_it_by_its_starting_time(tmp_path):
    """Release 0.1.0 took a QSO's time from TIME_ON, and wrote these two rulings. Now the time is TIME_OFF."""
    record = (
        "<STATION_CALLSIGN:4>R0CA <CALL:4>{} <QSO_DATE:8>20250228 <TIME_ON:4>{} <TIME_OFF:4>{} <FREQ:5>3.650 "
        "<MODE:3>SSB <STX_STRING:8>00{} HK06 <SRX_STRING:8>001 AM13 <EOR>\n"
    )
    contest = Contest.create(tmp_path, DFO)
    contest.add_logs(
        {
            "a.adi": (
                record.format("R0JB", "1304", "1305", 1) + record.format("R0JC", "1308", "1310", 2)
            ).encode()
        }
    )
    first, second = (
        {"station": A, "content": f"2025-02-28T{content} 1 AM13", "nth": 0}
        for content in ("13:04 80M 1 HK06 R0JB", "13:08 80M 2 HK06 R0JC")
    )
    rulings = [
        {"kind": "void", "qsos": [second]},
        {"kind": "shift_clock", "qsos": [first], "minutes": -60, "times": [29012464, 29012468]},
    ]
    journal = "".join(json.dumps({"station": A, "reason": "x", **ruling}) + "\n" for ruling in rulings)
    (tmp_path / "rulings.jsonl").write_text(journal, encoding="utf-8")
    contest = Contest(tmp_path)
    assert "stale_ruling" not in codes(contest)
    assert [f"{time:%H%M}" for time in column(contest, A, "time")] == ["1205", "1210"]
    assert column(contest, A, "ruling") == ["correct", "void"]


@pytest.mark.parametrize("other_files", [[], [log("R0CZ", qso(A, "1450", 7, B, 3).replace(A, "R0CZ"))]])
def test_a_ruling_that_knows_only_the_call_follows_the_log_that_has_it_in_its_header(tmp_path, other_files):
    """Rulings were first saved without the checksums of their entry's files."""
    contest = Contest.create(tmp_path, DFO)
    contest.add_logs(files(round_robin() + other_files))
    ruling = {"kind": "disqualify", "station": A, "reason": "x"}
    (tmp_path / "rulings.jsonl").write_text(json.dumps(ruling) + "\n", encoding="utf-8")
    contest = Contest(tmp_path)
    contest.set_log("0.log", call="R0CZ")
    assert statuses(contest)["R0CZ"] == "disqualified"


def test_a_credit_does_not_pass_to_a_line_that_came_changed_in_another_log(tmp_path):
    contest = Contest.create(tmp_path, DFO)
    contest.add_logs(files(round_robin(lambda lines: [qso(A, "1205", 1, B, 7), *lines[1:]])))
    contest.credit(0, reason="x")
    (tmp_path / "logs" / "0.log").write_bytes(
        files(round_robin(lambda lines: [qso(A, "1205", 1, B, 8), *lines[1:]]))["0.log"]
    )
    contest = Contest(tmp_path)
    assert (column(contest, A, "credited")[0], "stale_ruling" in codes(contest)) == (0, True)
