"""YOLO text: a class, a centre and a size on each line."""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

from controller.errors import BadInput
from controller.maps.context import Context
from controller.maps.detections.boxes import APPENDED, Detections
from controller.maps.detections.formats.values import Edges, around, checked_box, class_name, number_of
from controller.maps.flaws import Flaw, counted
from controller.maps.labels import is_number, whole_number
from controller.maps.legends.meanings import check_classes
from controller.maps.limits import MOST_DETECTIONS, at_most
from controller.maps.tables.table import Line, Table
from controller.rig.vision import Detector

_LARGEST_SHARE = 1.05  # of the image's size; a box may stick out a little


def yolo_detections(table: Table, context: Context) -> Detections | None:
    """The boxes, if this is YOLO text: a class, then four numbers with fractions, which no grid of grades has."""
    sample = table.lines[:: len(table.lines) // 9 + 1]
    if 2 * sum(map(_is_yolo, sample)) < len(sample) or not any(map(_is_yolo, sample)):
        return None
    detector = context.rig.detector
    at_most(MOST_DETECTIONS, len(table.lines), "detections")
    width = table.width
    if width > 7:
        raise BadInput("these look like YOLO polygons, oriented boxes or key points. Send plain boxes, or the JSON.")
    titles = next(i for i, line in enumerate(table.lines) if _is_yolo(line) or _is_spoilt(line, width))
    lines = table.lines[titles:]
    for line in lines:
        if len(line.filled) != width:
            has = counted(len(line.filled), "value")
            raise Flaw(table.place(line), f"this has {has}, but other lines have {width}. Was the file cut short?")
    rows = [_numbers(line, table) for line in lines]
    edges = _edges(rows, detector)
    confidences = _confidences(rows)
    boxes = []
    for line, row, confidence in zip(lines, rows, confidences, strict=True):
        place = table.place(line)
        if min(row[:4]) < 1 - _LARGEST_SHARE or max(row[:4]) > _LARGEST_SHARE:
            raise Flaw(place, "YOLO positions and sizes are shares of the image, from 0 to 1. These are not.")
        label = class_name(line.filled[0], detector.classes, "classes", place)
        boxes.append(checked_box(place, label, confidence, edges(*row[:4])))
    check_classes(detector.classes, [*table.remarks, *map(table.remark, table.lines[:titles])], context.labels)
    return Detections("YOLO text", boxes)


def _is_yolo(line: Line) -> bool:
    label, *numbers = line.filled[:5]
    if len(numbers) < 4 or not all(map(is_number, numbers)) or (is_number(label) and whole_number(label) is None):
        return False
    return sum(whole_number(text) is None for text in numbers) >= 2


def _is_spoilt(line: Line, width: int) -> bool:
    """A line of boxes that is wrong, and no title or header."""
    return len(line.filled) == width and sum(map(is_number, line.filled)) > 2


def _numbers(line: Line, table: Table) -> list[float]:
    with suppress(ValueError):  # the quick way, for a line with nothing odd in it
        numbers = list(map(float, line.filled[1:]))
        if math.isfinite(sum(numbers)):
            return numbers
    return [number_of(text, table.place(line), "value") for text in line.filled[1:]]


def _edges(rows: list[list[float]], detector: Detector) -> Callable[[float, float, float, float], Edges]:
    if detector.yolo_boxes == "corners":
        return lambda *edges: edges
    # A box that is given by its centre is larger than its distance from the image's corner only very near to it.
    if detector.yolo_boxes is None and all(row[2] > row[0] and row[3] > row[1] for row in rows):
        raise BadInput(
            "the boxes look like corners (x1 y1 x2 y2), where YOLO has a centre and a size. "
            'Set yolo_boxes to "corners" or "centre" under [detector] in the rig file.'
        )
    return around


def _confidences(rows: list[list[float]]) -> list[float | None]:
    """After the box may come a confidence, a track id, or both."""
    last = [row[-1] for row in rows]
    tracked = len(rows[0]) == 6 or (len(rows[0]) == 5 and all(map(float.is_integer, last)) and max(last) > 1)
    if tracked and len(set(last)) < len(last):
        repeated = Counter(last).most_common(1)[0][0]
        raise BadInput(
            f"the last value is no confidence from 0 to 1, and as a track id {repeated:g} repeats. {APPENDED}"
        )
    return [row[4] if len(row) - tracked > 4 else None for row in rows]
