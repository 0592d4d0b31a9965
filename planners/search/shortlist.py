"""The seedlings worth considering. With few holes and a full supply tray, most are too far away to matter."""

import numpy as np

from planners.kernels.arrays import Flags, Floats, Ints, Random
from planners.kernels.jit import kernel, step, unsigned
from planners.kernels.rng import below
from planners.problem import Problem

# A tour of k moves needs none but the k cheapest seedlings between any two stops. Up to this many holes every pair of
# stops is looked at, so the optimum is sure to survive. Beyond it, pairs are drawn at random and listed deeper.
ALL_PAIRS_HOLES = 7
DRAWN_PAIRS = 24
# Whatever is drawn, each hole keeps this many for a round trip and for being filled first.
PER_HOLE = ALL_PAIRS_HOLES


def shortlist(problem: Problem, known_picks: tuple[int, ...], random: Random) -> Ints:
    """Indices into the supply, among them the picks of a known tour."""
    holes, supply = problem.loaded.shape
    depth = holes if holes <= ALL_PAIRS_HOLES else holes + holes // 2
    if supply <= depth:
        return np.arange(supply)
    listed = np.zeros(supply, np.bool_)
    listed[list(known_picks)] = True
    _mark(problem.loaded, problem.empty, listed, np.empty(supply), np.empty(depth, np.int64), random)
    return listed.nonzero()[0]


@kernel
def _mark(loaded: Floats, empty: Floats, listed: Flags, detours: Floats, cheapest: Ints, random: Random) -> None:
    holes = start = len(loaded)
    for hole in range(holes):
        for origin in range(holes + 1):
            if holes <= ALL_PAIRS_HOLES or origin in (hole, start):
                _mark_between(empty[origin], loaded[hole], listed, detours, cheapest[:PER_HOLE], random)
    for _ in range(DRAWN_PAIRS if holes > ALL_PAIRS_HOLES else 0):
        _mark_between(empty[below(random, holes)], loaded[below(random, holes)], listed, detours, cheapest, random)


@step
def _mark_between(fetch: Floats, carry: Floats, listed: Flags, detours: Floats, cheapest: Ints, random: Random) -> None:
    for cell in range(len(detours)):
        detours[cell] = fetch[cell] + carry[cell]
    list_cheapest(detours, cheapest, random)
    for i in range(len(cheapest)):
        listed[cheapest[i]] = True


@step
def list_cheapest(costs: Floats | Ints, cheapest: Ints, random: Random) -> None:
    """Fill `cheapest` with the indices of the lowest costs, lowest first."""
    # Times tie a lot. Starting at a fixed place would break every tie in favour of the same few cells.
    index, listed = below(random, len(costs)), 0
    worst = costs[0]
    for _ in range(len(costs)):
        index = index - 1 if index else len(costs) - 1
        cost = costs[unsigned(index)]
        if cost < worst or listed < len(cheapest):
            listed = min(listed + 1, len(cheapest))
            i = listed - 1
            while i and costs[unsigned(cheapest[unsigned(i - 1)])] > cost:
                cheapest[unsigned(i)] = cheapest[unsigned(i - 1)]
                i -= 1
            cheapest[unsigned(i)] = index
            worst = costs[unsigned(cheapest[unsigned(listed - 1)])]
