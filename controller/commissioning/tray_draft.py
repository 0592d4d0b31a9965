"""One type of tray while it is being taught. Pure."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Self, get_args

from controller.commissioning.requests import CornerName
from controller.rig import Corners, TrayType
from controller.rig.stations import SMALLEST_PITCH_MM, Grid
from controller.trays import Cell, Role
from drivers.motion import Point

CORNERS: tuple[CornerName, ...] = get_args(CornerName)
STATIONS = (Role.SUPPLY, Role.TARGET)  # in the order in which they are taught and written

Corner = tuple[Role, CornerName]


@dataclass(frozen=True)
class TrayDraft:
    rows: int
    columns: int
    corners: Mapping[Corner, Point]  # on the stations that use this type
    nominal: frozenset[Corner]  # those that nobody has taught
    fresh: Mapping[Corner, Point] = field(default_factory=dict)  # those taught in this draft, and where each was before

    @classmethod
    def of(cls, tray_type: TrayType) -> Self:
        keys = product(tray_type.roles, CORNERS)
        corners = {(role, key): Point(*getattr(getattr(tray_type, role), key)) for role, key in keys}
        return cls(tray_type.rows, tray_type.columns, corners, frozenset(() if tray_type.taught else corners))

    @classmethod
    def within(cls, outlines: Mapping[Role, list[Point]], rows: int, columns: int) -> Self:
        """An even grid of nominal cells. Each outline goes round as `Grid.outline` does."""
        corners: dict[Corner, Point] = {}
        for role, outline in outlines.items():
            origin, along_row, _, along_column = (complex(*point) for point in outline)
            next_column, next_row = (along_row - origin) / columns, (along_column - origin) / rows
            grid = Grid(rows, columns, origin + (next_column + next_row) / 2, next_column, next_row)
            corners |= dict(zip(product([role], CORNERS), map(grid.centre, grid.corner_cells), strict=False))
        return cls(rows, columns, corners, nominal=frozenset(corners))

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def roles(self) -> tuple[Role, ...]:
        return tuple(role for role in STATIONS if (role, CORNERS[0]) in self.corners)

    def cell(self, corner: CornerName) -> Cell:
        return (Cell(0, 0), Cell(0, self.columns - 1), Cell(self.rows - 1, 0))[CORNERS.index(corner)]

    def grid(self, role: Role) -> Grid:
        return Grid.through(Corners(**{key: self.corners[role, key] for key in CORNERS}), *self.shape)

    def is_taught(self, role: Role) -> bool:
        return role in self.roles and not any(station is role for station, _ in self.nominal)

    def has_area(self, role: Role) -> bool:
        grid = self.grid(role)
        return min(abs(grid.next_column), abs(grid.next_row)) >= SMALLEST_PITCH_MM

    def with_corner(self, role: Role, corner: CornerName, point: Point) -> Self:
        """In a strip of one row or column, two corners are the same cell and are taught as one."""
        taught = {(role, key): point for key in CORNERS if self.cell(key) == self.cell(corner)}
        fresh = {key: self.corners[key] for key in taught} | dict(self.fresh)
        return replace(self, corners={**self.corners, **taught}, nominal=self.nominal.difference(taught), fresh=fresh)

    def on_stations(self, roles: Iterable[Role], guess: "TrayDraft") -> Self:
        """A station that is new to this type gets the corners of `guess`."""
        keys = list(product(roles, CORNERS))
        return replace(
            self,
            corners={key: self.corners.get(key) or guess.corners[key] for key in keys},
            nominal=frozenset(key for key in keys if key in self.nominal or key not in self.corners),
            fresh={key: was for key, was in self.fresh.items() if key in keys},
        )
