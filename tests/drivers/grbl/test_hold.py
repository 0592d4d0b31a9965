import random

import pytest

from drivers.faults import DoorOpened, Halted
from drivers.motion import Grip, Raise, Travel
from drivers.simulator import Flavour, Mishap
from tests.drivers.grbl.harness import FAR, HOME, PICK, TO_PICK, Harness


def under_way(harness):
    harness.driver.send([FAR])
    job = harness.driver.confirm()
    harness.wait(0.6)
    return job


def test_a_hold_is_written_at_once_and_outlasts_every_time_out(harness):
    job = under_way(harness)
    harness.driver.hold()
    assert b"!" in harness.driver.outgoing
    assert (harness.status.holding, harness.status.held) == (True, False)
    harness.until(lambda: harness.status.held)
    assert harness.status.position == pytest.approx(harness.gantry.position, abs=0.03)
    harness.wait(30)
    assert job.outcome is None
    harness.driver.resume()
    assert harness.finish(job).position.point == FAR.to


def test_while_held_steps_only_queue_and_confirm_waits(harness):
    harness.driver.hold()
    early = harness.driver.confirm()
    harness.driver.send(TO_PICK)
    harness.wait(5)
    assert (harness.lines, early.outcome, harness.status.held) == ([], None, True)
    harness.driver.resume()
    assert harness.do().position == PICK


def test_a_hold_before_homing_holds_homing_back():
    harness = Harness().connect()
    harness.driver.hold()
    job = harness.driver.home()
    harness.wait(5)
    assert harness.status.held
    assert not harness.path
    harness.driver.resume()
    assert harness.finish(job).homed


def test_a_hold_during_homing_takes_effect_when_homing_ends():
    harness = Harness().connect()
    job = harness.driver.home()
    harness.wait(0.5)
    harness.driver.hold()
    harness.wait(0.5)
    assert not harness.status.held
    harness.until(lambda: harness.status.held)
    assert harness.gantry.position == HOME
    harness.driver.resume()
    assert harness.finish(job).homed


def test_a_resume_while_braking_is_not_lost(harness):
    job = under_way(harness)
    harness.driver.hold()
    harness.wait(0.05)
    harness.driver.resume()
    assert not harness.finish(job).holding


@pytest.mark.parametrize("seed", range(9))
def test_holds_at_any_moment_keep_the_head_still_and_lose_nothing(seed):
    rng = random.Random(seed)
    harness = Harness(flavour=list(Flavour)[seed % 3]).ready()
    at_s, checks = 0, []

    def resume():
        if harness.status.held:
            place = harness.gantry.position
            harness.machine.advance(harness.now_s + 0.2)
            harness.now_s += 0.2
            checks.append(harness.gantry.position == place)
        harness.driver.resume()

    for _ in range(25):
        at_s += rng.choice([0, 0.003, 0.01, rng.uniform(0, 0.9)])
        harness.after(at_s, harness.driver.hold)
        at_s += rng.choice([0, 0.003, 0.01, 0.1, 0.5])
        harness.after(at_s, resume)
        at_s += 0.21 * rng.randrange(2)
    harness.transfer()
    assert set(checks) == {True}
    assert len(harness.gripper) == 2


def test_the_boards_own_button_holds_until_we_resume(harness):
    job = under_way(harness)
    harness.machine.inject(Mishap.HOLD_BUTTON)
    harness.wait(10)
    assert (harness.status.holding, harness.status.held, job.outcome) == (True, True, None)
    harness.driver.resume()
    harness.finish(job)


@pytest.mark.parametrize("held_first", [False, True])
def test_reports_that_were_slow_to_come_are_not_taken_for_the_boards_button(harness, held_first):
    harness.driver.hold()
    if held_first:
        harness.until(lambda: harness.status.held)
    harness.driver.resume()
    if held_first:
        harness.until(lambda: b"~" in harness.driver.outgoing)
    state = b"Hold:0" if held_first else b"Idle"
    harness.driver.advance(0, b"<%s|MPos:-2.000,-2.000,-2.000|FS:0,0>\r\n" % state * 6)
    assert harness.do(*TO_PICK).position == PICK


