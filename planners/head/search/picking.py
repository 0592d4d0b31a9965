"""Finds a seedling for every gripper that plants. A visit is a run of picks with no other work between them."""

import math

import numpy as np

from planners.head.problem import PICK, PLACE, PULL
from planners.head.search.costing import NO_SCORE, jitter, leg, quick_leg, quick_pace
from planners.head.search.tables import CELLS, Bed, Record, Records
from planners.head.search.tour import FAILED, count, drop_empty, insert, set_mask, toggle
from planners.kernels.jit import ZERO, inline, step, unsigned
from planners.kernels.rng import below, uniform

AFRESH = 0.9  # the chance that a visit which lacks a seedling is planned anew
NEAR = 0.8  # the chance that a visit is kept to the sites near the target


@step
def find_picks(terms: Record, bed: Bed, stops: Records, end: int, early: float) -> int:
    """Returns the tour's new end, or FAILED. The stops must have been surveyed.

    It goes backwards, so that a visit can leave some picks to the one before, if those grippers are idle till then.
    """
    _claim(terms, bed, stops, end)
    wanted, last = ZERO, end - 1
    while last > 0:
        first = last
        if stops[unsigned(last)].work == PLACE:
            wanted |= stops[unsigned(last)].unserved
        elif stops[unsigned(last)].work == PICK:
            while stops[unsigned(first - 1)].work == PICK:
                first -= 1
            idle = stops[first].stocked & ~stops[first].holding
            if wanted and uniform(bed.random) < AFRESH:
                for i in range(first, last + 1):
                    toggle(bed, ZERO + CELLS, stops[i].site, stops[i].mask)
                    wanted, stops[i].mask = wanted | stops[i].mask, 0
            put_off = wanted & idle & below(bed.random, ZERO + 256) if uniform(bed.random) < early else ZERO
            end = _complete(terms, bed, stops, end, first, last, wanted & ~put_off)
            if end == FAILED:
                return FAILED
            wanted = put_off
        last = first - 1
    return end


@inline
def _claim(terms: Record, bed: Bed, stops: Records, end: int) -> None:
    """Take the seedlings that are still wanted and still there. Note which grippers are left without."""
    wanted = ZERO
    for i in range(end - 1, 0, -1):
        stop = stops[unsigned(i)]
        if stop.work == PICK and stop.mask:
            mask = stop.mask & wanted & bed.free[CELLS, unsigned(stop.site)]
            if mask != stop.mask:
                set_mask(bed, stop, mask)
            toggle(bed, ZERO + CELLS, stop.site, mask)
            wanted &= ~mask
        elif stop.work == PLACE:
            wanted = wanted & ~stop.mask | stop.mask & ~stop.holding
        elif stop.work == PULL:
            wanted &= ~stop.mask
    loaded = terms.seedlings
    for i in range(1, end):
        stop = stops[unsigned(i)]
        stop.unserved = stop.mask & ~loaded
        loaded = loaded | stop.mask if stop.work == PICK else loaded & ~stop.mask if stop.work == PLACE else loaded
    terms.steps += 7 * end


@inline
def _complete(terms: Record, bed: Bed, stops: Records, end: int, first: int, last: int, wanted: int) -> int:
    """Add to a visit until the wanted grippers are loaded: at a stop that it makes anyway, or else at the best site."""
    empty = False
    for i in range(first, last + 1):
        stop = stops[unsigned(i)]
        empty |= stop.mask == 0
        mask = wanted & bed.free[CELLS, unsigned(stop.site)]
        if mask and stop.mask:
            set_mask(bed, stop, stop.mask | mask)
            toggle(bed, ZERO + CELLS, stop.site, mask)
            wanted ^= mask
    after = end - last
    if empty:
        end = drop_empty(stops, end, first, last, ZERO + (1 << PICK))
    near = first > 1 and uniform(bed.random) < NEAR
    sites = terms.near_sites if near else terms.supply_sites
    while wanted:
        best, best_at, best_site = math.inf, ZERO, ZERO
        for at in range(first, end - after + 2):
            a, b = stops[at - 1], stops[at]
            saved = leg(terms, b.x - a.x, b.y - a.y, wanted > 0)
            cost, site = _best_site(terms, bed, a, b, wanted, sites, best + saved)
            if cost < math.inf:
                best, best_at, best_site = cost - saved, at, site
        if best == math.inf:
            return FAILED
        mask = wanted & bed.free[CELLS, best_site]
        if uniform(bed.random) < terms.alone:
            mask = mask & below(bed.random, ZERO + 256) or mask
        end = insert(stops, end, best_at, ZERO + PICK, best_site)
        set_mask(bed, stops[best_at], mask)
        toggle(bed, ZERO + CELLS, best_site, mask)
        wanted ^= mask
        terms.steps += end // 2 + 30
    return end


@inline
def _best_site(
    terms: Record, bed: Bed, a: Record, b: Record, wanted: int, sites: int, to_beat: float
) -> tuple[float, int]:
    """The supply site that serves best between two stops, and its cost, which is infinite unless it beats `to_beat`.

    Most of the search's time goes here. So the loop is written for vector instructions: 32 bits, and no branches.
    """
    f, i = np.float32, np.int32
    pace = quick_pace(terms)
    path_in, path_out = f(terms.loaded_path if a.work == PICK else terms.empty_path), f(terms.loaded_path)
    ax, ay, bx, by = f(a.x), f(a.y), f(b.x), f(b.y)
    sharing, noise = f(terms.sharing / 2), f(terms.noise / 3)
    stride, scale = i(2 * below(bed.random, ZERO + 2**30) + 1), f(2**16 / (terms.leg + terms.stop[PICK] + 1e-3))
    xs, ys, prices = bed.site_means[0], bed.site_means[1], bed.site_means[2]
    free, scores = bed.free[CELLS], bed.scratch
    least = NO_SCORE
    for site in range(unsigned(sites)):
        mask = i(free[site] & wanted)
        cost = quick_leg(pace, path_in, xs[site] - ax, ys[site] - ay)
        cost += quick_leg(pace, path_out, xs[site] - bx, ys[site] - by)
        cost += (sharing if mask != i(wanted) else f(0)) - (sharing + prices[site]) * f(i(count(free[site] & wanted)))
        cost += noise * jitter(i(site), stride)
        score = i(cost * scale) if mask else NO_SCORE
        scores[site] = score
        least = score if score < least else least
    terms.steps += sites // 3 + 15
    if least == NO_SCORE or least / scale >= to_beat:
        return math.inf, ZERO
    best = ZERO
    while scores[unsigned(best)] != least:
        best += 1
    return float(least / scale), best
