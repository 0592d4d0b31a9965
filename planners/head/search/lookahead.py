"""What the seedlings that a tour leaves behind will cost to pick later, since a supply tray is used to its last one.

Each must be fetched some time, so a near one is no bargain. And a tour that breaks up a run which the head could have
picked at once leaves more stops to be made.
"""

import numpy as np

from planners.head.problem import PICK, HeadProblem
from planners.head.search.tables import CELLS, END, MOST_GRIPPERS, Bed, Record
from planners.head.search.tour import count, toggle
from planners.kernels.arrays import Floats
from planners.kernels.jit import ZERO, step, unsigned

SAMPLES = 16
CHARGED = 0.7  # of a seedling's share of the way. Not all, since the head also comes from the park


def prices(problem: HeadProblem) -> Floats:
    """Each supply cell's share of a trip from the target and back."""
    cells, targets = problem.supply.xy.mean(axis=1), problem.target.xy.mean(axis=1)
    targets = targets[np.linspace(0, len(targets) - 1, SAMPLES).astype(int)]
    offsets = (cells[:, np.newaxis] - targets).reshape(-1, 2)
    there_and_back = problem.costs.travel(offsets, loaded=False) + problem.costs.travel(offsets, loaded=True)
    return np.asarray(CHARGED * there_and_back.reshape(-1, SAMPLES).mean(axis=1) / max(problem.planters.bit_count(), 1))


@step
def left_behind(terms: Record, bed: Bed) -> float:
    """Go through the free seedlings in order, and pick each with as many others as can be. None is free afterwards."""
    total = 0.0
    for cell in range(terms.supply_cells):
        best_site, best_mask = ZERO, ZERO
        for k in range(bed.over.shape[1]):
            way = bed.over[unsigned(cell), k]
            site = way // MOST_GRIPPERS
            if way == END or not bed.free[CELLS, unsigned(site)] >> (way & MOST_GRIPPERS - 1) & 1:
                break
            mask = bed.free[CELLS, unsigned(site)] & terms.planters
            if mask >> (way & MOST_GRIPPERS - 1) & 1 and count(mask) > count(best_mask):
                best_site, best_mask = site, mask
        if best_mask:
            toggle(bed, ZERO + CELLS, best_site, best_mask)
            total += terms.stop[PICK] + terms.leg / 2
            for gripper in range(bed.sites.shape[1]):
                if best_mask >> gripper & 1:
                    total += bed.cells[unsigned(bed.sites[unsigned(best_site), gripper])].price
    terms.steps += terms.supply_cells * bed.over.shape[1]
    return total
