"""What the loop does next, without a thread, a board or a disk."""

from dataclasses import replace

import pytest

from controller.choices import State
from controller.ledger import Stage, Stock, Transfer
from controller.machine.filling import routes
from controller.machine.filling.actions import AskOperator, DoStop, End, MakePlan, MoveAway, Posture, Retire
from controller.machine.filling.decision import next_action
from controller.machine.filling.paths import holes_under
from controller.machine.filling.situation import Route, Situation
from controller.machine.grippers import GripperHealth, Readings, outcome
from controller.machine.notices import Cause, Notice
from controller.machine.snapshot import LineSignals
from controller.machine.states import Mode
from controller.planning import Stop, Work
from controller.rig import parse_rig
from controller.rig.file import SHIPPED_RIGS
from controller.trays import Cell, Grade, GradeMap, Role, Tray, TrayState
from drivers.board import BoardStatus
from drivers.motion import Point

RIG = parse_rig((SHIPPED_RIGS / "demo.toml").read_text().replace("[waste]", "[waste]\ncapacity = 10"), "rig")
A1, A2, B1, B2 = map(Cell.parse, ["A1", "A2", "B1", "B2"])
FULL = GradeMap("50", ((Grade.GOOD,) * 5,) * 10)
HOLED = FULL.regraded(A1, Grade.EMPTY).regraded(A2, Grade.WEAK).regraded(B1, Grade.WEAK)
TARGET = Tray("t", Role.TARGET, TrayState.ACTIVE, HOLED, HOLED)
SUPPLY = Tray("s", Role.SUPPLY, TrayState.ACTIVE, FULL, FULL)


def stop(work, **cells):
    return Stop(Work(work), Point(0, 0), {int(name[1]): cell for name, cell in cells.items()})


# Gripper 1 plants A1, gripper 2 plants A2 once gripper 3 has pulled it, and a second trip does B1.
PLAN = (
    stop("pick", g1=A1, g2=B1), stop("place", g1=A1), stop("pull", g3=A2, g4=B1), stop("place", g2=A2),
    stop("discard", g3=A2, g4=B1), stop("pick", g1=B2), stop("place", g1=B1),
)  # fmt: skip
CARRYING = {
    number: Transfer(number, Stage.CARRYING, TARGET.key, place, SUPPLY.key, pick)
    for number, pick, place in ((1, A1, A1), (2, B1, A2))
}
GIVEN_UP = {"target": replace(TARGET, state=TrayState.CANCELLED), "edits": 1}


def situation(stops=PLAN, stop_asked=False, health=None, posture=Posture.WORKING, disk_failed=False, **stock):
    mode = Mode(State.EXECUTE, Notice.of(Cause.READY), stop_asked)
    return Situation(
        RIG, mode, Stock(**{"target": TARGET, "supply": SUPPLY} | stock), BoardStatus(), health or GripperHealth(),
        LineSignals(), dry_run=True, no_board="", compiling=False, supply_unchecked=False,
        board_changes=(), stop_tested=True, homing_order_confirmed=True,
        posture=posture, route=None if stops is None else Route(stops, TARGET.key, edits=0), disk_failed=disk_failed,
    )  # fmt: skip


def test_a_plan_is_followed_until_the_trays_change():
    assert next_action(situation()) == DoStop(PLAN[0], PLAN[1:])
    assert next_action(situation(edits=1)) == next_action(situation(None)) == MakePlan(TARGET)
    assert next_action(situation(PLAN[1:], hand=CARRYING, edits=1)) == MakePlan(TARGET)


@pytest.mark.parametrize("why", [{"stop_asked": True}, GIVEN_UP, {"health": GripperHealth(not_empty={4})}])
def test_all_that_is_in_hand_is_planted_first_and_nothing_more_is_picked_or_pulled(why):
    action = next_action(situation(PLAN[1:], hand=CARRYING, **why))
    expected = (stop("place", g1=A1), stop("pull", g3=A2), stop("place", g2=A2), stop("discard", g3=A2))
    assert (action.stop, *action.rest) == expected


@pytest.mark.parametrize(
    "why",
    [
        {"disk_failed": True},
        {"target": replace(TARGET, state=TrayState.CANCELLED, wrong_tray=True)},
        {"supply": replace(SUPPLY, state=TrayState.CANCELLED, wrong_tray=True)},
        {"stops": ()},
    ],
)
def test_a_seedling_that_may_not_be_planted_goes_back_to_its_cell(why):
    action = next_action(situation(**{"stops": PLAN[1:], "hand": {2: CARRYING[2]}} | why))
    assert action.stop == Stop(Work.RETURN, Point(-632, -111 - 36), {2: B1})


def test_the_head_parks_before_it_ends_or_asks_and_a_full_tray_is_retired_only_then():
    for then, changes in [
        (End, {"stop_asked": True}),
        (Retire, {"target": replace(TARGET, now=FULL)}),
        (AskOperator, {"supply": replace(SUPPLY, state=TrayState.DONE)}),
    ]:
        assert next_action(situation(**changes)) == MoveAway(Posture.PARKED)
        assert isinstance(next_action(situation(posture=Posture.PARKED, **changes)), then)


def test_a_trip_whose_waste_would_not_fit_into_the_bin_is_not_begun():
    assert isinstance(next_action(situation(waste=8)), DoStop)
    assert next_action(situation(waste=9, posture=Posture.PARKED)).cause.wording is Cause.BIN_FULL


def test_the_rig_holds_for_misses_only_when_no_gripper_is_left():
    some, every = (GripperHealth(dict.fromkeys(numbers, 3)) for numbers in ([1, 2, 3], [1, 2, 3, 4]))
    assert next_action(situation(None, health=some)) == MakePlan(TARGET)
    assert next_action(situation(None, health=every, posture=Posture.PARKED)).cause.wording is Cause.MISSES


def test_preloading_keeps_free_the_gripper_that_must_pull_first():
    stops = (stop("pull", g1=A2), stop("discard", g1=A2), stop("pick", g1=A1, g2=B1), stop("place", g1=A2, g2=A1))
    assert routes.preloading(stops) == (stop("pick", g2=B1), stops[-1])


@pytest.mark.parametrize(
    ("work", "seen", "stage"),
    [
        ("pick", (None, False), "missed"),
        ("pick", (None, None), "carrying"),
        ("place", (None, None), "placed"),
        ("place", (True, False), "placed"),
        ("place", (False, False), "dropped"),
        ("place", (True, True), "stuck"),
        ("pull", (None, False), "pull_missed"),
        ("discard", (False, False), "waste_lost"),
        ("return", (True, True), "written_off"),
    ],
)
def test_only_the_right_reading_at_each_point_counts_as_success(work, seen, stage):
    assert outcome(Work(work), Readings(*seen)) == stage


def test_a_lost_plug_may_be_in_any_hole_under_its_way_and_in_no_other():
    assert holes_under(RIG, HOLED, [Point(-500, -57), Point(-246, -57)]) == [A1, A2]
    assert holes_under(RIG, HOLED, [Point(-500, -57), Point(-340, -57)]) == []


def test_the_head_never_sets_out_again_after_a_question_that_nobody_answered():
    assert isinstance(next_action(replace(situation(posture=Posture.PARKED), unanswered=True)), End)
