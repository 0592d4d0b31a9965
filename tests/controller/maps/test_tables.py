import json

import numpy as np
import pandas as pd
import pytest

from controller.trays import Grade, GradeMap
from tests.controller.maps.samples import bits, csv, read, reading, refusal, tray, tray_type, without_weak, words
from tests.controller.maps.writers import IN_WORDS, labelled, named, numbered, placed, printed, workbook

TRAY = tray()
GRID, LABELLED = words(TRAY), labelled(TRAY)
BY_NAME = [("cell", "grade"), *named(TRAY)]
CODES = [[["empty", "weak", "good"].index(word) for word in row] for row in GRID]
SCALE = "[grades]\nempty = 0\nweak = [1]\ngood = [2]"


def changed(rows, row, column, value):
    rows = [list(line) for line in rows]
    rows[row][column] = value
    return rows


REFUSED = {
    'line 7, column 3: "goood" is not a grade. Did you mean "good"?': csv(changed(GRID, 6, 2, "goood")),
    'line 1, column 1: "fine" is not a grade': csv([["fine"] * 5, *GRID[1:]]),
    "line 4, column 2: the grade is missing": csv(changed(GRID, 3, 1, "")),
    "line 4, column 1: the grade is missing": csv(changed(GRID, 3, 0, ""), "\t"),
    "line 4, column 5: the grade is missing": csv(changed(GRID, 3, 4, "")),
    "line 4: this has 4 values, but other lines have 5": csv(changed(GRID, 3, 1, ""), " "),
    "line 4: this has 6 values": csv(changed(GRID, 3, 1, "good,good")),
    'line 2, column 1: "#N/A" stands for no value': csv(changed(GRID, 1, 0, "#N/A")),
    'row 3, column 5: "null" stands for no value': json.dumps(changed(GRID, 2, 4, None)),
    'the meaning of "2" is open': csv(CODES),
    'the meaning of "0.5" is open': csv(changed(bits(TRAY), 2, 2, 0.5)),
    '"weak" stands among 1 and 0': csv(changed(bits(TRAY), 2, 2, "weak")),
    'under the heading "class"': csv([("cell", "class"), *((c, int(g != "good")) for c, g in named(TRAY))]),
    'under the heading "is_empty"': csv([("cell", "is_empty"), *((c, g != "good") for c, g in named(TRAY))]),
    'under the heading "leer"': csv([("Platz", "leer"), *((c, int(g != "good")) for c, g in named(TRAY))]),
    '"status", "class" could each': csv([("cell", "status", "class"), *((c, 1, g) for c, g in named(TRAY))]),
    "tray type 50 with rows and columns exchanged": csv(zip(*GRID, strict=True)),
    "9 rows of 5 cells. No tray type": csv(GRID[1:]),
    "flat list": csv([[word] for row in GRID for word in row]),
    "line 1, column 3: the grade is missing": csv([["good", "good", "", "good", "good"]] * 9 + [["good"] * 5]),
    'line 5, column 1: the row label "C" is there twice': csv(changed(LABELLED, 4, 0, "C")),
    "the row labels leave out D": csv(changed(LABELLED, 4, 0, "K")),
    "line 1: the column labels leave out 3": csv(changed(LABELLED, 0, 3, "6")),
    "line 1: there are 4 labels for 5 columns": csv([[1, 2, 3, 4], *GRID]),
    'line 1: "three" does not fit among the column labels': csv([["", 5, 4, "three", "two", 1], *LABELLED[1:]]),
    '"row 1" labels a column': csv(labelled(TRAY, top="row {}")),
    "left out when it was printed": str(np.ones((50, 50))),
    'line 2, column 2: "1 a 2 b 3 c 4 d 5" is not a grade': csv(changed(BY_NAME, 1, 1, "1 a 2 b 3 c 4 d 5")),
    "cut short": printed(bits(TRAY))[:-1],
    "no grade for A3.": csv(BY_NAME[:3] + BY_NAME[4:]),
    "no grade for J5.": csv(BY_NAME[:-1]),
    "line 52: cell A2 is repeated from line 3": csv([*BY_NAME, BY_NAME[2]]),
    "line 52: cell K1 lies outside": csv([*BY_NAME, ("K1", "good")]),
    'line 6, column 1: "5A" is not a cell': csv(changed(BY_NAME, 5, 0, "5A")),
    "line 51, column 2: the grade is missing": csv(changed(BY_NAME, 50, 1, "")),
    '"grade", "grade" could each hold the grade': csv((*line, line[1]) for line in BY_NAME),
    'needs a column "cell"': csv([("x", "y", "grade"), *placed(TRAY)]),
    "named A1, but its row and column are B1's": csv(
        [
            ("cell", "row", "column", "grade"),
            *((n, r % 10 + 1, c, g) for (n, _), (r, c, g) in zip(named(TRAY), placed(TRAY), strict=True)),
        ]
    ),
    "rows and columns exchanged": csv((c, r, g) for r, c, g in placed(TRAY)),
    "of the cells 1 to 50, there is no grade for 50": csv(numbered(TRAY, 0)[1:]),
    "of the cells 1 to 50, there is no grade for 1.": csv(numbered(TRAY, 2)),
    "but the list goes on: 51": csv([*numbered(TRAY), (51, "good")]),
    '"rows" is "12", but the map has 10': json.dumps({"rows": 12, "grades": GRID}),
    'the key "a1" is repeated': json.dumps(dict(named(TRAY)))[:-1] + ', "a1": "weak"}',
    'orient="values"': pd.DataFrame(GRID).to_json(),
    'the map names the tray type "51"': json.dumps({"tray_type": 51, "grades": GRID}),
    "line 1, column 13: this is not valid JSON": '{"grades": [',
    'The keys here are "map"': json.dumps({"map": GRID}),
    "the map is empty": " \n",
    "an image": b"\x89PNG\r\n",
    "old .xls": b"\xd0\xcf\x11\xe0\xa1\xb1",
    "not completely written": csv(GRID).encode() + bytes(100),
    'cell C2: the formula "=A1" has not been worked out': workbook({"Tray": changed(GRID, 1, 2, "=A1")}),
    "cell B1: the grade is missing": workbook({"Tray": GRID}, lambda book: book["Tray"].merge_cells("A1:B1")),
    'sheets "Supply", "Target" each look like': workbook({"Supply": GRID, "Target": changed(GRID, 0, 0, "x")}),
    "damaged or cut short": workbook({"Tray": GRID})[:-30],
}


