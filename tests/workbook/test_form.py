"""The regulation's form, worked without a browser."""

import pytest

from contestlib import Contest
from contestlib.core.resources import bundled_regulations
from contestlib.regulation.draft.pages import TITLES
from contestlib.workbook import Workbook
from tests.engine.tiny import DFO, A
from tests.workbook.hand import Hand

ADOPT, AGREE = "Adopt it for this contest", "Change the regulation"


@pytest.fixture
def hand(desk):
    return Hand(desk.regulation())


def draft(hand):
    return hand.panel.screens[-1].session.draft


def unfold(hand, words):
    hand.send(hand.aim(lambda each: "fold" in each.classes and each.words.startswith(words)))


def in_force(desk):
    return (desk.contest.folder / "regulation.toml").read_bytes()


def test_a_change_is_tried_at_once_and_comes_into_force_only_when_agreed(desk, hand):
    before = in_force(desk)
    assert "already in force" in hand.click(ADOPT)
    hand.tab("Points")
    unfold(hand, "RDA districts")
    hand.choose("scoring.1.points", "10")
    assert "RDA districts: +10" in hand.text and hand.panel.view["has_chores"]
    hand.panel.hear({"idle": True})
    hand.tab("Trial")
    assert f"{A} | 4 | 24 | 12" in hand.text  # 4 points and 2 districts
    hand.click(ADOPT)
    assert "score is 35; expected 17" in hand.question and in_force(desk) == before
    twice = hand.labelled(AGREE)
    assert f"{A}: 12 → 24" in hand.send(twice)
    assert in_force(desk) == before.replace(b"points = 4", b"points = 10")
    assert not (desk.contest.folder / "regulation.draft").exists()
    hand.click("Undo")
    assert in_force(desk) == before and "RDA districts: +4" in hand.text
    assert "Nothing was done" in hand.send(twice)
    hand.click("Step back")
    assert "RDA districts: +10" in hand.text


def test_it_has_this_contests_dates_and_keeps_the_judges_readings(desk):
    desk.contest.configure(
        start="27.02.2026 12:00", title="Cup", readings={"repeat": "logged", "miscopy": "erring"}
    )
    hand = Hand(desk.setup())
    hand.click("Read or edit…")
    assert "Last day for logs: 04.03.2026" in hand.text
    hand.choose("title", "Amur Cup")
    hand.tab("Repeats")
    hand.click("✕", 0)
    assert "Interpretation: Who loses" in hand.question
    hand.click("Remove")
    hand.click(ADOPT)
    assert "no longer hold: Who loses" in hand.question and "Admitted regions" in hand.question
    hand.click(AGREE)
    again = Contest(desk.contest.folder)
    assert (str(again.regulation.title), again.regulation.id) == ("Amur Cup", "own-2026-02-27")
    assert (again.settings.readings, again.regulation.protocol.calendar_number) == ({"repeat": "logged"}, "")


def test_the_draft_outlives_the_page_and_is_not_replaced_unasked(desk, hand):
    for typed in ("A", "Amur", "Amur "):
        hand.choose("title", typed)
    assert 'value="Amur "' in hand.html
    again = Hand(Workbook(desk.contest.folder).regulation())
    assert draft(again).data["title"] == "Amur"
    again.choose("source", "perm-vhf-2013")
    assert "will be replaced" in again.question and draft(again).data["id"] == DFO
    again.click("Start anew")
    assert draft(again).regulation.period.start_utc == desk.contest.regulation.period.start_utc
    hand.click("Step back")
    assert draft(hand).text.encode() == in_force(desk)


def test_a_refused_field_stops_the_adoption_and_is_shown(hand):
    hand.choose("title", "Cup")
    hand.type(**{"period.tours.0.minutes": "half an hour"}).tab("Awards")
    assert hand.click(ADOPT).startswith("Minutes in a tour: “half an hour”")
    assert 'value="half an hour"' in hand.html and hand.panel.question is None


