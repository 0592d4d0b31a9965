"""How the head moves and the gripper works, and how long they take."""

from dataclasses import replace

import pytest

from drivers.mechanics import Axis, Gripper
from drivers.simulator import Mishap
from tests.drivers.simulator.host import BANNER, MECHANICS, Host

LINE_S = 0.004  # to carry and read a line


@pytest.mark.parametrize(
    ("lines", "seconds"),
    [
        (["G0 X-502"], 1 + 0.25),
        (["G0 X-22"], 0.2),  # never reaches full speed
        (["G1 X-102 F6000"], 1 + 0.05),
        (["G1 X-502 F99999"], 1 + 0.25),
        (["G0 X-502 Y-302"], 1 + 0.25),  # X limits
        (["G0 X-102 Z-102"], 0.4 + 0.125),  # Z limits
        (["G0 X-252", "G0 X-502"], 1 + 0.25),  # no stop on a straight line
        (["G0 X-502", "G0 X-2"], 2 * 1.25),
        (["G0 X-502", "G0 Y-502"], 2 * 1.25 - 0.008),  # a square corner is taken at 8.3 mm/s
        (["G4 P0.2"], 0.2),
        (["G4 P0.201"], 0.25),
        (["G4 P0"], 0),
    ],
)
def test_motion_takes_the_time_that_physics_and_grbl_allow(host, lines, seconds):
    assert seconds < host.seconds_for(*lines) < seconds + LINE_S


def test_the_default_idle_delay_adds_25_ms_to_a_stop(host):
    lines = ("G0 X-22", "G4 P0")
    assert Host.homed(settings={1: 25}).seconds_for(*lines) - host.seconds_for(*lines) == pytest.approx(0.025)


def test_bytes_take_their_time_at_115200_baud(host):
    assert host.seconds_for(" " * 1151) == pytest.approx((1152 + 4) / 11520)


def test_a_feed_override_slows_the_move_under_way(host):
    host.ask("G1 X-602 F6000", seconds=1)
    host.send("\x92" * 5, 1)
    assert host.report()["FS"] == "3000,0"


def test_positions_are_whole_steps(host):
    host.ask("G0 X-10.012 Y-10.013")
    assert host.believed() == host.gantry.position == (-10, -10.025, -2)


def test_ok_means_queued_and_a_dwell_means_done(host):
    assert host.ask("G0 X-502", "G4 P0", seconds=1.2) == ["ok"]
    assert host.listen(0.1) == ["ok"]


def test_idle_shows_just_behind_a_move_not_yet_acknowledged(host):
    report, ok = host.send("G0 X-502\n?")
    assert (report[:6], ok) == ("<Idle|", "ok")


def test_a_report_lags_in_a_dwell_which_it_does_not_lengthen(host):
    start_s = host.now_s
    host.ask("G4 P1", seconds=0.11)
    assert host.send("?", 0.04) == []
    assert host.listen(0.01)[0].startswith("<Idle|")
    assert host.listen() == ["ok"]
    assert host.now_s - start_s == pytest.approx(1, abs=LINE_S)


def test_homing_lifts_first_and_ends_at_the_axes_maximum():
    host = Host()
    found_at = host.gantry.position
    assert host.believed() == (0, 0, 0) != found_at
    host.ask("$H")
    assert host.believed() == host.gantry.position == (-2, -2, -2)
    assert {stretch.start.z_mm for stretch in host.stretches if stretch.sideways} == {-2}
    assert all(stretch.homing for stretch in host.stretches)


def test_home_is_the_maximum_in_any_machine_space():
    host = Host.homed(replace(MECHANICS, x=Axis(0, 700, 500, 2000), z=Axis(-150, -5, 250, 2000)))
    assert host.believed() == host.gantry.position == (700, -2, -5)
    assert host.ask("G0 X0 Y-600 Z-150") == ["ok"]


def test_homing_ignores_holds_and_answers_polls_only_at_its_end():
    host = Host()
    host.ask("$H", seconds=0.2)
    assert host.send("!?", 1) == []
    report, ok = host.listen()
    assert (report[:6], ok, host.state()) == ("<Home|", "ok", "Idle")


