"""Stations that sent no log, or none for some band or tour, are neither miscopies nor "not in log"."""

from collections import Counter
from functools import cache
from itertools import product
from pathlib import Path

import pytest

from contestlib import Contest
from tests.crosscheck.scenes import dfo, perm, russia, unlike
from tests.helpers import column, judge, log, shared
from tests.messy import withheld
from tests.regulations.scene import Scene, person

NAPOCA = Path(__file__).parents[1] / "intake" / "napoca-vhf-2016.toml"
WITNESSES = unlike("OK1", 10)


def iaru():
    return Scene("iaru-hf-2026", "599 {x}", "28", 14036)


def seen_by_many(scene, *absent, witnesses=WITNESSES, start=30):
    for number, witness in enumerate(witnesses):
        for call in absent:
            scene.qso(witness, call, start + number)
    return scene


@pytest.mark.parametrize(("khz", "witnesses"), [(14017, WITNESSES), (14036, WITNESSES), (14017, [])])
def test_two_absent_stations_are_no_double_miscopy(khz, witnesses):
    scene = iaru().qso("DL1AAA", "DL2BBX", 10).qso("DL2BBB", "DL1AAY", 10, khz)
    contest = seen_by_many(scene, "DL2BBX", "DL1AAY", witnesses=witnesses).judge(without=["DL2BBX", "DL1AAY"])
    assert column(contest, "DL1AAA") == column(contest, "DL2BBB") == ["NO_LOG"]


def test_two_calls_that_nobody_else_has_on_one_frequency_are_a_double_miscopy():
    contest = (
        iaru().qso("DL1AAA", "DL2BBX", 10).qso("DL2BBB", "DL1AAY", 10).judge(without=["DL2BBX", "DL1AAY"])
    )
    assert contest.qsos["verdict"].tolist() == ["CALL", "CALL"]


@pytest.mark.parametrize(("one", "other", "verdict"), [(1, 1, "NO_LOG"), (57, 1, "NO_LOG"), (57, 64, "CALL")])
def test_on_two_frequencies_only_two_rare_serials_show_a_double_miscopy(one, other, verdict):
    scene = dfo().qso("R0CBB", "R0CZX", 1, step=one, copied=f"{other:03} HK06")
    scene.qso("R0CZZ", "R0CBX", 1, 3680, step=other, copied=f"{one:03} HK06")
    assert scene.judge(without=["R0CZX", "R0CBX"]).qsos["verdict"].tolist() == [verdict] * 2


@pytest.mark.parametrize(("zone", "verdicts"), [("28", ["NO_LOG", "NIL"]), ("29", ["CALL", "CALL"])])
def test_a_real_call_is_a_miscopy_only_where_the_zone_is_not_its_own(zone, verdicts):
    scene = iaru().station("DL2BBB", zone).qso("DL1AAA", "DL2BBX", 10, copied=f"599 {zone}")
    contest = seen_by_many(scene.qso("DL2BBB", "DL1AAA", 10, nil=True), "DL2BBX").judge(without=["DL2BBX"])
    assert column(contest, "DL1AAA") + column(contest, "DL2BBB") == verdicts


@pytest.mark.parametrize(("serial", "verdicts"), [(1, ["NO_LOG", "NIL"]), (57, ["CALL", "CALL"])])
def test_a_real_call_is_a_miscopy_only_where_the_serial_is_rare(serial, verdicts):
    scene = dfo().qso("R0CBB", "R0CZ", 1, step=serial, copied="001 HK06", nil=True)
    scene.qso("R0CZ", "R0CBX", 1, copied=f"{serial:03} HK06")
    contest = seen_by_many(scene, "R0CBX", witnesses=unlike("R0J", 10)).judge(without=["R0CBX"])
    assert column(contest, "R0CZ") + column(contest, "R0CBB") == verdicts


@pytest.mark.parametrize(("alike", "others", "verdict"), [(1, 0, "CALL"), (2, 0, "NO_LOG"), (2, 40, "CALL")])
def test_a_serial_is_rare_unless_two_more_stations_and_a_share_of_all_send_it_too(alike, others, verdict):
    scene = dfo().qso("R0CBB", "R0CZ", 1, step=57, copied="001 HK06", nil=True)
    scene.qso("R0CZ", "R0CBX", 1, copied="057 HK06")
    for station in unlike("R0L", alike):
        scene.qso(station, "R0FAA", 2, step=57)
    for _turn in range(others):
        scene.qso("R0DAA", "R0DBB", 3)
    contest = seen_by_many(scene, "R0CBX", witnesses=unlike("R0J", 10)).judge(without=["R0CBX"])
    assert column(contest, "R0CZ") == [verdict]


def test_a_call_that_everybody_miscopies_alike_is_no_real_station():
    scene = seen_by_many(iaru(), "DL2BBB/P")
    for witness in WITNESSES:
        scene.lines[witness] = [line.replace("/P", "") for line in scene.lines[witness]]
    assert set(scene.judge().qsos["verdict"]) == {"CALL"}


@cache
def without_a_third(name, zones):
    return sum(
        (withheld.measure(shared(f"real-logs/{name}"), seed, zones) for seed in (11, 12, 13)), Counter()
    )


LZ, NRAU = withheld.CONTESTS


