"""Calibrating the camera from a detector's output: the geometry, the command, and the set-up routes."""

import json
import tomllib
from xml.etree import ElementTree

import numpy as np
import pytest

from controller.cli.calibrate import calibrate_camera
from controller.commissioning.calibration import find_corners, find_turn
from controller.errors import BadInput
from controller.maps import read_detections, read_map
from controller.rig import load_rig
from controller.trays import Cell, Grade, GradeMap, Role
from tests.bench import rig_text
from tests.controller.commissioning.integrator import refusal
from tests.controller.maps.detectors import CLASSES, FORMATS, SLANTED, Found, photograph, roboflow, ultralytics, yolo
from tests.controller.maps.samples import REFERENCE, csv, rig, tray, tray_type, words
from tests.controller.maps.test_turns import TURNS

DETECTOR = f'\n[detector]\nclasses = {CLASSES}\nno_box = "empty"\nmax_detections = 1000\n'
LYING = [[120, 300], [900, 260], [930, 690], [90, 700]]
UPRIGHT = ("top-left", "across")
A1 = Cell(0, 0)


def seen(written, turn=UPRIGHT, seed=0, corners=None):
    corners = corners or (LYING if turn[1] == "down" else SLANTED)
    boxes = photograph(TURNS[turn](np.array(words(written))), corners, empty_boxes=False, seed=seed)
    return [box._replace(width=20, height=20) for box in boxes]


def two_trays(name="72", turn=UPRIGHT, corners=None):
    full = tray(name, holes=0)
    return seen(full, turn, 1, corners), seen(full.regraded(A1, Grade.EMPTY), turn, 2, corners)


def calibrated(full, marked, name="72", more="", write=roboflow, **options):
    on = rig(DETECTOR + more)
    first, second = (read_detections(write(boxes).encode(), on, source="boxes") for boxes in (full, marked))
    return find_turn(find_corners(first, on, name, **options), second, on)


@pytest.mark.parametrize(("name", "turn"), [*zip(["50", "288", "72", "512"] * 2, TURNS, strict=True)], ids=str)
def test_the_corners_and_the_turn_are_found_through_perspective(name, turn):
    found = calibrated(*two_trays(name, turn), name)
    corners = np.array(LYING if turn[1] == "down" else SLANTED)
    cell_px = np.ptp(corners, axis=0).max() / tray(name).rows
    assert found.turn == turn
    assert abs(found.corners_px - corners).max() < cell_px / 4


def test_gaps_strays_and_a_tilt_do_not_mislead_it():
    tilted = [[420, 100], [950, 290], [560, 1400], [40, 1210]]
    strays = [Found(0, 20, 20, 30, 30), Found(0, 980, 1580, 30, 30)]
    full, marked = ([*boxes[:40], *boxes[43:], *strays] for boxes in two_trays("200", corners=tilted))
    found = calibrated(full, marked, "200")
    assert found.turn == UPRIGHT
    assert abs(found.corners_px - np.array(tilted)).max() < 10


@pytest.mark.parametrize("turn", TURNS, ids=" ".join)
def test_an_empty_corner_in_the_full_tray_is_noticed_and_does_not_bend_the_fit(turn):
    full, marked = two_trays("72", turn)
    with pytest.raises(BadInput, match="check which file is which"):
        calibrated(marked, full)


def test_a_square_tray_needs_a2_empty_too():
    full = GradeMap("square", ((Grade.GOOD,) * 8,) * 8)
    one = full.regraded(A1, Grade.EMPTY)
    two, more = one.regraded(Cell(0, 1), Grade.EMPTY), tray_type("square", 8, 8)
    for turn in (("bottom-left", "down"), ("bottom-left", "across")):
        trays = [seen(each, turn, corners=[[100, 100], [900, 120], [880, 900], [90, 890]]) for each in (full, one, two)]
        with pytest.raises(BadInput, match="Take out A1 and A2"):
            calibrated(trays[0], trays[1], "square", more)
        assert calibrated(trays[0], trays[2], "square", more).turn == turn