def test_after_unlocking_the_head_is_not_where_the_board_believes():
    host = Host()
    found_at = host.gantry.position
    assert host.ask("$X", "G0 X-100") == ["[MSG:Caution: Unlocked]", "ok", "ok"]
    assert host.believed() == (-100, 0, 0)
    assert host.gantry.position == pytest.approx((found_at.x_mm - 100, found_at.y_mm, found_at.z_mm))


def test_an_unhomed_head_runs_into_the_far_switch():
    host = Host()
    assert host.ask("$X", "G0 X-690")[-2:] == ["ALARM:1", "[MSG:Reset to continue]"]
    assert host.gantry.position.x_mm <= -702


def test_a_jog_locks_out_g_code_and_can_be_cancelled(host):
    assert host.ask("$J=G91 X-600 F6000", "G0 Y-9", seconds=1) == ["ok", "error:9"]
    assert host.state() == "Jog"
    host.send("\x85")
    x_mm = host.gantry.position.x_mm
    assert (host.state(), x_mm) == ("Idle", pytest.approx(-107, abs=1))
    host.ask("G0 Y-9")
    assert host.believed() == host.gantry.position == (x_mm, -9, -2)


def test_the_gripper_switches_after_earlier_moves_and_before_its_own_lines(host):
    start_s = host.now_s
    host.ask("G0 X-502", "M8 G0 Y-50")
    (grip,) = host.grips
    assert (grip.gripper, grip.x_mm, grip.y_mm, grip.z_mm) == ("close", -502, -2, -2)
    assert grip.t_s - start_s == pytest.approx(1.25, abs=LINE_S)
    assert [stretch.closed for stretch in host.stretches] == [False, True]


def test_an_output_that_does_not_change_does_not_wait(carrying):
    assert carrying.ask("M8", seconds=0.01) == ["ok"]
    assert carrying.ask("M9", seconds=0.01) == []


@pytest.mark.parametrize(
    ("close", "open_", "closed_by_reset"),
    [
        ("M8", "M9", False),
        ("M9", "M8", True),
        ("M3 S1000", "M5", False),
        ("M4 S500", "M5", False),
        ("M5", "M3 S1000", True),
        ("M3 S900", "M3 S100", False),
        ("M3 S900", "M3 S0", False),
        ("M3 S0", "M3 S900", True),
        ("M3 S900", "M4 S900", False),
    ],
)
def test_the_gripper_follows_its_wiring(close, open_, closed_by_reset):
    host = Host.homed(replace(MECHANICS, gripper=Gripper(close, open_, 0, 0)))
    for command, closed in [(open_, False), (close, True), (open_, False)]:
        host.ask(command)
        assert host.gantry.closed is closed
    for command in (close, open_):
        host.ask(command)
        host.inject(Mishap.RESET)
        assert host.gantry.closed is closed_by_reset


def test_the_spindle_output_needs_a_speed():
    host = Host.homed(replace(MECHANICS, gripper=Gripper("M3", "M5", 0, 0)))
    host.ask("M3")
    assert not host.gantry.closed
    host.ask("S1")
    assert host.gantry.closed


@pytest.mark.parametrize("gripper", [Gripper("M106", "M107", 0, 0), Gripper("M9", "M5", 0, 0)])
def test_a_gripper_that_cannot_work_is_refused(gripper):
    with pytest.raises(ValueError, match=gripper.close):
        Host(replace(MECHANICS, gripper=gripper))


@pytest.mark.parametrize("line", ["M2", "M30"])
def test_the_end_of_a_program_drops_the_gripper(host, line):
    assert host.ask("M8", line) == ["ok", "[MSG:Pgm End]", "ok"]
    assert [grip.gripper for grip in host.grips] == ["close", "open"]


def test_the_plug_sensor_follows_the_gripper_until_it_is_replaced(carrying):
    assert carrying.report()["Pn"] == "P"
    carrying.gantry.head.plug_sensors = lambda _: False
    assert "Pn" not in carrying.report()


def test_sleep_ends_only_in_a_reset_and_an_alarm(host):
    assert host.ask("$SLP", "G0 X-9") == ["ok", "[MSG:Sleeping]"]
    assert host.send("\x18")[0] == BANNER
    assert host.state() == "Alarm"
