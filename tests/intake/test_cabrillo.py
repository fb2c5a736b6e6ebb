import math
import random
import string

import pytest

from contestlib.core.i18n import speaking
from contestlib.core.records import NO_TIME, Operator
from contestlib.core.resources import SAMPLE_LOGS
from contestlib.intake import parse_operators, read_files, read_path
from contestlib.intake.qso_lines import splitting
from contestlib.intake.qso_lines.grammar import Grammars
from contestlib.regulation import load_regulation, parse_regulation
from tests.helpers import log
from tests.intake.support import TEXT, codes, exchanges, minute, read, rules

HEAD = "3530 CW 2025-02-28 1516"
QSO = f"{HEAD} R0AA 001 HK06 R0BB 002 AM01"

EXCHANGES = {
    "serial district": {
        "R0AA 001HK06 R0BB 002AM01": "1 HK06 R0BB 2 AM01",
        "R0AA 59 001 НК-06 r0вв 59 002 am-01 0": "1 HK06 R0BB 2 AM01",
        "R0AA 001HK 06 RØBB 002 AM 01": "1 HK06 R0BB 2 AM01",
        "R0AA 001/HK06 R0BB 002/AM01": "1 HK06 R0BB 2 AM01",
        "R0AA 59001 HK06 R0BB 59002 AM01": "1 HK06 R0BB 2 AM01",
        "R0AA 001 HK06R0BB 002 AM01": "1 HK06 R0BB 2 AM01",
        "R0AA 001 HK06 R0BB002 AM01": "1 HK06 R0BB 2 AM01",
        "R0AA 059 HK06 R0BB 59 AM01": "59 HK06 R0BB 59 AM01",
        "R0AA 001 HK06 R0BB 0O1 HK6": "1 HK06 R0BB 0O1 HK6",
        "R0AA 001HK06 R0BB 002HK6": "1 HK06 R0BB 2 HK6",
        "R0AA R0BB/3 002 AM01": "_ _ R0BB/3 2 AM01",
        "R0AA 59 R0BB 59 002 AM01": "_ _ R0BB 2 AM01",
        "R0AA 59 001 HK06 R0BB 59 AM01": "1 HK06 R0BB _ AM01",
        "R0AA 59 001 HK06 R0BB 002 AM01": "1 HK06 R0BB 2 AM01",
        "R0AA 001 HK06 R0BB 002": "1 HK06 R0BB 2 _",
        "001 HK06 R0BB 002 AM01": "1 HK06 R0BB 2 AM01",
        "R0AA HK06 001 R0BB AM01 002": "1 HK06 R0BB 2 AM01",
        "R0AA 59 001 HK06 R0BB 59 AM01 002": "1 HK06 R0BB 2 AM01",
        "R0AA HK06001 R0BB AM01002": "1 HK06 R0BB 2 AM01",
        "R0AA 59.0 1.0 HK06. R0BB 59.0 2.0 AM01<br>": "1 HK06 R0BB 2 AM01",
    },
    "zone serial": {
        "R0AA 001 3 R0BB 002 2": "3 1 R0BB 2 2",
        "R0AA 3001 R0BB 21002": "3 1 R0BB 2 1002",
        "R0AA 5993001 R0BB 5992002": "3 1 R0BB 2 2",
        "R0AA 310001 R0BB 2 10002": "3 10001 R0BB 2 10002",
        "R0AA 3001R0BB 2002": "3 1 R0BB 2 2",
        "R0AA 3001 R0BB 002": "3 1 R0BB _ 2",
        "R0AA 3001 R0BB 2O02": "3 1 R0BB 2 O02",
        "R0AA 599 R0BB 599 2002": "_ _ R0BB 2 2",
        "R0AA 599 3001 R0BB 2002": "3 1 R0BB 2 2",
    },
    "age serial": {
        "R0AA 59 17001 R0BB 15002": "17 1 R0BB 15 2",
        "R0AA 1701 R0BB 9012": "17 1 R0BB 9 12",
    },
    "rst serial locator": {
        "R0AA 59 001 LO88EA\\Ѓ R0BB 59 002 LO88EB§§": "59 1 LO88EA R0BB 59 2 LO88EB",
        "R0AA 59 001 LO88EA12 R0BB 59 002LO88EB34": "59 1 LO88EA R0BB 59 2 LO88EB",
        "R0AA 59 LO88EA 001 R0BB 59 LO88E 002": "59 1 LO88EA R0BB 59 2 LO88E",
        "R0AA 59001 LO88EA R0BB 59 002LO88E": "59 1 LO88EA R0BB 59 2 LO88E",
        "R0AA 123 LO88EA R0BB 002 lo88eb": "_ 123 LO88EA R0BB _ 2 LO88EB",
        "R0AA 59 001 LO88EA R0BB 59 LO88EB": "59 1 LO88EA R0BB 59 _ LO88EB",
    },
    "rst serial code": {
        "R0AA 599 061 RROYO4ZZZ 599 036GL 0": "599 61 RRO YO4ZZZ 599 36 GL",
        "R0AA 599 001 <CT YOZZZ 599 XX BU": "599 1 CT YOZZZ 599 XX BU",
        "R0AA 599 001 CT R0BB 599 002 0": "599 1 CT R0BB 599 2 _",
    },
    "serial number": {"R0AA 057 R0BB 057062": "57 _ R0BB 57 62"},
}


