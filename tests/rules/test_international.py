"""The edges of Russian DX, IARU HF and VKV PA that their worked examples leave out."""

from datetime import datetime, timedelta

import pytest

from tests.helpers import column, judge, log, result

RDX = "russian-dx-2027"
SINGLE = {"category_operator": "SINGLE-OP"}


def qso(minute, call, khz=14020, number="001", tail="", own="R3AZZ 599 MA"):
    time = datetime(2027, 3, 20, 12) + timedelta(minutes=minute)
    return f"{khz} CW {time:%Y-%m-%d %H%M} {own} {call} 599 {number} {tail}"


def germans(*spots):
    """A QSO with a new station at each (minute, kHz, transmitter)."""
    return [
        qso(minute, f"DL1Z{chr(65 + n // 26)}{chr(65 + n % 26)}", khz, tail=tail)
        for n, (minute, khz, tail) in enumerate(spots)
    ]


def void(contest):
    return [n for n, credited in enumerate(column(contest, "R3AZZ", "credited")) if not credited]


@pytest.mark.parametrize(
    ("own", "call", "number", "points"),
    [
        ("R9CZZ 599 SV", "R0CZZ", "HK", 2),
        ("R9CZZ 599 SV", "UA2FZZ", "KA", 5),
        ("R9CZZ 599 SV", "RI1ANZ", "AN", 5),
        ("R9CZZ 599 SV", "UN7ZZ", "001", 3),
        ("UA2FZZ 599 KA", "RI1FJZ", "FJ", 2),
        ("RI1ANZ 599 AN", "R3AZZ", "MA", 2),
        ("RI1ANZ 599 AN", "R9CZZ", "SV", 5),
        ("K1ZZZ 599 001", "RI1ANZ", "AN", 10),
        ("K1ZZZ 599 001", "R3AZZ/MM", "001", 5),
        ("I2ZZZ 599 001", "IT9ZZZ", "001", 2),
    ],
)
def test_russian_dx_points(own, call, number, points):
    station = own.split()[0]
    contest = judge(RDX, log(station, qso(0, call, number=number, own=own), **SINGLE))
    assert column(contest, station, "points") == [points]


def test_eight_changes_an_hour_for_each_of_two_transmitters():
    hops = [(minute, (14020, 7020)[minute % 2], "0") for minute in range(10)]  # the tenth is the ninth change
    lines = germans(*hops, (30, 7020, "0"), (31, 21020, "1"), (60, 14020, "0"))
    contest = judge(RDX, log("R3AZZ", *lines, category_operator="MULTI-OP", category_transmitter="TWO"))
    assert void(contest) == [9, 10]


@pytest.mark.parametrize(("overlay", "status"), [("", "check"), ("SINGLE TX/RX", "scored")])
def test_several_operators_must_number_their_transmitters(overlay, status):
    own = log("R3AZZ", qso(0, "DL1ZZZ"), category_operator="MULTI-OP", category_overlay=overlay)
    assert result(judge(RDX, own), "R3AZZ")["status"] == status


@pytest.mark.parametrize(("overlay", "late"), [("SENIOR", [26]), ("", [])])
def test_a_senior_has_twelve_hours_less_the_breaks(overlay, late):
    minutes = [*range(0, 361, 30), *range(420, 751, 30), 779, 780]  # a break of an hour after the first six
    lines = germans(*((minute, 14020, "") for minute in minutes))
    assert void(judge(RDX, log("R3AZZ", *lines, **SINGLE, category_overlay=overlay))) == late


@pytest.mark.parametrize(("regulation", "day"), [(RDX, "2027-03-20"), ("iaru-hf-2026", "2026-07-11")])
def test_a_repeat_is_never_penalised(regulation, day):
    """The second QSO has a miscopied call, and the other log lacks the third."""
    ours = [("1200", "K1ZZZ"), ("1230", "K1ZZY"), ("1300", "K1ZZZ")]
    contest = judge(
        regulation,
        log(
            "DL1ZZZ", *(f"14020 CW {day} {time} DL1ZZZ 599 28 {call} 599 8" for time, call in ours), **SINGLE
        ),
        log("K1ZZZ", *(f"14020 CW {day} {time} K1ZZZ 599 8 DL1ZZZ 599 28" for time, _ in ours[:2]), **SINGLE),
    )
    assert result(contest, "DL1ZZZ")["score"] == 5 * 1


