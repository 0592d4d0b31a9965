"""Where the board says that the head is, against where it should be."""

import math
from itertools import pairwise

from drivers.faults import Misplaced
from drivers.grbl.replies import Report, Triple
from drivers.grbl.settings import BoardSettings
from drivers.motion import Position

ARRIVING_MM = 0.5  # the last stretch of a move, which takes some 20 ms


class Tracker:
    def __init__(self) -> None:
        self.settings = BoardSettings()
        self.position: Position | None = None  # as last reported
        self.offset: Triple | None = None  # of work coordinates, which only some reports carry
        self._path = [Position(0, 0, 0)]  # the corners of what the head may still be travelling
        self._strayed = False

    @property
    def sent_to(self) -> Position:
        return self._path[-1]

    @property
    def is_there(self) -> bool:
        return self.position is not None and self.is_near(self.position, self.sent_to)

    def rest_at(self, place: Position) -> None:
        self._path, self._strayed = [place], False

    def extend(self, end: Position) -> None:
        """No move is sent until the one before it is nearly over, so two lines are all there is to follow."""
        self._path = [*self._path[-2:], end]

    def see(self, report: Report) -> None:
        self.offset = report.offset or self.offset
        place = report.machine
        if report.work and self.offset:
            place = Position(*(work + offset for work, offset in zip(report.work, self.offset, strict=True)))
        known = place is not None and self.settings.firmware  # before the settings are read, the unit is unknown
        unit_mm = self.settings.unit_mm
        self.position = Position(*(round(value * unit_mm, 3) for value in place)) if place and known else None

    def strays(self) -> bool:
        """After each report. One wrong position may be a damaged digit; two in a row are a fault."""
        strayed = self.position is not None and not self._is_on_path(self.position)
        if strayed and self._strayed:
            raise self.misplaced()
        self._strayed = strayed
        return strayed

    def is_arriving(self, report: Report, slowest_mm_s: float) -> bool:
        """Slow as well as close, for a move that noise has made longer passes the same place at full speed."""
        if self.position is None or report.rate is None or report.state not in ("Run", "Idle"):
            return False
        close = math.dist(self.position, self.sent_to) <= ARRIVING_MM and self._is_on_path(self.position)
        return close and report.rate * self.settings.unit_mm / 60 <= slowest_mm_s

    def is_near(self, one: Position, other: Position) -> bool:
        return all(abs(a - b) <= most for a, b, most in zip(one, other, self.settings.tolerances_mm, strict=True))

    def misplaced(self) -> Misplaced:
        return Misplaced(
            f"The head was sent to {_place(self.sent_to)}, but the board reports {_place(self.position)}.",
            "Check the USB cable, and that nothing else is commanding the board.",
        )

    def _is_on_path(self, position: Position) -> bool:
        # Both ends of a line are rounded to whole steps, and on the way each axis may lag by one more.
        most_mm = 2 * math.hypot(*self.settings.tolerances_mm)
        lines = pairwise(self._path)
        return self.is_there or any(_distance_mm(position, start, end) <= most_mm for start, end in lines)


def _distance_mm(point: Position, start: Position, end: Position) -> float:
    """From a point to the straight line between two others."""
    along = sum((p - a) * (b - a) for p, a, b in zip(point, start, end, strict=True))
    part = min(max(along / (math.dist(start, end) ** 2 or 1), 0), 1)
    return math.dist(point, [a + part * (b - a) for a, b in zip(start, end, strict=True)])


def _place(position: Position | None) -> str:
    return "no position" if position is None else "X {:g} Y {:g} Z {:g}".format(*position)
