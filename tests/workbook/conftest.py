import pytest

from tests.workbook.hand import workbook


@pytest.fixture(autouse=True)
def own_list_of_contests(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))


@pytest.fixture
def desk(tmp_path):
    return workbook(tmp_path)
