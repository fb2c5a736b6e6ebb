import struct
import textwrap
from datetime import UTC, datetime
from email.message import EmailMessage

import pytest

from contestlib import Contest
from contestlib.intake import audio_in, limits, read_path
from contestlib.intake.containers import mail_files, outlook_files
from tests.helpers import log
from tests.intake.compound import Narrow, compound, message
from tests.intake.support import codes, exchanges, read, rules, zipped

QSOS = [
    " 3630 PH 2025-02-28 1201 R0AA          59  001 HK06   R0BB          59  002 AM01",
    " 3630 PH 2025-02-28 1203 R0AA          59  002 HK06   R0CC          59  011 PK04",
]
COACH = "Преображенский, Константин, Александрович, 1960, МСМК, R0AZZ, 1, тренер"
LOG = log("R0AA", *QSOS, operators=["Ершов Лев 2008", COACH])
READ = ["1 HK06 R0BB 2 AM01", "2 HK06 R0CC 11 PK04"]
PNG = b"\x89PNG\r\n"


def march(day, hour=10):
    return datetime(2025, 3, day, hour, tzinfo=UTC)


def letter(text="73!", day=1, stamps=(), attached=None, subject="R0AA", sender="r0aa", **content):
    mail = EmailMessage()
    for stamp in stamps:
        mail["Received"] = f"from a.example.org (a; b) by b.example.org; {march(stamp):%a, %d %b %Y %T %z}"
    mail["From"], mail["Subject"], mail["Date"] = f"Лев <{sender}@example.org>", subject, march(day)
    mail.set_content(text, **content)
    if isinstance(attached, str):
        mail.add_attachment(attached.encode(), "application", "octet-stream", filename="a.log")
    elif attached:
        mail.add_attachment(attached)
    return mail


def wrapped(width, end):
    return "\n".join(f"{end}\n".join(textwrap.wrap(line, width)) for line in LOG.splitlines())


@pytest.mark.parametrize(
    "mail",
    [
        letter(wrapped(50, " "), params={"format": "flowed"}),
        letter(
            LOG.replace("AM01", "AM \n01").replace("Лев", "Л \nев"),
            params={"format": "flowed", "delsp": "yes"},
        ),
        letter(LOG.replace("\n", " \n"), params={"format": "flowed"}),
        letter(wrapped(76, "")),
        letter(wrapped(64, "")),
        letter(LOG.replace("END-OF-LOG:", "\n73")),
        letter(
            "".join(f"<div>{line.replace(' ', '&nbsp;')}</div>" for line in LOG.splitlines()), subtype="html"
        ),
        letter(f"<style>p {{}}</style><pre>{LOG}</pre>", subtype="html"),
    ],
)
def test_a_log_in_the_text(mail):
    intake = read(mail.as_bytes())
    assert exchanges(intake) == READ
    assert [(each.name, each.coach) for each in intake.logs[0].operators] == [
        ("Лев", False),
        ("Константин", True),
    ]
    assert not intake.logs[0].quoted


def test_a_greeting_under_a_whole_line_is_no_part_of_it():
    intake = read(LOG.replace("END-OF-LOG:", "73"))
    assert (exchanges(intake), codes(intake)) == (READ, ["repaired", "skipped_lines"])


@pytest.mark.parametrize(
    "reply",
    [
        {"text": "Исправил.\n" + textwrap.indent(LOG, "> ")},
        {"text": f"Исправил.\n-----Original Message-----\nFrom: a\n\n{LOG}"},
        {"text": f"Исправил.\n\nОт: Судья\nОтправлено: 1 марта 2025 г. 10:00\n\n{LOG}"},
        {
            "text": f"<p>Исправил.</p><blockquote>{LOG.replace(chr(10), '<br>')}</blockquote>",
            "subtype": "html",
        },
    ],
)
def test_a_quoted_log_is_marked(reply):
    intake = read(letter(attached=LOG, subject="Re: R0AA", **reply).as_bytes())
    assert [(each.file, each.quoted) for each in intake.logs] == [
        ("a.log/a.log", False),
        ("a.log/quotation.txt", True),
    ]
    assert exchanges(intake) == READ * 2


def test_a_line_that_the_letter_talks_about_is_no_log():
    intake = read(letter(f"Тут была ошибка:\nQSO: {QSOS[0]}", attached=LOG).as_bytes())
    assert (exchanges(intake), codes(intake)) == (READ, ["mail_text"])


