"""The papers say what is true, and need no retyping. The scores are those that `cup.py` works out."""

from datetime import date
from pathlib import Path

import docx
import pytest

from contestlib import Contest
from contestlib.regulation import load_regulation
from contestlib.regulation.draft.doubts import blank
from contestlib.reports.changes import Comparison, Standing, changes_between
from contestlib.reports.documents.protocol import changes_section
from tests.engine.tiny import DFO, A, B, files, round_robin
from tests.helpers import judge, log
from tests.reports.cup import PANEL, cup, rows, words
from tests.rules.test_general_ideas import rdxc


def worked_example(name):
    path = Path(__file__).parents[1] / "cookbook" / f"{name}.toml"
    example = load_regulation(path).examples[0]
    return judge(
        path, *(f"START-OF-LOG: 3.0\n{text}END-OF-LOG:" for text in example.logs), start=example.start
    )


def exported(contest, out, language="en"):
    contest.export(out, language=language)
    return out / "protocol.docx"


@pytest.mark.parametrize("side", [A, B])
def test_a_credited_miscopy_is_signed_as_a_qso_with_the_station_really_worked(tmp_path, side):
    contest = judge(DFO, *round_robin(lambda lines: [lines[0].replace(B, "R0JX"), *lines[1:]]))
    contest.credit(contest.log_of(side).index[0])
    said = words(exported(contest, tmp_path))
    assert f"Credit the QSO {side} — {B if side == A else A} (" in said and "— R0JX" not in said


@pytest.mark.parametrize("taken", [0, 1])
def test_the_protocol_states_the_readings_that_made_a_difference_and_no_other(tmp_path, taken):
    """A miscopies B's district, so it matters who loses the QSO. No serial is sent twice, and no QSO is repeated."""
    contest = Contest.create(tmp_path / "contest", DFO, language="en")
    contest.add_logs(files(round_robin(lambda lines: [lines[0].replace("AM13", "AM18"), *lines[1:]])))
    (reading,) = (reading for reading in contest.regulation.readings if "miscop" in reading.question.en)
    contest.configure(readings={reading.id: reading.choices[taken].id})
    stated = rows(exported(contest, tmp_path / "out"))
    questions = {reading.question.en for reading in contest.regulation.readings}
    (row,) = (row for row in stated if questions & set(row))
    assert row[:3] == [reading.clause, reading.question.en, reading.choices[taken].text.en]
    assert B in row[3].split(", ") and A not in row[3].split(", ")


def test_a_final_protocol_is_the_minutes_of_a_sitting_and_names_athletes_and_titles(tmp_path):
    contest = cup(tmp_path)
    regulation = contest.folder / "regulation.toml"
    title = '{ id = "first", title = "Champion of the East: a ribbon", clause = "9", places = [1] },'
    regulation.write_text(regulation.read_text("utf-8").replace("awards = [", f"awards = [{title}"), "utf-8")
    contest.reload()
    contest.configure(panel=PANEL)
    contest.decide_protest("R0CB", "The QSO took place", "Rejected")
    contest.export(tmp_path, final=True, despite_disputes=True)
    said = words(tmp_path / "protocol.docx")
    assert f"Date and place of the sitting: {date.today():%d.%m.%Y}, Чита" in said
    assert "their cross-check and the protests received" in said
    assert "The panel has resolved: 1. Approve the final results" in said
    assert "R0AA (Образцов Пётр Ильич), score 78" in said
    diplomas = [words(tmp_path / f"diplomas/{call}.pdf") for call in ("R0AA", "R0LC_P")]
    assert ["Champion of the East" in text for text in diplomas] == [
        True,
        False,
    ] and "ribbon" not in diplomas[0]


def test_irkutsk_names_municipalities_and_gives_a_listener_observations(tmp_path):
    def station(call, other, town):
        line = f"3630 PH 2025-11-07 1310 {call} 2001 {other} 2001"
        people = "Образцов, Иван, Ильич, 1970, КМС"
        return log(
            call, line, category_operator="SINGLE-OP", location="IR", operators=people, address_city=town
        )

    listener = log(
        "R0S-101", "3630 PH 2025-11-07 1310 R0SZZ 2001 R0RZZ 2001", category_operator="SWL", location="IR"
    )
    contest = judge(
        "irkutsk-ssb-2025",
        station("R0SZZ", "R0RZZ", "Морзянск"),
        station("R0RZZ", "R0SZZ", "Герцево"),
        listener,
    )
    table = rows(exported(contest, tmp_path, "ru"))
    (row,) = (row for row in table if row[1:2] == ["R0SZZ"] and "Образцов" in row[2])
    assert "Морзянск" in row and "Иркутская область" not in row
    (header,) = (row for row in table if "Зачтено наблюдений" in row)
    assert "связ" not in " ".join(header) + words(tmp_path / "reports/R0S-101.txt").partition("результаты")[2]
    assert "Морзянск" not in words(tmp_path / "site/index.html")
    contest.void(contest.log_of("R0S-101").index[0])
    said = words(exported(contest, tmp_path, "ru"))
    assert "Снять наблюдение R0S-101 — " in said and "Места в этом виде программы не присуждаются." in said


