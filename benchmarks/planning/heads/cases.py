"""Problems for heads, and their cost with any recipe."""

from random import Random

from benchmarks.planning.cases import half_weak, tray, usual_holes
from controller.choices import Objective
from controller.planning import Pose, Start
from controller.planning.head_problem import head_problem
from controller.rig import Rig
from controller.trays import GradeMap
from planners.head.problem import HeadProblem

Pair = tuple[GradeMap, GradeMap]


def pairs(name: str, cells: int, count: int) -> list[Pair]:
    """Targets with 10-20% holes, and supplies from fresh to a quarter full."""
    random = Random(name)
    gone = [usual_holes(cells, random), cells // 2, 3 * cells // 4]
    return [
        (half_weak(tray(cells, random.randint(cells // 10, cells // 5), random)), tray(cells, gone[i % 3], random))
        for i in range(count)
    ]


def problem_of(rig: Rig, target: GradeMap, supply: GradeMap) -> HeadProblem:
    return head_problem(rig, target, supply, Objective.TIME, Start(Pose(rig.parked)))
