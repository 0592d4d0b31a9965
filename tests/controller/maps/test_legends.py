"""1 is good only while nothing else in the file speaks of what 0 and 1 mean."""

import json

import pytest
from openpyxl.comments import Comment

from controller.trays import Grade, GradeMap, row_name
from tests.controller.maps.samples import bits, csv, read, refusal, tray, without_weak, words
from tests.controller.maps.writers import workbook

TRAY = without_weak(tray())
BITS = bits(TRAY)
REVERSED = [[1 - bit for bit in row] for row in BITS]
STATED = "[grades]\ngood = 1\nempty = 0"


def labelled(grid, corner=""):
    return [[corner, *range(1, 6)], *([row_name(row), *line] for row, line in enumerate(grid))]


def listed(grid):
    return [(f"{row_name(row)}{at + 1}", bit) for row, line in enumerate(grid) for at, bit in enumerate(line)]


def quote(text):
    return f'"{text}"'


def edited(grid, edit):
    return workbook({"Tray": grid}, lambda book: edit(book, book["Tray"]))


def on_a_hidden_sheet(text, grid):
    return workbook({"Tray": grid, "Info": [[text]]}, lambda book: setattr(book["Info"], "sheet_state", "hidden"))


IN_TEXT = {
    "comment": lambda text, grid: f"# {text}\n{csv(grid)}",
    "late comment": lambda text, grid: "# tray 412\n" * 30 + f"{csv(grid)}# {text}\n",
    "title": lambda text, grid: f"{text}\n{csv(grid)}",
    "title over spaces": lambda text, grid: f"{text}\n{csv(grid, ' ')}",
    "footer": lambda text, grid: f"{csv(grid, ';')}\nNote: {text}\n",
    "corner": lambda text, grid: csv(labelled(grid, quote(text))),
    "beside a row": lambda text, grid: csv([grid[0], [*grid[1], "", quote(f"Note: {text}")], *grid[2:]]),
    "over an array": lambda text, grid: f"# {text}\nM = {grid}",
    "over JSON": lambda text, grid: f"// {text}\n{json.dumps({'grades': grid})}",
    "JSON key": lambda text, grid: json.dumps({"meta": {"note": text}, "grades": grid}),
    "among JSON's cells": lambda text, grid: json.dumps(dict(listed(grid)) | {"note": text}),
    "over a list": lambda text, grid: csv([[quote(text)], ("cell", "grade"), *listed(grid)]),
    "under a list": lambda text, grid: csv([("cell", "grade"), *listed(grid), [quote(f"Note: {text}")]]),
    "in a heading": lambda text, grid: csv([("cell", quote(f"grade ({text})")), *listed(grid)]),
}
IN_WORKBOOKS = {
    "another sheet": lambda text, grid: workbook({"Info": [[text]], "Tray": grid}),
    "a hidden sheet": on_a_hidden_sheet,
    "a cell's note": lambda text, grid: edited(
        grid, lambda _, sheet: setattr(sheet["A1"], "comment", Comment(text, ""))
    ),
    "the page's footer": lambda text, grid: edited(grid, lambda _, sheet: setattr(sheet.oddFooter.left, "text", text)),
}
PLACES = IN_TEXT | IN_WORKBOOKS

