"""Steps as checked lines, with all that the driver must know to carry each one out and confirm it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from drivers import gcode
from drivers.check import TOLERANCE_MM, ProgramCheck
from drivers.faults import UnsafeProgram
from drivers.grbl.tracker import ARRIVING_MM
from drivers.mechanics import Mechanics
from drivers.motion import Dwell, Grip, Motion, Position, Release, SwitchLifts, after
from drivers.timing import move_s

WAIT_FOR_REST = "G4 P0"


@dataclass(frozen=True)
class Move:
    line: str
    duration_s: float
    arriving_s: float  # how long before its end the head is arriving; 0 if a report cannot tell that
    arriving_mm_s: float  # and its speed by then
    raised: Mapping[int, bool]  # the lifts that the move depends on
    leaves: ProgramCheck


@dataclass(frozen=True)
class Switch:
    """Commands for outputs, a dwell, or the first and then the second."""

    lines: list[str]
    dwell: str
    grips: bool  # which happens only at a confirmed position
    leaves: ProgramCheck


Action = Move | Switch


def plan(steps: Iterable[Motion], check: ProgramCheck, slowed: Mechanics) -> list[Action]:
    """`slowed` is the rig at the rates that the board allows."""
    actions: list[Action] = []
    for step in steps:
        lines, end = gcode.lines_for(step, check.start, check.mechanics), after(step, check.start)
        if not lines:
            continue
        before, check = check, replace(check.passed(lines), start=end)
        if isinstance(step, Grip | Release | SwitchLifts | Dwell):
            dwell = "" if isinstance(step, SwitchLifts) else lines.pop()
            commands = [line for line in lines if line != WAIT_FOR_REST]
            actions.append(Switch(commands, dwell, isinstance(step, Grip | Release), check))
        else:
            actions.append(_move(lines[0], before, check, slowed, step.speed_mm_s))
    return actions


def plan_jog(to: Position, speed_mm_s: float, check: ProgramCheck, slowed: Mechanics) -> Move:
    """An ordinary move, not Grbl's `$J`, which a hold would cancel instead of pausing."""
    axes = check.mechanics.axes
    for name, value, axis in zip("XYZ", to, axes, strict=True):
        if not axis.min_mm - TOLERANCE_MM <= value <= axis.max_mm + TOLERANCE_MM:
            cause = f"{name} {value:g} is outside the travel, {axis.min_mm:g} to {axis.max_mm:g} mm."
            raise UnsafeProgram(cause, "Jog to a place within the travel.")
    if not speed_mm_s > 0:
        raise UnsafeProgram(f"A jog cannot run at {speed_mm_s:g} mm/s.", "Give a speed above 0.")
    limits = [axis.speed_mm_s for axis, begin, end in zip(axes, check.start, to, strict=True) if end != begin]
    feed = max(1, math.floor(60 * min(speed_mm_s, min(limits, default=1))))
    line = f"G53 G1 X{to.x_mm:.3f} Y{to.y_mm:.3f} Z{to.z_mm:.3f} F{feed}"
    return _move(line, check, replace(check, start=to, heading=None, ramps_s=0.0), slowed, feed / 60)


def _move(line: str, before: ProgramCheck, leaves: ProgramCheck, slowed: Mechanics, speed_mm_s: float | None) -> Move:
    dx, dy, dz = spans = [end - begin for begin, end in zip(before.start, leaves.start, strict=True)]
    duration_s, length_mm = float(move_s(dx, dy, dz, slowed, speed_mm_s)), math.hypot(*spans)
    arriving_s = arriving_mm_s = 0.0
    if length_mm > 4 * ARRIVING_MM:
        accel = min(axis.accel_mm_s2 * length_mm / abs(mm) for axis, mm in zip(slowed.axes, spans, strict=True) if mm)
        # A slow move reaches its last stretch before it brakes, and only braking shows that it will end there.
        arriving_mm_s = min(math.sqrt(2 * accel * ARRIVING_MM), 0.8 * length_mm / duration_s)
        arriving_s = arriving_mm_s / accel
    return Move(line, duration_s, arriving_s, arriving_mm_s, _lifts_that_matter(before, leaves), leaves)


def _lifts_that_matter(before: ProgramCheck, leaves: ProgramCheck) -> dict[int, bool]:
    """Whether each must be raised or lowered, of the grippers that the move would take low if they were down."""
    start, end = before.start, leaves.start
    sideways, lowest_mm = start.point != end.point, min(start.z_mm, end.z_mm)
    if not sideways and end.z_mm >= start.z_mm:
        return {}
    return {
        number: number not in before.lowered
        for number, gripper in before.mechanics.grippers.items()
        if gripper.lift and lowest_mm < before.clearance_mm(number) - TOLERANCE_MM and number not in leaves.lifting_s
    }
