import re

import pytest

from contestlib import Contest
from contestlib.workbook import Workbook
from tests.engine.tiny import A, B, D, files, round_robin
from tests.helpers import column, result
from tests.workbook.hand import Hand, workbook


def test_a_ruling_answers_moves_on_and_outlives_the_kernel(desk):
    hand, standings = Hand(desk.disputes()), Hand(desk.standings())
    assert "<mark>SL03</mark>" in hand.html
    assert f"{A}: 12 → 17" in hand.text
    first = hand.panel.step.chosen
    answer = hand.type(reason="Clear on the tape", **{"@judge": "<b>Chief</b>"}).key("Digit1")
    assert f"QSO credited: {A} — {D}" in answer
    assert f"{A}: 12 → 17" in answer
    assert hand.panel.step.chosen not in (None, first)
    assert ">17<" in standings.html
    again = Hand(Workbook(desk.contest.folder).rulings())
    again.click("Journal")
    assert "&lt;b&gt;Chief" in again.html
    hand.key("Ctrl+KeyZ")
    assert result(desk.contest, A)["score"] == 12
    assert hand.panel.step.chosen == first


def test_a_reason_and_a_side_do_not_linger(desk):
    hand = Hand(desk.disputes())
    hand.type(reason="Only this one", clause="12.3", sides="partner").key("Digit1")
    assert "Give the reason" in hand.key("Digit1")
    hand.type(reason="Another").key("Digit1")
    assert desk.contest.journal[["reason", "clause"]].to_numpy().tolist() == [
        ["Only this one", "12.3"],
        ["Another", ""],
    ]
    assert column(desk.contest, D, "credited") == [1, 1]
    assert sum(column(desk.contest, A, "credited")) == 5


def test_a_reason_typed_for_one_dispute_is_not_given_to_another(desk):
    hand = Hand(desk.disputes())
    hand.type(reason="For the first").key("ArrowDown")
    hand.key("Digit3")
    assert desk.contest.journal["reason"].tolist() == [""]


def test_the_same_click_twice_is_one_ruling(desk):
    hand = Hand(desk.disputes())
    click = hand.labelled("Leave as is")
    hand.send(click)
    assert "Nothing was done" in hand.send(click)
    assert len(desk.contest.journal) == 1


def test_a_button_drawn_before_the_filter_changed_does_nothing(desk):
    hand = Hand(desk.disputes())
    click = hand.labelled("Leave as is")
    hand.choose("station", "R9")
    assert "No open dispute fits" in hand.text
    hand.send(click)
    assert desk.contest.journal.empty


def test_a_button_drawn_before_the_logs_changed_does_nothing(desk):
    hand = Hand(desk.disputes())
    click = hand.labelled("Leave as is")
    desk.contest.add_paper_log("R0AA", f"1300 80M {A} 001 YA01 009 HK06")
    hand.send(click)
    assert desk.contest.journal.empty


def test_many_are_ruled_on_after_a_question_that_counts_them(desk):
    hand = Hand(desk.disputes())
    hand.choose("station", D)
    hand.click("Tick all 2")
    assert "Give the reason" in hand.type(sides="own").key("Digit1")
    hand.type(reason="Heard").key("Digit1")
    assert hand.question == "Credit 2 QSOs?"
    assert desk.contest.journal.empty
    assert "2 QSOs credited" in hand.click("Yes, all 2")
    assert column(desk.contest, D, "credited") == [1, 1]
    assert sum(column(desk.contest, A, "credited")) == 4


def test_ticks_do_not_outlive_the_filter(desk):
    hand = Hand(desk.disputes())
    hand.key("Space")
    assert "1 QSO is ticked" in hand.text
    hand.choose("station", B)
    hand.choose("station", "")
    assert "ticked" not in hand.text


def test_a_field_is_corrected(desk):
    hand = Hand(desk.disputes())
    hand.click("Fix…")
    hand.choose("field", f"{hand.panel.step.chosen} rcvd_district")
    assert "Nothing was changed" in hand.click("Correct")
    assert "Give the reason" in hand.type(value="SL02").click("Correct")
    hand.type(reason="A slip").click("Correct")
    assert column(desk.contest, D) == ["OK", "EXCH"]


def test_a_qso_missing_from_the_other_log_shows_that_log_at_that_time(tmp_path):
    hand = Hand(workbook(tmp_path, files(round_robin(lambda lines: lines[1:]))).disputes())
    assert "0.log, at that time" in hand.text
    assert f"1210 {A}" in hand.text


