"""What has been taught and not yet saved, laid over the rig in force. Pure.

A draft is often no valid rig: half way through teaching, its corners belong to two different places.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import product
from typing import Self, get_args

from controller.commissioning.calibration import Calibration
from controller.commissioning.findings import Impossible, Missing, Obstacle, Untimely
from controller.commissioning.requests import CornerName
from controller.errors import quoted
from controller.rig import Corners, Rig, TrayType
from controller.rig.stations import Grid
from controller.trays import Cell, Role
from drivers.motion import Point

CORNERS: tuple[CornerName, ...] = get_args(CornerName)
LONGEST_NAME = 32

Corner = tuple[Role, CornerName]


@dataclass(frozen=True)
class TrayDraft:
    rows: int
    columns: int
    corners: Mapping[Corner, Point]
    nominal: frozenset[Corner]  # those that nobody has taught
    fresh: frozenset[Corner] = frozenset()  # those taught in this draft

    @classmethod
    def of(cls, tray_type: TrayType) -> Self:
        corners = {(role, key): Point(*getattr(getattr(tray_type, role), key)) for role, key in product(Role, CORNERS)}
        return cls(tray_type.rows, tray_type.columns, corners, frozenset(() if tray_type.taught else corners))

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    def cell(self, corner: CornerName) -> Cell:
        return (Cell(0, 0), Cell(0, self.columns - 1), Cell(self.rows - 1, 0))[CORNERS.index(corner)]

    def grid(self, role: Role) -> Grid:
        return Grid.through(Corners(**{key: self.corners[role, key] for key in CORNERS}), *self.shape)

    def is_taught(self, role: Role) -> bool:
        return not any(station is role for station, _ in self.nominal)

    def with_corner(self, role: Role, corner: CornerName, point: Point) -> Self:
        """In a strip of one row or column, two corners are the same cell and are taught as one."""
        taught = {(role, key): point for key in CORNERS if self.cell(key) == self.cell(corner)}
        corners = {**self.corners, **taught}
        return replace(self, corners=corners, nominal=self.nominal.difference(taught), fresh=self.fresh.union(taught))


@dataclass(frozen=True)
class Draft:
    rig: Rig
    new_heights: Mapping[str, float] = field(default_factory=dict)
    new_park: Point | None = None
    new_trays: Mapping[str, TrayDraft | None] = field(default_factory=dict)  # None removes the type
    calibrations: Mapping[str, Calibration] = field(default_factory=dict)  # of the camera, the latest last

    @property
    def changed(self) -> bool:
        return bool(self.new_heights or self.new_park or self.new_trays or self.calibrations)

    @property
    def heights(self) -> dict[str, float]:
        return {**dict(self.rig.heights), **self.new_heights}

    @property
    def park(self) -> Point:
        return self.new_park or self.rig.parked.point

    @property
    def trays(self) -> dict[str, TrayDraft]:
        saved = {name: TrayDraft.of(tray_type) for name, tray_type in self.rig.trays.items()}
        return {name: tray for name, tray in {**saved, **self.new_trays}.items() if tray}

    def tray(self, name: str) -> TrayDraft:
        if tray := self.trays.get(name):
            return tray
        raise Missing(Obstacle.NO_SUCH_TYPE, tray_type=quoted(name))

    def calibration(self, name: str) -> Calibration:
        self.tray(name)
        if found := self.calibrations.get(name):
            return found
        raise Untimely(Obstacle.FULL_TRAY_FIRST, tray_type=name)

    def rig_to_calibrate(self, name: str) -> Rig:
        """The rig in force with the calibrations so far, for they all share one size of image."""
        saved, shape = self.rig.trays.get(name), self.tray(name).shape
        if saved is None or (saved.rows, saved.columns) != shape:
            raise Untimely(Obstacle.UNSAVED_TYPE, tray_type=name)
        return reduce(lambda rig, found: found.fitted_to(rig), self.calibrations.values(), self.rig)

    def with_calibration(self, found: Calibration) -> Self:
        others = self.without_calibration(found.tray_type).calibrations
        return replace(self, calibrations={**others, found.tray_type: found})

    def without_calibration(self, name: str) -> Self:
        return replace(self, calibrations={other: found for other, found in self.calibrations.items() if other != name})

    def with_height(self, name: str, z_mm: float) -> Self:
        return replace(self, new_heights={**self.new_heights, name: z_mm})

    def with_park(self, point: Point) -> Self:
        return replace(self, new_park=point)

    def with_corner(self, name: str, role: Role, corner: CornerName, point: Point) -> Self:
        return self._with_tray(name, self.tray(name).with_corner(role, corner, point))

    def with_type(self, name: str, rows: int, columns: int) -> Self:
        """A type that is new, or of a new shape, gets nominal corners. One that has this shape stays as it is."""
        known = self.trays.get(name)
        if known and known.shape == (rows, columns):
            return self
        return self.without_calibration(name)._with_tray(
            name if known else checked_name(name), self._guess(rows, columns)
        )

    def without_type(self, name: str) -> Self:
        self.tray(name)
        if len(self.trays) == 1:
            raise Impossible(Obstacle.LAST_TYPE, tray_type=name)
        if name in self.rig.trays:
            return self.without_calibration(name)._with_tray(name, None)
        return replace(self, new_trays={other: tray for other, tray in self.new_trays.items() if other != name})

    def _with_tray(self, name: str, tray: TrayDraft | None) -> Self:
        return replace(self, new_trays={**self.new_trays, name: tray})

    def _guess(self, rows: int, columns: int) -> TrayDraft:
        """Trays on one rig mostly share their outline, so an even grid over a known one gets the head near."""
        known = [*map(TrayDraft.of, self.rig.trays.values()), *self.trays.values()]
        model = min(reversed(known), key=lambda tray: (bool(tray.nominal), bool(tray.nominal and tray.fresh)))
        corners = dict(model.corners)
        for role in Role:
            *taught, _ = centres = even_grid(model.grid(role).outline, rows, columns)
            if not any(map(self.rig.out_of_reach, centres)):
                corners.update(zip(product([role], CORNERS), taught, strict=True))
        return TrayDraft(rows, columns, corners, nominal=frozenset(corners))


def checked_name(name: str) -> str:
    if not re.fullmatch(rf"\w[\w.-]{{0,{LONGEST_NAME - 1}}}", name):
        raise Impossible(Obstacle.BAD_NAME, name=quoted(name), longest=LONGEST_NAME)
    return name


def even_grid(outline: list[Point], rows: int, columns: int) -> list[Point]:
    """The centres of the four corner cells, in the order of `Grid.corner_cells`."""
    origin, along_row, _, along_column = (complex(*point) for point in outline)
    next_column, next_row = (along_row - origin) / columns, (along_column - origin) / rows
    grid = Grid(rows, columns, origin + (next_column + next_row) / 2, next_column, next_row)
    return [grid.centre(cell) for cell in grid.corner_cells]
