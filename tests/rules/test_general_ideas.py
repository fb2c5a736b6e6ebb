"""Tables of one band, the best part of a log, repeats, awards that pass down, and figures that can never count."""

from itertools import product
from random import Random

import pytest

from contestlib.core.i18n import speaking
from contestlib.regulation import parse_regulation
from contestlib.regulation.schema import idle_figures
from contestlib.rules.families import Qso, Worked
from tests.helpers import column, judge, log, result
from tests.rules.practice import A_POINT, CAST, OWN, REGULATION, logs_of

BARE = REGULATION.partition("[[awards]]")[0]
CALLS = [call for call in CAST if call != OWN]


def table(section, keys, kind=""):
    return f'\n[[{section}]]\nclause = "1"\n{f"kind = {kind!r}" if kind else ""}\n{keys}\n'


def award(name, keys=""):
    return table("awards", f'id = "{name}"\ntitle = "{name}"\n{keys}')


BAND_TABLES = table(
    "categories", 'id = "B{band}"\ntitle = "{band}"\nadded_to = ["ALL"]\ngrid.band = ["80M", "40M"]'
)
ZONES = table("scoring", 'title = "Zones"\nof = "zone"', "multiplier")


@pytest.fixture
def judged(tmp_path):
    def of(rules, qsos=(), logs=()):
        (tmp_path / "own.toml").write_text(BARE + rules, encoding="utf-8")
        return judge(tmp_path / "own.toml", *(logs or logs_of(Worked("", qsos, 0))), language="en")

    return of


def outcome(contest, name=OWN):
    return contest.judgement.outcomes[[entry.name for entry in contest.judgement.entries].index(name)]


def holders(contest, name):
    return sorted(map(tuple, contest.awards.query("award == @name")[["category", "station"]].to_numpy()))


def test_a_band_s_table_counts_that_band_alone_and_takes_only_those_who_worked_it(judged):
    qsos = [Qso("R9CC", 5), Qso("R0CD", 10), Qso("R9CC", 15, 7020), Qso("R3AB", 20, 14020)]
    contest = judged(BAND_TABLES + A_POINT + ZONES, qsos)
    own = outcome(contest)
    assert [own.of(name)[:3] for name in ("ALL", "B80M", "B40M")] == [(4 * 3, 4, 4), (2 * 2, 2, 2), (1, 1, 1)]
    places = contest.results.query("category == 'B40M'")
    assert dict(zip(places["station"], places["place"], strict=True)) == {OWN: 1, "R9CC": 1}


def test_the_best_tour_follows_a_ruling_and_only_its_lines_have_points(judged):
    qsos = [Qso("R3AB", 5), Qso("DL1EE", 10), Qso("R9CC", 65), Qso("R0CD", 70, slip="serial")]
    contest = judged(A_POINT + ZONES + table("scoring", 'count = 1\nof = "tours"', "best"), qsos)
    assert (result(contest, OWN)["score"], column(contest, OWN, "points")) == (2 * 1, [1, 1, 0, 0])
    contest.credit(contest.qsos.index[contest.qsos["station"] == OWN][-1])
    assert (result(contest, OWN)["score"], column(contest, OWN, "points")) == (2 * 2, [0, 0, 1, 1])


@pytest.mark.parametrize(
    ("keys", "repeats"),
    [
        ("gap_qsos = 2", [1, 3, 6]),
        ("gap_qsos = 1\ngap_minutes = 5", [6]),
        ('gap_qsos = 1\ngap_minutes = 5\ngap_needs = "both"', [1, 5]),
    ],
)
def test_a_gap_in_qsos_with_others(judged, keys, repeats):
    calls = ["R9CC", "R9CC", "R0CD", "R9CC", "R3AB", "R9CC", "R9CC"]
    spots = zip(calls, (0, 6, 7, 8, 9, 10, 13), (3520, 7020, 3520, 14020, 3520, 1820, 3520), strict=True)
    verdicts = column(judged(A_POINT + table("checks", keys, "repeat"), [Qso(*spot) for spot in spots]), OWN)
    assert [number for number, verdict in enumerate(verdicts) if verdict == "DUPE"] == repeats


