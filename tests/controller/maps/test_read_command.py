import json
from xml.etree import ElementTree

import pytest

from controller.cli.read import show
from controller.errors import BadInput
from controller.trays import Cell, Grade
from tests.controller.maps.detectors import RIG, photograph, yolo
from tests.controller.maps.samples import csv, read, rig, tray, tray_type, words
from tests.controller.maps.writers import named

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture
def run(tmp_path, capsys):
    def run(text, more="", tray_type=None, as_json=False, picture=None):
        file = tmp_path / "[red]<tray>&.txt"
        file.write_text(text)
        show(file, rig(more), tray_type=tray_type, as_json=as_json, picture=picture)
        return capsys.readouterr()

    return run


def test_json_goes_to_standard_output_and_notes_to_standard_error(run):
    out, err = run("Tray 412\n" + csv(words(tray())), as_json=True)
    assert json.loads(out) == {"rows": 10, "columns": 5, "grades": words(tray())}
    assert "title" in err


def test_the_json_reads_back_the_same_under_a_turned_camera_and_twin_types(run):
    more = tray_type("deep", 10, 5) + '[camera]\na1_corner = "bottom-right"'
    assert read(run(csv(named(tray())), more, "50", as_json=True).out, more) == tray()


def test_the_drawing_tells_grades_apart_without_colour(run):
    drawn = tray(holes=0)
    for column, grade in enumerate(Grade):
        drawn = drawn.regraded(Cell(1, column), grade)
    out = run(csv(words(drawn))).out
    assert out.startswith("[red]<tray>&.txt: CSV grid, tray type 50 (10 x 5)\n")
    assert "\n  B  o  W  _  ?  o\n" in out
    assert "o good: 47   W weak: 1   _ empty: 1   ? unknown: 1" in out


def test_the_picture_has_each_box_within_a_cell_of_its_own(run, tmp_path):
    run(yolo(photograph(tray().grades)), RIG, picture=tmp_path / "tray.svg")
    svg = ElementTree.parse(tmp_path / "tray.svg")
    cells = [
        [tuple(map(float, p.split(","))) for p in cell.get("points").split()] for cell in svg.iter(f"{SVG}polygon")
    ]
    letters = [
        (float(text.get("x")), float(text.get("y")) - 4, text.text) for text in svg.iterfind(f"{SVG}g/{SVG}text")
    ]
    found = [[t for x, y, t in letters if a[0] < x < c[0] and a[1] < y < c[1]] for a, _, c, _ in cells[1:]]
    assert found == [[grade[0].upper()] for _, grade in tray().items()]


def test_boxes_that_do_not_fit_are_drawn_although_they_are_refused(run, tmp_path):
    with pytest.raises(BadInput, match=r"tray type 200.*See .*tray\.svg"):
        run(yolo(photograph(tray().grades)), RIG, "200", picture=tmp_path / "tray.svg")
    assert len(ElementTree.parse(tmp_path / "tray.svg").findall(f"{SVG}g")) == 50


@pytest.mark.parametrize(("name", "message"), [("tray.jpg", "must end in .svg"), ("no/tray.svg", "cannot write")])
def test_a_picture_that_cannot_be_written_is_refused(run, tmp_path, name, message):
    with pytest.raises(BadInput, match=message):
        run(csv(words(tray())), picture=tmp_path / name)
