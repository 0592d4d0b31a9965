"""Changes that make a choice first and clear the way for it.

Putting work back is greedy, and finds the picks last. So it seldom makes a stop whose grippers are busy, opens a trip
while another has room, or fits a trip to the few good sites of a thin supply.
"""

import math

from planners.head.problem import PICK, PLACE, PULL
from planners.head.search.changes import ALL, any_stop, empty_visit, take_out
from planners.head.search.tables import AT_FIRST, CELLS, END, MOST_GRIPPERS, Bed, Record, Records
from planners.head.search.tour import (
    count,
    free_all,
    insert,
    move_to,
    on_the_target,
    row_for,
    set_mask,
    toggle,
    trip_end,
    trip_start,
)
from planners.kernels.jit import ZERO, inline, step, unsigned
from planners.kernels.rng import below, uniform

A_PULL = 0.4  # the chance that the stop is a pull, if there are plugs
OWN_TRIP = 0.2  # the chance that a stop which plants gets a trip to itself
WHOLE_STOPS = 0.7  # the chance that a stop in the way loses all its work, and not only that which clashes
SITES_TRIED = 4  # at most, on the target
SUPPLY_SITES_TRIED = 40


@step
def force_stop(terms: Record, bed: Bed, stops: Records, end: int) -> int:
    """Make a new stop on the target, often a shared one, near another. Returns the new end."""
    work = PULL if terms.plugs and uniform(bed.random) < A_PULL else PLACE
    site, mask = _some_site(bed, work, terms.planters if work == PLACE else terms.pullers)
    if not mask:
        return end
    x, y = bed.site_means[0, site], bed.site_means[1, site]
    at = _near(bed, stops, end, x, y) + below(bed.random, ZERO + 2)
    if work == PLACE and uniform(bed.random) < OWN_TRIP:
        at = trip_start(stops, at) if uniform(bed.random) < 0.7 else end
        end = insert(stops, end, at, ZERO + PICK, ZERO)
        move_to(stops[at], bed.site_means[0, 0], y)
        at += 1
    end = insert(stops, end, at, work, site)
    _clear_the_way(terms, bed, stops, end, at, mask)
    set_mask(bed, stops[at], mask)
    terms.steps += 3 * end + 40
    return end


@step
def force_pick(terms: Record, bed: Bed, stops: Records, end: int) -> None:
    """Let a trip load at one well-stocked site, even another trip's. It loses the stops that need other grippers."""
    first, site, mask = trip_start(stops, any_stop(bed, end)), ZERO, ZERO
    if stops[first].work != PICK:
        return
    for _ in range(1 + below(bed.random, ZERO + SUPPLY_SITES_TRIED)):
        other = below(bed.random, terms.supply_sites)
        offered = bed.free[AT_FIRST + CELLS, other] & terms.planters
        if count(offered) > count(mask):
            site, mask = other, offered
    free_all(bed)
    toggle(bed, ZERO + CELLS, site, mask)
    after = trip_end(stops, end, first)
    for i in range(1, end):
        stop, ours = stops[unsigned(i)], first <= i < after
        if stop.work == PICK and (ours or stop.mask & ~bed.free[CELLS, unsigned(stop.site)]):
            stop.mask = 0
        elif ours and stop.work == PLACE and stop.mask & ~mask:
            take_out(terms, bed, stop, ZERO + ALL)
    stops[first].site = site
    set_mask(bed, stops[first], mask)
    terms.steps += 2 * end + 40


@inline
def _some_site(bed: Bed, work: int, able: int) -> tuple[int, int]:
    """Of a few sites above holes, the one with the most work. Returns it, and the grippers that have work there."""
    site = mask = hole = ZERO
    for tried in range(1 + below(bed.random, ZERO + SITES_TRIED)):
        if not tried or uniform(bed.random) < 0.3:
            hole = bed.holes[below(bed.random, len(bed.holes))]
        way = bed.over[hole, below(bed.random, bed.over.shape[1])]
        offered = bed.free[AT_FIRST + row_for(work), way // MOST_GRIPPERS] & able if way != END else ZERO
        if count(offered) > count(mask):
            site, mask = way // MOST_GRIPPERS, offered
    return site, mask


@inline
def _near(bed: Bed, stops: Records, end: int, x: float, y: float) -> int:
    """The nearest of a few stops."""
    nearest, at = math.inf, any_stop(bed, end)
    for _ in range(1 + below(bed.random, 2 + end // 3)):
        other = any_stop(bed, end)
        stop = stops[unsigned(other)]
        distance = abs(stop.x - x) + abs(stop.y - y)
        if distance < nearest and on_the_target(stop):
            nearest, at = distance, other
    return at


@inline
def _clear_the_way(terms: Record, bed: Bed, stops: Records, end: int, at: int, mask: int) -> None:
    """Take out the stops that do the new stop's holes, or plant them too early, or use its grippers in its trip."""
    work, first = stops[at].work, trip_start(stops, at)
    busy_from, after = first if work == PLACE else at, trip_end(stops, end, first)
    whole, with_visits = uniform(bed.random) < WHOLE_STOPS, uniform(bed.random) < 0.5
    free_all(bed)
    toggle(bed, ZERO + CELLS, stops[at].site, mask)
    for i in range(1, end):
        stop, clash = stops[unsigned(i)], ZERO
        if stop.work == work or (stop.work == PLACE and i < at):
            clash = stop.mask & ~bed.free[CELLS, unsigned(stop.site)]
        if busy_from <= i < after and on_the_target(stop):
            clash |= stop.mask & mask
        if clash:
            take_out(terms, bed, stop, ZERO + ALL if whole else clash)
        if with_visits and (clash or i == at):
            empty_visit(stops, trip_start(stops, i), ZERO + 1)
