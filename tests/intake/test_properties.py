import random
from datetime import timedelta
from itertools import product

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from contestlib.core.records import to_minute
from contestlib.intake import blank_sheet, read_files
from tests.helpers import log
from tests.intake.support import exchanges, read, rules
from tests.intake.test_other_formats import EDI
from tests.intake.test_sources import LOG, letter, zipped

SAMPLES = [
    LOG,
    LOG.replace(b"NAME", b"CATEGORY: SWL\nNAME"),
    EDI.encode(),
    b"<CALL:4>R0BB<QSO_DATE:8>20250228<TIME_ON:4>1516<BAND:3>80m<STX:1>1<SRX_STRING:5>2AM01<EOR>",
    b"Call;R0AA\nDate;Time UTC+3;Band;Call;Sent;Rcvd\n28.02.2025;15:16;80;R0BB;1 HK06;2 AM01",
    zipped({"a": LOG}),
    letter(attachment=LOG),
    blank_sheet(rules()),
]
PIECES = st.binary(max_size=6) | st.sampled_from([each.encode() for each in ' \n\r;:"<-09²٣Я'] + [b"\nQSO: "])
EDITS = st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 12), PIECES), max_size=6)
SERIALS = st.integers(1, 1500)
DISTRICTS = st.sampled_from(["HK06", "AM01", "PK11", "CW59"])
CALLS = st.sampled_from(["R0BB", "UA0CAA/3", "RK0A", "UN/R9XYZ", "4L1A", "R100AB"])
QSO = st.tuples(st.integers(0, 119), SERIALS, DISTRICTS, CALLS, SERIALS, DISTRICTS)


def holds_the_contract(intake):
    assert intake.logs or intake.findings
    assert [row for each in intake.logs for row in each.rows] == list(range(len(intake.lines)))
    assert not intake.lines.drop(columns="khz").isna().any(axis=None)
    assert intake.lines["unreadable"].sum() == sum(each.code == "unreadable" for each in intake.findings)
    assert all(str(each.message).encode() and each.file.encode() for each in intake.findings)


@given(st.binary(max_size=300))
def test_arbitrary_bytes(data):
    holds_the_contract(read(data))


@settings(max_examples=250)
@given(st.integers(0, len(SAMPLES) - 1), EDITS)
def test_mutated_logs(sample, edits):
    data = SAMPLES[sample]
    for place, cut, piece in edits:
        place %= len(data) + 1
        data = data[:place] + piece + data[place + cut :]
    holds_the_contract(read(data))


@settings(max_examples=120)
@given(st.lists(QSO, min_size=1, max_size=5), st.data())
def test_every_form_reads_back_the_same(qsos, data):
    def any_of(*choices):
        return data.draw(st.sampled_from(choices))

    def side(serial, district):
        return f"{rst}{serial:0{width}}{gap}{district[:2]}{dash}{district[2:]}"

    rst, width, gap, dash = any_of("", "59 ", "599 "), any_of(1, 3, 4), any_of("", " "), any_of("", "-", " ")
    kind, start = any_of("cabrillo", "adif", "table", "edi"), rules().period.start_utc
    day, clock = any_of("%Y-%m-%d", "%d.%m.%Y", "%Y/%m/%d", "%Y%m%d", "%d.%m.%y"), any_of("%H%M", "%H:%M")
    lines = {
        "cabrillo": ["START-OF-LOG: 2.0", "CALLSIGN: R0AA"],
        "table": ["Call;R0AA", "Date;Time;Freq;Call;Sent;Rcvd"],
        "edi": ["[REG1TEST;1]", "PCall=R0AA", "PBand=3,5 MHz"],
        "adif": [],
    }[kind]
    for offset, serial, district, call, got_serial, got_district in qsos:
        moment = start + timedelta(minutes=offset)
        words = [moment.strftime(day), moment.strftime(clock), any_of("3530", "3.530", "03500"), call]
        words += [side(serial, district), side(got_serial, got_district)]
        names = ["QSO_DATE", "TIME_ON", "FREQ", "CALL", "STX_STRING", "SRX_STRING", "OPERATOR"]
        fields = (f"<{name}:{len(word)}>{word}" for name, word in zip(names, [*words, "R0AA"], strict=True))
        edi = f"{words[0]};{words[1]};{call};2;59;{serial};59;{got_serial};{got_district}"
        forms = {
            "cabrillo": "QSO: {2} CW {0} {1} R0AA {4} {3} {5}".format(*words) + any_of("", " 0", " 1"),
            "table": ";".join(words),
            "edi": f"PExch={district}\n{edi}",
            "adif": "".join(fields) + "<EOR>",
        }
        lines.append(forms[kind])
    text = any_of(str, str.lower)(any_of("\n", "\r\n", "\r").join(lines)).replace(" ", any_of(" ", "\xa0"))
    intake = read(text.encode(any_of("utf-8", "utf-8-sig", "utf-16", "cp1251")))
    assert exchanges(intake) == [" ".join(map(str, qso[1:])) for qso in qsos]
    assert intake.lines["time"].tolist() == [to_minute(start) + qso[0] for qso in qsos]
    assert (intake.logs[0].station, intake.logs[0].format) == ("R0AA", kind)
    assert set(intake.lines["band"]) == {"80M"}


@pytest.mark.parametrize(
    ("kinds", "firsts", "spellings"),
    [
        ("zone serial", range(1, 10), ["{}{:03}", "{} {:03}", "{} {}", "{}{:04}"]),
        ("age serial", range(100), ["{:02}{:03}", "{:02} {:03}", "{} {}"]),
        ("serial number", range(1, 700), ["{:03} {:03}", "{} {}"]),
    ],
)
def test_numbers_that_look_like_reports_or_transmitters(kinds, firsts, spellings):
    draw = random.Random(1).choice
    serials = [0, 1, 2, 9, 31, 57, 59, 99, 100, 339, 579, 599, 991, 1001, 1599]
    firsts = [*firsts, *(each for each in serials * 9 if each in firsts)]
    qsos, expected = [], []
    for spelling, rst, tail, _ in product(
        spellings, ["", "59 ", "599 ", "579 "], ["", " 0", " 1"], range(60)
    ):
        sent, rcvd = ((draw(firsts), draw(serials)) for _side in range(2))
        exchange = f"{rst}{spelling.format(*sent)} R0BB {rst}{spelling.format(*rcvd)}{tail}"
        qsos.append(f"3530 CW 2025-02-28 1516 R0AA {exchange}")
        expected.append("{} {} R0BB {} {}".format(*sent, *rcvd))
    found = exchanges(read(log("R0AA", *qsos), rules(kinds)))
    assert [
        (qso[29:], got) for qso, got, right in zip(qsos, found, expected, strict=True) if got != right
    ] == []


def test_order_and_batches_change_nothing(monkeypatch):
    files = {f"{number}": data for number, data in enumerate([*SAMPLES, log("R0CC", "7010 CW").encode()])}
    first = read_files(files, rules())
    monkeypatch.setattr("contestlib.intake.qso_lines.splitting.BATCH_LINES", 1)
    second = read_files(dict(reversed(files.items())), rules())
    assert (first.logs, first.findings) == (second.logs, second.findings)
    pd.testing.assert_frame_equal(first.lines, second.lines, check_exact=True)
    assert list(first.lines["call"].cat.categories) == ["", "ERROR", "R0AA", "R0BB", "R9BB", "R9CC"]
