"""Which grippers can work together on a tray, and at what spacing all of them could."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from controller.rig.head import MOST_GRIPPERS
from controller.rig.layout import Layout
from controller.rig.stations import Grid
from controller.trays import Cell
from drivers.motion import Point

Offsets = Mapping[int, complex]  # by gripper: x + yj, as in Grid


@dataclass(frozen=True)
class Spacing:
    """How the grippers that carry seedlings fit one type of tray on one station."""

    together: tuple[tuple[int, ...], ...]  # the largest groups of two or more that can share a stop
    matches: bool  # whether all of them can
    row_pitch_mm: float  # from one row to the next
    column_pitch_mm: float
    offsets_mm: Mapping[int, Point] | None  # like the head's, but all would share a stop. None if the tray is too small


def spacing_on(rig: Layout, grid: Grid) -> Spacing:
    offsets = {number: complex(*rig.grippers[number].offset_mm) for number in rig.planters}
    groups = [tuple(group) for group in sharing_groups(grid, offsets, rig.head.tolerance_mm if rig.head else 0.0)]
    return Spacing(
        together=tuple(group for group in groups if len(group) > 1),
        matches=len(groups) == 1,
        row_pitch_mm=abs(grid.next_row),
        column_pitch_mm=abs(grid.next_column),
        offsets_mm=_matching_offsets(grid, offsets),
    )


def sharing_groups(grid: Grid, offsets: Offsets, tolerance_mm: float) -> list[dict[int, Cell]]:
    """The largest groups that can share a stop, each gripper with the rows and columns from the group's first to it.

    Grippers can if no two of the head positions that their cells need are further apart than the tolerance.
    """
    groups: list[dict[int, Cell]] = []
    for size in range(len(offsets), 0, -1):
        for numbers in combinations(offsets, size):
            if any(group.keys() >= set(numbers) for group in groups):
                continue
            apart = [offsets[number] - offsets[numbers[0]] for number in numbers]
            cells = [Cell(*map(round, _in_cells(grid, each))) for each in apart]
            errors = [each - _in_mm(grid, cell) for each, cell in zip(apart, cells, strict=True)]
            if _fits(grid, cells) and all(abs(a - b) <= tolerance_mm + 1e-9 for a, b in combinations(errors, 2)):
                groups.append(dict(zip(numbers, cells, strict=True)))
    return groups


def _matching_offsets(grid: Grid, offsets: Offsets) -> dict[int, Point] | None:
    """Keep the grippers' arrangement, and make each gap between them whole cells: the nearest number, or else one."""
    places = np.array([_in_cells(grid, offset) for offset in offsets.values()])
    nearest = min((abs(a - b).max() for a, b in combinations(places, 2)), default=1.0)
    order = places.argsort(axis=0)
    gaps = np.diff(np.sort(places, axis=0), axis=0, prepend=places.min(axis=0, keepdims=True))
    for widest in (np.inf, 1):
        # Grippers that are nearly in line with a row or a column are put in line.
        whole = np.where(gaps < nearest / MOST_GRIPPERS, 0, gaps.round().clip(1, widest)).cumsum(axis=0)
        steps = np.take_along_axis(whole, order.argsort(axis=0), axis=0).astype(int)
        cells = [Cell(*each) for each in (steps - steps[0]).tolist()]
        if _fits(grid, cells):
            points = (next(iter(offsets.values())) + _in_mm(grid, cell) for cell in cells)
            return {n: Point(round(at.real, 1), round(at.imag, 1)) for n, at in zip(offsets, points, strict=True)}
    return None


def _fits(grid: Grid, cells: list[Cell]) -> bool:
    rows, columns = (max(along) - min(along) for along in zip(*cells, strict=True))
    return rows < grid.rows and columns < grid.columns and len(set(cells)) == len(cells)


def _in_cells(grid: Grid, offset: complex) -> tuple[float, float]:
    down, along = grid.next_row, grid.next_column
    return (offset / along).imag / (down / along).imag, (offset / down).imag / (along / down).imag


def _in_mm(grid: Grid, cell: Cell) -> complex:
    return cell.row * grid.next_row + cell.column * grid.next_column
