import math
import threading
from itertools import pairwise

import pytest

from controller.commissioning.template import new_rig_text
from controller.trays import Cell, Role
from drivers.simulator import Mishap
from tests.bench import rig_text
from tests.controller.commissioning.integrator import refusal
from tests.waiting import wait_for


def record_motion(me):
    stretches = []
    me.bench.nursery.after_move = stretches.append
    return stretches


def test_only_homing_moves_a_rig_that_is_not_homed(me):
    for action, details in {
        "jog": {"axis": "z", "by_mm": -1},
        "go_to": {"tray_type": "50", "station": "supply", "cell": "A1"},
        "rehearse": {"tray_type": "50"},
        "close_gripper": {},
    }.items():
        assert refusal(me.ask(action, **details)) == (409, "not_homed")
    assert refusal(me.teach("park")) == (409, "not_homed")
    assert (me.sees["position_mm"], me.bench.nursery.stretches) == (None, 0)
    assert me.do("home").sees["position_mm"] == [-2, -2, -2]


def test_a_request_that_cannot_be_met_moves_nothing_and_is_no_fault(me):
    me.do("home")
    stretches = record_motion(me)
    for action, details, expected in [
        ("jog", {"axis": "x", "by_mm": 0.1}, (422, "beyond_travel")),
        ("jog", {"axis": "y", "by_mm": -101}, (422, "step_too_long")),
        ("jog", {"axis": "z", "by_mm": -100}, (422, "step_too_low")),
        ("jog", {"axis": "a", "by_mm": -1}, (422, None)),
        ("jog", {"axis": "x", "by_mm": True}, (422, None)),
        ("jog", {"axis": "x", "by_mm": -1, "speed": 500}, (422, None)),
        ("go_to", {"tray_type": "51", "station": "supply", "cell": "A1"}, (404, "no_such_type")),
        ("go_to", {"tray_type": "50", "station": "supply", "cell": "A6"}, (404, "no_such_cell")),
        ("go_to", {"tray_type": "50", "station": "supply", "cell": "1A"}, (404, "no_such_cell")),
        ("dance", {}, (422, None)),
    ]:
        assert refusal(me.ask(action, **details)) == expected, details
    nan = b'{"action": "jog", "axis": "x", "by_mm": NaN}'
    assert me.http.post("/api/v1/setup/actions", content=nan, headers={"content-type": "application/json"}).is_error
    assert (me.sees["state"], stretches) == ("stopped", [])


def test_below_the_clearance_jogs_are_small_and_slow_except_upwards(me, monkeypatch):
    me.do("home").jog_to(x=-50, z=-70)
    assert me.sees["low"]
    refused = me.ask("jog", axis="x", by_mm=-5.5).json()
    assert (refused["code"], refused["values"]) == ("step_too_low", {"most_mm": "5", "clearance_mm": "-60"})
    board, speeds = me.bench.service.machine.board, []
    jog = board.jog
    monkeypatch.setattr(board, "jog", lambda to, speed_mm_s: (speeds.append(speed_mm_s), jog(to, speed_mm_s)))
    me.do("jog", axis="x", by_mm=-5).do("jog", axis="z", by_mm=-10).do("jog", axis="z", by_mm=70)
    assert speeds == [10, 10, 100]
    assert me.bench.board.position == pytest.approx((-55, -2, -10))


def test_a_clearance_applies_to_jogs_as_soon_as_it_is_taught(arrive):
    me = arrive(new_rig_text(None, ["50"], None))
    me.do("home").teach("height", height="pick_mm", z_mm=-100).raise_for_status()
    assert refusal(me.ask("jog", axis="z", by_mm=-50)) == (422, "step_too_low")
    me.teach("height", height="clear_loaded_mm", z_mm=-52).raise_for_status()
    me.do("jog", axis="z", by_mm=-50).do("jog", axis="x", by_mm=-100)
    assert me.do("jog", axis="z", by_mm=-1).sees["low"]


def test_a_clearance_that_was_taught_down_in_a_tray_allows_no_long_jog(me):
    me.do("home").jog_to(z=-120).teach("height", height="clear_loaded_mm").raise_for_status()
    assert refusal(me.ask("jog", axis="x", by_mm=-50)) == (422, "step_too_low")


def test_a_typed_position_is_reached_by_way_of_the_top_and_never_below_the_clearance(me):
    me.do("home").jog_to(z=-90)
    stretches = record_motion(me)
    assert refusal(me.ask("move_to", x_mm=-300, z_mm=-70)) == (422, "position_too_low")
    assert refusal(me.ask("move_to", z_mm=-91)) == (422, "position_too_low")
    assert refusal(me.ask("move_to", y_mm=5)) == (422, "beyond_travel")
    assert me.do("move_to", x_mm=-300).sees["position_mm"] == [-300, -2, -60]
    assert {(each.start[2], each.end[2]) for each in stretches if each.sideways} == {(-2, -2)}
    assert me.do("move_to", z_mm=-20).sees["position_mm"] == [-300, -2, -20]


