"""What the driver's checks cost, in simulated time, so that the load on this computer does not matter.

python -m benchmarks.streaming
"""

import re
from pathlib import Path

from controller.planning import Choreography, Pose, plan_tray
from controller.rig import parse_rig
from tests.drivers.grbl.harness import Harness
from tests.drivers.grbl.tour import work_stops
from tests.nursery import tray_of

CONFIG = Path(__file__).parents[1] / "config"
HOST_LATENCY_S = 0.0003


def rigs() -> dict[str, str]:
    one, four = ((CONFIG / f"{name}.toml").read_text() for name in ("reference", "four-grippers"))
    plugs = re.sub(r'grip = "aux(\d)".*', lambda line: f'{line[0]}\nplug_sensor = "in{int(line[1]) // 2}"', four)
    lifts = re.sub(r'lift = "aux(\d)".*', lambda line: f'{line[0]}\nlift_sensor = "in{int(line[1]) // 2 + 4}"', plugs)
    return {
        "One gripper, Grbl": one,
        "The same, with a plug sensor": one + "\n[sensor]\nfitted = true\n",
        "Four grippers, grblHAL": four,
        "The same, with plug sensors": plugs,
        "The same, with lift sensors too": lifts,
        "Four grippers, FluidNC": four.replace('"grblhal"', '"fluidnc"'),
        "The same, with plug sensors ": plugs.replace('"grblhal"', '"fluidnc"'),
    }


def main() -> None:
    print("| Rig | Motion and dwells | Took | Longer by |\n| --- | --- | --- | --- |")
    for name, text in rigs().items():
        rig = parse_rig(text, name)
        plan = plan_tray(rig, tray_of(21, 1, "105", (15, 7)), tray_of(10, 2, "105", (15, 7)))
        harness = Harness(rig.mechanics).opened()
        harness.do(*Choreography(rig).park(Pose(harness.status.position)))
        harness.latency_s, began_s = HOST_LATENCY_S, harness.now_s
        work_stops(harness, rig, plan.stops)
        took_s = harness.now_s - began_s
        print(f"| {name.strip()} | {plan.cycle_s:.2f} s | {took_s:.2f} s | {took_s / plan.cycle_s - 1:.2%} |")


if __name__ == "__main__":
    main()
