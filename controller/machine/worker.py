"""The thread that does all that takes time: connecting, homing, planning, filling and putting the ledger straight."""

import threading
from collections.abc import Callable

import structlog

from controller.choices import State
from controller.errors import StorageFailure
from controller.machine.events import Transferred
from controller.machine.filling import Filling
from controller.machine.heartbeat import Heartbeat
from controller.machine.machine import Job, Machine
from controller.machine.notices import Cause, Notice
from controller.planning import Choreography, Pose
from drivers.faults import BoardFault, Halted
from drivers.motion import Release

RECONNECT_S = 0.5
STUCK_S = 60.0  # far longer than any plan or disk write

log = structlog.get_logger()


class Worker:
    def __init__(self, machine: Machine, clock: Callable[[], float]) -> None:
        self._machine, self._board, self._clock = machine, machine.board, clock
        self._heartbeat = Heartbeat()
        self._closed = False
        self.tried_board = threading.Event()  # set after the first attempt to connect, whatever came of it
        self._thread = threading.Thread(target=self._run, name="worker", daemon=True)
        self._thread.start()

    @property
    def alive(self) -> bool:
        return self._thread.is_alive() and self._heartbeat.working_s < STUCK_S

    def close(self) -> None:
        self._closed = True
        self._machine.abandon_job()
        self._board.close()
        self._thread.join(timeout=5)

    def _run(self) -> None:
        while not self._closed:
            if not self._board.status.connected:
                self._look_for_board()
            self.tried_board.set()
            with self._heartbeat.waiting():
                job = self._machine.take_job(RECONNECT_S, unless=lambda: self._closed)
            if job:
                self._work(job)

    def _look_for_board(self) -> None:
        try:
            self._connect()
        except BoardFault as fault:
            why = f"{fault} {fault.remedy}".strip()
            if why != self._machine.no_board and not self._closed:
                log.warning("no board", cause=why)
            self._machine.no_board = why

    def _work(self, job: Job) -> None:
        machine = self._machine
        try:
            cause = self._do(job)
            with self._heartbeat.waiting():
                machine.finish(job, cause)
        except Halted:
            machine.finish(job, Notice.of(Cause.STOPPED))
        except BoardFault as fault:
            machine.fail(job, fault.kind, str(fault), fault.remedy)
        except StorageFailure as failure:
            machine.fail(job, "ledger", str(failure), "Free some space on that disk, or mend it.")
        except Exception as error:
            self._board.halt()
            log.exception("job failed")
            machine.fail(job, "bug", f"The controller failed: {error!r}.", "Report this as a bug, with the log.")
        self._close_transfer()
        machine.put_down()

    def _do(self, job: Job) -> Notice:
        if job.kind is State.EXECUTE:
            return Filling(self._machine, job, self._clock, self._heartbeat).run()
        self._machine.ledger.recover()  # whatever the disk still owes comes before any motion
        status = self._board.status
        if status.fault or not status.connected or not status.homed:
            self._connect()
        with self._heartbeat.waiting():
            if job.action:
                job.action(self._board)
            else:
                self._reset()
        return Notice.of(Cause.READY)

    def _reset(self) -> None:
        if not self._board.status.homed:
            self._board.home()
        position = self._board.confirm().position
        assert position is not None
        # The gripper opens last: a valve that holds on through a reset may still have a seedling to let go.
        self._board.send([*Choreography(self._machine.rig).park(Pose(position)), Release()])
        self._board.confirm()

    def _connect(self) -> None:
        with self._heartbeat.waiting():
            self._board.connect()
        self._machine.no_board = ""

    def _close_transfer(self) -> None:
        ledger = self._machine.ledger
        try:
            if ledger.stock.transfer and (transfer := ledger.recover()):
                self._machine.announce(Transferred(transfer))
        except StorageFailure as failure:
            log.error("the ledger is behind", cause=str(failure))
