"""The grippers, their lifts and their sensors, as the board's outputs really move them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from drivers.mechanics import Input, Lift, Mechanics
from drivers.motion import Position
from drivers.simulator.mishaps import Mishap
from drivers.simulator.outputs import Outputs, wire_valve
from drivers.simulator.timeline import Timeline


@dataclass(frozen=True)
class GripperEvent:
    """The position is that of the gripper's tip."""

    t_s: float
    gripper: Literal["close", "open"]
    x_mm: float
    y_mm: float
    z_mm: float
    number: int = 1


@dataclass(frozen=True)
class LiftEvent:
    """A lift has started down. The position is the one that its gripper's tip will reach."""

    t_s: float
    number: int
    x_mm: float
    y_mm: float
    z_mm: float
    closed: bool


@dataclass(frozen=True)
class Tip:
    """A gripper's tip during a stretch. Its lift is taken at the lowest that it may have been."""

    start: Position
    end: Position
    closed: bool


class Cylinder:
    """One lift. It moves at a steady speed, and takes all the time that the rig file allows it."""

    def __init__(self, lift: Lift) -> None:
        self.lift = lift
        self.wanted_down = wire_valve(lift.down, lift.up)
        self.going_down = False
        self.sticks: Literal["up", "down"] | None = None
        self.down_until_s = -math.inf  # it counts as down for all of `raise_s`, however little it had come out
        self._since_s = self._from = 0.0

    def drive(self, outputs: Outputs, now_s: float) -> bool:
        """Whether that turned it round."""
        down = self.wanted_down(outputs)
        if down == self.going_down or self.sticks == ("down" if self.going_down else "up"):
            return False
        self._from, self._since_s, self.going_down = self.extension(now_s), now_s, down
        self.down_until_s = math.inf if down else now_s + self.lift.raise_s
        return True

    def extension(self, now_s: float) -> float:
        """From 0, raised, to 1."""
        stroke_s = self.lift.lower_s if self.going_down else self.lift.raise_s
        moved = round((now_s - self._since_s) / stroke_s, 9) if stroke_s else 1.0
        return min(self._from + moved, 1.0) if self.going_down else max(self._from - moved, 0.0)


class Head:
    def __init__(self, mechanics: Mechanics, timeline: Timeline) -> None:
        self._timeline, self._grippers = timeline, mechanics.grippers
        self._valves = {number: wire_valve(each.close, each.open) for number, each in self._grippers.items()}
        self._cylinders = {number: Cylinder(each.lift) for number, each in self._grippers.items() if each.lift}
        self._stuck_sensors: dict[int, bool] = {}
        self.closed = {number: is_closed(Outputs()) for number, is_closed in self._valves.items()}
        self.plug_sensors: Callable[[int], bool] = lambda number: self.closed[number]
        self.on_gripper: Callable[[GripperEvent], object] | None = None
        self.on_lift: Callable[[LiftEvent], object] | None = None

    def drive(self, outputs: Outputs, head: Position) -> list[float]:
        """The times at which the lifts that this starts upwards will be up."""
        now_s, raised_s = self._timeline.now_s, []
        for number, is_closed in self._valves.items():
            if is_closed(outputs) != self.closed[number]:
                closed = self.closed[number] = not self.closed[number]
                if self.on_gripper:
                    tip = self._tip(number, head, self._extension(number))
                    self.on_gripper(GripperEvent(now_s, "close" if closed else "open", *tip, number))
        for number, cylinder in self._cylinders.items():
            if not cylinder.drive(outputs, now_s):
                continue
            if not cylinder.going_down:
                raised_s.append(cylinder.down_until_s)
            elif self.on_lift:
                self.on_lift(LiftEvent(now_s, number, *self._tip(number, head, 1.0), self.closed[number]))
        return raised_s

    def tips(self, start: Position, end: Position, since_s: float) -> dict[int, Tip]:
        tips = {}
        for number, closed in self.closed.items():
            down = number not in self._cylinders or self._cylinders[number].down_until_s > since_s
            tips[number] = Tip(self._tip(number, start, down), self._tip(number, end, down), closed)
        return tips

    def level(self, port: int | None) -> bool:
        """Of an aux input, or of the probe's."""
        for number, gripper in self._grippers.items():
            if gripper.plug_sensor and gripper.plug_sensor.port == port:
                return self._sees_plug(number) != gripper.plug_sensor.inverted
            sensor: Input | None = gripper.lift.sensor if gripper.lift else None
            if sensor and sensor.port == port:
                return (self._extension(number) == 0) != sensor.inverted
        # A rig file need not mention a sensor that is there.
        return port is None and self._grippers[1].plug_sensor is None and self._sees_plug(1)

    def suffer(self, mishap: Mishap, number: int) -> None:
        if mishap is Mishap.HEAD_MENDED:
            self._stuck_sensors.clear()
            for cylinder in self._cylinders.values():
                cylinder.sticks = None
        elif mishap in (Mishap.PLUG_SENSOR_STUCK_ON, Mishap.PLUG_SENSOR_STUCK_OFF):
            self._stuck_sensors[number] = mishap is Mishap.PLUG_SENSOR_STUCK_ON
        elif number in self._cylinders:
            self._cylinders[number].sticks = "up" if mishap is Mishap.LIFT_STICKS_UP else "down"

    def _sees_plug(self, number: int) -> bool:
        return self._stuck_sensors[number] if number in self._stuck_sensors else bool(self.plug_sensors(number))

    def _extension(self, number: int) -> float:
        return self._cylinders[number].extension(self._timeline.now_s) if number in self._cylinders else 1.0

    def _tip(self, number: int, head: Position, extension: float) -> Position:
        gripper = self._grippers[number]
        (dx_mm, dy_mm), stroke_mm = gripper.offset_mm, gripper.lift.stroke_mm if gripper.lift else 0.0
        return Position(head.x_mm + dx_mm, head.y_mm + dy_mm, head.z_mm + stroke_mm * (1 - extension))
