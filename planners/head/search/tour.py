"""A tour as the kernels hold it: a row of stops from START to PARK. `end` is always the index of the PARK.

Any seedling suits any hole, so a stop needs only a site and a mask. A pick or a discard with an empty mask marks where
the head goes to the supply or the chute, until it is known what it does there.
"""

import math

import numpy as np

from planners.head.problem import PICK, PLACE, PULL
from planners.head.search.tables import AT_FIRST, CELLS, END, MOST_GRIPPERS, PLUGS, Bed, Record, Records
from planners.kernels.jit import inline, step, unsigned

FAILED = -1  # in place of an end

STOP = np.dtype(
    [
        *((name, np.float64) for name in ("x", "y")),
        # The cost of the way here is kept for as long as it comes from the same place.
        *((name, np.float64) for name in ("from_x", "from_y", "way")),
        *((name, np.int64) for name in ("work", "site", "mask")),
        # The grippers that, on the way here:
        ("stocked", np.int16),  # could hold a seedling, since they have passed the supply after their last work
        ("holding", np.int16),  # still hold the seedling that they started with
        ("awaited", np.int16),  # must plant before they next pass the supply
        ("soiled", np.int16),  # could not pull a plug without one more visit to the chute
        ("unserved", np.int16),  # will plant here, but have no pick yet
    ],
    align=True,
)


@inline
def count(mask: int) -> int:
    mask = mask - (mask >> 1 & 0x55)
    mask = (mask & 0x33) + (mask >> 2 & 0x33)
    return (mask + (mask >> 4)) & 0x0F


@inline
def on_the_target(stop: Record) -> bool:
    return bool(stop.work == PLACE or stop.work == PULL)


@inline
def row_for(work: int) -> int:
    return PLUGS if work == PULL else CELLS


@inline
def toggle(bed: Bed, row: int, site: int, mask: int) -> None:
    """Take the free cells below these grippers, or give taken ones back."""
    for gripper in range(bed.sites.shape[1]):
        if mask >> gripper & 1:
            cell = unsigned(bed.sites[unsigned(site), gripper])
            for k in range(bed.over.shape[1]):
                way = bed.over[cell, k]
                if way == END:
                    break
                bed.free[unsigned(row), unsigned(way) // unsigned(MOST_GRIPPERS)] ^= 1 << (way & MOST_GRIPPERS - 1)


@inline
def free_all(bed: Bed) -> None:
    for row in range(2):
        for site in range(bed.free.shape[1]):
            bed.free[row, site] = bed.free[AT_FIRST + row, site]


@inline
def set_mask(bed: Bed, stop: Record, mask: int) -> None:
    """Say which grippers work at a stop on a tray. The head stands in the middle of the positions that they need."""
    stop.mask = mask
    if mask:
        x = y = 0.0
        for gripper in range(bed.sites.shape[1]):
            if mask >> gripper & 1:
                xy = bed.cells[unsigned(bed.sites[unsigned(stop.site), gripper])].xy
                x, y = x + xy[gripper, 0], y + xy[gripper, 1]
        move_to(stop, x / count(mask), y / count(mask))


@inline
def move_to(stop: Record, x: float, y: float) -> None:
    stop.x, stop.y = math.floor(x * 1000 + 0.5) / 1000, math.floor(y * 1000 + 0.5) / 1000
    stop.from_x = math.inf


@step
def insert(stops: Records, end: int, at: int, work: int, site: int) -> int:
    """Make an empty stop before the one at `at`."""
    for i in range(end, at - 1, -1):
        stops[unsigned(i + 1)] = stops[unsigned(i)]
    stop = stops[at]
    stop.work, stop.site, stop.mask = work, site, 0
    return end + 1


@step
def drop_empty(stops: Records, end: int, first: int, last: int, works: int) -> int:
    """Remove the empty stops from `first` to `last` whose work has its bit in `works`."""
    kept = first
    for i in range(first, end + 1):
        stop = stops[unsigned(i)]
        if i > last or stop.mask or not works >> stop.work & 1:
            if kept != i:
                stops[unsigned(kept)] = stop
            kept += 1
    return kept - 1


@step
def copy(source: Records, end: int, copied: Records) -> None:
    for i in range(end + 1):
        copied[unsigned(i)] = source[unsigned(i)]


@inline
def trip_start(stops: Records, at: int) -> int:
    """The first pick of the trip that this stop is in, or else the first stop."""
    while at > 1 and not (stops[unsigned(at)].work == PICK and stops[unsigned(at - 1)].work != PICK):
        at -= 1
    return at


@inline
def trip_end(stops: Records, end: int, at: int) -> int:
    """The first stop after the trip that this one is in."""
    at += 1
    while at < end and not (stops[unsigned(at)].work == PICK and stops[unsigned(at - 1)].work != PICK):
        at += 1
    return at
