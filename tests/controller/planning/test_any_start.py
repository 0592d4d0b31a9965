"""Every planner, on any head, from any state."""

from functools import cache
from random import Random

import pytest

from controller.choices import Planner
from controller.planning import Move, Pose, Pull, Start, Work, plan_tray
from controller.trays import Cell, Role
from tests.controller.planning.heads import (
    CHUTE,
    any_situation,
    head_rig,
    in_line,
    listed_problems,
    plugged_holes,
    replay,
    small_trays,
    tray,
)

TWO = head_rig(in_line(2), waste=CHUTE, trays=small_trays(2, 2))
FULL = tray(["gg", "gg"], "small")
BOTH_LOADED = Start(Pose(TWO.parked), {1: Cell(1, 0), 2: Cell(0, 0)})


def most_that_can_be_planted(rig, target, supply, start):
    """From the hand, and in all: found by trying every order of one seedling at a time."""

    def reaching(grades, role, cells):
        grid = rig.grid(grades, role)
        return {cell: {number for number in rig.grippers if rig.reaches(grid.centre(cell), number)} for cell in cells}

    at_hole, at_cell = reaching(target, Role.TARGET, target.holes), reaching(supply, Role.SUPPLY, supply.seedlings)
    plugged = plugged_holes(rig, target, start)
    planters, pullers = (set(grippers) - start.out_of_use for grippers in (rig.planters, rig.pullers))

    @cache
    def most(hand, holes, cells):
        found = [(0, 0)]
        for hole in (hole for hole in holes if hole not in plugged or at_hole[hole] & pullers - hand):
            ways = [(1, most(hand - {number}, holes - {hole}, cells)) for number in hand & at_hole[hole]]
            usable = (cell for cell in cells if at_cell[cell] & at_hole[hole] & planters - hand)
            ways += [(0, most(hand, holes - {hole}, cells - {cell})) for cell in usable]
            found += [(from_hand + more, in_all + 1) for more, (from_hand, in_all) in ways]
        return max(found)

    return most(frozenset(start.seedlings), frozenset(at_hole), frozenset(at_cell))


@pytest.mark.parametrize(
    ("planner", "count"), [("greedy", 150), ("fixed", 100), ("swarm", 60), ("pso", 10), ("ga", 10)]
)
def test_a_plan_keeps_every_rule_and_fills_as_many_holes_as_can_be_filled(planner, count):
    for seed in (1090, *range(count)):  # in the first, the order in which the grippers are emptied decides
        rig, target, supply, start = any_situation(Random(seed), most_holes=5, most_seedlings=5)
        plan = plan_tray(rig, target, supply, planner=planner, start=start)
        assert replay(rig, target, supply, start, plan.stops) == most_that_can_be_planted(rig, target, supply, start)
        assert sorted([move.place for move in plan.moves] + list(plan.unfilled)) == target.holes


@pytest.mark.parametrize("planner", Planner)
def test_full_grippers_that_face_only_plugged_holes_keep_their_seedlings(planner):
    plan = plan_tray(TWO, tray(["ww", "gg"], "small"), FULL, planner=planner, start=BOTH_LOADED)
    assert plan.stops == ()
    assert plan.unfilled == (Cell(0, 0), Cell(0, 1))


def test_a_gripper_that_has_planted_pulls_the_plug_for_the_other():
    plan = plan_tray(TWO, tray(["we", "gg"], "small"), None, start=BOTH_LOADED)
    assert [stop.work for stop in plan.stops] == [Work.PLACE, Work.PULL, Work.PLACE, Work.DISCARD]
    assert {(move.gripper, move.pick) for move in plan.moves} == set(BOTH_LOADED.seedlings.items())


def test_the_number_of_the_trip_rises_at_a_pick_that_follows_other_work():
    rig = head_rig(in_line(1), waste=CHUTE, trays=small_trays(2, 2))
    plan = plan_tray(rig, tray(["eg", "gw"], "small"), tray(["eg", "eg"], "small"), planner="fixed")
    assert plan.moves == (Move(Cell(0, 1), Cell(0, 0), 1, 1), Move(Cell(1, 1), Cell(1, 1), 1, 2))
    assert plan.pulls == (Pull(Cell(1, 1), 1, 1),)


def test_greedy_takes_the_time_that_an_independent_prototype_found():
    rig, problems = head_rig(), listed_problems()
    ratios = [plan_tray(rig, *trays, planner="greedy").cycle_s / greedy_s for *trays, _, greedy_s in problems]
    assert sum(ratio == pytest.approx(1, abs=1e-4) for ratio in ratios) >= 25  # the rest break a tie another way
    assert ratios == pytest.approx([1] * len(problems), abs=0.02)


def test_the_fixed_sequence_keeps_its_order_and_shares_the_stops_that_follow_each_other():
    rig = head_rig(trays=small_trays(4, 2))
    plan = plan_tray(rig, tray(["eg", "ge", "ge", "ee"], "small"), tray(["gg"] * 4, "small"), planner="fixed")
    picks = [sorted(map(str, stop.cells.values())) for stop in plan.stops if stop.work is Work.PICK]
    assert picks == [["A2", "B2", "C2", "D2"], ["A1"]]
    assert sorted(plan.moves, key=lambda move: move.place)[-1].trip == 2
    assert [str(move.place) for move in plan.moves][0::3] == ["A1", "D1"]
