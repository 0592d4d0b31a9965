import pytest

from drivers.faults import Alarm, BoardFault, DoorOpened, Misplaced, Rejected, Restarted, Silence
from drivers.motion import Grip
from drivers.simulator import Flavour, Mishap
from tests.drivers.grbl.harness import FAR, PICK, TO_PICK, TO_PLACE, Harness, nth

STRIKES = {
    Mishap.RESET: (Restarted, Alarm),
    Mishap.POWER_CYCLE: (Restarted, Alarm),
    Mishap.DOOR_OPENS: DoorOpened,
    Mishap.HARD_LIMIT: Alarm,
    Mishap.EMERGENCY_STOP: (Restarted, Alarm),
    Mishap.SILENCE: Silence,
    Mishap.MUTE: Silence,
}
SPOILT = {
    "lost": lambda reply: b"",
    "damaged": lambda reply: b"\xfe" + reply[1:],
    "glued": lambda reply: reply.rstrip(),
    "surplus ok": lambda reply: reply + b"ok\r\n",
    "junk": lambda reply: b"\x00\xff{ok\r\n" + reply,
}


@pytest.mark.parametrize(
    ("when", "flavour"), [("idle", Flavour.GRBL), ("held", Flavour.GRBL), *(("moving", flavour) for flavour in Flavour)]
)
@pytest.mark.parametrize("mishap", STRIKES)
def test_a_fault_is_named_leaves_nothing_to_run_and_is_mended_by_connect(mishap, when, flavour):
    harness = Harness(flavour=flavour).ready()
    if when != "idle":
        harness.driver.send([FAR, *TO_PICK, Grip()])
        job = harness.driver.confirm()
        harness.wait(0.5)
    if when == "held":
        harness.driver.hold()
        harness.wait(0.5)
    harness.machine.inject(mishap)
    harness.until(lambda: harness.status.fault, within_s=2.5)
    fault = harness.status.fault
    assert isinstance(fault, STRIKES[mishap])
    assert fault.remedy
    assert when == "idle" or job.outcome is fault
    assert not harness.status.homed
    harness.machine.inject(Mishap.SILENCE_ENDS)
    harness.machine.inject(Mishap.DOOR_SHUTS)
    assert harness.stays_put()
    with pytest.raises(type(fault)):
        harness.driver.home()
    assert harness.ready().do(*TO_PICK).fault is None
    assert harness.gantry.position == PICK


@pytest.mark.parametrize(
    ("mishap", "words"), [(Mishap.SOFT_LIMIT, "left its travel"), (Mishap.REJECTED_LINE, "refused")]
)
@pytest.mark.parametrize("flavour", Flavour)
def test_a_rejected_lift_is_never_followed_by_a_traverse(mishap, words, flavour):
    harness = Harness(flavour=flavour).ready()
    harness.do(*TO_PICK, Grip())
    harness.sent = b""
    harness.machine.inject(mishap)
    with pytest.raises(BoardFault, match=words):
        harness.do(*TO_PLACE)
    assert not any("X" in line for line in harness.lines)
    harness.ready().transfer()


@pytest.mark.parametrize(
    ("surplus", "error"), [(1, "whole"), (2, "whole"), (0, "lost"), (0, "damaged"), (1, "damaged")]
)
def test_nor_when_the_link_hides_the_rejection(harness, surplus, error):
    harness.do(*TO_PICK, Grip())
    harness.machine.inject(Mishap.REJECTED_LINE)
    harness.tamper = nth(b"error", 0, SPOILT.get(error, lambda reply: reply))
    harness.driver.send(TO_PLACE)
    harness.driver.advance(0, b"ok\r\n" * surplus)
    with pytest.raises((Rejected, Misplaced)):
        harness.finish(harness.driver.confirm())
    assert not harness.dragged()


@pytest.mark.parametrize("spoil", SPOILT)
@pytest.mark.parametrize(("kind", "count"), [(b"ok", 19), (b"[GC", 6), (b"<Idle", 6)])
def test_any_one_spoilt_reply_is_ridden_through_and_no_move_is_repeated(harness, kind, count, spoil):
    for number in range(count):
        harness.sent, harness.tamper = b"", nth(kind, number, SPOILT[spoil])
        harness.transfer()
        assert harness.tamper.struck
        assert sum(line.startswith("G53") for line in harness.lines) == 6


@pytest.mark.parametrize("spoil", SPOILT)
def test_a_spoilt_reply_while_connecting_loses_no_setting(spoil):
    expected = Harness().connect().driver.settings
    for kind, number in [*((b"ok", number) for number in range(7)), (b"[GC", 0), (b"<", 0), (b"<", 1), (b"Grbl", 1)]:
        harness = Harness()
        harness.tamper = nth(kind, number, SPOILT[spoil])
        assert harness.connect().driver.settings == expected


