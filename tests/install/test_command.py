import sys

from contestlib.core.resources import command


def test_a_user_of_run_py_is_told_run_py(monkeypatch):
    monkeypatch.setenv("CONTESTLIB_COMMAND", "py run.py")
    assert command("open", "кубок") == "py run.py open кубок"
    monkeypatch.setattr(sys, "platform", "win32")
    assert command("open", "мой кубок") == 'py run.py open "мой кубок"'


def test_a_script_that_is_not_on_the_path_is_not_named(monkeypatch, tmp_path):
    monkeypatch.delenv("CONTESTLIB_COMMAND", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert sys.executable in command("demo")
    assert command("demo").endswith(" -m contestlib demo")
