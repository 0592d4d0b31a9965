import math

import pytest

from controller.choices import Command
from controller.errors import NotNow
from controller.trays import Cell, Grade, Role
from tests.bench import rig_with
from tests.nursery import tray_of


def is_parked(bench):
    return math.dist(bench.board.position, bench.rig.parked) < 0.05


def test_nothing_moves_until_someone_asks(bench):
    bench.submit("t", Role.TARGET, tray_of(3))
    bench.submit("s", Role.SUPPLY, tray_of(3))
    assert bench.now.board.connected
    assert (bench.now.state, bench.nursery.stretches, bench.nursery.events) == ("stopped", 0, [])


def test_a_tray_is_filled_and_the_head_parked(bench):
    now = bench.ready(holes=5).do("start", until="idle")
    tray = bench.service.tray("t")
    assert (tray.state, tray.moved, tray.now.holes) == ("done", 5, [])
    assert len(bench.nursery.trays["t"].seedlings) == 50
    assert now.reason == "Tray t is done. No target tray is queued: send the next one's grade map."
    assert is_parked(bench)
    bench.check()


def test_unknown_cells_are_never_touched(bench):
    bench.ready(holes=3, seedlings=4)
    hole, seedling = bench.service.tray("t").now.holes[0], bench.service.tray("s").now.seedlings[0]
    bench.service.correct("t", hole, Grade.UNKNOWN)
    bench.service.correct("s", seedling, Grade.UNKNOWN)
    bench.do("start", until="idle")
    assert hole not in bench.nursery.trays["t"].seedlings
    assert seedling in bench.nursery.trays["s"].seedlings
    assert bench.service.tray("t").moved == 2


def test_a_tray_without_holes_needs_no_supply_and_no_motion(bench):
    bench.submit("t", Role.TARGET, tray_of(0))
    bench.do("reset", until="idle")
    before = bench.nursery.stretches
    bench.do("start", until="idle")
    assert (bench.service.tray("t").state, bench.nursery.stretches) == ("done", before)


def test_one_supply_serves_one_target_after_another_but_each_needs_its_own_start(bench):
    bench.ready(holes=3)
    second = tray_of(4, seed=5, tray_type="72", shape=(12, 6))
    bench.submit("t2", Role.TARGET, second, on_bed=False)
    bench.do("start", until="idle")
    assert bench.service.tray("t2").state == "queued"
    bench.nursery.put("t2", Role.TARGET, second)
    bench.do("start", until="idle")
    assert bench.service.tray("s").moved == 7
    bench.check()


def test_the_rig_parks_for_a_new_supply_in_the_middle_of_a_tray(bench):
    now = bench.ready(holes=5, seedlings=2).do("start", until="held")
    assert is_parked(bench)
    assert "No supply tray is queued" in now.reason
    with pytest.raises(NotNow, match="No supply tray is queued"):
        bench.do("unhold")
    bench.submit("s2", Role.SUPPLY, tray_of(5, seed=3))
    assert bench.now.state == "held"
    assert "Put supply tray s2 in place" in bench.now.reason
    bench.do("unhold", until="idle")
    assert [bench.service.tray(name).moved for name in ("t", "s", "s2")] == [5, 2, 3]
    bench.check()


def test_start_never_confirms_a_second_supply_even_after_a_restart(bench):
    bench.ready(holes=2, seedlings=2).do("start", until="idle")
    bench.submit("t2", Role.TARGET, tray_of(2, seed=7))
    bench.submit("s2", Role.SUPPLY, tray_of(2, seed=8), on_bed=False)
    bench.restart()
    bench.do("reset", until="idle")
    bench.do("start", until="held")
    assert (bench.service.tray("s2").state, bench.service.tray("t2").moved) == ("queued", 0)


