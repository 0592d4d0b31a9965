"""Grades trays upstream of the rig, and sends their maps."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Mapping

from controller.errors import Failure, QueueFull
from controller.line.simulator.conveyor import LineTray
from controller.trays import Role

AHEAD = {Role.TARGET: 3, Role.SUPPLY: 1}  # trays between the camera and each station


class Camera:
    def __init__(self, trays: Mapping[Role, Iterable[LineTray]], send_map: Callable[[LineTray], object]) -> None:
        self._coming, self._send_map = {role: iter(each) for role, each in trays.items()}, send_map
        self.graded: dict[Role, deque[LineTray]] = {role: deque() for role in trays}  # in the order that they travel
        self.lagging: set[Role] = set()  # the next map there will be late
        self._unsent: dict[Role, LineTray] = {}
        self._late: dict[LineTray, float] = {}  # and when each map is due

    def note_clamped(self, tray: LineTray, map_due_s: float) -> None:
        if self._late.get(tray) == math.inf:
            self._late[tray] = map_due_s

    def turn(self, now_s: float) -> None:
        for tray, due_s in list(self._late.items()):
            if now_s >= due_s and self._sent(tray):
                del self._late[tray]
        for role, graded in self.graded.items():
            # Maps keep the order of their trays, for without a reader that is all that pairs them.
            while len(graded) < AHEAD[role] and not any(late.role is role for late in self._late):
                if (coming := self._unsent.pop(role, None) or next(self._coming[role], None)) is None:
                    break
                if role in self.lagging:
                    self._late[coming] = math.inf
                    self.lagging.remove(role)
                elif not self._sent(coming):
                    self._unsent[role] = coming
                    break
                graded.append(coming)

    def _sent(self, tray: LineTray) -> bool:
        try:
            self._send_map(tray)
        except (QueueFull, Failure):  # the service is away or its queue is full, so try again
            return False
        return True
