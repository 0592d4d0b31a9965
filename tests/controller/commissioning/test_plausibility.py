from dataclasses import replace
from itertools import permutations, product
from random import Random

import pytest

from controller.commissioning.draft import Draft
from controller.commissioning.plausibility import findings
from controller.commissioning.template import new_rig_text
from controller.commissioning.tray_draft import CORNERS
from controller.rig import load_rig, parse_rig
from controller.trays import Role
from drivers.motion import Point
from tests.controller.commissioning.integrator import lying

REFERENCE = load_rig(None)
# Room to slip in, so that it is not the travel that catches a slip.
NEW = parse_rig(new_rig_text(None, [], "2000x2000x150"), "rig.toml")
AWAY = -300 - 300j


def taught(rig, name, corners):
    draft = Draft(rig).with_height("pick_mm", -120.0).with_height("place_mm", -120.0)
    for (role, corner), point in corners.items():
        draft = draft.with_corner(name, role, corner, Point(point.real, point.imag))
    return draft


def doubts(draft):
    return {finding.notice.wording.code for finding in findings(draft) if finding.level != "note"}


def by_eye(name, seed):
    """A tray that lies up to 3 degrees askew, with each corner up to 1 mm off in X and in Y."""
    rng = Random(seed)
    corners = lying(NEW.trays[name], rng.uniform(-3, 3), AWAY)
    return {key: point + complex(rng.uniform(-1, 1), rng.uniform(-1, 1)) for key, point in corners.items()}


def test_the_reference_rig_is_plausible():
    assert findings(Draft(REFERENCE)) == []


@pytest.mark.parametrize("name", NEW.trays)
def test_a_tray_that_is_taught_by_eye_raises_no_doubt(name):
    assert [seed for seed in range(50) if doubts(taught(NEW, name, by_eye(name, seed)))] == []


@pytest.mark.parametrize("name", NEW.trays)
def test_any_corner_that_is_one_cell_off_is_caught(name):
    for seed, (role, corner, across, down) in enumerate(product(Role, CORNERS, (-1, 0, 1), (-1, 0, 1))):
        corners, grid = by_eye(name, seed), NEW.trays[name].grid(role)
        corners[role, corner] += across * grid.next_column + down * grid.next_row
        assert bool(doubts(taught(NEW, name, corners))) == bool(across or down), (role, corner, across, down)


@pytest.mark.parametrize("name", NEW.trays)
def test_any_wrong_choice_or_order_of_corners_on_a_station_is_caught(name):
    for role in Role:
        right = by_eye(name, 0)
        a1, row_end, column_end = (right[role, corner] for corner in CORNERS)
        for order in list(permutations([a1, row_end, column_end, row_end + column_end - a1], 3))[1:]:
            assert doubts(taught(NEW, name, right | dict(zip(product([role], CORNERS), order, strict=True))))


def test_ends_that_changed_places_on_both_stations_are_named():
    other = {"a1_mm": "a1_mm", "row_end_mm": "column_end_mm", "column_end_mm": "row_end_mm"}
    swapped = {(role, other[corner]): point for (role, corner), point in by_eye("72", 0).items()}
    assert doubts(taught(NEW, "72", swapped)) == {"corners_swapped"}


def test_the_same_slip_on_both_stations_shows_beside_what_was_taught_before():
    corners = lying(REFERENCE.trays["200"])
    short = {(role, "row_end_mm"): corners[role, "row_end_mm"] - 28 for role in Role}
    assert doubts(taught(REFERENCE, "200", short)) == {"pitch_changed"}
    assert doubts(taught(REFERENCE, "200", lying(REFERENCE.trays["200"], 180))) == {"turned"}


@pytest.mark.parametrize(
    ("corners", "code"),
    [
        ({"row_end_mm": -632 - 57j}, "corners_coincide"),
        ({"row_end_mm": -632 - 57j, "column_end_mm": -632 - 57j}, "corners_coincide"),
        ({"row_end_mm": -630 - 300j}, "corners_in_line"),
        ({"a1_mm": -632 - 20j, "row_end_mm": -408 - 57j, "column_end_mm": -690 - 590j}, "out_of_reach"),
        ({"a1_mm": -502 - 57j, "row_end_mm": -278 - 57j, "column_end_mm": -502 - 543j}, "stations_overlap"),
    ],
)
def test_corners_that_cannot_be_a_tray_are_errors(corners, code):
    draft = taught(REFERENCE, "50", {(Role.SUPPLY, corner): point for corner, point in corners.items()})
    assert code in [finding.notice.wording.code for finding in findings(draft) if finding.level == "error"]


def test_a_station_is_not_judged_until_its_corners_are_all_taught():
    draft = taught(NEW, "50", {(Role.SUPPLY, "a1_mm"): -1500 - 1500j})
    assert doubts(draft) == set()
    assert {"tray_type": "50", "left": "5"} in [finding.notice.values for finding in findings(draft)]


@pytest.mark.parametrize(("height", "z_mm"), [("pick_mm", -80), ("clear_empty_mm", -50), ("clear_loaded_mm", -130)])
def test_heights_out_of_order_are_an_error(height, z_mm):
    assert doubts(Draft(REFERENCE).with_height(height, z_mm)) == {"heights_out_of_order"}


def test_a_type_does_not_become_ready_to_run_on_nominal_heights_unremarked():
    draft = replace(taught(NEW, "50", by_eye("50", 0)), new_heights={"pick_mm": -120.0})
    assert doubts(draft) == {"nominal_heights"}


def test_heights_that_are_half_taught_cannot_be_saved_but_are_not_called_a_slip():
    first, *_ = findings(Draft(NEW).with_height("pick_mm", -120.0).with_height("clear_loaded_mm", -60.0))
    assert (first.level, first.notice.values) == ("error", {"heights": "place_mm, clear_empty_mm"})


def test_a_strip_is_taught_by_its_two_ends():
    draft = Draft(REFERENCE).with_type("strip", 1, 8)
    for role, x_mm in ((Role.SUPPLY, -640), (Role.TARGET, -310)):
        draft = draft.with_corner("strip", role, "a1_mm", Point(x_mm, -100))
        draft = draft.with_corner("strip", role, "row_end_mm", Point(x_mm + 210, -100))
    assert findings(draft) == []
