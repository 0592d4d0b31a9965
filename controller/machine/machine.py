"""The operators' side of the machine: commands in, snapshots out."""

import threading
from collections.abc import Callable

from controller.choices import Command, State
from controller.errors import NotNow, quoted
from controller.machine import guidance
from controller.machine.monitor import Job, Monitor
from controller.machine.notices import Cause, Notice
from controller.machine.snapshot import Facts, Snapshot
from controller.machine.states import TRANSITIONS, Mode
from controller.rig import Rig
from controller.trays import Role, TrayState
from drivers.board import Board


class Machine:
    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._changed = monitor.changed
        self._closing = False
        self.queue_lock = threading.Lock()  # keeps the queue still while an operator confirms a tray

    @property
    def rig(self) -> Rig:
        return self._monitor.rig

    @property
    def dry_run(self) -> bool:
        return self._monitor.dry_run

    @property
    def board(self) -> Board:
        """To read. Whatever moves it goes through `command` or `set_up`."""
        return self._monitor.board

    @property
    def no_board(self) -> str:
        """Why the last attempt to connect failed."""
        return self._monitor.no_board

    @property
    def responsive(self) -> bool:
        if free := self._changed.acquire(timeout=1.0):
            self._changed.release()
        return free

    def snapshot(self) -> Snapshot:
        facts = self._monitor.facts()
        return Snapshot(
            **vars(facts),
            cause=guidance.cause(facts),
            next_steps=tuple(guidance.next_steps(facts)),
            warnings=tuple(guidance.warnings(facts)),
            commands=tuple(command for command in Command if self._obstacle(command, facts) is None),
            progress=self._monitor.progress,
        )

    def command(self, command: Command, tray_id: str | None = None) -> None:
        """Raises NotNow, with the reason. With `tray_id`, `start` and `unhold` must be about that tray."""
        monitor = self._monitor
        if command not in (Command.START, Command.UNHOLD):
            with self._changed:
                self._obey(command)
            return
        with self.queue_lock:
            facts = monitor.facts()
            self._check(command, facts)
            self._record_what_it_confirms(command, facts, tray_id)
            with self._changed:
                if monitor.mode is not facts.mode:
                    raise NotNow(f"Cannot {command}: the rig has just become {monitor.mode.state}.")
                self._obey(command)

    def set_up(self, action: Callable[[Board], None]) -> None:
        """Have the worker do something to the board by hand. The rig is stopped afterwards: the head is not parked."""
        with self._changed:
            self._require_rest()
            self.board.resume()
            self._monitor.job = Job(State.SETUP, action)
            self._monitor.enter(Mode(State.SETUP, Notice.of(Cause.SETUP)))

    def refit(self, rig: Rig) -> None:
        """Take up newly taught positions. The rig is stopped afterwards, because park itself may have moved."""
        with self._changed:
            self._require_rest()
            self._monitor.rig = rig
            self.board.refit(rig.mechanics)
            self._monitor.enter(Mode(State.STOPPED, Notice.of(Cause.STOPPED)))

    def wake(self) -> None:
        """The stock has changed, and a waiting worker should look at it now."""
        with self._changed:
            self._changed.notify_all()

    def wait_until(self, condition: Callable[[State], bool], timeout_s: float | None = None) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: condition(self._monitor.mode.state), timeout_s)

    def settle(self, timeout_s: float = 2.0) -> None:
        """After a fault, wait the moment that it takes to record what became of the transfers under way."""
        with self._changed:
            self._changed.wait_for(lambda: self._monitor.running in (None, self._monitor.job), timeout_s)

    def begin_shutdown(self, *, brake: bool) -> None:
        """Begin coming to rest for good: as `stop` does, or braking. A held machine is never set moving."""
        with self._changed:
            self._closing = True
            state = self._monitor.mode.state
            if state in TRANSITIONS[Command.HOLD] and (brake or state is not State.STOPPING):
                self._monitor.obey(Command.HOLD if brake else Command.STOP)

    def _record_what_it_confirms(self, command: Command, facts: Facts, tray_id: str | None) -> None:
        trays = guidance.confirmed_by(command, facts)
        about = trays[0] if trays else facts.stock.target
        if tray_id is not None and about and about.id != tray_id:
            raise NotNow(f"Cannot {command}: that would be for tray {quoted(about.id)}, not {quoted(tray_id)}.")
        for tray in trays:
            if tray.state is TrayState.QUEUED:
                self._monitor.ledger.put_on_bed(tray.id)
        if facts.mode.because(Cause.BIN_FULL):
            self._monitor.ledger.empty_bin()
        if facts.mode.because(Cause.UNPAIRED):
            asked = facts.mode.cause.values
            self._monitor.ledger.pair(Role(asked["role"]), int(asked["seq"]))
        if not facts.rig.is_served(Role.TARGET):  # a line diverts that tray instead
            self._monitor.ledger.forget_lost_waste()

    def _obey(self, command: Command) -> None:
        self._check(command, self._monitor.facts())
        self._monitor.obey(command)

    def _obstacle(self, command: Command, facts: Facts) -> str | None:
        if self._closing and command in (Command.RESET, Command.START, Command.UNHOLD):
            return f"Cannot {command}: the service is shutting down."
        return guidance.obstacle(command, facts)

    def _check(self, command: Command, facts: Facts) -> None:
        if obstacle := self._obstacle(command, facts):
            raise NotNow(obstacle)

    def _require_rest(self) -> None:
        state = self._monitor.mode.state
        if self._closing or state not in (State.STOPPED, State.IDLE):
            raise NotNow(f"Set-up needs the rig to be stopped or idle, and it is {state}.")
