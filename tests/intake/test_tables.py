"""Tables as people lay them out, and workbooks of every kind and size. All calls and people here are invented."""

import io
import struct
import zipfile

import olefile
import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from contestlib.intake import limits
from contestlib.intake.formats import spreadsheets
from tests.intake.compound import compound
from tests.intake.support import codes, exchanges, minute, read, rules, saved, workbook, zipped
from tests.intake.test_documents import FILES, READ

OWN = ["Позывной", "R0AA"]
HEADINGS = ["Время", "Частота", "Позывной", "Передан", "Принят"]
CALLS = ["R0BB", "R0CC", "R0DD", "R0EE", "R0FF"]
ROWS = [[f"15:1{at}", "3630", call, f"00{at + 1} HK06", "002 AM01"] for at, call in enumerate(CALLS)]
EXPECTED = [f"{at} HK06 {call} 2 AM01" for at, call in enumerate(CALLS, 1)]
BLANK = [""] * 5


def beside(left, right, gap=("",)):
    height = max(len(left), len(right))
    left, right = (rows + [[""] * len(left[0])] * (height - len(rows)) for rows in (left, right))
    return [[*one, *gap, *other] for one, other in zip(left, right, strict=True)]


def numbered(rows):
    return [["№", *HEADINGS], *([at, *row] for at, row in enumerate(rows, 1))]


@pytest.mark.parametrize(
    "rows",
    [
        beside([HEADINGS, *ROWS[:3]], [HEADINGS, *ROWS[3:]]),
        beside([HEADINGS, *ROWS[:2]], [HEADINGS, *ROWS[2:]], gap=()),
        beside([HEADINGS, *ROWS[::2]], [HEADINGS, *ROWS[1::2]]),
        beside(numbered(ROWS[:3]), numbered(ROWS[3:])),
        beside(beside([HEADINGS, *ROWS[:2]], [HEADINGS, *ROWS[2:4]]), [HEADINGS, ROWS[4]]),
        beside([HEADINGS, *ROWS[:3]], [BLANK, HEADINGS, *ROWS[3:]]),
        beside([HEADINGS, *ROWS[:3]], [HEADINGS, *ROWS[3:], ["Итого", "5"]]),
    ],
    ids=["down", "no gap", "across", "numbered", "three", "lower", "total"],
)
def test_tables_side_by_side_are_all_read_in_the_order_of_their_times(rows):
    intake = read(workbook(OWN, *rows))
    assert (exchanges(intake), codes(intake)) == (EXPECTED, ["table_time"])


def test_each_of_two_tables_has_the_band_that_stands_above_it():
    def table(band, row):
        return [["Диапазон", band, "", ""], [HEADINGS[0], *HEADINGS[2:]], [row[0], *row[2:]]]

    intake = read(workbook(OWN, *beside(table("80", ROWS[0]), table("40", ROWS[1]))))
    assert intake.lines["band"].tolist() == ["80M", "40M"]


def test_a_second_table_with_no_heading_is_not_lost_in_silence():
    intake = read(workbook(OWN, *beside([HEADINGS, *ROWS[:2]], [BLANK, *ROWS[2:]])))
    assert "3, 4, 5" in str(intake.findings[-1].message)


@pytest.mark.parametrize(
    "footer",
    [
        ["Итого", "", "5", "", "5"],
        ["Всего связей: 5", "", "Очков", "", "125"],
        ["125", "", "Total", "", "5"],
        ["", "", "5", "5", "5"],
        ["25", "", "", "5", "5"],
        ["Адрес", "614000", "Пермь", "Липовая 15-27"],
        ["614000", "", "Пермь", "Липовая", "15-27"],
        ["151500", "", "Углич", "Липовая", "15-27"],
        ["614000", "", "PERM", "LIPOVAYA", "15"],
        ["", "", "Perm", "Lipovaya", "15"],
        ["Тел.", "", "+7", "900", "555-01-99"],
        ["Подпись", "", "R0AA", "", "01.03.2025"],
    ],
)
def test_a_total_or_an_address_under_a_table_is_no_qso(footer):
    assert exchanges(read(workbook(OWN, HEADINGS, *ROWS, footer))) == EXPECTED


