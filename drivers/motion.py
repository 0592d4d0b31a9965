"""What the head can be told to do."""

from dataclasses import dataclass
from typing import NamedTuple


class Point(NamedTuple):
    """A place on the bed, in machine coordinates."""

    x_mm: float
    y_mm: float


class Position(NamedTuple):
    """Where the head is, in machine coordinates. Z is up."""

    x_mm: float
    y_mm: float
    z_mm: float

    @property
    def point(self) -> Point:
        return Point(self.x_mm, self.y_mm)


@dataclass(frozen=True)
class Travel:
    """Move sideways in a straight line. Without a speed, as fast as the axes allow."""

    to: Point
    speed_mm_s: float | None = None


@dataclass(frozen=True)
class Lower:
    """Move straight down."""

    z_mm: float
    speed_mm_s: float | None = None


@dataclass(frozen=True)
class Raise:
    """Move straight up."""

    z_mm: float
    speed_mm_s: float | None = None


@dataclass(frozen=True)
class Grip:
    """Close grippers and let them settle."""

    grippers: tuple[int, ...] = (1,)


@dataclass(frozen=True)
class Release:
    """Open grippers and let them settle."""

    grippers: tuple[int, ...] = (1,)


@dataclass(frozen=True)
class SwitchLifts:
    """Once the head is at rest, start lowering and raising grippers. This does not wait for them to arrive."""

    down: tuple[int, ...] = ()
    up: tuple[int, ...] = ()


@dataclass(frozen=True)
class Dwell:
    """Let the motion end, and wait."""

    seconds: float


Motion = Travel | Lower | Raise | Grip | Release | SwitchLifts | Dwell


def after(step: Motion, start: Position) -> Position:
    """Where the head is once a step is done."""
    match step:
        case Travel(to):
            return Position(*to, start.z_mm)
        case Lower(z_mm) | Raise(z_mm):
            return start._replace(z_mm=z_mm)
        case _:
            return start
