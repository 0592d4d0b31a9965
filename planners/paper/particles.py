"""A swarm's particles, and how they fly (section 2.2.3 of the paper)."""

from typing import NamedTuple

import numpy as np

from planners.kernels.arrays import Floats, Ints, Random
from planners.kernels.jit import inline
from planners.kernels.rng import reserve, sample, uniform, uniform_pair
from planners.paper.coding import Coding, move_picks, move_places


class Flight(NamedTuple):
    c1: float
    c2: float
    inertia_start: float
    inertia_end: float


class Particles(NamedTuple):
    """A row for each particle: its picks, then its places."""

    position: Ints
    velocity: Floats
    best: Ints
    best_cost: Floats


def particles_for(count: int, coding: Coding) -> Particles:
    shape = count, min(len(coding.seedlings), len(coding.holes)) + len(coding.holes)
    return Particles(np.empty(shape, np.int64), np.empty(shape), np.empty(shape, np.int64), np.full(count, np.inf))


@inline
def scatter(swarm: Particles, p: int, coding: Coding, random: Random) -> None:
    """Start a particle on a random tour. The paper gives no first velocity; this is up to a cell either way."""
    position, velocity = swarm.position[p], swarm.velocity[p]
    moves = len(position) - len(coding.holes)
    sample(random, coding.seedlings, position[:moves])
    sample(random, coding.hole_deck, position[moves:])
    for d in range(len(velocity)):
        velocity[d] = 2 * uniform(random) - 1


@inline
def advance(
    swarm: Particles, p: int, leader: int, coding: Coding, flight: Flight, progress: float, random: Random
) -> None:
    """One step of a particle, when this share of the flight is over."""
    position, velocity = swarm.position[p], swarm.velocity[p]
    moves = len(position) - len(coding.holes)
    accelerate(velocity, position, swarm.best[p], swarm.best[leader], flight, progress, random)
    move_picks(position[:moves], velocity[:moves], coding, random)
    move_places(position[moves:], velocity[moves:], coding)


@inline
def accelerate(
    velocity: Floats, position: Ints, own_best: Ints, swarm_best: Ints, flight: Flight, progress: float, random: Random
) -> None:
    """Equation 2, with the falling inertia of equation 4."""
    inertia = (flight.inertia_start - flight.inertia_end) * (1 - progress) + flight.inertia_end
    run = reserve(random, len(velocity))
    for d in range(len(velocity)):
        r1, r2 = uniform_pair(run, d)
        own_pull = flight.c1 * r1 * (own_best[d] - position[d])
        swarm_pull = flight.c2 * r2 * (swarm_best[d] - position[d])
        velocity[d] = inertia * velocity[d] + own_pull + swarm_pull


@inline
def remember(swarm: Particles, p: int, leader: int, cost: float) -> int:
    """Keep the particle's position if it is its best so far. Returns the particle that now leads."""
    if cost >= swarm.best_cost[p]:
        return leader
    swarm.best_cost[p] = cost
    for d in range(swarm.best.shape[1]):
        swarm.best[p, d] = swarm.position[p, d]
    return p if cost < swarm.best_cost[leader] else leader
