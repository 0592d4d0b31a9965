"""The whole rig, and the checks that span its sections."""

from collections.abc import Iterator
from itertools import product
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from controller.rig.hardware import Axes, BoardSection, GripperSection, Heights, Park, Sensor, Speeds
from controller.rig.section import KeyProblem, Section
from controller.rig.service import Access, HistorySection, Planning
from controller.rig.stations import Grid, TrayType
from controller.rig.transports import Inbox, Mqtt
from controller.rig.vision import Camera, Detector, Grades
from controller.trays import GradeMap, Role
from drivers.mechanics import Axis, Gripper, Mechanics
from drivers.motion import Point, Position


class Rig(Section):
    version: Literal[1] = 1
    board: BoardSection = BoardSection()
    axes: Axes
    heights: Heights
    park: Park
    gripper: GripperSection
    speeds: Speeds = Speeds()
    sensor: Sensor = Sensor()
    trays: Annotated[dict[str, TrayType], Field(min_length=1)]
    grades: Grades = Grades()
    camera: Camera = Camera()
    detector: Detector = Detector()
    planning: Planning = Planning()
    history: HistorySection = HistorySection()
    access: Access = Access()
    inbox: Inbox = Inbox()
    mqtt: Mqtt = Mqtt()

    @property
    def mechanics(self) -> Mechanics:
        x, y, z = (Axis(**axis.model_dump()) for axis in (self.axes.x, self.axes.y, self.axes.z))
        gripper = Gripper(**self.gripper.model_dump())
        return Mechanics(x, y, z, gripper, self.heights.clear_loaded_mm, self.heights.clear_empty_mm)

    @property
    def parked(self) -> Position:
        return Position(*self.park.at_mm, self.heights.clear_loaded_mm)

    def grid(self, tray: GradeMap, role: Role) -> Grid:
        return self.trays[tray.tray_type].grid(role)

    def out_of_reach(self, point: Point) -> str | None:
        """Why the head cannot get there, if it cannot."""
        for name, axis, value in (("X", self.axes.x, point.x_mm), ("Y", self.axes.y, point.y_mm)):
            if not axis.reaches(value):
                return f"at {name} {value:g}, outside the travel of {axis.travel}"
        return None

    @model_validator(mode="after")
    def _all_is_within_the_travel(self) -> Self:
        for key, height in self.heights:
            if not self.axes.z.reaches(height):
                raise KeyProblem(f"heights.{key}", f"is {height:g}, outside Z's travel of {self.axes.z.travel}")
        for key, what, point in self._outermost_points():
            if why := self.out_of_reach(point):
                raise KeyProblem(key, f"puts {what} {why}")
        return self

    @model_validator(mode="after")
    def _stations_are_apart(self) -> Self:
        # Any type of supply tray can lie beside any type of target. Nominal corners never meet taught ones on the bed.
        for (supply_name, supply), (target_name, target) in product(self.trays.items(), repeat=2):
            if supply.taught == target.taught and supply.grid(Role.SUPPLY).overlaps(target.grid(Role.TARGET)):
                raise KeyProblem(f"trays.{target_name}.target", f"overlaps trays.{supply_name}.supply")
        return self

    def _outermost_points(self) -> Iterator[tuple[str, str, Point]]:
        yield "park.at_mm", "the head", self.parked.point
        for (name, tray_type), role in product(self.trays.items(), Role):
            grid = tray_type.grid(role)
            for key, cell in zip((".a1_mm", ".row_end_mm", ".column_end_mm", ""), grid.corner_cells, strict=True):
                yield f"trays.{name}.{role}{key}", f"cell {cell}", grid.centre(cell)
