"""What each part of `swarm` adds for a head: it is left out, and the same work is allowed."""

import numpy as np

from benchmarks.planning.heads.cases import pairs, problem_of
from benchmarks.planning.report import table
from planners.head.search.local_search import Recipe
from planners.head.search.swarm import solve
from tests.controller.planning.heads import CHUTE, head_rig

SEEDS = 3
RECIPES = {
    "All of it": Recipe(),
    "One particle": Recipe(particles=1),
    "No following": Recipe(following=0.0),
    "No heat: only better tours are kept": Recipe(heat=0.0),
    "No noise": Recipe(noise=0.0),
    "No runs taken out": Recipe(runs=0),
    "One run at a time": Recipe(runs=1),
    "Holes put back one by one": Recipe(alone=1.0),
    "No moves of trips and picks": Recipe(reordering=0.0, repicking=0.0, exchanging=0.0),
    "No forced stops or picks": Recipe(forced_stops=0.0, forced_picks=0.0),
    "Holes put back blind to the picks": Recipe(pick_weight=0.0),
    "No early picks": Recipe(early_picks=0.0),
}


def run() -> None:
    columns = []
    for rig in (head_rig(), head_rig(waste=CHUTE)):
        problems = [problem_of(rig, *pair) for pair in pairs("ablation", 105, 18)]
        costs = np.array(
            [
                [[solve(problem, seed, recipe=recipe)[1] for problem in problems] for seed in range(SEEDS)]
                for recipe in RECIPES.values()
            ]
        )
        above = 100 * (costs / costs.min(axis=(0, 1)) - 1)
        columns += [above.mean(axis=(1, 2)), above.max(axis=(1, 2))]
    table(
        "Percent above the best tour that any recipe found",
        ["Recipe", "Mean", "Worst", "With a chute: mean", "Worst"],
        ([name, *(f"{value:.2f}" for value in row)] for name, *row in zip(RECIPES, *columns, strict=True)),
    )
