"""Formulas: what they come to, what is refused, and what the judge is told. Each value is worked out by hand."""

import re
from random import Random

import pytest

from contestlib import ContestError
from contestlib.core.i18n import speaking
from contestlib.regulation import parse_regulation
from contestlib.rules.families import Qso, Worked
from contestlib.rules.formula_syntax import FormulaError, parse, renamed
from contestlib.rules.formulas import Formula
from tests.helpers import column, judge, result
from tests.rules.practice import A_POINT, OWN, REGULATION, logs_of

# R3AA (zone 1, Moscow) works its neighbour on 160 m CW, zone 3 on 80 m phone, and Germany on 40 m CW in tour 2.
LOGS = logs_of(Worked("", [Qso("R3AB", 5, 1820), Qso("R0CD", 10, 3650, "PH"), Qso("DL1EE", 70, 7020)], 0))
NONE = pytest.approx(float("nan"), nan_ok=True)


def rule(formula, kind="points", key="points"):
    return f"\n[[scoring]]\nkind = \"{kind}\"\nclause = \"7\"\n{key} = '''{formula}'''\n"


def judged(folder, *rules):
    (folder / "own.toml").write_text(REGULATION + "".join(rules), encoding="utf-8")
    return judge(folder / "own.toml", *LOGS, language="en")


@pytest.fixture(scope="module")
def sheet(tmp_path_factory):
    return judged(tmp_path_factory.mktemp("formulas"), A_POINT).judgement.sheet


@pytest.mark.parametrize(
    ("formula", "values"),
    [
        ("=2 + 3 * 4 - 6 / 2", [11] * 3),
        ("10 - 3 - 2 + 2^3^2 - -2^2", [5 + 512 + 4] * 3),
        ("band + tour", [161, 81, 42]),
        ('if(mode = "CW", 15, 10) * if(band = "160m", 2, 1)', [30, 10, 15]),
        ("ЕСЛИ(вид = «SSB»; 1,5; 0) + ЕСЛИ(диапазон ≥ 80; 10; 20)", [10, 11.5, 20]),
        ("1,5 × 2", [3] * 3),
        ("min(1,5) + max(1, partner.zone, 2)", [3, 4, 3]),
        ("abs(own.zone - partner.zone)", [0, 2, 0]),
        ("own.zone = partner.zone", [1, 0, 1]),
        ('(partner.subject = "hk") + 2 * (partner.subject <> own.subject)', [0, 3, 2]),
        ('корр.страна = "Россия"', [1, 1, 0]),
        ('among(partner.cq_zone, 18, 19) + among(partner.continent, "EU", "NA") * 2', [2, 1, 2]),
        ("has(partner.subject) + not(tour = 1) * 5", [1, 1, 5]),
        ("round(2.5) + round(1234, -2) + roundup(0.1 * 30) + rounddown(-1.9) + floor(-1.1)", [1203] * 3),
        ("floor(4.35 * 100) + ceil(1.1) + mod(7, 4) + sqrt(16) + 200 * 10%", [435 + 2 + 3 + 4 + 20] * 3),
        ("floor(log(1000)) + log(8, 2) + ln(1)", [6] * 3),
        # KO85SS to JO62QM is 14.444 degrees, and twelve squares to the west.
        ("if(tour = 2, floor(distance) + rings(locator), distance > 0)", [0, 1, 1606 + 12]),
        ("6 / (partner.zone - 1)", [NONE, 3, NONE]),
        ("log(distance) > 0", [NONE, 1, 1]),
        ("if(partner.zone > 1, 6 / (partner.zone - 1), 0)", [0, 3, 0]),
        ("and(tour = 1, 1 / 0) + 0", [NONE, NONE, 0]),
        ("or(tour = 1, 1 / 0)", [1, 1, NONE]),
        ("1 / 0 = 1", [NONE] * 3),
        ("9^9^9^9", [NONE] * 3),
    ],
)
def test_what_a_formula_comes_to(sheet, formula, values):
    parse_regulation(REGULATION + rule(formula), "own.toml")
    own = sheet.qsos.lines.of([entry.station for entry in sheet.qsos.entries].index(OWN))
    assert Formula(formula, sheet.facts).values[own].tolist() == values


