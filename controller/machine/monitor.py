"""The one owner of the machine's state.

A command changes the state and signals the board at once, in the caller's thread, under a lock that is never held
across a disk write, a plan or a wait for the port. What takes time is handed to the worker as a job.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from controller.choices import Command, State
from controller.ledger import Ledger
from controller.machine import homing
from controller.machine.events import Announce, Entered, Faulted
from controller.machine.grippers import GripperHealth
from controller.machine.notices import Cause, Notice, fault_notice
from controller.machine.snapshot import Facts, LineSignals, Progress
from controller.machine.states import TRANSITIONS, Mode, Signal, after_command
from controller.rig import Rig
from controller.trays import Role
from drivers import gcode
from drivers.board import Board, BoardStatus
from drivers.check import TOLERANCE_MM

IN_SETUP = "in_setup"  # the name of the ledger's record

OpenBoard = Callable[[Callable[[BoardStatus], None]], Board]


@dataclass(eq=False)
class Job:
    kind: State  # resetting, execute or setup
    action: Callable[[Board], None] | None = None  # for setup
    parked: bool = False  # and empty, waiting for the operator
    empty_handed: bool = False  # on its way to a cell, so that dropping its motion would lose nothing
    motion_dropped: bool = False
    homing: bool = False
    stopped_by: Cause = Cause.STOPPED


class Monitor:
    """Whoever calls a method, or changes the mode or the job, holds `changed`."""

    def __init__(self, rig: Rig, ledger: Ledger, open_board: OpenBoard, announce: Announce, *, dry_run: bool) -> None:
        self.rig, self.ledger, self.announce, self.dry_run = rig, ledger, announce, dry_run
        self.changed = threading.Condition()
        self.job: Job | None = None
        self.running: Job | None = None  # outlives `job` after an abort, until the worker has put the ledger straight
        self.progress = Progress()
        self.health = GripperHealth()
        self.line = LineSignals()
        self.no_board = ""
        self.planner_ready = threading.Event()
        self._worked_at: float | None = None
        self._board_was = BoardStatus()
        unfinished = ledger.stock.active(Role.TARGET)
        cause = Notice.of(Cause.INTERRUPTED, tray=unfinished.id) if unfinished else Notice.of(Cause.STARTED)
        with self.changed:
            self.mode = Mode(State.STOPPED, cause)
            self.board = open_board(self._board_changed)
            self.enter(self.mode)

    def facts(self) -> Facts:
        """This one needs no lock."""
        mode = self.mode  # before the stock, which is therefore never older than the state that it is shown with
        paused = self._worked_at is None or time.monotonic() - self._worked_at > self.rig.shifts.long_pause_s
        record = self.ledger.record
        return Facts(
            self.rig, mode, self.ledger.stock, self.board.status, self.health, self.line, self.dry_run, self.no_board,
            compiling=not self.planner_ready.is_set(),
            supply_unchecked=paused,
            board_changes=tuple(change.key for change in homing.changes(record(homing.IDENTITY), self.board)),
            stop_tested=bool(record(homing.STOP_CONTACT)),
            homing_order_confirmed=bool(record(homing.HOMING_ORDER)),
            in_setup=mode.state is State.SETUP or bool(record(IN_SETUP)),
        )  # fmt: skip

    def obey(self, command: Command) -> None:
        """For a command that the state allows."""
        target = self.ledger.stock.target
        # Homing cannot be paused. So a hold ends it, whichever job it belongs to, as it ends a reset.
        ends_homing = command is Command.HOLD and self.job and self.job.homing
        before = replace(self.mode, state=State.RESETTING) if ends_homing else self.mode
        mode, signal = after_command(before, command, target.id if target else None)
        if command is Command.STOP and self.job and self._may_drop_motion(self.job):
            signal, self.job.motion_dropped = Signal.CANCEL, True
        self._signal(signal)
        if command is Command.ABORT:
            self.job = None
            if mode is not self.mode:
                self._announce_fault("abort", mode.cause.text)
        elif command in (Command.RESET, Command.START):
            self.job = Job(mode.state)
        self.enter(mode)
        self._notice_standstill()

    def hold(self, cause: Cause) -> None:
        """For a cause other than a command."""
        if self.mode.state in TRANSITIONS[Command.HOLD]:
            self.obey(Command.HOLD)
            if self.mode.because(Cause.OPERATOR_HOLD):
                self.enter(replace(self.mode, cause=Notice.of(cause)))
            elif self.job and cause is Cause.HEARTBEAT_LOST:  # it has ended homing, and the job with it
                self.job.stopped_by = cause

    def fail(self, kind: str, cause: str, remedy: str) -> None:
        if self.mode.state is not State.ABORTED:
            self.job = None
            self.enter(Mode(State.ABORTED, fault_notice(kind, cause, remedy)))
            self._announce_fault(kind, cause)

    def enter(self, mode: Mode) -> None:
        if State.EXECUTE in (self.mode.state, mode.state):
            self._worked_at = time.monotonic()
        self.mode = mode
        self.board.allow_door(self.job is None or (self.job.parked and mode.state is State.HELD))
        self.announce(Entered(mode))
        self.changed.notify_all()

    def _may_drop_motion(self, job: Job) -> bool:
        """Dropping it resets the board, and a gripper that closes then must not be around a seedling."""
        if not job.empty_handed or self.mode.state not in (State.HOLDING, State.HELD):
            return False
        board = self.board.status
        is_high = board.held and board.position and board.position.z_mm > self.rig.heights.clear_empty_mm - TOLERANCE_MM
        return bool(is_high) or gcode.opens_on_reset(self.rig.mechanics)

    def _announce_fault(self, kind: str, cause: str) -> None:
        target = self.ledger.stock.active(Role.TARGET)
        self.announce(Faulted(kind, cause, target.id if target else None))

    def _signal(self, signal: Signal) -> None:
        match signal:
            case Signal.HOLD:
                self.board.hold()
            case Signal.RESUME:
                self.board.resume()
            case Signal.CANCEL:
                self.board.cancel()
            case Signal.HALT:
                self.board.halt()

    def _board_changed(self, _: BoardStatus) -> None:
        with self.changed:
            # Read afresh: a command may have overtaken the status that came with this call.
            was, now = self._board_was, self.board.status
            self._board_was = now
            if now.fault and now.fault is not was.fault and was.connected:
                self.board.halt()  # a job that has yet to connect would wipe the fault out, and go on to move
                self.fail(now.fault.kind, str(now.fault), now.fault.remedy)
            elif now.holding:
                self.hold(Cause.BUTTON_HOLD)
            self._notice_standstill()

    def _notice_standstill(self) -> None:
        if self.mode.state is State.HOLDING and self.board.status.held:
            self.enter(replace(self.mode, state=State.HELD))
