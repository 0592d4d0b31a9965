"""Commands by sequence number. Each is obeyed at most once, however often it is written and whoever restarts."""

import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import structlog

from controller.choices import Command, State
from controller.errors import Failure, Refusal
from controller.line.contact import Contact
from controller.line.packml import COMMANDS, Result
from controller.service import Service

RECORD = "line command"
URGENT = (Command.HOLD, Command.STOP, Command.ABORT)
MOST_WAITING = 8

log = structlog.get_logger()


class Ack(NamedTuple):
    seq: int = 0
    result: Result = Result.ACCEPTED
    detail: str = ""


class Commands:
    """`take` never waits for the disk. `catch_up` does, and is for one thread."""

    def __init__(self, service: Service, contact: Contact, wake: Callable[[], None], *, is_first_start: bool) -> None:
        self._service, self._contact, self._wake = service, contact, wake
        seq, result, detail = service.ledger.record(RECORD) or Ack()
        self.ack = self._on_disk = Ack(seq, Result(result), detail)
        self._lock = threading.Lock()
        self.seq: int = seq  # the latest that was taken
        self._is_first_start = is_first_start
        self._breaks = 0  # in the contact, when the PLC last wrote a number
        self._waiting: deque[tuple[int, Command | Ack]] = deque(maxlen=MOST_WAITING)
        self._overruled_by: list[Command] = []  # since `catch_up` began its command

    def take(self, number: int, seq: int) -> None:
        """Hold, Stop and Abort are obeyed on return, and overrule any command that still waits."""
        with self._lock:
            if self._is_first_start and (self.seq, seq) == (0, 1):
                self._breaks = 1  # neither side has a past. A higher number could be left over from a dry run
            follows_a_break = self._contact.breaks != self._breaks and not self._contact.is_steady
            self._breaks = self._contact.breaks
            if seq in (0, self.seq):
                return
            self.seq, command = seq, COMMANDS.get(number)
            if command is None:
                self._waiting.append((seq, Ack(seq, Result.UNKNOWN_COMMAND, f"The rig has no command {number}.")))
            elif follows_a_break and not self._only_brakes(command):
                why = "it may have been given while the rig was down or out of touch. Give it again, with a new number"
                self._waiting.append((seq, Ack(seq, Result.STALE, f"Cannot {command}: {why}.")))
            elif command in URGENT:
                self._waiting.clear()
                self._overruled_by = [*self._overruled_by[-MOST_WAITING:], command]
                self._answer(self._obey(command, seq))
            else:
                self._waiting.append((seq, command))
        self._wake()

    def catch_up(self) -> None:
        """Obey one command that waits, and put the latest answer on disk. Raises StorageFailure."""
        with self._lock:
            order = self._waiting.popleft() if self._waiting else None
            self._overruled_by = []
        if order:
            self._wake()  # for the next
            seq, what = order
            ack = what if isinstance(what, Ack) else self._obey_once(what, seq)
            with self._lock:
                if not self._overruled_by:
                    self._answer(ack)
                elif ack.result is Result.ACCEPTED:
                    for command in self._overruled_by:  # it came too early to stop what was already on its way
                        with suppress(Refusal):
                            self._service.command(command)
        self._remember(self.ack)

    def would_brake(self, number: int) -> bool:
        """Whether it is Hold or Abort, and has something to do."""
        command, now = COMMANDS.get(number), self._service.machine.snapshot()
        return command in now.commands and command in (Command.HOLD, Command.ABORT) and now.state is not State.ABORTED

    def _only_brakes(self, command: Command | None) -> bool:
        """Stop sets a held rig moving, to plant and park."""
        if command is Command.STOP:
            return self._service.machine.snapshot().state not in (State.HOLDING, State.HELD)
        return command in URGENT

    def _obey_once(self, command: Command, seq: int) -> Ack:
        cut_short = Ack(seq, Result.CUT_SHORT, f"The service ended before it had answered the {command}.")
        try:
            self._remember(cut_short)
        except Failure as failure:
            return cut_short._replace(detail=str(failure))
        return cut_short if self._overruled_by else self._obey(command, seq)

    def _obey(self, command: Command, seq: int) -> Ack:
        if command is Command.RESET and self._service.machine.snapshot().in_setup:
            return Ack(seq, Result.NOT_NOW, "Cannot reset from the line during set-up. Reset on the panel first.")
        try:
            self._service.command(command)
        except (Refusal, Failure) as error:
            return Ack(seq, Result.NOT_NOW if isinstance(error, Refusal) else Result.CUT_SHORT, str(error))
        return Ack(seq, Result.ACCEPTED, f"Accepted {command}.")

    def _answer(self, ack: Ack) -> None:
        self.ack = ack
        log.info("command from the line", seq=ack.seq, result=ack.result.name.lower(), detail=ack.detail)

    def _remember(self, ack: Ack) -> None:
        if ack != self._on_disk:
            self._service.ledger.remember(RECORD, ack)
            self._on_disk = ack
