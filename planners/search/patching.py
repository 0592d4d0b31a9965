"""A first tour: the ideal successors, with their subtours patched into one (after Karp, 1979)."""

import numpy as np

from planners.kernels.arrays import Flags, Ints, Random
from planners.kernels.jit import inline, kernel
from planners.kernels.rng import sample
from planners.search.assignment import FORBIDDEN
from planners.search.network import Network


def patch(network: Network, nodes: Ints, random: Random) -> None:
    """Write the tour into `nodes`."""
    size = len(network.regret)
    _patch(network, nodes, np.arange(size), np.zeros(size, np.bool_), random)


@kernel
def _patch(network: Network, nodes: Ints, order: Ints, visited: Flags, random: Random) -> None:
    successor = network.successor
    length, node = 0, network.start
    while not visited[node]:
        nodes[length], visited[node] = node, True
        length, node = length + 1, successor[node]
    # In random order the first few subtours sketch the whole tour's shape, and the rest fill it in.
    sample(random, order, order)
    for member in order:
        if not visited[member] and successor[member] != member:
            leg, last, size = _cheapest_splice(network, nodes[:length], member)
            for i in range(length - 1, leg, -1):
                nodes[i + size] = nodes[i]
            for i in range(leg + 1, leg + 1 + size):
                last = successor[last]
                nodes[i], visited[last] = last, True
            length += size


@inline
def _cheapest_splice(network: Network, nodes: Ints, member: int) -> tuple[int, int, int]:
    """The leg of the tour that the member's subtour should replace, the node it should end on, and its size."""
    regret = network.regret
    least, best_leg, best_last, size = FORBIDDEN, 0, member, 0
    last = member
    while size == 0 or last != member:
        first = network.successor[last]
        for leg in range(len(nodes) - 1):
            before, after = nodes[leg], nodes[leg + 1]
            added = regret[before, first] + regret[last, after] - regret[before, after] - regret[last, first]
            if added < least:
                least, best_leg, best_last = added, leg, last
        last, size = first, size + 1
    return best_leg, best_last, size
