"""JupyterLab on a contest folder: on this computer only, in the judge's language, offline."""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbformat.sign import NotebookNotary

from contestlib.core.resources import NOTEBOOKS

# Stands as the first cell's output until that cell has run, so the judge need not know how to run a notebook.
_RUN_ALL = """(async () => {
  const app = window.jupyterapp;
  if (!app) return;
  await app.restored;
  const notebook = [...app.shell.widgets("main")].find(each => each.context?.path === "%s");
  if (!notebook || notebook.contestlibStarted) return;
  notebook.contestlibStarted = true;
  await notebook.sessionContext.ready;
  app.shell.activateById(notebook.id);
  await app.commands.execute("notebook:run-all-cells");
  notebook.content.activeCellIndex = 0;
  notebook.content.scrollToItem(0);
})();"""


def launch(folder: Path, language: str, browser: bool = True) -> int:
    place_notebooks(folder, language)
    settings = {
        "translation-extension/plugin": {"locale": "ru_RU" if language == "ru" else "en"},
        "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
        "notebook-extension/tracker": {"windowingMode": "none"},
    }
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        for name, values in settings.items():
            path = Path(scratch, "@jupyterlab", f"{name}.jupyterlab-settings")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(values), encoding="utf-8")
        environment = dict(os.environ) | {
            "JUPYTERLAB_SETTINGS_DIR": scratch,
            "JUPYTERLAB_WORKSPACES_DIR": str(Path(scratch, "workspaces")),
            "LANGUAGE": language,
            "PYTHONUTF8": "1",
        }
        # With no personal configuration to turn it off, Jupyter makes a token of its own.
        environment["JUPYTER_CONFIG_DIR"] = scratch
        environment.pop("JUPYTER_TOKEN", None)
        command = [
            *(sys.executable, "-m", "jupyterlab", "--ip=127.0.0.1", "--expose-app-in-browser"),
            "--LabApp.default_url=/lab/tree/judging.ipynb",
            "--LabApp.extension_manager=readonly",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
            # Uploads travel over the kernel's socket, which takes 10 MB by default.
            '--ServerApp.tornado_settings={"websocket_max_message_size": 1073741824}',
            *["--no-browser"] * (not browser),
            *["--allow-root"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
        ]
        return subprocess.call(command, cwd=folder, env=environment)


def place_notebooks(folder: Path, language: str) -> None:
    """Fresh copies in one language. A notebook whose cells were changed is left alone, and is not marked trusted."""
    for source in NOTEBOOKS.glob("*.ipynb"):
        notebook, target = nbformat.read(source, 4), folder / source.name
        if target.exists() and not _is_copy(target, notebook):
            continue
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.outputs, cell.execution_count = [], None
                cell.metadata["jupyter"] = {"source_hidden": True}
            else:
                cell.source = _in_language(cell.source, language)
        first = next(cell for cell in notebook.cells if cell.cell_type == "code")
        first.outputs = [
            nbformat.v4.new_output("display_data", {"application/javascript": _RUN_ALL % source.name})
        ]
        NotebookNotary().sign(notebook)
        nbformat.write(notebook, target)


def _in_language(text: str, language: str) -> str:
    """Each line of a bundled notebook's text is `Russian · English`."""
    lines = []
    for line in text.splitlines():
        russian, _dot, english = line.partition(" · ")
        lead = russian[: len(russian) - len(russian.lstrip("#0123456789. "))]
        lines.append(lead + english if english and language == "en" else russian)
    return "\n".join(lines)


def _is_copy(path: Path, original: nbformat.NotebookNode) -> bool:
    try:
        cells = [cell.source for cell in nbformat.read(path, 4).cells if cell.source]
    except (ValueError, nbformat.ValidationError):
        return False
    forms = (
        [
            _in_language(cell.source, language) if cell.cell_type == "markdown" else cell.source
            for cell in original.cells
        ]
        for language in ("ru", "en")
    )
    return cells in forms
