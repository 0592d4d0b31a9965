"""Tells a file's format by its content, and hands it to the part that knows it."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any

from controller.errors import BadInput, TooBig, quoted
from controller.files import read_bounded
from controller.maps.context import Context
from controller.maps.detections.boxes import Detections
from controller.maps.detections.formats.box_table import table_detections
from controller.maps.detections.formats.coco import coco_detections
from controller.maps.detections.formats.cut_off import key_texts, noting_a_cut
from controller.maps.detections.formats.label_studio import label_studio_csv_detections, label_studio_detections
from controller.maps.detections.formats.labelme import labelme_detections
from controller.maps.detections.formats.roboflow import roboflow_detections
from controller.maps.detections.formats.ultralytics import ultralytics_detections
from controller.maps.detections.formats.values import first_of, stated_size
from controller.maps.detections.formats.voc import voc_detections
from controller.maps.detections.formats.yolo import yolo_detections
from controller.maps.detections.grading import grade_boxes
from controller.maps.detections.overlay import Overlay
from controller.maps.documents import as_text, joined_lines, parse_json, without_wrapping
from controller.maps.flaws import Flaw, Objection
from controller.maps.legends.statements import Remark
from controller.maps.limits import LARGEST_MAP_BYTES, LARGEST_READ_BYTES, MOST_LINES, at_most
from controller.maps.masks import without_masks
from controller.maps.mistakes import holes_only, true_reason
from controller.maps.tables.arrays import split_array
from controller.maps.tables.delimited import split_text
from controller.maps.tables.grid import read_grid
from controller.maps.tables.headings import find_columns
from controller.maps.tables.keys import check_keys
from controller.maps.tables.listing import read_list
from controller.maps.tables.records import json_table
from controller.maps.tables.table import Table
from controller.maps.text import decode, plain
from controller.rig import Rig
from controller.trays import GradeMap

_JSON_OBJECTS = re.compile(r"[\[\s]{0,200}[{｛]")
# Label Studio comes first, since its tasks have COCO's "annotations" and Roboflow's "predictions".
_JSON_FORMATS = (
    label_studio_detections,
    labelme_detections,
    roboflow_detections,
    coco_detections,
    ultralytics_detections,
)


@dataclass(frozen=True)
class Reading:
    map: GradeMap
    format: str
    notes: tuple[str, ...] = ()  # what is worth telling, such as why cells are unknown
    overlay: Overlay | None = field(default=None, compare=False, repr=False)  # a detector's boxes, for the picture


def read_map_file(path: Path, rig: Rig, *, tray_type: str | None = None) -> Reading:
    hint = "Ultralytics' save_txt writes no file when it finds nothing." if path.suffix == ".txt" else ""
    data = read_bounded(path, "the grade map", LARGEST_MAP_BYTES, if_missing=hint)
    return read_map(data, rig, source=str(path), tray_type=tray_type)


def read_map(data: bytes, rig: Rig, *, source: str, tray_type: str | None = None) -> Reading:
    """Raises BadInput, or TooBig for a limit, with a message that starts with `source`."""
    context = Context(rig)
    with _naming(source):
        if tray_type is not None:
            context.name_type(tray_type, "the sender")
        found = _read(data, context)
        if isinstance(found, Detections):
            tray, overlay = grade_boxes(found, context)
            found = Reading(tray, found.format, overlay=overlay)
        return replace(found, notes=tuple(context.notes))


def read_detections(data: bytes, rig: Rig, *, source: str) -> Detections:
    """The boxes of a file in any format, not yet laid over a tray. Raises as `read_map` does."""
    with _naming(source):
        found = _read(data, Context(rig))
        if not isinstance(found, Detections):
            raise BadInput(f"this is a {found.format}, which has no boxes. Send the detector's own output.")
        return found


@contextmanager
def _naming(source: str) -> Iterator[None]:
    try:
        yield
    except Flaw as flaw:
        raise BadInput(f"{source}, {flaw.place}: {flaw}") from None
    except BadInput as error:
        error.args = (f"{source}: {error}",)
        raise


@contextmanager
def _giving_the_true_reason(reason: Callable[[], str | None]) -> Iterator[None]:
    try:
        yield
    except (Objection, TooBig):
        raise
    except BadInput:
        if truer := reason():
            raise BadInput(truer) from None
        raise


def _read(data: bytes, context: Context) -> Reading | Detections:
    if len(data) > LARGEST_MAP_BYTES or len(data := without_masks(data)) > LARGEST_READ_BYTES:
        raise TooBig(
            f"this is larger than the limit for a grade map, which is {LARGEST_READ_BYTES >> 20} MiB, "
            f"or {LARGEST_MAP_BYTES >> 20} MiB with the masks and images in JSON."
        )
    if data.startswith(b"PK\x03\x04"):
        from controller.maps.tables.workbook import split_workbook

        return _read_table(split_workbook(data, context), context)
    text = decode(data, context.labels.stated)
    with _giving_the_true_reason(lambda: holes_only(text, context.labels)):
        return _read_text(text, context)


def _read_text(text: str, context: Context) -> Reading | Detections:
    unwrapped, comments = without_wrapping(text)
    if lines := joined_lines(unwrapped):
        table = json_table(parse_json(lines))
        return _read_table(replace(table, kind="JSONL", remarks=comments), context)
    start = unwrapped[:1000].lstrip()
    if start.startswith(("{", "[", "｛")):
        try:
            document = parse_json(unwrapped)
        except Flaw:
            if _JSON_OBJECTS.match(start):
                raise
        else:
            return _read_json(document, comments, context)
    if detections := voc_detections(text, context) or label_studio_csv_detections(text, context):
        return detections
    at_most(MOST_LINES, text.count("\n"), "lines")
    text = plain(text)
    return _read_table(split_array(text) or split_text(text, context.labels), context)


def _read_table(table: Table, context: Context, *, as_seen: bool = True) -> Reading | Detections:
    if not table.lines:
        raise BadInput("the map is empty.")
    if any("…" in line.fields or (table.spaced and "..." in line.fields) for line in table.lines):
        raise BadInput("part of the table was left out when it was printed. Write it with savetxt or to_csv.")
    remarks = (remark.text for remark in table.remarks)
    if detections := table_detections(table, context):
        return noting_a_cut(detections, remarks, context)
    with _giving_the_true_reason(lambda: true_reason(table, context)):
        if columns := find_columns(table, context):
            return Reading(read_list(table, columns, context), f"{table.kind} list of cells")
    if detections := yolo_detections(table, context):
        return noting_a_cut(detections, remarks, context)
    with _giving_the_true_reason(lambda: true_reason(table, context)):
        return Reading(read_grid(table, context, as_seen=as_seen), f"{table.kind} grid")


def _read_json(document: Any, comments: list[Remark], context: Context) -> Reading | Detections:
    keys = document if isinstance(document, dict) else {}
    if keys.get("tray_type") is not None:
        context.name_type(as_text(keys["tray_type"]).strip(), "the map")
    grades = next((key for key in ("grades", "cells") if isinstance(keys.get(key), dict | list)), None)
    boxes = next((key for key in ("predictions", "annotations", "shapes") if first_of(keys.get(key))), None)
    if grades and boxes:
        raise BadInput(f'there are both "{grades}" and "{boxes}". Send one of them.')
    for read in () if grades else _JSON_FORMATS:
        if detections := read(document, context):
            return noting_a_cut(detections, chain((each.text for each in comments), key_texts(keys)), context)
    table = json_table(document)
    table.remarks += comments
    frame = as_text(keys.get("frame", "image"))
    found = _read_table(table, context, as_seen=frame == "image")
    if isinstance(found, Detections):
        return replace(found, image_px=found.image_px or stated_size(keys))
    if frame not in ("image", "tray"):
        raise BadInput(f'"frame" is {quoted(frame)}. It must be "image" or "tray".')
    check_keys(keys, found.map, context.labels)
    return found
