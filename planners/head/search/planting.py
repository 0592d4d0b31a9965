"""Makes a row of stops plant all its holes and pull their plugs. Picks and discards are found afterwards."""

from planners.head.problem import PICK, PLACE, PULL
from planners.head.search.insertion import add_work, open_at
from planners.head.search.survey import note_when_done, survey
from planners.head.search.tables import CELLS, END, MOST_GRIPPERS, PLUGS, Bed, Record, Records
from planners.head.search.tour import FAILED, count, drop_empty, free_all, on_the_target, row_for, set_mask, toggle
from planners.kernels.jit import ZERO, inline, merged, step, unsigned
from planners.kernels.rng import below, uniform

WITH_PLUGS = 0.5  # the chance that the holes that were taken out lose their pulls too
SAME_HOLE = 0.7  # when not all can be planted: the chance that a hole that was taken out comes before the others


@merged
def fill_holes(terms: Record, bed: Bed, stops: Records, end: int) -> int:
    """Returns the new end, or FAILED. The stops are left surveyed."""
    missing = terms.to_fill - _claim(terms, bed, stops, end)
    end = drop_empty(stops, end, ZERO + 1, end, ZERO + (1 << PLACE | 1 << PULL))
    end = _add_lacking(terms, bed, stops, end, ZERO + PLACE, missing)
    if terms.plugs and end != FAILED:
        missing = _keep_needed_pulls(terms, bed, stops, end)
        end = drop_empty(stops, end, ZERO + 1, end, ZERO + (1 << PULL))
        end = _add_lacking(terms, bed, stops, end, ZERO + PULL, missing)
    return end if end != FAILED and count(survey(terms, stops, end)) == terms.left_in_hand else FAILED


@inline
def _claim(terms: Record, bed: Bed, stops: Records, end: int) -> int:
    """Take the holes and plugs that the stops can still do, and strike out the rest. Returns the holes planted."""
    free_all(bed)
    stocked = holding = terms.seedlings
    planted, with_plugs = 0, uniform(bed.random) < WITH_PLUGS
    for i in range(1, end):
        stop = stops[unsigned(i)]
        if stop.work == PICK:
            stocked |= terms.planters
        elif on_the_target(stop):
            site = unsigned(stop.site)
            able = stocked if stop.work == PLACE else bed.free[PLUGS, site] & ~holding
            mask = stop.mask & able & bed.free[CELLS, site]
            for gripper in range(bed.sites.shape[1] if with_plugs and stop.work == PULL else 0):
                if mask >> gripper & 1 and bed.cells[unsigned(bed.sites[site, gripper])].freed == terms.turn:
                    mask ^= 1 << gripper
            if mask != stop.mask:
                set_mask(bed, stop, mask)
            toggle(bed, row_for(stop.work), stop.site, mask)
            stocked, holding = stocked & ~mask, holding & ~mask
            planted += count(mask) if stop.work == PLACE else 0
    terms.steps += 6 * end + bed.free.shape[1] // 16
    return planted


@inline
def _keep_needed_pulls(terms: Record, bed: Bed, stops: Records, end: int) -> int:
    """Only holes that are planted are pulled. Returns how many of those still have their plug."""
    missing = ZERO
    for i in range(1, end):
        stop = stops[unsigned(i)]
        unplanted = stop.mask & bed.free[CELLS, unsigned(stop.site)]
        if stop.work == PULL and unplanted:
            set_mask(bed, stop, stop.mask & ~unplanted)
        elif stop.work == PLACE:
            missing += count(stop.mask & bed.free[PLUGS, unsigned(stop.site)])
    terms.steps += 2 * end
    return missing


@step
def _add_lacking(terms: Record, bed: Bed, stops: Records, end: int, work: int, missing: int) -> int:
    """Do this work in so many more holes. Returns the new end, or FAILED."""
    if missing <= 0:  # when not all can be planted, a change may add more holes than it takes out
        return FAILED if missing else end
    for k in range(_list_lacking(terms, bed, work)):
        hole = ZERO + bed.scratch[k]
        if missing and _lacks(bed, hole, work):
            survey(terms, stops, end)
            if terms.plugs:
                note_when_done(terms, bed, stops, end, PULL if work == PLACE else PLACE)
            end, added = add_work(terms, bed, stops, end, work, hole, missing)
            missing -= added
    return FAILED if missing else end


@inline
def _lacks(bed: Bed, hole: int, work: int) -> bool:
    way = bed.over[unsigned(hole), 0]
    return way != END and bool(open_at(bed, work, way // MOST_GRIPPERS) >> (way & MOST_GRIPPERS - 1) & 1)


@inline
def _list_lacking(terms: Record, bed: Bed, work: int) -> int:
    """List them in the scratch array, those that were just taken out first, and in random order otherwise."""
    listed = first = ZERO
    for hole in bed.holes:
        if _lacks(bed, hole, work):
            place = first + below(bed.random, listed - first + 1)
            bed.scratch[listed] = bed.scratch[place]
            freed = bed.cells[hole].freed == terms.turn
            if freed and (terms.to_fill == len(bed.holes) or uniform(bed.random) < SAME_HOLE):
                bed.scratch[place] = bed.scratch[first]
                place = below(bed.random, first + 1)
                bed.scratch[first] = bed.scratch[place]
                first += 1
            bed.scratch[place] = hole
            listed += 1
    terms.steps += len(bed.holes) + 2 * listed
    return listed
