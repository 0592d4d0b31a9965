"""What the firmware accepts, refuses and prints."""

import pytest

from drivers.simulator import Flavour, Mishap
from tests.drivers.simulator.host import BANNER, LOCKED, Host


def test_it_powers_up_locked():
    host = Host()
    assert host.greeting == [BANNER, LOCKED]
    assert host.ask("G0 X-10", "$J=X-10 F100") == ["error:9", "error:8"]
    assert host.ask("$I") == ["[VER:1.1h.20190830:]", "[OPT:V,15,128]", "ok"]


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ("12", 1),
        ("G0 X", 2),
        ("$Q", 2),
        ("$99=1", 3),
        ("$HX", 3),
        ("$1=2x", 3),
        ("G4 P-1", 4),
        ("$110=-1", 4),
        ("$0=2", 6),
        ("G0 X-" + "0" * 75 + "9", 11),
        ("$J=X1 F100", 15),
        ("$J=G1 X-9 F100", 16),
        ("G0 X-1e1", 20),
        ("M7", 20),
        ("M62 P0", 20),
        ("M64 P0", 20),
        ("G10 L3 P1 X0", 20),
        ("G20 G21", 21),
        ("G1 X-9", 22),
        ("$J=X-9", 22),
        ("G1.5", 23),
        ("G0 G92 X0", 24),
        ("G0 X-9 X-8", 25),
        ("G92", 26),
        ("N10000001", 27),
        ("G4", 28),
        ("G10 L2 P7 X0", 29),
        ("G80 G53", 30),
        ("G80 X-9", 31),
        ("M8 G0 X-9 P1", 36),
        ("G43.1 X1", 37),
        ("T256", 38),
    ],
)
def test_a_bad_line_earns_grbls_error_and_does_nothing(host, line, error):
    assert host.ask(line) == [f"error:{error}"]
    assert not host.stretches
    assert not host.grips


def test_only_significant_characters_count_towards_a_lines_79(host):
    assert host.ask("g0 (to the left)  x-9." + "0" * 73 + " ; and stop") == ["ok"]
    assert host.believed() == (-9, -2, -2)


def test_only_eight_digits_of_a_number_are_read(host):
    host.ask("G0 X-000000123")
    assert host.believed() == (-120, -2, -2)


def test_an_error_rejects_only_its_own_line(host):
    host.ask("G0 Z-120")
    assert host.ask("G1 Z-60", "G0 X-100") == ["error:22", "ok"]
    assert host.gantry.position == (-100, -2, -120)


def test_every_line_end_is_answered(host):
    assert host.send("G21\r\n") == ["ok", "ok"]
    assert host.send("?\n")[1:] == ["ok"]


def test_real_time_bytes_act_inside_comments(host):
    host.ask("M8")
    host.ask("(à)".encode().decode("latin-1"))
    assert not host.gantry.closed
    assert host.ask("(done!)") == []
    assert host.state() == "Hold:0"


def test_the_sixteenth_move_waits_for_room(host):
    for n in range(15):
        assert host.ask(f"G0X-{400 - n % 2 * 300}", seconds=0.005) == ["ok"]
    assert host.ask("G0X-9", seconds=0.5) == []
    assert host.listen(0.6) == ["ok"]


def test_the_129th_byte_vanishes(host):
    host.send("!")
    assert host.send(" " * 121 + "G0 X-12" + "3") == []
    assert host.send("~") == []
    host.send("\n")
    assert host.believed() == (-12, -2, -2)


def test_bytes_behind_a_setting_write_are_lost(host):
    replies = host.ask("$110=20000", "G0 X-50")
    assert replies == ["ok"]
    assert not host.stretches
    assert "$110=20000.000" in host.ask("$$")


@pytest.mark.parametrize("line", ["$$", "$#", "$I", "$H", "$10=1", "$C"])
def test_dollar_commands_are_refused_in_motion(carrying, line):
    assert carrying.ask(line, seconds=0.01) == ["error:8"]


def test_settings_come_from_the_mechanics_unless_overridden():
    listed = set(Host(settings={"$111": 6000}).ask("$$"))
    assert {"$1=255", "$20=1", "$21=1", "$22=1", "$27=2.000", "$111=6000.000", "$112=15000.000"} < listed
    assert {"$120=2000.000", "$130=700.000", "$132=150.000"} < listed


