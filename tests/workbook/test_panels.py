import io
import shutil
from zipfile import ZipFile

import pytest
from pypdf import PdfReader

import contestlib
from contestlib import Contest
from contestlib.core.i18n import speaking
from contestlib.core.resources import SAMPLE_LOGS, bundled_regulations, error_log
from contestlib.regulation import load_regulation
from contestlib.reports import charts
from contestlib.workbook import Workbook
from contestlib.workbook.steps.upload import example
from contestlib.workbook.toolkit.answers import Standing, change
from tests.engine.tiny import DFO, A, B, C, D, entry, files, round_robin
from tests.helpers import column, result
from tests.workbook.hand import STEPS, Hand, miscopied, workbook


def test_set_up_is_saved_and_undone(desk):
    hand = Hand(desk.setup())
    hand.type(start="soon", title="Cup of <i>2026</i>", **{"name 0": "Образцов И. И."})
    assert "not a date" in hand.click("Save")
    hand.type(start="27.02.2026").click("Save")
    again = Contest(desk.contest.folder)
    assert f"{again.regulation.period.start_utc:%d.%m.%Y %H:%M}" == "27.02.2026 12:00"
    assert (again.settings.panel[0].role, again.settings.title) == ("chief", "Cup of <i>2026</i>")
    assert "<i>" not in hand.html
    hand.click("Undo")
    assert (Contest(desk.contest.folder).regulation.year, desk.contest.settings.panel) == (2025, ())


def test_a_reading_and_a_norm(desk):
    hand = Hand(desk.setup())
    assert f"{D}: 0 → 6" in hand.click(str(desk.contest.regulation.readings[0].choices[1].text))
    hand.tab("Rank norms")
    assert "not a number" in hand.type(places="third").click("Add the norm")
    hand.type(places="3", share="62,5").click("Add the norm")
    settings = Contest(desk.contest.folder).settings
    assert (settings.readings, settings.norms[0].places, settings.norms[0].share) == (
        {"miscopy": "erring"},
        3,
        62.5,
    )


def test_a_change_of_regulation_asks_first(desk):
    hand = Hand(desk.setup())
    hand.choose("regulation", "perm-vhf-2013")
    assert "4 logs, 12 QSO lines" in hand.question
    hand.click("Cancel")
    assert desk.contest.regulation.id == DFO
    hand.choose("regulation", "perm-vhf-2013")
    hand.click("Change the regulation")
    assert desk.contest.regulation.id == "perm-vhf-2013"
    hand.click("Undo")
    assert result(desk.contest, A)["score"] == 12


def test_an_upload_is_taken_back_and_its_file_kept(desk):
    hand = Hand(desk.upload())
    wrong = {"wrong.log": entry(B).replace(B, "R0ZZ").encode(), "photo.bin": bytes(range(256))}
    assert "2 files added" in hand.upload("Add logs", wrong)
    assert "photo.bin |  | not read" in hand.text
    hand.click("Undo")
    assert len(desk.contest.entries) == 5
    hand.click("Yes, undo")
    assert set(desk.contest.entries["entry"]) == {A, B, C, D}
    assert "not read" not in hand.text
    assert (desk.contest.folder / "logs" / "wrong.log").exists()
    assert "Taken out earlier" in hand.upload("Add logs", wrong)


def test_undoing_an_upload_leaves_the_files_that_were_there(desk):
    hand = Hand(desk.upload())
    there = {"0.log": (desk.contest.folder / "logs" / "0.log").read_bytes()}
    assert "1 file was there already" in hand.upload(
        "Add logs", there | {"new.log": entry(B).replace(B, "R0ZZ").encode()}
    )
    hand.click("Undo")
    assert len(desk.contest.entries) == 5
    hand.click("Yes, undo")
    assert set(desk.contest.entries["entry"]) == {A, B, C, D}


def test_letters_the_list_of_logs_and_the_emblem(desk):
    hand = Hand(desk.upload())
    hand.tab("E-mails and forms")
    assert "4 drafts are written" in hand.click("Confirm receipt")
    assert "nobody to write to" in hand.click("Ask for missing logs")
    assert A.encode() in hand.download("⬇ Download the list")[1]
    hand = Hand(desk.setup())
    hand.tab("Emblem")
    assert "not a picture" in hand.upload("Load the emblem", {"emblem.png": b"text"})
    hand.upload("Load the emblem", {"any.png": charts.as_bytes(desk.contest.chart("errors"), "png")})
    assert "<img" in hand.html
    hand.click("Undo")
    assert "<img" not in hand.html
    hand.tab("Deadlines")
    hand.type(published="20.03.2025").click("Save the day")
    assert str(desk.contest.settings.published) == "2025-03-20"