def test_a_note_under_the_table_explains_a_broken_tie_and_an_empty_place(tmp_path):
    contest = cup(tmp_path)
    tie = "With equal scores, the higher share of credited QSOs takes the higher place (clause 7)."
    said = words(exported(contest, tmp_path / "tied"))
    assert tie in said and "No QSO was credited" not in said
    contest.void(contest.log_of("R0CB").index, both=False)
    said = words(exported(contest, tmp_path / "voided"))
    assert tie not in said and "No QSO was credited, so no place is given: R0CB." in said


def test_in_word_a_table_s_note_stays_on_the_page_of_its_last_row(tmp_path):
    tables = docx.Document(exported(cup(tmp_path), tmp_path / "out")).tables
    (table,) = (table for table in tables if "With equal scores" in "".join(table._tbl.getnext().itertext()))
    assert table.rows[-1].cells[0].paragraphs[0].paragraph_format.keep_with_next


def test_a_note_explains_why_a_station_s_second_entry_has_no_place(tmp_path):
    two_bands = rdxc("DL1ZZZ", "20M, 15M", 14020, 14020, 21020, category_overlay="YL")
    said = words(exported(judge("russian-dx-2027", two_bands), tmp_path))
    assert "with its better entry. Left without one: DL1ZZZ 15M." in said


def test_those_who_only_move_up_after_a_removal_are_told_in_one_sentence():
    before = [
        Standing(entry=f"R{place}A", category="SO", place=place, score=100 - place) for place in range(1, 41)
    ]
    removed = before[1].model_copy(update={"place": None, "status": "disqualified"})
    after = [before[0], *(line.model_copy(update={"place": line.place - 1}) for line in before[2:]), removed]
    *_heading, table, sentence = changes_section(
        [Comparison("", "", [], list(changes_between(before, after)))]
    )
    assert [row[0] for row in table.rows] == ["R3A", "R4A", "R2A"]
    assert sentence.text == "SO: those in places 5–40 move up by 1 place."


@pytest.mark.parametrize(
    ("clause", "cited"),
    [
        ("9.4", " (п. 9.4 регламента)"),
        ("VII", " (п. VII регламента)"),
        ("Отчёты", " (разд. «Отчёты» регламента)"),
        ("-", ""),
    ],
)
def test_a_clause_is_cited_by_its_number_or_its_heading_or_not_at_all(tmp_path, clause, cited):
    text = blank().text + f'[[removals]]\nkind = "few_qsos"\nclause = "{clause}"\nleast = 2\n'
    (regulation := tmp_path / "own.toml").write_text(text, encoding="utf-8")
    contest = judge(regulation, log(A, f"3520 CW 2000-01-01 1205 {A} 599 1 {B} 599 1"))
    contest.export(tmp_path / "out", language="ru")
    report = (tmp_path / "out" / "reports" / f"{A}.txt").read_text(encoding="utf-8-sig")
    (status,) = (line for line in report.splitlines() if line.startswith("Статус"))
    assert status.endswith(cited) and status.count("регламента") == bool(cited)


def test_a_bands_table_shows_the_score_of_that_band(tmp_path):
    """111 + 222 points on 2 m, and 111 × 2 on 70 cm."""
    contest = worked_example("tambov-vhf")
    assert contest.results.set_index("category")["score"][["A1", "A-2M", "A-70CM"]].tolist() == [
        555,
        333,
        222,
    ]
    assert {"555", "333", "222"} <= {row[-1] for row in rows(exported(contest, tmp_path)) if "R3RZA" in row}
    assert "A-2M: 333" in words(tmp_path / "reports/R3RZA.txt")


def test_a_check_report_shows_a_formula_with_its_figures(tmp_path):
    """Ten degrees are 1112 km, which on 160 m bring a fifth more."""
    exported(worked_example("eurasia"), tmp_path)
    (row,) = (row for row in rows(tmp_path / "reports/R3AZZ.html") if row[-1:] == ["1334"])
    assert "1112" in row[2] and "1.2" in row[2]
