"""Plants or pulls one more hole where that adds least. Each choice is costed only by the legs that it changes.

A gap is a way between two stops on which some gripper could do the work. The gaps are listed in blocks, and the loops
over a block are written for vector instructions: 32 bits, and no branches.
"""

import numpy as np

from planners.head.problem import DISCARD, PICK, PLACE, PULL
from planners.head.search.costing import NO_SCORE, clipped, jitter, leg, quick_leg, quick_pace
from planners.head.search.tables import AT_FIRST, CELLS, END, LANES, MOST_GRIPPERS, PLUGS, Bed, Record, Records
from planners.head.search.tour import count, insert, move_to, row_for, set_mask, toggle
from planners.kernels.jit import ZERO, inline, unsigned
from planners.kernels.rng import below, uniform

NO_SITE, NEW_TRIP = -1, -2  # in place of the site of a stop that the work could join


@inline
def add_work(terms: Record, bed: Bed, stops: Records, end: int, work: int, hole: int, most: int) -> tuple[int, int]:
    """Others that can share the hole's stop come too. Returns the new end, and how many holes were added."""
    most = 1 if uniform(bed.random) < terms.alone else most
    supply = stops[_some_pick(bed, stops, end)]
    supply_x, supply_y = supply.x, supply.y
    blocks = _list_gaps(terms, bed, stops, end, work, supply_x, supply_y)
    best, at, joins, best_site, mask = int(NO_SCORE), ZERO, ZERO, ZERO, ZERO
    for k in range(bed.over.shape[1]):
        way = bed.over[unsigned(hole), k]
        if way == END:
            break
        site, bit = way // MOST_GRIPPERS, 1 << (way & MOST_GRIPPERS - 1)
        to_chute = _visit_to_the_chute(terms, bed, site) if work != PLACE else 0.0
        for block in range(blocks):
            gaps = bed.gaps[unsigned(block)]
            _find_masks(terms, bed, gaps, work, site)
            least = _score(terms, bed, gaps, work, site, bit, most, to_chute)
            if least < best:
                lane = unsigned(least & LANES - 1)
                best, at, joins, best_site, mask = least, gaps.at[lane], gaps.site[lane], site, gaps.mask[lane]
        terms.steps += 5 + 12 * blocks
    if not mask:
        return end, ZERO
    if joins == NEW_TRIP:
        end = insert(stops, end, at, ZERO + PICK, ZERO)
        move_to(stops[at], supply_x, supply_y)
        at += 1
    if joins != best_site or mask & stops[at].mask:
        end = insert(stops, end, at, work, best_site)
    set_mask(bed, stops[at], stops[at].mask | mask)
    toggle(bed, row_for(work), best_site, mask)
    terms.steps += end // 2 + 30
    return end, count(mask)


@inline
def open_at(bed: Bed, work: int, site: int) -> int:
    """The grippers above holes that the tour does not plant yet, or that it plants but does not pull yet."""
    unplanted = ZERO + bed.free[CELLS, unsigned(site)]
    return int(unplanted if work == PLACE else bed.free[PLUGS, unsigned(site)] & ~unplanted)


@inline
def _list_gaps(terms: Record, bed: Bed, stops: Records, end: int, work: int, supply_x: float, supply_y: float) -> int:
    """A new trip makes a gap of its own, which begins at the supply. Returns the number of blocks."""
    listed = offered = ZERO  # the grippers above seedlings at the last visit, or none if it is yet to be planned
    for at in range(1, end + 1):
        a, b = stops[unsigned(at - 1)], stops[unsigned(at)]
        if a.work == PICK:
            offered = offered if stops[unsigned(at - 2)].work == PICK else ZERO
            offered |= bed.free[AT_FIRST + CELLS, unsigned(a.site)] if a.mask else 0
        able = (b.stocked if work == PLACE else terms.pullers & ~b.holding) & ~b.awaited
        if able:
            dear = b.soiled if work != PLACE else ~offered & ~b.holding if offered else ZERO
            _note_gap(bed, listed, a, b, at, able, dear, b.site if b.work == work else ZERO + NO_SITE)
            listed += 1
        able = terms.planters & ~b.holding & ~b.awaited
        if work == PLACE and b.work != PLACE and able and not (a.work == PICK and b.work == PICK):
            _note_gap(bed, listed, a, b, at, able, ZERO, ZERO + NEW_TRIP)
            listed += 1
    blocks = (listed + LANES - 1) // LANES
    for lane in range(listed, blocks * LANES):
        bed.gaps[unsigned(blocks - 1)].able[unsigned(lane & LANES - 1)] = 0
    for block in range(blocks):
        _cost_gaps(terms, bed.gaps[unsigned(block)], work, np.float32(supply_x), np.float32(supply_y))
    terms.steps += end + 2 * listed + 10 * blocks
    return blocks


