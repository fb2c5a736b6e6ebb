import subprocess
import sys

import papermill
import pytest

from contestlib.core.resources import NOTEBOOKS, SAMPLE_LOGS, bundled_regulations
from tests.helpers import shared


def shown(notebook, tmp_path, **parameters):
    done = papermill.execute_notebook(
        NOTEBOOKS / notebook, tmp_path / notebook, parameters, progress_bar=False
    )
    text = "\n".join(out["data"]["text/plain"] for cell in done.cells for out in cell.get("outputs", ()))
    assert "Panel>" in text
    assert "with an error" not in text
    return text


@pytest.mark.parametrize("notebook", sorted(path.name for path in NOTEBOOKS.glob("*.ipynb")))
def test_every_notebook_takes_parameters(notebook, tmp_path):
    shown(notebook, tmp_path, folder=str(tmp_path / "new"), regulation="perm-vhf-2013", language="ru")
    assert "perm-vhf-2013" in (tmp_path / "new" / "contest.toml").read_text(encoding="utf-8")


def test_the_workbook_judges_real_logs(tmp_path):
    logs = shared("real-logs/lz-field-day-2017/logs")
    text = shown("judging.ipynb", tmp_path, folder=str(logs), regulation="lz-field-day-2017", language="en")
    assert text.count("Panel>") == 7
    assert ["LZ0DC", "300", "600"] in [line.split()[-3:] for line in text.splitlines()]


@pytest.mark.parametrize("name", bundled_regulations())
def test_the_workbook_runs_under_nbval_on_every_sample(name, monkeypatch):
    assert (SAMPLE_LOGS / name).is_dir()
    monkeypatch.setenv("CONTESTLIB_REGULATION", name)
    # Cells tagged nbval-check-output are still compared: a panel that shows an error says so in its output.
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        "--nbval-lax",
        NOTEBOOKS / "judging.ipynb",
    ]
    done = subprocess.run(command, capture_output=True, check=False)
    assert done.returncode == 0, done.stdout
