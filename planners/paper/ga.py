"""The paper's genetic algorithm (section 2.2.2): picks and places are coded and bred apart.

The paper names no operators, so these are the textbook ones for orderings: binary tournaments, partially mapped
crossover and exchange mutation. `selection` is the share of each generation that is bred; the fittest fill the rest.
"""

from typing import NamedTuple

import numpy as np

from planners.kernels.arrays import Floats, Ints, Random
from planners.kernels.jit import inline, kernel, step, unsigned
from planners.kernels.rng import below, sample, seeded, uniform
from planners.problem import Problem, Tour, tour_of

ABSENT = -1


class Breeding(NamedTuple):
    generations: int
    survivors: int
    crossover: float
    mutation: float


def solve(
    problem: Problem,
    seed: int,
    *,
    population: int,
    generations: int,
    selection: float,
    crossover: float,
    mutation: float,
) -> Tour:
    holes, supply = problem.loaded.shape
    # The fittest always survives, so the last generation holds the best tour of all.
    breeding = Breeding(generations, max(1, round(population * (1 - selection))), crossover, mutation)
    genes, costs = np.empty((2, population, 2, problem.moves), np.int64), np.empty((2, population))
    decks, slots = (np.arange(supply), np.arange(holes)), np.full(max(supply, holes), ABSENT)
    _evolve(problem.loaded, problem.empty, genes, costs, decks, slots, breeding, seeded(seed))
    picks, places = genes[generations % 2, costs[generations % 2].argmin()]
    return tour_of(problem, picks, places)


@kernel
def _evolve(
    loaded: Floats,
    empty: Floats,
    genes: Ints,
    costs: Floats,
    decks: tuple[Ints, Ints],
    slots: Ints,
    breeding: Breeding,
    random: Random,
) -> None:
    """`genes` is indexed [generation % 2, individual, picks or places, move]."""
    for generation in range(breeding.generations + 1):
        parents, parent_costs = genes[1 - generation % 2], costs[1 - generation % 2]
        children, child_costs = genes[generation % 2], costs[generation % 2]
        survivors = breeding.survivors if generation else 0
        _keep_fittest(parents, parent_costs, children, child_costs, survivors)
        for i in range(survivors, len(children)):
            if generation:
                _breed(parents, parent_costs, children[i], decks, slots, breeding, random)
            else:
                for part in range(2):
                    sample(random, decks[part], children[i, part])
            child_costs[i] = _fitness(loaded, empty, children[i, 0], children[i, 1])


@inline
def _fitness(loaded: Floats, empty: Floats, picks: Ints, places: Ints) -> float:
    """The paper's equation 1."""
    at, park = unsigned(loaded.shape[0]), unsigned(loaded.shape[1])
    cost = 0.0
    for i in range(len(picks)):
        pick, place = unsigned(picks[i]), unsigned(places[i])
        cost += empty[at, pick] + loaded[place, pick]
        at = place
    return cost + float(empty[at, park])


@step
def _keep_fittest(parents: Ints, parent_costs: Floats, children: Ints, child_costs: Floats, survivors: int) -> None:
    for i in range(len(parents) if survivors else 0):
        rank, cost = 0, parent_costs[i]
        for j in range(len(parents)):
            rank += (parent_costs[j] < cost) | ((parent_costs[j] == cost) & (j < i))
        if rank < survivors:
            child_costs[rank] = cost
            for part in range(2):
                for move in range(parents.shape[2]):
                    children[rank, part, move] = parents[i, part, move]


@inline
def _breed(
    parents: Ints, costs: Floats, child: Ints, decks: tuple[Ints, Ints], slots: Ints, breeding: Breeding, random: Random
) -> None:
    mother, father = _tournament(costs, random), _tournament(costs, random)
    a, b = below(random, child.shape[1]), below(random, child.shape[1])
    # One stretch serves both parts, so that it hands on whole moves.
    first, end = (min(a, b), max(a, b) + 1) if uniform(random) < breeding.crossover else (0, 0)
    for part in range(2):
        cross(parents[mother, part], parents[father, part], first, end, child[part], slots)
        mutate(child[part], len(decks[part]), breeding.mutation, random)


@inline
def _tournament(costs: Floats, random: Random) -> int:
    a, b = below(random, len(costs)), below(random, len(costs))
    return a if costs[unsigned(a)] <= costs[unsigned(b)] else b


@inline
def cross(mother: Ints, father: Ints, first: int, end: int, child: Ints, slots: Ints) -> None:
    """The father's genes from `first` to before `end`, the mother's elsewhere. `slots` is all ABSENT between calls."""
    for i in range(unsigned(first), unsigned(end)):
        child[i] = father[i]
        slots[unsigned(father[i])] = i
    for i in range(len(child)):
        if not first <= i < end:
            gene = mother[i]
            while slots[unsigned(gene)] != ABSENT:
                gene = mother[unsigned(slots[unsigned(gene)])]
            child[i] = gene
    for i in range(unsigned(first), unsigned(end)):
        slots[unsigned(father[i])] = ABSENT


@inline
def mutate(genes: Ints, choices: int, probability: float, random: Random) -> None:
    """Give each gene, with this probability, a random value; a gene that has that value takes the old one."""
    for i in range(len(genes)):
        if uniform(random) < probability:
            old, new = genes[i], below(random, choices)
            for j in range(len(genes)):
                genes[j] = old if genes[j] == new else genes[j]
            genes[i] = new
