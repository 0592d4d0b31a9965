"""What labelling and detection tools write reduces to the same boxes."""

import json
import math
from pathlib import Path

import pandas as pd
import pytest

from controller.errors import BadInput
from controller.maps import read_detections
from controller.maps.limits import LARGEST_READ_BYTES
from controller.transports.folder.completeness import shows_its_end
from controller.trays import Grade
from tests.controller.maps.detectors import CLASSES, HEIGHT, RIG, WIDTH, coco, edges, photograph, roboflow, yolo
from tests.controller.maps.samples import csv, read, refusal, rig, tray, words
from tests.controller.maps.writers import to_excel

TOOLS = Path(__file__).parent / "data" / "formats" / "tools"
WRITTEN = [
    ("healthy", 260, 190, 440, 410),
    ("healthy", 240, 590, 420, 810),
    ("healthy", 580, 610, 760, 830),
    ("healthy", 600, 1090, 780, 1310),
    ("inferior", 620, 270, 700, 370),
]
TRAY = tray()
FOUND = photograph(TRAY.grades)
EDGES = ["xmin", "ymin", "xmax", "ymax"]
FRAME = pd.DataFrame(
    [(*edges(box), box.confidence, box.kind, CLASSES[box.kind]) for box in FOUND],
    columns=[*EDGES, "confidence", "class", "name"],
)
SIZES = FRAME.assign(xmax=FRAME.xmax - FRAME.xmin, ymax=FRAME.ymax - FRAME.ymin)


def boxes(content):
    """Label and edges, in pixels."""
    found = read_detections(content.encode() if isinstance(content, str) else content, rig(RIG), source="map")
    x, y = (WIDTH, HEIGHT) if found.normalised else (1, 1)
    return [(box.label, box.left * x, box.top * y, box.right * x, box.bottom * y) for box in found.boxes]


def tool(name):
    return (TOOLS / name).read_text()


def headed(frame, *headings):
    return frame.rename(columns=dict(zip(EDGES, headings, strict=True)))


def packed(frame, heading):
    return frame.drop(columns=EDGES).assign(**{heading: frame[EDGES].to_numpy().tolist()})


@pytest.mark.parametrize("name", sorted(file.name for file in TOOLS.iterdir()))
def test_each_tools_own_output_gives_the_boxes_that_it_was_given(name):
    # Pascal VOC counts pixels from 1.
    assert boxes(tool(name)) == [pytest.approx(box, abs=1.01) for box in WRITTEN]


def test_a_grid_has_no_boxes():
    with pytest.raises(BadInput, match="map: this is a CSV grid, which has no boxes"):
        boxes(csv(words(TRAY)))


TABLES = {
    "to_csv": FRAME.to_csv,
    "with an id": lambda: FRAME.to_csv(index_label="id"),
    "German CSV": lambda: "Platte 412\n" + FRAME.to_csv(sep=";", decimal=",") + "Geprüft von Li\n",
    "to_string": FRAME.to_string,
    "to_excel": lambda: to_excel(FRAME),
    **{orient: lambda o=orient: FRAME.to_json(orient=o) for orient in ("columns", "index", "split", "table")},
    "JSON Lines": lambda: FRAME.to_json(orient="records", lines=True),
    "lists": lambda: json.dumps(FRAME.to_dict("list")),
    "under a key": lambda: json.dumps({"frame": 17, "detections": FRAME.to_dict("records")}),
    "class numbers": lambda: FRAME.drop(columns="name").to_csv(),
    "a grade beside the kind": lambda: FRAME.assign(name="seedling", Befund=FRAME.name).to_csv(),
    "from 0": lambda: headed(FRAME, "x0", "y0", "x1", "y1").to_csv(),
    "with frills": lambda: headed(FRAME, "box.X1 (px)", "box.Y1 (px)", "box.X2 (px)", "box.Y2 (px)").to_csv(),
    "in Chinese": lambda: headed(FRAME, *"左上右下").to_csv().encode("gbk"),
    "corner and size": lambda: headed(SIZES, "left", "top", "width", "height").to_csv(),
    "four corners in one column": lambda: packed(FRAME, "box").to_csv(),
    "four corners in one key": lambda: packed(FRAME, "bbox").to_json(orient="records"),
    "points": lambda: csv([("id", "x", "y", "label"), *((n, b.x, b.y, CLASSES[b.kind]) for n, b in enumerate(FOUND))]),
    "Roboflow's keys": lambda: pd.DataFrame(json.loads(roboflow(FOUND))["predictions"]).to_csv(),
    "a smaller image": lambda: (FRAME[EDGES] / 2).assign(width=500, height=800, label=FRAME.name).to_csv(),
    "YOLO under a header": lambda: "class x y w h conf\n" + yolo(FOUND),
}


