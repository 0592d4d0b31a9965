import pytest

from tests.drivers.grbl.harness import Harness


@pytest.fixture
def harness():
    """Connected and homed."""
    return Harness().ready()
