"""The usual tray: well filled, and so near to its calibration that there is nothing to search for."""

import numpy as np

from controller.maps.detections.alignment.poses import Layout
from controller.maps.detections.projection import Floats

_FEWEST_BOXES = 24
_MOST_MOVE, _MOST_LEAN = 0.25, 0.38  # in cells


def fitted_in_place(layout: Layout, centres: Floats) -> tuple[Floats, Floats] | None:
    """The pose and the places, if each box stands well inside a cell of its own, and boxes line all four edges."""
    across, down = layout.size.tolist()
    if len(centres) < max(_FEWEST_BOXES, across * down / 2):
        return None
    cells = np.floor(centres)
    columns, rows = cells.T.tolist()
    edges = columns.count(0), columns.count(across - 1), rows.count(0), rows.count(down - 1)
    if min(edges) <= layout.most_strays or len(set(zip(columns, rows, strict=True))) < len(rows):
        return None
    if min(columns + rows) < 0 or max(columns) >= across or max(rows) >= down:
        return None
    cells += 0.5
    pose, offsets = layout.fitted_to_cells(centres - layout.half, centres - cells)
    return (pose, cells + offsets) if abs(offsets).max() < _MOST_LEAN and abs(pose).max() < _MOST_MOVE else None
