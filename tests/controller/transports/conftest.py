import os
from contextlib import ExitStack

import pytest

from controller.transports.mqtt import maps, reports
from tests.controller.transports.mosquitto import MOSQUITTO, Mosquitto
from tests.controller.transports.old_broker import only_3_1_1
from tests.controller.transports.site import Site


@pytest.fixture
def make_broker(tmp_path):
    if MOSQUITTO is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("Mosquitto is not installed.")
    with ExitStack() as brokers:
        yield lambda *lines: brokers.enter_context(Mosquitto(tmp_path / "broker", lines))


@pytest.fixture
def broker(make_broker, request):
    """Under `either_version` the test runs twice, the second time with a broker that speaks only MQTT 3.1.1."""
    broker = make_broker()
    return only_3_1_1(broker) if getattr(request, "param", "5") == "3.1.1" else broker


@pytest.fixture
def make_site(make_bench, make_broker, tmp_path, monkeypatch):
    monkeypatch.setattr(reports, "LOOK_S", 0.03)
    monkeypatch.setattr(reports, "RETRY_S", 0.1)
    monkeypatch.setattr(maps, "RETRY_S", 0.02)
    with ExitStack() as sites:
        yield lambda broker, keys="", **options: sites.enter_context(Site(make_bench, tmp_path, broker, keys, options))


@pytest.fixture
def site(make_site, broker):
    return make_site(broker).online()
