"""The queue of procedures. Only the first one runs."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from drivers.board import BoardStatus
from drivers.faults import BoardFault, NotReady
from drivers.grbl.replies import Reply
from drivers.grbl.wire import Script


class Purpose(Enum):
    MOVE = auto()
    READ = auto()  # which neither moves nor switches anything
    AWAIT_STOP = auto()
    LEAVE_DOOR = auto()
    CONNECT = auto()
    CONFIGURE = auto()
    CANCEL = auto()
    STOP = auto()


@dataclass(eq=False)
class Job:
    """Its outcome is the status at the moment when it finished, or why it did not."""

    script: Script[None]
    purpose: Purpose
    started: bool = False
    outcome: BoardStatus | BoardFault | None = None


class Jobs:
    def __init__(self) -> None:
        self._queue: deque[Job] = deque()

    def add(self, script: Script[None], purpose: Purpose) -> Job:
        self._queue.append(job := Job(script, purpose))
        return job

    def doing(self, purpose: Purpose) -> bool:
        return bool(self._queue) and self._queue[0].purpose is purpose

    def any_for(self, purpose: Purpose) -> bool:
        return any(job.purpose is purpose for job in self._queue)

    def begin_again(self, script: Script[None]) -> None:
        """Give the first job another script. Whoever waits for it goes on waiting."""
        job = self._queue[0]
        job.script.close()
        job.script, job.started = script, False

    def feed(self, reply: Reply | None, status: Callable[[], BoardStatus]) -> None:
        """Resume the first job, and start the next whenever one finishes. A job with a fault stays first."""
        while self._queue:
            job = self._queue[0]
            started, job.started = job.started, True
            try:
                job.script.send(reply if started else None)
            except StopIteration:
                self._queue.popleft().outcome = status()
            except NotReady as refusal:
                self._queue.popleft().outcome = refusal
            else:
                return

    def drop(self, why: BoardFault, *only: Purpose) -> None:
        for job in [job for job in self._queue if not only or job.purpose in only]:
            self._queue.remove(job)
            job.script.close()
            job.outcome = why
