"""JupyterLab for a judge: on this computer only, in the judge's language, offline."""

import asyncio
import gc
import json
import logging
import os
import re
import secrets
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import jinja2

import contestlib
from contestlib.core.i18n import _, current_language, speaking
from contestlib.core.resources import error_log
from contestlib.workbook.launcher.contests import SITE_SECRET
from contestlib.workbook.launcher.lab_page import (
    WORKBOOK,
    desk_address,
    lab_page,
    renew_notebooks,
    serve_site,
)

# JupyterLab's extensions, and single plug-ins, that the desk starts sooner without.
_UNUSED_AT_THE_DESK = """
    audio cell-toolbar celltags completer console csvviewer debugger documentsearch extensionmanager fileeditor help
    htmlviewer hub imageviewer inspector json launcher logconsole lsp mainmenu markdownviewer markedparser mathjax
    mermaid metadataform pdf pluginmanager running settingeditor shortcuts statusbar terminal theme-dark
    theme-dark-high-contrast toc tooltip vega5 video workspaces
    apputils:announcements apputils:kernel-status apputils:running-sessions-status apputils:splash
    notebook:active-cell-tool notebook:execution-indicator notebook:export notebook:kernel-status
    notebook:language-server notebook:metadata-editor notebook:search notebook:toc notebook:tools
    notebook:update-raw-mimetype
"""
# Searching for garbage among what the libraries make on import only takes time.
_LOAD_THE_DESK = "import gc; gc.disable(); import contestlib.workbook.desk; gc.freeze(); gc.enable()"


def launch(folder: Path, language: str, browser: bool = True, lab: bool = False) -> int:
    """Serve one contest's workbook until the server is stopped. With `lab` it is ordinary JupyterLab in its folder."""
    with speaking(language), _scratch(lab) as served:
        server = _server(folder if lab else served, f"/lab/tree/{WORKBOOK}", browser, lab)
        if lab:
            renew_notebooks(folder, language, locked=False)
            serve_site(folder)
        else:
            desk_address(folder, language, is_only=True)
        return _run(server)


def launch_start_screen(home: Path, browser: bool = True) -> int:
    """Serve the start screen, and the desk of each contest that is opened from it, until the server is stopped."""
    with _scratch(lab=False) as served:
        # It loads the Jupyter server, which the first line in the terminal need not wait for.
        from contestlib.workbook.launcher.start import ADDRESS, StartScreen

        os.environ["CONTESTLIB_START_SCREEN"] = ADDRESS
        server = _server(served, ADDRESS, browser, lab=False)
        given = {"home": home, "languages": [current_language()]}
        server.web_app.add_handlers(".*", [(ADDRESS, StartScreen, given)])
        return _run(server)


