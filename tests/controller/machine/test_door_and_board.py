"""The door, the emergency stop, and a board that is no longer the one that was commissioned."""

from functools import partial

import pytest

from controller.errors import NotNow
from controller.machine import homing
from controller.trays import Role
from drivers.simulator import Mishap
from tests.bench import head_rig, rig_with
from tests.nursery import tray_of
from tests.waiting import wait_for


def open_and_shut_the_door(bench, command):
    before = bench.nursery.stretches
    bench.board.inject(Mishap.DOOR_OPENS)
    wait_for(lambda: bench.now.board.door_open)
    with pytest.raises(NotNow, match="Shut the door"):
        bench.do(command)
    for mishap in (Mishap.DOOR_SHUTS, Mishap.CYCLE_START):
        bench.board.inject(mishap)
    wait_for(lambda: command in bench.now.commands)
    assert bench.nursery.stretches == before


@pytest.mark.parametrize("cuts_power", [True, False])
@pytest.mark.parametrize(
    "make_rig",
    [rig_with, partial(rig_with, close='"M9"', open='"M8"'), partial(head_rig, chute=False)],
    ids=["one gripper", "a valve that closes when it is off", "four grippers"],
)
def test_with_the_head_parked_the_door_is_routine_and_one_command_carries_on(make_bench, make_rig, cuts_power):
    bench, homed = make_bench(make_rig(f"[door]\ncuts_power = {str(cuts_power).lower()}")).ready(seedlings=2), []
    bench.nursery.after_move = lambda move: homed.append(move.homing)
    bench.submit("s2", Role.SUPPLY, tray_of(2), on_bed=False)
    for command, state in (("start", "held"), ("unhold", "idle")):
        open_and_shut_the_door(bench, command)
        assert ("will home first" in bench.now.reason) == cuts_power
        if command == "unhold":
            bench.nursery.put("s2", Role.SUPPLY, tray_of(2))
        homed.clear()
        bench.do(command, until=state)
        assert any(homed) == cuts_power
    assert bench.service.tray("t").moved == 4
    bench.check()


def test_the_door_is_a_fault_while_a_held_gripper_has_a_seedling(bench):
    bench.ready().at_gripper(1, lambda: bench.do("hold"))
    bench.do("start", until="held")
    bench.board.inject(Mishap.DOOR_OPENS)
    assert bench.until("aborted").cause.values["kind"] == "door"


@pytest.mark.parametrize("stop", [Mishap.STOP_WITH_CONTACT, Mishap.RESET_HELD])
@pytest.mark.parametrize("firmware", ['"grbl"', '"grblhal"', '"fluidnc"'])
def test_nothing_is_homed_until_the_emergency_stop_is_released(make_bench, stop, firmware):
    bench = make_bench(rig_with(firmware=firmware)).ready()
    bench.at_gripper(3, lambda: bench.board.inject(stop))
    bench.do("start", until="aborted")
    bench.do("clear")
    wait_for(lambda: "reset" not in bench.now.commands, lambda: bench.now.reason)
    bench.board.inject(Mishap.STOP_RELEASED)
    wait_for(lambda: "reset" in bench.now.commands, lambda: bench.now.reason)
    bench.do("reset", until="idle")
    bench.do("start", until="idle")
    bench.check()


def test_the_status_warns_until_the_stop_and_the_homing_order_have_been_proved(bench):
    assert [warning.wording.code for warning in bench.now.warnings] == ["setup_stop", "setup_homing_order"]
    bench.service.ledger.remember(homing.STOP_CONTACT, "reset")
    bench.service.ledger.remember(homing.HOMING_ORDER, True)
    bench.restart()
    assert bench.now.warnings == ()


def test_a_board_that_lost_its_settings_is_not_homed_until_they_are_restored(bench):
    def set_up(action):
        bench.service.machine.set_up(action)
        bench.until("stopped")

    bench.ready().board.inject(Mishap.BLANK_EEPROM)
    bench.until("aborted")
    bench.restart()
    set_up(lambda board: board.write_settings())
    assert "$100, $101, $102). Restore or accept" in bench.now.reason
    before = bench.nursery.stretches
    assert bench.do("reset", until="aborted").cause.values["kind"] == "board_changed"
    assert bench.nursery.stretches == before
    bench.do("clear")
    set_up(lambda board: homing.restore(board, bench.service.ledger))
    assert bench.service.machine.board.identity["$21"] == "1"
    bench.do("reset", until="idle")
    bench.do("start", until="idle")
    assert len(bench.nursery.trays["t"].seedlings) == 50


def test_a_hold_ends_the_homing_that_follows_the_door(make_bench):
    bench = make_bench(rig_with(), speed=10).ready()
    bench.board.inject(Mishap.DOOR_OPENS)
    wait_for(lambda: bench.now.board.door_open)
    bench.board.inject(Mishap.DOOR_SHUTS)
    wait_for(lambda: "start" in bench.now.commands)
    bench.nursery.after_move = lambda _: bench.now.state == "execute" and bench.do("hold")
    assert not bench.do("start", until="stopped").board.homed
    assert bench.board.position.point == pytest.approx(bench.rig.parked.point, abs=200)
