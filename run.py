"""Set up contestlib in `.venv`, then run it. Needs nothing but Python.

python run.py demo      the workbook on a sample contest; any other contestlib command works too
python run.py test      the tests
python run.py install   only the set-up for the tests
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extra: str) -> None:
    pins = ROOT / "constraints.txt"
    wanted = hashlib.sha256(
        (ROOT / "pyproject.toml").read_bytes() + pins.read_bytes() + bytes(ROOT)
    ).hexdigest()
    stamp = ENVIRONMENT / "installed.txt"
    if stamp.exists() and stamp.read_text(encoding="utf-8") in (wanted + extra, wanted + "[dev]"):
        return
    print("Installing into .venv; this takes a few minutes, once.", flush=True)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--constraint", pins.name, "--editable", f".{extra}"], cwd=ROOT):
        sys.exit("The installation failed; see above. / Установка не удалась, см. выше.")
    stamp.write_text(wanted + extra, encoding="utf-8")


def main(arguments: list[str]) -> int:
    if tuple(sys.version_info) < (3, 11):
        sys.exit("Python 3.11 or later is needed. / Нужен Python 3.11 или новее.")
    command = arguments[0] if arguments else "--help"
    install("[dev]" if command in ("test", "install") else "")
    if command == "install":
        return 0
    # Notebook kernels are started as "python", which must be this environment's.
    os.environ["PATH"] = f"{PYTHON.parent}{os.pathsep}{os.environ.get('PATH', '')}"
    if command == "test":
        return subprocess.call([str(PYTHON), "-m", "pytest", "--nbval", *arguments[1:]], cwd=ROOT)
    return subprocess.call([str(PYTHON), "-m", "contestlib", command, *arguments[1:]])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
