"""Where a tray's boxes lie on it, once its pose is known."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from controller.maps.detections.alignment.costs import is_credible
from controller.maps.detections.alignment.poses import Flags, Layout, off_centre
from controller.maps.detections.alignment.search import best_poses, parallax
from controller.maps.detections.projection import Floats

FEWEST_BOXES = 8  # fewer fit almost any pose, so the calibration stands
_LEAN = 1 / 3  # any seedling may stand so many cells from the centre of its own
_MARGIN_CELLS = 3  # a box further from the tray says nothing about it


@dataclass(frozen=True)
class Alignment:
    layout: Layout
    places: Floats  # of the boxes on the tray
    found: bool = True  # or else no pose fits, and this is the calibration
    pose: Floats = field(default_factory=lambda: np.zeros((3, 2)))
    rivals: tuple[Floats, ...] = ()  # the places under each other pose that fits nearly as well
    shift: complex = 0j  # of the tray's middle
    turn_deg: float = 0.0  # clockwise
    stretch: complex = 0j  # how far the boxes at the edges lie outwards, across and down

    @cached_property
    def offsets(self) -> Floats:
        """Of the boxes on the tray, from the centres of their cells."""
        return off_centre(self.places[self.layout.inside(self.places)])

    @cached_property
    def lean(self) -> complex:
        """The largest offset, across and down."""
        return complex(*abs(self.offsets).max(axis=0, initial=0))

    @property
    def lean_at_the_edge(self) -> complex:
        """How far from its cell's centre a seedling that was not seen could be, given the error of the pose."""
        count = len(self.offsets)
        if count < FEWEST_BOXES:
            return complex(max(self.lean.real, _LEAN), max(self.lean.imag, _LEAN))
        # At the edge, the pose is as good as a mean of a quarter of the boxes. Three times that error is allowed for,
        # and more if seedlings lean so far that some were fitted to the wrong cell.
        spread = np.sqrt(np.square(self.offsets).sum(axis=0) / count)
        error = 3 * spread * math.sqrt(4 / count) * max(1, spread.max() / 0.19) ** 3
        furthest = np.maximum(spread * math.sqrt(2) + error, [max(self.lean.real, _LEAN), max(self.lean.imag, _LEAN)])
        # A seedling that is taller than the rest has more parallax.
        return complex(*furthest + np.maximum([self.stretch.real, self.stretch.imag], 0) / 3)

    def as_calibrated(self, places: Floats) -> Floats:
        """Where places on the tray lie in the calibration's cell units."""
        centres: Floats = self.layout.points(places, self.pose) + self.layout.half
        return centres


def align(layout: Layout, centres: Floats, empty: Flags) -> Alignment:
    """`centres` are in the calibration's cell units, and `empty` marks the boxes of empty cells."""
    points = centres - layout.half
    near = (abs(points) < layout.half + _MARGIN_CELLS).all(axis=1)
    # An empty cell has no height, and so no parallax. The pose is fitted to the kind of box of which there are more.
    mostly_empty = bool(2 * empty[near].sum() > near.sum())
    used = near & (empty == mostly_empty)
    if used.sum() < 3 * FEWEST_BOXES:
        used = near
    if used.sum() < FEWEST_BOXES:
        return Alignment(layout, centres)
    poses = best_poses(layout, points[used])
    places = layout.places(points, poses)
    if not is_credible(layout, poses[0], places[0, used]):
        return Alignment(layout, centres, found=False)
    places[:, used] = layout.by_the_others(points[used], places[:, used])
    if (rest := near & ~used).any():
        places[:, rest] += parallax(layout, places[0, rest], places[0, used], outwards=not mostly_empty)
    (turn,), (scales,) = layout.turns_and_scales(poses[:1])
    shift, stretch = complex(*-poses[0, 0] / scales), complex(*layout.half * (1 / scales - 1))
    return Alignment(layout, places[0], True, poses[0], tuple(places[1:]), shift, math.degrees(turn), stretch)
