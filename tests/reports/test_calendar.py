from datetime import date

import pytest

import contestlib
from contestlib.reports.documents.minutes import protests_section
from contestlib.rules.sections.event import Deadline
from tests.reports.cup import cup, words


def days(contest):
    return dict(zip(contest.calendar["event"], contest.calendar["day"], strict=True))


def test_the_far_eastern_calendar_follows_the_edition(tmp_path):
    contest = contestlib.Contest.create(tmp_path, "dfo-ssb-2025", "2026-02-27T12:00")
    assert days(contest) == {
        "acknowledgement": None,
        "logs": date(2026, 3, 4),
        "check_logs": date(2026, 3, 9),
        "preliminary": date(2026, 3, 19),
        "protests": date(2026, 3, 29),
        "final": date(2026, 4, 27),
    }
    contest.configure(published="12.03.2026")
    assert days(contestlib.Contest(tmp_path))["protests"] == date(2026, 3, 22)


def test_a_term_in_months_ends_with_a_shorter_month():
    assert Deadline(clause="1", months=2).counted_from(date(2025, 12, 31)) == date(2026, 2, 28)


@pytest.mark.parametrize(
    ("published", "made", "mark"),
    [
        ("15.03.2025", "25.03.2025", ""),
        ("15.03.2025", "26.03.2025", "Made after the last day for protests, 25.03.2025 (clause 10.3)."),
        ("", "31.03.2025", ""),
        (
            "",
            "01.04.2025",
            "Made after the last day for protests, 31.03.2025 (clause 10.3), "
            "if the preliminary results were published on their last day.",
        ),
        ("15.03.2025", None, "Recorded after the last day for protests; the day it was made is not given."),
    ],
)
def test_a_protest_after_its_window_is_marked(tmp_path, published, made, mark):
    contest = cup(tmp_path)
    contest.configure(published=published)
    contest.decide_protest("R0CB", "Credit it", "Rejected", made=made)
    _heading, table = protests_section(contest.judgement, contest.settings)
    assert f"Credit it\n{mark}".strip() in table.rows[0]


def test_a_later_edition_never_prints_the_old_calendar_number(tmp_path):
    contest = cup(tmp_path)

    def asked():
        return contest.before_signing["message"].str.contains("calendar").any()

    contest.configure(start="2025-03-01T11:00")
    assert (contest.regulation.protocol.calendar_number, asked()) == ("77", False)
    contest.configure(start="2026-02-28T10:00")
    contest.export(tmp_path)
    assert "Calendar number" not in words(tmp_path / "protocol.pdf")
    assert asked()
    contest.configure(calendar_number="88", title="Cup 2026", published="15.03.2026")
    assert (contest.regulation.protocol.calendar_number, asked()) == ("88", False)
    contest.configure(start="2027-02-27T10:00")
    assert (str(contest.regulation.title), contest.settings.published, asked()) == ("Cup 2027", None, True)
