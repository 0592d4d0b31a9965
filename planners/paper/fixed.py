"""The paper's fixed sequence (section 2.2.1). It is two sorts, which numpy has compiled already."""

import numpy as np

from planners.kernels.arrays import Floats, Ints
from planners.problem import Cells, Problem, Tour, tour_of


def solve(problem: Problem, seed: int, *, scan: str) -> Tour:
    """Take seedlings from the supply's top right, by columns or by rows, and fill holes in reading order."""
    if problem.supply_cells is None:
        row, column = _grid(problem.supply_xy)
        picks = np.lexsort((row, -column) if scan == "columns" else (-column, row))
    else:
        cells = problem.supply_cells
        rows, columns = np.divmod(cells.numbers, cells.columns)
        picks = (rows - columns * cells.rows if scan == "columns" else rows * cells.columns - columns).argsort()
    places = reading_order(problem.holes_xy, problem.hole_cells)
    return tour_of(problem, picks[: problem.moves], places[: problem.moves])


def reading_order(points: Floats, cells: Cells | None) -> Ints:
    """The points' indices from left to right and from top to bottom."""
    return np.lexsort(_grid(points)[::-1]) if cells is None else np.asarray(cells.numbers).argsort()


def _grid(points: Floats) -> tuple[Floats, Floats]:
    """Keys that grow down the tray and to its right."""
    # Rounding keeps a row together when its points differ by floating-point noise.
    rounded = points.round(6)
    return -rounded[:, 1], rounded[:, 0]
