"""Tells a door that is opened as a routine from one that is a fault, and sees that the board forgets the first kind."""

from collections.abc import Callable

from drivers.grbl import interlocks
from drivers.grbl.interlocks import Interlocks
from drivers.grbl.jobs import Jobs, Purpose
from drivers.grbl.positioner import Positioner
from drivers.grbl.procedures import Procedures
from drivers.grbl.replies import Reply, Report
from drivers.grbl.wire import Script


class Door:
    """Once the door has opened, the board stays in its Door state and takes no lines, even after it has shut."""

    def __init__(self, inputs: Interlocks, jobs: Jobs, head: Positioner, procedures: Procedures) -> None:
        self._inputs, self._jobs, self._head, self._procedures = inputs, jobs, head, procedures
        self.allowed = False
        self.delays_connecting = False
        self._was_opened = False  # and the board has not been brought out of its Door state since
        self._awaited = False

    @property
    def is_open(self) -> bool:
        """It counts as open until the board behind it is known."""
        return self._inputs.door_open or self.delays_connecting

    def forget(self) -> None:
        self.delays_connecting = self._was_opened = self._awaited = False

    def until_shut(self) -> Script[None]:
        self._awaited = True
        while self._inputs.door_open:
            yield
        self._awaited = False

    def leave_first(self) -> None:
        """Before any other job. No line may wait in the board meanwhile, where its start button would run it."""
        if self._was_opened and not self._jobs.any_for(Purpose.LEAVE_DOOR):
            self._jobs.add(self._leave(), Purpose.LEAVE_DOOR)

    def takes_as_routine(self, reply: Reply, connect_afresh: Callable[[], Script[None]]) -> bool:
        """Whether this reply shows the door, and that is no fault."""
        jobs, head = self._jobs, self._head
        if not interlocks.shows_door(reply):
            return False
        if not self._inputs.door_open and (self._was_opened or self._awaited):
            return True
        if not self.allowed or head.busy or jobs.any_for(Purpose.MOVE) or self._procedures.would_drop_a_plug:
            return False
        if not jobs.doing(Purpose.CONNECT):
            jobs.drop(interlocks.refusal("door"), Purpose.READ, Purpose.CONFIGURE, Purpose.LEAVE_DOOR)
            self._was_opened = True
            head.homed &= not head.mechanics.door_cuts_power
        elif not self._awaited and (not isinstance(reply, Report) or reply.state == "Door"):
            jobs.begin_again(connect_afresh())  # its questions would go unanswered
        return True

    def _leave(self) -> Script[None]:
        yield from self._procedures.leave_door()
        self._was_opened = False
