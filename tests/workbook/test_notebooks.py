"""Run this file as a script (`python -m tests.workbook.test_notebooks`) to store the notebooks' outputs anew."""

import os
import re
import subprocess
import sys
from collections import Counter

import nbformat
import papermill
import pytest
from nbclient import NotebookClient

from contestlib.core.resources import NOTEBOOKS, bundled_regulations
from contestlib.core.verdicts import VERDICTS
from contestlib.simulation import simulate
from sample_logs.make import SAMPLES
from tests.helpers import shared

PANELS = ("judging.ipynb", "protest.ipynb", "regulation.ipynb")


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
    for path in (NOTEBOOKS / name for name in sys.argv[1:] or PANELS):
        notebook = nbformat.read(path, 4)
        NotebookClient(notebook, store_widget_state=False, record_timing=False).execute()
        notebook.metadata.pop("language_info", None)
        # A widget is nothing without its kernel; its plain text is what a reader of the file should see.
        for output in (output for cell in notebook.cells for output in cell.get("outputs", ())):
            output["data"].pop("application/vnd.jupyter.widget-view+json", None)
        nbformat.write(notebook, path)
