"""A service whose standard output and error are one full pipe that nobody reads, as when the journal stalls."""

import os
import subprocess
from contextlib import suppress

import httpx
import psutil
import pytest

from drivers.simulator import SimulatedBoard
from tests.bench import rig_text, rig_with
from tests.nursery import tray_of
from tests.process import COMMAND, ROOT, Served
from tests.waiting import wait_for


@pytest.fixture
def full_pipe():
    near, far = os.pipe()
    os.set_blocking(far, False)
    with suppress(BlockingIOError):
        while True:
            os.write(far, bytes(4096))
    os.set_blocking(far, True)
    yield far
    os.close(near)
    os.close(far)


@pytest.fixture
def board():
    with SimulatedBoard(rig_with().mechanics, 20) as board:
        yield board


@pytest.fixture
def service(tmp_path, board, full_pipe):
    (tmp_path / "rig.toml").write_text(rig_text(baud="115200\nsilence_s = 60"))
    options = ["--rig", tmp_path / "rig.toml", "--port", board.port, "--state", tmp_path, "--listen", "127.0.0.1:0"]
    with subprocess.Popen([*COMMAND, "serve", *options], stdout=full_pipe, stderr=full_pipe, cwd=ROOT) as process:
        try:
            [listener] = wait_for(psutil.Process(process.pid).net_connections)  # its greeting cannot be read
            url = f"http://127.0.0.1:{listener.laddr.port}"
            with httpx.Client(base_url=url, timeout=120, trust_env=False) as http:
                yield Served(process, url, http, None)
        finally:
            process.kill()


def test_hold_abort_and_sigterm_all_act(service, board):
    wait_for(lambda: service.status()["board"]["connected"])
    service.submit("t", "target", tray_of(45, 1))
    service.submit("s", "supply", tray_of(0, 2))
    service.do("reset", until="idle")
    parked = board.position

    def until_under_way():
        wait_for(lambda: board.position != parked)

    service.do("start")
    until_under_way()
    service.do("hold", until="held")
    service.do("unhold")
    service.do("abort", until="aborted")
    service.do("clear")
    service.do("reset", until="idle")
    service.do("start")
    until_under_way()
    service.process.terminate()

    assert service.process.wait(60) == 0
    assert board.position == pytest.approx(parked)
