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
    hand.key("Digit1")
    assert desk.contest.journal[["reason", "clause"]].to_numpy().tolist() == [
        ["Only this one", "12.3"],
        ["", ""],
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
    click = hand.labelled("Credit")
    hand.send(click)
    assert "Nothing was done" in hand.send(click)
    assert len(desk.contest.journal) == 1


def test_a_button_drawn_before_the_filter_changed_does_nothing(desk):
    hand = Hand(desk.disputes())
    click = hand.labelled("Credit")
    hand.choose("verdict", "DUPE")
    assert "No open dispute fits" in hand.text
    hand.send(click)
    assert desk.contest.journal.empty


def test_a_button_drawn_before_the_logs_changed_does_nothing(desk):
    hand = Hand(desk.disputes())
    click = hand.labelled("Void")
    desk.contest.add_paper_log("R0AA", f"1300 80M {A} 001 YA01 009 HK06")
    hand.send(click)
    assert desk.contest.journal.empty


def test_many_are_ruled_on_after_a_question_that_counts_them(desk):
    hand = Hand(desk.disputes())
    hand.choose("station", D)
    hand.click("Tick all 2")
    hand.type(sides="own").key("Digit1")
    assert "There are 2" in hand.question
    assert desk.contest.journal.empty
    assert "QSOs: 2" in hand.click("Yes, all 2")
    assert column(desk.contest, D, "credited") == [1, 1]
    assert sum(column(desk.contest, A, "credited")) == 4


def test_ticks_do_not_outlive_the_filter(desk):
    hand = Hand(desk.disputes())
    hand.key("Space")
    assert "Ticked QSOs: 1" in hand.text
    hand.choose("station", B)
    hand.choose("station", "")
    assert "Ticked" not in hand.text


def test_a_field_is_corrected(desk):
    hand = Hand(desk.disputes())
    hand.click("Mend…")
    hand.choose("field", f"{hand.panel.step.chosen} rcvd_district")
    assert "Nothing was changed" in hand.click("Correct")
    hand.type(value="SL02").click("Correct")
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
    order = hand.panel.desk.queue.table.index.tolist()
    for expected in order[1:4]:
        hand.key("Digit1")
        assert hand.panel.step.chosen == expected
    assert not ranked
    click = hand.labelled("Void")
    hand.panel.hear({"idle": True})
    assert ranked
    assert hand.panel.step.chosen == order[3]
    assert "QSO voided" in hand.send(click)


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


def test_the_page_gets_a_part_of_a_long_queue():
    hand = Hand(Workbook().disputes())
    hand.send(hand.aim(lambda each: each.words.startswith("Settled by the regulation")))
    assert hand.html.count("data-row=") == 50
    first = hand.panel.step.chosen
    hand.click("Further disputes")
    assert f'data-row="{first}"' not in hand.html
