"""Finds how a tray lies against its calibration, from the lattice that its boxes form. Pure, and in cell units.

`search` tries `poses`, and `costs` ranks them. A lattice looks the same after a shift by whole cells, so they give the
shift within half a cell. `whole_shifts` then asks the tray's edges whether it is the true one. With few boxes neither
is sure, and `reach` finds the cells that this leaves open.
"""

from controller.maps.detections.alignment.poses import Layout, off_centre
from controller.maps.detections.alignment.reach import unproven_cells
from controller.maps.detections.alignment.result import Alignment, align
from controller.maps.detections.alignment.whole_shifts import whole_shifts

__all__ = ["Alignment", "Layout", "align", "off_centre", "unproven_cells", "whole_shifts"]
