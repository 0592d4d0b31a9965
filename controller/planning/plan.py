"""Turns two trays into a planner's problem, and its tour back into cells."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import planners
from controller.choices import Objective, Planner
from controller.planning.choreography import Choreography, Pose
from controller.planning.stops import Stop, Work
from controller.rig import Rig
from controller.trays import Cell, GradeMap, Role
from drivers import gcode, timing
from drivers.check import ProgramCheck
from drivers.motion import Point, Position

Floats = NDArray[np.float64]


class Move(NamedTuple):
    pick: Cell
    place: Cell


@dataclass(frozen=True)
class Plan:
    planner: Planner
    stops: tuple[Stop, ...]
    moves: tuple[Move, ...]
    unfilled: tuple[Cell, ...]  # holes for which the supply has no seedling
    path: tuple[Point, ...]  # start, pick, place, ..., park
    gcode: tuple[str, ...]
    cycle_s: float
    planning_ms: float

    @property
    def path_mm(self) -> float:
        return sum(math.dist(a, b) for a, b in pairwise(self.path))


def plan_tray(
    rig: Rig,
    target: GradeMap,
    supply: GradeMap,
    *,
    planner: Planner | None = None,
    objective: Objective | None = None,
    seed: int | None = None,
    start: Position | None = None,
) -> Plan:
    """Plan a tray as the rig file says, unless told otherwise. The whole program has passed its check on return."""
    start = start or rig.parked
    planning = rig.planning.model_copy(update={"planner": Planner(planner or rig.planning.planner)})
    seedlings, holes = supply.seedlings, target.holes

    began = time.perf_counter()
    problem = build_problem(rig, target, supply, objective=objective, start=start)
    tour = planners.plan(problem, planning.planner.value, planning.seed if seed is None else seed, **planning.settings)
    planning_ms = (time.perf_counter() - began) * 1000

    moves = tuple(Move(seedlings[pick], holes[place]) for pick, place in zip(tour.picks, tour.places, strict=True))
    supply_grid, target_grid = rig.grid(supply, Role.SUPPLY), rig.grid(target, Role.TARGET)
    transfers = [(supply_grid.centre(move.pick), target_grid.centre(move.place)) for move in moves]
    stops = tuple(
        Stop(work, rig.head_over(point, 1), {1: cell})
        for move, points in zip(moves, transfers, strict=True)
        for work, point, cell in zip((Work.PICK, Work.PLACE), points, move, strict=True)
    )
    steps = Choreography(rig).tour(stops, Pose(start))
    mechanics = rig.mechanics
    lines = gcode.program(steps, start, mechanics)
    ProgramCheck(mechanics, start).passed(lines)
    return Plan(
        planner=planning.planner,
        stops=stops,
        moves=moves,
        unfilled=tuple(sorted(set(holes) - {move.place for move in moves})),
        path=(start.point, *(point for transfer in transfers for point in transfer), rig.parked.point),
        gcode=tuple(lines),
        cycle_s=timing.program_s(steps, start, mechanics),
        planning_ms=planning_ms,
    )


def build_problem(
    rig: Rig, target: GradeMap, supply: GradeMap, *, objective: Objective | None = None, start: Position | None = None
) -> planners.Problem:
    """Only the sideways legs are costed: strokes and the gripper take the same time in any order."""
    in_seconds = Objective(objective or rig.planning.objective) is Objective.TIME
    supply_xy, supply_cells = _located(rig, supply, Role.SUPPLY, supply.seedlings)
    holes_xy, hole_cells = _located(rig, target, Role.TARGET, target.holes)
    return planners.Problem.from_points(
        supply_xy,
        holes_xy,
        rig.parked.point,
        start_xy=(start or rig.parked).point,
        empty_leg=_leg_s(rig, None) if in_seconds else None,
        loaded_leg=_leg_s(rig, rig.speeds.carry_mm_s) if in_seconds and rig.speeds.carry_mm_s else None,
        supply_cells=supply_cells,
        hole_cells=hole_cells,
    )


def _located(rig: Rig, tray: GradeMap, role: Role, cells: list[Cell]) -> tuple[Floats, planners.Cells]:
    grid = rig.grid(tray, role)
    points = np.array([grid.centre(cell) for cell in cells], dtype=np.float64).reshape(-1, 2)
    numbers = np.array([cell.row * tray.columns + cell.column for cell in cells], dtype=np.int64)
    return points, planners.Cells(numbers, tray.rows, tray.columns)


def _leg_s(rig: Rig, speed_mm_s: float | None) -> Callable[[Floats, Floats], Floats]:
    return lambda dx_mm, dy_mm: timing.move_s(dx_mm, dy_mm, 0.0, rig.mechanics, speed_mm_s)