def test_a_surplus_ok_after_every_poll_confirms_nothing_early(harness):
    harness.tamper = lambda reply: reply + b"ok\r\n" * reply.startswith(b"<")
    harness.transfer()
    harness.do(*TO_PICK, Grip())
    assert harness.now_s >= harness.gripper[-1].t_s + 0.2


def test_a_gripper_line_that_never_arrives_is_not_confirmed(harness):
    harness.garble = lambda data: data.replace(b"M8\n", b"")
    with pytest.raises(BoardFault, match="gripper's output"):
        harness.do(Grip())


def test_a_gripper_that_noise_has_opened_stops_the_transfer(harness):
    harness.do(*TO_PICK, Grip())
    harness.machine.write("à".encode())
    with pytest.raises(BoardFault, match="gripper's output"):
        harness.do(*TO_PLACE)
    assert not harness.dragged()


def test_a_move_that_arrives_altered_is_found_out(harness):
    harness.garble = lambda data: data.replace(b"Z-120", b"Z-12")
    with pytest.raises(Misplaced, match=r"sent to X -200 Y -100 Z -120, but the board reports .* Z -12\."):
        harness.do(*TO_PICK)


@pytest.mark.parametrize("flavour", Flavour)
def test_a_lift_that_noise_turns_sideways_is_stopped_within_millimetres(flavour):
    harness = Harness(flavour=flavour).ready()
    harness.do(*TO_PICK, Grip())
    harness.machine.inject(Mishap.FLIPPED_BIT)
    harness.step()
    with pytest.raises(Misplaced):
        harness.do(*TO_PLACE)
    assert harness.stays_put()
    assert 0 < harness.gantry.position.x_mm - PICK.x_mm < 5


def test_a_lift_that_ends_too_low_is_never_followed_by_its_traverse(harness):
    harness.do(*TO_PICK, Grip())
    harness.garble = lambda data: data.replace(b"Z-60", b"Z-70")
    with pytest.raises(Misplaced):
        harness.do(*TO_PLACE)
    assert harness.gantry.position.point == PICK.point


def test_one_wrong_digit_in_a_report_is_no_fault(harness):
    harness.tamper = nth(b"<Idle|MPos:-200", 0, lambda reply: reply.replace(b"-200", b"-208"))
    assert harness.do(*TO_PICK).position == PICK
    assert harness.tamper.struck


def test_a_head_that_someone_else_moves_is_a_fault(harness):
    harness.machine.write(b"$J=G91X-5F1000\n")
    harness.until(lambda: harness.status.fault, within_s=1)
    assert isinstance(harness.status.fault, Misplaced)


@pytest.mark.parametrize("banner", [True, False])
@pytest.mark.parametrize("delay_s", [0.02, 0.07, 0.11, 0.17])
def test_a_reset_answering_a_dwell_is_not_taken_for_a_grip(harness, delay_s, banner):
    harness.after(delay_s, lambda: harness.machine.inject(Mishap.RESET))
    if not banner:
        harness.machine.inject(Mishap.NO_BANNER)
    with pytest.raises(BoardFault):
        harness.do(Grip())


def test_a_move_that_takes_far_too_long_times_out(harness):
    harness.machine.write(b"\x92" * 9)  # feed override down to 10%
    with pytest.raises(Silence, match="did not finish"):
        harness.do(FAR)
    assert harness.stays_put()


@pytest.mark.parametrize("flavour", Flavour)
def test_failed_homing_is_not_taken_for_success(flavour):
    harness = Harness(flavour=flavour).connect()
    harness.machine.inject(Mishap.FAILED_HOMING)
    job = harness.driver.home()
    harness.driver.advance(0, b"ok\r\n")
    with pytest.raises(Alarm, match="did not find a limit switch"):
        harness.finish(job)
    assert harness.ready().status.homed


def test_a_homing_command_that_never_arrives_homes_nothing(harness):
    harness.garble = lambda data: data.replace(b"$H\n", b"")
    with pytest.raises(Silence, match="homing"):
        harness.finish(harness.driver.home())
    assert not harness.status.homed


def test_fluidnc_is_missed_at_once_if_it_falls_silent_while_homing():
    harness = Harness(flavour=Flavour.FLUIDNC).connect()
    job = harness.driver.home()
    harness.wait(1)
    harness.machine.inject(Mishap.MUTE)
    with pytest.raises(Silence):
        harness.finish(job, within_s=5)


def test_a_board_that_dies_while_homing_times_out(harness):
    job = harness.driver.home()
    harness.machine.inject(Mishap.SILENCE)
    with pytest.raises(Silence):
        harness.finish(job)


def test_a_head_that_stands_on_the_far_switch_cannot_home_and_the_remedy_says_so():
    harness = Harness().connect()
    harness.gantry.position = harness.gantry.position._replace(x_mm=harness.gantry.far_switches_mm[0])
    with pytest.raises(Alarm, match="stayed pressed") as alarm:
        harness.finish(harness.driver.home(), within_s=600)
    assert "push it clear" in alarm.value.remedy
