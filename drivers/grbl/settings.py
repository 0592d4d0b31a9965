"""What a board has told of itself, and what that means for timing and position."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from drivers.mechanics import Axis, Mechanics

STEPS, RATE, ACCEL, TRAVEL = 100, 110, 120, 130  # each is followed by the same for Y and Z
ECHO = "$GCode/Echo"  # FluidNC's

_FLUIDNC_PINS = {"flood": "$/coolant/flood_pin", "mist": "$/coolant/mist_pin", "probe": "$/probe/pin"}
_AUX = re.compile(r"(aux|in)([0-9]+)")


@dataclass(frozen=True)
class BoardSettings:
    firmware: str = ""
    values: Mapping[str, str] = field(default_factory=dict)
    aux_ports: tuple[int, int] = (0, 0)  # grblHAL's count of inputs and of outputs
    lists_pins: bool = False  # it answers $PINSTATE
    readable_outputs: frozenset[int] = frozenset()

    @cached_property
    def family(self) -> str:
        """As the rig file spells it."""
        return self.firmware.partition(" ")[0].lower()

    @property
    def echoes(self) -> bool:
        return self.values.get(ECHO) == "ON"

    @cached_property
    def fluidnc_cycles(self) -> dict[str, int]:
        """The homing cycle of each axis. An axis with no homing section has none, which FluidNC numbers 0."""
        texts = {name: self.values.get(f"$/axes/{name}/homing/cycle", "") for name in "xyz"}
        cycles = {name: int(text) if re.fullmatch(r"-?[0-9]{1,3}", text) else 0 for name, text in texts.items()}
        return cycles if any(texts.values()) else {}

    @property
    def tells_homing_order(self) -> bool:
        """Stock Grbl has it compiled in, and no command shows it."""
        return "$44" in self.values or bool(self.fluidnc_cycles)

    def has_pin(self, name: str) -> bool:
        """By its name in the rig file."""
        if self.family == "fluidnc":
            key = fluidnc_pin_key(name)
            return not key or self.values.get(key, "NO_PIN").upper() != "NO_PIN"
        aux = _AUX.fullmatch(name)
        return not aux or int(aux[2]) < self.aux_ports[aux[1] == "aux"]

    def can_write(self, key: str) -> bool:
        """FluidNC takes most settings from a file each time it starts."""
        return key in self.values and (self.family != "fluidnc" or key in ("$13", ECHO))

    @cached_property
    def unit_mm(self) -> float:
        """The length of one unit in a status report."""
        return 25.4 if self.number(13) else 1.0

    @cached_property
    def tolerances_mm(self) -> list[float]:
        """How far a reported position may lie from the commanded one: a step, and the report's rounding."""
        return [1 / self.positive(STEPS + index, 20) + 0.003 for index in range(3)]

    def slowed(self, mechanics: Mechanics) -> Mechanics:
        """The rig as it will really move. The board caps rates at its own without a word."""
        x, y, z = (
            replace(
                axis,
                speed_mm_s=min(axis.speed_mm_s, self.positive(RATE + index, math.inf) / 60),
                accel_mm_s2=min(axis.accel_mm_s2, self.positive(ACCEL + index, math.inf)),
            )
            for index, axis in enumerate(mechanics.axes)
        )
        return replace(mechanics, x=x, y=y, z=z)

    def homing_s(self, mechanics: Mechanics) -> float:
        """The longest that homing can take, with the axes one after another. The defaults are stock Grbl's."""
        pull_off_mm, pause_s = self.positive(27, 1), self.positive(26, 250) / 1000
        total = 0.0
        for index, axis in enumerate(self.slowed(mechanics).axes):
            seek_mm_s = min(self.positive(25, 500) / 60, axis.speed_mm_s)
            locate_mm_s = min(self.positive(24, 25) / 60, axis.speed_mm_s)
            # Grbl seeks over 1.5 times the travel, backs off, creeps up to 5 pull-offs, and backs off again.
            seek_mm = 1.5 * max(self.positive(TRAVEL + index, 0), reach_mm(axis)) + 2 * pull_off_mm
            ramps_s = 4 * (seek_mm_s / axis.accel_mm_s2 + pause_s)
            total += seek_mm / seek_mm_s + 5 * pull_off_mm / locate_mm_s + ramps_s
        return total

    def number(self, number: int) -> float | None:
        text = self.values.get(f"${number}", "")
        return float(text) if re.fullmatch(r"-?[0-9]{1,12}(\.[0-9]+)?", text) else None

    def positive(self, number: int, default: float) -> float:
        value = self.number(number)
        return value if value and value > 0 else default


def reach_mm(axis: Axis) -> float:
    return max(abs(axis.min_mm), abs(axis.max_mm))


def fluidnc_pin_key(name: str) -> str:
    """Where FluidNC's configuration has the pin that the rig file calls `name`; "" for the spindle's."""
    if aux := _AUX.fullmatch(name):
        return f"$/user_{'outputs' if aux[1] == 'aux' else 'inputs'}/digital{aux[2]}_pin"
    return _FLUIDNC_PINS.get(name, "")
