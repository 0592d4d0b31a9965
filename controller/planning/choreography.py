"""The motion of each stop, in the stretches between which the rig confirms where it is.

Z does all the plunging. Lifts only choose which grippers take part, and they move while the head travels.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from controller.planning.stops import Stop, Work
from controller.rig import Rig
from drivers import timing
from drivers.motion import Dwell, Grip, Lower, Motion, Point, Position, Raise, Release, SwitchLifts, Travel, after


@dataclass(frozen=True)
class Pose:
    """Where the head is, and how its grippers stand."""

    position: Position
    lowered: frozenset[int] = frozenset()  # by their lifts
    loaded: frozenset[int] = frozenset()

    def after(self, steps: Iterable[Motion]) -> "Pose":
        position, lowered, loaded = self.position, self.lowered, self.loaded
        for step in steps:
            match step:
                case Grip(grippers):
                    loaded = loaded.union(grippers)
                case Release(grippers):
                    loaded = loaded.difference(grippers)
                case SwitchLifts(down, up):
                    lowered = lowered.union(down).difference(up)
                case _:
                    position = after(step, position)
        return Pose(position, lowered, loaded)


class Choreography:
    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self._mechanics = rig.mechanics
        self._lifts = {number: each.lift for number, each in self._mechanics.grippers.items() if each.lift}

    def approach(self, stop: Stop, pose: Pose) -> list[Motion]:
        """Get above the stop, with exactly its grippers lowered."""
        height_mm = self._clearance_mm(pose, stop)
        rise = [self._rise(height_mm)] if pose.position.z_mm < height_mm else []
        return rise + self._travel(stop.at, pose.after(rise), self._lowered_at(stop, pose))

    def plunge(self, stop: Stop) -> list[Motion]:
        if stop.work is Work.DISCARD:
            return []
        heights = self.rig.heights
        depth_mm = heights.pick_mm if stop.work in (Work.PICK, Work.RETURN) else heights.place_mm
        return [Lower(depth_mm, self.rig.speeds.plunge_mm_s)]

    def work(self, stop: Stop) -> Grip | Release:
        return Grip(stop.grippers) if stop.work.closes else Release(stop.grippers)

    def withdraw(self, pose: Pose, following: Stop | None) -> list[Motion]:
        """Empty grippers may travel low. On the way to park, one long stroke is quicker than two short ones."""
        height_mm = self._clearance_mm(pose, following) if following else self.rig.heights.clear_loaded_mm
        return [self._rise(height_mm)] if pose.position.z_mm < height_mm else []

    def hover(self, point: Point, pose: Pose) -> list[Motion]:
        """Get above a point from anywhere, with every lift raised, never going sideways below the higher clearance."""
        rise = self.withdraw(pose, None)
        descent = [Lower(self.rig.heights.clear_loaded_mm)] if not rise else []
        return [*rise, *self._travel(point, pose.after(rise), frozenset()), *descent]

    def park(self, pose: Pose) -> list[Motion]:
        return self.hover(self.rig.parked.point, pose)

    def tour(self, stops: Sequence[Stop], pose: Pose) -> list[Motion]:
        """Every stop in turn, and back to park."""
        steps: list[Motion] = []
        for stop, following in zip_longest(stops, stops[1:]):
            there = [*self.approach(stop, pose), *self.plunge(stop), self.work(stop)]
            pose = pose.after(there)
            away = self.withdraw(pose, following)
            steps += there + away
            pose = pose.after(away)
        return steps + self.park(pose)

    def _rise(self, height_mm: float) -> Raise:
        return Raise(height_mm, self.rig.speeds.lift_mm_s)

    def _lowered_at(self, stop: Stop, pose: Pose) -> frozenset[int]:
        """A gripper lets go over the chute as it stands."""
        return pose.lowered if stop.work is Work.DISCARD else frozenset(stop.cells.keys() & self._lifts)

    def _clearance_mm(self, pose: Pose, stop: Stop) -> float:
        """On the way, a gripper is low if it is rising or falling. The rig file's stroke keeps a raised one clear."""
        low = pose.lowered | self._lowered_at(stop, pose) if self._lifts else pose.loaded
        return self.rig.heights.clear_loaded_mm if low & pose.loaded else self.rig.heights.clear_empty_mm

    def _travel(self, to: Point, pose: Pose, lowered: frozenset[int]) -> list[Motion]:
        travel = Travel(to, self.rig.speeds.carry_mm_s if pose.loaded else None)
        down, up = sorted(lowered - pose.lowered), sorted(pose.lowered - lowered)
        if not down and not up:
            return [travel]
        lifts_s = max([self._lifts[number].lower_s for number in down] + [self._lifts[number].raise_s for number in up])
        hidden = self._least_s(pose.position.point, to) > lifts_s
        left_s = 0.0 if hidden else lifts_s - timing.step_s(travel, pose.position, self._mechanics)
        return [SwitchLifts(tuple(down), tuple(up)), travel, *([Dwell(left_s)] if left_s > 0 else [])]

    def _least_s(self, start: Point, end: Point) -> float:
        """What a move would take with no limit on speed. This is far quicker to find than its true time."""
        x, y, _ = self._mechanics.axes
        effort = max(abs(end.x_mm - start.x_mm) / x.accel_mm_s2, abs(end.y_mm - start.y_mm) / y.accel_mm_s2)
        return 2 * math.sqrt(effort)
