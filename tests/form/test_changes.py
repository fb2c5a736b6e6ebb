"""What follows a change, and what the judge is told."""

from datetime import UTC, datetime

import pytest

from contestlib.core.errors import ContestError
from contestlib.core.i18n import speaking
from contestlib.regulation.draft.doubts import doubts, inherited, with_own_id
from contestlib.regulation.draft.draft import Draft
from contestlib.regulation.draft.pages import pages_of, problems
from tests.form.drafts import DFO, IRKUTSK, PERM, RUSSIA, field, ids, offers, put

GRID = Draft(
    DFO.text
    + """
[[categories]]
id = "G-{band}"
title = "One band, {band}"
clause = "1"
may_be_declared = true
grid = { band = ["160M", "80M"] }

[[awards]]
id = "grid"
title = "Cup"
clause = "1"
categories = ["G-*"]

[[awards]]
id = "top-band"
title = "Cup"
clause = "1"
categories = ["G-160M"]
"""
)


def test_a_renamed_category_is_followed_everywhere():
    data = put(DFO, "categories.0.id", "A1").data
    assert data["categories"][2]["added_to"] == data["teams"]["groups"][0]["categories"] == ["A1"]
    assert data["awards"][0]["categories"] == data["examples"][0]["expect"]["R0LZZ"]["categories"] == ["A1"]
    assert data["awards"][5]["categories"] == ["SOAB-LP"]
    assert '"categories.Y.when.max_age" = 20' in put(PERM, "categories.0.id", "Y").text
    assert 'set = { "awards.medal.categories" = ["A", "MOST"], ' in put(RUSSIA, "categories.0.id", "A").text


def test_an_award_for_a_removed_category_goes_rather_than_being_for_all():
    new = DFO.removed(("categories", 0))
    assert ids(new, "categories") == ["MOAB", "SO-DX-DFO", "SO-DX-SFO"]
    assert ids(new, "awards") == ["moab-champions", "moab-medal", "dx-diploma", "certificate", "team-diploma"]
    assert new.data["awards"][3]["unless"] == ["moab-medal", "dx-diploma"]
    assert new.data["teams"]["groups"] == [{"categories": ["MOAB"], "best": 1}]
    assert len(new.lost) == 1 + 5 + 1  # SOAB-LP, the awards, the example
    last = new.removed(("categories", 0))
    assert "teams" not in last.data and "team-diploma" not in ids(last, "awards")


def test_patterns_go_on_meaning_the_same_categories():
    assert [each["categories"] for each in put(GRID, "categories.5.id", "B{band}").data["awards"][-2:]] == [
        ["B160M", "B80M"],
        ["B160M"],
    ]
    assert put(GRID, "categories.1.id", "G-M").regulation.awards[-2].categories == ("G-160M", "G-80M")
    assert put(GRID, "categories.5.id", "G-1-{band}").data["awards"][-2]["categories"] == ["G-*"]
    fewer = put(GRID, "air.bands", "80M\n40M")
    assert (fewer.regulation.awards[-1].categories, fewer.lost) == (
        ("G-80M",),
        ("Award: Cup: places 1, 2, 3; G-160M.",),
    )


def test_a_grid_that_is_added_to_another_follows_it_or_refuses_the_name():
    added = '[[categories]]\nid = "YL-{band}"\ntitle = "YL"\nclause = "1"\ngrid.band = [{ id = "80M" }]\n'
    plain, starred = (Draft(f'{GRID.text}{added}added_to = ["{to}"]\n') for to in ("G-{band}", "G*{band}"))
    assert put(plain, "categories.5.id", "B{band}").regulation.category("YL-80M").added_to == ("B80M",)
    assert ids(starred.removed(("categories", 5)), "categories") == ids(DFO, "categories")
    with pytest.raises(ContestError, match="Change both in the text"):
        put(starred, "categories.5.id", "B{band}")


def test_a_rule_is_offered_only_if_there_is_something_for_it_to_name():
    kinds = [
        [table.get("kind") for path, table in offers(each) if path[0] == "scoring"] for each in (PERM, DFO)
    ]
    assert ["points_by_distance" in each for each in kinds] == [True, False]


def test_a_category_of_listeners_brings_their_section():
    assert put(DFO, "categories.1.when.operators", "listener").regulation.listeners.two_way_points == 3


def test_a_removed_band_takes_its_points_and_categories():
    assert put(DFO, "air.bands", "80M\n40M").data["scoring"][0]["by_band"] == {"80M": 1, "40M": 1}
    new = put(IRKUTSK, "air.bands", "80M\n40M")
    gone = {name[:2] for name in set(ids(IRKUTSK, "categories")) - set(ids(new, "categories"))}
    assert gone == {"B4", "B5", "B8"}
    assert "zone_pair_bonus" not in ids(new, "scoring") and new.mistakes() == []


def test_a_category_for_all_bands_gets_an_added_one():
    new = put(IRKUTSK, "air.bands", "20M\n160M\n80M\n40M").regulation
    assert new.category("B2-HIGH").when.bands == ("160M", "80M", "40M", "20M")
    assert new.category("B3-HIGH").when.bands == ("80M", "40M")


