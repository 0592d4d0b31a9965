from dataclasses import replace

import pytest

from drivers.faults import Misplaced, NotReady, Restarted, UnsafeProgram
from drivers.mechanics import Gripper
from drivers.motion import Grip, Lower, Point, Position, Raise, Release, Travel
from drivers.simulator import Flavour, Mishap
from tests.drivers.grbl.harness import FAR, HOME, MECHANICS, PICK, TO_PICK, TO_PLACE, Harness


@pytest.mark.parametrize("flavour", Flavour)
@pytest.mark.parametrize("gripper", [("M8", "M9"), ("M9", "M8"), ("M3 S1000", "M5")])
def test_a_seedling_is_carried_with_any_firmware_and_any_output(flavour, gripper):
    harness = Harness(replace(MECHANICS, gripper=Gripper(*gripper, 0.2, 0.15)), flavour).ready()
    harness.do(Release())
    harness.transfer()
    assert not harness.dragged()


def test_a_grip_at_rest_costs_four_lines_and_one_report(harness):
    harness.do(*TO_PICK)
    harness.sent = b""
    harness.do(Grip())
    assert harness.lines == ["M8", "$G", "G4P0.200", "G4P0"]
    assert harness.sent.count(b"?") <= 2, "one to confirm, and one regular poll in the dwell"


def test_arrival_is_confirmed_without_waiting_for_a_poll(harness):
    for x_mm in range(-100, -200, -13):
        harness.do(Travel(Point(x_mm, -2)))
        assert harness.now_s - harness.path[-1].t_s < 0.05  # the harness itself steps by 0.02 s


def test_an_idle_board_is_polled_five_to_ten_times_a_second(harness):
    harness.wait(10)
    assert set(harness.sent) == set(b"?")
    assert 50 <= len(harness.sent) <= 100


def test_the_position_is_live_during_a_move(harness):
    harness.driver.send([FAR])
    harness.wait(0.8)
    assert -600 < harness.status.position.x_mm < -100


def test_confirm_reads_the_sensor_afresh(harness):
    assert not harness.do().sensor
    harness.gantry.head.plug_sensors = lambda _: True
    assert harness.do().sensor


def test_more_moves_than_the_planner_holds_are_streamed(harness):
    harness.do(*(Travel(Point(-300 if number % 2 else -10, -2)) for number in range(20)))
    assert harness.gantry.position == (-300, -2, -2)


def test_a_slow_move_and_a_long_dwell_do_not_time_out():
    harness = Harness(replace(MECHANICS, gripper=Gripper("M8", "M9", 6, 0.15))).ready()
    harness.do(Lower(-100, speed_mm_s=5), Grip())
    assert harness.now_s >= harness.gripper[-1].t_s + 6


def test_a_position_between_steps_is_confirmed():
    harness = Harness(settings={100: 5, 101: 5, 102: 5}).ready()
    assert harness.do(Travel(Point(-100.09, -33.333))).position == (-100, -33.4, -2)


def test_an_unsafe_program_is_not_sent_at_all(harness):
    with pytest.raises(UnsafeProgram, match="below the clearance"):
        harness.driver.send([Lower(-120), FAR])
    harness.wait(1)
    assert harness.lines == []
    harness.do(FAR)


def test_the_check_follows_on_from_earlier_steps(harness):
    harness.driver.send([*TO_PICK, Grip()])
    with pytest.raises(UnsafeProgram, match="clearance of -60"):
        harness.driver.send([Raise(-80), FAR])
    harness.do(*TO_PLACE)


def test_an_unhomed_board_is_never_unlocked_or_moved():
    harness = Harness().connect()
    for call in (lambda: harness.driver.send([FAR]), lambda: harness.driver.jog(PICK, 10), harness.driver.confirm):
        with pytest.raises(NotReady, match="not been homed"):
            call()
    assert not any(line.startswith(("$X", "G")) for line in harness.lines)


def test_a_jog_may_go_sideways_when_low_and_the_check_follows_it(harness):
    harness.finish(harness.driver.jog(PICK, 1000))
    assert harness.gantry.position == PICK
    with pytest.raises(UnsafeProgram):
        harness.driver.send([FAR])


@pytest.mark.parametrize(
    ("to", "speed"), [((-701, -2, -2), 9), ((-9, -9, float("nan")), 9), ((-9, -9, -9), 0), ((-9, -9, -9), float("nan"))]
)
def test_a_senseless_jog_is_refused(harness, to, speed):
    with pytest.raises(UnsafeProgram):
        harness.driver.jog(Position(*to), speed)
    assert harness.do().position == HOME


def test_the_next_move_is_on_its_way_before_the_last_has_ended(harness):
    harness.driver.send([FAR])
    harness.finish(harness.driver.confirm_approach())
    assert harness.machine.moving
    assert harness.status.position.point == pytest.approx(FAR.to, abs=0.5)


def test_the_withdrawal_follows_a_grip_without_waiting_for_the_caller(harness):
    harness.do(*TO_PICK)
    harness.finish(harness.driver.work(Grip(), [Raise(-60)]))
    assert harness.now_s >= harness.gripper[-1].t_s + 0.2
    assert harness.gantry.position == PICK
    assert harness.driver.outgoing.startswith(b"G53 G1 Z-60")


@pytest.mark.parametrize("delay_s", [0.01, 0.1, 0.17])
def test_a_reset_that_answers_a_grips_dwell_confirms_nothing_and_lifts_nothing(harness, delay_s):
    harness.do(*TO_PICK)
    harness.after(delay_s, lambda: harness.machine.inject(Mishap.RESET))
    with pytest.raises(Restarted):
        harness.finish(harness.driver.work(Grip(), [Raise(-60)]))
    assert harness.stays_put()
    assert harness.gantry.position == PICK


def test_a_move_that_passes_its_end_at_speed_is_not_taken_for_arriving(harness):
    harness.garble = lambda data: data.replace(b"X-20.", b"X-30.")
    harness.driver.send([Travel(Point(-20, -2), speed_mm_s=20)])
    with pytest.raises(Misplaced):
        harness.finish(harness.driver.confirm_approach())
