"""The optimum of a tiny problem: every order of the holes, each with its best supply cells."""

from functools import cache
from itertools import permutations

import numpy as np

from planners.kernels.arrays import Ints
from planners.kernels.jit import kernel
from planners.problem import Problem, Tour, tour_of
from planners.search.assignment import Matching, assign, in_units, matching_for

# Up to here, trying every order takes less time than the swarm is allowed.
MOST_MOVES = 5


def best_tour(problem: Problem, known_cost: float) -> Tour:
    loaded, empty = in_units(problem.loaded, known_cost), in_units(problem.empty, known_cost)
    if len(loaded) == problem.moves:
        return tour_of(problem, *_best_order(loaded, empty))
    # Run backwards, a tour that chooses its holes is one that chooses its supply cells.
    places, picks = _best_order(loaded.T.copy(), empty.T.copy())
    return tour_of(problem, picks[::-1], places[::-1])


def _best_order(loaded: Ints, empty: Ints) -> tuple[Ints, Ints]:
    holes, supply = loaded.shape
    orders, picks = _orders(holes), np.empty(holes, np.int64)
    return picks, orders[_try_orders(loaded, empty, orders, np.empty_like(loaded), matching_for(supply), picks)]


@cache
def _orders(holes: int) -> Ints:
    return np.array(list(permutations(range(holes))))


@kernel
def _try_orders(loaded: Ints, empty: Ints, orders: Ints, slots: Ints, matching: Matching, picks: Ints) -> int:
    """Returns the best order's index, and leaves its supply cells in `picks`."""
    best, least = 0, 1 << 62
    for order in range(len(orders)):
        at, bound = len(loaded), 0
        for move in range(len(picks)):
            hole, cheapest = orders[order, move], least
            for cell in range(slots.shape[1]):
                slots[move, cell] = empty[at, cell] + loaded[hole, cell]
                cheapest = min(cheapest, slots[move, cell])
            at, bound = hole, bound + cheapest
        cost = empty[at, -1]
        # The bound lets moves share a seedling.
        if bound + cost < least:
            assign(slots, matching)
            for move in range(len(picks)):
                cost += slots[move, matching.column_of[move]]
            if cost < least:
                best, least = order, cost
                for move in range(len(picks)):
                    picks[move] = matching.column_of[move]
    return best