def test_a_paper_log_and_its_data_on_the_card(desk):
    hand = Hand(desk.upload())
    hand.click("Type in a paper log")
    hand.type(call="r0qq", qsos=f"1300 80M {A} 001 YA01 009 HK06").click("Save the log")
    hand.card("к0йй").tab("Entrant's data")
    hand.type(category="SOAB").click("Save the data")
    assert result(desk.contest, "R0QQ")[["category", "status", "claimed_qsos"]].tolist() == [
        "SOAB",
        "scored",
        1,
    ]
    assert "subject" not in desk.contest.journal["details"].iloc[-1]


@pytest.mark.parametrize("name", bundled_regulations())
def test_the_example_of_a_paper_line_is_one_that_the_regulation_takes(name, tmp_path):
    contest = Contest.create(tmp_path, name)
    contest.add_paper_log("UA9AA", " ".join(example(load_regulation(name), True).values()), local_time=True)
    assert contest.qsos[["call", "time"]].to_numpy().tolist() == [
        ["RA9AAA", contest.regulation.period.start_utc]
    ]


def test_the_card_shows_the_log_and_rules_on_any_line(desk):
    hand = Hand(desk.standings())
    hand.click(B)
    assert f"1205 {B} 001 AM13 {A} 001 HK06 | Confirmed" in hand.text
    hand.row("1205")
    hand.type(reason="Not heard").key("Digit2")
    assert column(desk.contest, B, "credited") == [0, 1]
    hand.key("Escape")
    hand.tab("Entrant's data")
    assert f"Образцов, Иван, Ильич, 1970, CMS, {B}, 1" in hand.html
    hand.tab("Files")
    hand.click("Take out a wrong upload")
    hand.click("Take the file out")
    assert "no longer among the entrants" in hand.text


@pytest.mark.parametrize("language", ["ru", "en"])
def test_the_facts_offered_for_amending_read_back_as_they_were(language):
    contest = Contest.from_logs(SAMPLE_LOGS / "snezhinka-2017" / "logs", "snezhinka-2017", language=language)
    people = {each.name: (each.operators, each.coaches) for each in contest.judgement.entries[:12]}
    assert any(coaches for _operators, coaches in people.values())
    for name in people:
        contest.set_entry(name, operators=contest.facts_of(name)["operators"], municipality="Somewhere")
    assert {each.name: (each.operators, each.coaches) for each in contest.judgement.entries[:12]} == people


def test_a_proposed_ruling_takes_one_click(tmp_path):
    desk = workbook(
        tmp_path, files(round_robin(lambda lines: [line.replace("28 12", "28 22") for line in lines])), "ru"
    )
    hand = Hand(desk.crosscheck())
    assert "местное вместо UTC" in hand.html
    hand.click("Сдвинуть время")
    assert result(desk.contest, A)["score"] == 18


def test_a_sanction_needs_a_station_and_a_reason(desk):
    hand = Hand(desk.rulings())
    assert "Disqualify" not in hand.html
    hand.row(A)
    assert "Give the reason" in hand.click("Disqualify")
    assert f"{A}: 12 → 10" in hand.type(points="2", reason="Late").click("Impose a penalty")
    assert "Give the reason" in hand.click("Disqualify")
    hand.type(reason="Power").click("Disqualify")
    assert hand.question == f"Disqualify {A}? Reason: Power"
    hand.click("Disqualify")
    assert result(desk.contest, A)["status"] == "disqualified"
    hand.click("Journal")
    hand.click("Undo", nth=0)
    assert result(desk.contest, A)[["status", "score"]].tolist() == ["scored", 10]


def test_a_protest_and_its_written_decision(desk):
    desk.contest.export()
    hand = Hand(desk.protest())
    hand.choose("station", D)
    hand.type(**{f"claim {D}": "It was copied"}).choose("station", A)
    hand.choose("station", D)
    hand.row("12:15")
    hand.type(reason="Heard").key("Digit1")
    hand.key("Escape")
    hand.tab("Standing")
    assert any(D in line and line.endswith("| 0 | 5") for line in hand.text.splitlines())
    assert "Write both" in hand.click("Record the decision")
    hand.type(**{f"decision {D}": "Upheld"}).click("Record the decision")
    name, data = hand.download("⬇ PDF")
    text = " ".join(PdfReader(io.BytesIO(data)).pages[0].extract_text().split())
    assert name == f"Decision on the protest of {D}.pdf"
    assert all(
        part in text for part in (f"Решение по протесту {D}", "It was copied", "Upheld", "Предварительные")
    )


