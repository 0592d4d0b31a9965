"""Several grippers on aux outputs."""

from dataclasses import replace
from itertools import count

import pytest

from drivers.faults import BoardFault, LiftStuck, Misconfigured, Restarted, UnsafeProgram
from drivers.mechanics import Input
from drivers.motion import Dwell, Grip, Lower, Point, Position, Raise, Release, SwitchLifts, Travel
from drivers.simulator import Flavour, Mishap
from tests.drivers.grbl.harness import FAR, MECHANICS, PICK, PLACE, TO_PICK, Harness, head, nth, to_stop

ALL = (1, 2, 3, 4)
relatives = pytest.mark.parametrize("firmware", ["grblhal", "fluidnc"])


def lowest_tips(harness):
    return {number: min(stretch.tips[number].end.z_mm for stretch in harness.path) for number in ALL}


def left_low_and_loaded(mechanics):
    """A new driver, on a board that the last one left with gripper 2 closed in a cell."""
    harness = Harness(mechanics).opened()
    harness.do(*to_stop(PICK.point, down=(2,)), Grip((2,)))
    harness.driver = Harness(mechanics).driver
    harness.path.clear()
    return harness


@relatives
def test_only_the_chosen_grippers_plunge_and_each_works_at_its_own_tip(firmware):
    harness = Harness(head(firmware)).opened()
    harness.do(
        *to_stop(PICK.point, down=(1, 3)), Grip((1, 3)), Raise(-60), *to_stop(PLACE.point, up=(1,)), Release((3,))
    )
    assert [(event.number, event.gripper, event.x_mm, event.y_mm, event.z_mm) for event in harness.gripper] == [
        (1, "close", -200, -100, -120),
        (3, "close", -200, -28, -120),
        (3, "open", -50, -78, -120),
    ]
    assert lowest_tips(harness) == {1: -120, 2: -50, 3: -120, 4: -50}
    assert not harness.dragged()


@relatives
def test_a_lift_is_switched_only_once_the_head_has_stopped(firmware):
    harness, lifts = Harness(head(firmware)).opened(), []
    harness.gantry.head.on_lift = lifts.append
    harness.do(FAR, SwitchLifts(down=(2,)), Dwell(0.2))
    assert [(lift.number, lift.x_mm, lift.y_mm) for lift in lifts] == [(2, -690, -554)]


@pytest.mark.parametrize("lift_sensors", [False, True])
def test_homing_raises_a_lift_that_outlasted_the_last_driver_and_opens_no_gripper(lift_sensors):
    harness = left_low_and_loaded(head(lift_sensors=lift_sensors))
    harness.machine.inject(Mishap.HARD_LIMIT)
    harness.connect().finish(harness.driver.home())
    assert harness.path[0].tips[2].start.z_mm == -50
    assert harness.gantry.head.closed == {1: False, 2: True, 3: False, 4: False}


@relatives
def test_after_a_reset_lifts_count_as_down_until_they_are_commanded(firmware):
    harness = Harness(head(firmware)).opened().connect()
    with pytest.raises(UnsafeProgram, match="lift of gripper 1"):
        harness.driver.send([Lower(-120)])
    harness.do(SwitchLifts(up=ALL), FAR, Dwell(0.2), Release(ALL), Lower(-120))


@pytest.mark.parametrize(("firmware", "counts_as_closed"), [("grblhal", True), ("fluidnc", False)])
def test_a_gripper_counts_as_closed_unless_the_reset_is_sure_to_open_it(firmware, counts_as_closed):
    harness = left_low_and_loaded(head(firmware)).ready()
    assert harness.gantry.head.closed[2] == counts_as_closed
    harness.do(SwitchLifts(down=(2,)), Dwell(0.2), Lower(-80))
    try:
        harness.do(FAR)
    except UnsafeProgram:
        assert counts_as_closed
    else:
        assert not counts_as_closed


@relatives
@pytest.mark.parametrize(
    ("ports", "words"), [((5, 7), "aux7 .*lift of gripper 4"), ((2, 8), "in2 .*plug sensor of gripper 3")]
)
def test_a_board_that_lacks_a_port_is_refused_by_its_name(firmware, ports, words):
    harness = Harness(head(firmware, plug_sensors=True), aux_ports=ports).connect()
    with pytest.raises(Misconfigured, match=words):
        harness.driver.home()


def test_a_board_with_another_firmware_than_the_rig_files_is_refused():
    with pytest.raises(Misconfigured, match='is "Grbl", but the rig needs "grblHAL"'):
        Harness(head(), Flavour.GRBL).connect().driver.home()


@pytest.mark.parametrize(("key", "value"), [(121, 3000), (22, 5)], ids=["arrives early", "cannot be unlocked"])
def test_lifts_make_more_settings_essential(key, value):
    Harness(flavour=Flavour.GRBLHAL, settings={key: value}).ready()
    harness = Harness(head(), settings={key: value}).connect()
    with pytest.raises(Misconfigured, match=rf"\${key} "):
        harness.driver.home()
    harness.finish(harness.driver.write_settings())
    harness.finish(harness.driver.home())


