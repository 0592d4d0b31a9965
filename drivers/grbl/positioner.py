"""Procedures that move the head and work its grippers, and confirm that they did."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from drivers import gcode
from drivers.check import ProgramCheck
from drivers.faults import LiftStuck, Misplaced
from drivers.grbl import actions
from drivers.grbl.actions import WAIT_FOR_REST, Action, Move, Switch
from drivers.grbl.outputs import Outputs
from drivers.grbl.pins import switches_off
from drivers.grbl.replies import Reply, Report
from drivers.grbl.sensors import Sensors
from drivers.grbl.settings import BoardSettings
from drivers.grbl.tracker import Tracker
from drivers.grbl.wire import Script, Wire
from drivers.mechanics import Mechanics
from drivers.motion import Motion, Position
from drivers.timing import DWELL_STEP_S, dwell_s

_FIRST_LOOK_S = 0.025  # by then a move in the wrong direction shows, and has gone less than a millimetre
_LATE_S = 0.03  # polls for an arrival go on for this long after it was due
_DWELL_SLACK_S = 0.002


class Positioner:
    def __init__(self, wire: Wire, mechanics: Mechanics) -> None:
        self._wire = wire
        self.mechanics = mechanics
        self.settings = BoardSettings()
        self.tracker, self.outputs, self.sensors = Tracker(), Outputs(wire, mechanics), Sensors(wire, mechanics)
        self.homed = False
        self.busy = False  # the board has lines that are not confirmed as done
        self.keeps_real_time = True  # a simulated board may not
        self.sent = ProgramCheck(mechanics, self.tracker.sent_to)  # after all that the board has been sent
        self._queued = self.sent  # and after all that waits here
        self._moving = False  # a move has been sent, and no line that waits for it
        self._under_way: Move | None = None  # until the head is known to be arriving
        self._due_s = 0.0
        self._placed = False  # the position has been confirmed since the last move

    def use(self, settings: BoardSettings) -> None:
        self.settings = self.tracker.settings = self.outputs.settings = self.sensors.settings = settings

    def hear(self, reply: Reply) -> None:
        if isinstance(reply, Report):
            self.tracker.see(reply)
        self.outputs.hear(reply)
        self.sensors.hear(reply)

    def braking_s(self) -> float:
        return max(axis.speed_mm_s / axis.accel_mm_s2 for axis in self.settings.slowed(self.mechanics).axes)

    def refit(self, mechanics: Mechanics) -> None:
        self.mechanics = mechanics
        self.sent, self._queued = replace(self.sent, mechanics=mechanics), replace(self._queued, mechanics=mechanics)

    def was_reset(self) -> None:
        """Lifts count as down until commanded, and grippers as closed unless the reset is sure to have opened them."""
        grippers = self.mechanics.grippers.items()
        closed = (n for n, each in grippers if switches_off(each.close) or self.outputs.survives_reset(each.close))
        unknown = {number: math.inf for number, each in grippers if each.lift}
        self.busy = self._moving = self._placed = False
        self._under_way = None
        self.outputs.was_reset()
        self.sensors.outdate()
        self.go_on_from(ProgramCheck(self.mechanics, self.tracker.sent_to, frozenset(closed), lifting_s=unknown))

    def go_on_from(self, state: ProgramCheck) -> None:
        self.sent = self._queued = state

    def plan(self, steps: Iterable[Motion]) -> list[Action]:
        """The checked lines for these steps. If one fails the check, none counts as queued."""
        planned = actions.plan(steps, self._queued, self.settings.slowed(self.mechanics))
        self._queued = planned[-1].leaves if planned else self._queued
        return planned

    def plan_jog(self, to: Position, speed_mm_s: float) -> list[Action]:
        move = actions.plan_jog(to, speed_mm_s, self._queued, self.settings.slowed(self.mechanics))
        self._queued = move.leaves
        return [move]

    def run(self, planned: list[Action]) -> Script[None]:
        """Nothing follows a move until a report shows it ending in the right place."""
        for action in planned:
            yield from self.approach()
            if not self.busy and not (isinstance(action, Switch) and action.grips):
                yield from self._report()  # a button may hold the board, and FluidNC keeps a line sent into a hold
            yield from self._move(action) if isinstance(action, Move) else self._switch(action)

    def approach(self) -> Script[None]:
        """Ends just before the move does, if a poll catches that moment. Otherwise the board's "ok" is the cue."""
        wire, move = self._wire, self._under_way
        if move is None:
            return
        yield from self._let_motion_end()
        watch_from_s = self._due_s - move.arriving_s
        if move.arriving_s and wire.running_s < self._due_s:
            wire.poll_within(watch_from_s - wire.running_s)

        def arriving(reply: Reply | None) -> bool:
            if not move.arriving_s or not isinstance(reply, Report):
                return False
            if self.tracker.is_arriving(reply, move.arriving_mm_s):
                self._under_way = None
            elif wire.running_s < self._due_s + _LATE_S:
                wire.poll_within(watch_from_s - wire.running_s)
            return self._under_way is None

        yield from self._catch_up(unless=arriving)
        if self._under_way:
            yield from self._confirm_position()
        self.sensors.arrived()

    def confirm(self) -> Script[None]:
        yield from self._wire.unheld()
        yield from self._confirm_position()
        yield from self.outputs.verify()
        self.sensors.arrived()
        self._rest()

    def finish(self) -> Script[None]:
        """Before a command that the board refuses while it moves."""
        if self.busy:
            yield from self.confirm()

    def set_modes(self) -> Script[None]:
        """Those that our lines assume."""
        for line in gcode.PREAMBLE:
            yield from self._wire.query(line)
        yield from self.outputs.watch_for_resets()

    def take_up_position(self) -> Script[None]:
        """Start from wherever the board stands."""
        yield from self.set_modes()
        self.tracker.rest_at((yield from self.locate()))
        self.go_on_from(replace(self.sent, start=self.tracker.sent_to))
        self.busy = False

    def locate(self) -> Script[Position]:
        for _ in range(32):  # at least one report in 30 carries the offset
            yield from self._wire.report()
            if self.tracker.position:
                return self.tracker.position
        raise Misplaced("The board does not report its machine position.", "Set $10=1 on the board.")

    def switch_at_rest(self, lines: list[str], dwell: str) -> Script[None]:
        """Without a dwell, this does not wait even for the board's answers."""
        yield from self._begin()
        for line in lines:
            self.outputs.switch(line)
        if dwell:
            yield from self._dwell(dwell)
            yield from self.outputs.verify()

    def _move(self, move: Move) -> Script[None]:
        wire = self._wire
        if move.raised:
            yield from self.outputs.verify()
            yield from self._require_lifts(move.raised)
        yield from self._begin()
        self.sent, self._under_way, self._moving, self._placed = move.leaves, move, True, False
        self.tracker.extend(move.leaves.start)
        wire.expect_motion(move.duration_s)
        yield from wire.command(move.line)
        self._due_s = wire.running_s + move.duration_s
        wire.poll_within(_FIRST_LOOK_S)
        # The head is under way, so asking costs no time. If the answer was spoilt, the position tells whether the line
        # ran. It is never sent again.
        yield from self.outputs.fence()
        yield from self.outputs.verify()

    def _require_lifts(self, raised: Mapping[int, bool]) -> Script[None]:
        try:
            yield from self.sensors.require_lifts(raised)
        except LiftStuck:
            # A valve that outlasts the reset would drive a jammed lift down on the hand that frees it.
            grippers = self.mechanics.grippers
            jammed = [grippers[n].lift for n, up in raised.items() if not up and self.sensors.raised.get(n)]
            yield from self.switch_at_rest([lift.up for lift in jammed if lift], "")
            yield from self._wire.answered()
            raise

    def _switch(self, switch: Switch) -> Script[None]:
        if switch.grips and not self._placed:
            yield from self._confirm_position()
        if switch.grips:
            yield from self.outputs.verify()
        yield from self._wire.unheld()
        self.sent = switch.leaves
        yield from self.switch_at_rest(switch.lines, switch.dwell)

    def _dwell(self, line: str) -> Script[None]:
        wire, asked_s = self._wire, float(line.partition("P")[2])
        self.outputs.ask()
        for again in (False, True):
            yield from wire.unheld()
            wire.expect_motion(dwell_s(asked_s))
            over_s = wire.running_s + asked_s - _DWELL_SLACK_S
            if asked_s > 2 * DWELL_STEP_S:  # a poll in the last step is answered at its end, and holds up the "ok"
                wire.poll_within(dwell_s(asked_s) - 1.5 * DWELL_STEP_S)
            wire.post(_unspaced(line))
            # Grbl answers a dwell in spite of a reset, and can be on time. But it drops the line that waits behind.
            answered = yield from wire.command(_unspaced(WAIT_FOR_REST), dwell_s=dwell_s(asked_s))
            # Nothing in a report shows that a dwell is over. The clock confirms the "ok" at no cost.
            if answered and wire.running_s >= over_s:
                return
            clean = yield from self.outputs.fence()
            if clean and (wire.running_s >= over_s or not self.keeps_real_time):
                return
            # Noise can shorten one dwell. Two in a row are short only on a simulated board that runs fast.
            if clean and again:
                self.keeps_real_time = False

    def _begin(self) -> Script[None]:
        yield from self._wire.unheld()
        self.busy = True
        self.sensors.outdate()

    def _let_motion_end(self) -> Script[None]:
        if self._moving:
            yield from self._wire.unheld()
            self._wire.post(WAIT_FOR_REST)
            self._moving = False

    def _catch_up(self, unless: Callable[[Reply | None], bool] = lambda _: False) -> Script[None]:
        """An `ok` that does not come was lost, or noise has made a dwell longer and the board is still in it."""
        if not (yield from self._wire.answered(unless)):
            yield from self.outputs.fence()

    def _confirm_position(self) -> Script[None]:
        # A reset also answers a waiting G4 with "ok", so only a report can prove that we arrived.
        for _ in range(3):
            yield from self._let_motion_end()
            yield from self._catch_up()
            report = yield from self._report()
            if report.state == "Idle" and self.tracker.is_there:
                self._under_way, self._placed = None, True
                self.tracker.rest_at(self.tracker.sent_to)
                return
            # The "ok" was not this line's, or the report was damaged. Look again once the board has caught up.
            yield from self.outputs.fence()
            self._moving = not self._placed
        raise self.tracker.misplaced()

    def _rest(self) -> None:
        self.busy = False
        self._wire.expect_no_motion()

    def _report(self) -> Script[Report]:
        since_s = self._wire.running_s
        while True:
            yield from self._wire.unheld()
            report = yield from self._wire.report()
            if report.state != "Hold" and not self._wire.hold.blocks:
                return report
            self._wire.check_on_time(since_s)


def _unspaced(line: str) -> str:
    """For a line behind the outputs' read-back. One flipped bit turns a space into the byte that toggles flood."""
    return line.replace(" ", "")
