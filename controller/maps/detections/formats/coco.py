"""COCO JSON: a data set of one image, or a bare list of results."""

from typing import Any

from controller.maps.context import Context
from controller.maps.detections.boxes import Detections
from controller.maps.detections.formats.other_keys import check_box_form, check_class_keys, check_other_keys
from controller.maps.detections.formats.values import (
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
from controller.maps.flaws import Flaw

_READ = {"id", "image_id", "category_id", "bbox", "score", "area", "iscrowd", "segmentation", "keypoints"}


def coco_detections(document: Any, context: Context) -> Detections | None:
    first = first_of(document)
    if "category_id" in first and first.keys() & {"bbox", "segmentation"} and not first.keys() & {"cell", "row"}:
        document = {"annotations": document}
    if not isinstance(document, dict) or "annotations" not in document:
        return None
    annotations = items_of(document["annotations"], "annotation")
    images = items_of(document.get("images", []), "image")
    one_image(max(len(images), len({as_text(item.get("image_id")) for _, item in annotations})), "annotations")
    check_box_form(document | first_of(document["annotations"]), "a top left corner and a size")
    own = _categories(document)
    names = context.rig.detector.categories | own
    boxes = []
    for place, item in annotations:
        bbox = item.get("bbox")
        if not isinstance(bbox, list) or len(bbox) != 4:
            raise Flaw(place, '"bbox" must be four numbers: left, top, width and height. A mask alone is not read.')
        if item.get("iscrowd") in (1, "1"):
            raise Flaw(place, "this marks a crowd, which does not tell its cells apart. Send a box for each seedling.")
        left, top, width, height = [number_of(value, place, "bbox") for value in bbox]
        label = class_name(item.get("category_id"), names, "categories", place)
        boxes.append(checked_box(place, label, confidence_of(item, place), (left, top, left + width, top + height)))
    check_other_keys(annotations, boxes, _READ, context)
    if not own:
        check_class_keys(document, context.rig.detector.categories, context)
    return Detections("COCO JSON", boxes, image_size(images[0][1] if images else None))


def _categories(document: dict[str, Any]) -> dict[float, str]:
    names: dict[float, str] = {}
    for place, category in items_of(document.get("categories", []), "category"):
        if not (name := as_text(category.get("name")).strip()):
            raise Flaw(place, "the name is missing.")
        if names.setdefault(number_of(category.get("id"), place, "id"), name) != name:
            raise Flaw(place, "an earlier category has the same id.")
    return names
