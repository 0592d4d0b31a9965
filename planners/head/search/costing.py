"""What a tour costs, exactly as the head will move, and quick estimates of single legs."""

import math
from typing import TypeVar

import numpy as np

from planners.head.problem import (
    AT_PARK,
    AT_START,
    CLEAR_EMPTY,
    CLEAR_LOADED,
    DISCARD,
    IN_SUPPLY,
    IN_TARGET,
    PARK,
    PICK,
    PULL,
)
from planners.head.search.tables import Record, Records
from planners.head.search.tour import move_to
from planners.kernels.jit import inline, step, unsigned

Number = TypeVar("Number", float, np.float32)
NO_SCORE = np.int32(2**31 - 1)  # vector loops compare costs as whole numbers


@inline
def larger(a: Number, b: Number) -> Number:
    """`max` minds NaN, which takes three instructions for one."""
    return a if a > b else b


@inline
def clipped(value: float, least: float, most: float) -> float:
    return least if value < least else most if value > most else value


@inline
def travel(terms: Record, dx: float, dy: float, loaded: bool) -> float:
    dx, dy = abs(dx), abs(dy)
    cruise = larger(dx * terms.cruise_x, dy * terms.cruise_y)
    effort = larger(dx * terms.effort_x, dy * terms.effort_y)
    path = terms.loaded_path if loaded else terms.empty_path
    if path:
        cruise = larger(cruise, path * math.sqrt(dx * dx + dy * dy))
    return cruise + effort / cruise if cruise * cruise > effort else 2 * math.sqrt(effort)


@inline
def leg(terms: Record, dx: float, dy: float, loaded: bool) -> float:
    """About what a leg costs, before it is known which lifts move."""
    return larger(travel(terms, dx, dy, loaded), terms.lowering)


@inline
def quick_pace(terms: Record) -> tuple[np.float32, ...]:
    f = np.float32
    return f(terms.cruise_x), f(terms.cruise_y), f(terms.effort_x), f(terms.effort_y), f(terms.lowering)


@inline
def quick_leg(pace: tuple[np.float32, ...], path: np.float32, dx: np.float32, dy: np.float32) -> np.float32:
    """`leg` for vector loops."""
    cruise_x, cruise_y, effort_x, effort_y, lowering = pace
    dx, dy = abs(dx), abs(dy)
    effort = larger(dx * effort_x, dy * effort_y)
    cruise = larger(dx * cruise_x, dy * cruise_y)
    cruise = np.sqrt(larger(larger(cruise * cruise, path * path * (dx * dx + dy * dy)), effort + np.float32(1e-12)))
    return larger(cruise + effort / cruise, lowering)


@inline
def jitter(index: np.int32, stride: np.int32) -> np.float32:
    """Noise for vector loops, from -0.5 to 0.5. The stride is random and odd."""
    hashed = np.int32(index * stride + stride)
    return np.float32(np.int32(hashed * (hashed >> 9 | 1))) * np.float32(2.0**-32)


@inline
def _wait(terms: Record, lowered: int, wanted: int, way: float) -> float:
    left = larger(terms.lowering if wanted & ~lowered else 0.0, terms.raising if lowered & ~wanted else 0.0) - way
    return math.ceil(left / terms.wait_step - 5e-7) * float(terms.wait_step) if left > 0 else 0.0


@step
def tour_cost(terms: Record, stops: Records, end: int) -> float:
    """Also puts each discard in its place above the chute. Only legs whose ends have moved are worked out anew."""
    total, height, lowered = 0.0, AT_START, terms.lowered
    loaded = terms.seedlings | terms.waste | terms.stuck
    for i in range(1, end + 1):
        before, stop = stops[unsigned(i - 1)], stops[unsigned(i)]
        if stop.work == DISCARD:
            _put_above_chute(terms, stops, i, lowered, loaded & ~stop.mask)
        if stop.from_x != before.x or stop.from_y != before.y or terms.loaded_path != terms.empty_path:
            stop.from_x, stop.from_y = before.x, before.y
            stop.way = travel(terms, stop.x - before.x, stop.y - before.y, loaded != 0)
        wanted = lowered if stop.work == DISCARD else stop.mask
        low_and_loaded = (lowered | wanted | terms.fixed) & loaded
        clear = CLEAR_LOADED if low_and_loaded or stop.work == PARK else CLEAR_EMPTY
        if terms.heights[unsigned(height)] < terms.heights[unsigned(clear)]:
            total += terms.strokes[unsigned(height), unsigned(clear)]
            height = clear
        if stop.work != DISCARD:
            depth = IN_SUPPLY if stop.work == PICK else AT_PARK if stop.work == PARK else IN_TARGET
            total += terms.strokes[unsigned(height), unsigned(depth)]
            height = depth
        total += stop.way + _wait(terms, lowered, wanted, stop.way) + terms.work[unsigned(stop.work)]
        lowered = wanted
        loaded = loaded | stop.mask if stop.work == PICK or stop.work == PULL else loaded & ~stop.mask
    terms.steps += 3 * end
    return total


@step
def chute_for(terms: Record, mask: int) -> tuple[float, float, float, float]:
    """From and to in X, and in Y: where the head may be for all these grippers to let go."""
    left = bottom = -math.inf
    right = top = math.inf
    for gripper in range(terms.grippers):
        if mask >> gripper & 1:
            chute = terms.chute
            left, bottom = larger(left, chute[gripper, 0, 0]), larger(bottom, chute[gripper, 0, 1])
            right, top = -larger(-right, -chute[gripper, 1, 0]), -larger(-top, -chute[gripper, 1, 1])
    return left, right, bottom, top


@step
def _put_above_chute(terms: Record, stops: Records, at: int, lowered: int, loaded_after: int) -> None:
    """Take the best of three places: nearest to the stop before, to the one after, and to the line between them."""
    following = at + 1
    while stops[following].work == DISCARD:
        following += 1
    a, stop, b = stops[at - 1], stops[at], stops[following]
    left, right, bottom, top = chute_for(terms, stop.mask)
    to_chute = abs(clipped(a.x, left, right) - a.x) + abs(clipped(a.y, bottom, top) - a.y)
    from_chute = abs(clipped(b.x, left, right) - b.x) + abs(clipped(b.y, bottom, top) - b.y)
    best, best_x, best_y = math.inf, 0.0, 0.0
    for share in (0.0, to_chute / (to_chute + from_chute + 1e-9), 1.0):
        x, y = clipped(a.x + share * (b.x - a.x), left, right), clipped(a.y + share * (b.y - a.y), bottom, top)
        onward = travel(terms, b.x - x, b.y - y, loaded_after != 0)
        cost = travel(terms, x - a.x, y - a.y, True) + onward + _wait(terms, lowered, b.mask, onward)
        if cost < best:
            best, best_x, best_y = cost, x, y
    move_to(stop, best_x, best_y)
    terms.steps += 25
