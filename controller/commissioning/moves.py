"""How far and how fast a jog may go. Pure: whatever is refused here has moved nothing."""

from controller.commissioning.draft import WORKING_HEIGHTS, Draft
from controller.commissioning.findings import Impossible, Obstacle
from controller.commissioning.requests import AxisName
from controller.rig import Rig
from controller.rig.hardware import AxisSection
from drivers.check import TOLERANCE_MM
from drivers.motion import Position

LONGEST_STEP_MM = 100.0
LOW_SIDEWAYS_STEP_MM = 5.0
LOW_DOWNWARD_STEP_MM = 10.0

# Someone is leaning over the bed to look, so even the briskest of these is far below production speed.
BRISK_MM_S = 100.0
CREEP_MM_S = 10.0


def jog_clearance_mm(draft: Draft) -> float:
    """A clearance counts as soon as it is taught, unless it is out of order with a height that somebody has taught."""
    taught = {name: z_mm for name, z_mm in draft.heights.items() if name not in draft.nominal_heights}
    clear_mm = draft.heights["clear_loaded_mm"]
    above_the_trays = all(clear_mm > z_mm for name, z_mm in taught.items() if name in WORKING_HEIGHTS)
    if above_the_trays and clear_mm >= taught.get("clear_empty_mm", clear_mm):
        return clear_mm
    return max(draft.rig.heights.clear_loaded_mm, *draft.heights.values())


def is_low(draft: Draft, z_mm: float) -> bool:
    return z_mm < jog_clearance_mm(draft) - TOLERANCE_MM


def longest_step_mm(draft: Draft, at: Position, axis: AxisName, sign: float) -> float:
    """The longest jog that is allowed from here in one direction."""
    travel: AxisSection = getattr(draft.rig.axes, axis)
    now_mm: float = getattr(at, f"{axis}_mm")
    room_mm = travel.max_mm - now_mm if sign > 0 else now_mm - travel.min_mm
    return round(max(0.0, min(room_mm, _step_limit_mm(draft, at, axis, sign))), 3)


def jog(draft: Draft, at: Position, axis: AxisName, by_mm: float) -> tuple[Position, float]:
    """Where a step ends, and its speed."""
    if abs(by_mm) > LONGEST_STEP_MM:
        raise Impossible(Obstacle.STEP_TOO_LONG, most_mm=LONGEST_STEP_MM)
    if abs(by_mm) > (most_mm := _step_limit_mm(draft, at, axis, by_mm)) + TOLERANCE_MM:
        raise Impossible(Obstacle.STEP_TOO_LOW, most_mm=most_mm, clearance_mm=jog_clearance_mm(draft))
    end = within_travel(draft.rig, at._replace(**{f"{axis}_mm": getattr(at, f"{axis}_mm") + by_mm}))
    rising = axis == "z" and by_mm > 0
    return end, CREEP_MM_S if is_low(draft, end.z_mm) and not rising else BRISK_MM_S


def timed_jog(draft: Draft, at: Position, axis: AxisName, mm_s: float, step_s: float) -> tuple[Position, float] | None:
    """A step that takes no longer than this at the signed speed, or at a lower one. None at the end of the travel."""
    sign = 1 if mm_s > 0 else -1
    if (most_mm := longest_step_mm(draft, at, axis, sign)) < TOLERANCE_MM:
        return None
    _, allowed_mm_s = jog(draft, at, axis, sign * min(most_mm, abs(mm_s) * step_s))
    speed_mm_s = min(abs(mm_s), allowed_mm_s)
    return jog(draft, at, axis, sign * min(most_mm, speed_mm_s * step_s))[0], speed_mm_s


def within_travel(rig: Rig, position: Position) -> Position:
    """A reported position is a whole number of steps, so at the end of the travel it can lie a hair beyond."""
    inside = []
    for (name, axis), value in zip(rig.axes, position, strict=True):
        inside.append(round(min(max(value, axis.min_mm), axis.max_mm), 3))
        if abs(inside[-1] - value) > TOLERANCE_MM:
            travel = {"min_mm": axis.min_mm, "max_mm": axis.max_mm}
            raise Impossible(Obstacle.BEYOND_TRAVEL, axis=name.upper(), to_mm=value, **travel)
    return Position(*inside)


def _step_limit_mm(draft: Draft, at: Position, axis: AxisName, sign: float) -> float:
    if axis != "z":
        return LOW_SIDEWAYS_STEP_MM if is_low(draft, at.z_mm) else LONGEST_STEP_MM
    if sign > 0:
        return LONGEST_STEP_MM
    return min(LONGEST_STEP_MM, max(LOW_DOWNWARD_STEP_MM, at.z_mm - jog_clearance_mm(draft)))