def test_a_hold_just_before_a_supply_change_needs_two_unholds(bench):
    bench.ready(holes=2, seedlings=1)
    bench.submit("s2", Role.SUPPLY, tray_of(2), on_bed=False)
    parked = bench.rig.parked
    bench.at_move(lambda stretch: math.dist(stretch.end, parked) < 0.05, lambda: bench.do("hold"))
    assert "Held by the operator" in bench.do("start", until="held").reason
    assert "Put supply tray s2" in bench.do("unhold", until="held").reason
    assert bench.service.tray("s2").state == "queued"


def test_hold_keeps_the_seedling_and_unhold_carries_on(bench):
    bench.ready().at_gripper(3, lambda: bench.do("hold"))
    bench.do("start", until="held")
    assert bench.nursery.in_hand
    bench.do("unhold", until="idle")
    assert bench.service.tray("t").moved == 4
    bench.check()


@pytest.mark.parametrize("held_first", [False, True])
def test_stop_plants_the_seedling_in_hand_and_the_tray_can_be_continued(bench, held_first):
    bench.ready().at_gripper(3, lambda: bench.do("hold" if held_first else "stop"))
    bench.do("start")
    if held_first:
        bench.until("held")
        bench.do("stop")
    bench.until("stopped")
    assert (bench.service.tray("t").moved, bench.nursery.in_hand, is_parked(bench)) == (2, False, True)
    bench.submit("later", Role.TARGET, tray_of(1), on_bed=False)
    assert "Leave tray t on the bed" in bench.do("reset", until="idle").reason
    bench.do("start", until="idle")
    assert (bench.service.tray("t").state, bench.service.tray("later").state) == ("done", "queued")
    bench.check()


def test_stop_on_the_way_to_a_seedling_leaves_it_where_it_is(bench):
    bench.ready().at_move(lambda _: True, lambda: bench.do("stop"))
    bench.do("start", until="stopped")
    assert bench.nursery.events == []
    assert bench.service.tray("s").now == bench.service.tray("s").as_graded


def test_unhold_after_a_held_stop_goes_on_stopping(bench):
    bench.ready().at_gripper(1, lambda: (bench.do("stop"), bench.do("hold")))
    bench.do("start", until="held")
    bench.do("unhold", until="stopped")
    assert bench.service.tray("t").moved == 1


def test_reset_homes_only_when_the_position_is_not_trusted(bench):
    homing = []
    bench.ready().do("stop")
    bench.nursery.after_move = lambda stretch: homing.append(stretch.homing)
    bench.do("reset", until="idle")
    assert not any(homing)
    bench.do("abort")
    bench.recover()
    assert any(homing)


@pytest.mark.parametrize("command", ["hold", "stop"])
def test_a_reset_can_be_braked(make_bench, command):
    bench = make_bench(speed=5)
    bench.do("reset")
    bench.do(command, until="stopped")
    assert not is_parked(bench)


def test_the_plan_follows_a_correction_made_while_running(bench):
    bench.ready(holes=3)
    failed = bench.service.tray("t").now.seedlings[0]

    def pull_out():
        bench.nursery.trays["t"].seedlings.remove(failed)
        bench.service.correct("t", failed, Grade.EMPTY)

    bench.at_gripper(1, pull_out)
    bench.do("start", until="idle")
    assert bench.service.tray("t").moved == 4
    bench.check()


def test_a_hole_filled_by_hand_is_not_planted_again(bench):
    bench.ready(holes=3).at_gripper(1, lambda: bench.do("hold"))
    moves = bench.do("start", until="held").progress.moves
    with pytest.raises(NotNow, match="middle of a transfer"):
        bench.service.correct("t", moves[0].place, Grade.GOOD)
    bench.nursery.trays["t"].seedlings.add(moves[1].place)
    bench.service.correct("t", moves[1].place, Grade.GOOD)
    bench.do("unhold", until="idle")
    assert bench.service.tray("t").moved == 2
    bench.check()


def test_a_tray_given_up_gets_the_seedling_in_hand_and_no_more(bench):
    bench.ready().at_gripper(1, lambda: bench.service.cancel("t"))
    assert "Tray t was given up" in bench.do("start", until="idle").reason
    assert (bench.service.tray("t").state, bench.service.tray("t").moved, is_parked(bench)) == ("cancelled", 1, True)
    bench.check()


