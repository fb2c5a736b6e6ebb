import io
from datetime import datetime, time

import openpyxl
import pytest

from contestlib.core.errors import ContestError
from contestlib.core.i18n import speaking
from contestlib.core.records import Operator
from contestlib.intake import as_sent, blank_sheet, normalise, typed_log
from tests.intake.support import codes, exchanges, minute, read, rules, saved, workbook

VHF = rules("rst serial locator", "2M", "Asia/Yekaterinburg", True)
BOTH = "59 1 LO88EA R9BB 59 2 LO88EB"
EDI = """Sent from my phone
[REGITEST;1]
TName=Cup
pcall=r9aa
PWWLo=lo88ea
PSect=SO
PBand=145 MHz
nalOpName1=Иванов;Иван;Ильич
nalOpRazr1=3
[Remarks]
a=b
[QSORecords;9]
250228;1516;R9BB;6;59;001;59;002;;LO88EB;5;;N;;
20250228;1516 ;r9bb;;59001;;59;002/;;lo88eb;5;;N;
250228;1517;ERROR;;;;;;;;0;;;;
250228;1518;R9CC
"""


def test_edi():
    intake = read(EDI.encode("cp1251"), VHF)
    log, lines = intake.logs[0], intake.lines
    assert (log.station, log.tag("CATEGORY"), log.tag("CONTEST")) == ("R9AA", "SO", "Cup")
    assert log.tag("CATEGORY-BAND") == "2M"
    assert log.operators == (Operator("Иванов", "Иван", "Ильич", rank="1"),)
    assert exchanges(intake)[:2] == [BOTH, BOTH]
    assert lines.loc[0, ["line", "time", "band", "mode"]].tolist() == [13, minute(15, 16), "2M", "FM"]
    assert lines["x_qso"].tolist() == [False, False, True, False]
    assert lines["unreadable"].tolist() == [False, False, False, True]
    assert "stated: 9, found: 4" in str(intake.findings[0].message)


@pytest.mark.parametrize(
    "exchange",
    [
        {"STX": "1", "SRX": "2", "MY_CNTY": "HK-06", "CNTY": "AM-01"},
        {"STX": "1", "SRX": "2", "STX_STRING": "HK06", "SRX_STRING": "AM01"},
        {"STX_STRING": "001 HK06", "SRX_STRING": "002AM01", "CNTY": "AM05", "RST_RCVD": "59"},
        {"STX": "1", "SRX": "2", "STX_STRING": "HK06", "APP_N1MM_EXCHANGE1": "AM01"},
        {"STX_STRING": "1 HK06", "SRX_STRING": "2 AM01", "COMMENT": "не <CALL:4>R0XX <EOR>\r\nа R0BB"},
    ],
)
def test_adif(exchange):
    fields = {"NAME": "Ян", "call": "R0BB", "QSO_DATE": "20250228", "TIME_ON": "151659", "FREQ": "3.530"}
    fields |= {"MODE": "SSB", "STATION_CALLSIGN": "R0AA", **exchange}
    record = "".join(f"<{name}:{len(value.encode())}>{value}" for name, value in fields.items())
    intake = read(f"Export\n<ADIF_VER:5>3.1.4<EOH>\n{record}<eor>\n")
    assert (intake.logs[0].station, exchanges(intake), codes(intake)) == ("R0AA", ["1 HK06 R0BB 2 AM01"], [])
    assert intake.lines.loc[0, ["line", "time", "khz"]].tolist() == [3, minute(15, 16), 3530]


@pytest.mark.parametrize(
    ("times", "expected", "is_noted"),
    [
        ({"TIME_ON": "151030", "TIME_OFF": "151659"}, minute(15, 16), False),
        ({"TIME_OFF": "1516"}, minute(15, 16), False),
        ({"TIME_ON": "2358", "TIME_OFF": "0001"}, minute(0, 1, day=1, month=3), False),
        (
            {"TIME_ON": "2358", "TIME_OFF": "0001", "QSO_DATE_OFF": "20250301"},
            minute(0, 1, day=1, month=3),
            False,
        ),
        ({"TIME_ON": "1510", "TIME_OFF": "0000"}, minute(15, 10), True),
        ({"TIME_ON": "1510", "TIME_OFF": "soon"}, minute(15, 10), True),
    ],
)
def test_a_qso_in_adif_has_the_time_at_which_it_ended(times, expected, is_noted):
    fields = {
        "STATION_CALLSIGN": "R0AA",
        "CALL": "R0BB",
        "QSO_DATE": "20250228",
        "BAND": "80m",
        "SRX": "2",
        **times,
    }
    intake = read("".join(f"<{name}:{len(value)}>{value}" for name, value in fields.items()) + "<EOR>")
    assert intake.lines["time"].tolist() == [expected]
    assert codes(intake) == ["repaired"] * is_noted


