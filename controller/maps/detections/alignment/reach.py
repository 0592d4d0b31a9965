"""Which cells a seedling could belong to, when there are too few boxes to tell how the tray lies."""

import math

import numpy as np

from controller.maps.detections.alignment.poses import Layout
from controller.maps.detections.alignment.result import Alignment
from controller.maps.detections.boxes import Box
from controller.maps.detections.lattice import Lattice, Spot
from controller.maps.detections.overlay import FEW_BOXES
from controller.maps.detections.projection import Floats, out_of_view

_MANY_BOXES = 48
_LOOSE = 0.38  # a box so far from the centre of its cell hints at a wrong pose
_SHIFT, _LEAN, _TURN, _PARALLAX = 0.9, 0.4, math.radians(3), 0.1  # the most that is allowed for
_CORNERS = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])[:, None]


def unproven_cells(
    alignment: Alignment, centres: Floats, calibrated: Lattice, image: Box, box_offset: complex | None
) -> frozenset[Spot]:
    """Those that may hold another seedling than they seem to. `centres` are in the calibration's cell units."""
    layout = alignment.layout
    if alignment.is_plain or _is_proven(alignment, has_tray_box=box_offset is not None):
        return frozenset()
    cells = np.indices((calibrated.across, calibrated.down)).reshape(2, -1).T
    middles = cells.astype(float) + 0.5
    reach = _reach(layout, middles, _SHIFT if box_offset is None else abs(box_offset))
    reached = (abs(centres[:, None] - middles) < reach).all(axis=2)
    alone = (reached.sum(axis=1, keepdims=True) == 1) & (np.floor(alignment.places)[:, None] == cells).all(axis=2)
    unproven = (reached & ~alone).any(axis=0)
    if box_offset is None:  # or else the whole tray is in view
        corners = (middles + _CORNERS * reach).reshape(-1, 2)
        unproven |= out_of_view(calibrated, image, corners).reshape(4, -1).any(axis=0)
    return frozenset((row, column) for column, row in cells[unproven].tolist())


def _is_proven(alignment: Alignment, *, has_tray_box: bool) -> bool:
    size, count = alignment.layout.size, len(alignment.offsets)
    is_filled = 2 * count > size.prod()
    if count >= _MANY_BOXES or (is_filled and count >= FEW_BOXES):
        return True
    if count < FEW_BOXES and not is_filled:  # a small tray has few boxes even when it is full
        return False
    cells = np.floor(alignment.places[alignment.layout.inside(alignment.places)])
    shows_its_edges = has_tray_box or bool((np.ptp(cells, axis=0) == size - 1).all())
    is_tight = count == len(alignment.places) and max(alignment.lean.real, alignment.lean.imag) < _LOOSE
    return shows_its_edges and (is_filled or is_tight)


def _reach(layout: Layout, places: Floats, shift: float) -> Floats:
    """How far from each place its seedling may be seen, across and down."""
    out = abs(places - layout.half)
    turned = _TURN * (out[:, ::-1] * abs(layout.sideways) + out * layout.swelling)
    reach: Floats = (shift + _LEAN + turned) * (1 + _PARALLAX) + _PARALLAX * out
    return reach
