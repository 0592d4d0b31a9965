"""Set-up with several grippers and a chute."""

import pytest

from controller.commissioning.draft import Draft
from controller.commissioning.plausibility import findings
from controller.commissioning.rewriting import applied, edits_of, rewritten
from controller.commissioning.template import new_rig_text
from controller.rig import load_rig, parse_rig
from controller.rig.file import SHIPPED_RIGS
from controller.trays import Cell, Role
from drivers.motion import Point
from drivers.simulator import Mishap
from tests.bench import head_rig
from tests.controller.commissioning.integrator import lying, refusal
from tests.controller.commissioning.test_actions import record_motion

DEMO = (SHIPPED_RIGS / "demo.toml").read_text()
CELL = {"tray_type": "105", "station": "supply", "cell": "H4"}


@pytest.fixture
def me(arrive):
    return arrive(DEMO.replace('lift = "aux3"', 'lift = "aux3"\nplug_sensor = "in0"\nlift_sensor = "in1"')).do("home")


def down(stretch):
    return [number for number, tip in stretch.tips.items() if tip.end.z_mm < stretch.end[2] + 1]


def test_each_output_works_its_own_gripper_and_the_sensors_are_read(me):
    def second():
        return me.sees["grippers"][1]["sees_plug"], me.sees["grippers"][1]["seen_raised"]

    me.bench.board.plug_sensors = lambda _: len(me.bench.nursery.events) == 1
    me.do("lower_gripper", gripper=2).do("close_gripper", gripper=2)
    assert (second(), me.sees["lowered"]) == ((True, False), 2)
    me.do("open_gripper", gripper=2).do("lower_gripper", gripper=3)
    assert (second(), me.sees["lowered"]) == ((False, True), 3)
    assert [(event.number, event.gripper) for event in me.bench.nursery.events] == [(2, "close"), (2, "open")]
    me.bench.board.inject(Mishap.PLUG_SENSOR_STUCK_ON, 2)
    me.do("read_sensors").do("raise_gripper", gripper=3)
    assert (second(), me.sees["lowered"]) == ((True, True), None)
    assert refusal(me.ask("close_gripper", gripper=5)) == (404, "no_such_gripper")
    assert refusal(me.jog_to(z=-70).ask("lower_gripper")) == (409, "too_low_for_lift")


def test_a_corner_is_taught_with_the_offset_of_the_lowered_gripper(me):
    corner = {"tray_type": "105", "station": "supply", "corner": "a1_mm"}
    assert refusal(me.teach("corner", **corner)) == (409, "none_lowered")
    assert refusal(me.teach("height", height="pick_mm")) == (409, "none_lowered")
    me.do("go_to", **CELL | {"cell": "A1"}, gripper=3).do("jog", axis="x", by_mm=1)
    assert me.sees["position_mm"] == [-639, -120, -60]
    taught = me.teach("corner", **corner).json()["draft"]["tray_types"][2]
    assert taught["supply"]["corners"]["a1_mm"]["at_mm"] == [-639, -48]


def test_every_lift_is_up_in_travel_and_the_grippers_take_turns_in_a_rehearsal(me):
    me.do("go_to", **CELL, gripper=4)
    stretches = record_motion(me)
    me.do("move_to", x_mm=-100).do("rehearse", tray_type="105")
    assert [down(each) for each in stretches if each.sideways and down(each)] == []
    stops = [each for each in stretches if each.end[2] < each.start[2]]
    assert [down(each) for each in stops] == [[4], *([1 + n % 4] for n in range(10)), [1], []]
    assert stops[2].tips[2].end.point == me.bench.rig.trays["105"].grid(Role.SUPPLY).centre(Cell(0, 6))


def test_after_a_reset_no_gripper_counts_as_lowered(me):
    me.do("move_to", x_mm=-660, y_mm=-570, z_mm=-60).do("lower_gripper", gripper=2)
    me.bench.do("reset", until="idle")
    assert (me.sees["position_mm"], me.sees["lowered"]) == ([-660, -570, -60], None)
    stretches = record_motion(me)
    me.do("jog", axis="z", by_mm=-1)
    assert down(stretches[-1]) == []


