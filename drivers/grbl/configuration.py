"""Procedures that read a board's firmware, pins and settings, and that write settings."""

import re
from collections.abc import Iterable

from drivers.grbl.pins import connections
from drivers.grbl.replies import Message, Pin, Reply, Value
from drivers.grbl.settings import ECHO, BoardSettings, fluidnc_pin_key
from drivers.grbl.wire import Script, Wire
from drivers.mechanics import Mechanics

_MACROS = ("startup_line0", "startup_line1", "after_homing", "after_reset", "after_unlock")
_AXIS_ITEMS = ("homing/cycle", "homing/mpos_mm", "motor0/pulloff_mm")
_MOTOR_DRIVERS = ("standard_stepper", "stepstick", "tmc_2209", "tmc_2208", "tmc_2130", "tmc_5160", "tmc_2160")


def read_settings(wire: Wire, banner: str, mechanics: Mechanics) -> Script[BoardSettings]:
    build = [reply.text for reply in (yield from _optional(wire, ["$I"])) if isinstance(reply, Message)]
    firmware = _firmware(banner, build)
    answers = yield from wire.query("$$")
    if firmware.startswith("FluidNC"):  # it takes $N for a search among the names of its settings
        answers += yield from _read_fluidnc(wire, mechanics)
    else:
        answers += yield from _optional(wire, ["$N"])
    aux = re.search(r"^AUX IO:([0-9]{1,3}),([0-9]{1,3})", "\n".join(build), re.MULTILINE)
    if aux:
        answers += yield from _optional(wire, ["$PINSTATE"])
    pins = [reply for reply in answers if isinstance(reply, Pin)]
    return BoardSettings(
        firmware,
        {reply.key: reply.text for reply in answers if isinstance(reply, Value)},
        aux_ports=(int(aux[1]), int(aux[2])) if aux else (0, 0),
        lists_pins=bool(pins),
        readable_outputs=frozenset(pin.port for pin in pins if pin.output),
    )


def write_setting(wire: Wire, key: str, value: str) -> Script[None]:
    yield from wire.unheld()
    if key.startswith("$N"):
        yield from wire.query("$X")  # a locked board refuses to change its start-up lines
    yield from wire.query(f"{key}={value}", alone=True)  # it is deaf while it writes its EEPROM


def _read_fluidnc(wire: Wire, mechanics: Mechanics) -> Script[list[Reply]]:
    keys = [ECHO, *(f"$/macros/{name}" for name in _MACROS)]
    keys += [f"$/axes/{axis}/{item}" for axis in "xyz" for item in _AXIS_ITEMS]
    keys += filter(None, (fluidnc_pin_key(each.name) for each in connections(mechanics)))
    answers = yield from _optional(wire, keys)
    for axis in "xyz":
        for driver in _MOTOR_DRIVERS:
            found = yield from _optional(wire, [f"$/axes/{axis}/motor0/{driver}/direction_pin"])
            answers += found
            if any(isinstance(reply, Value) for reply in found):
                break
    return answers


def _optional(wire: Wire, lines: Iterable[str]) -> Script[list[Reply]]:
    """The answers to questions that not every firmware knows."""
    answers = []
    wire.optional = True
    try:
        for line in lines:
            answers += yield from wire.query(line)
    finally:
        wire.optional = False
    return answers


def _firmware(banner: str, messages: list[str]) -> str:
    text = "\n".join([*messages, banner])
    if fluidnc := re.search(r"FluidNC( v?[0-9][\w.-]*)?", text):
        return fluidnc[0]
    version = re.search(r"(?:VER:|Grbl(?:HAL)? )([0-9]+\.[0-9]+[a-z]?)", text)
    name = "grblHAL" if "grblhal" in text.lower() else "Grbl"
    return f"{name} {version[1]}" if version else name
