"""Roboflow's replies: a model's, or a workflow's, which holds one under a name of the user's choice."""

from collections.abc import Iterator
from typing import Any

from controller.errors import BadInput, quoted
from controller.maps.context import Context
from controller.maps.detections.boxes import Detections
from controller.maps.detections.formats.other_keys import check_box_form, check_class_keys, check_other_keys
from controller.maps.detections.formats.values import (
    around,
    checked_box,
    class_name,
    confidence_of,
    first_of,
    image_size,
    items_of,
    number_of,
    one_image,
)
from controller.maps.documents import as_text
from controller.maps.flaws import some
from controller.maps.labels import is_number

_BOX = ("x", "y", "width", "height")
_CLASS = {"class", "class_id", "confidence"}
_READ = {*_BOX, *_CLASS, "detection_id", "parent_id", "points"}
_DEEPEST_OUTPUT = 4


def roboflow_detections(document: Any, context: Context) -> Detections | None:
    if _is_prediction(first_of(document)):
        return _reply({"predictions": document}, context)
    is_workflow = isinstance(document, dict) and isinstance(document.get("outputs"), list)
    results = document["outputs"] if is_workflow else document if isinstance(document, list) else [document]
    replies = dict(_replies(first_of(results), "", 0))
    if not replies:
        if is_workflow and "grades" not in document and "cells" not in document:
            names = some([quoted(name) for name in list(first_of(results))[:100]]) or "none"
            raise BadInput(f"the workflow's outputs are {names}, and none has boxes. Add the model's predictions.")
        return None
    one_image(len(results))
    first, *others = replies.values()
    if any(other["predictions"] != first["predictions"] for other in others):
        names = some([quoted(name) for name in replies])
        raise BadInput(f"{names} each hold boxes. Give the workflow one such output, for the whole tray.")
    return _reply(first, context)


def _is_prediction(item: dict[str, Any]) -> bool:
    has_class = bool(item.keys() & {"class", "class_id"})
    return has_class and item.keys() >= {"x", "y", "width"} and not item.keys() & {"cell", "row"}


def _replies(node: Any, name: str, depth: int) -> Iterator[tuple[str, dict[str, Any]]]:
    if depth > _DEEPEST_OUTPUT:
        return
    if isinstance(node, dict):
        listed = node.get("predictions")
        # With no box, a prediction is a classifier's, and is refused for that.
        if isinstance(listed, list) and (_is_prediction(first_of(listed)) or first_of(listed).keys() <= _CLASS):
            yield name or "predictions", node
            return
        for key, value in node.items():
            if key not in ("grades", "cells") and isinstance(value, dict | list):
                yield from _replies(value, f"{name}.{key}".lstrip("."), depth + 1)
    elif "predictions" in first_of(node):  # a reply for each crop
        for number, item in enumerate(node, start=1):
            yield from _replies(item, f"{name} {number}", depth + 1)


def _reply(reply: dict[str, Any], context: Context) -> Detections:
    items, classes = items_of(reply["predictions"], "prediction"), context.rig.detector.classes
    first, size = first_of(reply["predictions"]), image_size(reply.get("image"))
    check_box_form(reply | first, "a centre and a size")
    if "root_parent_origin" in first and context.rig.camera.image_px not in (None, size):
        raise BadInput('the boxes lie in a crop of the image. Set the output\'s coordinates_system to "parent".')
    boxes = []
    for place, item in items:
        edges = around(*[number_of(item.get(key), place, key) for key in _BOX])
        label = class_name(item.get("class", item.get("class_id")), classes, "classes", place)
        boxes.append(checked_box(place, label, confidence_of(item, place), edges))
    check_other_keys(items, boxes, _READ, context)
    if is_number(as_text(first.get("class", first.get("class_id")))):
        check_class_keys(reply, classes, context)
    return Detections("Roboflow JSON", boxes, size)
