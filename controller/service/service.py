"""Puts the parts together, and is all that HTTP, MQTT, the folder watcher and the command line talk to."""

import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import structlog

import planners
from controller.choices import Command
from controller.errors import QueueFull, Refusal, quoted
from controller.ledger import Ledger
from controller.machine import Machine, Snapshot, Worker
from controller.machine.events import Faulted, Finished, Transferred
from controller.maps import read_map
from controller.rig import Rig
from controller.service.dispatcher import Dispatcher
from controller.service.event_log import log_event
from controller.service.metrics import Metrics
from controller.service.recorder import Recorder
from controller.trays import Cell, Grade, Role, Tray, checked_id
from controller.trays.tray import LONGEST_ID
from drivers.board import Board, BoardStatus
from drivers.grbl import GrblBoard

LEDGER = "ledger.sqlite3"
DRY_RUN_LEDGER = "dry-run.sqlite3"
REJECTIONS_SHOWN = 10

log = structlog.get_logger()


@dataclass(frozen=True)
class Receipt:
    tray: Tray
    is_new: bool
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Rejection:
    at: float
    tray_id: str
    reason: str


class Service:
    """Ready on return, and stopped: nothing moves until someone asks. `clock` is the board's, in a dry run."""

    def __init__(
        self,
        rig: Rig,
        state: Path,
        port: str,
        *,
        dry_run: bool = False,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        def open_board(on_change: Callable[[BoardStatus], None]) -> Board:
            return GrblBoard(port, rig.board.baud, rig.mechanics, on_change=on_change, silence_s=rig.board.silence_s)

        self.state = state
        self._rejections: deque[Rejection] = deque(maxlen=REJECTIONS_SHOWN)
        self._reading = threading.Lock()  # one map at a time, so that a flood cannot crowd out the rig's threads
        with ExitStack() as opened:
            self.ledger = Ledger(state / (DRY_RUN_LEDGER if dry_run else LEDGER))
            opened.callback(self.ledger.close)
            self.metrics = Metrics(self.snapshot)
            recorder = Recorder(self.ledger.archive, rig.history.keep_days)
            self._dispatcher = Dispatcher([log_event, self.metrics.note, recorder.note])
            opened.callback(self._dispatcher.close)
            if transfer := self.ledger.recover():
                self._dispatcher.announce(Faulted("crash", "The service ended in the middle of a transfer."))
                self._dispatcher.announce(Transferred(transfer))
            self.machine = Machine(rig, self.ledger, open_board, self._dispatcher.announce, dry_run=dry_run)
            self._worker = Worker(self.machine, clock)
            opened.callback(self._worker.close)
            planners.warm_up(rig.planning.planner.value)
            self._opened = opened.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()

    @property
    def rig(self) -> Rig:
        return self.machine.rig

    @property
    def alive(self) -> bool:
        """Whether a command would be acted on: the state's lock is free, and the worker and the port's thread turn."""
        return self.machine.responsive and self._worker.alive and self.machine.board.alive

    @property
    def rejections(self) -> list[Rejection]:
        """The latest maps that were turned down, newest first."""
        return list(self._rejections)

    def wait_for_board(self, timeout_s: float | None = None) -> None:
        """Until the first attempt to connect is over, whatever came of it."""
        self._worker.tried_board.wait(timeout_s)

    def snapshot(self) -> Snapshot:
        self.machine.settle()
        return self.machine.snapshot()

    def command(self, command: Command, tray_id: str | None = None) -> None:
        self.machine.command(command, tray_id)

    def refit(self, rig: Rig) -> None:
        with self._reading, self.machine.queue_lock:
            self.machine.refit(rig)

    def submit(
        self, data: bytes, role: Role, tray_id: str, *, tray_type: str | None = None, source: str | None = None
    ) -> Receipt:
        """Read a grade map and queue its tray, which is on disk on return."""
        try:
            checked_id(tray_id)
            with self._reading:
                reading = read_map(data, self.rig, source=source or f"tray {quoted(tray_id)}", tray_type=tray_type)
                tray, is_new = self.ledger.submit(tray_id, role, reading.map)
        except QueueFull:
            raise  # no fault of the map, which will be sent again
        except Refusal as refusal:
            self.note_rejection(tray_id, refusal)
            raise
        if is_new:
            log.info("tray queued", tray=tray_id, role=role.value, unknown=tray.now.count(Grade.UNKNOWN))
        return Receipt(tray, is_new, reading.notes)

    def note_rejection(self, tray_id: str, refusal: Refusal) -> None:
        """For a transport that turns a map down itself, so that the operator still sees why."""
        self._rejections.appendleft(Rejection(time.time(), tray_id[:LONGEST_ID], str(refusal)))
        self.metrics.rejected.inc()
        log.warning("map rejected", tray=tray_id[:LONGEST_ID], cause=str(refusal))

    def tray(self, tray_id: str) -> Tray:
        self.machine.settle()
        return self.ledger.tray(tray_id)

    def correct(self, tray_id: str, cell: Cell, grade: Grade) -> Tray:
        self.machine.settle()
        with self.machine.queue_lock:
            tray = self.ledger.correct(tray_id, cell, grade)
        log.info("cell corrected", tray=tray_id, cell=str(cell), grade=grade.value)
        return tray

    def reorder(self, tray_id: str, position: int) -> None:
        with self.machine.queue_lock:
            self.ledger.reorder(tray_id, position)

    def cancel(self, tray_id: str) -> Tray:
        """A running rig plants the seedling in hand and parks."""
        with self.machine.queue_lock:
            before = self.ledger.tray(tray_id)
            tray = self.ledger.cancel(tray_id)
        if tray.state is not before.state:
            self._dispatcher.announce(Finished(tray))
        return tray

    def change_supply(self, tray_id: str | None = None) -> Tray:
        """A running rig plants the seedling in hand, parks, and holds for the next supply tray."""
        with self.machine.queue_lock:
            tray = self.ledger.retire_supply(tray_id)
        self._dispatcher.announce(Finished(tray))
        return tray
