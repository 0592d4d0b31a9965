"""A first guess at where things lie on a new rig's bed. Pure. Points are complex numbers here, as in Grid."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, Self

from controller.commissioning.tray_draft import TrayDraft
from controller.trays import Role
from drivers.motion import Point

Orientation = Literal["portrait", "landscape"]  # the long side along Y, or along X

TRAY_MM = 280, 540  # the usual plug tray's width and length
GAP_MM = 50
MARGIN_MM = 20
HOME_MM = 2  # the travel stops this short of the switches
PARK_MM = 40 + 30j  # from the corner that is furthest from home
CHUTE_MM = 40, 480
NARROWEST_GRIPPER_MM = 30


@dataclass(frozen=True)
class NominalBed:
    """Two trays with their long sides together, in the middle of the travel. The supply is the further from home."""

    travel: complex
    across: complex  # one millimetre, from the supply to the target
    along: complex  # and from a tray's first row to its last
    scale: float  # a small rig gets small trays, or the file would not load

    @classmethod
    def of(cls, x_mm: float, y_mm: float, orientation: Orientation | None) -> Self:
        """Without an orientation, that in which the trays fit better."""
        width_mm, length_mm = 2 * (TRAY_MM[0] + MARGIN_MM) + GAP_MM, TRAY_MM[1] + 2 * MARGIN_MM
        travel = complex(x_mm, y_mm)
        beds: dict[Orientation, Self] = {
            "portrait": cls(travel, 1, -1j, min(1, x_mm / width_mm, y_mm / length_mm)),
            "landscape": cls(travel, 1j, 1, min(1, y_mm / width_mm, x_mm / length_mm)),
        }
        return beds[orientation] if orientation else max(beds.values(), key=lambda bed: bed.scale)

    @property
    def middle(self) -> Point:
        return _point(-(self.travel + HOME_MM * (1 + 1j)) / 2)

    @property
    def park(self) -> Point:
        return _point(PARK_MM * self.scale - self.travel)

    @property
    def chute_size_mm(self) -> Point:
        size = (CHUTE_MM[0] * self.across + CHUTE_MM[1] * self.along) * self.scale
        return _point(complex(abs(size.real), abs(size.imag)))

    def tray(self, rows: int, columns: int, stations: Iterable[Role]) -> TrayDraft:
        """The longer of a row and a column lies along the tray. Seen from above, it is turned but never mirrored."""
        width, length = TRAY_MM[0] * self.scale * self.across, TRAY_MM[1] * self.scale * self.along
        row, column = (width, length) if rows >= columns else (length, -width)
        outlines = {}
        for role in stations:
            aside = (TRAY_MM[0] + GAP_MM) / 2 * self.scale * self.across
            first = complex(*self.middle) + (aside if role is Role.TARGET else -aside) - (row + column) / 2
            outlines[role] = [_point(first + corner) for corner in (0, row, row + column, column)]
        return TrayDraft.within(outlines, rows, columns)

    def offsets(self, grippers: int, cells_along: int) -> list[Point]:
        """In a line along the trays, and whole cells apart, so that they can pick together."""
        pitch_mm = TRAY_MM[1] * self.scale / cells_along
        spacing_mm = pitch_mm * math.ceil(NARROWEST_GRIPPER_MM * self.scale / pitch_mm)
        return [_point(-self.along * spacing_mm * index) for index in range(grippers)]


def _point(at: complex) -> Point:
    return Point(round(at.real, 3) + 0.0, round(at.imag, 3) + 0.0)  # adding 0 turns -0.0 into 0.0