def test_a_key_press_does_not_rank_again_but_idleness_does(monkeypatch):
    hand, ranked = Hand(Workbook().disputes()), []
    ranking = Contest.disputes
    monkeypatch.setattr(
        Contest, "disputes", property(lambda contest: ranked.append(1) or ranking.fget(contest))
    )
    order = hand.panel.step.queue.table.index.tolist()
    for expected in order[1:4]:
        hand.key("Digit3")
        assert hand.panel.step.chosen == expected
    assert not ranked
    click = hand.labelled("Leave as is")
    hand.panel.hear({"idle": True})
    assert ranked
    assert hand.panel.step.chosen == order[3]
    assert "Verdict confirmed" in hand.send(click)


def test_the_medals_are_not_left_when_the_chosen_dispute_ceases_to_bear_on_them(monkeypatch):
    hand = Hand(Workbook().disputes())
    hand.key("Digit3")
    step, ranking = hand.panel.step, Contest.disputes
    lighter = step.chosen

    def disputes(contest):
        table = ranking.fget(contest)
        return table.assign(bears_on_medal=table["bears_on_medal"] & (table.index != lighter))

    monkeypatch.setattr(Contest, "disputes", property(disputes))
    hand.panel.hear({"idle": True})
    assert (step.chosen, step.group != "medals") == (lighter, True)
    hand.key("Digit3")
    assert step.group == "medals"


def test_what_the_regulation_settles_is_listed_only_when_sought_and_a_part_at_a_time():
    hand = Hand(Workbook().disputes())
    assert "Settled by the regulation" not in hand.html
    hand.choose("station", "R")
    hand.send(hand.aim(lambda control: control.words.startswith("Settled by the regulation")))
    assert hand.html.count("data-row=") == 50
    first = hand.panel.step.chosen
    hand.click("Further disputes")
    assert f'data-row="{first}"' not in hand.html


def buttons(hand):
    return re.findall(r'<button( class="\w+")? data-act="" data-press="Digit(\d)"', hand.html)


def test_only_rulings_that_change_something_are_offered_and_the_main_one_agrees(desk):
    hand = Hand(desk.disputes())
    assert buttons(hand) == [("", "1"), (' class="primary"', "3")]
    hand.type(reason="Heard clearly").key("Digit1")
    hand.send(hand.aim(lambda control: control.words.startswith("Reviewed")))
    assert buttons(hand) == [(' class="danger"', "2"), ("", "3")]


def test_a_reviewed_dispute_shows_its_decision_and_is_not_overruled_unasked(desk):
    hand = Hand(desk.disputes(), judge="Petrov")
    hand.type(reason="Heard clearly").key("Digit1")
    hand.send(hand.aim(lambda control: control.words.startswith("Reviewed")))
    assert f"{A} | {D} | credited" in hand.text
    assert "QSO credited: Heard clearly (Petrov" in hand.text
    hand.key("Digit3")
    assert "Replace that ruling? QSO credited: Heard clearly" in hand.question
    assert result(desk.contest, A)["score"] == 17
    hand.click("Replace it")
    assert result(desk.contest, A)["score"] == 12


def test_a_preview_shows_the_next_dispute_and_changes_nothing(desk):
    hand = Hand(desk.disputes())
    first, click = hand.panel.step.chosen, hand.labelled("Credit")
    hand.type(reason="Only for the partner", sides="partner").send(click | {"preview": True})
    assert f'data-row="{first}" aria-selected' not in hand.html
    assert (hand.panel.step.chosen, len(desk.contest.journal)) == (first, 0)
    hand.send(click)
    assert desk.contest.journal["reason"].tolist() == ["Only for the partner"]
    assert (sum(column(desk.contest, D, "credited")), sum(column(desk.contest, A, "credited"))) == (1, 4)


@pytest.mark.parametrize(("logged", "is_marked"), [("1217", False), ("1218", True)])
def test_times_are_marked_only_beyond_the_tolerance_of_two_minutes(logged, is_marked, tmp_path):
    def spoil(lines):
        return [line.replace("1215", logged).replace("SL02", "SL03") for line in lines[:3]] + lines[3:]

    hand = Hand(workbook(tmp_path, files(round_robin(spoil))).disputes())
    assert (f"12:1<mark>{logged[-1]}</mark>" in hand.html) is is_marked
    assert (f"<mark>{logged}</mark>" in hand.html) is is_marked
