"""Where a tray's boxes lie on it, once its pose is known."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from controller.maps.detections.alignment.costs import is_credible
from controller.maps.detections.alignment.in_place import fitted_in_place
from controller.maps.detections.alignment.poses import Layout, off_centre
from controller.maps.detections.alignment.search import best_poses, parallax
from controller.maps.detections.projection import Floats
from controller.trays import Grade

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
    is_plain: bool = False  # every box is well inside a cell of its own, and they show all the tray's edges

    @cached_property
    def offsets(self) -> Floats:
        """Of the boxes on the tray, from the centres of their cells."""
        return off_centre(self.places if self.is_plain else self.places[self.layout.inside(self.places)])

    @cached_property
    def lean(self) -> complex:
        """The largest offset, across and down."""
        return complex(*abs(self.offsets).max(axis=0, initial=0).tolist())

    @property
    def lean_at_the_edge(self) -> complex:
        """How far from its cell's centre a seedling that was not seen could be, given the error of the pose."""
        count = len(self.offsets)
        if count < FEWEST_BOXES:
            return complex(max(self.lean.real, _LEAN), max(self.lean.imag, _LEAN))
        # At the edge, the pose is as good as a mean of a quarter of the boxes. Three times that error is allowed for,
        # and more if seedlings lean so far that some were fitted to the wrong cell.
        across, down = (math.sqrt(squares / count) for squares in np.square(self.offsets).sum(axis=0).tolist())
        spreads = math.sqrt(2) + 3 * math.sqrt(4 / count) * max(1, across / 0.19, down / 0.19) ** 3
        furthest = complex(max(spreads * across, self.lean.real, _LEAN), max(spreads * down, self.lean.imag, _LEAN))
        # A seedling that is taller than the rest has more parallax.
        return furthest + complex(max(self.stretch.real, 0), max(self.stretch.imag, 0)) / 3


def align(layout: Layout, centres: Floats, grades: Sequence[Grade]) -> Alignment:
    """`centres` are in the calibration's cell units."""
    if in_place := fitted_in_place(layout, centres):
        return _posed(layout, *in_place, is_plain=True)
    points, empty = centres - layout.half, np.array([grade is Grade.EMPTY for grade in grades], dtype=bool)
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
    return _posed(layout, poses[0], places[0], tuple(places[1:]))


def _posed(
    layout: Layout, pose: Floats, places: Floats, rivals: tuple[Floats, ...] = (), *, is_plain: bool = False
) -> Alignment:
    turns, scales = layout.turns_and_scales(pose)
    (across, down), (x, y), (width, height) = scales[0].tolist(), pose[0].tolist(), layout.half.tolist()
    shift, stretch = -complex(x / across, y / down), complex(width / across - width, height / down - height)
    return Alignment(layout, places, True, pose, rivals, shift, math.degrees(turns[0]), stretch, is_plain)