def test_a_typed_corner_is_taught_without_homing(me):
    corner = {"tray_type": "50", "station": "supply", "corner": "a1_mm"}
    assert refusal(me.teach("corner", x_mm=-630, **corner)) == (409, "not_homed")
    assert refusal(me.teach("corner", x_mm=630, y_mm=-55, **corner)) == (422, "beyond_travel")
    [taught, *_] = me.teach("corner", x_mm=-630, y_mm=-55, **corner).json()["draft"]["tray_types"]
    assert taught["supply"]["corners"]["a1_mm"]["at_mm"] == [-630, -55]


def test_going_to_a_cell_lifts_to_the_top_first_and_stops_above_it(me):
    me.do("home").jog_to(z=-90)
    stretches = record_motion(me)
    me.do("go_to", tray_type="72", station="target", cell="c4")
    assert {(each.start[2], each.end[2]) for each in stretches if each.sideways} == {(-2, -2)}
    centre = me.bench.rig.trays["72"].grid(Role.TARGET).centre(Cell.parse("C4"))
    assert me.bench.board.position == pytest.approx((*centre, -60), abs=0.03)


def test_a_rehearsal_visits_the_draft_slowly_and_never_enters_a_tray(me):
    me.do("home").teach_corner("50", "supply", "a1_mm", -630 - 55j)
    stretches = record_motion(me)
    me.do("rehearse", tray_type="50")
    stops = [each.end for each in stretches if each.end[2] < each.start[2]]
    assert len(stops) == 11
    assert (stops[0], stops[-1]) == ((-630, -55, -60), me.bench.rig.parked)
    assert min(each.end[2] for each in stretches) == -60
    speeds = [math.dist(each.start, each.end) / (each.t_s - last.t_s) for last, each in pairwise(stretches)]
    assert max(speeds) <= 60.1
    assert me.bench.nursery.events == []


@pytest.mark.parametrize(
    ("command", "state", "homed"), [("hold", "stopped", True), ("stop", "stopped", True), ("abort", "aborted", False)]
)
def test_a_rehearsal_can_be_cut_short_and_nothing_waits_behind_it(arrive, command, state, homed):
    patient = rig_text(baud="115200\nsilence_s = 60")  # the board stands frozen while the requests are made
    me, go_on = arrive(patient, speed=200), threading.Event()
    me.do("home")
    lifted = me.bench.at_move(lambda _: True, lambda: go_on.wait(30))
    me.ask("rehearse", tray_type="50").raise_for_status()
    assert lifted.wait(30)
    assert refusal(me.ask("jog", axis="z", by_mm=-1)) == refusal(me.teach("park")) == (409, "busy")
    me.bench.do(command)
    go_on.set()
    assert me.bench.until(state).board.homed is homed
    assert me.bench.board.position != me.bench.rig.parked


def test_nothing_is_set_up_while_a_tray_runs(me):
    me.bench.ready()
    me.bench.at_gripper(1, lambda: me.bench.do("hold"))
    me.bench.do("start", until="held")
    for answer in (me.ask("home"), me.ask("open_gripper"), me.teach("park"), me.remove_type("72"), me.save()):
        assert refusal(answer) == (409, "not_at_rest")
    assert me.sees["obstacle"]["values"] == {"state": "held"}


def test_the_gripper_and_the_sensor_can_be_tried(arrive):
    me = arrive(rig_text("[sensor]\nfitted = true"))
    me.bench.board.plug_sensor = lambda: me.bench.board.gripper_closed
    assert me.do("home").do("close_gripper").sees["board"]["sensor"]
    assert me.do("jog", axis="x", by_mm=-1).sees["board"]["sensor"]
    assert not me.do("open_gripper").sees["board"]["sensor"]


def test_a_bare_board_homes_once_it_has_been_given_its_settings(arrive):
    me = arrive(mishap=Mishap.BLANK_EEPROM)
    assert "$22" in [setting["key"] for setting in me.sees["settings"] if not setting["agrees"]]
    assert refusal(me.ask("home")) == (409, "wrong_settings")
    assert all(setting["agrees"] for setting in me.do("write_settings").sees["settings"])
    assert me.bench.nursery.stretches == 0
    assert me.do("home").sees["board"]["homed"]


def test_without_a_board_the_screen_says_why(me):
    me.bench.board.inject(Mishap.UNPLUG)
    me.bench.until("aborted")
    me.bench.do("clear")
    wait_for(lambda: "no board on" in me.sees["obstacle"]["text"])
    assert refusal(me.ask("home")) == (409, "no_board")
    assert me.sees["settings"] == []
