"""What a driver must know of the machine: its axes, its grippers and its clearances."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Axis:
    min_mm: float
    max_mm: float
    speed_mm_s: float
    accel_mm_s2: float


@dataclass(frozen=True)
class Input:
    """Where a sensor is wired to the board."""

    port: int | None = None  # the number of an aux input, or None for the probe input
    inverted: bool = False


@dataclass(frozen=True)
class Lift:
    """The commands that lower a gripper and raise it, and how long each takes to act. Unpowered, it is raised."""

    down: str
    up: str
    stroke_mm: float
    lower_s: float
    raise_s: float
    sensor: Input | None = None  # active while the gripper is raised


@dataclass(frozen=True)
class Gripper:
    """The commands that work the gripper, and how long each takes to act."""

    close: str
    open: str
    close_s: float
    open_s: float
    offset_mm: tuple[float, float] = (0.0, 0.0)  # of its tip, from the position that the board reports
    lift: Lift | None = None  # without one, the gripper is always lowered
    plug_sensor: Input | None = None  # active while the gripper holds a plug


@dataclass(frozen=True)
class Mechanics:
    """Z is the height of a lowered gripper's tip."""

    x: Axis
    y: Axis
    z: Axis
    gripper: Gripper  # number 1
    clear_loaded_mm: float  # the lowest that a closed gripper's tip may be while the head moves sideways
    clear_empty_mm: float  # the same for an open one
    more_grippers: tuple[Gripper, ...] = ()  # from number 2 on
    firmware: str = "grbl"  # or "grblhal", or "fluidnc". "grbl" stands for any of the three
    door_cuts_power: bool = True  # to the motors, so that the position is lost when the door opens

    @property
    def axes(self) -> tuple[Axis, Axis, Axis]:
        return self.x, self.y, self.z

    @property
    def grippers(self) -> dict[int, Gripper]:
        """By number."""
        return dict(enumerate((self.gripper, *self.more_grippers), start=1))
