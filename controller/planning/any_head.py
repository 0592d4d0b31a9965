"""Stops for several grippers, or for a rig with a chute."""

from collections.abc import Iterable, Iterator

from controller.choices import Planner
from controller.planning.head_problem import cell_number, head_problem
from controller.planning.one_gripper import transfers
from controller.planning.start import Start
from controller.planning.stops import Stop, Work
from controller.rig import Rig
from controller.rig.service import Planning
from controller.trays import Cell, GradeMap
from drivers.motion import Point
from planners.head import trips
from planners.head.problem import DISCARD, PICK, PLACE, PULL, HeadStop
from planners.head.rules import Greedy, InOrder

_WORK = {PICK: Work.PICK, PLACE: Work.PLACE, PULL: Work.PULL, DISCARD: Work.DISCARD}


def stops_for(rig: Rig, target: GradeMap, supply: GradeMap, planning: Planning, start: Start) -> list[Stop]:
    assert planning.objective is not None
    problem = head_problem(rig, target, supply, planning.objective, start)
    if planning.planner is Planner.SWARM:
        from planners.head.search import swarm  # imports numba, which the other two may not need

        tour, _ = swarm.solve(problem, planning.seed, **planning.settings)
    elif planning.planner is Planner.GREEDY:
        tour = trips.build(problem, Greedy(problem))
    else:
        _, pairs = transfers(rig, target, supply, planning, start.pose.position.point)
        picks = [cell_number(supply, pick) for pick, _ in pairs]
        places = [cell_number(target, place) for _, place in pairs]
        tour = trips.build(problem, InOrder(problem, picks, places))
    return list(_on_the_trays(tour, target, supply, start))


def _on_the_trays(tour: Iterable[HeadStop], target: GradeMap, supply: GradeMap, start: Start) -> Iterator[Stop]:
    waste = dict(start.waste)
    for work, xy, numbers in tour:
        columns = (supply if work == PICK else target).columns
        cells = {gripper + 1: Cell(*divmod(number, columns)) for gripper, number in sorted(numbers.items())}
        if work == PULL:
            waste |= cells
        if work == DISCARD:
            cells = {gripper: waste.pop(gripper) for gripper in cells}
        yield Stop(_WORK[work], Point(*xy), cells)
