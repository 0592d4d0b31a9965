import pytest

from controller.rig import load_rig
from drivers import gcode, timing
from drivers.check import ProgramCheck
from drivers.faults import UnsafeProgram
from drivers.motion import Grip, Lower, Point, Position, Raise, Release, Travel

MECHANICS = load_rig(None).mechanics
PARKED = Position(-660, -570, -60)


def test_motion_becomes_absolute_straight_moves_at_the_rigs_speeds():
    steps = [Travel(Point(-360, -170)), Lower(-120, 50), Grip(), Raise(-60), Raise(-60), Release()]
    assert gcode.program(steps, PARKED, MECHANICS) == [
        "G21 G90 G94",
        "G53 G1 X-360.000 Y-170.000 F37500",  # Y at its 500 mm/s makes 625 mm/s along a 3-4-5 diagonal
        "G53 G1 Z-120.000 F3000",
        "M8",
        "G4 P0.200",
        "G53 G1 Z-60.000 F15000",
        "M9",
        "G4 P0.150",
    ]


@pytest.mark.parametrize(
    ("step", "seconds"),
    [
        (Travel(Point(-160, -570)), 500 / 500 + 500 / 2000),
        (Travel(Point(-160, -70)), 500 / 500 + 500 / 2000),  # a diagonal costs only its longer axis
        (Travel(Point(-640, -570)), 2 * (20 / 2000) ** 0.5),  # too short to reach top speed
        (Travel(Point(-160, -570), 100), 500 / 100 + 100 / 2000),
        (Lower(-120), 60 / 250 + 250 / 2000),
        (Raise(-60), 0),
        (Release(), 0.15),
    ],
)
def test_a_step_takes_its_trapezoids_time(step, seconds):
    assert timing.step_s(step, PARKED, MECHANICS) == pytest.approx(seconds)


def test_a_dwell_is_rounded_up_as_the_board_does():
    assert timing.dwell_s(0.11) == pytest.approx(0.15)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["G53 G1 Z-81 F1", "G53 G1 X-600 F1"], "line 2.*below the clearance of -80"),
        (["M8", "G4 P0.2", "G53 G1 Z-70 F1", "G53 G1 X-600 F1"], "below the clearance of -60"),
        (["G53 G1 X-600 Z-120 F1"], "below the clearance"),
        (["G53 G1 X-701 F1"], "leaves the travel of X"),
        (["G53 G1 Z0 F1"], "leaves the travel of Z"),
        (["M8", "G53 G1 Z-50 F1"], "before the gripper has settled"),
        (["M8", "G4 P0.1"], "ends before the gripper has settled"),
        (["G1 X-600 F1"], "not a line that this check knows"),
        (["G53 G1 X-6e2 F1"], "not a line that this check knows"),
        (["G91"], "not a line that this check knows"),
        (["G21 (done!)"], "not a line that this check knows"),
        (["G53 G1 X-600." + "0" * 70 + " F1"], "longer than the board can read"),
    ],
)
def test_the_check_refuses(lines, cause):
    with pytest.raises(UnsafeProgram, match=cause):
        ProgramCheck(MECHANICS, PARKED).passed(lines)


@pytest.mark.parametrize(
    ("close", "open_", "undone"),
    [("M8", "M9", True), ("M9", "M7", True), ("M3 S9", "M4 S9", True), ("M8", "M7", False), ("M7", "M8", False)],
)
def test_only_m9_undoes_a_coolant_output(close, open_, undone):
    assert gcode.undo_each_other(close, open_) == undone


def test_the_check_remembers_the_gripper_from_one_piece_to_the_next():
    low = ProgramCheck(MECHANICS, PARKED).passed(["G53 G1 Z-80 F1"])
    assert low.passed(["G53 G1 X-600 F1"]).start == (-600, -570, -80)
    with pytest.raises(UnsafeProgram):
        low.passed(["M8", "G4 P0.2"]).passed(["G53 G1 X-600 F1"])
