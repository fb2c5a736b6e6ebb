import json
import subprocess
import sys

import nbformat
import pytest

from contestlib.cli import main
from contestlib.core.errors import ContestError
from contestlib.core.resources import NOTEBOOKS, error_log
from contestlib.workbook.launcher import contests, lab_page
from tests.engine.tiny import DFO


def place(folder, language="ru"):
    return [kept.name for _notebook, kept in lab_page.place_notebooks(folder, language, locked=True)]


def steps(path):
    return [cell.source for cell in nbformat.read(path, 4).cells if cell.source.startswith("desk.")]


def without_a_step(text):
    notebook = json.loads(text)
    del notebook["cells"][6]
    return json.dumps(notebook)


@pytest.mark.parametrize(
    "spoil", [without_a_step, lambda text: text[:300], lambda _text: "", lambda _text: "[]"]
)
def test_a_changed_or_damaged_notebook_is_kept_and_replaced(spoil, tmp_path):
    path = tmp_path / "judging.ipynb"
    assert place(tmp_path) == []
    for number in (1, 2):
        path.write_text(spoiled := spoil(path.read_text(encoding="utf-8")), encoding="utf-8")
        assert place(tmp_path) == [f"judging-changed-{number}.ipynb"]
        assert (tmp_path / f"judging-changed-{number}.ipynb").read_text(encoding="utf-8") == spoiled
        assert steps(path) == steps(NOTEBOOKS / "judging.ipynb")
    assert place(tmp_path, "en") == []


def test_the_analysis_is_placed_once_and_never_replaced(tmp_path, monkeypatch):
    (bundled := tmp_path / "bundled").mkdir()
    nbformat.write(
        nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("1 + 1")]), bundled / "analysis.ipynb"
    )
    monkeypatch.setattr(lab_page, "NOTEBOOKS", bundled)
    place(tmp_path)
    assert nbformat.read(tmp_path / "analysis.ipynb", 4).cells[0].source == "1 + 1"
    (tmp_path / "analysis.ipynb").write_text("the judge's own", encoding="utf-8")
    assert place(tmp_path) == []
    assert (tmp_path / "analysis.ipynb").read_text(encoding="utf-8") == "the judge's own"


def test_a_new_contest_takes_any_name_and_a_day(tmp_path):
    contest = contests.new_contest(tmp_path, '../Кубок "Амура" 2026/27', DFO, "27.02.2026")
    assert contest.folder.parent == tmp_path
    assert str(contest.regulation.title) == '../Кубок "Амура" 2026/27'
    assert f"{contest.regulation.period.start_utc:%Y-%m-%d %H:%M}" == "2026-02-27 12:00"
    with pytest.raises(ContestError, match="already a folder"):
        contests.new_contest(tmp_path, '../Кубок "Амура" 2026/27', DFO, "27.02.2026")
    with pytest.raises(ContestError, match="not a date"):
        contests.new_contest(tmp_path, "Other", DFO, "31.02.2026")
    assert list(tmp_path.iterdir()) == [contest.folder]


def test_a_contest_made_elsewhere_is_listed_while_it_exists(tmp_path):
    assert main(["new", str(tmp_path / "far away"), "--regulation", DFO]) == 0
    assert tmp_path / "far away" in contests.known_contests(tmp_path / "home")
    (tmp_path / "far away" / "contest.toml").unlink()
    assert tmp_path / "far away" not in contests.known_contests(tmp_path / "home")


def test_the_program_ends_when_it_is_stopped_during_a_request(tmp_path):
    program = """
import asyncio, pathlib, sys
import anyio.to_thread
from contestlib.workbook.launcher import launch

async def request(server):
    await anyio.to_thread.run_sync(int)
    server.stop()
    await asyncio.Event().wait()

def busy(server, run=launch._run):
    server.io_loop.add_callback(request, server)
    return run(server)

launch._run = busy
sys.exit(launch.launch(pathlib.Path(sys.argv[1]), "en", browser=False))
"""
    done = subprocess.run(
        [sys.executable, "-c", program, tmp_path], capture_output=True, timeout=90, check=True
    )
    assert b"Traceback" not in done.stderr


def test_what_the_kernel_complains_of_goes_to_a_file_and_not_to_the_terminal(tmp_path):
    """A kernel that is stopped while it still loads prints a traceback, which would only alarm the judge."""
    program = """
import asyncio, pathlib, sys
from contestlib.workbook.launcher import launch

async def stop_when_loaded(server):
    while not pathlib.Path(sys.argv[1], "loaded").exists():
        await asyncio.sleep(0.1)
    await asyncio.sleep(0.5)
    server.stop()

def waiting(server, run=launch._run):
    server.io_loop.add_callback(stop_when_loaded, server)
    return run(server)

loaded = str(pathlib.Path(sys.argv[1], "loaded"))
launch._LOAD_THE_DESK = f"import os; os.write(2, b'A complaint'); open({loaded!r}, 'w').close()"
launch._run = waiting
sys.exit(launch.launch(pathlib.Path(sys.argv[1]), "en", browser=False))
"""
    done = subprocess.run(
        [sys.executable, "-c", program, tmp_path], capture_output=True, timeout=90, check=True
    )
    assert b"A complaint" not in done.stderr
    assert b"A complaint" in error_log().with_name("kernel.txt").read_bytes()
