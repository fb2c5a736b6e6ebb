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
    assert judge("vkv-pa-2026", *logs, readings={"incomplete": "no"}).results[
        ["score", "place"]
    ].to_numpy().tolist() == [
        [6, 1],
        [6, 1],
        [2, 2],
    ]


def test_vkv_pa_skips_an_error_record_however_it_is_spelt():
    records = [(call, "001", "JO70AA") for call in ("OK1ZZA", "EROR", "ERROR2", "ER1OR")]
    contest = judge("vkv-pa-2026", edi("OK1A", "144 MHz", *records))
    assert column(contest, "OK1A") == ["OK", "X_QSO", "X_QSO", "OK"]


@pytest.mark.parametrize(
    ("days", "credited"),
    [
        (["260117", "260117", "260117"], [1, 1, 0]),
        (["260117", "260117", "260116"], [1, 1, 0]),
        (["260118", "260117", "260117"], [1, 0, 0]),
        (["251221", "251221", "251221"], [0, 0, 0]),
    ],
)
def test_vkv_pa_takes_a_log_by_its_own_date_but_not_that_of_another_round(days, credited):
    times = ("0900", "1100", "1101" if len(set(days)) == 1 else "1000")
    lines = [
        f"{day};{time};OK1Z{'ABC'[n]};1;59;00{n + 1};59;001;;JO70AA;2;;;;\n"
        for n, (day, time) in enumerate(zip(days, times, strict=True))
    ]
    contest = judge("vkv-pa-2026", edi("OK1A", "144 MHz") + "".join(lines))
    assert column(contest, "OK1A", "credited") == credited


def test_vkv_pa_credits_a_log_with_no_serials_received_or_says_why_not():
    records = [(f"OK1Z{letter}", "", "JO70AA") for letter in "ABCDEF"]
    assert result(judge("vkv-pa-2026", edi("OK1A", "144 MHz", *records)), "OK1A")["score"] == 6 * 2
    contest = judge("vkv-pa-2026", edi("OK1A", "144 MHz", *records), readings={"incomplete": "no"})
    assert set(column(contest, "OK1A")) == {"UNREADABLE"}
    assert set(column(contest, "OK1A", "fault")) == {"own"}
    assert "lost_lines" in contest.findings["code"].tolist()


@pytest.mark.parametrize("number", ["001", "MO", "AN"])
def test_a_foreigner_is_in_no_oblast_whatever_it_sends(number):
    contest = judge(RDX, log("R3AZZ", qso(0, "DL1ZZZ", number=number), **SINGLE))
    assert result(contest, "R3AZZ")["score"] == 3 * 1


def test_russian_antarctica_is_known_by_its_call_and_is_a_double_multiplier():
    lines = qso(0, "RI1ANZ", number="AN"), qso(1, "RI1ANY", number="001")
    assert result(judge(RDX, log("R3AZZ", *lines, **SINGLE)), "R3AZZ")["score"] == (2 + 2) * 2


@pytest.mark.parametrize(
    ("regulation", "start", "sent", "sound", "impossible"),
    [
        (RDX, "14020 CW 2027-03-20 1200", "MA", "SP", "XX"),
        ("iaru-hf-2026", "14020 CW 2026-07-11 1200", "29", "29", "91"),
        ("russian-160-2025", "1830 CW 2025-12-19 1700", "KO85", "KO59", "KO5"),
        ("russian-ww-digital-2026", "14080 RY 2026-10-03 1200", "MA", "SP", "XX"),
    ],
)
def test_an_impossible_exchange_is_not_credited_for_want_of_the_other_log(
    regulation, start, sent, sound, impossible
):
    worked = ("R1AZA", sound), ("R1AZB", impossible)
    logs = (
        log(own, *(f"{start} {own} 599 {sent} {call} 599 {number}" for call, number in worked), **SINGLE)
        for own in ("R3AZX", "R3AZY", "R3AZZ")
    )
    assert void(judge(regulation, *logs)) == [1]


@pytest.mark.parametrize(("second", "status"), [("0", "scored"), ("2", "check")])
def test_transmitters_are_numbered_0_and_1(second, status):
    lines = germans((0, 14020, "1"), (1, 7020, second))
    contest = judge(RDX, log("R3AZZ", *lines, category_operator="MULTI-OP", category_transmitter="TWO"))
    assert result(contest, "R3AZZ")["status"] == status


