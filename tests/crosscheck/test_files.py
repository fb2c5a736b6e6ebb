"""Which of one call's files count."""

from email.message import EmailMessage

import pytest

from contestlib import Contest
from tests.crosscheck.scenes import perm, russia, unlike
from tests.engine.test_entries import letter
from tests.engine.tiny import DFO, A, B, C, dfo, entry, qso
from tests.helpers import column, log, result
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
