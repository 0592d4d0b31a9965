"""The default planner: the paper's swarm, with every particle improved by local search after it moves."""

from typing import NamedTuple

import numpy as np

from planners import greedy
from planners.kernels.arrays import Floats, Ints, Random
from planners.kernels.jit import ZERO, inline, kernel
from planners.kernels.rng import below, seeded, uniform
from planners.paper import fixed
from planners.paper.coding import Coding, coding_of
from planners.paper.particles import Flight, Particles, advance, particles_for, remember, scatter
from planners.problem import Problem, Tour, tour_of
from planners.search import exhaustive
from planners.search.local_search import LocalSearch, improve, local_search_for
from planners.search.network import Network, lower_bound, network_of
from planners.search.patching import patch
from planners.search.route import LEFT_OUT, Route, adopt, copy, route_for
from planners.search.shortlist import shortlist

# Work is allowed, like pso's time, by the length of a particle: its picks and its places.
WORK_PER_GENE = 80_000
SETUP_WORK = 400_000
SETUP_WORK_PER_SEEDLING = 300
TURN_WORK_PER_GENE = 250
FLIGHT = Flight(c1=0.3, c2=0.3, inertia_start=0.9, inertia_end=0.4)


class Recipe(NamedTuple):
    """The ingredients. Only the ablation benchmark leaves any out."""

    particles: int = 4
    kicks: int = 3
    local_search: bool = True
    assignment: bool = True
    prices: bool = True
    patched_start: bool = True
    shortlist: bool = True
    exhaustive: bool = True


FULL_RECIPE = Recipe()


def solve(problem: Problem, seed: int, *, effort: float, recipe: Recipe = FULL_RECIPE) -> Tour:
    rivals = greedy.solve(problem, seed), *(fixed.solve(problem, seed, scan=scan) for scan in ("columns", "rows"))
    rival = min(rivals, key=lambda tour: tour.cost)
    if rival.cost == 0:
        return rival
    if recipe.exhaustive and problem.moves <= exhaustive.MOST_MOVES:
        tour = exhaustive.best_tour(problem, rival.cost)
    else:
        tour = _search(problem, rival, seeded(seed), effort, recipe)
    return tour if tour.cost <= rival.cost else rival


def _search(problem: Problem, known: Tour, random: Random, effort: float, recipe: Recipe) -> Tour:
    holes, supply = problem.loaded.shape
    cells = shortlist(problem, known.picks, random) if recipe.shortlist else np.arange(supply)
    network, spent = network_of(problem, cells, known.cost, random, recipe.prices)
    route = route_for(problem.moves, len(network.regret))
    patch(network, route.draft, random)
    coding = coding_of(problem, cells)
    swarm = particles_for(recipe.particles, coding)
    local_search = local_search_for(network, recipe.local_search, recipe.assignment)
    spent += SETUP_WORK + SETUP_WORK_PER_SEEDLING * supply
    budget = int(effort * WORK_PER_GENE * (problem.moves + holes)) - spent
    best = np.empty_like(route.nodes)
    _fly(network, route, local_search, coding, swarm, recipe, budget, random, best)
    return tour_of(problem, cells[best[1:-1:2] - holes - 1], best[2:-1:2])


@kernel
def _fly(
    network: Network,
    route: Route,
    local_search: LocalSearch,
    coding: Coding,
    swarm: Particles,
    recipe: Recipe,
    budget: int,
    random: Random,
    best: Ints,
) -> None:
    """Give the particles turns until the work is spent or no tour can be better. The best one ends up in `best`.

    The first particle starts from the route's draft, and has its turn whatever the budget.
    """
    unbeatable = lower_bound(network) + len(best)  # each leg was rounded to a whole unit
    turn = work = leader = ZERO
    while True:
        p = turn % len(swarm.position)
        if turn < len(swarm.position):
            scatter(swarm, p, coding, random)
        else:
            _perturb(swarm.velocity[p], coding, recipe.kicks, random)
            advance(swarm, p, leader, coding, FLIGHT, work / budget, random)
        if turn or not recipe.patched_start:
            _decode(swarm.position[p], coding, network.start, route.draft)
        adopt(route, network.reversible)
        record = swarm.best_cost[leader]
        cost, searching = improve(network, route, local_search, record, budget - work)
        _encode(route, coding, network.start, swarm.position[p])
        leader = remember(swarm, p, leader, cost)
        if cost < record:
            copy(route.nodes, best)
        turn += 1
        work += searching + TURN_WORK_PER_GENE * swarm.position.shape[1]
        # Stop short, rather than overrun by a turn.
        if work + work // turn > budget or cost <= unbeatable:
            return


@inline
def _perturb(velocity: Floats, coding: Coding, kicks: int, random: Random) -> None:
    """Push a few picks and places anywhere. Improved particles agree so soon that they would otherwise stand still."""
    moves = len(velocity) - len(coding.holes)
    for _ in range(kicks):
        velocity[below(random, moves)] += (2 * uniform(random) - 1) * len(coding.supply_point)
        velocity[moves + below(random, moves)] += (2 * uniform(random) - 1) * len(coding.hole_point)


@inline
def _decode(position: Ints, coding: Coding, start: int, nodes: Ints) -> None:
    moves = len(position) - start
    for move in range(moves):
        nodes[2 * move + 1] = start + 1 + coding.supply_point[position[move]]
        nodes[2 * move + 2] = coding.hole_point[position[moves + move]]


@inline
def _encode(route: Route, coding: Coding, start: int, position: Ints) -> None:
    moves = len(position) - start
    for cell in coding.seedlings:
        at = route.position[start + 1 + coding.supply_point[cell]]
        if at != LEFT_OUT:
            position[at // 2] = cell
    unfilled = 2 * moves
    for cell in coding.holes:
        at = route.position[coding.hole_point[cell]]
        position[unfilled if at == LEFT_OUT else moves + at // 2 - 1] = cell
        unfilled += at == LEFT_OUT
