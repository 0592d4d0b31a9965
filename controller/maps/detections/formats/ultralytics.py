"""The JSON of Ultralytics' `Results.to_json`."""

from typing import Any

from controller.maps.context import Context
from controller.maps.detections.boxes import Box, Detections
from controller.maps.detections.formats.other_keys import check_other_keys
from controller.maps.detections.formats.values import (
    bounds,
    checked_box,
    class_name,
    confidence_of,
    first_of,
    items_of,
    number_of,
    one_image,
)
from controller.maps.flaws import Flaw
from controller.rig.vision import Detector


def ultralytics_detections(document: Any, context: Context) -> Detections | None:
    if isinstance(document, list) and document and _has_boxes(document[0]):
        one_image(len(document))
        document = document[0]
    if document != [] and not _has_boxes(document):
        return None
    items = items_of(document)
    boxes = [_box(place, item, context.rig.detector) for place, item in items]
    check_other_keys(items, boxes, {"name", "confidence", "box", "segments", "keypoints"}, context)
    return Detections("Ultralytics JSON", boxes)


def _has_boxes(items: Any) -> bool:
    first = first_of(items)
    is_box = isinstance(first.get("box"), dict) and "x1" in first["box"] and "x0" not in first["box"]
    return is_box and bool(first.keys() & {"name", "class"}) and not first.keys() & {"cell", "row"}


def _box(place: str, item: dict[str, Any], detector: Detector) -> Box:
    box = item.get("box")
    if not isinstance(box, dict):
        raise Flaw(place, '"box" must hold x1, y1, x2 and y2.')
    if "x3" in box:  # an oriented box has four corners
        xs, ys = ([number_of(box.get(axis + n), place, axis + n) for n in "1234"] for axis in "xy")
        left, top, right, bottom = bounds(map(complex, xs, ys))
    else:
        left, top, right, bottom = [number_of(box.get(key), place, key) for key in ("x1", "y1", "x2", "y2")]
    label = class_name(item.get("name", item.get("class")), detector.classes, "classes", place)
    return checked_box(place, label, confidence_of(item, place), (left, top, right, bottom))
