from contextlib import ExitStack

import pytest

from controller.machine import handshake
from tests.bench import rig_with
from tests.controller.line.site import Site


@pytest.fixture
def make_site(make_bench, monkeypatch):
    monkeypatch.setattr(handshake, "SILENCE_S", 3600)  # a busy test machine is no lost heartbeat
    with ExitStack() as sites:

        def make(keys="", listen="127.0.0.1:0", **options):
            return sites.enter_context(Site(make_bench(rig_with(f'[line]\nlisten = "{listen}"\n{keys}'), **options)))

        yield make


@pytest.fixture
def site(make_site):
    return make_site()
