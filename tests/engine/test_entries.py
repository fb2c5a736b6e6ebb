from email.message import EmailMessage

import pytest

from contestlib import Contest
from tests.engine.tiny import DFO, A, B, entry, qso
from tests.helpers import column, result
from tests.regulations.scene import Scene, categories


def letter(text, date, subject=""):
    message = EmailMessage()
    message["From"], message["Date"], message["Subject"] = "entrant@example.org", date, subject
    message.set_content("73")
    message.add_attachment(text.encode(), maintype="application", subtype="octet-stream", filename="log.txt")
    return message.as_bytes()


LONG, SHORT = entry(A, qso(A, "1210", 1, B, 1), qso(A, "1240", 2, B, 2)), entry(A, qso(A, "1210", 1, B, 1))


@pytest.mark.parametrize(
    ("second", "day", "claimed", "status"),
    [(SHORT, 2, 1, "scored"), (SHORT, 11, 2, "scored"), (LONG, 8, 2, "scored"), (SHORT, 8, 2, "scored")],
)
def test_the_later_letter_counts_unless_it_is_late_or_a_copy(second, day, claimed, status):
    letters = {
        "b.eml": letter(LONG, "1 Mar 2025 10:00 +0000"),
        "a.eml": letter(second, f"{day} Mar 2025 10:00 +0000"),
    }
    assert result(Contest.from_logs(letters, DFO), A)[["claimed_qsos", "status"]].tolist() == [
        claimed,
        status,
    ]


def test_the_letters_subject_names_the_category():
    contest = Contest.from_logs({"a.eml": letter(SHORT, "1 Mar 2025 10:00 +0000", f"{A} soab-lp")}, DFO)
    assert categories(contest, A) == {"SOAB", "SOAB-LP"}


def test_a_file_for_each_tour_makes_one_entry():
    first, second = (
        Scene("perm-vhf-2013", "59 {n:03} {x}", "LO88EA", 145300).qso("R9FA", "R9FB", at) for at in (5, 25)
    )
    contest = second.judge(*first.logs())
    assert column(contest, "R9FA", "tour") == [1, 2]
    assert contest.entries["score"].tolist() == [10, 10]


@pytest.mark.parametrize(
    ("location", "subject", "differs"), [("ам-13", "AM", True), ("", "HK", False), ("PN78", "HK", False)]
)
def test_the_subject_is_the_headers_or_else_the_district_sent(location, subject, differs):
    contest = Contest.from_logs({"a.log": entry(A, qso(A, "1210", 1, B, 1), location=location).encode()}, DFO)
    assert result(contest, A)["subject"] == subject
    assert contest.findings["code"].tolist().count("subject_differs") == differs


def test_the_loaded_rda_list_tells_a_deleted_district(tmp_path):
    contest = Contest.create(tmp_path, DFO)
    contest.add_logs({"a.log": SHORT.encode()})
    assert contest.findings.empty
    contest.configure(rda_list="HK-05\tПЕРВЫЙ РАЙОН\nHK-06\tdeleted\t\tHK-05\n".encode("cp1251"))
    assert "HK06, is deleted" in contest.findings["message"].iloc[0]
