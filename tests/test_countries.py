"""Where a call is, and which country file says so."""

import pytest

from contestlib import Contest, ContestError
from contestlib.geography.countries import Countries, Home, prefix_of
from contestlib.geography.subjects import cq_zone
from tests.helpers import judge, log, result

CTY = """# A comment; with: the signs of a record
European Russia: 16: 29: EU: 53.6: -41.4: -4.0: UA:
    R,U;
  # Another: one;
Atlantis: 14: 28: AF: 0.0: 0.0: 0.0: DL:
    DL,=R3XYZ{OC};
"""


@pytest.mark.parametrize(
    ("call", "home"),
    [
        ("R3AA", Home("Russia", "European Russia", "European Russia", "EU")),
        ("R9CC", Home("Russia", "Asiatic Russia", "Asiatic Russia", "AS")),
        ("UA9FZZ", Home("Russia", "European Russia", "European Russia", "EU")),
        ("UA2FZZ", Home("Russia", "Kaliningrad", "Kaliningrad", "EU")),
        ("R3AA/0", Home("Russia", "Asiatic Russia", "Asiatic Russia", "AS")),
        ("IT9ZZZ", Home("Italy", "Italy", "Sicily", "EU")),
        ("EA8/G3ZZZ", Home("Canary Islands", "Canary Islands", "Canary Islands", "AF")),
        ("G3ZZZ/MM", Home("England")),
        ("Q1ZZZ", Home()),
    ],
)
def test_the_entity_and_the_continent(call, home):
    assert Countries.current().locate(call)._replace(itu_zone="", cq_zone="") == home


def test_the_cq_zone_of_a_country_and_of_a_subject():
    assert [Countries.current().locate(call).cq_zone for call in ("DL1ZZZ", "JA1ZZZ", "Q1ZZZ")] == [
        "14",
        "25",
        "",
    ]
    assert list(map(cq_zone, ("KA", "MA", "SV", "NS", "PK", "TU", ""))) == [
        "15",
        "16",
        "17",
        "18",
        "19",
        "23",
        "",
    ]


@pytest.mark.parametrize("countries", [Countries.builtin, Countries.current])
@pytest.mark.parametrize(
    ("call", "country"),
    [
        *((f"R3AA/{suffix}", "Russia") for suffix in ("FF", "YL", "N", "P", "QRP", "3")),
        ("R3A/EW8", "Belarus"),
        ("EW8/R3A", "Belarus"),
        ("R3AA/EW8/P", "Belarus"),
        ("EW8AA/R3", "Russia"),
        ("DL1ZZZ/YL", "Latvia"),
    ],
)
def test_a_suffix_names_a_country_only_where_it_is_a_prefix(countries, call, country):
    assert countries().country_of(call) == country


@pytest.mark.parametrize(
    ("call", "prefix"),
    [
        ("R3AA", "R3"),
        ("RG61PP", "RG61"),
        ("9A1A", "9A1"),
        ("RAEM", "RA0"),
        ("PA/N8ZZZ", "PA0"),
        ("9A/N8ZZZ", "9A0"),
        ("W1ZZ/4", "W4"),
        ("R3A/EW8", "EW8"),
        ("R3AA/YL", "R3"),
        ("K1ZZZ/P", "K1"),
    ],
)
def test_the_wpx_prefix(call, prefix):
    assert prefix_of(call) == prefix


def test_a_country_file_with_comments():
    countries = Countries.from_cty(CTY.encode(), "cty.dat")
    assert [countries.country_of(call) for call in ("R3AA", "DL1ZZZ")] == ["Russia", "Atlantis"]
    assert countries.locate("R3XYZ").continent == "OC"


def test_a_damaged_country_file_names_the_line():
    with pytest.raises(ContestError, match=r"cty\.dat, line 5"):
        Countries.from_cty(CTY.replace("Atlantis: 14:", "Atlantis").encode(), "cty.dat")


def test_a_folder_is_judged_by_its_own_copy(tmp_path):
    contest = Contest.create(tmp_path, "russian-dx-2027")
    qso = "14020 CW 2027-03-20 1200 R3AZZ 599 MA DL1ZZZ 599 001"
    contest.add_logs({"a.log": log("R3AZZ", qso, category_operator="SINGLE-OP").encode()})
    assert b"Sicily" in (tmp_path / "cty.dat").read_bytes()
    assert result(contest, "R3AZZ")["score"] == 3
    (tmp_path / "cty.dat").write_text(CTY, encoding="utf-8")
    assert result(Contest(tmp_path), "R3AZZ")["score"] == 5  # Atlantis is in Africa


def test_a_call_of_no_country_is_a_finding_and_no_multiplier():
    qsos = (f"14020 CW 2027-03-20 1200 R3AZZ 599 MA {call} 599 001" for call in ("DL1ZZZ", "Q1ZZZ"))
    contest = judge("russian-dx-2027", log("R3AZZ", *qsos), log("Q2ZZZ"), language="en")
    messages = contest.findings.query("code == 'no_country'")["message"]
    assert sorted(messages) == [f"The call {call} is of no known country." for call in ("Q1ZZZ", "Q2ZZZ")]
    assert result(contest, "R3AZZ")["score"] == (3 + 5) * 1


def test_a_prefix_may_have_an_itu_zone_of_its_own():
    countries = Countries.from_cty(b"Land: 05: 08: NA: 0: 0: 0: K:\n K,K6(3)[06];", "cty.dat")
    assert [countries.locate(call).itu_zone for call in ("K1ZZZ", "K6ZZZ", "K1ZZZ/MM")] == ["8", "6", ""]
