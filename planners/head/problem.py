"""What the planner for a head is asked, and what it answers.

Grippers count from 0 here, and a set of them is a mask: an integer with a bit for each.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planners.kernels.arrays import Flags, Floats, Ints

NO_CELL = -1

# What is done at a stop. The last two are the ends of a tour.
PICK, PLACE, PULL, DISCARD, START, PARK = range(6)
# The heights of the head. The first two are the depths at which it works.
IN_SUPPLY, IN_TARGET, CLEAR_EMPTY, CLEAR_LOADED, AT_START, AT_PARK = range(6)


class Station(NamedTuple):
    """Where the head works on one tray. A site is a place at which some grippers are all above cells."""

    xy: Floats  # [cell, gripper]: the head's position that puts the gripper above the cell
    reach: Ints  # [cell]: the grippers that can get there
    sites: Ints  # [site, gripper]: the cell below the gripper, or NO_CELL


class Pace(NamedTuple):
    """What a sideways move costs from rest to rest. The axes move in step, so the most limited sets the pace.

    These are 1 / speed and 1 / acceleration. With 1 along the path and 0 for the rest, a move costs its length.
    """

    cruise_x: float
    cruise_y: float
    effort_x: float
    effort_y: float
    empty_path: float
    loaded_path: float  # while any gripper is loaded


class Lifts(NamedTuple):
    """Lifts move while the head does. What is left of their time is a wait, which is rounded up to whole steps."""

    lowering: float
    raising: float
    wait_step: float


class Costs(NamedTuple):
    pace: Pace
    lifts: Lifts
    heights: Floats  # [height]: Z is up
    strokes: Floats  # [from height, to height]
    work: Floats  # [what is done]: closing or opening the grippers

    def travel(self, offsets: Floats, loaded: bool) -> Floats:
        pace, (dx, dy) = self.pace, np.abs(offsets).T
        along_path = np.hypot(dx, dy) * (pace.loaded_path if loaded else pace.empty_path)
        cruise = np.maximum(np.maximum(dx * pace.cruise_x, dy * pace.cruise_y), along_path)
        effort = np.maximum(dx * pace.effort_x, dy * pace.effort_y)
        # A move that is too short to reach its top speed takes twice the root of its effort.
        cruise = np.maximum(cruise, np.sqrt(effort) + 1e-12)
        return np.asarray(cruise + effort / cruise)

    def stop(self, work: int) -> float:
        """About what a stop costs beside the way there."""
        depth = {PICK: IN_SUPPLY, DISCARD: CLEAR_LOADED}.get(work, IN_TARGET)
        return float(self.strokes[CLEAR_LOADED, depth] + self.work[work] + self.strokes[depth, CLEAR_LOADED])


class Hand(NamedTuple):
    """The grippers at the start of the tour."""

    lowered: int
    seedlings: int
    waste: int
    stuck: int = 0  # loaded with something that this tour does not deliver


@dataclass(frozen=True, eq=False)
class HeadProblem:
    supply: Station
    target: Station
    seedlings: Flags  # [supply cell]
    holes: Flags  # [target cell]
    plugged: Flags  # [target cell]: a hole that must be pulled before it is planted
    planters: int  # the grippers that may pick seedlings
    pullers: int
    fixed: int  # the grippers without a lift, which are always lowered
    chute: Floats  # [gripper, least or most, axis]: the head's positions at which the gripper may let go
    start_xy: tuple[float, float]
    park_xy: tuple[float, float]
    hand: Hand
    costs: Costs
    looks_ahead: bool = False  # whether a tour is also charged for the picks that the seedlings left will need

    @property
    def grippers(self) -> int:
        return int(self.target.sites.shape[1])


class HeadStop(NamedTuple):
    work: int
    xy: tuple[float, float]
    cells: dict[int, int]  # by gripper. At the chute they are NO_CELL


def members(mask: int) -> list[int]:
    return [gripper for gripper in range(mask.bit_length()) if mask >> gripper & 1]


def stop_over(station: Station, work: int, cells: dict[int, int]) -> HeadStop:
    """The head stands in the middle of the positions that the cells need."""
    points = [station.xy[cell, gripper].tolist() for gripper, cell in cells.items()]
    x, y = (round(sum(values) / len(points), 3) for values in zip(*points, strict=True))
    return HeadStop(work, (x, y), cells)
