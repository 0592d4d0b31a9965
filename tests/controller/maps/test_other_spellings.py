"""Files that say, in words or keys of their own, that the obvious reading is wrong."""

import json
from random import Random

import pytest

from tests.controller.maps.detectors import SQUARE_ON, edges, photograph, roboflow, settings, yolo
from tests.controller.maps.samples import bits, csv, read, refusal, tray, without_weak

FLAT = settings(SQUARE_ON)
PLANTS = photograph(tray().grades, SQUARE_ON, empty_boxes=False)


def with_keys(keys):
    return json.dumps(json.loads(roboflow(PLANTS)) | keys)


@pytest.mark.parametrize(
    "keys",
    [
        {"truncated": True},
        {"meta": {"max_det": len(PLANTS)}},
        {"num_detections": len(PLANTS) + 1},
        {"total": len(PLANTS) + 1},
        {"hasMore": True},
        {"error": "timeout"},
        {"success": False},
    ],
    ids=str,
)
def test_a_key_that_says_that_boxes_are_missing_is_quoted(keys):
    assert "boxes may be missing" in refusal(with_keys(keys), FLAT, tray_type="50")


def test_keys_that_say_that_the_list_is_whole_change_nothing():
    keys = {"truncated": False, "max_det": 300, "count": len(PLANTS), "total": 50, "error": None, "status": "ok"}
    assert read(with_keys(keys), FLAT, tray_type="50") == tray()


def test_a_comment_that_gives_the_limit_of_a_list_of_that_length_is_quoted():
    assert "max_det" in refusal(f"# conf=0.25 max_det={len(PLANTS)}\n{yolo(PLANTS)}", FLAT, tray_type="50")


@pytest.mark.parametrize("point", ["{:.0f} {:.0f}", "POINT ({:.1f} {:.1f})", "x={:.0f} y={:.0f}", "{:.0f}x{:.0f}"])
def test_an_id_beside_a_point_in_one_column_counts_cells_only_if_the_points_agree(point):
    def listed(cells):
        rows = [(n, point.format(90 * cell.column + 50, 90 * cell.row + 50), g) for n, (cell, g) in enumerate(cells)]
        return csv([("id", "at", "label"), *rows])

    cells = list(tray().items())
    assert read(listed(cells)) == tray()
    assert "need not count cells" in refusal(listed(Random(0).sample(cells, len(cells))))


def test_boxes_that_may_give_y_first_are_refused():
    items = [{"label": "healthy", "box_2d": [edges(box)[at] for at in (1, 0, 3, 2)]} for box in PLANTS]
    assert "y may come before x" in refusal(json.dumps(items), FLAT, tray_type="50")


def test_boxes_with_x_and_y_exchanged_are_not_a_half_empty_tray():
    corners = [[200, 200], [800, 200], [800, 1400], [200, 1400]]
    boxes = [box._replace(x=box.y, y=box.x) for box in photograph(tray("72", holes=0).grades, corners)]
    assert "outside the tray" in refusal(roboflow(boxes), settings(corners), tray_type="72")


@pytest.mark.parametrize("title", ["needs_transplant", "漏播", "~healthy", "leaf_area < threshold", "miss map"])
def test_a_title_that_names_what_a_mask_marks_is_refused_although_most_cells_are_1(title):
    assert "could change what 0 and 1 mean" in refusal(f"# {title}\n{csv(bits(tray()))}")


def test_such_a_word_beside_a_legend_changes_nothing():
    text = f"# for replanting\n# 1 = healthy, 0 = empty\n{csv(bits(tray()))}"
    assert read(text) == without_weak(tray())
