"""Holds, resets, alarms and faults of the cable."""

import random
from itertools import pairwise

import pytest

from drivers.simulator import Flavour, Mishap
from tests.drivers.simulator.host import BANNER, LOCKED, Host


def test_a_hold_brakes_over_83_mm_and_keeps_the_gripper_and_the_queue(carrying):
    from_mm = carrying.believed()[0] - 5  # the report took 10 ms
    carrying.inject(Mishap.HOLD_BUTTON, 0.1)
    assert carrying.state() == "Hold:1"
    assert carrying.ask("G0 Y-50") == []
    assert carrying.state() == "Hold:0"
    assert from_mm - carrying.believed()[0] == pytest.approx(83, abs=1)
    assert carrying.inject(Mishap.CYCLE_START) == ["ok"]
    assert (carrying.gantry.position, carrying.gantry.closed) == ((-602, -50, -2), True)


def test_a_resume_sent_while_braking_is_lost(carrying):
    carrying.send("!", 0.1)
    carrying.send("~")
    assert carrying.state() == "Hold:0"


def test_braking_runs_on_through_short_moves(host):
    for x_mm in range(-200, -400, -20):
        host.ask(f"G0X{x_mm}", seconds=0.002)
    host.listen(0.45)
    host.send("!")
    assert -260 < host.gantry.position.x_mm < -240
    host.send("~")
    assert host.believed() == host.gantry.position == (-380, -2, -2)


def test_a_reset_when_held_answers_the_dwell_and_keeps_the_position(carrying):
    carrying.ask("G4 P0", seconds=0.01)
    carrying.send("!")
    assert carrying.send("\x18") == ["ok", BANNER]
    assert (carrying.state(), carrying.gantry.closed) == ("Idle", False)
    assert carrying.believed() == carrying.gantry.position


def test_a_reset_in_motion_loses_the_position_and_the_lines_sent_behind_it(carrying):
    carrying.ask("G4 P0", seconds=0.01)
    assert carrying.send("\x18", 0.4) == ["ALARM:3"]
    assert carrying.ask("$X") == ["ok", BANNER, LOCKED]
    assert carrying.believed() != carrying.gantry.position
    dropped = carrying.grips[-1]
    assert (dropped.gripper, dropped.x_mm) == ("open", carrying.gantry.position.x_mm)


def test_a_reset_stops_homing():
    host = Host()
    host.ask("$H", seconds=1)
    assert host.inject(Mishap.RESET) == ["ALARM:6", "ok", BANNER, LOCKED]


def test_a_power_cycle_forgets_the_position_and_is_deaf_while_it_boots(carrying):
    carrying.inject(Mishap.POWER_CYCLE, 0.1)
    assert carrying.send("?$X\n") == [BANNER, LOCKED]
    assert (carrying.believed(), carrying.gantry.closed) == ((0, 0, 0), False)


def test_the_door_drops_the_gripper_once_still_and_restores_it_before_moving_on(carrying):
    assert carrying.inject(Mishap.DOOR_OPENS, 0.1) == ["[MSG:Check Door]"]
    assert (carrying.state(), carrying.gantry.closed) == ("Door:2", True)
    carrying.listen()
    carrying.send("~")
    assert (carrying.state(), carrying.gantry.closed) == ("Door:1", False)
    carrying.inject(Mishap.DOOR_SHUTS)
    assert carrying.state() == "Door:0"
    carrying.send("~", 0.9)
    assert (carrying.state(), carrying.gantry.closed) == ("Door:3", True)
    carrying.listen()
    assert carrying.gantry.position == (-602, -2, -2)


def test_an_open_door_stops_homing_and_prevents_it():
    host = Host()
    host.ask("$H", seconds=0.2)
    assert host.inject(Mishap.DOOR_OPENS)[0] == "ALARM:7"
    assert host.ask("$H", "$X") == ["error:13", "error:13"]


@pytest.mark.parametrize("injected", [False, True])
def test_a_soft_limit_brakes_keeps_the_position_and_ignores_an_early_reset(carrying, injected):
    if injected:
        carrying.machine.inject(Mishap.SOFT_LIMIT)
    assert carrying.ask("G0 Y-9" if injected else "G0 Y-601", seconds=0.7) == ["ALARM:2"]
    assert carrying.send("\x18") == ["[MSG:Reset to continue]"]
    assert carrying.send("?\n") == []
    assert carrying.send("\x18") == ["ok", BANNER, LOCKED]
    assert (carrying.believed(), carrying.gantry.closed) == (carrying.gantry.position, False)


def test_a_hard_limit_loses_the_position_and_is_silent_until_a_reset(carrying):
    assert carrying.inject(Mishap.HARD_LIMIT) == ["ALARM:1", "[MSG:Reset to continue]"]
    assert carrying.send("?") == []
    assert carrying.send("\x18") == [BANNER, LOCKED]
    assert carrying.believed() != carrying.gantry.position
    assert not carrying.gantry.closed


