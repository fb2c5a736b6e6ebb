"""The virtual environment: made on first use, repaired when broken, kept in step with the program's folder."""

import hashlib
import os
import shutil
import sqlite3
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from install.suitable import this_system, too_old

WINDOWS = sys.platform == "win32"
# Windows allows 259 characters, and the libraries' own paths take up to 165 of them.
LONGEST_FOLDER = 259 - 165
PROGRAM = ("contestlib", "notebooks", "regulations", "sample_logs")


def place(root: Path, windows: bool = WINDOWS) -> Path:
    """`.venv` beside the program, or a short folder of the user's where that would be too deep."""
    if windows and len(str(root / ".venv")) > LONGEST_FOLDER:
        home = Path(os.environ.get("LOCALAPPDATA") or Path.home())
        return home / "contestlib" / hashlib.sha256(bytes(root)).hexdigest()[:8]
    return root / ".venv"


class Environment:
    def __init__(self, root: Path) -> None:
        self.root, self.folder, self.wheels = root, place(root), root / "wheels"
        self.python = self.folder / ("Scripts/python.exe" if WINDOWS else "bin/python")

    def install(self, tests: bool = False) -> None:
        """A step is noted only when it has finished, so an interrupted installation goes on from there."""
        with self._alone():
            self._make()
            pins = _digest(self.root, "pyproject.toml", "constraints.txt")
            if self._noted("libraries") not in (f"{pins} {tests}", f"{pins} True"):
                _say("[2/3] Установка библиотек, несколько минут", "Installing the libraries, a few minutes")
                self._libraries(tests)
                self._note("libraries", f"{pins} {tests}")
            program = pins + _digest(self.root, *PROGRAM)
            if self._noted("program") != program:
                _say("[3/3] Установка contestlib", "Installing contestlib")
                self._note("program", "")
                self._forget_half_installed()
                # Not editable: Python 3.11 on Windows misreads a .pth file that names a Cyrillic folder.
                flags = ("--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--force-reinstall")
                if not self._pip("install", *flags, "."):
                    sys.exit("Установка не удалась, см. выше. / The installation failed; see above.")
                self._note("program", program)

    def download(self) -> None:
        """Fill `wheels` for a computer with no internet, the same system and the same Python."""
        with self._alone():
            self._make()
            if not self._pip("download", "--dest", self.wheels.name, *self._requirements(tests=False)):
                sys.exit("Скачать не удалось, см. выше. / The download failed; see above.")
        version = self._version()
        _say(f"Папка wheels готова для Python {version}", f"The wheels folder is ready for Python {version}")

    def _make(self) -> None:
        version = self._version()
        if version and self._noted("libraries"):
            return
        # An unfinished environment is kept only for the same Python: the user may have fetched a better one.
        if version == "{}.{}".format(*sys.version_info) and self._answer("-m", "pip", "--version"):
            return
        _say(f"[1/3] Подготовка папки {self.folder}", "Preparing the folder")
        if subprocess.call(
            [sys.executable, "-P", "-m", "venv", "--clear", str(self.folder)], env=_variables()
        ):
            sys.exit(f"Не удалось создать / Cannot make {self.folder}\n\n{self._which_python()}")

    def _libraries(self, tests: bool) -> None:
        self._note("libraries", "")
        self._forget_half_installed()
        wanted = self._requirements(tests)
        if self.wheels.is_dir():
            if self._pip("install", "--no-index", "--find-links", self.wheels.name, *wanted):
                return
            _say(
                f"В папке wheels есть не всё для этой системы и Python {self._version()}; пробуем интернет",
                "The wheels folder lacks something for this system and Python; trying the internet",
            )
        if not self._pip("install", *wanted):
            sys.exit(
                too_old(*this_system())
                or "\nУстановка не удалась. Проверьте интернет и место на диске и запустите снова: она продолжится.\n"
                "Установка без интернета: docs/install.ru.md. Если дело не в этом, проверьте версию Python.\n"
                "The installation failed. Check the connection and the disk space, and start again: it will go on.\n"
                "With no internet, see docs/install.md. If neither is the cause, check the version of Python.\n\n"
                + self._which_python()
            )

    def _requirements(self, tests: bool) -> list[str]:
        """With the build tool, so that a newer copy of the program installs offline. Wheels only: no compiler."""
        file = tomllib.loads((self.root / "pyproject.toml").read_text(encoding="utf-8"))
        names = file["build-system"]["requires"] + file["project"]["dependencies"]
        if tests:
            names += file["project"]["optional-dependencies"]["dev"]
        return ["--only-binary", ":all:", "--constraint", "constraints.txt", *names]

    def _forget_half_installed(self) -> None:
        """pip writes INSTALLER after a package's files, and would take a package cut short for a whole one."""
        pattern = "Lib/site-packages" if WINDOWS else "lib/*/site-packages"
        for record in list(self.folder.glob(f"{pattern}/*.dist-info")):
            if not all((record / name).exists() for name in ("INSTALLER", "RECORD")):
                shutil.rmtree(record)

    @contextmanager
    def _alone(self) -> Iterator[None]:
        """A second double click waits. SQLite's lock works on every system, and dies with its process."""
        self.folder.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(f"{self.folder}.lock", timeout=1)) as lock:
            try:
                lock.execute("begin exclusive")
            except sqlite3.OperationalError:
                _say("Ждём установку в другом окне", "Waiting for the installation in another window")
                while not _taken(lock):
                    pass
            yield

    def _pip(self, *words: str) -> bool:
        command = [str(self.python), "-m", "pip", "--disable-pip-version-check", *words]
        return subprocess.call(command, cwd=self.root, env=_variables()) == 0

    def _version(self) -> str:
        return self._answer("-c", "import sys, pip; print(*sys.version_info[:2], sep='.')")

    def _answer(self, *words: str) -> str:
        """What the environment's Python prints; nothing if it does not work. It imports nothing from the current folder."""
        try:
            done = subprocess.run([str(self.python), "-E", "-P", *words], capture_output=True)
        except OSError:
            return ""
        return "" if done.returncode else done.stdout.decode(errors="replace").strip()

    def _which_python(self) -> str:
        return (self.root / "install" / "no-python.txt").read_text(encoding="utf-8")

    def _noted(self, step: str) -> str:
        note = self.folder / f"installed-{step}.txt"
        return note.read_text(encoding="utf-8", errors="replace") if note.exists() else ""

    def _note(self, step: str, text: str) -> None:
        (self.folder / f"installed-{step}.txt").write_text(text, encoding="utf-8")


def _variables() -> dict[str, str]:
    """UTF-8 for Cyrillic paths in any locale. A package seen through PYTHONPATH would pass for an installed one."""
    return os.environ | {"PYTHONUTF8": "1", "PYTHONPATH": ""}


def _taken(lock: sqlite3.Connection) -> bool:
    try:
        lock.execute("begin exclusive")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
        return False
    return True


def _digest(root: Path, *names: str) -> str:
    """By content: unpacking an archive sets the files' times to anything."""
    digest = hashlib.sha256()
    for name in names:
        for path in [root / name, *sorted((root / name).rglob("*"))]:
            if path.is_file() and not {"__pycache__", ".ipynb_checkpoints"} & set(path.parts):
                digest.update(bytes(path.relative_to(root)) + b"\0" + path.read_bytes())
    return digest.hexdigest()


def _say(russian: str, english: str) -> None:
    print(f"{russian} / {english}", file=sys.stderr, flush=True)
