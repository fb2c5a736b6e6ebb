"""The notebooks in a contest folder, and JupyterLab's page, made to run them by itself and to show nothing else."""

import json
import os
import sys
from collections.abc import Iterator
from hashlib import sha256
from itertools import count
from pathlib import Path

import nbformat

from contestlib.core.i18n import LANGUAGES, _, current_language, speaking
from contestlib.core.resources import NOTEBOOKS

WORKBOOK = "judging.ipynb"
_JUDGES_OWN = "analysis.ipynb"


def place_notebooks(folder: Path, language: str, locked: bool) -> Iterator[tuple[Path, Path]]:
    """Write fresh copies. Yields each changed or damaged notebook, with the name that it is now kept under."""
    for source in sorted(NOTEBOOKS.glob("*.ipynb")):
        target = folder / source.name
        if source.name == _JUDGES_OWN:
            if not target.exists():
                nbformat.write(with_folder(nbformat.read(source, 4), Path()), target)
            continue
        if target.exists() and not _is_copy(target, nbformat.read(source, 4)):
            names = (target.with_stem(f"{target.stem}-changed-{number}") for number in count(1))
            yield target, target.rename(next(name for name in names if not name.exists()))
        nbformat.write(fresh(source.name, language, locked), target)


def renew_notebooks(folder: Path, language: str, locked: bool) -> None:
    for notebook, kept in place_notebooks(folder, language, locked):
        text = _(
            "{notebook} was changed or damaged. It is kept as {kept}, and a fresh one is in its place.",
            notebook=notebook.name,
            kept=kept.name,
        )
        print(text, file=sys.stderr)


def desk_address(folder: Path, language: str) -> str:
    """Make a contest's desk ready to be served, and return its address on this server."""
    renew_notebooks(folder, language, locked=True)
    name = sha256(bytes(folder)).hexdigest()[:8]
    (served := Path(os.environ["CONTESTLIB_SERVED"], name)).mkdir(exist_ok=True)
    nbformat.write(with_folder(fresh(WORKBOOK, language, locked=True), folder), served / WORKBOOK)
    return f"/lab/workspaces/{name}/tree/{name}/{WORKBOOK}"


def fresh(name: str, language: str, locked: bool) -> nbformat.NotebookNode:
    """A bundled notebook in one language, with nothing run. `locked` cells cannot be edited or deleted."""
    notebook = nbformat.read(NOTEBOOKS / name, 4)
    for cell in notebook.cells:
        cell.metadata.update({"editable": False, "deletable": False} if locked else {})
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
        else:
            cell.source = _in_language(cell.source, language)
    return notebook


def with_folder(notebook: nbformat.NotebookNode, folder: Path) -> nbformat.NotebookNode:
    """Set the parameter `folder`."""
    for cell in notebook.cells:
        if "parameters" in cell.metadata.get("tags", ()):
            cell.source = cell.source.replace('folder = ""', f"folder = {str(folder)!r}", 1)
    return notebook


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
        cells = [(cell.cell_type, cell.source) for cell in nbformat.read(path, 4).cells if cell.source]
    except Exception:  # nbformat fails in many ways on what is no notebook
        return False
    return any(
        cells
        == [
            (
                cell.cell_type,
                _in_language(cell.source, language)
                if language and cell.cell_type == "markdown"
                else cell.source,
            )
            for cell in original.cells
        ]
        for language in (*LANGUAGES, "")
    )


STATIC = Path(__file__).parents[1] / "static"


def static(*names: str) -> str:
    return "\n".join((STATIC / name).read_text(encoding="utf-8") for name in names)


def _texts(language: str) -> dict[str, list[str]]:
    with speaking(language):
        return {
            "opening": [_("Opening the contest…"), _("The logs are being read and checked.")],
            "closed": [
                _("The program has stopped"),
                _(
                    "Its terminal window was closed. Every ruling is saved. "
                    "Start the program again: it opens a new page, and this one can be closed."
                ),
            ],
            "lost": [_("The workbook was interrupted"), _("Every ruling is saved."), _("Open it again")],
            "failed": [_("The contest could not be opened"), "", _("Try again")],
        }


def lab_page(template: str, lab: bool) -> str:
    options = {
        "desk": not lab,
        "language": current_language(),
        "texts": {each: _texts(each) for each in LANGUAGES},
    }
    style = "" if lab else f"<style>{static('controls.css', 'page.css')}</style>"
    script = f"<script>{{\nconst options = {json.dumps(options)};\n{static('page.js')}\n}}</script>"
    return template.replace("</body>", f"{{% raw %}}{style}{script}{{% endraw %}}</body>")
