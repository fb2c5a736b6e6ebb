"""Files that could load and then score wrongly, and the messages for those that must not load."""

import pytest

from contestlib import ContestError
from contestlib.regulation import load_regulation
from tests.helpers import column, judge, log, result

SERIAL = '{ name = "serial", kind = "serial" }'
POINT = '[[scoring]]\nkind = "points"\nclause = "1"\npoints = 1\n'
ALL = '[[categories]]\nid = "ALL"\ntitle = "All"\nclause = "1"\n'
NO_LOG = '[[checks]]\nkind = "no_log"\nclause = "1"\ncredited_from = 1\n'


@pytest.fixture
def written(tmp_path):
    def write(*rules, fields=SERIAL, bands='["2M", "70CM"]', modes='["CW"]', categories=ALL):
        head = f"""
id = "own"
title = "Own"
period = {{ clause = "1", start = 2025-03-01T12:00:00Z, tours = [{{ minutes = 120 }}] }}
air = {{ clause = "1", bands = {bands}, modes = {modes} }}
crosscheck = {{ clause = "1", tolerance_minutes = 2 }}
exchange = {{ clause = "1", fields = [{fields}] }}
"""
        (tmp_path / "own.toml").write_text("\n".join([head, *rules, categories]), encoding="utf-8")
        return tmp_path / "own.toml"

    return write


def rule(section, kind, keys=""):
    return f'[[{section}]]\nkind = "{kind}"\nclause = "1"\n{keys}\n'


def qso(minute, words, mode="CW"):
    return f"144 {mode} 2025-03-01 12{minute:02} {words}"


def test_a_number_in_a_code_field_is_one_value_however_it_is_padded(written):
    file = written(
        POINT,
        rule("scoring", "multiplier", 'title = "Zones"\nof = "zone"'),
        fields='{ name = "zone", kind = "code", pattern = "[0-9]{2}|[A-Z]+" }',
    )
    contest = judge(
        file,
        log("R3AA", qso(0, "R3AA 29 K1AA 8"), qso(1, "R3AA 29 K2AA 08")),
        log("K1AA", qso(0, "K1AA 08 R3AA 29")),
        log("K2AA", qso(1, "K2AA 8 R3AA 29")),
    )
    assert result(contest, "R3AA")["score"] == 2 * 1


@pytest.mark.parametrize(
    ("modes", "logged", "score"),
    [('["SSB", "FM"]', ("PH", "FM"), 2), ('["RY", "PSK"]', ("RY", "PM"), 2), ('["PH"]', ("PH", "FM"), 1)],
)
def test_modes_of_one_family_differ_only_where_both_are_listed(written, modes, logged, score):
    file = written(POINT, NO_LOG, rule("checks", "repeat", 'per = ["mode"]'), modes=modes)
    qsos = (qso(10 * number, f"R3AA {number} R3AB {number}", mode) for number, mode in enumerate(logged, 1))
    assert result(judge(file, log("R3AA", *qsos)), "R3AA")["score"] == score


def test_ssb_does_not_confirm_fm_where_both_are_listed(written):
    contest = judge(
        written(POINT, modes='["SSB", "FM"]'),
        log("R3AA", qso(0, "R3AA 1 R3AB 1", "PH")),
        log("R3AB", qso(0, "R3AB 1 R3AA 1", "FM")),
    )
    assert column(contest, "R3AA") == ["MODE"]


@pytest.mark.parametrize(
    ("field", "score"),
    [
        ('kind = "code", pattern = "[A-Z]{2}"', 3 * 2),
        ('kind = "code", values = ["HR", "TA"]', 3 * 1),
        ('one_of = [{ name = "letters", kind = "code", pattern = "Z+" }]', 3 * 1),
    ],
)
def test_a_value_that_is_not_allowed_is_no_multiplier(written, field, score):
    counting = rule("scoring", "multiplier", 'title = "Counties"\nof = "county"')
    file = written(POINT, NO_LOG, counting, fields=f'{SERIAL}, {{ name = "county", {field} }}')
    qsos = (qso(n, f"ES1AA {n} TA ES{n}BB 1 {county}") for n, county in enumerate(("HR", "ZZ", "HRX"), 1))
    assert result(judge(file, log("ES1AA", *qsos)), "ES1AA")["score"] == score