@pytest.mark.parametrize(
    ("kinds", "text"), [(kinds, text) for kinds in EXCHANGES for text in EXCHANGES[kinds]]
)
def test_the_exchange_is_split_by_its_fields(kinds, text):
    intake = read(log("R0AA", f"{HEAD} {text}"), rules(kinds))
    assert exchanges(intake) == [EXCHANGES[kinds][text]]
    assert not intake.lines["unreadable"].any()


@pytest.mark.parametrize(
    ("word", "band", "khz"),
    [
        ("07133", "40M", 7133),
        ("3530.5", "80M", 3530.5),
        ("3,530", "80M", 3530),
        ("145500", "2M", 145500),
        ("145.5", "2M", 145500),
        ("5000", "", 5000),
        *[(word, "80M", math.nan) for word in ("3500", "3.5", "80m", "80")],
        *[(word, "23CM", math.nan) for word in ("1296", "1.2G", "1,3GHz")],
        ("1,2ГГц", "23CM", math.nan),
        ("47GHz", "6MM", math.nan),
        ("76G", "4MM", math.nan),
        *[(word, "2.5MM", math.nan) for word in ("122GHz", "2.5mm")],
        ("144", "2M", math.nan),
        ("432", "70CM", math.nan),
    ],
)
def test_frequencies(word, band, khz):
    line = read(log("R0AA", QSO.replace("3530", word))).lines.iloc[0]
    assert (line["band"], line["khz"], line["unreadable"]) == (band, pytest.approx(khz, nan_ok=True), False)


@pytest.mark.parametrize(
    ("damaged", "cause", "time", "call"),
    [
        (QSO.replace("1516", "2561"), "“2561” is not a time", NO_TIME, "R0BB"),
        (QSO.replace("1516 ", ""), "the time is missing", NO_TIME, "R0BB"),
        (QSO.replace("02-28", "02-31"), "“2025-02-31” is not a date", minute(15, 16), "R0BB"),
        (QSO.replace("2025-02-28 ", ""), "the date is missing", minute(15, 16), "R0BB"),
        (QSO.replace("3530", "35?0"), "“35?0” is not a frequency", minute(15, 16), "R0BB"),
        (QSO.replace("3530 ", ""), "the frequency is missing", minute(15, 16), "R0BB"),
        (QSO.replace("R0BB ", ""), "the call is missing", minute(15, 16), ""),
        (QSO.removesuffix(" 002 AM01"), "the received exchange is missing", minute(15, 16), "R0BB"),
    ],
)
def test_a_damaged_line_keeps_what_it_shows(damaged, cause, time, call):
    intake = read(log("R0AA", QSO, damaged))
    assert intake.lines["unreadable"].tolist() == [False, True]
    assert intake.lines.loc[1, ["time", "call", "sent_district"]].tolist() == [time, call, "HK06"]
    (finding,) = intake.findings
    assert (finding.file, finding.line, finding.station) == ("a.log", 4, "R0AA")
    assert cause in str(finding.message)


