"""What a planner is asked, and what it answers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from planners.kernels.arrays import Floats, Ints

LegCost = Callable[[Floats, Floats], ArrayLike]

MAX_CELLS = 1_000_000
# Far beyond any real leg, and small enough that no sum of legs overflows.
MAX_LEG_COST = 1e100


@dataclass(frozen=True)
class Cells:
    """Where points lie on their tray: each one's 0-based row-major cell number, and the tray's shape."""

    numbers: Sequence[int] | Ints
    rows: int
    columns: int


@dataclass(frozen=True)
class Tour:
    """Seedling `picks[i]` goes into hole `places[i]`: indices into the problem's points, in visiting order."""

    picks: tuple[int, ...]
    places: tuple[int, ...]
    cost: float


@dataclass(frozen=True, eq=False)
class Problem:
    """The cost of every leg that a tour can use. Build one with `from_points`.

    A tour runs start, supply, hole, ..., supply, hole, park, and moves as many seedlings as it can.
    """

    supply_xy: Floats
    holes_xy: Floats
    # [hole, supply]: from the supply cell to the hole, with a seedling.
    loaded: Floats
    # [hole, supply]: from the hole to the supply cell, without one. A last row leaves the start and a last column
    # reaches the park, so the two ends of a tour need no special case.
    empty: Floats
    supply_cells: Cells | None = None
    hole_cells: Cells | None = None

    def __post_init__(self) -> None:
        # Kernels check no bounds, so nothing inconsistent may get this far, however it was built.
        holes, supply = len(self.holes_xy), len(self.supply_xy)
        object.__setattr__(self, "loaded", _costs("loaded_leg", self.loaded, (holes, supply)))
        object.__setattr__(self, "empty", _costs("empty_leg", self.empty, (holes + 1, supply + 1)))
        object.__setattr__(self, "supply_cells", _cells("supply_cells", self.supply_cells, supply))
        object.__setattr__(self, "hole_cells", _cells("hole_cells", self.hole_cells, holes))

    @classmethod
    def from_points(
        cls,
        supply_xy: ArrayLike,
        holes_xy: ArrayLike,
        park_xy: ArrayLike,
        *,
        start_xy: ArrayLike | None = None,
        empty_leg: LegCost | None = None,
        loaded_leg: LegCost | None = None,
        supply_cells: Cells | None = None,
        hole_cells: Cells | None = None,
    ) -> Self:
        """Price every leg between the points.

        A leg cost takes arrays of signed dx and dy, destination minus origin. `empty_leg` defaults to the straight
        line and `loaded_leg` to `empty_leg`. The tour leaves from `start_xy`, or else from the park.
        """
        supply, holes = _points("supply_xy", supply_xy), _points("holes_xy", holes_xy)
        park = _point("park_xy", park_xy)
        start = park if start_xy is None else _point("start_xy", start_xy)
        empty_leg = empty_leg or np.hypot
        loaded_leg = loaded_leg or empty_leg
        origins, destinations = np.vstack([holes, start]), np.vstack([supply, park])
        dx, dy = (destinations[:, axis] - origins[:, axis, np.newaxis] for axis in (0, 1))
        loaded = np.asarray(loaded_leg(-dx[:-1, :-1], -dy[:-1, :-1]))
        return cls(supply, holes, loaded, np.asarray(empty_leg(dx, dy)), supply_cells, hole_cells)

    @property
    def moves(self) -> int:
        """How many seedlings a tour moves."""
        return min(len(self.supply_xy), len(self.holes_xy))


def tour_of(problem: Problem, picks: Ints, places: Ints) -> Tour:
    """The tour with its cost, summed without rounding error so that equal tours cost the same."""
    cells, holes = tuple(picks.tolist()), tuple(places.tolist())
    legs = [*map(problem.loaded.item, holes, cells), *map(problem.empty.item, (-1, *holes), (*cells, -1))]
    return Tour(cells, holes, math.fsum(legs))


def _numbers(name: str, values: ArrayLike) -> Floats:
    """A private, read-only copy, so that a problem can be shared between threads."""
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be a regular array of numbers: {error}") from None
    if not np.isfinite(array).all():
        where = np.argwhere(~np.isfinite(array))[0].tolist()
        raise ValueError(f"{name} must be finite, but has {array[tuple(where)]} at {where}.")
    array.flags.writeable = False
    return array


def _points(name: str, values: ArrayLike) -> Floats:
    points = _numbers(name, values)
    if points.shape == (0,):
        return points.reshape(0, 2)
    if points.ndim != 2 or points.shape[1] != 2:
        raise ValueError(f"{name} must be a list of (x, y) points, but has shape {points.shape}.")
    return points


def _point(name: str, values: ArrayLike) -> Floats:
    point = _numbers(name, values)
    if point.shape != (2,):
        raise ValueError(f"{name} must be one (x, y) point, but has shape {point.shape}.")
    return point


def _costs(name: str, values: ArrayLike, shape: tuple[int, int]) -> Floats:
    costs = _numbers(f"The result of {name}", values)
    if costs.shape != shape:
        raise ValueError(f"{name} must give one cost for each leg, shape {shape}, but gave shape {costs.shape}.")
    if costs.size and not 0 <= costs.min() <= costs.max() <= MAX_LEG_COST:
        raise ValueError(f"{name} must give costs from 0 to {MAX_LEG_COST}, but gave {costs.min()} to {costs.max()}.")
    return costs


def _cells(name: str, cells: Cells | None, points: int) -> Cells | None:
    if cells is None:
        return None
    if not isinstance(cells, Cells):
        raise ValueError(f"{name} must be a Cells, not {type(cells).__name__}.")
    whole = all(isinstance(side, Integral) and side > 0 for side in (cells.rows, cells.columns))
    if not whole or int(cells.rows) * int(cells.columns) > MAX_CELLS:
        raise ValueError(f"{name}: a tray has 1 to {MAX_CELLS} cells, not {cells.rows!r} x {cells.columns!r}.")
    numbers, size = _numbers(f"{name}.numbers", cells.numbers), int(cells.rows) * int(cells.columns)
    if numbers.shape != (points,):
        raise ValueError(f"{name} must number {points} points, but its numbers have shape {numbers.shape}.")
    strays = numbers[(numbers < 0) | (numbers >= size) | (numbers % 1 != 0)]
    if strays.size:
        raise ValueError(f"{name}: {strays[0]:g} is not a cell number from 0 to {size - 1}.")
    if len(set(numbers.tolist())) < points:
        raise ValueError(f"{name} gives two points the same cell.")
    return Cells(numbers.astype(np.int64), int(cells.rows), int(cells.columns))
