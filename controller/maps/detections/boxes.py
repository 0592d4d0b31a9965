"""What detectors write: YOLO text, Ultralytics JSON, Roboflow JSON and COCO JSON."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from controller.errors import BadInput, quoted
from controller.maps.documents import as_text
from controller.maps.flaws import Flaw, counted
from controller.maps.labels import is_number, whole_number
from controller.maps.limits import MOST_DETECTIONS, at_most
from controller.maps.tables.table import Line, Table
from controller.rig.vision import Detector, label_key

APPENDED = "Ultralytics' save_txt appends to an old file, so delete that before each tray."
_LARGEST_SHARE = 1.05  # of the image's size; a box may stick out a little
_LARGEST_NUMBER = 1e7

Edges = tuple[float, float, float, float]


class Box(NamedTuple):
    place: str  # in the file
    label: str
    confidence: float | None
    left: float
    top: float
    right: float
    bottom: float

    @property
    def centre(self) -> complex:
        return complex(self.left + self.right, self.top + self.bottom) / 2

    def covers(self, point: complex) -> bool:
        return self.left < point.real < self.right and self.top < point.imag < self.bottom


@dataclass(frozen=True)
class Detections:
    format: str
    boxes: list[Box]
    image_px: tuple[float, float] | None = None

    @property
    def normalised(self) -> bool:
        """Whether positions are shares of the image's size. No tray is one pixel wide."""
        return all(max(box.left + box.right, box.top + box.bottom) <= 2.5 for box in self.boxes)


