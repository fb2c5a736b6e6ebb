import errno
import json
from pathlib import Path

import pytest

from contestlib.core.errors import ContestError
from tests.reports.cup import contents, cup, miscopied, rows, words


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
        assert ["R0CB", "ALL", "Total", "12", "48"] in rows(out / name)
        assert ["Khabarovsk Krai", "Place", "2", "1"] in rows(out / name)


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