def test_an_order_and_a_tail_are_listed_as_repairs():
    (finding,) = read(log("R0AA", QSO.replace("002 AM01", "AM01 002"), QSO.replace("001", "1.0"))).findings
    assert "another order (1 line, from line 3)" in str(finding.message)
    assert "LO88EA12 (1 line, from line 4)" in str(finding.message)


@pytest.mark.parametrize("kinds", EXCHANGES)
def test_words_that_share_a_stand_in_fit_the_same_forms(kinds):
    grammar, chance = Grammars(rules(kinds).exchange).station, random.Random(1)
    for text in EXCHANGES[kinds]:
        for word in text.split() * 20:
            at = chance.randrange(len(word))
            word = word[:at] + chance.choice(string.digits + string.ascii_uppercase) + word[at + 1 :]
            assert grammar.kind(word) == tuple(
                at for at, each in enumerate(grammar.forms) if each.pattern.fullmatch(word)
            )


@pytest.mark.parametrize(("bands", "band"), [("4M 70CM", "4M"), ("2M 70CM", "70CM"), ("2M", "4M")])
def test_seventy(bands, band):
    assert read(log("R0AA", QSO.replace("3530", "70")), rules(bands=bands)).lines["band"].tolist() == [band]


def test_ermaks_further_modes():
    lines = read(
        log("R0AA", *(QSO.replace("CW", mode) for mode in ("RM", "PS", "PM", "PO", "OL", "TV")))
    ).lines
    assert lines["mode"].tolist() == ["RY", "PSK", "PSK", "PSK", "DG", "TV"]


def test_the_transmitter():
    assert read(log("R0AA", QSO, f"{QSO} 0", f"{QSO} 1")).lines["transmitter"].tolist() == [-1, 0, 1]


def test_a_field_that_is_a_district_or_a_serial():
    field = (
        '{ name = "id", one_of = [{ name = "rda", kind = "district" }, { name = "nr", kind = "serial" }] }'
    )
    regulation = parse_regulation(
        TEXT.format(fields=field, bands=["80M"], zone="UTC", per_tour="false"), "test.toml"
    )
    assert exchanges(read(log("R0AA", f"{HEAD} R0AA 599 TB-02 R0BB 599 008"), regulation)) == ["TB02 R0BB 8"]


def test_a_borrowed_date_follows_midnight():
    intake = read(log("R0AA", QSO.replace("1516", "2359"), QSO.replace("2025-02-28 1516", "?? 0001")))
    assert intake.lines["time"].tolist() == [minute(23, 59), minute(0, 1, day=1, month=3)]


