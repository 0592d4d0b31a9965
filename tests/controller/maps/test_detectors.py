import json

import numpy as np
import pytest

from controller.trays import Cell, Grade
from tests.controller.maps.detectors import (
    FORMATS,
    HEIGHT,
    RIG,
    SQUARE_ON,
    TRAY_BOX,
    WIDTH,
    Found,
    coco,
    coco_results,
    edges,
    photograph,
    roboflow,
    settings,
    ultralytics,
    yolo,
)
from tests.controller.maps.samples import csv, read, reading, refusal, tray

TRAY = tray()
BOXES = photograph(TRAY.grades)
FLAT = settings(SQUARE_ON)
PLANTS = photograph(TRAY.grades, SQUARE_ON, empty_boxes=False)
HOLE = TRAY.cells(Grade.EMPTY)[0]
LYING = [[100, 100], [900, 100], [900, 515], [100, 515]]


def box_in(cell, kind=0, confidence=0.9, right=0.0, width=70):
    return Found(kind, 150 + 140 * (cell.column + 0.5 + right), 100 + 135 * (cell.row + 0.5), width, 60, confidence)


def with_boxes(*boxes, more=FLAT):
    return reading(yolo([*PLANTS, *boxes]), more, tray_type="50")


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("name", ["50", "512"])
def test_boxes_find_their_cells_through_perspective(form, name):
    written = tray(name)
    assert read(FORMATS[form](photograph(written.grades)), RIG) == written


@pytest.mark.parametrize("form", FORMATS)
def test_the_trays_own_box_serves_for_corners_even_on_a_nearly_empty_tray(form):
    sparse = tray(holes=48)
    boxes = [TRAY_BOX, *photograph(sparse.grades, SQUARE_ON, empty_boxes=False)]
    assert read(FORMATS[form](boxes), settings(None), tray_type="50") == sparse


def test_the_unconfigured_rig_reads_named_boxes_in_every_cell_of_a_boxed_tray():
    assert read(ultralytics([TRAY_BOX, *photograph(TRAY.grades, SQUARE_ON)])) == TRAY


def test_each_thing_that_would_be_a_guess_is_refused_with_the_key_to_set():
    assert "classes = " in refusal(yolo(BOXES))
    assert "corners_px" in refusal(ultralytics(BOXES))
    assert "tray_type under [detector]" in refusal(yolo(PLANTS), FLAT)
    assert "no_box" in refusal(yolo(PLANTS), settings(SQUARE_ON, detector='tray_type = "50"'))
    assert "image_px" in refusal(ultralytics(BOXES, normalize=True), f"[camera]\ncorners_px = {SQUARE_ON}")
    assert "tray_class" in refusal(ultralytics(BOXES).replace("missing", "label"), RIG)


def test_coco_ids_are_never_taken_for_yolo_classes():
    results = json.dumps(coco_results(BOXES))
    assert "categories = " in refusal(results, RIG)
    assert read(results, RIG + 'categories = { 1 = "good", 2 = "weak", 3 = "empty" }') == TRAY


def test_no_box_means_what_the_integrator_says():
    assert with_boxes().map == TRAY
    unsure = with_boxes(more=settings(SQUARE_ON, detector='no_box = "unknown"')).map
    assert unsure.cells(Grade.UNKNOWN) == TRAY.cells(Grade.EMPTY)


@pytest.mark.parametrize(
    ("box", "cell", "why"),
    [
        (box_in(TRAY.seedlings[0], kind=1), TRAY.seedlings[0], "boxes disagree"),
        (box_in(TRAY.seedlings[0], kind=2, confidence=0.3), TRAY.seedlings[0], "boxes disagree"),
        (box_in(HOLE, confidence=0.3), HOLE, "the confidence is below 0.5"),
    ],
)
def test_a_doubtful_cell_is_unknown_and_the_notes_say_why(box, cell, why):
    result = with_boxes(box)
    assert result.map == TRAY.regraded(cell, Grade.UNKNOWN)
    assert result.notes == (f"Unknown, because {why}: {cell}.",)


@pytest.mark.parametrize(("right", "width"), [(0.45, 70), (0.3, 220)])
def test_a_cell_that_a_neighbours_box_may_stand_for_is_not_planted(right, width):
    others = [box_in(Cell(row, column)) for row in range(1, 10) for column in (0, 3, 4)]
    result = read(yolo([box_in(Cell(0, 0), right=right, width=width), *others]), FLAT, tray_type="50")
    assert (result[Cell(0, 1)], result[Cell(0, 2)]) == (Grade.UNKNOWN, Grade.EMPTY)


def test_two_seedlings_in_one_cell_are_good():
    result = with_boxes(box_in(TRAY.seedlings[0]))
    assert result.map == TRAY
    assert "more than one seedling" in result.notes[0]


def test_stray_and_ignored_boxes_change_nothing():
    assert with_boxes(Found(0, 30, 30, 20, 20)).notes == ("Left out for lying outside the tray: 1 box.",)
    ignoring = settings(SQUARE_ON, detector='no_box = "empty"\nignore = "missing"')
    assert with_boxes(box_in(TRAY.seedlings[0], kind=2), more=ignoring).map == TRAY


