"""The keys of a detector's JSON that are not read. None may contradict those that are."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from controller.errors import BadInput, quoted
from controller.maps.context import Context
from controller.maps.detections.boxes import Box
from controller.maps.detections.formats.values import Item
from controller.maps.documents import as_text
from controller.maps.legends.agreement import check_agreement
from controller.maps.legends.meanings import check_classes
from controller.maps.legends.phrases import sense
from controller.maps.tables.coordinates import squeezed
from controller.maps.tables.keys import key_remarks
from controller.trays import Grade

_FORMAT_KEYS = ("bbox_mode", "bbox_format", "box_mode", "box_format", "coordinates", "format")
_BOX_FORMS = {
    "corners": re.compile(r"xyxy|yxyx|x1y1|ltrb|tlbr|corner|voc|^0$"),  # 0 is Detectron2's XYXY_ABS
    "a centre and a size": re.compile(r"cxcy|xcyc|cent|yolo"),
    "a top left corner and a size": re.compile(r"ltwh|tlwh|topleft|coco"),
}


def check_other_keys(items: list[Item], boxes: list[Box], read: set[str], context: Context) -> None:
    """Such as a `grade` beside the class, or `"flags": {"dead": true}`."""
    columns: dict[str, dict[int, str]] = defaultdict(dict)
    for position, (_, item) in enumerate(items):
        for key in () if read.issuperset(item) else item.keys() - read:
            value = item[key]
            for name, each in value.items() if type(value) is dict else [(key, value)]:
                # A flag that is not set is what a tool writes for every box.
                if each and not name.endswith("_id") and (type(each) is str or sense(name, context.labels)):
                    columns[name][position] = as_text(each)
    if columns:
        grades = [context.labels.stated.get(box.label, Grade.UNKNOWN) for box in boxes]
        for heading, values in columns.items():
            check_agreement(heading, values, grades, lambda position: boxes[position].place, context.labels)


def check_class_keys(document: dict[str, Any], names: Mapping[int, str], context: Context) -> None:
    """For boxes that have only class numbers: the file's own list of classes must be the rig file's."""
    others = {key: value for key, value in document.items() if key not in ("predictions", "annotations", "images")}
    check_classes(names, key_remarks(others), context.labels)


def check_box_form(keys: dict[str, Any], form: str) -> None:
    for key in _FORMAT_KEYS:
        stated = as_text(keys.get(key))
        if stated and any(pattern.search(squeezed(stated)) for name, pattern in _BOX_FORMS.items() if name != form):
            raise BadInput(
                f'"{key}" is {quoted(stated)}, but in this format a box is {form}. '
                "Send a list of objects with xmin, ymin, xmax, ymax and class."
            )
