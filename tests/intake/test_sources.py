import os
import sys
from datetime import UTC, datetime
from email.message import EmailMessage
from pathlib import Path

import pytest

from contestlib.core.errors import ContestError
from contestlib.intake import limits, read_files, read_path
from tests.helpers import log
from tests.intake.support import codes, read, rules, zipped

LOG = log("R0AA", "3530 CW 2025-02-28 1516 R0AA 001 HK06 R0BB 002 AM01", name="Иванов Иван").encode("cp1251")


def letter(text="73!", attachment=None):
    mail = EmailMessage()
    mail["From"], mail["Subject"] = "r0aa@example.org", "R0AA, юниоры"
    mail["Date"] = "Sat, 01 Mar 2025 02:00:00 +0300"
    mail.set_content(text, charset="koi8-r")
    if attachment:
        mail.add_attachment(attachment, "application", "octet-stream", filename="отчёт")
        mail.set_boundary("part")
    return mail.as_bytes()


def files(intake):
    return [each.file for each in intake.logs]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Отчет", "cp866"), ("R9FA_1_тур", "cp866"), ("ю", "cp866"), ("Отчет", "cp1251"), ("тур", "utf-8")],
)
def test_russian_names_from_windows(name, encoding):
    raw = name.encode(encoding)
    data = zipped({"#" * len(raw): LOG}).replace(b"#" * len(raw), raw)
    assert files(read(data, name="a.zip")) == [f"a.zip/{name}"]


def test_hostile_names_stay_inside_and_distinct():
    names = ["../../x.log", "/x.log", "..\\x.log", "C:\\y\n.log", "__MACOSX/._x.log"]
    intake = read(zipped(dict.fromkeys(names, LOG)), name="a.zip")
    assert files(intake) == ["a.zip/C_/y_.log", "a.zip/x.log", "a.zip/x.log (2)", "a.zip/x.log (3)"]


def test_a_letter_gives_the_time_of_receipt():
    (found,) = read(letter(attachment=zipped({"a.cbr": LOG})), name="m.eml").logs
    assert (found.file, found.mail_subject) == ("m.eml/отчёт/a.cbr", "R0AA, юниоры")
    assert found.received == datetime(2025, 2, 28, 23, tzinfo=UTC)


def test_a_mailbox():
    letters = [letter(attachment=LOG), letter(), letter(LOG.decode("cp1251"))]
    intake = read(b"".join(b"From - Sat Mar  1 2025\n" + each + b"\n" for each in letters), name="in")
    assert files(intake) == ["in/1/отчёт", "in/3/letter.txt"]
    assert [each.tag("NAME") for each in intake.logs] == ["Иванов Иван"] * 2
    assert [(each.code, each.file) for each in intake.findings] == [("not_a_log", "in/2")]


def nested(depth):
    return zipped({"z": nested(depth - 1)}) if depth else LOG


REFUSED = {
    "PDF": b"%PDF-1.7",
    "document is damaged": b"\xd0\xcf\x11\xe0",
    "neither a text nor": zipped({"[Content_Types].xml": "", "ppt/presentation.xml": ""}),
    "workbook is damaged": zipped({"[Content_Types].xml": "", "xl/workbook.xml": ""}),
    "picture": b"\xff\xd8\xff\xe0",
    "not ZIP, 7z or RAR": b"\x1f\x8b",
    "empty": b" \r\n",
    "archive is damaged": zipped({"a": LOG})[:60],
    "not an Ermak": b"Dear judges",
    "Line 6 has more": LOG + b"x" * (limits.LINE_CHARACTERS + 1),
    "more lines": LOG + b"\n" * limits.LINES,
    "larger than 20 MB": zipped({"a": bytes(limits.FILE_BYTES + 1)}),
    "nested deeper": nested(limits.NESTING + 1),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refused_file_is_named_and_the_rest_is_read(cause):
    intake = read_files({"bad": REFUSED[cause], "good": LOG}, rules())
    (finding,) = intake.findings
    assert (files(intake), finding.file[:3], finding.severity) == (["good"], "bad", "error")
    assert cause in str(finding.message)


def test_nesting_up_to_the_limit():
    assert files(read(nested(limits.NESTING), name="z")) == ["z/z/z/z/z"]


@pytest.mark.parametrize(("limit", "value"), [("ENTRIES", 3), ("ARCHIVE_BYTES", 5000)])
def test_inner_archives_share_the_outer_limit(monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    inner = zipped({"a": LOG + b" " * 3000})
    intake = read(zipped({"1": inner, "2": inner}), name="z")
    assert (files(intake), codes(intake)) == (["z/1/a"], ["limit"])


def test_a_folder(tmp_path, monkeypatch):
    (tmp_path / "почта").mkdir()
    for name in ("почта/a.txt", "Thumbs.db", "~$a.xlsx", "locked", "big"):
        (tmp_path / name).write_bytes(LOG)
    os.truncate(tmp_path / "big", limits.FILE_BYTES + 1)
    read_bytes = Path.read_bytes

    def guarded(path):
        assert path.name != "big"
        if path.name == "locked":
            raise PermissionError(13, "Permission denied")
        return read_bytes(path)

    monkeypatch.setattr(Path, "read_bytes", guarded)
    intake = read_path(tmp_path, rules())
    assert (files(intake), codes(intake)) == (["почта/a.txt"], ["limit", "cannot_open"])
    assert files(read_path(tmp_path / "почта/a.txt", rules())) == ["a.txt"]
    with pytest.raises(ContestError, match="absent"):
        read_path(tmp_path / "absent", rules())


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux allows such names")
def test_a_name_in_another_encoding(tmp_path):
    (tmp_path / os.fsdecode("Отчет.log".encode("cp1251"))).write_bytes(LOG)
    assert files(read_path(tmp_path, rules())) == ["Отчет.log"]
