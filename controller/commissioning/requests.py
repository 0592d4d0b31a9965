"""What the integrator can ask for, as it stands in the body of a request."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from controller.rig.section import Count, Number
from controller.rig.stations import MOST_ROWS
from controller.trays import Role

AxisName = Literal["x", "y", "z"]
HeightName = Literal["pick_mm", "place_mm", "clear_loaded_mm", "clear_empty_mm"]
CornerName = Literal["a1_mm", "row_end_mm", "column_end_mm"]


class SetupRequest(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class WriteSettings(SetupRequest):
    """Store the wanted value of each of the board's settings that disagrees. The rig must be homed again after it."""

    action: Literal["write_settings"]


class Home(SetupRequest):
    """Find the limit switches, Z first. The head stays there."""

    action: Literal["home"]


class Jog(SetupRequest):
    """One step of one axis, no longer than `axes` in the set-up state allows."""

    action: Literal["jog"]
    axis: AxisName
    by_mm: Number = Field(description="Signed. Z is up.")


class WorkGripper(SetupRequest):
    action: Literal["close_gripper", "open_gripper"]


class GoTo(SetupRequest):
    """Lift to the top of Z, go to a cell of the draft, and come down slowly to the clearance."""

    action: Literal["go_to"]
    tray_type: str
    station: Role
    cell: str = Field(examples=["A1"])


class Rehearse(SetupRequest):
    """Go slowly, as `go_to` does, to the four corner cells and the middle one on both stations, and then to park."""

    action: Literal["rehearse"]
    tray_type: str


Action = WriteSettings | Home | Jog | WorkGripper | GoTo | Rehearse


class TeachHeight(SetupRequest):
    teach: Literal["height"]
    height: HeightName


class TeachPark(SetupRequest):
    teach: Literal["park"]


class TeachCorner(SetupRequest):
    teach: Literal["corner"]
    tray_type: str
    station: Role
    corner: CornerName


Teaching = TeachHeight | TeachPark | TeachCorner


class Shape(SetupRequest):
    rows: Annotated[Count, Field(le=MOST_ROWS)]
    columns: Annotated[Count, Field(le=MOST_ROWS)]


class Save(SetupRequest):
    despite: tuple[str, ...] = Field(default=(), description="The codes of the warnings that the integrator accepts.")