FULL, MARKED = two_trays()
OTHER_CORNERS = f"[camera.trays.50]\ncorners_px = {SLANTED}\n"
FAULTS = {
    "among the corners: 0": (FULL, FULL),
    "among the corners: 2": (
        FULL,
        seen(tray("72", holes=0).regraded(A1, Grade.EMPTY).regraded(Cell(11, 5), Grade.EMPTY)),
    ),
    "A1 cannot be told": (FULL, seen(tray("72", holes=30).regraded(A1, Grade.EMPTY))),
    "The 50 sure boxes do not form the 12 x 6": (two_trays("50")[0], MARKED),
    "The 105 sure boxes do not form": (two_trays("105")[0], MARKED),
    "The 66 sure boxes do not form": (photograph([["good"] * 6] * 11), MARKED),
    "The 78 sure boxes do not form": (photograph([["good"] * 6] * 13), MARKED),
    "The 72 sure boxes do not form": ([FULL[0]] * 72, MARKED),
    "The 0 sure boxes do not form": ([], MARKED),
    "has moved": (FULL, [box._replace(y=box.y + 90) for box in MARKED]),
}


@pytest.mark.parametrize("message", FAULTS)
def test_trays_that_do_not_settle_it_are_refused(message):
    with pytest.raises(BadInput, match=message):
        calibrated(*FAULTS[message])


def test_the_image_size_that_other_types_depend_on_is_never_changed_or_guessed():
    with pytest.raises(BadInput, match="Give the image's size"):
        calibrated(FULL, MARKED, more=OTHER_CORNERS, write=yolo)
    assert calibrated(FULL, MARKED, more=OTHER_CORNERS, write=yolo, image_px=(500, 800)).image_px == (500, 800)
    with pytest.raises(BadInput, match="calibrated in one of 640 x 480"):
        calibrated(FULL, MARKED, more="[camera]\nimage_px = [640, 480]\n" + OTHER_CORNERS)
    doubled = calibrated(FULL, MARKED, more="[camera]\nimage_px = [2000, 3200]\n" + OTHER_CORNERS)
    assert doubled.image_px == (2000, 3200)
    assert abs(doubled.corners_px - 2 * np.array(SLANTED)).max() < 40


@pytest.fixture
def command(tmp_path, capsys):
    def command(text=None, trays=(FULL, MARKED), write=roboflow, **options):
        file = tmp_path / "rig.toml"
        if text is not None:
            file.write_text(text)
        paths = [tmp_path / "full", tmp_path / "a1-empty"]
        for path, boxes in zip(paths, trays, strict=True):
            path.write_text(write(boxes))
        usual = {"tray_type": None, "image_size": None, "picture": None, "save": True, "as_json": False}
        calibrate_camera(*paths, file, **usual | options)
        return file, capsys.readouterr().out

    return command


@pytest.mark.parametrize("form", ["YOLO", "Ultralytics", "Roboflow, image halved", "COCO"])
def test_after_the_command_each_type_is_read_in_its_own_turn(command, form):
    turns = {"72": ("bottom-left", "down"), "50": ("top-right", "across")}
    for text, (name, turn) in zip((REFERENCE + DETECTOR, None), turns.items(), strict=True):
        file, _ = command(text, two_trays(name, turn), FORMATS[form])
    for name, turn in turns.items():
        data = FORMATS[form](seen(tray(name), turn)).encode()
        assert read_map(data, load_rig(file), source="map", tray_type=name).map == tray(name)


LAYOUTS = {
    "none": "",
    "a heading": "[camera]  # over the belt\nrim_cells = [0.5, 0.5]\n\n# About the history.\n[history]\n",
    "an earlier one": f"[camera]\nimage_px = [5, 8]  # old\n[camera.trays.72]\ncorners_px = {LYING}  # by hand\n",
    "only a type": "[camera.trays.50]\nrim_cells = [1, 1]\n# About the history.\n[history]\n",
    "inline": "[camera]\ntrays = { 50 = { rim_cells = [1, 1] } }  # inline\n",
    "dotted": "[camera]\ntrays.72.rim_cells = [1, 1]  # dotted\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_command_keeps_comments_and_other_keys_and_a_backup(command, layout):
    before = REFERENCE + DETECTOR + LAYOUTS[layout]
    file, out = command(before)
    after, camera = file.read_text(), load_rig(file).camera
    assert file.with_name("rig.toml.1.bak").read_text() == before
    assert [line.partition("#")[2] for line in after.split("\n") if "#" in line] == [
        line.partition("#")[2] for line in before.split("\n") if "#" in line
    ]
    assert after.count("history.\n[history]") == before.count("history.\n[history]")
    assert tomllib.loads(after) | {"camera": 0} == tomllib.loads(before) | {"camera": 0}
    assert (camera.image_px, camera.view("72").rim_cells) == ((1000, 1600), (0, 0))
    assert str([list(corner) for corner in camera.view("72").corners_px]) in out


def test_the_command_can_show_and_draw_without_saving(command, tmp_path):
    file, out = command(REFERENCE, save=False, as_json=True, picture=tmp_path / "tray.svg", write=ultralytics)
    assert json.loads(out).items() >= {"tray_type": "72", "a1_corner": "top-left", "saved": False}.items()
    assert file.read_text() == REFERENCE
    assert len(ElementTree.parse(tmp_path / "tray.svg").findall("{*}g")) == 71


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trays": (MARKED, FULL)}, "full: A corner cell"),
        ({"trays": (FULL, FULL)}, "a1-empty: A1 cannot be told"),
        ({"write": lambda _: csv(words(tray()))}, "has no boxes"),
        ({"write": lambda boxes: roboflow(boxes).replace("healthy", "weed")}, 'full, prediction 1: "weed" is not'),
        ({"tray_type": "27"}, "--tray-type names"),
        ({"image_size": "wide"}, "--image-size"),
        ({"text": REFERENCE + tray_type("deep", 12, 6)}, "72, deep. Add --tray-type"),
    ],
)
def test_a_refused_command_names_the_cause_and_leaves_the_file(command, tmp_path, options, message):
    options = {"text": REFERENCE} | options
    with pytest.raises(BadInput, match=message):
        command(**options)
    assert [file.read_text() for file in tmp_path.glob("rig.toml*")] == [options["text"]]


