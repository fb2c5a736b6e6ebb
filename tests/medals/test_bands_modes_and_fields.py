"""What a regulation says of bands, modes and fields of the exchange, where few contests say it."""

import pytest

from contestlib import Contest
from tests.helpers import column, result
from tests.medals.conftest import AREA, SERIAL

A, B, C, D, E = "R0AAA", "R0BBB", "R0CCC", "R0DDD", "R0EEE"
ON_80, ON_40 = 3520, 7020


def in_modes(scene, *modes):
    """A works a new station in each mode, a minute apart."""
    for minute, mode in enumerate(modes):
        scene.mode = mode
        scene.qso(A, "R0" + chr(ord("B") + minute) * 3, minute)
    return scene


def test_a_tour_that_is_held_on_one_band_voids_the_other(cup):
    scene = cup(period={"tours": [{"minutes": 60, "bands": ["80M"]}, {"minutes": 60}]})
    contest = scene.qso(A, B, 5, ON_80).qso(A, C, 10, ON_40).qso(A, D, 70, ON_40).judge()
    assert column(contest, A, "credited") == [1, 0, 1]


@pytest.mark.parametrize("modes", [("CW", "PH", "PH"), ("CW", "CW", "PH")])
def test_only_the_best_mode_counts(cup, modes):
    scoring = [{"kind": "points", "points": 1}, {"kind": "best", "count": 1, "of": "modes"}]
    assert result(in_modes(cup(scoring=scoring), *modes).judge(), A)["score"] == 2


@pytest.mark.parametrize(
    ("modes", "doubled", "points"),
    [
        (["CW", "RY", "DG"], "DG", [1, 1, 2]),  # both are listed, so they are two modes
        (["CW", "RY", "PSK"], "DG", [1, 2, 2]),  # the family's name takes in RTTY
    ],
)
def test_a_rule_on_the_digital_modes_takes_in_rtty_unless_both_are_listed(cup, modes, doubled, points):
    scoring = [{"kind": "points", "points": 1}, {"kind": "factor", "factor": 2, "when": {"modes": [doubled]}}]
    contest = in_modes(cup(air={"modes": modes}, scoring=scoring), *modes).judge()
    assert column(contest, A, "points") == points


@pytest.mark.parametrize(("compare", "verdict"), [("always", "EXCH"), ("if_both", "OK")])
def test_a_field_that_was_not_copied_is_a_miscopy_only_where_it_is_always_compared(cup, compare, verdict):
    scene = cup(exchange={"fields": [SERIAL, AREA | {"compare": compare, "optional": True}]})
    scene.qso(A, B, 1).qso(A, C, 2, copied="001")
    assert column(scene.judge(), A) == ["OK", verdict]


def test_a_field_that_is_compared_only_if_both_have_it_may_be_left_out(cup):
    scene = cup(exchange={"fields": [SERIAL, AREA | {"compare": "if_both"}]})
    assert column(scene.qso(A, B, 1).qso(A, C, 2, copied="001").judge(), A) == ["OK", "OK"]


def test_a_line_pasted_later_in_the_log_does_not_put_the_serials_out_of_order(cup):
    scene = cup(checks=[{"kind": "serial_order"}]).qso(A, B, 1).qso(A, C, 2).qso(A, D, 3)
    scene.lines[A].append(scene.lines[A][0].replace(" 1001 ", " 1004 "))
    contest = scene.judge()
    assert column(contest, A)[-1] == "DUPE" and "serial_order" not in set(contest.findings["code"])


def test_a_log_s_missing_serial_is_taken_from_the_first_line_of_the_contest_too(cup):
    contest = cup().qso(A, B, 1).qso(C, B, 2).judge()
    assert contest.qsos.loc[0, "station"] == A
    contest.drop_column(B, "sent", "serial")
    assert column(contest, B, "sent_serial") == ["1", "2"]


@pytest.mark.parametrize(
    ("tags", "subject"),
    [
        ({"location": "MO06", "section": "SV"}, "SV"),  # a locator's square, and not Moscow oblast's district
        ({"location": "MO06", "section": "MO"}, "MO"),
    ],
)
def test_a_location_that_the_header_contradicts_is_no_district(cup, tags, subject):
    contest = cup().station(A, **tags).qso(A, B, 1).judge()
    assert contest.facts_of(A)["subject"] == subject


@pytest.mark.parametrize("address", ["г. Морзянск, ул. Липовая, 5", "ул. Липовая, 5, Морзянск 614000"])
def test_the_town_is_taken_from_an_address(cup, address):
    contest = cup().station(A, address=address).qso(A, B, 1).judge()
    assert contest.facts_of(A)["municipality"] == "Морзянск"