@relatives
def test_a_lift_that_stays_up_is_a_fault_before_the_plunge(firmware):
    harness = Harness(head(firmware, lift_sensors=True)).opened()
    harness.machine.inject(Mishap.LIFT_STICKS_UP, 3)
    with pytest.raises(LiftStuck, match="gripper 3 has not come down") as stuck:
        harness.do(*to_stop(PICK.point, down=(2, 3)))
    assert (stuck.value.gripper, harness.gantry.position.z_mm) == (3, -2)
    freed = []
    harness.gantry.head.on_lift = freed.append
    harness.machine.inject(Mishap.HEAD_MENDED)
    harness.wait(1)
    assert freed == [], "it must not strike the hand that frees it"


@relatives
@pytest.mark.parametrize("then", ["plunge", "travel", "home"])
def test_a_lift_that_stays_down_is_a_fault_before_a_move_that_needs_it_up(firmware, then):
    harness = Harness(head(firmware, lift_sensors=True)).opened()
    harness.do(*to_stop(PICK.point, down=(2,)), Grip((2,)), Raise(-80 if then == "travel" else -60))
    harness.machine.inject(Mishap.LIFT_STICKS_DOWN, 2)
    harness.path.clear()
    harness.driver.send([SwitchLifts(up=(2,)), Dwell(0.2), *{"plunge": [Lower(-120)], "travel": [FAR]}.get(then, [])])
    with pytest.raises(LiftStuck, match="gripper 2 has not risen"):
        harness.finish(harness.driver.home() if then == "home" else harness.driver.confirm())
    assert not harness.path


def test_one_wrong_digit_from_a_lift_sensor_or_an_output_is_no_fault():
    harness = Harness(head(lift_sensors=True)).opened()
    for line in (b"[PINSTATE:DIN|P0", b"[PINSTATE:DOUT|P3"):
        for number in range(3):
            harness.tamper = nth(line, number, lambda reply: reply[:-4] + bytes([reply[-4] ^ 1]) + reply[-3:])
            harness.do(*to_stop(PICK.point, down=(2,)), Grip((2,)), Release((2,)), Raise(-60))
            assert harness.tamper.struck


@relatives
@pytest.mark.parametrize("delay_s", [0, 0.1])
def test_a_reset_that_loses_its_banner_lets_no_grip_be_confirmed(firmware, delay_s):
    harness = Harness(head(firmware)).opened()
    harness.do(*to_stop(PICK.point, down=(2,)))
    harness.machine.inject(Mishap.NO_BANNER)
    harness.after(delay_s, lambda: harness.machine.inject(Mishap.RESET))
    harness.wait(0.05)
    with pytest.raises(Restarted):
        harness.do(Grip((2,)))


def test_an_output_that_did_not_switch_is_named():
    harness = Harness(head()).opened()
    harness.garble = lambda data: data.replace(b"M64 P2\n", b"")
    with pytest.raises(BoardFault, match="aux2 is not as it was commanded"):
        harness.do(Grip((1, 2)))


@relatives
def test_plug_sensors_are_read_afresh_and_either_way_round(firmware):
    mechanics = head(firmware, plug_sensors=True)
    harness = Harness(replace(mechanics, gripper=replace(mechanics.gripper, plug_sensor=Input(0, True)))).opened()
    for holding in ({1, 3}, {2}, set()):
        harness.gantry.head.plug_sensors = holding.__contains__
        assert harness.finish(harness.driver.read_plugs(ALL)).plugs == {number: number in holding for number in ALL}


@pytest.mark.parametrize("lost", [None, 0, 1])
def test_grblhal_is_asked_for_a_few_inputs_singly_and_for_all_if_an_answer_is_lost(lost):
    harness = Harness(head(plug_sensors=True)).opened()
    harness.gantry.head.plug_sensors, answers = {3}.__contains__, count()
    harness.tamper = lambda reply: b"" if b"|In:" in reply and next(answers) == lost else reply
    plugs = harness.finish(harness.driver.read_plugs([2, 3])).plugs
    assert (plugs[2], plugs[3]) == (False, True)
    assert ("$PINSTATE" in harness.lines) == (lost is not None)


def test_the_probe_is_read_from_the_report_that_has_just_confirmed_but_only_once():
    harness = Harness(replace(MECHANICS, gripper=replace(MECHANICS.gripper, plug_sensor=Input()))).ready()
    harness.do(*TO_PICK, Grip())
    assert harness.driver.read_plugs([1]).outcome.plugs == {1: True}
    harness.machine.inject(Mishap.PLUG_SENSOR_STUCK_OFF)
    assert harness.finish(harness.driver.read_plugs([1])).plugs == {1: False}


@relatives
def test_set_up_can_work_one_output_read_every_sensor_and_jog_with_a_gripper_lowered(firmware):
    harness = Harness(head(firmware, plug_sensors=True, lift_sensors=True, count=2)).opened()
    harness.do(Grip((1,)))
    harness.do(SwitchLifts(down=(2,)), Dwell(0.2))
    status = harness.finish(harness.driver.read_sensors())
    assert (status.plugs, status.raised) == ({1: True, 2: False}, {1: True, 2: False})
    harness.finish(harness.driver.jog(PICK, 200))
    assert harness.path[-1].tips[2].end == Position(-200, -64, -120)


def test_a_lift_s_time_hides_in_a_long_travel_and_a_short_one_needs_a_dwell():
    harness = Harness(head()).opened()
    with pytest.raises(UnsafeProgram, match="before the lift of gripper 1"):
        harness.driver.send(to_stop(Point(-12, -2), down=(1,)))
    harness.do(SwitchLifts(down=(1,)), Travel(Point(-12, -2)), Dwell(0.06), Lower(-120), Grip())
    assert harness.gripper[-1].z_mm == -120
