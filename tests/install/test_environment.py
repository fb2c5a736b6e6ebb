"""run.py with a real pip and no index, on a tiny program that stands in for contestlib."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from install.environment import Environment, place

ROOT = Path(__file__).parents[2]
BACKEND = """
import pathlib, zipfile
def wheel(folder, name, files):
    info, file = f"{name}-1.dist-info/", f"{name}-1-py3-none-any.whl"
    with zipfile.ZipFile(pathlib.Path(folder, file), "w") as archive:
        for path, text in files.items():
            archive.writestr(path, text)
        archive.writestr(info + "METADATA", f"Metadata-Version: 2.1\\nName: {name}\\nVersion: 1\\n")
        archive.writestr(info + "WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\nTag: py3-none-any\\n")
        archive.writestr(info + "RECORD", "")
    return file
def build_wheel(folder, *args, **kwargs):
    return wheel(folder, "contestlib", {p.as_posix(): p.read_bytes() for p in pathlib.Path("contestlib").glob("*.py")})
"""
PROJECT = """
[build-system]
requires = []
build-backend = "backend"
backend-path = ["."]
[project]
dependencies = ["library"]
"""


def test_an_installation_resumes_follows_the_folder_and_is_made_again_when_broken(tmp_path):
    root = tmp_path / "Иван Петров"
    shutil.copytree(ROOT / "install", root / "install")
    shutil.copy(ROOT / "run.py", root)
    (root / "contestlib").mkdir()
    (root / "wheels").mkdir()
    files = {
        "backend.py": BACKEND,
        "pyproject.toml": PROJECT,
        "constraints.txt": "",
        "contestlib/__init__.py": "",
    }
    for name, text in files.items():
        (root / name).write_text(text, encoding="utf-8")
    program = root / "contestlib" / "__main__.py"
    program.write_text("import library; print('old')", encoding="utf-8")

    def run():
        variables = os.environ | {"PIP_NO_INDEX": "1", "PYTHONPATH": "", "PYTHONUTF8": "1"}
        command = [sys.executable, root / "run.py", "start"]
        return subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, encoding="utf-8")

    failed = run()
    assert failed.returncode == 1
    assert "Установка не удалась" in failed.stderr

    backend = {}
    exec(BACKEND, backend)
    backend["wheel"](root / "wheels", "library", {"library.py": ""})
    cut_short = next(place(root).rglob("site-packages")) / "library-1.dist-info"
    cut_short.mkdir()
    (cut_short / "METADATA").write_text(
        "Metadata-Version: 2.1\nName: library\nVersion: 1\n", encoding="utf-8"
    )
    resumed = run()
    assert resumed.stdout.endswith("old\n"), resumed.stderr
    assert "[1/3]" not in resumed.stderr
    assert run().stderr == ""

    program.write_text("import library; print('new')", encoding="utf-8")
    updated = run()
    assert updated.stdout == "new\n"
    assert "[2/3]" not in updated.stderr

    for python in place(root).glob("*/python*"):
        if not python.is_dir():
            python.unlink()
    mended = run()
    assert "[1/3]" in mended.stderr
    assert mended.stdout.endswith("new\n")


def test_a_deep_folder_on_windows_gets_a_short_environment_of_its_own(monkeypatch):
    monkeypatch.setenv("LOCALAPPDATA", "local")
    shallow, deep = Path("judge"), Path("judge", "x" * 90)
    assert place(shallow, windows=True) == shallow / ".venv"
    assert place(deep, windows=False) == deep / ".venv"
    assert place(deep, windows=True).parent == Path("local", "contestlib")
    assert place(deep, windows=True) != place(deep / "other", windows=True)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
@pytest.mark.parametrize("launcher", ["Start-Linux.sh", "Start-macOS.command"])
def test_without_python_a_launcher_says_what_to_download(tmp_path, launcher):
    for name in ("python", "python3", *(f"python3.{minor}" for minor in range(11, 16))):
        (tmp_path / name).symlink_to(shutil.which("false"))
    variables = {"PATH": f"{tmp_path}:{os.defpath}"}
    done = subprocess.run(
        [ROOT / launcher], env=variables, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 1
    assert "Скачайте" in done.stdout
    assert "Download" in done.stdout


@pytest.mark.parametrize(
    ("system", "version", "needed"),
    [
        ("macOS (Intel)", "11.7.10", "macOS (Intel) 12"),
        ("macOS (Apple silicon)", "13.6", "macOS (Apple silicon) 14"),
        ("Windows", "6.3.9600", "Windows 10"),
        ("glibc", "2.17", "glibc 2.28"),
        ("macOS (Intel)", "12.0", None),
        ("macOS (Intel)", "10.16", None),
        ("Windows", "10.0.26100", None),
        ("", "", None),
    ],
)
def test_a_failed_installation_names_a_system_that_is_too_old(monkeypatch, tmp_path, system, version, needed):
    monkeypatch.setattr("install.environment.this_system", lambda: (system, version))
    monkeypatch.setattr(Environment, "_pip", lambda *_words: False)
    environment = Environment(ROOT)
    environment.folder = tmp_path
    with pytest.raises(SystemExit) as stopped:
        environment._libraries(tests=False)
    assert (f"need {needed} or later" if needed else "Check the connection") in str(stopped.value)
