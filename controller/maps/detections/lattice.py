"""Where a tray's cells lie in the image. Points are complex numbers: x + yj, with y down."""

from collections.abc import Sequence

Spot = tuple[int, int]  # a cell's row and column in the image


class Lattice:
    """Maps cell units, in which the top left cell spans 0 to 1 each way, to the image.

    A flat tray seen from any angle is a projective image of a square, and four corners fix that map.
    """

    def __init__(self, corners: Sequence[complex], down: int, across: int, rim: tuple[float, float]) -> None:
        self.corners, self.down, self.across, self.rim = corners, down, across, rim
        self.span = complex(across, down) + 2 * complex(*rim)  # of the outline, in cells
        origin, right, far, below = corners
        bend, side, foot = origin - right + far - below, right - far, below - far
        lean = complex(cross(bend, foot), cross(side, bend)) / cross(side, foot)
        self._lean = complex(lean.real / self.span.real, lean.imag / self.span.imag)
        self._u = (right - origin + lean.real * right) / self.span.real
        self._v = (below - origin + lean.imag * below) / self.span.imag
        self._origin = origin + rim[0] * self._u + rim[1] * self._v
        self._depth = 1 + rim[0] * self._lean.real + rim[1] * self._lean.imag

    def to_image(self, point: complex) -> complex:
        u, v = point.real, point.imag
        return (self._origin + u * self._u + v * self._v) / (self._depth + u * self._lean.real + v * self._lean.imag)

    @property
    def matrix(self) -> list[list[float]]:
        """`to_image` in homogeneous coordinates, for many points at once."""
        return [
            [self._u.real, self._v.real, self._origin.real],
            [self._u.imag, self._v.imag, self._origin.imag],
            [self._lean.real, self._lean.imag, self._depth],
        ]

    @property
    def inverse(self) -> list[list[float]]:
        """From the image to cell units."""
        (a, b, c), (d, e, f), (g, h, i) = self.matrix
        adjugate = [
            [e * i - f * h, c * h - b * i, b * f - c * e],
            [f * g - d * i, a * i - c * g, c * d - a * f],
            [d * h - e * g, b * g - a * h, a * e - b * d],
        ]
        determinant = a * adjugate[0][0] + b * adjugate[1][0] + c * adjugate[2][0]
        return [[value / determinant for value in row] for row in adjugate]

    @property
    def outline(self) -> list[complex]:
        """The corners in cell units."""
        return [step - complex(*self.rim) for step in (0, self.span.real, self.span, self.span.imag * 1j)]

    @property
    def pitch(self) -> tuple[float, float]:
        """A cell's mean width and height in the image."""
        origin, right, far, below = self.corners
        width, height = abs(right - origin) + abs(far - below), abs(below - origin) + abs(far - right)
        return width / 2 / self.span.real, height / 2 / self.span.imag


def cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real