def test_a_station_that_has_moved_is_a_new_one(judged):
    rules = A_POINT + table("checks", 'per = []\nunless_changed = ["locator"]', "repeat")
    squares = [("KO85SS", "KO86SS"), ("KO85SS", "KO87SS"), ("KO84SS", "KO87SS"), ("KO85SS", "KO86SS")]
    lines = [
        f"3520 CW 2025-03-01 12{n}0 R3AA 00{n + 1} 1 40 {own} R3AB 00{n + 1} 1 40 {other}"
        for n, (own, other) in enumerate(squares)
    ]
    contest = judged(rules + table("checks", "credited_from = 1", "no_log"), logs=[log(OWN, *lines)])
    assert column(contest, OWN) == ["NO_LOG", "NO_LOG", "NO_LOG", "DUPE"]


# R3AA has 3 points and R9CC 2, with one of them on 40 m; R0CD has 1.
THREE = [Qso("R9CC", 5), Qso("R0CD", 10), Qso("R9CC", 15, 7020)]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ('places = [1]\nunless = ["cup"]\ncategories = ["ALL"]', []),
        ('places = [1]\nunless = ["cup"]\ncategories = ["ALL"]\npasses_down = true', [("ALL", "R9CC")]),
        ('places = [1]\none_each = true\ncategories = ["B80M", "ALL"]', [("ALL", OWN)]),
        (
            "places = [1]\none_each = true\npasses_down = true",
            [("ALL", OWN), ("B80M", "R0CD"), ("B80M", "R9CC")],
        ),
        ('categories = ["ALL"]\nmin_qsos = 2', [("ALL", OWN), ("ALL", "R9CC")]),
        ('to = "entrants"\nmin_qsos = 3', [("ALL", OWN)]),
    ],
)
def test_who_is_denied_an_award_and_who_gets_it_instead(judged, keys, expected):
    cup = award("cup", 'places = [1]\ncategories = ["ALL"]')
    assert holders(judged(BAND_TABLES + A_POINT + cup + award("prize", keys), THREE), "prize") == expected


def rdxc(call, bands, *khz, **tags):
    lines = (f"{at} CW 2027-03-20 120{n} {call} 599 00{n + 1} K{n}ZZZ 599 001" for n, at in enumerate(khz))
    return log(call, *lines, category_operator="SINGLE-OP", category_band=bands, **tags)


def test_an_entrant_takes_one_place_in_an_overlay_s_table():
    two_bands = rdxc("DL1ZZZ", "20M, 15M", 14020, 14020, 14020, 21020, 21020, category_overlay="YL")
    contest = judge("russian-dx-2027", two_bands, rdxc("DL2ZZZ", "20M", 14020, category_overlay="YL"))
    women = contest.results.query("category == 'YL-HIGH-DX'").dropna(subset="place")
    assert dict(zip(women["entry"], women["place"], strict=True)) == {"DL1ZZZ 20M": 1, "DL2ZZZ": 2}
    assert holders(contest, "plaque") == [("SOSB-20M-HIGH-DX", "DL1ZZZ"), ("YL-HIGH-DX", "DL2ZZZ")]
    assert contest.medals["safe"].all()


def test_russian_dx_goes_by_the_subject_and_not_by_the_call():
    def home(call, code):
        return log(
            call,
            f"14020 CW 2027-03-20 1200 {call} 599 {code} K1ZZZ 599 001",
            location=code,
            category_operator="SINGLE-OP",
        )

    contest = judge("russian-dx-2027", home("UA9CZZ", "MA"), home("R3AZZ", "SV"), home("RI1FJZ", "FJ"))
    parts = dict(zip(contest.results["station"], contest.results["category"].str[-3:], strict=True))
    assert parts == {"UA9CZZ": "EUR", "R3AZZ": "ASR", "RI1FJZ": "EUR"}
    assert sorted(contest.teams["team"]) == ["MA", "SV"]


