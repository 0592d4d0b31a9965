"""`replanter simulate`: the simulated board by itself."""

import json
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TextIO

from controller.cli import startup
from controller.cli.signals import Signals
from controller.errors import BadInput
from controller.rig import Rig
from drivers.simulator import GripperEvent, SimulatedBoard


def simulate_until_signal(rig: Rig, link: Path, speed: float, events: Path | None) -> None:
    signals = Signals()
    with ExitStack() as opened:
        try:
            record = partial(_record, opened.enter_context(events.open("w", encoding="ascii"))) if events else None
            opened.enter_context(SimulatedBoard(rig.mechanics, speed, link, on_gripper=record))
        except OSError as error:
            raise BadInput(f"{error.filename2 or error.filename or link}: {error.strerror or error}.") from None
        startup.end()
        print(f"A simulated board is at {link}", flush=True)
        while not signals.wait(1.0):
            pass


def _record(file: TextIO, event: GripperEvent) -> None:
    place = {name: round(getattr(event, name), 3) for name in ("x_mm", "y_mm", "z_mm")}
    row = {"t_s": round(event.t_s, 4), "gripper": event.gripper, "number": event.number, **place}
    print(json.dumps(row), file=file, flush=True)
