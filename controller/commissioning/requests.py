"""What the integrator can ask for, as it stands in the body of a request."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from controller.rig.section import Count, Number
from controller.rig.stations import MOST_ROWS
from controller.trays import Role

AxisName = Literal["x", "y", "z"]
HeightName = Literal["pick_mm", "place_mm", "clear_loaded_mm", "clear_empty_mm"]
CornerName = Literal["a1_mm", "row_end_mm", "column_end_mm"]
ChuteCorner = Literal["minus", "plus"]  # of the opening, in both X and Y


class SetupRequest(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Typed(SetupRequest):
    """A position of the head, as the board would report it. An axis that is left out is as it is now."""

    x_mm: Number | None = None
    y_mm: Number | None = None
    z_mm: Number | None = None

    @property
    def typed(self) -> dict[str, float]:
        return self.model_dump(include=set(Typed.model_fields), exclude_none=True)


class WriteSettings(SetupRequest):
    """Store the wanted value of each of the board's settings that disagrees. The rig must be homed again after it."""

    action: Literal["write_settings"]


class RestoreBoard(SetupRequest):
    """Write back the remembered value of each of `board_changes`."""

    action: Literal["restore_board"]


class AcceptBoard(SetupRequest):
    """Remember the board as it is now. A homing order that it cannot tell must be confirmed again."""

    action: Literal["accept_board"]


class TryStop(SetupRequest):
    """Wait up to 30 s for someone to press the emergency stop, and record whether the board saw it. Then home."""

    action: Literal["test_stop"]


class Home(SetupRequest):
    """Find the limit switches, Z first. The head stays there."""

    action: Literal["home"]


class Jog(SetupRequest):
    """One step of one axis, no longer than `axes` in the set-up state allows."""

    action: Literal["jog"]
    axis: AxisName
    by_mm: Number = Field(description="Signed. Z is up.")


class WorkGripper(SetupRequest):
    """Lowering one gripper raises the others, and needs the head to be at the clearance or above."""

    action: Literal["close_gripper", "open_gripper", "lower_gripper", "raise_gripper"]
    gripper: Count = 1


class ReadSensors(SetupRequest):
    action: Literal["read_sensors"]


class MoveTo(Typed):
    """Go to a position at the clearance or above. Sideways, that is by way of the top of Z."""

    action: Literal["move_to"]


class GoTo(SetupRequest):
    """Lift to the top of Z, go to a cell of the draft, lower a gripper, and come down slowly to the clearance."""

    action: Literal["go_to"]
    tray_type: str
    station: Role
    cell: str = Field(examples=["A1"])
    gripper: Count | None = Field(default=None, description="By default, the first that reaches the cell.")


class GoNear(SetupRequest):
    """Go, as `go_to` does, to where the corners that were just taught suggest that this one is."""

    action: Literal["go_near"]
    tray_type: str
    station: Role
    corner: CornerName


class GoToMark(SetupRequest):
    """Take a gripper to the mark, by the offset that it has so far."""

    action: Literal["go_to_mark"]
    gripper: Count


class GoToChute(SetupRequest):
    action: Literal["go_to_chute"]
    corner: ChuteCorner


class Rehearse(SetupRequest):
    """Go slowly, as `go_to` does, to the four corner cells and the middle one of each station, the chute, and park."""

    action: Literal["rehearse"]
    tray_type: str


Going = MoveTo | GoTo | GoNear | GoToMark | GoToChute | Rehearse
Action = WriteSettings | RestoreBoard | AcceptBoard | TryStop | Home | Jog | WorkGripper | ReadSensors | Going


class HoldJog(SetupRequest):
    axis: AxisName
    direction: Literal["minus", "plus"]
    speed_mm_s: Annotated[Number, Field(ge=0.25, le=50, description="Below the clearance, a jog's limit holds too.")]

    @property
    def signed_mm_s(self) -> float:
        return self.speed_mm_s if self.direction == "plus" else -self.speed_mm_s


class TeachHeight(Typed):
    teach: Literal["height"]
    height: HeightName


class TeachPark(Typed):
    teach: Literal["park"]


class TeachCorner(Typed):
    teach: Literal["corner"]
    tray_type: str
    station: Role
    corner: CornerName


class TeachMark(Typed):
    """Any point on the bed, under this gripper, which is lowered. The offsets of the others are taught against it."""

    teach: Literal["mark"]
    gripper: Count = 1


class TeachOffset(Typed):
    """That of this gripper, which is lowered and over the mark."""

    teach: Literal["offset"]
    gripper: Count


class TeachChute(Typed):
    teach: Literal["chute"]
    corner: ChuteCorner


Teaching = TeachHeight | TeachPark | TeachCorner | TeachMark | TeachOffset | TeachChute


class Shape(SetupRequest):
    rows: Annotated[Count, Field(le=MOST_ROWS)]
    columns: Annotated[Count, Field(le=MOST_ROWS)]
    stations: Annotated[frozenset[Role], Field(min_length=1)] | None = Field(
        default=None, description="Those that use this type. By default, as before, or both for a new type."
    )


class Save(SetupRequest):
    despite: tuple[str, ...] = Field(default=(), description="The codes of the warnings that the integrator accepts.")
