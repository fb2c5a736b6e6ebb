"""Install contestlib into an environment of its own, then run it. Needs nothing but Python.

python run.py start     the start screen; any other contestlib command works too
python run.py demo      the workbook on a sample contest
python run.py test      the tests
python run.py install   only the set-up for the tests
python run.py wheels    download the libraries for a computer with no internet
"""

import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

from install.suitable import suitable

ROOT = Path(__file__).resolve().parent


def typed() -> str:
    """How this user starts run.py. After a double click there is no current folder to count on."""
    python = Path(sys.executable).stem
    if os.name == "nt" and shutil.which("py"):
        python = "py"
    elif not shutil.which(python):
        python = f'"{sys.executable}"'
    script = sys.argv[0]
    plain = all(letter.isalnum() or letter in "-_./:\\" for letter in script)
    return f"{python} {script}" if plain else f'{python} "{script}"'


def main(arguments: "list[str]") -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace", encoding="utf-8" if stream.encoding == "ascii" else None)
    if not suitable():
        sys.exit((ROOT / "install" / "no-python.txt").read_text(encoding="utf-8"))
    # Imported late: an old Python must live long enough to say what to download.
    import sqlite3

    from install.environment import Environment

    command, rest = arguments[0] if arguments else "--help", arguments[1:]
    environment = Environment(ROOT)
    try:
        if command == "wheels":
            environment.download()
        else:
            environment.install(tests=command in ("test", "install"))
    except (OSError, sqlite3.Error) as error:
        sys.exit(
            f"{environment.folder}: {error}\nПеренесите программу в папку, куда разрешена запись. / "
            "Move the program to a folder that you may write to."
        )
    if command in ("install", "wheels"):
        return 0
    python, program = str(environment.python), typed()
    # Notebook kernels are started as "python", which must be this environment's.
    os.environ["PATH"] = f"{environment.python.parent}{os.pathsep}{os.environ.get('PATH', '')}"
    if command == "test":
        # loadfile keeps a notebook's cells together and in order. A debugger needs a single process.
        workers = "0" if {"--pdb", "--trace", "-s"} & set(rest) else "auto"
        cores = [
            "--numprocesses",
            workers,
            "--maxprocesses",
            "4",
            "--dist",
            "loadfile",
            "--no-loadscope-reorder",
        ]
        return subprocess.call([python, "-m", "pytest", "--nbval", *cores, *rest], cwd=ROOT)
    os.environ["CONTESTLIB_COMMAND"] = program
    # The current folder may be another judge's contest: -P keeps Python from importing anything that lies in it.
    return subprocess.call([python, "-P", "-m", "contestlib", command, *rest])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
