"""The outputs and inputs that a head is wired to."""

from collections.abc import Iterator
from dataclasses import dataclass

from drivers.mechanics import Input, Mechanics

_NAMES = {"M3": "spindle", "M4": "spindle", "M7": "mist", "M8": "flood"}


@dataclass(frozen=True)
class Connection:
    name: str  # as in the rig file: "aux3", "flood", "in0", "probe"
    use: str


def aux_port(line: str) -> int | None:
    """The aux output that a command switches."""
    return int(line.partition("P")[2]) if line.startswith(("M64", "M65")) else None


def switches_off(line: str) -> bool:
    return line.startswith(("M5", "M9", "M65"))


def input_name(sensor: Input) -> str:
    return "probe" if sensor.port is None else f"in{sensor.port}"


def plug_sensors(mechanics: Mechanics) -> dict[int, Input]:
    return {number: each.plug_sensor for number, each in mechanics.grippers.items() if each.plug_sensor}


def lift_sensors(mechanics: Mechanics) -> dict[int, Input]:
    return {number: each.lift.sensor for number, each in mechanics.grippers.items() if each.lift and each.lift.sensor}


def valve_commands(mechanics: Mechanics) -> Iterator[tuple[str, str]]:
    """Each command that works a valve, and what it works."""
    for number, gripper in mechanics.grippers.items():
        for line in (gripper.close, gripper.open):
            yield line, f"output for gripper {number}"
        for line in (gripper.lift.down, gripper.lift.up) if gripper.lift else ():
            yield line, f"output for the lift of gripper {number}"


def connections(mechanics: Mechanics) -> Iterator[Connection]:
    for line, use in valve_commands(mechanics):
        if not switches_off(line):
            port = aux_port(line)
            yield Connection(_NAMES[line[:2]] if port is None else f"aux{port}", use)
    for kind, sensors in (("plug", plug_sensors(mechanics)), ("lift", lift_sensors(mechanics))):
        for number, sensor in sensors.items():
            yield Connection(input_name(sensor), f"input for the {kind} sensor of gripper {number}")
