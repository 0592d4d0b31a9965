"""A tour as the planner's stops, and as the kernels' records."""

import math

import numpy as np

from planners.head.problem import DISCARD, NO_CELL, PARK, PICK, START, HeadProblem, HeadStop, members
from planners.head.search.tables import MOST_GRIPPERS, Bed, Records
from planners.head.search.tour import STOP


def encoded(problem: HeadProblem, bed: Bed, tour: list[HeadStop]) -> Records:
    stops = np.zeros(len(tour) + 2, STOP)
    stops["work"] = [START, *(stop.work for stop in tour), PARK]
    stops["x"], stops["y"] = np.array([problem.start_xy, *(stop.xy for stop in tour), problem.park_xy]).T
    stops["from_x"] = math.inf
    stops["mask"][1:-1] = [sum(1 << gripper for gripper in stop.cells) for stop in tour]
    stops["site"][1:-1] = [0 if stop.work == DISCARD else _site_of(problem, bed, stop) for stop in tour]
    return stops


def decoded(problem: HeadProblem, bed: Bed, stops: Records) -> list[HeadStop]:
    tour = []
    for work, x, y, site, mask in stops[["work", "x", "y", "site", "mask"]].tolist():
        cells = dict.fromkeys(members(mask), NO_CELL)
        if work != DISCARD:
            cells = {gripper: int(bed.sites[site, gripper]) - _first_cell(problem, work) for gripper in cells}
        tour.append(HeadStop(work, (x, y), cells))
    return tour


def _site_of(problem: HeadProblem, bed: Bed, stop: HeadStop) -> int:
    cells = {gripper: cell + _first_cell(problem, stop.work) for gripper, cell in stop.cells.items()}
    sites: list[int] = [way // MOST_GRIPPERS for way in bed.over[min(cells.values())].tolist()]
    return next(site for site in sites if all(bed.sites[site, gripper] == cell for gripper, cell in cells.items()))


def _first_cell(problem: HeadProblem, work: int) -> int:
    return 0 if work == PICK else len(problem.seedlings)
