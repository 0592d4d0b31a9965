"""The head as the worker moves it: where it will be once all that was sent is done, and the way that it came."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from controller.machine import homing
from controller.machine.jobs import Jobs
from controller.planning import Choreography, Pose, Stop
from controller.rig import Rig
from drivers import gcode
from drivers.faults import LiftStuck
from drivers.motion import Motion, Point, Release, Travel


class Head:
    """`send` only queues, so what the worker does next overlaps the motion. It starts out as parked."""

    def __init__(self, jobs: Jobs, rig: Rig) -> None:
        self._jobs, self._board, self._rig = jobs, jobs.board, rig
        self.steps = Choreography(rig)
        self.pose = Pose(rig.parked)
        self._trails: dict[int, list[Point]] = {}

    def send(self, steps: Sequence[Motion]) -> None:
        if steps:
            self._board.send(steps)
        self.pose = self.pose.after(steps)
        self._jobs.show(lambda progress: replace(progress, lowered=self.pose.lowered))
        for number, trail in self._trails.items():
            trail += (self._rig.tip(step.to, number) for step in steps if isinstance(step, Travel))

    def confirm(self) -> None:
        with self._jobs.heartbeat.waiting():
            self._board.confirm()

    def confirm_approach(self) -> None:
        with self._jobs.heartbeat.waiting():
            self._board.confirm_approach()

    def do(self, steps: Sequence[Motion]) -> None:
        self.send(steps)
        self.confirm()

    def work(self, stop: Stop, following: Stop | None) -> None:
        """Grip or release, and withdraw. On return the grippers have worked, and the head may still be rising."""
        work = self.steps.work(stop)
        away = self.steps.withdraw(self.pose.after([work]), following)
        with self._jobs.heartbeat.waiting():
            self._board.work(work, away)
        self.pose = self.pose.after([work, *away])

    def read_plugs(self, grippers: Iterable[int]) -> dict[int, bool]:
        with self._jobs.heartbeat.waiting():
            seen = self._board.read_plugs(grippers)
        for number in (number for number, plug in seen.items() if plug):
            self._trails[number] = [self._rig.tip(self.pose.position.point, number)]
        return seen

    def confirm_lifts_raised(self) -> None:
        if any(each.lift and each.lift.sensor for each in self._rig.grippers.values()):
            with self._jobs.heartbeat.waiting():
                seen = self._board.read_sensors().raised
            for number in (number for number, raised in seen.items() if not raised):
                raise LiftStuck(number, should_be_raised=True)

    def trail(self, gripper: int) -> list[Point]:
        """The way that the tip has come since its sensor last saw a plug. A lost one fell somewhere along it."""
        return self._trails.pop(gripper, [])

    def locate(self) -> None:
        """Start from wherever the head stands, homing it if that is not known. Any lift may be down."""
        with self._jobs.heartbeat.waiting():
            if not self._board.status.homed:
                with self._jobs.homing():
                    homing.home(self._board, self._jobs.ledger)
            position = self._board.confirm().position
        assert position is not None
        self.pose = Pose(position, frozenset(number for number, each in self._rig.grippers.items() if each.lift))

    def recover_from_door(self) -> None:
        """For a parked and empty head. The door may have cut the motors' power, and switched the outputs off."""
        must_home = not self._board.status.homed
        if must_home:
            self.locate()
        if must_home or not gcode.opens_on_reset(self._rig.mechanics):
            self.do([*self.steps.park(self.pose), Release(tuple(self._rig.grippers))])

    def let_go_over_chute(self, grippers: Sequence[int]) -> None:
        rig = self._rig
        if not (rig.waste and grippers):
            return
        together = rig.head_over_chute(grippers, self.pose.position.point)
        for group in [tuple(grippers)] if together else [(number,) for number in grippers]:
            place = rig.head_over_chute(group, self.pose.position.point)
            assert place is not None
            self.do([*self.steps.hover(place, self.pose), Release(group)])

    def empty_and_park(self) -> None:
        """A valve that holds on through a reset may still have something to let go."""
        everyone = tuple(self._rig.grippers)
        self.let_go_over_chute(everyone)
        self.do([*self.steps.park(self.pose), Release(everyone)])