CLEAR = [
    "{good} = healthy, {hole} = empty",
    "healthy: {good}, empty: {hole}",
    "{hole}=missing {good}=good",
    "{good} -> alive; {hole} -> dead",
    "Legend: {hole} means no plant and {good} means a plant",
    "Tray 412, 2026-03-01 ({good} OK / {hole} NG)",
    "ok{good} ng{hole}",
    "{good}: healthy; {hole}: missing/weak",
    "healthy ({good}), empty ({hole})",
    "{good}.0 is a healthy seedling, {hole}.0 is an empty cell",
    "{good}表示健康，{hole}表示缺苗",
    "图例：有苗={good} 无苗={hole}",
    "{good} = gesund, {hole} = keine Pflanze",
    "{good}: sana, {hole}: vacía",
    "{good} — живой, {hole} — пусто",
]
# Each would be read the wrong way round if it were passed over.
UNCLEAR = [
    "0 = terve, 1 = puuttuu",
    "elossa 0 kuollut 1",
    "٠ سليم ١ ميت",
    "０ khỏe, １ chết",
    "1 = empty",
    "0 = healthy",
    "ones mark the gaps",
    "zero is fine",
    "True where we must replant",
    "1 if the cell needs work",
    "0/1 = healthy/empty",
    "healthy 0 empty 1 weak",
    "1 != good",
    "not 1 = good, 0 = empty",
    "1 = good, 0 = empty (inverted)",
    "1 = plant puuttuu",
    "1 = good, 0 = empty, 1 = dead",
    "weak: 0, empty: 1",
    "empty -1",
    "O = hyvä, I = huono",
    "healthy = low",
    "Map of empty cells",
    "Cells without seedlings",
    "Fehlstellenkarte",
    "缺苗分布图",
    "classes: terve, kuollut",
    "Tray 1 = kuollut",
    "row 0 live",
    "F=ok T=no",
    "good: 12, empty: 38",
]
ORDINARY = [
    "Tray 1",
    "Tray #1, bench 0, camera 1",
    "Tray No. 1 of 3",
    "tray_id: tomato-1",
    "T1 GH-1 S-0098-1 001",
    "2026-01-01 08:00:01",
    "2026-01-01T01:00:00+01:00, page 1 of 1",
    "1.1.2026, 1/3/26",
    "1 March 2026",
    "Sown on Jan 1, day 1",
    "2026年1月1日 1号温室 穴盘1",
    "Platte 1, Gewächshaus 1",
    "IMG_1.jpg, model v1.0, threshold 0.5",
    "Good Growers Ltd, checked by Li",
    "Tomato seedlings 2026",
    "50-hole tray",
    "Plant 3",
    "good: 38, empty: 12",
    "good 38, weak 1, empty 11",
    "12 holes",
    "Missing: 24%",
    "1 = good",
]


@pytest.mark.parametrize("place", PLACES)
def test_a_legend_counts_wherever_it_stands(place):
    write = PLACES[place]
    assert read(write("0 = healthy, 1 = empty", REVERSED)) == TRAY
    assert read(write("1 = healthy, 0 = empty", BITS)) == TRAY
    assert read(write("Tray 1 of 2026-01-01", BITS)) == TRAY
    assert "puuttuu" in refusal(write("0 = terve, 1 = puuttuu", BITS))
    assert "in the rig file 0 is empty" in refusal(write("0 = healthy, 1 = empty", REVERSED), STATED)


@pytest.mark.parametrize("wording", CLEAR)
def test_a_clear_legend_is_followed(wording):
    for place in ("comment", "title", "title over spaces", "JSON key"):
        assert read(PLACES[place](wording.format(good=0, hole=1), REVERSED)) == TRAY, place
        assert read(PLACES[place](wording.format(good=1, hole=0), BITS)) == TRAY, place


@pytest.mark.parametrize("text", UNCLEAR)
def test_what_could_speak_of_0_and_1_is_quoted_even_when_the_map_looks_likely(text):
    assert text in refusal(PLACES["JSON key"](text, BITS))
    for place, write in IN_TEXT.items():
        assert refusal(write(text, BITS)), place


@pytest.mark.parametrize("text", ORDINARY)
def test_titles_dates_ids_and_true_counts_change_nothing(text):
    for place in ("comment", "JSON key", "over a list"):
        assert read(PLACES[place](text, BITS)) == TRAY, place


@pytest.mark.parametrize("text", ["Kuolleet taimet", "Tray 1: kuollut", "Healthy Plants Ltd"])
def test_a_map_of_mostly_holes_is_not_read_under_words_that_are_not_known(text):
    assert "most cells would be holes" in refusal(f"{text}\n{csv(REVERSED)}")
    assert read(f"{text}\n# 1 = good, 0 = empty\n{csv(REVERSED)}").count(Grade.GOOD) == 12


def test_a_nearly_empty_tray_is_read_under_a_plain_title():
    assert read(f"Supply tray S-0098, 1 March 2026, checked by Wang\n{csv(REVERSED)}").count(Grade.GOOD) == 12


def test_the_rig_file_settles_what_a_remark_leaves_open():
    assert read(f"# 1 = terve, 0 = puuttuu\n{csv(BITS)}", STATED) == TRAY
    assert read(f"# 0 = terve, 1 = puuttuu\n{csv(words(TRAY))}") == TRAY


def test_a_legend_may_give_a_whole_scale():
    codes = [[["empty", "weak", "good"].index(word) for word in row] for row in words(tray())]
    assert read(f"# 0 = empty\n# 1 = weak\n# 2 = good\n{csv(codes)}") == tray()
    assert read(f"# 0 = weak, 1 = good\n{csv(BITS)}").cells(Grade.WEAK) == TRAY.cells(Grade.EMPTY)
    assert "leaves it open" in refusal(f"# 0 = empty, 1 = weak, 2 = good\n{csv(BITS)}")


