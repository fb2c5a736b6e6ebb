"""One invented log in every kind of file."""

import io
import sys
import zipfile
from datetime import date, datetime
from pathlib import Path

import docx
import openpyxl
import pytest
import rars

from contestlib.core.i18n import speaking
from contestlib.intake import blank_sheet, limits
from tests.helpers import log
from tests.intake.support import codes, exchanges, minute, read, rules, saved, workbook, zipped

FILES = Path(__file__).with_name("files")
QSOS = [
    ("1516", "3530", "R0BB", "001 HK06", "002 AM01"),
    ("1520", "7030", "R0CC", "002 HK06", "011 PK04"),
    ("1600", "3531", "R0DD", "003 HK06", "007 SL04"),
]
READ = ["1 HK06 R0BB 2 AM01", "2 HK06 R0CC 11 PK04", "3 HK06 R0DD 7 SL04"]
PERSON = "Ёлкин Иван Ильич, 1990, КМС"
LOG = log("R0AA", *("{1} CW 2025-02-28 {0} R0AA {3} {2} {4}".format(*qso) for qso in QSOS), operators=PERSON)
ABOVE = ["Позывной: R0AA", f"ФИО: {PERSON}"]
ROWS = [["Время", "Частота", "Позывной", "Передан", "Принят"], *QSOS]


def word(paragraphs, rows=()):
    document = docx.Document()
    for text in paragraphs:
        document.add_paragraph(text)
    table = document.add_table(len(rows), max(map(len, rows), default=1))
    for row, texts in zip(table.rows, rows, strict=True):
        for cell, text in zip(row.cells, texts, strict=False):
            cell.text = text
    return saved(document)


def page(paragraphs, rows=()):
    cells = "".join("<tr>" + "".join(f"\n<td><p>{text}\n</p></td>" for text in row) for row in rows)
    return f"<html><title>Отчёт</title>{'<br>'.join(paragraphs)}<table>{cells}</table></html>".encode(
        "cp1251"
    )


def adx():
    names = ("TIME_ON", "FREQ", "CALL", "STX_STRING")
    common = f"<QSO_DATE>20250228</QSO_DATE><OPERATOR>R0AA</OPERATOR><MY_NAME>{PERSON}</MY_NAME>"
    records = "".join(
        f"<RECORD>{common}<STATION_CALLSIGN>R0AA</STATION_CALLSIGN>"
        + "".join(f"<{name}>{value}</{name}>" for name, value in zip(names, qso, strict=False))
        + f'<APP PROGRAMID="N1MM" FIELDNAME="EXCHANGE1">{qso[4]}</APP></RECORD>\n'
        for qso in QSOS
    )
    return f'<?xml version="1.0" encoding="windows-1251"?><ADX><RECORDS>{records}</RECORDS></ADX>'.encode(
        "cp1251"
    )


def seven_zip(members, **options):
    output = io.BytesIO()
    with pytest.importorskip("py7zr").SevenZipFile(output, "w", **options) as archive:
        for name, data in members.items():
            archive.writestr(data, name)
    return output.getvalue()


def rar(members, **options):
    builder = rars.RarBuilder(solid=True, **options)
    for name, data in members.items():
        builder.add_bytes(data, name)
    return builder.to_bytes()


LINES = LOG.splitlines()
KINDS = {
    "docx": lambda: word(LINES),
    "docx table": lambda: word(ABOVE, ROWS),
    "docx, one cell": lambda: word([], [[LOG]]),
    "docx, a word a cell": lambda: word(LINES[:3], [line.split() for line in LINES[3:]]),
    "page": lambda: page(LINES),
    "page table": lambda: page(ABOVE, ROWS),
    "breaks": lambda: LOG.replace("\n", "<br />\n").replace(" R0", "&nbsp;R0"),
    "xlsx, a line a cell": lambda: workbook(*([line] for line in LINES)),
    "xlsx, a word a cell": lambda: workbook(*(line.split() for line in LINES)),
    "bold": lambda: LOG.replace("HK06", '<font color="red"><b>HK06</b></font>'),
    "csv": lambda: (
        "\n".join([*ABOVE, *map(";".join, ROWS)]).replace("3530", "3.53E+03").replace("AM01", "<b>AM01</b>")
    ),
    "rtf with a mark": lambda: b"\xef\xbb\xbf" + (FILES / "table.rtf").read_bytes(),
    "adx": adx,
    "7z": lambda: seven_zip({"тур 1/отчёт.log": LOG.encode()}),
    "rar": lambda: rar({"отчёт.log": LOG.encode()}),
    "old rar": lambda: rar({"отчёт.log": LOG.encode()}, format="rar29"),
} | {path.name: path.read_bytes for path in FILES.iterdir() if path.suffix != ".md"}


