import pytest

from controller.commissioning.draft import Draft
from controller.commissioning.prediction import with_nominal_predicted, with_rest_predicted
from controller.commissioning.rewriting import applied
from controller.commissioning.template import new_rig_text
from controller.commissioning.tray_draft import CORNERS
from controller.rig import load_rig, parse_rig
from controller.trays import Role
from drivers.motion import Point
from tests.controller.commissioning.integrator import lying

NEW = parse_rig(new_rig_text(None, ["72", "200"], "900x700x150"), "rig.toml")
ORDER = [(role, corner) for role in (Role.SUPPLY, Role.TARGET) for corner in CORNERS]


def teach(draft, name, real, predict=with_nominal_predicted):
    """The draft, and by how much each corner's prediction had missed."""
    misses = []
    for key in ORDER:
        misses.append(abs(complex(*predict(draft, name).corners[key]) - real[key]))
        draft = draft.with_corner(name, *key, Point(real[key].real, real[key].imag))
    return draft, misses


def test_one_corner_gives_the_shift_two_the_turn_and_one_station_the_next():
    _, misses = teach(Draft(NEW), "72", lying(NEW.trays["72"], 2, 12 - 16j))
    assert misses[0] > 20
    assert misses[1:] == pytest.approx([8.1, 0, 0, 0, 0], abs=0.1)


def test_a_second_type_is_expected_in_the_outline_of_the_first():
    draft, _ = teach(Draft(NEW), "72", lying(NEW.trays["72"], 2, 12 - 16j))
    assert max(teach(draft, "200", lying(NEW.trays["200"], 2, 12 - 16j))[1]) < 0.1


def test_taught_corners_follow_a_fresh_one_only_on_the_way_there_and_no_prediction_is_saved():
    rig = load_rig(None)
    draft = Draft(rig).with_corner("50", Role.SUPPLY, "a1_mm", Point(-630, -57))
    assert with_rest_predicted(draft, "50").corners[ORDER[1]] == (-406, -57)
    assert with_nominal_predicted(draft, "50") == draft.tray("50")
    half = Draft(NEW).with_corner("72", Role.SUPPLY, "a1_mm", Point(-735, -100))
    assert applied(half).trays["72"].supply.row_end_mm == NEW.trays["72"].supply.row_end_mm


def test_corners_that_were_taught_on_one_spot_still_give_somewhere_to_go(arrive):
    me = arrive(new_rig_text(None, ["50"], None)).do("home")
    for corner in CORNERS[:2]:
        me.teach("corner", tray_type="50", station="supply", corner=corner, x_mm=-600, y_mm=-400).raise_for_status()
    me.do("go_near", tray_type="50", station="supply", corner="column_end_mm")
    assert me.sees["position_mm"] == [-600, -600, -2]
