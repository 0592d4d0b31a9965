"""How many holes can be filled, when not every gripper reaches every cell: a bipartite matching.

A set of holes is an integer with a bit for each, and a seedling is the set of holes that it can get to.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from planners.head.problem import HeadProblem, members
from planners.kernels.arrays import Flags


def bits(flags: Flags) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


class Matching:
    """Seedlings are added one at a time. One that has a hole may be given another later, but never loses it."""

    def __init__(self, holes: int) -> None:
        self._holes = self._free = holes
        self._occupant: dict[int, int] = {}  # by the hole's bit

    def add(self, seedling: int) -> bool:
        """Search breadth first for a chain of seedlings that can each move on, the last into a free hole."""
        unseen = self._holes
        queue = [(seedling, 0)]  # a seedling, and the hole that it has
        came_from: dict[int, tuple[int, int]] = {}
        for mover, vacated in queue:
            if free := mover & self._free:
                hole = free & -free
                self._free ^= hole
                while vacated:
                    self._occupant[hole], hole = mover, vacated
                    mover, vacated = came_from[hole]
                self._occupant[hole] = mover
                return True
            taken, unseen = mover & unseen, unseen & ~mover
            while taken:
                hole = taken & -taken
                taken ^= hole
                came_from[hole] = mover, vacated
                queue.append((self._occupant[hole], hole))
        return False

    def extend(self, kinds: Iterable[tuple[int, int]]) -> int:
        """Add so many seedlings of each kind as will fit. Returns how many holes are taken in all."""
        for seedling, count in kinds:
            for _ in range(count):
                if not (self._free and self.add(seedling)):
                    break
        return len(self._occupant)


def ways_to_empty_the_hand(problem: HeadProblem, reached: list[int]) -> Iterator[dict[int, int]]:
    """Each way gives the grippers that plant the seedling that they start with, and the holes open to each.

    A plugged hole is open to a gripper only if one that is emptied before it can pull the plug, so none waits for
    ever. `reached` holds each gripper's holes.
    """
    holes, hand = bits(problem.holes), problem.hand
    seen: set[frozenset[tuple[int, int]]] = set()

    def ways(open_to: dict[int, int]) -> Iterator[dict[int, int]]:
        usable = holes & ~bits(problem.plugged)
        for gripper in members(problem.pullers & ~hand.stuck):
            if gripper in open_to or not hand.seedlings >> gripper & 1:
                usable |= reached[gripper]
        longer = [open_to | {each: reached[each] & usable} for each in members(hand.seedlings) if each not in open_to]
        longer = [way for way in longer if all(map(Matching(holes).add, way.values()))]
        if not longer:
            yield open_to
        for way in longer:
            if frozenset(way.items()) not in seen:
                seen.add(frozenset(way.items()))
                yield from ways(way)

    return ways({})
