"""Who stands in a category, who is placed and awarded, who counts for a team, and who fulfils a rank."""

import pytest

from tests.helpers import log, result
from tests.regulations.scene import categories, holders, person, places

A, B, C, D, E = STATIONS = "R0AAA", "R0BBB", "R0CCC", "R0DDD", "R0EEE"
HELPER = "R0ZZZ"
BY_POWER = [
    {"id": "LOW", "title": "Low power", "when": {"power": ["LOW"]}},
    {"id": "HIGH", "title": "High power"},
]


def crew(*ranks, years=(1970, 1971, 1972)):
    operators = [person(year, rank) for year, rank in zip(years, ranks, strict=False)]
    return {"category_operator": "MULTI-OP", "operators": operators}


def scoring(scene, *scores):
    """A, B and so on get these scores, from QSOs with a station that sent a check log."""
    scene.station(HELPER, category_operator="CHECKLOG")
    for station, score in zip(STATIONS, scores, strict=False):
        scene.station(station)
        for turn in range(score):
            scene.qso(station, HELPER, 5 * turn)
    return scene


def fulfilled(contest, *norms):
    contest.configure(norms=[{"category": "ALL", "rank": "1"} | norm for norm in norms])
    return contest.results.query("rank_fulfilled != ''").set_index("station")["rank_fulfilled"].to_dict()


def teams(contest):
    return contest.teams[["team", "place", "score"]].values.tolist()


@pytest.mark.parametrize(("ranks", "category"), [(("МС", "КМС"), "MASTERS"), (("МС", "1"), "OTHERS")])
def test_a_crew_stands_in_the_category_of_its_lowest_rank(cup, ranks, category):
    masters = {"id": "MASTERS", "title": "Masters", "when": {"min_rank": "KMS"}}
    others = {"id": "OTHERS", "title": "Others", "when": {"below_rank": "KMS"}}
    for order in ([masters, others], [others, masters]):
        contest = cup(categories=order).station(A, **crew(*ranks)).qso(A, B, 1).judge()
        assert categories(contest, A) == {category}


@pytest.mark.parametrize(
    ("when", "fits", "does_not"),
    [
        ({"min_operators": 2}, crew("1", "1"), {}),
        ({"max_operators": 2}, crew("1", "1"), crew("1", "1", "1")),
        ({"min_age": 55}, {"operators": person(1970)}, {"operators": person(1971)}),
        ({"min_age": 55}, crew("1", "1", years=(2000, 1970)), {"operators": "Образцов, Иван, Ильич"}),
        ({"max_age": 19}, {"operators": person(2006)}, crew("1", "1", years=(2010, 2005))),
        ({"max_age": 19}, {"operators": person(2006)}, {"operators": "Образцов, Иван, Ильич"}),
        (
            {"licence": "4"},
            {"operators": person(licence=4)},
            {"operators": [person(licence=4), person(1980)]},
        ),
        ({"subjects": ["AM"]}, {"location": "AM"}, {"location": "HK"}),
        ({"federal_districts": ["УФО"]}, {"location": "SV"}, {"location": "HK"}),
        ({"assisted": True}, {"category_assisted": "ASSISTED"}, {}),
        ({"transmitters": ["TWO"]}, {"category_transmitter": "TWO"}, {}),
        ({"transmitters": ["TWO"]}, {"category": "MULTI-TWO"}, {"category": "MULTI-ONE"}),
        ({"power": ["HIGH"]}, {}, {"category_power": "LOW"}),
        ({"bands": ["80M"]}, {"category_band": "80M"}, {"category_band": "ALL"}),
        ({"modes": ["CW"]}, {"category_mode": "CW"}, {"category_mode": "MIXED"}),
        ({"overlay": "ROOKIE"}, {"category_overlay": "ROOKIE"}, {}),
        ({"named": True}, {"category": "SPECIAL"}, {}),
        ({"tags": {"CLUB": "MAYAK"}}, {"club": "MAYAK"}, {"club": "VOLNA"}),
    ],
)
def test_each_condition_of_a_category_admits_and_excludes(cup, when, fits, does_not):
    special, rest = {"id": "SPECIAL", "title": "Special", "when": when}, {"id": "REST", "title": "The rest"}
    contest = cup(categories=[special, rest]).station(A, **fits).station(B, **does_not).qso(A, B, 1).judge()
    assert (categories(contest, A), categories(contest, B)) == ({"SPECIAL"}, {"REST"})


