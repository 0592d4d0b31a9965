import math
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pkgutil import walk_packages

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba.core.dispatcher import Dispatcher

import planners
from planners import METHODS, Problem, Tour, plan, warm_up
from tests.planners.problems import Layout, layouts, two_trays

QUICK = {"pso": {"particles": 8, "iterations": 8}, "ga": {"population": 8, "generations": 8}}


def assert_valid(layout, tour):
    moves = min(len(layout.supply), len(layout.holes))
    assert len(tour.picks) == len(set(tour.picks) & set(range(len(layout.supply)))) == moves
    assert len(tour.places) == len(set(tour.places) & set(range(len(layout.holes)))) == moves
    assert tour.cost == pytest.approx(layout.cost(tour.picks, tour.places))


@pytest.mark.parametrize("method", METHODS)
@settings(derandomize=True, deadline=None, max_examples=100)
@given(layout=layouts(30, 20), seed=st.integers())
def test_every_tour_is_valid_and_costs_what_it_claims(method, layout, seed):
    assert_valid(layout, plan(layout.problem, method, seed, **QUICK.get(method, {})))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("seedlings", "holes"), [(1, 1), (1, 105), (105, 1), (6, 105), (104, 105), (105, 105)])
def test_the_extremes_of_a_tray_are_planned(method, seedlings, holes):
    layout = two_trays(0, seedlings, holes)
    assert_valid(layout, plan(layout.problem, method, **QUICK.get(method, {})))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("supply", "holes"), [([], []), ([(1, 1)], []), ([], [(1, 1)])])
def test_with_nothing_to_move_the_head_goes_straight_to_park(method, supply, holes):
    assert plan(Problem.from_points(supply, holes, (0, 0), start_xy=(3, 4)), method) == Tour((), (), 5.0)


@pytest.mark.parametrize("method", ["swarm", "pso", "ga"])
def test_a_seed_gives_the_same_plan_in_any_thread(method):
    problem, seeds = two_trays(1, 90, 20).problem, [0, 1, -1, 2**70 + 5] * 2
    alone = [plan(problem, method, seed) for seed in seeds]
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(lambda seed: plan(problem, method, seed), seeds)) == alone


@pytest.mark.parametrize(("method", "at_least"), [("swarm", 6), ("ga", 6), ("pso", 4)])
def test_choosing_holes_is_part_of_the_optimisation(method, at_least):
    far, near = [(900, y) for y in range(10)], [(10, y) for y in range(6)]
    layout = Layout([(0, y) for y in range(6)], far + near)
    assert sum(layout.holes[place] in near for place in plan(layout.problem, method).places) >= at_least


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("annealing", {}, "'annealing' is not a planning method. Choose from swarm, pso, ga, fixed, greedy"),
        (["swarm"], {}, "is not a planning method"),
        ("pso", {"particle": 5}, "pso has no setting 'particle'. It takes particles, iterations"),
        ("greedy", {"effort": 1}, "It takes none"),
        ("pso", {"particles": 0}, "particles must be a whole number from 1 to 10000, not 0"),
        ("pso", {"iterations": 2.5}, "iterations must be a whole number"),
        ("pso", {"c1": math.nan}, "c1 must be a number"),
        ("pso", {"inertia_start": 1.5}, "inertia_start must be a number from 0 to 1"),
        ("ga", {"population": True}, "population must be a whole number"),
        ("ga", {"mutation": "0.1"}, "mutation must be a number"),
        ("fixed", {"scan": "diagonal"}, "scan must be 'columns' or 'rows', not 'diagonal'"),
        ("swarm", {"effort": -1}, "effort must be a number"),
        ("swarm", {"effort": math.inf}, "effort must be a number"),
        ("swarm", {"seed": 1.5}, "seed must be a whole number"),
    ],
)
def test_a_bad_request_is_refused_even_with_nothing_to_plan(method, options, message):
    with pytest.raises(ValueError, match=message):
        plan(Problem.from_points([], [], (0, 0)), method, **options)


def test_anything_but_a_problem_is_refused():
    with pytest.raises(ValueError, match=r"Problem\.from_points"):
        plan(np.zeros((2, 2)))


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("swarm", {"effort": 0}),
        ("pso", {"particles": 1, "iterations": 0}),
        ("pso", {"particles": np.int32(5), "c1": 4, "c2": 4, "inertia_start": 1, "inertia_end": 1}),
        ("ga", {"population": 2, "generations": 0}),
        ("ga", {"selection": 0, "crossover": 0, "mutation": 0}),
        ("ga", {"selection": 1, "crossover": 1, "mutation": 1}),
    ],
)
def test_settings_work_at_their_limits(method, options):
    layout = two_trays(2, 40, 12)
    assert_valid(layout, plan(layout.problem, method, **options))


def kernels():
    modules = (import_module(module.name) for module in walk_packages(planners.__path__, "planners."))
    compiled = {value for module in modules for value in vars(module).values() if isinstance(value, Dispatcher)}
    return [function for function in compiled if not function.targetoptions.get("no_cpython_wrapper")]


def test_every_kernel_releases_the_gil():
    assert kernels()
    assert all(kernel.targetoptions["nogil"] for kernel in kernels())


def test_after_warming_up_no_problem_needs_another_compilation():
    for method in METHODS:
        warm_up(method)
    public = [kernel for kernel in kernels() if not kernel.__module__.startswith("planners.head")]
    assert all(kernel.signatures for kernel in public)
    for method in METHODS:
        for size in [(1, 1), (3, 1), (1, 3), (3, 9), (9, 9), (7, 30), (105, 12)]:
            plan(two_trays(0, *size).problem, method, **QUICK.get(method, {}))
    assert all(len(kernel.signatures) == 1 for kernel in public)


def python(code, **environment):
    return subprocess.check_output([sys.executable, "-c", code], env=os.environ | environment, text=True).strip()


def test_a_method_that_needs_no_kernel_does_not_import_numba():
    assert python("import sys, planners; planners.warm_up('fixed'); print('numba' in sys.modules)") == "False"


def test_planning_works_with_nowhere_to_write_a_cache(tmp_path):
    # Permissions do not stop root, so leave numba a single place to try, and put a file in its way.
    (tmp_path / "file").touch()
    code = """
from numba.core import caching
caching.CacheImpl._locator_classes = caching.CacheImpl._locator_classes[:1]
import planners, planners.greedy
print(planners.plan(planners.Problem.from_points([(3, 4)], [(3, 0)], (0, 0)), "greedy").cost)
print(planners.greedy._walk.stats.cache_path)
"""
    assert python(code, NUMBA_CACHE_DIR=str(tmp_path / "file" / "cache")).split() == ["12.0", "None"]