def test_the_boards_start_button_does_not_end_our_hold(harness):
    job = under_way(harness)
    harness.driver.hold()
    harness.until(lambda: harness.status.held)
    held_at = harness.gantry.position
    harness.machine.inject(Mishap.CYCLE_START)
    harness.wait(3)
    assert harness.status.held
    assert job.outcome is None
    assert 0 < held_at.x_mm - harness.gantry.position.x_mm < 10


def test_a_hold_that_the_link_loses_is_sent_again(harness):
    under_way(harness)
    harness.driver.hold()
    harness.driver.outgoing.remove(ord("!"))
    harness.until(lambda: harness.status.held, within_s=0.5)
    assert harness.gantry.position.point != FAR.to


def test_a_door_opened_in_a_hold_is_never_resumed(harness):
    job = under_way(harness)
    harness.driver.hold()
    harness.until(lambda: harness.status.held)
    harness.tamper = lambda reply: b"" if b"Check Door" in reply else reply
    harness.machine.inject(Mishap.DOOR_OPENS)
    harness.machine.inject(Mishap.DOOR_SHUTS)
    harness.driver.resume()
    with pytest.raises(DoorOpened):
        harness.finish(job)
    assert b"~" not in harness.sent


@pytest.mark.parametrize("flavour", Flavour)
@pytest.mark.parametrize("held", [False, True])
@pytest.mark.parametrize("delay_s", [0, 0.004, 0.3, 0.9, 1.3])
def test_cancel_drops_the_queue_and_keeps_the_position(flavour, held, delay_s):
    harness = Harness(flavour=flavour).ready()
    harness.driver.send([*TO_PICK, Grip(), Raise(-60), FAR])
    job = harness.driver.confirm()
    harness.wait(delay_s)
    if held:
        harness.driver.hold()
        harness.wait(0.4)
    harness.driver.cancel()
    with pytest.raises(Halted):
        harness.finish(job)
    assert harness.stays_put()
    assert (harness.status.homed, harness.status.holding, harness.status.fault) == (True, False, None)
    with pytest.raises(Halted):
        harness.driver.send([Raise(-2)])
    harness.driver.allow_motion()
    harness.do(Raise(-2), Travel(PICK.point))
    assert harness.gantry.position == pytest.approx((*PICK.point, -2), abs=0.03)


def test_cancel_at_rest_keeps_the_seedling(harness):
    harness.do(*TO_PICK, Grip())
    harness.driver.hold()
    harness.driver.send([Raise(-60), FAR])
    harness.driver.cancel()
    harness.driver.allow_motion()
    assert harness.do(Raise(-50)).position == (*PICK.point, -50)
    assert harness.gantry.closed


@pytest.mark.parametrize("flavour", Flavour)
def test_cancel_cuts_homing_short_and_homing_can_start_again(flavour):
    harness = Harness(flavour=flavour).connect()
    job = harness.driver.home()
    harness.wait(0.4)
    harness.driver.cancel()
    with pytest.raises(Halted):
        harness.finish(job)
    assert (harness.status.homed, harness.status.fault) == (False, None)
    harness.driver.allow_motion()
    assert harness.finish(harness.driver.home()).position == HOME


@pytest.mark.parametrize("pause_s", [0, 0.1, 2])
def test_halt_stops_dead_is_no_fault_and_bars_motion_through_connect(harness, pause_s):
    job = under_way(harness)
    harness.driver.hold()
    harness.driver.halt()
    assert isinstance(job.outcome, Halted)
    harness.wait(pause_s)
    assert (harness.status.homed, harness.status.holding, harness.status.fault) == (False, False, None)
    harness.connect()
    with pytest.raises(Halted):
        harness.driver.home()
    harness.ready().transfer()


def test_no_move_is_sent_into_a_hold_that_began_while_the_head_was_at_rest():
    harness = Harness(flavour=Flavour.FLUIDNC).ready()
    harness.machine.inject(Mishap.HOLD_BUTTON)
    harness.driver.send([FAR])
    harness.until(lambda: harness.status.held)
    harness.driver.halt()
    assert harness.stays_put()
    assert (harness.gantry.position, [line for line in harness.lines if "G1" in line]) == (HOME, [])
