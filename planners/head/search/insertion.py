"""Plants or pulls one more hole where that adds least. Each choice is costed only by the legs that it changes."""

import math

from planners.head.problem import DISCARD, PICK, PLACE
from planners.head.search.costing import clipped, leg
from planners.head.search.tables import CELLS, END, MOST_GRIPPERS, PLUGS, Bed, Record, Records
from planners.head.search.tour import count, insert, move_to, row_for, set_mask, toggle
from planners.kernels.jit import ZERO, inline, unsigned
from planners.kernels.rng import below, uniform

AT_A_STOP, NEW_STOP, NEW_TRIP = range(3)


@inline
def add_work(terms: Record, bed: Bed, stops: Records, end: int, work: int, hole: int, most: int) -> tuple[int, int]:
    """Others that can share the hole's stop come too. Returns the new end, and how many holes were added."""
    most = 1 if uniform(bed.random) < terms.alone else most
    supply = stops[_some_pick(bed, stops, end)]
    supply_x, supply_y = supply.x, supply.y
    best, best_how, best_at, best_site, best_mask = math.inf, AT_A_STOP, ZERO, ZERO, ZERO
    for how in range(NEW_STOP, (NEW_TRIP if work == PLACE else NEW_STOP) + 1):
        if how == NEW_TRIP and best < terms.stop[PICK] + terms.stop[PLACE] - terms.sharing and most > 1:
            break
        for at in range(1, end + 1):
            a, b = stops[unsigned(at - 1)], stops[unsigned(at)]
            able = _able(terms, b, work, how)
            if not able:
                continue
            x, y, cost_so_far = a.x, a.y, terms.stop[work] - leg(terms, b.x - a.x, b.y - a.y, b.work != PICK)
            if how == NEW_TRIP:
                x, y = supply_x, supply_y
                cost_so_far += terms.stop[PICK] + leg(terms, x - a.x, y - a.y, a.work == PICK)
            for k in range(bed.over.shape[1]):
                way = bed.over[unsigned(hole), k]
                if way == END:
                    break
                site, bit = way // MOST_GRIPPERS, 1 << (way & MOST_GRIPPERS - 1)
                mask = _in_turn(terms, bed, work, site, able, at) if able & bit else 0
                if not mask & bit:
                    continue
                mask = mask if count(mask) <= most else bit
                cost = _beside_the_way(terms, bed, b, work, site, mask)
                joins = how == NEW_STOP and b.work == work and b.site == site and not mask & b.mask
                if not joins:
                    site_x, site_y = bed.site_means[0, unsigned(site)], bed.site_means[1, unsigned(site)]
                    cost += cost_so_far + leg(terms, site_x - x, site_y - y, work == PLACE)
                    cost += leg(terms, b.x - site_x, b.y - site_y, b.work != PICK)
                if cost < best:
                    best, best_how, best_at, best_site, best_mask = cost, AT_A_STOP if joins else how, at, site, mask
                terms.steps += 9
            terms.steps += 5
    if best_how == NEW_TRIP:
        end = insert(stops, end, best_at, ZERO + PICK, ZERO)
        move_to(stops[best_at], supply_x, supply_y)
        best_at += 1
    if best_how != AT_A_STOP:
        end = insert(stops, end, best_at, work, best_site)
    if best_mask:
        set_mask(bed, stops[best_at], stops[best_at].mask | best_mask)
        toggle(bed, row_for(work), best_site, best_mask)
    terms.steps += end + 30
    return end, count(best_mask)


@inline
def open_at(bed: Bed, work: int, site: int) -> int:
    """The grippers above holes that the tour does not plant yet, or that it plants but does not pull yet."""
    unplanted = ZERO + bed.free[CELLS, unsigned(site)]
    return int(unplanted if work == PLACE else bed.free[PLUGS, unsigned(site)] & ~unplanted)


@inline
def _able(terms: Record, stop: Record, work: int, how: int) -> int:
    """The grippers that could do this work on the way to a stop."""
    if how == NEW_TRIP:
        return ZERO if stop.work == PLACE else int(terms.planters & ~stop.holding & ~stop.awaited)
    return int((stop.stocked if work == PLACE else terms.pullers & ~stop.holding) & ~stop.awaited)


@inline
def _in_turn(terms: Record, bed: Bed, work: int, site: int, able: int, at: int) -> int:
    """Those of the grippers that have work at the site. A hole is pulled before it is planted."""
    mask = able & open_at(bed, work, site)
    for gripper in range(bed.sites.shape[1] if terms.plugs else 0):
        if mask >> gripper & 1:
            done_later = bed.cells[unsigned(bed.sites[unsigned(site), gripper])].done_at >= at
            mask ^= 1 << gripper if done_later == (work == PLACE) else 0
    return mask


@inline
def _beside_the_way(terms: Record, bed: Bed, before: Record, work: int, site: int, mask: int) -> float:
    """A guess at what else a choice costs or saves: stops, picks, and a visit to the chute."""
    cost = terms.noise * uniform(bed.random) - terms.sharing * count(mask)
    if work == PLACE:
        cost -= terms.sharing * count(mask & before.holding)
    elif mask & before.soiled:
        x, y, chute = float(bed.site_means[0, unsigned(site)]), float(bed.site_means[1, unsigned(site)]), terms.chute
        dx, dy = clipped(x, chute[0, 0, 0], chute[0, 1, 0]) - x, clipped(y, chute[0, 0, 1], chute[0, 1, 1]) - y
        cost += (terms.stop[DISCARD] + leg(terms, dx, dy, mask > 0)) * (0.3 + uniform(bed.random))
    return float(cost)


@inline
def _some_pick(bed: Bed, stops: Records, end: int) -> int:
    """A new trip is costed as if it picked where another does. If there is none, this is the PARK."""
    at = below(bed.random, end)
    for _ in range(end):
        if stops[unsigned(at)].work == PICK:
            return at
        at = at - 1 if at else end - 1
    return end
