"""Proves that G-code is safe to send, by reading the text as the board will and following every gripper's tip.

It shares no code with the generator on purpose: a mistake made there is not made again here.
"""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

from drivers.faults import UnsafeProgram
from drivers.mechanics import Mechanics
from drivers.motion import Point, Position

TOLERANCE_MM = 0.05  # a reported position is a whole number of steps, so it can lie just beside the commanded one
LONGEST_LINE = 79

_ROUNDING_S = 0.001  # lengths, feeds and dwells are written with few decimals
_NUMBER = r"-?[0-9]+(?:\.[0-9]+)?"
_MOVE = re.compile(rf"G53 G1(?: X({_NUMBER}))?(?: Y({_NUMBER}))?(?: Z({_NUMBER}))? F([1-9][0-9]*)")
_DWELL = re.compile(r"G4 P([0-9]+(?:\.[0-9]+)?)")
_HARMLESS_MODES = {"G17", "G21", "G90", "G94"}


class _Violation(Exception):
    pass


@dataclass(frozen=True)
class WorkPlaces:
    """The only places at which each gripper's tip may go below its clearance."""

    tips: Mapping[int, Collection[Point]]  # by the gripper's number
    within_mm: float = 1.0  # along X and along Y

    def include(self, number: int, x_mm: float, y_mm: float) -> bool:
        most_mm = self.within_mm + TOLERANCE_MM
        return any(abs(x - x_mm) <= most_mm and abs(y - y_mm) <= most_mm for x, y in self.tips.get(number, ()))