def test_swapped_calls_keep_the_correspondent():
    lines = read(log("R0AA", QSO, f"{HEAD} R0BB 002 AM01 R0AA 001 HK06")).lines
    assert lines[["call", "call2"]].to_numpy().tolist() == [["R0BB", ""], ["R0AA", "R0BB"]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1251", "koi8-r", "cp866", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("name", ["Иванов Пётр", "ИВАНОВ ПЕТР", "Ким Ян", "сидорова анна"])
def test_short_cyrillic_headers(encoding, name):
    assert read(log("R0AA", QSO, name=name).encode(encoding)).logs[0].tag("NAME") == name


@pytest.mark.parametrize("name", ["Mäki Jörg", "José Muñoz", "Åke Söderström"])
def test_western_headers(name):
    assert read(log("R0AA", QSO, name=name).encode("cp1252")).logs[0].tag("NAME") == name


def test_letters_written_in_two_parts():
    assert read(log("R0AA", QSO, name="Е\u0308лкин Андреи\u0306")).logs[0].operators == (
        Operator("Ёлкин", "Андрей"),
    )


def test_a_stray_byte_leaves_utf8_as_it_is():
    data = log("R0AA", QSO, name="Иванов Иван#").encode().replace(b"#", b"\xff")
    assert read(data).logs[0].tag("NAME") == "Иванов Иван\ufffd"


def test_a_lone_look_alike_in_cp1251():
    assert read(log("R0СС", QSO).encode("cp1251")).logs[0].station == "R0CC"


def test_an_untidy_file():
    text = f"Hello!\rstart-of-log:\rСALLSIGN r0aa\rContest  : Cup\r\rqso {QSO}\rX-QSO:\xa0{QSO}\r{QSO}\rwhat\r\x1a"
    intake = read(text)
    assert (intake.logs[0].station, intake.logs[0].tag("CONTEST")) == ("R0AA", "Cup")
    assert intake.lines["line"].tolist() == [6, 7, 8]
    assert intake.lines["x_qso"].tolist() == [False, True, False]
    assert intake.lines["text"][0] == f"qso {QSO}"
    assert exchanges(intake) == ["1 HK06 R0BB 2 AM01"] * 3
    assert [(each.code, each.line) for each in intake.findings] == [("repaired", None), ("skipped_lines", 9)]


def test_repairs_are_one_finding_in_either_language():
    (finding,) = read(log("R0AA", QSO, QSO.lower(), QSO.lower() + " 0 oops")).findings
    assert "lower-case letters (2 lines, from line 4)" in str(finding.message)
    with speaking("ru"):
        assert "отброшено лишнее слово (1 строка, начиная со строки 5)" in str(finding.message)


@pytest.mark.parametrize(
    ("header", "qso", "name", "station", "found"),
    [
        ("", QSO, "a.log", "R0AA", ["no_callsign"]),
        ("", QSO.replace("R0AA ", ""), "2025_r0cc.cbr", "R0CC", ["no_callsign"]),
        ("", QSO.replace("R0AA ", ""), "a.log", "", ["no_station"]),
        ("R0AA/3", QSO, "a.log", "R0AA/3", ["own_call"]),
        ("R0AA (club)", QSO, "a.log", "R0AA", []),
    ],
)
def test_whose_log(header, qso, name, station, found):
    intake = read(log(header, qso), name=name)
    assert (intake.logs[0].station, codes(intake)) == (station, found)


def test_logs_pasted_together_stay_apart():
    first, second = read(log("R0AA", QSO) + log("R0CC", QSO.replace("R0AA", "R0CC"))).logs
    assert (second.file, second.station, second.rows) == ("a.log#2", "R0CC", range(1, 2))
    assert first.digest != second.digest


@pytest.mark.parametrize("own", ["R3A-123 ", "US-X-5555 ", ""])
def test_listeners(own):
    heard = ["R0AA 17001 R0BB 15 002", "R0AA - R0BB 15002", "R0AA 17001 R0BB", "R0AA 17001"]
    text = log(own or "R3A-123", *(f"{HEAD} {own}{each}" for each in heard), category_transmitter="SWL")
    intake = read(text, rules("age serial"))
    assert (intake.logs[0].listener, intake.logs[0].station) == (True, own.strip() or "R3A-123")
    assert exchanges(intake) == ["17 1 R0AA 15 2", "_ _ R0AA 15 2", "17 1 R0AA _ _", "17 1 R0AA _ _"]
    assert intake.lines["call2"].tolist() == ["R0BB"] * 3 + [""]
    assert codes(intake) == ["unreadable"]


@pytest.mark.parametrize("files", [{}, {"a.log": log("R0AA").encode()}])
def test_no_lines_give_every_column(files):
    empty, full = read_files(files, rules()).lines, read(log("R0AA", QSO)).lines
    assert len(empty) == 0
    assert empty.dtypes.astype(str).to_dict() == full.dtypes.astype(str).to_dict()


IVAN = ("Иванов", "Иван", "Ильич")
KIM, LI = ("Ким", "Ян", "", 2010), ("Ли", "Ия", "", 2011)


@pytest.mark.parametrize(
    ("text", "people"),
    [
        ("Иванов, Иван, Ильич, 1990, KMC, R0AA, 1,", [Operator(*IVAN, 1990, "KMS", "R0AA", "1")]),
        ("Иванов Иван Ильич 01.02.1990 III r0aa 2", [Operator(*IVAN, 1990, "3", "R0AA", "2")]),
        ("Иванов, Иван, Ильич, 1990, , , 3", [Operator(*IVAN, 1990, licence="3")]),
        ("Иванов, Иван, Ильич, ?, 2, ?, 3", [Operator(*IVAN, None, "2", "", "3")]),
        ("Иванов Иван Ильич 2012 г.р. 1 юн.", [Operator(*IVAN, 2012, "1Y")]),
        ("Иванов, Иван, Ильич, 1960, б/р, тренер", [Operator(*IVAN, 1960, "NONE", coach=True)]),
        ("1990 Иванов Иван Ильич мастер спорта", [Operator(*IVAN, 1990, "MS")]),
        ("Ким Ян 2010 1р; Ли Ия 2011 2ю", [Operator(*KIM, "1"), Operator(*LI, "2Y")]),
        ("Ким Ян 2010 МС R0AA, Ли Ия 2011", [Operator(*KIM, "MS", "R0AA"), Operator(*LI)]),
        ("R0AA, R0BB @R0CC", [Operator(call="R0AA"), Operator(call="R0BB")]),
        (" , ?", []),
    ],
)
def test_operators(text, people):
    assert list(parse_operators([text])) == people


def test_the_size_of_a_batch_changes_nothing(monkeypatch):
    regulation, folder = load_regulation("russia-cw-2023"), SAMPLE_LOGS / "russia-cw-2023" / "logs"
    whole = read_path(folder, regulation)
    monkeypatch.setattr(splitting, "BATCH_LINES", 100)
    in_batches = read_path(folder, regulation)
    assert whole.lines.equals(in_batches.lines) and whole.findings == in_batches.findings


RST, AGE = '{ name = "rst", kind = "rst" }', '{ name = "age", kind = "number" }'
MEMORIAL = f"""{RST}, {AGE}, {{ name = "key", kind = "code", pattern = "[A-Z0-9]+", compare = "if_both" }},
    {{ name = "key_age", kind = "number", optional = true }}"""
YOUTH = f"""{RST}, {{ name = "name", kind = "code" }}, {{ name = "qth", kind = "code" }},
    {{ name = "age", kind = "age", optional = true }}"""
NUMBERED = f'{RST}, {{ name = "serial", kind = "serial", compare = "if_both" }}'


@pytest.mark.parametrize(
    ("fields", "written", "expected"),
    [
        (MEMORIAL, "599 45 R3AZB 599 18", "599 45 _ _ R3AZB 599 18 _ _"),
        (MEMORIAL, "599 45 UA3ZZ 55 R3AZB 599 18", "599 45 UA3ZZ 55 R3AZB 599 18 _ _"),
        (MEMORIAL, "599 45 R3AZB 599 18 UA3YY 81", "599 45 _ _ R3AZB 599 18 UA3YY 81"),
        (MEMORIAL, "599 45 UA3ZZ 70 R3AZB 599 18 UA3YY 81", "599 45 UA3ZZ 70 R3AZB 599 18 UA3YY 81"),
        (MEMORIAL, "599 45 R3AZB 599 18/UA3YY/81", "599 45 _ _ R3AZB 599 18 UA3YY 81"),
        (YOUTH, "59 IVAN TULA R3AZB 59 OLGA OREL 14", "59 IVAN TULA _ R3AZB 59 OLGA OREL 14"),
        (NUMBERED, "59001 R3AZB 59", "59 1 R3AZB 59 _"),
        ('{ name = "age", kind = "age", optional = true }', "14 R3AZB", "14 R3AZB _"),
    ],
)
def test_fields_that_only_some_stations_send(fields, written, expected):
    text = TEXT.format(fields=fields.replace("\n", ""), bands=["80M"], zone="UTC", per_tour="false")
    lines = f"CALLSIGN: R3AZA\nQSO: 3550 CW 2025-02-28 1516 R3AZA {written}"
    intake = read(lines, parse_regulation(text, "test.toml"))
    assert (exchanges(intake), codes(intake)) == ([expected], [])


def test_qtc_lines_are_left_out_with_a_warning():
    qtc = "QTC: 3530 CW 2025-02-28 1517 R0AA 1/2 R0BB 1510 R0CC 001\n"
    intake = read(f"CALLSIGN: R0AA\nQSO: 3530 CW 2025-02-28 1516 R0AA 1 HK06 R0BB 2 AM01\n{qtc}X-{qtc}")
    (finding,) = intake.findings
    assert (len(intake.lines), finding.code, finding.line) == (1, "qtc", 3)
    assert str(finding.message).startswith("2 QTC lines are left out")
