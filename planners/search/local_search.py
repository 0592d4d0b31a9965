"""What turns a particle's rough tour into a good one: optimal assignment and local search, in turn."""

from typing import NamedTuple

import numpy as np

from planners.kernels.arrays import Ints
from planners.kernels.jit import inline, step
from planners.search.assignment import FORBIDDEN, Matching, assign, matching_for
from planners.search.exchange import Chain, chain_for, descend
from planners.search.network import Network, leg_cost
from planners.search.route import Route, adopt, copy, cost_of

# A unit of work is one cost read by a vectorised loop. Other steps are weighed against that by their measured time.
SEARCH_STEP_WORK = 50
SCAN_WORK = 40


class LocalSearch(NamedTuple):
    max_cuts: int
    assigns: bool
    chain: Chain
    slots: Ints  # [slot of the tour, node that could fill it]
    matching: Matching


def local_search_for(network: Network, searches: bool, assigns: bool) -> LocalSearch:
    moves, choices = sorted((network.start, len(network.regret) - network.start - 2))
    # Two cuts turn a stretch round. Where that would change its cost, it takes three to change the order at all.
    max_cuts = (2 if network.reversible else 3) if searches else 0
    return LocalSearch(
        max_cuts, assigns, chain_for(max_cuts), np.empty((moves, choices), np.int64), matching_for(choices)
    )


@inline
def improve(
    network: Network, route: Route, local_search: LocalSearch, record: float, work_left: int
) -> tuple[float, int]:
    """Improve the route until neither step gains, or it is the record tour again. Returns its cost and the work."""
    moves, choices = local_search.slots.shape
    work = 0
    while True:
        # On a nearly empty tray one assignment can take more work than is left.
        if local_search.assigns and work + moves * moves * choices // 3 < work_left:
            work += reassign(network, route, local_search)
        assigned = cost_of(network.regret, route.nodes)
        work += SEARCH_STEP_WORK * descend(network, route, local_search.chain, local_search.max_cuts)
        cost = cost_of(network.regret, route.nodes)
        if float(cost) in (float(assigned), record):
            return float(cost), work


@step
def reassign(network: Network, route: Route, local_search: LocalSearch) -> int:
    """Keep the order of the holes and give it the best supply cells; or the reverse, when supply is short."""
    regret, nodes, slots = network.regret, route.nodes, local_search.slots
    moves, choices = len(slots), len(slots[0])
    first_slot, first_choice = (1, network.start + 1) if moves == network.start else (2, 0)
    for move in range(moves):
        before, after = nodes[first_slot + 2 * move - 1], nodes[first_slot + 2 * move + 1]
        cheapest = FORBIDDEN
        for choice in range(choices):
            slots[move, choice] = leg_cost(regret, before, first_choice + choice) + regret[first_choice + choice, after]
            cheapest = min(cheapest, slots[move, choice])
        for choice in range(choices):
            slots[move, choice] -= cheapest
    scans = assign(slots, local_search.matching)
    copy(nodes, route.draft)
    for move in range(moves):
        route.draft[first_slot + 2 * move] = first_choice + local_search.matching.column_of[move]
    adopt(route, network.reversible)
    return (scans + 8 * moves) * (choices + SCAN_WORK)
