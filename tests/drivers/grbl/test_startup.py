import pytest

from drivers.faults import DoorOpened, Silence
from drivers.motion import Grip, Raise
from drivers.simulator import Flavour, Mishap
from tests.drivers.grbl.harness import HOME, PICK, TO_PICK, Harness

HOMED = [b"$H\n", *[b""] * 30]
LEFT_BEHIND = {
    "half a line": [*HOMED, b"G91 G0 X-10"],
    "a move": [*HOMED, b"G53 G1 X-690 F9000\nG53 G1 Z-140\n"],
    "a hold": [*HOMED, b"G53 G1 X-690 F9000\nG53 G1 Z-140\n", b"!"],
    "a jog": [*HOMED, b"$J=G53 X-690 F9000\n"],
    "homing": [b"$H\n"],
    "a soft limit": [*HOMED, b"G53 G0 X50\n"],
    "a door": [*HOMED, b"\x84"],
    "sleep": [*HOMED, b"$SLP\n"],
    "check mode": [*HOMED, b"$C\n"],
    "an error": [*HOMED, b"G999\n"],
    "offsets and modes": [*HOMED, b"$10=0\n", b"G10 L2 P1 X-30 Y-20 Z-9\n", b"G92 X5\n", b"G20 G91 G93\n", b"\x92" * 9],
    "inches": [*HOMED, b"$13=1\n", b"$10=0\n", b"G10 L2 P1 X-30.123 Y-20 Z-9\n"],
    "start-up modes": [*HOMED, b"$10=0\n", b"G10 L2 P2 X-30\n", b"$N0=G20 G91 G55\n"],
}


@pytest.mark.parametrize("flavour", Flavour)
@pytest.mark.parametrize("left", LEFT_BEHIND)
def test_connect_copes_with_what_another_sender_left(left, flavour):
    harness = Harness(flavour=flavour)
    harness.by_hand(*LEFT_BEHIND[left])
    harness.connect()
    assert harness.stays_put()
    assert harness.gantry.position.z_mm > -60
    assert left != "half a line" or harness.gantry.position == HOME
    assert not harness.status.homed
    assert harness.ready().do(*TO_PICK).position == pytest.approx(PICK, abs=0.01)
    assert harness.gantry.position == pytest.approx(PICK, abs=0.03)


@pytest.mark.parametrize(
    ("flavour", "name"),
    [(Flavour.GRBL, "Grbl 1.1h"), (Flavour.GRBLHAL, "grblHAL 1.1f"), (Flavour.FLUIDNC, "FluidNC v4.0.5")],
)
def test_the_firmware_is_known_without_any_banner(flavour, name):
    harness = Harness(flavour=flavour)
    harness.tamper = lambda reply: b"" if reply.startswith(b"Grbl") else reply
    assert harness.connect().status.firmware == name


def test_connect_is_quick_when_the_board_answers():
    harness = Harness()
    harness.by_hand(b"")
    started_s = harness.now_s
    assert harness.connect().now_s - started_s < 0.35


@pytest.mark.parametrize("boot_s", [0.1, 0.4, 1.2, 1.4, 2.0, 3.3])
def test_connect_is_patient_with_a_bootloader(boot_s):
    harness = Harness()
    for mishap in (Mishap.SILENCE, Mishap.JUNK_BEFORE_BANNER):
        harness.machine.inject(mishap)
    harness.after(boot_s, lambda: [harness.machine.inject(mishap) for mishap in (Mishap.SILENCE_ENDS, Mishap.RESET)])
    assert harness.connect().status.connected


def test_a_port_with_no_board_gives_up_and_says_what_to_check():
    harness = Harness()
    harness.machine.inject(Mishap.SILENCE)
    with pytest.raises(Silence, match="no board answers") as silence:
        harness.connect()
    assert "baud" in silence.value.remedy
    assert harness.now_s < 6
    assert not harness.status.connected


@pytest.mark.parametrize("flavour", Flavour)
@pytest.mark.parametrize("homed", [False, True])
def test_connect_refuses_while_the_door_is_open(flavour, homed):
    harness = Harness(flavour=flavour)
    if homed:
        harness.ready()
    harness.machine.inject(Mishap.DOOR_OPENS)
    harness.wait(0.1)
    for _ in range(2):
        with pytest.raises(DoorOpened):
            harness.connect()
    harness.machine.inject(Mishap.DOOR_SHUTS)
    assert harness.connect().status.fault is None
    assert b"~" not in harness.sent


def test_connecting_again_keeps_a_position_that_nothing_has_cast_doubt_on(harness):
    harness.do(*TO_PICK, Grip())
    assert harness.connect().status.homed
    harness.driver.send([Raise(-60)])
    harness.until(lambda: harness.machine.moving)
    assert not harness.connect().status.homed
