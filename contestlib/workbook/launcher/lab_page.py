"""The notebooks in a contest folder, and JupyterLab's page, made to run them by itself and to show nothing else."""

import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from hashlib import sha256
from itertools import count
from pathlib import Path
from typing import Any

from tornado.web import StaticFileHandler

from contestlib.core.i18n import LANGUAGES, _, current_language, speaking
from contestlib.core.resources import NOTEBOOKS
from contestlib.workbook.launcher.contests import site_root
from contestlib.workbook.toolkit.markup import static

try:
    # jsonschema loads this optional checker of international addresses if it can, and that takes two seconds.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    import nbformat
finally:
    if sys.modules["rfc3987_syntax"] is None:
        del sys.modules["rfc3987_syntax"]

WORKBOOK = "judging.ipynb"
_SELF_RUNNING = (WORKBOOK, "protest.ipynb", "regulation.ipynb")
_JUDGES_OWN = "analysis.ipynb"


class _SiteFiles(StaticFileHandler):
    """A contest's exported site. The folder may have come from anyone, so its pages get no rights on this server."""

    def set_extra_headers(self, path: str) -> None:
        self.set_header("Content-Security-Policy", "sandbox allow-scripts allow-downloads")
        self.set_header("Cache-Control", "no-store")


def _running_server() -> Any:
    from jupyter_server.serverapp import ServerApp

    return ServerApp.instance()


def serve_site(folder: Path) -> None:
    """Let the browser preview the site of this contest."""
    route = (f"{site_root(folder)}(.*)", _SiteFiles, {"path": str(folder / "out" / "site")})
    _running_server().web_app.add_handlers(".*", [route])


def desk_address(folder: Path, language: str, is_only: bool = False) -> str:
    """Make a contest's desk ready on the running server, and return its address.

    The server is given fresh copies of our notebooks with the folder as their parameter, and never the folder's own
    files. The kernel is started now, so that it loads while the browser does. `is_only` says that the server is yet
    to start, and will have no other contest.
    """
    with suppress(OSError):  # a folder that cannot be written to can still be read
        renew_notebooks(folder, language, locked=True)
    server, name = _running_server(), "" if is_only else sha256(bytes(folder)).hexdigest()[:8]
    (served := Path(server.root_dir, name)).mkdir(exist_ok=True)
    for file in _SELF_RUNNING:
        notebook = with_folder(fresh(file, language, locked=True), folder)
        notebook.cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
        nbformat.write(notebook, served / file)
    serve_site(folder)
    path = f"{name}/{WORKBOOK}".lstrip("/")
    # The only contest is made ready before the server's loop runs.
    run = server.io_loop.run_sync if is_only else server.io_loop.add_callback
    run(partial(_start_kernel, server.session_manager, path))
    return f"/lab/tree/{path}" if is_only else f"/lab/workspaces/{name}/tree/{path}"


async def _start_kernel(sessions: Any, path: str) -> None:
    if not await sessions.session_exists(path=path):
        await sessions.create_session(path=path, name=WORKBOOK, type="notebook", kernel_name="python3")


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
    """Place fresh notebooks in the folder, and say in the terminal which changed ones were put aside."""
    for notebook, kept in place_notebooks(folder, language, locked):
        text = _(
            "{notebook} was changed or damaged. It is kept as {kept}, and a fresh one is in its place.",
            notebook=notebook.name,
            kept=kept.name,
        )
        print(text, file=sys.stderr)


def fresh(name: str, language: str, locked: bool) -> nbformat.NotebookNode:
    """Return a bundled notebook in one language, with nothing run. `locked` cells cannot be edited or deleted."""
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
    """Return one half of each line: a bundled notebook's text is written as `Russian · English`."""
    lines = []
    for line in text.splitlines():
        russian, _dot, english = line.partition(" · ")
        lead = russian[: len(russian) - len(russian.lstrip("#0123456789. "))]
        lines.append(lead + english if english and language == "en" else russian)
    return "\n".join(lines)


def _is_copy(path: Path, original: nbformat.NotebookNode) -> bool:
    """Return whether the file has the bundled notebook's cells, in one of the languages or in both."""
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


def _texts(language: str) -> dict[str, list[str]]:
    """Return what the page says in place of the desk, by state: a title, a text, and perhaps a button."""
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
    """Return JupyterLab's page template with our script in it; unless `lab`, with the cover that hides JupyterLab."""
    options = {
        "desk": not lab,
        "language": current_language(),
        "texts": {language: _texts(language) for language in LANGUAGES},
    }
    style = "" if lab else f"<style>{static('controls.css', 'page.css')}</style>"
    script = f"<script>{{\nconst options = {json.dumps(options)};\n{static('page.js')}\n}}</script>"
    return template.replace("</body>", f"{{% raw %}}{style}{script}{{% endraw %}}</body>")
