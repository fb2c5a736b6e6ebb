from uuid import uuid4

import pytest

from contestlib import Contest
from tests.engine.tiny import DFO
from tests.mailbox.dovecot import Box, started


@pytest.fixture(scope="package")
def dovecot():
    with started() as server:
        yield server


@pytest.fixture
def box(dovecot, monkeypatch):
    """An empty mailbox on a server that the system trusts."""
    monkeypatch.setenv("SSL_CERT_FILE", str(dovecot.trusted))
    box = Box(dovecot, f"panel-{uuid4().hex[:8]}@example.org")
    yield box
    box.page.logout()


@pytest.fixture
def contest(tmp_path):
    return Contest.create(tmp_path / "contest", DFO, language="en")
