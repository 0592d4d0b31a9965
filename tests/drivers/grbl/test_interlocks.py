"""The door as a routine, and the inputs that stop the board."""

from dataclasses import replace

import pytest

from drivers.faults import BoardFault, DoorOpened, Halted, NotReady
from drivers.mechanics import Gripper
from drivers.motion import Dwell, Grip, Lower, Raise, Release, SwitchLifts
from drivers.simulator import Flavour, Mishap
from tests.drivers.grbl.harness import FAR, HOME, MECHANICS, PICK, TO_PICK, Harness, head, to_stop

KEEPS_POWER = replace(MECHANICS, door_cuts_power=False)
flavours = pytest.mark.parametrize("flavour", Flavour)


def strike(harness, *mishaps):
    for mishap in mishaps:
        harness.machine.inject(mishap)
        harness.wait(0.4)


def with_door_open(harness):
    harness.driver.allow_door(True)
    strike(harness, Mishap.DOOR_OPENS)
    return harness


@flavours
@pytest.mark.parametrize("start_button", [False, True])
def test_an_allowed_door_bars_motion_while_it_is_open_and_is_then_forgotten(flavour, start_button):
    harness = with_door_open(Harness(KEEPS_POWER, flavour).ready())
    status, driver = harness.status, harness.driver
    assert (status.door_open, status.stop_input, status.fault, status.homed) == (True, "door", None, True)
    for call in (driver.home, lambda: driver.send([FAR]), lambda: driver.jog(PICK, 50), driver.write_settings):
        with pytest.raises(NotReady, match="door is open"):
            call()
    strike(harness, Mishap.DOOR_SHUTS, *[Mishap.CYCLE_START] * start_button)
    driver.allow_door(False)
    harness.wait(1)
    assert (harness.lines, harness.path, harness.status.door_open) == ([], [], False)
    harness.transfer()
    assert b"~" not in harness.sent


@flavours
def test_a_door_that_cuts_the_power_needs_homing_again(flavour):
    harness = with_door_open(Harness(flavour=flavour).ready())
    assert (harness.status.homed, harness.status.fault) == (False, None)
    strike(harness, Mishap.DOOR_SHUTS)
    with pytest.raises(NotReady, match="not been homed"):
        harness.driver.send([FAR])
    harness.finish(harness.driver.home())
    harness.transfer()


@pytest.mark.parametrize("firmware", ["grblhal", "fluidnc"])
def test_a_head_stands_after_the_door_as_it_stood_before(firmware):
    harness = Harness(replace(head(firmware), door_cuts_power=False)).opened()
    harness.do(SwitchLifts(down=(2,)), Dwell(0.2))
    strike(with_door_open(harness), Mishap.DOOR_SHUTS)
    harness.do(*to_stop(PICK.point, down=(1,)), Grip((1, 2)))
    assert [event.z_mm for event in harness.gripper] == [-120, -120]


def test_a_gripper_that_the_door_has_closed_is_opened_again_before_it_plunges():
    harness = Harness(replace(KEEPS_POWER, gripper=Gripper("M9", "M8", 0.2, 0.15))).opened()
    strike(with_door_open(harness), Mishap.DOOR_SHUTS)
    assert harness.gantry.closed
    harness.do(*TO_PICK)
    assert not any(stretch.closed for stretch in harness.path)


@pytest.mark.parametrize("when", ["moving", "queued", "holding a plug", "no longer allowed", "opening again"])
def test_an_allowed_door_is_still_a_fault_when_it_interrupts_something(when):
    harness = Harness(KEEPS_POWER).ready()
    driver = harness.driver
    if when == "queued":
        driver.hold()
    if when == "opening again":
        strike(with_door_open(harness), Mishap.DOOR_SHUTS)
    if when == "holding a plug":
        harness.do(Grip())
    elif when != "no longer allowed":
        driver.send([FAR])
    with_door_open(harness)
    driver.allow_door(when != "no longer allowed")
    harness.wait(0.5)
    assert isinstance(harness.status.fault, DoorOpened)
    harness.machine.inject(Mishap.DOOR_SHUTS)
    assert harness.stays_put()