@pytest.mark.parametrize(
    "contests",
    [
        pytest.param([(LZ, False)], id="LZ"),
        pytest.param([(NRAU, False)], id="NRAU"),
        pytest.param([(NRAU, True)], id="NRAU with zones"),
        # By itself LZ with zones is far from these shares: its calls are all alike, and everybody sends one zone.
        pytest.param(list(product((LZ, NRAU), (False, True))), id="both, with and without zones"),
    ],
)
def test_real_contests_with_a_third_of_their_logs_withheld(contests):
    total = sum((without_a_third(name, zones) for name, zones in contests), Counter())
    assert total["real"] > 30
    assert total["right"] <= 0.02 * total["blamed"]
    assert total["found"] >= 0.9 * total["real"]


def test_with_no_serial_the_frequency_tells_two_qsos_of_one_minute_apart():
    """DL2BBB's logger was on 40 m for the first QSO. The second is confirmed, and is no copy of the first."""
    scene = iaru().qso("DL2BBB", "DL1AAA", 10, 14012, own_khz=7012).qso("DL2BBB", "DL1AAA", 10, 14049)
    assert column(scene.judge(), "DL1AAA") == ["BAND", "OK"]


@pytest.mark.parametrize("without", [[], ["R0BBB"]])
@pytest.mark.parametrize(
    ("khz", "credited"), [(3520, [1, 0]), (3523, [1, 0]), (3524, [1, 1]), (3545, [1, 1])]
)
def test_with_no_serial_like_lines_on_two_frequencies_are_two_qsos(without, khz, credited):
    scene = (
        Scene(withheld.ZONES, "599 {x}", "28", 3520).qso("R0AAA", "R0BBB", 10).qso("R0AAA", "R0BBB", 10, khz)
    )
    assert column(scene.judge(without=without), "R0AAA", "credited") == credited


def test_with_no_serial_a_miscopy_on_the_frequency_beats_right_calls_on_two_bands():
    scene = iaru().qso("DL1AAA", "DL2BBB", 10, 14012).qso("DL1AAA", "DL2BBB", 10, 7012)
    scene.lines["DL1AAA"][0] = scene.lines["DL1AAA"][0].replace("DL2BBB", "DL2BBX")
    scene.lines["DL2BBB"][1] = scene.lines["DL2BBB"][1].replace("DL1AAA", "DL1AAY")
    assert scene.judge().qsos["verdict"].tolist() == ["CALL"] * 4


def edi(call, band, *records):
    """A record is the time, the call, and the serials sent and received."""
    head = ["[REG1TEST;1]", "TDate=20160507;20160508", f"PCall={call}", "PWWLo=KN16AA", f"PBand={band} MHz"]
    body = [
        f"160507;{at};{other};1;59;{sent:03};59;{got:03};;KN16AA;1;;;;" for at, other, sent, got in records
    ]
    return "\n".join([*head, f"[QSORecords;{len(body)}]", *body, ""])


@pytest.mark.parametrize(
    ("theirs", "verdict", "lacking"),
    [
        ([edi("YO5BBB", 432, ("1600", "YO5CCC", 1, 1))], "NO_LOG", ["2M"]),
        ([edi("YO5BBB", 432)], "NO_LOG", ["2M"]),
        ([edi("YO5BBB", 432, ("1406", "YO5AAA", 2, 2))], "NO_LOG", ["2M"]),
        ([edi("YO5BBB", 432, ("1405", "YO5AAA", 7, 1))], "BAND", []),
        ([edi("YO5BBB", 432, ("1600", "YO5CCC", 1, 1)), edi("YO5BBB", 144)], "NIL", []),
        ([edi("YO5BBB", 144, ("1600", "YO5CCC", 1, 1))], "NIL", []),
    ],
    ids=[
        "other band",
        "empty",
        "another QSO there",
        "a slip of the band",
        "an empty log of this band",
        "this band",
    ],
)
def test_a_log_per_band(theirs, verdict, lacking):
    contest = judge(NAPOCA, edi("YO5AAA", 144, ("1405", "YO5BBB", 1, 7)), *theirs)
    assert column(contest, "YO5AAA") == [verdict]
    assert contest.missing_logs.query("call == 'YO5BBB'")["band"].tolist() == lacking


def test_cupa_napoca_has_nil_only_where_the_log_of_that_band_came():
    qsos = Contest.from_logs(shared("real-logs/napoca-vhf-2016"), NAPOCA).qsos.astype({"band": "str"})
    sent = set(zip(qsos["station"], qsos["band"], strict=True))
    missing = qsos[qsos["verdict"] == "NIL"]
    assert len(missing) > 20
    assert set(zip(missing["call"], missing["band"], strict=True)) <= sent


@pytest.mark.parametrize(("files", "verdict", "lacking"), [(2, "NO_LOG", ["2"]), (1, "NIL", [])])
def test_perm_a_sheet_that_did_not_come_is_no_log_for_its_tour(files, verdict, lacking):
    scene = perm().qso("R9FB", "R9FC", 10).qso("R9FA", "R9FB", 30, nil=True)
    scene.serial.clear()
    first, third = scene.qso("R9FB", "R9FC", 50).lines["R9FB"]
    sheets = [[first], [third]] if files == 2 else [[first, third]]
    contest = scene.judge(*(log("R9FB", *sheet, operators=person()) for sheet in sheets), without=["R9FB"])
    assert (column(contest, "R9FA"), contest.missing_logs["tour"].tolist()) == ([verdict], lacking)


@pytest.mark.parametrize(("category", "verdict"), [("SOLB", "NO_LOG"), ("SOAB", "NIL")])
def test_russia_a_log_of_the_night_tour_does_not_speak_for_the_day(category, verdict):
    scene = russia().station("R3DA", category=category).qso("R3DA", "R3DB", 5)
    assert column(scene.qso("R3AZ", "R3DA", 730, 14020, nil=True).judge(), "R3AZ") == [verdict]
