"""Nothing stale or half-written."""

import errno
import subprocess
import sys
from pathlib import Path

import pytest

from contestlib import Contest, ContestError
from tests.engine.tiny import DFO, A, B
from tests.helpers import log

KILLED = """
import os, pathlib, sys, contestlib
replace = pathlib.Path.replace
def dying(self, target):
    if ".saving-" in str(self) and pathlib.Path(target).name == "protocol.pdf":
        os._exit(9)
    return replace(self, target)
pathlib.Path.replace = dying
contestlib.Contest(sys.argv[1]).export(final=True)
"""


def test_export_and_verify_take_in_another_notebooks_logs_and_settings(contest):
    contest.export()
    other = Contest(contest.folder)
    other.add_logs({"new.log": log("R0ZZ").encode()})
    assert "Changed since the export: logs." in contest.verify()
    other.configure(start="2025-02-28T12:30")
    contest.export(tables_only=True)
    assert "PERIOD" in (contest.folder / "out/qsos.csv").read_text(encoding="utf-8-sig")


def test_a_kill_during_the_swap_is_undone_on_opening(contest):
    out = contest.folder / "out"
    contest.export()
    contest.penalise(A, points=7)
    assert subprocess.call([sys.executable, "-c", KILLED, str(contest.folder)]) == 9
    assert not (out / "manifest.json").exists()
    assert not any("file" in line for line in Contest(contest.folder).verify()) and not list(out.glob(".*"))
    contest.export(final=True, language="en")
    assert contest.verify() == [] and not list(out.glob(".*"))
    assert "Changes since the preliminary results" in (out / "site/index.html").read_text(encoding="utf-8")


@pytest.fixture
def full_disk(monkeypatch):
    def fsync(_file):
        raise OSError(errno.ENOSPC, "No space left on device")

    return lambda: monkeypatch.setattr("os.fsync", fsync)


@pytest.mark.parametrize(
    ("change", "file"),
    [
        (lambda contest: contest.configure(start="2026-02-27T12:00"), "contest.toml"),
        (lambda contest: contest.configure(regulation="perm-vhf-2013"), "regulation.toml"),
        (lambda contest: contest.add_logs({"new.log": b"1"}), "new.log"),
        (lambda contest: contest.void(0), "rulings.jsonl"),
    ],
)
def test_a_disk_error_names_the_file_and_changes_nothing(contest, full_disk, change, file):
    before = contest.settings, contest.regulation, contest.results
    full_disk()
    with pytest.raises(ContestError, match=f"{file}: No space"):
        change(contest)
    for each in (contest, Contest(contest.folder)):
        assert (each.settings, each.regulation) == before[:2] and each.results.equals(before[2])
    assert not list(contest.folder.glob(".saving*"))


def test_a_regulation_is_put_back_when_its_settings_cannot_be_saved(contest, monkeypatch):
    replace = Path.replace

    def held_open(self, target):
        if target.name == "contest.toml":
            raise PermissionError(errno.EACCES, "In use", str(self))
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", held_open)
    with pytest.raises(ContestError, match=r"contest\.toml: In use"):
        contest.configure(regulation="perm-vhf-2013")
    assert contest.regulation.id == Contest(contest.folder).regulation.id == DFO


def test_an_edited_regulation_is_kept_when_it_is_changed(contest):
    path = contest.folder / "regulation.toml"
    edited = path.read_bytes() + b"\n# by the panel's decision\n"
    path.write_bytes(edited)
    contest.configure(regulation="perm-vhf-2013")
    contest.configure(regulation=DFO)
    assert [each.read_bytes() for each in contest.folder.glob("regulation.before-*")] == [edited]


def test_a_repeated_id_is_reported_with_its_line(contest):
    contest.penalise(B, points=1)
    path = contest.folder / "rulings.jsonl"
    path.write_bytes(path.read_bytes() * 2)
    found = Contest(contest.folder).findings.query("code == 'repeated_ruling'")
    assert found[["file", "line"]].to_numpy().tolist() == [["rulings.jsonl", 2]]


def test_a_journal_that_has_shrunk_since_the_export_is_reported(contest):
    contest.void(0)
    older = (contest.folder / "rulings.jsonl").read_bytes()
    contest.void(1)
    contest.export()
    (contest.folder / "rulings.jsonl").write_bytes(older)
    contest.void(2)
    assert "journal_shrunk" in set(Contest(contest.folder).before_signing["code"])
    assert "missing from the journal: 1" in contest.verify()[0]


def test_lost_rulings_are_reported_until_a_final_export(contest):
    contest.void(0)
    contest.export(tables_only=True)
    (contest.folder / "rulings.jsonl").unlink()
    for final in (False, True):
        assert "journal_shrunk" in set(Contest(contest.folder).before_signing["code"])
        contest.export(tables_only=True, final=final)
    assert "journal_shrunk" not in set(Contest(contest.folder).before_signing["code"])


def test_a_lock_that_cannot_be_taken_names_the_judges_file(contest):
    (contest.folder / ".lock").unlink(missing_ok=True)
    (contest.folder / ".lock").mkdir()
    with pytest.raises(ContestError, match=r"rulings\.jsonl"):
        contest.void(0)


def test_a_full_disk_is_told_in_russian_and_when_a_folder_is_made(contest, full_disk, tmp_path):
    full_disk()
    with pytest.raises(ContestError, match="на диске нет места"):
        Contest(contest.folder, "ru").void(0)
    with pytest.raises(ContestError, match="No space"):
        Contest.create(tmp_path / "new", DFO)
