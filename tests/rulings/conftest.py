import shutil

import pytest

from contestlib import Contest
from tests.engine.tiny import DFO, files, round_robin


@pytest.fixture
def contest(tmp_path):
    """A works B, C and D twice each."""
    contest = Contest.create(tmp_path / "contest", DFO)
    contest.add_logs(files(round_robin()))
    return contest


@pytest.fixture
def copy(contest, tmp_path):
    """Another judge's copy of the folder."""
    return Contest(shutil.copytree(contest.folder, tmp_path / "copy"))
