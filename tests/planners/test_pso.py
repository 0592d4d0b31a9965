"""The worked examples of the paper's section 2.2.3, and the swarm as a whole."""

from statistics import fmean

import numpy as np
import pytest
from numba import njit

from planners import Cells, Problem, plan
from planners.kernels.rng import seeded
from planners.paper import coding, particles
from tests.planners.problems import two_trays

# Steps have no way in from Python, so each is compiled again with one.
shift, separate_repeats, replace_unusable, move_picks, move_places, accelerate = (
    njit(step.py_func)
    for step in (
        coding.shift,
        coding.separate_repeats,
        coding.replace_unusable,
        coding.move_picks,
        coding.move_places,
        particles.accelerate,
    )
)

A = [3, 22, 9, 34, 45]
VA = np.array([2.1994, 12.3921, 3.2433, 0.2997, 7.0217])
B = [55, 65, 89, 76, 77]
QUALIFIED = set(range(1, 51)) - {12}


def coded(seedlings=QUALIFIED, holes=B):
    """Cell 0 is left unused, so that the paper's numbers from 1 can stand as printed."""
    problem = Problem.from_points(
        np.zeros((len(seedlings), 2)),
        np.zeros((len(holes), 2)),
        (0, 0),
        supply_cells=Cells(sorted(seedlings), 51, 1),
        hole_cells=Cells(holes, 101, 1),
    )
    return coding.coding_of(problem, np.arange(len(seedlings)))


def after(operator, values, *arguments):
    array = np.array(values)
    operator(array, *arguments)
    return array.tolist()


def test_picks_move_by_the_rounded_velocity():
    assert after(shift, A, VA) == [5, 34, 12, 34, 52]


def test_halves_round_away_from_zero():
    assert after(shift, [10] * 4, np.array([0.5, -0.5, 2.5, -1.4])) == [11, 9, 13, 9]


def test_the_later_of_two_equal_picks_gains_one():
    assert after(separate_repeats, [5, 34, 12, 34, 52], coded().taken) == [5, 34, 12, 35, 52]


def test_a_repeat_climbs_until_it_is_new():
    assert after(separate_repeats, [7, 8, 7, 7, 50, 50], coded().taken) == [7, 8, 9, 10, 50, 51]


def test_unqualified_and_outlying_picks_take_the_remaining_seedlings():
    results = set()
    for seed in range(20):
        trays = coded({5, 7, 29, 34, 35})
        trays.taken[[5, 34, 12, 35]] = True
        results.add(tuple(after(replace_unusable, [5, 34, 12, 35, 52], trays, seeded(seed))))
    assert results == {(5, 34, 7, 35, 29), (5, 34, 29, 35, 7)}


def test_the_pick_operator_can_draw_any_remaining_seedling_and_keeps_the_rest():
    trays = coded()
    moved = np.array([after(move_picks, A, VA, trays, seeded(seed)) for seed in range(1000)])
    assert (moved[:, [0, 1, 3]] == [5, 34, 35]).all()
    assert set(moved[:, 2]) == set(moved[:, 4]) == QUALIFIED - {5, 34, 35}
    assert (moved[:, 2] != moved[:, 4]).all()


def test_places_take_the_rank_order_of_their_moved_positions():
    # The paper prints 89 + 5.3342 as 83.6658 and goes on from there, so the sign is what it lost.
    velocity = np.array([2.4353, -9.6542, -5.3342, 18.7654, -1.3298])
    assert (B + velocity).tolist() == pytest.approx([57.4353, 55.3458, 83.6658, 94.7654, 75.6702])
    assert after(move_places, B, velocity, coded()) == [65, 55, 77, 89, 76]


@pytest.mark.parametrize("speed", [0.0, 1.0, 30.0, 1e6])
def test_the_place_operator_ranks_like_a_sort_at_any_speed(speed):
    random = np.random.default_rng(0)
    holes, velocity = random.permutation(101)[:60], random.normal(0, speed, 60)
    expected = np.sort(holes)[np.argsort(np.argsort(holes + velocity))]
    assert after(move_places, holes, velocity, coded(holes=holes)) == expected.tolist()


@pytest.mark.parametrize(("progress", "inertia"), [(0.0, 0.9), (0.5, 0.65), (1.0, 0.4)])
def test_inertia_falls_in_a_straight_line(progress, inertia):
    here, flight = np.array([7]), particles.Flight(0.3, 0.3, 0.9, 0.4)
    assert after(accelerate, [10.0], here, here, here, flight, progress, seeded(0)) == pytest.approx([10 * inertia])


@pytest.mark.parametrize(("c1", "c2", "low", "high"), [(0.3, 0.0, 0, 3), (0.0, 0.5, -10, 0)])
def test_each_pull_is_a_uniform_share_of_the_way_to_its_best(c1, c2, low, high):
    here, flight = np.full(5000, 50), particles.Flight(c1, c2, 0.9, 0.4)
    velocity = after(accelerate, np.zeros(5000), here, here + 10, here - 20, flight, 0.0, seeded(0))
    assert np.quantile(velocity, [0, 0.25, 0.5, 1]) == pytest.approx(
        low + (high - low) * np.array([0, 0.25, 0.5, 1]), abs=0.2
    )


def test_flying_beats_as_many_random_tours():
    problems = [two_trays(seed, 90, 10).problem for seed in range(10)]
    flown = fmean(plan(problem, "pso").cost for problem in problems)
    drawn = fmean(plan(problem, "pso", particles=10_000, iterations=0).cost for problem in problems)
    assert flown < 0.97 * drawn


def test_seeds_differ():
    problem = two_trays(0, 90, 10).problem
    assert plan(problem, "pso", seed=1) != plan(problem, "pso", seed=2)
