"""The rules by which a tour is built a stop at a time."""

from collections.abc import Iterator, Sequence

import numpy as np

from planners.head.problem import NO_CELL, PICK, PLACE, HeadProblem, Station
from planners.kernels.arrays import Flags, Floats, Ints


class Greedy:
    """Pick where the most seedlings are had for the cost. Then go to the nearest hole, and do all that can be done."""

    def __init__(self, problem: HeadProblem) -> None:
        self._problem = problem

    def stops(self, work: int, sites: Ints, most: int, at: tuple[float, float]) -> Iterator[dict[int, int]]:
        sites, cost = _with_work(self._problem, work, sites, at)
        if work == PICK:
            cost = (cost + self._problem.costs.stop(PICK)) / np.minimum((sites != NO_CELL).sum(axis=1), most)
        for site in cost.argsort(kind="stable"):
            yield {gripper: cell for gripper, cell in enumerate(sites[site].tolist()) if cell != NO_CELL}

    def ready(self, holes: Flags, plugged: Flags) -> int:
        return int((holes & ~plugged).sum())


class InOrder:
    """Take seedlings and holes in a given order. Those that follow each other share a stop if they can."""

    def __init__(self, problem: HeadProblem, picks: Sequence[int], places: Sequence[int]) -> None:
        self._problem = problem
        self._picks, self._places = _ranks(picks, problem.supply), _ranks(places, problem.target)

    def stops(self, work: int, sites: Ints, most: int, at: tuple[float, float]) -> Iterator[dict[int, int]]:
        sites, cost = _with_work(self._problem, work, sites, at)
        ranks = (self._picks if work == PICK else self._places)[sites]
        # Count only the cells that can be done now, so that those which follow each other differ by 1.
        turns = np.where(sites != NO_CELL, np.unique(ranks[sites != NO_CELL]).searchsorted(ranks), np.inf)
        grippers, turns = turns.argsort(axis=1), np.sort(turns, axis=1)
        runs = np.minimum((turns == turns[:, :1] + np.arange(sites.shape[1])).sum(axis=1), most)
        order = np.lexsort((cost, -runs, turns[:, 0]))
        # Where reach is short, no run may be allowed. Then the cells behind it get their turn.
        for lengths in (runs, (sites != NO_CELL).sum(axis=1)):
            for site in order:
                yield {gripper: int(sites[site, gripper]) for gripper in grippers[site, : lengths[site]].tolist()}

    def ready(self, holes: Flags, plugged: Flags) -> int:
        return int((self._places[holes] < self._places[plugged].min(initial=2 * len(holes))).sum())


def _ranks(order: Sequence[int], station: Station) -> Ints:
    """Each cell's place in the order. Those that it leaves out come last."""
    ranks = np.arange(len(station.reach)) + len(order)
    ranks[list(order)] = np.arange(len(order))
    return ranks


def _with_work(problem: HeadProblem, work: int, sites: Ints, at: tuple[float, float]) -> tuple[Ints, Floats]:
    """The sites at which there is work, and the cost of getting to each."""
    grippers = sites.argmax(axis=1)
    cells = sites[np.arange(len(sites)), grippers]  # far quicker than `max` along so short an axis
    useful = np.flatnonzero(cells != NO_CELL)
    xy = (problem.supply if work == PICK else problem.target).xy[cells[useful], grippers[useful]]
    return sites[useful], problem.costs.travel(xy - at, loaded=work == PLACE)
