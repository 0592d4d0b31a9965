"""A jog that goes on for as long as somebody keeps saying so.

It is a row of short steps, each confirmed before the next. One long move would need a reset to end it, which opens the
gripper, and the board would run on to the end of that move if this computer failed.
"""

import secrets
import threading
import time

from controller.commissioning import moves
from controller.commissioning.draft import Draft
from controller.commissioning.findings import Obstacle, Untimely
from controller.commissioning.requests import HoldJog
from drivers.board import Board
from drivers.motion import Position

LAPSE_S = 0.5  # after the last renewal, no step begins later than this
STEP_S = 0.2


class HeldJog:
    def __init__(self, draft: Draft, request: HoldJog) -> None:
        self.id = secrets.token_hex(8)
        self._draft, self._request = draft, request
        self._changed = threading.Condition()
        self._lapses_at = time.monotonic() + LAPSE_S
        self._renewed = self._ended = False

    def renew(self) -> None:
        """A renewal that was held up on the network never revives a jog."""
        with self._changed:
            if not self._is_held():
                raise Untimely(Obstacle.JOG_ENDED)
            self._lapses_at, self._renewed = time.monotonic() + LAPSE_S, True
            self._changed.notify_all()

    def end(self) -> None:
        with self._changed:
            self._ended = True
            self._changed.notify_all()

    def run(self, board: Board, at: Position) -> None:
        """Nothing moves before the first renewal, because the request itself may be older than the touch was long."""
        with self._changed:
            self._changed.wait_for(lambda: self._renewed or self._ended, LAPSE_S)
        try:
            self._step_on(board, at)
        finally:
            self.end()

    def _step_on(self, board: Board, at: Position) -> None:
        request = self._request
        while self._renewed and self._is_held():
            if not (step := moves.timed_jog(self._draft, at, request.axis, request.signed_mm_s, STEP_S)):
                return
            began, (at, speed_mm_s) = time.monotonic(), step
            board.jog(at, speed_mm_s)
            self._keep_pace(began)

    def _keep_pace(self, began: float) -> None:
        """A simulated board may be faster than the clock, but the hand on the button is not."""
        with self._changed:
            self._changed.wait_for(lambda: self._ended, began + STEP_S - time.monotonic())

    def _is_held(self) -> bool:
        return not self._ended and time.monotonic() < self._lapses_at
