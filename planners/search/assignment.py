"""The linear assignment problem, by shortest augmenting paths (Jonker and Volgenant, 1987)."""

from typing import NamedTuple

import numpy as np

from planners.kernels.arrays import Floats, Ints
from planners.kernels.jit import ZERO, inline, step, unsigned

FREE = -1
# Costs are whole numbers, so that ties are ties and gains add up exactly. A known tour costs this many units.
TOUR_UNITS = 1 << 32
FORBIDDEN = 1 << 44

# A distance and an index share one word, so that finding the nearest column is a plain minimum, which vectorises.
_INDEX_BITS = 15
_INDEX = (1 << _INDEX_BITS) - 1
MAX_COLUMNS = _INDEX
_FAR = 1 << 62


class Matching(NamedTuple):
    """Rows matched to columns. The prices prove it cheapest: no pair costs less than its two prices together."""

    column_of: Ints
    row_of: Ints
    row_price: Ints
    column_price: Ints
    reach: Ints  # by column: its distance from the row being matched, and the row that it is reached from
    tag: Ints  # by column: its index, or _FAR once its distance is final


def matching_for(size: int) -> Matching:
    return Matching(*np.zeros((len(Matching._fields), size), dtype=np.int64))


def in_units(costs: Floats, known_cost: float) -> Ints:
    # A leg dearer than a whole tour is never used, however dear it is.
    return (np.minimum(costs, 2 * known_cost) / known_cost * TOUR_UNITS + 0.5).astype(np.int64)


@inline
def assign(costs: Ints, matching: Matching) -> int:
    """Give every row a column of its own, at the least total cost. No cost may be negative."""
    clear(matching)
    return complete(costs, matching, ZERO)


@inline
def clear(matching: Matching) -> None:
    for i in range(len(matching.row_of)):
        matching.column_of[i] = matching.row_of[i] = FREE
        matching.row_price[i] = matching.column_price[i] = 0


@step
def complete(costs: Ints, matching: Matching, split: int) -> int:
    """Match the rows that are still free, given prices that hold so far. Returns how many rows of costs it read.

    A `split` above 0 promises that, the diagonal apart, only pairs with one index on each side of it are allowed.
    """
    scans = 0
    for first in range(len(costs)):
        if matching.column_of[first] == FREE:
            column, scanned = _nearest_free_column(costs, matching, first, split)
            _reprice(matching, first, column, costs.shape[1])
            _augment(matching, first, column)
            scans += scanned
    return scans


@inline
def _nearest_free_column(costs: Ints, matching: Matching, row: int, split: int) -> tuple[int, int]:
    """Dijkstra's search over costs less prices."""
    reach, tag, price, columns = matching.reach, matching.tag, matching.column_price, costs.shape[1]
    for column in range(columns):
        reach[column], tag[column] = _FAR - 1, column
    distance = scans = 0
    while True:
        scans += 1
        base, nearest, legs = distance - matching.row_price[row], _FAR, costs[row]
        low, high = (0, split) if 0 < split <= row else (split, columns)
        for j in range(unsigned(low), unsigned(high)):
            reach[j] = known = _shorter(reach[j], base + legs[j] - price[j], row)
            nearest = min(nearest, known & ~_INDEX | tag[j])
        if split:
            reach[row] = _shorter(reach[row], base + legs[row] - price[row], row)
            low, high = (0, split) if low else (split, columns)
            for j in range(unsigned(low), unsigned(high)):
                nearest = min(nearest, reach[j] & ~_INDEX | tag[j])
        column, distance = nearest & _INDEX, nearest >> _INDEX_BITS
        row = matching.row_of[column]
        if row == FREE:
            return column, scans
        tag[column] = _FAR


@inline
def _shorter(known: int, distance: int, row: int) -> int:
    # A tie keeps the earlier route, so a final column never changes.
    offer = distance << _INDEX_BITS
    return offer | row if offer < known & ~_INDEX else known


@inline
def _reprice(matching: Matching, first: int, last: int, columns: int) -> None:
    distance = matching.reach[last] >> _INDEX_BITS
    matching.row_price[first] += distance
    for column in range(columns):
        if matching.tag[column] == _FAR:
            slack = distance - (matching.reach[column] >> _INDEX_BITS)
            matching.column_price[column] -= slack
            matching.row_price[matching.row_of[column]] += slack


@inline
def _augment(matching: Matching, first: int, column: int) -> None:
    row = FREE
    while row != first:
        row = matching.reach[column] & _INDEX
        matching.row_of[column] = row
        matching.column_of[row], column = column, matching.column_of[row]
