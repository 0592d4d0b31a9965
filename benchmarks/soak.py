"""Whether the service wears out over thousands of trays: python -m benchmarks.soak [--trays 2000] [--line]

A real `replanter serve --port` with the default planner, against a fast simulated board in this process. The trays are
generated: 50 cells, with 1 to 5 holes in a target. Each column is a tenth of the run, as a ratio to the first tenth.
With --line, a simulated line changes the trays through Modbus, and one `start` lasts the whole run.
"""

import argparse
import queue
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from random import Random
from statistics import median, quantiles
from typing import Any

import psutil

from benchmarks.line import line_for
from controller.line.simulator import Event, LineTray, Step
from controller.rig import REFERENCE_RIG, load_rig
from controller.trays import Role
from drivers.simulator import SimulatedBoard
from tests.nursery import Nursery, tray_of
from tests.process import Served, served

SPEED = 5000
LOOK_S = 0.03


class Soak:
    def __init__(self, service: Served, nursery: Nursery) -> None:
        self._service, self._nursery = service, nursery
        self._process = psutil.Process(service.process.pid)
        self._random, self._numbers = Random(0), count()
        self._latencies_s: list[float] = []
        self.planted = 0

    def begin(self) -> None:
        self._load(Role.SUPPLY, holes=5)
        self._service.do("reset", until="idle")

    def measure(self, trays: int) -> dict[str, float]:
        process, self._latencies_s = self._process, []
        began_s, began_cpu_s = time.monotonic(), sum(process.cpu_times()[:2])
        for _ in range(trays):
            self._fill()
        return {
            "Resident memory, MiB": process.memory_info().rss / 2**20,
            "Open descriptors": process.num_fds(),
            "Threads": process.num_threads(),
            "Status latency, median, ms": 1000 * median(self._latencies_s),
            "Status latency, 95th percentile, ms": 1000 * quantiles(self._latencies_s, n=20)[-1],
            "Wall time a tray, ms": 1000 * (time.monotonic() - began_s) / trays,
            "The service's CPU time a tray, ms": 1000 * (sum(process.cpu_times()[:2]) - began_cpu_s) / trays,
            "The machine's load average": psutil.getloadavg()[0],
        }

    def _fill(self) -> None:
        holes = self._random.randint(1, 5)
        tray_id = self._load(Role.TARGET, holes)
        if self._service.status()["supply"] is None and self.planted:
            self._load(Role.SUPPLY, holes=5)
        self._service.do("start")
        while (now := self._look())["state"] != "idle":
            assert now["state"] != "aborted", now["reason"]
            if now["state"] == "held":
                if not now["queue"]:
                    self._load(Role.SUPPLY, holes=5)
                self._service.do("unhold")
        assert len(self._nursery.trays.pop(tray_id).seedlings) == 50
        assert self._nursery.offences == []
        self.planted += holes

    def _look(self) -> dict[str, Any]:
        time.sleep(LOOK_S)
        began_s = time.perf_counter()
        now = self._service.status()
        self._latencies_s.append(time.perf_counter() - began_s)
        return now

    def _load(self, role: Role, holes: int) -> str:
        number = next(self._numbers)
        tray_id, grades = f"{role}-{number}", tray_of(holes, seed=number)
        self._nursery.put(tray_id, role, grades)
        self._service.submit(tray_id, role, grades).raise_for_status()
        return tray_id


class LineSoak(Soak):
    def __init__(self, service: Served, nursery: Nursery, board: SimulatedBoard) -> None:
        super().__init__(service, nursery)
        self._left: queue.SimpleQueue[Event] = queue.SimpleQueue()
        trays = {role: self._trays(role) for role in Role}
        self.line = line_for(service, trays, board, on_event=self._follow, change_s=0)

    def begin(self) -> None:
        self._service.do("reset", until="idle")
        self._service.do("start")

    def _fill(self) -> None:
        while self._left.empty():
            now = self._look()
            assert now["state"] in ("execute", "suspended"), now["reason"]
            assert not self.line.failure
        _, _, tray, release = self._left.get()
        assert release == (1, len(tray.grades.holes), 0, 0)
        assert len(self._nursery.trays.pop(tray.id).seedlings) == 50
        assert self._nursery.offences == []
        self.planted += release.moved

    def _trays(self, role: Role) -> Iterator[LineTray]:
        for number in self._numbers:
            holes = self._random.randint(1, 5) if role is Role.TARGET else 5
            yield LineTray(f"{role}-{number}", role, tray_of(holes, seed=number))

    def _follow(self, event: Event) -> None:
        tray = event.tray
        if event.step is Step.ARRIVED:
            self._nursery.put(tray.id, tray.role, tray.grades)
        elif event.step is Step.LEFT:
            del self._nursery.bed[tray.role]
            if tray.role is Role.TARGET:
                self._left.put(event)


def tenths(trays: int, *, in_line: bool) -> Iterator[dict[str, float]]:
    with ExitStack() as opened:
        state = Path(opened.enter_context(tempfile.TemporaryDirectory()))
        rig_file = state / "rig.toml"
        rig_file.write_text(REFERENCE_RIG.read_text() + ('\n[line]\nlisten = "127.0.0.1:0"' if in_line else ""))
        rig = load_rig(rig_file)
        nursery = Nursery(rig)
        board = opened.enter_context(
            SimulatedBoard(rig.mechanics, SPEED, on_gripper=nursery.on_gripper, on_move=nursery.on_move)
        )
        service = opened.enter_context(served("--rig", rig_file, "--port", board.port, "--state", state))
        if in_line:
            opened.enter_context((soak := LineSoak(service, nursery, board)).line)
        else:
            soak = Soak(service, nursery)
        soak.begin()
        for tenth in range(1, 11):
            yield soak.measure(trays // 10)
            print(f"{tenth * (trays // 10)} trays, {soak.planted} seedlings, by {rig.planning.planner}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trays", type=int, default=2000)
    parser.add_argument("--line", action="store_true")
    if (asked := parser.parse_args()).trays < 20:
        parser.error("--trays must be at least 20, to give each tenth something to measure.")
    first, *later = tenths(asked.trays, in_line=asked.line)
    print("\n| | First tenth |", " | ".join(map(str, range(2, 11))), "|\n|" + " --- |" * 11)
    for name, base in first.items():
        print(f"| {name} | {base:.1f} |", " | ".join(f"{tenth[name] / base:.2f}" for tenth in later), "|")


if __name__ == "__main__":
    main()
