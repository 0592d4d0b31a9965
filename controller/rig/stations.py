"""Where a tray's cells lie on each station, worked out from three taught cell centres."""

import math
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, model_validator

from controller.errors import BadInput
from controller.rig.section import Count, KeyProblem, Pair, Section, Switch
from controller.trays import Cell, Role
from drivers.motion import Point

MOST_ROWS = 100  # and columns
SMALLEST_PITCH_MM = 1.0
LARGEST_SKEW_DEG = 45.0  # beyond this the three corners are nearer to a line than to a tray


class Corners(Section):
    a1_mm: Pair
    row_end_mm: Pair
    column_end_mm: Pair


@dataclass(frozen=True)
class Grid:
    """The cells of one type of tray on one station. Points are complex numbers here: x + yj."""

    rows: int
    columns: int
    a1: complex
    next_column: complex
    next_row: complex

    @classmethod
    def through(cls, corners: Corners, rows: int, columns: int) -> "Grid":
        a1 = complex(*corners.a1_mm)
        next_column = (complex(*corners.row_end_mm) - a1) / max(columns - 1, 1)
        next_row = (complex(*corners.column_end_mm) - a1) / max(rows - 1, 1)
        # A strip of one row or column has no second pitch to teach, so its cells are taken to be square.
        if columns == 1:
            next_column = (next_row or SMALLEST_PITCH_MM) * 1j
        if rows == 1:
            next_row = next_column * -1j
        return cls(rows, columns, a1, next_column, next_row)

    def centre(self, cell: Cell) -> Point:
        return self._at(cell.row, cell.column)

    def locate(self, point: Point) -> tuple[float, float]:
        """A point as a row and a column, which are whole numbers at a cell's centre."""
        offset = complex(*point) - self.a1
        row = (offset / self.next_column).imag / (self.next_row / self.next_column).imag
        return row, (offset / self.next_row).imag / (self.next_column / self.next_row).imag

    @property
    def corner_cells(self) -> tuple[Cell, Cell, Cell, Cell]:
        """A1, the end of row A, the end of column 1, and the corner that those three imply."""
        last_row, last_column = self.rows - 1, self.columns - 1
        return Cell(0, 0), Cell(0, last_column), Cell(last_row, 0), Cell(last_row, last_column)

    @property
    def outline(self) -> list[Point]:
        """The tray's four corners in order, half a cell beyond the outer centres."""
        bottom, right = self.rows - 0.5, self.columns - 0.5
        return [self._at(-0.5, -0.5), self._at(-0.5, right), self._at(bottom, right), self._at(bottom, -0.5)]

    @property
    def skew_deg(self) -> float:
        """How far rows and columns are from a right angle."""
        turn = self.next_row / self.next_column
        return math.degrees(math.atan2(abs(turn.real), abs(turn.imag)))

    def overlaps(self, other: "Grid") -> bool:
        """Two convex shapes are apart exactly if a line along one of their edges separates them."""
        for edge in (self.next_row, self.next_column, other.next_row, other.next_column):
            ours, theirs = ([(complex(*p) / edge).imag * abs(edge) for p in grid.outline] for grid in (self, other))
            if min(max(ours) - min(theirs), max(theirs) - min(ours)) <= 0.5:  # trays may touch
                return False
        return True

    def _at(self, row: float, column: float) -> Point:
        point = self.a1 + column * self.next_column + row * self.next_row
        return Point(round(point.real, 3), round(point.imag, 3))


class TrayType(Section):
    rows: Annotated[Count, Field(le=MOST_ROWS)]
    columns: Annotated[Count, Field(le=MOST_ROWS)]
    supply: Corners | None = None
    target: Corners | None = None
    taught: Switch = True  # false marks nominal corners, which are good enough for a simulated board only

    @property
    def roles(self) -> tuple[Role, ...]:
        """The stations on which this type can lie."""
        return tuple(role for role in Role if getattr(self, role))

    def grid(self, role: Role) -> Grid:
        if (corners := self.supply if role is Role.SUPPLY else self.target) is None:
            raise BadInput(
                f"The {role} tray's type, of {self.rows} x {self.columns} cells, has no place on the {role} station. "
                "Check which tray is which, or teach the type there on the set-up screen."
            )
        return Grid.through(corners, self.rows, self.columns)

    @model_validator(mode="after")
    def _corners_span_a_tray(self) -> Self:
        if not self.roles:
            raise KeyProblem("target", "is missing, and so is supply. A type needs its corners on at least one station")
        for role in self.roles:
            grid = self.grid(role)
            for key, pitch in (("row_end_mm", grid.next_column), ("column_end_mm", grid.next_row)):
                if abs(pitch) < SMALLEST_PITCH_MM:
                    raise KeyProblem(f"{role}.{key}", f"is so near a1_mm that cells are {abs(pitch):.2g} mm apart")
            if grid.skew_deg > LARGEST_SKEW_DEG:
                raise KeyProblem(role, "has its three corners nearly in a line. Teach them again")
        return self