def test_a_legend_may_be_a_table_of_its_own():
    key = [["code", "meaning"], [0, "healthy"], [1, "empty"]]
    assert read(workbook({"Legend": key, "Tray": REVERSED})) == TRAY
    assert read(csv([*key[1:], *REVERSED])) == read(csv([*REVERSED, *key[1:]])) == TRAY
    beside = [[*row, "", *key[at + 1]] if at < 2 else row for at, row in enumerate(REVERSED)]
    assert read(csv(beside)) == TRAY
    assert '"0 1"' in refusal(workbook({"Tray": BITS, "Info": [[0, 1], ["terve", "kuollut"]]}))


@pytest.mark.parametrize(
    "keys",
    [
        {"names": ["healthy", "empty"]},
        {"legend": {"0": "healthy", "1": "empty"}},
        {"label2id": {"healthy": 0, "missing": 1}},
        {"categories": [{"id": 1, "name": "empty"}, {"id": 0, "name": "healthy"}]},
        {"codes": [[0, "healthy"], [1, "empty"]]},
        {"good_value": 0, "empty_value": 1},
    ],
    ids=str,
)
def test_a_legend_in_keys_is_followed(keys):
    assert read(json.dumps({"grades": REVERSED} | keys)) == TRAY


@pytest.mark.parametrize(
    "keys",
    [
        {"luokat": ["terve", "kuollut"]},
        {"terve": 0},
        {"käänteinen": True},
        {"inverted": True},
        {"one_is_good": False},
        {"positive": "empty"},
        {"kind": "defect mask"},
        {"labels": ["good", "empty"]},
        {"isEmpty": BITS},
        {"holes": [str(TRAY.seedlings[0])]},
        {"n_empty": 38},
        {"ok": 0},
        {"schema": "1 = kuollut"},
        {"index": "1 = kuollut"},
        {"empty_score": 1},
    ],
    ids=str,
)
def test_a_key_that_could_reverse_0_and_1_is_quoted(keys):
    assert next(iter(keys)).lower() in refusal(json.dumps({"grades": BITS} | keys))


def test_ordinary_keys_change_nothing():
    keys = {"id": 1, "trayId": "1", "camera": {"id": 0, "exposure_ms": 1}, "version": 1.0, "ok": True, "errors": 0}
    keys |= {"time": "2026-01-01T00:00:01Z", "tags": ["tomato", "spring"], "confidence": [[1.0] * 5] * 10}
    keys |= {"inverted": False, "holes": [str(cell) for cell in TRAY.cells(Grade.EMPTY)], "image": "QUJD" * 900}
    keys |= {"summary": {"good": 38, "empty": 12}, "shape": [10, 5], "row_labels": list("ABCDEFGHIJ")}
    assert read(json.dumps({"grades": BITS} | keys)) == TRAY


def test_the_name_of_an_array_a_sheet_or_the_columns_counts():
    assert "is_empty" in refusal(f"is_empty = {BITS}")
    assert "holes" in refusal(f"holes =\n\n{csv(BITS, ' ')}")
    assert "Missing" in refusal(workbook({"Missing": BITS}))
    assert "dead" in refusal(csv([[f"dead_{number}" for number in range(1, 6)], *BITS]))


def test_a_column_of_class_names_is_a_legend():
    def named(grid, *names, heading="grade"):
        return csv([("cell", heading, "name"), *((cell, bit, names[bit]) for cell, bit in listed(grid))])

    assert read(named(REVERSED, "healthy", "missing")) == TRAY
    assert read(named(REVERSED, "healthy", "missing", heading="class")) == TRAY
    assert read(named(BITS, "", "healthy")) == TRAY
    assert "kuollut" in refusal(named(BITS, "terve", "kuollut"))
    assert "kuollut" in refusal(named(BITS, "", "kuollut"))


def test_a_map_with_no_good_cell_does_not_follow_a_list_that_may_count_from_1():
    full = GradeMap("50", ((Grade.GOOD,) * 5,) * 10)
    assert read(json.dumps({"classes": ["empty", "healthy"], "grades": bits(full)})) == full
    assert "leaves it open" in refusal(json.dumps({"classes": ["healthy", "empty"], "grades": bits(full)}))


def test_no_remark_goes_unread():
    assert "too much other text" in refusal(f"# {'tray ' * 300} 0 = healthy\n{csv(BITS)}")
