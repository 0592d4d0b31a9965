"""A hole needs evidence: trays that have moved, seedlings that lean, and lists that were cut off."""

from pathlib import Path
from random import Random

import pytest

from benchmarks.alignment import CAMERAS, CASES, tally
from controller.errors import BadInput
from controller.maps import read_map_file
from controller.rig import load_rig
from controller.trays import Cell, Grade
from tests.controller.maps.detectors import (
    HEIGHT,
    RIG,
    SLANTED,
    SQUARE_ON,
    TRAY_BOX,
    WIDTH,
    Found,
    moved,
    photograph,
    projection,
    settings,
    ultralytics,
    yolo,
)
from tests.controller.maps.samples import read, reading, refusal, tray

DATA = Path(__file__).parent / "data" / "placement"
FLAT = settings(SQUARE_ON)
WHOLE_IMAGE = [[0, 0], [WIDTH, 0], [WIDTH, HEIGHT], [0, HEIGHT]]


def from_file(name, rig="rig.toml", **options):
    return read_map_file(DATA / name, load_rig(DATA / rig), **options)


def without(tray, cells):
    for cell in cells:
        tray = tray.regraded(cell, Grade.EMPTY)
    return tray


def plants(tray, corners=SQUARE_ON, **options):
    return photograph(tray.grades, corners, empty_boxes=False, **options)


def in_view(boxes):
    return [box for box in boxes if 0 < box.x < WIDTH and 0 < box.y < HEIGHT]


def box_at(row, column, corners=SQUARE_ON):
    """A seedling so many cells from the centre of A1 on a tray of 10 x 5."""
    return Found(0, *projection(corners)((column + 0.5) / 5, (row + 0.5) / 10), 60, 60)


@pytest.mark.parametrize(
    ("name", "rig", "message"),
    [
        ("03a-shift-0.7.txt", "rig.toml", "has moved by 0.7 cells to the right"),
        ("03b-shift-out-of-frame.txt", "rig-tight.toml", "has moved by 1.0 cells down"),
        ("05a-seven-rows-in-view.txt", "rig-traybox.toml", "room for about 7 of the 12 rows"),
    ],
)
def test_a_file_that_cannot_be_placed_is_refused_with_how_far_it_is_off(name, rig, message):
    with pytest.raises(BadInput, match=message):
        from_file(name, rig)


@pytest.mark.parametrize("name", ["04-edge-seedling.txt", "04b-leaning-seedling.txt"])
def test_a_seedling_that_leans_on_a_shifted_tray_is_found_in_its_own_cell(name):
    result = from_file(name)
    assert result.map == from_file("truth.csv").map
    assert "moved by 0.3 cells to the right" in result.notes[0]


def test_a_full_tray_cut_off_at_100_boxes_has_no_hole():
    result = from_file("06-cap-100.json", tray_type="200")
    assert (result.map.count(Grade.GOOD), result.map.count(Grade.UNKNOWN)) == (100, 100)
    assert "limit of 100 boxes" in result.notes[0]


@pytest.mark.parametrize("empty_class", [False, True])
@pytest.mark.parametrize("camera", CAMERAS)
def test_generated_trays_are_never_misread_and_are_read_when_against_their_stops(camera, empty_class):
    assert tally(21, CASES["moved"], CAMERAS[camera], empty_class)["wrong"] == 0
    total = tally(21, CASES["against its stops"], CAMERAS[camera], empty_class)
    assert (total["wrong"], total["refused"]) == (0, 0)
    assert total["unknown"] < total["cells"] / 100


@pytest.mark.parametrize("name", ["50", "200", "512"])
def test_a_small_shift_and_turn_are_corrected_under_a_slanted_camera(name):
    written = tray(name, holes=13)
    corners = moved(SLANTED, written, shift=0.35 - 0.3j, turn_deg=-2.5)
    result = reading(yolo(plants(written, corners)), RIG, tray_type=name)
    assert result.map == written
    assert "to the right and 0.3 cells up" in result.notes[0]
    assert "degrees anticlockwise" in result.notes[0]


def test_empty_cells_have_no_parallax_although_the_seedlings_have():
    written = tray("512", holes=90)
    tall = [
        box if box.kind == 2 else box._replace(x=500 + (box.x - 500) * 1.07, y=775 + (box.y - 775) * 1.07)
        for box in photograph(written.grades, SQUARE_ON)
    ]
    assert read(yolo(tall), FLAT, tray_type="512") == written