@pytest.mark.parametrize("message", REFUSED)
def test_an_ambiguous_table_is_refused_with_its_place_and_cause(message):
    assert message in refusal(REFUSED[message])


def test_the_rig_file_gives_other_labels_and_numbers_their_meaning():
    assert read(pd.DataFrame(CODES).to_csv(), SCALE) == TRAY
    german = csv(GRID, ";").replace("good", "Kräftig").replace("empty", "KEINE_Pflanze").encode("cp1252")
    assert read(german, '[grades]\ngood = ["kräftig"]\nempty = ["keine Pflanze"]') == TRAY


def test_once_the_rig_file_defines_one_number_it_must_define_all():
    assert "is open" in refusal(csv(bits(TRAY)), "[grades]\nweak = [2]")


def test_the_shape_decides_whether_0_1_2_are_labels_or_grades():
    narrow = tray_type("narrow", 4, 3) + SCALE
    codes = [[0, 1, 2], [2, 2, 2], [2, 2, 0], [2, 1, 2]]
    assert read(csv(codes), narrow).count(Grade.GOOD) == 8
    assert read(pd.DataFrame(codes).to_csv(), narrow) == read(csv(codes), narrow)
    assert "labels or grades" in refusal(csv(codes), tray_type("small", 3, 3) + narrow)


@pytest.mark.parametrize(("rows", "columns"), [(1, 6), (6, 1), (6, 2), (6, 3), (2, 3)])
@pytest.mark.parametrize("form", ["csv", "labelled", "pandas to_csv", "JSON", "by name", "by place", "by number"])
def test_a_narrow_trays_grid_and_list_are_told_apart(rows, columns, form):
    grades = tuple(tuple(list(Grade)[(row + column) % 3] for column in range(columns)) for row in range(rows))
    narrow = GradeMap("narrow", grades)
    assert read(IN_WORDS[form](narrow), tray_type("narrow", rows, columns)) == narrow


