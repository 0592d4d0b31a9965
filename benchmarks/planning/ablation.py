"""What each ingredient of `swarm` adds: leave one out, and allow the same work."""

import time
from random import Random
from statistics import fmean

from benchmarks.planning.cases import Solved, fresh, generated
from benchmarks.planning.report import table
from planners import Problem
from planners.search import swarm
from planners.search.swarm import Recipe

SEEDS = range(5)
# More particles than turns: each starts at random, is improved once and never flies.
RESTARTS = 1000
VARIANTS = {
    "All of it": (1.0, Recipe()),
    "No flight: random restarts instead": (1.0, Recipe(particles=RESTARTS)),
    "One particle instead of four": (1.0, Recipe(particles=1)),
    "No kicks": (1.0, Recipe(kicks=0)),
    "No local search": (1.0, Recipe(local_search=False)),
    "No assignment": (1.0, Recipe(assignment=False)),
    "No prices": (1.0, Recipe(prices=False)),
    "No patched start": (1.0, Recipe(patched_start=False)),
    "No shortlist": (1.0, Recipe(shortlist=False)),
    "No exhaustive search": (1.0, Recipe(exhaustive=False)),
    "Effort 0: the patched start, searched once": (0.0, Recipe()),
}


def run() -> None:
    cases = [case for group in fresh().values() for case in group]
    small, large = [case for case in cases if case.cells <= 105], [case for case in cases if case.cells > 105]
    sparse = [generated(512, 6, Random(seed)) for seed in range(20)]
    table(
        f"% above the optimum on {len(small)} problems of up to 105 cells and {len(large)} larger ones",
        ["Recipe", "Small: mean", "worst", "optimal", "ms", "Large: mean", "worst", "optimal", "ms", "512 / 6: ms"],
        (
            [name, *_score(small, *variant), *_score(large, *variant), _solve(sparse, *variant)[1]]
            for name, variant in VARIANTS.items()
        ),
    )


def _solve(problems: list[Problem], effort: float, recipe: Recipe) -> tuple[list[list[float]], str]:
    """Each problem's cost with every seed, and the mean time."""
    began = time.thread_time()
    costs = [[swarm.solve(problem, seed, effort=effort, recipe=recipe).cost for seed in SEEDS] for problem in problems]
    return costs, f"{1000 * (time.thread_time() - began) / len(problems) / len(SEEDS):.1f}"


def _score(cases: list[Solved], effort: float, recipe: Recipe) -> list[str]:
    costs, ms = _solve([case.problem for case in cases], effort, recipe)
    runs = [(case, cost) for case, seeded in zip(cases, costs, strict=True) for cost in seeded]
    excess = [case.excess_percent(cost) for case, cost in runs]
    optimal = fmean(case.is_optimal(cost) for case, cost in runs)
    return [f"{fmean(excess):.4f}", f"{max(excess):.2f}", f"{optimal:.1%}", ms]