CAMERA = "/api/v1/setup/draft/camera/50"
TURN = ("bottom-left", "down")


def send(me, step, boxes, route=CAMERA, **query):
    return me.http.put(f"{route}/{step}", content=roboflow(boxes), params=query)


def test_set_up_calibrates_in_two_steps_and_the_saved_result_is_in_force(arrive):
    me, (full, marked) = arrive(rig_text() + DETECTOR), two_trays("50", TURN)
    before = me.file.read_text()
    assert refusal(send(me, "a1-empty", marked)) == (409, "full_tray_first")
    assert send(me, "full", full).json()["draft"]["camera"]["50"]["calibration"]["a1_corner"] is None
    assert refusal(me.save()) == (409, "turn_not_found")
    assert refusal(send(me, "a1-empty", full)) == (422, "a1_not_found")
    found = send(me, "a1-empty", marked).json()["draft"]["camera"]["50"]["calibration"]
    assert (found["a1_corner"], found["row_a"], found["boxes"]) == (*TURN, 49)
    assert len(ElementTree.fromstring(me.http.get(f"{CAMERA}/picture").text).findall("{*}g")) == 49
    assert me.file.read_text() == before
    saved = me.save().raise_for_status().json()["draft"]["camera"]["50"]
    assert saved == {"corners_px": found["corners_px"], "a1_corner": TURN[0], "row_a": TURN[1], "calibration": None}
    assert load_rig(me.file).camera == me.bench.service.rig.camera
    receipt = me.bench.service.submit(roboflow(seen(tray(), TURN)).encode(), Role.TARGET, "T-1", tray_type="50")
    assert receipt.tray.now == tray()


def test_set_up_refuses_what_it_cannot_calibrate_and_can_forget_a_calibration(me):
    full, _ = two_trays("50")
    assert refusal(send(me, "full", full, CAMERA + "0")) == (404, "no_such_type")
    assert refusal(me.http.put(f"{CAMERA}/full", content=b"{")) == (422, "unusable_boxes")
    assert refusal(send(me, "full", full[:20])) == (422, "no_cells_found")
    assert send(me, "full", full, image_width=1000).status_code == 422
    assert send(me, "full", full).json()["draft"]["changed"]
    assert not me.http.delete(CAMERA).json()["draft"]["changed"]
    send(me, "full", full).raise_for_status()
    assert me.put_type("50", 5, 10).json()["draft"]["camera"]["50"]["calibration"] is None
    assert refusal(send(me, "full", full)) == (409, "unsaved_type")


def test_a_removed_type_takes_its_camera_section_with_it(arrive):
    me = arrive(REFERENCE + OTHER_CORNERS)
    me.remove_type("50").raise_for_status()
    assert refusal(me.save()) == (200, None)
    assert load_rig(me.file).camera.trays == me.bench.service.rig.camera.trays == {}


def test_a_calibration_is_not_saved_over_an_image_size_that_was_edited_meanwhile(me):
    for step, boxes in zip(("full", "a1-empty"), two_trays("50"), strict=True):
        send(me, step, boxes).raise_for_status()
    me.file.write_text(me.file.read_text() + "\n[camera]\nimage_px = [640, 480]\n")
    assert refusal(me.save()) == (409, "edited_meanwhile")