@pytest.mark.parametrize(
    ("formula", "says"),
    [
        ("2 +", "at its end: expected a number"),
        ("2 3", "character 3, at “3”: expected a sign"),
        ("if(band = 160, 2", "at its end: expected “,” or a closing bracket"),
        ("if(band = 160; 2)", "character 1, .* values in if must be 3, with “;”"),
        ("ЕСЛИ(тур = 1, 2, 3)", "character 13, .* expected “;”"),
        ("flor(distance)", "there is no function flor; the nearest are: floor"),
        ("if(mode = CW, 2, 1)", "character 11, .* CW is unknown; .* put a word in quotes"),
        ("100 < distance < 800", "character 16, .* join two comparisons"),
        ("1 + partner.agee", "character 5, .* agee is unknown; expected one of: serial, zone, age"),
        ("if(band = 144, 2, 1)", "character 11, .* 144 is unknown; expected one of: 160, 80, 40, 20"),
        ('mode = "RTTY"', "RTTY is unknown"),
        ("tour = 3", "3 is unknown; expected one of: 1, 2"),
        ('partner.subject = "XX"', "XX is unknown"),
        ('partner.country = "Germny"', "Germny is unknown; expected one of: .*Germany"),
        ("partner.locator + 1", "character 1, .* a number is needed"),
        ('if(tour = 1, "two", 1)', "character 14, .* a number is needed"),
        ("partner.subject = 1", "a number is needed"),
        ("distance(age)", "age is unknown; expected one of: locator"),
        ("__import__('os').system('x')", "there is no function __import__"),
        ("own.__class__", "__class__ is unknown"),
        ("(" * 30 + "1" + ")" * 30, "too many brackets"),
        ("1" + "+1" * 200, "too many operations"),
        ("1" + " " * 1000, "longer than 1000"),
        ("2.5", "expected a whole number"),
    ],
)
def test_a_mistake_is_told_with_its_place(formula, says):
    with speaking("en"), pytest.raises(ContestError, match=rf"own\.toml: scoring\[1\]\.points: .*{says}"):
        parse_regulation(REGULATION + rule(formula), "own.toml")


def test_any_text_is_refused_in_words_or_worked_out(sheet):
    random = Random(1)
    words = [
        "1",
        "2.5",
        "0",
        "band",
        "mode",
        "tour",
        "distance",
        "own.zone",
        "partner.subject",
        '"CW"',
        '"MA"',
    ]
    shapes = ["{} + {}", "{} = {}", "{} <> {}", "{} < {}", "-{} ^ {}", "among({}, {}, 1)", "if({}, {}, 2)"]
    shapes += [
        "has({}) / {}",
        "round({}, {})",
        "or({}, {})",
        "log({}, {})",
        "({} {}",
        "rings({}){}",
        "({}) * {}",
    ]

    def text(depth):
        return (
            random.choice(shapes).format(text(depth - 1), text(random.randrange(depth)))
            if depth
            else random.choice(words)
        )

    worked_out = 0
    for formula in (text(random.randint(1, 2)) for _try in range(400)):
        try:
            parse_regulation(REGULATION + rule(formula), "own.toml")
        except ContestError as error:
            assert "character" in str(error) or "at its end" in str(error), formula
        else:
            worked_out += bool(Formula(formula, sheet.facts).workings(0))
    assert worked_out > 30


def test_a_qso_with_no_value_gets_nothing_and_is_a_finding(tmp_path):
    contest = judged(tmp_path, rule("if(tour = 1, 7 / (partner.zone - 1), -1)"))
    assert column(contest, OWN, "points") == [0, 4, 0]
    (finding,) = contest.findings.query("code == 'formula_no_value' and station == @OWN")["message"]
    assert "clause 7" in finding and re.search(r"\b2\b", finding)


def test_the_workings_show_the_figures_put_in(tmp_path):
    contest = judged(
        tmp_path, rule('partner.zone * 10 + (mode = "CW")'), rule("band / 120", "factor", "factor")
    )
    line = contest.qsos.index[contest.qsos["station"] == OWN][1]
    assert contest.judgement.sheet.explain(line) == '3 * 10 + (PH = "CW") = 30 → × 80 / 120 = 0.667 → 20'
    assert column(contest, OWN, "points") == [15, 20, 4]  # 11 × 4/3, 30 × 2/3, 11 × 1/3


def test_a_factor_on_the_score_may_depend_on_what_the_station_sent(tmp_path):
    factor = rule("1 + own.age / 40", "score_factor", 'title = "Age"\nfactor')
    assert result(judged(tmp_path, A_POINT, factor), OWN)["score"] == 3 * 2
    with pytest.raises(ContestError, match="only the station's own"), speaking("en"):
        parse_regulation(REGULATION + A_POINT + factor.replace("own.", "partner."), "own.toml")


def test_a_renamed_attribute_is_followed_and_nothing_else():
    assert renamed('own.age + корр.AGE + own.age2 + ("age" = own.x)', "age", "years") == (
        'own.years + корр.years + own.age2 + ("age" = own.x)'
    )
    with pytest.raises(FormulaError):
        parse("")
