"""What the start screen does with a judge's contests, and what starting the program must not do."""

import io
import os
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest

import run
from contestlib import Contest, ContestError
from contestlib.workbook.launcher import contests
from install.environment import Environment
from tests.engine.tiny import DFO, A, files, round_robin


@pytest.fixture
def contest(tmp_path):
    contest = contests.new_contest(tmp_path, "Кубок 2025", DFO, "28.02.2025")
    contest.add_logs(files(round_robin()))
    contest.penalise(A, points=1)
    return contest


def test_the_next_contest_is_named_for_its_year_and_starts_at_the_same_hour(contest, tmp_path):
    following = contests.next_contest(contest, tmp_path, "", "27.02.2026")
    assert (str(following.regulation.title), following.regulation.period.start_utc.hour) == ("Кубок 2026", 12)
    assert following.folder == tmp_path / "2026-02-27 Кубок 2026"


def test_a_contest_is_renamed_with_its_folder_and_never_onto_another(contest, tmp_path):
    (tmp_path / "Taken").mkdir()
    with pytest.raises(ContestError, match="already a folder"):
        contests.rename(contest.folder, tmp_path, "Taken")
    renamed = Contest(contests.rename(contest.folder, tmp_path, "Кубок Амура"))
    assert (renamed.folder.name, renamed.settings.title, len(renamed.journal)) == (
        "Кубок Амура",
        "Кубок Амура",
        1,
    )


def test_a_contest_is_put_aside_and_brought_back(contest, tmp_path):
    contests.put_aside(contest.folder)
    assert (
        contest.folder not in contests.known_contests(tmp_path)
        and contest.folder in contests.contests_put_aside()
    )
    contests.remember(contest.folder)
    assert contest.folder in contests.known_contests(tmp_path)


def test_a_zip_holds_the_whole_contest(contest, tmp_path):
    contests.pack(contest.folder, archive := io.BytesIO())
    ZipFile(archive).extractall(tmp_path / "unpacked")
    assert Contest(tmp_path / "unpacked" / "Кубок 2025").fingerprint == contest.fingerprint


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_the_language_is_read_however_notepad_saved_the_set_up(tmp_path, encoding):
    (tmp_path / "contest.toml").write_text('place = "Чита"\nlanguage = "ru"', encoding=encoding)
    assert contests.language_of(tmp_path) == "ru"


def test_a_demo_is_known_under_any_name(contest, tmp_path):
    contests.demo_contest(tmp_path / "practice", DFO, "en")
    assert [contests.is_demo(folder) for folder in (tmp_path / "practice", contest.folder)] == [True, False]


def test_run_py_imports_nothing_from_the_current_folder(tmp_path, monkeypatch):
    for module in ("contestlib", "argparse", "pip"):
        (tmp_path / f"{module}.py").write_text("open('imported', 'w')", encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", os.environ | {"PYTHONPATH": str(run.ROOT)})
    monkeypatch.setattr(
        subprocess, "call", lambda command: subprocess.run(command, env=os.environ).returncode
    )

    def only_look(environment, tests):
        environment.python = Path(sys.executable)
        environment._version()

    monkeypatch.setattr(Environment, "install", only_look)
    assert run.main(["--version"]) == 0
    assert not (tmp_path / "imported").exists()
