import pytest

from contestlib.core.errors import ContestError
from tests.helpers import log
from tests.reports.cup import LOGS, PRIVATE, cup, letter, page, qso, rows, words


def mailed(text, day, sender="Ann <ann@example.org>"):
    head = f"From: {sender}\nDate: {day} Mar 2025 09:30:00 +0000\nSubject: log\n"
    return (
        head
        + 'Content-Type: text/plain; charset=utf-8\nContent-Disposition: attachment; filename="a.log"\n\n'
        + text
    ).encode()


def test_a_letter_is_a_draft_with_the_report_and_the_diploma(tmp_path):
    cup(tmp_path).export(tmp_path)
    draft = letter(tmp_path / "letters/R0AA.eml")
    assert (draft["X-Unsent"], draft["To"]) == ("1", PRIVATE["email"])
    assert {each.get_filename(): each.get_payload(decode=True) for each in draft.iter_attachments()} == {
        "R0AA.html": (tmp_path / "reports/R0AA.html").read_bytes(),
        "R0AA.pdf": (tmp_path / "diplomas/R0AA.pdf").read_bytes(),
    }
    assert "place 1" in words(tmp_path / "letters/R0AA.eml")
    assert "for 10 days from the publication of the preliminary results (clause 10.3)" in words(
        tmp_path / "letters/R0AA.eml"
    )
    check_log = letter(tmp_path / "letters/R0JD.eml")
    assert (check_log["To"], len(list(check_log.iter_attachments()))) == (None, 1)
    assert not list(tmp_path.glob("site/**/*.eml"))


@pytest.mark.parametrize(
    ("typed", "recipients"),
    [
        ("a@example.org, b@example.org", ["a@example.org"]),
        (["a@example.org", "Bcc: b@example.org"], ["a@example.org"]),
        ("a@example.org\x0bBcc: b@example.org", ["a@example.org"]),
        ("=?utf-8?q?x=0ABcc:_b=40example.org?=", []),
        ("a@пример.рф", ["a@xn--e1afmkfd.xn--p1ai"]),
        ("иван@example.org", []),
    ],
)
def test_an_entrants_text_adds_no_header_and_no_recipient(tmp_path, typed, recipients):
    contest = cup(tmp_path, [log("R0AA", qso(1, "R0AA", "1 1", "R0CB", "1 2"), email=typed)])
    contest.configure(title="Cup\r\nBcc: b@example.org =?utf-8?q?=0ACc:_c@example.org?=")
    draft = letter(*contest.write_acknowledgements())
    assert set(draft) - {"To"} == {
        "X-Unsent",
        "Subject",
        "Content-Type",
        "Content-Transfer-Encoding",
        "MIME-Version",
    }
    assert [each.addr_spec for to in draft.get_all("To", []) for each in to.addresses] == recipients
    assert "\n" not in draft["Subject"]


@pytest.mark.parametrize("call", ["R0A", "UA0GSQ", "RV0AAAA/P"])
def test_a_long_russian_subject_keeps_its_spaces(tmp_path, call):
    contest = cup(tmp_path, [log(call, qso(1, call, "1 1", "R0CB", "1 2"))])
    title = (
        "Учебный чемпионат Дальневосточного федерального округа по радиоспорту (радиосвязь на КВ — телефон)"
    )
    contest.configure(title=title)
    (path,) = contest.write_acknowledgements(language="ru")
    assert letter(path)["Subject"] == f"{call}: отчёт получен. {title}, 01.03.2025"
    assert b"\n" not in path.read_bytes().replace(b"\r\n", b"")


def test_an_acknowledgement_has_that_logs_findings_and_nothing_of_the_others(tmp_path):
    contest = cup(tmp_path, LOGS[:2])
    lines = qso(20, "R0LC/P", "2 3", "R0CB", "7 2"), "rubbish", "3520 CW 2025-03-01 1310 R0LC/P 3 3 R0AA 9 1"
    contest.add_logs(
        {"a.eml": mailed(log("R0LC/P", *lines), 2), "photo.log": b"\xff\xd8\xff\xe0\x00\x10JFIF"}
    )
    (path,) = contest.write_acknowledgements("r0lc/p")
    text = words(path)
    assert letter(path)["To"] == "ann@example.org"
    assert "Received on 02.03.2025 09:30 UTC. Lines outside the contest's time: 1." in text
    assert "Line 4: " in text
    assert "Category: ALL." in text
    assert [each for each in ("R0CB", "miscopied", "core") if each in text] == []
    everybody = {path.stem: words(path) for path in contest.write_acknowledgements()}
    assert "Line 4" not in everybody["R0CB"]
    assert "could not read a log" in everybody["PHOTO_LOG"]
    with pytest.raises(ContestError, match="R9XX is unknown"):
        contest.write_acknowledgements("R9XX")


def test_requests_go_to_the_costliest_missing_logs_until_they_come(tmp_path):
    worked = {"R0AA": ["R9ZZ", "R9BB", "R9XQ"], "R0CB": ["R9ZZ", "R9BB"], "R0JD": ["R9ZZ"]}
    logs = [
        log(call, *(qso(n, call, f"{n} 1", other, "1 1") for n, other in enumerate(others, 1)))
        for call, others in worked.items()
    ]
    contest = cup(tmp_path, logs)
    first, second = contest.write_log_requests()
    assert (first.stem, second.stem, letter(first)["To"]) == ("R9ZZ", "R9BB", None)
    assert "without your log: 3." in words(first)
    assert "Last day for check logs: 11.03.2025" in words(first)
    contest.add_logs({"late.log": log("R9ZZ", qso(1, "R9ZZ", "1 1", "R0AA", "1 1")).encode()})
    assert contest.write_log_requests() == [second]
    assert not first.exists()


def test_nobody_is_asked_when_every_log_is_in(tmp_path):
    assert cup(tmp_path).write_log_requests() == []


def test_the_list_of_logs_goes_out_alone_and_tells_no_score(tmp_path):
    contest = cup(tmp_path, [])
    contest.add_logs({f"{day}.eml": mailed(text, day) for text, day in zip(LOGS, (2, 8, 20), strict=False)})
    contest.remove("R0AA")
    path = contest.export_log_list()
    assert [each for each in (contest.folder / "out").rglob("*") if each.is_file()] == [path]
    assert rows(path)[1:] == [
        ["R0AA", "ALL", "02.03.2025 09:30"],
        ["R0CB", "ALL", "08.03.2025 09:30", "check log"],
        ["R0LC/P", "20.03.2025 09:30", "refused as late"],
    ]
    assert not page(path)("a")
    contest.export()
    contest.export_log_list()
    assert contest.verify() == []
