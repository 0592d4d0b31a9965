"""One camera sees several types of tray, each turned in its own way."""

import numpy as np
import pytest

from tests.controller.maps.detectors import photograph, roboflow, settings
from tests.controller.maps.samples import csv, read, refusal, tray, words

LYING = [[100, 100], [900, 100], [900, 515], [100, 515]]
TURNS = {
    ("top-left", "across"): lambda grid: grid,
    ("top-right", "across"): np.fliplr,
    ("bottom-left", "across"): np.flipud,
    ("bottom-right", "across"): lambda grid: np.rot90(grid, 2),
    ("top-left", "down"): np.transpose,
    ("top-right", "down"): lambda grid: np.rot90(grid, -1),
    ("bottom-left", "down"): np.rot90,
    ("bottom-right", "down"): lambda grid: np.rot90(grid, 2).T,
}


def own_turn(corner, row_a):
    outline = f"corners_px = {LYING}" if row_a == "down" else ""
    camera = 'a1_corner = "bottom-right"\nnumbers_follow = "image"'
    return settings(camera=camera) + f'[camera.trays.72]\na1_corner = "{corner}"\nrow_a = "{row_a}"\n{outline}'


def as_tables(seen):
    cells = list(np.ndenumerate(seen))
    return [
        csv(seen),
        "row,column,grade\n" + csv((*at, grade) for at, grade in cells),
        "number,grade\n" + csv(enumerate((grade for _, grade in cells), start=1)),
    ]


@pytest.mark.parametrize("turn", TURNS, ids=" ".join)
def test_a_types_own_turn_applies_to_its_boxes_and_tables_and_to_no_other_type(turn):
    own, other = TURNS[turn](np.array(words(tray("72")))), np.rot90(words(tray("50")), 2)
    boxes = photograph(own, LYING) if turn[1] == "down" else photograph(own)
    assert {read(text, own_turn(*turn)) for text in [roboflow(boxes), *as_tables(own)]} == {tray("72")}
    assert {read(text, own_turn(*turn)) for text in [roboflow(photograph(other)), *as_tables(other)]} == {tray("50")}


def test_a_type_takes_from_the_camera_the_part_of_the_turn_that_it_leaves_unset():
    more = '[camera]\na1_corner = "bottom-left"\n[camera.trays.72]\nrow_a = "down"'
    assert read(csv(np.rot90(words(tray("72")))), more) == tray("72")


def test_a_landscape_table_of_an_upright_type_is_refused_with_that_types_section():
    assert "[camera.trays.50]" in refusal(csv(np.rot90(words(tray("50")))), own_turn("bottom-left", "down"))