def test_iaru_reports_a_word_that_is_no_known_society():
    lines = (
        f"14020 CW 2026-07-11 120{n} DL1ZZZ 599 28 K{n}ZZZ 599 {word}"
        for n, word in enumerate(["NY", "ARRL", "8"])
    )
    findings = judge("iaru-hf-2026", log("DL1ZZZ", *lines)).findings
    assert [message.split()[0] for message in findings.query("code == 'strange_value'")["message"]] == ["NY"]


def test_files_per_band_below_a_category_for_everybody_make_one_entry():
    single = table(
        "categories", 'id = "B"\ntitle = "B"\nseparate_entry = true\nwhen.bands = ["80M"]\nbands = ["80M"]'
    )
    category = parse_regulation(BARE + single, "own.toml").category("B")
    assert (category.added_to, category.has_own_score) == (("ALL",), True)
    assert parse_regulation(BARE + single + "may_be_declared = true", "own.toml").category("B").separate_entry


@pytest.mark.parametrize(
    ("tours", "minutes", "warned"),
    [
        ("{ minutes = 30, count = 2, pause_minutes = 10 }", [(0, 30), (40, 70)], True),
        ("{ minutes = 30, pause_minutes = 10 }", [(0, 30)], True),
        (
            "{ minutes = 5 }, { minutes = 30, count = 2, pause_minutes = 10, break_minutes = 1 }",
            [(0, 5), (15, 45), (46, 76)],
            False,
        ),
    ],
)
def test_the_first_tour_begins_at_the_start(tours, minutes, warned):
    regulation = parse_regulation(BARE.replace("{ minutes = 60, count = 2 }", tours), "own.toml")
    start = regulation.period.start_utc.timestamp() // 60
    assert [(first - start, end - start) for first, end in regulation.period.spans] == minutes
    assert bool(list(idle_figures(regulation))) == warned


@pytest.mark.parametrize(
    ("section", "kind", "keys", "idle"),
    [
        (
            "scoring",
            "points",
            "by_band = { 160M = 1, 80M = 1, 40M = 1, 20M = 1 }\nby_mode = { CW = 15 }",
            "15 for “CW”",
        ),
        ("scoring", "points", "by_band = { 160M = 1 }\nby_mode = { CW = 15 }", ""),
        ("scoring", "points", "by_mode = { CW = 2, SSB = 3 }\npoints = 7", "7 for “any other QSO”"),
        ("scoring", "points", "by_band = { 10M = 9 }\npoints = 1", "9 for “10M”"),
        ("scoring", "points", 'by_mode = { PH = 3 }\nwhen.modes = ["CW"]', "3 for “PH”"),
        (
            "scoring",
            "points",
            'cases = [{ when.same = ["zone"], points = 1 }, { when = { same = ["zone"], tours = [2] }, points = 4 }]',
            "4 for",
        ),
        (
            "scoring",
            "points",
            'cases = [{ when = { same = ["zone"], tours = [2] }, points = 4 }, { when.same = ["zone"], points = 1 }]',
            "",
        ),
        *(
            (
                "scoring",
                "points",
                f"cases = [{{ when.{side}.zone = 1, points = 1 }}, {{ when.{side}.zone = {zone}, points = 4 }}]",
                idle,
            )
            for side in ("own", "partner")
            for zone, idle in ((1, "4 for"), (2, ""))
        ),
        (
            "scoring",
            "points_by_distance",
            'field = "locator"\nsteps = [{ points = 1 }, { to = 500, points = 8 }]',
            "8 points",
        ),
        ("scoring", "best", 'count = 2\nof = "tours"', "leaves nothing out"),
        ("checks", "repeat", 'per = ["band"]\ngap_minutes = 5\ngap_per = ["band"]', "gap can never count"),
        ("checks", "mismatch", 'verdicts = ["CALL"]\npoints = 6\nfactor = 0.5', "kept, 6,"),
    ],
)
def test_a_figure_that_can_never_count_is_a_warning(section, kind, keys, idle):
    with speaking("en"):
        warnings = list(
            map(str, idle_figures(parse_regulation(BARE + table(section, keys, kind), "own.toml")))
        )
    assert [idle in warning for warning in warnings] == [True] * bool(idle)


