"""Fills the target tray, one seedling at a time, with the ledger always a step ahead of the gripper."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from controller.errors import StorageFailure
from controller.ledger import Stage, Transfer
from controller.machine.events import Finished, Planned, Transferred
from controller.machine.heartbeat import Heartbeat
from controller.machine.machine import Job, Machine
from controller.machine.notices import Cause, Notice
from controller.planning import Choreography, Move, Pose, Start, Stop, Work, plan_tray
from controller.trays import HOLE, Role, Tray, TrayState
from drivers import gcode
from drivers.motion import Grip, Lower, Motion, Point, Release


class Filling:
    """One `execute`: from a parked head to a parked head.

    `send` only queues, so each write to the ledger happens while the head is still busy with the stroke before.
    """

    def __init__(self, machine: Machine, job: Job, clock: Callable[[], float], heartbeat: Heartbeat) -> None:
        self._machine, self._job, self._clock, self._heartbeat = machine, job, clock, heartbeat
        self._rig, self._ledger, self._board = machine.rig, machine.ledger, machine.board
        self._steps = Choreography(self._rig)
        self._pose = Pose(self._rig.parked)  # where the head will be once all that was sent is done
        self._moves: list[Move] = []
        self._move_s = 0.0
        self._planned_at_edit = -1
        self._misses = 0
        self._placed = 0
        self._left_park_s: float | None = None
        self._away_s = 0.0

    def run(self) -> Notice:
        try:
            while self._machine.goes_on(self._job) and self._holes_remain() and self._next_seedling():
                pass
            self._park()
        except StorageFailure:
            self._park()  # the board is sound and the gripper empty, so get out of the operator's way
            raise
        finally:
            self._moves = []
            self._show_progress()
        return self._conclude()

    def _next_seedling(self) -> bool:
        """Move one seedling, or see to whatever keeps us from it. False if the operator would rather not go on."""
        self._retire_if_spent(Role.SUPPLY)
        stock = self._ledger.stock
        target, supply = stock.active(Role.TARGET), stock.active(Role.SUPPLY)
        if supply is None:
            return self._ask(Notice.of(Cause.SUPPLY_CHANGE))
        if self._misses >= self._rig.sensor.misses_before_hold:
            misses, self._misses = self._misses, 0
            return self._ask(Notice.of(Cause.MISSES, count=misses))
        if target is None:
            return False
        if not self._moves or self._planned_at_edit != stock.edits:
            self._plan(target, supply, stock.edits)
        elif self._ledger.begin(self._moves[0].pick, self._moves[0].place):
            self._attempt(self._moves[0], target, supply)
        else:
            self._moves = []
        return True

    def _plan(self, target: Tray, supply: Tray, edits: int) -> None:
        plan = plan_tray(self._rig, target.now, supply.now, start=Start(self._pose))
        self._moves, self._planned_at_edit = list(plan.moves), edits
        self._move_s = plan.cycle_s / max(len(plan.moves), 1)
        self._machine.announce(Planned(target.id, supply.id, plan))
        self._show_progress()

    def _attempt(self, move: Move, target: Tray, supply: Tray) -> None:
        if self._left_park_s is None:
            self._left_park_s = self._clock()
        pick = self._rig.grid(supply.now, Role.SUPPLY).centre(move.pick)
        place = self._rig.grid(target.now, Role.TARGET).centre(move.place)
        outcome = self._transfer(move, pick, place)
        self._machine.announce(Transferred(Transfer(supply.id, move.pick, target.id, move.place, outcome)))
        if outcome is Stage.PLACED:
            self._moves.pop(0)
            self._placed += 1
            self._misses = 0
        else:
            self._moves = []
            self._misses += outcome is not Stage.ABANDONED
        self._show_progress()

    def _transfer(self, move: Move, pick: Point, place: Point) -> Stage:
        """Carry one seedling. The gripper is only ever worked where the board has just confirmed the head to be."""
        steps = self._steps
        there, here = Stop(Work.PICK, pick, {1: move.pick}), Stop(Work.PLACE, place, {1: move.place})
        self._do(steps.approach(there, self._pose) + steps.plunge(there))
        if not (self._machine.goes_on(self._job) and self._ledger.stock.allows(move.pick, move.place)):
            return self._leave_cell(Stage.ABANDONED, steps.withdraw(self._pose, None))
        self._do([Grip()])
        self._send(steps.withdraw(self._pose, None))
        if self._gripper_is_empty():
            return self._end(Stage.MISSED, [Release()])
        self._declare_placing()
        self._send(steps.approach(here, self._pose))
        if self._gripper_is_empty():
            return self._end(Stage.DROPPED, [Release()])
        self._do(steps.plunge(here))
        self._do([Release()])
        return self._leave_cell(Stage.PLACED, steps.withdraw(self._pose, there if len(self._moves) > 1 else None))

    def _declare_placing(self) -> None:
        try:
            self._ledger.advance(Stage.PLACING)
        except StorageFailure:
            # A planting that is not on record could be made twice, so the seedling goes back where it came from.
            self._do([Lower(self._rig.heights.pick_mm, self._rig.speeds.plunge_mm_s), Release()])
            raise

    def _leave_cell(self, outcome: Stage, rise: Sequence[Motion]) -> Stage:
        """End a transfer with the gripper open around a seedling."""
        if gcode.opens_on_reset(self._rig.mechanics):
            return self._end(outcome, rise)
        self._do(rise)  # until it is clear, a reset would close this gripper on the seedling
        return self._end(outcome, [])

    def _end(self, outcome: Stage, leave: Sequence[Motion]) -> Stage:
        try:
            self._send(leave)
        finally:
            self._ledger.advance(outcome)
        return outcome

    def _gripper_is_empty(self) -> bool:
        if not self._rig.sensor.fitted:
            return False
        with self._heartbeat.waiting():
            return not self._board.confirm().sensor

    def _ask(self, cause: Notice) -> bool:
        self._park()
        self._moves = []
        self._show_progress()
        with self._heartbeat.waiting():
            return self._machine.wait_for_operator(self._job, cause, needed=self._holes_remain)

    def _park(self) -> None:
        self._do(self._steps.park(self._pose))
        if self._left_park_s is not None:
            away_s, self._left_park_s = self._clock() - self._left_park_s, None
            self._away_s += away_s
            self._ledger.add_cycle_time(away_s)

    def _conclude(self) -> Notice:
        for role in Role:
            self._retire_if_spent(role)
        target = self._ledger.stock.target
        assert target is not None
        ending = {TrayState.DONE: Cause.TRAY_DONE, TrayState.CANCELLED: Cause.TRAY_GIVEN_UP}
        return Notice.of(ending.get(target.state, Cause.READY), tray=target.id)

    def _retire_if_spent(self, role: Role) -> None:
        if tray := self._ledger.finish_if_spent(role):
            self._machine.announce(Finished(tray))

    def _holes_remain(self) -> bool:
        target = self._ledger.stock.active(Role.TARGET)
        return target is not None and target.now.count(*HOLE) > 0

    def _show_progress(self) -> None:
        target = self._ledger.stock.active(Role.TARGET)
        holes = target.now.count(*HOLE) if target and self._moves else 0
        progress = replace(self._machine.progress, moves=tuple(self._moves), left_s=holes * self._move_s)
        busy_s = self._away_s + (0.0 if self._left_park_s is None else self._clock() - self._left_park_s)
        if self._placed and busy_s:
            progress = replace(progress, per_hour=3600 * self._placed / busy_s)
        self._machine.progress = progress

    def _send(self, steps: Sequence[Motion]) -> None:
        self._board.send(steps)
        self._pose = self._pose.after(steps)

    def _do(self, steps: Sequence[Motion]) -> None:
        self._send(steps)
        with self._heartbeat.waiting():
            self._board.confirm()