@pytest.mark.parametrize(
    "row",
    [
        ["15:20", "3630", "UAOCAA", "006 HK06", "002 AM01"],
        ["15:20", "3630", "", "006 HK06", "002 AM01"],
        ["18:20", "3630", "", "006 HK06", "002 AM01"],
        ["1820", "3630", "UAOCAA", "006 HK06", "002 AM01"],
        ["", "3630", "R0GG", "006 HK06", "002 AM01"],
        ["15:2о", "3630", "RGG", "006 HK06", "002 AM01"],
    ],
)
def test_a_damaged_last_row_is_still_a_qso(row):
    assert len(read(workbook(OWN, HEADINGS, *ROWS, row)).lines) == 6


@pytest.mark.parametrize(
    "as_file",
    [lambda *rows: workbook(*rows), lambda *rows: "\n".join(",".join(map(str, row)) for row in rows)],
)
def test_a_table_headed_with_the_names_of_adif(as_file):
    fields = {
        "QSO_DATE": 20250228,
        "TIME_ON": 1512,
        "TIME_OFF": 151630,
        "CALL": "R9BB",
        "BAND": "2m",
        "FREQ_RX": 432,
    }
    fields |= {"RST_SENT": 59, "RST_RCVD": 57, "STX": 1, "SRX": 2, "QSL_SENT": "N", "TX_PWR": 50}
    fields |= {"GRIDSQUARE": "LO88EB", "MY_GRIDSQUARE": "LO88EA", "station_callsign": "R9AA"}
    intake = read(
        as_file(list(fields), list(fields.values())), rules("rst serial locator", "2M", "Asia/Yekaterinburg")
    )
    assert (intake.logs[0].station, codes(intake)) == ("R9AA", ["table_time"])
    assert exchanges(intake) == ["59 1 LO88EA R9BB 57 2 LO88EB"]
    assert intake.lines[["time", "band"]].to_numpy().tolist() == [[minute(15, 16), "2M"]]


def test_of_two_columns_of_times_that_of_the_end_counts():
    rows = ["15:05", *ROWS[0]], ["15:07", "", *ROWS[1][1:]]
    intake = read(workbook(OWN, ["Время начала", "Время окончания", *HEADINGS[1:]], *rows))
    assert intake.lines["time"].tolist() == [minute(15, 10), minute(15, 7)]


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        return {name: package.read(name) for name in package.namelist()}


def test_strict_open_xml():
    parts = members(workbook(OWN, HEADINGS, *ROWS))
    for part in (b"spreadsheetml/2006/main", b"officeDocument/2006/relationships"):
        usual, strict = (
            b"schemas.openxmlformats.org/" + part,
            b"purl.oclc.org/ooxml/" + part.replace(b"2006/", b""),
        )
        parts = {name: data.replace(usual, strict) for name, data in parts.items()}
    assert exchanges(read(zipped(parts))) == EXPECTED


def xlsb(cells):
    """A workbook of texts by row and column, with the least that [MS-XLSB] asks for. No library writes one."""

    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)

    def record(kind, content=b""):
        return number(kind) + number(len(content)) + content

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    texts = list(dict.fromkeys(cells.values()))
    rows = b"".join(
        record(0, struct.pack("<I13x", row)) + record(7, struct.pack("<III", column, 0, texts.index(text)))
        for (row, column), text in sorted(cells.items())
    )
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"
    return zipped(
        {
            "[Content_Types].xml": "<Types/>",
            "xl/workbook.bin": record(156, bytes(8) + wide("rId1") + wide("Лист1"))
            + record(144)
            + record(132),
            "xl/_rels/workbook.bin.rels": f'<Relationships><Relationship Id="rId1" Type="{kind}" '
            'Target="worksheets/sheet1.bin"/></Relationships>',
            "xl/sharedStrings.bin": record(159, struct.pack("<II", len(cells), len(texts)))
            + b"".join(record(19, b"\0" + wide(text)) for text in texts),
            "xl/worksheets/sheet1.bin": record(148, bytes(16)) + record(145) + rows + record(146),
        }
    )


CELLS = {
    (row, column): text
    for row, texts in enumerate([OWN, [], HEADINGS, *ROWS])
    for column, text in enumerate(texts)
}


def test_xlsb():
    intake = read(xlsb(CELLS))
    assert (exchanges(intake), intake.lines["line"].tolist()) == (EXPECTED, [4, 5, 6, 7, 8])


@pytest.mark.parametrize(
    "more",
    [{(1_000_000, 16_000): "x"}, dict.fromkeys(((row, 0) for row in range(10, 1000)), "x" * 30_000)],
    ids=["a stray cell", "one long text in many cells"],
)
def test_an_xlsb_too_large_is_refused_before_the_library_opens_it(monkeypatch, more):
    monkeypatch.setattr(spreadsheets, "_by_calamine", None)
    assert codes(read(xlsb(CELLS | more))) == ["limit"]


