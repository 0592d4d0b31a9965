"""What `replanter plan` shows of a plan for a head."""

import json
from xml.etree import ElementTree

from controller.choices import Planner
from controller.cli.plan import Pair, show_plan
from controller.planning.drawing import draw_plan
from controller.trays import Role
from tests.controller.planning.heads import CHUTE, head_rig, in_line, small_trays, tray

RIG = head_rig(in_line(2), waste=CHUTE, trays=small_trays(2, 2))
PAIR = Pair(RIG, tray(["wg", "eg"], "small"), tray(["eg", "eg"], "small"))


def shown(capsys, as_json):
    show_plan(PAIR, PAIR.plan(Planner.FIXED, None, None), gcode=None, svg=None, as_json=as_json)
    return capsys.readouterr().out


def test_json_gives_the_gripper_and_the_trip_of_each_move_and_pull(capsys):
    plan = json.loads(shown(capsys, as_json=True))
    assert plan["pulls"] == [{"cell": "A1", "gripper": 1, "trip": 1}]
    assert plan["moves"] == [
        {"pick": "B2", "place": "B1", "gripper": 1, "trip": 2},
        {"pick": "A2", "place": "A1", "gripper": 2, "trip": 2},
    ]


def test_the_table_has_a_row_for_each_stop(capsys):
    text = shown(capsys, as_json=False)
    rows = [line.split() for line in text.splitlines() if line.strip()[:1].isdigit()][:-1]
    assert rows == [["1", "pull", "A1"], ["1", "discard", "A1"], ["2", "pick", "B2", "A2"], ["2", "place", "B1", "A1"]]
    assert "2 of 2 holes, 1 of them pulled first, in" in text


def test_the_picture_marks_each_cell_with_its_trip_and_gripper_and_shows_the_pulls():
    picture = ElementTree.fromstring(draw_plan(RIG, PAIR.target, PAIR.supply, PAIR.plan(Planner.FIXED, None, None)))
    labels, [ring], [_] = (picture.findall(f".//*[@class='{look}']") for look in ("order", "pulled", "chute"))
    assert [label.text for label in labels] == ["2.1", "2.2", "2.1", "2.2", "P"]
    weak = RIG.grid(PAIR.target, Role.TARGET).centre(PAIR.target.holes[0])
    assert (float(ring.get("cx")), -float(ring.get("cy"))) == weak
