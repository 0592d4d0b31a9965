"""Puts the parts together, and is all that HTTP, MQTT, the folder watcher and the command line talk to."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

import structlog

from controller.choices import Command
from controller.errors import QueueFull, Refusal, quoted
from controller.ledger import Admission, Ledger
from controller.machine import Handshake, Jobs, Machine, Monitor, Snapshot, Worker
from controller.machine.events import Faulted, Finished, Transferred
from controller.maps import read_map
from controller.planning import warm_up
from controller.rig import Rig
from controller.service.dispatcher import Dispatcher
from controller.service.event_log import log_event
from controller.service.metrics import Metrics
from controller.service.recorder import Recorder
from controller.trays import Cell, Grade, GradeMap, Role, Tray, TrayState, checked_id
from controller.trays.tray import LONGEST_ID, checked_label
from drivers.board import Board, BoardStatus
from drivers.grbl import GrblBoard

LEDGER = "ledger.sqlite3"
DRY_RUN_LEDGER = "dry-run.sqlite3"
REJECTIONS_SHOWN = 10

log = structlog.get_logger()


@dataclass(frozen=True)
class Receipt:
    tray: Tray
    admission: Admission
    notes: tuple[str, ...]

    @property
    def is_new(self) -> bool:
        return self.admission is not Admission.KNOWN

    @property
    def detail(self) -> str:
        tray = f"{self.tray.role} tray {quoted(self.tray.id)}"
        if self.admission is Admission.QUEUED:
            return f"Queued as {tray}{f', for its visit {self.tray.visit}' if self.tray.visit > 1 else ''}."
        if self.admission is Admission.REPLACED:
            return f"This map replaces the earlier one of {tray}, which keeps its place in the queue."
        known = f"The {tray} is already known, with the same grades, and is {self.tray.state}. It was not queued again."
        return f"{known} If it has come back, requeue it, or name a new visit." if self.tray.finished else known


@dataclass(frozen=True)
class Rejection:
    at: datetime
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
            self.metrics = Metrics(self.snapshot, rig.grippers)
            recorder = Recorder(self.ledger.archive, rig.history.keep_days)
            self._dispatcher = Dispatcher([log_event, self.metrics.note, recorder.note])
            opened.callback(self._dispatcher.close)
            self._recover()
            monitor = Monitor(rig, self.ledger, open_board, self._dispatcher.announce, dry_run=dry_run)
            self.machine = Machine(monitor)
            self._worker = Worker(Jobs(monitor), clock)
            opened.callback(self._worker.close)
            self.handshake = opened.enter_context(closing(Handshake(monitor))) if rig.line else None
            self._planner_ready = monitor.planner_ready
            threading.Thread(target=self._compile, name="compiler", daemon=True).start()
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

    def wait_for_planner(self, timeout_s: float | None = None) -> bool:
        """Until its kernels are compiled, or loaded from the cache."""
        return self._planner_ready.wait(timeout_s)

    def snapshot(self) -> Snapshot:
        self.machine.settle()
        return self.machine.snapshot()

    def command(self, command: Command, tray_id: str | None = None) -> None:
        self.machine.command(command, tray_id)

    def refit(self, rig: Rig) -> None:
        with self._reading, self.machine.queue_lock:
            self.machine.refit(rig)

    def submit(
        self,
        data: bytes,
        role: Role,
        tray_id: str,
        *,
        tray_type: str | None = None,
        source: str | None = None,
        visit: str | None = None,
    ) -> Receipt:
        """Read a grade map and queue its tray, which is on disk on return."""
        try:
            checked_id(tray_id)
            label = None if visit is None else checked_label(visit)
            with self._reading:
                reading = read_map(data, self.rig, source=source or f"tray {quoted(tray_id)}", tray_type=tray_type)
                tray, admission = self.queue(tray_id, role, reading.map, label)
        except QueueFull:
            raise  # no fault of the map, which will be sent again
        except Refusal as refusal:
            self.note_rejection(tray_id, refusal)
            raise
        if admission is not Admission.KNOWN:
            unknown = tray.now.count(Grade.UNKNOWN)
            log.info("tray queued", tray=tray_id, visit=tray.visit, role=role.value, unknown=unknown)
        return Receipt(tray, admission, reading.notes)

    def queue(self, tray_id: str, role: Role, grades: GradeMap, label: str | None = None) -> tuple[Tray, Admission]:
        queued = self.ledger.submit(tray_id, role, grades, label=label, reusable=self.rig.ids.reusable)
        self.machine.wake()
        return queued

    def requeue(self, tray_id: str, *, as_graded: bool = False) -> Tray:
        """With `as_graded`, the wrong tray was on the bed: a running rig puts back what it holds, and parks."""
        self.machine.settle()
        with self._editing():
            before = self.ledger.tray(tray_id)
            tray = self.ledger.requeue(tray_id, as_graded=as_graded)
        if before.state is TrayState.ACTIVE:
            self._dispatcher.announce(Finished(replace(before, state=TrayState.CANCELLED)))
        log.info("tray requeued", tray=tray_id, visit=tray.visit, as_graded=as_graded)
        return tray

    def empty_bin(self) -> None:
        with self._editing():
            self.ledger.empty_bin()

    def dismiss_rejections(self, up_to: datetime | None = None) -> None:
        """Take those made up to a moment off the status. The log keeps them."""
        for rejection in self.rejections:
            if up_to is None or rejection.at <= up_to:
                with suppress(ValueError):  # a newer one has pushed it out
                    self._rejections.remove(rejection)

    def note_rejection(self, tray_id: str, refusal: Refusal) -> None:
        """For a transport that turns a map down itself, so that the operator still sees why."""
        self._rejections.appendleft(Rejection(datetime.now(UTC), tray_id[:LONGEST_ID], str(refusal)))
        self.metrics.rejected.inc()
        log.warning("map rejected", tray=tray_id[:LONGEST_ID], cause=str(refusal))

    def tray(self, tray_id: str) -> Tray:
        self.machine.settle()
        return self.ledger.tray(tray_id)

    def correct(self, tray_id: str, cell: Cell, grade: Grade) -> Tray:
        self.machine.settle()
        with self._editing():
            tray = self.ledger.correct(tray_id, cell, grade)
        log.info("cell corrected", tray=tray_id, cell=str(cell), grade=grade.value)
        return tray

    def reorder(self, tray_id: str, position: int) -> None:
        with self._editing():
            self.ledger.reorder(tray_id, position)

    def cancel(self, tray_id: str) -> Tray:
        """A running rig plants the seedling in hand and parks."""
        with self._editing():
            before = self.ledger.tray(tray_id)
            tray = self.ledger.cancel(tray_id)
        if tray.state is not before.state:
            self._dispatcher.announce(Finished(tray))
        return tray

    def change_supply(self, tray_id: str | None = None) -> Tray:
        """A running rig plants the seedling in hand, parks, and holds for the next supply tray."""
        with self._editing():
            tray = self.ledger.retire_supply(tray_id)
        self._dispatcher.announce(Finished(tray))
        return tray

    @contextmanager
    def _editing(self) -> Iterator[None]:
        with self.machine.queue_lock:
            yield
        self.machine.wake()

    def _recover(self) -> None:
        transfers = self.ledger.recover()
        if transfers:
            cause = "The service ended in the middle of a transfer."
            self._dispatcher.announce(Faulted("crash", cause, transfers[0].target.id))
        for transfer in transfers:
            self._dispatcher.announce(Transferred(transfer))

    def _compile(self) -> None:
        try:
            warm_up(self.rig)
        except Exception:  # the first plan meets the same failure, and makes it a fault
            log.exception("the planner could not be compiled")
        finally:
            self._planner_ready.set()