STAKES = {
    "tables": BAND_TABLES + award("medal", "places = [1]\nmedal = true"),
    "best": BAND_TABLES
    + table("scoring", 'count = 1\nof = "tours"', "best")
    + award("medal", "places = [1, 2]\nmedal = true"),
    "passing": BAND_TABLES
    + award("medal", "places = [1]\nmedal = true\none_each = true\npasses_down = true"),
    "barred": award("cup", "places = [1]")
    + award("medal", 'places = [1]\nmedal = true\nunless = ["cup"]\npasses_down = true\nmin_qsos = 2'),
    "few": table("removals", "least = 2", "few_qsos")
    + table("checks", "gap_qsos = 1", "repeat")
    + award("medal", "medal = true"),
}


@pytest.mark.parametrize(("name", "seed"), list(product(STAKES, range(3))))
def test_no_rulings_take_a_safe_medal_and_each_stake_is_what_its_ruling_does(judged, name, seed):
    random = Random(seed)
    slips = random.sample(["serial"] * 3 + [""] * 6, 9)
    qsos = [
        Qso(random.choice(CALLS), 12 * n, random.choice([3520, 7020]), slip=slip)
        for n, slip in enumerate(slips)
    ]
    contest = judged(A_POINT + ZONES + STAKES[name], qsos)

    def medals():
        return {
            (prize.category, prize.entry, prize.place)
            for prize in contest.judgement.prizes
            if prize.award.medal
        }

    entries, held = [entry.name for entry in contest.judgement.entries], medals()
    safe = {(row.category, entries.index(row.station)) for row in contest.medals.query("safe").itertuples()}
    assert len(contest.medals) == len(held)
    disputes = contest.disputes.query("arguable")
    for chosen in product((False, True), repeat=len(disputes)):
        ruled = disputes[list(chosen)]
        if len(ruled):
            before = outcome(contest, ruled["entry"].iloc[0]).score
            contest.credit(ruled.index)
            assert safe <= {medal[:2] for medal in medals()}
            if len(ruled) == 1:
                assert outcome(contest, ruled["entry"].item()).score - before == ruled["gain"].item()
                assert (medals() != held) == ruled["moves_medal"].item()
            contest.undo()


def test_a_dispute_that_decides_which_of_a_station_s_entries_takes_the_place():
    # Two QSOs on 20 m bring 10 points. On 15 m three would bring 15, but one is not in K2ZZZ's log.
    two_bands = rdxc("DL1ZZZ", "20M, 15M", 14020, 14020, 21020, 21020, 21020, category_overlay="YL")
    rival = rdxc("DL2ZZZ", "20M", 14020, category_overlay="YL")
    contest = judge("russian-dx-2027", two_bands, rival, log("K2ZZZ", category_operator="CHECKLOG"))
    (dispute,) = contest.disputes.query("arguable").itertuples()
    assert (dispute.gain, dispute.moves_place, dispute.moves_medal) == (5, True, False)
    women = "category == 'YL-HIGH-DX' and place == 1"
    before = contest.results.query(women)["entry"].item()
    contest.credit(dispute.Index)
    assert (before, contest.results.query(women)["entry"].item()) == ("DL1ZZZ 20M", "DL1ZZZ 15M")
