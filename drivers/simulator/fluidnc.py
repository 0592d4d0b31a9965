"""What only FluidNC answers: settings by name, its configuration by path, echoes, and printing an input."""

import re

from drivers.simulator.codes import Error, Refused
from drivers.simulator.core import Core
from drivers.simulator.eeprom import AXES, Key

_ECHO = "GCode/Echo"
_PRINT = re.compile(r"\(print,([^)]*)\)", re.IGNORECASE)
_BY_NAME = re.compile(r"\$(/[^=]*|GCode/Echo)(?:=(.*))?")
_MACROS = ("startup_line0", "startup_line1", "after_homing", "after_reset", "after_unlock")
_NAMES_WITH_N = {
    "SoftLimitsEnable": Key.SOFT_LIMITS,
    "HardLimitsEnable": Key.HARD_LIMITS,
    "HomingCycleEnable": Key.HOMING,
    "HomingDirections": Key.HOMING_DIRECTIONS,
    "MaxSpindleSpeed": Key.MAX_RPM,
    **{f"Resolution/{name}": Key.STEPS_PER_MM + axis for axis, name in enumerate("XYZ")},
    **{f"Acceleration/{name}": Key.ACCELERATION + axis for axis, name in enumerate("XYZ")},
}


def answer(core: Core, line: str) -> bool:
    """`line` is as it was sent. True if that is all there is to do for it."""
    named = core.eeprom.named
    if named.get(_ECHO) == "ON":
        core.wire.say(f"[echo: {line}]")
    if printed := _PRINT.fullmatch(line):
        core.wire.say("[MSG:INFO: PRINT,{}]".format(printed[1].replace("#5399", f"{core.last_input or 0:.6f}")))
    if line == "$N":  # there is no such command, so it is taken as a search among the names of settings
        found = (f"$Grbl/{name}={core.eeprom.shown(key)}" for name, key in _NAMES_WITH_N.items())
        core.wire.say(*found, "$Config/Filename=config.yaml")
        return True
    if not (asked := _BY_NAME.fullmatch(line)):
        return False
    known = _configuration(core) | named
    if asked[1] not in known:
        raise Refused(Error.INVALID_STATEMENT)
    if asked[2] is None:
        core.wire.say(f"${asked[1]}={known[asked[1]]}")
    else:
        named[asked[1]] = asked[2]
    return True


def _configuration(core: Core) -> dict[str, str]:
    eeprom, (inputs, outputs) = core.eeprom, core.dialect.aux_ports
    items = {_ECHO: "OFF", "/coolant/flood_pin": "gpio.18", "/coolant/mist_pin": "gpio.19", "/probe/pin": "gpio.41"}
    items |= {f"/macros/{name}": "" for name in _MACROS}
    for port in range(8):
        items[f"/user_outputs/digital{port}_pin"] = f"gpio.{10 + port}" if port < outputs else "NO_PIN"
        items[f"/user_inputs/digital{port}_pin"] = f"gpio.{35 + port}" if port < inputs else "NO_PIN"
    for axis, name in zip(AXES, "xyz", strict=True):
        cycles = [cycle for cycle in (1, 2, 3) if int(eeprom[Key.HOMING_CYCLES + cycle - 1]) >> axis & 1]
        turned = ":low" * (int(eeprom[Key.INVERT_DIRECTIONS]) >> axis & 1)
        items[f"/axes/{name}/homing/cycle"] = str(min(cycles, default=0))
        items[f"/axes/{name}/homing/mpos_mm"] = f"{core.gantry.near_switches_mm[axis] - eeprom[Key.PULL_OFF_MM]:.3f}"
        items[f"/axes/{name}/motor0/pulloff_mm"] = f"{eeprom[Key.PULL_OFF_MM]:.3f}"
        items[f"/axes/{name}/motor0/standard_stepper/direction_pin"] = f"gpio.{4 + axis}{turned}"
    return items
