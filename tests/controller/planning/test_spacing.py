import pytest

from controller.planning import Work, plan_tray
from controller.planning.spacing import spacing_on
from controller.trays import Role
from tests.controller.planning.heads import CHUTE, head_rig, in_line, small_trays, tray


def spacing(rig, tray_type):
    return spacing_on(rig, rig.trays[tray_type].grid(Role.SUPPLY))


@pytest.mark.parametrize(
    ("offsets", "tray_type", "together"),
    [
        (in_line(4), "105", [(1, 2, 3, 4)]),
        (in_line(4), "72", []),
        (in_line(6), "72", [(1, 6)]),
        (in_line(4, 18), "105", [(1, 3), (2, 4)]),
        (in_line(4, 36.45), "105", [(1, 2, 3), (2, 3, 4)]),
        ([(0, 0), (40, 0), (0, 36), (40, 36)], "105", [(1, 2, 3, 4)]),
    ],
)
def test_grippers_pick_together_if_their_cells_need_nearly_the_same_position(offsets, tray_type, together):
    found = spacing(head_rig(offsets), tray_type)
    assert list(found.together) == together
    assert found.matches == (together == [tuple(range(1, len(offsets) + 1))])


@pytest.mark.parametrize("offsets", [in_line(4), in_line(6, 7), in_line(8, 60), [(5, 5), (45, 5), (5, 41), (46, 41)]])
@pytest.mark.parametrize("tray_type", ["50", "72", "128", "512"])
def test_the_spacing_that_is_advised_does_match(offsets, tray_type):
    advised = spacing(head_rig(offsets), tray_type).offsets_mm
    assert advised[1] == offsets[0]
    assert spacing(head_rig(list(advised.values())), tray_type).matches


def test_the_advice_is_the_nearest_whole_number_of_rows():
    assert list(spacing(head_rig(), "72").offsets_mm.values()) == in_line(4, 45)
    assert list(spacing(head_rig(), "288").offsets_mm.values()) == in_line(4, 45)


def test_no_spacing_is_advised_for_a_tray_with_fewer_rows_than_grippers():
    assert spacing(head_rig(trays=small_trays(3, 3)), "small").offsets_mm is None


def test_a_gripper_for_waste_need_not_match():
    assert spacing(head_rig([(0, 0), (0, 36), (0, 90)], waste=CHUTE, waste_only=(3,)), "105").matches


@pytest.mark.parametrize(("turn_deg", "stops"), [(0.5, 1), (1.2, 2), (2, 4)])
def test_on_a_turned_tray_a_plan_shares_the_stops_that_the_tolerance_allows(turn_deg, stops):
    rig = head_rig(trays=small_trays(4, 2, turn_deg))
    plan = plan_tray(rig, tray(["eg"] * 4, "small"), tray(["ge"] * 4, "small"))
    assert [stop.work for stop in plan.stops].count(Work.PICK) == stops
    assert spacing(rig, "small").matches == (stops == 1)
