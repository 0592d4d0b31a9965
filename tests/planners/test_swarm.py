from itertools import permutations
from statistics import fmean

import numpy as np
import pytest
from hypothesis import given, settings
from numba import njit

from planners import Problem, plan
from planners.search import assignment, exhaustive, swarm
from tests.planners.problems import LEGS, OPTIMA, Layout, layouts, two_trays

assign = njit(assignment.assign.py_func)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_the_listed_optima_are_reached(seed):
    excess, optimal = [], []
    for case in OPTIMA:
        cost = plan(Problem.from_points(case["supply"], case["holes"], case["park"]), seed=seed).cost
        excess.append(cost / case["optimum_mm"] - 1)
        if max(int(case["supply_cells"]), int(case["target_cells"])) <= 105:
            optimal.append(cost == pytest.approx(case["optimum_mm"], abs=0.001))
    assert -1e-6 < min(excess) <= max(excess) <= 0.003
    assert fmean(excess) <= 0.0002
    assert fmean(optimal) >= 0.9


@settings(derandomize=True, deadline=None, max_examples=100)
@given(layout=layouts(5, 4) | layouts(3, 6))
def test_swarm_equals_brute_force_on_tiny_problems(layout):
    assert plan(layout.problem).cost == pytest.approx(layout.brute_force())


@pytest.mark.parametrize("legs", LEGS)
@pytest.mark.parametrize(("seedlings", "holes"), [(90, 7), (8, 7), (7, 7), (7, 20)])
def test_the_search_agrees_with_trying_every_order(legs, seedlings, holes):
    for seed in range(3):
        problem = two_trays(seed, seedlings, holes, legs).problem
        cost = plan(problem).cost
        assert cost == pytest.approx(exhaustive.best_tour(problem, cost).cost, rel=0.003)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(layout=layouts(30, 20))
def test_swarm_is_never_worse_than_greedy_or_fixed(layout):
    rivals = [plan(layout.problem, "greedy"), plan(layout.problem, "fixed"), plan(layout.problem, "fixed", scan="rows")]
    assert plan(layout.problem, effort=0).cost <= min(rival.cost for rival in rivals)


@pytest.mark.parametrize("legs", LEGS)
@pytest.mark.parametrize(("seedlings", "holes"), [(90, 20), (20, 20), (12, 30)])
@pytest.mark.parametrize("ingredient", ["local_search", "assignment"])
def test_either_improvement_alone_improves_a_random_tour(legs, seedlings, holes, ingredient):
    problem = two_trays(0, seedlings, holes, legs).problem
    rough = swarm.Recipe(local_search=False, assignment=False, patched_start=False)
    known = plan(problem, "greedy")
    before, after = (
        swarm._search(problem, known, swarm.seeded(0), 1, recipe).cost
        for recipe in (rough, rough._replace(**{ingredient: True}))
    )
    assert after < before


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_unit_of_cost_does_not_matter(scale):
    layout = two_trays(3, 90, 12)
    scaled = Layout(np.multiply(layout.supply, scale), np.multiply(layout.holes, scale))
    assert plan(scaled.problem).cost == pytest.approx(plan(layout.problem).cost * scale, rel=1e-4, abs=0)


def test_a_seedling_out_of_all_reach_does_not_blur_the_other_costs():
    layout = two_trays(3, 13, 12)
    with_outlier = Layout([*layout.supply, (1e60, 0)], layout.holes)
    assert plan(with_outlier.problem).cost == pytest.approx(plan(layout.problem).cost, rel=1e-4)


@pytest.mark.parametrize("highest", [3, 10**9])
@pytest.mark.parametrize("shape", [(1, 1), (5, 5), (4, 7)])
def test_assignment_equals_brute_force(shape, highest):
    rows, columns = shape
    for seed in range(20):
        costs, matching = np.random.default_rng(seed).integers(highest, size=shape), assignment.matching_for(columns)
        assign(costs, matching)
        chosen = matching.column_of[:rows]
        assert len(set(chosen)) == rows
        assert (
            costs[range(rows), chosen].sum()
            == costs[range(rows), list(permutations(range(columns), rows))].sum(1).min()
        )
