"""Run this file as a script (`python -m tests.workbook.test_notebooks`) to store the outputs anew."""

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
from tests.engine.tiny import DFO
from tests.helpers import shared
from tests.sample_scores import earned, planted, sample

PANELS = ("judging.ipynb", "protest.ipynb", "regulation.ipynb")


def plain_texts(done):
    """Each cell's plain text, under its source."""
    texts = {
        cell.source: cell.outputs[-1]["data"]["text/plain"] for cell in done.cells if cell.get("outputs")
    }
    assert not re.search("Something went wrong|Сбой в программе", "".join(texts.values()))
    return texts


@pytest.fixture(scope="module")
def judged():
    """Runs a notebook with the given parameters. The runs share a kernel, which is slow to start."""
    client = NotebookClient(nbformat.v4.new_notebook(), store_widget_state=False)

    def run(notebook="judging.ipynb", **parameters):
        client.nb = papermill.execute_notebook(
            NOTEBOOKS / notebook, None, {"language": "en"} | parameters, prepare_only=True
        )
        for index, cell in enumerate(client.nb.cells):
            client.execute_cell(cell, index)
        return plain_texts(client.nb)

    # It starts before the fixture that sets the language for each test.
    with client.setup_kernel(env=os.environ | {"LANGUAGE": "en"}):
        yield run


def rows(text):
    return [line.split(" | ") for line in text.splitlines() if " | " in line]


def check_leaders(standings, name):
    """The first category starts with its three best entries, and shows what each has earned."""
    results, scores = sample(name).results, earned(name)
    rivals = results[(results["category"] == results["category"].iloc[0]) & (results["status"] == "scored")]
    expected = {row.station: scores[row.entry] for row in rivals.itertuples()}
    best = sorted((score for _credited, score in expected.values()), reverse=True)[:3]
    header, *leaders = rows(standings)[: 1 + len(best)]
    call, credited, score = map(header.index, ("Call", "Credited", "Score"))
    found = {row[call]: (int(row[credited]), int(row[score])) for row in leaders}
    assert found == {each: expected[each] for each in found}
    assert [points for _credited, points in found.values()] == best != []


@pytest.mark.parametrize("notebook", PANELS)
def test_every_notebook_takes_parameters(notebook, judged, tmp_path):
    texts = judged(notebook, folder=str(tmp_path / "new"), regulation="perm-vhf-2013", language="ru")
    assert re.search("[а-я]{5}", next(iter(texts.values())))
    assert "perm-vhf-2013" in (tmp_path / "new" / "contest.toml").read_text(encoding="utf-8")


def test_the_workbook_judges_real_logs(judged):
    logs = shared("real-logs/lz-field-day-2017/logs")
    texts = judged(folder=str(logs), regulation="lz-field-day-2017")
    assert ["LZ0DC", "300", "600"] in [line.split()[-3:] for line in texts["desk.leaders()"].splitlines()]


@pytest.mark.parametrize("name", bundled_regulations())
def test_each_sample_shows_the_figures_that_were_planted(name, judged):
    texts = judged(regulation=name)
    found = {
        row[0]: int(row[1])
        for row in rows(texts["desk.crosscheck()"])
        if row[0] in map(str, VERDICTS.values())
    }
    assert found == Counter(str(VERDICTS[code]) for code in planted(name)["verdict"])
    check_leaders(texts["desk.standings()"], name)


def test_the_stored_scores_are_those_that_the_planted_truth_earns():
    cells = nbformat.read(NOTEBOOKS / "judging.ipynb", 4).cells
    stored = next(cell for cell in cells if cell.source == "desk.standings()")
    check_leaders(stored.outputs[0]["data"]["text/plain"], DFO)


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
from contestlib.workbook import desk
from contestlib.workbook.toolkit import markup, screen
for step in (desk.Disputes, *screen.Screen.__subclasses__()):
    step.draw = lambda self: markup.panes()
"""
    assert failing_cells(fault, tmp_path) == [2, 3, 4, 5, 6, 7, 8]


def test_nbval_fails_several_cells_on_a_wrong_score(tmp_path):
    fault = """
from contestlib.rules.scoring.points import Points
right = Points._rows.fget
Points._rows = property(lambda rule: [row._replace(**{row._fields[-1]: 7}) for row in right(rule)])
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