def test_a_tray_that_is_turned_too_far_is_refused_with_the_angle():
    boxes = plants(tray("200"), moved(SQUARE_ON, tray("200"), turn_deg=4.8))
    assert "degrees clockwise" in refusal(yolo(boxes), FLAT, tray_type="200")


@pytest.mark.parametrize("shift", [0.6, -0.8, 0.9j, -0.9j, 1, 2j, 0.8 - 0.8j])
def test_a_tray_whose_edge_has_left_the_image_is_refused(shift):
    boxes = in_view(plants(tray("72"), moved(WHOLE_IMAGE, tray("72"), shift)))
    assert "has moved by" in refusal(yolo(boxes), settings(WHOLE_IMAGE), tray_type="72")


def test_a_corner_that_a_turn_takes_out_of_view_is_named():
    full = tray("512", holes=0)
    boxes = in_view(plants(full, moved(WHOLE_IMAGE, full, turn_deg=2.5)))
    assert "out of view: A16" in refusal(yolo(boxes), settings(WHOLE_IMAGE), tray_type="512")


def test_a_bare_cell_at_the_images_edge_is_unknown_if_a_leaning_seedling_would_be_out_of_view():
    written = without(tray("72", holes=0), [Cell(4, 0), Cell(4, 5)])
    result = read(yolo(plants(written, moved(WHOLE_IMAGE, written, 0.25))), settings(WHOLE_IMAGE), tray_type="72")
    assert result == written.regraded(Cell(4, 5), Grade.UNKNOWN)


def test_a_tray_with_an_empty_edge_row_is_read_in_its_place_but_not_where_two_shifts_fit():
    written = without(tray("200"), [Cell(19, column) for column in range(10)])
    assert read(yolo(plants(written)), FLAT, tray_type="200") == written
    low = plants(written, moved(SQUARE_ON, written, 0.9j))
    assert "two ways" in refusal(yolo(low), FLAT, tray_type="200")


def test_the_trays_own_box_settles_which_of_two_shifts_is_true():
    written = without(tray("200"), [Cell(0, column) for column in range(10)])
    high = plants(written, moved(SQUARE_ON, written, -0.2j))
    assert "two ways" in refusal(yolo(high), FLAT, tray_type="200")
    assert read(yolo([*high, TRAY_BOX._replace(y=TRAY_BOX.y - 13)]), FLAT, tray_type="200") == written


@pytest.mark.parametrize("seedlings", [1, 3, 7, 9, 15])
def test_a_nearly_empty_tray_in_its_place_is_read_by_the_calibration(seedlings):
    full = tray("128", holes=0)
    written = without(full, Random(seedlings).sample(full.seedlings, 128 - seedlings))
    result = reading(yolo(plants(written, SLANTED)), RIG, tray_type="128")
    assert result.map.seedlings == written.seedlings
    assert "too few boxes" in result.notes[0]


def test_a_few_seedlings_that_seem_to_be_in_the_next_cell_are_not_called_holes():
    seedlings = [Cell(3, 1), Cell(5, 2), Cell(6, 1)]
    result = read(yolo([box_at(row + 0.9, column) for row, column in seedlings]), FLAT, tray_type="50")
    assert {result[cell] for cell in seedlings} == {Grade.UNKNOWN}
    assert result[Cell(1, 2)] is Grade.EMPTY


def test_the_trays_own_box_proves_the_holes_among_a_few_seedlings():
    result = read(yolo([TRAY_BOX, box_at(4, 1), box_at(5, 2)]), FLAT, tray_type="50")
    assert (result.seedlings, result.count(Grade.EMPTY)) == ([Cell(4, 1), Cell(5, 2)], 48)


@pytest.mark.parametrize("case", ["nearly used, moved", "sparse, moved", "half used, moved", "small, one-way lean"])
@pytest.mark.parametrize("camera", CAMERAS)
def test_little_evidence_never_makes_a_seedling_a_hole(case, camera):
    total = tally(21, CASES[case], CAMERAS[camera])
    assert (total["trays"], total["false_hole"]) == (21, 0)


@pytest.mark.parametrize("case", ["nearly used, at stops", "half used, at stops"])
def test_most_seedlings_of_a_used_tray_against_its_stops_can_be_picked(case):
    total = tally(42, CASES[case], CAMERAS["wide view"])
    assert total["wrong"] == 0
    assert total["usable"] > 2 / 3 * total["seedlings"]