@pytest.mark.parametrize(("reading", "lost"), [("yes", [0]), ("no", [])])
def test_the_report_is_part_of_the_exchange_unless_the_judge_reads_otherwise(reading, lost):
    own = log("R3AZZ", qso(0, "DL1ZZZ"), **SINGLE)
    other = log("DL1ZZZ", qso(0, "R3AZZ", number="MA", own="DL1ZZZ 579 001"), **SINGLE)
    assert void(judge(RDX, own, other, readings={"rst": reading})) == lost


def iaru(minute, khz, call, zone, own="DL1ZZZ 599 28"):
    return f"{khz} CW 2026-07-11 12{minute:02} {own} {call} 599 {zone}"


def test_a_breach_of_ten_minutes_makes_a_check_log_though_that_qso_is_lost_anyway():
    lines = iaru(0, 14020, "G3ZZZ", 27), iaru(5, 7020, "K1ZZZ", 8)
    other = log("K1ZZZ", iaru(50, 21020, "F5ZZZ", 27, own="K1ZZZ 599 8"), **SINGLE)
    contest = judge("iaru-hf-2026", log("DL1ZZZ", *lines, category_operator="MULTI-OP"), other)
    assert column(contest, "DL1ZZZ") == ["NO_LOG", "NIL"]
    assert result(contest, "DL1ZZZ")["status"] == "check"


@pytest.mark.parametrize(("reading", "zones"), [("no", 1), ("yes", 2)])
def test_a_ship_gives_points_and_no_zone(reading, zones):
    own = log("DL1ZZZ", iaru(0, 14020, "G3ZZZ", 27), iaru(1, 14020, "G4ZZZ/MM", 36), **SINGLE)
    contest = judge("iaru-hf-2026", own, readings={"at-sea": reading})
    assert result(contest, "DL1ZZZ")["score"] == (3 + 5) * zones


@pytest.mark.parametrize(("mode", "category"), [("DIGI", "ALL"), ("BPSK", "BPSK"), ("RTTY", "RTTY")])
def test_digi_in_a_header_is_every_digital_mode(mode, category):
    own = log("R3AZZ", "14080 RY 2026-10-03 1200 R3AZZ 599 MA G3ZZZ 599 001", category_mode=mode, **SINGLE)
    assert result(judge("russian-ww-digital-2026", own), "R3AZZ")["category"] == f"SO-{category}-EUR"


@pytest.mark.parametrize(("entrants", "diplomas"), [(2, 0), (3, 1), (4, 1), (5, 3)])
def test_a_continent_has_a_winner_from_three_entrants_and_prizewinners_from_five(entrants, diplomas):
    calls = [f"DL{n}ZZZ" for n in range(entrants)]
    # Each works the same ones and one more than the last; the three Russians make them all count.
    logs = [
        log(
            call,
            *(f"14080 RY 2026-10-03 120{m} {call} 599 00{m + 1} G{m}ZZZ 599 001" for m in range(n + 1)),
            **SINGLE,
        )
        for n, call in [*enumerate(calls), (5, "R3AZX"), (5, "R3AZY"), (5, "R3AZZ")]
    ]
    assert judge("russian-ww-digital-2026", *logs).awards["station"].isin(calls).sum() == diplomas


@pytest.mark.parametrize(("copied", "lost"), [("JO62", []), ("JO63", [0])])
def test_a_whole_locator_in_one_log_costs_nobody_where_the_square_is_sent(copied, lost):
    own = log("R3AZZ", f"1830 CW 2025-12-19 1700 R3AZZ 599 KO85 DL1ZZZ 599 {copied}", **SINGLE)
    other = log("DL1ZZZ", "1830 CW 2025-12-19 1700 DL1ZZZ 599 JO62AB R3AZZ 599 KO85", **SINGLE)
    assert void(judge("russian-160-2025", own, other)) == lost


def test_headquarters_get_one_point_in_their_own_zone():
    worked = ("OK1ZZZ", 28), ("G3ZZZ", 27), ("K1ZZZ", 8)
    lines = (iaru(n, 14020, call, zone, own="DA0ZZ 599 DARC") for n, (call, zone) in enumerate(worked))
    assert column(judge("iaru-hf-2026", log("DA0ZZ", *lines)), "DA0ZZ", "points") == [1, 3, 5]