@pytest.mark.parametrize(
    "when",
    [
        {"power": ["QRP"]},
        {"transmitters": ["TWO"]},
        {"assisted": True},
        {"overlay": "ROOKIE"},
        {"modes": ["CW"]},
    ],
)
def test_naming_a_category_declares_what_it_asks_for(cup, when):
    special, rest = {"id": "SPECIAL", "title": "Special", "when": when}, {"id": "REST", "title": "The rest"}
    contest = cup(categories=[special, rest]).station(A, category="SPECIAL").qso(A, B, 1).judge()
    assert (categories(contest, A), categories(contest, B)) == ({"SPECIAL"}, {"REST"})


def test_the_judges_one_category_brings_those_added_to_it_and_a_list_is_taken_as_it_is(cup):
    added = [{"id": name, "title": name, "added_to": ["LOW"]} for name in ("CUP", "SHIELD")]
    contest = cup(categories=[*BY_POWER, *added]).qso(A, B, 1).qso(A, C, 2).judge()
    for station, said in ((A, "LOW"), (B, "LOW,SHIELD"), (C, "CUP")):
        contest.set_entry(station, category=said, reason="By letter")
    assert categories(contest, A) == categories(contest, C) == {"LOW", "CUP", "SHIELD"}
    assert categories(contest, B) == {"LOW", "SHIELD"}


@pytest.mark.parametrize(("skip", "third"), [(True, 3), (False, 2)])
def test_equal_scores_share_a_place(cup, skip, third):
    contest = scoring(cup(standings={"skip_places": skip}), 2, 2, 1).judge()
    assert places(contest, "ALL") == {A: 1, B: 1, C: third}


@pytest.mark.parametrize(("tie_break", "place"), [("ratio", 2), ("none", 1)])
def test_a_lost_qso_breaks_a_tie_only_where_the_regulation_says_so(cup, tie_break, place):
    scene = scoring(cup(standings={"tie_break": tie_break}), 2, 2).qso(A, B, 50, nil=True)
    assert places(scene.judge(), "ALL") == {A: place, B: 1}


@pytest.mark.parametrize(("least", "placed"), [(3, {A: 1, B: 2}), (4, {})])
def test_an_entry_with_no_credited_qso_fills_a_category_and_gets_no_place(cup, least, placed):
    scene = scoring(cup(standings={"min_entries": least}), 2, 1).qso(C, A, 50, nil=True)
    assert places(scene.judge(), "ALL") == placed


def test_a_category_without_places_gives_none_and_no_award_for_one(cup):
    everybody = {"id": "ALL", "title": "Everybody", "places": False}
    scene = cup(categories=[everybody], awards=[{"id": "cup", "title": "Cup", "places": [1]}])
    contest = scene.qso(A, B, 1).judge()
    assert (places(contest, "ALL"), holders(contest, "cup")) == ({}, [])


def test_an_entry_without_a_recording_drops_below_the_prizes_and_no_further(cup):
    contest = scoring(cup(recording={"categories": ["ALL"], "below_place": 2}), 4, 3, 2, 1).judge()
    contest.recording(A, provided=False)
    assert places(contest, "ALL") == {B: 1, C: 2, A: 3, D: 4}
    for station in (B, C):
        contest.recording(station, provided=False)
    assert places(contest, "ALL") == {D: 1, A: 3, B: 4, C: 5}
    contest.recording(A, provided=True)
    assert places(contest, "ALL") == {A: 1, D: 2, B: 3, C: 4}


def test_a_recording_is_asked_only_of_the_categories_named(cup):
    contest = scoring(cup(categories=BY_POWER, recording={"categories": ["LOW"]}), 2, 1).judge()
    contest.recording(A, provided=False)
    assert places(contest, "HIGH") == {A: 1, B: 2}


