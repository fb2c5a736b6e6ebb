import gc
import os

import pytest
from hypothesis import settings

from contestlib.core.records import Finding
from docs.update_findings import CODES

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

FIRST_PORT, PORTS_OF_A_WORKER = 18_888, 100


def pytest_collection_modifyitems(items):
    """Begin with the slowest files, so that no worker is left alone with one of them at the end."""
    items.sort(key=lambda item: "workbook" not in item.path.parts and item.path.suffix != ".ipynb")


def pytest_collection_finish():
    """Searching for garbage as often as Python does, and among the loaded modules, would take a tenth of the run."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def english(monkeypatch):
    monkeypatch.setenv("LANGUAGE", "en")


@pytest.fixture(autouse=True, scope="session")
def own_contests_and_ports(tmp_path_factory):
    """For the whole run, since some servers start before any test of their file."""
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    with pytest.MonkeyPatch.context() as patch:
        # Making or opening a contest notes it for the start screen; tests must not fill the user's list.
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.getbasetemp() / "state"))
        # Jupyter picks a free port some time before it takes it, so two workers must not try the same ones.
        patch.setenv("JUPYTER_PORT", str(FIRST_PORT + PORTS_OF_A_WORKER * worker))
        yield


@pytest.fixture(autouse=True)
def own_registered_rules(monkeypatch):
    """A function that one test registers must not be there for the next."""
    monkeypatch.setattr("contestlib.rules.functions._functions", {})


@pytest.fixture(autouse=True, scope="session")
def only_listed_findings():
    """Some codes are put together at run time, so every finding that any test meets is held to the manual's list."""
    make = Finding.__init__

    def checked(self, *values, **named):
        make(self, *values, **named)
        assert self.code in CODES, f"Add {self.code} to docs/finding_codes.toml"

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Finding, "__init__", checked)
        yield
