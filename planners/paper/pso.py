"""The improved particle swarm of Sun, Xiao and Tan (Agronomy 13(3), 853, 2023), as section 2.2.3 gives it."""

import numpy as np

from planners.kernels.arrays import Floats, Ints, Random
from planners.kernels.jit import ZERO, inline, kernel, unsigned
from planners.kernels.rng import seeded
from planners.paper.coding import Coding, coding_of
from planners.paper.particles import Flight, Particles, advance, particles_for, remember, scatter
from planners.problem import Problem, Tour, tour_of


def solve(problem: Problem, seed: int, *, particles: int, iterations: int, **flight: float) -> Tour:
    coding, moves = coding_of(problem, np.arange(len(problem.supply_xy))), problem.moves
    swarm = particles_for(particles, coding)
    best = swarm.best[_fly(problem.loaded, problem.empty, coding, swarm, Flight(**flight), iterations, seeded(seed))]
    return tour_of(problem, coding.supply_point[best[:moves]], coding.hole_point[best[moves : 2 * moves]])


@kernel
def _fly(
    loaded: Floats, empty: Floats, coding: Coding, swarm: Particles, flight: Flight, iterations: int, random: Random
) -> int:
    """Returns the particle that found the best tour."""
    leader = ZERO
    for iteration in range(iterations + 1):
        for p in range(len(swarm.position)):
            if iteration:
                advance(swarm, p, leader, coding, flight, iteration / iterations, random)
            else:
                scatter(swarm, p, coding, random)
            leader = remember(swarm, p, leader, _fitness(loaded, empty, coding, swarm.position[p]))
    return leader


@inline
def _fitness(loaded: Floats, empty: Floats, coding: Coding, position: Ints) -> float:
    """Equation 1."""
    at, park = unsigned(loaded.shape[0]), unsigned(loaded.shape[1])
    moves, cost = len(position) - len(coding.holes), 0.0
    for i in range(moves):
        pick = unsigned(coding.supply_point[unsigned(position[i])])
        place = unsigned(coding.hole_point[unsigned(position[unsigned(moves + i)])])
        cost += empty[at, pick] + loaded[place, pick]
        at = place
    return cost + float(empty[at, park])
