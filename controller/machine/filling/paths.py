"""What lies under the path of a tip. Pure."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from controller.rig import Rig
from controller.trays import Cell, GradeMap, Role
from drivers.motion import Point

_STEP_MM = 2.0
_GAP_MM = 20.0  # between a waiting tip and the target's edge


def holes_under(rig: Rig, target: GradeMap, trail: Sequence[Point]) -> list[Cell]:
    """Those that a plug could have fallen into, somewhere along the trail."""
    grid = rig.grid(target, Role.TARGET)
    passed = {Cell(*map(round, grid.locate(point))) for leg in pairwise(trail) for point in _along(*leg)}
    return [hole for hole in target.holes if hole in passed]


def beside_target(rig: Rig, target: GradeMap, start: Point, towards: Point) -> Point:
    """As far as the head can go on its way to the target with no tip above that station."""
    grid = rig.grid(target, Role.TARGET)
    gap = 0.5 + _GAP_MM / min(abs(grid.next_row), abs(grid.next_column))
    reached = start
    for point in _along(start, towards):
        tips = (grid.locate(rig.tip(point, number)) for number in rig.grippers)
        if any(-gap < row < grid.rows - 1 + gap and -gap < column < grid.columns - 1 + gap for row, column in tips):
            break
        reached = point
    return reached


def _along(start: Point, end: Point) -> Iterator[Point]:
    steps = max(1, math.ceil(math.dist(start, end) / _STEP_MM))
    for step in range(steps + 1):
        yield Point(*(round(a + (b - a) * step / steps, 3) for a, b in zip(start, end, strict=True)))
