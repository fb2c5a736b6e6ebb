"""What the judge is told when something fails, and the file that keeps the traceback for the program's authors."""

import platform
import traceback
from datetime import UTC, datetime
from pathlib import Path

import platformdirs

import contestlib
from contestlib.core.errors import ContestError
from contestlib.core.i18n import _

_LARGEST_LOG = 1_000_000  # bytes; then it is begun anew, so that it stays small enough to send


def error_log() -> Path:
    """Return the log's path. It is outside the contest's folder, which may be the very thing that failed."""
    return platformdirs.user_log_path("contestlib", appauthor=False) / "errors.txt"


def explained(error: Exception) -> str:
    """Return a message for the judge, who can do nothing with a traceback.

    A refusal or a failure of the disk explains itself. Anything else is a fault of the program: its traceback is
    written to the log, and the message names that file.
    """
    if isinstance(error, ContestError | OSError):
        return str(error)
    try:
        _write_down(error)
    except OSError:
        return _("Something went wrong in the program; your rulings are safe. {cause}", cause=repr(error))
    return _(
        "Something went wrong in the program; your rulings are safe. Please send this file to its authors: {file}",
        file=error_log(),
    )


def _write_down(error: Exception) -> None:
    """Append the traceback, unless it is the last one there: a screen that fails does so at every drawing."""
    path = error_log()
    path.parent.mkdir(parents=True, exist_ok=True)
    is_kept = path.exists() and path.stat().st_size < _LARGEST_LOG
    earlier = path.read_text(encoding="utf-8", errors="replace") if is_kept else ""
    report = (
        f"contestlib {contestlib.__version__}, Python {platform.python_version()}, {platform.platform()}\n"
        + "".join(traceback.format_exception(error))
    )
    if not earlier.endswith(report):
        now = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"
        path.write_text(f"{earlier}\n{now}\n{report}", encoding="utf-8", errors="replace")