def test_offsets_are_taught_against_a_mark_and_the_chute_by_two_corners(me):
    assert refusal(me.ask("go_to_mark", gripper=2)) == (409, "mark_first")
    me.do("go_to", **CELL).teach("mark").raise_for_status()
    assert refusal(me.teach("offset", gripper=2)) == (409, "not_lowered")
    me.do("go_to_mark", gripper=2).do("jog", axis="y", by_mm=-1).teach("offset", gripper=2).raise_for_status()
    me.do("go_to_chute", corner="minus").do("jog", axis="x", by_mm=2).teach("chute", corner="minus")
    assert me.do("go_to_chute", corner="plus").sees["position_mm"] == [-333, -60, -60]
    me.do("jog", axis="x", by_mm=-4).teach("chute", corner="plus").raise_for_status()
    before = me.file.read_text()
    me.save().raise_for_status()
    assert set(me.file.read_text().splitlines()) - set(before.splitlines()) == {
        "offset_mm = [0.0, 37.0]",
        "centre_mm = [-355.0, -300.0]",
        "size_mm = [36.0, 480.0]",
    }
    assert me.bench.service.rig == load_rig(me.file)


def test_a_gripper_is_chosen_that_reaches_the_cell(arrive):
    me = arrive(DEMO.replace("[0, 0]", "[0, -60]")).do("home")
    assert me.do("go_to", **CELL | {"cell": "A1"}).sees["lowered"] == 2
    assert refusal(me.ask("go_to", **CELL | {"cell": "A1"}, gripper=1)) == (422, "beyond_travel")


@pytest.mark.parametrize(
    "grippers",
    [
        '[[head.grippers]]\ngrip = "aux0"\nlift = "aux1"\n# the second\n'
        '[[head.grippers]]\noffset_mm = [0, 36]\ngrip = "aux2"\nlift = "aux3"\n',
        'grippers = [\n{grip = "aux0", lift = "aux1"},\n# the second\n'
        '{grip = "aux2", lift = "aux3", offset_mm = [0, 36]}]\n',
    ],
    ids=["tables", "inline"],
)
def test_an_offset_is_written_in_any_layout_even_where_it_was_left_out(grippers):
    text = DEMO[: DEMO.index("[[head")] + grippers + DEMO[DEMO.index("[waste]") :]
    draft = Draft(parse_rig(text, "rig.toml")).with_mark(Point(-50, -50))
    draft = draft.with_offset(1, Point(-51, -50)).with_offset(2, Point(-50, -90))
    new = rewritten(text, edits_of(draft), "rig.toml")
    assert parse_rig(new, "rig.toml") == applied(draft)
    assert ([each.offset_mm for each in applied(draft).head.grippers], "# the second" in new) == (
        [(1, 0), (0, 40)],
        True,
    )


def doubts(draft):
    return [finding.notice.wording.code for finding in findings(draft) if finding.level != "note"]


def test_what_the_rig_file_would_refuse_is_found_before_saving():
    draft = Draft(head_rig()).with_mark(Point(-50, -50))
    assert doubts(draft.with_offset(2, Point(-51, -51))) == ["tips_coincide"]
    assert doubts(draft.with_height("pick_mm", -135.0)) == ["stroke_too_short"]
    assert doubts(draft.with_chute("minus", Point(-400, -540))) == ["chute_over_tray"]
    assert doubts(draft.with_chute("minus", Point(-350, -540)).with_chute("plus", Point(-350, -60))) == [
        "chute_too_narrow"
    ]
    low = draft.with_chute("minus", Point(-375, -680)).with_chute("plus", Point(-335, -580))
    assert doubts(low) == ["chute_out_of_reach"]


def test_a_new_head_does_not_begin_to_run_on_guessed_offsets_and_a_guessed_chute_unremarked():
    rig = parse_rig(new_rig_text(None, ["72"], None, grippers=2, chute=True), "rig.toml")
    draft = Draft(rig).with_height("pick_mm", -60.0).with_height("place_mm", -60.0)
    for (role, corner), at in lying(rig.trays["72"]).items():
        draft = draft.with_corner("72", role, corner, Point(at.real, at.imag))
    assert doubts(draft) == ["offsets_not_taught", "chute_not_taught"]
