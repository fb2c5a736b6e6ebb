"""JupyterLab for a judge: on this computer only, in the judge's language, offline."""

import asyncio
import json
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import jinja2

import contestlib
from contestlib.core.i18n import _, current_language, speaking
from contestlib.workbook.launcher.lab_page import WORKBOOK, lab_page
from contestlib.workbook.launcher.lab_page import renew_notebooks as renew_notebooks


def launch(folder: Path, language: str, browser: bool = True, lab: bool = False) -> int:
    """Serve one contest's workbook until the server is stopped. With `lab` it is ordinary JupyterLab."""
    with speaking(language), _scratch(lab):
        renew_notebooks(folder, language, locked=not lab)
        return _run(_server(folder, f"/lab/tree/{WORKBOOK}", browser, lab))


def launch_start_screen(home: Path, browser: bool = True) -> int:
    from contestlib.workbook.launcher.start import ADDRESS, StartScreen

    with _scratch(lab=False) as scratch:
        # Contests lie anywhere, so each is served as a copy of the workbook that is given its folder.
        (root := scratch / "contests").mkdir()
        os.environ["CONTESTLIB_SERVED"] = str(root)
        os.environ["CONTESTLIB_START_SCREEN"] = ADDRESS
        server = _server(root, ADDRESS, browser, lab=False)
        given = {"home": home, "languages": [current_language()]}
        server.web_app.add_handlers(".*", [(ADDRESS, StartScreen, given)])
        return _run(server)


@contextmanager
def _scratch(lab: bool) -> Iterator[Path]:
    """Jupyter's settings and kernel for this run. The user's own could turn off the token, or name another Python."""
    language, before = current_language(), dict(os.environ)
    settings: dict[str, dict[str, Any]] = {
        "translation-extension/plugin": {"locale": "ru_RU" if language == "ru" and lab else "en"},
        "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
        "apputils-extension/kernels-settings": {"commsOverSubshells": "disabled"},
        "notebook-extension/tracker": {"windowingMode": "none"},
        "docmanager-extension/plugin": {"autosave": lab},
    }
    with TemporaryDirectory(ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        files = {
            scratch / "@jupyterlab" / f"{name}.jupyterlab-settings": each for name, each in settings.items()
        }
        for path, values in (files | {scratch / "kernels" / "python3" / "kernel.json": _kernel()}).items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(values), encoding="utf-8")
        os.environ.update(
            dict.fromkeys(("JUPYTERLAB_SETTINGS_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_PATH"), str(scratch)),
            JUPYTERLAB_WORKSPACES_DIR=str(scratch / "workspaces"),
            IPYTHONDIR=str(scratch / "ipython"),
            CONTESTLIB_DESK="" if lab else "1",
            LANGUAGE=language,
            PYTHONUTF8="1",
            PYTHONPATH=os.pathsep.join(_import_paths()),
        )
        for variable in ("JUPYTER_TOKEN", "JUPYTER_TOKEN_FILE"):
            os.environ.pop(variable, None)
        try:
            yield scratch
        finally:
            os.environ.clear()
            os.environ.update(before)


def _kernel() -> dict[str, Any]:
    """This Python. It starts in a contest folder, which may have come from anyone, so it imports nothing from there."""
    start = [
        sys.executable,
        "-P",
        "-m",
        "ipykernel_launcher",
        "--InteractiveShellApp.ignore_cwd=True",
        "--log-level=ERROR",
    ]
    return {"argv": [*start, "-f", "{connection_file}"], "display_name": "Python 3", "language": "python"}


def _import_paths() -> list[str]:
    """A relative path would mean the contest folder to the kernel. A checkout need not be installed."""
    given = [str(Path(each).resolve()) for each in os.environ.get("PYTHONPATH", "").split(os.pathsep) if each]
    beside = Path(contestlib.__file__).resolve().parents[1]
    return given + [str(beside)] * (beside / "pyproject.toml").exists()


def _server(root: Path, address: str, browser: bool, lab: bool) -> Any:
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
    return server


def _run(server: Any) -> int:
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
