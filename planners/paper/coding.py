"""The paper's combined coding and its two position operators (section 2.2.3).

A particle is a row of picks and a row of places, which the paper interleaves. Both hold cell numbers. The places
list every hole: when supply is short only the first are visited, so the operator also chooses the holes.
"""

import math
from typing import NamedTuple

import numpy as np

from planners.kernels.arrays import Flags, Floats, Ints, Random
from planners.kernels.jit import inline, step, unsigned
from planners.kernels.rng import below
from planners.paper.fixed import reading_order
from planners.problem import Cells, Problem

NO_POINT = -1


class Coding(NamedTuple):
    """Cell numbers and the points that they stand for, with the operators' scratch space."""

    seedlings: Ints  # the numbers of the qualified supply cells, in no order
    holes: Ints  # the numbers of the holes, ascending
    supply_point: Ints  # by cell number, or NO_POINT
    hole_point: Ints
    hole_rank: Ints  # by cell number: how many holes come before it
    hole_deck: Ints
    taken: Flags  # by cell number; all False between operators
    moved: Floats
    order: Ints
    buckets: Ints


def coding_of(problem: Problem, qualified: Ints) -> Coding:
    """The coding in which only these supply points qualify. Its `supply_point` counts within them."""
    supply_numbers, supply_size = _numbered(problem.supply_xy, problem.supply_cells)
    hole_numbers, target_size = _numbered(problem.holes_xy, problem.hole_cells)
    seedlings, holes = supply_numbers[qualified], np.sort(hole_numbers)
    return Coding(
        seedlings,
        holes,
        supply_point=_inverse(seedlings, supply_size),
        hole_point=_inverse(hole_numbers, target_size),
        hole_rank=_inverse(holes, target_size),
        hole_deck=holes.copy(),
        taken=np.zeros(supply_size, np.bool_),
        moved=np.empty(len(holes)),
        order=np.empty(len(holes), np.int64),
        buckets=np.empty(len(holes) + 2, np.int64),
    )


def _numbered(points: Floats, cells: Cells | None) -> tuple[Ints, int]:
    """Each point's cell number, and how many cells there are. Bare points are numbered without gaps."""
    if cells is None:
        return _inverse(reading_order(points, None), len(points)), len(points)
    return np.asarray(cells.numbers), cells.rows * cells.columns


def _inverse(numbers: Ints, size: int) -> Ints:
    indices = np.full(size, NO_POINT)
    indices[numbers] = np.arange(len(numbers))
    return indices


@inline
def move_picks(picks: Ints, velocity: Floats, coding: Coding, random: Random) -> None:
    """The pick operator: equation 3 in whole cells, then the three repairs."""
    shift(picks, velocity)
    separate_repeats(picks, coding.taken)
    replace_unusable(picks, coding, random)
    for i in range(len(picks)):
        coding.taken[unsigned(picks[i])] = False


@inline
def shift(picks: Ints, velocity: Floats) -> None:
    for i in range(len(picks)):
        # Halves round away from zero, as in the paper's MATLAB.
        picks[i] += int(velocity[i] + math.copysign(0.5, velocity[i]))


@inline
def separate_repeats(picks: Ints, taken: Flags) -> None:
    """Add 1 to a cell that an earlier pick has, until it is new. Marks the cells as taken."""
    for i in range(len(picks)):
        cell = picks[i]
        while 0 <= cell < len(taken) and taken[unsigned(cell)]:
            cell += 1
        if 0 <= cell < len(taken):
            taken[unsigned(cell)] = True
        picks[i] = cell


@inline
def replace_unusable(picks: Ints, coding: Coding, random: Random) -> None:
    """Replace each unqualified cell, and each one off the tray, by a random qualified cell that is not taken."""
    seedlings, taken = coding.seedlings, coding.taken
    # Drawing without putting back bounds the work when nearly every seedling is taken.
    left = len(seedlings)
    for i in range(len(picks)):
        cell = picks[i]
        if 0 <= cell < len(taken):
            if coding.supply_point[unsigned(cell)] != NO_POINT:
                continue
            taken[unsigned(cell)] = False
        while True:
            drawn = below(random, left)
            left -= 1
            cell = seedlings[unsigned(drawn)]
            seedlings[unsigned(drawn)], seedlings[unsigned(left)] = seedlings[unsigned(left)], cell
            if not taken[unsigned(cell)]:
                break
        picks[i] = cell
        taken[unsigned(cell)] = True


@inline
def move_places(places: Ints, velocity: Floats, coding: Coding) -> None:
    """The place operator: add the velocity, then hand out the holes in the rank order of the sums."""
    moved, order = coding.moved, coding.order
    speed = 0.0
    for i in range(len(places)):
        moved[i] = places[i] + velocity[i]
        speed += abs(velocity[i])
        order[unsigned(coding.hole_rank[unsigned(places[i])])] = i
    # Slow holes pass few others, so their old order is nearly the new one.
    if speed > 2 * len(coding.hole_rank):
        _order_roughly(moved, order, coding.buckets)
    for i in range(1, len(places)):
        index, j = order[i], i
        value = moved[unsigned(index)]
        while j > 0 and moved[unsigned(order[unsigned(j - 1)])] > value:
            order[unsigned(j)] = order[unsigned(j - 1)]
            j -= 1
        order[unsigned(j)] = index
    for rank in range(len(places)):
        places[unsigned(order[rank])] = coding.holes[rank]


@step
def _order_roughly(values: Floats, order: Ints, buckets: Ints) -> None:
    """Count the values into buckets of equal width, and list them bucket by bucket."""
    low = high = values[0]
    for i in range(len(values)):
        low, high = min(low, values[i]), max(high, values[i])
    scale = (len(buckets) - 2) / (high - low + 1.0)
    for bucket in range(len(buckets)):
        buckets[bucket] = 0
    for i in range(len(values)):
        buckets[unsigned(int((values[i] - low) * scale) + 1)] += 1
    total = 0
    for bucket in range(len(buckets)):
        total += buckets[bucket]
        buckets[bucket] = total
    for i in range(len(values)):
        own = unsigned(int((values[i] - low) * scale))
        order[unsigned(buckets[own])] = i
        buckets[own] += 1