@pytest.mark.parametrize(
    ("call", "name", "encoding"),
    [
        ("SP9ZZZ", "Michał Żółć", "cp1250"),
        ("DL/SP9ZZZ", "Łukasz Wąsik", "iso8859-2"),
        ("SP9ZZZ", "Łukasz Wąsik", "cp852"),
        ("OK1ZZZ", "Jiří Šťastný", "cp1250"),
        ("HA5ZZZ", "Győző Szűcs", "cp1250"),
        ("YO5ZZZ", "Ştefan Crăciun", "cp1250"),
        ("9A2ZZZ", "Đuro Perić", "cp1250"),
        ("LY2ZZZ", "Kęstutis Žukas", "cp1257"),
        ("TA1ZZZ", "Barış Doğan", "cp1254"),
        ("YL2ZZZ", "Ершов Лев", "cp1251"),
        ("OK1ZZZ", "Иван Ершов", "cp1251"),
        ("ES1ZZZ", "Jüri Mägi", "cp1252"),
        ("YO5ZZZ", "Cupa”20 de ani”", "cp1250"),
        ("OZ1ZZZ", "Søren Bjørn", "cp1252"),
    ],
)
@pytest.mark.parametrize(
    "layout", ["START-OF-LOG: 3.0\nCALLSIGN: {}\nNAME: {}\n", "[REG1TEST;1]\nPCall={}\nRName={}\n"]
)
def test_the_country_of_the_call_suggests_the_code_page(layout, call, name, encoding):
    assert read(layout.format(call, name).encode(encoding)).logs[0].tag("NAME") == name


def test_adif_with_no_frequency_and_wrong_lengths():
    intake = read(
        "<CALL:3>R0BB <QSO_DATE:9>20250228<TIME_ON:4>1516<FREQ:5>0.000<BAND:3>80m<STX_STRING:6>1 HK06<SRX_STRING:6>2 AM01<EOR>"
    )
    assert exchanges(intake) == ["1 HK06 R0BB 2 AM01"]
    assert intake.lines.loc[0, ["time", "band"]].tolist() == [minute(15, 16), "80M"]
    assert "2 fields of another length than stated" in str(intake.findings[1].message)


@pytest.mark.parametrize("received", ["59;002;;LO88EB34", "59.0;2.0;;LO88EB", "59;002;LO88EB;"])
def test_odd_edi_records(received):
    assert exchanges(read(EDI.replace("59;002;;LO88EB", received), VHF))[0] == BOTH


@pytest.mark.parametrize(
    ("values", "text"),
    [
        ({"zone": "6", "serial": "3"}, "6003"),
        ({"zone": "", "serial": "3"}, "- 003"),
        ({"rst": "59", "serial": "1", "locator": "LO88EA"}, "59 001 LO88EA"),
    ],
)
def test_an_exchange_as_it_is_sent(values, text):
    assert as_sent(values, rules(" ".join(values))) == text


@pytest.mark.parametrize(
    "text",
    [
        "Отчёт\nПозывной:;R9AA\n\n№;Время;Позывной;Передано;Принято\n1;20.16;R9BB;59001 LO88EA;59 002 LO88EB",
        "Call: R9AA\nLocator: LO88EA\nDate,Time (UTC),Call,RST sent,Nr sent,RST rcvd,Nr rcvd,Locator\n"
        "2/28/2025,3:16 PM,R9BB,59,1,59,2,LO88EB",
        "Позывной\tR9AA\nВремя, МСК\tПозывной\tПередано\t\t\tПринято\n\t\tRS\t№\tЛокатор\tRS\t№\tЛокатор\n"
        "28.02.25 18:16\tR9BB\t59\t001\tLO88EA\t59\t002\tLO88EB",
    ],
)
def test_csv(text):
    intake = read(text, VHF)
    assert (intake.logs[0].station, exchanges(intake), codes(intake)) == ("R9AA", [BOTH], ["table_time"])
    assert intake.lines.loc[0, ["time", "band"]].tolist() == [minute(15, 16), "2M"]


@pytest.mark.parametrize("cell", [time(20, 10), datetime(2025, 2, 28, 20, 10), 2010, 20.1, 1210 / 1440])
def test_spreadsheet_times(cell):
    data = workbook(["Time", "Call", "Sent", "Received"], [cell, "R9BB", "59001 LO88EA", "59002 LO88EB"])
    assert read(data, VHF, "R9AA.xlsx").lines["time"].tolist() == [minute(15, 10)]


