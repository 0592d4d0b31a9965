"""The queue of moves and the motors that run it. Time passes here only from one end of a move to the next."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from drivers.simulator.eeprom import AXES, HOLD_MOTORS, Eeprom, Key, Vector
from drivers.simulator.gantry import Gantry
from drivers.simulator.kinematics import Profile, corner_speed, limited
from drivers.simulator.timeline import Timeline, Timer

Steps = tuple[int, ...]

_PREPARED_S = 0.042  # Grbl has 40 to 50 ms of motion computed ahead, and a hold begins only behind it
_COAST_S = 0.01  # stopped dead, the head slips on by what it would have covered in this time


@dataclass(slots=True)
class _Move:
    start: Steps
    end: Steps
    length_mm: float
    direction: Vector
    accel_mm_s2: float
    top_mm_s: float
    feed_mm_s: float | None
    overridable: bool
    corner_mm_s: float


class Steppers:
    def __init__(
        self,
        timeline: Timeline,
        eeprom: Eeprom,
        gantry: Gantry,
        on_rest: Callable[[], None],
        on_switch: Callable[[int], None],
    ) -> None:
        self._timeline, self._eeprom, self._gantry = timeline, eeprom, gantry
        self._on_rest, self._on_switch = on_rest, on_switch
        self.moves: deque[_Move] = deque()
        self.homing = False
        self.feed_percent = self.rapid_percent = 100
        self._steps: Steps = (0, 0, 0)  # as far as the head has been told
        self._done_mm = 0.0  # of the first move, when the profile began
        self._profile: Profile | None = None
        self._since_s = 0.0
        self._braking = False
        self._next: Timer | None = None
        self._brake: Timer | None = None

    @property
    def position(self) -> Vector:
        """Where the firmware believes the head to be."""
        return self._in_mm(self._steps_now())

    @property
    def running(self) -> bool:
        return self._profile is not None

    @property
    def speed_mm_s(self) -> float:
        return self._progress()[1]

    @property
    def idle_delay_s(self) -> float:
        delay_ms = self._eeprom[Key.IDLE_DELAY_MS]
        return 0.0 if delay_ms == HOLD_MOTORS or self.homing else delay_ms / 1000

    def set_position(self, position: Vector) -> None:
        self._steps = self._in_steps(position)

    def queue(self, target: Vector, feed_mm_s: float | None, overridable: bool = True) -> None:
        """Without a feed, as fast as the axes allow."""
        start, end = self.moves[-1].end if self.moves else self._steps, self._in_steps(target)
        if start == end:
            return
        delta = self._in_mm(tuple(b - a for a, b in zip(start, end, strict=True)))
        length_mm = math.hypot(*delta)
        direction = tuple(part / length_mm for part in delta)
        accels = self._eeprom.per_axis(Key.ACCELERATION)
        top_mm_s = limited(self._eeprom.per_axis(Key.MAX_RATE), direction) / 60
        corner = (
            corner_speed(self.moves[-1].direction, direction, accels, self._eeprom[Key.JUNCTION_MM])
            if self.moves
            else 0
        )
        self.moves.append(
            _Move(
                start, end, length_mm, direction, limited(accels, direction), top_mm_s, feed_mm_s, overridable, corner
            )
        )
        self.replan()

    def start(self) -> None:
        self._braking = False
        self._gantry.set_off()
        self._run(0.0)

    def replan(self) -> None:
        if self._profile:
            self._done_mm, speed = self._progress()
            self._run(speed)

    def hold(self) -> None:
        """Brake along the path, and keep what is left of it."""
        if self._profile:
            self._brake = self._timeline.at(self._timeline.now_s + _PREPARED_S, self._begin_braking)

    def clear(self, slipping: bool = False) -> None:
        """Stop dead and forget the queue."""
        self.settle()
        if slipping and self._profile:
            slip_mm = self.speed_mm_s * _COAST_S
            slip = self._in_steps(tuple(part * slip_mm for part in self.moves[0].direction))
            self._gantry.move_by(self._in_mm(slip), self.homing)
        self._switch_off()
        self.moves.clear()
        self._done_mm = 0.0

    def settle(self) -> None:
        """Bring the physical head up to date in the middle of a move."""
        self._step_to(self._steps_now())

    def _begin_braking(self) -> None:
        self._braking = True
        self.replan()

    def _run(self, speed: float) -> None:
        move = self.moves[0]
        left_mm = max(move.length_mm - self._done_mm, 0)
        if self._braking:
            profile = Profile.braking(left_mm, speed, move.accel_mm_s2)
        else:
            profile = Profile.trapezoid(left_mm, speed, self._cruise(move), self._leaving_speed(), move.accel_mm_s2)
        self._profile, self._since_s = profile, self._timeline.now_s
        if self._next:
            self._next.cancel()
        free_mm, axis = self._gantry.next_switch(move.direction)
        free_mm += math.dist(self._in_mm(move.start), self._in_mm(self._steps)) - self._done_mm
        if (switch_s := profile.time_to(free_mm)) < math.inf:
            self._next = self._timeline.at(self._since_s + switch_s, partial(self._press, axis))
        else:
            self._next = self._timeline.at(self._since_s + profile.duration_s, self._finish)

    def _cruise(self, move: _Move) -> float:
        if move.feed_mm_s is None:
            return move.top_mm_s * self.rapid_percent / 100
        feed_mm_s = move.feed_mm_s * (self.feed_percent / 100 if move.overridable else 1)
        return max(min(feed_mm_s, move.top_mm_s), 1 / 60)

    def _leaving_speed(self) -> float:
        """The fastest end to the first move from which the rest can take every corner and stop."""
        speed = 0.0
        for index in range(len(self.moves) - 1, 0, -1):
            move = self.moves[index]
            speed = min(
                move.corner_mm_s, self._cruise(move), math.sqrt(speed**2 + 2 * move.accel_mm_s2 * move.length_mm)
            )
        return speed

    def _press(self, axis: int) -> None:
        assert self._profile
        self._next = self._timeline.at(self._since_s + self._profile.duration_s, self._finish)
        self._on_switch(axis)

    def _finish(self) -> None:
        self._done_mm, speed = self._progress()
        if self._done_mm >= self.moves[0].length_mm - 1e-6 or not self._braking:
            self._step_to(self.moves.popleft().end)
            self._done_mm = 0.0
            if self.moves:
                self._run(speed)
                return
        self._come_to_rest()

    def _come_to_rest(self) -> None:
        if self.moves:
            self._step_to(self._steps_at(self._done_mm))
        self._switch_off()
        self._next = self._timeline.at(self._timeline.now_s + self.idle_delay_s, self._on_rest)

    def _switch_off(self) -> None:
        self._profile = None
        for timer in (self._next, self._brake):
            if timer:
                timer.cancel()

    def _progress(self) -> tuple[float, float]:
        if not self._profile:
            return self._done_mm, 0.0
        distance_mm, speed = self._profile.at(self._timeline.now_s - self._since_s)
        return self._done_mm + distance_mm, speed

    def _steps_now(self) -> Steps:
        return self._steps_at(self._progress()[0]) if self._profile else self._steps

    def _steps_at(self, distance_mm: float) -> Steps:
        move = self.moves[0]
        part = distance_mm / move.length_mm
        return tuple(a + round((b - a) * part) for a, b in zip(move.start, move.end, strict=True))

    def _step_to(self, steps: Steps) -> None:
        if steps != self._steps:
            before, self._steps = self._steps, steps
            self._gantry.move_by(self._in_mm(tuple(steps[axis] - before[axis] for axis in AXES)), self.homing)

    def _in_mm(self, steps: Steps) -> Vector:
        x, y, z = self._eeprom.per_axis(Key.STEPS_PER_MM)
        return steps[0] / x, steps[1] / y, steps[2] / z

    def _in_steps(self, position: Vector) -> Steps:
        scales = self._eeprom.per_axis(Key.STEPS_PER_MM)
        # Halves round away from zero, as in C.
        return tuple(int(mm * scale + math.copysign(0.5, mm)) for mm, scale in zip(position, scales, strict=True))
