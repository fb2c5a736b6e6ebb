"""The command line that this user really has, for messages that say what to type."""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path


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
    return text if text and all(each.isalnum() or each in "-_./:=" for each in text) else shlex.quote(text)
