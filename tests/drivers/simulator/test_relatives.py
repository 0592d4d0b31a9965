"""The simulator's flavours against recordings of grblHAL (core 20260817) and FluidNC (4.0.5, before its release).

Both were built for the host, with stand-ins for their pins. A row is [seconds, "sent", "heard" or "mishap", text].
The plug sensors on in0 to in3 followed the grippers. A host keeps no exact time, so only words and order are compared.
"""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from drivers.mechanics import Axis
from drivers.motion import Position
from drivers.simulator.simulation import Simulation
from tests.drivers.grbl.harness import head

REPORT = re.compile(r"<(?P<state>[^|]*)\|MPos:(?P<position>[^|]*)(?P<fields>.*)>")
SETTING = re.compile(r"(\$[0-9]+)=(.*)")
BUILD = re.compile(r"\((linux-capture|simulated)\)")
# Prose that the driver does not read, and what describes the host build.
NOT_IMITATED = re.compile(r"\[(MSG:(\]|ERR:|Homed:|INFO: (?!PRINT|Check door|Caution))|NVS STORAGE|DRIVER)")


def replay(rows, firmware):
    mechanics = replace(
        head(firmware, plug_sensors=True, lift_sensors=firmware == "grblhal"), y=Axis(-680, -2, 500, 2000)
    )
    machine = Simulation(mechanics, settings={30: 0} if firmware == "fluidnc" else {})  # it was given no spindle
    machine.gantry.position = Position(-100, -100, -30)
    for t_s, way, text in rows:
        machine.advance(t_s)
        if way == "sent":
            machine.write(text.encode())
        elif way == "mishap":
            machine.inject(text)
    machine.advance(rows[-1][0] + 1)
    return [line for line in machine.read().decode().splitlines() if line]


def gist(lines):
    """The settings by their numbers, and all else in its order."""
    settings = {setting[1]: float(setting[2]) for line in lines if (setting := SETTING.fullmatch(line))}
    rest = [line for line in lines if not SETTING.fullmatch(line) and not NOT_IMITATED.match(line)]
    return settings, [report_gist(BUILD.sub("", line)) for line in rest]


def report_gist(line):
    """The state, the inputs, and the position if it is the end of a move."""
    if not (report := REPORT.fullmatch(line)):
        return line
    position = report["position"] if report["state"] in ("Idle", "Door:0", "Door:1") else ""
    return " ".join([report["state"], position, *re.findall(r"\|((?:Pn|In):[^|]*)", report["fields"])])


@pytest.mark.parametrize("firmware", ["grblhal", "fluidnc"])
def test_it_says_what_the_real_firmware_said(firmware):
    recording = Path(__file__).parent / "recordings" / f"{firmware}.jsonl"
    rows = [json.loads(row) for row in recording.read_text("utf-8").splitlines()]
    real_settings, real = gist([text for _, way, text in rows if way == "heard"])
    settings, simulated = gist(replay(rows, firmware))
    assert simulated == real
    # grblHAL has dozens more, for things that the simulator leaves out.
    assert settings.items() <= real_settings.items() if firmware == "grblhal" else settings == real_settings
