"""Which of one call's files count."""

import re
from email.message import EmailMessage

import pytest

from contestlib import Contest
from contestlib.core.resources import REGULATIONS
from tests.crosscheck.scenes import perm, russia, unlike
from tests.engine.test_entries import letter
from tests.engine.tiny import DFO, A, B, C, dfo, entry, qso
from tests.helpers import column, log, result
from tests.messy.withheld import ZONES
from tests.regulations.scene import person

EARLY, LATE = qso(A, "1210", 1, B, 1), qso(A, "1340", 2, C, 1)


def uses(*letters):
    files = {f"{number}.eml": each for number, each in enumerate(letters)}
    return Contest.from_logs(files, DFO).logs["use"].tolist()


def test_a_log_of_this_contest_beats_a_later_and_longer_one_of_another():
    stray = entry(A, *(qso(A, "1210", n, B, n, date="2025-01-24") for n in range(1, 5)))
    letters = letter(entry(A, EARLY), "1 Mar 2025 10:00 +0000"), letter(stray, "2 Mar 2025 10:00 +0000")
    assert uses(*letters) == ["used", "superseded"]


def test_an_attachment_beats_a_later_quotation():
    reply = EmailMessage()
    reply["From"], reply["Date"] = "entrant@example.org", "3 Mar 2025 10:00 +0000"
    reply.set_content("Did it arrive?\n" + "".join(f"> {line}\n" for line in entry(A, EARLY).splitlines()))
    assert uses(letter(entry(A, EARLY, LATE), "1 Mar 2025 10:00 +0000"), reply.as_bytes()) == [
        "used",
        "superseded",
    ]


def test_of_undated_logs_the_one_with_more_lines_in_the_period_counts():
    local = entry(A, qso(A, "2210", 1, B, 1), qso(A, "2340", 2, C, 1), qso(A, "2341", 3, B, 2))
    contest = dfo(local, entry(A, EARLY, LATE))
    assert contest.logs["use"].tolist() == ["superseded", "used"]
    assert "in the contest's time" in " ".join(contest.findings["message"])


@pytest.mark.parametrize("second", [LATE, qso(A, "1212", 2, C, 1, khz=7080)])
def test_files_for_different_tours_or_bands_all_confirm(second):
    time, khz = second.split()[3], int(second.split()[0])
    others = entry(B, qso(B, "1210", 1, A, 1)), entry(C, qso(C, time, 1, A, 2, khz=khz))
    contest = dfo(entry(A, EARLY), entry(A, second), *others)
    assert contest.qsos["verdict"].tolist() == ["OK"] * 4


@pytest.mark.parametrize("mended", [qso(A, "1310", 1, B, 1), qso(A, "1210", 1, B, 1, khz=7080)])
def test_a_log_sent_again_with_its_clock_or_band_mended_is_a_rival(mended):
    assert sorted(dfo(entry(A, EARLY), entry(A, mended)).logs["use"]) == ["superseded", "used"]


