"""Finds a tray's cells in the image from the boxes of a full tray, with nothing else to go by. Pure.

Four corners fix a flat tray under any perspective. The boxes that lie furthest out are tried as the corner cells, and
the best tries are then fitted to all the boxes, so that no leaning seedling or stray box decides a corner.
"""

from itertools import product

import numpy as np

from controller.maps.detections.alignment import off_centre
from controller.maps.detections.lattice import Lattice
from controller.maps.detections.overlay import BORDER
from controller.maps.detections.projection import Floats, as_complex, projected

_OUTWARDS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])  # to each corner, clockwise from the top left
_BOXES_FOR_A_CORNER = 3
_FITTED_TRIES, _ROUNDS = 16, 8
_LEAST_FILLED, _LEAST_FILLED_LINE, _MOST_OUTSIDE, _MOST_ON_BORDERS = 0.85, 0.5, 0.05, 0.07
_LOOSEST = 0.205  # the boxes' spread around their cells' centres, in cells. Boxes at random have 0.29.


def find_cells(centres: Floats, down: int, across: int) -> Lattice | None:
    """None unless the boxes fill so many cells down and across the image, and nothing else."""
    size, spread = np.array([across, down]), centres.std(axis=0)
    if not _LEAST_FILLED <= len(centres) / size.prod() <= 2 or not spread.all():
        return None
    points = (centres - centres.mean(axis=0)) / spread
    best = _best_fit(points, size)
    if not _fills(projected(best, points), size):
        return None
    # Perspective can bend a tray that has a row more or less into a fair fit, but its own shape fits better.
    misfit = _misfit(projected(best, points), size)
    for other in size + np.array([(-1, 0), (0, -1), (1, 0), (0, 1)]):
        as_likely = other.min() > 1 and abs(other.prod() - len(points)) <= abs(size.prod() - len(points))
        if as_likely and _misfit(projected(_best_fit(points, other), points), other) < misfit:
            return None
    corners = projected(np.linalg.pinv(best).astype(float), size / 2 + _OUTWARDS * size / 2)
    return Lattice(as_complex(corners * spread + centres.mean(axis=0)), down, across, (0, 0))


def _best_fit(points: Floats, size: Floats) -> Floats:
    outermost = [np.argsort(-points @ outwards)[:_BOXES_FOR_A_CORNER] for outwards in _OUTWARDS]
    corner_cells = size / 2 + _OUTWARDS * (size - 1) / 2
    tries = [_mapping(points[list(boxes)], corner_cells) for boxes in product(*outermost) if len(set(boxes)) == 4]
    # If a corner cell has no box, the outermost box there is a neighbour's.
    first = points[[boxes[0] for boxes in outermost]]
    for corner, step in product(np.eye(4), np.eye(2)):
        tries.append(_mapping(first, corner_cells - np.outer(corner, step) * _OUTWARDS))
    tries.sort(key=lambda matrix: _misfit(projected(matrix, points), size))
    fits = (_fitted(matrix, points, size) for matrix in tries[:_FITTED_TRIES])
    return min(fits, key=lambda matrix: _misfit(projected(matrix, points), size))


def _mapping(points: Floats, places: Floats) -> Floats:
    """The projective map that takes the points nearest to these places on the tray."""
    terms = np.column_stack([points, np.ones(len(points))])
    for_x = np.hstack([terms, 0 * terms, -places[:, :1] * points])
    for_y = np.hstack([0 * terms, terms, -places[:, 1:] * points])
    solution = np.linalg.lstsq(np.vstack([for_x, for_y]), places.T.ravel(), rcond=None)[0]
    return np.append(solution, 1).reshape(3, 3)


def _fitted(matrix: Floats, points: Floats, size: Floats) -> Floats:
    for _ in range(_ROUNDS):
        places = projected(matrix, points)
        inside = _inside(places, size)
        if len(inside) < 4:
            break
        matrix = _mapping(points[inside], np.floor(places[inside]) + 0.5)
    return matrix


def _inside(places: Floats, size: Floats) -> list[int]:
    return np.flatnonzero(((places > 0) & (places < size)).all(axis=1)).tolist()


def _filled(places: Floats, size: Floats) -> Floats:
    filled = np.zeros(tuple(size))
    filled[tuple(places[_inside(places, size)].astype(int).T)] = 1
    return filled


def _misfit(places: Floats, size: Floats) -> float:
    """About 1 for each cell without a box, and for each box that lies at random."""
    return float((1 - _filled(places, size)).sum() + 6 * np.square(off_centre(places)).sum())


def _fills(places: Floats, size: Floats) -> bool:
    filled, inside = _filled(places, size), places[_inside(places, size)]
    return bool(
        filled.mean() >= _LEAST_FILLED
        and min(filled.mean(axis=0).min(), filled.mean(axis=1).min()) >= _LEAST_FILLED_LINE
        and len(places) - len(inside) <= min(2 + _MOST_OUTSIDE * len(places), size.min() / 2 + 1)
        # Cells without a box, together with boxes to spare, are what a bent fit leaves.
        and min((1 - filled).sum(), len(inside) - filled.sum()) <= len(places) / 50
        and (abs(off_centre(inside)) > 0.5 - BORDER).any(axis=1).mean() <= _MOST_ON_BORDERS
        and off_centre(inside).std(axis=0).max() < _LOOSEST
    )
