"""The JSON of LabelMe, and of X-AnyLabeling, which adds a score."""

from typing import Any

from controller.errors import quoted
from controller.maps.context import Context
from controller.maps.detections.boxes import Detections
from controller.maps.detections.formats.other_keys import check_other_keys
from controller.maps.detections.formats.values import (
    Edges,
    around,
    bounds,
    checked_box,
    class_name,
    confidence_of,
    image_size,
    items_of,
    points_of,
)
from controller.maps.documents import as_text
from controller.maps.flaws import Flaw

# How many points each shape has at least.
_POINTS = {"point": 1, "rectangle": 2, "circle": 2, "mask": 2, "polygon": 3, "oriented_rectangle": 4, "rotation": 4}
_READ = {"label", "points", "shape_type", "score", "mask", "group_id", "difficult"}


def labelme_detections(document: Any, context: Context) -> Detections | None:
    if not isinstance(document, dict) or "shapes" not in document:
        return None
    shapes, boxes = items_of(document["shapes"], "shape"), []
    for place, shape in shapes:
        label = class_name(shape.get("label"), context.rig.detector.classes, "classes", place)
        confidence = 0.0 if shape.get("difficult") is True else confidence_of(shape, place)
        boxes.append(checked_box(place, label, confidence, _edges(shape, place)))
    check_other_keys(shapes, boxes, _READ, context)
    size = image_size({"width": document.get("imagewidth"), "height": document.get("imageheight")})
    return Detections("LabelMe JSON", boxes, size)


def _edges(shape: dict[str, Any], place: str) -> Edges:
    kind, points = as_text(shape.get("shape_type") or "polygon").strip().lower(), points_of(shape.get("points"), place)
    if kind not in _POINTS:
        raise Flaw(place, f"a {quoted(kind)} does not outline a seedling. Draw rectangles, polygons or circles.")
    if len(points) < _POINTS[kind]:
        raise Flaw(place, f"a {kind} needs {_POINTS[kind]} points.")
    if kind == "circle":  # its centre, and a point on its rim
        diameter = 2 * abs(points[1] - points[0])
        return around(points[0].real, points[0].imag, diameter, diameter)
    return bounds(points)  # a rectangle may have been drawn from any corner
