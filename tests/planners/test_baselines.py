from statistics import fmean

import numpy as np
import pytest
from numba import njit

from planners import Cells, Problem, plan
from planners.paper import ga
from tests.planners.problems import OPTIMA, two_trays

# Two rows of three, in reading order.
GRID = np.array([(0, 1), (1, 1), (2, 1), (0, 0), (1, 0), (2, 0)])
SCANS = [("columns", (2, 5, 1, 4, 0, 3)), ("rows", (2, 1, 0, 5, 4, 3))]


@pytest.mark.parametrize(("scan", "picks"), SCANS)
def test_fixed_scans_the_supply_from_its_top_right_and_fills_in_reading_order(scan, picks):
    tour = plan(Problem.from_points(GRID, GRID[::-1] + 10, (0, 0)), "fixed", scan=scan)
    assert (tour.picks, tour.places) == (picks, (5, 4, 3, 2, 1, 0))


@pytest.mark.parametrize(("scan", "picks"), SCANS)
def test_fixed_follows_the_cells_of_a_turned_tray(scan, picks):
    turned, cells = GRID @ np.array([[0.8, 0.6], [-0.6, 0.8]]), Cells(range(6), 2, 3)
    tour = plan(
        Problem.from_points(turned, turned + 10, (0, 0), supply_cells=cells, hole_cells=cells), "fixed", scan=scan
    )
    assert (tour.picks, tour.places) == (picks, (0, 1, 2, 3, 4, 5))


def test_greedy_always_takes_the_cheapest_next_leg():
    tour = plan(Problem.from_points([(5, 0), (1, 0), (3, 0)], [(20, 0), (10, 0)], (0, 0)), "greedy")
    assert (tour.picks, tour.places) == ((1, 0), (1, 0))


def test_crossover_maps_the_genes_that_the_fathers_stretch_displaces():
    mother, father = np.array([1, 2, 3, 4, 5, 6]), np.array([9, 8, 4, 1, 6, 2])
    child, slots = np.empty(6, np.int64), np.full(10, ga.ABSENT)
    njit(ga.cross.py_func)(mother, father, 2, 5, child, slots)
    assert child.tolist() == [3, 2, 4, 1, 6, 5]
    assert (slots == ga.ABSENT).all()


def test_ga_never_loses_its_best_tour():
    problem = two_trays(0, 90, 15).problem
    costs = [plan(problem, "ga", generations=generations, selection=1).cost for generations in range(25)]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < costs[0]


def test_ga_is_a_serious_baseline_on_small_trays():
    small = [case for case in OPTIMA if len(case["holes"]) <= 8]
    costs = [plan(Problem.from_points(case["supply"], case["holes"], case["park"]), "ga").cost for case in small]
    assert fmean(cost / case["optimum_mm"] for cost, case in zip(costs, small, strict=True)) < 1.01
