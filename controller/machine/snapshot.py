"""The rig at one moment."""

from dataclasses import dataclass, field

from controller.choices import Command, State
from controller.ledger import Stock
from controller.machine.grippers import GripperHealth
from controller.machine.notices import Notice
from controller.machine.states import Mode
from controller.planning import Move, Stop
from controller.rig import Rig
from controller.trays import Role
from drivers.board import BoardStatus


@dataclass(frozen=True)
class Progress:
    stops: tuple[Stop, ...] = ()  # still to do, the one under way first
    moves: tuple[Move, ...] = ()  # the same, by seedling
    lowered: frozenset[int] = frozenset()  # the grippers whose lifts were last told to go down
    left_s: float = 0.0
    per_hour: float | None = None  # since the last start


@dataclass(frozen=True)
class LineSignals:
    alive: bool = False  # the PLC's heartbeat
    clamped: frozenset[Role] = frozenset()


@dataclass(frozen=True)
class Facts:
    """All that decides which commands are possible, and what the operator is told."""

    rig: Rig
    mode: Mode
    stock: Stock
    board: BoardStatus
    health: GripperHealth
    line: LineSignals
    dry_run: bool
    no_board: str  # why the last attempt to connect failed
    compiling: bool
    supply_unchecked: bool  # the rig has not worked since a restart, or for a long time
    board_changes: tuple[str, ...]  # the settings that differ from when it was commissioned
    stop_tested: bool  # the emergency stop's contact to the board
    homing_order_confirmed: bool
    in_setup: bool = field(default=False, kw_only=True)  # from a set-up action to the next reset: hands may be inside


@dataclass(frozen=True)
class Snapshot(Facts):
    cause: Notice
    next_steps: tuple[Notice, ...]
    warnings: tuple[Notice, ...]
    commands: tuple[Command, ...]  # those that would be accepted
    progress: Progress

    @property
    def state(self) -> State:
        return self.mode.state

    @property
    def reason(self) -> str:
        return " ".join(notice.text for notice in (self.cause, *self.next_steps))
