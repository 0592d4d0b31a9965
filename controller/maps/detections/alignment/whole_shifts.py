"""Whether the tray could lie whole cells from where its lattice was found. Only its edges can tell.

A tray that is a row off has boxes beyond one side and none along the other. If that row is out of view or really
empty, only the bare side is left as a sign. Costs are as in `costs`.
"""

import math
from typing import NamedTuple

import numpy as np

from controller.maps.detections.alignment.poses import off_centre
from controller.maps.detections.alignment.result import FEWEST_BOXES, Alignment
from controller.maps.detections.boxes import Box
from controller.maps.detections.lattice import Lattice, Spot
from controller.maps.detections.overlay import FEW_BOXES, is_off_its_stops
from controller.maps.detections.projection import Floats, out_of_view

_MOST_CELLS = 4  # that are tried each way
# A tray may lie this far from its calibration. At a whole cell, no tray with an empty edge row could ever be read.
_LIKELY_SHIFT, _MOST_LIKELY_SHIFT = 0.905, 0.98
_LIKELY_ONCE_MOVED = 1.45  # seedlings that all lean one way add to the shift, and so does parallax
_LIKELY_FROM_ITS_BOX = 0.7
_COST_OF_A_STRAY, _COST_OF_A_FAR_SHIFT, _COST_OF_A_RIVAL = 7.0, 4.0, 2.5
_COST_OF_A_BARE_SIDE = 3.0  # opposite the side from which a tray was used


class WholeShifts(NamedTuple):
    other: complex | None = None  # the best other shift, if it fits nearly as well
    other_is_better: bool = False  # clearly
    unlikely_steps: tuple[Spot, ...] = ()  # that only a bare side speaks against, in rows and columns


def whole_shifts(alignment: Alignment, lattice: Lattice, image: Box, box_offset: complex | None) -> WholeShifts:
    """`box_offset` is how far the tray's own box lies from the calibration, if there is one."""
    if alignment.is_plain:
        return WholeShifts()
    size = (lattice.across + 2 * _MOST_CELLS, lattice.down + 2 * _MOST_CELLS)
    cells = np.floor(alignment.places).astype(int) + _MOST_CELLS
    near = ((cells >= 0) & (cells < size)).all(axis=1)
    if not near.any():
        return WholeShifts()
    occupied = np.zeros(size)
    occupied[cells[near, 0], cells[near, 1]] = 1
    held = _sums_by_shift(occupied)
    own = held[_MOST_CELLS, _MOST_CELLS]
    steps = np.argwhere(held >= own - alignment.layout.most_strays) - _MOST_CELLS
    if len(steps) == 1:
        return WholeShifts()
    unseen = sides = 0 * held
    if box_offset is None:  # the tray's own box shows its sides, and that no row is out of view
        hidden = _hidden(lattice, image, size) * (1 - occupied)
        unseen, sides = _sums_by_shift(hidden), _cost_of_bare_sides(occupied, hidden)
    shift, likely = _shift_and_likely_range(alignment, alignment.places[near])
    expected, likely = (0j, likely) if box_offset is None else (box_offset, _LIKELY_FROM_ITS_BOX)
    costs, without_sides = {}, {}
    for across, down in steps.tolist():
        step, at = complex(across, down), (across + _MOST_CELLS, down + _MOST_CELLS)
        off = shift + step - expected
        distance = max(abs(off.real), abs(off.imag))
        far = _COST_OF_A_FAR_SHIFT * max(distance, 1) if step and distance > likely else 0
        holes = _cost_of_holes(own, lattice.across * lattice.down - unseen[at])
        without_sides[step] = far - _COST_OF_A_STRAY * held[at] + holes
        costs[step] = without_sides[step] + sides[at]
    as_found, limit = costs.pop(0j), without_sides.pop(0j) + _COST_OF_A_RIVAL
    step = min(costs, key=lambda step: (round(costs[step], 6), abs(shift + step)))
    if (lead := float(as_found - costs[step])) > -_COST_OF_A_RIVAL:
        return WholeShifts(shift + step, lead > _COST_OF_A_RIVAL)
    unlikely = tuple((int(step.imag), int(step.real)) for step, cost in without_sides.items() if cost < limit)
    return WholeShifts(unlikely_steps=unlikely)


def _cost_of_bare_sides(occupied: Floats, hidden: Floats) -> Floats:
    """For each shift. A tray is used from one side, so a band of seedlings across it is seldom bare on both."""
    lines = [np.flatnonzero(occupied.any(axis=other)) for other in (1, 0)]
    spans = [slice(each[0], each[-1] + 1) for each in lines]
    block, starts = occupied[*spans], np.arange(2 * _MOST_CELLS + 1)
    costs = np.zeros((2, len(starts)))
    for axis, span in enumerate(spans):
        if block.sum() < block.size / 3 or block.shape[1 - axis] < 0.7 * (occupied.shape[1 - axis] - 2 * _MOST_CELLS):
            continue
        in_view = (hidden[:, spans[1]] if axis == 0 else hidden[spans[0]]).mean(axis=1 - axis) < 0.5
        bare = np.concatenate([[0], in_view.cumsum()])
        before = bare[span.start] - bare[starts]
        after = bare[starts + len(in_view) - 2 * _MOST_CELLS] - bare[span.stop]
        costs[axis] = _COST_OF_A_BARE_SIDE * ((before > 0) & (after > 0))
    both: Floats = costs[0][:, None] + costs[1]
    return both


def _shift_and_likely_range(alignment: Alignment, places: Floats) -> tuple[complex, float]:
    """The shift as measured, and the largest that is not unlikely, with an allowance for the measurement's error."""
    offsets, count = off_centre(places), len(places)
    # With few boxes, their own spread says little about how seedlings lean.
    error = math.sqrt((count * offsets.var(axis=0).sum() + 2 * 0.12**2) / (2 * count) / count)
    shift = alignment.shift + (complex(*offsets.mean(axis=0)) if count < FEWEST_BOXES else 0)
    is_unsure = (abs(offsets) > 0.38).any(axis=1).sum() > max(1, count / 20)
    if is_unsure or is_off_its_stops(shift, alignment.turn_deg):
        return shift, _LIKELY_ONCE_MOVED
    if count < FEW_BOXES:  # a nearly empty tray is where it was calibrated, unless its boxes say otherwise
        return shift, min(_MOST_LIKELY_SHIFT, 1 - min(3 * error, 1 / 4))
    return shift, min(_MOST_LIKELY_SHIFT, _LIKELY_SHIFT + 3 * error)


def _hidden(lattice: Lattice, image: Box, size: tuple[int, int]) -> Floats:
    """1 for each cell, of the tray and around it, that the image's edge could have cut off unnoticed.

    Beyond a bare line that is in view, the rest of the tray is not to be expected.
    """
    centres = (np.indices(size).reshape(2, -1).T - _MOST_CELLS).clip(-1, (lattice.across, lattice.down)) + 0.5
    return out_of_view(lattice, image, centres).reshape(size).astype(float)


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
