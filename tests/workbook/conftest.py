import pytest

from tests.workbook.hand import workbook


@pytest.fixture
def desk(tmp_path):
    return workbook(tmp_path)