def test_quotes_in_csv():
    rows = [
        'Time;Freq;"Call\nworked";Sent;Rcvd',
        '1516;３５３０;"R0BB;1 HK06;2 AM01',
        '1517;;R0CC";2 HK06;3 AM01',
    ]
    intake = read("\n".join(rows))
    assert exchanges(intake) == ["1 HK06 R0BB 2 AM01", "2 HK06 R0CC 3 AM01"]
    assert intake.lines[["line", "band"]].to_numpy().tolist() == [[3, "80M"], [4, "80M"]]
    assert intake.lines["khz"].isna().tolist() == [False, True]


def test_a_local_time_after_midnight_is_on_the_contests_night():
    intake = read("Time;Band;Call;Sent;Rcvd\n5;80;R0BB;1 HK06;2 AM01", rules(zone="Asia/Chita"))
    assert intake.lines["time"].tolist() == [minute(15, 5)]


def test_a_row_with_a_damaged_time_and_call_is_named():
    intake = read("Call;R9AA\nTime;Call;Sent;Rcvd\n2o16;RBB;59001;59002\nSigned", VHF)
    assert [(each.code, each.line) for each in intake.findings][1:] == [
        ("unreadable", 3),
        ("skipped_lines", 4),
    ]


@pytest.mark.parametrize("language", ["ru", "en"])
@pytest.mark.parametrize(
    ("regulation", "cells", "expected"),
    [
        (VHF, "20:16 R9BB 59 001 LO88EA 59 002 LO88EB", BOTH),
        (rules(), "1516 80 R9BB 001 HK06 002 AM01", "1 HK06 R9BB 2 AM01"),
        (rules("zone serial"), "1516 80 R9BB 3 001 2 002", "3 1 R9BB 2 2"),
        (rules("age serial code number"), "1516 80 R9BB 17 1 AB 5 15 2 CD 6", "17 1 AB 5 R9BB 15 2 CD 6"),
    ],
)
def test_a_filled_template_reads_back(language, regulation, cells, expected):
    with speaking(language):
        book = openpyxl.load_workbook(io.BytesIO(blank_sheet(regulation)))
    for row, value in enumerate(["R9AA", "Ким Ян", 2010, "КМС", "SO", "LO88EA"], 3):
        book.worksheets[0].cell(row, 2, value)
    for sheet in book:
        sheet.append(cells.split())
    intake = read(saved(book), regulation)
    log, tours = intake.logs[0], 2 if regulation is VHF else 1
    assert (log.station, log.tag("CATEGORY"), codes(intake)) == ("R9AA", "SO", ["table_time"])
    assert log.operators == (Operator("Ким", "Ян", birth_year=2010, rank="KMS"),)
    assert exchanges(intake) == [expected] * tours
    assert intake.lines["time"].tolist() == [minute(15, 16)] * tours
    assert intake.lines["line"].tolist() == [12, 1005][:tours]


def test_a_typed_log():
    text = "20:16 r9bb 59001 LO88EA 59 002 lo88eb\n\n2017 R9CC 59 002 LO88EA 59 - LO88EC"
    intake = read(typed_log("r9aa", {"NAME": "Ян\nQSO: 1"}, text, VHF, True), VHF)
    assert (intake.logs[0].station, codes(intake)) == ("R9AA", [])
    assert exchanges(intake) == [BOTH, "59 2 LO88EA R9CC 59 _ LO88EC"]
    assert intake.lines["time"].tolist() == [minute(15, 16), minute(15, 17)]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("2561 80 R0BB 1 HK06 2 AM01", "not a time"),
        ("1516 R0BB 1 HK06 2 AM01", "not a frequency"),
        ("1516 80 1 HK06 2 AM01", "not a call"),
        ("1516 80 R0BB 1 HK06", "expected the sent and the received"),
    ],
)
def test_a_typed_line_that_does_not_fit(line, cause):
    with pytest.raises(ContestError, match=f"Line 2 .*{cause}"):
        typed_log("R0AA", {}, f"1515 7050 R0BB 1 HK06 2 AM01\n{line}", rules(), False)


@pytest.mark.parametrize(
    ("name", "text", "value", "wrong"),
    [
        ("time", "28.02.2025 15:16", minute(15, 16), "15:16"),
        ("band", "3,5", "80M", "5000"),
        ("mode", "usb", "SSB", "loud"),
        ("call", " r0вв ", "R0BB", "599"),
        ("sent_serial", "007", "7", "x"),
        ("rcvd_district", "нк-06", "HK06", "HK6"),
    ],
)
def test_normalise(name, text, value, wrong):
    assert normalise(name, text, rules()) == value
    with pytest.raises(ContestError, match=wrong):
        normalise(name, wrong, rules())