@pytest.mark.parametrize("form", TABLES)
def test_a_table_that_holds_coordinates_is_detections(form):
    assert read(TABLES[form](), RIG) == TRAY


def labelme(**shape):
    return json.dumps({"shapes": [{"label": "healthy", "shape_type": "polygon"} | shape]})


def label_studio(*values, **task):
    results = [{"id": "a", "original_width": 1000, "original_height": 2000, "value": value} for value in values]
    return json.dumps([{"data": {}, "annotations": [{"result": results}]} | task])


RECTANGLE = {"x": 10, "y": 10, "width": 20, "height": 5}
HEALTHY = RECTANGLE | {"rectanglelabels": ["healthy"]}
SHAPES = {
    labelme(points=[[100, 250], [200, 200], [300, 300]]): (100, 200, 300, 300),
    labelme(points=[[200, 200], [230, 240]], shape_type="circle"): (150, 150, 250, 250),
    labelme(points=[[200, 200]], shape_type="point"): (200, 200, 200, 200),
    label_studio(HEALTHY | {"rotation": 90}): (0, 200, 100, 400),
    label_studio(RECTANGLE, RECTANGLE | {"labels": ["healthy"]}, {"choices": ["blurred"]}): (100, 200, 300, 300),
    label_studio({"points": [[10, 10], [30, 10], [20, 15]], "polygonlabels": ["healthy"]}): (100, 200, 300, 300),
    label_studio({"x": 20, "y": 10, "radiusX": 5, "radiusY": 1, "ellipselabels": ["healthy"]}): (150, 180, 250, 220),
    label_studio(HEALTHY).replace("annotations", "predictions"): (100, 200, 300, 300),
    label_studio(HEALTHY, predictions=[{"result": []}]): (100, 200, 300, 300),
}


@pytest.mark.parametrize("text", SHAPES, ids=range(len(SHAPES)))
def test_each_shape_becomes_the_box_around_it(text):
    assert boxes(text) == [pytest.approx(("healthy", *SHAPES[text]))]


