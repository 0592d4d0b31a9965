"""Where a tray's cells lie in the image. Points are complex numbers: x + yj, with y down."""

import math
from collections.abc import Sequence

_FAR = complex(1e9, 1e9)


class Lattice:
    """Maps between the image and cell units, in which the top left cell spans 0 to 1 each way.

    A flat tray seen from any angle is a projective image of a square, and four corners fix that map.
    """

    def __init__(self, corners: Sequence[complex], down: int, across: int, rim: tuple[float, float]) -> None:
        self.corners, self.down, self.across = corners, down, across
        self._rim = complex(*rim)
        self._span = complex(across, down) + 2 * self._rim
        origin, right, far, below = corners
        bend, side, foot = origin - right + far - below, right - far, below - far
        self._lean = complex(_cross(bend, foot), _cross(side, bend)) / _cross(side, foot)
        self._u = right - origin + self._lean.real * right
        self._v = below - origin + self._lean.imag * below

    def to_image(self, point: complex) -> complex:
        point += self._rim
        u, v = point.real / self._span.real, point.imag / self._span.imag
        return (self.corners[0] + u * self._u + v * self._v) / (1 + u * self._lean.real + v * self._lean.imag)

    def to_cells(self, point: complex) -> complex:
        along_u, along_v = self._u - self._lean.real * point, self._v - self._lean.imag * point
        area, offset = _cross(along_u, along_v), point - self.corners[0]
        if area <= 1e-12:  # beyond the horizon of the tray's plane
            return _FAR
        u, v = _cross(offset, along_v) / area, _cross(along_u, offset) / area
        return complex(u * self._span.real, v * self._span.imag) - self._rim

    @property
    def pitch(self) -> tuple[float, float]:
        """A cell's mean width and height in the image."""
        origin, right, far, below = self.corners
        width, height = abs(right - origin) + abs(far - below), abs(below - origin) + abs(far - right)
        return width / 2 / self._span.real, height / 2 / self._span.imag


def spot(point: complex) -> tuple[int, int]:
    """The row and column, as seen, that hold a point in cell units."""
    return math.floor(point.imag), math.floor(point.real)


def _cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real
