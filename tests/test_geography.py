"""Countries of calls, and the RDA list."""

import pytest

from contestlib.core.errors import ContestError
from contestlib.geography.countries import RUSSIA, Countries
from contestlib.geography.subjects import Districts, subject_of_call
from tests.helpers import judge, log, shared

CTY = b"""Kaliningrad:  15: 29: EU: 54.72: -20.52: -3.0: UA2:\r
    RA2,UA2;\r
Italy:        15: 28: EU: 42.82: -12.58: -1.0: I:\r
    I,\r
    =RA2XX(15)[28];\r
Sicily:       15: 28: EU: 37.50: -14.00: -1.0: *IT9:\r
    IT9;\r
"""
RDA = """  ВЫДУМАННЫЙ КРАЙ   (HK)
HK-01\tЮЖНЫЙ РАЙОН г. ЭФИРСКА\t\t
HK-02 \tРАЙОН СЕВЕРНЫЙ г.ЭФИРСК\tс 01.02.2016
HK-03   ТИХИЙ ОКРУГ ГОРОДА КРАЕВОГО ЗНАЧЕНИЯ ЭФИРСК
HK-04\tЛЕСНОЙ РАЙОН /вкл г. МОРЗЯНСК/
HK-05   ГОРОД КРАЕВОГО ЗНАЧЕНИЯ ФИДЕРОВКА
HK-07\tdeleted\t\tHK-05
HK-08\tdeleted\t\t***
"""


@pytest.mark.parametrize(
    ("call", "country"),
    [
        *(
            (call, RUSSIA)
            for call in ("R3A", "UA2FAA", "RA0CAA", "R3A/P", "UA9AAA/3", "R3A-123", "RA/DL1AAA")
        ),
        ("DL/R3A", "Germany"),
        ("DL/R3AAA", "Germany"),
        ("US-X-5555", "Ukraine"),
        ("UN7AAA/M", "Kazakhstan"),
        ("EW1AA/QRP", "Belarus"),
        ("Q1AA", ""),
        ("", ""),
        ("/", ""),
    ],
)
def test_the_country_of_a_call(call, country):
    assert Countries.builtin().country_of(call) == country


def test_a_country_file_replaces_the_table():
    countries = Countries.from_cty(CTY, "cty.dat")
    calls = ("UA2FAA", "IT9AAA", "RA2XX", "RA2XXA", "DL1AA")
    assert [countries.country_of(call) for call in calls] == [RUSSIA, "Italy", "Italy", RUSSIA, ""]


@pytest.mark.parametrize("data", [b"", b"\x00\xff", b"<html>", RDA.encode()])
def test_another_file_is_no_country_file(data):
    with pytest.raises(ContestError, match=r"wrong\.dat"):
        Countries.from_cty(data, "wrong.dat")


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8", "utf-8-sig", "utf-16"])
def test_the_district_list_in_any_encoding(encoding):
    districts = Districts.from_list(RDA.encode(encoding), "rda.txt")
    assert districts.deleted == {"HK07": "HK05", "HK08": ""}
    municipalities = [districts.municipality(code) for code in districts.active]
    assert municipalities == ["ЭФИРСК", "ЭФИРСК", "ЭФИРСК", "ЛЕСНОЙ РАЙОН", "ФИДЕРОВКА"]


def test_another_file_is_no_district_list():
    with pytest.raises(ContestError, match=r"wrong\.txt"):
        Districts.from_list(CTY, "wrong.txt")


def test_the_published_district_list():
    districts = Districts.from_list(shared("reference/rda_rus.txt").read_bytes(), "rda_rus.txt")
    assert (len(districts.active), len(districts.deleted)) == (2784, 278)
    cities = {"HK01": "ХАБАРОВСК", "MA03": "МОСКВА", "NN01": "НИЖНИЙ НОВГОРОД", "TA64": "НАБЕРЕЖНЫЕ ЧЕЛНЫ"}
    assert {code: districts.municipality(code) for code in cities} == cities
    assert districts.municipality("SV01") == districts.municipality("SV94") == "ЕКАТЕРИНБУРГ"


@pytest.mark.parametrize(
    ("call", "tags", "subject"),
    [
        ("R3AZA", {"location": "KO85"}, "MA"),  # Moscow's square: Komi has no district 85
        ("R3AZA", {"location": "KO05"}, "KO"),
        ("R3AZA", {"location": "KO-85"}, "KO"),
        ("R3TZA", {"location": "LO26", "rda_section": "NN-01"}, "NN"),
        ("R3TZA", {"location": "LO26", "grid_locator": "LO26AH"}, "NN"),
        ("R3AZA/1", {"x_rusobl": "KL"}, "KL"),
        ("R3AZA/0", {"location": "Иркутская обл."}, "IR"),
        ("R3AZA/3", {}, ""),
        *[
            (f"R{area}ZZ", {}, code)
            for area, code in {"1I": "KO", "4G": "PE", "4K": "SR", "7O": "DO"}.items()
        ],
    ],
)
def test_an_entrants_subject(call, tags, subject):
    assert judge("russia-cw-2023", log(call, **tags)).judgement.entries[0].subject == subject


def test_letters_after_a_call_leave_it_in_its_area():
    assert [subject_of_call(f"R3AZA/{each}") for each in ("FF", "YL", "P", "EW8", "MM")] == ["MA"] * 3 + [
        ""
    ] * 2