@pytest.mark.parametrize(
    ("award", "winners"),
    [
        ({"places": [1, 2]}, [C, D, A, B]),
        ({"places": [1, 2], "together": True}, [A, B]),
        ({"places": [1], "categories": ["LOW"]}, [C]),
        ({"places": [1], "when": {"subjects": ["AM"]}}, [D, B]),
        ({"places": [1, 2], "min_entries": 2, "places_if_fewer": [1]}, [C, D, A, B]),
        ({"places": [1, 2], "min_entries": 3, "places_if_fewer": [1]}, [C, A]),
        ({"places": [1, 2], "unless": ["cup"]}, [D, B]),
        ({"to": "placed"}, [C, D, A, B]),
        ({"to": "placed", "together": True}, [A, B, C, D]),
        ({"to": "scored"}, [A, B, C, D]),
        ({"to": "scored", "categories": ["LOW"]}, [C, D]),
        ({"to": "scored", "when": {"subjects": ["AM"]}}, [B, D]),
        ({"to": "entrants"}, [A, B, C, D, HELPER]),
    ],
)
def test_an_award_goes_to_those_whom_its_keys_name(cup, award, winners):
    """A and B are first and second with high power, C and D with low. B and D are of AM, and E has no QSO credited."""
    awards = [{"id": "cup", "title": "Cup", "places": [1]}, {"id": "pin", "title": "Pin"} | award]
    scene = scoring(
        cup(
            categories=[
                *BY_POWER[:1],
                {"id": "QRP", "title": "QRP", "when": {"power": ["QRP"]}},
                *BY_POWER[1:],
            ],
            awards=awards,
        ),
        4,
        3,
        2,
        1,
    )
    scene.station(B, location="AM").station(C, category_power="LOW").station(
        D, category_power="LOW", location="AM"
    )
    scene.station(E, category_power="QRP").qso(E, A, 50, nil=True)
    assert holders(scene.judge(), "pin") == winners


@pytest.mark.parametrize(("municipalities", "stands"), [(3, True), (2, False)])
def test_a_void_event_has_no_places_teams_or_ranks_and_keeps_the_certificates(cup, municipalities, stands):
    awards = [
        {"id": "cup", "title": "Cup", "places": [1]},
        {"id": "thanks", "title": "Thanks", "to": "entrants"},
    ]
    club_table = {"id": "regions", "title": "Regions", "kind": "sum_of_scores"}
    scene = cup(
        validity={"min_municipalities": 3},
        awards=awards,
        teams={"kind": "sum_of_scores"},
        tables=[club_table],
    )
    contest = scoring(scene, 1).station(A, location="AM").judge()
    contest.count_municipalities(9)
    contest.count_municipalities(municipalities)
    given = (
        places(contest, "ALL"),
        holders(contest, "cup"),
        teams(contest),
        fulfilled(contest, {"min_qsos": 1}),
    )
    assert given == (({A: 1}, [A], [["AM", 1, 1]] * 2, {A: "1"}) if stands else ({}, [], [], {}))
    assert holders(contest, "thanks") == [A, HELPER]


@pytest.mark.parametrize(
    ("rule", "standings"),
    [
        ({"kind": "sum_of_scores"}, [["HK", 1, 4 + 3 + 1], ["SV", 2, 5], ["AM", 3, 2]]),
        ({"kind": "sum_of_scores", "min_entries": 3}, [["HK", 1, 8]]),
        ({"kind": "sum_of_scores", "when": {"power": ["LOW"]}}, [["AM", 1, 2], ["HK", 2, 1]]),
        (
            {
                "kind": "best_scores",
                "groups": [{"categories": ["*"], "best": 2}],
                "federal_districts": ["ДФО"],
            },
            [["HK", 1, 4 + 3], ["AM", 2, 2]],
        ),
        (
            {
                "kind": "best_scores",
                "groups": [{"categories": ["HIGH"], "best": 1}, {"categories": ["*"], "best": 1}],
            },
            [["HK", 1, 4 + 3], ["SV", 2, 5], ["AM", 3, 2]],
        ),
        # A team with nobody in a category gets the place after its last entry.
        (
            {"kind": "sum_of_places", "categories": ["HIGH", "LOW"]},
            [["HK", 1, 2 + 2], ["SV", 1, 1 + 3], ["AM", 3, 4 + 1]],
        ),
        ({"kind": "sum_of_places", "categories": ["LOW"]}, [["AM", 1, 1], ["HK", 2, 2]]),
        (
            {"kind": "sum_of_places", "categories": ["HIGH", "LOW"], "small_categories": False},
            [["SV", 1, 1], ["HK", 2, 2]],
        ),
    ],
)
def test_a_team_is_made_up_as_its_rule_says(cup, rule, standings):
    """With high power SV has 5, and HK has 4 and 3. With low power, too few for places, AM has 2 and HK has 1."""
    scene = scoring(cup(categories=BY_POWER, teams=rule, standings={"min_entries": 3}), 5, 4, 3, 2, 1)
    scene.station(A, location="SV").station(B, location="HK").station(C, location="HK")
    scene.station(D, location="AM", category_power="LOW").station(E, location="HK", category_power="LOW")
    assert teams(scene.judge()) == standings


def test_a_removed_entry_and_one_with_no_credited_qso_bring_their_team_nothing(cup):
    scene = scoring(cup(teams={"kind": "sum_of_scores"}), 2, 1).qso(C, A, 50, nil=True)
    contest = scene.station(A, location="HK").station(B, location="HK").station(C, location="AM").judge()
    contest.remove(A, reason="Too much power")
    assert teams(contest) == [["HK", 1, 1]]


