"""Local search by chains of exchanges, after Lin and Kernighan (1973).

A chain cuts a leg, joins the loose node to one of its neighbours, cuts a leg there, and so on while the cuts have
saved more than the joins have cost. It is applied if closing it gains something and leaves one tour. Two cuts turn a
stretch round, and three move one elsewhere. A node that is left out counts as having a leg to itself, so three cuts
also exchange it for one in the tour.

Leg i of the route has two ends: 2i at its earlier node and 2i + 1 at its later one. A left-out node's end is ~node.
"""

from typing import NamedTuple

import numpy as np

from planners.kernels.arrays import Ints
from planners.kernels.jit import inline, step
from planners.search.network import Network
from planners.search.route import LEFT_OUT, Route, adopt, next_awake


class Chain(NamedTuple):
    """An entry for each cut."""

    joined: Ints  # the end that the cut before is joined to; the other end of its leg comes loose
    loose: Ints  # the node there
    gain: Ints
    tried: Ints  # how many ways to go on have been tried
    firsts: Ints  # the stretches of the route that make up the new one, as positions, or ~node for a newcomer
    lasts: Ints


def chain_for(max_cuts: int) -> Chain:
    return Chain(*np.empty((len(Chain._fields), max_cuts + 1), np.int64))


@step
def descend(network: Network, route: Route, chain: Chain, max_cuts: int) -> int:
    """Apply improving chains until no node is awake. Returns the steps taken."""
    steps = 0
    while route.awake[-1]:
        node = next_awake(route)
        position = route.position[node]
        # With one-way costs every stretch must keep its direction, so only outgoing ends come loose.
        for side in range(1 + network.reversible):
            end = 2 * position + 1 - 3 * side
            if position != LEFT_OUT and 0 <= end < 2 * len(route.nodes) - 2 and max_cuts > 1:
                stretches, searched = _search(network, route, chain, end, max_cuts)
                steps += searched
                if stretches:
                    _write_draft(route, chain, stretches)
                    adopt(route, network.reversible)
                    steps += len(route.nodes) // 4
                    break
    return steps


@inline
def _search(network: Network, route: Route, chain: Chain, first_end: int, max_cuts: int) -> tuple[int, int]:
    """Depth first, for a chain that gains. Returns its number of stretches, 0 for none, and the steps taken."""
    regret, neighbours, nodes = network.regret, network.neighbours, route.nodes
    anchor, loose = _ends(nodes, first_end)
    chain.joined[0], chain.loose[0], chain.gain[0], chain.tried[0] = first_end, loose, regret[loose, anchor], 0
    depth = steps = 0
    while depth >= 0:
        steps += 1
        # Each neighbour offers two ways on: to cut the leg before it, or the one after it.
        way, loose = chain.tried[depth], chain.loose[depth]
        node = neighbours[loose, min(way >> 1, neighbours.shape[1] - 1)]
        gain = chain.gain[depth] - regret[loose, node]
        if way >> 1 == neighbours.shape[1] or gain <= 0:
            depth -= 1
            continue
        position = route.position[node]
        chain.tried[depth] += 1 if network.reversible and position != LEFT_OUT else 2
        end = ~node if position == LEFT_OUT else 2 * position - 1 + (way & 1)
        if position != LEFT_OUT:
            here = route.position[loose]
            joined_already = network.reversible and here != LEFT_OUT and abs(position - here) == 1
            if joined_already or not 0 <= end < 2 * len(nodes) - 2:
                continue
        if _is_cut(chain, depth, end):
            continue
        loose = _ends(nodes, end)[1]
        gain += regret[loose, node]
        chain.joined[depth + 1] = end
        if gain > regret[loose, anchor]:
            steps += 4
            stretches = _trace(chain, depth + 2, len(nodes))
            if stretches:
                return stretches, steps
        if depth + 2 < max_cuts:
            depth += 1
            chain.loose[depth], chain.gain[depth], chain.tried[depth] = loose, gain, 0
    return 0, steps


@inline
def _ends(nodes: Ints, end: int) -> tuple[int, int]:
    """The node at this end of a leg, and the node at its other end."""
    if end < 0:
        return ~end, ~end
    return nodes[(end + 1) >> 1], nodes[((end ^ 1) + 1) >> 1]


@inline
def _is_cut(chain: Chain, depth: int, end: int) -> bool:
    other_end = end if end < 0 else end ^ 1
    cut = False
    for i in range(depth + 1):
        cut |= (chain.joined[i] == end) | (chain.joined[i] == other_end)
    return cut


@inline
def _trace(chain: Chain, cuts: int, stops: int) -> int:
    """Follow the changed route from the start. Returns its number of stretches, or 0 if it misses a node."""
    joined = chain.joined
    position, forwards, stretches, visited = 0, True, 0, 0
    while True:
        cut, last = -1, stops - 1 if forwards else -1
        for i in range(cuts):
            at = (joined[i] >> 1) + (not forwards)
            if joined[i] >= 0 and (position <= at < last if forwards else last < at <= position):
                cut, last = i, at
        chain.firsts[stretches], chain.lasts[stretches] = position, last
        stretches += 1
        visited += abs(last - position) + 1
        if cut < 0:
            return stretches if visited == stops else 0
        # Leaving by a joined end leads back along the chain, and by a loose end onwards.
        back = (joined[cut] & 1) != forwards
        while True:
            cut += -1 if back else 1
            cut = cuts - 1 if cut < 0 else 0 if cut == cuts else cut
            if joined[cut] >= 0:
                break
            chain.firsts[stretches] = chain.lasts[stretches] = joined[cut]
            stretches += 1
            visited += 1
        end = joined[cut] ^ back
        position, forwards = (end + 1) >> 1, end & 1 == 1


@inline
def _write_draft(route: Route, chain: Chain, stretches: int) -> None:
    written = 0
    for i in range(stretches):
        first, last = chain.firsts[i], chain.lasts[i]
        direction = 1 if last >= first else -1
        for offset in range(abs(last - first) + 1):
            route.draft[written] = ~first if first < 0 else route.nodes[first + direction * offset]
            written += 1
