"""Run this file as a script (`python -m tests.workbook.test_notebooks`) to store the outputs and the leaders anew."""

import json
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import nbformat
import papermill
import pytest
from nbclient import NotebookClient

from contestlib.core.resources import NOTEBOOKS, bundled_regulations
from contestlib.core.verdicts import VERDICTS
from contestlib.intake.decoding import decode
from contestlib.simulation import simulate
from contestlib.workbook import Workbook
from sample_logs.make import SAMPLES
from tests.engine.tiny import DFO
from tests.helpers import shared

PANELS = ("judging.ipynb", "protest.ipynb", "regulation.ipynb")
# Stored from the program, so they show any change of a score; that scores are right is for tests/regulations to show.
LEADERS = Path(__file__).with_name("leaders.json")


def shown(notebook, tmp_path, **parameters):
    """Each cell's plain text, under its source."""
    done = papermill.execute_notebook(
        NOTEBOOKS / notebook, tmp_path / notebook, parameters, progress_bar=False
    )
    texts = {
        cell.source: cell.outputs[-1]["data"]["text/plain"] for cell in done.cells if cell.get("outputs")
    }
    assert not re.search("Something went wrong|Сбой в программе", "".join(texts.values()))
    return texts


def rows(text):
    return [line.split(" | ") for line in text.splitlines() if " | " in line]


def first_places(standings):
    """The credited QSOs and the score of the first three rows."""
    header, *first = rows(standings)[:4]
    call, credited, score = map(header.index, ("Call", "Credited", "Score"))
    return {row[call]: [int(row[credited]), int(row[score])] for row in first}


@pytest.mark.parametrize("notebook", PANELS)
def test_every_notebook_takes_parameters(notebook, tmp_path):
    texts = shown(notebook, tmp_path, folder=str(tmp_path / "new"), regulation="perm-vhf-2013", language="ru")
    assert re.search("[а-я]{5}", next(iter(texts.values())))
    assert "perm-vhf-2013" in (tmp_path / "new" / "contest.toml").read_text(encoding="utf-8")


def test_the_workbook_judges_real_logs(tmp_path):
    logs = shared("real-logs/lz-field-day-2017/logs")
    texts = shown("judging.ipynb", tmp_path, folder=str(logs), regulation="lz-field-day-2017", language="en")
    assert ["LZ0DC", "300", "600"] in [line.split()[-3:] for line in texts["desk.leaders()"].splitlines()]


@pytest.mark.parametrize("name", bundled_regulations())
def test_each_sample_shows_the_figures_that_were_planted(name, tmp_path):
    truth = simulate(name, **SAMPLES[name]).truth
    texts = shown("judging.ipynb", tmp_path, regulation=name, language="en")
    planted = Counter(str(VERDICTS[code]) for code in truth["verdict"])
    found = {
        row[0]: int(row[1])
        for row in rows(texts["desk.crosscheck()"])
        if row[0] in map(str, VERDICTS.values())
    }
    assert found == planted
    assert first_places(texts["desk.standings()"]) == json.loads(LEADERS.read_text(encoding="utf-8"))[name]


def test_the_stored_scores_are_those_that_the_planted_truth_earns():
    """Far Eastern championship, 10.1 and 10.2: 2 points on 160 m, else 1; 4 for each district on each band."""
    simulated = simulate(DFO, **SAMPLES[DFO])
    stored = next(
        cell
        for cell in nbformat.read(NOTEBOOKS / "judging.ipynb", 4).cells
        if cell.source == "desk.standings()"
    )
    leaders = first_places(stored.outputs[0]["data"]["text/plain"])
    assert leaders == json.loads(LEADERS.read_text(encoding="utf-8"))[DFO]
    assert len(leaders) == 3
    for call, (credited, score) in leaders.items():
        file = next(name for name in simulated.files if name.startswith(f"{call}."))
        lines = decode(simulated.files[file])[0].splitlines()
        good = simulated.truth[(simulated.truth["file"] == file) & (simulated.truth["verdict"] == "OK")]
        qsos = [
            (int(words[1]) // 1000, words[-1]) for words in (lines[at - 1].split() for at in good["line"])
        ]
        assert (credited, score) == (len(qsos), sum(1 + (mhz == 1) for mhz, _ in qsos) + 4 * len(set(qsos)))


def failing_cells(fault, tmp_path):
    """The cells that nbval fails when `fault` has been run in the kernel first."""
    (startup := tmp_path / "profile_default" / "startup").mkdir(parents=True)
    (startup / "fault.py").write_text(fault, encoding="utf-8")
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-rf",
        "-p",
        "no:cacheprovider",
        "--nbval",
        NOTEBOOKS / "judging.ipynb",
    ]
    done = subprocess.run(
        command, capture_output=True, text=True, check=False, env=os.environ | {"IPYTHONDIR": str(tmp_path)}
    )
    assert "Cell execution caused an exception" not in done.stdout
    return [int(cell) for cell in re.findall(r"^FAILED \S+::Cell (\d+)", done.stdout, re.MULTILINE)]


def test_nbval_fails_every_emptied_panel(tmp_path):
    fault = """
from contestlib.workbook import desk, markup, screen
for step in (desk.Disputes, *screen.Screen.__subclasses__()):
    step.draw = lambda self: markup.panes()
"""
    assert failing_cells(fault, tmp_path) == [2, 3, 4, 5, 6, 7, 8]


def test_nbval_fails_several_cells_on_a_wrong_score(tmp_path):
    fault = """
from contestlib.rules.scoring.points import Points
right = Points.points_of
Points.points_of = lambda self, qsos: 7 * right(self, qsos)
"""
    assert {5, 6, 7, 8, 9} <= set(failing_cells(fault, tmp_path))


if __name__ == "__main__":
    os.environ["LANGUAGE"] = "en"
    if not sys.argv[1:]:
        leaders = {
            name: first_places(repr(Workbook(regulation=name).standings())) for name in bundled_regulations()
        }
        lines = (f"  {json.dumps(name)}: {json.dumps(each)}" for name, each in leaders.items())
        LEADERS.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    for path in (NOTEBOOKS / name for name in sys.argv[1:] or PANELS):
        notebook = nbformat.read(path, 4)
        NotebookClient(notebook, store_widget_state=False, record_timing=False).execute()
        notebook.metadata.pop("language_info", None)
        # A widget is nothing without its kernel; its plain text is what a reader of the file should see.
        for output in (output for cell in notebook.cells for output in cell.get("outputs", ())):
            output["data"].pop("application/vnd.jupyter.widget-view+json", None)
        nbformat.write(notebook, path)