def test_a_band_that_others_need_is_taken_out_only_when_agreed(tmp_path):
    hand = Hand(Workbook(tmp_path, "irkutsk-ssb-2025", "en").regulation())
    hand.tab("Bands")
    hand.choose("air.bands/160M", "")
    assert "Category: B8-LOW" in hand.question
    hand.click("Cancel")
    assert 'name="air.bands/160M" checked' in hand.html
    hand.choose("air.bands/160M", "")
    hand.click("Change")
    hand.choose("air.bands/", "6M")
    assert draft(hand).regulation.air.bands == ("80M", "40M", "6M")


def test_the_text_and_the_fields_follow_each_other(hand):
    text = draft(hand).text
    hand.tab("The file's text")
    hand.choose("text", text.replace("[air]", "[air"))
    assert f"line {text.splitlines().index('[air]') + 1}" in hand.text
    assert "has mistakes" in hand.click(ADOPT)
    hand.tab("Title")
    assert "once the text is fixed" in hand.text
    hand.click("Show")
    hand.choose("text", text.replace("count = 8 }]", "count = 6 }]  # mine"))
    hand.tab("Title")
    assert "Number of tours: 6" in hand.text
    hand.choose("period.tours.0.count", "4")
    hand.tab("The file's text")
    assert "count = 4 }]  # mine" in hand.html
    assert hand.download("⬇ File")[1].decode() == text.replace("count = 8 }]", "count = 4 }]  # mine")


@pytest.mark.parametrize("name", bundled_regulations())
def test_every_page_of_every_regulation_is_drawn_and_tried(name, tmp_path):
    hand = Hand(Workbook(tmp_path, name, "en").regulation())
    editor = hand.panel.step
    editor.do_chores()
    for page in TITLES:
        editor.show(page, ())
        folded = [each.path for each in editor.pages[page] if getattr(each, "folded", False)]
        for editor.opened in {(), *folded[:1], *folded[-1:]}:
            assert "Trial on simulated logs. Logs: " in editor.draw().words
    assert "See the warning" not in editor.draw().words and not editor.session.is_changed


def test_a_blank_regulation_has_the_contests_date_and_nothing_of_another(desk, hand):
    hand.choose("source", "blank")
    regulation = draft(hand).regulation
    assert regulation.period.start_utc == desk.contest.regulation.period.start_utc
    assert (regulation.id, regulation.awards, regulation.protocol.calendar_number) == (
        "own-2025-02-28",
        (),
        "",
    )
    assert "From the other contest" not in hand.html


@pytest.mark.parametrize("name", [DFO, "irkutsk-ssb-2025", "perm-vhf-2013"])
def test_the_qso_that_is_offered_for_a_try_is_with_an_admitted_station(name, tmp_path):
    hand = Hand(Workbook(tmp_path, name, "en").regulation())
    hand.tab("Try a QSO")
    assert 'class="worth"' in hand.html and "not admitted" not in hand.text


def test_typed_qsos_are_scored_with_their_arithmetic(hand):
    hand.tab("Try a QSO")
    hand.choose("sample:call0", "R0CAA")
    hand.choose("sample:received0", "001 HK06")
    hand.choose("sample:band0", "160M")
    assert "2 points" in hand.text and "Score: 2 + 4 = 6" in hand.text
    hand.click("+ a QSO")
    for name, text in (("call1", "R0CAA"), ("received1", "002 HK06"), ("band1", "160M")):
        hand.choose(f"sample:{name}", text)
    assert "Repeat QSO" in hand.text
    hand.choose("sample:time1", "12:30")  # the second tour
    assert "Score: 4 + 4 = 8" in hand.text
    hand.tab("Points")
    unfold(hand, "RDA districts")
    hand.choose("scoring.1.points", "10")
    assert "Score: 4 + 10 = 14" in hand.text


@pytest.mark.parametrize(
    ("name", "text"), [("call", ""), ("time0", "noon"), ("received0", ""), ("call0", "<b>"), ("sent", "?")]
)
def test_a_qso_that_is_typed_wrongly_stops_nothing(hand, name, text):
    hand.tab("Try a QSO")
    hand.choose("sample:call0", "R0CAA")
    hand.choose(f"sample:{name}", text)
    assert 'name="sample:call0"' in hand.html
    assert not hand.panel.desk.answer and not hand.panel.step.session.is_changed
