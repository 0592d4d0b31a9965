"""How well a pose explains the boxes. Costs are negative log-likelihoods, so a difference of 4 means about 50 to 1."""

import math

import numpy as np

from controller.maps.detections.alignment.poses import Layout, off_centre
from controller.maps.detections.overlay import BORDER
from controller.maps.detections.projection import Floats

USUAL_SHIFT, USUAL_TURN, USUAL_SCALE = 0.15, math.radians(0.7), 0.025  # for a tray against its stops
COST_OF_SHARING = 5.0
_COST_OUTSIDE = 1.5
_COST_ANYWHERE = 0.55  # for each box, if seedlings stand all over their cells
# The mean cost of leaning one way is 0.07 if seedlings lean evenly by up to a third, and 0.74 under a wrong lattice.
_LOOSE, _LOOSEST = 0.1, 0.38
_MOST_UNEVEN = 0.08  # between the scales across and down


def cost_of_places(layout: Layout, places: Floats) -> Floats:
    inside, leaning = layout.inside(places), _cost_of_leaning(places)
    count = inside.sum(axis=1)
    within = np.minimum(((leaning[..., 0] + leaning[..., 1]) * inside).sum(axis=1), _COST_ANYWHERE * count)
    costs: Floats = within + _COST_OUTSIDE * (places.shape[1] - count) + COST_OF_SHARING * _shared(places)
    return costs


def cost_of_lying_so(turns: Floats, across: Floats, down: Floats, shifts: Floats | float = 0.0) -> Floats:
    """Of turns, scales and lengths of shift. It grows slowly, so it decides only where boxes are few."""
    scales = np.square((across + down) / 2 - 1) + np.square(across - down)
    squares = np.square(turns / USUAL_TURN) + scales / USUAL_SCALE**2 + np.square(shifts / USUAL_SHIFT)
    costs: Floats = 3 * np.log1p(squares)
    return costs


def cell_numbers(places: Floats) -> Floats:
    cells = np.floor(places)
    numbers: Floats = cells[..., 0] + 1000 * cells[..., 1]
    return numbers


def is_plain(layout: Layout, places: Floats) -> bool:
    """Whether the boxes stand so well in their cells that no wider search could find a better pose."""
    return _looseness(places[layout.inside(places)]) < _LOOSE and not _is_crowded(places)


def is_credible(layout: Layout, pose: Floats, places: Floats) -> bool:
    """Whether the best pose is the tray's, and not only the least bad."""
    (turn,), (scales,) = layout.turns_and_scales(pose[None])
    # Parallax spreads the boxes both ways alike. Another type of tray may have more cells one way alone.
    if abs(scales[0] - scales[1]) > _MOST_UNEVEN and (abs(scales - 1) * layout.half).max() > 1 / 3:
        return False
    # A wrong lattice leaves boxes on borders, in shared cells and outside. A real tray may have one kind alone:
    # seedlings that lean, cells that are sown twice, or a second tray beside it.
    inside = places[layout.inside(places)]
    on_borders = (abs(off_centre(inside)) > 0.5 - BORDER).any(axis=1).sum()
    *lesser, most = sorted([on_borders, _shared(inside), len(places) - len(inside)])
    if sum(lesser) + most > max(4, len(places) / 6) and sum(lesser) >= max(2, most / 3):
        return False
    has_moved = abs(pose[0]).max() > 1.7 * USUAL_SHIFT or abs(turn) > 1.7 * USUAL_TURN
    return _looseness(inside) < _LOOSEST and not (has_moved and _is_crowded(places))


def _cost_of_leaning(places: Floats) -> Floats:
    """Nearly flat to a third of a cell, and steep beyond: seedlings lean freely, but seldom stand on a border."""
    squares = np.square(off_centre(places) / 0.38)
    costs: Floats = squares * squares * squares
    return costs


def _looseness(places: Floats) -> float:
    return float(_cost_of_leaning(places).sum(axis=0).max()) / len(places) if len(places) else math.inf


def _shared(places: Floats) -> Floats:
    """How many boxes are not the first in their cell."""
    cells = np.sort(cell_numbers(places))
    shared: Floats = (cells[..., 1:] == cells[..., :-1]).sum(axis=-1)
    return shared


def _is_crowded(places: Floats) -> bool:
    return bool(_shared(places) > max(2, len(places) / 12))