def test_a_half_used_tray_that_could_lie_a_row_further_on_keeps_the_grades_that_hold_both_ways():
    written = without(tray(holes=0), [Cell(7, 2), *(Cell(row, column) for row in range(4) for column in range(5))])
    result = reading(yolo(plants(written, moved(SQUARE_ON, written, -0.17j))), FLAT, tray_type="50")
    edges = [Cell(row, column) for row in (3, 9) for column in range(5)]
    assert set(result.map.cells(Grade.UNKNOWN)) == {Cell(6, 2), Cell(7, 2), *edges}
    assert "further on" in result.notes[-1]


def test_seedlings_that_lean_one_way_do_not_hide_a_shift_of_a_moved_tray_with_an_empty_edge():
    written = without(tray(holes=0), [Cell(row, 0) for row in range(10)])
    boxes = [box_at(row + 0.3, column - 0.75 - 1 / 3) for row, column in written.seedlings[1:]]
    assert "two ways" in refusal(yolo(boxes), FLAT, tray_type="50")


def test_a_second_tray_beside_the_first_is_left_out():
    beside = [box_at(row, 5.2) for row in range(10)]
    assert read(yolo(plants(tray()) + beside), FLAT, tray_type="50") == tray()


@pytest.mark.parametrize(
    ("cell", "box", "why"),
    [
        (Cell(4, 2), box_at(4, 2.7), "a seedling that leans"),
        (Cell(4, 2), box_at(3.3, 1.4), "a seedling that leans"),
        (Cell(4, 4), box_at(4, 4.75), "just outside the tray"),
    ],
)
def test_a_bare_cell_that_a_spare_box_could_explain_is_unknown(cell, box, why):
    written = without(tray(holes=0), [cell, Cell(8, 1), Cell(1, 1)])
    result = reading(yolo([*plants(written), box]), FLAT, tray_type="50")
    assert result.map == written.regraded(cell, Grade.UNKNOWN)
    assert any(why in note for note in result.notes)


def test_a_coarser_tray_is_not_taken_for_parallax_with_an_empty_border():
    assert "tray type 512" in refusal(yolo(photograph([["good"] * 14] * 28)), RIG, tray_type="512")


@pytest.mark.parametrize(
    ("name", "limit"),
    [("105", 100), ("72", 50), ("128", 64), ("200", 120), ("200", 128), ("200", 150), ("288", 256), ("512", 500)],
)
@pytest.mark.parametrize("tray_box", [[], [TRAY_BOX]], ids=["plants", "with the tray's box"])
def test_a_list_cut_off_at_a_round_number_has_no_hole(name, limit, tray_box):
    boxes = (tray_box + plants(tray(name, holes=0)))[:limit]
    assert read(yolo(boxes), FLAT, tray_type=name).count(Grade.EMPTY) == 0


def test_a_limit_for_each_class_is_noticed():
    boxes = plants(tray("128"))
    kept = [box for box in boxes if box.kind == 0][:100] + [box for box in boxes if box.kind == 1]
    assert read(yolo(kept), FLAT, tray_type="128").count(Grade.EMPTY) == 0


@pytest.mark.parametrize(("name", "seedlings"), [("72", 60), ("72", 64), ("200", 180)])
def test_a_usual_tray_whose_count_is_only_a_little_round_keeps_its_holes(name, seedlings):
    full = tray(name, holes=0)
    written = without(full, Random(0).sample(full.seedlings, len(full.seedlings) - seedlings))
    assert read(yolo(plants(written)), FLAT, tray_type=name) == written


@pytest.mark.parametrize(("name", "rows"), [("72", 4), ("72", 6), ("72", 11), ("200", 18), ("512", 30), ("512", 31)])
@pytest.mark.parametrize("corners", [None, SQUARE_ON], ids=["no corners", "corners"])
def test_a_trays_box_that_holds_only_some_rows_is_refused(name, rows, corners):
    written = tray(name)
    height = TRAY_BOX.height * rows / written.rows
    boxes = [box for box in plants(written) if box.y < 100 + height]
    text = ultralytics([TRAY_BOX._replace(y=100 + height / 2, height=height), *boxes])
    assert "tray" in refusal(text, settings(corners), tray_type=name)


def test_an_empty_trays_box_of_the_wrong_proportions_is_not_a_tray_of_holes():
    text = ultralytics([TRAY_BOX._replace(width=420)])
    assert "about 3 of the 5 columns" in refusal(text, settings(None), tray_type="50")
