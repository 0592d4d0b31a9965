"""What changing trays costs in a line: python -m benchmarks.line [--trays 30] [--speed 1]

A real `replanter serve --port`, against a simulated board and a simulated line that speaks Modbus. The trays are
generated: 105 cells, 5 to 20% of them holes, and each supply is used to its last seedling. Each change of a target or a
supply takes 4 s. The rate without changes is that of the plans for the same trays, from park to park.

It takes half an hour at real speed. A higher one speeds up only the board's work, and so counts the host's delays that
motion would have hidden: the figures are then about 3% too low.
"""

import argparse
import queue
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

import psutil
from prometheus_client.parser import text_string_to_metric_families

from controller.line.simulator import Event, LineTray, SimulatedLine, Step, generated_trays
from controller.planning import plan_tray
from controller.rig import Rig, load_rig
from controller.rig.file import SHIPPED_RIGS
from controller.rig.line import Address
from controller.trays import Grade, Role
from drivers.simulator import SimulatedBoard
from tests.process import Served, served

CHANGE_S = 4.0
RIGS = {"Four grippers": "four-grippers.toml", "One gripper": "reference.toml"}
WAITS = {"loads and waits close by": "true", "parks": "false"}


@dataclass(frozen=True)
class Shift:
    seedlings: int
    seconds: float
    suspended_s: float


def without_changes(rig: Rig, trays: int) -> float:
    """Seedlings an hour."""
    supplies = (each.grades for each in generated_trays(rig, Role.SUPPLY))
    supply, seedlings, seconds = next(supplies), 0, 0.0
    for number, target in enumerate(each.grades for each in islice(generated_trays(rig, Role.TARGET), trays + 1)):
        while target.holes:
            supply = supply if supply.seedlings else next(supplies)
            plan = plan_tray(rig, target, supply)
            for move in plan.moves:
                supply, target = supply.regraded(move.pick, Grade.EMPTY), target.regraded(move.place, Grade.GOOD)
            if number:  # as in a shift, the first is not counted
                seedlings, seconds = seedlings + len(plan.moves), seconds + plan.cycle_s
    return 3600 * seedlings / seconds


def shift(file: str, preload: str, trays: int, speed: float) -> Shift:
    """From the release of a first tray, which is not counted, to that of the last: one change for each tray."""
    with tempfile.TemporaryDirectory() as folder:
        rig_file = Path(folder) / "rig.toml"
        rig_file.write_text(f'{(SHIPPED_RIGS / file).read_text()}\n[line]\nlisten = "127.0.0.1:0"\npreload = {preload}')
        rig = load_rig(rig_file)
        with (
            SimulatedBoard(rig.mechanics, speed) as board,
            served("--rig", rig_file, "--port", board.port, "--state", folder) as service,
        ):
            releases: queue.SimpleQueue[Event] = queue.SimpleQueue()

            def note(event: Event) -> None:
                if event.step is Step.RELEASED and event.tray.role is Role.TARGET:
                    releases.put(event)

            coming = {role: generated_trays(rig, role) for role in Role}
            with line_for(service, coming, board, on_event=note, change_s=CHANGE_S):
                service.do("reset", until="idle")
                service.do("start")
                return _measure(service, releases, trays)


def line_for(service: Served, trays: dict, board: SimulatedBoard, **options) -> SimulatedLine:
    address = Address.parse(service.http.get("/api/v1/line").json()["modbus"])

    def send(it: LineTray) -> None:
        service.submit(it.id, it.role, it.grades).raise_for_status()

    return SimulatedLine(address, trays, send, clock=board.clock_s, only_dry_runs=False, **options)


def _measure(service: Served, releases: queue.SimpleQueue, trays: int) -> Shift:
    def released() -> Event:
        while True:
            try:
                return releases.get(timeout=5)
            except queue.Empty:
                assert (now := service.status())["state"] in ("execute", "suspended"), now["reason"]

    first, suspended_s = released(), -_suspended_s(service)
    counted = [released() for _ in range(trays)]
    suspended_s += _suspended_s(service)
    assert {event.release.outcome for event in counted} == {1}
    return Shift(sum(event.release.moved for event in counted), counted[-1].t_s - first.t_s, suspended_s)


def _suspended_s(service: Served) -> float:
    families = text_string_to_metric_families(service.http.get("/metrics").text)
    samples = (sample for family in families for sample in family.samples)
    return sum(sample.value for sample in samples if sample.name == "replanter_line_wait_seconds_total")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--trays", type=int, default=30)
    parser.add_argument("--speed", type=float, default=1)
    asked = parser.parse_args()
    if asked.trays < 1 or asked.speed < 1:
        parser.error("--trays and --speed must be at least 1.")
    planned = {name: without_changes(load_rig(SHIPPED_RIGS / file), asked.trays) for name, file in RIGS.items()}
    with ProcessPoolExecutor(len(RIGS) * len(WAITS)) as pool:  # each spends most of its time waiting
        run = partial(pool.submit, shift, trays=asked.trays, speed=asked.speed)
        shifts = {(rig, wait): run(RIGS[rig], WAITS[wait]) for rig in RIGS for wait in WAITS}
    print(f"{asked.trays} trays at {asked.speed:g} times real speed. Load average: {psutil.getloadavg()[1]:.1f}\n")
    print("| Head | During a change it | Seedlings an hour | Without changes | Ratio | Suspended |")
    print("|" + " --- |" * 6)
    for (rig, wait), running in shifts.items():
        if failure := running.exception():  # a host that stalls for 2 s loses the heartbeat, and ends that shift
            print(f"| {rig} | {wait} | Failed: {failure!r} | | | |")
            continue
        it = running.result()
        rate = 3600 * it.seedlings / it.seconds
        shares = f"{rate / planned[rig]:.3f} | {it.suspended_s / it.seconds:.1%}"
        print(f"| {rig} | {wait} | {rate:,.0f} | {planned[rig]:,.0f} | {shares} |")
    if any(running.exception() for running in shifts.values()):
        raise SystemExit(1)


if __name__ == "__main__":
    main()
