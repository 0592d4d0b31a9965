"""The check of a head's programs. That of a single gripper's is tested with its G-code."""

import math
from dataclasses import replace
from random import Random

import pytest

from drivers import gcode, timing
from drivers.check import ProgramCheck, WorkPlaces
from drivers.faults import UnsafeProgram
from drivers.mechanics import Axis
from drivers.motion import Dwell, Lower, Point, Position, SwitchLifts, Travel
from tests.drivers.grbl.harness import head

HEAD = head()
ABOVE = Position(-300, -300, -60)
PLUNGE, RISE = "G53 G1 Z-120 F15000", "G53 G1 Z-60 F15000"
LOWER_2, CLOSE_2 = ["M64 P3", "G4 P0.2"], ["M64 P2", "G4 P0.2"]


def sideways(x_mm):
    return f"G53 G1 X{x_mm} F30000"


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([sideways(-200), "M64 P0"], "no G4 between"),
        (["M64 P3", "G4 P0.19", PLUNGE], "before the lift of gripper 2"),
        (["M64 P3", sideways(-281), PLUNGE], "before the lift of gripper 2"),
        ([*LOWER_2, "M65 P3", "G4 P0.1", PLUNGE], "before the lift of gripper 2"),
        ([*LOWER_2, PLUNGE, sideways(-200)], "gripper 2 at Z -120, below the clearance of -80"),
        ([*LOWER_2, *CLOSE_2, "G53 G1 Z-60 F1", "M65 P3", "G53 G1 Z-70 F15000"], "before the lift of gripper 2"),
        ([*LOWER_2, PLUNGE, "G4 P0", "M65 P3", "G4 P0.15", sideways(-200)], "gripper 2 at Z -120"),
        ([*CLOSE_2, "G53 G1 Z-131 F15000", sideways(-200)], "gripper 2 at Z -61, below the clearance of -60"),
        (["M64 P2", "M64 P3"], "before the gripper has settled"),
        (["M64 P8"], "not a line that this check knows"),
        (["M62 P0"], "not a line that this check knows"),
        # Ten short moves in a line are one long one, which takes far less than ten times as long.
        (["M64 P3", *(sideways(-300 + mm) for mm in range(1, 11)), PLUNGE], "before the lift of gripper 2"),
    ],
)
def test_the_check_refuses(lines, cause):
    with pytest.raises(UnsafeProgram, match=cause):
        ProgramCheck(HEAD, ABOVE).passed(lines)


@pytest.mark.parametrize(
    "lines",
    [
        ["M64 P3", sideways(-280), PLUNGE],
        ["M64 P3", sideways(-295), "G4 P0.1", PLUNGE],
        [*CLOSE_2, PLUNGE, sideways(-200)],
        ["M64 P0", "M64 P2", "G4 P0.2", "M65 P1", PLUNGE],
    ],
)
def test_the_check_allows(lines):
    assert ProgramCheck(HEAD, ABOVE).passed(lines).start.z_mm == -120


def test_it_agrees_with_the_generator_on_how_much_of_a_lifts_time_a_move_hides():
    rng = Random(0)
    for _ in range(200):
        x, y = (Axis(-700, -2, rng.uniform(80, 600), rng.uniform(900, 5000)) for _ in "xy")
        mechanics = replace(HEAD, x=x, y=y)
        travel = Travel(Point(-300 + rng.uniform(1, 6), -300 + rng.uniform(-6, 6)), rng.choice([None, 90]))
        left_s = 0.2 - timing.step_s(travel, ABOVE, mechanics)
        enough, short = (
            gcode.program([SwitchLifts((1,)), travel, Dwell(seconds), Lower(-120)], ABOVE, mechanics)
            for seconds in (left_s, left_s - 0.005)
        )
        ProgramCheck(mechanics, ABOVE).passed(enough)
        with pytest.raises(UnsafeProgram, match="before the lift"):
            ProgramCheck(mechanics, ABOVE).passed(short)


def test_a_lift_in_an_unknown_place_never_arrives_until_it_is_commanded():
    check = ProgramCheck(HEAD, ABOVE, lifting_s={2: math.inf})
    with pytest.raises(UnsafeProgram, match="gripper 2"):
        check.passed(["G4 P30", PLUNGE])
    check.passed([*LOWER_2, PLUNGE])


def test_with_work_places_a_tip_goes_low_only_over_its_own():
    check = ProgramCheck(HEAD, ABOVE, places=WorkPlaces({1: [Point(-300, -264)], 2: [Point(-300.9, -264)]}))
    check.passed([*LOWER_2, PLUNGE, RISE])
    for lines in (["M64 P1", "G4 P0.2", PLUNGE], [PLUNGE, "G4 P0", "M64 P1"], ["M64 P3", sideways(-200), PLUNGE]):
        with pytest.raises(UnsafeProgram, match="where it has no work"):
            check.passed(lines)