def test_another_judges_journal_is_merged_once_its_conflicts_are_settled(desk, tmp_path_factory):
    other = Contest(shutil.copytree(desk.contest.folder, tmp_path_factory.mktemp("other") / "copy"))
    qso = other.disputes.index[0]
    other.credit(qso, judge="Second")
    desk.contest.void(qso)
    hand = Hand(desk.rulings())
    hand.click("Journal")
    assert "not a journal" in hand.upload("Take in a journal", {"0.log": b"START-OF-LOG"})
    journal = {"rulings.jsonl": (other.folder / "rulings.jsonl").read_bytes()}
    assert "Nothing was merged" in hand.upload("Take in a journal", journal)
    assert f"{A}: 12 → 17" in hand.click("The other judge's rulings stand")
    hand.click("Undo")
    assert result(desk.contest, A)["score"] == 12


def test_a_table_is_sorted_by_its_heading_and_searched_by_what_is_seen():
    desk = Workbook()
    hand, entries = Hand(desk.rulings()), desk.contest.entries
    hand.click("Score")
    hand.click("Score")
    scores = [
        int(line.split(" | ")[-1]) for line in hand.text.splitlines() if line[-1].isdigit() and " | " in line
    ]
    assert scores == sorted(entries["score"], reverse=True)[:20]
    hand.choose("entries", "check log")
    assert [line.split()[0] for line in hand.text.splitlines() if "| check log" in line] == entries.query(
        "status == 'check'"
    )["entry"].tolist()
    assert "| scored" not in hand.text


def test_a_final_protocol_asks_while_disputes_could_move_a_medal():
    hand = Hand(Workbook().standings())
    hand.click("Final protocol")
    assert "Unreviewed disputes" in hand.question
    assert not (hand.panel.desk.contest.folder / "out").exists()


def test_a_final_protocol_stops_at_disputes_that_another_window_has_brought(tmp_path):
    desk = workbook(tmp_path, {})
    hand = Hand(desk.standings())
    click = hand.labelled("Final protocol")
    Contest(tmp_path).add_logs(SAMPLE_LOGS / DFO / "logs")
    assert "Nothing was done. The contest was changed in another window." in hand.send(click)
    hand.click("Final protocol")
    assert hand.question.startswith("Make the final protocol despite this?")
    assert not (tmp_path / "out" / "protocol.pdf").exists()


def test_undoing_an_upload_judges_anew_only_once(tmp_path):
    desk, changes = workbook(tmp_path, {}), []
    hand = Hand(desk.upload())
    hand.upload("Add logs", miscopied())
    desk.contest.observe(lambda: changes.append(1))
    hand.click("Undo")
    hand.click("Yes, undo")
    assert (len(desk.contest.entries), len(desk.contest.journal), len(changes)) == (0, 4, 1)


@pytest.mark.parametrize("name", [DFO, "irkutsk-ssb-2025", "snezhinka-swl-2016", "perm-vhf-2013", ""])
def test_every_tab_of_every_screen_draws(name, tmp_path):
    desk = Workbook(regulation=name, language="ru") if name else Workbook(tmp_path, DFO)
    hands = [Hand(getattr(desk, step)()) for step in STEPS if step != "charts" or name in (DFO, "")]
    hands += [Hand(desk.protest()).card(desk.contest.entries["entry"].iloc[-1])] if name else []
    for hand in hands:
        for tab in range(hand.html.count('role="tab"')):
            hand.send(hand.aim(lambda each: each.attributes.get("role") == "tab", tab))
            assert hand.panel.body().classes != ["notice", "error"], hand.text
        assert hand.panel.body().classes != ["notice", "error"], hand.text
        hand.panel.step.badge()


def test_the_first_ruling_asks_who_is_working_and_never_assumes_the_chief(desk):
    desk.contest.configure(
        panel=[{"role": "chief", "name": "Petrov"}, {"role": "secretary", "name": "Sidorova"}]
    )
    hand = Hand(desk.disputes(), judge="")
    hand.type(reason="Heard").key("Digit1")
    hand.click("Go on")
    assert hand.question.startswith("Who is working now?")
    assert desk.contest.journal.empty
    hand.click("Sidorova")
    hand.key("Digit3")
    assert desk.contest.journal[["judge", "reason"]].to_numpy().tolist() == [
        ["Sidorova", "Heard"],
        ["Sidorova", ""],
    ]


