"""Describes a rig, its trays and the state of its head to the planner for heads."""

import math
from collections.abc import Iterable
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from controller.choices import Objective
from controller.planning.spacing import sharing_groups
from controller.planning.start import Start
from controller.rig import Rig
from controller.rig.stations import Grid
from controller.trays import Cell, GradeMap, Role
from drivers import timing
from drivers.mechanics import Axis
from drivers.motion import Grip, Point, Release
from planners.head.problem import AT_PARK, NO_CELL, Costs, Hand, HeadProblem, Lifts, Pace, Station

TIE_BREAK_MM_S = 0.001  # of two equally short paths, the objective `distance` takes the one with fewer strokes


def head_problem(rig: Rig, target: GradeMap, supply: GradeMap, objective: Objective, start: Start) -> HeadProblem:
    mechanics = rig.mechanics
    offsets = tuple(complex(*each.offset_mm) for each in mechanics.grippers.values())
    head = offsets, rig.head.tolerance_mm if rig.head else 0.0, mechanics.x, mechanics.y
    plugged = set(target.cells(*rig.pulled_grades)).difference(start.cleared, start.waste.values())
    seedlings, waste = _mask(start.seedlings), _mask(start.waste)
    return HeadProblem(
        supply=_station(rig.grid(supply, Role.SUPPLY), *head),
        target=_station(rig.grid(target, Role.TARGET), *head),
        seedlings=_flags(supply, supply.seedlings),
        holes=_flags(target, target.holes),
        plugged=_flags(target, plugged),
        planters=_mask(rig.planters) & ~_mask(start.out_of_use),
        pullers=_mask(rig.pullers) & ~_mask(start.out_of_use),
        fixed=_mask(number for number, each in mechanics.grippers.items() if each.lift is None),
        chute=_chute(rig),
        start_xy=start.pose.position.point,
        park_xy=rig.parked.point,
        hand=Hand(_mask(start.pose.lowered), seedlings, waste, _mask(start.pose.loaded) & ~seedlings & ~waste),
        costs=_costs(rig, objective, start.pose.position.z_mm),
        looks_ahead=objective is Objective.SHIFT,
    )


def cell_number(tray: GradeMap, cell: Cell) -> int:
    return cell.row * tray.columns + cell.column


def _mask(grippers: Iterable[int]) -> int:
    return sum(1 << (number - 1) for number in grippers)


def _flags(tray: GradeMap, cells: Iterable[Cell]) -> NDArray[np.bool_]:
    flags = np.zeros(tray.rows * tray.columns, np.bool_)
    flags[[cell_number(tray, cell) for cell in cells]] = True
    return flags


@lru_cache(maxsize=32)
def _station(grid: Grid, offsets: tuple[complex, ...], tolerance_mm: float, x: Axis, y: Axis) -> Station:
    centres = np.array([grid.centre(Cell(*at)) for at in product(range(grid.rows), range(grid.columns))])
    xy = (centres[:, np.newaxis] - [(offset.real, offset.imag) for offset in offsets]).round(3)
    reaches = ((xy >= (x.min_mm, y.min_mm)) & (xy <= (x.max_mm, y.max_mm))).all(axis=2)
    blocks = []
    for group in sharing_groups(grid, dict(enumerate(offsets)), tolerance_mm):
        # The group slides over the tray, and as far beyond its edges as leaves one gripper above it.
        down, along = np.array(list(group.values())).T
        rows, columns = np.mgrid[-down.max() : grid.rows - down.min(), -along.max() : grid.columns - along.min()]
        rows, columns = rows.reshape(-1, 1) + down, columns.reshape(-1, 1) + along
        inside = (rows >= 0) & (rows < grid.rows) & (columns >= 0) & (columns < grid.columns)
        cells = np.where(inside, rows * grid.columns + columns, 0)
        block = np.full((len(cells), len(offsets)), NO_CELL)
        block[:, list(group)] = np.where(inside & reaches[cells, list(group)], cells, NO_CELL)
        blocks.append(block[block.max(axis=1) != NO_CELL])
    return Station(xy, reaches @ (1 << np.arange(len(offsets))), np.vstack(blocks))


def _chute(rig: Rig) -> NDArray[np.float64]:
    corners = Point(-math.inf, -math.inf), Point(math.inf, math.inf)
    if rig.waste is None:
        return np.zeros((len(rig.grippers), 2, 2))
    return np.array([[rig.head_over_chute([number], corner) for corner in corners] for number in rig.grippers])


def _costs(rig: Rig, objective: Objective, start_mm: float) -> Costs:
    mechanics, at, speeds = rig.mechanics, rig.heights, rig.speeds
    heights = np.array([at.pick_mm, at.place_mm, at.clear_empty_mm, at.clear_loaded_mm, start_mm, rig.parked.z_mm])
    rises = heights - heights[:, np.newaxis]
    up, down, free = (timing.move_s(0, 0, rises, mechanics, v) for v in (speeds.lift_mm_s, speeds.plunge_mm_s, None))
    strokes = np.where(rises > 0, up, down)
    strokes[:, AT_PARK] = free[:, AT_PARK]
    close_s, open_s = (timing.step_s(step, rig.parked, mechanics) for step in (Grip(), Release()))
    work = np.array([close_s, open_s, close_s, open_s, 0, 0])
    no_lifts = Lifts(0.0, 0.0, timing.DWELL_STEP_S)
    if objective is Objective.DISTANCE:
        lengths = Pace(0.0, 0.0, 0.0, 0.0, empty_path=1.0, loaded_path=1.0)
        return Costs(lengths, no_lifts, heights, strokes * TIE_BREAK_MM_S, work * TIE_BREAK_MM_S)
    x, y, lift = mechanics.x, mechanics.y, mechanics.gripper.lift
    limits = x.speed_mm_s, y.speed_mm_s, x.accel_mm_s2, y.accel_mm_s2, math.inf, speeds.carry_mm_s or math.inf
    lifts = Lifts(float(lift.lower_s), float(lift.raise_s), timing.DWELL_STEP_S) if lift else no_lifts
    return Costs(Pace(*(1 / limit for limit in limits)), lifts, heights, strokes, work)
