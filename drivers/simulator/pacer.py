"""Ties simulated time to the wall clock.

Only the board's own work is sped up. The host's delays, and this thread's, count at their true length: multiplied,
a millisecond of scheduling would show as a pause of a second between two moves.
"""

import math

from drivers.simulator.simulation import Simulation


def checked_speed(speed: float) -> float:
    if not 0 < speed < math.inf:
        raise ValueError(f"The speed must be a number above 0, not {speed}.")
    return speed


class Pacer:
    def __init__(self, machine: Simulation, speed: float, wall_s: float) -> None:
        self._simulation, self._timeline = machine, machine.timeline
        self.set_speed(speed)
        self._mark(wall_s)

    def set_speed(self, speed: float) -> None:
        self._speed = checked_speed(speed)

    def catch_up(self, wall_s: float, host_spoke: bool = False) -> None:
        timeline, machine = self._timeline, self._simulation
        spare_s = wall_s - self._marked[0]
        while (next_s := timeline.next_s) < math.inf:
            needed_s = (next_s - timeline.now_s) / self._speed
            if needed_s > spare_s:
                spare_s *= self._speed
                break
            machine.advance(next_s)
            spare_s -= needed_s
            if host_spoke or machine.wire.arrived:
                break  # one side is waiting for this thread, so the rest is lateness
        machine.advance(timeline.now_s + spare_s)
        self._mark(wall_s)

    def patience_s(self, wall_s: float) -> float | None:
        """How long the thread may sleep; None if only the host can make anything happen."""
        self._mark(self._marked[0])
        marked_s, now_s, next_s = self._marked
        return max(marked_s + (next_s - now_s) / self._speed - wall_s, 0) if next_s < math.inf else None

    def clock_s(self, wall_s: float) -> float:
        """Any thread may ask. The answer is never beyond an event that has yet to be played."""
        marked_s, now_s, next_s = self._marked
        return min(now_s + max(wall_s - marked_s, 0) * (self._speed if next_s < math.inf else 1), next_s)

    def _mark(self, wall_s: float) -> None:
        self._marked = wall_s, self._timeline.now_s, self._timeline.next_s