def yolo_detections(table: Table, detector: Detector) -> Detections | None:
    """The boxes, if this is YOLO text: a class, then four numbers with fractions, which no grid of grades has."""
    sample = table.lines[:: len(table.lines) // 9 + 1]
    if 2 * sum(map(_is_yolo, sample)) < len(sample) or not any(map(_is_yolo, sample)):
        return None
    at_most(MOST_DETECTIONS, len(table.lines), "detections")
    width = table.width
    if width > 7:
        raise BadInput("these look like YOLO polygons, oriented boxes or key points. Send plain boxes, or the JSON.")
    titles = next(i for i, line in enumerate(table.lines) if len(line.filled) == width or _is_yolo(line))
    lines = table.lines[titles:]
    for line in lines:
        if len(line.filled) != width:
            has = counted(len(line.filled), "value")
            raise Flaw(table.place(line), f"this has {has}, but other lines have {width}. Was the file cut short?")
    rows = [_yolo_numbers(line, table) for line in lines]
    edges = _yolo_edges(rows, detector)
    confidences = _yolo_confidences(rows)
    boxes = []
    for line, row, confidence in zip(lines, rows, confidences, strict=True):
        place = table.place(line)
        if min(row[:4]) < 1 - _LARGEST_SHARE or max(row[:4]) > _LARGEST_SHARE:
            raise Flaw(place, "YOLO positions and sizes are shares of the image, from 0 to 1. These are not.")
        label = _class_name(line.filled[0], detector.classes, "classes", place)
        boxes.append(_box(place, label, confidence, edges(*row[:4])))
    return Detections("YOLO text", boxes)


def _is_yolo(line: Line) -> bool:
    label, *numbers = line.filled[:5]
    if len(numbers) < 4 or not all(map(is_number, numbers)) or (is_number(label) and whole_number(label) is None):
        return False
    return sum(whole_number(text) is None for text in numbers) >= 2


def _yolo_numbers(line: Line, table: Table) -> list[float]:
    with suppress(ValueError):  # the quick way, for a line with nothing odd in it
        numbers = list(map(float, line.filled[1:]))
        if math.isfinite(sum(numbers)):
            return numbers
    return [_number(text, table.place(line), "value") for text in line.filled[1:]]


def _yolo_edges(rows: list[list[float]], detector: Detector) -> Callable[[float, float, float, float], Edges]:
    if detector.yolo_boxes == "corners":
        return lambda *edges: edges
    # A box that is given by its centre is larger than its distance from the image's corner only very near to it.
    if detector.yolo_boxes is None and all(row[2] > row[0] and row[3] > row[1] for row in rows):
        raise BadInput(
            "the boxes look like corners (x1 y1 x2 y2), where YOLO has a centre and a size. "
            'Set yolo_boxes to "corners" or "centre" under [detector] in the rig file.'
        )
    return _around


def _yolo_confidences(rows: list[list[float]]) -> list[float | None]:
    """After the box may come a confidence, a track id, or both."""
    last = [row[-1] for row in rows]
    tracked = len(rows[0]) == 6 or (len(rows[0]) == 5 and all(map(float.is_integer, last)) and max(last) > 1)
    if tracked and len(set(last)) < len(last):
        repeated = Counter(last).most_common(1)[0][0]
        raise BadInput(
            f"the last value is no confidence from 0 to 1, and as a track id {repeated:g} repeats. {APPENDED}"
        )
    return [row[4] if len(row) - tracked > 4 else None for row in rows]


def json_detections(document: Any, detector: Detector) -> Detections | None:
    """The boxes, if this JSON is a detector's."""
    if isinstance(document, list) and document and _is_result(document[0]):
        if len(document) > 1:
            raise BadInput(f"there are results for {len(document)} images. Send those of one tray.")
        document = document[0]
    if isinstance(document, dict):
        if "predictions" in document:
            return _roboflow(document, detector)
        return _coco(document, detector) if "annotations" in document else None
    if document == [] or _first_has(document, "box"):
        return Detections("Ultralytics JSON", [_ultralytics_box(*item, detector) for item in _items(document)])
    if _first_has(document, "bbox"):
        return _coco({"annotations": document}, detector)
    return _roboflow({"predictions": document}, detector) if _first_has(document, "width") else None


def _is_result(item: Any) -> bool:
    return (isinstance(item, dict) and "predictions" in item) or _first_has(item, "box")


def _first_has(items: Any, key: str) -> bool:
    first = items[0] if isinstance(items, list) and items else None
    return isinstance(first, dict) and key in first and "cell" not in first and "row" not in first


def _items(items: Any, noun: str = "detection") -> list[tuple[str, dict[str, Any]]]:
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise BadInput(f"the {noun} entries are not a list of objects.")
    at_most(MOST_DETECTIONS, len(items), "detections")
    return [(f"{noun} {number}", item) for number, item in enumerate(items, start=1)]


def _ultralytics_box(place: str, item: dict[str, Any], detector: Detector) -> Box:
    box = item.get("box")
    if not isinstance(box, dict):
        raise Flaw(place, '"box" must hold x1, y1, x2 and y2.')
    if "x3" in box:  # an oriented box has four corners
        xs, ys = ([_number(box.get(axis + n), place, axis + n) for n in "1234"] for axis in "xy")
        left, top, right, bottom = min(xs), min(ys), max(xs), max(ys)
    else:
        left, top, right, bottom = [_number(box.get(key), place, key) for key in ("x1", "y1", "x2", "y2")]
    label = _class_name(item.get("name", item.get("class")), detector.classes, "classes", place)
    return _box(place, label, _confidence(item, place), (left, top, right, bottom))


def _roboflow(document: dict[str, Any], detector: Detector) -> Detections:
    if isinstance(document["predictions"], dict) and "predictions" in document["predictions"]:
        document = document["predictions"]  # as a workflow wraps it
    boxes = []
    for place, item in _items(document["predictions"], "prediction"):
        edges = _around(*(_number(item.get(key), place, key) for key in ("x", "y", "width", "height")))
        label = _class_name(item.get("class", item.get("class_id")), detector.classes, "classes", place)
        boxes.append(_box(place, label, _confidence(item, place), edges))
    return Detections("Roboflow JSON", boxes, _image_size(document.get("image")))


def _coco(document: dict[str, Any], detector: Detector) -> Detections:
    annotations, images = _items(document["annotations"], "annotation"), _items(document.get("images", []), "image")
    count = max(len(images), len({as_text(item.get("image_id")) for _, item in annotations}))
    if count > 1:
        raise BadInput(f"there are annotations for {count} images. Send those of one tray.")
    own: dict[float, str] = {}
    for place, category in _items(document.get("categories", []), "category"):
        if not (name := as_text(category.get("name")).strip()):
            raise Flaw(place, "the name is missing.")
        if own.setdefault(_number(category.get("id"), place, "id"), name) != name:
            raise Flaw(place, "an earlier category has the same id.")
    names = detector.categories | own
    boxes = []
    for place, item in annotations:
        bbox = item.get("bbox")
        if not isinstance(bbox, list) or len(bbox) != 4:
            raise Flaw(place, '"bbox" must be four numbers: left, top, width and height.')
        if item.get("iscrowd") in (1, "1"):
            raise Flaw(place, "this marks a crowd, which does not tell its cells apart. Send a box for each seedling.")
        left, top, width, height = (_number(value, place, "bbox") for value in bbox)
        label = _class_name(item.get("category_id"), names, "categories", place)
        boxes.append(_box(place, label, _confidence(item, place), (left, top, left + width, top + height)))
    return Detections("COCO JSON", boxes, _image_size(images[0][1] if images else None))


def _image_size(image: Any) -> tuple[float, float] | None:
    if not isinstance(image, dict) or image.get("width") is None:
        return None
    width, height = (_number(image.get(key), "image", key) for key in ("width", "height"))
    if min(width, height) < 1:
        raise Flaw("image", f"its size cannot be {width:g} x {height:g} pixels.")
    return width, height


def _class_name(value: Any, names: Mapping[Any, str], key: str, place: str) -> str:
    text = as_text(value)
    if not text.strip():
        raise Flaw(place, "the class is missing.")
    if (number := whole_number(text)) is None:
        return label_key(text)
    if number not in names:
        example = '["healthy", "weak"]' if key == "classes" else '{ 1 = "healthy", 2 = "weak" }'
        advice = f"Name the model's {key} under [detector] in the rig file, such as {key} = {example}."
        raise Flaw(place, f"the meaning of class {number} is open. {advice}")
    return label_key(names[number])


def _confidence(item: dict[str, Any], place: str) -> float | None:
    for key in ("confidence", "score", "conf"):
        if key in item:
            return _number(item[key], place, key)
    return None


def _number(value: Any, place: str, what: str) -> float:
    try:
        number = value if isinstance(value, float) else float(as_text(value)[:100].replace(",", "."))
    except ValueError:
        number = math.nan
    if not abs(number) < _LARGEST_NUMBER:
        problem = "is missing" if value is None else f"{quoted(as_text(value))} is not a usable number"
        raise Flaw(place, f"the {what} {problem}.")
    return number


def _around(x: float, y: float, width: float, height: float) -> Edges:
    return x - width / 2, y - height / 2, x + width / 2, y + height / 2


def _box(place: str, label: str, confidence: float | None, edges: Edges) -> Box:
    box = Box(place, label, confidence, *edges)
    if confidence is not None and not 0 <= confidence <= 1:
        raise Flaw(place, f"a confidence is from 0 to 1, not {confidence:g}.")
    if box.right < box.left or box.bottom < box.top:
        raise Flaw(place, "the box has a negative width or height.")
    return box
