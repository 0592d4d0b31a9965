"""A column or a key that contradicts a reading is never ignored."""

import json
from random import Random

import pytest

from controller.trays import Grade, row_name
from tests.controller.maps.samples import bits, csv, read, reading, refusal, tray, without_weak, words
from tests.controller.maps.writers import named, numbered, workbook

TRAY = tray()
CELLS = list(TRAY.items())
SHUFFLED = Random(0).sample(CELLS, len(CELLS))


def by_name(headings, values):
    return csv([("cell", "grade", *headings), *((cell, grade.value, *values(cell, grade)) for cell, grade in CELLS)])


def by_id(headings, values, cells, first="id"):
    lines = ((number, grade.value, *values(cell, number)) for number, (cell, grade) in enumerate(cells))
    return csv([(first, "label", *headings), *lines])


def box(cell, _=None):
    return 100 * cell.column + 10, 100 * cell.row + 10, 100 * cell.column + 90, 100 * cell.row + 90


EDGES = ["xmin", "ymin", "xmax", "ymax"]
POSITIONS = {
    "boxes under unknown headings": (["vasen", "ylä", "oikea", "ala"], box),
    "points under unknown headings": (["u", "v"], lambda cell, _: box(cell)[:2]),
    "millimetres": (["x_mm", "y_mm"], lambda cell, _: (-50.5 * cell.column, -50.5 * cell.row)),
    "counts": (["x", "y"], lambda cell, _: (cell.column, cell.row)),
    "a row alone": (["row"], lambda cell, _: (row_name(cell.row),)),
}


@pytest.mark.parametrize("kind", POSITIONS)
def test_an_id_is_no_cells_number_when_positions_say_otherwise(kind):
    assert refusal(by_id(*POSITIONS[kind], SHUFFLED))
    assert refusal(by_id(*POSITIONS[kind], SHUFFLED, "position"))
    by_column = sorted(CELLS, key=lambda item: item[0][::-1])
    assert refusal(by_id(*POSITIONS[kind], by_column))


@pytest.mark.parametrize("kind", list(POSITIONS)[1:])
def test_positions_that_agree_with_the_numbers_change_nothing(kind):
    assert read(by_id(*POSITIONS[kind], CELLS)) == TRAY


def test_lines_in_order_of_confidence_are_not_cells_in_order():
    assert '"score", these look like' in refusal(by_id(["score"], lambda _, number: [1 - number / 99], SHUFFLED))
    random = Random(0)
    measured = by_id(["score", "height", "leaf_area"], lambda *_: [random.random() for _ in range(3)], CELLS)
    assert read(measured) == TRAY


def test_an_id_beside_an_outline_or_under_a_detectors_word_is_no_cells_number():
    assert '"outline"' in refusal(by_id(["outline"], lambda cell, _: [f'"{[*box(cell)] * 3}"'], SHUFFLED))
    assert '"detection_id"' in refusal(by_id([], lambda *_: [], SHUFFLED, "detection_id"))


def test_names_under_any_heading_come_before_an_id():
    assert read(by_id(["Platz"], lambda cell, _: [cell], SHUFFLED)) == TRAY


def test_cells_that_are_named_or_numbered_must_agree_with_their_boxes():
    assert read(by_name(EDGES, box)) == read(by_id(EDGES, box, CELLS, "cell")) == TRAY
    for order in (SHUFFLED, CELLS[::-1]):
        assert "out of order" in refusal(by_id(EDGES, box, order, "cell"))


@pytest.mark.parametrize(
    ("heading", "agreeing", "differing"),
    [
        ("checked", lambda grade: grade.value, lambda grade: "healthy" if grade is Grade.WEAK else grade.value),
        ("is_empty", lambda grade: grade is Grade.EMPTY, lambda grade: grade is Grade.GOOD),
        ("seedlings", lambda grade: int(grade is not Grade.EMPTY), lambda grade: 2 * (grade is Grade.EMPTY)),
        ("note", lambda grade: "dead" * (grade is Grade.EMPTY), lambda grade: "dead" * (grade is Grade.GOOD)),
    ],
)
def test_a_second_column_of_grades_must_agree(heading, agreeing, differing):
    assert read(by_name([heading], lambda _, grade: [agreeing(grade)])) == TRAY
    assert f'"{heading}" is' in refusal(by_name([heading], lambda _, grade: [differing(grade)]))