@pytest.mark.parametrize(
    ("tags", "category"),
    [
        ({"category_band": "432"}, "70CM"),
        ({"category_band": "1.2G"}, "23CM"),
        ({"category_band": "47G"}, "6MM"),
        ({"category_band": "10M-15M-20M"}, "HIGH"),
        ({"category_band": "ALL"}, "ALL"),
        ({"category_overlay": "VETERAN"}, "OLD"),
        ({"category_operator": "MULTI-OP-2"}, "MO"),
        ({"category_operator": "MULTI-OP-2", "category_overlay": "JR-13"}, "YOUNG"),
        ({"category_station": "portable"}, "FIELD"),
    ],
)
def test_a_category_by_the_values_that_loggers_write(written, tags, category):
    grid = """
[[categories]]
id = "{band}"
title = "{band}"
clause = "1"
grid.band = [
    { id = "YOUNG", when.overlay = "JR-13" },
    { id = "OLD", when.overlay = "VETERAN" },
    { id = "MO", when.operators = "multi" },
    { id = "FIELD", when.tags.CATEGORY-STATION = "PORTABLE" },
    { id = "HIGH", when.bands = ["20M", "15M", "10M"] },
    "70CM", "23CM", "6MM", "ALL",
]"""
    file = written(POINT, bands='["20M", "15M", "10M", "70CM", "23CM", "6MM"]', categories=grid)
    assert result(judge(file, log("R3AA", **tags)), "R3AA")["category"] == category


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (
            rule("scoring", "points_by_distance", 'field = "serial"'),
            "field: serial is unknown; expected one of: —",
        ),
        (rule("scoring", "factor", "factor = 2\nwen = 1"), "wen: .* Allowed here: .*when, unless"),
        (rule("scoring", "factor", "factor = 2\nwhen.band = 1"), "band: .* Allowed here: bands, modes"),
        (rule("checks", "void", 'when.partner.dxcc = "Polnd"'), "Polnd is unknown; expected one of: Poland"),
        (rule("checks", "void", 'when.partner.dxcc = "Russia"'), "Russia is unknown; .*European Russia"),
        (rule("checks", "void", 'when.partner.country = "Kaliningrad"'), "Kaliningrad is unknown"),
        (rule("checks", "void", 'when.own.continent = "Europe"'), "Europe is unknown; expected one of: AF"),
        (rule("checks", "void", 'when.own.subject = "MSK"'), "MSK is unknown"),
        (rule("checks", "void", 'when.same = ["zone"]'), "zone is unknown; expected one of: serial"),
        (rule("checks", "void", "when.partner.zone = 1"), "zone is unknown; expected one of: serial"),
        (rule("checks", "void", 'when.bands = ["20M"]'), "20M is unknown; expected one of: 2M"),
        (rule("checks", "void", 'when.modes = ["RY"]'), "RY is unknown; expected one of: CW"),
        (rule("checks", "void", 'when.categories = ["SO-*"]'), r"SO-\* is unknown"),
        (rule("checks", "void", 'when.partner.call.pattern = "("'), "expected a regular expression"),
        (rule("checks", "void"), "expected a condition that says"),
        (rule("scoring", "factor", "factor = 2") + POINT, "expected a rule of points above"),
        (ALL.replace('"ALL"', '"SO"') + 'when.categories = ["ALL"]', "make it a second standing"),
        (ALL.replace('"ALL"', '"SO"') + 'grid.power = ["HIGH", "LOW"]', "expected {power} in the id"),
    ],
)
def test_a_rule_that_could_never_do_what_it_says_is_refused(written, rules, message):
    with pytest.raises(ContestError, match=message):
        load_regulation(written(rules))


@pytest.mark.parametrize(("loses", "points"), [("erring", [3, 5]), ("both", [3, 3])])
def test_a_miscopy_may_keep_a_share_of_its_points(written, loses, points):
    """Half of 5 is rounded up."""
    half = rule("checks", "mismatch", f'verdicts = ["EXCH"]\nloses = "{loses}"\nfactor = 0.5')
    contest = judge(
        written(half, rule("scoring", "points", "points = 5")),
        log("R3AA", qso(0, "R3AA 1 R3AB 7")),
        log("R3AB", qso(0, "R3AB 1 R3AA 1")),
    )
    assert contest.qsos["points"].tolist() == points
    contest.credit(contest.qsos.index[0])
    assert contest.qsos["points"].tolist() == [5, 5]