def test_a_list_cut_off_at_300_never_makes_seedlings_look_empty():
    large = tray("512")
    capped = yolo(photograph(large.grades)[:300])
    assert "max_det" in refusal(capped, RIG, tray_type="512")
    believed_raised = read(capped, RIG + "max_detections = 1000", tray_type="512")
    assert believed_raised.count(Grade.UNKNOWN) == 212


@pytest.mark.parametrize("confidence", [True, False])
@pytest.mark.parametrize("seed", [0, 1])
def test_a_file_that_was_appended_to_is_refused(confidence, seed):
    both = yolo(BOXES + photograph(tray(seed=seed).grades, seed=seed), confidence)
    assert "appends" in refusal(both, RIG, tray_type="50")


def test_a_few_old_boxes_before_a_new_list_are_noticed_by_the_confidences():
    assert "a second list" in refusal(yolo(photograph(TRAY.grades, seed=5)[::7] + BOXES), RIG, tray_type="50")


def test_corners_that_look_like_yolo_are_read_only_when_the_rig_file_says_so():
    text = csv([(box.kind, *edges(box, WIDTH, HEIGHT)) for box in [TRAY_BOX, *PLANTS]], " ")
    assert "yolo_boxes" in refusal(text, settings(None), tray_type="50")
    assert read(text, settings(None) + 'yolo_boxes = "corners"', tray_type="50") == TRAY
    assert "spans" in refusal(text, FLAT + 'yolo_boxes = "centre"\ntray_class = []\nignore = "tray"', tray_type="50")
    assert "negative" in refusal(yolo(PLANTS), FLAT + 'yolo_boxes = "corners"', tray_type="50")


@pytest.mark.parametrize("actual", ["50", "72", "105", "128", "200", "288"])
@pytest.mark.parametrize("named", ["50", "72", "105", "128", "200", "288"])
def test_the_wrong_tray_type_is_noticed(actual, named):
    text = yolo(photograph(tray(actual).grades, empty_boxes=False))
    if actual == named:
        assert read(text, RIG, tray_type=named) == tray(actual)
    else:
        assert f"tray type {named}" in refusal(text, RIG, tray_type=named)


@pytest.mark.parametrize(("turns", "corner"), [(1, "bottom-left"), (-1, "top-right")])
def test_a_tray_on_its_side_is_read_only_when_the_rig_file_says_which_way(turns, corner):
    text = roboflow(photograph(np.rot90(TRAY.grades, turns), LYING))
    assert "exchanged" in refusal(text, settings(LYING), tray_type="50")
    assert read(text, settings(LYING, f'row_a = "down"\na1_corner = "{corner}"')) == TRAY


def test_a_tray_that_has_slipped_by_a_whole_cell_is_refused():
    slipped = [box._replace(y=box.y + 135) for box in PLANTS]
    assert "moved" in refusal(yolo(slipped), FLAT, tray_type="50")
    assert "moved" in refusal(yolo([*PLANTS, TRAY_BOX._replace(y=900)]), FLAT, tray_type="50")


def test_each_tray_type_can_have_its_own_rim():
    text = yolo(photograph(TRAY.grades, rim=0.6))
    assert "between the cells" in refusal(text, RIG, tray_type="50")
    assert read(text, RIG + "[camera.trays.50]\nrim_cells = [0.6, 0.6]") == TRAY
    assert '[camera.trays] names the tray type "5O"' in refusal(text, RIG + "[camera.trays.5O]")


def test_only_the_trays_own_box_shows_that_it_is_wholly_empty():
    assert "no box at all" in refusal("[]", FLAT, tray_type="50")
    assert "no box at all" in refusal(roboflow([]), FLAT, tray_type="50")
    assert read(roboflow([TRAY_BOX]), FLAT, tray_type="50").count(Grade.EMPTY) == 50


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (yolo(BOXES)[:-20], "line 50: this has"),
        (yolo(BOXES) + "0 512.5 300.5 20 20 0.9\n", "line 51: YOLO positions"),
        (yolo(BOXES) + "0 0.5 0.5 0.1 0.1 1.5\n", "line 51: a confidence is from 0 to 1"),
        (yolo(BOXES) + "0 0.5 nan 0.1 0.1 0.9\n", '"nan" is not a usable number'),
        (yolo(BOXES) + "9 0.5 0.5 0.1 0.1 0.9\n", "class 9 is open"),
        ("0 0.1 0.1 0.2 0.1 0.2 0.2 0.1 0.2\n", "polygons"),
        (ultralytics(BOXES).replace('"x2"', '"z"', 1), "detection 1: the x2 is missing"),
        (coco(BOXES).replace('"image_id": 7', '"image_id": 8', 1), "2 images"),
        (coco(BOXES).replace('"image_id"', '"iscrowd": 1, "image_id"', 1), "crowd"),
        (f"[{roboflow(BOXES)}, {roboflow(BOXES)}]", "2 images"),
        (roboflow(BOXES).replace("1600", "900", 1), "cropped or turned"),
        (roboflow(BOXES) + roboflow(BOXES), "appended"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_faulty_output_is_refused_with_its_place_and_cause(text, message):
    assert message in refusal(text, RIG, tray_type="50")
