"""How far and how fast the head may move during set-up. Pure: whatever is refused here has moved nothing."""

from collections.abc import Iterable

from controller.commissioning.draft import Draft
from controller.commissioning.findings import Impossible, Missing, Obstacle
from controller.commissioning.requests import AxisName
from controller.errors import BadInput, quoted
from controller.rig import Rig
from controller.rig.hardware import AxisSection
from controller.trays import Cell, Role
from drivers.check import TOLERANCE_MM
from drivers.motion import Lower, Motion, Point, Position, Raise, Travel

LONGEST_STEP_MM = 100.0
LOW_SIDEWAYS_STEP_MM = 5.0
LOW_DOWNWARD_STEP_MM = 10.0

# Someone is leaning over the bed to look, so even the briskest of these is far below production speed.
BRISK_MM_S = 100.0
REHEARSAL_MM_S = 60.0
DESCENT_MM_S = 25.0
CREEP_MM_S = 10.0


def jog_clearance_mm(draft: Draft) -> float:
    """A lower clearance counts only once it has passed the checks and been saved."""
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


def go_to(draft: Draft, tray_type: str, station: Role, name: str) -> list[Motion]:
    grid = draft.tray(tray_type).grid(station)
    missing = Missing(Obstacle.NO_SUCH_CELL, tray_type=tray_type, cell=quoted(name), last=grid.corner_cells[-1])
    try:
        cell = Cell.parse(name)
    except BadInput:
        raise missing from None
    if cell.row >= grid.rows or cell.column >= grid.columns:
        raise missing
    return _visit(draft, [grid.centre(cell)], BRISK_MM_S)


def rehearsal(draft: Draft, tray_type: str) -> list[Motion]:
    """The fourth corner shows a skew, and the middle cell a pitch that is wrong in the same way on both stations."""
    tray = draft.tray(tray_type)
    stops: list[Point] = []
    for station in (Role.SUPPLY, Role.TARGET):
        grid = tray.grid(station)
        a1, row_end, column_end, far_corner = grid.corner_cells
        cells = dict.fromkeys([a1, row_end, far_corner, column_end, Cell(tray.rows // 2, tray.columns // 2)])
        stops += map(grid.centre, cells)
    return _visit(draft, [*stops, draft.park], REHEARSAL_MM_S)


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


def _visit(draft: Draft, points: Iterable[Point], speed_mm_s: float) -> list[Motion]:
    """Sideways only at the top of Z, for no height has proved itself yet. Down only to the highest of them."""
    top_mm, above_mm = draft.rig.axes.z.max_mm, max(draft.heights.values())
    steps: list[Motion] = []
    for point in points:
        reached = within_travel(draft.rig, Position(*point, top_mm)).point
        steps += [Raise(top_mm, speed_mm_s), Travel(reached, speed_mm_s), Lower(above_mm, DESCENT_MM_S)]
    return steps
