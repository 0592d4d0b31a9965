"""The way to a place during set-up. Pure: whatever is refused here has moved nothing.

The head goes sideways only at the top of Z and with every lift raised, for no height has proved itself yet. It comes
down only to the clearance.
"""

import math
from collections.abc import Iterable
from itertools import cycle
from typing import NamedTuple

from controller.commissioning import prediction
from controller.commissioning.draft import Draft
from controller.commissioning.findings import Impossible, Missing, Obstacle
from controller.commissioning.moves import BRISK_MM_S, is_low, jog_clearance_mm, within_travel
from controller.commissioning.requests import CornerName
from controller.errors import BadInput, quoted
from controller.trays import Cell, Role
from drivers.check import TOLERANCE_MM
from drivers.motion import Dwell, Lower, Motion, Point, Position, Raise, SwitchLifts, Travel

REHEARSAL_MM_S = 60.0
DESCENT_MM_S = 25.0


class Approach(NamedTuple):
    steps: list[Motion]
    lowered: int | None  # the gripper whose lift is down afterwards


def to_cell(draft: Draft, tray_type: str, station: Role, name: str, gripper: int | None) -> Approach:
    draft.tray(tray_type, station)
    grid = prediction.with_nominal_predicted(draft, tray_type).grid(station)
    missing = Missing(Obstacle.NO_SUCH_CELL, tray_type=tray_type, cell=quoted(name), last=grid.corner_cells[-1])
    try:
        cell = Cell.parse(name)
    except BadInput:
        raise missing from None
    if cell.row >= grid.rows or cell.column >= grid.columns:
        raise missing
    return to_tip(draft, grid.centre(cell), [gripper] if gripper else draft.rig.planters)


def near_corner(draft: Draft, tray_type: str, station: Role, corner: CornerName) -> Approach:
    draft.tray(tray_type, station)
    return near(draft, prediction.with_rest_predicted(draft, tray_type).corners[station, corner], draft.rig.planters)


def near(draft: Draft, tip: Point, grippers: Iterable[int]) -> Approach:
    """For a guess, which may lie beyond the travel: as near as the first of the nearest grippers gets."""
    heads = {number: draft.layout.head_over(tip, number) for number in map(draft.gripper, grippers)}
    number = min(heads, key=lambda number: math.dist(heads[number], _nearest_in_travel(draft, heads[number])))
    return _over(draft, _nearest_in_travel(draft, heads[number]), number, BRISK_MM_S)


def to_tip(draft: Draft, tip: Point, grippers: Iterable[int], speed_mm_s: float = BRISK_MM_S) -> Approach:
    """With the first of these grippers that reaches it."""
    layout, numbers = draft.layout, list(map(draft.gripper, grippers))
    number = next((number for number in numbers if layout.reaches(tip, number)), numbers[0])
    return _over(draft, layout.head_over(tip, number), number, speed_mm_s)


def to_position(draft: Draft, at: Position, to: Position, lowered: int | None) -> Approach:
    """Straight up or down if that is all. What lies below the clearance is for jogs, which somebody is watching."""
    to = within_travel(draft.rig, to)
    sideways = math.dist(at.point, to.point) > TOLERANCE_MM
    if is_low(draft, to.z_mm) and (sideways or to.z_mm < at.z_mm):
        raise Impossible(Obstacle.POSITION_TOO_LOW, z_mm=to.z_mm, clearance_mm=jog_clearance_mm(draft))
    if sideways:
        return _over(draft, to.point, lowered, BRISK_MM_S, to.z_mm)
    return Approach([Raise(to.z_mm, BRISK_MM_S) if to.z_mm > at.z_mm else Lower(to.z_mm, DESCENT_MM_S)], lowered)


def rehearsal(draft: Draft, tray_type: str) -> Approach:
    """The fourth corner shows a skew, and the middle cell a pitch that is wrong in the same way on both stations.

    The grippers take turns, which shows a wrong offset.
    """
    tray, planters = prediction.with_nominal_predicted(draft, tray_type), draft.rig.planters
    tips: list[Point] = []
    for station in tray.roles:
        grid = tray.grid(station)
        a1, row_end, column_end, far_corner = grid.corner_cells
        cells = dict.fromkeys([a1, row_end, far_corner, column_end, Cell(tray.rows // 2, tray.columns // 2)])
        tips += map(grid.centre, cells)
    stops = [to_tip(draft, tip, [turn, *planters], REHEARSAL_MM_S) for tip, turn in zip(tips, cycle(planters))]
    if chute := draft.layout.waste:
        puller = draft.rig.pullers[0]
        if head := draft.layout.head_over_chute([puller], draft.layout.head_over(Point(*chute.centre_mm), puller)):
            stops.append(_over(draft, head, puller, REHEARSAL_MM_S))
    stops.append(_over(draft, draft.park, None, REHEARSAL_MM_S))
    return Approach([step for stop in stops for step in stop.steps], None)


def lifts(draft: Draft, lowered: int | None) -> list[Motion]:
    """Lower this gripper, raise all the others, and wait for them."""
    fitted = {number: each.lift for number, each in draft.rig.grippers.items() if each.lift}
    if not fitted:
        return []
    down, up = tuple(n for n in fitted if n == lowered), tuple(n for n in fitted if n != lowered)
    return [SwitchLifts(down, up), Dwell(max(max(lift.lower_s, lift.raise_s) for lift in fitted.values()))]


def _over(draft: Draft, head: Point, lowered: int | None, speed_mm_s: float, z_mm: float | None = None) -> Approach:
    top_mm = draft.rig.axes.z.max_mm
    reached = within_travel(draft.rig, Position(*head, top_mm)).point
    across = [Raise(top_mm, speed_mm_s), *lifts(draft, None), Travel(reached, speed_mm_s)]
    descent = Lower(jog_clearance_mm(draft) if z_mm is None else z_mm, DESCENT_MM_S)
    return Approach([*across, *(lifts(draft, lowered) if lowered else []), descent], lowered)


def _nearest_in_travel(draft: Draft, head: Point) -> Point:
    axes = draft.rig.axes.x, draft.rig.axes.y
    return Point(*(min(max(mm, axis.min_mm), axis.max_mm) for mm, axis in zip(head, axes, strict=True)))