@pytest.mark.parametrize(("district", "municipality"), [("IR-05", "Герцево"), ("IR-06", "IR06")])
def test_with_the_list_of_districts_the_municipality_is_the_district_s(cup, tmp_path, district, municipality):
    contest = Contest.create(tmp_path / "contest", cup().regulation)
    contest.add_logs({"a.log": cup().station(A, location=district).qso(A, B, 1).logs()[0].encode()})
    contest.configure(rda_list="IR-05\tГерцево\n".encode())
    assert contest.facts_of(A)["municipality"] == municipality


def test_a_code_that_is_also_the_name_of_a_mode_can_be_corrected(cup):
    scene = cup(exchange={"fields": [SERIAL, {"name": "area", "kind": "code"}]}).station(B, "AM")
    contest = scene.station(A, "HK").qso(A, B, 1, copied="001 AL").judge()
    contest.correct(0, "rcvd_area", "AM")
    assert contest.qsos["verdict"].tolist() == ["OK", "OK"]


def test_phone_counts_as_the_first_listed_kind_of_phone_where_ssb_is_not_listed(cup):
    scene = cup(air={"modes": ["FM", "AM"]}, checks=[{"kind": "repeat", "per": ["mode"]}]).qso(A, B, 1)
    scene.mode = "PH"
    assert column(scene.qso(A, B, 10).judge(), A) == ["OK", "DUPE"]


def test_only_the_entries_that_the_rule_names_are_cut_to_their_best_band(cup):
    best = {"kind": "best", "count": 1, "of": "bands", "when": {"power": ["LOW"]}}
    scene = cup(scoring=[{"kind": "points", "points": 1}, best]).station(A, category_power="LOW")
    contest = scene.station(B, category_power="HIGH").qso(A, B, 1, ON_80).qso(A, B, 5, ON_40).judge()
    assert [result(contest, station)["score"] for station in (A, B)] == [1, 2]


def test_a_formula_reads_the_serial_of_each_qso_and_not_one_for_the_whole_log(cup):
    scene = cup(scoring=[{"kind": "points", "points": "own.serial * 10 + partner.serial"}])
    assert column(scene.qso(A, C, 1).qso(A, B, 5).qso(A, B, 9).judge(), A, "points") == [11, 21, 32]


def test_both_ends_of_a_range_of_values_are_within_it(cup):
    near = {"kind": "points", "points": 1, "when": {"partner": {"area": {"min": 2, "max": 3}}}}
    scene = cup(scoring=[near])
    for area, partner in enumerate((B, C, D, E), 1):
        scene.station(partner, str(area)).qso(A, partner, area)
    assert column(scene.judge(), A, "points") == [0, 1, 1, 0]


@pytest.mark.parametrize("erring", [A, B])
def test_a_credited_qso_counts_on_the_band_that_both_logs_were_on_before_and_after(cup, erring):
    scene = cup(scoring=[{"kind": "points", "by_band": {"80M": 1, "40M": 5}}])
    scene.qso(A, C, 1).qso(B, D, 1).qso(erring, B if erring == A else A, 2, own_khz=ON_40)
    contest = scene.qso(A, D, 3).qso(B, C, 3).judge()
    contest.credit(1, reason="Heard on the recording")
    assert column(contest, A, "points") == column(contest, B, "points") == [1, 1, 1]


def test_the_very_next_line_shows_the_band_of_a_log_s_first_qso(cup):
    scene = cup(scoring=[{"kind": "points", "by_band": {"80M": 1, "40M": 5}}])
    contest = scene.qso(A, B, 1, own_khz=ON_40).qso(A, C, 2).qso(A, D, 3, ON_40).judge()
    contest.credit(0, reason="Heard on the recording")
    assert column(contest, A, "points") == [1, 1, 5]


def test_a_correction_of_two_lines_holds_for_the_one_that_a_new_log_still_has(cup, tmp_path):
    scene = cup().qso(A, B, 1, copied="001 9").qso(A, C, 2, copied="001 9")
    contest = Contest.create(tmp_path / "contest", scene.regulation)
    contest.add_logs({f"{number}.log": text.encode() for number, text in enumerate(scene.logs())})
    contest.correct([0, 1], "rcvd_area", "1", reason="By e-mail")
    scene.lines[A][1] = scene.lines[A][1].replace("001 9", "001 8")
    contest.add_logs({"again.log": scene.qso(A, D, 3).logs()[0].encode()})
    assert column(contest, A) == ["OK", "EXCH", "NO_LOG"]