def test_two_types_of_one_shape_need_a_name():
    twin = tray_type("deep", 10, 5)
    assert "--tray-type" in refusal(csv(GRID), twin)
    assert read(csv(GRID), twin, tray_type="deep").tray_type == "deep"
    assert read(json.dumps({"tray_type": 50, "grades": GRID}), twin) == TRAY
    assert "the sender names deep" in refusal(json.dumps({"tray_type": "50", "grades": GRID}), twin, tray_type="deep")
    assert "72 (12 x 6)" in refusal(csv(GRID), tray_type="72")


def test_a_blank_row_is_spacing_unless_it_could_be_a_row_of_the_tray():
    text = csv([*GRID[:5], [""] * 5, *GRID[5:]])
    assert read(text) == TRAY
    assert "a whole row is blank" in refusal(text, tray_type("long", 11, 5))


def test_running_numbers_go_on_from_a_supply_tray_of_any_type():
    assert read(csv(numbered(TRAY, 73))) == TRAY
    assert "--tray-type" in refusal(csv(numbered(TRAY, 51)), tray_type("100", 10, 10))


def test_a_square_tray_does_not_let_rows_be_taken_for_columns():
    square = tray_type("square", 5, 5)
    assert "Add the header" in refusal(csv(placed(TRAY)[:25]), square)
    assert "letters label the columns" in refusal(csv(["ABCDE", *GRID[:5]]), square)


VIEWS = {
    ("top-left", "across"): lambda grid: grid,
    ("top-right", "across"): np.fliplr,
    ("bottom-left", "across"): np.flipud,
    ("bottom-right", "across"): lambda grid: np.rot90(grid, 2),
    ("top-left", "down"): np.transpose,
    ("top-right", "down"): lambda grid: np.rot90(grid, -1),
    ("bottom-left", "down"): np.rot90,
    ("bottom-right", "down"): lambda grid: np.rot90(grid, 2).T,
}


@pytest.mark.parametrize(("corner", "way"), VIEWS)
def test_the_camera_turns_what_it_saw_but_never_cells_given_by_name(corner, way):
    camera = f'[camera]\na1_corner = "{corner}"\nrow_a = "{way}"\n'
    seen = VIEWS[corner, way](np.array(GRID))
    for text in (csv(seen), pd.DataFrame(seen).to_csv(), json.dumps({"grades": seen.tolist()})):
        assert read(text, camera) == TRAY
    for form in ("labelled", "by name", "by place, letters", "JSON by name"):
        assert read(IN_WORDS[form](TRAY), camera) == TRAY
    assert read(pd.DataFrame(seen).stack().to_csv(), camera + 'numbers_follow = "image"') == TRAY
    assert read(csv(enumerate(seen.ravel())), camera + 'numbers_follow = "image"') == TRAY
    assert read(csv(numbered(TRAY)), camera + 'numbers_follow = "tray"') == TRAY


def test_numbered_cells_under_a_turned_camera_are_not_guessed_at():
    for rows in (numbered(TRAY), placed(TRAY)):
        assert "numbers_follow" in refusal(csv(rows), '[camera]\na1_corner = "bottom-right"')


def test_what_was_left_out_is_told():
    assert reading("Tray 412\n" + csv(GRID)).notes == ("Left out as a title or footer: line 1.",)
    assert reading(workbook({"Key": [["good"]], "Tray": GRID})).notes == (
        'Of the workbook\'s 2 sheets, "Tray" was read.',
    )


def test_a_hidden_sheet_is_not_read():
    book = workbook({"Tray": bits(TRAY), "Old": GRID}, lambda book: setattr(book["Old"], "sheet_state", "hidden"))
    assert read(book) == without_weak(TRAY)


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("filler", ["   ", "\t", "{0}{0}{0}{0}", '""{0}""'])
def test_more_empty_rows_than_full_ones_do_not_hide_the_separator(separator, filler):
    assert read(csv(GRID, separator) + f"{filler.format(separator)}\n" * 40) == TRAY
