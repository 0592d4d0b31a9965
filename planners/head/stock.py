"""The seedlings and holes that are left while a tour is built, and which work keeps the most holes fillable."""

from collections import Counter
from collections.abc import Mapping
from functools import reduce
from operator import or_

from planners.head.matching import Matching, bits, ways_to_empty_the_hand
from planners.head.problem import PICK, PLACE, PULL, HeadProblem, members


def stock_of(problem: HeadProblem) -> "Stock":
    """The stock at the start. As many seedlings in hand as possible are planted, and then as many others."""
    reached = [bits(problem.holes & (problem.target.reach >> gripper & 1 > 0)) for gripper in range(problem.grippers)]
    holes, in_hand = int(problem.holes.sum()), problem.hand.seedlings.bit_count()
    stocks = []
    for way in ways_to_empty_the_hand(problem, reached):
        stocks.append(Stock(problem, reached, way))
        if len(way) == min(in_hand, holes) and stocks[-1].to_fill == min(in_hand + problem.seedlings.sum(), holes):
            break
    return max(stocks, key=lambda stock: (len(stock.in_hand), stock.to_fill))


class Stock:
    def __init__(self, problem: HeadProblem, reached: list[int], in_hand: dict[int, int]) -> None:
        self.in_hand = in_hand  # the holes open to each gripper that will plant what it holds
        stuck = problem.hand.stuck | problem.hand.seedlings & ~sum(1 << gripper for gripper in in_hand)
        self.planters, self.pullers = problem.planters & ~stuck, problem.pullers & ~stuck
        self._reach, self._reached = problem.supply.reach, reached
        self._plugged = bits(problem.plugged)
        self._holes = bits(problem.holes) & (~self._plugged | self._reached_by(self.pullers))
        self._pulled = 0  # and not yet planted
        # Seedlings that the same grippers reach are alike.
        self._kinds = dict(Counter(self._reach[problem.seedlings].tolist()))
        self._holes_for = {kind: self._reached_by(kind & self.planters) for kind in self._kinds}
        self.to_fill = self._fillable(self._holes, self.in_hand, self._kinds)

    def allows(self, work: int, cells: Mapping[int, int]) -> bool:
        """Whether as many holes can be filled afterwards, with all that is in hand and into all that were pulled."""
        in_hand, kinds, holes, pulled = self._after(work, cells)
        if self._fillable(holes, in_hand, kinds) < self.to_fill - (len(cells) if work == PLACE else 0):
            return False
        # By the Mendelsohn-Dulmage theorem, one matching then does all of this at once.
        alone = [(seedling, 1) for seedling in in_hand.values()]
        return not pulled or Matching(pulled).extend([*alone, *self._supply(kinds)]) == pulled.bit_count()

    def record(self, work: int, cells: Mapping[int, int]) -> None:
        self.in_hand, self._kinds, self._holes, self._pulled = self._after(work, cells)
        if work == PLACE:
            self.to_fill -= len(cells)
        if work == PULL:
            self._plugged &= ~self._pulled

    def _after(self, work: int, cells: Mapping[int, int]) -> tuple[dict[int, int], dict[int, int], int, int]:
        in_hand, kinds, holes, pulled = dict(self.in_hand), self._kinds.copy(), self._holes, self._pulled
        for gripper, cell in cells.items():
            if work == PICK:
                in_hand[gripper] = self._reached[gripper] & ~self._plugged
                kinds[int(self._reach[cell])] -= 1
            elif work == PLACE:
                del in_hand[gripper]
                holes, pulled = holes & ~(1 << cell), pulled & ~(1 << cell)
            else:
                pulled |= 1 << cell
        return in_hand, kinds, holes, pulled

    def _fillable(self, holes: int, in_hand: Mapping[int, int], kinds: dict[int, int]) -> int:
        matching = Matching(holes)
        if not all(map(matching.add, in_hand.values())):
            return -1
        supply = self._supply(kinds)
        if not any(holes & ~reached for reached, _ in supply):  # any seedling then gets to any hole
            return min(holes.bit_count(), len(in_hand) + sum(kinds.values()))
        return matching.extend(supply)

    def _supply(self, kinds: dict[int, int]) -> list[tuple[int, int]]:
        return [(self._holes_for[kind], count) for kind, count in kinds.items()]

    def _reached_by(self, grippers: int) -> int:
        return reduce(or_, (self._reached[gripper] for gripper in members(grippers)), 0)