@contextmanager
def _scratch(lab: bool) -> Iterator[Path]:
    """Give Jupyter settings and a kernel of its own for this run, and yield an empty folder for it to serve.

    The user's own settings could turn off the token, or name another Python.
    """
    print(_("Starting the program…"), file=sys.stderr, flush=True)
    before = dict(os.environ)
    with TemporaryDirectory(ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        for path, values in _jupyter_files(lab).items():
            (scratch / path).parent.mkdir(parents=True, exist_ok=True)
            (scratch / path).write_text(json.dumps(values), encoding="utf-8")
        (served := scratch / "contests").mkdir()
        os.environ.update(
            dict.fromkeys(("JUPYTERLAB_SETTINGS_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_PATH"), str(scratch)),
            JUPYTERLAB_WORKSPACES_DIR=str(scratch / "workspaces"),
            IPYTHONDIR=str(scratch / "ipython"),
            CONTESTLIB_DESK="" if lab else "1",
            LANGUAGE=current_language(),
            PYTHONUTF8="1",
            PYTHONPATH=os.pathsep.join(_import_paths()),
            **{SITE_SECRET: secrets.token_hex()},
        )
        for variable in ("JUPYTER_TOKEN", "JUPYTER_TOKEN_FILE"):
            os.environ.pop(variable, None)
        try:
            yield served
        finally:
            os.environ.clear()
            os.environ.update(before)


def _jupyter_files(lab: bool) -> dict[str, Any]:
    """Return the contents of Jupyter's JSON files, by their paths in its folder of settings."""
    settings = {
        "translation-extension/plugin": {"locale": "ru_RU" if current_language() == "ru" and lab else "en"},
        "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
        "apputils-extension/kernels-settings": {"commsOverSubshells": "disabled"},
        "notebook-extension/tracker": {"windowingMode": "none"},
        "docmanager-extension/plugin": {"autosave": lab},
    }
    unused = (
        []
        if lab
        else [re.sub("^[^:]+", r"@jupyterlab/\g<0>-extension", name) for name in _UNUSED_AT_THE_DESK.split()]
    )
    return {
        **{f"@jupyterlab/{name}.jupyterlab-settings": values for name, values in settings.items()},
        # Asking whether JupyterLab needs building would keep the server busy for a second at every load of the page.
        "labconfig/page_config.json": {
            "disabledExtensions": dict.fromkeys(unused, True),
            "buildCheck": False,
        },
        "kernels/python3/kernel.json": _kernel(lab),
    }


def _kernel(lab: bool) -> dict[str, Any]:
    """Return this Python as a kernel. It imports nothing from its folder, which may have come from anyone.

    The desk's kernel loads the program as soon as it starts, without waiting for the notebook's first cell.
    """
    start = [
        sys.executable,
        "-P",
        "-m",
        "ipykernel_launcher",
        "--InteractiveShellApp.ignore_cwd=True",
        "--log-level=ERROR",
        *([] if lab else [f"--IPKernelApp.exec_lines={_LOAD_THE_DESK}"]),
    ]
    return {
        "argv": [*start, "-f", "{connection_file}"],
        "display_name": "Python 3",
        "language": "python",
        # A signal to a kernel that is still loading would print a traceback. Windows knows no other way.
        "interrupt_mode": "signal" if lab or sys.platform == "win32" else "message",
    }


def _import_paths() -> list[str]:
    """Return the kernel's import paths: absolute, since its folder is another, and with a checkout that is not installed."""
    given = [str(Path(path).resolve()) for path in os.environ.get("PYTHONPATH", "").split(os.pathsep) if path]
    beside = Path(contestlib.__file__).resolve().parents[1]
    return given + [str(beside)] * (beside / "pyproject.toml").exists()


@contextmanager
def _importing_quickly() -> Iterator[None]:
    """JupyterLab runs Node.js on import if it finds one, only to ask about builds. And imports leave no garbage."""
    programs, os.environ["PATH"] = os.environ.get("PATH", ""), ""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
        os.environ["PATH"] = programs


def _server(root: Path, address: str, browser: bool, lab: bool) -> Any:
    """Return a JupyterLab server for this computer only, with our page, ready to start at `address`."""
    with _importing_quickly():
        from jupyterlab.labapp import LabApp
        from traitlets.config import Config

    config = {
        "ServerApp": {
            "ip": "127.0.0.1",
            "root_dir": str(root),
            "allow_root": True,
            "answer_yes": True,
            "terminals_enabled": lab,
            # Uploads travel over the kernel's socket, which takes 10 MB by default.
            "tornado_settings": {"websocket_max_message_size": 2**30},
        },
        "LabApp": {
            "default_url": address,
            "expose_app_in_browser": True,
            "extension_manager": "readonly",
            "log_level": "WARN",
        },
        "LanguageServerManager": {"autodetect": False},
    }
    options = [
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        *["--no-browser"] * (not browser),
    ]
    server = LabApp.initialize_server(
        [*options, "--log-level=WARN" if lab else "--log-level=ERROR"], config=Config(config)
    )
    pages = server.web_app.settings["lab_jinja2_env"]
    own = {"index.html": lab_page(pages.loader.get_source(pages, "index.html")[0], lab)}
    pages.loader = jinja2.ChoiceLoader([jinja2.DictLoader(own), pages.loader])
    if not lab:
        kernels = server.kernel_manager
        kernels.start_kernel = partial(kernels.start_kernel, stderr=_kernel_log())
    return server


def _kernel_log() -> int:
    """Return the descriptor for a kernel's own complaints, which mean nothing to the judge.

    One that is stopped while it still loads prints a traceback, though nothing is wrong.
    """
    path = error_log().with_name("kernel.txt")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        return os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND)
    except OSError:
        return subprocess.DEVNULL


def _run(server: Any) -> int:
    """Say the address, serve until stopped, and return the exit code."""
    address = f"http://127.0.0.1:{server.port}{server.default_url}?token={server.identity_provider.token}"
    text = _(
        "The workbook is at this address:\n{address}\nLeave this window open while you work: closing it stops the program.",
        address=address,
    )
    server.identity_provider.token_generated = False  # or Jupyter says the same at length, in English
    server.io_loop.add_callback(print, text, file=sys.stderr, flush=True)
    server.start()
    # A request cut short would keep its thread, and with it the program and the page's connection, alive for ever.
    loop = server.io_loop.asyncio_loop
    if unfinished := [task for task in asyncio.all_tasks(loop) if task.cancel()]:
        logging.disable()  # each would report its end
        loop.run_until_complete(asyncio.wait(unfinished, timeout=5))
    return 0
