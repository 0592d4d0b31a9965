"""The problem as a graph whose costs say how much worse than ideal each leg is.

Raw legs are all long, because the trays lie apart, and so they tell a search little. Let every node choose a
successor, subtours allowed, and the problem becomes an assignment. Its prices, taken off the legs, change every tour's
cost by the same amount and leave only the regret of each leg: near zero for the few that a good tour can use.

Nodes are numbered holes, start, supply, park. A node that a tour may leave out has a leg to itself.
"""

from typing import NamedTuple

import numpy as np

from planners.kernels.arrays import Ints, Random
from planners.kernels.jit import inline, kernel, step
from planners.problem import Problem
from planners.search.assignment import FORBIDDEN, MAX_COLUMNS, Matching, clear, complete, in_units, matching_for
from planners.search.shortlist import list_cheapest

NEIGHBOURS = 8


class Network(NamedTuple):
    regret: Ints  # [from, to]
    neighbours: Ints  # [node]: where its legs of least regret lead, best first
    successor: Ints  # [node]: the ideal one, were subtours allowed
    start: int
    reversible: bool  # every leg costs the same both ways


def network_of(problem: Problem, cells: Ints, known_cost: float, random: Random, priced: bool) -> tuple[Network, int]:
    """The network of all holes and these supply cells, and the work that it took to build."""
    start = len(problem.loaded)
    size = start + len(cells) + 2
    if size > MAX_COLUMNS:
        raise ValueError(f"swarm takes at most {MAX_COLUMNS - 2} holes and seedlings, not {size - 2}. Use greedy.")
    costs, matching = np.full((size, size), FORBIDDEN), matching_for(size)
    neighbours = np.empty((size, min(NEIGHBOURS, size)), np.int64)
    loaded = in_units(problem.loaded.take(cells, axis=1), known_cost)
    empty = in_units(problem.empty.take(np.append(cells, -1), axis=1), known_cost)
    reversible = bool((loaded == empty[:-1, :-1]).all())
    _lay_out(loaded, empty, costs)
    scans = _relax(costs, start, matching)
    if not priced:
        matching.row_price[:] = matching.column_price[:] = 0
    _take_off_prices(costs, start, reversible, matching, neighbours, random)
    return Network(costs, neighbours, matching.column_of, start, reversible), (scans + 10 * size) * size


def _lay_out(loaded: Ints, empty: Ints, costs: Ints) -> None:
    """Fill in the legs that exist."""
    holes, supply = loaded.shape
    costs[: holes + 1, holes + 1 :] = empty
    costs[holes + 1 : -1, :holes] = loaded.T
    costs[holes, -1], costs[-1, holes] = FORBIDDEN, 0
    if holes != supply:
        optional = np.arange(holes) if holes > supply else np.arange(holes + 1, len(costs) - 1)
        costs[optional, optional] = 0


@kernel
def _relax(costs: Ints, start: int, matching: Matching) -> int:
    """Match every node to a successor. Prices that start near their final values shorten every search for one."""
    clear(matching)
    leaving, arriving = matching.row_price, matching.column_price
    for node in range(len(costs)):
        if costs[node, node] == 0:
            matching.column_of[node] = matching.row_of[node] = node
            leaving[node] = _cheapest_but(costs[node], arriving, node)
    for node in range(len(costs)):
        arriving[node] = FORBIDDEN
    for a in range(len(costs)):
        for b in range(len(costs)):
            arriving[b] = min(arriving[b], costs[a, b] - leaving[a])
    return complete(costs, matching, start + 1)


@inline
def _cheapest_but(costs: Ints, prices: Ints, but: int) -> int:
    cheapest = FORBIDDEN
    for i in range(len(costs)):
        cheapest = min(cheapest, costs[i] - prices[i] if i != but else FORBIDDEN)
    return cheapest


@kernel
def _take_off_prices(
    costs: Ints, start: int, reversible: bool, matching: Matching, neighbours: Ints, random: Random
) -> None:
    leaving, arriving = matching.row_price, matching.column_price
    costs[-1, start] = FORBIDDEN
    if reversible:
        _mirror(costs, start, leaving, arriving)
    else:
        _centre(costs, matching)
    for a in range(len(costs)):
        for b in range(len(costs)):
            costs[a, b] -= leaving[a] + arriving[b]
        list_cheapest(costs[a], neighbours[a], random)


@step
def _mirror(costs: Ints, start: int, leaving: Ints, arriving: Ints) -> None:
    """Make regrets the same both ways, so that a stretch of the tour can be turned round at no cost."""
    park = len(costs) - 1
    for node in range(len(costs)):
        leaving[node] = arriving[node] = (leaving[node] + arriving[node]) >> 1
        if node < start:
            costs[park, node] = costs[node, park]
        costs[node, start] = costs[start, node]
    for end in (start, park):
        leaving[end] = arriving[end] = _cheapest_but(costs[end], arriving, end)


@step
def _centre(costs: Ints, matching: Matching) -> None:
    """A matched pair's prices can shift against each other. Shift them until its rivals on both sides are as far."""
    leaving, arriving = matching.row_price, matching.column_price
    for a in range(len(costs) - 1):
        b = matching.column_of[a]
        rival_out, rival_in = _cheapest_but(costs[a], arriving, b), _cheapest_but(costs[:, b], leaving, a)
        if max(rival_out, rival_in) < FORBIDDEN // 2:
            shift = (rival_out - leaving[a] - rival_in + arriving[b]) >> 1
            leaving[a] += shift
            arriving[b] -= shift


@inline
def leg_cost(regret: Ints, a: int, b: int) -> int:
    """What going from a to b adds to a tour: the leg's regret, less that of leaving b out."""
    left_out: int = regret[b, b]
    return int(regret[a, b]) - (left_out if left_out < FORBIDDEN // 2 else 0)


@step
def lower_bound(network: Network) -> int:
    """No tour in the network costs less than following every ideal successor."""
    cost = 0
    for node in range(len(network.successor) - 1):
        if network.successor[node] != node:
            cost += leg_cost(network.regret, node, network.successor[node])
    return cost
