"""The ways in which a tray can lie against its calibration.

A point is a box's centre by the calibration, from the tray's middle. A place is where a pose puts it on the tray.
A pose is a 3 x 2 array. Its rows are what must be added to a point's x and y: everywhere, at the tray's right edge, and
at its bottom edge. That covers a shift, a turn, and parallax, which spreads tall seedlings away from the middle.
Poses come in stacks, so that NumPy works on all at once.
"""

import numpy as np
from numpy.typing import NDArray

from controller.maps.detections.lattice import cross
from controller.maps.detections.projection import Floats

Flags = NDArray[np.bool_]

_STIFFNESS = np.diag([1.0, 3.0, 3.0])  # a fit holds to its start as firmly as so many boxes would


def off_centre(places: Floats) -> Floats:
    """From the centre of the cell that holds each place."""
    return places - np.floor(places) - 0.5


class Layout:
    """A tray's cells as the camera sees them.

    `aspect` is a cell's height over its width. `boxed` says that the calibration is the tray's own upright box.
    """

    def __init__(self, across: int, down: int, aspect: float, *, boxed: bool) -> None:
        self.size = np.array([across, down], dtype=float)
        self.half = self.size / 2
        self.sideways = np.array([aspect, -1 / aspect])  # undoes a turn of a radian: x for each y, and y for each x
        # The upright box around a turned tray is larger than the tray, by this share for each radian.
        self.swelling = np.array([aspect * down / across, across / down / aspect]) * boxed
        # Cells that are out of view can excuse a few boxes outside the tray, but not a third of a row.
        self.most_strays = max(1, min(across, down) / 3)
        weights = np.square([down * aspect, across])  # the longer side shows a turn better
        self._turn_of_slopes = np.zeros(6)
        self._turn_of_slopes[[4, 3]] = weights / weights.sum() / self.sideways / self.half[::-1]

    def poses(self, shifts: Floats, turns: Floats, scales: Floats) -> Floats:
        slopes = np.zeros((len(turns), 2, 2))
        slopes[:, [0, 1], [0, 1]] = scales - 1 + abs(turns)[:, None] * self.swelling
        slopes[:, [1, 0], [0, 1]] = turns[:, None] * self.sideways
        return np.hstack([shifts[:, None], slopes * self.half[:, None]])

    def turns_and_scales(self, poses: Floats) -> tuple[Floats, Floats]:
        flat = poses.reshape(-1, 6)
        turns = flat @ self._turn_of_slopes
        return turns, 1 + flat[:, 2::3] / self.half - abs(turns)[:, None] * self.swelling

    def places(self, points: Floats, poses: Floats) -> Floats:
        places: Floats = points + self.half + self._terms(points) @ poses
        return places

    def as_calibrated(self, places: list[complex], pose: Floats) -> list[complex]:
        """Where places on the tray lie in the calibration's cell units."""
        half = complex(*self.half.tolist())
        shift, right, bottom = (complex(*row) for row in pose.tolist())
        across, down = 1 + right / half.real, 1j + bottom / half.imag
        area = cross(across, down)
        points = (place - half - shift for place in places)
        return [half + complex(cross(point, down), cross(across, point)) / area for point in points]

    def inside(self, places: Floats) -> Flags:
        within = abs(places - self.half) < self.half
        inside: Flags = within[..., 0] & within[..., 1]
        return inside

    def fitted(self, points: Floats, starts: Floats, rounds: int) -> Floats:
        """Gives each box to the cell that holds it, fits the pose to that by least squares, and repeats."""
        terms = self._terms(points)
        solver = np.linalg.inv(terms.T @ terms + _STIFFNESS)
        change, first = np.zeros_like(starts), self.places(points, starts)
        for _ in range(rounds):
            places = first + terms @ change
            inside = self.inside(places - np.round(starts[:, :1] + change[:, :1]))
            step = solver @ (terms.T @ (off_centre(places) * inside[..., None]) + _STIFFNESS @ change)
            change -= step
            if abs(step).max() < 0.01:
                break
        poses = starts + change
        poses[:, 0] -= np.round(poses[:, 0])
        return poses

    def fitted_to_cells(self, points: Floats, offsets: Floats) -> tuple[Floats, Floats]:
        """The pose if every box stays in its cell, and what is left of each offset under the pose of the others."""
        terms = self._terms(points)
        weights = terms @ np.linalg.inv(terms.T @ terms + _STIFFNESS)
        pose = -(weights.T @ offsets)
        return pose, (offsets + terms @ pose) / (1 - (weights * terms).sum(axis=1, keepdims=True))

    def by_the_others(self, points: Floats, places: Floats) -> Floats:
        """Where each box lies under the pose that the others give, for a fit draws every box towards a centre."""
        terms, offsets = self._terms(points), off_centre(places)
        leverage = (terms @ np.linalg.inv(terms.T @ terms + _STIFFNESS) * terms).sum(axis=1, keepdims=True)
        moved: Floats = places - offsets + (offsets / (1 - leverage)).clip(-0.499, 0.499)
        return moved

    def _terms(self, points: Floats) -> Floats:
        terms = np.ones((len(points), 3))
        terms[:, 1:] = points / self.half
        return terms
