"""Pascal VOC's XML."""

import re
from xml.etree.ElementTree import Element, ParseError, XMLParser
from xml.parsers.expat import ErrorString

from controller.errors import BadInput, quoted
from controller.maps.context import Context
from controller.maps.detections.boxes import Box, Detections
from controller.maps.detections.formats.other_keys import check_other_keys
from controller.maps.detections.formats.values import (
    Item,
    checked_box,
    class_name,
    confidence_of,
    image_size,
    number_of,
)
from controller.maps.flaws import Flaw
from controller.maps.limits import DEEPEST_NESTING, MOST_DETECTIONS, MOST_LINES, MOST_VALUES, at_most

_START = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|annotation\b|([\w:]+)[^<>]*>\s*<)", re.IGNORECASE)
_EDGES = ("xmin", "ymin", "xmax", "ymax")
_READ = {"name", "pose", "truncated", "occluded", "difficult", "bndbox"}
_OTHERS = {
    "annotations": "This looks like CVAT's own format. Export the task as Pascal VOC or COCO.",
    "workbook": "This is a spreadsheet. Save it as .xlsx or as CSV.",
}
_PIECE = 1 << 14


def voc_detections(text: str, context: Context) -> Detections | None:
    if not _START.match(text[:1000]):
        return None
    root = _parse(text)
    if root.tag != "annotation":
        name = root.tag.rpartition("}")[2]
        hint = _OTHERS.get(name.lower(), "Send that, or a table.")
        raise BadInput(f'the XML starts with {quoted(name)}, where Pascal VOC has "annotation". {hint}')
    objects = list(root.iter("object"))
    at_most(MOST_DETECTIONS, len(objects), "detections")
    items = [_item(f"object {number}", element) for number, element in enumerate(objects, start=1)]
    boxes = [_box(*item, element, context) for item, element in zip(items, objects, strict=True)]
    check_other_keys(items, boxes, _READ, context)
    size = {side: (root.findtext(f"size/{side}") or "").strip() for side in ("width", "height")}
    # LabelImg writes 0 for an image that it could not open.
    return Detections("Pascal VOC XML", boxes, image_size(size) if size["width"] not in ("", "0") else None)


def _parse(text: str) -> Element:
    if text[:1000].lstrip().lower().startswith(("<!doctype html", "<html")):
        raise BadInput("this is a web page, not a grade map. Did the sender save an error page?")
    # Entities can be declared only in a DOCTYPE. The parser gets text, so no encoding can hide one from this search.
    if "<!DOCTYPE" in text:
        raise BadInput("XML with a DOCTYPE or entities is not read. Pascal VOC has none, so take it out.")
    at_most(MOST_VALUES, text.count("<") - text.count("</"), "XML elements")
    at_most(MOST_LINES, text.count("="), "XML attributes")
    parser, body = XMLParser(), text.lstrip()
    try:
        for at in range(0, len(body), _PIECE):  # so that other threads get their turn
            parser.feed(body[at : at + _PIECE])
        root: Element = parser.close()
    except ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(body))
        problem = ErrorString(error.code)
        hint = " Was the file cut short?" if problem.startswith(("no element", "unclosed")) else ""
        hint = " A file holds one map. Was this one appended to?" if problem.startswith("junk") else hint
        raise Flaw(f"line {line}, column {error.position[1] + 1}", f"this is not valid XML: {problem}.{hint}") from None
    level, depth = [root], 0
    while level:
        at_most(DEEPEST_NESTING, depth := depth + 1, "levels of elements")
        level = [child for element in level for child in element]
    return root


def _item(place: str, element: Element) -> Item:
    keys = {child.tag: (child.text or "").strip() for child in element}
    if len(element.findall("name")) > 1 or len(element.findall("bndbox")) != 1:
        raise Flaw(place, "an object has one name and one bndbox.")
    for attribute in element.findall("attributes/attribute") if "attributes" in keys else ():  # as CVAT adds them
        if (value := attribute.findtext("value", "").strip()).lower() != "false":
            keys[attribute.findtext("name", "")] = value
    return place, {key: value for key, value in keys.items() if value}


def _box(place: str, keys: dict[str, str], element: Element, context: Context) -> Box:
    edges = {child.tag: child.text for child in element.findall("bndbox")[0]}
    left, top, right, bottom = [number_of(edges.get(key), place, key) for key in _EDGES]
    label = class_name(keys.get("name"), context.rig.detector.classes, "classes", place)
    # "Difficult" is the labeller's word for an object that is hard to recognise.
    confidence = 0.0 if keys.get("difficult") == "1" else confidence_of(keys, place)
    return checked_box(place, label, confidence, (left, top, right, bottom))