def test_a_failed_homing_is_still_answered_ok_and_the_next_succeeds(host):
    host.inject(Mishap.FAILED_HOMING)
    assert host.ask("$H")[:3] == ["ALARM:9", "ok", BANNER]
    assert host.ask("$H") == ["ok"]
    assert host.gantry.position == (-2, -2, -2)


@pytest.mark.parametrize(
    ("mishap", "heard"),
    [
        (Mishap.REJECTED_LINE, b"error:20\r\nok\r\n"),
        (Mishap.DAMAGED_OK, b"o+\r\nok\r\n"),
        (Mishap.LOST_OK, b"ok\r\n"),
        (Mishap.GLUED_OK, b"okok\r\n"),
        (Mishap.SURPLUS_OK, b"ok\r\nok\r\nok\r\n"),
    ],
)
def test_a_spoilt_reply_is_spoilt_once(host, mishap, heard):
    host.machine.inject(mishap)
    host.machine.write(b"G21\nG21\n")
    host.machine.advance(host.now_s + 1)
    assert host.machine.read() == heard


def test_noise_is_heard_and_changes_nothing(host):
    assert host.inject(Mishap.JUNK)[0].isascii()
    with pytest.raises(UnicodeDecodeError):
        host.inject(Mishap.UNDECODABLE_BYTES)[0].encode("latin-1").decode()
    assert host.state() == "Idle"


def test_a_banner_can_go_missing_or_come_behind_junk(host):
    host.inject(Mishap.NO_BANNER)
    assert host.send("\x18") == []
    host.inject(Mishap.JUNK_BEFORE_BANNER)
    (line,) = host.send("\x18")
    assert line.endswith(BANNER)
    assert line != BANNER


def test_a_blank_eeprom_announces_factory_settings(host):
    heard = host.inject(Mishap.BLANK_EEPROM)
    assert (heard[0], heard[-1], host.state()) == ("error:7", BANNER, "Idle")
    assert {"$22=0", "$110=500.000"} < set(heard)


@pytest.mark.parametrize(("first", "x_mm"), [("\n", -12), ("\x18", -2)])
def test_a_half_sent_line_is_run_by_a_newline_and_discarded_by_a_reset(host, first, x_mm):
    host.inject(Mishap.HALF_SENT_LINE)
    host.send(first)
    host.send("\n")
    assert host.gantry.position.x_mm == x_mm


@pytest.mark.parametrize(
    ("cut", "mend", "y_mm"),
    [
        (Mishap.SILENCE, Mishap.SILENCE_ENDS, -2),
        (Mishap.MUTE, Mishap.SILENCE_ENDS, -9),
        (Mishap.UNPLUG, Mishap.PLUG_IN, -2),
    ],
)
def test_queued_motion_finishes_without_a_host(carrying, cut, mend, y_mm):
    carrying.inject(cut, 0)
    assert carrying.send("?G0 Y-9\n") == []
    assert carrying.inject(mend) == []
    assert (carrying.believed(), carrying.gantry.closed) == ((-602, y_mm, -2), True)


@pytest.mark.parametrize("flavour", Flavour)
@pytest.mark.parametrize("seed", range(4))
def test_no_mix_of_bytes_and_mishaps_breaks_the_board_or_tears_the_heads_path(flavour, seed):
    host, rng = Host.homed(flavour=flavour), random.Random(seed)
    commands = [
        "$H",
        "$X",
        "$C",
        "$SLP",
        "M8",
        "M9",
        "M3S9",
        "M0",
        "M2",
        "G4P.1",
        "G28",
        "G92X0",
        "G91",
        "$1=25",
        "$21=0",
    ]
    for _ in range(600):
        x, z = rng.uniform(-700, 0), rng.uniform(-150, 0)
        moves = [f"G0X{x:.2f}\n", f"G1Z{z:.2f}F9000\n", f"$J=X{x:.2f}F20000\n"]
        others = [
            rng.choice(commands) + "\n",
            "$X\n",
            rng.choice("?!~~\x18\x84\x85\x92\x96\xa0"),
            chr(rng.randrange(256)),
        ]
        if rng.random() < 0.05:
            host.machine.inject(rng.choice(list(Mishap)))
        if rng.random() < 0.1:
            for mishap in (Mishap.PLUG_IN, Mishap.SILENCE_ENDS, Mishap.DOOR_SHUTS, Mishap.CYCLE_START):
                host.machine.inject(mishap)
        host.send(rng.choice(moves + others), rng.choice([0, 0.002, 0.05, 0.3, 2]))
    path = host.stretches
    assert path
    assert all(a.end == b.start and a.t_s <= b.t_s for a, b in pairwise(path))
    assert all(a.gripper != b.gripper for a, b in pairwise(host.grips))
    for mishap in (Mishap.SILENCE_ENDS, Mishap.DOOR_SHUTS, Mishap.PLUG_IN_REBOOTED):
        host.inject(mishap)
    assert host.state() in ("Alarm", "Idle")
