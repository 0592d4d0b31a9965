"""How fast the service is: python -m benchmarks.service [streaming] [hold] [start]

Every part runs the real command as a process, with its ledger on disk, on generated trays and a simulated board.
"""

import gc
import os
import select
import statistics
import sys
import tempfile
import threading
import time
import tty
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from random import Random

import psutil
import serial

from benchmarks.flood import flood
from controller.planning import plan_tray
from controller.rig import parse_rig
from drivers.simulator import SimulatedBoard
from tests.bench import head_text, rig_text
from tests.nursery import tray_of
from tests.process import Served, replanter, served
from tests.waiting import wait_for

TRAYS_72 = tray_of(14, 1, "72", (12, 6)), tray_of(7, 2, "72", (12, 6))
TRAYS_105 = tray_of(14, 1, "105", (15, 7)), tray_of(10, 2, "105", (15, 7))
BARE, FULL = tray_of(512, 1, "512", (32, 16)), tray_of(0, 2, "512", (32, 16))
HOLDS = 300


class Tap:
    """Stands in the cable, and notes when a feed hold passes."""

    def __init__(self, board_port: str) -> None:
        self._board = serial.Serial(board_port, timeout=0)
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        self.port = os.ttyname(self._far)
        self.held = threading.Event()
        self.held_at = 0.0
        self._open = True
        self._thread = threading.Thread(target=self._relay)
        self._thread.start()

    def close(self) -> None:
        self._open = False
        self._thread.join()
        self._board.close()

    def _relay(self) -> None:
        while self._open:
            ready = select.select([self._near, self._board], [], [], 0.1)[0]
            if self._near in ready:
                data = os.read(self._near, 4096)
                if b"!" in data and not self.held.is_set():
                    self.held_at = time.perf_counter()
                    self.held.set()
                self._board.write(data)
            if self._board in ready:
                os.write(self._near, self._board.read(4096))


@contextmanager
def rig_running(text: str, *, tapped: bool = False) -> Iterator[tuple[Served, Tap | None]]:
    """A service that is idle, on a real-time board in this process."""
    with ExitStack() as opened:
        folder = Path(opened.enter_context(tempfile.TemporaryDirectory()))
        (folder / "rig.toml").write_text(text)
        port, tap = opened.enter_context(SimulatedBoard(parse_rig(text, "rig").mechanics)).port, None
        if tapped:
            tap = Tap(port)
            opened.callback(tap.close)
            port = tap.port
        service = opened.enter_context(served("--rig", folder / "rig.toml", "--port", port, "--state", folder))
        wait_for(lambda: "compiling" not in str(service.status()["next_steps"]))
        service.do("reset", until="idle")
        yield service, tap


def start_tray(service: Served, target: object, supply: object) -> None:
    service.submit("target", "target", target)
    service.submit("supply", "supply", supply)
    service.do("start")


def streaming() -> None:
    print("| A tray of 14 seedlings, at real time | Motion and dwells | Took | Longer by |\n| --- | --- | --- | --- |")
    for name, text, trays, senders in [
        ("One gripper", rig_text(), TRAYS_72, 0),
        ("Under a flood", rig_text(), TRAYS_72, 4),
        ("With a plug sensor", rig_text("[sensor]\nfitted = true"), TRAYS_72, 0),
        ("Four grippers", head_text(chute=False), TRAYS_105, 0),
        ("With a chute", head_text(), TRAYS_105, 0),
        ("With a chute and four plug sensors", head_text(sensors=True), TRAYS_105, 0),
    ]:
        ideal_s = plan_tray(parse_rig(text, "rig"), *trays).cycle_s
        with rig_running(text) as (service, _):
            start_tray(service, *trays)
            with flood(service.url, senders) as codes:
                while (tray := service.tray("target"))["state"] != "done":
                    time.sleep(0.5)
        name += f" of {len(codes):,} maps ({codes.count(201):,} stored)" if senders else ""
        print(
            f"| {name} | {ideal_s:.2f} s | {tray['cycle_s']:.2f} s | {tray['cycle_s'] / ideal_s - 1:.2%} |", flush=True
        )


def timed_hold_ms(service: Served, tap: Tap) -> float:
    """Returns once the rig is held."""
    tap.held.clear()
    asked_at = time.perf_counter()
    state = service.do("hold")["state"]
    while state != "held":
        state = service.http.get("/api/v1/live").json()["state"]
    assert tap.held.wait(5)
    return 1000 * (tap.held_at - asked_at)


def hold() -> None:
    print(f"| {HOLDS} holds, from the HTTP request to the port | Median | p99 | Worst |\n| --- | --- | --- | --- |")
    random = Random(0)
    greedy, endless = '[planning]\nplanner = "greedy"', "[planning.swarm]\neffort = 1000"
    for name, extra, senders in [
        ("While moving", greedy, 0),
        ("While planning", endless, 0),
        ("Under a flood", greedy, 4),
    ]:
        took_ms: list[float] = []
        while len(took_ms) < HOLDS:  # with a new rig, if the plan is ready before the holds are over
            with rig_running(rig_text(extra), tapped=True) as (service, tap):
                start_tray(service, BARE, FULL)
                with flood(service.url, senders):
                    while len(took_ms) < HOLDS:
                        time.sleep(random.uniform(0.03, 0.1))
                        one_ms = timed_hold_ms(service, tap)
                        if service.do("unhold")["left_s"] and extra is endless:
                            break
                        took_ms.append(one_ms)
                assert took_ms if extra is endless else service.status()["left_s"], f"no hold came {name.lower()}"
        p99_ms = statistics.quantiles(took_ms, n=100, method="inclusive")[98]
        print(f"| {name} | {statistics.median(took_ms):.1f} ms | {p99_ms:.1f} ms | {max(took_ms):.1f} ms |", flush=True)


def start() -> None:
    ready_s, client_s, peak_mb = [], [], []
    for _ in range(6):
        with served("--dry-run", "--speed", 500) as service:
            ready_s.append(service.ready_s)
            began = time.perf_counter()
            assert replanter("status", "--url", service.url).returncode == 0
            client_s.append(time.perf_counter() - began)
            service.do("reset", until="idle")
            start_tray(service, tray_of(100, 1, "512", (32, 16)), FULL)
            service.until("idle")
            peak_mb.append(psutil.Process(service.process.pid).memory_info().rss / 1e6)
    print("| Five starts, after one that warms the caches | Median | Worst |\n| --- | --- | --- |")
    for name, figures, unit in [
        ("`serve` is ready", ready_s, "{:.2f} s"),
        ("`status` has answered and ended", client_s, "{:.2f} s"),
        ("Resident memory after a 512-cell tray with 100 holes", peak_mb, "{:.0f} MB"),
    ]:
        print(f"| {name} | {unit.format(statistics.median(figures[1:]))} | {unit.format(max(figures[1:]))} |")


if __name__ == "__main__":
    sys.setswitchinterval(0.0005)  # the board and the tap share this process with the stopwatch
    gc.freeze()  # a full collection would stop all three for 30 ms and more
    parts = {part.__name__: part for part in (streaming, hold, start)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
        print()