@pytest.mark.parametrize("settings", [{99: 1}, {110: -1}, {"speed": 1}])
def test_an_impossible_setting_is_named(settings):
    with pytest.raises(ValueError, match=rf"\${next(iter(settings))}="):
        Host(settings=settings)


def test_soft_limits_need_homing(host):
    host.ask("$22=0")
    assert "$20=0" in host.ask("$$")
    assert host.ask("$20=1", "$H") == ["error:10", "error:5"]


def test_work_offsets_outlast_the_power_and_g53_ignores_them_for_one_line(host):
    host.ask("G10 L2 P1 X-100")
    host.inject(Mishap.POWER_CYCLE)
    host.ask("$H", "G53 G0 X-10", "Y-20", "X-10")
    assert [stretch.end[:2] for stretch in host.stretches[-3:]] == [(-10, -2), (-10, -20), (-110, -20)]
    assert host.ask("$#")[0] == "[G54:-100.000,0.000,0.000]"


def test_inches_and_relative_moves_last_until_a_reset(host):
    host.ask("G20 G91", "G0 X-1", "X-1", "G92 Y5")
    assert host.believed() == (-52.8, -2, -2)
    host.send("\x18")
    assert host.ask("$G") == ["[GC:G0 G54 G17 G21 G90 G94 M5 M9 T0 F0 S0]", "ok"]
    assert host.report()["WCO"] == "0.000,0.000,0.000"


def test_the_report_follows_its_mask_and_units():
    host = Host.homed(settings={10: 2, 13: 1})
    host.ask("G92 X25.4", "G0 Y-50.8")
    assert host.send("?") == ["<Idle|WPos:1.0000,-2.0000,-0.0787|Bf:15,128|FS:0.0,0|WCO:-1.0787,0.0000,0.0000>"]


def test_offsets_and_overrides_come_in_every_tenth_report_at_rest(host):
    host.ask("M8")
    reports = [host.report() for _ in range(22)]
    assert [n for n, report in enumerate(reports) if "WCO" in report] == [0, 10, 20]
    assert [n for n, report in enumerate(reports) if "Ov" in report] == [1, 11, 21]
    assert [n for n, report in enumerate(reports) if report.get("A") == "F"] == [1, 11, 21]


def test_offsets_come_in_every_thirtieth_report_in_motion(host):
    host.ask("G1 X-600 F600", seconds=0.1)
    assert [n for n in range(61) if "WCO" in host.report()] == [0, 30, 60]


def test_check_mode_moves_nothing_and_leaving_it_drops_the_gripper(host):
    assert host.ask("M8", "$C", "G0 X-99", "G1 Y-9") == ["ok", "[MSG:Enabled]", "ok", "ok", "error:22"]
    assert host.ask("$C") == ["[MSG:Disabled]", "ok", BANNER]
    assert not host.stretches
    assert not host.gantry.closed


def test_a_start_up_line_runs_after_homing(host):
    host.ask("$N0=G0X-30")
    assert host.ask("$H") == [">G0X-30:ok", "ok"]
    assert host.gantry.position == (-30, -2, -2)


def test_grblhal_repeats_an_error_until_an_empty_line():
    host = Host(flavour=Flavour.GRBLHAL)
    assert host.greeting[:2] == ["GrblHAL 1.1f ['$' or '$HELP' for help]", "ALARM:11"]
    unasked_report, *answers = host.ask("$H", "G1 X-9", "G0 X-9", "", "M7")
    assert answers == ["ok", "error:22", "error:22", "ok", "ok"]
    assert host.send("G21\r\n") == ["ok"]
    assert "|Sc:|" in unasked_report


@pytest.mark.parametrize(("mishap", "alarm"), [(Mishap.EMERGENCY_STOP, 10), (Mishap.MOTOR_FAULT, 17)])
def test_grblhal_has_more_alarms_and_reports_during_them(mishap, alarm):
    host = Host.homed(flavour=Flavour.GRBLHAL)
    assert host.inject(mishap)[0] == f"ALARM:{alarm}"
    assert host.state() == "Alarm"


def test_fluidnc_starts_slowly_keeps_its_axes_and_cuts_long_lines():
    host = Host(flavour=Flavour.FLUIDNC)
    host.inject(Mishap.POWER_CYCLE, 0.55)
    assert any(line.startswith("<Starting|") for line in host.send("?"))
    assert host.ask("$110=100", "$H") == ["error:162", "ok"]
    assert host.ask("N1." + "0" * 245 + "G0X-123") == ["ok"]
    assert host.believed() == (-12, -2, -2)