@dataclass(frozen=True)
class ProgramCheck:
    """The machine as the lines read so far leave it. By default every gripper starts open and raised."""

    mechanics: Mechanics
    start: Position
    closed: frozenset[int] = frozenset()
    lowered: frozenset[int] = frozenset()  # by their lifts
    places: WorkPlaces | None = None
    # The seconds until each moving lift arrives. One that stands where nobody knows never does.
    lifting_s: Mapping[int, float] = field(default_factory=dict)
    unsettled_s: float = 0.0
    heading: tuple[float, ...] | None = None  # of the last move, until a dwell has let it end
    ramps_s: float = 0.0  # what speeding up and braking add to that move, if it turns out to end at rest

    def passed(self, lines: Iterable[str]) -> "ProgramCheck":
        """The check for whatever follows these lines. Raises UnsafeProgram if one of them must not be sent."""
        state = self
        for number, line in enumerate(lines, start=1):
            try:
                state = state._after(line)
            except _Violation as violation:
                raise _refusal(f"line {number}, {line!r}, {violation}") from None
        if state.unsettled_s:
            raise _refusal("it ends before the gripper has settled")
        return state

    def clearance_mm(self, number: int) -> float:
        return self.mechanics.clear_loaded_mm if number in self.closed else self.mechanics.clear_empty_mm

    def _after(self, line: str) -> "ProgramCheck":
        if len(line) > LONGEST_LINE:
            raise _Violation("is longer than the board can read")
        if dwell := _DWELL.fullmatch(line):
            return self._after_dwell(float(dwell[1]))
        if line.startswith("M") and (switched := self._after_switch(line)):
            if line.startswith(("M64", "M65")) and self.heading:
                raise _Violation("would switch ahead of the motion before it, with no G4 between")
            return switched
        if self.unsettled_s:
            raise _Violation("comes before the gripper has settled")
        if move := _MOVE.fullmatch(line):
            ends = (float(word) if word else now for word, now in zip(move.groups()[:3], self.start, strict=True))
            return self._after_move(Position(*ends), int(move[4]) / 60)
        if set(line.split(" ")) <= _HARMLESS_MODES:
            return self
        raise _Violation("is not a line that this check knows")

    def _after_dwell(self, seconds: float) -> "ProgramCheck":
        unsettled_s = max(0.0, round(self.unsettled_s - seconds, 9))
        lifting_s = self._lifting_after(self.ramps_s + seconds)
        return replace(self, unsettled_s=unsettled_s, lifting_s=lifting_s, heading=None, ramps_s=0.0)

    def _after_switch(self, line: str) -> "ProgramCheck | None":
        for number, gripper in self.mechanics.grippers.items():
            lift = gripper.lift
            if line == gripper.close:
                return replace(self, closed=self.closed | {number}, unsettled_s=max(self.unsettled_s, gripper.close_s))
            if line == gripper.open:
                return replace(self, closed=self.closed - {number}, unsettled_s=max(self.unsettled_s, gripper.open_s))
            if lift and line == lift.down:
                self._require_work(number, self.start)
                left_s = self.lifting_s.get(number, 0) if number in self.lowered else lift.lower_s
                return self._after_lift(number, self.lowered | {number}, left_s)
            if lift and line == lift.up:
                return self._after_lift(number, self.lowered - {number}, lift.raise_s if self._is_down(number) else 0)
        return None

    def _after_lift(self, number: int, lowered: frozenset[int], seconds: float) -> "ProgramCheck":
        if self.unsettled_s:
            raise _Violation("comes before the gripper has settled")
        lifting_s = {each: left_s for each, left_s in {**self.lifting_s, number: seconds}.items() if left_s}
        return replace(self, lowered=lowered, lifting_s=lifting_s, ramps_s=0.0)

    def _after_move(self, end: Position, feed_mm_s: float) -> "ProgramCheck":
        for name, value, axis in zip("XYZ", end, self.mechanics.axes, strict=True):
            if not axis.min_mm - TOLERANCE_MM <= value <= axis.max_mm + TOLERANCE_MM:
                raise _Violation(f"leaves the travel of {name}, {axis.min_mm:g} to {axis.max_mm:g} mm")
        if end == self.start:
            return self
        heading = tuple(b - a for a, b in zip(self.start, end, strict=True))
        # The head stops for a square corner, and may run through a gentler one.
        from_rest = not self.heading or sum(a * b for a, b in zip(self.heading, heading, strict=True)) <= 0
        state = replace(self, lifting_s=self._lifting_after(self.ramps_s)) if from_rest and self.lifting_s else self
        if end.point != self.start.point:
            state._require_clearance(min(self.start.z_mm, end.z_mm))
        elif end.z_mm < self.start.z_mm:
            state._require_safe_plunge(end)
        cruise_s, ramps_s = self._least_time_s(heading, feed_mm_s) if state.lifting_s else (0.0, 0.0)
        lifting_s = state._lifting_after(cruise_s)
        return replace(state, start=end, heading=heading, lifting_s=lifting_s, ramps_s=ramps_s if from_rest else 0.0)

    def _require_clearance(self, z_mm: float) -> None:
        for number in self.mechanics.grippers:
            if self._is_low(number, z_mm):
                whose = f" with gripper {number}" if self.mechanics.more_grippers else ""
                clearance = f"below the clearance of {self.clearance_mm(number):g} mm"
                raise _Violation(f"moves sideways{whose} at Z {self._tip_mm(number, z_mm):g}, {clearance}")

    def _require_safe_plunge(self, end: Position) -> None:
        for number in self.mechanics.grippers:
            if self._is_low(number, end.z_mm):
                if number in self.lifting_s:
                    raise _Violation(f"plunges before the lift of gripper {number} is known to have arrived")
                self._require_work(number, end)

    def _require_work(self, number: int, head: Position) -> None:
        if self.places and head.z_mm < self.clearance_mm(number) - TOLERANCE_MM:
            dx_mm, dy_mm = self.mechanics.grippers[number].offset_mm
            x_mm, y_mm = head.x_mm + dx_mm, head.y_mm + dy_mm
            if not self.places.include(number, x_mm, y_mm):
                raise _Violation(f"takes gripper {number} down at X {x_mm:g} Y {y_mm:g}, where it has no work")

    def _is_down(self, number: int) -> bool:
        return number in self.lowered or number in self.lifting_s

    def _is_low(self, number: int, z_mm: float) -> bool:
        return self._tip_mm(number, z_mm) < self.clearance_mm(number) - TOLERANCE_MM

    def _tip_mm(self, number: int, z_mm: float) -> float:
        lift = self.mechanics.grippers[number].lift
        return z_mm + lift.stroke_mm if lift and not self._is_down(number) else z_mm

    def _lifting_after(self, seconds: float) -> Mapping[int, float]:
        return {number: left_s - seconds for number, left_s in self.lifting_s.items() if left_s - seconds > _ROUNDING_S}

    def _least_time_s(self, heading: tuple[float, ...], feed_mm_s: float) -> tuple[float, float]:
        """A move's time at full speed, and what starting and stopping add on a board no livelier than the rig."""
        length_mm = math.hypot(*heading)
        shares = [(axis, abs(mm) / length_mm) for axis, mm in zip(self.mechanics.axes, heading, strict=True) if mm]
        speed = min(feed_mm_s, *(axis.speed_mm_s / share for axis, share in shares))
        accel = min(axis.accel_mm_s2 / share for axis, share in shares)
        peak = min(speed, math.sqrt(accel * length_mm))
        return length_mm / speed, length_mm / peak + peak / accel - length_mm / speed


def _refusal(cause: str) -> UnsafeProgram:
    return UnsafeProgram(f"A program failed its safety check and was not sent: {cause}.", "Report this as a bug.")
