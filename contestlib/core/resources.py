"""This installation: where its bundled files and its log of errors lie, and the command that starts it."""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parents[1]
# A wheel holds them inside the package, a checkout beside it.
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

NOTEBOOKS = _ROOT / "notebooks"
REGULATIONS = _ROOT / "regulations"
SAMPLE_LOGS = _ROOT / "sample_logs"


def bundled_regulations() -> dict[str, Path]:
    return {path.stem: path for path in sorted(REGULATIONS.glob("*.toml"))}


def error_log() -> Path:
    """Return the path of the log of errors. It is outside the contest's folder, which may be the very thing that failed."""
    return platformdirs.user_log_path("contestlib", appauthor=False) / "errors.txt"


def command(*words: str | Path) -> str:
    """`command("open", folder)` is `py run.py open "my contest"`, or whatever starts contestlib here."""
    return " ".join([_program(), *map(_quoted, words)])


def _program() -> str:
    if through_run_py := os.environ.get("CONTESTLIB_COMMAND"):
        return through_run_py
    script = shutil.which("contestlib")
    if script and Path(script).parent.resolve() == Path(sysconfig.get_path("scripts")).resolve():
        return "contestlib"
    return f"{_quoted(sys.executable)} -m contestlib"


def _quoted(word: str | Path) -> str:
    text = str(word)
    if sys.platform == "win32":
        return f'"{text}"' if set(text) & set("&()^,;") else subprocess.list2cmdline([text])
    # shlex would quote every Cyrillic name.
    return text if text and all(sign.isalnum() or sign in "-_./:=" for sign in text) else shlex.quote(text)
