"""The simulated board against recordings of unmodified Grbl 1.1h, made in the AVR emulator simavr.

A row is [seconds, "sent" or "heard", text]. The emulated board had the settings that `MECHANICS` gives.
"""

import json
import re
from pathlib import Path

import pytest

from drivers.motion import Position
from drivers.simulator.simulation import Simulation
from tests.drivers.simulator.host import MECHANICS

LENGTH = re.compile(r"-?\d+\.\d{3,4}(?=[,|\]>:])")
# Grbl reports the speed of the step segment that it is preparing, some 40 ms ahead of the head.
BRAKING_SPEED = re.compile(r"(<(?:Hold:1|Door:2)\|.*FS:)\d+")


def replay(rows):
    machine, heard = Simulation(MECHANICS), []
    machine.gantry.position = Position(-100, -100, -30)
    sent = [(t_s, text) for t_s, way, text in rows if way == "sent"]
    for t_s, text in [*sent, (rows[-1][0] + 2, "")]:
        while machine.timeline.next_s <= t_s:
            machine.advance(machine.timeline.next_s)
            heard += [(machine.timeline.now_s, line) for line in machine.read().decode().splitlines() if line]
        machine.advance(t_s)
        machine.write(text.encode("latin-1"))
    return heard


def wording(line):
    return BRAKING_SPEED.sub(r"\1#", LENGTH.sub("#", line))


def lengths(line):
    return [float(text) for text in LENGTH.findall(line)]


# The emulated head did not slip when it was stopped dead. Ours does, and then takes 60 ms longer to get home.
@pytest.mark.parametrize(("name", "tolerance_s"), [("lines_and_moves", 0.02), ("holds_and_alarms", 0.07)])
def test_it_says_what_real_grbl_said_and_when(name, tolerance_s):
    recording = Path(__file__).parent / "recordings" / f"{name}.jsonl"
    rows = [json.loads(row) for row in recording.read_text().splitlines()]
    real, simulated = [(t_s, text) for t_s, way, text in rows if way == "heard"], replay(rows)
    assert [wording(line) for _, line in simulated] == [wording(line) for _, line in real]
    for (t_s, line), (real_s, real_line) in zip(simulated, real, strict=True):
        assert t_s == pytest.approx(real_s, abs=tolerance_s), real_line
        assert lengths(line) == pytest.approx(lengths(real_line), abs=5), real_line  # one segment at full speed
