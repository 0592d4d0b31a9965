"""Reads a row of stops to learn what its grippers are free to do, and where."""

from planners.head.problem import DISCARD, PICK, PLACE, PULL
from planners.head.search.tables import Bed, Record, Records
from planners.head.search.tour import on_the_target
from planners.kernels.jit import inline, step, unsigned


@step
def survey(terms: Record, stops: Records, end: int) -> int:
    """Note the masks that STOP lists at each stop. Returns the grippers that keep the seedling they started with."""
    stocked = holding = terms.seedlings
    waste = terms.waste
    for i in range(1, end + 1):
        stop = stops[unsigned(i)]
        stop.stocked, stop.holding, stop.soiled = stocked, holding, waste
        done = stop.mask if on_the_target(stop) else 0
        stocked, holding = (stocked | terms.planters if stop.work == PICK else stocked & ~done), holding & ~done
        waste = 0 if stop.work == DISCARD else waste | done if stop.work == PULL else waste
    awaited, needed_empty = 0, -1
    for i in range(end, 0, -1):
        stop = stops[unsigned(i)]
        if stop.work == PICK:
            awaited, needed_empty = awaited & ~terms.planters, needed_empty | awaited
        elif stop.work == PLACE:
            awaited |= stop.mask
        elif stop.work == PULL:
            needed_empty |= stop.mask
        elif stop.work == DISCARD:
            needed_empty = 0
        stop.awaited, stop.soiled = awaited, stop.soiled | needed_empty
    terms.steps += 2 * end
    return int(holding)


@inline
def note_when_done(terms: Record, bed: Bed, stops: Records, end: int, work: int) -> None:
    """Note at each hole the stop that does this work there, or 0."""
    for hole in bed.holes:
        bed.cells[unsigned(hole)].done_at = 0
    for i in range(1, end):
        stop = stops[unsigned(i)]
        for gripper in range(bed.sites.shape[1] if stop.work == work else 0):
            if stop.mask >> gripper & 1:
                bed.cells[unsigned(bed.sites[unsigned(stop.site), gripper])].done_at = i
    terms.steps += 2 * end + len(bed.holes) // 2
