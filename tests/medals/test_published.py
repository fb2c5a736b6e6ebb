"""What the site, the extracts and the diplomas say, and to whom."""

import pytest

import contestlib
from tests.regulations.scene import Scene
from tests.reports.cup import rows, words

WINNER, SECOND, THIRD, CHEAT, HELPER = "R0AAA", "R0BBB", "R0CCC", "R0DDD", "R0EEE"
REGULATION = """
id = "cup"
title = "Cup"
language = "en"
period = { clause = "1", start = 2025-03-01T10:00:00Z, tours = [{ minutes = 60 }] }
air = { clause = "2", bands = ["80M"], modes = ["CW"] }
exchange = { clause = "3", fields = [{ name = "serial", kind = "serial" }, { name = "area", kind = "number" }] }
crosscheck = { clause = "4", tolerance_minutes = 2 }
scoring = [{ kind = "points", clause = "5", points = 10 }]
categories = [{ id = "ALL", title = "Everybody", clause = "6" }]
protocol = { show_coach = true, show_club = true }
awards = [
    { id = "cup", title = "Cup", clause = "7.1", places = [1], document = "diploma" },
    { id = "thanks", title = "Thanks", clause = "7.2", to = "entrants", unless = ["cup"], document = "certificate" },
]
"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """The export of a contest in which three stations score 30, 20 and 10. A disqualified one has 50."""
    folder = tmp_path_factory.mktemp("published")
    (folder / "cup.toml").write_text(REGULATION, encoding="utf-8")
    scene = Scene(folder / "cup.toml", "{n:03} {x}", "1", 3520, location="HK")
    athlete, coach = (
        "Первов, Пётр, Ильич, 2009, КМС, R0AAA, 1",
        "Наставников, Олег, Ильич, 1961, МС, R0ZZZ, 1, тренер",
    )
    scene.station(WINNER, operators=[athlete, coach], club="Маяк", location="AM")
    scene.station(SECOND, operators="Второв, Иван, Ильич, 1988, 1, R0BBB, 1")
    scene.station(THIRD, operators="Третьяков, Иван, Ильич, 1977, КМС, R0CCC, 1")
    scene.station(CHEAT, operators="Хитров, Иван, Ильич, 1966, МС, R0DDD, 1", location="PK")
    scene.station(HELPER, category_operator="CHECKLOG")
    for minute, station in enumerate([WINNER] * 3 + [SECOND] * 2 + [THIRD] + [CHEAT] * 5):
        scene.qso(station, HELPER, 5 * minute)
    scene.qso(SECOND, THIRD, 58, nil=True)
    files = {f"{number}.log": text.encode() for number, text in enumerate(scene.logs())}
    contest = contestlib.Contest.from_logs(files, folder / "cup.toml", language="en")
    contest.disqualify(CHEAT, reason="Two transmitters at once")
    contest.export(folder / "out")
    return folder / "out"


@pytest.mark.parametrize("private", ["Наставников", "Маяк", "2009"])
def test_a_coach_a_club_and_a_year_of_birth_are_in_the_protocol_and_nowhere_on_the_site(out, private):
    assert private in words(out / "protocol.docx")
    published = {
        path.name: words(path) for path in (out / "site").rglob("*") if path.suffix in (".html", ".pdf")
    }
    assert "Первов Пётр Ильич, CMS" in published["index.html"]
    assert [name for name, text in published.items() if private in text] == []


def test_an_extract_gives_the_entrants_result_and_that_of_the_best_scored_rival(out):
    extract = words(out / "extracts" / f"{SECOND}.pdf")
    assert "Place 2 Total 20 QSOs claimed 3 QSOs credited 2" in extract
    assert "Their athletes by rank CMS — 2; I — 1" in extract
    assert (
        "The leader's score 30 Entries scored in the category 3 Federal subjects that they represent 2"
        in extract
    )


def test_only_placed_entrants_get_an_extract(out):
    assert sorted(path.stem for path in (out / "extracts").iterdir()) == [WINNER, SECOND, THIRD]


def test_a_disqualified_entrant_gets_no_certificate_and_a_check_log_does(out):
    assert sorted(path.stem for path in (out / "site/diplomas").iterdir()) == [WINNER, SECOND, THIRD, HELPER]
    assert CHEAT not in words(out / "diplomas.pdf")


def test_an_extract_names_the_athlete_and_the_coach(out):
    extract = words(out / "extracts" / f"{WINNER}.pdf")
    assert "Первов Пётр Ильич 2009 CMS R0AAA Coach: Наставников Олег Ильич" in extract


def test_the_site_has_each_entrant_once_with_the_right_figures(out):
    table = [row for row in rows(out / "site/index.html") if row]
    standings = [[*row[:2], *row[4:7], row[-2]] for row in table[:3]]
    assert standings == [
        ["1", WINNER, "3", "3", "100.0", "30"],
        ["2", SECOND, "3", "2", "66.7", "20"],
        ["3", THIRD, "1", "1", "100.0", "10"],
    ]
    assert table[3:] == [
        [WINNER, "Первов Пётр Ильич", "ALL, place 1: Cup (clause 7.1)"],
        [CHEAT, "ALL", "5", "5", "disqualified", "Two transmitters at once"],
        [HELPER, "11", "11", "Sent as a check log", "PDF"],
    ]


def test_a_diploma_is_for_a_place_and_a_certificate_for_taking_part(out):
    diploma, certificate = (words(out / "diplomas" / f"{station}.pdf") for station in (WINNER, SECOND))
    assert (
        "DIPLOMA" in diploma
        and "Presented to Первов Пётр Ильич R0AAA for place 1 in the category ALL" in diploma
    )
    assert (
        "CERTIFICATE" in certificate and "Presented to Второв Иван Ильич R0BBB for taking part" in certificate
    )


def test_a_diploma_names_its_award(out):
    assert "Thanks" in words(out / "diplomas" / f"{SECOND}.pdf")


def test_a_crew_s_diploma_names_the_station_and_all_its_members(cup, tmp_path):
    awards = [{"id": "cup", "title": "Cup", "places": [1], "document": "diploma"}]
    crew = "Образцов, Иван, Ильич, 1970, КМС, R1ZZZ, 1\nOPERATORS: Примеров, Пётр, Ильич, 1980, КМС, R2ZZZ, 1"
    scene = cup(awards=awards).station(WINNER, category_operator="MULTI-OP", operators=crew)
    scene.qso(WINNER, SECOND, 1).qso(WINNER, THIRD, 2).judge().export(tmp_path)
    said = words(tmp_path / "diplomas" / f"{WINNER}.pdf")
    assert f"the team of the station {WINNER} made up of Образцов Иван Ильич Примеров Пётр Ильич" in said


@pytest.mark.parametrize(
    ("award", "said"),
    [
        ({"to": "entrants"}, f"Titles and awards Prize (section “awards”): {WINNER}, {SECOND}, {THIRD}."),
        ({"places": [1], "together": True}, "Prize (section “awards”): place 1 in this nomination"),
    ],
)
def test_the_protocol_lists_an_award_that_is_not_for_a_place_in_a_category(cup, tmp_path, award, said):
    scene = cup(awards=[{"id": "prize", "title": "Prize"} | award])
    scene.qso(WINNER, SECOND, 1).qso(WINNER, THIRD, 2).judge().export(tmp_path)
    assert said in words(tmp_path / "protocol.docx")


def test_the_share_of_credited_qsos_is_rounded_half_up(cup, tmp_path):
    scene = cup()
    for minute in range(16):
        scene.qso(WINNER, SECOND, 10 * minute, nil=minute >= 13)
    scene.judge().export(tmp_path)
    assert "16 13 81.3" in words(tmp_path / "protocol.docx")


def test_the_notes_on_the_standings_name_only_the_categories_and_entries_that_they_are_about(cup, tmp_path):
    categories = [
        {"id": "MO", "title": "Crews", "when": {"operators": "multi"}},
        {"id": "SO", "title": "Singles"},
    ]
    recording = {"categories": ["SO"], "below_place": 1}
    scene = cup(categories=categories, recording=recording)
    contest = scene.qso(WINNER, SECOND, 1).qso(WINNER, THIRD, 2).judge()
    contest.recording(WINNER, provided=False)
    contest.export(tmp_path)
    said = words(tmp_path / "protocol.docx")
    assert "Categories with no scored entries: MO." in said and "No places are given" not in said
    assert f"placed below place 1 (section “recording”): {WINNER}." in said


def test_the_preliminary_resolution_says_how_long_protests_are_taken(cup, tmp_path):
    cup(calendar={"protests": {"clause": "9", "days": 5}}).qso(WINNER, SECOND, 1).judge().export(tmp_path)
    assert "2. Protests are accepted for 5 days" in words(tmp_path / "protocol.docx")


def test_a_team_s_diploma_names_its_athletes(cup, tmp_path):
    awards = [{"id": "cup", "title": "Cup", "to": "teams", "places": [1], "document": "diploma"}]
    scene = cup(teams={"kind": "sum_of_scores"}, awards=awards).station(WINNER, location="AM")
    scene.station(SECOND, category_operator="CHECKLOG").qso(WINNER, SECOND, 1).judge().export(tmp_path)
    assert "Образцов Иван Ильич" in words(tmp_path / "diplomas" / "TEAM_AM.pdf")


def test_an_entry_that_fits_no_category_stays_among_the_check_logs_until_it_is_given_one(cup, tmp_path):
    scene = cup(categories=[{"id": "MO", "title": "Crews", "when": {"operators": "multi"}}])
    contest = scene.qso(WINNER, SECOND, 1).judge()
    contest.set_entry(WINNER, check_log=False, reason="Allowed by the panel")
    contest.remove(WINNER, reason="A mistake of the panel")
    contest.reinstate(WINNER, reason="The protest is upheld")
    contest.export(tmp_path)
    assert [WINNER, "Fits no category"] in [
        [row[0], row[-2]] for row in rows(tmp_path / "protocol.docx") if len(row) > 1
    ]
