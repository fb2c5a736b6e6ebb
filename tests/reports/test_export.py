import errno
import json
from pathlib import Path

import docx
import openpyxl
import pandas as pd
import pytest
from pypdf import PdfReader

from contestlib.core.errors import ContestError
from contestlib.reports.export import table_files
from tests.helpers import log
from tests.reports.cup import contents, cup, miscopied, picture, qso, rows, words


@pytest.fixture
def contest(tmp_path):
    contest = cup(tmp_path)
    contest.export()
    return contest


@pytest.fixture
def out(contest):
    return contest.folder / "out"


def test_verify_names_what_changed(contest):
    assert contest.verify() == []
    contest.penalise("R0AA", points=8, reason="Wide signal", judge="J")
    assert contest.verify() == [
        "Changed since the export: rulings.",
        "R0AA ALL: Total 78 → 70",
        "Krasnoyarsk Krai: Total 78 → 70",
    ]


def test_verify_says_when_a_change_moves_nothing(contest):
    contest.configure(place="Chita")
    assert contest.verify() == ["Changed since the export: settings.", "The standings are unchanged."]


def test_verify_notices_edited_and_missing_files(contest, out):
    (out / "results.csv").write_bytes(b"edited")
    (out / "protocol.pdf").unlink()
    assert contest.verify() == [
        "The exported file results.csv was changed after the export.",
        "The exported file protocol.pdf is missing.",
    ]


def test_verify_needs_an_export(tmp_path):
    with pytest.raises(ContestError, match="no full export"):
        cup(tmp_path).verify()


def test_every_final_export_lists_the_changes_since_the_preliminary(contest, out):
    contest.credit(miscopied(contest), reason="Heard on tape", judge="J")
    for language in ("ru", "en"):
        contest.export(final=True, despite_disputes=True, language=language)
    for name in ("protocol.docx", "site/index.html"):
        assert ["R0CB", "ALL", "1 → 2", "12 → 48"] in rows(out / name)
        assert ["Khabarovsk Krai", "Team standings", "2 → 1"] in [row[:3] for row in rows(out / name)]


def test_a_file_held_open_leaves_the_previous_export_whole(contest, out, monkeypatch):
    before, replace = contents(out), Path.replace

    def as_on_windows(source, target):
        if out / "protocol.xlsx" in (source, target):
            raise PermissionError(errno.EACCES, "In use", str(source))
        return replace(source, target)

    contest.remove("R0AA", reason="Two signals", judge="J")
    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(ContestError, match=r"protocol\.xlsx: In use"):
        contest.export()
    assert contents(out) == before


def test_a_full_disk_leaves_the_previous_export_whole(contest, out, monkeypatch):
    def full(path, data):
        raise OSError(errno.ENOSPC, "No space left")

    before = contents(out)
    monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.raises(ContestError, match="No space left"):
        contest.export()
    assert contents(out) == before


def test_only_its_own_outdated_files_are_deleted(contest, out):
    (out / "diplomas/mine.pdf").write_bytes(b"the judge's")
    (out / "diplomas/R0CB.pdf").write_bytes(b"signed")
    for station in ("R0AA", "R0CB"):
        contest.remove(station, reason="Two signals", judge="J")
    contest.export()
    assert {path.stem for path in out.glob("diplomas/*")} == {"mine", "R0CB", "R0LC_P"}


def test_a_manifest_cannot_name_a_file_outside(contest, out):
    manifest = json.loads((out / "manifest.json").read_bytes())
    manifest["files"]["../contest.toml"] = ""
    (out / "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")
    with pytest.raises(ContestError, match=r"manifest\.json is damaged"):
        contest.export()


def test_the_judge_can_replace_the_diploma(contest, out):
    template = contest.folder / "diploma.typ"
    template.write_text(
        "#for each in json(bytes(sys.inputs.diplomas)).pages [Bravo #each.holder]", encoding="utf-8"
    )
    contest.export()
    assert words(out / "diplomas/R0AA.pdf") == "Bravo R0AA"
    before = contents(out)
    template.write_text("\n#nonsense", encoding="utf-8")
    with pytest.raises(ContestError, match=r"(?s)nonsense.*diploma\.typ:2"):
        contest.export()
    assert contents(out) == before


def test_progress_runs_to_its_end(tmp_path):
    steps = []
    written = cup(tmp_path).export(tmp_path / "out", progress=lambda *step: steps.append(step))
    assert steps == [(done, len(steps)) for done in range(1, len(steps) + 1)] != []
    assert set(written) == {path for path, data in contents(tmp_path / "out").items() if data}


def test_the_chief_judges_remarks_outlive_the_next_export(contest, out):
    report = docx.Document(out / "chief-judge-report.docx")
    report.add_paragraph("The tours were too short.")
    report.save(out / "chief-judge-report.docx")
    assert contest.verify() == []
    contest.export()
    contest.export()
    assert ["too short" in words(path) for path in sorted(out.glob("chief*"))] == [True, False]


def test_the_qso_sheet_is_the_qso_table(out):
    sheet, table = (
        pd.read_excel(out / "qsos.xlsx", engine="openpyxl"),
        pd.read_csv(out / "qsos.csv", parse_dates=["time"]),
    )
    pd.testing.assert_frame_equal(sheet, table, check_dtype=False)
    assert len(sheet) == 9


def test_the_qso_sheet_goes_on_where_excel_ends_and_keeps_text_as_text(tmp_path, monkeypatch):
    monkeypatch.setattr(table_files, "ROWS_IN_A_SHEET", 2)
    calls = ["=1+1", "<b>&", "007", "a\x01b", "R0AA"]
    table_files.write_qso_sheet(pd.DataFrame({"call": calls}), tmp_path / "qsos.xlsx")
    book = openpyxl.load_workbook(tmp_path / "qsos.xlsx")
    assert [[row[0] for row in sheet.values] for sheet in book] == [
        ["call", "=1+1", "<b>&"],
        ["call", "007", "a\ufffdb"],
        ["call", "R0AA"],
    ]
    assert book.active["A2"].data_type == "s"


def test_a_background_turns_the_diploma_its_own_way_until_it_is_taken_away(contest, out):
    def diploma():
        contest.export()
        (sheet,) = PdfReader(out / "diplomas/R0AA.pdf").pages
        return sheet.mediabox.width > sheet.mediabox.height, len(sheet.images)

    contest.configure(diploma_background=picture(300, 200, "BMP"))
    assert diploma() == (True, 1)
    contest.configure(diploma_background=b"")
    assert diploma() == (False, 0)


@pytest.mark.parametrize("data", [b"%PDF-1.4", picture(300, 200, "JPEG")[:700]], ids=["other", "cut"])
def test_a_bad_picture_changes_nothing(tmp_path, data):
    contest = cup(tmp_path)
    before = contents(contest.folder)
    with pytest.raises(ContestError, match="not a picture"):
        contest.configure(emblem=data, place="Chita")
    assert contents(contest.folder) == before


def test_a_withdrawn_file_is_in_no_document(contest, out):
    (name,) = contest.add_logs({"stray.log": log("R9XX", qso(5, "R9XX", "1 1", "R0AA", "9 1")).encode()})
    contest.set_log(name, received="2025-03-02T10:00")
    contest.penalise("R9XX", points=1)
    contest.withdraw(name, reason="Wrong upload")
    contest.export()
    text = " ".join(
        words(out / each) for each in ("protocol.docx", "chief-judge-report.docx", "site/logs.html")
    )
    assert [each for each in ("R9XX", "stray", "Wrong upload") if each in text] == []
    assert "Refused 4 3 1 0 0" in text
