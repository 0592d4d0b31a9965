"""How good `swarm`'s plans are for a head, and that it costs them as the rig will move."""

import subprocess
import sys
from random import Random

import pytest

from controller.choices import Objective
from controller.planning import Pose, Start, Work, plan_tray, warm_up
from controller.planning.head_problem import head_problem
from controller.trays import generate
from drivers.faults import UnsafeProgram
from planners.head.search import swarm
from tests.controller.planning.brute_force import quickest_s
from tests.controller.planning.heads import (
    CHUTE,
    SHIPPED,
    any_situation,
    head_rig,
    in_line,
    listed_problems,
    replay,
    small_trays,
    tray,
)
from tests.drivers.simulator.host import Host

FOUR = head_rig()


def trays(seed, holes=14):
    random = Random(seed)
    return generate("105", 15, 7, holes, random), generate("105", 15, 7, 20, random)


def test_tiny_plans_are_as_quick_as_brute_force_with_and_without_pulls():
    pulls = []
    # The first two need their pulls in just the right order. In the third, the nearest hole waits for the lift.
    for seed in (241, 333, 1429, *range(50)):
        rig, target, supply, start = any_situation(Random(seed), 4, 2, most_holes=3, most_seedlings=3)
        if rig.waste and rig.head_over_chute(rig.pullers, rig.parked.point) is None:
            continue  # brute force drops all waste at once
        plan = plan_tray(rig, target, supply, objective="time", start=start)
        planted = replay(rig, target, supply, start, plan.stops)
        assert plan.cycle_s == pytest.approx(quickest_s(rig, target, supply, start, planted), abs=1e-3), seed
        pulls += [len(plan.pulls)] * (len(plan.moves) > 1)
    assert {0, 1, 2} <= set(pulls)


def test_the_listed_problems_take_no_longer_than_the_best_known_times():
    ratios = [plan_tray(FOUR, *pair, objective="time").cycle_s / best_s for *pair, best_s, _ in listed_problems()]
    assert sum(ratios) / len(ratios) < 1
    assert max(ratios) < 1.02


@pytest.mark.parametrize("objective", [Objective.TIME, Objective.DISTANCE])
def test_the_search_costs_a_tour_as_the_choreography_does_and_never_loses_to_greedy(objective):
    for seed in range(40):
        rig, target, supply, start = any_situation(Random(seed), most_holes=9)
        if len(rig.grippers) == 1 and not rig.waste:
            continue
        rig = rig.model_copy(update={"planning": rig.planning.model_validate({"swarm": {"effort": 0.1}})})
        plan, greedy = (
            plan_tray(rig, target, supply, planner=planner, objective=objective, start=start)
            for planner in ("swarm", "greedy")
        )
        assert replay(rig, target, supply, start, plan.stops) == replay(rig, target, supply, start, greedy.stops)
        _, cost = swarm.solve(head_problem(rig, target, supply, objective, start), 0, effort=0.1)
        measure, within = ("cycle_s", 1e-4) if objective is Objective.TIME else ("path_mm", 0.1)
        assert cost == pytest.approx(getattr(plan, measure), abs=within)
        assert cost <= getattr(greedy, measure) + within


def test_a_few_seedlings_for_an_empty_tray_are_all_planted_and_no_more_holes_are_planned():
    rig, start = head_rig(in_line(4, 50)), Start(Pose(FOUR.parked))
    target, supply = generate("105", 15, 7, 105, Random(0)), generate("105", 15, 7, 100, Random(1))
    for seed in range(3):
        assert replay(rig, target, supply, start, plan_tray(rig, target, supply, seed=seed).stops) == (0, 5)


def test_a_gripper_that_is_loaded_with_something_unknown_gets_no_work():
    start = Start(Pose(FOUR.parked, loaded=frozenset({2})))
    plan = plan_tray(head_rig(waste=CHUTE), *trays(6, 8), start=start)
    assert len(plan.moves) == 8
    assert {gripper for stop in plan.stops for gripper in stop.cells} == {1, 3, 4}


def test_the_seed_alone_decides_the_plan():
    rig = head_rig(waste=CHUTE)
    first, again, other = (plan_tray(rig, *trays(1, 21), seed=seed).gcode for seed in (5, 5, -6))
    assert first == again != other


def test_shift_is_the_default_and_leaves_a_full_run_whole():
    """Three seedlings are needed. The far column has three, and the near one four."""
    rig = head_rig(trays=small_trays(4, 2))
    pair = tray(["eg", "eg", "eg", "gg"], "small"), tray(["gg", "gg", "gg", "eg"], "small")
    quick, usual = plan_tray(rig, *pair, objective="time"), plan_tray(rig, *pair)
    assert [{move.pick.column for move in plan.moves} for plan in (quick, usual)] == [{1}, {0}]
    assert (usual.objective, plan_tray(head_rig(in_line(1), waste=CHUTE), *trays(1, 1)).objective) == ("shift", "time")


def test_a_trip_carries_seedlings_out_and_waste_back():
    plan = plan_tray(head_rig(waste=CHUTE), *trays(2, 21))
    works = [stop.work for stop in plan.stops]
    assert works.count(Work.DISCARD) < len(plan.pulls) / 2
    assert {pull.trip for pull in plan.pulls} & {move.trip for move in plan.moves}


@pytest.mark.parametrize("changes", [{}, {"waste": CHUTE, "head": {"lower_s": 0.5}}], ids=["plain", "slow lifts"])
def test_cycle_time_is_what_the_simulated_board_takes_with_a_head(changes):
    rig = head_rig(axes=SHIPPED["axes"], **changes)
    plan = plan_tray(rig, *trays(3, 7))
    host = Host.homed(rig.mechanics)
    host.ask("G53 G0 X-660 Y-570 Z-60")
    began_s = host.now_s
    for line in plan.gcode:
        host.ask(line, seconds=0)
        while not host.listen(0.001):
            pass
    host.listen()
    assert host.stretches[-1].t_s - began_s == pytest.approx(plan.cycle_s, rel=0.01)


def test_a_stop_beside_its_cells_never_becomes_a_plan(monkeypatch):
    monkeypatch.setattr("planners.head.problem.round", lambda value, _: value + 2, raising=False)
    with pytest.raises(UnsafeProgram, match="where it has no work"):
        plan_tray(FOUR, *trays(4), planner="greedy")


def test_after_warming_up_no_head_needs_another_compilation():
    warm_up(FOUR)
    plan_tray(head_rig(in_line(8), waste=CHUTE), *trays(5, 3), objective="distance")
    plan_tray(head_rig(in_line(1), waste=CHUTE), trays(5)[0], None)
    assert len(swarm._fly.signatures) == 1


def test_a_rig_loads_only_the_kernels_that_it_uses():
    code = """
import sys
from controller.planning import Pose, Start, plan_tray, warm_up
from tests.controller.planning.heads import head_rig, in_line, listed_problems
rig = head_rig(in_line(int(sys.argv[1])))
warm_up(rig)
plan_tray(rig, *listed_problems()[1][:2], start=Start(Pose(rig.parked), {1: (0, 0)}))
print(*(name in sys.modules for name in ("planners.search", "planners.greedy", "planners.head.search")))
"""
    loaded = [subprocess.check_output([sys.executable, "-c", code, count], text=True).split() for count in "14"]
    assert loaded == [["True", "True", "False"], ["False", "False", "True"]]
