"""Stops for one gripper without a chute: the paper's problem, in which only the sideways legs differ between tours."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

import planners
from controller.choices import Objective, Planner
from controller.planning.choreography import Pose
from controller.planning.start import Start
from controller.planning.stops import Stop, Work
from controller.rig import Rig
from controller.rig.service import Planning
from controller.trays import Cell, Grade, GradeMap, Role
from drivers import timing
from drivers.motion import Point

Floats = NDArray[np.float64]
Transfer = tuple[Cell, Cell]

HOLES_TRIED = 6  # by `swarm`, for a seedling in hand


def stops_for(rig: Rig, target: GradeMap, supply: GradeMap, planning: Planning, start: Start) -> list[Stop]:
    if start.seedlings and target.holes:
        return _from_a_seedling_in_hand(rig, target, supply, planning, start.pose)
    if start.loaded_pose.loaded:
        return []
    return _tour(rig, target, supply, planning, start.pose.position.point)[1]


def build_problem(
    rig: Rig, target: GradeMap, supply: GradeMap, *, objective: Objective | None = None, start: Point | None = None
) -> planners.Problem:
    """One gripper's tour. Strokes and the gripper take the same time in any order, so they are left out."""
    in_seconds = (objective or rig.planning.objective) != Objective.DISTANCE
    supply_xy, supply_cells = _located(rig, supply, Role.SUPPLY, supply.seedlings)
    holes_xy, hole_cells = _located(rig, target, Role.TARGET, target.holes)
    return planners.Problem.from_points(
        supply_xy,
        holes_xy,
        rig.tip(rig.parked.point, 1),
        start_xy=rig.tip(start or rig.parked.point, 1),
        empty_leg=_leg_s(rig, None) if in_seconds else None,
        loaded_leg=_leg_s(rig, rig.speeds.carry_mm_s) if in_seconds and rig.speeds.carry_mm_s else None,
        supply_cells=supply_cells,
        hole_cells=hole_cells,
    )


def transfers(
    rig: Rig, target: GradeMap, supply: GradeMap, planning: Planning, start: Point
) -> tuple[float, list[Transfer]]:
    """The cost of one gripper's tour, and its supply cells and holes."""
    problem = build_problem(rig, target, supply, objective=planning.objective, start=start)
    tour = planners.plan(problem, planning.planner.value, planning.seed, **planning.settings)
    seedlings, holes = supply.seedlings, target.holes
    return tour.cost, [(seedlings[pick], holes[place]) for pick, place in zip(tour.picks, tour.places, strict=True)]


def _tour(rig: Rig, target: GradeMap, supply: GradeMap, planning: Planning, start: Point) -> tuple[float, list[Stop]]:
    cost, pairs = transfers(rig, target, supply, planning, start)
    sides = (Work.PICK, rig.grid(supply, Role.SUPPLY)), (Work.PLACE, rig.grid(target, Role.TARGET))
    return cost, [
        Stop(work, rig.head_over(grid.centre(cell), 1), {1: cell})
        for pair in pairs
        for (work, grid), cell in zip(sides, pair, strict=True)
    ]


def _from_a_seedling_in_hand(
    rig: Rig, target: GradeMap, supply: GradeMap, planning: Planning, pose: Pose
) -> list[Stop]:
    """It goes into the nearest hole. `swarm` tries those that are near from here but far from the supply."""
    grid = rig.grid(target, Role.TARGET)
    first = [Stop(Work.PLACE, rig.head_over(grid.centre(cell), 1), {1: cell}) for cell in target.holes]
    leg = np.hypot if planning.objective is Objective.DISTANCE else _leg_s(rig, rig.speeds.carry_mm_s)
    there = leg(*(np.array([stop.at for stop in first]) - pose.position.point).T)
    lift = rig.mechanics.gripper.lift
    if lift and not pose.lowered and planning.objective is not Objective.DISTANCE:
        # A way that is shorter than the lift's time ends in a wait.
        there = there + [timing.dwell_s(max(0.0, lift.lower_s - way_s)) for way_s in there]
    tried = [there.argmin()]
    if planning.planner is Planner.SWARM:
        problem = build_problem(rig, target, supply, objective=planning.objective)
        spared = problem.loaded.min(axis=1) if len(supply.seedlings) >= len(first) else -problem.empty[:-1].min(axis=1)
        tried = list((there - spared).argsort(kind="stable")[:HOLES_TRIED])
    tours = []
    for hole in tried:
        stop = first[hole]
        cost, rest = _tour(rig, target.regraded(stop.cells[1], Grade.GOOD), supply, planning, stop.at)
        tours.append((there[hole] + cost, [stop, *rest]))
    return min(tours, key=lambda tour: tour[0])[1]


def _located(rig: Rig, tray: GradeMap, role: Role, cells: list[Cell]) -> tuple[Floats, planners.Cells]:
    grid = rig.grid(tray, role)
    points = np.array([grid.centre(cell) for cell in cells], dtype=np.float64).reshape(-1, 2)
    numbers = np.array([cell.row * tray.columns + cell.column for cell in cells], dtype=np.int64)
    return points, planners.Cells(numbers, tray.rows, tray.columns)


def _leg_s(rig: Rig, speed_mm_s: float | None) -> Callable[[Floats, Floats], Floats]:
    return lambda dx_mm, dy_mm: timing.move_s(dx_mm, dy_mm, 0.0, rig.mechanics, speed_mm_s)
