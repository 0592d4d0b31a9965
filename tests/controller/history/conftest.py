from contextlib import closing

import pytest

from controller.ledger import Ledger


@pytest.fixture
def ledger(tmp_path):
    with closing(Ledger(tmp_path / "ledger.sqlite3")) as ledger:
        yield ledger


@pytest.fixture
def history(ledger):
    return ledger.archive
