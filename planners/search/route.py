"""The tour under improvement, as a row of nodes: start, supply, hole, ..., supply, hole, park."""

from typing import NamedTuple

import numpy as np

from planners.kernels.arrays import Ints
from planners.kernels.jit import inline, step
from planners.search.network import leg_cost

LEFT_OUT = -1


class Route(NamedTuple):
    nodes: Ints
    draft: Ints  # changes are written here, then adopted
    position: Ints  # by node, or LEFT_OUT
    # The nodes whose legs changed since the search last looked at them: a stack whose last entry is its height.
    awake: Ints
    is_awake: Ints


def route_for(moves: int, nodes: int) -> Route:
    stops, stack = np.zeros((2, 2 * moves + 2), np.int64), np.zeros((2, nodes + 1), np.int64)
    return Route(stops[0], stops[1], np.full(nodes, LEFT_OUT), stack[0], stack[1])


@step
def adopt(route: Route, reversible: bool) -> None:
    """Make the draft the route, and wake the ends of each new leg."""
    nodes, draft, position = route.nodes, route.draft, route.position
    for i in range(len(draft) - 1):
        a, b = position[draft[i]], position[draft[i + 1]]
        if a == LEFT_OUT or b == LEFT_OUT or not (b == a + 1 or (reversible and a == b + 1)):
            _wake(route, draft[i])
            _wake(route, draft[i + 1])
    for i in range(len(nodes)):
        position[nodes[i]] = LEFT_OUT
    for i in range(len(nodes)):
        nodes[i] = draft[i]
        position[draft[i]] = i


@inline
def _wake(route: Route, node: int) -> None:
    if not route.is_awake[node]:
        route.is_awake[node] = True
        route.awake[route.awake[-1]] = node
        route.awake[-1] += 1


@inline
def next_awake(route: Route) -> int:
    route.awake[-1] -= 1
    node: int = route.awake[route.awake[-1]]
    route.is_awake[node] = False
    return node


@step
def cost_of(regret: Ints, nodes: Ints) -> int:
    cost = 0
    for i in range(len(nodes) - 1):
        cost += leg_cost(regret, nodes[i], nodes[i + 1])
    return cost


@step
def copy(source: Ints, target: Ints) -> None:
    for i in range(len(source)):
        target[i] = source[i]