@pytest.mark.parametrize("kind", sorted(KINDS))
def test_every_kind_of_file_gives_the_same_log(kind):
    intake = read(KINDS[kind]())
    (found,) = intake.logs
    (person,) = found.operators
    assert (found.station, person.full_name, person.birth_year, person.rank) == (
        "R0AA",
        "Ёлкин Иван Ильич",
        1990,
        "KMS",
    )
    assert exchanges(intake) == READ
    assert intake.lines["time"].tolist() == [minute(15, 16), minute(15, 20), minute(16, 0)]
    assert intake.lines["khz"].tolist() == [3530, 7030, 3531]
    assert {each.severity for each in intake.findings} <= {"info"}


@pytest.mark.parametrize("kind", ["docx", "adx", "7z", "rar", "text.doc", "time.xls", "typed.ods"])
def test_half_a_file_is_refused(kind):
    data = KINDS[kind]()
    intake = read(data[: len(data) // 2])
    assert (intake.logs, codes(intake)) == ((), ["broken"])


@pytest.mark.parametrize("pack", [zipped, seven_zip, rar])
@pytest.mark.parametrize(
    ("limit", "value", "cause"),
    [
        ("ENTRIES", 1, "more files than the limit of 1"),
        ("ARCHIVE_BYTES", 2000, "Unpacked, it is larger"),
        ("FILE_BYTES", 2000, "The file is larger"),
        ("NESTING", 0, "nested deeper"),
    ],
)
def test_a_refusal_names_the_limit_passed(monkeypatch, pack, limit, value, cause):
    monkeypatch.setattr(limits, limit, value)
    (finding,) = read(pack({"a": LOG.encode(), "b": LOG.encode() + b" " * 3000})).findings
    assert (finding.code, cause in str(finding.message)) == ("limit", True)


@pytest.mark.parametrize("kind", ["docx", "table.odt", "xlsx, a line a cell", "typed.ods"])
def test_a_document_that_unpacks_too_large(monkeypatch, kind):
    monkeypatch.setattr(limits, "DOCUMENT_BYTES", 1000)
    assert "Unpacked" in str(read(KINDS[kind]()).findings[0].message)


def test_7z_without_its_library(monkeypatch):
    monkeypatch.setitem(sys.modules, "py7zr", None)
    assert "Unpack it" in str(read(b"7z\xbc\xaf\x27\x1c").findings[0].message)


def test_an_ods_row_repeated_past_the_limit():
    with zipfile.ZipFile(FILES / "typed.ods") as book:
        members = {name: book.read(name) for name in book.namelist()}
    members["content.xml"] = members["content.xml"].replace(
        b"<table:table-row ", b'<table:table-row table:number-rows-repeated="900000" ', 1
    )
    assert "more lines than" in str(read(zipped(members)).findings[0].message)


@pytest.mark.parametrize(
    ("pack", "options"),
    [(seven_zip, {}), (seven_zip, {"header_encryption": True}), (rar, {}), (rar, {"encrypt_headers": True})],
)
def test_a_password(pack, options):
    (finding,) = read(pack({"a": LOG.encode()}, password="73", **options)).findings
    assert "password" in str(finding.message)


@pytest.mark.parametrize(
    ("cells", "shown_as", "times"),
    [
        ([15.55, 16, 16.1], "0.00", ["1555", "1600", "1610"]),
        ([16], "0.00", ["1600"]),
        ([1555, 16], "General", ["1555", "0016"]),
        ([23.55, 0.05, 0.5], "0.00", ["2355", "0005", "0050"]),
        ([1523, 1600], "h:mm", ["1523", "1600"]),
        ([1523, 1600], "[h]:mm", ["1523", "1600"]),
        ([15.55, 16, 16.1], "h:mm", ["1555", "1600", "1610"]),
        (["1523.0"], "@", ["1523"]),
        ([datetime(2025, 10, 15)], "d.mmm", ["1510"]),
    ],
)
def test_times_as_a_spreadsheet_keeps_them(cells, shown_as, times):
    book = openpyxl.Workbook()
    book.active.append(["Дата", *ROWS[0]])
    for cell in cells:
        book.active.append([date(2025, 2, 28), cell, *QSOS[0][1:]])
        book.active.cell(book.active.max_row, 2).number_format = shown_as
    assert read(saved(book)).lines["time"].tolist() == [
        minute(int(each[:2]), int(each[2:])) for each in times
    ]


@pytest.mark.parametrize("language", ["ru", "en"])
def test_a_listeners_sheet_reads_back(language):
    regulation = rules("age serial")
    with speaking(language):
        book = openpyxl.load_workbook(io.BytesIO(blank_sheet(regulation, listener=True)))
    book.active.cell(3, 2, "R3A-123")
    book.active.append(["1516", "80", "R0AA", "17", "001", "R0BB", "15", "002"])
    book.active.append(["1517", "80", "R0AA", "17", "002", "R0CC"])
    intake = read(saved(book), regulation)
    assert (intake.logs[0].station, intake.logs[0].listener, codes(intake)) == (
        "R3A-123",
        True,
        ["table_time"],
    )
    assert exchanges(intake) == ["17 1 R0AA 15 2", "17 2 R0AA _ _"]
    assert intake.lines["call2"].tolist() == ["R0BB", "R0CC"]
