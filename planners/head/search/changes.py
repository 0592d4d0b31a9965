"""The ways in which a tour is changed. Each may leave it incomplete or wrong, since any row of stops can be mended."""

import math

from planners.head.problem import DISCARD, PICK, PLACE
from planners.head.search.tables import Bed, Record, Records
from planners.head.search.tour import free_all, insert, on_the_target, row_for, set_mask, toggle, trip_end, trip_start
from planners.kernels.jit import ZERO, inline, step, unsigned
from planners.kernels.rng import below, uniform

LONGEST_RUN = 6
WITH_VISITS = 0.7  # the chance that the visits to the supply beside a change are planned anew
SOME_GRIPPERS = 0.1  # the chance that only some grippers of a run lose their work
ALL = 2**8 - 1


@step
def take_out_runs(terms: Record, bed: Bed, stops: Records, end: int, runs: int) -> None:
    """Empty a few runs of stops that lie near each other."""
    at = any_stop(bed, end)
    for _ in range(3):
        at = at if on_the_target(stops[at]) else any_stop(bed, end)
    x, y, with_visits = stops[at].x, stops[at].y, uniform(bed.random) < WITH_VISITS
    for _ in range(runs):
        length = 1 + below(bed.random, ZERO + LONGEST_RUN)
        first = max(1, at - below(bed.random, length))
        after = min(first + length, end)
        grippers = below(bed.random, ZERO + ALL) if uniform(bed.random) < SOME_GRIPPERS else ALL
        for i in range(first, after):
            if with_visits or stops[i].work != PICK:
                take_out(terms, bed, stops[i], grippers)
        if with_visits:
            empty_visit(stops, first - 1, ZERO - 1)
            empty_visit(stops, after, ZERO + 1)
        nearest = math.inf
        for _ in range(1 + below(bed.random, 2 + 3 * end // 4)):
            other = 1 + below(bed.random, end - 1)
            stop = stops[unsigned(other)]
            distance = abs(stop.x - x) + abs(stop.y - y)
            if distance < nearest and stop.mask and on_the_target(stop):
                nearest, at = distance, other
        terms.steps += 20 + end // 2


@step
def take_out_picks(bed: Bed, stops: Records, end: int) -> None:
    """Empty a few picks, or whole visits to the supply."""
    for _ in range(1 + below(bed.random, ZERO + 3)):
        first, whole = trip_start(stops, any_stop(bed, end)), uniform(bed.random) < 0.6
        for at in range(first, _after_picks(stops, first)):
            if whole or uniform(bed.random) < 0.5:
                stops[at].mask = 0


@step
def exchange_visits(bed: Bed, stops: Records, end: int) -> None:
    """Let two trips change their picks, or turn one trip's round."""
    one, other = trip_start(stops, any_stop(bed, end)), trip_start(stops, any_stop(bed, end))
    first, second = min(one, other), max(one, other)
    between, after = _after_picks(stops, first), _after_picks(stops, second)
    if first < second:
        if uniform(bed.random) < 0.5:
            _reverse(stops, first, between)
        if uniform(bed.random) < 0.5:
            _reverse(stops, second, after)
        _reverse(stops, between, second)
    _reverse(stops, first, after)


@step
def reorder(bed: Bed, stops: Records, end: int) -> None:
    """Move a trip to another place in the tour, or turn round the work of one or several, or both."""
    first = trip_start(stops, any_stop(bed, end))
    after, choice = trip_end(stops, end, first), uniform(bed.random)
    if choice < 0.6:
        to = any_stop(bed, end + 1)
        to = trip_start(stops, to) if to < end else end
        low, middle, high = (to, first, after) if to <= first else (first, after, to)
        _reverse(stops, low, middle)
        _reverse(stops, middle, high)
        _reverse(stops, low, high)
        first, after = (to, to + after - first) if to <= first else (to - after + first, to)
    elif choice < 0.8:
        after = trip_end(stops, end, first + below(bed.random, end - first))
    if choice > 0.3:
        _reverse(stops, _after_picks(stops, first), after - (stops[after - 1].work == DISCARD))
    if uniform(bed.random) < WITH_VISITS:
        empty_visit(stops, first, ZERO + 1)
        empty_visit(stops, after, ZERO + 1)


@step
def follow(terms: Record, bed: Bed, stops: Records, end: int, guide: Records, guide_end: int) -> int:
    """Take over one trip of another tour, in place of one of ours that did some of its work. Returns the new end."""
    first = trip_start(guide, any_stop(bed, guide_end))
    after = trip_end(guide, guide_end, first)
    free_all(bed)
    for i in range(first, after):
        if guide[i].work != DISCARD:
            toggle(bed, row_for(guide[i].work), guide[i].site, guide[i].mask)
    at, overlaps = ZERO + 1, ZERO
    for i in range(1, end):
        stop = stops[unsigned(i)]
        taken = stop.mask & ~bed.free[row_for(stop.work), unsigned(stop.site)]
        if taken and stop.work != DISCARD:
            take_out(terms, bed, stop, taken)
            overlaps += stop.work == PLACE
            at = i if stop.work == PLACE and below(bed.random, overlaps) == 0 else at
    at = trip_start(stops, at)
    for i in range(at, trip_end(stops, end, at)):
        take_out(terms, bed, stops[i], ZERO + ALL)
    for i in range(first, after):
        end = insert(stops, end, at + i - first, ZERO, ZERO)
        stops[at + i - first] = guide[i]
    terms.steps += 4 * end
    return end


@inline
def take_out(terms: Record, bed: Bed, stop: Record, grippers: int) -> None:
    for gripper in range(bed.sites.shape[1] if on_the_target(stop) else 0):
        if (stop.mask & grippers) >> gripper & 1:
            bed.cells[bed.sites[stop.site, gripper]].freed = terms.turn
    set_mask(bed, stop, 0 if stop.work == DISCARD else stop.mask & ~grippers)


@step
def empty_visit(stops: Records, at: int, direction: int) -> None:
    while stops[at].work == PICK or stops[at].work == DISCARD:
        stops[at].mask = 0
        at += direction


@step
def _after_picks(stops: Records, at: int) -> int:
    while stops[at].work == PICK:
        at += 1
    return at


@inline
def any_stop(bed: Bed, end: int) -> int:
    return 1 + below(bed.random, end - 1)


@step
def _reverse(stops: Records, first: int, after: int) -> None:
    spare = len(stops) - 1
    for k in range((after - first) // 2):
        stops[spare] = stops[first + k]
        stops[first + k] = stops[after - 1 - k]
        stops[after - 1 - k] = stops[spare]