def test_an_exchange_field_is_followed_or_takes_its_rules_along():
    renamed = put(RUSSIA, "exchange.fields.0.name", "area").data
    assert (renamed["checks"][0]["fields"], renamed["scoring"][0]["field"], renamed["scoring"][1]["of"]) == (
        ["area"],
        "area",
        "area",
    )
    new = RUSSIA.removed(("exchange", "fields", 0))
    assert ids(new, "checks") == ["systematic", "repeat", "serial_order", "exact_frequency"]
    assert [each["of"] for each in new.data["scoring"]] == ["subject"]


def test_a_reading_goes_once_the_form_settles_its_point():
    new = put(DFO, "checks.0.loses", "erring")
    assert set(ids(DFO, "readings")) - set(ids(new, "readings")) == {"miscopy"}
    assert new.lost == ("Interpretation: Who loses a QSO with a miscopied call or exchange?",)
    assert "outsiders" not in ids(DFO.removed(("checks", 3)), "readings")


def test_a_category_for_one_mode_is_scored_in_it():
    new = put(put(DFO, "air.modes", "CW\nPH"), "categories.1.when.modes", "CW")
    assert new.regulation.category("MOAB").modes == ("CW",)
    assert put(new, "categories.1.when.modes", "").data["categories"] == DFO.data["categories"]


def test_the_start_is_in_utc_and_does_not_move_with_the_zone():
    assert field(PERM, "period.start").shown(PERM.data) == "02.06.2013 04:00"  # UTC+6 in that year
    moved = put(PERM, "period.timezone", "Europe/Moscow").regulation.period
    assert (moved.start_utc, moved.timezone) == (datetime(2013, 6, 2, 4, tzinfo=UTC), "Europe/Moscow")


@pytest.mark.parametrize(
    ("name", "text", "shown"),
    [
        ("awards.0.places", "1 - 3, 5", "1, 2, 3, 5"),
        ("air.segments", "3510-3560,7010 – 7040,5", "3510–3560; 7010–7040.5"),
        ("period.start", "7.3.2027 9:00", "07.03.2027 09:00"),
        ("title", ' Кубок "Амура" \\ # 1 ', 'Кубок "Амура" \\ # 1'),
        ("checks.1.per", "[]", "[]"),
    ],
)
def test_it_is_read_as_people_write_it(name, text, shown):
    new = put(DFO, name, text)
    assert (field(new, name).shown(new.data), new.mistakes()) == (shown, [])


@pytest.mark.parametrize(
    ("name", "text", "says"),
    [
        ("period.tours.0.count", "четыре", "целое число от 1 до 1000"),
        ("period.tours.0.minutes", "", "пустым"),
        ("period.start", "31.02.2026 12:00", "дата и время"),
        ("air.bands", "", "пустым"),
        ("air.segments", "3560-3510", "нужен участок"),
        ("awards.0.places", "3-1", "от 3 до"),
        ("categories.0.id", "МОАВ", "занято"),
        ("categories.0.id", "SO*", "не может быть знака"),
        ("exchange.fields.1.name", "район", "латинскими"),
        ("exchange.fields.1.name", "subject", "занято"),
    ],
)
def test_bad_input_is_refused_in_words(name, text, says):
    with speaking("ru"), pytest.raises(ContestError, match=says):
        put(DFO, name, text)


def test_a_mistake_is_told_by_the_labels_of_the_form():
    new = RUSSIA.removed(("period", "tours", 1))
    with speaking("ru"):
        (problem,) = problems(new.mistakes(), pages_of(new))
    assert "SOHB — Один оператор, ВЧ диапазоны → В зачёт идут только туры: " in problem.text
    assert (problem.page, problem.card) == ("categories", ("categories", 8))


@pytest.mark.parametrize(
    "text",
    ["", "[period", "period = 5", DFO.text.replace("tours = [{", "tours = [5, {").replace("T12:00:00Z", "T")],
)
def test_a_text_that_is_no_regulation_has_mistakes_and_no_fields(text):
    assert pages_of(Draft(text)) == {} and Draft(text).mistakes()


@pytest.mark.parametrize(
    ("draft", "name", "text", "says"),
    [
        (DFO, "air.bands", "80M\n20M", "QSOs bring no points on: 20M PH."),
        (PERM, "air.bands", "2M\n70CM", "No segment lies in 70CM"),
        (DFO, "categories.1.when.operators", "single", "Nobody will stand in MOAB"),
        (DFO, "logs.scored_days", "11", "check logs comes before"),
    ],
)
def test_what_is_valid_but_unlikely_is_pointed_out(draft, name, text, says):
    (doubt,) = doubts(put(draft, name, text).regulation)
    assert says in doubt


def test_nothing_of_another_contest_is_inherited_in_silence():
    draft = put(put(DFO, "title", "Кубок области"), "air.clause", "3.1")
    found = {each.title: each.value for each in inherited(draft)}
    assert (found["Calendar number"], found["Admitted regions"]) == ("2145000017033510", "ДФО, СФО")
    while other := next(inherited(draft), None):
        draft = draft.changed(other.drop)
    text = with_own_id(draft).text
    assert not [
        each for each in ("dfo-ssb", '["ДФО', "2145", "12.3", "rank", "R0LZZ", "eligible") if each in text
    ]
    assert (draft.regulation.air.clause, draft.mistakes()) == ("3.1", [])
    assert with_own_id(DFO) is DFO