def test_the_last_server_gives_the_time_of_receipt():
    (found,) = read(letter(stamps=(4, 3), attached=LOG).as_bytes()).logs
    assert (found.received, found.other_dates, found.email) == (march(4), (march(1),), "r0aa@example.org")


@pytest.mark.parametrize(
    "inner", [letter(stamps=[2], attached=LOG), letter(stamps=[2], attached=LOG).as_string()]
)
def test_a_forwarded_letter_keeps_its_own_time_and_sender(inner):
    (found,) = read(
        letter(day=20, stamps=[20], attached=inner, sender="judge", subject="Fwd").as_bytes()
    ).logs
    assert (found.received, found.email, found.mail_subject) == (march(2), "r0aa@example.org", "R0AA")
    assert march(20) in found.other_dates


@pytest.mark.parametrize(
    "heading",
    [
        "-------- Forwarded Message --------\nDate: Sun, 2 Mar 2025 13:00:00 +0300\nFrom: r0aa@example.org",
        "---------- Forwarded message ---------\nFrom: <r0aa@example.org>\nDate: Sun, Mar 2, 2025 at 10:00 AM",
        "---------- Forwarded message ---------\nОт: <r0aa@example.org>\nDate: вс, 2 мар. 2025 г. в 10:00",
        '-------- Пересылаемое сообщение --------\n02.03.2025, 10:00, "Лев" <r0aa@example.org>:',
        "--- Пересылаемое сообщение ---\nОт кого: r0aa@example.org\nДата: 2 марта 2025, 20:00 +10:00",
        "From: r0aa@example.org\nSent: Sunday, March 2, 2025 10:00 AM",
    ],
)
def test_a_letter_forwarded_in_the_text(heading):
    (found,) = read(letter(f"{heading}\n\n{LOG}", day=20, sender="judge", subject="FW: log").as_bytes()).logs
    assert (found.received, found.email, found.quoted) == (march(2), "r0aa@example.org", False)


@pytest.mark.parametrize(("taken", "doubt"), [(4, False), (7, True), (20, True)])
def test_dates_on_both_sides_of_a_deadline(taken, doubt):
    """Logs are scored until 5 March and accepted until 10 March."""
    contest = Contest.from_logs({"m": letter(stamps=[taken], attached=LOG).as_bytes()}, "dfo-ssb-2025")
    assert ("mail_dates" in set(contest.findings["code"])) == doubt
    contest.set_log("m/a.log", received=march(1))
    assert "mail_dates" not in set(contest.findings["code"])


@pytest.mark.parametrize(
    ("attached", "disposition", "found"),
    [
        (LOG, "inline", []),
        (LOG, "attachment", ["mail_text"]),
        (None, "inline", ["not_a_log"]),
        (None, "attachment", ["not_a_log"]),
    ],
)
def test_a_logo_is_no_error(attached, disposition, found):
    mail = letter(attached=attached)
    mail.add_attachment(PNG, "image", "png", filename="logo.png", disposition=disposition)
    mail.add_attachment(b"0", "application", "octet-stream", filename="smime.p7s")
    assert codes(read(mail.as_bytes())) == found


def test_letters_forwarded_too_often():
    mail = letter(attached=LOG)
    for _level in range(limits.NESTING):
        mail = letter(attached=mail)
    assert "nested deeper" in str(read(mail.as_bytes()).findings[0].message)


HEADERS = "Received: by b.example.org; Sun, 2 Mar 2025 10:00:00 +0000\r\nFrom: r0aa@example.org\r\n"
OWN = {0x0037: "Отчёт", 0x5D01: "r0aa@example.org", 0x0039: march(1)}
BODY, COMPRESSED_RTF, OWN_CODE_PAGE, CODE_PAGE_ON_THE_WAY = 0x1000, 0x1009, 0x3FFD, 0x3FDE
NOT_UNICODE = OWN | {0x0E06: march(2), 0x0037: Narrow("Отчёт".encode("cp1251")), CODE_PAGE_ON_THE_WAY: 65001}


def in_rtf(text):
    return "".join(sign if sign.isascii() else f"\\'{sign.encode('cp1251').hex()}" for sign in text)


def html_in_rtf(*rows):
    """As Outlook wraps it, in a font that alone tells the code page, and packed without references."""

    def tag(name):
        return rf"{{\*\htmltag64 <{name}>}}"

    def cell(text):
        return (
            rf"{tag('td')}\htmlrtf {{\f1\tab hidden\htmlrtf0 {in_rtf(text)}\htmlrtf }}\htmlrtf0 {tag('/td')}"
        )

    table = "".join(tag("tr") + "".join(map(cell, row)) + "\r\n" for row in rows)
    fonts = r"{\fonttbl{\f0\fswiss\fcharset0 Arial;}{\f1\fswiss\fcharset204 Arial;}}"
    rtf = rf"{{\rtf1\ansi\ansicpg1252\fromhtml1 {fonts}{tag('table')}{table}{tag('/table')}}}".encode()
    packed = b"".join(b"\0" + rtf[at : at + 8] for at in range(0, len(rtf), 8))
    return struct.pack("<II4sI", len(packed) + 12, len(rtf), b"LZFu", 0) + packed


