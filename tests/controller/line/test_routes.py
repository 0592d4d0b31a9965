import httpx
import pytest

from controller.http.server import listening, serving
from controller.trays import Role
from tests.controller.http.test_access import OPERATOR, TOKENS, VISION
from tests.controller.line.site import START
from tests.waiting import wait_for


@pytest.fixture
def connect():
    def connect(bench, plc=None):
        listener = bench.enter_context(listening("127.0.0.1:0", bench.rig.access))
        bench.enter_context(serving(bench.service, listener, plc=plc))
        return bench.enter_context(httpx.Client(base_url=f"{listener.url}/api/v1", trust_env=False, timeout=30))

    return connect


def test_a_pc_runs_a_tray_through_the_same_handshake(site, connect):
    http = connect(site.ready(holes=2).bench, site.plc)
    assert http.put("/line/heartbeat", json={"heartbeat": 9}).json()["plc_alive"]
    for _ in range(2):
        http.put("/line/stations/target", json={"tray_seq": 4, "in_place": True, "id": "t"}).raise_for_status()
        http.put("/line/command", json={"command": START, "command_seq": 2}).raise_for_status()
    now = wait_for(lambda: (now := http.get("/line").json())["blocked"] and now)
    released = {"in_place": True, "id": "t", "tray_ack": 4, "release_seq": 4, "outcome": 1}
    assert now["stations"]["target"] == released | {"moved": 2, "left": 0, "in_doubt": 0}
    assert (now["state"], now["command_ack"], now["command_result"], site[111]) == (5, 2, 0, 4)
    assert http.get("/status").json()["line"].items() <= now.items()
    site.bench.check()


def test_a_message_that_is_not_whole_changes_nothing(make_site, connect):
    site = make_site('stations = ["target"]')
    http, tray = connect(site.bench, site.plc), {"tray_seq": 1, "in_place": True, "id": "t"}
    slips = [{"tray_seq": 1, "in_place": True}, tray | {"id": None}, tray | {"tray_seq": 65536}, tray | {"seq": 2}]
    assert {http.put("/line/stations/target", json=slip).status_code for slip in slips} == {422}
    assert http.put("/line/command", json={"command": True, "command_seq": 1}).status_code == 422
    assert "A person changes the supply" in http.put("/line/stations/supply", json=tray).json()["detail"]
    assert (site.plc.tray_seq(Role.TARGET), site.plc.command_seq) == (0, 0)


def test_only_the_operators_token_may_speak_for_the_line(make_site, connect):
    site = make_site(TOKENS)
    http = connect(site.bench, site.plc)
    answers = [
        http.put("/line/heartbeat", json={"heartbeat": 1}, headers={"Authorization": f"Bearer {token}"}).status_code
        for token in ("none", VISION, OPERATOR)
    ]
    assert answers == [401, 403, 200]


def test_a_rig_in_no_line_says_so(bench, connect):
    http = connect(bench)
    assert (http.get("/line").status_code, http.get("/status").json()["line"]) == (404, None)
