"""The exchanges of Grbl's protocol: a line and its answer, a poll and its report.

An exchange is a generator, a `Script`. It is resumed with each reply, and with None as time passes, so a procedure
reads from top to bottom and can be dropped at any point.
"""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from typing import TypeVar

from drivers.faults import Silence
from drivers.grbl.hold import Hold
from drivers.grbl.replies import Error, Junk, Modes, Ok, Reply, Report

_T = TypeVar("_T")
Script = Generator[None, Reply | None, _T]

POLL_S = 0.125
PROMPT_S = 0.25  # a board with nothing to do has answered by then
_URGENT_POLL_S = 0.02
_FENCE = "$G"
_MARGIN = 1.5  # on the expected duration of motion


class Wire:
    def __init__(self, silence_s: float) -> None:
        self.silence_s = silence_s
        self.outgoing = bytearray()
        self.hold = Hold(self.write)
        self.now_s = 0.0
        self.running_s = 0.0  # stands still during a hold
        self.last_line = ""  # that was sent or answered
        self.homing = False  # the board ignores holds
        self.reports_while_homing = False
        self.restarting = False  # the board is being reset: its complaints are expected, and polls are by hand
        self.optional = False  # the line under way is one that not every firmware knows
        self._heard: deque[Reply] = deque(maxlen=2000)  # since the last line, without reports
        self._unanswered: deque[str] = deque()
        self._modes_owed = 0
        self._done_by_s = 0.0
        self._dwell_s = 0.0
        self._next_poll_s = 0.0
        self._unanswered_since_s: float | None = None

    def write(self, data: bytes) -> None:
        self.outgoing += data

    def pass_time(self, elapsed_s: float) -> None:
        self.now_s += elapsed_s
        held = self.hold.at_rest or (self.hold.in_force and not self.homing)
        if self.restarting or not held:
            self.running_s += elapsed_s

    def hear(self, reply: Reply) -> None:
        if isinstance(reply, Report):
            self._unanswered_since_s = None
        else:
            self._heard.append(reply)
        if isinstance(reply, Ok | Error) and self._unanswered:
            self.last_line = self._unanswered.popleft()
        elif isinstance(reply, Modes):
            self._modes_owed = max(self._modes_owed - 1, 0)
            while _FENCE in self._unanswered and self._unanswered[0] != _FENCE:  # their "ok" was lost
                self._unanswered.popleft()

    def steer_hold(self, report: Report) -> None:
        self.hold.see(report)
        if self.hold.unseen:
            self.poll()
        elif self.hold.blocks:  # the sooner a press of the start button is seen, the less the head moves
            self.poll_within(_URGENT_POLL_S)

    def poll(self) -> None:
        self.write(b"?")
        self._next_poll_s = self.now_s + POLL_S
        if self._unanswered_since_s is None:
            self._unanswered_since_s = self.now_s

    def poll_within(self, seconds: float) -> None:
        self._next_poll_s = min(self._next_poll_s, self.now_s + seconds)

    @property
    def next_poll_in_s(self) -> float:
        return math.inf if self.restarting else max(self._next_poll_s - self.now_s, 0.0)

    def poll_if_due(self) -> None:
        if not self.restarting and self.now_s >= self._next_poll_s:
            self.poll()

    def poll_unless_asked(self) -> None:
        if not self.restarting and self._unanswered_since_s is None:
            self.poll()

    def check_alive(self) -> None:
        if (self.homing and not self.reports_while_homing) or self.restarting:
            self._unanswered_since_s = None
        elif self._unanswered_since_s is not None and self.now_s - self._unanswered_since_s > self.silence_s:
            raise Silence("The board has stopped answering.", "Check the board's power and its USB cable.")

    def start_afresh(self) -> None:
        """For when a reset follows: no hold is in force, and no answer is owed."""
        self.hold.forget()
        self._unanswered_since_s = None
        self._owe_nothing()

    def expect_motion(self, duration_s: float) -> None:
        self._done_by_s = max(self._done_by_s, self.running_s) + _MARGIN * duration_s

    def expect_no_motion(self) -> None:
        self._done_by_s = self.running_s

    @contextmanager
    def restart(self) -> Iterator[None]:
        before, self.restarting = self.restarting, True
        self.expect_no_motion()
        self._owe_nothing()
        try:
            yield
        finally:
            self.restarting = before

    def unheld(self) -> Script[None]:
        while self.hold.blocks:
            yield

    def post(self, line: str) -> None:
        """Send a line and do not wait. Only for one that is harmless if a line before it turns out to be rejected."""
        if not self._unanswered:
            self._dwell_s = 0.0
        self._unanswered.append(line)
        self._modes_owed += line == _FENCE
        if line != _FENCE:
            self.last_line = line
        self.write(line.encode("ascii") + b"\n")

    def answered(self, unless: Callable[[Reply | None], bool] = lambda _: False) -> Script[bool]:
        """Wait for the `ok` of every line sent. False if one never came although the board has nothing left to do.

        `ok` does not say which line it answers, and links lose and invent them. Where that matters, `fence` follows.
        """
        if not self._unanswered:
            return True
        return (yield from self._until(lambda reply: unless(reply) or not self._unanswered, self.running_s))

    def command(self, line: str, *, dwell_s: float = 0.0, alone: bool = False) -> Script[bool]:
        """Send a line and wait until it is `answered`."""
        self._heard.clear()
        self.post(line)
        self._dwell_s = dwell_s
        if alone:
            self._next_poll_s = self.now_s + PROMPT_S
        return (yield from self.answered())

    def fence(self) -> Script[tuple[list[Reply], Modes]]:
        """All that the board said to the last line, and the modes that the line left.

        The board reads lines in order, and the answer to `$G` looks like no other. So nothing more can be on its way.
        """
        asked_s, dwell_s, line = self.running_s, self._dwell_s, self.last_line
        while True:
            self.post(_FENCE)
            self._dwell_s = dwell_s
            if (yield from self._until(lambda reply: isinstance(reply, Modes) and not self._modes_owed, asked_s)):
                break
        *answers, modes = self._heard
        assert isinstance(modes, Modes)
        yield from self.first(Ok, PROMPT_S)
        self._owe_nothing()
        self.last_line = line
        return answers, modes

    def query(self, line: str, *, alone: bool = False) -> Script[list[Reply]]:
        """The whole, undamaged answer to a line that moves nothing and so can be repeated."""
        yield from self.answered()
        for _ in range(3):
            yield from self.command(line, alone=alone)
            answers, _modes = yield from self.fence()
            if is_clean(answers):
                return answers
        raise Silence(f'The board\'s answer to "{line}" keeps arriving damaged.', "Check the USB cable.")

    def report(self) -> Script[Report]:
        """A report made after everything heard so far."""
        self.poll()
        while not isinstance(reply := (yield), Report):
            pass
        return reply

    def first(self, kind: type[_T] | tuple[type[_T], ...], within_s: float) -> Script[_T | None]:
        give_up_s = self.now_s + within_s
        while not isinstance(reply := (yield), kind):
            if reply is None and self.now_s >= give_up_s:
                return None
        return reply

    def pause(self, duration_s: float = _URGENT_POLL_S) -> Script[None]:
        over_s = self.now_s + duration_s
        while self.now_s < over_s:
            yield

    def check_on_time(self, since_s: float) -> None:
        if self.running_s > max(self._done_by_s, since_s) + self.silence_s + 4 * PROMPT_S:
            raise Silence(
                f'The board did not finish "{self.last_line}" in the time that it should take.',
                "Check that nothing slows or blocks the head, and check the USB cable.",
            )

    def _until(self, done: Callable[[Reply | None], bool], asked_s: float) -> Script[bool]:
        idle_since_s = None
        while not done(reply := (yield)):
            if reply is None:
                self.check_on_time(asked_s)
            if isinstance(reply, Report):
                if reply.state not in ("Idle", "Alarm"):
                    idle_since_s = None
                elif idle_since_s is None:
                    idle_since_s = self.now_s
                elif self.now_s - idle_since_s >= self._dwell_s + PROMPT_S:  # a dwell shows as Idle too
                    self._owe_nothing()
                    return False
        return True

    def _owe_nothing(self) -> None:
        self._unanswered.clear()
        self._modes_owed = 0


def is_clean(answers: list[Reply]) -> bool:
    """Whether a line was answered, and nothing was damaged. Junk may be what is left of an error."""
    answered = any(isinstance(reply, Ok | Error) for reply in answers)
    return answered and not any(isinstance(reply, Junk) for reply in answers)