TABLE_IN_RTF = html_in_rtf(
    ["Позывной", "R0AA"],
    ["ФИО", "Ершов Лев"],
    ["Время", "Частота", "Позывной", "Передан", "Принят"],
    ["1516", "3630", "R0BB", "001 HK06", "002 AM01"],
    ["1517", "3630", "R0CC", "002 HK06", "011 PK04"],
)


@pytest.mark.parametrize(
    "saved",
    [
        message({0x007D: HEADERS, 0x0037: "Отчёт"}, {"отчёт.log": LOG.encode("cp1251"), "logo.png": PNG}),
        message(OWN | {0x0E06: march(2), 0x1000: LOG.replace("\n", "\r\n")}),
        message(OWN | {0x0E06: march(2), 0x1013: f"<pre>{LOG}</pre>".encode("cp1251")}),
        message({0x0E06: march(20)}, inner=message(OWN | {0x0E06: march(2)}, {"a": LOG.encode()}, header=24)),
        message(NOT_UNICODE | {OWN_CODE_PAGE: 1251, BODY: Narrow(LOG.encode("cp1251"))}),
        message(NOT_UNICODE | {BODY: Narrow("Привет".encode("cp1251"))}, {"a": LOG.encode()}),
        message(NOT_UNICODE | {OWN_CODE_PAGE: 12345, COMPRESSED_RTF: b"garbage"}, {"a": LOG.encode()}),
        message(OWN | {0x0E06: march(2), BODY: "Время Частота Позывной", COMPRESSED_RTF: TABLE_IN_RTF}),
    ],
)
def test_outlook(saved):
    intake = read(compound(saved))
    (found,) = intake.logs
    assert (found.received, found.email, found.mail_subject) == (march(2), "r0aa@example.org", "Отчёт")
    assert (exchanges(intake), found.operators[0].surname) == (READ, "Ершов")
    assert {each.severity for each in intake.findings} <= {"info"}


def test_compressed_rtf_refers_back_to_its_own_text_and_to_the_standard_one():
    packed = (
        "2d0000002b0000004c5a4675f1c5c7a703000a007263706731323542320af32068656c090020627705b06c647d0a800fa0"
    )
    assert (
        outlook_files._uncompressed(bytes.fromhex(packed))
        == rb"{\rtf1\ansi\ansicpg1252\pard hello world}" + b"\r\n"
    )


def test_a_text_that_cannot_be_decoded_does_not_cost_the_attachment(monkeypatch):
    monkeypatch.setattr(mail_files, "page_text", lambda _page: 1 / 0)
    intake = read(letter("<p>73", attached=LOG, subtype="html").as_bytes())
    assert (exchanges(intake), codes(intake)) == (READ, ["mail_text"])


def test_recordings_are_noted_and_never_read_as_logs(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 2000)
    wave, frame = b"RIFF\0\0\0\0WAVE" + bytes(3000), b"\xff\xfb" * 1500
    mail = letter()
    mail.add_attachment(wave, "audio", "wav", filename="tour")
    mail.add_attachment(zipped({"1.MP3": frame, "2": wave}), "application", "zip", filename="more.zip")
    (tmp_path / "a.eml").write_bytes(mail.as_bytes())
    (tmp_path / "b.mp3").write_bytes(frame)
    (tmp_path / "c.zip").write_bytes(zipped({"a.log": LOG, "a.mp3": frame}))
    intake = read_path(tmp_path, rules())
    in_the_letter = {"a.eml/more.zip/1.MP3": frame, "a.eml/more.zip/2": wave, "a.eml/tour": wave}
    assert [(found.file, found.code) for found in intake.findings] == [
        (name, "audio") for name in (*in_the_letter, "b.mp3", "c.zip/a.mp3")
    ]
    assert exchanges(intake) == READ
    assert {source.file: source.data for source in audio_in(tmp_path / "a.eml", [])} == in_the_letter
    assert [source.file for source in audio_in(tmp_path / "c.zip", [], "sub/c.zip")] == ["sub/c.zip/a.mp3"]