def test_undo_walks_back_through_rulings_and_settings(desk):
    setup, disputes = Hand(desk.setup()), Hand(desk.disputes())
    setup.type(place="Amursk").click("Save")
    disputes.type(reason="Heard").key("Digit1")
    disputes.key("Digit3")
    assert disputes.key("Ctrl+KeyZ").startswith(f"Undone: “Verdict confirmed: {A} — {D}”.")
    assert disputes.key("Ctrl+KeyZ").startswith(f"Undone: “QSO credited: {A} — {D}”. {A}: 17 → 12")
    assert "the panel are saved" in disputes.key("Ctrl+KeyZ")
    assert (desk.contest.settings.place, desk.contest.journal["in_force"].sum()) == ("", 0)
    assert "Ctrl+Z" not in disputes.html


def test_an_undo_never_reaches_behind_another_windows_change(desk):
    hand = Hand(desk.setup())
    hand.type(place="Amursk").click("Save")
    Contest(desk.contest.folder).configure(organiser="The club")
    assert "Nothing was done" in hand.key("Ctrl+KeyZ")
    assert "Ctrl+Z" not in hand.html
    assert Contest(desk.contest.folder).settings.organiser == "The club"


def test_what_is_typed_outlives_the_program_and_is_never_called_saved(desk):
    setup, logs = Hand(desk.setup()), Hand(desk.upload())
    assert "saved" in setup.type(place="Amursk").click("Save")
    assert setup.type(**{"name 0": "Petrov"}).send({"drawing": setup.panel.view["number"]}) == ""
    assert "saved" not in setup.click(str(desk.contest.regulation.readings[0].choices[1].text)).lower()
    logs.click("Type in a paper log")
    logs.type(call="R0QQ", qsos=f"1300 80M {A} 001 YA01 009 HK06").send(
        {"drawing": logs.panel.view["number"]}
    )

    again = Workbook(desk.contest.folder)
    setup, logs = Hand(again.setup()), Hand(again.upload())
    assert 'value="Petrov"' in setup.html
    assert "Not saved" in setup.html
    logs.click("Finish the paper log: it is not saved")
    logs.click("Save the log")
    assert result(again.contest, "R0QQ")["claimed_qsos"] == 1
    assert "Finish the paper log" not in Hand(Workbook(desk.contest.folder).upload()).html


def test_a_judge_without_a_name_is_not_dropped_under_the_word_saved(desk):
    hand = Hand(desk.setup())
    assert "give the name too" in hand.type(**{"town 1": "Amursk"}).click("Save")
    assert hand.panel.view["focus"] == "name 1"


def test_the_journal_speaks_as_the_protocol_does(tmp_path):
    desk = workbook(tmp_path, language="ru")
    desk.contest.undo(desk.contest.penalise(A, percent=10, reason="Опоздание"))
    desk.contest.withdraw("1.log")
    hand = Hand(desk.rulings())
    hand.click("Журнал")
    assert f"Наложить на {A} штраф" in hand.text
    assert "Убрать файл 1.log из соревнования." in hand.text
    assert not any(ruling in hand.html for ruling in desk.contest.journal["id"])


def test_downloads_say_what_they_are_and_the_site_is_one_zip(tmp_path):
    hand = Hand(workbook(tmp_path, language="ru").standings())
    assert str(tmp_path) not in hand.click("Предварительный протокол")
    assert hand.download("⬇ PDF", nth=0)[0] == "Протокол (предварительные результаты).pdf"
    name, data = hand.download("⬇ ZIP")
    site = tmp_path / "out" / "site"
    assert name == "Сайт (предварительные результаты).zip"
    assert set(ZipFile(io.BytesIO(data)).namelist()) == {
        path.relative_to(site).as_posix() for path in site.rglob("*") if path.is_file()
    }


def test_editions_are_published_listed_and_never_replaced_unasked(tmp_path):
    desk = workbook(tmp_path, files(round_robin()))
    hand = Hand(desk.standings())
    hand.click("Preliminary protocol")
    assert "kept as an edition" in hand.type(published="20.03.2025").click("Mark as published")
    assert "has changed since" not in hand.text
    desk.contest.export(final=True, despite_disputes=True)
    desk.contest.penalise(A, points=1, reason="Late")
    hand.click("Preliminary protocol")
    assert hand.question.startswith("A final protocol has been issued")
    hand.click("Cancel")
    hand.click("Final protocol")
    assert hand.question.startswith("Issue a corrected final protocol?")
    hand.click("Cancel")
    hand.tab("Issued")
    assert "Edition 1: preliminary results, 20.03.2025" in hand.text
    assert desk.contest.editions["final"].tolist() == [False, True]