def test_columns_about_something_else_change_nothing():
    headings = ["previous_grade", "upload", "tray", "time", "file"]
    assert read(by_name(headings, lambda cell, _: ["empty", "ok", "T1", f"08:{cell.row}0", f"{cell}.jpg"])) == TRAY
    lines = ((*line, "T1", 0, f"2026-01-01 08:00:{at:02}") for at, line in enumerate(named(TRAY)))
    in_bits = csv([("cell", "grade", "tray", "camera", "time"), *lines])
    assert read(in_bits.replace("good", "1").replace("weak", "0").replace("empty", "0")) == without_weak(TRAY)


def test_a_list_is_of_one_tray():
    assert "Send one tray" in refusal(by_name(["tray_id"], lambda cell, _: [f"T-{cell.row // 5}"]))
    assert "the sender names 50" in refusal(by_name(["tray_type"], lambda *_: [72]), tray_type="50")


@pytest.mark.parametrize(
    "keys",
    [
        {"origin": "bottom-left"},
        {"transposed": True},
        {"meta": {"rotation": 180}},
        {"order": "F"},
        {"rows": list("JIHGFEDCBA")},
        {"col_labels": [5, 4, 3, 2, 1]},
        {"n_rows": 12},
        {"shape": [5, 10]},
        {"empty": [str(TRAY.seedlings[0])]},
        {"good": 12},
        {"predictions": [{"x": 1}]},
    ],
    ids=str,
)
def test_a_key_that_contradicts_the_grid_is_named(keys):
    assert next(iter(keys)) in refusal(json.dumps({"grades": words(TRAY)} | keys))


def test_a_stated_order_matters_only_where_the_cells_have_no_names_and_the_rig_file_is_silent():
    assert read(json.dumps({"grades": words(TRAY), "origin": "top-left", "mirrored": False, "rotation": 0})) == TRAY
    assert read("# column-major\n" + csv(named(TRAY))) == TRAY
    assert "column-major" in refusal("# column-major\n" + csv(numbered(TRAY)))
    upturned = json.dumps({"origin": "bottom-left", "grades": words(TRAY)[::-1]})
    assert read(upturned, '[camera]\na1_corner = "bottom-left"') == TRAY


def with_margin(grid, headings, values):
    rows = zip(grid, TRAY.grades, strict=True)
    body = [[row_name(at), *line, *values(at, grades)] for at, (line, grades) in enumerate(rows)]
    return [["", *range(1, 6), *headings], *body]


def good(_, row):
    return [row.count(Grade.GOOD)]


def holes(_, row):
    return [5 - row.count(Grade.GOOD)]


MARGINS = {
    "total": (["Total"], good),
    "holes": (["Holes"], holes),
    "in Chinese": (["缺苗数"], holes),
    "percent": (["Good %"], lambda at, row: [f"{20 * good(at, row)[0]}%"]),
    "remarks": (["Remarks"], lambda at, _: ["water more" * (at == 3)]),
    "no remark yet": (["Notes"], lambda *_: [""]),
    "several": (["Good", "Holes", "Height", "Who"], lambda at, row: [*good(at, row), *holes(at, row), 40 + at, "Li"]),
}


@pytest.mark.parametrize("kind", MARGINS)
def test_a_grid_may_have_columns_of_totals_and_remarks(kind):
    for grid, expected in ((words(TRAY), TRAY), (bits(TRAY), without_weak(TRAY))):
        if kind == "in Chinese" and expected is TRAY:
            continue
        rows = with_margin(grid, *MARGINS[kind])
        for content in (csv(rows), "Tray 412\n" + csv(rows, ";"), csv(row[1:] for row in rows), workbook({"T": rows})):
            assert read(content) == expected


def test_totals_need_no_heading_and_may_be_printed():
    rows = with_margin(words(TRAY), ["Total"], good)
    assert read(csv(row[1:] for row in rows[1:])) == read(csv(rows, " ")) == TRAY
    assert read(csv([*row, sum(row)] for row in bits(TRAY))) == without_weak(TRAY)
    assert reading(csv(rows)).notes == ('Left out as totals or remarks: column "Total".',)


def test_totals_must_add_up():
    assert '"Total" is "9"' in refusal(csv(with_margin(words(TRAY), ["Total"], lambda at, row: [9])))
    for heading, values in (("Empty", good), ("Good", holes), ("Total", holes), ("Kuolleet", good)):
        assert heading in refusal(csv(with_margin(bits(TRAY), [heading], values)))


@pytest.mark.parametrize(
    "text",
    [
        '{"tray": "T1", "empty": ["B3", "D1"], "weak": []}',
        '{"holes": [[2, 3], [4, 1]]}',
        "B3, D1, E5",
        "cell,grade\nB3,empty\nD1,weak\nE5,empty\n",
        "missing: B3 D1 E5",
    ],
)
def test_a_list_of_holes_alone_is_told_what_to_send(text):
    assert "lists only the holes" in refusal(text)
