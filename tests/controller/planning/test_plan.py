from hashlib import sha256
from random import Random
from xml.etree import ElementTree

import pytest

from controller.choices import Planner
from controller.planning import Choreography, Pose, Stop, Work, plan_tray
from controller.planning.drawing import draw_plan
from controller.trays import Cell, Role, generate
from drivers.faults import UnsafeProgram
from drivers.motion import Lower, Point, Position, Raise, Travel
from tests.bench import rig_with
from tests.drivers.simulator.host import Host
from tests.nursery import tray_of

RIG = rig_with()
TENDER = "[speeds]\nplunge_mm_s = 80\nlift_mm_s = 120\ncarry_mm_s = 200"


@pytest.mark.parametrize("planner", Planner)
@pytest.mark.parametrize(("holes", "seedlings"), [(0, 40), (1, 40), (8, 40), (8, 3), (8, 0)])
def test_good_seedlings_go_into_holes_once_each(planner, holes, seedlings):
    target, supply = tray_of(holes, 1, "72", (12, 6)), tray_of(50 - seedlings, 2)
    plan = plan_tray(RIG, target, supply, planner=planner)
    picks = {move.pick for move in plan.moves}
    assert len(picks) == len(plan.moves) == min(holes, seedlings)
    assert picks <= set(supply.seedlings)
    assert sorted([move.place for move in plan.moves] + list(plan.unfilled)) == target.holes


@pytest.mark.parametrize(
    ("planner", "digest"),
    [
        ("swarm", "cd442c1aa8ff"),
        ("pso", "6414c8af517f"),
        ("ga", "a50e0f0c9f77"),
        ("fixed", "e902904b180a"),
        ("greedy", "253dc5dd9b7d"),
    ],
)
def test_one_gripper_gets_the_gcode_that_the_first_release_gave_it(planner, digest):
    random = Random(3)
    plan = plan_tray(
        RIG, generate("105", 15, 7, 14, random), generate("72", 12, 6, 20, random), planner=planner, seed=3
    )
    assert sha256("\n".join(plan.gcode).encode()).hexdigest()[:12] == digest


def test_each_objective_wins_by_its_own_measure():
    trays = tray_of(10, 3), tray_of(5, 4)
    quick, short = (plan_tray(RIG, *trays, objective=objective) for objective in ("time", "distance"))
    assert quick.cycle_s < short.cycle_s
    assert short.path_mm < quick.path_mm


def test_the_rig_file_sets_the_planner_and_its_parameters():
    trays = tray_of(10, 3), tray_of(5, 4)
    usual = plan_tray(rig_with('[planning]\nplanner = "pso"'), *trays)
    starved = plan_tray(rig_with('[planning]\nplanner = "pso"\npso = { particles = 2, iterations = 1 }'), *trays)
    assert usual.planner == starved.planner == "pso"
    assert usual.cycle_s < starved.cycle_s


@pytest.mark.parametrize("extra", ["", TENDER])
def test_cycle_time_is_what_the_simulated_board_takes_over_the_gcode(extra):
    rig = rig_with(extra)
    plan = plan_tray(rig, tray_of(6, 1), tray_of(5, 2))
    host = Host.homed(rig.mechanics)
    host.ask("G53 G0 X-660 Y-570 Z-60")
    began_s = host.now_s
    for line in plan.gcode:
        host.ask(line, seconds=0)
        while not host.listen(0.001):
            pass
    host.listen()
    assert host.stretches[-1].t_s - began_s == pytest.approx(plan.cycle_s, rel=0.01)
    assert [event.gripper for event in host.grips] == ["close", "open"] * 6


def test_lower_speeds_apply_to_strokes_and_carrying_but_not_to_coming_back():
    pick, place = (
        Stop(Work.PICK, Point(-500, -100), {1: Cell(0, 0)}),
        Stop(Work.PLACE, Point(-100, -100), {1: Cell(0, 0)}),
    )
    steps = Choreography(rig_with(TENDER)).tour([pick, place, pick], Pose(RIG.parked))[:8]
    assert [getattr(step, "speed_mm_s", "-") for step in steps] == [None, 80, "-", 120, 200, 80, "-", 120]
    assert steps[-1] == Raise(-80, 120)


def test_parking_lifts_before_it_travels_and_travels_before_it_lowers():
    park = Choreography(RIG).park
    assert park(Pose(Position(-100, -100, -120))) == [Raise(-60), Travel(RIG.parked.point)]
    assert park(Pose(Position(-2, -2, -2))) == [Travel(RIG.parked.point), Lower(-60)]


def test_a_mistake_in_the_choreography_never_becomes_a_plan(monkeypatch):
    monkeypatch.setattr(Choreography, "_clearance_mm", lambda self, *_: self.rig.heights.clear_empty_mm)
    with pytest.raises(UnsafeProgram, match="below the clearance of -60"):
        plan_tray(RIG, tray_of(2), tray_of(2))


def test_the_picture_shows_every_cell_and_every_leg():
    target, supply = tray_of(4, 1), tray_of(5, 2)
    plan = plan_tray(RIG, target, supply)
    shapes = [element.attrib for element in ElementTree.fromstring(draw_plan(RIG, target, supply, plan))]
    looks = [shape.get("class") for shape in shapes]
    assert [looks.count(look) for look in ("good", "loaded", "back")] == [91, 4, 5]
    first = next(shape for shape in shapes if shape.get("class") == "loaded")
    assert (float(first["x2"]), -float(first["y2"])) == RIG.grid(target, Role.TARGET).centre(plan.moves[0].place)