def test_a_new_date_for_a_judged_contest_offers_a_new_contest(tmp_path):
    desk = workbook(tmp_path / "this year")
    desk.contest.penalise(A, points=1, reason="Late")
    hand = Hand(desk.setup())
    hand.type(start="27.02.2026").click("Save")
    assert "The new contest" in hand.click("Make a new contest")
    (made,) = (Contest(folder) for folder in tmp_path.glob("2026*"))
    assert (made.regulation.year, len(made.journal), desk.contest.regulation.year) == (2026, 0, 2025)


def test_a_second_journal_in_the_folder_is_noticed_and_merged(desk, tmp_path_factory):
    hand = Hand(desk.rulings())
    other = Contest(shutil.copytree(desk.contest.folder, tmp_path_factory.mktemp("other") / "copy"))
    other.penalise(A, points=2, reason="Late")
    shutil.copy(other.folder / "rulings.jsonl", desk.contest.folder / "rulings-LAPTOP.jsonl")
    hand.panel.hear({"watch": True})
    assert "rulings-LAPTOP.jsonl" in hand.html
    assert f"{A}: 12 → 10" in hand.click("Take in a journal")
    assert "rulings-LAPTOP.jsonl" not in hand.html


def test_a_ruling_in_a_renamed_folder_is_refused_in_words(tmp_path):
    hand = Hand(workbook(tmp_path / "old").disputes())
    (tmp_path / "old").rename(tmp_path / "new")
    assert "new" in hand.key("Digit3")
    assert (hand.panel.desk.answer.kind, (tmp_path / "old").exists()) == ("error", False)


def test_a_change_of_place_is_said_in_words():
    check_log, seventh = Standing(10, 0, "check"), Standing(10, 7, "scored")
    with speaking("ru"):
        assert change(check_log, seventh) == "в зачёте, 7-е место"
        assert change(seventh, Standing(0, 0, "scored")) == "10 → 0, остаётся без места"


def test_a_fault_of_the_program_is_written_to_a_file_that_the_message_names(desk, monkeypatch):
    hand = Hand(desk.upload())
    monkeypatch.setattr(Contest, "add_logs", lambda _contest, _logs: 1 / 0)
    for _again in range(2):
        assert str(error_log()) in hand.upload("Add logs", {"0.log": b""})
    written = error_log().read_text(encoding="utf-8")
    assert written.count(f"contestlib {contestlib.__version__}") == 1
    assert all(part in written for part in ("Traceback", "upload.py", "ZeroDivisionError"))


def test_a_folder_that_cannot_be_opened_is_a_message(tmp_path):
    (tmp_path / "contest.toml").write_text("format = 99", encoding="utf-8")
    assert "newer contestlib" in Workbook(tmp_path).upload().value


def test_a_mistyped_folder_does_not_become_a_contest(tmp_path):
    assert "There is no folder" in Workbook(tmp_path / "chmapionship").setup().value
    assert not list(tmp_path.iterdir())
    assert "a new one was made" in Hand(Workbook(tmp_path / "new", DFO).setup()).html


@pytest.mark.parametrize("name", bundled_regulations())
def test_charts_show_the_contests_own_figures(name):
    contest = Contest.from_logs(SAMPLE_LOGS / name / "logs", name)
    judgement, leader = contest.judgement, contest.results.query("place == 1").iloc[0]
    own = contest.qsos[contest.qsos["entry"] == leader["entry"]]
    (axes,) = charts.rate(judgement, [leader["entry"]]).axes
    assert sum(bar.get_height() for bar in axes.patches) == own["tour"].count()
    assert axes.get_xlim()[1] == sum(end - start for start, end in contest.regulation.period.spans)
    (line,) = (
        each
        for each in charts.running_score(judgement, [leader["entry"]]).axes[0].lines
        if each.get_label() == leader["entry"]
    )
    number = [entry.name for entry in judgement.entries].index(leader["entry"])
    closing = sum(part.change for part in judgement.tally.parts(number) if part.term.closing)
    assert line.get_ydata()[-1] + closing == leader["score"]
    assert (
        sum(bar.get_width() for bar in charts.errors(judgement, [leader["entry"]]).axes[0].patches)
        == (own["verdict"] != "OK").sum()
    )
    assert b"<svg" in charts.as_bytes(charts.clock_offset(judgement), "svg")


def test_a_folder_with_only_notebooks_becomes_the_contest(tmp_path):
    (tmp_path / "judging.ipynb").write_text("{}", encoding="utf-8")
    assert Workbook(tmp_path, DFO).contest.folder == tmp_path.resolve()
