"""Generated trays on the reference rig, and problems whose optimum is known."""

import json
import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from random import Random

import tomlkit

from benchmarks.planning.exact import optimum
from controller.choices import Objective
from controller.planning import build_problem
from controller.rig import REFERENCE_RIG, Rig, load_rig, parse_rig
from controller.trays import Grade, GradeMap
from planners import Problem, plan

OPTIMA = Path(__file__).parents[2] / "tests" / "data" / "optima.jsonl"
RIG = load_rig(None)
PAPER_TRAYS = (50, 72, 105)
LARGE_TRAYS = (128, 200, 288, 512)
KINDS = ("random", "random", "random", "patch", "depleted")
SLOW_CARRY_MM_S = 300


@dataclass(frozen=True)
class Solved:
    cells: int
    problem: Problem
    optimum: float

    def excess_percent(self, cost: float) -> float:
        return 100 * (cost / self.optimum - 1)

    def is_optimal(self, cost: float) -> bool:
        # The listed optima are rounded to a micrometre.
        return cost <= self.optimum * (1 + 5e-7)


def rig_with(section: str, **keys: object) -> Rig:
    document = tomlkit.parse(REFERENCE_RIG.read_text())
    document.setdefault(section, {}).update(keys)
    return parse_rig(tomlkit.dumps(document), "the reference rig")


def tray(cells: int, holes: int, random: Random, *, patch: bool = False) -> GradeMap:
    """Good but for so many empty cells: scattered, or in a ragged patch."""
    shape = RIG.trays[str(cells)]
    places = [(row, column) for row in range(shape.rows) for column in range(shape.columns)]
    random.shuffle(places)
    if patch:
        centre = places[0]
        places.sort(key=lambda place: math.dist(place, centre) + random.gauss(0, 0.4))
    empty = set(places[:holes])
    grades = (
        tuple(Grade.EMPTY if (row, column) in empty else Grade.GOOD for column in range(shape.columns))
        for row in range(shape.rows)
    )
    return GradeMap(str(cells), tuple(grades))


def half_weak(grades: GradeMap) -> GradeMap:
    """Every other hole holds a weak plug. Only a rig with a chute minds."""
    for hole in grades.holes[::2]:
        grades = grades.regraded(hole, Grade.WEAK)
    return grades


def usual_holes(cells: int, random: Random) -> int:
    return random.randint(math.ceil(0.05 * cells), math.floor(0.2 * cells))


def generated(
    cells: int,
    holes: int,
    random: Random,
    kind: str = "random",
    objective: Objective = Objective.DISTANCE,
    rig: Rig = RIG,
) -> Problem:
    seedlings = {
        "depleted": holes + random.randint(0, 3),
        "short": max(1, round(holes * random.uniform(0.3, 0.9))),
        "full": cells,
    }.get(kind, cells - usual_holes(cells, random))
    target = tray(cells, holes, random, patch=kind == "patch")
    return build_problem(rig, target, tray(cells, cells - seedlings, random), objective=objective)


def listed() -> list[Solved]:
    lines = map(json.loads, OPTIMA.read_text().splitlines())
    return [
        Solved(
            max(int(line["supply_cells"]), int(line["target_cells"])),
            Problem.from_points(line["supply"], line["holes"], line["park"]),
            line["optimum_mm"],
        )
        for line in lines
    ]


@cache
def fresh() -> dict[str, list[Solved]]:
    """Problems that no setting was tuned on, solved exactly here and now."""
    slow = rig_with("speeds", carry_mm_s=SLOW_CARRY_MM_S)
    short = PAPER_TRAYS + LARGE_TRAYS[:1], ("short",)

    def timed(rig: Rig) -> list[Solved]:
        return _solved(50, PAPER_TRAYS, KINDS, Objective.TIME, rig) + _solved(
            8, LARGE_TRAYS, KINDS, Objective.TIME, rig
        )

    return {
        "distance": _solved(90, PAPER_TRAYS, KINDS, Objective.DISTANCE, RIG),
        "distance, 128-512 cells": _solved(12, LARGE_TRAYS, KINDS, Objective.DISTANCE, RIG),
        "distance, short supply": _solved(40, *short, Objective.DISTANCE, RIG),
        "time": timed(RIG),
        "time, slow carrying": timed(slow),
        "time, short supply": _solved(20, *short, Objective.TIME, RIG) + _solved(20, *short, Objective.TIME, slow),
    }


def _solved(count: int, trays: tuple[int, ...], kinds: tuple[str, ...], objective: Objective, rig: Rig) -> list[Solved]:
    random = Random(f"{count} {trays} {kinds} {objective} {rig.speeds.carry_mm_s}")
    cases = []
    for i in range(count):
        cells = trays[i % len(trays)]
        problem = generated(cells, usual_holes(cells, random), random, kinds[i % len(kinds)], objective, rig)
        cases.append(Solved(cells, problem, optimum(problem, plan(problem, seed=-1, effort=10).cost)))
    return cases
