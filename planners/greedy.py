"""Always take the cheapest next leg."""

import numpy as np

from planners.kernels.arrays import Flags, Floats, Ints
from planners.kernels.jit import kernel, step
from planners.problem import Problem, Tour, tour_of


def solve(problem: Problem, seed: int) -> Tour:
    holes, supply = problem.loaded.shape
    picks, places = np.empty((2, problem.moves), dtype=np.int64)
    _walk(problem.loaded, problem.empty, picks, places, np.zeros(supply, np.bool_), np.zeros(holes, np.bool_))
    return tour_of(problem, picks, places)


@kernel
def _walk(loaded: Floats, empty: Floats, picks: Ints, places: Ints, picked: Flags, filled: Flags) -> None:
    at = len(filled)
    for i in range(len(picks)):
        picks[i] = _take_cheapest(empty[at], picked)
        places[i] = at = _take_cheapest(loaded[:, picks[i]], filled)


@step
def _take_cheapest(costs: Floats, taken: Flags) -> int:
    best, best_cost = 0, np.inf
    for i in range(len(taken)):
        if costs[i] < best_cost and not taken[i]:
            best, best_cost = i, costs[i]
    taken[best] = True
    return best