@inline
def _note_gap(bed: Bed, index: int, a: Record, b: Record, at: int, able: int, dear: int, site: int) -> None:
    gaps, lane = bed.gaps[unsigned(index) // unsigned(LANES)], unsigned(index & LANES - 1)
    gaps.from_x[lane], gaps.from_y[lane], gaps.to_x[lane], gaps.to_y[lane] = a.x, a.y, b.x, b.y
    gaps.from_work[lane], gaps.to_work[lane] = a.work, b.work
    gaps.at[lane], gaps.able[lane], gaps.dear[lane], gaps.site[lane] = at, able, dear, site
    gaps.holding[lane], gaps.busy[lane] = b.holding, b.mask


@inline
def _cost_gaps(terms: Record, gaps: Record, work: int, supply_x: np.float32, supply_y: np.float32) -> None:
    """What a new stop in each gap costs, wherever it is."""
    f, pace = np.float32, quick_pace(terms)
    empty, loaded = f(terms.empty_path), f(terms.loaded_path)
    stop, pick, low = f(terms.stop[work]), f(terms.new_trip), f(terms.travelling_low)
    for lane in range(unsigned(LANES)):
        x, y, new_trip = gaps.from_x[lane], gaps.from_y[lane], gaps.site[lane] == NEW_TRIP
        onward = empty if gaps.to_work[lane] == PICK else loaded
        saved = quick_leg(pace, onward, gaps.to_x[lane] - x, gaps.to_y[lane] - y)
        fetching = pick + quick_leg(pace, empty, supply_x - x, supply_y - y)
        opened = (gaps.from_work[lane] == PLACE) | (gaps.from_work[lane] == DISCARD)
        closes = (gaps.to_work[lane] == PICK) | (gaps.to_work[lane] == PULL)
        low_legs = f(closes if work == PLACE else opened) - f(opened & closes) + f(opened & new_trip)
        gaps.cost[lane] = stop - saved + fetching * f(new_trip) - low * low_legs
        gaps.from_x[lane], gaps.from_y[lane] = supply_x if new_trip else x, supply_y if new_trip else y


@inline
def _find_masks(terms: Record, bed: Bed, gaps: Record, work: int, site: int) -> None:
    """The grippers that have work at the site, from each gap. A hole is pulled before it is planted."""
    i, wanted = np.int32, open_at(bed, work, site)
    for lane in range(unsigned(LANES)):
        gaps.mask[lane] = gaps.able[lane] & wanted
    for gripper in range(bed.sites.shape[1] if terms.plugs else 0):
        if wanted >> gripper & 1:
            done_at = i(bed.cells[unsigned(bed.sites[unsigned(site), gripper])].done_at)
            others, every = i(~(1 << gripper)), i(-1)
            sooner, later = (others, every) if work == PLACE else (every, others)
            for lane in range(unsigned(LANES)):
                gaps.mask[lane] &= sooner if gaps.at[lane] <= done_at else later


@inline
def _score(terms: Record, bed: Bed, gaps: Record, work: int, site: int, bit: int, most: int, to_chute: float) -> int:
    """The least cost of a stop at the site in any of these gaps, as a whole number whose last bits are the lane."""
    f, i, pace = np.float32, np.int32, quick_pace(terms)
    x, y = bed.site_means[0, unsigned(site)], bed.site_means[1, unsigned(site)]
    empty, loaded = f(terms.empty_path), f(terms.loaded_path)
    path_in, dear = (loaded, f(terms.one_more_pick)) if work == PLACE else (empty, f(to_chute))
    sharing, noise, scale = f(terms.sharing), f(terms.noise), f(2**14 / (terms.leg + terms.stop[PLACE] + 1e-3))
    stride, least = i(2 * below(bed.random, ZERO + 2**30) + 1), NO_SCORE
    for lane in range(unsigned(LANES)):
        able = gaps.mask[lane]
        mask = able if i(count(able)) <= i(most) else i(bit)
        cost = gaps.cost[lane] + quick_leg(pace, path_in, x - gaps.from_x[lane], y - gaps.from_y[lane])
        onward = empty if gaps.to_work[lane] == PICK else loaded
        cost += quick_leg(pace, onward, gaps.to_x[lane] - x, gaps.to_y[lane] - y)
        cost *= f((gaps.site[lane] != i(site)) | (i(mask & gaps.busy[lane]) != 0))  # joining a stop is free
        cost += noise * jitter(i(lane), stride) + (dear if i(mask & gaps.dear[lane]) else f(0))
        cost -= sharing * f(i(count(int(mask)) + count(mask & gaps.holding[lane])))
        score = i(i(cost * scale) * LANES + i(lane)) if i(able & bit) else NO_SCORE
        gaps.mask[lane], least = mask, score if score < least else least
    return int(least)


@inline
def _visit_to_the_chute(terms: Record, bed: Bed, site: int) -> float:
    """A guess at what it costs to go there once more, from a site."""
    x, y, chute = float(bed.site_means[0, unsigned(site)]), float(bed.site_means[1, unsigned(site)]), terms.chute
    dx, dy = clipped(x, chute[0, 0, 0], chute[0, 1, 0]) - x, clipped(y, chute[0, 0, 1], chute[0, 1, 1]) - y
    return float((terms.stop[DISCARD] + leg(terms, dx, dy, site >= 0)) * (0.3 + uniform(bed.random)))


@inline
def _some_pick(bed: Bed, stops: Records, end: int) -> int:
    """A new trip is costed as if it picked where another does. If there is none, this is the PARK."""
    at = below(bed.random, end)
    for _ in range(end):
        if stops[unsigned(at)].work == PICK:
            return at
        at = at - 1 if at else end - 1
    return end