def test_reinstating_a_check_log_does_not_put_it_in_the_standings(cup):
    contest = scoring(cup(), 1).judge()
    for station in (A, HELPER):
        contest.disqualify(station, reason="A mistake of the panel")
        contest.reinstate(station, reason="The protest is upheld")
    assert [result(contest, station)["status"] for station in (A, HELPER)] == ["scored", "check"]


@pytest.mark.parametrize(
    ("norm", "stations"),
    [
        ({"places": 2}, [A, B]),
        ({"share": 75}, [A, B]),
        ({"share": 75.1}, [A]),
        ({"share": 0}, [A, B, C]),
        ({"min_qsos": 3}, [A, B]),
        ({"places": 3, "min_rivals": 3, "rival_rank": "KMS"}, [B]),
    ],
)
def test_a_norm_is_fulfilled_at_its_very_figure(cup, norm, stations):
    """The scores are 4, 3 and 1, and D has no QSO credited. All but B are candidate masters."""
    scene = scoring(cup(), 4, 3, 1).qso(D, A, 50, nil=True).station(B, operators=person(rank="1"))
    assert list(fulfilled(scene.judge(), norm)) == stations


def test_of_the_ranks_fulfilled_the_highest_is_given(cup):
    norms = {"rank": "KMS", "places": 1}, {"rank": "2", "places": 3}, {"rank": "1", "places": 2}
    assert fulfilled(scoring(cup(), 3, 2, 1).judge(), *norms) == {A: "KMS", B: "1", C: "2"}


@pytest.mark.parametrize(("ranks", "given"), [(("МС", "КМС"), {A: "1"}), (("МС", "1"), {})])
def test_a_crew_is_a_strong_rival_only_if_all_its_members_have_the_rank(cup, ranks, given):
    contest = scoring(cup(), 2, 1).station(B, **crew(*ranks)).judge()
    assert fulfilled(contest, {"places": 1, "min_rivals": 1, "rival_rank": "KMS"}) == given


def test_a_check_log_that_the_judge_gives_a_category_is_placed_in_it(cup):
    contest = scoring(cup(), 2, 1).judge()
    contest.set_entry(HELPER, category="ALL", reason="Marked as a check log by mistake")
    assert places(contest, "ALL") == {HELPER: 1, A: 2, B: 3}


def test_the_judges_word_on_a_municipality_beats_the_address(cup):
    contest = cup().station(A, address_city="Чита").station(B, address_city="Чита").qso(A, B, 1).judge()
    contest.set_entry(A, municipality="Нерчинск", reason="By letter")
    assert contest.entries["municipality"].tolist() == ["Нерчинск", "Чита"]


def test_two_logs_for_separate_categories_of_one_band_are_one_entry(cup):
    separate = [
        {"id": power, "title": power, "separate_entry": True, "when": {"bands": ["80M"], "power": [power]}}
        for power in ("HIGH", "LOW")
    ]
    scene = cup(categories=separate).qso(A, B, 1)
    both = (log(A, *scene.lines[A], category=power, category_band="80M") for power in ("HIGH", "LOW"))
    contest = scene.judge(*both, without=[A])
    assert sorted(contest.logs.query("station == @A")["use"]) == ["superseded", "used"]


@pytest.mark.parametrize(
    ("tags", "doubts"),
    [
        ({}, []),
        (crew("1", "1"), []),
        (crew("1", "1") | {"category_operator": "SINGLE-OP"}, ["operator_count"]),
        ({"category_power": "100 PARROTS"}, ["power"]),
        ({"category": "SINGLE", "operators": person(2010)}, ["category_by_age"]),
        ({"category": "YOUTH", "operators": person(2010)}, []),
        ({"category": "YOUTH"}, ["category_differs"]),
    ],
)
def test_the_judge_is_told_of_a_doubtful_category_and_of_no_other(cup, tags, doubts):
    offered = [
        {"id": "SINGLE", "title": "Single", "when": {"operators": "single", "power": ["HIGH"]}},
        {"id": "YOUTH", "title": "Youth", "when": {"max_age": 19}, "may_be_declared": True},
        {"id": "CREWS", "title": "Crews", "when": {"operators": "multi"}},
    ]
    scene = cup(categories=offered).station(A, **tags).station(B, operators="Примеров, Пётр, Ильич, 1980, 1")
    findings = scene.qso(A, B, 1).judge().findings
    assert findings.query("station == @A and severity != 'info'")["code"].tolist() == doubts


