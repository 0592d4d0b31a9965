"""Label Studio's exports of one task: JSON, JSON-MIN, CSV and TSV. Positions are percentages of the image."""

import cmath
import math
import re
from typing import Any

from controller.errors import BadInput
from controller.maps.context import Context
from controller.maps.detections.boxes import Box, Detections
from controller.maps.detections.formats.other_keys import check_other_keys
from controller.maps.detections.formats.values import (
    Item,
    bounds,
    checked_box,
    class_name,
    confidence_of,
    first_of,
    image_size,
    items_of,
    number_of,
    one_image,
    points_of,
)
from controller.maps.documents import as_text, parse_json
from controller.maps.flaws import Flaw, counted
from controller.maps.limits import MOST_LINES, at_most

_LABELS = ("rectanglelabels", "polygonlabels", "ellipselabels", "keypointlabels", "labels", "choices")
_PLACED = {"x", "points", "rle"}
_IN_CSV = re.compile(r'""original_width"": ?\d')


def label_studio_detections(document: Any, context: Context) -> Detections | None:
    tasks = document if isinstance(document, list) else [document]
    task = first_of(tasks)
    if _is_task(task):
        one_image(len(tasks), "tasks")
        return _detections("Label Studio JSON", _results(_the_annotation(task)), context)
    if regions := _minimal_regions(task):
        _one_line(len(tasks))
        return _detections("Label Studio JSON", items_of(regions, "region"), context)
    return None


def label_studio_csv_detections(text: str, context: Context) -> Detections | None:
    """Its regions are JSON in a single field, which is longer than a table's line may be."""
    start = text.find('"[{""', 0, 20_000)
    if start < 0 or not _IN_CSV.search(text, start, start + 20_000):
        return None
    at_most(MOST_LINES, text.count("\n"), "lines")
    _one_line(sum(bool(line.strip(',;\t" ')) for line in text[start:].split("\n")))
    regions = []
    while start >= 0:
        end = text.find('}]"', start)
        if end < 0:
            raise BadInput("the list of regions has no end. Was the file cut short?")
        regions += _minimal_regions({"": parse_json(text[start + 1 : end + 2].replace('""', '"'))})
        start = text.find('"[{""', end)
    return _detections("Label Studio CSV", items_of(regions, "region"), context)


def _one_line(count: int) -> None:
    if count > 1:
        raise BadInput(f"there are {count} tasks or annotations. Export one annotation of one tray.")


def _is_task(task: dict[str, Any]) -> bool:
    lists = [task[key] for key in ("annotations", "completions", "predictions") if key in task]
    unlabelled = isinstance(task.get("data"), dict) and bool(lists) and not any(lists)
    return unlabelled or any("result" in first_of(each) for each in lists) or _is_annotation(task)


def _is_annotation(task: dict[str, Any]) -> bool:
    return "value" in first_of(task.get("result")) and "type" in task["result"][0]


def _the_annotation(task: dict[str, Any]) -> dict[str, Any]:
    """A person's annotation replaces the prediction from which it started."""
    if _is_annotation(task):
        return task
    for key in ("annotations", "completions", "predictions"):
        listed = [item for item in task.get(key) or () if isinstance(item, dict)] if type(task.get(key)) is list else []
        kept = [item for item in listed if not item.get("was_cancelled") and not item.get("skipped")]
        if len(kept) > 1:
            raise BadInput(f"the task has {counted(len(kept), key[:-1])}. Export only the one that holds.")
        if kept:
            return kept[0]
        if listed:
            raise BadInput("the task was skipped in Label Studio, so its boxes do not hold. Submit it, and export it.")
    raise BadInput("the task has no annotation and no prediction. Submit it in Label Studio, and export it again.")


def _results(annotation: dict[str, Any]) -> list[Item]:
    """As JSON-MIN has them. A shape and its labels can be separate results with one id."""
    regions: dict[tuple[str, ...], Item] = {}
    for place, result in items_of(annotation.get("result"), "result"):
        value = result.get("value")
        if isinstance(value, dict) and value.keys() & _PLACED:  # not a relation, or a choice for the whole image
            key = (as_text(result.get("id")) or place, repr([value.get(part) for part in ("x", "y", "points")]))
            region = regions.setdefault(key, (place, {}))[1]
            region |= {name: result[name] for name in ("original_width", "original_height", "score") if name in result}
            region |= {
                name: region.get(name, []) + each if name in _LABELS else each for name, each in _checked(value, place)
            }
    return list(regions.values())


def _checked(value: dict[str, Any], place: str) -> list[tuple[str, Any]]:
    for name in value.keys() & _LABELS:
        if not isinstance(value[name], list):
            raise Flaw(place, f'"{name}" must be a list of labels.')
    return list(value.items())


def _minimal_regions(task: dict[str, Any]) -> list[Any]:
    """JSON-MIN keeps them under the names that the project gave its tools."""
    return [region for value in task.values() if "original_width" in first_of(value) for region in value]


def _detections(form: str, regions: list[Item], context: Context) -> Detections:
    # JSON-MIN gives a shape without labels once more beside its labels.
    labelled = {repr([region.get("x"), region.get("y")]) for _, region in regions if "labels" in region}
    regions = [
        (place, region)
        for place, region in regions
        if region.keys() & _LABELS or repr([region.get("x"), region.get("y")]) not in labelled
    ]
    if not regions:
        raise BadInput("the annotation has no regions. Draw a rectangle around each seedling.")
    sizes = {(as_text(each.get("original_width")), as_text(each.get("original_height"))) for _, each in regions}
    one_image(len(sizes - {("", "")}), "regions")
    width, height = max(sizes)
    size = image_size({"width": width or None, "height": height or None})
    boxes, others = [], []
    for place, region in regions:
        box, more = _box(place, region, size or (1, 1), context)
        boxes.append(box)
        others.append((place, {f"label {number}": label for number, label in enumerate(more, start=2)}))
    check_other_keys(others, boxes, set(), context)
    return Detections(form, boxes, size)


def _box(place: str, region: dict[str, Any], size: tuple[float, float], context: Context) -> tuple[Box, list[Any]]:
    """The box, and any labels after the first."""
    if "rle" in region:
        raise Flaw(place, "a brush's mask is not read. Draw rectangles, polygons or ellipses.")
    labels = [label for name in _LABELS if name in region for label in dict(_checked(region, place))[name]]
    label = class_name(labels[0] if labels else None, context.rig.detector.classes, "classes", place)
    return checked_box(place, label, confidence_of(region, place), bounds(_outline(place, region, size))), labels[1:]


def _outline(place: str, region: dict[str, Any], size: tuple[float, float]) -> list[complex]:
    def pixels(x: str, y: str) -> complex:
        across, down = number_of(region.get(x), place, x), number_of(region.get(y), place, y)
        return complex(across * size[0], down * size[1]) / 100

    if "points" in region:
        return [complex(at.real * size[0], at.imag * size[1]) / 100 for at in points_of(region["points"], place)]
    if "keypointlabels" in region:
        return [pixels("x", "y")]
    degrees = number_of(region.get("rotation") or 0.0, place, "rotation")
    if degrees and size == (1, 1):
        raise Flaw(place, 'a turned region needs "original_width" and "original_height".')
    # A rectangle turns about its top left corner, and an ellipse about its centre.
    origin, turn = pixels("x", "y"), cmath.rect(1, math.radians(degrees))
    far, near = (pixels("radiusx", "radiusy"), -1) if "radiusx" in region else (pixels("width", "height"), 0)
    return [origin + turn * complex(x * far.real, y * far.imag) for x in (near, 1) for y in (near, 1)]
