"""Projective maps of many points at once. Here a point is a row of an array: x and y."""

import numpy as np
from numpy.typing import NDArray

from controller.maps.detections.boxes import Box
from controller.maps.detections.lattice import Lattice

Floats = NDArray[np.float64]
_FAR = 1e9


def projected(matrix: Floats, points: Floats) -> Floats:
    """A point beyond the horizon of the tray's plane comes out far away."""
    mapped = points @ matrix[:, :2].T + matrix[:, 2]
    depth = mapped[:, 2:]
    if depth.min(initial=1) > 1e-3:
        return mapped[:, :2] / depth
    return np.where(depth > 1e-12, mapped[:, :2] / np.maximum(depth, 1e-12), _FAR).clip(-_FAR, _FAR)


def to_image(lattice: Lattice, points: Floats) -> Floats:
    return projected(np.array(lattice.matrix), points)


def to_cells(lattice: Lattice, points: Floats) -> Floats:
    return projected(np.array(lattice.inverse), points)


def out_of_view(lattice: Lattice, image: Box, points: Floats) -> NDArray[np.bool_]:
    x, y = to_image(lattice, points).T
    unseen: NDArray[np.bool_] = (x < image.left) | (x > image.right) | (y < image.top) | (y > image.bottom)
    return unseen


def as_rows(points: list[complex]) -> Floats:
    return np.array([(point.real, point.imag) for point in points], dtype=float).reshape(-1, 2)


def as_complex(points: Floats) -> list[complex]:
    listed: list[complex] = np.ascontiguousarray(points, dtype=float).view(complex).ravel().tolist()
    return listed