@flavours
@pytest.mark.parametrize("unlocked", [False, True])
def test_a_new_driver_connects_with_the_door_open_and_knows_the_board_once_it_shows_shut(flavour, unlocked):
    harness = Harness(flavour=flavour)
    harness.by_hand(b"$X\n" * unlocked)
    status = with_door_open(harness).connect().status
    assert (status.connected, status.door_open, status.fault) == (True, True, None)
    harness.wait(5)
    harness.machine.inject(Mishap.DOOR_SHUTS)
    harness.until(lambda: not harness.status.door_open)
    assert harness.driver.procedures.identity["$100"] == "40"
    assert not harness.path
    assert harness.finish(harness.driver.home()).position == HOME


@pytest.mark.parametrize("delay_s", [0.01 * step for step in range(0, 40, 3)])
def test_an_allowed_door_that_opens_at_any_moment_of_connecting_is_no_fault(delay_s):
    harness = Harness().ready()
    harness.driver.allow_door(True)
    harness.after(delay_s, lambda: harness.machine.inject(Mishap.DOOR_OPENS))
    harness.connect().wait(1)
    assert (harness.status.fault, harness.status.homed) == (None, False)
    strike(harness, Mishap.DOOR_SHUTS, Mishap.CYCLE_START)
    assert harness.finish(harness.driver.home()).position == HOME


def test_fluidnc_does_not_run_the_line_that_crossed_with_the_door():
    harness = Harness(flavour=Flavour.FLUIDNC).ready()
    harness.machine.inject(Mishap.DOOR_OPENS)
    harness.driver.send([FAR])
    harness.wait(3)
    assert harness.gantry.position == pytest.approx(HOME, abs=1)


@flavours
def test_a_stop_that_cuts_only_the_motors_cannot_be_seen(flavour):
    harness = Harness(flavour=flavour).ready()
    assert harness.driver.await_stop(1).outcome is None
    strike(harness, Mishap.STOP_CUTS_MOTORS)
    assert harness.do(*TO_PICK).position == PICK
    assert (harness.gantry.position, harness.driver.stop_seen) == (HOME, "")


@flavours
@pytest.mark.parametrize("stop", [Mishap.STOP_WITH_CONTACT, Mishap.RESET_HELD])
@pytest.mark.parametrize("moving", [False, True])
def test_nothing_is_homed_or_moved_while_a_stop_input_is_active(flavour, stop, moving):
    harness = Harness(flavour=flavour).ready()
    harness.driver.send([FAR, Lower(-120), Grip()] * moving)
    harness.wait(0.5)
    harness.machine.inject(stop)
    harness.wait(2)
    assert harness.status.fault
    assert harness.status.stop_input == ("reset" if stop is Mishap.RESET_HELD or flavour is Flavour.GRBL else "e-stop")
    with pytest.raises(BoardFault) as refusal:
        harness.ready()
    assert "release the emergency stop" in refusal.value.remedy
    assert "$H" not in harness.lines
    harness.machine.inject(Mishap.STOP_RELEASED)
    assert harness.stays_put()
    harness.ready().transfer()


def test_a_reset_button_pressed_since_the_last_report_still_bars_homing():
    harness = Harness().connect()
    harness.gantry.stop_pin = "R"
    with pytest.raises(NotReady, match="reset input"):
        harness.finish(harness.driver.home())
    assert not harness.path


@pytest.mark.parametrize(
    ("flavour", "mishap", "name"),
    [
        (Flavour.GRBL, Mishap.STOP_WITH_CONTACT, "reset"),
        (Flavour.GRBL, Mishap.DOOR_OPENS, "door"),
        (Flavour.GRBLHAL, Mishap.STOP_WITH_CONTACT, "e-stop"),
        (Flavour.FLUIDNC, Mishap.STOP_WITH_CONTACT, "e-stop"),
    ],
)
def test_set_up_learns_which_input_the_stop_reaches_and_the_press_is_no_fault(flavour, mishap, name):
    harness = Harness(flavour=flavour).ready()
    harness.driver.allow_door(True)
    job = harness.driver.await_stop(30)
    strike(harness, mishap, mishap, mishap)
    assert isinstance(job.outcome, Halted)
    assert (harness.driver.stop_seen, harness.status.fault, harness.status.homed) == (name, None, False)
    strike(harness, Mishap.STOP_RELEASED, Mishap.DOOR_SHUTS)
    harness.ready().do(Raise(-2), Release())


def test_an_input_that_is_active_already_cannot_pass_for_a_tested_stop():
    harness = Harness()
    harness.machine.inject(Mishap.RESET_HELD)
    with pytest.raises(NotReady, match="reset input is active"):
        harness.connect().driver.await_stop(30)
