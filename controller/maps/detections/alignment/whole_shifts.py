"""Whether the tray could lie whole cells from where its lattice was found. Only its edges can tell.

A tray that is a row off has boxes beyond one side and none along the other. If that row is out of view or really
empty, only the bare side is left as a sign. Costs are as in `costs`.
"""

import math

import numpy as np

from controller.maps.detections.alignment.poses import off_centre
from controller.maps.detections.alignment.result import FEWEST_BOXES, Alignment
from controller.maps.detections.boxes import Box
from controller.maps.detections.lattice import Lattice
from controller.maps.detections.projection import Floats, to_image

_MOST_CELLS = 4  # that are tried each way
# A tray may lie this far from its calibration. At a whole cell, no tray with an empty edge row could ever be read.
_LIKELY_SHIFT, _MOST_LIKELY_SHIFT = 0.905, 0.98
_LIKELY_FROM_ITS_BOX = 0.7
_COST_OF_A_STRAY, _COST_OF_A_FAR_SHIFT, _COST_OF_A_RIVAL = 7.0, 4.0, 2.5


def other_shift(
    alignment: Alignment, lattice: Lattice, image: Box, box_offset: complex | None
) -> tuple[complex | None, bool]:
    """The best other shift if it fits nearly as well, and whether it fits clearly better.

    `box_offset` is how far the tray's own box lies from the calibration, if there is one.
    """
    size = (lattice.across + 2 * _MOST_CELLS, lattice.down + 2 * _MOST_CELLS)
    cells = np.floor(alignment.places).astype(int) + _MOST_CELLS
    near = ((cells >= 0) & (cells < size)).all(axis=1)
    if not near.any():
        return None, False
    occupied = np.zeros(size)
    occupied[cells[near, 0], cells[near, 1]] = 1
    held = _sums_by_shift(occupied)
    own = held[_MOST_CELLS, _MOST_CELLS]
    # Cells that are out of view can excuse a few boxes outside the tray, but not a third of a row.
    steps = np.argwhere(held >= own - max(1, min(lattice.across, lattice.down) / 3)) - _MOST_CELLS
    if len(steps) == 1:
        return None, False
    # With the tray's own box in the picture, no row is out of view unnoticed.
    unseen = _sums_by_shift(_out_of_view(lattice, image, size) * (1 - occupied)) if box_offset is None else 0 * held
    shift, likely = _shift_and_likely_range(alignment, alignment.places[near])
    expected, likely = (0j, likely) if box_offset is None else (box_offset, _LIKELY_FROM_ITS_BOX)
    costs = {}
    for across, down in steps.tolist():
        step, at = complex(across, down), (across + _MOST_CELLS, down + _MOST_CELLS)
        off = shift + step - expected
        distance = max(abs(off.real), abs(off.imag))
        far = _COST_OF_A_FAR_SHIFT * max(distance, 1) if step and distance > likely else 0
        costs[step] = (
            far - _COST_OF_A_STRAY * held[at] + _cost_of_holes(own, lattice.across * lattice.down - unseen[at])
        )
    as_found = costs.pop(0j)
    step = min(costs, key=lambda step: (round(costs[step], 6), abs(shift + step)))
    lead = float(as_found - costs[step])
    return shift + step if lead > -_COST_OF_A_RIVAL else None, lead > _COST_OF_A_RIVAL


def _shift_and_likely_range(alignment: Alignment, places: Floats) -> tuple[complex, float]:
    """The shift as measured, and the largest that is not unlikely, with an allowance for the measurement's error."""
    offsets, count = off_centre(places), len(places)
    # With few boxes, their own spread says little about how seedlings lean.
    error = math.sqrt((count * offsets.var(axis=0).sum() + 2 * 0.12**2) / (2 * count) / count)
    shift = alignment.shift + (complex(*offsets.mean(axis=0)) if count < FEWEST_BOXES else 0)
    if (abs(offsets) > 0.38).any(axis=1).sum() > max(1, count / 20):  # the measurement is not to be trusted
        return shift, 1.25
    if count < 2 * FEWEST_BOXES:  # a nearly empty tray is where it was calibrated, unless its boxes say otherwise
        return shift, min(_MOST_LIKELY_SHIFT, 1 - min(3 * error, 1 / 4))
    return shift, min(_MOST_LIKELY_SHIFT, _LIKELY_SHIFT + 3 * error)


def _out_of_view(lattice: Lattice, image: Box, size: tuple[int, int]) -> Floats:
    """1 for each cell, of the tray and around it, whose centre the image does not hold."""
    centres = to_image(lattice, np.indices(size).reshape(2, -1).T + 0.5 - _MOST_CELLS)
    x, y = centres.T
    unseen: Floats = 1.0 * ((x < image.left) | (x > image.right) | (y < image.top) | (y > image.bottom))
    return unseen.reshape(size)


def _sums_by_shift(values: Floats) -> Floats:
    """Over the cells that the tray would cover under each shift."""
    sums = np.zeros(np.add(values.shape, 1))
    sums[1:, 1:] = values.cumsum(axis=0).cumsum(axis=1)
    shifts = 2 * _MOST_CELLS + 1
    covered: Floats = (
        sums[-shifts:, -shifts:] - sums[:shifts, -shifts:] - sums[-shifts:, :shifts] + sums[:shifts, :shifts]
    )
    return covered


def _cost_of_holes(boxes: float, cells: float) -> float:
    """Of so many boxes in so many cells in view, whatever share of the seeds has come up."""
    cells = max(cells, boxes)
    return math.lgamma(cells + 2) - math.lgamma(boxes + 1) - math.lgamma(cells - boxes + 1)
