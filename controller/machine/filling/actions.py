"""What the control loop can do next."""

from dataclasses import dataclass
from enum import Enum, auto

from controller.ledger import Outcome, Station
from controller.machine.notices import Notice
from controller.planning import Stop
from controller.trays import Role, Tray


class Posture(Enum):
    WORKING = auto()
    CLEAR = auto()  # every tip is confirmed to be above the plants
    BESIDE_TARGET = auto()  # clear too, and near where the next seedling will go
    PARKED = auto()


@dataclass(frozen=True)
class MakePlan:
    target: Tray
    preload: bool = False  # that tray is only expected, so keep no more than the first picks


@dataclass(frozen=True)
class DoStop:
    stop: Stop
    rest: tuple[Stop, ...] | None  # of the plan afterwards. None if this stop was no part of it


@dataclass(frozen=True)
class MoveAway:
    to: Posture


@dataclass(frozen=True)
class Retire:
    """A full target, or a supply that is used up."""

    role: Role


@dataclass(frozen=True)
class AskOperator:
    cause: Notice
    for_this_tray: bool  # the question lapses if the target is given up


@dataclass(frozen=True)
class End:
    cause: Notice


# In a line


@dataclass(frozen=True)
class TakeTray:
    station: Station
    tray: Tray


@dataclass(frozen=True)
class GiveUp:
    tray: Tray


@dataclass(frozen=True)
class ReleaseTray:
    role: Role
    station: Station
    outcome: Outcome


@dataclass(frozen=True)
class WaitForLine:
    cause: Notice


Action = MakePlan | DoStop | MoveAway | Retire | AskOperator | End | TakeTray | GiveUp | ReleaseTray | WaitForLine
