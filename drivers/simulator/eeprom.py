"""What the board remembers without power: settings, work offsets and start-up lines."""

from collections.abc import Container, Mapping
from enum import IntEnum

from drivers.mechanics import Mechanics
from drivers.simulator.codes import Error, Refused
from drivers.simulator.flavours import Dialect

Vector = tuple[float, ...]
ORIGIN: Vector = (0.0, 0.0, 0.0)
AXES = range(3)


class Key(IntEnum):
    PULSE_US = 0
    IDLE_DELAY_MS = 1
    INVERT_DIRECTIONS = 3
    INVERT_PROBE = 6
    REPORT_MASK = 10
    JUNCTION_MM = 11
    REPORT_INCHES = 13
    SOFT_LIMITS = 20
    HARD_LIMITS = 21
    HOMING = 22
    HOMING_DIRECTIONS = 23
    HOMING_FEED = 24
    HOMING_SEEK = 25
    HOMING_DEBOUNCE_MS = 26
    PULL_OFF_MM = 27
    MAX_RPM = 30
    MIN_RPM = 31
    HOMING_CYCLES = 44  # and the two behind it
    STEPS_PER_MM = 100  # these four are X's; Y's and Z's follow each
    MAX_RATE = 110
    ACCELERATION = 120
    TRAVEL_MM = 130


HOLD_MOTORS = 255  # as the idle delay

_FACTORY: dict[int, float] = {
    **{0: 10, 1: 25, 2: 0, 3: 0, 4: 0, 5: 0, 6: 0, 10: 1, 11: 0.01, 12: 0.002, 13: 0},
    **{20: 0, 21: 0, 22: 0, 23: 0, 24: 25, 25: 500, 26: 250, 27: 1, 30: 1000, 31: 0, 32: 0},
    **{key + axis: value for key, value in {100: 250, 110: 500, 120: 10, 130: 200}.items() for axis in AXES},
}
_SWITCHES = {4, 5, 6, 13, 20, 21, 22, 32}
_BYTES = {0, 1, 2, 3, 10, 23, 26, 44, 45, 46}
_WHOLE = _SWITCHES | _BYTES | {30, 31}


def pull_off_mm(mechanics: Mechanics) -> float:
    """The gap between home and the switches. Grbl has its switches at zero, where the travel allows that."""
    highest_mm = max(axis.max_mm for axis in mechanics.axes)
    return -highest_mm if highest_mm < 0 else 2.0


def _commissioned(mechanics: Mechanics) -> dict[int, float]:
    values: dict[int, float] = {
        Key.IDLE_DELAY_MS: HOLD_MOTORS,
        Key.SOFT_LIMITS: 1,
        Key.HARD_LIMITS: 1,
        Key.HOMING: 1,
        Key.HOMING_FEED: 600,
        Key.HOMING_SEEK: 6000,
        Key.HOMING_DEBOUNCE_MS: 25,
        Key.PULL_OFF_MM: pull_off_mm(mechanics),
    }
    for index, axis in enumerate(mechanics.axes):
        values[Key.STEPS_PER_MM + index] = 40
        values[Key.MAX_RATE + index] = axis.speed_mm_s * 60
        values[Key.ACCELERATION + index] = axis.accel_mm_s2
        values[Key.TRAVEL_MM + index] = axis.max_mm - axis.min_mm + pull_off_mm(mechanics)
    return values


class Eeprom:
    def __init__(
        self, mechanics: Mechanics, dialect: Dialect, overrides: Mapping[int, float] | Mapping[str, float]
    ) -> None:
        self._dialect = dialect
        self.wipe()
        self.blank = False
        self.settings.update(_commissioned(mechanics))
        self.settings[Key.HOMING] += dialect.homing_options
        for name, value in overrides.items():
            number = str(name).removeprefix("$")
            try:
                self.store(int(number), float(value))
            except (Refused, ValueError) as refusal:
                raise ValueError(f"Grbl would refuse the setting ${number}={value}.") from refusal

    def wipe(self) -> None:
        self.restore_settings()
        self.restore_offsets()
        self.startup_lines = ["", ""]
        self.build_note = ""
        self.named: dict[str, str] = {}  # what has been changed of FluidNC's named settings

    def restore_settings(self) -> None:
        self.settings = dict(sorted({**_FACTORY, **self._dialect.more_settings}.items()))

    def restore_offsets(self) -> None:
        self.offsets = dict.fromkeys(("G54", "G55", "G56", "G57", "G58", "G59", "G28", "G30"), ORIGIN)

    def __getitem__(self, key: int) -> float:
        return self.settings[key]

    def per_axis(self, key: int) -> Vector:
        # Grbl stores a zero and then divides by it. The floor keeps such a board merely useless.
        return tuple(self.settings[key + axis] or 1e-6 for axis in AXES)

    def store(self, key: int, value: float) -> None:
        if value < 0:
            raise Refused(Error.NEGATIVE_VALUE)
        if key not in self.settings:
            raise Refused(Error.INVALID_STATEMENT)
        if key in _BYTES | _SWITCHES:
            value = int(value) % 256
        if key == Key.PULSE_US and value < 3:
            raise Refused(Error.PULSE_TOO_SHORT)
        if key == Key.SOFT_LIMITS and value and not self[Key.HOMING]:
            raise Refused(Error.SOFT_LIMITS_NEED_HOMING)
        if key == Key.HOMING and not value:
            self.settings[Key.SOFT_LIMITS] = 0
        self.settings[key] = min(value, 1) if key in _SWITCHES - self._dialect.masks else value

    def listing(self, without: Container[int] = ()) -> list[str]:
        return [f"${key}={self.shown(key)}" for key in self.settings if key not in without]

    def shown(self, key: int) -> str:
        return f"{self[key]:.{0 if key in _WHOLE else 3}f}"