@pytest.mark.parametrize(("parts", "claimed"), [([(0, 3), (3, 6), (6, 7)], 7), ([(0, 6), (0, 7)], 7)])
def test_perm_sheets_of_tours_add_up_and_a_whole_log_sent_again_does_not(parts, claimed):
    scene, others = perm(), unlike("R9F", 3)
    for number in range(7):
        if number % 3 == 0:
            scene.serial.clear()
        scene.qso("R9FZ", others[number % 3], 20 * (number // 3) + 8 * (number % 3))
    files = (log("R9FZ", *scene.lines["R9FZ"][start:end], operators=person()) for start, end in parts)
    assert result(scene.judge(*files, without=["R9FZ"]), "R9FZ")[["claimed_qsos", "status"]].tolist() == [
        claimed,
        "scored",
    ]


@pytest.mark.parametrize(("minute", "uses"), [(23, ["used", "used"]), (24, ["superseded", "used"])])
def test_a_perm_sheet_may_run_into_the_next_tour_by_the_tolerance(minute, uses):
    """Tours last 20 minutes and the tolerance is 3. Lines beyond that make it a second sheet of tour 2."""
    scene, others = perm(), unlike("R9F", 5)
    for partner, at in zip(others, [10, minute, minute, 25, 30], strict=True):
        if at == 25:
            scene.serial.clear()
        scene.qso("R9FZ", partner, at)
    lines = scene.lines["R9FZ"]
    logs = scene.judge(log("R9FZ", *lines[:3]), log("R9FZ", *lines[3:]), without=["R9FZ"]).logs
    assert sorted(logs.loc[logs["station"] == "R9FZ", "use"]) == uses


@pytest.mark.parametrize("category", ["SOHB", "SOAB"])
def test_a_check_log_stands_beside_an_entry(category):
    scene = russia().qso("R3AZ", "R3DA", 5).qso("R3AZ", "R3DA", 730, 14020)
    night, day = scene.lines["R3AZ"]
    files = (
        log("R3AZ", night, category_operator="CHECKLOG"),
        log("R3AZ", day, category=category, operators=person()),
    )
    contest = scene.judge(*files, without=["R3AZ"])
    assert column(contest, "R3DA") == ["OK", "OK"]
    assert sorted(contest.entries.query("station == 'R3AZ'")["status"]) == ["check", "scored"]
    assert "error" not in set(contest.findings["severity"])


PARTNERS = unlike("R0C", 8)
QSOS = [qso(A, f"12{10 + 2 * at}", at + 1, call, 1) for at, call in enumerate(PARTNERS)]
FIRST, SECOND, TOO_LATE = "1 Mar 2025 10:00 +0000", "2 Mar 2025 10:00 +0000", "8 Mar 2025 10:00 +0000"


def adif(qsos, remark=""):
    names = [
        "FREQ",
        "MODE",
        "QSO_DATE",
        "TIME_ON",
        "STATION_CALLSIGN",
        "STX",
        "STX_STRING",
        "CALL",
        "SRX",
        "SRX_STRING",
    ]
    records = (zip(names, line.split(), strict=True) for line in qsos)
    return remark + "".join(
        "".join(f"<{name}:{len(text)}>{text}" for name, text in record) + "<EOR>" for record in records
    )


def finding(contest, code):
    (found,) = contest.findings[contest.findings["code"] == code].to_dict("records")
    return found


def judged(*files, regulation=DFO):
    named = {str(at): file.encode() if isinstance(file, str) else file for at, file in enumerate(files)}
    return Contest.from_logs(named, regulation, language="en")


@pytest.mark.parametrize("version", range(4))
@pytest.mark.parametrize("extra", [[], [qso(A, "1230", 9, B, 1)]])
def test_of_one_log_in_two_formats_the_one_asked_for_counts(version, extra):
    qsos = [*QSOS, qso(A, "1228", 10, C, 1), qso(A, "1229", 11, C, 2)]
    contest = judged(entry(A, *qsos), adif([*qsos, *extra], f"{version} "))
    assert contest.logs["use"].tolist() == ["used", "superseded"]
    assert "the format that the regulation asks for" in finding(contest, "log_superseded")["message"]


def test_where_no_format_is_asked_for_the_one_that_says_more_counts(tmp_path):
    text = (REGULATIONS / f"{DFO}.toml").read_text(encoding="utf-8")
    (tmp_path / "any.toml").write_text(re.sub(r"(?m)^formats = .*", "", text), encoding="utf-8")
    contest = judged(
        letter(entry(A, *QSOS), FIRST), letter(adif(QSOS), SECOND), regulation=tmp_path / "any.toml"
    )
    assert contest.logs["use"].tolist() == ["used", "superseded"]
    assert "says more about the entrant" in finding(contest, "log_superseded")["message"]


def test_two_formats_that_came_together_are_one_log_though_a_number_differs():
    differing = [qso(A, "1210", 1, PARTNERS[0], 7), *QSOS[1:], qso(A, "1228", 9, C, 1)]
    whole = [*QSOS, qso(A, "1228", 9, C, 1), qso(A, "1229", 10, C, 2)]
    contest = judged(letter(entry(A, *whole), FIRST), letter(adif([*differing, whole[-1]]), FIRST))
    assert contest.logs["use"].tolist() == ["used", "superseded"]
    assert "the format that the regulation asks for" in finding(contest, "log_superseded")["message"]


def test_a_correction_or_the_only_file_in_time_counts_in_any_format():
    mended = [qso(A, "1210", 1, PARTNERS[0], 7), *QSOS[1:]]
    assert uses(letter(entry(A, *QSOS), FIRST), letter(adif(mended), SECOND)) == ["superseded", "used"]
    assert uses(letter(entry(A, *QSOS), TOO_LATE), letter(adif(QSOS), FIRST)) == ["superseded", "used"]


RENUMBERED = [qso(A, f"12{20 + 2 * at}", at + 1, call, 1) for at, call in enumerate(PARTNERS[5:])]
AT_ONCE = [qso(A, f"12{18 + 2 * at}", at + 1, call, 1) for at, call in enumerate(PARTNERS[5:])]


@pytest.mark.parametrize(
    "rest", [QSOS[5:], QSOS[7:], QSOS[4:], RENUMBERED, AT_ONCE], ids=["on", "one", "lap", "anew", "at once"]
)
def test_a_log_continued_in_a_second_file_counts_whole(rest):
    contest = judged(entry(A, *QSOS[:5]), entry(A, *rest))
    assert (contest.logs["use"].tolist(), len(contest.entries)) == (["used", "used"], 1)
    assert finding(contest, "log_continued")["severity"] == "info"


def test_files_that_were_kept_at_the_same_time_are_rivals():
    assert sorted(judged(entry(A, *QSOS[::2]), entry(A, *QSOS[1::2])).logs["use"]) == ["superseded", "used"]


def test_files_that_overlap_in_time_and_both_number_from_one_are_rivals():
    renumbered = [qso(A, f"12{15 + 2 * at}", at + 1, call, 1) for at, call in enumerate(PARTNERS[5:])]
    assert sorted(judged(entry(A, *QSOS[:5]), entry(A, *renumbered)).logs["use"]) == ["superseded", "used"]


def test_where_the_regulation_sets_no_deadline_the_later_log_counts_however_late():
    text = log("DL1AAA", "3520 CW 2026-07-11 1205 DL1AAA 599 28 DL2BBB 599 28")
    again = letter(text.replace("1205", "1206"), "1 Mar 2030 10:00 +0000")
    contest = judged(letter(text, "12 Jul 2026 10:00 +0000"), again, regulation=ZONES)
    assert contest.logs["use"].tolist() == ["superseded", "used"]


def test_a_late_second_part_counts_only_by_the_judges_word():
    contest = judged(letter(entry(A, *QSOS[:5]), FIRST), letter(entry(A, *QSOS[5:]), TOO_LATE))
    assert contest.logs["use"].tolist() == ["used", "superseded"]
    contest.set_log("1/log.txt", use=True)
    assert contest.logs["use"].tolist() == ["used", "used"]


@pytest.mark.parametrize(("encoding", "line_end"), [("cp1251", "\n"), ("utf-8", "\r\n"), ("utf-16", " \r\n")])
def test_a_log_saved_in_another_way_is_a_copy(encoding, line_end):
    text = entry(A, *QSOS)
    contest = judged(text, text.replace("\n", line_end).encode(encoding))
    assert contest.logs["use"].tolist() == ["used", "copy"]
    assert "log_superseded" not in set(contest.findings["code"])


def test_a_log_with_a_mended_header_is_no_copy():
    assert "copy" not in set(judged(entry(A, *QSOS), entry(A, *QSOS, location="HK07")).logs["use"])


@pytest.mark.parametrize("day", ["2025-02-28", "2024-02-28"])
def test_an_empty_summary_sheet_is_neither_preferred_nor_proposed(day):
    qsos = [line.replace("2025-02-28", day) for line in QSOS]
    contest = judged(letter(entry(A, *qsos), FIRST), letter(entry(A, category_power="LOW"), SECOND))
    assert contest.logs["use"].tolist() == ["used", "superseded"]
    assert [
        found.proposal for found in contest.judgement.entrants.findings if found.code == "log_superseded"
    ] == [None]


@pytest.mark.parametrize(
    ("earlier", "later", "is_proposed"), [(QSOS[:6], QSOS, False), (QSOS, QSOS[:6], True)]
)
def test_the_other_file_is_proposed_only_if_it_has_something_more(earlier, later, is_proposed):
    contest = judged(letter(entry(A, *earlier), FIRST), letter(entry(A, *later), SECOND))
    (found,) = [found for found in contest.judgement.entrants.findings if found.code == "log_superseded"]
    assert bool(found.proposal) == is_proposed


@pytest.mark.parametrize(
    ("sender", "date", "is_warned"),
    [("Entrant", SECOND, False), ("stranger", SECOND, True), ("stranger", TOO_LATE, False)],
)
@pytest.mark.parametrize("qsos", [QSOS[:6], QSOS[5:]], ids=["replaced", "continued"])
def test_a_log_sent_again_from_another_address_is_a_warning(qsos, sender, date, is_warned):
    second = letter(entry(A, *qsos), date).replace(b"entrant@", f"{sender}@".encode())
    contest = judged(letter(entry(A, *QSOS[:5]), FIRST), second)
    found = contest.findings.query("code == 'other_sender'")
    assert found[["station", "severity"]].to_numpy().tolist() == [[A, "warning"]] * is_warned
    assert all("stranger@" in text and "entrant@" in text for text in found["message"])