def test_giving_up_a_tray_ends_the_wait_for_a_supply(bench):
    bench.ready(holes=3, seedlings=1).do("start", until="held")
    before = bench.nursery.stretches
    bench.service.cancel("t")
    bench.until("idle")
    assert bench.nursery.stretches == before


def test_the_supply_can_be_changed_early(bench):
    bench.ready().at_gripper(1, bench.service.change_supply)
    bench.do("start", until="held")
    bench.submit("s2", Role.SUPPLY, tray_of(5, seed=9))
    bench.do("unhold", until="idle")
    assert [bench.service.tray(name).moved for name in ("s", "s2")] == [1, 3]
    bench.check()


def test_start_for_a_named_tray_is_refused_if_another_is_next(bench):
    with pytest.raises(NotNow, match='for tray "t", not "other"'):
        bench.ready().service.command(Command.START, "other")
    assert bench.service.tray("t").state == "queued"


def test_a_late_word_that_the_supply_is_in_place_does_not_end_an_operators_hold(bench):
    bench.ready().at_gripper(1, lambda: bench.do("hold"))
    bench.do("start", until="held")
    with pytest.raises(NotNow, match='not "s"'):
        bench.service.command(Command.UNHOLD, "s")
    assert bench.now.state == "held"


def test_a_supply_change_for_a_named_tray_never_retires_another(bench):
    bench.ready().do("start", until="idle")
    with pytest.raises(NotNow, match='is "s", not "earlier"'):
        bench.service.change_supply("earlier")
    assert bench.service.change_supply("s").state == "done"


def test_corners_that_were_never_taught_do_not_run_on_a_real_board(make_bench):
    rig = rig_with()
    nominal = rig.trays["50"].model_copy(update={"taught": False})
    bench = make_bench(rig.model_copy(update={"trays": {"50": nominal}})).ready()
    with pytest.raises(NotNow, match="have not been taught"):
        bench.do("start")
    assert "Teach them on the set-up screen" in bench.now.reason


def test_a_queued_tray_whose_type_has_left_the_rig_file_is_refused(bench):
    bench.ready()
    bench.rig = bench.rig.model_copy(update={"trays": {"72": bench.rig.trays["72"]}})
    bench.restart()
    bench.do("reset", until="idle")
    with pytest.raises(NotNow, match="no longer has"):
        bench.do("start")
    assert bench.service.tray("t").now.has(Cell.parse("J5"))


def test_new_clearances_take_effect_without_homing_again(bench):
    lower = rig_with(clear_loaded_mm=-90, clear_empty_mm=-100)
    bench.ready().service.refit(lower)
    assert (bench.now.state, bench.now.board.homed) == ("stopped", True)
    bench.rig = bench.nursery.rig = lower
    bench.do("reset", until="idle")
    bench.do("start", until="idle")
    assert is_parked(bench)
    bench.check()


@pytest.mark.parametrize("valve", [{}, {"close": '"M9"', "open": '"M8"'}], ids=["opens", "closes on a reset"])
def test_stop_never_sends_a_held_empty_gripper_down_into_the_supply(make_bench, valve):
    bench, depths = make_bench(rig_with(**valve), speed=20).ready(), []
    bench.at_move(lambda move: move.sideways, lambda: bench.do("hold"))
    bench.do("start", until="held")
    held_at_mm = bench.board.position.z_mm
    bench.nursery.after_move = lambda move: depths.append(move.end.z_mm)
    bench.do("stop", until="stopped")
    assert (min(depths) >= held_at_mm, is_parked(bench)) == (True, True)
    assert bench.service.tray("s").now == bench.service.tray("s").as_graded
    bench.board.set_speed(500)
    bench.do("reset", until="idle")
    bench.do("start", until="idle")
    bench.check()
