"""The sections that describe the machine itself."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from controller.rig.section import Count, KeyProblem, Number, Pair, Positive, Section, Switch
from drivers import gcode

GripperCommand = Annotated[str, AfterValidator(gcode.gripper_command)]
SettlingTime = Annotated[Number, Field(ge=0, le=30)]


class BoardSection(Section):
    firmware: Literal["grbl", "grblhal", "fluidnc"] = "grbl"
    port: str | None = None
    baud: Count = 115200
    silence_s: Annotated[Number, Field(ge=0.2, le=60)] = 2.0


class AxisSection(Section):
    min_mm: Number
    max_mm: Number
    speed_mm_s: Positive
    accel_mm_s2: Positive

    @model_validator(mode="after")
    def _has_travel(self) -> Self:
        if self.min_mm >= self.max_mm:
            raise KeyProblem("min_mm", f"is {self.min_mm:g}, which is not below max_mm, {self.max_mm:g}")
        return self

    def reaches(self, position_mm: float) -> bool:
        return self.min_mm <= position_mm <= self.max_mm

    @property
    def travel(self) -> str:
        return f"{self.min_mm:g} to {self.max_mm:g} mm"


class Axes(Section):
    x: AxisSection
    y: AxisSection
    z: AxisSection


class Heights(Section):
    pick_mm: Number
    place_mm: Number
    clear_loaded_mm: Number
    clear_empty_mm: Number

    @model_validator(mode="after")
    def _clearances_are_clear(self) -> Self:
        for clearance in ("clear_loaded_mm", "clear_empty_mm"):
            for working in ("pick_mm", "place_mm"):
                high, low = getattr(self, clearance), getattr(self, working)
                if high <= low:
                    raise KeyProblem(clearance, f"is {high:g}, which is not above {working}, {low:g}. Z is up")
        if self.clear_loaded_mm < self.clear_empty_mm:
            raise KeyProblem("clear_loaded_mm", "is below clear_empty_mm, but a seedling hangs below the gripper")
        return self


class Park(Section):
    at_mm: Pair


class GripperSection(Section):
    close: GripperCommand
    open: GripperCommand
    close_s: SettlingTime
    open_s: SettlingTime

    @model_validator(mode="after")
    def _open_undoes_close(self) -> Self:
        if not gcode.undo_each_other(self.close, self.open):
            hint = '. Only "M9" switches "M7" or "M8" off' if {self.close, self.open} == {"M7", "M8"} else ""
            raise KeyProblem("open", f'is "{self.open}", which does not undo close = "{self.close}"{hint}')
        return self


class Speeds(Section):
    """Limits below those of the axes, for tender seedlings."""

    plunge_mm_s: Positive | None = None
    lift_mm_s: Positive | None = None
    carry_mm_s: Positive | None = None


class Door(Section):
    cuts_power: Switch = True  # to the motors


class Sensor(Section):
    fitted: Switch = False
    misses_before_hold: Count = 3