def test_a_dispute_over_one_point_bears_on_a_medal_only_if_it_can_bring_a_rival_level(cup):
    """A has 2 points and B has 1. Each has one more QSO in dispute: the lines 2 and 4."""
    scene = cup(awards=[{"id": "gold", "title": "Gold", "places": [1], "medal": True}]).qso(A, B, 1)
    contest = scene.qso(A, "R0XXX", 3).qso(A, "R0YYY", 5, nil=True).qso(B, "R0YYY", 9, nil=True).judge()
    assert contest.medals[["station", "safe", "disputes"]].values.tolist() == [[A, False, (4,)]]


def test_a_calls_only_entry_is_named_by_the_call_alone(cup):
    separate = {"id": "LOW", "title": "Low band", "separate_entry": True, "when": {"bands": ["80M"]}}
    contest = cup(categories=[separate]).station(A, category_band="80M").qso(A, B, 1).judge()
    assert result(contest, A)[["category", "entry"]].tolist() == ["LOW", A]


@pytest.mark.parametrize(
    ("operator", "doubts"),
    [
        (person(), []),
        ("Образцова, Анна, Ильинична, 1970, КМС", [A]),
        ("Образко, Анна, Ильинична, 1970, КМС", [A]),
        ("Малина, Иван, Ильич, 1970, КМС", []),
    ],
)
def test_only_a_woman_is_proposed_for_the_womens_category(cup, operator, doubts):
    women = {"id": "YL", "title": "Women", "when": {"overlay": "YL"}}
    scene = cup(categories=[women, {"id": "ALL", "title": "Everybody"}]).station(A, operators=operator)
    assert (
        scene.qso(A, B, 1).judge().findings.query("code == 'category_by_sex'")["station"].tolist() == doubts
    )


@pytest.mark.parametrize(("code", "subject"), [("FJ", ""), ("AM", "AM"), ("QQ", "HK")])
def test_a_place_that_the_regulation_adds_to_the_subjects_lies_in_none_of_them(cup, code, subject):
    """By its call the station is in HK."""
    place = {"name": "place", "one_of": [{"name": "oblast", "kind": "subject", "values": ["FJ", "AN"]}]}
    scene = cup(exchange={"fields": [{"name": "serial", "kind": "serial"}, place]}).station("R0CAA", code)
    assert result(scene.station(B, "AM").qso("R0CAA", B, 1).judge(), "R0CAA")["subject"] == subject


def test_a_dispute_that_can_bring_the_runner_up_only_a_new_area_bears_on_the_gold(cup):
    """QSOs bring nothing here. The leader has two areas, and the runner-up's lost QSO is with its second."""
    leader, runner_up, one, other = "R0AAA", "R0BBB", "R0CCC", "R0DDD"
    scoring = [
        {"kind": "points", "points": 0},
        {"kind": "bonus", "title": "Areas", "of": "area", "points": 10},
    ]
    scene = cup(scoring=scoring, awards=[{"id": "gold", "title": "Gold", "places": [1], "medal": True}])
    scene.station(other, "2").qso(leader, one, 1).qso(leader, other, 2).qso(runner_up, one, 3)
    contest = scene.qso(runner_up, other, 4, nil=True).judge()
    (disputes,) = contest.medals["disputes"]
    assert disputes == (contest.log_of(runner_up).index[1],)


def test_a_table_of_one_tour_counts_that_tour_alone(cup):
    second = {"id": "SECOND", "title": "Second tour", "added_to": ["ALL"], "tours": [2]}
    scene = cup(categories=[{"id": "ALL", "title": "Everybody"}, second])
    results = scene.qso(A, B, 1).qso(A, C, 2).qso(A, B, 70).judge().results.query("station == @A")
    assert results[["category", "score"]].values.tolist() == [["ALL", 3], ["SECOND", 1]]


def test_a_call_s_two_entries_are_named_after_their_separate_categories(cup):
    offered = [
        {"id": name, "title": name, "separate_entry": apart, "when": {"bands": [band]}}
        for name, band, apart in (("NIGHT", "80M", True), ("DAY", "40M", True), ("SPARE", "80M", False))
    ]
    scene = cup(categories=[*offered, {"id": "ALL", "title": "All"}]).qso(A, B, 1).qso(A, C, 2, 7020)
    own = (
        log(A, line, category_band=band) for line, band in zip(scene.lines[A], ("80M", "40M"), strict=True)
    )
    assert scene.judge(*own, without=[A]).results.query("station == @A")["entry"].tolist() == [
        f"{A} NIGHT",
        f"{A} DAY",
    ]
