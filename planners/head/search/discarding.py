"""Sends the head to the chute wherever a gripper that holds a plug is needed again."""

import math

from planners.head.problem import DISCARD, PARK, PICK, PULL
from planners.head.search.costing import chute_for, clipped, leg
from planners.head.search.tables import Bed, Record, Records
from planners.head.search.tour import count, drop_empty, insert, move_to
from planners.kernels.jit import ZERO, inline, step, unsigned
from planners.kernels.rng import below, uniform

PUT_OFF = 0.9  # the chance that discards are merged where they can be. Not always, since a loaded head may be slower


@step
def find_discards(terms: Record, bed: Bed, stops: Records, end: int) -> int:
    """Returns the tour's new end. At the chute, every gripper lets go that can. `soiled` is here the waste held."""
    end = drop_empty(stops, end, ZERO + 1, end, ZERO + (1 << DISCARD))
    waste, i = terms.waste, ZERO + 1
    while i <= end:
        stop = stops[unsigned(i)]
        stop.soiled = waste
        needed = -1 if stop.work == PARK else stop.mask if stop.work == PICK or stop.work == PULL else 0
        if stop.work == DISCARD:
            stop.mask = _together(terms, bed, waste & stop.mask, waste)
            waste &= ~stop.mask
        elif waste & needed:
            i = _best_way_to_the_chute(terms, bed, stops, i, waste & needed)
            due, waste = waste & needed, stops[i].soiled
            end = insert(stops, end, i, ZERO + DISCARD, ZERO)
            stops[i].mask = due
            move_to(stops[i], stops[i - 1].x, stops[i - 1].y)
            continue
        elif stop.work == PULL:
            waste |= stop.mask
        i += 1
    if terms.turn > 1 and uniform(bed.random) < PUT_OFF:  # the first turn leaves the greedy tour as it is
        _put_off(terms, stops, end)
    terms.steps += 5 * end
    return drop_empty(stops, end, ZERO + 1, end, ZERO + (1 << DISCARD))


@inline
def _put_off(terms: Record, stops: Records, end: int) -> None:
    """Leave a discard to the next one, if its grippers are idle till then."""
    last = ZERO
    for i in range(1, end):
        stop = stops[unsigned(i)]
        if stop.work == DISCARD and stop.mask:
            if last:
                left, right, bottom, top = chute_for(terms, stop.mask | stops[last].mask)
                if left <= right and bottom <= top:
                    stop.mask, stops[last].mask = stop.mask | stops[last].mask, 0
            last = i
        elif stop.mask & stops[unsigned(last)].mask:
            last = ZERO


@step
def _together(terms: Record, bed: Bed, first: int, waste: int) -> int:
    """As many of the grippers with waste as are above the chute together, beginning with those in `first`."""
    left, right, bottom, top = chute_for(terms, waste)
    if left <= right and bottom <= top:
        return waste
    mask, offset = ZERO, below(bed.random, terms.grippers)
    for k in range(2 * terms.grippers):
        more = mask | (first if k < terms.grippers else waste) & 1 << (k + offset) % terms.grippers
        left, right, bottom, top = chute_for(terms, more)
        if left <= right and bottom <= top:
            mask = more
    terms.steps += 10 * terms.grippers
    return mask


@inline
def _best_way_to_the_chute(terms: Record, bed: Bed, stops: Records, latest: int, due: int) -> int:
    """The stop before which to go there. It is one at which all the due grippers hold their plugs."""
    left, right, bottom, top = chute_for(terms, due & -due)
    best, best_at, at = math.inf, latest, latest
    while at > 0 and stops[unsigned(at)].soiled & due == due:
        a, b = stops[unsigned(at - 1)], stops[unsigned(at)]
        x, y = clipped((a.x + b.x) / 2, left, right), clipped((a.y + b.y) / 2, bottom, top)
        cost = leg(terms, x - a.x, y - a.y, True) + leg(terms, b.x - x, b.y - y, True)
        cost += terms.noise * uniform(bed.random) - leg(terms, b.x - a.x, b.y - a.y, True)
        cost -= terms.stop[DISCARD] * count(b.soiled)
        if cost < best:
            best, best_at = cost, at
        at -= 1
        terms.steps += 12
    return best_at
