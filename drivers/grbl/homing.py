"""Homing: raise the lifts, find the switches, and step into the travel."""

import math
from dataclasses import replace

from drivers import gcode
from drivers.check import TOLERANCE_MM
from drivers.faults import Silence
from drivers.grbl.positioner import Positioner
from drivers.grbl.replies import Message
from drivers.grbl.wire import Script, Wire, is_clean
from drivers.motion import Dwell, Position

_TRIAL_DWELL_S = 0.1


def home(wire: Wire, head: Positioner) -> Script[None]:
    head.homed = False
    yield from _raise_lifts(wire, head)
    yield from wire.unheld()
    head.busy, wire.homing = True, True
    wire.reports_while_homing = head.settings.family == "fluidnc"  # grblHAL does only if a setting says so
    try:
        wire.expect_motion(head.settings.homing_s(head.mechanics))
        yield from wire.command("$H")
        answers, _modes = yield from wire.fence()
    finally:
        wire.homing = False
    wire.expect_no_motion()
    # No report says "homed", and an unlocked board is Idle whether or not it got the line. One bit turns $H into $X.
    unlocked = any(isinstance(reply, Message) and reply.text.endswith("Caution: Unlocked") for reply in answers)
    if unlocked or not is_clean(answers):
        raise Silence("The board's word that homing had succeeded was lost.", "Check the USB cable.")
    yield from head.take_up_position()
    yield from _time_a_dwell(wire, head)
    yield from _enter_travel(head)
    head.homed = True


def _raise_lifts(wire: Wire, head: Positioner) -> Script[None]:
    """Grippers stay as they are: one may hold waste over a tray."""
    lifts = {number: each.lift for number, each in head.mechanics.grippers.items() if each.lift}
    if not lifts:
        return
    yield from wire.unheld()
    if (yield from wire.report()).state == "Alarm":
        yield from wire.query("$X")  # a locked board switches no output
    (dwell,) = gcode.lines_for(Dwell(max(lift.raise_s for lift in lifts.values())), head.sent.start, head.mechanics)
    yield from head.switch_at_rest([lift.up for lift in lifts.values()], dwell)
    yield from head.sensors.require_lifts(dict.fromkeys(lifts, True))
    yield from wire.answered()
    head.go_on_from(replace(head.sent, lowered=frozenset(), lifting_s={}))


def _time_a_dwell(wire: Wire, head: Positioner) -> Script[None]:
    """A board that runs faster than the clock is found out here, where trying a dwell twice delays no seedling."""
    yield from head.switch_at_rest([], f"G4 P{_TRIAL_DWELL_S}")


def _enter_travel(head: Positioner) -> Script[None]:
    """A pull-off shorter than the rig's margin ends homing just outside the travel, where no program may start."""
    here, axes = head.sent.start, head.mechanics.axes
    inside = Position(*(min(max(at, axis.min_mm), axis.max_mm) for at, axis in zip(here, axes, strict=True)))
    if math.dist(inside, here) > TOLERANCE_MM:
        yield from head.run(head.plan_jog(inside, speed_mm_s=20))
    yield from head.confirm()
