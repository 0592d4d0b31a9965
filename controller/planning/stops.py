"""A plan is a row of stops. At each, the head stands still while one or more grippers work."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum

from controller.trays import Cell
from drivers.motion import Point


class Work(StrEnum):
    PICK = "pick"  # a seedling, from the supply
    PLACE = "place"  # into a hole
    PULL = "pull"  # a plug, out of a hole
    DISCARD = "discard"  # a pulled plug, down the chute
    RETURN = "return"  # a seedling, to the supply cell that it came from. No planner plans this

    @property
    def closes(self) -> bool:
        return self in (Work.PICK, Work.PULL)


@dataclass(frozen=True)
class Stop:
    work: Work
    at: Point  # of the head
    cells: Mapping[int, Cell]  # by gripper. At the chute, the cell that the plug was pulled from

    @property
    def grippers(self) -> tuple[int, ...]:
        return tuple(sorted(self.cells))


def in_trips(stops: Iterable[Stop]) -> Iterator[tuple[int, Stop]]:
    """Each stop with the number of its trip, which starts at 1 and rises at each pick that follows other work."""
    trip, before = 1, Work.PICK
    for stop in stops:
        trip += stop.work is Work.PICK and before is not Work.PICK
        before = stop.work
        yield trip, stop
