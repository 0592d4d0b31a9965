"""The thread that does all that takes time: connecting, homing, planning, filling and putting the ledger straight."""

import threading
from collections.abc import Callable

import structlog

from controller.choices import State
from controller.errors import StorageFailure
from controller.machine.events import Transferred
from controller.machine.filling import Filling
from controller.machine.grippers import GripperHealth
from controller.machine.head import Head
from controller.machine.jobs import Jobs
from controller.machine.monitor import IN_SETUP, Job
from controller.machine.notices import Cause, Notice
from drivers.faults import BoardFault, Halted

RECONNECT_S = 0.5
STUCK_S = 60.0  # far longer than any plan or disk write

log = structlog.get_logger()


class Worker:
    def __init__(self, jobs: Jobs, clock: Callable[[], float]) -> None:
        self._jobs, self._board, self._clock = jobs, jobs.board, clock
        self._closed = False
        self.tried_board = threading.Event()  # set after the first attempt to connect, whatever came of it
        self._thread = threading.Thread(target=self._run, name="worker", daemon=True)
        self._thread.start()

    @property
    def alive(self) -> bool:
        return self._thread.is_alive() and self._jobs.heartbeat.working_s < STUCK_S

    def close(self) -> None:
        self._closed = True
        self._jobs.abandon()
        self._board.close()
        self._thread.join(timeout=5)

    def _run(self) -> None:
        while not self._closed:
            if not self._board.status.connected:
                self._look_for_board()
            self.tried_board.set()
            if job := self._jobs.take(RECONNECT_S, unless=lambda: self._closed):
                self._work(job)

    def _look_for_board(self) -> None:
        try:
            self._connect()
        except BoardFault as fault:
            why = f"{fault} {fault.remedy}".strip()
            if self._jobs.note_board(why) and not self._closed:
                log.warning("no board", cause=why)

    def _work(self, job: Job) -> None:
        jobs = self._jobs
        try:
            jobs.finish(self._do(job))
        except Halted:
            jobs.finish(Notice.of(Cause.STOPPED))
        except BoardFault as fault:
            jobs.fail(fault.kind, str(fault), fault.remedy)
        except StorageFailure as failure:
            jobs.fail("ledger", str(failure), "Free some space on that disk, or mend it.")
        except Exception as error:
            self._board.halt()
            log.exception("job failed")
            jobs.fail("bug", f"The controller failed: {error!r}.", "Report this as a bug, with the log.")
        self._close_transfers()
        jobs.release()

    def _do(self, job: Job) -> Notice:
        if job.kind is State.EXECUTE:
            return Filling(self._jobs, self._clock).run()
        self._jobs.ledger.recover()  # whatever the disk has yet to take comes before any motion
        if (in_setup := job.kind is State.SETUP) != bool(self._jobs.ledger.record(IN_SETUP)):
            self._jobs.ledger.remember(IN_SETUP, in_setup)
        status = self._board.status
        if status.fault or not status.connected or not status.homed:
            self._connect()
        if job.action:
            with self._jobs.heartbeat.waiting():
                job.action(self._board)
        else:
            head = Head(self._jobs, self._jobs.facts().rig)
            head.locate()
            head.empty_and_park()
            self._jobs.note_health(GripperHealth())
        return Notice.of(Cause.READY)

    def _connect(self) -> None:
        with self._jobs.heartbeat.waiting():
            self._board.connect()
        self._jobs.note_board("")

    def _close_transfers(self) -> None:
        ledger = self._jobs.ledger
        try:
            for transfer in ledger.recover() if ledger.stock.hand else ():
                self._jobs.announce(Transferred(transfer))
        except StorageFailure as failure:
            log.error("the ledger is behind", cause=str(failure))
