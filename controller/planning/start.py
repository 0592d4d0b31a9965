"""The state from which a plan begins."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from controller.planning.choreography import Pose
from controller.trays import Cell


@dataclass(frozen=True)
class Start:
    pose: Pose
    seedlings: Mapping[int, Cell] = field(default_factory=dict)  # in hand, by gripper: the supply cell it came from
    waste: Mapping[int, Cell] = field(default_factory=dict)  # in hand, by gripper: the target cell it was pulled from
    cleared: frozenset[Cell] = frozenset()  # holes that were pulled already, and need no pull whatever their grade
    out_of_use: frozenset[int] = frozenset()  # grippers that get no new work. One still delivers what it holds

    @property
    def loaded_pose(self) -> Pose:
        """The pose, with every gripper loaded that holds a seedling or waste."""
        return replace(self.pose, loaded=self.pose.loaded.union(self.seedlings, self.waste))
