"""The physical machine. The firmware knows it only by its switches, and may be wrong about where it is."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from drivers.mechanics import Mechanics
from drivers.motion import Position
from drivers.simulator.eeprom import AXES, Eeprom, Key, Vector, pull_off_mm
from drivers.simulator.head import Head, Tip
from drivers.simulator.timeline import Timeline

_FOUND_AT = (0.37, 0.29, 0.21)  # of each axis's travel from home: nowhere in particular
_EPSILON_MM = 1e-6


@dataclass(frozen=True)
class Stretch:
    """A straight piece of the head's path, which ended at `t_s`."""

    t_s: float
    start: Position
    end: Position
    closed: bool  # gripper 1
    homing: bool
    tips: Mapping[int, Tip] = field(default_factory=dict, hash=False)  # by the gripper's number

    @property
    def sideways(self) -> bool:
        return self.start.point != self.end.point


class Gantry:
    def __init__(self, mechanics: Mechanics, timeline: Timeline, eeprom: Eeprom) -> None:
        """The motors and their wiring are those that the board's first settings describe."""
        self._timeline, self._eeprom = timeline, eeprom
        self._built = self._signed_steps_per_mm()
        self.head = Head(mechanics, timeline)
        gap_mm = pull_off_mm(mechanics)
        self.near_switches_mm = tuple(axis.max_mm + gap_mm for axis in mechanics.axes)
        self.far_switches_mm = tuple(axis.min_mm - gap_mm for axis in mechanics.axes)
        self._overtravel_mm = gap_mm / 2  # from a switch to the frame, where the motor stalls
        self.position = Position(
            *(
                round(a.max_mm - part * (a.max_mm - a.min_mm), 1)
                for a, part in zip(mechanics.axes, _FOUND_AT, strict=True)
            )
        )
        self.door_open = False
        self.powered = True  # the motors
        self.stop_pin = ""  # the letter of the board's input that a button or an emergency stop holds active
        self.on_move: Callable[[Stretch], object] | None = None
        self._since_s = 0.0

    @property
    def closed(self) -> bool:
        """Gripper 1."""
        return self.head.closed[1]

    def set_off(self) -> None:
        self._since_s = self._timeline.now_s

    def move_by(self, believed_mm: Vector, homing: bool) -> None:
        delta_mm = self._really(believed_mm)
        start, self.position = self.position, Position(*(self._within_frame(axis, delta_mm[axis]) for axis in AXES))
        since_s, self._since_s = self._since_s, self._timeline.now_s
        if self.on_move and self.position != start:
            tips = self.head.tips(start, self.position, since_s)
            self.on_move(Stretch(self._timeline.now_s, start, self.position, self.closed, homing, tips))

    def _really(self, believed_mm: Vector) -> Vector:
        """What the firmware's idea of a move comes to, with its settings as they are now."""
        scales = zip(believed_mm, self._signed_steps_per_mm(), self._built, strict=True)
        return tuple(mm * (now / built) * self.powered for mm, now, built in scales)

    def _signed_steps_per_mm(self) -> Vector:
        turned, scales = int(self._eeprom[Key.INVERT_DIRECTIONS]), self._eeprom.per_axis(Key.STEPS_PER_MM)
        return tuple(-scale if turned >> axis & 1 else scale for axis, scale in enumerate(scales))

    def _within_frame(self, axis: int, delta_mm: float) -> float:
        # Rounding keeps a million moves from adding up to a drift.
        free_mm = round(self.position[axis] + delta_mm, 9)
        lowest_mm = self.far_switches_mm[axis] - self._overtravel_mm
        return min(max(free_mm, lowest_mm), self.near_switches_mm[axis] + self._overtravel_mm)

    def on_switch(self, axis: int) -> bool:
        low_mm, high_mm = self.far_switches_mm[axis] + _EPSILON_MM, self.near_switches_mm[axis] - _EPSILON_MM
        return not low_mm < self.position[axis] < high_mm

    def next_switch(self, direction: Vector) -> tuple[float, int]:
        """How far the firmware can go before the head presses a switch that is now free, and that switch's axis."""
        nearest = (math.inf, 0)
        for axis, part in enumerate(self._really(direction)):
            if part:
                switch_mm = (self.near_switches_mm if part > 0 else self.far_switches_mm)[axis]
                if (distance_mm := (switch_mm - self.position[axis]) / part) > _EPSILON_MM:
                    nearest = min(nearest, (distance_mm, axis))
        return nearest
