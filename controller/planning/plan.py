"""From two trays to a plan: its stops, what they do with each plug, and its checked G-code."""

import math
import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import planners
from controller.choices import Objective, Planner
from controller.planning import any_head, one_gripper
from controller.planning.choreography import Choreography, Pose
from controller.planning.start import Start
from controller.planning.stops import Stop, Work, in_trips
from controller.rig import Rig
from controller.trays import Cell, Grade, GradeMap, Role
from drivers import gcode, timing
from drivers.check import ProgramCheck, WorkPlaces
from drivers.mechanics import Mechanics
from drivers.motion import Lower, Motion, Point, Position, Raise, Travel, after


class Move(NamedTuple):
    pick: Cell
    place: Cell
    gripper: int
    trip: int  # in which it is planted


class Pull(NamedTuple):
    cell: Cell
    gripper: int
    trip: int


@dataclass(frozen=True)
class Plan:
    planner: Planner
    objective: Objective
    stops: tuple[Stop, ...]
    moves: tuple[Move, ...]  # in the order of planting
    pulls: tuple[Pull, ...]
    unfilled: tuple[Cell, ...]  # holes to which no seedling can be brought
    path: tuple[Point, ...]  # of the head: the start, each stop, the park
    gcode: tuple[str, ...]
    cycle_s: float
    planning_ms: float

    @property
    def path_mm(self) -> float:
        return sum(math.dist(a, b) for a, b in pairwise(self.path))


def plan_tray(
    rig: Rig,
    target: GradeMap,
    supply: GradeMap | None,
    *,
    planner: Planner | None = None,
    objective: Objective | None = None,
    seed: int | None = None,
    start: Start | None = None,
) -> Plan:
    """Plan a tray as the rig file says, unless told otherwise. The whole program has passed its check on return.

    Without a supply, only what is in hand is delivered. A seedling in hand that no hole can take stays there.
    """
    start = start or Start(Pose(rig.parked))
    planner = Planner(planner or rig.planning.planner)
    usual = Objective.SHIFT if len(rig.grippers) > 1 else Objective.TIME
    objective = Objective(objective or rig.planning.objective or usual)
    choices = {"planner": planner, "objective": objective, "seed": rig.planning.seed if seed is None else seed}
    if supply is None or start.out_of_use.issuperset(rig.planters):
        supply = _any_tray(rig, Role.SUPPLY, Grade.EMPTY)

    began = time.perf_counter()
    stops_for = one_gripper.stops_for if _is_the_papers_rig(rig) else any_head.stops_for
    stops = tuple(stops_for(rig, target, supply, rig.planning.model_copy(update=choices), start))
    planning_ms = (time.perf_counter() - began) * 1000

    moves, pulls = _moves_and_pulls(stops, start)
    pose, mechanics = start.loaded_pose, rig.mechanics
    steps = Choreography(rig).tour(stops, pose)
    lines = gcode.program(steps, pose.position, mechanics)
    places = _work_places(rig, target, supply, stops)
    ProgramCheck(mechanics, pose.position, closed=pose.loaded, lowered=pose.lowered, places=places).passed(lines)
    return Plan(
        planner=planner,
        objective=objective,
        stops=stops,
        moves=moves,
        pulls=pulls,
        unfilled=tuple(sorted(set(target.holes) - {move.place for move in moves})),
        path=(pose.position.point, *(stop.at for stop in stops), rig.parked.point),
        gcode=tuple(lines),
        cycle_s=_cycle_s(steps, pose.position, mechanics),
        planning_ms=planning_ms,
    )


def warm_up(rig: Rig, planner: Planner | None = None) -> None:
    """Compile the kernels that this rig's planner uses, or load them from the cache, and no others."""
    planner = planner or rig.planning.planner
    if _is_the_papers_rig(rig) or planner not in (Planner.SWARM, Planner.GREEDY):
        planners.warm_up(planner.value)
    else:
        # One kernel serves every problem, so the smallest will do.
        target, supply = (_any_tray(rig, role, Grade.GOOD) for role in (Role.TARGET, Role.SUPPLY))
        plan_tray(rig, target.regraded(Cell(0, 0), Grade.EMPTY), supply, planner=planner)


def _any_tray(rig: Rig, role: Role, grade: Grade) -> GradeMap:
    name, shape = next((name, shape) for name, shape in rig.trays.items() if role in shape.roles)
    return GradeMap(name, ((grade,) * shape.columns,) * shape.rows)


def _is_the_papers_rig(rig: Rig) -> bool:
    return len(rig.grippers) == 1 and rig.waste is None


def _cycle_s(steps: Iterable[Motion], position: Position, mechanics: Mechanics) -> float:
    """`timing.program_s`, with all the moves of one speed timed together. An array takes no longer than one move."""
    total, moves = 0.0, defaultdict(list)
    for step in steps:
        if isinstance(step, Travel | Lower | Raise):
            start, position = position, after(step, position)
            moves[step.speed_mm_s].append([end - begin for begin, end in zip(start, position, strict=True)])
        else:
            total += timing.step_s(step, position, mechanics)
    for speed_mm_s, spans in moves.items():
        dx, dy, dz = zip(*spans, strict=True)
        total += math.fsum(timing.move_s(dx, dy, dz, mechanics, speed_mm_s))
    return total


def _work_places(rig: Rig, target: GradeMap, supply: GradeMap, stops: Iterable[Stop]) -> WorkPlaces:
    """Taken from the cells and not from where the stops are, so that a stop in the wrong place fails the check."""
    on_supply, on_target = rig.grid(supply, Role.SUPPLY), rig.grid(target, Role.TARGET)
    tips = defaultdict(list)
    for stop in stops:
        for gripper, cell in stop.cells.items():
            tips[gripper].append((on_supply if stop.work is Work.PICK else on_target).centre(cell))
    return WorkPlaces(tips, rig.head.tolerance_mm if rig.head else 0.0)


def _moves_and_pulls(stops: Iterable[Stop], start: Start) -> tuple[tuple[Move, ...], tuple[Pull, ...]]:
    in_hand = dict(start.seedlings)
    moves, pulls = [], []
    for trip, stop in in_trips(stops):
        for gripper, cell in stop.cells.items():
            match stop.work:
                case Work.PICK:
                    in_hand[gripper] = cell
                case Work.PLACE:
                    moves.append(Move(in_hand.pop(gripper), cell, gripper, trip))
                case Work.PULL:
                    pulls.append(Pull(cell, gripper, trip))
    return tuple(moves), tuple(pulls)
