"""Procedures that move the head, and what is known of where it is."""

import math
from dataclasses import dataclass, replace

from drivers import gcode
from drivers.check import TOLERANCE_MM, ProgramCheck
from drivers.faults import BoardFault, Misplaced, Silence, UnsafeProgram
from drivers.grbl.replies import Report, Triple
from drivers.grbl.settings import BoardSettings
from drivers.grbl.wire import Script, Wire, is_clean
from drivers.mechanics import Mechanics
from drivers.motion import Grip, Motion, Position, Release, after
from drivers.timing import move_s, step_s


@dataclass(frozen=True)
class Move:
    line: str
    end: Position
    duration_s: float


@dataclass(frozen=True)
class Switch:
    """A gripper command and the dwell that lets it act."""

    line: str
    dwell: str
    duration_s: float


class Positioner:
    def __init__(self, wire: Wire, mechanics: Mechanics) -> None:
        self._wire = wire
        self._mechanics = mechanics
        self.settings = BoardSettings()
        self.homed = False
        self.position: Position | None = None  # as last reported
        self.sensor = False
        self.busy = False  # the board has lines that are not confirmed as done
        self.offset: Triple | None = None  # of work coordinates, which only some reports carry
        self._check = ProgramCheck(mechanics, Position(0, 0, 0))  # after all that is queued
        self._sent_to = self._check.start  # after all that the board has been sent
        self._moving = False  # a move has been sent, and no line that waits for it
        self._strayed = False
        self._output = ""  # the last gripper command since a reset

    def see(self, report: Report) -> None:
        self.sensor = "P" in report.pins
        self.offset = report.offset or self.offset
        place = report.machine
        if report.work and self.offset:
            place = Position(*(work + offset for work, offset in zip(report.work, self.offset, strict=True)))
        known = place is not None and self.settings.firmware  # before the settings are read, the unit is unknown
        unit_mm = self.settings.unit_mm
        self.position = Position(*(round(value * unit_mm, 3) for value in place)) if place and known else None

    def check_still(self) -> None:
        """After each report. One wrong position may be a damaged digit; two in a row are not."""
        strayed = self.homed and not self.busy and self.position is not None and not self._is_at(self._sent_to)
        if strayed and self._strayed:
            raise self._misplaced()
        self._strayed = strayed

    def braking_s(self) -> float:
        return max(axis.speed_mm_s / axis.accel_mm_s2 for axis in self.settings.slowed(self._mechanics).axes)

    def refit(self, mechanics: Mechanics) -> None:
        self._mechanics = mechanics
        self._check = replace(self._check, mechanics=mechanics)

    def was_reset(self) -> None:
        self.busy = self._moving = False
        self._output = ""
        self.forget_queue()

    def forget_queue(self) -> None:
        """Carry on from what the board has been sent."""
        mechanics = self._mechanics
        gripping = self._output == mechanics.gripper.close if self._output else not gcode.opens_on_reset(mechanics)
        self._check = ProgramCheck(mechanics, self._sent_to, gripping)

    def plan(self, steps: list[Motion]) -> list[Move | Switch]:
        """The checked lines for these steps. If one fails the check, none counts as queued."""
        start, slowed = self._check.start, self.settings.slowed(self._mechanics)
        planned: list[Move | Switch] = []
        text: list[str] = []
        for step in steps:
            lines, end = gcode.lines_for(step, start, self._mechanics), after(step, start)
            if isinstance(step, Grip | Release):
                planned.append(Switch(lines[0], lines[1], step_s(step, start, slowed)))
            else:
                planned += [Move(line, end, step_s(step, start, slowed)) for line in lines]
            text += lines
            start = end
        self._check = replace(self._check.passed(text), start=start)
        return planned

    def plan_jog(self, to: Position, speed_mm_s: float) -> Move:
        """An ordinary move, not Grbl's `$J`, which a hold would cancel instead of pausing."""
        for name, value, axis in zip("XYZ", to, self._mechanics.axes, strict=True):
            if not axis.min_mm - TOLERANCE_MM <= value <= axis.max_mm + TOLERANCE_MM:
                cause = f"{name} {value:g} is outside the travel, {axis.min_mm:g} to {axis.max_mm:g} mm."
                raise UnsafeProgram(cause, "Jog to a place within the travel.")
        if not speed_mm_s > 0:
            raise UnsafeProgram(f"A jog cannot run at {speed_mm_s:g} mm/s.", "Give a speed above 0.")
        dx, dy, dz = spans = [end - begin for begin, end in zip(self._check.start, to, strict=True)]
        limits = [axis.speed_mm_s for axis, span in zip(self._mechanics.axes, spans, strict=True) if span]
        feed = max(1, math.floor(60 * min(speed_mm_s, min(limits, default=1))))
        duration_s = float(move_s(dx, dy, dz, self.settings.slowed(self._mechanics), feed / 60))
        self._check = replace(self._check, start=to)
        return Move(f"G53 G1 X{to.x_mm:.3f} Y{to.y_mm:.3f} Z{to.z_mm:.3f} F{feed}", to, duration_s)

    def run(self, planned: list[Move | Switch]) -> Script[None]:
        for action in planned:
            yield from self._move(action) if isinstance(action, Move) else self._switch(action)

    def confirm(self) -> Script[None]:
        # A reset also answers a waiting G4 with "ok", so only a report can prove that we arrived.
        for _ in range(3):
            if self._moving:
                yield from self._command("G4 P0")
            report = yield from self._report()
            if report.state == "Idle" and self._is_at(self._sent_to):
                # The first report after a reset has the offset, as few others do. The banner may have been lost.
                if report.offset and self._output == self._mechanics.gripper.close:
                    yield from self._fence()
                self.busy = self._moving = False
                self._wire.expect_no_motion()
                return
            # The "ok" was not this line's, or the report was damaged. Look again once the board has caught up.
            yield from self._fence()
        raise self._misplaced()

    def finish(self) -> Script[None]:
        """Before a command that the board refuses while it moves."""
        if self.busy:
            yield from self.confirm()

    def home(self) -> Script[None]:
        wire = self._wire
        yield from self.finish()
        yield from wire.unheld()
        self.homed, self.busy, wire.homing = False, True, True
        try:
            wire.expect_motion(self.settings.homing_s(self._mechanics))
            yield from wire.command("$H")
            answers, _modes = yield from wire.fence()
        finally:
            wire.homing = False
        wire.expect_no_motion()
        # No report says "homed", and an unlocked board is Idle whether or not it got the line.
        if not is_clean(answers):
            raise Silence("The board's word that homing had succeeded was lost.", "Check the USB cable.")
        yield from self.take_up_position()
        yield from self._enter_travel()
        self.homed = True

    def take_up_position(self) -> Script[None]:
        """Set the modes that our lines assume, and start from wherever the board stands."""
        for line in gcode.PREAMBLE:
            yield from self._wire.query(line)
        self._sent_to = yield from self.locate()
        self.forget_queue()
        self.busy = False

    def locate(self) -> Script[Position]:
        for _ in range(32):  # at least one report in 30 carries the offset
            yield from self._wire.report()
            if self.position:
                return self.position
        raise Misplaced("The board does not report its machine position.", "Set $10=1 on the board.")

    def is_near(self, one: Position, other: Position) -> bool:
        return all(abs(a - b) <= most for a, b, most in zip(one, other, self.settings.tolerances_mm, strict=True))

    def _enter_travel(self) -> Script[None]:
        """A pull-off shorter than the rig's margin ends homing just outside the travel, where no program may start."""
        axes = self._mechanics.axes
        inside = Position(*(min(max(at, a.min_mm), a.max_mm) for at, a in zip(self._sent_to, axes, strict=True)))
        if math.dist(inside, self._sent_to) > TOLERANCE_MM:
            yield from self._move(self.plan_jog(inside, speed_mm_s=20))
        yield from self.confirm()

    def _move(self, move: Move) -> Script[None]:
        yield from self._wire.unheld()
        self._sent_to, self._moving = move.end, True
        self._wire.expect_motion(move.duration_s)
        yield from self._command(move.line)
        # A stray "ok" must not let a traverse follow a rejected lift. The head is under way, so asking costs no time.
        if not (yield from self._fence()):
            yield from self.confirm()  # the position tells whether the line ran; it is never sent again

    def _switch(self, switch: Switch) -> Script[None]:
        wire, was_moving = self._wire, self._moving
        yield from wire.unheld()
        self._output = switch.line
        if not (yield from self._command(switch.line)):
            yield from self._fence()
        yield from wire.unheld()
        wire.expect_motion(switch.duration_s)
        over_s = wire.running_s + switch.duration_s
        answered = yield from self._command(switch.dwell, switch.duration_s)
        # Nothing in a report shows that a dwell is over. At rest, the clock confirms the "ok" at no cost.
        confirmed = answered and not was_moving and wire.running_s >= over_s
        if not confirmed and not (yield from self._fence()):
            yield from wire.unheld()
            yield from wire.query(switch.dwell, dwell_s=switch.duration_s)
        self._moving = False

    def _command(self, line: str, dwell_s: float = 0.0) -> Script[bool]:
        yield from self._wire.unheld()
        self.busy = True
        return (yield from self._wire.command(line, dwell_s=dwell_s))

    def _fence(self) -> Script[bool]:
        answers, modes = yield from self._wire.fence()
        if self._output and self._output.split()[0] not in modes.words:
            raise BoardFault(
                "The gripper's output is not as it was commanded.",
                "Check the board's power and USB cable, and that nothing else is commanding it.",
            )
        return is_clean(answers)

    def _report(self) -> Script[Report]:
        since_s = self._wire.running_s
        while True:
            yield from self._wire.unheld()
            report = yield from self._wire.report()
            if report.state != "Hold" and not self._wire.hold.blocks:
                return report
            self._wire.check_on_time(since_s)

    def _misplaced(self) -> Misplaced:
        return Misplaced(
            f"The head was sent to {_place(self._sent_to)}, but the board reports {_place(self.position)}.",
            "Check the USB cable, and that nothing else is commanding the board.",
        )

    def _is_at(self, place: Position) -> bool:
        return self.position is not None and self.is_near(self.position, place)


def _place(position: Position | None) -> str:
    return "no position" if position is None else "X {:g} Y {:g} Z {:g}".format(*position)
