"""What has been taught and not yet saved, laid over the rig in force. Pure.

A draft is often no valid rig: half way through teaching, its corners belong to two different places.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Self

from controller.commissioning.calibration import Calibration
from controller.commissioning.findings import Impossible, Missing, Obstacle, Untimely
from controller.commissioning.requests import ChuteCorner, CornerName
from controller.commissioning.tray_draft import STATIONS, Corner, TrayDraft
from controller.errors import quoted
from controller.rig import Rig
from controller.trays import Role
from drivers.motion import Point

LONGEST_NAME = 32
WORKING_HEIGHTS = ("pick_mm", "place_mm")
# What `replanter init` writes. They keep an untaught head near the top of Z, where it can hit nothing.
NOMINAL_HEIGHTS = {"pick_mm": -10.0, "place_mm": -10.0, "clear_loaded_mm": -2.0, "clear_empty_mm": -2.0}


@dataclass(frozen=True)
class Draft:
    rig: Rig
    new_heights: Mapping[str, float] = field(default_factory=dict)
    new_park: Point | None = None
    new_trays: Mapping[str, TrayDraft | None] = field(default_factory=dict)  # None removes the type
    calibrations: Mapping[str, Calibration] = field(default_factory=dict)  # of the camera, the latest last
    new_offsets: Mapping[int, Point] = field(default_factory=dict)  # by gripper
    new_chute: Mapping[ChuteCorner, Point] = field(default_factory=dict)
    mark: Point | None = None  # on the bed, to teach offsets against. It is not saved

    @property
    def changed(self) -> bool:
        return any(
            (self.new_heights, self.new_park, self.new_trays, self.calibrations, self.new_offsets, self.new_chute)
        )

    @cached_property
    def layout(self) -> Rig:
        """The rig in force with the draft's offsets and chute, unchecked. For where the grippers reach."""
        head, waste = self.rig.head, self.rig.waste
        if head and self.new_offsets:
            grippers = tuple(
                each.model_copy(update={"offset_mm": tuple(self.new_offsets.get(number, each.offset_mm))})
                for number, each in enumerate(head.grippers, start=1)
            )
            head = head.model_copy(update={"grippers": grippers})
        if waste and self.new_chute:
            spans = list(zip(self.chute_corner("minus"), self.chute_corner("plus"), strict=True))
            centre_mm = tuple(round((one + other) / 2, 3) for one, other in spans)
            size_mm = tuple(round(abs(other - one), 3) for one, other in spans)
            waste = waste.model_copy(update={"centre_mm": centre_mm, "size_mm": size_mm})
        return self.rig.model_copy(update={"head": head, "waste": waste})

    @property
    def heights(self) -> dict[str, float]:
        return {**dict(self.rig.heights), **self.new_heights}

    @property
    def nominal_heights(self) -> list[str]:
        saved = dict(self.rig.heights)
        return [name for name, z_mm in NOMINAL_HEIGHTS.items() if saved[name] == z_mm and name not in self.new_heights]

    @property
    def park(self) -> Point:
        return self.new_park or self.rig.parked.point

    @property
    def trays(self) -> dict[str, TrayDraft]:
        saved = {name: TrayDraft.of(tray_type) for name, tray_type in self.rig.trays.items()}
        return {name: tray for name, tray in {**saved, **self.new_trays}.items() if tray}

    @property
    def taught_mark(self) -> Point:
        if self.mark is None:
            raise Untimely(Obstacle.MARK_FIRST)
        return self.mark

    def tray(self, name: str, station: Role | None = None) -> TrayDraft:
        """With `station`, the type must lie there."""
        if not (tray := self.trays.get(name)):
            raise Missing(Obstacle.NO_SUCH_TYPE, tray_type=quoted(name))
        if station and station not in tray.roles:
            raise Missing(Obstacle.NOT_ON_STATION, tray_type=name, station=station)
        return tray

    def gripper(self, number: int) -> int:
        if number not in self.rig.grippers:
            raise Missing(Obstacle.NO_SUCH_GRIPPER, gripper=number, count=len(self.rig.grippers))
        return number

    def reaches(self, tip: Point) -> bool:
        return any(self.layout.reaches(tip, number) for number in self.rig.planters)

    def chute_corner(self, corner: ChuteCorner) -> Point:
        """Until both corners are taught, the opening keeps its size."""
        if self.rig.waste is None:
            raise Missing(Obstacle.NO_CHUTE)
        centre, size = complex(*self.rig.waste.centre_mm), complex(*self.rig.waste.size_mm)
        saved = {"minus": centre - size / 2, "plus": centre + size / 2}
        at = saved[corner] + sum(complex(*point) - saved[other] for other, point in self.new_chute.items())
        return self.new_chute.get(corner, Point(round(at.real, 3), round(at.imag, 3)))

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
        return self._with_tray(name, self.tray(name, role).with_corner(role, corner, point))

    def with_mark(self, tip: Point) -> Self:
        return replace(self, mark=tip)

    def with_offset(self, gripper: int, head: Point) -> Self:
        """With the head there, this gripper is over the mark."""
        if len(self.rig.grippers) == 1:
            raise Impossible(Obstacle.NO_OFFSETS)
        offset = Point(*(round(mark - at, 3) for mark, at in zip(self.taught_mark, head, strict=True)))
        return replace(self, new_offsets={**self.new_offsets, self.gripper(gripper): offset})

    def with_chute(self, corner: ChuteCorner, tip: Point) -> Self:
        self.chute_corner(corner)
        return replace(self, new_chute={**self.new_chute, corner: tip})

    def with_type(self, name: str, rows: int, columns: int, stations: Collection[Role] | None = None) -> Self:
        """A type that is new, or of a new shape, gets nominal corners. So does a station that is new to it."""
        known, guess = self.trays.get(name), self._guess(rows, columns)
        roles = tuple(role for role in STATIONS if role in (stations or (known.roles if known else STATIONS)))
        if known and known.shape == (rows, columns):
            return self if roles == known.roles else self._with_stations(name, known.on_stations(roles, guess))
        new = guess.on_stations(roles, guess)
        return self.without_calibration(name)._with_tray(name if known else checked_name(name), new)

    def without_type(self, name: str) -> Self:
        self.tray(name)
        if len(self.trays) == 1:
            raise Impossible(Obstacle.LAST_TYPE, tray_type=name)
        if name in self.rig.trays:
            return self.without_calibration(name)._with_tray(name, None)
        return replace(self, new_trays={other: tray for other, tray in self.new_trays.items() if other != name})

    def _with_tray(self, name: str, tray: TrayDraft | None) -> Self:
        return replace(self, new_trays={**self.new_trays, name: tray})

    def _with_stations(self, name: str, tray: TrayDraft) -> Self:
        """A station that was taken away by mistake, and is given back before saving, has its corners again."""
        saved = TrayDraft.of(self.rig.trays[name]) if name in self.rig.trays else None
        if saved and saved.shape == tray.shape:
            back = {key: at for key, at in saved.corners.items() if key in tray.nominal - saved.nominal}
            tray = replace(tray, corners={**tray.corners, **back}, nominal=tray.nominal.difference(back))
        if tray == saved:
            return replace(self, new_trays={other: each for other, each in self.new_trays.items() if other != name})
        return self._with_tray(name, tray)

    def _guess(self, rows: int, columns: int) -> TrayDraft:
        """Trays on one rig mostly share their outline, so an even grid over a known one gets the head near."""
        known = [*self.trays.values()][::-1] + [*map(TrayDraft.of, self.rig.trays.values())][::-1]
        known.sort(key=lambda tray: (bool(tray.nominal), bool(tray.nominal and tray.fresh)))
        corners: dict[Corner, Point] = {}
        for role in STATIONS:
            model = next((tray for tray in known if role in tray.roles), None)
            outline = model.grid(role).outline if model else self._opposite(known[0])
            even = TrayDraft.within({role: outline}, rows, columns)
            fits = all(map(self.reaches, map(even.grid(role).centre, even.grid(role).corner_cells)))
            source = even if fits or model is None else model
            corners |= {key: at for key, at in source.corners.items() if key[0] is role}
        return TrayDraft(rows, columns, corners, nominal=frozenset(corners))

    def _opposite(self, tray: TrayDraft) -> list[Point]:
        """The outline for a station that no type uses yet: the other's, moved across the middle of the travel."""
        outline, axes = tray.grid(tray.roles[0]).outline, (self.rig.axes.x, self.rig.axes.y)
        dx_mm, dy_mm = (
            axis.min_mm + axis.max_mm - one - other for axis, one, other in zip(axes, *outline[::2], strict=True)
        )
        return [Point(x_mm + dx_mm, y_mm + dy_mm) for x_mm, y_mm in outline]


def checked_name(name: str) -> str:
    if not re.fullmatch(rf"\w[\w.-]{{0,{LONGEST_NAME - 1}}}", name):
        raise Impossible(Obstacle.BAD_NAME, name=quoted(name), longest=LONGEST_NAME)
    return name
