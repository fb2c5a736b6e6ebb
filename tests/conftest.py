import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def english(monkeypatch):
    monkeypatch.setenv("LANGUAGE", "en")


@pytest.fixture(autouse=True)
def own_list_of_contests(monkeypatch, tmp_path_factory):
    """Making or opening a contest notes it for the start screen; tests must not fill the user's list."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path_factory.getbasetemp() / "state"))


@pytest.fixture(autouse=True)
def own_registered_rules(monkeypatch):
    """A function that one test registers must not be there for the next."""
    monkeypatch.setattr("contestlib.rules.functions._functions", {})
