"""The physical machine. The firmware knows it only by its switches, and may be wrong about where it is."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from drivers.mechanics import Mechanics
from drivers.motion import Position
from drivers.simulator.eeprom import AXES, Vector, pull_off_mm
from drivers.simulator.outputs import Outputs, wire_gripper
from drivers.simulator.timeline import Timeline

_FOUND_AT = (0.37, 0.29, 0.21)  # of each axis's travel from home: nowhere in particular
_EPSILON_MM = 1e-6


@dataclass(frozen=True)
class GripperEvent:
    t_s: float
    gripper: Literal["close", "open"]
    x_mm: float
    y_mm: float
    z_mm: float


@dataclass(frozen=True)
class Stretch:
    """A straight piece of the head's path, which ended at `t_s`."""

    t_s: float
    start: Position
    end: Position
    closed: bool
    homing: bool

    @property
    def sideways(self) -> bool:
        return self.start.point != self.end.point


class Gantry:
    def __init__(self, mechanics: Mechanics, timeline: Timeline) -> None:
        self._timeline = timeline
        self._is_closed = wire_gripper(mechanics.gripper)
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
        self.closed = self._is_closed(Outputs())
        self.door_open = False
        self.plug_sensor: Callable[[], bool] = lambda: self.closed
        self.on_gripper: Callable[[GripperEvent], object] | None = None
        self.on_move: Callable[[Stretch], object] | None = None

    def drive(self, outputs: Outputs) -> None:
        if self._is_closed(outputs) != self.closed:
            self.closed = not self.closed
            if self.on_gripper:
                self.on_gripper(GripperEvent(self._timeline.now_s, "close" if self.closed else "open", *self.position))

    def move_by(self, delta_mm: Vector, homing: bool) -> None:
        start, self.position = self.position, Position(*(self._within_frame(axis, delta_mm[axis]) for axis in AXES))
        if self.on_move and self.position != start:
            self.on_move(Stretch(self._timeline.now_s, start, self.position, self.closed, homing))

    def _within_frame(self, axis: int, delta_mm: float) -> float:
        # Rounding keeps a million moves from adding up to a drift.
        free_mm = round(self.position[axis] + delta_mm, 9)
        lowest_mm = self.far_switches_mm[axis] - self._overtravel_mm
        return min(max(free_mm, lowest_mm), self.near_switches_mm[axis] + self._overtravel_mm)

    def on_switch(self, axis: int) -> bool:
        low_mm, high_mm = self.far_switches_mm[axis] + _EPSILON_MM, self.near_switches_mm[axis] - _EPSILON_MM
        return not low_mm < self.position[axis] < high_mm

    def next_switch(self, direction: Vector) -> tuple[float, int]:
        """How far the head can go before it presses a switch that is now free, and that switch's axis."""
        nearest = (math.inf, 0)
        for axis, part in enumerate(direction):
            if part:
                switch_mm = (self.near_switches_mm if part > 0 else self.far_switches_mm)[axis]
                if (distance_mm := (switch_mm - self.position[axis]) / part) > _EPSILON_MM:
                    nearest = min(nearest, (distance_mm, axis))
        return nearest