VOC, WORKFLOW, REPLY = tool("pascal-voc-writer.xml"), tool("roboflow-workflow.json"), json.loads(roboflow(FOUND))
NUMBERED = [{key: value for key, value in each.items() if key != "class"} for each in REPLY["predictions"]]
ENTITY = '<!DOCTYPE annotation [<!ENTITY e "healthy">]>' + VOC.replace("healthy", "&e;")
REFUSED = {
    "by its centre or by its corner": headed(SIZES, *"xywh").to_csv(index_label="id"),
    '"bbox", a box could be given': packed(SIZES, "bbox").to_json(orient="records"),
    "no header says which number is which": FRAME.drop(columns="name").to_csv(header=False, index=False),
    'needs a column "class" or "name"': FRAME[EDGES].assign(grade=1).to_csv(),
    'line 2: this reads as good, but "checked" is "dead"': FRAME.assign(name="healthy", checked="dead").to_csv(),
    '"frame_index" has "0", "1"': FRAME.assign(frame_index=FRAME.index % 2).to_csv(),
    "line 51: this has 3 values": FRAME.to_csv()[:-70],
    "a thousands separator": FRAME.round().to_csv(sep=";", float_format="{:,.0f}".format),
    "left out when it was printed": FRAME.to_string(max_rows=10),
    "but in the rig file 0 is good": "# 0 = missing, 1 = healthy\n" + yolo(FOUND),
    "0: missing, 1: healthy, 3: tray": "# 0: missing, 1: healthy, 3: tray\n" + yolo(FOUND),
    "names: [missing, healthy]": "# names: [missing, healthy]\n" + yolo(FOUND),
    'key "names": the file says': json.dumps({"names": ["missing", "healthy"], "predictions": NUMBERED}),
    '"bbox_mode" is "0"': coco(FOUND).replace('"bbox"', '"bbox_mode": 0, "bbox"'),
    '"grade" is "weak"': coco(FOUND).replace('"bbox"', '"attributes": {"grade": "weak"}, "bbox"'),
    '"dead" is "true"': labelme(points=[[1, 1]] * 3, flags={"dead": True, "empty": False}),
    'a "line" does not outline': labelme(points=[[1, 1]] * 2, shape_type="line"),
    '"label 2" is "missing"': label_studio(HEALTHY, RECTANGLE | {"choices": ["missing"]}),
    "the task has 2 annotations": label_studio(annotations=[{"result": []}] * 2),
    "was skipped": label_studio(annotations=[{"result": [], "was_cancelled": True}]),
    "no annotation and no prediction": label_studio(annotations=[]),
    "tasks for 2 images": json.dumps(json.loads(label_studio(HEALTHY)) * 2),
    "a brush's mask": label_studio({"rle": [1], "brushlabels": ["healthy"]}),
    "2 tasks or annotations": tool("label-studio.csv") + tool("label-studio.csv").split("\n")[1],
    "regions has no end": tool("label-studio.csv")[:-100],
    '"all", "sure" each hold boxes': json.dumps({"outputs": [{"all": REPLY, "sure": {"predictions": []}}]}),
    'outputs are "count", and none has boxes': json.dumps({"outputs": [{"count": 50}]}),
    "results for 2 images": json.dumps({"outputs": [{"all": REPLY}] * 2}),
    "in a crop": WORKFLOW.replace('"parent_id"', '"root_parent_origin": {}, "parent_id"').replace("1600", "800"),
    "DOCTYPE or entities": ENTITY,
    "with a DOCTYPE": ENTITY.encode("utf-16"),
    "undefined entity": VOC.replace("healthy", "&e;"),
    "Was the file cut short?": VOC[:-30],
    "appended to?": VOC + VOC,
    "object 1: the xmin is missing": VOC.replace("xmin", "x"),
    "CVAT": "<annotations><image/></annotations>",
    "a web page": "<!DOCTYPE html><html><body>502</body></html>",
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_is_refused_gets_the_true_reason(message):
    assert message in refusal(REFUSED[message], RIG, tray_type="50")


def test_an_object_that_was_hard_to_recognise_is_not_trusted():
    doubted = read_detections(VOC.replace("<difficult>0", "<difficult>1", 1).encode(), rig(), source="map")
    assert [box.confidence for box in doubted.boxes] == [0, None, None, None, None]


@pytest.mark.parametrize("name", sorted(file.name for file in TOOLS.iterdir()))
def test_a_damaged_file_gives_boxes_or_our_own_error(name):
    text = tool(name)
    for at in range(0, len(text), len(text) // 40):
        try:
            found = boxes(text[:at] + text[at + 7 :])
        except BadInput as error:
            found = str(error)
        assert found


def test_a_512_cell_file_with_masks_is_within_the_limits():
    large = tray("512")
    document = json.loads(coco(photograph(large.grades)))
    outline = [round(500 + 20 * math.sin(step), 2) for step in range(300)]
    masks = [[outline], {"size": [HEIGHT, WIDTH], "counts": [1500, 40] * 150}, {"counts": "a]\\" * 100}]
    for number, annotation in enumerate(document["annotations"]):
        annotation["segmentation"] = masks[number % 3]
    for indent in (None, 4):
        assert read(json.dumps(document, indent=indent), RIG) == large


def test_an_embedded_image_does_not_count_against_the_limit():
    image = "/9j/" + "A" * LARGEST_READ_BYTES
    assert len(boxes(tool("labelme.json").replace('"imageData": null', f'"imageData": "{image}"'))) == 5
    reply = {"outputs": [{"picture": {"type": "base64", "value": image}, "found": REPLY}]}
    assert read(json.dumps(reply), RIG).count(Grade.GOOD) == TRAY.count(Grade.GOOD)


def test_xml_shows_its_end_and_lines_of_boxes_do_not():
    objects = "".join(
        f"<object><name>{CLASSES[box.kind]}</name><bndbox>"
        + "".join(f"<{tag}>{value}</{tag}>" for tag, value in zip(EDGES, edges(box), strict=True))
        + "</bndbox></object>"
        for box in FOUND
    )
    assert shows_its_end(f"<annotation>{objects}</annotation>".encode(), rig(RIG), "50")
    assert not any(shows_its_end(TABLES[form]().encode(), rig(RIG), "50") for form in ("to_csv", "JSON Lines"))
