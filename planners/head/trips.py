"""Builds a tour a stop at a time: pull the plugs for a trip, drop them, pick, and plant all that is in hand.

A rule says which stop it likes best. The first one that leaves the most holes fillable is taken.
"""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from planners.head.problem import DISCARD, NO_CELL, PICK, PLACE, PULL, HeadProblem, HeadStop, members, stop_over
from planners.head.stock import stock_of
from planners.kernels.arrays import Flags, Ints


class Rule(Protocol):
    def stops(self, work: int, sites: Ints, most: int, at: tuple[float, float]) -> Iterator[dict[int, int]]:
        """Every site's cells by gripper, best first. `sites` holds only work that can be done; `most` is wanted."""

    def ready(self, holes: Flags, plugged: Flags) -> int:
        """How many holes the rule would plant before it needs one that is still plugged."""


def build(problem: HeadProblem, rule: Rule) -> list[HeadStop]:
    return _Trips(problem, rule).run()


class _Trips:
    def __init__(self, problem: HeadProblem, rule: Rule) -> None:
        self._problem, self._rule, self._stock = problem, rule, stock_of(problem)
        self._seedlings, self._holes = problem.seedlings.copy(), problem.holes.copy()
        self._plugged, self._waste = problem.plugged.copy(), problem.hand.waste
        self._stops: list[HeadStop] = []

    def run(self) -> list[HeadStop]:
        stock = self._stock
        while stock.to_fill:
            if stock.in_hand:
                progress = self._work(PLACE, self._holding) or self._pull(1) or self._discard()
            else:
                wanted = min(stock.planters.bit_count(), stock.to_fill)
                short = self._rule.ready(self._holes, self._plugged) < wanted
                progress = (short and self._pull(wanted)) or self._discard() or self._pick() or self._pull(1)
            assert progress, "the matching promised a hole that no stop gets nearer to"
        while self._discard():
            pass
        return self._stops

    @property
    def _holding(self) -> int:
        return sum(1 << gripper for gripper in self._stock.in_hand)

    @property
    def _at(self) -> tuple[float, float]:
        return self._stops[-1].xy if self._stops else self._problem.start_xy

    def _pick(self) -> bool:
        stock, ready = self._stock, int((self._holes & ~self._plugged).sum())
        while self._work(PICK, stock.planters & ~self._holding, min(stock.to_fill, ready) - len(stock.in_hand)):
            pass
        return bool(stock.in_hand)

    def _pull(self, most: int) -> bool:
        return self._work(PULL, self._stock.pullers & ~self._holding & ~self._waste, most)

    def _work(self, work: int, grippers: int, most: int = 8) -> bool:
        if not grippers or most < 1:
            return False
        station = self._problem.supply if work == PICK else self._problem.target
        wanted = {PICK: self._seedlings, PLACE: self._holes & ~self._plugged, PULL: self._plugged}[work]
        able = (station.sites != NO_CELL) & (grippers >> np.arange(self._problem.grippers) & 1 > 0)
        sites = np.where(able & wanted[station.sites], station.sites, NO_CELL)
        for offered in self._rule.stops(work, sites, most, self._at):
            if cells := self._allowed(work, offered, most):
                self._stock.record(work, cells)
                {PICK: self._seedlings, PLACE: self._holes, PULL: self._plugged}[work][list(cells.values())] = False
                self._waste |= sum(1 << gripper for gripper in cells) if work == PULL else 0
                self._stops.append(stop_over(station, work, cells))
                return True
        return False

    def _allowed(self, work: int, offered: dict[int, int], most: int) -> dict[int, int]:
        if len(offered) <= most and self._stock.allows(work, offered):
            return offered
        cells: dict[int, int] = {}
        for gripper, cell in offered.items():
            if len(cells) < most and self._stock.allows(work, cells | {gripper: cell}):
                cells[gripper] = cell
        return cells

    def _discard(self) -> bool:
        """Drop as many plugs as are above the chute together, at the nearest place."""
        if not self._waste:
            return False
        cells, least, most = {}, np.full(2, -np.inf), np.full(2, np.inf)
        for gripper in members(self._waste):
            low, high = self._problem.chute[gripper]
            if (np.maximum(least, low) <= np.minimum(most, high)).all():
                cells[gripper], least, most = NO_CELL, np.maximum(least, low), np.minimum(most, high)
                self._waste ^= 1 << gripper
        x, y = np.clip(self._at, least, most).tolist()
        self._stops.append(HeadStop(DISCARD, (x, y), cells))
        return True