def xls_with(change):
    """The sample workbook, after `change` has had its stream and its records."""
    copy = io.BytesIO((FILES / "time.xls").read_bytes())
    file = olefile.OleFileIO(copy, write_mode=True)
    stream = bytearray(file.openstream("Workbook").read())
    change(stream, list(spreadsheets._xls_records(stream)))
    file.write_stream("Workbook", bytes(stream))
    return copy.getvalue()


@pytest.mark.parametrize("place", [(65_535, 255), (65_535, 99), (65_535, 0)])
def test_a_stray_cell_in_an_xls_costs_no_memory(place):
    def move_the_name(stream, records):
        start = [start for kind, start, _end in records if kind == 0xFD][1]
        struct.pack_into("<HH", stream, start, *place)

    data = xls_with(move_the_name)
    sheet = CalamineWorkbook.from_filelike(
        io.BytesIO(spreadsheets.compacted_xls(data)[0])
    ).get_sheet_by_index(0)
    assert sheet.height * sheet.width < 1000
    intake, whole = read(data), read((FILES / "time.xls").read_bytes())
    assert (exchanges(intake), intake.lines["line"].tolist()) == (READ, whole.lines["line"].tolist())


def test_the_texts_of_an_xls_are_measured_across_its_records():
    """The second text is cut in two, and takes two bytes a letter after the cut. The third has formatting."""
    first = bytes(8) + struct.pack("<HB", 2, 0) + b"ab" + struct.pack("<HB", 5, 0) + b"abc"
    second = (
        b"\1"
        + "дe".encode("utf-16-le")
        + struct.pack("<HBH", 1, 8, 1)
        + b"a"
        + bytes(4)
        + struct.pack("<HB", 3, 0)
        + b"abc"
    )
    stream = bytearray(
        struct.pack("<HH", 0xFC, len(first)) + first + struct.pack("<HH", 0x3C, len(second)) + second
    )
    assert spreadsheets._xls_text_lengths(stream, list(spreadsheets._xls_records(stream))) == {
        0: 2,
        1: 5,
        2: 1,
        3: 3,
    }


def ods_with(rows):
    parts = members((FILES / "typed.ods").read_bytes())
    return zipped(
        parts
        | {"content.xml": parts["content.xml"].replace(b"</table:table>", rows.encode() + b"</table:table>")}
    )


def ods_row(text, rows=1, columns=1, skipped=0):
    cells = f'<table:table-cell table:number-columns-repeated="{skipped}"/>' * bool(skipped)
    cells += f'<table:table-cell table:number-columns-repeated="{columns}"><text:p>{text}</text:p></table:table-cell>'
    return f'<table:table-row table:number-rows-repeated="{rows}">{cells}</table:table-row>'


def test_a_stray_cell_in_an_ods_or_an_xlsx_costs_nothing():
    assert exchanges(read(ods_with(ods_row("", rows=1_000_000) + ods_row("x", skipped=16_000)))) == READ
    book = openpyxl.load_workbook(io.BytesIO(workbook(OWN, HEADINGS, *ROWS)))
    book.active.cell(60_000, 16_000, "x")
    assert exchanges(read(saved(book))) == EXPECTED


def test_a_small_ods_that_repeats_a_text_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", limits.MB)
    assert codes(read(ods_with(ods_row("x" * 300, rows=190_000, columns=100)))) == ["limit"]


def test_an_ods_of_too_many_tags_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 1000)
    assert (codes(read(ods_with(""))), codes(read(ods_with("<a/>" * 1000)))) == (["table_time"], ["limit"])


def locked_open_document(name):
    manifest = '<manifest:file-entry manifest:full-path="content.xml"><manifest:encryption-data/></manifest:file-entry>'
    return zipped(
        members((FILES / name).read_bytes()) | {"content.xml": b"\x93\x07", "META-INF/manifest.xml": manifest}
    )


@pytest.mark.parametrize(
    "make",
    [
        lambda: locked_open_document("typed.ods"),
        lambda: locked_open_document("table.odt"),
        lambda: xls_with(lambda stream, records: struct.pack_into("<H", stream, records[1][1] - 4, 0x2F)),
        lambda: compound({"EncryptionInfo": b"1", "EncryptedPackage": b"2"}),
    ],
    ids=["ods", "odt", "xls", "xlsx or docx"],
)
def test_a_file_with_a_password_is_called_that(make):
    (finding,) = read(make()).findings
    assert "has a password" in str(finding.message)
