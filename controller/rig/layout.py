"""The machine and its trays, and where its grippers reach."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import Field

from controller.rig.hardware import Axes, BoardSection, Door, GripperSection, Heights, Park, Sensor, Speeds
from controller.rig.head import HeadSection, Waste
from controller.rig.section import Section
from controller.rig.stations import Grid, TrayType
from controller.trays import Grade, GradeMap, Role
from drivers.mechanics import Axis, Gripper, Input, Mechanics
from drivers.motion import Point, Position


class Layout(Section):
    board: BoardSection = BoardSection()
    axes: Axes
    heights: Heights
    park: Park
    gripper: GripperSection | None = None
    head: HeadSection | None = None
    waste: Waste | None = None
    door: Door = Door()
    speeds: Speeds = Speeds()
    sensor: Sensor = Sensor()
    trays: Annotated[dict[str, TrayType], Field(min_length=1)]

    @property
    def mechanics(self) -> Mechanics:
        x, y, z = (Axis(**axis.model_dump()) for axis in (self.axes.x, self.axes.y, self.axes.z))
        first, *more = self.grippers.values()
        clearances = self.heights.clear_loaded_mm, self.heights.clear_empty_mm
        return Mechanics(x, y, z, first, *clearances, tuple(more), self.board.firmware, self.door.cuts_power)

    @property
    def grippers(self) -> dict[int, Gripper]:
        """By number. `[gripper]` is a head of one."""
        if self.head:
            return dict(enumerate(self.head.driven, start=1))
        assert self.gripper is not None
        return {1: Gripper(**self.gripper.model_dump(), plug_sensor=Input() if self.sensor.fitted else None)}

    @property
    def planters(self) -> tuple[int, ...]:
        """The grippers that may carry seedlings."""
        if self.head is None:
            return (1,)
        return tuple(number for number, each in enumerate(self.head.grippers, start=1) if not each.waste_only)

    @property
    def pullers(self) -> tuple[int, ...]:
        """The grippers that may carry waste. If some are kept for it, the others never touch it."""
        if self.waste is None:
            return ()
        return tuple(number for number in self.grippers if number not in self.planters) or self.planters

    @property
    def pulled_grades(self) -> tuple[Grade, ...]:
        return tuple(map(Grade, self.waste.pull)) if self.waste else ()

    @property
    def parked(self) -> Position:
        return Position(*self.park.at_mm, self.heights.clear_loaded_mm)

    def grid(self, tray: GradeMap, role: Role) -> Grid:
        return self.trays[tray.tray_type].grid(role)

    def head_over(self, tip: Point, gripper: int) -> Point:
        """Where the head must be for a gripper's tip to be at a point."""
        dx_mm, dy_mm = self._offset_mm(gripper)
        return Point(round(tip.x_mm - dx_mm, 3), round(tip.y_mm - dy_mm, 3))

    def tip(self, head: Point, gripper: int) -> Point:
        dx_mm, dy_mm = self._offset_mm(gripper)
        return Point(head.x_mm + dx_mm, head.y_mm + dy_mm)

    def reaches(self, tip: Point, gripper: int) -> bool:
        return self.out_of_reach(self.head_over(tip, gripper)) is None

    def head_over_chute(self, grippers: Iterable[int], near: Point) -> Point | None:
        """The nearest place at which all these grippers are above the chute, if there is one."""
        assert self.waste is not None
        offsets = zip(*map(self._offset_mm, grippers), strict=True)
        place = []
        for axis, (low, high), along, wanted in zip(
            (self.axes.x, self.axes.y), self.waste.drop_zone_mm, offsets, near, strict=True
        ):
            first, last = max(low - min(along), axis.min_mm), min(high - max(along), axis.max_mm)
            if first > last:
                return None
            place.append(round(min(max(wanted, first), last), 3))
        return Point(*place)

    def out_of_reach(self, point: Point) -> str | None:
        """Why the head cannot get there, if it cannot."""
        for name, axis, value in (("X", self.axes.x, point.x_mm), ("Y", self.axes.y, point.y_mm)):
            if not axis.reaches(value):
                return f"at {name} {value:g}, outside the travel of {axis.travel}"
        return None

    def _offset_mm(self, gripper: int) -> tuple[float, float]:
        return self.head.grippers[gripper - 1].offset_mm if self.head else (0.0, 0.0)
