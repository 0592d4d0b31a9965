"""The one owner of the machine's state.

Commands change the state and signal the board at once, in the caller's thread, under a lock that is never held across
a disk write, a plan or a wait for the port. What takes time is handed to the worker as a job.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

from controller.choices import Command, State
from controller.errors import NotNow, quoted
from controller.ledger import Ledger, Stock
from controller.machine import guidance
from controller.machine.events import Announce, Entered, Faulted
from controller.machine.notices import Cause, Notice, fault_notice
from controller.machine.states import TRANSITIONS, Mode, Signal, after_command
from controller.planning import Move
from controller.rig import Rig
from controller.trays import Role, TrayState
from drivers.board import Board, BoardStatus
from drivers.faults import Halted

LOOK_UP_S = 0.1  # how often a waiting worker looks at what the lock does not guard

OpenBoard = Callable[[Callable[[BoardStatus], None]], Board]


@dataclass(frozen=True, eq=False)
class Job:
    kind: State  # resetting, execute or setup
    action: Callable[[Board], None] | None = None  # for setup


@dataclass(frozen=True)
class Progress:
    moves: tuple[Move, ...] = ()  # still to do, the one under way first
    left_s: float = 0.0
    per_hour: float | None = None  # on this tray, or the last one


@dataclass(frozen=True)
class Snapshot:
    rig: Rig
    state: State
    cause: Notice
    next_steps: tuple[Notice, ...]
    commands: tuple[Command, ...]  # those that would be accepted
    stock: Stock
    board: BoardStatus
    progress: Progress

    @property
    def reason(self) -> str:
        return " ".join(notice.text for notice in (self.cause, *self.next_steps))


class Machine:
    def __init__(self, rig: Rig, ledger: Ledger, open_board: OpenBoard, announce: Announce, *, dry_run: bool) -> None:
        self.rig = rig
        self.ledger = ledger
        self.announce = announce
        self.dry_run = dry_run
        self.progress = Progress()
        self.no_board = ""  # why the last attempt to connect failed
        self._changed = threading.Condition()
        self.queue_lock = threading.Lock()  # keeps the queue still while an operator confirms a tray
        self._job: Job | None = None
        self._running: Job | None = None  # outlives `_job` after an abort, until the worker has put the ledger straight
        self._closing = False
        self._board_was = BoardStatus()
        unfinished = ledger.stock.active(Role.TARGET)
        cause = Notice.of(Cause.INTERRUPTED, tray=unfinished.id) if unfinished else Notice.of(Cause.STARTED)
        with self._changed:
            self._enter(Mode(State.STOPPED, cause))
            self.board = open_board(self._board_changed)

    # For operators

    @property
    def responsive(self) -> bool:
        if free := self._changed.acquire(timeout=1.0):
            self._changed.release()
        return free

    def snapshot(self) -> Snapshot:
        mode = self._mode  # before the stock, which is therefore never older than the state that it is shown with
        stock, board = self.ledger.stock, self.board.status
        no_board = None if board.connected else self.no_board
        reopened = mode.because(Cause.TRAY_DONE) and stock.active(Role.TARGET)
        return Snapshot(
            rig=self.rig,
            state=mode.state,
            cause=Notice.of(Cause.READY) if reopened else mode.cause,
            next_steps=tuple(guidance.next_steps(mode, stock, self.rig, no_board, dry_run=self.dry_run)),
            commands=tuple(command for command in Command if self._obstacle(command, mode) is None),
            stock=stock,
            board=board,
            progress=self.progress,
        )

    def command(self, command: Command, tray_id: str | None = None) -> None:
        """Raises NotNow, with the reason. With `tray_id`, `start` and `unhold` must be about that tray."""
        if command not in (Command.START, Command.UNHOLD):
            with self._changed:
                self._obey(command)
            return
        with self.queue_lock:
            mode = self._mode
            self._check(command, mode)
            trays = guidance.confirmed_by(command, mode, self.ledger.stock)
            about = trays[0] if trays else self.ledger.stock.target
            if tray_id is not None and about and about.id != tray_id:
                raise NotNow(f"Cannot {command}: that would be for tray {quoted(about.id)}, not {quoted(tray_id)}.")
            for tray in trays:
                if tray.state is TrayState.QUEUED:
                    self.ledger.put_on_bed(tray.id)
            with self._changed:
                if self._mode is not mode:
                    raise NotNow(f"Cannot {command}: the rig has just become {self._mode.state}.")
                self._obey(command)

    def set_up(self, action: Callable[[Board], None]) -> None:
        """Have the worker do something to the board by hand. The rig is stopped afterwards: the head is not parked."""
        with self._changed:
            self._require_rest()
            self.board.resume()
            self._job = Job(State.SETUP, action)
            self._enter(Mode(State.SETUP, Notice.of(Cause.SETUP)))

    def refit(self, rig: Rig) -> None:
        """Take up newly taught positions. The rig is stopped afterwards, because park itself may have moved."""
        with self._changed:
            self._require_rest()
            self.rig = rig
            self.board.refit(rig.mechanics)
            self._enter(Mode(State.STOPPED, Notice.of(Cause.STOPPED)))

    def wait_until(self, condition: Callable[[State], bool], timeout_s: float | None = None) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: condition(self._mode.state), timeout_s)

    def settle(self, timeout_s: float = 2.0) -> None:
        """After a fault, wait the moment that it takes to record what became of the transfer under way."""
        with self._changed:
            self._changed.wait_for(lambda: self._running in (None, self._job), timeout_s)

    def begin_shutdown(self, *, brake: bool) -> None:
        """Begin coming to rest for good: as `stop` does, or braking. A held machine is never set moving."""
        with self._changed:
            self._closing = True
            if self._mode.state in TRANSITIONS[Command.HOLD]:
                if brake:
                    self._obey(Command.HOLD)
                elif self._mode.state is not State.STOPPING:
                    self._obey(Command.STOP)

    # For the worker

    def take_job(self, timeout_s: float, unless: Callable[[], bool]) -> Job | None:
        with self._changed:
            self._changed.wait_for(lambda: self._job or unless(), timeout_s)
            job = self._job
            if job and self._mode.state is State.STOPPING:
                self.finish(job, Notice.of(Cause.STOPPED))
                return None
            if job:
                # Here and nowhere else, so that a job that was aborted can never find itself allowed to move again.
                self.board.allow_motion()
            self._running = job
            return job

    def goes_on(self, job: Job) -> bool:
        """False once `stop` has been asked for. Raises Halted if the job was aborted."""
        with self._changed:
            if self._job is not job:
                raise Halted("The job was aborted.")
            return not self._mode.stop_asked

    def wait_for_operator(self, job: Job, cause: Notice, needed: Callable[[], bool]) -> bool:
        """Hold a parked rig. True on `unhold`; False on `stop`, or once the wait is no longer needed."""
        with self._changed:
            self._wait_while_held(job)  # or the `unhold` that ends that hold would be taken to answer this one
            if not self.goes_on(job):
                return False
            self._enter(Mode(State.HELD, cause))
            while self._job is job and self._mode.cause is cause:
                if not needed():
                    self.board.resume()  # its own button may have been pressed meanwhile; the head has nowhere to go
                    self._enter(Mode(State.EXECUTE, Notice.of(Cause.READY)))
                    return False
                self._changed.wait(LOOK_UP_S)
            return self.goes_on(job)

    def finish(self, job: Job, cause: Notice) -> None:
        with self._changed:
            self._wait_while_held(job)
            if self._job is job:
                self._job = None
                stopped = self._mode.stop_asked or job.kind is State.SETUP
                self._enter(Mode(State.STOPPED, Notice.of(Cause.STOPPED)) if stopped else Mode(State.IDLE, cause))

    def fail(self, job: Job | None, kind: str, cause: str, remedy: str) -> None:
        with self._changed:
            if self._job is job and self._mode.state is not State.ABORTED:
                self._job = None
                self._enter(Mode(State.ABORTED, fault_notice(kind, cause, remedy)))
                self.announce(Faulted(kind, cause))

    def put_down(self) -> None:
        """The worker is done with its job, and the ledger tells the truth about it."""
        with self._changed:
            self._running = None
            self._changed.notify_all()

    def abandon_job(self) -> None:
        """For closing: free a worker that waits for an operator, without a word to the board."""
        with self._changed:
            self._job = None
            self._changed.notify_all()

    # Inside

    def _obstacle(self, command: Command, mode: Mode) -> str | None:
        if self._closing and command in (Command.RESET, Command.START, Command.UNHOLD):
            return f"Cannot {command}: the service is shutting down."
        return guidance.obstacle(command, mode, self.ledger.stock, self.rig, dry_run=self.dry_run)

    def _check(self, command: Command, mode: Mode) -> None:
        if obstacle := self._obstacle(command, mode):
            raise NotNow(obstacle)

    def _require_rest(self) -> None:
        if self._closing or self._mode.state not in (State.STOPPED, State.IDLE):
            raise NotNow(f"Set-up needs the rig to be stopped or idle, and it is {self._mode.state}.")

    def _obey(self, command: Command) -> None:
        self._check(command, self._mode)
        target = self.ledger.stock.target
        mode, signal = after_command(self._mode, command, target.id if target else "")
        self._signal(signal)
        if command is Command.ABORT:
            self._job = None
            if mode is not self._mode:
                self.announce(Faulted("abort", mode.cause.text))
        elif command in (Command.RESET, Command.START):
            self._job = Job(mode.state)
        self._enter(mode)
        self._notice_standstill()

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
        with self._changed:
            # Read afresh: a command may have overtaken the status that came with this call.
            was, now = self._board_was, self.board.status
            self._board_was = now
            if now.fault and now.fault is not was.fault and was.connected:
                self.board.halt()  # a job that has yet to connect would wipe the fault out, and go on to move
                self.fail(self._job, now.fault.kind, str(now.fault), now.fault.remedy)
            elif now.holding and self._mode.state in TRANSITIONS[Command.HOLD]:
                self._obey(Command.HOLD)
                if self._mode.because(Cause.OPERATOR_HOLD):
                    self._enter(replace(self._mode, cause=Notice.of(Cause.BUTTON_HOLD)))
            self._notice_standstill()

    def _notice_standstill(self) -> None:
        if self._mode.state is State.HOLDING and self.board.status.held:
            self._enter(replace(self._mode, state=State.HELD))

    def _wait_while_held(self, job: Job) -> None:
        self._changed.wait_for(lambda: self._job is not job or self._mode.state not in (State.HOLDING, State.HELD))

    def _enter(self, mode: Mode) -> None:
        self._mode = mode
        self.announce(Entered(mode))
        self._changed.notify_all()
