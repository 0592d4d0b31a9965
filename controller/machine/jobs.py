"""The worker's side of the machine: take a job, ask whether it may go on, and say how it ended."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from controller.choices import State
from controller.machine.events import Event
from controller.machine.grippers import GripperHealth
from controller.machine.heartbeat import Heartbeat
from controller.machine.monitor import Job, Monitor
from controller.machine.notices import Cause, Notice
from controller.machine.snapshot import Facts, Progress
from controller.machine.states import Mode
from drivers.faults import Halted

LOOK_UP_S = 0.1  # how often a waiting worker looks at what the lock does not guard


class MotionDropped(Exception):
    """`stop` has dropped the motion of a held, empty head. The job goes on from wherever that head stands."""


class Jobs:
    """For one thread, with one job at a time. Once that job is aborted, each call about it raises Halted."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._changed = monitor.changed
        self.board, self.ledger = monitor.board, monitor.ledger
        self.heartbeat = Heartbeat()

    # What the worker knows, and tells

    def facts(self) -> Facts:
        with self._changed:
            self._job()
            return self._monitor.facts()

    def announce(self, event: Event) -> None:
        self._monitor.announce(event)

    def show(self, change: Callable[[Progress], Progress]) -> None:
        self._monitor.progress = change(self._monitor.progress)

    @property
    def health(self) -> GripperHealth:
        return self._monitor.health

    def note_health(self, health: GripperHealth) -> None:
        self._monitor.health = health

    def note_board(self, why_missing: str) -> bool:
        """Whether that is news."""
        before, self._monitor.no_board = self._monitor.no_board, why_missing
        return why_missing != before

    # A job's beginning and end

    def take(self, timeout_s: float, unless: Callable[[], bool]) -> Job | None:
        monitor = self._monitor
        with self._waiting():
            self._changed.wait_for(lambda: monitor.job or unless(), timeout_s)
            monitor.running = job = monitor.job
            if job and monitor.mode.state is State.STOPPING:
                self.finish(Notice.of(Cause.STOPPED))
                self.release()
                return None
            if job:
                # Only for the current job, so that one that was aborted can never find itself allowed to move again.
                self.board.allow_motion()
            return job

    def finish(self, cause: Notice) -> None:
        monitor = self._monitor
        with self._waiting():
            self._wait_while_held()
            if (job := monitor.job) and job is monitor.running:
                monitor.job = None
                stopped = monitor.mode.stop_asked or job.kind is State.SETUP
                monitor.enter(Mode(State.STOPPED, Notice.of(job.stopped_by)) if stopped else Mode(State.IDLE, cause))

    def fail(self, kind: str, cause: str, remedy: str) -> None:
        with self._changed:
            if self._monitor.job is self._monitor.running:
                self._monitor.fail(kind, cause, remedy)

    def release(self) -> None:
        """The worker is done with its job, and the ledger tells the truth about it."""
        with self._changed:
            self._monitor.running = None
            self._changed.notify_all()

    def abandon(self) -> None:
        """For closing, from any thread: free a worker that waits, without a word to the board."""
        with self._changed:
            self._monitor.job = None
            self._changed.notify_all()

    # During a job

    def proceed(self, cause: Notice) -> bool:
        """Before each action. False if the rig was held, for what was decided before a hold may no longer be right."""
        with self._waiting():
            was_held = self._wait_while_held()
            self._job()
            mode = self._monitor.mode
            if not was_held and mode.state in (State.SUSPENDED, State.EXECUTE) and mode != Mode(State.EXECUTE, cause):
                self._monitor.enter(Mode(State.EXECUTE, cause))
            return not was_held

    def wait_for_planner(self) -> None:
        with self.heartbeat.waiting():
            self._monitor.planner_ready.wait(LOOK_UP_S)

    def wait_for_line(self, cause: Notice, seen: Facts) -> None:
        """Be suspended until something changes, or for a moment."""
        monitor = self._monitor
        with self._waiting():
            if self._wait_while_held() or self.facts().mode.stop_asked:
                return
            if monitor.mode != Mode(State.SUSPENDED, cause):
                monitor.enter(Mode(State.SUSPENDED, cause))
            if self.ledger.stock is seen.stock and monitor.line == seen.line:
                self._changed.wait(LOOK_UP_S)

    def wait_for_operator(self, cause: Notice, needed: Callable[[], bool]) -> bool:
        """Hold a parked rig. True on `unhold`; False on `stop`, or once the wait is no longer needed."""
        monitor = self._monitor
        with self._waiting():
            # Otherwise the `unhold` that ends that hold would be taken to answer this one.
            if self._wait_while_held() or self.facts().mode.stop_asked:
                return False
            job = self._job()
            job.parked = True
            monitor.enter(Mode(State.HELD, cause))
            while monitor.job is job and monitor.mode.cause is cause and needed():
                self._changed.wait(LOOK_UP_S)
            job.parked = False
            if monitor.job is job and monitor.mode.cause is cause:
                self.board.resume()  # its own button may have been pressed meanwhile; the head has nowhere to go
                monitor.enter(Mode(State.EXECUTE, Notice.of(Cause.READY)))
                return False
            return not self.facts().mode.stop_asked

    @contextmanager
    def empty_handed(self) -> Iterator[None]:
        """Around motion that `stop` may drop instead of resuming, if the rig is held. Raises MotionDropped then."""
        with self._changed:
            job = self._job()
            job.empty_handed = True
        try:
            yield
        except Halted:
            if not job.motion_dropped:
                raise
        finally:
            with self._changed:
                job.empty_handed = False
        with self._changed:
            if self._job().motion_dropped:
                job.motion_dropped = False
                self.board.allow_motion()
                raise MotionDropped

    @contextmanager
    def homing(self) -> Iterator[None]:
        with self._changed:
            job = self._job()
            job.homing = True
        try:
            yield
        finally:
            with self._changed:
                job.homing = False

    def _job(self) -> Job:
        job = self._monitor.job
        if job is None or job is not self._monitor.running:
            raise Halted("The job was aborted.")
        return job

    def _wait_while_held(self) -> bool:
        """Whether it had to."""
        monitor = self._monitor

        def is_free() -> bool:
            return monitor.job is not monitor.running or monitor.mode.state not in (State.HOLDING, State.HELD)

        return not is_free() and self._changed.wait_for(is_free)

    @contextmanager
    def _waiting(self) -> Iterator[None]:
        with self._changed, self.heartbeat.waiting():
            yield