@pytest.fixture
def two_bands():
    lines = germans((0, 28020, ""), (1, 21020, ""), (2, 14020, ""), (3, 28020, ""))
    answers = [
        qso(n, "R3AZZ", khz, "MA", own=f"DL1ZA{'ABC'[n]} 599 001")
        for n, khz in enumerate((28020, 21020, 14020))
    ]
    partners = (log(line.split()[4], line, **SINGLE) for line in answers)
    return judge(RDX, log("R3AZZ", *lines, **SINGLE, category_band="10m, 15m"), *partners)


def scores(contest):
    return dict(contest.results[["entry", "score"]].to_numpy().tolist())


def test_one_log_enters_two_single_band_categories(two_bands, tmp_path):
    own = two_bands.results.query("station == 'R3AZZ'")
    assert sorted(own["category"]) == ["SOSB-10M-HIGH-EUR", "SOSB-15M-HIGH-EUR"]
    # Every partner is confirmed, on the third band too.
    assert scores(two_bands) == {"R3AZZ 10M": 6, "R3AZZ 15M": 3, "DL1ZAA": 20, "DL1ZAB": 20, "DL1ZAC": 20}
    two_bands.export(tmp_path)
    assert len(list((tmp_path / "reports").glob("R3AZZ*.txt"))) == 2


def test_rulings_reach_the_band_that_they_name(two_bands):
    two_bands.void(two_bands.qsos.query("call == 'DL1ZAD'").index)
    two_bands.remove("R3AZZ 15M")
    assert two_bands.entries.query("station == 'R3AZZ'")[
        ["entry", "score", "status"]
    ].to_numpy().tolist() == [
        ["R3AZZ 15M", 3, "removed"],
        ["R3AZZ 10M", 3, "scored"],
    ]


def test_the_judge_can_keep_such_a_log_whole(two_bands):
    two_bands.void(two_bands.qsos.query("call == 'DL1ZAD'").index)
    two_bands.set_log("001.log", category="SOAB-HIGH-MIXED-EUR")
    assert scores(two_bands)["R3AZZ"] == 9 * 3


def test_a_club_needs_three_entrants_and_subjects_stand_in_their_groups():
    entrants = [
        ("R3AZA", "MA", "Эфир"),
        ("R3AZB", "MA", "«ЭФИР»"),
        ("R9CZZ", "SV", "эфир"),
        ("R1AZA", "SP", "Волна"),
        ("R1AZB", "LO", "Волна"),  # the oblast sent comes before the call area
    ]
    logs = (
        log(call, qso(0, "K1ZZZ", own=f"{call} 599 {sent}"), **SINGLE, club=club)
        for call, sent, club in entrants
    )
    teams = judge(RDX, *logs).teams
    assert teams[["table", "team", "score"]].to_numpy().tolist() == [
        ["clubs-russia", "ЭФИР", 3 * 5],
        ["subjects-eur-1", "MA", 2 * 5],
        ["subjects-eur-1", "SP", 5],
        ["subjects-eur-2", "LO", 5],
        ["subjects-asr-1", "SV", 5],
    ]


def edi(call, band, *records, section="SINGLE"):
    lines = (
        f"260118;09{n:02};{other};1;59;{n:03};59;{number};;{locator};0;;;;"
        for n, (other, number, locator) in enumerate(records, 1)
    )
    head = f"[REG1TEST;1]\nPCall={call}\nPWWLo=JO70FD\nPSect={section}\nPBand={band}\n[QSORecords;{len(records)}]"
    return "\n".join([head, *lines, ""])


@pytest.mark.parametrize(
    ("band", "section", "category"),
    [("1,3 GHz", "MO DX", "23CM-MO-OK"), ("145 MHz", "SO-LP", "2M-SO-OK"), ("122 GHz", "", "2.5MM-SO-OK")],
)
def test_vkv_pa_categories(band, section, category):
    contest = judge("vkv-pa-2026", edi("OL1Z", band, ("OK1ZZA", "001", "JO70AA"), section=section))
    assert result(contest, "OL1Z")[["category", "score"]].tolist() == [category, 2]


def test_vkv_pa_scores_only_whole_exchanges_and_skips_no_place():
    good = ("OK1ZZA", "001", "JO60AA")
    spoilt = [
        ("ERROR", "002", "JO50AA"),
        ("OK1ZZB", "003", ""),
        ("OK1ZZC", "", "JO50AA"),
        ("OK1ZZD", "004", "JO5OA"),
    ]
    logs = (
        edi("OK1A", "144 MHz", good, *spoilt),
        edi("OK1B", "144 MHz", good),
        edi("OK1C", "144 MHz", ("OK1A", "001", "JO70AA")),
    )
    assert judge("vkv-pa-2026", *logs).results[["score", "place"]].to_numpy().tolist() == [
        [6, 1],
        [6, 1],
        [2, 2],
    ]
