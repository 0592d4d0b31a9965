"""The default planner for a head: a swarm of whole tours, each improved by local search.

A particle is pulled towards its own best tour and the leader's by taking over one of their trips. It may move to a
worse tour, less readily as the heat falls. The worst particles drop out one by one, and leave the work to the rest.
"""

import math
from typing import NamedTuple

import numpy as np

from planners.head import trips
from planners.head.problem import PLACE, HeadProblem, HeadStop
from planners.head.rules import Greedy
from planners.head.search import lookahead
from planners.head.search.changes import follow
from planners.head.search.coding import decoded, encoded
from planners.head.search.local_search import Recipe, change, mend
from planners.head.search.tables import Bed, Record, Records, bed_of, most_stops, terms_of
from planners.head.search.tour import STOP, copy
from planners.kernels.arrays import Floats, Ints
from planners.kernels.jit import ZERO, kernel, merged, step
from planners.kernels.rng import seeded, uniform

FULL_RECIPE = Recipe()
# The work allowed, by the number of moves. It is counted and never timed, so that a seed always gives the same tour.
STEPS = {0: 0, 1: 1e6, 9: 7.5e6, 21: 7.5e6, 100: 1.5e8, 512: 5e8}
STEPS_A_STOP = 6e4  # are left for the rest of planning: the greedy tour, the G-code and its check
TURNS_IN_A_ROW = 8
COOLING = 0.04  # the share of the heat that is left at the end
NARROWING = 0.8  # the particles drop out evenly over this share of the flight
TO_THE_LEADER = 0.7  # the chance that a particle follows the leader, and not its own best tour
DRAFT = 0


class Swarm(NamedTuple):
    """Row DRAFT is the tour that is being changed. Each particle has two rows: its tour, and its best so far."""

    tours: Records
    ends: Ints
    costs: Floats


def solve(
    problem: HeadProblem, seed: int, *, effort: float = 1.0, recipe: Recipe = FULL_RECIPE
) -> tuple[list[HeadStop], float]:
    """The tour, and its cost. The first particle starts from the greedy tour, and the others fill its trips anew."""
    first = trips.build(problem, Greedy(problem))
    bed = bed_of(problem, lookahead.prices(problem) if problem.looks_ahead else 0.0, seeded(seed))
    terms = terms_of(problem, bed, first)
    moves = int(terms["to_fill"][0])
    rows = 1 + 2 * recipe.particles
    swarm = Swarm(np.zeros((rows, most_stops(moves)), STOP), np.full(rows, len(first) + 1), np.full(rows, math.inf))
    swarm.tours[:, : len(first) + 2] = encoded(problem, bed, first)
    swarm.tours["mask"][3:] = 0
    # A tour with pulls is as hard as one with more moves, but gets no more time than the usual tray.
    size = max(moves, min(moves + 2 * int(terms["plugs"][0]), 4 * moves, 21))
    steps = max(0.0, float(np.interp(size, list(STEPS), list(STEPS.values()))) - STEPS_A_STOP * len(first))
    best = _fly(terms, bed, swarm, recipe, int(effort * steps))
    return decoded(problem, bed, swarm.tours[best, 1 : swarm.ends[best]]), float(swarm.costs[best])


@kernel
def _fly(all_terms: Records, bed: Bed, swarm: Swarm, recipe: Recipe, budget: int) -> int:
    """Give the particles turns until the work is spent. Returns the row of the best tour."""
    terms, flying = all_terms[0], recipe.particles
    while True:
        leader = worst = ZERO + 2
        for best in range(4, 2 * flying + 1, 2):
            leader = best if swarm.costs[best] < swarm.costs[leader] else leader
            worst = best if swarm.costs[best] >= swarm.costs[worst] else worst
        if terms.turn and terms.steps >= budget:
            return leader
        progress = terms.steps / (budget + 1)
        if flying > 1 and progress > NARROWING * (1 - (flying - 1) / recipe.particles):
            _keep(swarm, 2 * flying - 1, worst - 1)
            _keep(swarm, 2 * flying, worst)
            flying -= 1
            continue
        heat = recipe.heat * (terms.leg + terms.stop[PLACE]) * COOLING**progress
        for turn in range(flying * TURNS_IN_A_ROW if budget else 1):
            _take_turn(terms, bed, swarm, recipe, 1 + turn // TURNS_IN_A_ROW * 2, leader, heat)


@merged
def _take_turn(terms: Record, bed: Bed, swarm: Swarm, recipe: Recipe, row: int, leader: int, heat: float) -> None:
    terms.turn += 1
    terms.steps += 100
    draft, own_best = ZERO + DRAFT, row + 1
    _keep(swarm, row, draft)
    stops, end = swarm.tours[draft], swarm.ends[draft]
    if swarm.costs[row] < math.inf:  # the first turn only mends and costs the tour
        if uniform(bed.random) < recipe.following:
            guide = leader if uniform(bed.random) < TO_THE_LEADER else own_best
            end = follow(terms, bed, stops, end, swarm.tours[guide], swarm.ends[guide])
        else:
            end = change(terms, bed, stops, end, recipe)
    to_beat = swarm.costs[row] - heat * math.log(1 - uniform(bed.random))
    swarm.ends[draft], swarm.costs[draft] = mend(terms, bed, stops, end, recipe, to_beat)
    if swarm.costs[draft] < to_beat:
        _keep(swarm, draft, row)
        if swarm.costs[draft] < swarm.costs[own_best] - 1e-9:
            _keep(swarm, draft, own_best)


@step
def _keep(swarm: Swarm, source: int, row: int) -> None:
    copy(swarm.tours[source], swarm.ends[source], swarm.tours[row])
    swarm.ends[row], swarm.costs[row] = swarm.ends[source], swarm.costs[source]
